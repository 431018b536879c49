"""boxset beside z3 and cvc5 on SMT-LIB files, as whole processes on one thread.

    python benches/smt.py BOXSET FOLDER...        (needs `pip install z3-solver cvc5`, and Linux)

Each folder of `.smt2` files is a row, or with `--group NAME=FOLDER,FOLDER...` several are. A file counts if the solver
answers within the limit of processor time. A file in dReal's dialect is put in the standard's words for the others.
The run fails if two solvers disagree.
"""

import math
import re
import resource
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import page

# A run is ended after this many times its limit on the clock, since a busy machine gives it less than a whole core.
PATIENCE = 3

Z3 = [str(Path(sys.executable).with_name("z3"))]
# cvc5's package has no command.
CVC5_PROGRAM = """
import cvc5, sys
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)
"""
CVC5 = [sys.executable, "-c", CVC5_PROGRAM]

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# What the logic QF_NRA lacks.
EXTENSION = re.compile(
    r"\(\s*(a?(rc)?(sin|cos|tan)[h2]?|exp|log|pow|\^|sqrt|abs|forall|exists)\s|real\.pi|\bInt\b"
)
# What dReal has, and a peer calls by another name or lacks.
Z3_NAMES = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "pow": "^", "real.pi": "pi"}
CVC5_NAMES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "pow": "^"}
DEFINITIONS = {
    "max": "(define-fun max ((a Real) (b Real)) Real (ite (< a b) b a))",
    "min": "(define-fun min ((a Real) (b Real)) Real (ite (< a b) a b))",
    "atan2": "(define-fun atan2 ((y Real) (x Real)) Real (ite (> x 0) (arctan (/ y x)) (ite (< x 0)"
    " (+ (arctan (/ y x)) (ite (< y 0) (- real.pi) real.pi)) (/ real.pi (ite (< y 0) (- 2) 2)))))",
}

Tree = str | list["Tree"]


def parsed(text: str) -> list[Tree]:
    """A range `[lo, hi]` becomes the list `[ lo hi`."""
    stack: list[list[Tree]] = [[]]
    for token in re.findall(r'\|[^|]*\||"[^"]*"|;[^\n]*|[()\[\]]|[^\s()\[\],;]+', text):
        if token in "([":
            stack.append(["["] if token == "[" else [])
        elif token in ")]":
            closed = stack.pop()
            stack[-1].append(closed)
        elif not token.startswith(";"):
            stack[-1].append(token)
    return stack[0]


class Translation:
    """A script for a peer. A logarithm is a new constant whose exponential is the argument."""

    def __init__(self, names: dict[str, str]) -> None:
        self.names = names
        self.commands: list[str] = []

    def script(self, text: str) -> str:
        text = text.replace("arctan2", "atan2")
        # cvc5 chooses its methods by the logic, so a file that keeps to its own must say so.
        logic = re.search(r"\(set-logic QF_NRA\)", text)
        is_standard = logic is not None and not EXTENSION.search(re.sub(r"\|[^|]*\||;.*", "", text))
        self.commands.append(logic[0] if logic and is_standard else "(set-logic ALL)")
        needed = [
            definition for name, definition in DEFINITIONS.items() if re.search(rf"\(\s*{name}\s", text)
        ]
        for command in parsed(" ".join(needed) + text):
            if command[0] == "declare-fun" and len(command) == 5:
                self.commands += [
                    self.written(command[:4]),
                    f"(assert {self.within(command[1], command[4])})",
                ]
            elif command[0] not in ("set-option", "set-logic", "set-info"):
                self.commands.append(self.written(command))
        return "\n".join(self.commands)

    def within(self, name: Tree, ends: Tree) -> str:
        return self.written(["<=", ends[1], name, ends[2]]) if len(ends) > 2 else "true"

    def written(self, tree: Tree) -> str:
        if isinstance(tree, str):
            return plain(tree) if re.fullmatch(NUMBER, tree) else self.names.get(tree, tree)
        if tree[:1] == ["forall"]:
            guards = " ".join(self.within(entry[0], entry[2]) for entry in tree[1] if len(entry) > 2)
            variables = self.written([entry[:2] for entry in tree[1]])
            return f"(forall {variables} (=> (and true true {guards}) {self.written(tree[2])}))"
        if tree[:1] == ["log"]:
            argument, name = self.written(tree[1]), f"log{len(self.commands)}"
            self.commands += [f"(declare-const {name} Real)", f"(assert (= (exp {name}) {argument}))"]
            return name
        return f"({' '.join(map(self.written, tree))})"


def plain(number: str) -> str:
    """Without a sign or an exponent."""
    size = format(abs(Decimal(number)), "f")
    return f"(- {size})" if number.startswith("-") else size


def answer(command: list[str], limit: float) -> str | None:
    """`sat` or `unsat`, if it comes in time and after no error."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    limited = ["prlimit", f"--cpu={math.ceil(limit)}", *command]
    try:
        words = subprocess.run(
            limited, capture_output=True, text=True, timeout=PATIENCE * limit
        ).stdout.split()
    except subprocess.TimeoutExpired:
        return None
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    is_in_time = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime <= limit
    return words[0] if is_in_time and words[:1] in (["sat"], ["unsat"]) else None


def main() -> None:
    flags = page.parser(__doc__)
    flags.add_argument("boxset")
    flags.add_argument("folders", nargs="*", type=Path)
    flags.add_argument("--group", action="append", default=[], metavar="NAME=FOLDER,...")
    flags.add_argument("--limit", type=float, default=2, metavar="SECONDS")
    options = flags.parse_args()
    groups = {folder.name: [folder] for folder in options.folders}
    for name, _, folders in (group.partition("=") for group in options.group):
        groups[name] = [Path(folder) for folder in folders.split(",")]
    sys.setrecursionlimit(100_000)

    rows, totals = [], [0] * 6
    for name, folders in groups.items():
        counts = [0] * 6
        for file in sorted(file for folder in folders for file in folder.glob("*.smt2")):
            answers = [answer([options.boxset, "smt", str(file), "--threads", "1"], options.limit)]
            for peer, names in ((Z3, Z3_NAMES), (CVC5, CVC5_NAMES)):
                with tempfile.NamedTemporaryFile("w", suffix=".smt2") as script:
                    print(Translation(names).script(file.read_text()), file=script, flush=True)
                    answers.append(answer([*peer, script.name], options.limit))
            print(f"{file.parent.name}/{file.name}", *(word or "-" for word in answers), flush=True)
            if {"sat", "unsat"} <= set(answers):
                raise SystemExit(f"the solvers disagree on {file}")
            ours, z3, cvc5 = map(bool, answers)
            marks = [True, ours, z3, cvc5, z3 or cvc5, ours and not z3 and not cvc5]
            counts = [count + mark for count, mark in zip(counts, marks, strict=True)]
        totals = [total + count for total, count in zip(totals, counts, strict=True)]
        rows.append(" | ".join([name, *map(str, counts)]))
    rows.append(" | ".join(["All", *map(str, totals)]))
    header = f"Decided in {options.limit:g} s | Files | boxset | z3 | cvc5 | z3 or cvc5 | boxset alone"
    page.publish(options.write, "smt", header, rows)


if __name__ == "__main__":
    main()
