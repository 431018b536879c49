"""The answer of a search."""

from __future__ import annotations

import html
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias

from . import _native
from ._box import Box, Boxes, Key, Names, _Sides
from ._interval import Interval, _Pair, _Side, of_pair
from ._number import exact
from ._plot import draw_branches
from ._sets import Branch, Stretch, _Branch, _Stretch, stretch_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status: TypeAlias = Literal["complete", "time-limit", "node-limit", "solution-limit", "interrupted"]
Conclusion: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "undecided"]
Verdict: TypeAlias = Literal["proven", "refuted", "open"]


class Result:
    """Boxes that cover every solution, however the search ended. It prints as a table."""

    # The cached properties, each fetched from the native answer on first use. A pickle holds them in its place.
    _PARTS: tuple[str, ...] = (
        "_facts",
        "_tolerances",
        "_paving",
        "_intervals",
        "_branches",
        "_bounds",
        "_lines",
        "_table",
        "_html",
        "_json",
    )

    def __init__(self, _answer: _native.Answer, _names: Names) -> None:
        self._answer = _answer
        self._names = _names
        self._boxes: Boxes | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """The names, in the order of each box's intervals."""
        return self._names.names

    @property
    def boxes(self) -> Boxes:
        """All of them. No solution lies outside."""
        if self._boxes is None:
            self._boxes = Boxes(self._answer.boxes(), self._names)
        return self._boxes

    @property
    def solutions(self) -> Boxes:
        """The boxes of the kind "solution". Unless `is_proven`, other boxes may hold more."""
        return self.boxes.of_kind("solution")

    @property
    def is_proven(self) -> bool:
        """Whether nothing is left open: each box, if there is any, is a "solution" or "inner" one."""
        return all(box.kind in ("solution", "inner") for box in self.boxes)

    @property
    def status(self) -> Status:
        """Why the search ended."""
        return self._facts[0]

    @property
    def nodes(self) -> int:
        """The number of boxes that were contracted."""
        return self._facts[1]

    @property
    def seconds(self) -> float:
        """The wall time of the search."""
        return self._facts[2]

    @property
    def precision(self) -> int:
        """The bits of the bounds."""
        return self._facts[3]

    @property
    def tolerance(self) -> Fraction:
        """The width below which no box was cut, as given or as chosen. If the variables differ, the least."""
        return Fraction(exact(self._facts[4]))

    @property
    def tolerances(self) -> dict[str, Fraction]:
        """The tolerance of each continuous variable, if they differ. It is empty if all have `tolerance`."""
        return {self.variables[position]: Fraction(exact(width)) for position, width in self._tolerances}

    @property
    def volume(self) -> Interval | None:
        """For a curve or a region: bounds on the volume of the solutions."""
        return None if self._paving is None else of_pair(self._paving[0])

    @property
    def components(self) -> list[Boxes] | None:
        """For a curve or a region: the classes of boxes that touch. No path of solutions joins two."""
        if self._paving is None:
            return None
        return [Boxes([self.boxes._boxes[i] for i in part], self._names) for part in self._paving[1]]

    @property
    def hull(self) -> Box | None:
        """The least box of floats around all the boxes, and so around every solution. None if there is none."""
        ends = [[ends for ends, _ in sides[1]] for sides in self.boxes._boxes]
        hull: list[_Side] = [((min(lo for lo, _ in x), max(hi for _, hi in x)), None) for x in zip(*ends)]
        return Box(("unknown", hull, [], [], None, False, False), self._names) if ends else None

    @property
    def intervals(self) -> list[Stretch] | None:
        """For a region in one variable, of which only slivers are undecided: intervals that hold every solution."""
        return None if self._intervals is None else list(map(stretch_of, self._intervals))

    @property
    def branches(self) -> list[Branch]:
        """For a curve: its proven pieces, joined in order."""
        return [Branch(branch, self._names) for branch in self._branches]

    def to_pandas(self) -> Any:
        """The `boxes` as a DataFrame, with the columns `kind`, and `(name, "lo")` and `(name, "hi")` for each variable."""
        return self._drawn().to_pandas()

    def to_json(self) -> str:
        """What the command line prints with `--json`. `verify` reads it, in every later release too."""
        return self._json

    def plot(
        self, x: Key | None = None, y: Key | None = None, *, ax: Axes | None = None, **keywords: Any
    ) -> Axes:
        """Draws two variables with matplotlib, by default the first two, in a colour for each kind.

        The branches of a curve are lines, with a marker at each fold of the first variable that is drawn.
        The `keywords`, such as `alpha` and `color`, go to matplotlib.
        """
        ax = self._drawn().plot(x, y, ax=ax, **keywords)
        keys = [key for key in (x, y) if key is not None] or [0, 1]
        keys = list(self._names.parts(keys[0])) if len(keys) == 1 else keys
        if len(keys) == 2 and self._branches:
            folds = [fold for branch in self.branches for fold in branch.folds(keys[0])]
            lines = [[branch[key] for key in keys] for branch in self.branches]
            draw_branches(lines, [[fold[key].mid for fold in folds] for key in keys], ax)
        return ax

    def _drawn(self) -> Boxes:
        return self.boxes

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is neither true nor false: look at its `solutions`, `boxes` or `is_proven`")

    def __iter__(self) -> NoReturn:
        raise TypeError("go through a result's `solutions`, or through all of its `boxes`")

    def __getitem__(self, key: NoReturn) -> NoReturn:
        raise TypeError("take a box first, as in result.solutions[0][x], or optimum.best[x]")

    def __repr__(self) -> str:
        return "\n".join([*self._lines, "", self._table]).rstrip()

    def _repr_html_(self) -> str:
        headline, *notes = map(html.escape, self._lines)
        return "\n".join([f"<p><b>{headline}</b></p>", *(f"<p>{note}</p>" for note in notes), self._html])

    def __getstate__(self) -> dict[str, Any]:
        return {"_boxes": self.boxes} | {name: getattr(self, name) for name in ("_names", *self._PARTS)}

    @cached_property
    def _facts(self) -> tuple[Status, int, float, int, str]:
        return self._answer.facts()

    @cached_property
    def _paving(self) -> tuple[_Pair, list[list[int]]] | None:
        return self._answer.paving()

    @cached_property
    def _bounds(self) -> tuple[Conclusion, _Side, _Sides | None] | None:
        return self._answer.bounds()

    @cached_property
    def _lines(self) -> list[str]:
        certified = "The certificate settles every box; `boxset-check` checks it."
        return self._answer.lines() + ([certified] if self._answer.is_certified() else [])

    @cached_property
    def _tolerances(self) -> list[tuple[int, str]]:
        # The pickle of an earlier release has neither these nor the answer.
        return self._answer.tolerances() if hasattr(self, "_answer") else []

    @cached_property
    def _intervals(self) -> list[_Stretch] | None:
        return self._answer.intervals() if hasattr(self, "_answer") else None

    @cached_property
    def _branches(self) -> list[_Branch]:
        return self._answer.branches() if hasattr(self, "_answer") else []

    @cached_property
    def _table(self) -> str:
        return self._answer.table()

    @cached_property
    def _html(self) -> str:
        return self._answer.html()

    @cached_property
    def _json(self) -> str:
        return self._answer.json()


class Optimum(Result):
    """Bounds on a global optimum, both proven however the search ended.

    Its `boxes` are those that may hold a better point than `best`, or with `all_optimizers` any optimiser.
    """

    @property
    def conclusion(self) -> Conclusion:
        """What is proven: "optimal" if a point is feasible and the bounds are within the gap."""
        assert self._bounds is not None
        return self._bounds[0]

    @property
    def objective(self) -> Interval:
        """It holds the optimum. Both ends are the same infinity if the model is infeasible or unbounded."""
        assert self._bounds is not None
        return of_pair(*self._bounds[1])

    @property
    def best(self) -> Box | None:
        """A box that holds a feasible point whose value lies in `objective`."""
        assert self._bounds is not None
        best = self._bounds[2]
        return None if best is None else Box(("feasible", best[1], [], [], None, True, False), self._names)

    @property
    def solutions(self) -> NoReturn:
        """An error, since an empty list would read as "infeasible"."""
        raise AttributeError("an optimum has no `solutions`: its point is `best`, and its value `objective`")

    @property
    def is_proven(self) -> bool:
        """Whether the model is proven "optimal", "infeasible" or "unbounded"."""
        return self.conclusion in ("optimal", "infeasible", "unbounded")

    def _drawn(self) -> Boxes:
        return self.boxes if self.best is None else Boxes([*self.boxes._boxes, self.best._sides], self._names)


class Proof(Result):
    """Whether a claim holds. It is true only if that is proven.

    Its `boxes` are what stays open: the claim holds outside them, unless it is refuted.
    """

    _PARTS = (*Result._PARTS, "_judgement")

    @property
    def verdict(self) -> Verdict:
        """What is proven: "proven", "refuted", or neither, which is "open"."""
        return self._judgement[0]

    @property
    def counterexample(self) -> Box | None:
        """A box that holds a point at which the hypotheses hold, and the claim fails."""
        point = self._judgement[1]
        return None if point is None else Box(("feasible", point[0], [], [], None, True, False), self._names)

    @property
    def values(self) -> dict[str, Fraction]:
        """The values of the counterexample that are known exactly."""
        point = self._judgement[1]
        pairs = () if point is None else zip(self.variables, point[1], strict=True)
        return {name: Fraction(value) for name, value in pairs if value is not None}

    @property
    def is_vacuous(self) -> bool:
        """Whether it is proven that no point satisfies the hypotheses, so that any claim would hold."""
        return self._judgement[2]

    @property
    def is_undefined(self) -> bool:
        """Whether the claim fails at the counterexample only because a part of it has no value there."""
        return self._judgement[3]

    @property
    def solutions(self) -> NoReturn:
        """An error, since an empty list would read as "proven"."""
        raise AttributeError("a proof has no `solutions`: look at its `verdict` and its `counterexample`")

    @property
    def is_proven(self) -> bool:
        """Whether the claim is."""
        return self.verdict == "proven"

    def __bool__(self) -> bool:  # type: ignore[override]
        return self.is_proven

    @cached_property
    def _judgement(self) -> tuple[Verdict, tuple[list[_Side], list[str | None]] | None, bool, bool]:
        judgement = self._answer.judgement()
        assert judgement is not None
        return judgement


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` has the boxes so far, which still cover every solution."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return (
            f"{self.result._lines[0]}\n"
            "The boxes are in this exception's `result`; at a prompt, in `sys.last_value.result`."
        )
