"""Random models, small enough for z3, with many ties, poles, kinks and infinite ends."""

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from random import Random

from models import CONNECTIVES, OPERATORS, Model, Node, Operator, Tree, Variable

NUMBERS = [Fraction(text) for text in "0 0 1 1 1 -1 -1 2 2 -2 3 -3 4 5 1/2 -1/2 3/4 1/3 1/10 -7/10".split()]
# Around this number, neighbouring floats are 16 apart.
FAR = Fraction(10**17)


class Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.variables = [self.variable(name) for name in "xyz"[: random.choice([1, 1, 2, 2, 2, 2, 3])]]
        # What stands for each variable in a term.
        self.leaves: list[Tree] = [variable.name for variable in self.variables]
        # Most constraints are made to hold at this point, or nearly so.
        self.point = {variable.name: self.member(variable) for variable in self.variables}
        if self.chance(0.08):
            self.move_far_out(random.randrange(len(self.variables)))

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def pick(self, table: dict[str, Operator]) -> str:
        return self.random.choices(list(table), [entry.weight for entry in table.values()])[0]

    def variable(self, name: str) -> Variable:
        is_integer = self.chance(0.2)
        lo = self.random.choice(NUMBERS) - self.random.choice([0, 0, 2, 4])
        hi = lo + self.random.choice([1, 2, 4, 4, 8, 8] + ([] if is_integer else [0, 1000]))
        is_open = self.random.choices([(0, 0), (1, 0), (0, 1), (1, 1)], [5, 1, 1, 3])[0]
        is_existential = name != "x" and self.chance(0.3)
        return Variable(
            name, None if is_open[0] else lo, None if is_open[1] else hi, is_integer, is_existential
        )

    def member(self, variable: Variable) -> Fraction:
        value = self.random.choice(NUMBERS)
        value = value if variable.lo is None else max(value, variable.lo)
        value = value if variable.hi is None else min(value, variable.hi)
        return Fraction(round(value)) if variable.is_integer else value

    def estimate(self, tree: Tree) -> Fraction:
        if not isinstance(tree, Node):
            return self.point[tree] if isinstance(tree, str) else tree
        value = OPERATORS[tree.op].estimate(*map(self.estimate, tree.arguments))
        return Fraction(value).limit_denominator(1000)

    def move_far_out(self, position: int) -> None:
        old = self.variables[position]
        lo, hi = (None if end is None else end + FAR for end in (old.lo, old.hi))
        self.variables[position] = replace(old, lo=lo, hi=hi, is_integer=old.is_integer or self.chance(0.5))
        self.point[old.name] += FAR
        self.leaves[position] = Node("sub", (old.name, FAR))

    def term(self, size: int) -> Tree:
        """A term of `size` operators that has a variable."""
        if size == 0:
            return self.random.choice(self.leaves)
        op = self.pick(OPERATORS)
        if OPERATORS[op].arity == 1:
            return Node(op, (self.term(size - 1),))
        first = self.random.randrange(size)
        is_constant = first == 0 and self.chance(0.4)
        sides = [
            self.random.choice(NUMBERS[2:]) if is_constant else self.term(first),
            self.term(size - 1 - first),
        ]
        self.random.shuffle(sides)
        return Node(op, tuple(sides))

    def atom(self, is_equation: bool) -> Node:
        left = self.term(self.random.choice([0, 1, 1, 2, 2, 3, 4]))
        if self.chance(0.2):
            left = Node("sub", (left, self.term(self.random.randrange(2))))
        number = self.estimate(left) if self.chance(0.8) else self.random.choice(NUMBERS)
        op = "=" if is_equation else self.random.choice(["<=", ">=", "<", ">", "in"])
        if op == "in":
            return Node(op, (left, number, number + self.random.choice([0, 1, 3])))
        return Node(op, (left, number))

    def formula(self, depth: int, is_equation: bool) -> Node:
        if depth == 0 or self.chance(0.65):
            return self.atom(is_equation)
        op = self.pick(CONNECTIVES)
        kinds = [is_equation != self.chance(0.3) for _ in range(CONNECTIVES[op].arity)]
        return Node(op, tuple(self.formula(depth - 1, kind) for kind in kinds))

    def model(self) -> Model:
        n = len(self.variables)
        has_objective = self.chance(0.25)
        equations = self.random.choice([0, 0, n - 1] if has_objective else [0, 0, n - 1, n, n, n, n + 1])
        inequalities = self.random.choice([0, 0, 1] if equations else [1, 1, 2])
        constraints = [self.formula(2, k < equations) for k in range(equations + inequalities)]
        if not has_objective:
            return Model(self.variables, constraints)
        objective = self.term(self.random.randrange(5))
        return Model(self.variables, constraints, objective, self.random.choice(["minimize", "maximize"]))


class QuantifiedGenerator(Generator):
    """A free variable, and one or two quantified ones, of which at least one is universal."""

    def __init__(self, random: Random) -> None:
        self.random = random
        prefix = random.choice(["A", "A", "A", "AA", "AE", "AE", "EA"])
        self.variables = [self.bound(name, letter) for name, letter in zip("xyz", " " + prefix, strict=False)]
        self.leaves = [variable.name for variable in self.variables]
        self.point = {variable.name: self.member(variable) for variable in self.variables}

    def bound(self, name: str, letter: str) -> Variable:
        """An integer gets few values, which keeps it a real for z3."""
        variable = replace(self.variable(name), is_existential=letter == "E", is_universal=letter == "A")
        if variable.is_integer or self.chance(0.5):
            lo = self.random.choice(NUMBERS) - 1
            return replace(variable, lo=lo, hi=lo + self.random.choice([1, 2, 4]))
        return variable

    def model(self) -> Model:
        is_equation = self.variables[-1].is_existential and self.chance(0.4)
        formula = self.formula(1, is_equation)
        if self.chance(0.5):
            # It ties each variable to the free one.
            bound = Node("add", (self.term(self.random.randrange(3)), self.leaves[-1]))
            tie = Node("=" if is_equation else self.random.choice(["<=", ">=", "<"]), (bound, "x"))
            formula = self.random.choice([tie, tie, Node("or", (tie, formula))])
        kind = self.random.random()
        if kind < 0.25:
            return Model(self.variables, [], claim=formula)
        if kind < 0.5:
            sense = self.random.choice(["minimize", "maximize"])
            return Model(
                self.variables,
                [formula][: self.random.randrange(2)],
                self.term(self.random.randrange(4)),
                sense,
            )
        return Model(self.variables, [formula])


class AlternatingGenerator(Generator):
    """A free variable under three or four alternating quantifiers. It is piecewise linear, for z3.

    Each constraint has only some of the variables, so blocks nest, stand side by side, and skip a level.
    """

    def __init__(self, random: Random) -> None:
        self.random = random
        prefix = random.choice(["AEA", "AEA", "EAE", "AEAE", "EAEA"])
        self.variables = [Variable("x", Fraction(-4), Fraction(4), False, False)]
        for name, letter in zip("abcd", prefix, strict=False):
            lo = Fraction(random.choice([0, 0, -1]))
            hi = lo + random.choice([1, 2] if letter == "A" else [1, 2, 4])
            self.variables.append(Variable(name, lo, hi, self.chance(0.1), letter == "E", letter == "A"))

    def summand(self, name: str) -> Tree:
        """It may have its extreme between the ends of the domain."""
        offset = Node("sub", (name, self.random.choice([Fraction(1, 3), Fraction(3, 4)])))
        shape = Node("abs", (offset,)) if self.chance(0.2) else name
        return Node("mul", (Fraction(self.random.choice([2, 2, -2, -2, 1, -1]), 2), shape))

    def comparison(self, names: list[str]) -> Node:
        """Most of its forms are several clauses that share an expression."""
        left = self.summand(names[0])
        for name in names[1:]:
            left = Node("add", (left, self.summand(name)))
        op, number = self.random.choice(["<=", "<=", "<"]), self.random.choice(NUMBERS[:9])
        other = self.summand(names[-1])
        forms = [
            Node(op, (left, number)),
            Node(op, (Node("abs", (left,)), abs(number) + 1)),
            Node(op, (Node("max", (left, other)), Node("add", (other, abs(number))))),
            Node("if", tuple(Node(op, (side, number)) for side in (other, left, names[0]))),
        ]
        return self.random.choices(forms, [3, 1, 1, 1])[0]

    def model(self) -> Model:
        names = [variable.name for variable in self.variables[1:]]
        # Each ties a variable to the next one, so no quantifier can move past another.
        scopes = [[*(["x"] if self.chance(0.3) else []), *pair] for pair in pairwise(names)]
        self.random.choice(scopes).insert(0, "x")
        constraints = [self.comparison(scope) for scope in scopes]
        kind = self.random.random()
        if kind < 0.3:
            claim = reduce(lambda a, b: Node(self.random.choice(["and", "or"]), (a, b)), constraints)
            return Model(self.variables, [], claim=claim)
        if kind < 0.6:
            return Model(self.variables, constraints, "x", self.random.choice(["minimize", "maximize"]))
        return Model(self.variables, constraints)


def flags(model: Model, random: Random) -> list[str]:
    """A short search, now and then with other strategies."""
    chosen = ["--max-nodes", str(random.choice([4, 12, 30]))]
    # Without a tolerance, the solver takes long trial searches to choose one for a curve or a region.
    is_square = sum(constraint.op == "=" for constraint in model.constraints) >= len(model.variables)
    if random.random() < (0.3 if is_square else 0.95):
        chosen += ["--tolerance", random.choice(["1e-8", "1e-3", "0.25"])]
    others = [[], [], [], ["--contract", "hull"], ["--split", "paper"]]
    return chosen + random.choice(others if model.objective is None else [*others, ["--all-optimizers"]])
