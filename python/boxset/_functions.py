"""The functions. Each gives an Interval for Intervals, and else an expression; on an array, one for each entry."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, Protocol, overload

from ._errors import ModelError
from ._expression import Expr, Term, node, remainder
from ._interval import Interval, image
from ._number import Number, exact, finite, leaf
from ._operand import elementwise, register

_MAX_ORDER = 1000


class _Unary(Protocol):
    @overload
    def __call__(self, x: Interval, /) -> Interval: ...
    @overload
    def __call__(self, x: Expr | Number | complex, /) -> Expr: ...


class _Binary(Protocol):
    @overload
    def __call__(self, x: Expr, y: Term, /) -> Expr: ...
    @overload
    def __call__(self, x: Term, y: Expr, /) -> Expr: ...
    @overload
    def __call__(self, x: Interval, y: Interval | Number, /) -> Interval: ...
    @overload
    def __call__(self, x: Number, y: Interval, /) -> Interval: ...
    @overload
    def __call__(self, x: Number, y: Number, /) -> Expr: ...


class _Family(Protocol):
    @overload
    def __call__(self, n: int, x: Interval, /) -> Interval: ...
    @overload
    def __call__(self, n: int, x: Expr | Number, /) -> Expr: ...


def _apply(op: str, *arguments: Any) -> Any:
    if any(getattr(x, "ndim", 0) > 0 for x in arguments):
        return elementwise(functools.partial(_apply, op), arguments)
    others = [x for x in arguments if not isinstance(x, Interval)]
    if len(others) < len(arguments) and all(leaf(x) is not None for x in others):
        return image(op, *arguments)
    return Expr(op, tuple(map(node, arguments)))


def _named(function: Callable[..., Any], name: str, doc: str) -> Any:
    function.__name__ = function.__qualname__ = name
    function.__doc__ = doc
    return function


def _unary(name: str, doc: str, ufunc: str | None = None) -> _Unary:
    function: _Unary = _named(lambda x, /: _apply(name, x), name, doc)
    register(ufunc or name, function)
    return function


def _binary(name: str, doc: str, ufunc: str | None = None) -> _Binary:
    function: _Binary = _named(lambda x, y, /: _apply(name, x, y), name, doc)
    register(ufunc or name, function)
    return function


def _family(name: str, doc: str) -> _Family:
    def member(n: int, x: Term, /) -> Any:
        least = 0 if name == "polygamma" else -_MAX_ORDER
        if not least <= operator.index(n) <= _MAX_ORDER:
            raise ModelError(f"the order of {name} is from {least} to {_MAX_ORDER}, not {n}")
        return _apply(f"{name} {operator.index(n)}", x)

    function: _Family = _named(member, name, doc)
    return function


def arg(z: Expr | Number | complex, /) -> Expr:
    """The argument of a complex value, in (-pi, pi]. It is undefined at zero."""
    return Expr("arg", (node(z),))


sqrt = _unary("sqrt", "The square root, defined for x >= 0.")
cbrt = _unary("cbrt", "The real cube root, of either sign. `x**Fraction(1, 3)` needs x >= 0.")
exp = _unary("exp", "The exponential.")
log = _unary("log", "The natural logarithm, defined for x > 0.")
log2 = _unary("log2", "The logarithm to base 2.")
log10 = _unary("log10", "The logarithm to base 10.")
sin = _unary("sin", "The sine.")
cos = _unary("cos", "The cosine.")
tan = _unary("tan", "The tangent, undefined at its poles.")
asin = _unary("asin", "The inverse sine, defined from -1 to 1.", "arcsin")
acos = _unary("acos", "The inverse cosine, defined from -1 to 1.", "arccos")
atan = _unary("atan", "The inverse tangent.", "arctan")
sinh = _unary("sinh", "The hyperbolic sine.")
cosh = _unary("cosh", "The hyperbolic cosine.")
tanh = _unary("tanh", "The hyperbolic tangent.")
asinh = _unary("asinh", "The inverse hyperbolic sine.", "arcsinh")
acosh = _unary("acosh", "The inverse hyperbolic cosine, defined for x >= 1.", "arccosh")
atanh = _unary("atanh", "The inverse hyperbolic tangent, defined for -1 < x < 1.", "arctanh")
sign = _unary("sign", "-1, 0 or 1.")
floor = _unary("floor", "The largest integer not above x.")
ceil = _unary("ceil", "The smallest integer not below x.")
erf = _unary("erf", "The error function.")
erfc = _unary("erfc", "1 - erf(x), which keeps its digits for large x.")
gamma = _unary("gamma", "The gamma function, undefined at 0, -1, -2, ...")
lgamma = _unary("lgamma", "log(abs(gamma(x))).", "gammaln")

atan2 = _binary("atan2", "atan2(y, x): the angle of (x, y) in (-pi, pi], undefined at the origin.", "arctan2")
hypot = _binary("hypot", "sqrt(x**2 + y**2), without overflow on the way.")
minimum = _binary("minimum", "The smaller of two.")
maximum = _binary("maximum", "The larger of two.")

besselj = _family("besselj", "The Bessel function of the first kind, of an order from -1000 to 1000.")
bessely = _family(
    "bessely", "The Bessel function of the second kind, of an order from -1000 to 1000, defined for x > 0."
)
polygamma = _family("polygamma", "The derivative of order n + 1 of lgamma, for n from 0 to 1000.")


def mod(x: Term, y: Term, /) -> Expr:
    """x - y*floor(x/y), which has the sign of y. It is also written x % y."""
    return remainder(node(x), node(y))


def interp(x: Expr, xp: Iterable[Number], fp: Iterable[Number]) -> Expr:
    """The line through the points of a table, as `numpy.interp`: `xp` increases, and past its ends the value stays.

    It is `f_0 + sum of (f_(i+1) - f_i) (clip(x, x_i, x_(i+1)) - x_i) / (x_(i+1) - x_i)`, in exact arithmetic.
    """
    xs, fs = (
        [Fraction(exact(finite(value, "an entry of a table"))) for value in column] for column in (xp, fp)
    )
    if len(xs) != len(fs) or len(xs) < 2:
        raise ModelError("`interp` takes two columns of one length, with two rows or more")
    if any(left >= right for left, right in pairwise(xs)):
        raise ModelError("the first column of `interp` must increase")
    ramps = [
        (g - f) / (right - left) * (minimum(maximum(x, left), right) - left)
        for (left, f), (right, g) in pairwise(zip(xs, fs))
    ]
    return sum(ramps[1:], fs[0] + ramps[0])
