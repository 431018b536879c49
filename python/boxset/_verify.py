"""`verify`: proves claims again, without a search."""

from __future__ import annotations

import decimal
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._box import Box, Names
from ._errors import ModelError
from ._expression import name_of
from ._model import Bounds, Constants, Problem, Variables, prepare
from ._number import Leaf, Number, finite
from ._options import FLOAT_BITS, bits, not_negative
from ._result import Result

# The version of the JSON result that is read.
_FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification:
    """What `verify` has proven. It is true if every claim was proven. It says nothing of other solutions."""

    reason: str | None = None
    """Why it is not verified."""
    proven: int = 0
    """The number of solutions that were proven."""
    failures: Mapping[int, str] = field(default_factory=dict)
    """For a result: the position of each "solution" box that was not proven, and why."""
    box: Box | None = None
    """For a point: the solution that was proven, near or not."""
    distance: float | None = None
    """For a point: a bound on its distance from that solution, in each variable."""

    def __bool__(self) -> bool:
        return self.reason is None

    def __repr__(self) -> str:
        if self.reason is not None:
            return f"Not verified: {self.reason}."
        if self.distance is not None:
            bound = decimal.Context(2, decimal.ROUND_CEILING).create_decimal_from_float(self.distance)
            return f"Verified: a solution lies within {bound:g} of the point.\n{self.box}"
        return f"Verified: {self.proven:,} solution {'box' if self.proven == 1 else 'boxes'}, proven again."


def verify(
    problem: Problem,
    result: Result | str | os.PathLike[str] | None = None,
    *,
    near: Mapping[Any, Number] | Iterable[Number] | None = None,
    within: Number | None = None,
    variables: Variables | None = None,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    precision: int | None = None,
) -> Verification:
    """Proves a result's "solution" boxes again, or that a solution lies near an approximate one.

    Args:
        result: a `Result`, its JSON, or a file with that.
        near: a value for each variable: `{x: 1.41, y: 0.5}`, or in their order, as from SciPy's `fsolve`.
        within: how far is near, in each variable. By default a tenth of its value, or of 1.
        precision: the bits of the proofs. By default those of the result.

    The other arguments are those of `solve`.
    """
    model, _ = prepare(problem, variables, bounds, constants)
    if model.names() != model.all_names():
        raise ModelError("an answer leaves out universal and existential variables, so it cannot be verified")
    if near is not None and result is None:
        return _approach(model, near, within, bits(FLOAT_BITS if precision is None else precision))
    if result is not None and near is None and within is None:
        return _confirm(model, _stored(result), precision)
    raise TypeError("`verify` takes either a result, or `near` and perhaps `within`")


def _stored(result: Result | str | os.PathLike[str]) -> Any:
    if isinstance(result, Result):
        return json.loads(result.to_json())
    if isinstance(result, str) and result.lstrip().startswith("{"):
        return json.loads(result)
    if not isinstance(result, (str, os.PathLike)):
        raise TypeError(f"expected a result, not {type(result).__name__}; a point is given as `near=`")
    with open(result, "rb") as file:
        return json.load(file)


def _confirm(model: _native.Model, stored: Any, precision: int | None) -> Verification:
    names = Names(model.names())
    try:
        if stored["format"] != _FORMAT:
            raise ValueError(f"the result has format {stored['format']}, and this release reads {_FORMAT}")
        fingerprint = model.fingerprint()
        if tuple(stored["variables"]) != names.names or stored.get("fingerprint", fingerprint) != fingerprint:
            return Verification(reason="the result is that of another model")
        claims = {
            position: (
                [[None if lo == "-inf" else lo, None if hi == "inf" else hi] for lo, hi in box["bounds"]],
                [names.position(name) for name in box.get("parameters", ())],
            )
            for position, box in enumerate(stored["boxes"])
            if box["kind"] == "solution"
        }
    except (KeyError, TypeError) as error:
        raise ValueError(f"this is no result of boxset: {error!r}") from None
    precision = bits(stored.get("precision", FLOAT_BITS) if precision is None else precision)
    doubts = _native.confirm(model, list(claims.values()), precision)
    failures = {position: doubt for position, doubt in zip(claims, doubts) if doubt is not None}
    reasons = (f"boxes[{position}] is not proven, as {doubt}" for position, doubt in failures.items())
    return Verification(reason=next(reasons, None), proven=len(claims) - len(failures), failures=failures)


def _approach(
    model: _native.Model, near: Mapping[Any, Number] | Iterable[Number], within: Number | None, precision: int
) -> Verification:
    names = Names(model.names())
    point = _point(near, names.names)
    radius = None if within is None else not_negative(within, "within")
    root = _native.near(model, [str(value) for value in point], radius, precision)
    if isinstance(root, str):
        return Verification(reason=root)
    sides, distance, is_near = root
    reason = None if is_near else f"the solution that Newton's method finds is about {distance:.2g} away"
    return Verification(reason=reason, proven=1, box=Box(sides, names), distance=distance)


def _point(near: Mapping[Any, Number] | Iterable[Number], names: tuple[str, ...]) -> list[Leaf]:
    if isinstance(near, Mapping):
        given = {name_of(key): value for key, value in near.items()}
        values = [given[name] for name in names] if given.keys() == set(names) else []
    else:
        values = list(near)
    if len(values) != len(names):
        raise ValueError(f"`near` needs one value for each of {', '.join(names)}")
    return [finite(value, f"the value of `{name}`") for name, value in zip(names, values)]
