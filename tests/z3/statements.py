"""Random claims for `prove`, which hold with equality somewhere, or fail by a hair.

Each family is made for one kind of rule. A new one is a method of `Statements`, and an entry of `FAMILIES`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from random import Random

from generate import Generator
from models import Model, Node, Tree, Variable

NAMES = "xyz"
COEFFICIENTS = [Fraction(text) for text in "1 1 1 -1 -1 2 -2 3 1/2 -1/3".split()]
CENTRES = [Fraction(text) for text in "0 0 0 1 -1 1/2 1/3 -7/10".split()]
# What a true claim is spoilt by.
HAIRS = [Fraction(1, 10**places) for places in (1, 3, 9, 20)]
# The choices of `--methods`. With one alone, no other hides its mistakes.
METHODS = ["auto", "auto", "auto", "none", "witness", "algebra", "signs", "covering", "squares"]


@dataclass(frozen=True)
class Polynomial:
    """It is written out in full, so that nothing shows how it was made."""

    # The coefficients, by the names of the factors in order.
    terms: dict[str, Fraction]

    @staticmethod
    def of(value: Polynomial | Fraction | int) -> Polynomial:
        return value if isinstance(value, Polynomial) else Polynomial({"": Fraction(value)})

    def __add__(self, other: Polynomial | Fraction | int) -> Polynomial:
        terms = dict(self.terms)
        for monomial, coefficient in self.of(other).terms.items():
            terms[monomial] = terms.get(monomial, 0) + coefficient
        return Polynomial({monomial: coefficient for monomial, coefficient in terms.items() if coefficient})

    def __mul__(self, other: Polynomial | Fraction | int) -> Polynomial:
        pairs = ((a, b) for a in self.terms.items() for b in self.of(other).terms.items())
        return sum((Polynomial({"".join(sorted(a[0] + b[0])): a[1] * b[1]}) for a, b in pairs), ZERO)

    def __sub__(self, other: Polynomial | Fraction | int) -> Polynomial:
        return self + self.of(other) * -1

    def tree(self) -> Tree:
        def join(op: str, parts: list[Tree]) -> Tree:
            return reduce(lambda a, b: Node(op, (a, b)), parts)

        products = [join("mul", [coefficient, *monomial]) for monomial, coefficient in self.terms.items()]
        return join("add", products or [Fraction(0)])

    def has_sign(self, op: str) -> Node:
        return Node(op, (self.tree(), Fraction(0)))


ZERO = Polynomial({})


class Statements:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.names = NAMES[: random.choice([1, 2, 2, 2, 3])]
        self.centre = {name: random.choice(CENTRES) for name in NAMES}
        # A family that is made for one method narrows them.
        self.methods = METHODS

    def flags(self) -> list[str]:
        return [
            "--max-nodes",
            self.random.choice(["30", "300"]),
            "--methods",
            self.random.choice(self.methods),
        ]

    def variables(self, below: Fraction | None, above: Fraction | None) -> list[Variable]:
        """Their domains reach this far from the centre."""

        def end(name: str, reach: Fraction | None, side: int) -> Fraction | None:
            return None if reach is None else self.centre[name] + side * reach

        return [
            Variable(name, end(name, below, -1), end(name, above, 1), False, False) for name in self.names
        ]

    def offset(self, name: str) -> Polynomial:
        return Polynomial({name: Fraction(1)}) - self.centre[name]

    def form(self, degree: int) -> Polynomial:
        """A few terms of this degree in the offsets from the centre."""
        total = ZERO
        for _ in range(self.random.randint(1, 3)):
            factors = (self.offset(self.random.choice(self.names)) for _ in range(degree))
            total += reduce(Polynomial.__mul__, factors, Polynomial.of(self.random.choice(COEFFICIENTS)))
        return total

    def touching(self, variables: list[Variable], p: Polynomial) -> Model:
        """The claim `p >= 0`, or one that differs from it by a hair."""
        op = self.random.choice([">="] * 7 + [">"])
        if self.random.random() < 0.4:
            p -= self.form(self.random.randrange(3)) * self.random.choice(HAIRS)
        return Model(variables, [], claim=p.has_sign(op))

    def any_formula(self) -> Model:
        generator = Generator(self.random)
        variables = [replace(variable, is_existential=False) for variable in generator.variables]
        hypotheses = [generator.formula(1, generator.chance(0.4)) for _ in range(self.random.randrange(3))]
        claim = generator.formula(2, generator.chance(0.1))
        if hypotheses and generator.chance(0.3):
            claim = Node("or", (claim, self.random.choice(hypotheses)))
        return Model(variables, hypotheses, claim=claim)

    def squares(self) -> Model:
        roots = [
            self.form(self.random.choice([1, 1, 2])) + self.form(1) for _ in range(self.random.randint(1, 3))
        ]
        reach = self.random.choice([None, None, Fraction(2)])
        return self.touching(self.variables(reach, reach), sum((root * root for root in roots), ZERO))

    def minimum(self) -> Model:
        """A definite quadratic part and higher terms, as a Lyapunov condition has."""
        p = sum((self.offset(name) * self.offset(name) for name in self.names), self.form(3) + self.form(4))
        reach = self.random.choice([Fraction(1, 10), Fraction(1, 4), Fraction(1)])
        return self.touching(self.variables(reach, reach), p + self.form(2) * Fraction(1, 4))

    def corner(self) -> Model:
        """It rises from a corner of the domain."""
        p = sum((self.offset(name) for name in self.names), self.form(2) + self.form(3))
        return self.touching(
            self.variables(Fraction(0), self.random.choice([Fraction(1, 8), Fraction(1)])), p
        )

    def cone(self) -> Model:
        """The inequality of the means, or Schur's."""
        self.names, self.centre = NAMES, dict.fromkeys(NAMES, Fraction(0))
        x, y, z = (self.offset(name) * self.random.choice([1, 1, 2]) for name in NAMES)
        means = x * x * x + y * y * y + z * z * z - x * y * z * 3
        schur = x * (x - y) * (x - z) + y * (y - x) * (y - z) + z * (z - x) * (z - y)
        p = self.random.choice([means, schur, x * x + y * y + z * z - x * y - y * z - z * x])
        return self.touching(self.variables(Fraction(0), None), p)

    def signs(self) -> Model:
        """A sum of products of the hypotheses, which is strict only if they are."""
        parts = [self.form(self.random.choice([1, 1, 2])) for _ in range(self.random.randint(2, 3))]
        hypotheses = [part.has_sign(self.random.choice([">", ">", ">=", "="])) for part in parts]
        p = self.random.choice(parts) * self.random.choice([1, 2, self.random.choice(parts)])
        p += self.random.choice(parts) * self.random.choice([0, 1, 1, -HAIRS[2], self.random.choice(parts)])
        return Model(
            self.variables(None, None), hypotheses, claim=p.has_sign(self.random.choice([">", ">="]))
        )

    def atom(self, p: Polynomial) -> Node:
        return p.has_sign(self.random.choice(["<", "<=", "=", ">=", ">"]))

    def cases(self) -> Model:
        """Many clauses over a few planes that meet near the centre, for clause learning and the simplex method."""
        self.names, self.methods = NAMES, ["signs"]
        planes = [self.form(1) + self.random.choice([0, 0, 1, -1]) for _ in range(6)]
        planes += [self.form(2) for _ in range(self.random.randrange(3))]

        def clause() -> Node:
            return Node("or", tuple(self.atom(plane) for plane in self.random.sample(planes, 2)))

        variables = self.variables(Fraction(4), Fraction(4))
        variables = [replace(variable, is_integer=self.random.random() < 0.3) for variable in variables]
        return Model(variables, [clause() for _ in range(self.random.randint(5, 12))], claim=clause())

    def surfaces(self) -> Model:
        """Surfaces that are singular at the centre, where their coefficients vanish, and meet at irrational points."""
        self.names, self.methods = self.random.choice([NAMES[:2], NAMES]), ["covering"]

        def surface() -> Node:
            p = self.form(2) + self.form(self.random.choice([0, 1, 2, 2, 3]))
            return self.atom(p * self.random.choice([1, 1, 1, self.form(1)]))

        hypotheses = [surface() for _ in range(self.random.randint(2, 4))]
        return Model(self.variables(None, None), hypotheses, claim=surface())

    def definitions(self) -> Model:
        """An equation gives `z` as a quotient, whose denominator has a known sign, or is not zero, or may be."""
        self.names, self.methods = NAMES[:2], ["signs", "covering", "squares"]
        denominator, numerator = self.form(self.random.choice([1, 2])), self.form(self.random.randrange(3))
        sign = self.random.choice([self.atom(denominator), Node("not", (denominator.has_sign("="),))])
        z = Polynomial({"z": Fraction(1)})
        hypotheses = [sign, (z * denominator - numerator).has_sign("="), self.atom(numerator)]
        p = z * self.random.choice([1, 1, z, denominator, numerator])
        self.names = NAMES
        return Model(self.variables(None, None), hypotheses, claim=self.atom(p))


FAMILIES: dict[str, Callable[[Statements], Model]] = {
    "any formula": Statements.any_formula,
    "sums of squares": Statements.squares,
    "a minimum inside": Statements.minimum,
    "a minimum at a corner": Statements.corner,
    "cones": Statements.cone,
    "signs": Statements.signs,
    "cases": Statements.cases,
    "surfaces": Statements.surfaces,
    "definitions": Statements.definitions,
}
