"""z3 judges the claims of the boxset binary on random semialgebraic models, on each backend.

Model number k depends on the seed and on k alone, so `--first k --models 1 --statements 1 --quantified 1` repeats it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

import z3  # type: ignore[import-untyped]
from claims import Answer, Claim, Claims, TooLong
from generate import AlternatingGenerator, Generator, QuantifiedGenerator, flags
from models import Model
from statements import FAMILIES, Statements

BACKENDS = {"vector": [], "inari": ["--arithmetic", "inari"], "mpfr": ["--precision", "128"]}
# Neither of these two methods takes an `ite` in a term, and the first is for linear formulas.
FOR_QUANTIFIERS = "(then simplify blast-term-ite simplify (cond is-lra qsat nlqsat))"
# z3's effort on one claim, in its own units, which do not depend on the machine.
RESOURCE_LIMIT = 30_000
# Some of z3's steps count no effort. This ends them, in milliseconds.
Z3_TIMEOUT = 150
# A z3 that is cut off by those limits now and then answers wrongly. So a claim that it refutes is put to a fresh z3,
# with this many times the effort and the time.
SECOND_OPINION = 50
# The binary's `--timeout`, in seconds. Few runs reach it, and the claims must hold however a search ends.
SEARCH_TIMEOUT = 0.1
# A run that takes this many seconds is taken to hang.
RUN_TIMEOUT = 60
# The exit statuses that come with an answer: complete, stopped at a limit, and a claim that is not proven.
ANSWERED = (0, 3, 4)
# The test fails if z3 decides less than this share of the claims, since it would then show little.
LEAST_DECIDED = 0.85
# It fails too if a family with this many answers has no proof, or no refutation.
MANY_ANSWERS = 30
VERDICTS = ("proven", "refuted", "open")
QUANTIFIED = "with quantifiers"


class Oracle:
    """z3, through SMT-LIB text: its Python terms take longer to build than most claims to decide."""

    def __init__(self, patience: int = 1) -> None:
        self.context = z3.Context()
        self.patience = patience

    def ask(self, script: str) -> str:
        return str(z3.Z3_eval_smtlib2_string(self.context.ref(), script)).strip()

    def check(self, sorts: dict[str, str], formula: str) -> str:
        """`sat`, `unsat` or `unknown`."""
        declarations = "".join(f"(declare-const {symbol} {sort})" for symbol, sort in sorts.items())
        tactic = FOR_QUANTIFIERS if "(forall" in formula or "(exists" in formula else "qfnra-nlsat"
        self.ask(f"(set-option :rlimit 0) (push) {declarations} (assert {formula})")
        try:
            limits = f"(set-option :rlimit {RESOURCE_LIMIT * self.patience})"
            return self.ask(f"{limits} (check-sat-using (try-for {tactic} {Z3_TIMEOUT * self.patience}))")
        except z3.Z3Exception:
            return "unknown"
        finally:
            self.ask("(set-option :rlimit 0) (pop)")


class Trial:
    def __init__(self, binary: Path, backends: list[str], file: Path) -> None:
        self.binary = binary
        self.backends = backends
        self.file = file
        self.oracle = Oracle()
        # By the name of a claim, and `true`, `false` or `undecided`.
        self.tally: Counter[tuple[str, str]] = Counter()
        # By the family of a statement, and the verdict of `prove`.
        self.verdicts: Counter[tuple[str, str]] = Counter()
        self.seconds_in_binary = 0.0

    def run(self, arguments: list[str]) -> Answer | str:
        """The answer, or why there is none."""
        call = [str(self.binary), *arguments, str(self.file), "--json", "--threads", "1"]
        call += ["--timeout", str(SEARCH_TIMEOUT)]
        start = time.monotonic()
        try:
            done = subprocess.run(call, capture_output=True, text=True, timeout=RUN_TIMEOUT, check=False)
        except subprocess.TimeoutExpired:
            return "it does not end"
        finally:
            self.seconds_in_binary += time.monotonic() - start
        if done.returncode not in ANSWERED:
            return f"exit {done.returncode}: {done.stderr}"
        answer: Answer = json.loads(done.stdout)
        return answer

    def judge_search(self, seed: int, number: int) -> None:
        random = Random(f"{seed} {number}")
        model = Generator(random).model()
        self.judge(model, ["solve" if model.objective is None else "optimize", *flags(model, random)], number)

    def judge_quantified(self, seed: int, number: int) -> None:
        random = Random(f"{seed} {number} forall")
        model = (AlternatingGenerator if number % 3 == 2 else QuantifiedGenerator)(random).model()
        if model.claim is None:
            self.judge(
                model, ["solve" if model.objective is None else "optimize", *flags(model, random)], number
            )
            return
        for answer in self.judge(model, ["prove", *Statements(random).flags()], number):
            self.verdicts[QUANTIFIED, answer["verdict"]] += 1

    def judge_proof(self, seed: int, number: int) -> None:
        statements = Statements(Random(f"{seed} {number} claim"))
        family = list(FAMILIES)[number % len(FAMILIES)]
        for answer in self.judge(FAMILIES[family](statements), ["prove", *statements.flags()], number):
            self.verdicts[family, answer["verdict"]] += 1

    def judge(self, model: Model, command: list[str], number: int) -> list[Answer]:
        answers = []
        self.file.write_text(model.text())
        claims = Claims(model)
        # Backends often agree, and z3 is asked once.
        verdicts: dict[Claim, str] = {}
        for backend in self.backends:
            arguments = command + BACKENDS[backend]
            case = f"model {number}, {' '.join(arguments)}\n    {model.text()}"
            answer = self.run(arguments)
            if isinstance(answer, str):
                self.record("an answer", "false", f"{case}\n    {answer}")
                continue
            answers.append(answer)
            try:
                for claim in claims.of_answer(answer, Random(number)):
                    if claim not in verdicts:
                        found = self.oracle.check(claims.sorts, claim.formula)
                        if found not in (claim.expected, "unknown"):
                            found = Oracle(SECOND_OPINION).check(claims.sorts, claim.formula)
                        verdicts[claim] = {claim.expected: "true", "unknown": "undecided"}.get(found, "false")
                    self.record(claim.name, verdicts[claim], case)
            except TooLong:
                self.record("an answer with a bound too long for z3", "undecided", case)
        return answers

    def record(self, name: str, verdict: str, case: str) -> None:
        self.tally[name, verdict] += 1
        if verdict == "false":
            print(f"FALSE: {name}: {case}", flush=True)

    def total(self, verdict: str) -> int:
        return sum(count for (_, own), count in self.tally.items() if own == verdict)

    def has_both_verdicts(self, family: str) -> bool:
        proven, refuted, undecided = (self.verdicts[family, verdict] for verdict in VERDICTS)
        return min(proven, refuted) > 0 or proven + refuted + undecided < MANY_ANSWERS

    def summary(self) -> str:
        verdicts = ("true", "false", "undecided")
        rows = [("claim", list(verdicts))]
        for name in sorted({name for name, _ in self.tally}):
            rows.append((name, [str(self.tally[name, verdict]) for verdict in verdicts]))
        rows.append(("all", [str(self.total(verdict)) for verdict in verdicts]))
        rows.append(("statements", list(VERDICTS)))
        rows += [
            (family, [str(self.verdicts[family, verdict]) for verdict in VERDICTS])
            for family in [*FAMILIES, QUANTIFIED]
        ]
        return "\n".join(f"{name:<48}" + "".join(f"{cell:>10}" for cell in cells) for name, cells in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--models", type=int, default=300)
    parser.add_argument("--statements", type=int, default=120, help="the number of models for `prove`")
    parser.add_argument("--quantified", type=int, default=60, help="the number of models with `forall`")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the number of the first model")
    parser.add_argument("--backends", nargs="+", choices=BACKENDS, default=list(BACKENDS))
    options = parser.parse_args()

    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(options.binary.resolve(), options.backends, Path(folder, "model.mbx"))
        for number in range(options.first, options.first + options.models):
            trial.judge_search(options.seed, number)
        for number in range(options.first, options.first + options.statements):
            trial.judge_proof(options.seed, number)
        for number in range(options.first, options.first + options.quantified):
            trial.judge_quantified(options.seed, number)
    print(trial.summary())
    count = options.models + options.statements + options.quantified
    seconds = time.monotonic() - start
    print(f"{count} models in {seconds:.0f} s, {trial.seconds_in_binary:.0f} s of that in the binary")
    is_informative = trial.total("true") >= LEAST_DECIDED * max(1, trial.tally.total())
    is_informative &= all(map(trial.has_both_verdicts, [*FAMILIES, QUANTIFIED]))
    return 0 if is_informative and trial.total("false") == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
