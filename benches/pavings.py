"""boxset beside Codac's `pave`, at the same undecided volume, on one thread.

    python benches/pavings.py BOXSET MODEL...        (needs `pip install codac`)

A model is Minibex with scalar variables, and constraints `e in [a,b]` or `e >= 0`. Each time is that of the search
alone, and the least of a few runs.
"""

import json
import re
import subprocess
import time
from pathlib import Path

import codac
import page

ROUNDS = 3
# Codac's boxes are cut to this share of the first domain, in a plane and in space.
FINENESS = {2: 1e-3, 3: 3e-3}


def separator(text: str) -> tuple[codac.IntervalVector, codac.SepInverse]:
    declarations, constraints = re.sub(r"//.*", "", text).split("constraints")
    domains = re.findall(r"(\w+) in \[(.*?),(.*?)\]", declarations)
    x = codac.VectorVar(len(domains))
    names = {name: x[i] for i, (name, _, _) in enumerate(domains)}
    names |= {name: getattr(codac, name) for name in ("sqrt", "sqr", "exp", "sin", "cos")}
    expressions, ranges = [], []
    for constraint in constraints.replace(">=0", " in [0,inf]").split(";")[:-1]:
        expression, ends = constraint.split(" in ")
        expressions.append(eval(expression.strip().replace("^", "**"), {"__builtins__": {}}, names))
        ranges.append([float(end) for end in ends.strip("[] ").split(",")])
    function = codac.AnalyticFunction([x], codac.vec(*expressions))
    box = codac.IntervalVector([[float(lo), float(hi)] for _, lo, hi in domains])
    return box, codac.SepInverse(function, codac.IntervalVector(ranges))


def run_codac(box: codac.IntervalVector, sep: codac.SepInverse, tolerance: float) -> tuple[float, float]:
    """Its seconds, and the volume that it leaves undecided."""
    start = time.process_time()
    paving = codac.pave(box, sep, tolerance)
    seconds = time.process_time() - start
    return seconds, sum(part.volume() for part in paving.boxes(codac.PavingInOut.bound))


def run_boxset(binary: str, model: str, tolerance: float) -> tuple[float, float]:
    command = [binary, "solve", model, "--json", "--threads", "1", "--tolerance", f"{tolerance:.3g}"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    least, most = map(float, result["volume"])
    return result["stats"]["seconds"], most - least


def main() -> None:
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    flags.add_argument("models", nargs="+")
    options = flags.parse_args()
    binary, models = options.boxset, options.models
    rows = []
    for model in models:
        box, sep = separator(Path(model).read_text())
        tolerance = FINENESS[box.size()] * box[0].diam()
        theirs, volume = min(run_codac(box, sep, tolerance) for _ in range(ROUNDS))
        tolerance *= 4
        while run_boxset(binary, model, tolerance)[1] > volume:
            tolerance *= 0.9
        ours, left = min(run_boxset(binary, model, tolerance) for _ in range(ROUNDS))
        print(
            f"{Path(model).stem}: Codac {theirs:.3f} s for {volume:.3g}, boxset {ours:.3f} s for {left:.3g}",
            end="",
        )
        print(f" at {tolerance:.2g}: {theirs / ours:.1f} times")
        rows.append(f"`{Path(model).stem}` | {theirs:.2g} s | {ours:.2g} s | {theirs / ours:.1f}")
    page.publish(options.write, "codac", "Model | Codac | boxset | Ratio", rows)


if __name__ == "__main__":
    main()
