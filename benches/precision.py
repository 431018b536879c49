"""What more bits cost: a search at 256 bits beside one in f64, and many digits beside Arb. One thread.

    python benches/precision.py BOXSET MODEL...        (needs a build with MPFR, and `pip install python-flint`)

The first table has the given models. The second has the trigonometric system of Moré, Garbow and Hillstrom in ten
unknowns. Each time is the processor time of a whole run, and the least of a few.
"""

import json
import math
import resource
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import page
from flint import arb, arb_mat, ctx

ROUNDS = 2
BITS = 256
DIGITS = (100, 1000, 10_000)
UNKNOWNS = 10
# The bits that Arb gets beyond those of the digits, as boxset does.
GUARD = 32
TRIGONOMETRIC = f"""
variables x[{UNKNOWNS}] in [1e-8, 2*pi - 1e-8];
constraints for i = 1:{UNKNOWNS};
  {UNKNOWNS} - sum(j = 1:{UNKNOWNS}, cos(x(j))) + i*(1 - cos(x(i))) - sin(x(i)) = 0;
end end
"""


def time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(binary: str, model: str, *flags: str, text: str | None = None) -> tuple[float, Any]:
    """The seconds of a run that must end, and its result."""
    command = [binary, "solve", model, "--json", "--threads", "1", *flags]
    times = []
    for _ in range(ROUNDS):
        start = time_of_children()
        output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
        times.append(time_of_children() - start)
    return min(times), json.loads(output)


def roots(result: Any) -> list[list[str]]:
    """The lower corner of each proven box."""
    return [[lo for lo, _ in box["bounds"]] for box in result["boxes"] if box["kind"] == "solution"]


def searches(binary: str, models: list[str]) -> list[str]:
    rows, ratios = [], []
    for model in models:
        short, in_floats = solve(binary, model)
        long, in_mpfr = solve(binary, model, "--precision", str(BITS))
        assert len(roots(in_floats)) == len(roots(in_mpfr)), model
        ratios.append(long / short)
        name = Path(model).stem
        rows.append(f"`{name}` | {len(roots(in_mpfr))} | {short:.2g} s | {long:.2g} s | {long / short:.1f}")
    return [*rows, f"geometric mean | | | | {statistics.geometric_mean(ratios):.1f}"]


def evaluate(x: list[arb]) -> tuple[arb_mat, arb_mat]:
    """The equations and their Jacobian, which needs no further sine or cosine."""
    sines, cosines = zip(*(value.sin_cos() for value in x), strict=True)
    common = UNKNOWNS - sum(cosines)
    values = [[common + (i + 1) * (1 - cosines[i]) - sines[i]] for i in range(UNKNOWNS)]
    jacobian = arb_mat([list(sines)] * UNKNOWNS)
    for i in range(UNKNOWNS):
        jacobian[i, i] += (i + 1) * sines[i] - cosines[i]
    return arb_mat(values), jacobian


def newton(start: list[str], bits: int) -> list[arb]:
    """Newton's method with a precision that doubles. It proves nothing."""
    x = newton(start, bits // 2 + GUARD) if bits > 3 * GUARD else [arb(value) for value in start]
    ctx.prec = bits
    values, jacobian = evaluate([value.mid() for value in x])
    step = jacobian.solve(values, algorithm="approx")
    return [(x[i] - step[i, 0]).mid() for i in range(UNKNOWNS)]


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def beside_arb(binary: str, digits: int, starts: list[list[str]]) -> str:
    ours, result = solve(binary, "-", "--digits", str(digits), text=TRIGONOMETRIC)
    bits = math.ceil(digits * math.log2(10)) + GUARD
    theirs = seconds(lambda: [newton(start, bits) for start in starts])
    points = [newton(start, bits) for start in starts]
    evaluation = seconds(lambda: [evaluate(point) for point in points])
    for root, point in zip(roots(result), points, strict=True):
        assert all(
            abs(arb(lo) - value) < arb(10) ** (1 - digits) for lo, value in zip(root, point, strict=True)
        )
    return f"{digits:,} | {ours:.2g} s | {theirs:.2g} s | {evaluation:.2g} s"


def main() -> None:
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    flags.add_argument("models", nargs="+")
    options = flags.parse_args()
    header = f"Model | Roots | f64 | {BITS} bits | Ratio"
    page.publish(options.write, "precision", header, searches(options.boxset, options.models))

    search, result = solve(options.boxset, "-", text=TRIGONOMETRIC)
    rows = [beside_arb(options.boxset, digits, roots(result)) for digits in DIGITS]
    header = "Digits | boxset: search and proof | Arb: Newton's method | Arb: one evaluation"
    page.publish(options.write, "arb", header, [f"f64 | {search:.2g} s | |", *rows])


if __name__ == "__main__":
    main()
