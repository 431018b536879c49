"""What a contractor or a splitter in Python works on. `src/hook.rs` is the other side."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn, TypeAlias

from . import _native
from ._box import Key, Names
from ._errors import Empty
from ._interval import Interval, _Pair, of_pair, pair

Contractor: TypeAlias = "Callable[[Cell], bool | None]"
Splitter: TypeAlias = "Callable[[Cell], Key | tuple[Key, float] | None]"
_Narrowings: TypeAlias = list[tuple[int, list[_Pair]]]
_Hook: TypeAlias = Callable[[list[_Pair], list[int]], tuple[_Narrowings, object]]


class Row:
    """A constraint as the solver has compiled it: an expression that must lie in `range`."""

    __slots__ = ("_index", "_size", "_system", "range", "variables")

    def __init__(
        self, _system: _native.System, _size: int, _index: int, _row: tuple[list[int], _Pair]
    ) -> None:
        self._system = _system
        self._size = _size
        self._index = _index
        self.variables = tuple(_row[0])
        """The positions in a cell of the variables that it relates."""
        self.range = of_pair(_row[1])
        """The hull of the values that the expression may take: [0, 0] for an equation."""

    def value(self, box: Iterable[Interval]) -> Interval:
        """Encloses the expression where it is defined on `box`: a cell, or as many intervals."""
        return of_pair(self._system.value(self._index, self._pairs(box)))

    def gradient(self, box: Iterable[Interval]) -> list[Interval] | None:
        """The derivatives by `variables`. None unless the mean value theorem holds on all of `box`."""
        slopes = self._system.gradient(self._index, self._pairs(box))
        return None if slopes is None else [of_pair(slope) for slope in slopes]

    def _pairs(self, box: Iterable[Interval]) -> list[_Pair]:
        pairs = [pair(side) for side in box]
        if len(pairs) != self._size:
            raise ValueError(f"expected {self._size} intervals, as the cell has, not {len(pairs)}")
        return pairs


class Cell:
    """A box under search, which can only shrink. `cell[x]` is the `Interval` of a variable or a position.

    The model's variables come first. Then may come the objective's value (negated for a maximum), and the solver's own variables for
    shared expressions.
    """

    __slots__ = ("_names", "_narrowings", "_sides", "constraints", "splittable")

    def __init__(
        self, _sides: list[_Pair], _splittable: list[int], _rows: tuple[Row, ...], _names: Names
    ) -> None:
        self._sides = _sides
        self._names = _names
        self._narrowings: _Narrowings = []
        self.constraints = _rows
        """The compiled constraints."""
        self.splittable = tuple(_splittable)
        """The positions of the variables that were wider than the tolerance when the call began."""

    def narrow(self, key: Key, *pieces: Interval) -> None:
        """States that in every solution this variable lies in one of the pieces. The search splits at gaps.

        Raises:
            Empty: if none of them meets its interval.
        """
        position = self._position(key)
        parts = (self[position] & piece for piece in pieces)
        left = sorted(pair(part) for part in parts if not part.is_empty)
        if not left:
            raise Empty
        self._sides[position] = left[0][0], max(hi for _, hi in left)
        self._narrowings.append((position, left))

    def _position(self, key: Key) -> int:
        return range(len(self))[self._names.position(key)]

    def __getitem__(self, key: Key) -> Interval:
        return of_pair(self._sides[self._names.position(key)])

    def __setitem__(self, key: Key, value: NoReturn) -> NoReturn:
        raise TypeError("a cell can only shrink: write cell.narrow(x, interval)")

    def __len__(self) -> int:
        return len(self._sides)

    def __iter__(self) -> Iterator[Interval]:
        return (of_pair(side) for side in self._sides)

    def __repr__(self) -> str:
        return " x ".join(map(repr, self))


def as_contractor(function: Contractor, names: Names) -> Callable[[_native.System], _Hook]:
    return functools.partial(_hook, function, _truth, names)


def as_splitter(function: Splitter, names: Names) -> Callable[[_native.System], _Hook]:
    return functools.partial(_hook, function, _cut, names)


def _hook(
    function: Callable[[Cell], Any],
    read: Callable[[Any, Cell, int], object],
    names: Names,
    system: _native.System,
) -> _Hook:
    rows: tuple[Row, ...] = ()
    dimension = system.dimension()

    def call(sides: list[_Pair], splittable: list[int]) -> tuple[_Narrowings, object]:
        nonlocal rows
        rows = rows or tuple(Row(system, len(sides), *row) for row in enumerate(system.constraints()))
        cell = Cell(sides, splittable, rows, names)
        try:
            reply = function(cell)
        except Empty:
            return [(0, [])], None
        return cell._narrowings, None if reply is None else read(reply, cell, dimension)

    return call


def _truth(reply: object, cell: Cell, dimension: int) -> bool:
    if not isinstance(reply, bool):
        raise TypeError(f"a contractor calls cell.narrow or raises Empty; it cannot return {reply!r}")
    return reply


def _cut(reply: Any, cell: Cell, dimension: int) -> tuple[int, float | None]:
    key, point = reply if isinstance(reply, tuple) else (reply, None)
    position = cell._position(key)
    if position >= dimension:
        raise ValueError(f"position {position} is a variable of the solver's own, which cannot be split")
    if (
        point is not None
        and position in cell.splittable
        and not cell[position].lo < point < cell[position].hi
    ):
        raise ValueError(f"a splitter cuts at {point}, which is not inside {cell[position]}")
    return position, None if point is None else float(point)
