"""What an answer claims, as questions for z3. docs/result-format.md states each claim.

A new kind of claim is one more function in `of_answer`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import TypedDict

from models import Model, Point, all_of, any_of, between, number

# The boxes of each kind that are judged in one answer.
SAMPLE = 2
# A bound with more digits than this, written out, is too long for z3.
MAX_DIGITS = 1200
# An objective that is called unbounded must pass this value.
FAR = Fraction(10**40)

Side = tuple[Fraction | None, Fraction | None]


class Box(TypedDict, total=False):
    kind: str
    bounds: list[list[str]]
    parameters: list[str]
    holds_solution: bool
    values: list[str | None]


class Answer(TypedDict, total=False):
    variables: list[str]
    boxes: list[Box]
    objective: list[str]
    all_optimizers: bool
    best: Box
    verdict: str
    vacuous: bool
    counterexample: Box


@dataclass(frozen=True)
class Claim:
    """It is true if z3 gives the `expected` answer for the formula."""

    name: str
    expected: str
    formula: str


class TooLong(Exception):
    """A bound has more than `MAX_DIGITS` digits."""


def bound(text: str) -> Fraction | None:
    if text.endswith("inf"):
        return None
    mantissa, _, exponent = text.partition("e")
    if len(mantissa) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise TooLong
    return Fraction(text)


def sides(box: Box) -> list[Side]:
    return [(bound(lo), bound(hi)) for lo, hi in box["bounds"]]


def inside(point: Point, box: Box) -> str:
    return all_of([between(symbol, *side) for symbol, side in zip(point.shown, sides(box), strict=True)])


def meet(first: Box, second: Box) -> bool:
    def is_below(a: Side, b: Side) -> bool:
        return a[1] is not None and b[0] is not None and a[1] < b[0]

    return not any(is_below(a, b) or is_below(b, a) for a, b in zip(sides(first), sides(second), strict=True))


class Claims:
    """The claims of the answers for one model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.point = Point(model, "")
        self.other = Point(model, "_other")
        self.sorts = self.point.sorts | self.other.sorts

    def of_answer(self, answer: Answer, random: Random) -> Iterator[Claim]:
        if self.model.objective is not None:
            yield from self.of_optimum(answer)
            return
        if self.model.claim is not None:
            yield from self.of_proof(answer)
            return
        boxes = answer["boxes"]
        yield Claim("cover" if boxes else "no solution", "unsat", self.solution_outside(boxes))
        for kind in ("inner", "solution", "boundary", "unknown"):
            alike = [box for box in boxes if box["kind"] == kind]
            alike = [box for box in alike if kind != "unknown" or box.get("holds_solution")]
            for box in random.sample(alike, min(SAMPLE, len(alike))):
                yield from self.of_box(box, random)
        roots = [box for box in boxes if box["kind"] == "solution" and "parameters" not in box]
        for first, second in combinations(roots, 2):
            if meet(first, second):
                yield Claim("in no other box", "unsat", self.solution(first, inside(self.point, second)))

    def solution(self, box: Box, *conditions: str) -> str:
        return all_of([self.point.solves, inside(self.point, box), *conditions])

    def solution_outside(self, boxes: list[Box], *conditions: str) -> str:
        covered = any_of([inside(self.point, box) for box in boxes])
        return all_of([self.point.solves, f"(not {covered})", *conditions])

    def of_box(self, box: Box, random: Random) -> Iterator[Claim]:
        point, kind, parameters = self.point, box["kind"], box.get("parameters", [])
        if kind == "unknown":
            yield Claim("holds_solution", "sat", self.solution(box))
        elif kind == "inner" and not point.existential:
            yield Claim(
                "inner", "unsat", all_of([*point.definitions, inside(point, box), f"(not {point.holds})"])
            )
        elif kind == "inner":
            yield from self.for_each_value("inner, projected", box, point.shown, random)
        else:
            yield Claim(f"{kind}: at most one", "unsat", self.two_solutions(box, parameters))
            if kind == "solution" and parameters:
                yield from self.for_each_value("solution: one for each parameter", box, parameters, random)
            elif kind == "solution":
                yield Claim("solution: at least one", "sat", self.solution(box))

    def two_solutions(self, box: Box, parameters: list[str]) -> str:
        pairs = list(zip(self.point.shown, self.other.shown, strict=True))
        same = [f"(= {a} {b})" for a, b in pairs if a in parameters]
        differ = any_of([f"(distinct {a} {b})" for a, b in pairs if a not in parameters])
        return self.solution(box, self.other.solves, inside(self.other, box), *same, differ)

    def for_each_value(self, name: str, box: Box, fixed: list[str], random: Random) -> Iterator[Claim]:
        """Each value of the `fixed` variables has a solution in the box. z3 decides one corner more often."""
        ranges = [pair for pair in zip(self.point.shown, sides(box), strict=True) if pair[0] in fixed]
        lacking = self.point.has_no_completion(fixed, inside(self.point, box))
        yield Claim(name, "unsat", all_of([*(between(symbol, *side) for symbol, side in ranges), lacking]))
        corner = []
        for symbol, side in ranges:
            value = random.choice([end for end in side if end is not None] or [Fraction(0)])
            corner.append(f"(= {symbol} {number(value)})")
        yield Claim(f"{name}, at a corner", "sat", self.solution(box, *corner))

    def of_proof(self, answer: Answer) -> Iterator[Claim]:
        point = self.point
        if answer["verdict"] == "open":
            yield Claim("prove: it holds outside the boxes", "unsat", self.solution_outside(answer["boxes"]))
        elif answer["verdict"] == "refuted":
            box = answer["counterexample"]
            pairs = zip(point.shown, box["values"], strict=True)
            exact = [
                f"(= {symbol} {number(Fraction(value))})" for symbol, value in pairs if value is not None
            ]
            yield Claim("prove: counterexample", "sat", self.solution(box, *exact))
        elif answer.get("vacuous"):
            yield Claim("prove: vacuous", "unsat", all_of([*point.definitions, point.hypotheses]))
        else:
            yield Claim("prove: proven", "unsat", point.solves)

    def of_optimum(self, answer: Answer) -> Iterator[Claim]:
        """In terms of a minimum: a maximum is that of the negated objective."""
        sign = 1 if self.model.sense == "minimize" else -1
        value = f"(* {number(Fraction(sign))} {self.point.objective})"
        lower_text, upper_text = answer["objective"][::sign]
        lower, upper = (None if end is None else sign * end for end in map(bound, (lower_text, upper_text)))
        worst = "inf" if sign == 1 else "-inf"
        if lower_text == worst:
            yield Claim("infeasible", "unsat", self.point.solves)
            return
        if lower is not None:
            yield Claim(
                "optimum: outer bound", "unsat", f"(and {self.point.solves} (< {value} {number(lower)}))"
            )
        if upper is not None:
            yield Claim(
                "optimum: best point", "sat", self.solution(answer["best"], between(value, None, upper))
            )
        elif upper_text != worst:
            yield Claim("unbounded", "sat", self.solution(answer["best"], f"(< {value} {number(-FAR)})"))
        if answer["all_optimizers"] and (upper is not None or upper_text == worst):
            other_value = f"(* {number(Fraction(sign))} {self.other.objective})"
            is_optimal = self.other.has_no_completion([], f"(< {other_value} {value})")
            yield Claim("all optimizers", "unsat", self.solution_outside(answer["boxes"], is_optimal))
