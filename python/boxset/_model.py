"""A problem in any of its forms, as a model for the solver."""

from __future__ import annotations

import errno
import operator
import os
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, TypeAlias

from . import _native, _sympy
from ._errors import ModelError
from ._expression import (
    Constraint,
    Expr,
    Term,
    Variable,
    _Node,
    all_of,
    constraint,
    ends,
    name_of,
    node,
    part_names,
    rectangle,
    var,
    variable,
)
from ._interval import Interval
from ._number import finite, is_complex, is_infinite, is_sympy

# SymPy has no type annotations, so `Any` stands for its objects.
Problem: TypeAlias = "Model | str | os.PathLike[str] | Constraint | Expr | Iterable[Any] | Any"
Variables: TypeAlias = "Iterable[Variable | Any] | Variable | Any"
Bounds: TypeAlias = "Mapping[Any, Sequence[Term | None] | Interval]"
Constants: TypeAlias = "Mapping[Any, Term | str]"

_RANK = operator.attrgetter("_rank")


class Model:
    """A problem that is read and compiled once, to be solved many times: `solve(model, constants={r: 2})`.

    Args:
        problem: a constraint, or nested lists or arrays of them, boxset's or SymPy's, where an expression
            stands for the equation that it is zero; or a model's text; or the path of a model file. A `str`
            is a text if it has a semicolon or several lines.
        minimize, maximize: the objective, unless the text has it. Only `optimize` heeds it.
        variables: all the variables, in the order of the result. Without it they come as they were made,
            and then SymPy's symbols by name.
        bounds: `{x: (lo, hi)}`, on top of a variable's own.
        constants: `{a: 2}`, which makes a variable a constant, or sets a constant of a text.
        complex: makes each SymPy symbol that is not declared real a complex unknown.
    """

    __slots__ = ("_constants", "_native", "_path", "_source")

    def __init__(
        self,
        problem: Problem = (),
        *,
        minimize: Term | None = None,
        maximize: Term | None = None,
        variables: Variables | None = None,
        bounds: Bounds | None = None,
        constants: Constants | None = None,
        complex: bool = False,
    ) -> None:
        self._source: _Text | _Expressions
        self._constants = {name_of(key): value for key, value in constants.items()} if constants else {}
        if isinstance(problem, (str, os.PathLike)):
            if not (minimize is None and maximize is None and variables is None) or complex:
                raise TypeError("a model's text has its own variables and its own objective")
            self._source = _Text(problem, bounds or {})
            self._path = self._source.path
        else:
            with _sympy.reading(complex):
                self._source = _Expressions(problem, _objective(minimize, maximize), variables, bounds)
            self._path = None
        self._native = self._source.build(self._constants)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names, in the order of a result's boxes."""
        return tuple(self._native.names())

    def to_text(self) -> str:
        """The model as a text for the command line, with exact constants."""
        return self._native.text()

    def _with(self, constants: Constants) -> _native.Model:
        """The model with other values of its constants. If those are numbers, it is not compiled again."""
        values = {name_of(key): value for key, value in constants.items()}
        if isinstance(self._source, _Expressions):
            updated = self._native.with_constants([(name, node(value)) for name, value in values.items()])
            if updated is not None:
                return updated
        return self._source.build(self._constants | values)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._source, self._constants, self._path)

    def __repr__(self) -> str:
        names = self.variables
        return f"<boxset.Model of {', '.join(names) if len(names) <= 10 else f'{len(names)} variables'}>"


def _restored(source: _Text | _Expressions, constants: dict[str, Any], path: str | None) -> Model:
    model = Model.__new__(Model)
    model._source, model._constants, model._path = source, constants, path
    model._native = source.build(constants)
    return model


def prepare(
    problem: Problem,
    variables: Variables | None,
    bounds: Bounds | None,
    constants: Constants | None,
    minimize: Term | None = None,
    maximize: Term | None = None,
    complex: bool = False,
) -> tuple[_native.Model, str | None]:
    """The model of a call's arguments, and the file that it was read from."""
    if not isinstance(problem, Model):
        model = Model(
            problem,
            minimize=minimize,
            maximize=maximize,
            variables=variables,
            bounds=bounds,
            constants=constants,
            complex=complex,
        )
        return model._native, model._path
    if not (variables is None and bounds is None and minimize is None and maximize is None) or complex:
        raise TypeError(
            "a Model has its variables, bounds and objective already; only `constants` can change"
        )
    return (problem._with(constants) if constants else problem._native), problem._path


def prepare_claim(
    claim: Problem,
    assuming: Problem | None,
    variables: Variables | None,
    bounds: Bounds | None,
    constants: Constants | None,
) -> tuple[_native.Model, str | None]:
    """The model of the arguments of `prove`, and its file if it has one."""
    if isinstance(claim, (Model, str, os.PathLike)):
        if assuming is not None:
            raise TypeError("a model's text has its own hypotheses: its constraints")
        model, path = prepare(claim, variables, bounds, constants)
        if not model.has_claim():
            raise ModelError("the model has no claim.\nhelp: add one after the variables: `claim x^2 >= 0;`")
        return model, path
    parts: list[Constraint] = []
    _gather(claim, parts)
    source = _Expressions(() if assuming is None else assuming, None, variables, bounds, all_of(parts))
    return source.build({name_of(key): value for key, value in (constants or {}).items()}), None


def _objective(minimize: Term | None, maximize: Term | None) -> tuple[_Node, bool] | None:
    if minimize is not None and maximize is not None:
        raise TypeError("give `minimize` or `maximize`, not both")
    if maximize is not None:
        return node(maximize), True
    return None if minimize is None else (node(minimize), False)


def _ranges(bounds: Bounds) -> dict[str, tuple[_Node, _Node]]:
    if not isinstance(bounds, Mapping):
        raise TypeError(f"`bounds` is a dict such as {{x: (0, 1)}}, not a {type(bounds).__name__}")
    ranges: dict[str, tuple[_Node, _Node]] = {}
    for key, value in bounds.items():
        pair = value.exact if isinstance(value, Interval) else value
        if not isinstance(pair, Sized) or len(pair) != 2:
            raise ValueError(f"the bounds of `{name_of(key)}` must be a pair (lo, hi), not {value!r}")
        name = name_of(key)
        ranges |= rectangle(name, *pair) if any(map(is_complex, pair)) else {name: ends(*pair)}
    return ranges


class _Text:
    """A model that is given as a text or a file."""

    def __init__(self, source: str | os.PathLike[str], bounds: Bounds) -> None:
        self.path: str | None = None
        if isinstance(source, str) and (";" in source or "\n" in source):
            self.content = source.encode()
        else:
            self.path = os.fspath(source)
            self.content = _read(self.path, may_be_text=isinstance(source, str))
        self.bounds = [Constraint("between", (var(name), *pair)) for name, pair in _ranges(bounds).items()]

    def build(self, constants: dict[str, Any]) -> _native.Model:
        values = [(name, _written(name, value)) for name, value in constants.items()]
        return _native.Model.parse(self.content, self.path, values, self.bounds)


def _read(path: str, may_be_text: bool) -> bytes:
    if may_be_text and "=" in path and not os.path.exists(path):
        advice = "No such file. A model's text is like 'variables x; constraints x^2 = 2; end'"
        raise FileNotFoundError(errno.ENOENT, advice, path)
    with open(path, "rb") as file:
        return file.read(_native.Model.MAX_FILE_BYTES + 1)


def _written(name: str, value: Any) -> str:
    if is_complex(value):
        return f"{_written(name, value.real)} + {_written(name, value.imag)}*1i"
    if isinstance(value, Interval):
        return f"[{', '.join(_written(name, end) for end in value.exact)}]"
    return value if isinstance(value, str) else str(finite(value, f"the constant `{name}`"))


class _Expressions:
    """A model that was built with operators, or with SymPy."""

    __slots__ = ("bounds", "claim", "constraints", "objective", "order", "variables")

    def __init__(
        self,
        problem: object,
        objective: tuple[_Node, bool] | None,
        order: Variables | None,
        bounds: Bounds | None,
        claim: Constraint | None = None,
    ) -> None:
        self.claim = claim
        self.constraints: list[Constraint] = []
        _gather(problem, self.constraints)
        self.objective = objective
        self.order: list[str] | None = None
        self.bounds: dict[str, tuple[_Node, _Node]] = {}

        roots: list[Any] = self.constraints.copy()
        if objective is not None:
            roots.append(objective[0])
        if claim is not None:
            roots.append(claim)
        if order is not None:
            order = list(order) if isinstance(order, Iterable) and not isinstance(order, str) else [order]
            self.order = [name_of(key) for key in order]
            roots += [variable(key) for key in order if not isinstance(key, str)]
        if bounds is not None:
            self.bounds = _ranges(bounds)
            roots += [variable(key) for key in bounds if not isinstance(key, str)]

        self.variables: dict[str, Variable] = {}
        for x in _native.variables(roots):
            first = self.variables.setdefault(x._name, x)
            if first is not x and (x._symbol is None or first._symbol != x._symbol):
                raise ModelError(
                    f"two different variables are named `{x._name}`.\n"
                    "help: make each variable once, and build every constraint from that one"
                )
        if self.order is not None:
            self.order = [part for name in self.order for part in self.parts(name)]
        for name in (*self.bounds, *(self.order or ())):
            if len(self.parts(name)) > 1:
                raise ModelError(
                    f"`{name}` is complex: its bounds are two corners, such as (-1 - 1j, 1 + 1j)"
                )
            if name not in self.variables:
                raise ModelError(f"the model has no variable `{name}`")

    def parts(self, name: str) -> tuple[str, ...]:
        """The two variables of a complex unknown. Any other name stands for itself."""
        if name in self.variables or part_names(name)[0] not in self.variables:
            return (name,)
        return tuple(part for part in part_names(name) if part in self.variables)

    def build(self, given: dict[str, Any]) -> _native.Model:
        constants = {
            part: value if part == name else Expr(part[:2], (node(value),))
            for name, value in given.items()
            for part in self.parts(name)
        }
        constraints = self.constraints.copy()
        values = []
        for name, value in constants.items():
            values.append((name, node(value)))
            constraints += self.conditions_of_constant(name)
        declarations = []
        unknowns = self.ordered(constants)
        for x in unknowns:
            lo, hi = self.domain(x)
            declarations.append((x._name, lo, hi, x._is_integer, x._quantifier))
            constraints += x._conditions
            if x._is_integer and x._quantifier:
                constraints.append(x.is_integer())
        has_complex_symbols = any(x._symbol is not None and not x._symbol.is_real for x in unknowns)
        # The pickle of an earlier release has no claim.
        claim = getattr(self, "claim", None)
        return _native.Model.build(
            values, declarations, constraints, self.objective, claim, has_complex_symbols
        )

    def conditions_of_constant(self, name: str) -> list[Constraint]:
        """The constraints that keep a constant within the domain of the variable that it replaces."""
        x = self.variables.get(name)
        if x is None:
            in_domains = _native.variables([end for x in self.variables.values() for end in self.domain(x)])
            if all(x._name != name for x in in_domains):
                raise ModelError(f"the model has no variable `{name}`")
            return []
        conditions = list(x._conditions)
        lo, hi = self.domain(x)
        if not (is_infinite(lo) and is_infinite(hi)):
            conditions.append(Constraint("between", (x, lo, hi)))
        if x._is_integer:
            conditions.append(x.is_integer())
        return conditions

    def ordered(self, constants: dict[str, Any]) -> list[Variable]:
        unknowns = sorted(self.variables.values(), key=_RANK)
        if self.order is not None:
            listed = {*self.order, *constants}
            others = [x for x in unknowns if x._name not in listed]
            for x in others:
                if not x._quantifier:
                    raise ModelError(
                        f"`{x._name}` is not among `variables`: list it, or set it in `constants`"
                    )
            unknowns = [self.variables[name] for name in self.order] + others
            if any(x._quantifier == "forall" for x in unknowns):
                # The order of the quantifiers is part of the meaning, and `variables` does not change it.
                bound = sorted((x for x in unknowns if x._quantifier), key=_RANK)
                unknowns = [x for x in unknowns if not x._quantifier] + bound
        return [x for x in unknowns if x._name not in constants] if constants else unknowns

    def domain(self, x: Variable) -> tuple[_Node, _Node]:
        if x._name not in self.bounds:
            return x._lo, x._hi
        lo, hi = self.bounds[x._name]
        return _tighter("maximum", x._lo, lo), _tighter("minimum", x._hi, hi)


def _tighter(op: str, own: _Node, other: _Node) -> _Node:
    return own if is_infinite(other) else other if is_infinite(own) else Expr(op, (own, other))


def _gather(item: Any, constraints: list[Constraint]) -> None:
    if not (isinstance(item, (list, tuple)) or _is_collection(item)):
        constraints.append(constraint(item))
        return
    for part in item:
        if isinstance(part, Constraint):
            constraints.append(part)
        else:
            _gather(part, constraints)


def _is_collection(item: object) -> bool:
    """Whether its items are constraints. A mapping is no collection here, since its values would be lost."""
    if is_sympy(item):
        return _sympy.is_collection(item)
    return isinstance(item, Iterable) and not isinstance(item, (str, bytes, Mapping))
