"""How far a search has come."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a `progress` function gets, about five times a second."""

    explored: float
    """The share of the search tree that is done, from 0 to 1, if each split divided it evenly."""
    nodes: int
    """The boxes that were contracted."""
    solutions: int
    """The boxes that are proven to hold a solution."""
    objective: tuple[float, float] | None
    """For an optimum: its bounds so far, rounded to the nearest floats."""

    def __str__(self) -> str:
        if self.objective is None:
            found = f"{self.solutions:,} {'solution' if self.solutions == 1 else 'solutions'}"
        else:
            found = "optimum in [{:.6e}, {:.6e}]".format(*self.objective)
        return f"{math.floor(1000 * self.explored) / 10}% explored, {found}, {self.nodes:,} nodes"


class Line:
    """One line of standard error, rewritten in place. Unless forced, only in a terminal or a notebook."""

    __slots__ = ("is_forced", "width")

    def __init__(self, is_forced: bool) -> None:
        self.is_forced = is_forced
        self.width = 0

    def __call__(self, progress: Progress) -> None:
        is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
        if sys.stderr is not None and (self.is_forced or is_terminal or "ipykernel" in sys.modules):
            self.width = max(self.width, len(str(progress)))
            print(f"\r{progress!s:{self.width}}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.width:
            # The two extra blanks cover the ^C that a terminal echoes.
            print("\r" + " " * (self.width + 2) + "\r", end="", file=sys.stderr, flush=True)
