"""The exceptions, but for `Interrupted`, which holds a result."""

from __future__ import annotations

# The characters shown on each side of a mistake: a generated model can be one enormous line.
_REACH = 60


class ModelError(ValueError):
    """A model has a mistake, or uses something that boxset lacks."""


class ParseError(ModelError):
    """A model's text cannot be read. It prints with the line at fault, and the advice.

    `path` is None for a text. `line` and `column` count from 1; they and `text`, the line itself, are None
    if the mistake has no place.
    """

    def __init__(
        self,
        message: str,
        advice: str | None = None,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
        text: str | None = None,
    ) -> None:
        super().__init__(message, advice, path, line, column, text)
        self.message = message
        self.advice = advice
        self.path = path
        self.line = line
        self.column = column
        self.text = text

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line, self.column) if part is not None)
        lines = [f"{place}: {self.message}" if place else self.message]
        if self.text is not None and self.column is not None:
            start = max(self.column - 1 - _REACH, 0)
            shown = self.text[start : self.column + _REACH]
            lines.append("    " + "".join(c if c.isprintable() else " " for c in shown))
            lines.append("    " + " " * (self.column - 1 - start) + "^")
        if self.advice:
            lines.append(f"help: {self.advice}")
        return "\n".join(lines)


class Empty(Exception):
    """Raised in a contractor or a splitter: the cell holds no solution."""
