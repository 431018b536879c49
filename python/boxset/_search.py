"""`solve`, `optimize`, `prove` and `filter`."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

from . import _native
from ._box import Box, Names
from ._cell import Contractor, Splitter
from ._errors import ModelError
from ._expression import Term
from ._model import Bounds, Constants, Problem, Variables, prepare, prepare_claim
from ._number import Number
from ._options import (
    Bisector,
    Consistency,
    Contractors,
    Methods,
    Options,
    Splitting,
    Tolerance,
    choice,
    if_given,
    not_negative,
)
from ._progress import Line, Progress
from ._result import Interrupted, Optimum, Proof, Result

_R = TypeVar("_R", bound=Result)


def solve(
    problem: Problem,
    variables: Variables | None = None,
    *,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    complex: bool = False,
    tolerance: Tolerance | None = None,
    max_width: Number | None = None,
    relax_equations: Number | None = None,
    digits: int | None = None,
    precision: int | None = None,
    timeout: float | None = None,
    max_nodes: int | None = None,
    max_solutions: int | None = None,
    max_boxes: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    methods: Methods = "auto",
    on_solution: Callable[[Box], object] | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    contractor: Contractors = "auto",
    splitter: Splitting | Splitter = "natural",
    bisector: Bisector = "smear",
    require: Contractor | Sequence[Contractor] = (),
) -> Result:
    """Covers every solution with boxes, and proves what it can.

    Args:
        problem: constraints, boxset's or SymPy's; a model's text; a file; or a `Model`. An expression stands
            for the equation that it is zero.
        variables: all the variables, in the order of the result: `solve(equations, [x, y])`.
        bounds: `{x: (lo, hi)}`, on top of a variable's own.
        constants: `{a: 2}`, which makes a variable a constant, or sets a constant of a text.
        complex: makes each SymPy symbol that is not declared real a complex unknown.
        tolerance: no box is cut below this width. It is 1e-8, or for a curve or a region one that finishes.
            `{x: 1e-3, None: 0.1}` gives one to a variable, and one to the others.
            A region that has none is refined further, for as long as `timeout` allows.
        max_width: no proven piece of a curve or a surface is wider than this.
        relax_equations: replaces each equation `e == 0` by `abs(e) <= relax_equations`, for rounded data.
        digits: gives each solution to so many digits. It needs a build with MPFR.
        precision: searches with so many bits. More than 53 need a build with MPFR.
        timeout, max_nodes, max_solutions, max_boxes: stop the search. The boxes still cover every solution.
        max_memory: stops the search when its open boxes take this many megabytes. By default 2,000.
        methods: those that look at the whole problem: "auto" for all, "none", or a list of "witness", "algebra",
            "signs", "covering", "squares", "homotopy", "charts", "bound" and "multistart". No other option
            switches one on or off.
        on_solution: a function that gets the `Box` of each solution as it is proven, on one of the search's threads.
            An exception in it stops the search, and is raised.
        threads: by default all cores, or one with a function of your own.
        progress: whether to show a line of progress, as it does in a terminal or a notebook; or a function.
        certificate: the file to write a proof to, for `boxset-check`.
        contractor: "auto", "hull" (HC4 alone), "shave", a function that narrows a `Cell`, or a list of these.
        splitter: "natural" (at gaps first), "bisect", or a function that picks a variable of a `Cell`. Where
            that returns None, the solver's own splitter decides.
        bisector: how the solver picks a variable to bisect.
        require: constraints that are no expressions. Each is a function that narrows a `Cell`, and returns
            True if it holds on all of it.

    Raises:
        ModelError: if the model has a mistake; `ParseError` if that is in its text.
        Interrupted: on Ctrl-C, with the boxes so far.
    """
    model, source = prepare(problem, variables, bounds, constants, complex=complex)
    if relax_equations is not None:
        if certificate is not None:
            raise ValueError("a certificate speaks of the model as it is written, not of `relax_equations`")
        model = model.relaxed(not_negative(relax_equations, "relax_equations"))
    options = Options()
    options.set_accuracy(model, tolerance, precision, digits)
    options.set_max_width(max_width)
    options.set_limits(timeout, max_nodes, max_solutions, max_boxes)
    options.set_memory(max_memory)
    options.set_methods(methods)
    options.set_callback(model, on_solution)
    options.set_strategies(model, contractor, splitter, bisector, require, threads)
    if certificate is not None:
        options.set_certificate(certificate, model, source)
    return _run(Result, model, options, progress)


def optimize(
    problem: Problem = (),
    *,
    minimize: Term | None = None,
    maximize: Term | None = None,
    gap: Number | None = None,
    relative_gap: Number | None = None,
    all_optimizers: bool = False,
    relax_equations: Number | None = None,
    variables: Variables | None = None,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    tolerance: Tolerance | None = None,
    digits: int | None = None,
    precision: int | None = None,
    timeout: float | None = None,
    max_nodes: int | None = None,
    max_boxes: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    methods: Methods = "auto",
    on_solution: Callable[[Box], object] | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    contractor: Contractors = "auto",
    splitter: Splitting | Splitter = "natural",
    bisector: Bisector = "smear",
    require: Contractor | Sequence[Contractor] = (),
) -> Optimum:
    """Finds a global optimum, with both bounds proven: `optimize([x + y <= 1], minimize=x * y)`.

    Args:
        problem: the constraints, if there are any; or a text, a file or a `Model` with its objective.
        minimize, maximize: the objective.
        gap: the search ends when `hi - lo <= gap * max(1, abs(best value))`. By default it is 1e-6, and the
            search then goes on towards a relative 1e-6 for a bounded effort.
        relative_gap: the search ends only when `hi - lo <= relative_gap * abs(best value)`, in any units.
        all_optimizers: whether the boxes are to cover every global optimiser.
        relax_equations: replaces each equation `e == 0` by `abs(e) <= relax_equations`.

    The other arguments, and the exceptions, are those of `solve`.
    """
    model, source = prepare(problem, variables, bounds, constants, minimize, maximize)
    if model.sense() is None:
        raise ModelError("the model has no objective.\nhelp: write optimize(constraints, minimize=f)")
    options = Options()
    slack = if_given(relax_equations, "relax_equations")
    # Refining the optimum to more digits needs a cover of all the optimisers.
    wants_all = bool(all_optimizers) or digits is not None
    options.goal = if_given(gap, "gap"), if_given(relative_gap, "relative_gap"), wants_all, slack
    options.set_accuracy(model, tolerance, precision, digits)
    options.set_limits(timeout, max_nodes, None, max_boxes)
    options.set_memory(max_memory)
    options.set_methods(methods)
    options.set_callback(model, on_solution)
    options.set_strategies(model, contractor, splitter, bisector, require, threads)
    if certificate is not None:
        options.set_certificate(certificate, model, source)
    return _run(Optimum, model, options, progress)


def prove(
    claim: Problem,
    *,
    assuming: Problem | None = None,
    variables: Variables | None = None,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    tolerance: Tolerance | None = None,
    precision: int | None = None,
    timeout: float | None = None,
    max_nodes: int | None = None,
    max_boxes: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    methods: Methods = "auto",
    contractor: Contractors = "auto",
    splitter: Splitting | Splitter = "natural",
    bisector: Bisector = "smear",
    require: Contractor | Sequence[Contractor] = (),
    certificate: str | os.PathLike[str] | None = None,
) -> Proof:
    """Proves a claim for all values of its variables, or finds a counterexample. The result is true only if proven.

    Args:
        claim: a constraint, or a list of them, boxset's or SymPy's; or a text, a file or a `Model` with its `claim`.
            It fails wherever it is undefined.
        assuming: the hypotheses, as constraints.
        tolerance: no box is cut below this width. By default it is next to nothing.

    The other arguments, and the exceptions, are those of `solve`.
    """
    model, source = prepare_claim(claim, assuming, variables, bounds, constants)
    options = Options()
    options.proves = True
    options.set_accuracy(model, tolerance, precision, None)
    options.set_limits(timeout, max_nodes, None, max_boxes)
    options.set_memory(max_memory)
    options.set_methods(methods)
    options.set_strategies(model, contractor, splitter, bisector, require, threads)
    if certificate is not None:
        options.set_certificate(certificate, model, source)
    return _run(Proof, model, options, False)


def filter(
    problem: Problem,
    *,
    consistency: Consistency = "box-set",
    variables: Variables | None = None,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    tolerance: Tolerance | None = None,
    precision: int | None = None,
    timeout: float | None = None,
    max_nodes: int | None = None,
    max_boxes: int | None = None,
) -> Result:
    """Narrows the domains without bisecting. The boxes cover every solution, and nothing is proven of them.

    Args:
        consistency: "box-set" for the maximal arc-consistent boxes; "hull" for one box, by HC4;
            "union" for one box with its `pieces`.

    The other arguments, and the exceptions, are those of `solve`.
    """
    model, _ = prepare(problem, variables, bounds, constants)
    options = Options()
    options.consistency = choice(consistency, Consistency, "consistency")
    options.set_accuracy(model, tolerance, precision, None)
    options.set_limits(timeout, max_nodes, None, max_boxes)
    return _run(Result, model, options, False)


def _run(
    kind: type[_R],
    model: _native.Model,
    options: Options,
    progress: bool | Callable[[Progress], object] | None,
) -> _R:
    line = Line(is_forced=progress is True)
    if progress is not False:
        show = progress if callable(progress) else line
        options.progress = lambda explored, nodes, solutions, objective: show(
            Progress(explored=explored, nodes=nodes, solutions=solutions, objective=objective)
        )
    try:
        answer, error = _native.run(model, options)
    finally:
        line.erase()
    result = kind(answer, Names(model.names()))
    if isinstance(error, KeyboardInterrupt):
        raise Interrupted(result) from None
    if error is not None:
        raise error
    return result
