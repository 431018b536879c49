"""The time of a proven least-squares fit, from 100 to 10,000 rows: `python3 benches/fits.py target/release/boxset`."""

import json
import math
import random
import resource
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import page

ROWS = (100, 1_000, 10_000)
# The model, its variables, and the curve that the data are drawn around.
FITS: list[tuple[str, str, Callable[[float], float]]] = [
    ("a*exp(-k*t) + c", "a; k; c", lambda t: 5 * math.exp(-t / 2) + 1),
    ("a/(1 + exp(-k*(t - m)))", "a; k in [0,10]; m in [-10,20]", lambda t: 7 / (1 + math.exp(5 - t))),
    (
        "a*exp(-((t - m)/s)^2) + c",
        "a in [0,100]; m in [0,10]; s in [0.1,10]; c",
        lambda t: 5 * math.exp(-2 * (t - 4) ** 2) + 1,
    ),
    ("a*sin(w*t) + b*cos(w*t) + c", "a; b; w in [0.1,30]; c", lambda t: 2 * math.sin(7.3 * t + 1)),
]


def processor_time() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(binary: str, model: str, variables: str, curve: Callable[[float], float], rows: int) -> str:
    noise = random.Random(1)
    times = [10 * row / rows for row in range(rows)]
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"{t:.4f},{curve(t) + noise.gauss(0, 0.2):.4f}" for t in times]
        Path(folder, "data.csv").write_text("\n".join(["time,y", *lines]))
        Path(folder, "fit.mbx").write_text(
            'constants time = csv("data.csv", "time"); y = csv("data.csv", "y");\n'
            f"variables {variables};\n"
            f"minimize sum(i = 1:length(y), ({model.replace('t', 'time(i)')} - y(i))^2);"
        )
        start = processor_time()
        command = [binary, "optimize", f"{folder}/fit.mbx", "--json", "--threads", "1", "--timeout", "30"]
        result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    lower, upper = map(float, result["objective"])
    is_closed = upper - lower <= 1e-6 * upper
    return f"{processor_time() - start:.2f} s, {result['stats']['nodes']:,} nodes" if is_closed else "open"


def main() -> None:
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    options = flags.parse_args()
    table = [
        " | ".join([f"`{fit[0]}`", *(measure(options.boxset, *fit, rows) for rows in ROWS)]) for fit in FITS
    ]
    page.publish(options.write, "fits", " | ".join(["Model", *(f"{rows:,} rows" for rows in ROWS)]), table)


if __name__ == "__main__":
    main()
