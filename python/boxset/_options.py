"""Checks the settings of a search, for `src/options.rs`."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

from . import _native
from ._box import Box, Names, _Sides
from ._cell import Contractor, Splitter, as_contractor, as_splitter
from ._errors import ModelError
from ._expression import name_of
from ._number import Number, exact, finite

Consistency: TypeAlias = Literal["box-set", "hull", "union"]
Contraction: TypeAlias = Literal["auto", "hull", "shave"]
Splitting: TypeAlias = Literal["natural", "bisect"]
Bisector: TypeAlias = Literal["smear", "largest", "round-robin"]
Contractors: TypeAlias = "Contraction | Contractor | Sequence[Contraction | Contractor]"
Method: TypeAlias = Literal[
    "algebra", "homotopy", "charts", "multistart", "witness", "signs", "covering", "squares", "bound"
]
Methods: TypeAlias = 'Literal["auto", "none"] | Method | Iterable[Method]'
Tolerance: TypeAlias = "Number | Mapping[Any, Number]"

FLOAT_BITS = 53
# The library's `Bits::MAX`, and the decimal digits that fit in it.
_MAX_BITS = 1 << 18
_MAX_DIGITS = 75_000
_MAX_THREADS = 1024
# The bytes of the unit of `max_memory`.
_MEGABYTE = 10**6


class Options:
    """The settings of one search. The defaults are class attributes, which makes a new instance cheap."""

    consistency: str | None = None
    proves = False
    goal: tuple[str | None, str | None, bool, str | None] | None = None
    tolerance: str | None = None
    tolerances: Sequence[tuple[str, str]] = ()
    max_width: float | None = None
    precision = FLOAT_BITS
    digits: int | None = None
    timeout: float | None = None
    threads: int | None = None
    max_nodes: int | None = None
    max_solutions: int | None = None
    max_boxes: int | None = None
    max_memory: int | None = None
    methods: Sequence[str] | None = None
    on_solution: Callable[[_Sides], object] | None = None
    contractors: Sequence[object] = ("auto",)
    splitter: object = "natural"
    bisector = "smear"
    required: Sequence[object] = ()
    progress: Callable[..., object] | None = None
    certificate: str | None = None

    def set_limits(
        self, timeout: float | None, max_nodes: int | None, max_solutions: int | None, max_boxes: int | None
    ) -> None:
        if timeout is not None and timeout != math.inf:
            self.timeout = float(exact(not_negative(timeout, "timeout")))
        if max_nodes is not None:
            self.max_nodes = count(max_nodes, "max_nodes", 0)
        if max_solutions is not None:
            self.max_solutions = count(max_solutions, "max_solutions", 1)
        if max_boxes is not None:
            self.max_boxes = count(max_boxes, "max_boxes", 1)

    def set_memory(self, megabytes: int | None) -> None:
        if megabytes is not None:
            self.max_memory = _MEGABYTE * count(megabytes, "max_memory", 1, 10**12)

    def set_methods(self, methods: Methods) -> None:
        names = [methods] if isinstance(methods, str) else list(methods)
        if names != ["auto"]:
            self.methods = [] if names == ["none"] else [choice(name, Method, "methods") for name in names]

    def set_callback(self, model: _native.Model, on_solution: Callable[[Box], object] | None) -> None:
        if on_solution is None:
            return
        if not callable(on_solution):
            raise TypeError(f"`on_solution` is a function of a box, not a {type(on_solution).__name__}")
        names = Names(model.names())
        self.on_solution = lambda sides: on_solution(Box(sides, names))

    def set_tolerance(self, model: _native.Model, tolerance: Tolerance) -> None:
        """A number for all variables, or a dict by variable, in which the key None stands for the others."""
        widths = tolerance if isinstance(tolerance, Mapping) else {None: tolerance}
        if None in widths:
            self.tolerance = not_negative(widths[None], "tolerance")
        self.tolerances = [
            (name_of(key), not_negative(width, "tolerance"))
            for key, width in widths.items()
            if key is not None
        ]
        names = set(model.names()) if self.tolerances else set()
        for name, _ in self.tolerances:
            if name not in names:
                raise ModelError(f"`tolerance` names `{name}`, which is no variable of the result")

    def set_max_width(self, width: Number | None) -> None:
        if width is not None:
            self.max_width = float(exact(not_negative(width, "max_width")))
            if self.max_width == 0:
                raise ValueError("`max_width` must be positive")

    def set_accuracy(
        self, model: _native.Model, tolerance: Tolerance | None, precision: int | None, digits: int | None
    ) -> None:
        if tolerance is not None:
            self.set_tolerance(model, tolerance)
        if precision is not None:
            self.precision = bits(precision)
        if digits is not None:
            self.digits = count(digits, "digits", 1, _MAX_DIGITS)
            _need_mpfr("`digits`")

    def set_strategies(
        self,
        model: _native.Model,
        contractor: Contractors,
        splitter: Splitting | Splitter,
        bisector: Bisector,
        require: Contractor | Sequence[Contractor],
        threads: int | None,
    ) -> None:
        if threads is not None:
            self.threads = count(threads, "threads", 1, _MAX_THREADS)
        if (contractor, splitter, bisector, require) == ("auto", "natural", "smear", ()):
            return
        names = Names(model.all_names())
        steps = [contractor] if isinstance(contractor, str) or callable(contractor) else list(contractor)
        required = [require] if callable(require) else list(require)
        if not steps:
            raise ValueError("`contractor` is an empty list")
        if not all(map(callable, required)):
            raise TypeError("`require` takes functions; a constraint belongs to the problem")
        self.contractors = [
            as_contractor(step, names) if callable(step) else choice(step, Contraction, "contractor")
            for step in steps
        ]
        self.splitter = (
            as_splitter(splitter, names) if callable(splitter) else choice(splitter, Splitting, "splitter")
        )
        self.bisector = choice(bisector, Bisector, "bisector")
        self.required = [as_contractor(function, names) for function in required]
        if any(map(callable, [*steps, splitter, *required])):
            if self.precision > FLOAT_BITS:
                raise ValueError("a function of your own computes in floats: give `digits`, not `precision`")
            # More threads would only wait for the GIL.
            self.threads = self.threads or 1

    def set_certificate(self, path: str | os.PathLike[str], model: _native.Model, source: str | None) -> None:
        """Checks before the search that the certificate can be written."""
        self.certificate = os.fspath(path)
        if self.required:
            raise ValueError("a certificate speaks of the model alone, and knows nothing of `require`")
        if model.names() != model.all_names():
            raise ModelError("a certificate cannot leave out universal or existential variables")
        if source is not None and all(map(os.path.exists, (path, source))) and os.path.samefile(path, source):
            raise ValueError(f"writing {self.certificate} would overwrite the model")
        is_new = not os.path.lexists(path)
        open(path, "ab").close()
        if is_new:
            os.remove(path)


def count(value: int, name: str, least: int, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"`{name}` must be an int, not {type(value).__name__}")
    if not least <= value <= most:
        raise ValueError(f"`{name}` must be from {least} to {most:,}, not {value}")
    return operator.index(value)


def not_negative(value: Number, name: str) -> str:
    number = finite(value, f"`{name}`")
    if str(number).startswith("-"):
        raise ValueError(f"`{name}` must not be negative")
    return str(number)


def if_given(value: Number | None, name: str) -> str | None:
    """As `not_negative`, for an option that may be left out."""
    return None if value is None else not_negative(value, name)


def choice(value: str, names: Any, name: str) -> str:
    if value not in get_args(names):
        raise ValueError(f"`{name}` is one of {', '.join(map(repr, get_args(names)))}, not {value!r}")
    return value


def bits(precision: int) -> int:
    if count(precision, "precision", FLOAT_BITS, _MAX_BITS) > FLOAT_BITS:
        _need_mpfr(f"a precision of {precision} bits")
    return operator.index(precision)


def _need_mpfr(what: str) -> None:
    if not _native.HAS_MPFR:
        raise NotImplementedError(
            f"{what} needs MPFR, which this build leaves out.\n"
            'help: in the source folder, run MATURIN_PEP517_ARGS="--features mpfr" pip install ./python'
        )
