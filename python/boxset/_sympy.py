"""SymPy's expressions and relations as boxset's. What has no counterpart is an error, never a guess.

SymPy is optional and slow to load. So the tables go by name, and only a function that is given one of its objects
imports it.
"""

from __future__ import annotations

import contextlib
import functools
import math
import re
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

from . import _functions
from ._errors import ModelError
from ._expression import (
    ComplexVariable,
    Constraint,
    Expr,
    SympyReaders,
    Variable,
    _Node,
    all_of,
    any_of,
    pi,
    remainder,
    var,
)
from ._number import is_infinite, leaf

# The most cases of one relation. It has one for each choice among the branches of its Piecewise terms.
_MOST_CASES = 1024
# Whether a symbol that is not declared real is a complex unknown, and each function has its principal value.
_is_complex = ContextVar("is_complex", default=False)


@contextlib.contextmanager
def reading(is_complex: bool) -> Iterator[None]:
    """Within this, SymPy's objects are read over the complex numbers, or over the reals."""
    token = _is_complex.set(is_complex)
    try:
        yield
    finally:
        _is_complex.reset(token)


def _call(op: str) -> Callable[..., Expr]:
    return lambda *arguments: Expr(op, arguments)


def _fold(op: str) -> Callable[..., _Node]:
    return lambda *arguments: functools.reduce(lambda a, b: Expr(op, (a, b)), arguments)


def _reciprocal(x: _Node) -> Expr:
    return Expr("/", (1, x))


_SAME_NAME = "exp sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh atan2 sign floor erf erfc gamma"
_FUNCTIONS: dict[str, Callable[..., _Node]] = {
    "Add": _fold("+"),
    "Mul": _fold("*"),
    "Pow": _call("**"),
    "Min": _fold("minimum"),
    "Max": _fold("maximum"),
    "Abs": _call("abs"),
    "ceiling": _call("ceil"),
    "log": lambda x, *base: _fold("/")(*map(_call("log"), (x, *base))),
    "sec": lambda x: _reciprocal(Expr("cos", (x,))),
    "csc": lambda x: _reciprocal(Expr("sin", (x,))),
    "cot": lambda x: Expr("cos", (x,)) / Expr("sin", (x,)),
    "sech": lambda x: _reciprocal(Expr("cosh", (x,))),
    "csch": lambda x: _reciprocal(Expr("sinh", (x,))),
    "coth": lambda x: _reciprocal(Expr("tanh", (x,))),
    "factorial": lambda x: Expr("gamma", (Expr("+", (x, 1)),)),
    "frac": lambda x: Expr("-", (x, Expr("floor", (x,)))),
    # SymPy's loggamma is complex below zero. Adding 0*log(x) makes ours undefined there.
    "loggamma": lambda x: Expr("lgamma", (x,)) + 0 * Expr("log", (x,)),
    "UnevaluatedExpr": lambda x: x,
    "Mod": remainder,
    **{name: _call(name) for name in _SAME_NAME.split()},
}
# These have a value where their argument is complex, and boxset has none there. So they take only a symbol.
_PARTS: dict[str, Callable[[_Node], _Node]] = {
    "re": lambda x: x,
    "conjugate": lambda x: x,
    "im": lambda x: Expr("*", (0, x)),
}
# These may be complex where their argument is real.
_BRANCHED = ("Pow", "log", "asin", "acos", "acosh", "atanh")
_FAMILIES = {
    "besselj": _functions.besselj,
    "bessely": _functions.bessely,
    "polygamma": _functions.polygamma,
}
_CONSTANTS = {
    "pi": pi,
    "E": Expr("exp", (1,)),
    "GoldenRatio": (1 + Expr("sqrt", (5,))) / 2,
    "EulerGamma": -Expr("polygamma 0", (1,)),
}
# The assumptions that are kept. Any other must follow from them.
_KEPT = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "zero", "integer", "even", "odd")

# For real sides, the relation that holds where another fails.
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def install() -> None:
    """Lets SymPy's objects stand in expressions and as constraints."""
    SympyReaders.expression = expression
    SympyReaders.formula = formula


def is_collection(term: Any) -> bool:
    """Whether it is a list of constraints. A matrix is not: it is one equation."""
    head = _head(term)
    if head == "GroebnerBasis":
        _check_coefficients(term)
    return head in ("Tuple", "FiniteSet", "GroebnerBasis")


def _head(term: Any) -> str | None:
    """The name of its class, if that is the one that SymPy exports. A user's `Function("sin")` is not."""
    import sympy

    name = type(term).__name__
    return name if getattr(sympy, name, None) is type(term) else None


def _check_coefficients(polynomials: Any) -> None:
    """Refuses coefficients that are residues. As an expression, such a Poly would lose its modulus."""
    domain = polynomials.domain
    while domain.is_Composite and hasattr(domain, "dom"):
        domain = domain.dom
    if domain.is_FiniteField or not (domain.is_Numerical or domain.is_EX or domain.is_EXRAW):
        raise ModelError(
            f"{polynomials} has a modulus, and boxset computes with real numbers.\n"
            "help: for p = 0 modulo m write Eq(p, m*k), with integer=True for k and the other symbols"
        )


class _Undecided(Exception):
    """A Piecewise term was met, and no branch of it is chosen."""


def expression(root: Any) -> _Node:
    try:
        return _Reader({}).read(root)
    except _Undecided:
        raise ModelError(
            "a Piecewise can only stand in one of SymPy's relations: give it a variable z, and Eq(z, ...)"
        ) from None


class _Reader:
    """Reads expressions, with the branch that is chosen for each Piecewise. What is shared stays so."""

    def __init__(self, chosen: dict[Any, Any]) -> None:
        self.chosen = chosen
        self.known: dict[Any, _Node] = {}

    def read(self, term: Any) -> _Node:
        import sympy

        if not isinstance(term, sympy.Basic):
            raise TypeError(f"expected one expression, not a {type(term).__name__}")
        if term not in self.known:
            self.known[term] = self.read_anew(self.chosen.get(term, term))
        return self.known[term]

    def read_anew(self, term: Any) -> _Node:
        import sympy

        number = None if term is sympy.nan else leaf(term)
        if number is not None and not is_infinite(number):
            return number
        if _is_complex.get() and (value := self.read_complex(term)) is not None:
            return value
        if _is_variable(term):
            return _variable(term)
        if getattr(term, "is_NumberSymbol", False) and str(term) in _CONSTANTS:
            return _CONSTANTS[str(term)]
        if term.is_Poly:
            _check_coefficients(term)
            return self.read(term.as_expr())
        if term in self.chosen:
            return self.read(term)
        if isinstance(term, (sympy.Piecewise, sympy.Heaviside)):
            raise _Undecided(term)
        head = _head(term)
        if head == "Pow" and _is_integer_in_disguise(term.exp):
            return Expr("**", (self.read(term.base), Expr("floor", (self.read(term.exp),))))
        if head in _FAMILIES and term.args[0].is_Integer:
            return _FAMILIES[head](int(term.args[0]), _as_expr(self.read(term.args[1])))
        if head in _PARTS and _is_variable(term.args[0]):
            return _PARTS[head](_variable(term.args[0]))
        if head in _FUNCTIONS:
            return _FUNCTIONS[head](*map(self.read, term.args))
        raise ModelError(_refusal(term))

    def read_complex(self, term: Any) -> _Node | None:
        """None where it is read as over the reals."""
        import sympy

        head = _head(term)
        if term is sympy.I:
            return Expr("complex", (0, 1))
        if _is_variable(term) and not term.is_real:
            return _complex_variable(term)
        if head in (*_PARTS, "arg"):
            return Expr(head, (self.read(term.args[0]),))
        if head in _BRANCHED and not term.is_real and not (head == "Pow" and term.exp.is_integer):
            first, *others = map(self.read, term.args)
            return _FUNCTIONS[head](Expr("+", (first, Expr("complex", (0, 0)))), *others)
        return None


def _is_integer_in_disguise(exponent: Any) -> bool:
    """Whether SymPy knows an exponent to be an integer, as `n*(n + 1)/2` is, where the solver may not.

    Its floor is then the same number, and gives a power of any base.
    """
    import sympy

    parts = sympy.preorder_traversal(exponent)
    is_plain = all(part.is_Add or part.is_Mul or part.is_Integer or _is_variable(part) for part in parts)
    return not is_plain and not exponent.is_number and bool(exponent.is_integer)


def _as_expr(node: _Node) -> Expr:
    return node if isinstance(node, Expr) else Expr("+", (node, 0))


def _refusal(term: Any) -> str:
    import sympy

    if term is sympy.I:
        return "SymPy's I is no real number.\nhelp: complex=True solves over the complex numbers"
    if term.is_Atom and term.is_number:
        return f"SymPy's {term} is no real number that boxset has"
    if isinstance(term, (sympy.Derivative, sympy.Integral, sympy.Sum, sympy.Product, sympy.Determinant)):
        return f"{term} is not evaluated: call its .doit()"
    if _head(term) in _PARTS:
        real = {x: sympy.Dummy(real=True) for x in term.free_symbols if x.is_Symbol and not x.is_real}
        if real and not term.xreplace(real).has(sympy.re, sympy.im, sympy.conjugate, sympy.arg, sympy.atan2):
            return f"{term.args[0]} is not known to be real, in {term}: declare the symbols with real=True"
        return (
            f"without complex=True boxset has no complex numbers, so it takes {_head(term)} only of a symbol, and not in {term}.\n"
            "help: where the argument is real, re and conjugate are that argument, and im is 0"
        )
    return f"boxset has no counterpart of SymPy's {type(term).__name__}, in {term}"


def _is_variable(term: Any) -> bool:
    import sympy
    from sympy.matrices.expressions.matexpr import MatrixElement

    if isinstance(term, sympy.Indexed):
        return all(index.is_Integer for index in term.indices)
    if isinstance(term, MatrixElement):
        return bool(term.parent.is_symbol and term.i.is_Integer and term.j.is_Integer)
    return isinstance(term, sympy.Symbol)


@functools.lru_cache(maxsize=4096)
def _variable(symbol: Any) -> Variable:
    """A real variable, with the symbol's assumptions as its domain."""
    kept = {name: True for name in _KEPT if symbol.assumptions0.get(name)}
    _check_assumptions(symbol, real=True, **kept)
    lo = 0 if "nonnegative" in kept else -math.inf
    hi = 0 if "nonpositive" in kept else math.inf
    x = Variable(str(symbol), lo, hi, "integer" in kept, False)
    x._symbol = symbol
    x._rank = _rank(x.name)
    conditions = {
        "nonzero": x > 0 if "positive" in kept else x < 0 if "negative" in kept else x != 0,
        "even": (x / 2).is_integer(),
        "odd": ((x + 1) / 2).is_integer(),
    }
    x._conditions = tuple(condition for name, condition in conditions.items() if name in kept)
    return x


@functools.lru_cache(maxsize=4096)
def _complex_variable(symbol: Any) -> ComplexVariable:
    _check_assumptions(symbol, complex=True)
    z = var(str(symbol), complex=True)
    z.real._rank, z.imag._rank = (*_rank(z.name), -2), (*_rank(z.name), -1)
    return z


def _check_assumptions(symbol: Any, **kept: bool) -> None:
    import sympy

    implied = sympy.Symbol("x", **kept).assumptions0
    facts = sorted(symbol.assumptions0.items())
    lost = [f"{name}={value}" for name, value in facts if implied.get(name) != value]
    if lost:
        raise ModelError(f"boxset cannot keep what SymPy assumes of {symbol}: {', '.join(lost)}")


def _rank(name: str) -> tuple[float | str, ...]:
    """Symbols sort after boxset's own variables, and by name, with x2 before x10."""
    parts = re.split(r"(\d+)", name)
    return (math.inf, *(int(part) if i % 2 else part for i, part in enumerate(parts)))


def formula(root: Any) -> Constraint:
    """A relation, or a formula of relations. An expression stands for the equation that it is zero."""
    import sympy

    if root is sympy.true or root is sympy.false or getattr(root, "is_Number", False):
        raise TypeError(
            f"SymPy has reduced a constraint to {root}, before boxset saw it.\n"
            "help: leave it out, or keep it as written with Eq(a, b, evaluate=False)"
        )
    if isinstance(root, (sympy.Expr, sympy.Poly, sympy.MatrixBase)):
        return _relation("==", root, sympy.zeros(*root.shape) if root.is_Matrix else sympy.S.Zero)
    return _where(root, True)


def _where(term: Any, truth: bool) -> Constraint:
    """The constraint that a formula has this truth value.

    A relation with a side that is not real is neither true nor false, as in Kleene's logic. So a negation moves down
    to the relations. It is not boxset's `~`, which holds where its operand is undefined.
    """
    import sympy

    if term is sympy.true or term is sympy.false:
        return all_of([]) if bool(term) == truth else any_of([])
    if term.is_Relational:
        return _relation(term.rel_op if truth else _OPPOSITES[term.rel_op], term.lhs, term.rhs)
    head, parts = _head(term), term.args
    if head == "Not":
        return _where(parts[0], not truth)
    if head in ("And", "Or"):
        return (all_of if (head == "And") == truth else any_of)(_where(part, truth) for part in parts)
    if head == "Implies":
        return (any_of if truth else all_of)([_where(parts[0], not truth), _where(parts[1], truth)])
    if head == "ITE":
        condition, then, otherwise = parts
        first = _where(condition, True) & _where(then, truth)
        return first | (_where(condition, False) & _where(otherwise, truth))
    raise ModelError(f"{term} is no relation, nor And, Or, Not, Implies or ITE of relations")


def _relation(op: str, left: Any, right: Any) -> Constraint:
    import sympy

    if left.is_Matrix or right.is_Matrix:
        if op not in ("==", "!=") or getattr(left, "shape", None) != getattr(right, "shape", None):
            raise ModelError("matrices can only be equal or unequal, to matrices of the same shape")
        entries = [_relation(op, a, b) for a, b in zip(sympy.Matrix(left), sympy.Matrix(right))]
        return all_of(entries) if op == "==" else any_of(entries)
    count = 0

    def cases(chosen: dict[Any, Any]) -> Constraint:
        """The relation, with these branches in place of some Piecewise terms."""
        nonlocal count
        try:
            reader = _Reader(chosen)
            return Constraint(op, (reader.read(left), reader.read(right)))
        except _Undecided as undecided:
            (term,) = undecided.args
        # A branch is taken where its condition is true, and each earlier one is false.
        earlier: list[Constraint] = []
        branches = []
        for branch, condition in _branches(term):
            count += 1
            if count > _MOST_CASES:
                raise ModelError(
                    "a relation has too many Piecewise terms: give each a variable z, and Eq(z, ...)"
                )
            if branch is not sympy.nan:
                own = [] if condition is sympy.true else [_where(condition, True)]
                branches.append(all_of([*earlier, *own, cases({**chosen, term: branch})]))
            earlier.append(_where(condition, False))
        return any_of(branches)

    # SymPy writes a set without an end as `x < oo`, which holds wherever x is real. Its opposite holds nowhere.
    less, more = (left, right) if op in ("<", "<=") else (right, left)
    if op not in ("==", "!="):
        if less is -sympy.oo or more is sympy.oo:
            return _as_expr(expression(more if less is -sympy.oo else less)).between(None, None)
        if less is sympy.oo or more is -sympy.oo:
            return _as_expr(expression(more if less is sympy.oo else less)).between(None, None) & any_of([])
    return cases({})


def _branches(term: Any) -> list[tuple[Any, Any]]:
    """The value and the condition of each branch."""
    import sympy

    if isinstance(term, sympy.Heaviside):
        x, at_zero = term.args
        return [(sympy.S.Zero, x < 0), (sympy.S.One, x > 0), (at_zero, sympy.Eq(x, 0))]
    return [tuple(pair) for pair in term.args]
