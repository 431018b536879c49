"""10,000 small solves from Python, against the same from Rust.

    MATURIN_PEP517_ARGS="--features bench" pip install ./python
    python python/benches/small_solves.py

Both sides run in this process, on the same build of the solver, and count the solutions.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import boxset
import page
from boxset._native import small_solves  # type: ignore[attr-defined]

SOLVES = 10_000
TURN = 500
ROUNDS = 5
RADII = [(SOLVES + 2 * k) / SOLVES for k in range(SOLVES)]

Side = Callable[[list[float]], int]


def circle_and_curve(is_cubic: bool, square: boxset.Expr | float) -> list[boxset.Constraint]:
    x, y = boxset.var("x", -9, 9), boxset.var("y", -9, 9)
    return [x**2 + y**2 == square, y == x**3 - 3 * x + 0.25 if is_cubic else x - y == 1]


def built_each_time(is_cubic: bool, radii: list[float]) -> int:
    # A radius has four decimals, so this is its exact square, as in Rust.
    squares = (round(radius**2, 8) for radius in radii)
    return sum(len(boxset.solve(circle_and_curve(is_cubic, square)).solutions) for square in squares)


def built_once(is_cubic: bool, radii: list[float]) -> int:
    r = boxset.var("radius")
    model = boxset.Model(circle_and_curve(is_cubic, r**2), constants={r: 1})
    return sum(len(boxset.solve(model, constants={r: radius}).solutions) for radius in radii)


def timed(run: Side, radii: list[float]) -> tuple[float, int]:
    start = time.perf_counter()
    solutions = run(radii)
    return time.perf_counter() - start, solutions


def one_round(python: Side, rust: Side) -> tuple[float, float]:
    """The seconds of each. They take turns, so that a busy machine slows both alike."""
    python_seconds = rust_seconds = 0.0
    for first in range(0, SOLVES, TURN):
        radii = RADII[first : first + TURN]
        seconds, found = timed(python, radii)
        python_seconds += seconds
        seconds, expected = timed(rust, radii)
        rust_seconds += seconds
        assert found == expected, f"Python has {found} solutions, and Rust {expected}"
    return python_seconds, rust_seconds


options = page.parser(__doc__).parse_args()
rows = []
for curve, is_cubic in [("line", False), ("cubic", True)]:
    for way, run in [("built each time", built_each_time), ("built once", built_once)]:
        sides = partial(run, is_cubic), partial(small_solves, is_cubic, run is built_once)
        rounds = [one_round(*sides) for _ in range(ROUNDS)]
        ratios = [python / rust for python, rust in rounds]
        each = 1e6 * statistics.median(rust for _, rust in rounds) / SOLVES
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        rows.append(f"a {curve} | {way} | {each:.0f} µs | {statistics.median(ratios):.2f} | {spread}")
header = "The curve | The model is | A solve from Rust | Python over Rust | Range of the rounds"
page.publish(options.write, "python", header, rows)
