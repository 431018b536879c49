"""What expressions and intervals share: NumPy's functions take both, alone or in arrays of objects."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

# The function that stands for each of NumPy's ufuncs, by its name. `register` adds more.
UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "conjugate": lambda x: x.conjugate() if hasattr(x, "conjugate") else x,
    "absolute": operator.abs,
    "square": lambda x: x**2,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
}


class Operand:
    __slots__ = ()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        function = UFUNCS.get(ufunc.__name__)
        if function is None or method != "__call__":
            return NotImplemented
        return elementwise(function, inputs, **keywords)


def elementwise(function: Callable[..., Any], inputs: tuple[Any, ...], **keywords: Any) -> Any:
    import numpy

    # Wrapping each operand in an array keeps NumPy from calling `__array_ufunc__` again.
    arrays = [numpy.empty((), object) if isinstance(x, Operand) else numpy.asarray(x) for x in inputs]
    for array, x in zip(arrays, inputs):
        if isinstance(x, Operand):
            array[()] = x
    # Interval arithmetic sets the floating-point exception flags, which NumPy would report as warnings.
    with numpy.errstate(all="ignore"):
        return numpy.frompyfunc(function, len(inputs), 1)(*arrays, **keywords)


def register(name: str, function: Callable[..., Any]) -> None:
    """Makes NumPy's ufunc `name` call `function`. On an array of objects, NumPy looks for a method of that name."""
    UFUNCS[name] = function
    setattr(Operand, name, function)
