"""boxset beside SCIP, on one thread and with the same limit on the processor's time.

    python benches/scip.py BOXSET MODEL.nl...        (needs `pip install pyscipopt`, and Linux)

Each solver runs as a process of its own, one after the other on each model, to a gap of 1e-6. It is interrupted once it
has used the limit. SCIP's time is that of reading and solving, without the start of Python. Its answers are
floating-point claims, and its points may violate the constraints by 1e-6.
"""

import json
import math
import os
import signal
import statistics
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import page

GAP = 1e-6
# The share of a value by which the two may disagree before that is reported.
SLACK = 1e-4
# A process that is interrupted is killed after this many further seconds.
GRACE = 2.0


@dataclass
class Answer:
    lower: float = -math.inf
    upper: float = math.inf
    has_point: bool = False
    is_closed: bool = False
    seconds: float = math.inf

    def __str__(self) -> str:
        state = "closed" if self.is_closed else "a point" if self.has_point else "no point"
        return f"{state:8} {self.seconds:5.2f} s [{self.lower:11.6g}, {self.upper:11.6g}]"

    def is_below(self, other: "Answer") -> bool:
        return self.upper + SLACK * max(1, abs(self.upper)) < other.lower


def run(command: list[str], limit: float) -> tuple[str, float]:
    """The output of a process, and the processor time that it took."""
    with tempfile.TemporaryFile("w+") as output:
        redirect = [(os.POSIX_SPAWN_DUP2, output.fileno(), 1)]
        pid = os.posix_spawnp(command[0], command, os.environ, file_actions=redirect)
        signals = [(limit, signal.SIGINT), (limit + GRACE, signal.SIGKILL)]
        while not (ended := os.wait4(pid, os.WNOHANG))[0]:
            ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
            if signals and sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") >= signals[0][0]:
                os.kill(pid, signals.pop(0)[1])
            time.sleep(0.01)
        output.seek(0)
        return output.read(), ended[2].ru_utime + ended[2].ru_stime


def run_boxset(binary: str, model: Path, limit: float) -> Answer:
    text, seconds = run(
        [binary, "optimize", str(model), "--json", "--threads", "1", "--gap", str(GAP)], limit
    )
    if not text.endswith("}\n"):
        return Answer(seconds=seconds)
    result = json.loads(text)
    lower, upper = map(float, result["objective"])
    conclusion = result["conclusion"]
    return Answer(lower, upper, conclusion in ("optimal", "feasible"), conclusion == "optimal", seconds)


def run_scip(model: Path, limit: float) -> Answer:
    text, seconds = run([sys.executable, __file__, "--as-scip", str(model)], limit)
    lines = [line for line in text.splitlines() if line.startswith("{")]
    return Answer(**json.loads(lines[-1])) if lines else Answer(seconds=seconds)


def be_scip(model: str) -> None:
    """Solves one model in this process, and prints the answer. With no model, it only starts."""
    import pyscipopt

    scip = pyscipopt.Model()
    start = time.process_time()
    answer = Answer()
    if model != ".":
        scip.hideOutput()
        scip.readProblem(model)
        scip.setParams({"limits/gap": GAP, "limits/absgap": GAP})
        scip.optimize()
        ends = [scip.getDualbound(), scip.getPrimalbound()]
        lower, upper = sorted(math.copysign(math.inf, x) if scip.isInfinity(abs(x)) else x for x in ends)
        answer = Answer(lower, upper, scip.getNSols() > 0, scip.getStatus() in ("optimal", "gaplimit"))
    answer.seconds = time.process_time() - start
    print("\n" + json.dumps(vars(answer)))


def main() -> None:
    if sys.argv[1:2] == ["--as-scip"]:
        return be_scip(sys.argv[2])
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    flags.add_argument("models", nargs="+", type=Path)
    flags.add_argument("--limit", type=float, default=4, help="seconds for each solver on each model")
    options = flags.parse_args()
    _, start_up = run([sys.executable, __file__, "--as-scip", "."], math.inf)
    pairs = []
    for model in options.models:
        ours, theirs = (
            run_boxset(options.boxset, model, options.limit),
            run_scip(model, options.limit + start_up),
        )
        note = "  THEY DISAGREE" if ours.is_below(theirs) or theirs.is_below(ours) else ""
        print(f"{model.stem[:24]:24} boxset: {ours}  SCIP: {theirs}{note}", flush=True)
        pairs.append((ours, theirs))
    both = [(ours, theirs) for ours, theirs in pairs if ours.is_closed and theirs.is_closed]
    rows = []
    for side, name in enumerate(["boxset, proven", "SCIP, in floats"]):
        closed = sum(pair[side].is_closed for pair in pairs)
        points = sum(pair[side].has_point for pair in pairs)
        mean = statistics.geometric_mean(max(pair[side].seconds, 1e-3) for pair in both) if both else math.nan
        rows.append(f"{name} | {closed} | {closed - len(both)} | {points} | {mean:.3f} s")
    header = (
        f"Of {len(pairs)} models, in {options.limit:g} s | Closed | By it alone | With a feasible point"
        f" | Time on the {len(both)} that both close: geometric mean"
    )
    page.publish(options.write, "scip", header, rows)


if __name__ == "__main__":
    main()
