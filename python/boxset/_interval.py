"""Intervals: the sides of a box, and the arithmetic of a contractor."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from . import _native
from ._number import Exact, Leaf, Number, exact, is_infinite, leaf
from ._operand import Operand

_Pair: TypeAlias = tuple[float, float]
# An interval's ends rounded outward to floats, and its exact ends if those may differ.
_Side: TypeAlias = "tuple[_Pair, tuple[Leaf, Leaf] | None]"

# Every integer up to this is a float.
_WHOLE = 2**53


def _operator(op: str, is_reflected: bool = False) -> Callable[[Interval, Interval | Number], Interval]:
    def method(self: Interval, other: Interval | Number) -> Interval:
        x = _pair(other)
        if x is None:
            return NotImplemented  # type: ignore[no-any-return]
        pairs = (x, (self._lo, self._hi)) if is_reflected else ((self._lo, self._hi), x)
        return of_pair(_native.image(op, pairs))

    return method


class Interval(Operand):
    """A closed interval of real numbers: `Interval(1, 2)`, `Interval(0, math.inf)`, or the point `Interval(0.1)`.

    Its operators, and boxset's functions, round outward in floats: the result holds every real result.
    `&` is the intersection and `|` the hull. In an expression it is a constant known only to lie in it.
    """

    __slots__ = ("_ends", "_hi", "_lo")
    _lo: float
    _hi: float
    _ends: tuple[Leaf, Leaf] | None

    def __init__(self, lo: Number, hi: Number | None = None) -> None:
        lower = leaf(lo)
        upper = lower if hi is None else leaf(hi)
        if lower is None or upper is None:
            raise TypeError("the ends of an Interval are numbers")
        below = _enclose(lower)
        above = below if hi is None else _enclose(upper)
        self._lo, self._hi, self._ends = below[0], above[1], (lower, upper)
        if self.is_empty or (hi is not None and below[1] > above[0] and exact(lower) > exact(upper)):
            raise ValueError(f"no real number lies from {lo} to {lo if hi is None else hi}")

    @property
    def lo(self) -> float:
        """The lower end, rounded down."""
        return self._lo

    @property
    def hi(self) -> float:
        """The upper end, rounded up."""
        return self._hi

    @property
    def mid(self) -> float:
        """A float near the middle. If an end is infinite, the point that is nearest to zero."""
        if self._has_finer_ends():
            return float(sum(self.exact) / 2)
        return math.nan if self.is_empty else _native.middle((self._lo, self._hi))

    @property
    def width(self) -> float:
        """The distance between the ends: an estimate, not a bound."""
        if self._has_finer_ends():
            return float(self.exact[1] - self.exact[0])
        return 0.0 if self.is_empty else self._hi - self._lo

    def _has_finer_ends(self) -> bool:
        """Whether it has exact ends besides `lo` and `hi`, and is narrow enough for its width to be a float."""
        return self._ends is not None and math.isfinite(2 * (self._hi - self._lo))

    @property
    def is_empty(self) -> bool:
        """Whether it holds no real number."""
        return self._lo > self._hi or self._lo == math.inf or self._hi == -math.inf

    @property
    def exact(self) -> tuple[Fraction | float, Fraction | float]:
        """Both ends as Fractions, with all their digits. An infinite end is a float."""
        if self._ends is not None:
            return exact(self._ends[0]), exact(self._ends[1])
        return _fraction(self._lo), _fraction(self._hi)

    def to_mpmath(self) -> tuple[Any, Any]:
        """Both ends as `mpmath.mpf`. Those of a result are exact, whatever mpmath's precision is."""
        lo, hi = self.exact
        return _mpf(lo, "f"), _mpf(hi, "c")

    def extended_div(self, divisor: Interval | Number) -> list[Interval]:
        """Every `x` for which `x * divisor` can lie in this interval, in at most two pieces.

        Unlike `/` it undoes a product: where both hold zero, that is every number.
        """
        return [of_pair(x) for x in _native.preimage((self._lo, self._hi), pair(divisor))]

    def __contains__(self, item: Interval | Number) -> bool:
        """A float is compared with `lo` and `hi`, and any other number with the exact ends."""
        if isinstance(item, float):
            return self._lo <= item <= self._hi
        inner = item if isinstance(item, Interval) else Interval(item)
        return inner.is_empty or (self.exact[0] <= inner.exact[0] and inner.exact[1] <= self.exact[1])

    def __bool__(self) -> bool:
        return not self.is_empty

    def __int__(self) -> int:
        """The integer that it holds, if that is its only number."""
        lo, hi = self.exact
        if lo != hi or self.is_empty or lo % 1:
            raise ValueError(f"{self} is not one integer")
        return int(lo)

    # Hidden from type checkers, which would take anything with `__float__` for a number.
    if not TYPE_CHECKING:

        def __float__(self) -> NoReturn:
            raise TypeError(
                "an Interval is no float: take its `mid`, `lo` or `hi`, or use boxset's functions"
            )

    def __eq__(self, other: object) -> bool:
        return self.exact == other.exact if isinstance(other, Interval) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.exact)

    def __and__(self, other: Interval) -> Interval:
        lo, hi = pair(other)
        common = of_pair((max(self._lo, lo), min(self._hi, hi)))
        return common or of_pair((math.inf, -math.inf))

    def __or__(self, other: Interval) -> Interval:
        lo, hi = pair(other)
        return of_pair((min(self._lo, lo), max(self._hi, hi)))

    __add__ = _operator("+")
    __radd__ = _operator("+", is_reflected=True)
    __sub__ = _operator("-")
    __rsub__ = _operator("-", is_reflected=True)
    __mul__ = _operator("*")
    __rmul__ = _operator("*", is_reflected=True)
    __truediv__ = _operator("/")
    __rtruediv__ = _operator("/", is_reflected=True)
    __rpow__ = _operator("**", is_reflected=True)
    _real_power = _operator("**")

    def __pow__(self, exponent: Interval | Number) -> Interval:
        ends = _pair(exponent)
        if ends is not None and ends[0] == ends[1] and ends[0].is_integer():
            return image(f"powi {int(ends[0])}", self)
        return self._real_power(exponent)

    def __neg__(self) -> Interval:
        return image("neg", self)

    def __pos__(self) -> Interval:
        return self

    def __abs__(self) -> Interval:
        return image("abs", self)

    def __format__(self, spec: str) -> str:
        """Both ends in a float's format, such as `.3f`, rounded outward."""
        if not spec or self.is_empty:
            return repr(self)
        lo, hi = self.exact
        return f"[{_formatted(lo, spec, decimal.ROUND_FLOOR)}, {_formatted(hi, spec, decimal.ROUND_CEILING)}]"

    def __repr__(self) -> str:
        if self._lo > self._hi:
            return "[empty]"
        lo, hi = self.exact
        digits = 17 + _spare_digits(lo, hi)
        return f"[{_decimal(lo, digits, decimal.ROUND_FLOOR)}, {_decimal(hi, digits, decimal.ROUND_CEILING)}]"


def of_pair(ends: _Pair, exact_ends: tuple[Leaf, Leaf] | None = None) -> Interval:
    """The interval between two floats, as they are."""
    interval = Interval.__new__(Interval)
    interval._lo, interval._hi = ends
    interval._ends = exact_ends
    return interval


def pair(value: Interval | Number) -> _Pair:
    ends = _pair(value)
    if ends is None:
        raise TypeError(f"expected an Interval or a number, not {type(value).__name__}")
    return ends


def image(op: str, *arguments: Interval | Number) -> Interval:
    return of_pair(_native.image(op, [pair(argument) for argument in arguments]))


def _pair(value: object) -> _Pair | None:
    if isinstance(value, Interval):
        return value._lo, value._hi
    number = leaf(value)
    if is_infinite(number):
        raise ValueError("an infinity is no real number, and can only be an end of an Interval")
    return None if number is None else _enclose(number)


def _enclose(number: Leaf) -> _Pair:
    """The floats around a number. For a float they hold both its binary value and its decimal."""
    if not isinstance(number, str) and (is_infinite(number) or (abs(number) <= _WHOLE and number % 1 == 0)):
        return float(number), float(number)
    return _native.enclose(str(number))


def _fraction(end: float) -> Exact:
    return end if math.isinf(end) else Fraction(end)


def _mpf(end: Exact, rounding: str) -> Any:
    import mpmath

    if isinstance(end, float):
        return mpmath.mpf(end)
    bits = max(end.numerator.bit_length(), mpmath.mp.prec)
    return mpmath.mp.make_mpf(mpmath.libmp.from_rational(end.numerator, end.denominator, bits, rounding))


def _spare_digits(lo: Exact, hi: Exact) -> int:
    """How many digits beyond a float's 17 it takes to tell the ends apart."""
    if isinstance(lo, float) or isinstance(hi, float) or lo == hi:
        return 0
    bits = int(max(abs(lo), abs(hi)) / (hi - lo)).bit_length()
    return max(math.ceil((bits - 54) * math.log10(2)), 0)


def _formatted(end: Exact, spec: str, rounding: str) -> str:
    if isinstance(end, float):
        return str(end)
    # A finite decimal has no more digits than its fraction has bits. Any other is rounded twice, the same way.
    digits = 17 + end.numerator.bit_length() + end.denominator.bit_length()
    with decimal.localcontext(decimal.Context(rounding=rounding)):
        return format(decimal.Decimal(_decimal(end, digits, rounding)), spec)


def _decimal(end: Exact, digits: int, rounding: str) -> str:
    if isinstance(end, float):
        return str(end)
    context = decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])
    return f"{context.divide(end.numerator, end.denominator):g}"
