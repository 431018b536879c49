"""z3 judges `boxset smt` on random scripts: each answer, and each model that is exact.

Script number k depends on the seed and on k alone, so `--first k --scripts 1` repeats it.
"""

import argparse
import subprocess
import sys
from collections import Counter
from random import Random

import z3  # type: ignore[import-untyped]

NUMBERS = ["0", "0", "1", "1", "2", "3", "(- 1)", "(- 2)"]
FRACTIONS = ["0.5", "(/ 1 3)", "(- 1.5)"]
# The binary's `--timeout` for one check, in seconds.
SEARCH_TIMEOUT = 0.1
# z3's time for one check, in milliseconds. Where the two disagree, a fresh z3 gets `SECOND_OPINION` times that.
Z3_TIMEOUT = 100
SECOND_OPINION = 50
# The test fails if less than this share of the checks is answered by both, since it would then show little.
LEAST_COMPARED = 0.7

# The names in scope, with their sorts.
Scope = dict[str, str]


class Generator:
    """Writes terms over few names, which binders take again, with the operators of one random theme."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.has_integers = random.random() < 0.3
        self.has_quantifiers = random.random() < 0.4
        self.has_division = random.random() < 0.35
        self.has_products = random.random() < 0.6
        self.sorts = ["Real", "Real", "Bool"] + ["Int"] * 4 * self.has_integers
        # The name, the sorts of the parameters, and that of the value.
        self.functions: list[tuple[str, list[str], str]] = []

    def term(self, sort: str, depth: int, scope: Scope) -> str:
        random = self.random
        names = [name for name, own in scope.items() if own == sort]
        if depth <= 0 or random.random() < 0.1:
            if names and random.random() < (0.4 if sort == "Bool" else 0.75):
                return random.choice(names)
            return self.comparison(1, scope) if sort == "Bool" else self.number(sort)
        functions = [function for function in self.functions if function[2] == sort]
        kind = random.random()
        if kind < 0.07:
            bound = self.binders(random.randint(1, 2))
            bindings = " ".join(f"({name} {self.term(own, depth - 1, scope)})" for name, own in bound.items())
            return f"(let ({bindings}) {self.term(sort, depth - 1, scope | bound)})"
        if kind < 0.15:
            return self.call("ite", ["Bool", sort, sort], depth, scope)
        if kind < 0.3 and functions:
            name, parameters, _ = random.choice(functions)
            return self.call(name, parameters, depth, scope)
        return self.formula(depth, scope) if sort == "Bool" else self.arithmetic(sort, depth, scope)

    def number(self, sort: str) -> str:
        if sort == "Int":
            return self.random.choice(NUMBERS)
        return self.random.choice(FRACTIONS + [f"(to_real {number})" for number in NUMBERS])

    def binders(self, count: int) -> Scope:
        return {name: self.random.choice(self.sorts) for name in self.random.sample("xyzuv", count)}

    def call(self, name: str, sorts: list[str], depth: int, scope: Scope) -> str:
        return f"({name} {' '.join(self.term(sort, depth - 1, scope) for sort in sorts)})"

    def some(self, sort: str) -> list[str]:
        return [sort] * self.random.choice([2, 2, 2, 3])

    def arithmetic(self, sort: str, depth: int, scope: Scope) -> str:
        calls = [("+", self.some(sort)), ("-", self.some(sort)), ("-", [sort]), ("abs", [sort])]
        calls += [("*", [sort, sort])] * 3 * self.has_products
        if sort == "Int":
            calls += [("to_int", ["Real"])] + [
                ("div", [sort, sort]),
                ("mod", [sort, sort]),
            ] * self.has_division
        else:
            calls += [("to_real", ["Int"])] * self.has_integers + [
                ("/", [sort, sort])
            ] * 3 * self.has_division
        if self.random.random() < 0.2:
            name = self.random.choice(["*", "div", "mod"] if sort == "Int" else ["*", "/"])
            return f"({name} {self.term(sort, depth - 1, scope)} {self.number(sort)})"
        return self.call(*self.random.choice(calls), depth, scope)

    def comparison(self, depth: int, scope: Scope) -> str:
        sort = self.random.choice([sort for sort in self.sorts if sort != "Bool"])
        relation = self.random.choice(["=", "=", "<", "<=", ">", ">=", "distinct"])
        return self.call(relation, self.some(sort), depth, scope)

    def formula(self, depth: int, scope: Scope) -> str:
        kind = self.random.random()
        if kind < 0.3 and self.has_quantifiers:
            return self.quantified(depth, scope)
        if kind < 0.04 and self.has_integers:
            return self.call("is_int", ["Real"], depth, scope)
        if kind < 0.6:
            return self.comparison(depth, scope)
        name = self.random.choice(["and", "or", "or", "=>", "xor", "=", "distinct", "not"])
        return self.call(name, ["Bool"] if name == "not" else self.some("Bool"), depth, scope)

    def quantified(self, depth: int, scope: Scope) -> str:
        bound = self.binders(self.random.choice([1, 1, 2]))
        word = self.random.choice(["forall", "exists"])
        body = self.term("Bool", depth - (self.random.random() < 0.5), scope | bound)
        for name, sort in bound.items():
            if sort != "Bool" and self.random.random() < 0.5:
                ends = [self.term(sort, 0, scope | bound) for _ in range(2)]
                body = f"({'=>' if word == 'forall' else 'and'} (<= {ends[0]} {name} {ends[1]}) {body})"
        return f"({word} ({' '.join(f'({name} {sort})' for name, sort in bound.items())}) {body})"

    def checks(self) -> tuple[str, list[str]]:
        """A script, and for each of its checks the commands that are then in force."""
        scope = self.binders(self.random.randint(1, 4))
        commands = [f"(declare-const {name} {sort})" for name, sort in scope.items()]
        for name in "fg"[: self.random.randint(0, 2)]:
            parameters, sort = self.binders(self.random.randint(1, 2)), self.random.choice(self.sorts)
            written = " ".join(f"({parameter} {own})" for parameter, own in parameters.items())
            commands.append(
                f"(define-fun {name} ({written}) {sort} {self.term(sort, 2, scope | parameters)})"
            )
            self.functions.append((name, list(parameters.values()), sort))
        script, levels, checks = list(commands), [commands], []
        for _ in range(3):
            if len(levels) > 1 and self.random.random() < 0.6:
                script.append("(pop 1)")
                levels.pop()
            count = self.random.randint(1, 2)
            levels.append(
                [f"(assert {self.term('Bool', self.random.randint(2, 3), scope)})" for _ in range(count)]
            )
            script += ["(push 1)", *levels[-1], "(check-sat)", "(get-model)", '(echo "end")']
            checks.append("\n".join(command for level in levels for command in level))
        return "\n".join(script), checks


def z3_answer(commands: str, patience: int = 1) -> str:
    solver = z3.Solver(ctx=z3.Context() if patience > 1 else None)
    solver.set(timeout=Z3_TIMEOUT * patience)
    solver.from_string(commands)
    return str(solver.check())


def contradicts(commands: str, answer: str) -> bool | None:
    """None if z3 has no answer."""
    theirs = z3_answer(commands)
    if theirs not in (answer, "unknown"):
        theirs = z3_answer(commands, SECOND_OPINION)
    return None if theirs == "unknown" else theirs != answer


def fault(commands: str, reply: list[str], tally: Counter[str]) -> str | None:
    answer, *model = reply
    if answer not in ("sat", "unsat", "unknown"):
        return f"the reply is {answer}"
    tally[answer] += 1
    if answer == "unknown":
        return None
    is_wrong = contradicts(commands, answer)
    tally["compared"] += is_wrong is not None
    if is_wrong:
        return f"{answer} is wrong"
    # Each line is `(define-fun NAME () SORT VALUE)`.
    values = [line.strip()[:-1].split(maxsplit=4) for line in model if "define-fun" in line]
    equations = [
        f"(assert (= {name} {value}))" for _, name, _, _, value in values if "enclosure" not in value
    ]
    for _, name, _, _, value in values:
        if "enclosure" in value:
            lo_and_hi = value.removeprefix("(enclosure ")[:-1]
            equations.append(f"(assert (within {name} {lo_and_hi}))")
    if values:
        within = "(define-fun within ((x Real) (lo Real) (hi Real)) Bool (<= lo x hi))"
        is_wrong = contradicts("\n".join([commands, within, *equations]), "sat")
        tally["models compared"] += is_wrong is not None
    return f"the model is wrong: {' '.join(equations)}" if is_wrong else None


def main() -> int:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("binary")
    flags.add_argument("--seed", type=int, default=0)
    flags.add_argument("--first", type=int, default=0)
    flags.add_argument("--scripts", type=int, default=40)
    options = flags.parse_args()
    tally: Counter[str] = Counter()
    for number in range(options.first, options.first + options.scripts):
        script, checks = Generator(Random(f"{options.seed} {number}")).checks()
        call = [options.binary, "smt", "--threads", "1", "--timeout", str(SEARCH_TIMEOUT)]
        run = subprocess.run(call, input=script, capture_output=True, text=True, timeout=60)
        replies = [reply.strip().splitlines() for reply in run.stdout.split('"end"')[:-1]]
        if run.returncode not in (0, 3) or len(replies) != len(checks):
            print(f"script {number}: exit {run.returncode}\n{script}\n{run.stdout}{run.stderr}")
            tally["faults"] += 1
            continue
        for commands, reply in zip(checks, replies, strict=True):
            tally["checks"] += 1
            if found := fault(commands, reply, tally):
                print(f"script {number}: {found}\n{commands}\n")
                tally["faults"] += 1
    print(", ".join(f"{count} {name}" for name, count in sorted(tally.items())))
    return int(tally["faults"] > 0 or tally["compared"] < LEAST_COMPARED * tally["checks"])


if __name__ == "__main__":
    sys.exit(main())
