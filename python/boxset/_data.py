"""The data of a fit, and its model as a formula of each row."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from . import _native
from ._errors import ModelError
from ._expression import Expr, Variable, node, var
from ._interval import Interval, image, of_pair
from ._number import Leaf, exact, finite, is_sympy
from ._tree import _flattened, _unflattened

# A DataFrame, a dict of columns, a structured array, or a tuple of arrays. `Any` stands for those of NumPy and pandas.
Data: TypeAlias = "Mapping[str, Iterable[Any]] | tuple[Iterable[Any], ...] | Any"

_PI = (3.141592653589793, 3.1415926535897936)
_OPERATORS: dict[str, Callable[..., Any]] = {"**": operator.pow, "neg": operator.neg}


def numbers(values: Any, name: str, rows: int | None = None) -> list[Leaf]:
    """A column. If the number of `rows` is known, one number stands for all."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
        if rows is None:
            raise TypeError(f"`{name}` must be an array, not {type(values).__name__}")
        return [finite(values, f"`{name}`")] * rows
    column = [finite(value, f"row {row} of `{name}`") for row, value in enumerate(values)]
    if rows is not None and len(column) != rows:
        raise ValueError(f"`{name}` has {len(column)} rows, and the observations have {rows}")
    return column


def columns_of(data: Data) -> dict[str, Any] | None:
    """The columns by name, or None for a tuple of arrays."""
    if isinstance(data, (tuple, list)):
        if len(data) < 2:
            raise ValueError("`data` needs the inputs and then the observations, as in (x, y)")
        return None
    names = data.keys() if hasattr(data, "keys") else getattr(getattr(data, "dtype", None), "names", None)
    if names is None:
        raise TypeError(f"`data` is a tuple (x, y), a dict or a DataFrame, not {type(data).__name__}")
    return {str(name): data[name] for name in names}


class Formula:
    """A model as one expression, in which some variables stand for columns of the data."""

    def __init__(self, model: Any) -> None:
        self.is_function = callable(model) and not is_sympy(model)
        if self.is_function:
            arguments = _arguments(model)
            model = model(*arguments)
        self.expression = node(model)
        own: list[Variable] = sorted(_native.variables([self.expression]), key=lambda x: x._rank)
        if self.is_function:
            own = arguments + [x for x in own if all(x is not argument for argument in arguments)]
        self.variables = {x.name: x for x in own}
        if len(self.variables) < len(own):
            raise ModelError("two different variables of the model have the same name")
        self._entries = (
            _flattened(self.expression) if isinstance(self.expression, Expr) else [self.expression]
        )

    def at(self, inputs: Mapping[str, Leaf]) -> Expr | Leaf:
        """The expression of the parameters for one row."""
        entries = [inputs.get(x.name, x) if isinstance(x, Variable) else x for x in self._entries]
        return _unflattened(entries)  # type: ignore[return-value]

    def enclose(self, values: Mapping[str, Interval]) -> Interval:
        """Its values where each variable lies in its interval."""
        results: list[Any] = []
        for entry in self._entries:
            if isinstance(entry, Variable):
                results.append(values[entry.name])
            elif isinstance(entry, Expr):
                results.append(Interval(*(exact(end) for end in entry._args)))  # type: ignore[arg-type]
            elif isinstance(entry, tuple):
                _, op, positions = entry
                results.append(_apply(op, [results[position] for position in positions]))
            else:
                results.append(Interval(exact(entry)))  # type: ignore[arg-type]
        return results[-1]  # type: ignore[no-any-return]


def _apply(op: str, arguments: list[Interval]) -> Any:
    if op == "pi":
        return of_pair(_PI)
    return _OPERATORS[op](*arguments) if op in _OPERATORS else image(op, *arguments)


def _arguments(function: Callable[..., Any]) -> list[Variable]:
    """A variable for each argument that has no default."""
    parameters = inspect.signature(function).parameters.values()
    if any(parameter.kind == parameter.VAR_POSITIONAL for parameter in parameters):
        raise TypeError("the model must name each of its arguments, as in lambda x, a, b: a * x + b")
    is_needed = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    return [var(parameter.name) for parameter in is_needed]


class Table:
    """The inputs and the observations of a formula."""

    def __init__(self, formula: Formula, data: Data, y: str | None, others: Iterable[object]) -> None:
        """`others` are the arguments that may name further columns."""
        self.columns = columns_of(data)
        if self.columns is None:
            if y is not None or not formula.is_function:
                raise TypeError("an expression, or `y`, needs columns with names: give a dict or a DataFrame")
            *arrays, observed = data
            inputs, self.name = dict(zip(formula.variables, arrays)), "y"
        else:
            inputs = {name: self.columns[name] for name in formula.variables if name in self.columns}
            taken = {*inputs, *(other for other in others if isinstance(other, str))}
            self.name = (
                y if y is not None else _observed([name for name in self.columns if name not in taken])
            )
            observed = self.column(self.name)
            if not inputs:
                raise ModelError(f"no argument of the model is named as a column: {', '.join(self.columns)}")
            if self.name in inputs:
                raise ModelError(f"`{self.name}` is both observed and an input of the model")
        self.observed = numbers(observed, self.name)
        if not self.observed:
            raise ValueError("`data` has no rows")
        self.inputs = {name: numbers(values, name, len(self.observed)) for name, values in inputs.items()}

    def column(self, name: str) -> Any:
        if self.columns is None or name not in self.columns:
            raise ValueError(f"`data` has no column `{name}`")
        return self.columns[name]

    def sizes(self, values: Any, name: str) -> list[Leaf]:
        """A number that is not negative for each row: from an array, a column's name, or one number."""
        sizes = numbers(self.column(values) if isinstance(values, str) else values, name, len(self.observed))
        if any(exact(size) < 0 for size in sizes):
            raise ValueError(f"`{name}` must not be negative")
        return sizes

    def rows(self) -> Iterable[dict[str, Leaf]]:
        return (dict(zip(self.inputs, row)) for row in zip(*self.inputs.values()))


def _observed(names: list[str]) -> str:
    if len(names) != 1 and "y" not in names:
        raise ValueError(
            f"say which column is observed, with y=NAME; there are: {', '.join(names) or 'none'}"
        )
    return names[0] if len(names) == 1 else "y"
