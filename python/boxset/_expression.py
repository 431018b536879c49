"""Expressions and constraints: trees that `src/expression.rs` reads."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias, cast, overload

from ._errors import ModelError
from ._interval import Interval
from ._number import Leaf, Number, is_complex, is_infinite, is_sympy, leaf
from ._operand import Operand
from ._tree import Tree

_Node: TypeAlias = "Expr | Leaf"
# What may stand in an expression. SymPy's expressions count as numbers here: they have `__float__`.
Term: TypeAlias = "Expr | Interval | Number | complex"
Quantifier: TypeAlias = Literal["exists", "forall"]

# A number of one of these types, and below this size, goes to the native module with no conversion.
_PLAIN = (int, float)
_SMALL = 2**62
# Numbers the variables in the order in which they are made.
_serials = itertools.count()


class SympyReaders:
    """How SymPy's objects are converted. `_sympy`, which builds on this module, fills it in."""

    expression: Callable[[Any], _Node]
    formula: Callable[[Any], Constraint]


def _operator(op: str, is_reflected: bool = False) -> Callable[[Expr, Term], Expr]:
    def method(self: Expr, other: Term) -> Expr:
        node = other if isinstance(other, Expr) else _node(other)
        if node is None:
            return NotImplemented  # type: ignore[no-any-return]
        return _combine(op, node, self) if is_reflected else _combine(op, self, node)

    return method


def _combine(op: str, a: _Node, b: _Node) -> Expr:
    if op == "//":
        return Expr("floor", (Expr("/", (a, b)),))
    return remainder(a, b) if op == "%" else Expr(op, (a, b))


def remainder(a: _Node, b: _Node) -> Expr:
    return Expr("-", (a, Expr("*", (b, _combine("//", a, b)))))


def _relation(op: str) -> Callable[[Expr, Term], Constraint]:
    def method(self: Expr, other: Term) -> Constraint:
        node = other if isinstance(other, Expr) else _node(other)
        if node is None:
            return NotImplemented  # type: ignore[no-any-return]
        return Constraint(op, (self, node))

    return method


class Expr(Operand, Tree):
    """A real or complex expression, made from variables with `+ - * / // % **`, `abs` and boxset's functions.

    `== != <= >= < >` make a `Constraint`. A constraint fails wherever one of its expressions is undefined.
    """

    __slots__ = ()

    def __init__(self, _op: str, _args: tuple[_Node, ...]) -> None:
        self._op = _op
        self._args = _args

    __add__ = _operator("+")
    __radd__ = _operator("+", is_reflected=True)
    __sub__ = _operator("-")
    __rsub__ = _operator("-", is_reflected=True)
    __mul__ = _operator("*")
    __rmul__ = _operator("*", is_reflected=True)
    __truediv__ = _operator("/")
    __rtruediv__ = _operator("/", is_reflected=True)
    __floordiv__ = _operator("//")
    __rfloordiv__ = _operator("//", is_reflected=True)
    __mod__ = _operator("%")
    __rmod__ = _operator("%", is_reflected=True)
    __pow__ = _operator("**")
    __rpow__ = _operator("**", is_reflected=True)

    __eq__ = _relation("==")  # type: ignore[assignment]
    __ne__ = _relation("!=")  # type: ignore[assignment]
    __le__ = _relation("<=")
    __ge__ = _relation(">=")
    __lt__ = _relation("<")
    __gt__ = _relation(">")
    __hash__ = object.__hash__

    def __neg__(self) -> Expr:
        return Expr("neg", (self,))

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Expr("abs", (self,))

    def __floor__(self) -> Expr:
        return Expr("floor", (self,))

    def __ceil__(self) -> Expr:
        return Expr("ceil", (self,))

    @property
    def real(self) -> Expr:
        """The real part."""
        return Expr("re", (self,))

    @property
    def imag(self) -> Expr:
        """The imaginary part."""
        return Expr("im", (self,))

    def conjugate(self) -> Expr:
        """The complex conjugate."""
        return Expr("conjugate", (self,))

    def between(self, lo: Term | None, hi: Term | None) -> Constraint:
        """The constraint `lo <= self <= hi`, for constant ends. None or an infinity leaves an end free."""
        return Constraint("between", (self, *ends(lo, hi)))

    def is_integer(self) -> Constraint:
        """The constraint that it is a whole number."""
        return Constraint("is_integer", (self,))

    def diff(self, variable: Variable) -> Expr:
        """The partial derivative. It is undefined at a kink, and wherever the expression is."""
        by = node(variable)
        if not isinstance(by, Variable):
            raise TypeError("`diff` takes a variable")
        return Expr("diff", (self, by))

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression is neither true nor false")

    # Hidden from type checkers, which would take anything with `__float__` for a number.
    if not TYPE_CHECKING:

        def __float__(self) -> NoReturn:
            raise TypeError("an expression is no float: use boxset.sin and its like, in place of math's")

    def _sympy_(self) -> NoReturn:
        """SymPy calls this to convert an operand. Refusing makes `symbol + x` fall back on `__radd__`."""
        from sympy import SympifyError

        raise SympifyError(f"{self}: use boxset's functions on boxset's variables")

    def __xor__(self, other: object) -> NoReturn:
        raise TypeError("a power is written x**2")

    def __and__(self, other: object) -> NoReturn:
        raise TypeError("`&` and `|` bind tighter than a comparison: write (x <= 1) & (y <= 2)")

    __or__ = __rand__ = __ror__ = __and__


class Variable(Expr):
    """An unknown, made by `var`. It is a key for a `Box`, and for `bounds`, `constants` and `near`."""

    __slots__ = ("_conditions", "_hi", "_is_existential", "_is_integer", "_lo", "_name", "_rank", "_symbol")

    def __init__(self, _name: str, _lo: _Node, _hi: _Node, _is_integer: bool, _is_existential: bool) -> None:
        self._op = "variable"
        self._args = ()
        self._name = _name
        self._lo = _lo
        self._hi = _hi
        self._is_integer = _is_integer
        self._is_existential = _is_existential
        # The key that sorts the variables of a model.
        self._rank: tuple[float | str, ...] = (next(_serials),)
        # The SymPy symbol that it stands for, if any, and the constraints that the symbol's assumptions add.
        self._symbol: Any = None
        self._conditions: tuple[Constraint, ...] = ()

    @property
    def name(self) -> str:
        """Its name in results."""
        return self._name

    @property
    def _quantifier(self) -> Quantifier | None:
        return "exists" if self._is_existential else None

    def _label(self) -> str:
        return self._name


class _Universal(Variable):
    __slots__ = ()

    @property
    def _quantifier(self) -> Quantifier:
        return "forall"


class ComplexVariable(Expr):
    """A complex unknown, made by `var`. A result has it as two variables, `re(z)` and `im(z)`."""

    __slots__ = ()

    def __init__(self, _real: Variable, _imag: Variable) -> None:
        super().__init__("complex_variable", (_real, _imag))

    @property
    def real(self) -> Variable:
        """The variable that is its real part."""
        return cast(Variable, self._args[0])

    @property
    def imag(self) -> Variable:
        """The variable that is its imaginary part."""
        return cast(Variable, self._args[1])

    @property
    def name(self) -> str:
        """The name that it was made with."""
        return self.real.name[len("re(") : -1]

    def _label(self) -> str:
        return self.name


class Constraint(Tree):
    """A comparison of expressions, or a formula of those: `a & b`, `a | b` and `~a`.

    `~a` is the complement of `a`, and so holds where `a` is undefined. A constraint has no truth value.
    """

    __slots__ = ()

    def __init__(self, _op: str, _args: tuple[_Node | Constraint, ...]) -> None:
        self._op = _op
        self._args = _args

    def __and__(self, other: Constraint) -> Constraint:
        return Constraint("&", (self, constraint(other)))

    def __rand__(self, other: Constraint) -> Constraint:
        return Constraint("&", (constraint(other), self))

    def __or__(self, other: Constraint) -> Constraint:
        return Constraint("|", (self, constraint(other)))

    def __ror__(self, other: Constraint) -> Constraint:
        return Constraint("|", (constraint(other), self))

    def __invert__(self) -> Constraint:
        return Constraint("~", (self,))

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"the constraint {self} is neither true nor false.\n"
            "help: for 0 <= x <= 1 write x.between(0, 1), or two constraints; for and, or, not write &, |, ~;\n"
            "for min and max, boxset.minimum and boxset.maximum; for arrays, a - b in place of a == b,\n"
            "and numpy.less_equal(a, b, dtype=object) in place of a <= b"
        )


pi = Expr("pi", ())
"""The number pi, exactly. `math.pi` is a decimal of 16 digits."""


@overload
def var(
    name: str,
    lo: Expr | Interval | Number | None = None,
    hi: Expr | Interval | Number | None = None,
    *,
    integer: bool = False,
    existential: bool = False,
    universal: bool = False,
    complex: Literal[False] = False,
) -> Variable: ...
@overload
def var(
    name: str,
    lo: Term | None = None,
    hi: Term | None = None,
    *,
    integer: bool = False,
    existential: bool = False,
    universal: bool = False,
    complex: Literal[True],
) -> ComplexVariable: ...
def var(
    name: str,
    lo: Term | None = None,
    hi: Term | None = None,
    *,
    integer: bool = False,
    existential: bool = False,
    universal: bool = False,
    complex: bool = False,
) -> Variable | ComplexVariable:
    """A variable from `lo` to `hi`, both included. Either may be left out.

    For a `complex` one they are the lower left and the upper right corner of a rectangle: `-5 - 20j` and `1 + 20j`.

    A result leaves out an `existential` variable: a solution is then a value of the others for which
    some value of this one satisfies the constraints. For a `universal` one every value must, and an objective
    means its worst case. Such variables are bound in the order in which they are made.
    """
    if not isinstance(name, str):
        raise TypeError(f"a variable's name is a str, not {type(name).__name__}")
    # An Interval in place of both ends would be read as an uncertain lower bound.
    if hi is None and isinstance(lo, (Interval, tuple, list)):
        raise TypeError("the ends of a domain are two arguments, as in var('x', 0, 1)")
    if existential and universal:
        raise ValueError("a variable is `existential` or `universal`, not both")
    if not complex and (is_complex(lo) or is_complex(hi)):
        raise TypeError("the ends of a domain are real, unless the variable is made with complex=True")
    kind, flags = _Universal if universal else Variable, (bool(integer), bool(existential))
    if complex:
        return ComplexVariable(*(kind(part, *side, *flags) for part, side in rectangle(name, lo, hi).items()))
    return kind(name, *ends(lo, hi), *flags)


def part_names(name: str) -> tuple[str, str]:
    """The names of the two variables of a complex unknown."""
    return f"re({name})", f"im({name})"


def rectangle(name: str, lo: Any, hi: Any) -> dict[str, tuple[_Node, _Node]]:
    """The ends of both parts of a complex unknown, by their names, from two corners."""

    def parts(corner: Any) -> tuple[Any, Any]:
        if corner is None:
            return None, None
        return corner.as_real_imag() if is_sympy(corner) else (corner.real, corner.imag)

    return {part: ends(*side) for part, *side in zip(part_names(name), parts(lo), parts(hi))}


def vars(
    name: str,
    count: int,
    lo: Expr | Interval | Number | None = None,
    hi: Expr | Interval | Number | None = None,
    *,
    integer: bool = False,
    existential: bool = False,
    universal: bool = False,
) -> list[Variable]:
    """The variables `x_0`, `x_1`, ... for the name `x`, each as from `var`.

    They come in a list, which `+` and `*` only lengthen. To compute with a vector, take `numpy.array` of it.
    """
    if count < 0 or (isinstance(name, str) and ("," in name or " " in name)):
        raise ValueError(
            "`vars` takes one name and a count, as in vars('x', 3, lo, hi).\n"
            "help: for several names write x, y = var('x'), var('y')"
        )
    return [
        var(f"{name}_{i}", lo, hi, integer=integer, existential=existential, universal=universal)
        for i in range(count)
    ]


def at_least(count: int, constraints: Iterable[Constraint]) -> Constraint:
    """The constraint that `count` of these hold, or more."""
    if isinstance(count, bool) or count.__index__() < 0:
        raise ValueError(f"the count must be 0 or more, not {count}")
    return Constraint("at_least", (count.__index__(), *map(constraint, constraints)))


def any_of(constraints: Iterable[Constraint]) -> Constraint:
    """The constraint that one of these holds, or more: the union of their sets."""
    return at_least(1, constraints)


def all_of(constraints: Iterable[Constraint]) -> Constraint:
    """The constraint that all of these hold: the intersection of their sets."""
    parts = list(constraints)
    return at_least(len(parts), parts)


def node(value: object) -> _Node:
    """A value as an argument of an operator."""
    found = value if isinstance(value, Expr) else _node(value)
    if found is None:
        raise TypeError(f"expected an expression or a number, not {type(value).__name__}")
    return found


def _node(value: Any) -> _Node | None:
    """As `node`, for a value that is no Expr. None if its type does not fit."""
    if type(value) in _PLAIN and -_SMALL < value < _SMALL:
        return value  # type: ignore[no-any-return]
    if isinstance(value, Interval):
        if value.is_empty:
            raise ValueError("an empty interval is no constant")
        lo, hi = map(leaf, value.exact)
        assert lo is not None and hi is not None
        return Expr("interval", (lo, hi))
    if is_complex(value):
        return Expr("complex", (node(value.real), node(value.imag)))
    number = leaf(value)
    if is_infinite(number):
        raise ValueError("an infinity is no real number, and can only be a bound")
    if number is None and is_sympy(value):
        return SympyReaders.expression(value)
    return number


def ends(lo: Any, hi: Any) -> tuple[_Node, _Node]:
    """The ends of a domain, where None is infinite."""
    if type(lo) in _PLAIN and type(hi) in _PLAIN and -_SMALL < lo <= hi < _SMALL:
        return lo, hi
    lower, upper = _end(lo, -math.inf), _end(hi, math.inf)
    if isinstance(lower, _PLAIN) and isinstance(upper, _PLAIN):
        if lower > upper or lower == math.inf or upper == -math.inf:
            raise ModelError(f"no real number lies from {lower} to {upper}")
    return lower, upper


def _end(value: object, infinity: float) -> _Node:
    number = infinity if value is None else leaf(value)
    return node(value) if number is None else number


def constraint(value: object) -> Constraint:
    """A value as a constraint. An expression stands for the equation that it is zero."""
    if isinstance(value, Constraint):
        return value
    if isinstance(value, Expr):
        return Constraint("==", (value, 0))
    if is_sympy(value):
        return SympyReaders.formula(value)
    if type(value).__name__ in ("bool", "bool_"):
        raise TypeError(
            f"a constraint was already decided to be {value}, before boxset saw it.\n"
            "help: with SymPy write Eq(a, b), since a == b compares the two as written;\n"
            "else leave out a comparison that has no variable"
        )
    if callable(value):
        raise TypeError(
            "expected a constraint, not a function: call it on boxset's variables, as in solve(f(x, y))"
        )
    if isinstance(value, str):
        raise TypeError(
            "expected a constraint, not a str.\n"
            "help: a model's text is one str, like 'variables x; y; constraints x + y = 2; x = y; end'"
        )
    raise TypeError(f"expected a constraint or an expression, not {type(value).__name__}")


def name_of(key: object) -> str:
    """The name of a variable or of a SymPy symbol. A str is its own name."""
    if isinstance(key, Variable):
        return key._name
    return key if isinstance(key, str) else variable(key).name


def variable(key: object) -> Variable | ComplexVariable:
    found = key if isinstance(key, Expr) else _node(key)
    if not isinstance(found, (Variable, ComplexVariable)):
        raise TypeError(f"expected a variable, and got {key!r}")
    return found
