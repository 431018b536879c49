"""`fit`: the parameters of a model, from data."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ._box import Box
from ._data import Data, Formula, Table
from ._errors import ModelError
from ._expression import Constraint, Expr, Variable, name_of
from ._interval import Interval, of_pair
from ._model import Bounds
from ._number import Leaf, Number, exact
from ._result import Conclusion, Optimum
from ._search import optimize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A sum of squares below this share of that of the observations is about zero, and gets an absolute gap.
_ABOUT_ZERO = Fraction(1, 10**10)
# The boxes that cover the best parameters are cut to this share of each, with at most this many nodes.
_RANGE_TOLERANCE = 1e-5
_RANGE_NODES = 20_000
_CURVE_POINTS = 200


class Fit:
    """What `fit` has proven. `fit["k"]` is a parameter's value, and `fit(x)` the model's."""

    def __init__(self, _formula: Formula, _table: Table, _first: Optimum) -> None:
        self._formula = _formula
        self._table = _table
        self._first = _first
        # For least squares: the unit of the objective, and the search that covers all optimisers.
        self._unit: Fraction | None = None
        self._cover: Callable[..., Optimum] | None = None
        # For error bounds: those, and the least and the greatest value of each parameter.
        self._errors: list[Leaf] | None = None
        self._ends: dict[str, tuple[Optimum, Optimum]] = {}

    @property
    def conclusion(self) -> Conclusion:
        """As for an `Optimum`: "optimal" if each search closed its gap, "infeasible" if no parameters fit."""
        if self._first.conclusion == "infeasible":
            return "infeasible"
        if all(search.is_proven for search in self._searches()):
            return "optimal"
        return "feasible" if self._points() else "undecided"

    @property
    def is_proven(self) -> bool:
        """Whether the conclusion is "optimal" or "infeasible". All intervals hold either way."""
        return self.conclusion in ("optimal", "infeasible")

    @property
    def parameters(self) -> dict[str, float]:
        """The best that were found; with error bounds, some that fit. It is empty if there are none."""
        points = self._points()
        return dict(zip(self._first.variables, points[0].mid)) if points else {}

    @property
    def sum_of_squares(self) -> Interval | None:
        """It holds the least weighted sum of squares, and that of `parameters`. None with error bounds."""
        if self._unit is None or self._first.conclusion == "infeasible":
            return None
        return (self._first.objective * self._unit) & Interval(0, math.inf)

    @functools.cached_property
    def ranges(self) -> dict[str, Interval]:
        """For each parameter: all its values that fit within the error bounds, or that give the least sum of squares.

        The latter take a search of their own, and are no confidence intervals. It is empty if nothing fits.
        """
        if self.conclusion == "infeasible":
            return {}
        if self._cover is None:
            return {
                name: of_pair((lo.objective.lo, hi.objective.hi)) for name, (lo, hi) in self._ends.items()
            }
        widths = {name: _RANGE_TOLERANCE * (abs(value) or 1) for name, value in self.parameters.items()}
        cover = self._cover(all_optimizers=True, tolerance=widths or None, max_nodes=_RANGE_NODES)
        boxes = [*cover.boxes, *([cover.best] if cover.best else [])]
        return {
            name: functools.reduce(Interval.__or__, (box[name] for box in boxes)) for name in cover.variables
        }

    def __getitem__(self, key: Variable | str) -> float:
        return self.parameters[name_of(key)]

    def __call__(self, *inputs: Any) -> Any:
        """The model's values with `parameters`, in floats, for numbers or arrays."""
        if not self._points():
            raise ValueError("the fit has no parameters")
        return self._values(self._points()[0], inputs)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draws the data and the model with matplotlib; with several inputs, the data against the model.

        With error bounds it draws the curves at the ends of each parameter's range.
        """
        import numpy
        from matplotlib import pyplot

        ax = ax or pyplot.subplots()[1]
        inputs = [numpy.array(_floats(column)) for column in self._table.inputs.values()]
        if len(inputs) == 1:
            x, name = inputs[0], next(iter(self._table.inputs))
            grid = numpy.linspace(x.min(), x.max(), _CURVE_POINTS)
            curves = [self._values(point, (grid,)) for point in self._points()]
        else:
            x, name = self(*inputs), "model"
            grid = numpy.array([x.min(), x.max()])
            curves = [grid]
        label = "proven best fit" if self.is_proven else "best fit found"
        for number, curve in enumerate(curves):
            shown = "curves that fit" if self._errors else label
            ax.plot(grid, curve, color="#0072b2", linewidth=1, label=None if number else shown)
        errors = _floats(self._errors) if self._errors else None
        ax.errorbar(
            x, _floats(self._table.observed), errors, fmt=".", color="black", elinewidth=0.6, label="data"
        )
        ax.set_xlabel(name, parse_math=False)
        ax.set_ylabel(self._table.name, parse_math=False)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
        return ax

    def __repr__(self) -> str:
        if self.conclusion == "infeasible":
            return "Proven: no parameters fit."
        if self._errors:
            headline = "All parameters that fit lie in these ranges" + (
                ", and reach their ends."
                if self.is_proven
                else ". The search was cut short: they may be too wide."
            )
            return "\n".join([headline, *(f"{name} in {side:.7g}" for name, side in self.ranges.items())])
        headline = "Proven best fit." if self.is_proven else "Not proven to be the best fit."
        lines = [f"{headline} The least sum of squares lies in {self.sum_of_squares:.7g}."]
        return "\n".join([*lines, *(f"{name} = {value:.7g}" for name, value in self.parameters.items())])

    def _searches(self) -> list[Optimum]:
        return [search for ends in self._ends.values() for search in ends] or [self._first]

    def _points(self) -> list[Box]:
        """The box of an unbounded search is a whole ray, and its `mid` is on that."""
        return [search.best for search in self._searches() if search.best is not None]

    def _values(self, point: Box, inputs: tuple[Any, ...]) -> Any:
        import numpy

        names = list(self._table.inputs)
        if len(inputs) != len(names):
            raise TypeError(f"the model's inputs are {', '.join(names)}")
        parameters = {name: Interval(value) for name, value in zip(self._first.variables, point.mid)}

        def value(*row: float) -> float:
            values = self._formula.enclose(parameters | dict(zip(names, map(Interval, row))))
            return math.nan if values.is_empty else values.mid

        with numpy.errstate(all="ignore"):
            return numpy.vectorize(value, otypes=[float])(*inputs)[()]


def fit(
    model: Callable[..., Any] | Expr | Any,
    data: Data,
    *,
    y: str | None = None,
    weights: str | Iterable[Number] | None = None,
    errors: str | Number | Iterable[Number] | None = None,
    bounds: Bounds | None = None,
    constraints: Iterable[Constraint] = (),
    gap: Number = 1e-6,
    timeout: float | None = None,
    threads: int | None = None,
) -> Fit:
    """Fits a model to data, and proves that no parameters fit better. It needs no starting point.

    Args:
        model: a function of the inputs and the parameters, such as `lambda t, a, k: a * boxset.exp(-k * t)`, or an
            expression, boxset's or SymPy's.
        data: a tuple of arrays `(t, y)`, which are the first arguments of the function and then the observations. Or a
            DataFrame or a dict, in which each argument or variable that is named as a column is an input.
        y: the name of the observed column, unless it is "y" or the only one left.
        weights: an array or a column's name. The sum of `weights * residuals**2` is minimised.
        errors: in place of weights, a bound on each residual: a number, an array or a column's name. The result then has
            the range of each parameter.
        bounds: `{"k": (0, 10)}`. Give them for each parameter that does not enter linearly, if you can.
        constraints: further ones, on the variables of an expression.
        gap: the relative accuracy of the sum of squares; with `errors`, the `gap` of each range's ends.
        timeout: in seconds, for all searches together. The intervals still hold.
        threads: by default all cores.

    Raises:
        ValueError: if the data have a missing value, or columns of different lengths.
        ModelError, Interrupted: as for `solve`.
    """
    if weights is not None and errors is not None:
        raise TypeError("give `weights` or `errors`, not both")
    formula = Formula(model)
    table = Table(formula, data, y, (weights, errors))
    parameters = [x for name, x in formula.variables.items() if name not in table.inputs]
    if not parameters:
        raise ModelError("the model has no parameter: each of its arguments is an input")
    residuals = [
        Expr("-", (formula.at(row), observed)) for row, observed in zip(table.rows(), table.observed)
    ]
    search = functools.partial(optimize, variables=parameters, bounds=bounds, gap=gap, threads=threads)
    if errors is None:
        factors = table.sizes(1 if weights is None else weights, "weights")
        unit = _unit(factors, table.observed)
        objective = _sum_of_squares(residuals, factors) / unit
        cover = functools.partial(search, list(constraints), minimize=objective, timeout=timeout)
        result = Fit(formula, table, cover())
        result._unit, result._cover = unit, cover
        return result

    sizes = table.sizes(errors, "errors")
    fitting = [
        *(Constraint("between", (r, Expr("neg", (e,)), e)) for r, e in zip(residuals, sizes)),
        *constraints,
    ]
    start, searches = time.monotonic(), list[Optimum]()
    for left in range(2 * len(parameters), 0, -1):
        x = parameters[len(searches) // 2]
        share = None if timeout is None else max(timeout - (time.monotonic() - start), 0) / left
        goal = {"maximize" if len(searches) % 2 else "minimize": x}
        searches.append(search(fitting, timeout=share, **goal))  # type: ignore[arg-type]
        if searches[-1].conclusion == "infeasible":
            searches = searches[-1:]
            break
    result = Fit(formula, table, searches[0])
    result._errors = sizes
    result._ends = {x.name: ends for x, ends in zip(parameters, zip(searches[::2], searches[1::2]))}
    return result


def _sum_of_squares(residuals: list[Expr], weights: list[Leaf]) -> Expr:
    """A row of no weight is left out."""
    terms = [Expr("*", (weight, r**2)) for r, weight in zip(residuals, weights) if exact(weight) != 0]
    if not terms:
        raise ValueError("all `weights` are zero")
    return functools.reduce(Expr.__add__, terms)


def _unit(weights: list[Leaf], observed: list[Leaf]) -> Fraction:
    """A power of ten. In this unit, a sum of squares that is not about zero is above 1, and has a relative gap."""
    size = (
        max(abs(Fraction(exact(weight)) * Fraction(exact(y)) ** 2) for weight, y in zip(weights, observed))
        or 1
    )
    return _ABOUT_ZERO * Fraction(10) ** math.floor(math.log10(size.numerator) - math.log10(size.denominator))


def _floats(column: list[Leaf]) -> list[float]:
    return [float(exact(value)) for value in column]
