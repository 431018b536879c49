"""The boxes of a result."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast, get_args, overload

from ._expression import ComplexVariable, Variable, name_of, part_names
from ._interval import Interval, _Side, of_pair
from ._number import Number, is_sympy
from ._plot import draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy import complex128, float64
    from numpy.typing import NDArray

Kind: TypeAlias = Literal["solution", "inner", "boundary", "unknown", "pending", "consistent", "feasible"]
Cause: TypeAlias = Literal[
    "singular", "not-isolated", "surplus-equations", "undefined", "unbounded", "tolerance", "rounding"
]
# A variable, one of SymPy's symbols, a name or a position.
Key: TypeAlias = "Variable | str | int | Any"
# A box as the native module gives it: see `Sides` in src/answer.rs.
_Sides: TypeAlias = (
    "tuple[Kind, list[_Side], list[tuple[int, list[_Side]]], list[int], Cause | None, bool, bool]"
)

# The most boxes of a list that are printed.
_MOST_SHOWN = 20


class Names:
    """Where each variable stands in a box."""

    __slots__ = ("_positions", "names")

    def __init__(self, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self._positions: dict[str, int] = {}

    def position(self, key: Key) -> int:
        if not _is_named(key):
            try:
                return operator.index(cast(int, key))
            except TypeError:
                raise TypeError(f"expected one variable, name or position, and got {key!r}") from None
        self._positions = self._positions or {name: i for i, name in enumerate(self.names)}
        name = name_of(key)
        if name not in self._positions:
            re, im = part_names(name)
            advice = f": it is complex, with the parts '{re}' and '{im}'" if re in self._positions else ""
            raise KeyError(f"there is no variable `{name}` here{advice}")
        return self._positions[name]

    def parts(self, key: Key) -> list[int]:
        """The position of a variable, or those of both parts of a complex one."""
        if _is_named(key) and name_of(key) not in self.names and part_names(name_of(key))[0] in self.names:
            return [self.position(part) for part in part_names(name_of(key))]
        return [self.position(key)]


def _is_named(key: Key) -> bool:
    return isinstance(key, (str, Variable, ComplexVariable)) or is_sympy(key)


class Box:
    """One box of a result. `box[x]` is the `Interval` of a variable, a SymPy symbol, a name or a position."""

    __slots__ = ("_names", "_sides")

    def __init__(self, _sides: _Sides, _names: Names) -> None:
        self._sides = _sides
        self._names = _names

    @property
    def kind(self) -> Kind:
        """What is proven of it.

        - "solution": exactly one solution lies in it; with `parameters`, one for each of their values.
        - "inner": every point is a solution.
        - "boundary": as "solution" for the equations, but a bound or an inequality may exclude it.
        - "unknown": nothing; see `cause` and `holds_solution`.
        - "pending": nothing, as the search stopped first.
        - "consistent": nothing, as it is a box of a filter.
        - "feasible": it is the best box of an optimum, and holds a feasible point.
        """
        return self._sides[0]

    @property
    def parameters(self) -> tuple[str, ...]:
        """On a piece of a curve or a surface: the variables that the proof leaves free."""
        return tuple(self._names.names[position] for position in self._sides[3])

    @property
    def cause(self) -> Cause | None:
        """Why an "unknown" box is left open."""
        return self._sides[4]

    @property
    def holds_solution(self) -> bool:
        """Whether at least one solution is proven to lie in it. That may be so of an "unknown" box too."""
        return self._sides[5]

    @property
    def is_singular(self) -> bool:
        """Whether its root is proven to be a multiple one."""
        return self._sides[6]

    @property
    def mid(self) -> tuple[float, ...]:
        """The middle of each interval."""
        return tuple(side.mid for side in self)

    def pieces(self, key: Key) -> list[Interval]:
        """The values of a variable: its interval, or from a filter on unions its pieces."""
        position = range(len(self))[self._names.position(key)]
        return [of_pair(*side) for side in dict(self._sides[2]).get(position, [self._sides[1][position]])]

    def to_numpy(self) -> NDArray[float64]:
        """A row `[lo, hi]` for each variable, rounded outward."""
        import numpy

        return numpy.array([ends for ends, _ in self._sides[1]], dtype=float)

    def __getitem__(self, key: Key) -> Interval:
        return of_pair(*self._sides[1][self._names.position(key)])

    def __len__(self) -> int:
        return len(self._sides[1])

    def __iter__(self) -> Iterator[Interval]:
        return (of_pair(*side) for side in self._sides[1])

    def __contains__(self, point: Iterable[Any]) -> bool:
        """Whether it holds a point, given as one number for each variable."""
        values = list(point)
        if len(values) != len(self):
            raise ValueError(f"a point of this box has {len(self)} numbers, not {len(values)}")
        return all(value in side for value, side in zip(values, self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Box):
            return NotImplemented
        return (self._sides, self._names.names) == (other._sides, other._names.names)

    def __hash__(self) -> int:
        return hash(tuple(self._sides[1]))

    def __repr__(self) -> str:
        names = (name if name.isprintable() else repr(name) for name in self._names.names)
        sides = (f"{name} = {' u '.join(map(repr, self.pieces(i)))}" for i, name in enumerate(names))
        return f"<{self.kind}: {', '.join(sides)}>"


class Boxes(Sequence[Box]):
    """A list of boxes, sorted by their lower bounds."""

    __slots__ = ("_boxes", "_names")

    def __init__(self, _boxes: list[_Sides], _names: Names) -> None:
        self._boxes = _boxes
        self._names = _names

    def of_kind(self, *kinds: Kind) -> Boxes:
        """Those of one of these kinds."""
        for kind in kinds:
            if kind not in _KINDS:
                raise ValueError(f"a kind is one of {', '.join(map(repr, _KINDS))}, not {kind!r}")
        return Boxes([sides for sides in self._boxes if sides[0] in kinds], self._names)

    def to_numpy(self) -> NDArray[float64]:
        """The bounds, rounded outward, with the shape `(boxes, variables, 2)`."""
        import numpy

        rows = [[ends for ends, _ in sides[1]] for sides in self._boxes]
        return numpy.array(rows, dtype=float).reshape(len(self), len(self._names.names), 2)

    def midpoints(self) -> NDArray[float64]:
        """The middle of each box, with the shape `(boxes, variables)`."""
        import numpy

        return numpy.array([box.mid for box in self], dtype=float).reshape(len(self), len(self._names.names))

    def to_complex(self, z: Key) -> NDArray[complex128]:
        """The middle of each box in one complex unknown."""
        re, *im = self.midpoints()[:, self._names.parts(z)].T
        values: NDArray[complex128] = re + 1j * (im[0] if im else 0)
        return values

    def at(self, values: Mapping[Any, Number]) -> Boxes:
        """A slice: the boxes that hold these values of some variables, as in `boxes.at({z: 0}).plot(x, y)`."""
        return Boxes(
            [box._sides for box in self if all(values[key] in box[key] for key in values)], self._names
        )

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each box: its `kind`, and the columns `(name, "lo")` and `(name, "hi")`."""
        import pandas

        columns = pandas.MultiIndex.from_product([self._names.names, ["lo", "hi"]])
        frame = pandas.DataFrame(self.to_numpy().reshape(len(self), len(columns)), columns=columns)
        frame.insert(0, ("kind", ""), [box.kind for box in self])
        return frame

    def plot(
        self, x: Key | None = None, y: Key | None = None, *, ax: Axes | None = None, **keywords: Any
    ) -> Axes:
        """Draws two variables with matplotlib, by default the first two, in a colour for each kind.

        One complex unknown is drawn in its plane. The `keywords`, such as `alpha` and `color`, go to matplotlib.
        """
        names = self._names.names
        keys = [key for key in (x, y) if key is not None] or range(min(len(names), 2))
        columns = self._names.parts(keys[0]) if len(keys) == 1 else list(map(self._names.position, keys))
        return draw(
            self.to_numpy()[:, columns],
            [box.kind for box in self],
            [box.kind in ("solution", "boundary") and not box.parameters for box in self],
            [names[column] for column in columns],
            ax,
            len(columns) < len(names),
            keywords,
        )

    @overload
    def __getitem__(self, index: int) -> Box: ...
    @overload
    def __getitem__(self, index: slice) -> Boxes: ...
    def __getitem__(self, index: int | slice) -> Box | Boxes:
        if isinstance(index, slice):
            return Boxes(self._boxes[index], self._names)
        return Box(self._boxes[index], self._names)

    def __len__(self) -> int:
        return len(self._boxes)

    def __iter__(self) -> Iterator[Box]:
        return (Box(sides, self._names) for sides in self._boxes)

    def __contains__(self, item: Any) -> bool:
        """Whether a box is one of them, or a point lies in one of them."""
        return any(item == box if isinstance(item, Box) else item in box for box in self)

    def __repr__(self) -> str:
        more = [f"... and {len(self) - _MOST_SHOWN:,} more"] if len(self) > _MOST_SHOWN else []
        return "[" + ",\n ".join([*map(repr, self[:_MOST_SHOWN]), *more]) + "]"


_KINDS = get_args(Kind)
