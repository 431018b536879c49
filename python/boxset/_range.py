"""`range_of`."""

from __future__ import annotations

from ._expression import Term
from ._interval import Interval
from ._model import Bounds, Constants, Problem
from ._number import Number
from ._search import optimize


def range_of(
    expression: Term,
    problem: Problem = (),
    *,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    gap: Number | None = None,
    relative_gap: Number | None = None,
    digits: int | None = None,
    timeout: float | None = None,
    threads: int | None = None,
) -> Interval | None:
    """An interval that holds each value of an expression on the solutions, or None if there is none.

    It minimises and maximises, each for half of the `timeout`. The arguments are those of `optimize`, and so each
    end is tight to the gap unless the time runs out.
    """
    ends = []
    for minimize, maximize in [(expression, None), (None, expression)]:
        optimum = optimize(
            problem,
            minimize=minimize,
            maximize=maximize,
            bounds=bounds,
            constants=constants,
            gap=gap,
            relative_gap=relative_gap,
            digits=digits,
            timeout=None if timeout is None else timeout / 2,
            threads=threads,
        )
        if optimum.conclusion == "infeasible":
            return None
        ends.append(optimum.objective.exact)
    return Interval(ends[0][0], ends[1][1])
