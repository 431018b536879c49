"""boxset beside PHCpack's blackbox solver, as whole processes on one thread.

    python benches/phcpack.py BOXSET MODEL...        (needs `phc`, from Debian's phcpack)

A model is Minibex with scalar variables and constraints `polynomial = 0`. `phc -b` ignores the bounds, finds the
complex roots too, and proves nothing. Each time is the processor's.
"""

import re
import statistics
import tempfile
from pathlib import Path

import page
from process import LIMIT, timed


def for_phc(model: Path) -> str:
    declarations, constraints = re.sub(r"//.*", "", model.read_text()).split("constraints")
    names = re.findall(r"(\w+)(?: in \[.*?\])?;", declarations)
    # It takes `e` and `i` for parts of numbers.
    variable = re.compile(r"(?<![\w.])(" + "|".join(names) + r")\b")
    renamed = variable.sub(lambda name: f"x{names.index(name[1])}", constraints)
    polynomials = [equation.split("=")[0].strip() for equation in renamed.split(";")[:-1]]
    return f"{len(polynomials)}\n" + "".join(f"{polynomial};\n" for polynomial in polynomials)


def run_phc(system: str) -> float:
    """A run that does not end counts as taking the limit."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "in").write_text(system)
        run = timed(["phc", "-b", "-0", f"{folder}/in", f"{folder}/out"])
    return run.seconds if run else LIMIT


def main() -> None:
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    flags.add_argument("models", nargs="+")
    options = flags.parse_args()
    binary, models = options.boxset, options.models
    theirs: dict[str, float] = {}
    ratios = []
    for model in map(Path, models):
        run = timed([binary, "solve", str(model), "--json", "--threads", "1"])
        if run is None:
            print(f"{model.stem:20} boxset does not finish", flush=True)
            continue
        ours, system = run.seconds, for_phc(model)
        if system not in theirs:
            theirs[system] = run_phc(system)
        ratios.append(theirs[system] / ours)
        print(f"{model.stem:20} phc {theirs[system]:6.3f} s, boxset {ours:6.3f} s", flush=True)
    wins = sum(ratio > 1 for ratio in ratios)
    row = f"{len(ratios)} of {len(models)} | {wins} | {statistics.geometric_mean(ratios):.0f}"
    header = f"Ended within {LIMIT} s | Of those, faster than `phc -b` | `phc -b` over boxset: geometric mean"
    page.publish(options.write, "phcpack", header, [row])


if __name__ == "__main__":
    main()
