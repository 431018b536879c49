"""What each kind of number stands for."""

from __future__ import annotations

import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

# A number as the caller gives it: an int, a float, a Fraction, a Decimal, or one of NumPy, SymPy or mpmath.
Number: TypeAlias = SupportsFloat
# A number as the native module takes it. A float stands for its shortest decimal; a text is a decimal or a fraction.
Leaf: TypeAlias = "float | int | str"
# An exact value. Only an infinity is a float.
Exact: TypeAlias = "Fraction | float"

# An int of this size or more is passed as text.
_LONG = 2**63
# The most bits of a fraction that the library reads. A decimal may be longer.
_FRACTION_BITS = 2000


def leaf(value: Any) -> Leaf | None:
    """The number that a value stands for, which may be infinite. None if it is no number."""
    if isinstance(value, float):
        if math.isnan(value):
            raise ValueError("expected a number, and got NaN")
        return float(value)
    if isinstance(value, bool):
        raise TypeError(f"expected a number, and got {value}")
    if isinstance(value, int):
        return int(value) if -_LONG < value < _LONG else _digits(value)
    if isinstance(value, Decimal):
        return str(value) if value.is_finite() else leaf(float(value))
    if is_sympy(value):
        return _of_sympy(value)
    if isinstance(value, numbers.Integral):
        return leaf(int(value))
    if isinstance(value, numbers.Rational):
        return _ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real):
        return _of_binary(value)
    if isinstance(value, numbers.Complex):
        raise TypeError(f"expected a real number, and got {value}")
    return None


def is_complex(value: object) -> bool:
    """Whether it is a complex number of Python, NumPy or mpmath."""
    return isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)


def finite(value: object, what: str) -> Leaf:
    """As `leaf`, where nothing but a finite number will do."""
    number = math.inf if isinstance(value, float) and math.isnan(value) else leaf(value)
    if number is None:
        raise TypeError(f"{what} must be a number, not {type(value).__name__}")
    if is_infinite(number):
        raise ValueError(f"{what} must be finite")
    return number


def is_infinite(node: object) -> bool:
    return isinstance(node, float) and math.isinf(node)


def exact(number: Leaf) -> Exact:
    if isinstance(number, float) and math.isinf(number):
        return number
    # Decimal reads any number of digits, where int stops at 4,300.
    numerator, _, denominator = str(number).partition("/")
    value = Decimal(numerator)
    return Fraction(value) / Fraction(Decimal(denominator or 1)) if value.is_finite() else float(value)


def is_sympy(value: object) -> bool:
    """Whether a value is one of SymPy's. If SymPy has not been imported, none is."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, (sympy.Basic, sympy.MatrixBase))


def _digits(value: int) -> str:
    return str(Decimal(value))


def _ratio(numerator: int, denominator: int) -> str:
    if numerator.bit_length() + denominator.bit_length() <= _FRACTION_BITS:
        return f"{numerator}/{denominator}"
    # A finite decimal has no more places than its denominator has bits.
    places = denominator.bit_length() - 1
    scaled, rest = divmod(numerator * 10**places, denominator)
    if rest:
        raise ValueError("a fraction that is no finite decimal has at most 600 digits: clear its denominator")
    return f"{_digits(scaled)}e-{places}"


def _of_binary(value: Any) -> Leaf | None:
    """A float of NumPy or mpmath: the Python float that equals it, or else its exact binary value."""
    near = float(value)
    if math.isnan(near) or near == value:
        return leaf(near)
    if hasattr(value, "_mpf_"):
        is_negative, mantissa, exponent, _ = value._mpf_
        return leaf((-1) ** is_negative * int(mantissa) * Fraction(2) ** int(exponent))
    return _ratio(*value.as_integer_ratio())


def _of_sympy(value: Any) -> Leaf | None:
    if not getattr(value, "is_Number", False):
        return None
    if value.is_Rational:
        return leaf(int(value.p)) if value.is_Integer else _ratio(int(value.p), int(value.q))
    is_python_float = not value.is_Float or (value._prec == 53 and value == float(value))
    return leaf(float(value)) if is_python_float else str(value)
