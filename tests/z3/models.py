"""Semialgebraic models, as Minibex for boxset and as SMT-LIB for z3.

A new operator or connective is one entry of `OPERATORS` or `CONNECTIVES`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Node:
    """An operator, a relation or a connective, with its arguments."""

    op: str
    arguments: tuple[Tree, ...]


# A string is a variable.
Tree = Node | str | Fraction


@dataclass(frozen=True)
class Operator:
    """Templates in the arguments. If `smt` has `{v}`, the value is implicit: the one number for which it holds."""

    minibex: str
    smt: str
    # How often the generator takes it.
    weight: int = 1
    # About its value. That only helps the generator to make models that have solutions.
    estimate: Callable[..., Fraction | float] = float
    # Where it is defined, if not everywhere.
    domain: str = "true"

    @property
    def arity(self) -> int:
        return sum(f"{{{k}}}" in self.minibex for k in range(3))


OPERATORS = {
    "add": Operator("({0} + {1})", "(+ {0} {1})", 6, lambda a, b: a + b),
    "sub": Operator("({0} - {1})", "(- {0} {1})", 5, lambda a, b: a - b),
    "mul": Operator("({0}*{1})", "(* {0} {1})", 6, lambda a, b: a * b),
    "square": Operator("({0}^2)", "(* {0} {0})", 4, lambda a: a**2),
    "cube": Operator("({0}^3)", "(* {0} {0} {0})", 1, lambda a: a**3),
    "div": Operator("({0}/{1})", "(= (* {v} {1}) {0})", 2, lambda a, b: a / (b or 1), "(distinct {1} 0.0)"),
    "sqrt": Operator(
        "sqrt({0})", "(and (>= {v} 0.0) (= (* {v} {v}) {0}))", 2, lambda a: abs(a) ** 0.5, "(>= {0} 0.0)"
    ),
    "abs": Operator("abs({0})", "(ite (< {0} 0.0) (- {0}) {0})", 2, abs),
    "sign": Operator(
        "sign({0})", "(ite (< {0} 0.0) (- 1.0) (ite (> {0} 0.0) 1.0 0.0))", 1, lambda a: (a > 0) - (a < 0)
    ),
    "min": Operator("min({0}, {1})", "(ite (< {0} {1}) {0} {1})", 1, min),
    "max": Operator("max({0}, {1})", "(ite (< {0} {1}) {1} {0})", 1, max),
}

RELATIONS = {
    **{op: Operator(f"{{0}} {op} {{1}}", f"({op} {{0}} {{1}})") for op in ("=", "<=", ">=", "<", ">")},
    "in": Operator("{0} in [{1}, {2}]", "(and (<= {1} {0}) (<= {0} {2}))"),
}

CONNECTIVES = {
    "or": Operator("({0} or {1})", "(or {0} {1})", weight=4),
    "and": Operator("({0} and {1})", "(and {0} {1})"),
    "not": Operator("(not {0})", "(not {0})", weight=2),
    "if": Operator("(if {0} then {1} else {2})", "(ite {0} {1} {2})"),
    "atleast": Operator("atleast(2, {0}, {1}, {2})", "(ite {0} (or {1} {2}) (and {1} {2}))"),
}

# An integer with at most this many values is a real with a list of them, for which z3 is complete.
FEW_VALUES = 12


def number(value: Fraction) -> str:
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def all_of(parts: Sequence[str]) -> str:
    return f"(and true {' '.join(parts)})"


def any_of(parts: Sequence[str]) -> str:
    return f"(or false {' '.join(parts)})"


def between(term: str, lo: Fraction | None, hi: Fraction | None) -> str:
    """`None` is an infinite end."""
    ends = [(">=", lo), ("<=", hi)]
    return all_of([f"({op} {term} {number(end)})" for op, end in ends if end is not None])


def minibex(tree: Tree) -> str:
    if isinstance(tree, Node):
        return (OPERATORS | RELATIONS | CONNECTIVES)[tree.op].minibex.format(*map(minibex, tree.arguments))
    return tree if isinstance(tree, str) else f"({tree})"


@dataclass(frozen=True)
class Variable:
    name: str
    lo: Fraction | None
    hi: Fraction | None
    is_integer: bool
    is_existential: bool
    is_universal: bool = False

    @property
    def quantifier(self) -> str:
        return "forall" if self.is_universal else "exists" if self.is_existential else ""

    def declaration(self) -> str:
        ends = f"{'-oo' if self.lo is None else self.lo}, {'oo' if self.hi is None else self.hi}"
        return f"{self.quantifier} {self.name} in [{ends}];".strip()


@dataclass(frozen=True)
class Model:
    variables: list[Variable]
    constraints: list[Node]
    objective: Tree | None = None
    sense: str = "minimize"
    # With a claim, the solutions of a `Point` are its counterexamples.
    claim: Node | None = None

    def text(self) -> str:
        integers = [f"integer({variable.name});" for variable in self.variables if variable.is_integer]
        return " ".join(
            ["variables", *(variable.declaration() for variable in self.variables)]
            + ([] if self.objective is None else [f"{self.sense} {minibex(self.objective)};"])
            + ([] if self.claim is None else [f"claim {minibex(self.claim)};"])
            + ["constraints", *integers, *(f"{minibex(part)};" for part in self.constraints), "end"]
        )


class Point:
    """One point of a model in SMT-LIB. Its symbols end in `suffix`, so that a query can have several."""

    def __init__(self, model: Model, suffix: str) -> None:
        self.suffix = suffix
        self.sorts: dict[str, str] = {}
        # Each implicit value has one definition, which holds for exactly one number at every point.
        self.definitions: list[str] = []
        self.implicit: dict[Node, str] = {}
        # The symbols of the variables in an answer, and of the existential ones.
        self.shown = [v.name + suffix for v in model.variables if not v.quantifier]
        self.existential = [v.name + suffix for v in model.variables if v.is_existential]
        if any(variable.is_universal for variable in model.variables):
            self.quantify(model)
            return
        parts = [self.domain(variable) for variable in model.variables]
        parts += [self.formula(constraint) for constraint in model.constraints]
        self.objective = "0.0" if model.objective is None else self.term(model.objective, parts)
        self.hypotheses = all_of(parts)
        if model.claim is not None:
            parts.append(f"(not {self.formula(model.claim)})")
        self.holds = all_of(parts)
        self.solves = all_of([*self.definitions, self.holds])

    def quantify(self, model: Model) -> None:
        """With a universal variable, the point has the shown variables alone, and a bound on the worst case.

        The model has constraints or a claim, not both.
        """
        domains = {variable: self.domain(variable) for variable in model.variables}
        parts = [self.formula(part) for part in ([model.claim] if model.claim else model.constraints)]
        self.objective = f"worst{self.suffix}"
        if model.objective is not None:
            op = "<=" if model.sense == "minimize" else ">="
            parts.append(f"({op} {self.term(model.objective, parts)} {self.objective})")
        body = all_of([*self.definitions, *parts])
        if self.implicit:
            body = f"(exists ({' '.join(f'({value} Real)' for value in self.implicit.values())}) {body})"
        for variable in reversed(model.variables):
            if variable.quantifier:
                inside = f"({'=>' if variable.is_universal else 'and'} {domains.pop(variable)} {body})"
                body = f"({variable.quantifier} (({variable.name}{self.suffix} Real)) {inside})"
        self.sorts = dict.fromkeys([*self.shown, self.objective], "Real")
        self.definitions, self.existential = [], []
        self.hypotheses = all_of(list(domains.values()))
        self.holds = self.solves = all_of([self.hypotheses, f"(not {body})" if model.claim else body])

    def domain(self, variable: Variable) -> str:
        symbol, lo, hi = variable.name + self.suffix, variable.lo, variable.hi
        self.sorts[symbol] = "Real"
        if not variable.is_integer:
            return between(symbol, lo, hi)
        if lo is not None and hi is not None and hi - lo < FEW_VALUES:
            values = range(-(-lo // 1), hi // 1 + 1)
            return any_of([f"(= {symbol} {number(Fraction(value))})" for value in values])
        self.sorts[f"whole_{symbol}"] = "Int"
        # The floor is a function of the point, so a negation leaves it alone.
        whole = f"(to_real whole_{symbol})"
        self.definitions.append(f"(and (<= {whole} {symbol}) (< {symbol} (+ {whole} 1.0)))")
        return all_of([f"(= {symbol} {whole})", between(symbol, lo, hi)])

    def term(self, tree: Tree, conditions: list[str]) -> str:
        """Adds to `conditions` what must hold for it to be defined."""
        if not isinstance(tree, Node):
            return tree + self.suffix if isinstance(tree, str) else number(tree)
        operator = OPERATORS[tree.op]
        arguments = [self.term(argument, conditions) for argument in tree.arguments]
        domain = operator.domain.format(*arguments)
        conditions.append(domain)
        if "{v}" not in operator.smt:
            return operator.smt.format(*arguments)
        if tree not in self.implicit:
            value = self.implicit[tree] = f"value{len(self.implicit)}{self.suffix}"
            self.sorts[value] = "Real"
            self.definitions.append(
                f"(ite {domain} {operator.smt.format(*arguments, v=value)} (= {value} 0.0))"
            )
        return self.implicit[tree]

    def formula(self, tree: Tree) -> str:
        """A comparison fails where a side is undefined."""
        assert isinstance(tree, Node)
        if tree.op in CONNECTIVES:
            return CONNECTIVES[tree.op].smt.format(*map(self.formula, tree.arguments))
        conditions: list[str] = []
        sides = [self.term(side, conditions) for side in tree.arguments]
        return all_of([*conditions, RELATIONS[tree.op].smt.format(*sides)])

    def has_no_completion(self, fixed: Sequence[str], within: str) -> str:
        """That no values of the other symbols make it a solution for which `within` holds."""
        others = " ".join(f"({symbol} {sort})" for symbol, sort in self.sorts.items() if symbol not in fixed)
        body = f"(not (and {self.solves} {within}))"
        return f"(forall ({others}) {body})" if others else body
