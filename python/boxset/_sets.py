"""The intervals of a region on a line, and the branches of a curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ._box import Boxes, Key, Names
from ._interval import _Pair
from ._number import Exact, exact

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

# As the native module gives them: see src/sets.rs.
_End: TypeAlias = "tuple[str, str, bool | None]"
_Stretch: TypeAlias = "tuple[_End, _End, bool]"
_Branch: TypeAlias = "tuple[list[list[float]], bool, list[tuple[int, list[_Pair]]]]"


@dataclass(frozen=True)
class End:
    """Where a `Stretch` ends: between `lo` and `hi`, which are equal if it is known exactly.

    `is_closed` tells whether that number is a solution. It is None if the end is not exact.
    """

    lo: Exact
    hi: Exact
    is_closed: bool | None


@dataclass(frozen=True)
class Stretch:
    """An interval of solutions. Unless it `holds_solution`, it is an undecided sliver with two equal ends."""

    lower: End
    upper: End
    holds_solution: bool


def stretch_of(stretch: _Stretch) -> Stretch:
    lower, upper = (End(exact(lo), exact(hi), is_closed) for lo, hi, is_closed in stretch[:2])
    return Stretch(lower, upper, stretch[2])


class Branch:
    """A connected part of a curve, in order. `branch[x]` is the array of a variable's values along it."""

    __slots__ = ("_branch", "_names")

    def __init__(self, _branch: _Branch, _names: Names) -> None:
        self._branch = _branch
        self._names = _names

    @property
    def is_closed(self) -> bool:
        """Whether it is a loop. Its last point is then its first."""
        return self._branch[1]

    def to_numpy(self) -> NDArray[float64]:
        """Its points, with the shape `(points, variables)`."""
        import numpy

        return numpy.array(self._branch[0], dtype=float)

    def folds(self, key: Key = 0) -> Boxes:
        """A box around each point at which a variable, by default the first, is proven to turn back."""
        position = range(len(self._names.names))[self._names.position(key)]
        folds = (sides for variable, sides in self._branch[2] if variable == position)
        return Boxes(
            [("unknown", [(x, None) for x in sides], [], [], None, True, False) for sides in folds],
            self._names,
        )

    def __getitem__(self, key: Key) -> NDArray[float64]:
        return self.to_numpy()[:, self._names.position(key)]

    def __repr__(self) -> str:
        return f"<{'closed ' if self.is_closed else ''}branch of {len(self._branch[0]):,} points>"
