"""Finds every solution of constraints over the reals, and proves what it can.

>>> import boxset
>>> x, y = boxset.var("x", -9, 9), boxset.var("y")
>>> result = boxset.solve([x**2 + y**2 == 25, x - y == 1])
>>> [box.mid for box in result.solutions]
[(-3.0, -4.0), (4.0, 3.0)]

`solve`, `optimize`, `prove`, `filter` and `verify` take such constraints, SymPy's, a model's text or a file.
A float stands for the decimal that it prints as: `0.1` is one tenth.
"""

from . import _sympy, conformance
from ._box import Box, Boxes
from ._cell import Cell, Row
from ._errors import Empty, ModelError, ParseError
from ._expression import ComplexVariable, Constraint, Expr, Variable, all_of, any_of, at_least, pi, var, vars
from ._fit import Fit, fit
from ._functions import (
    acos,
    acosh,
    arg,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    besselj,
    bessely,
    cbrt,
    ceil,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    floor,
    gamma,
    hypot,
    interp,
    lgamma,
    log,
    log2,
    log10,
    maximum,
    minimum,
    mod,
    polygamma,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from ._interval import Interval
from ._model import Model
from ._native import HAS_MPFR
from ._native import VERSION as __version__
from ._progress import Progress
from ._range import range_of
from ._result import Interrupted, Optimum, Proof, Result
from ._search import filter, optimize, prove, solve
from ._sets import Branch, End, Stretch
from ._verify import Verification, verify

# fmt: off
__all__ = [
    "solve", "optimize", "prove", "filter", "verify",
    "var", "vars", "pi", "all_of", "any_of", "at_least", "Variable", "ComplexVariable", "Expr", "Constraint", "Model",
    "Result", "Optimum", "Proof", "Verification", "Boxes", "Box", "Interval", "Progress",
    "range_of", "Branch", "Stretch", "End",
    "fit", "Fit",
    "Cell", "Row", "Empty", "conformance",
    "ModelError", "ParseError", "Interrupted",
    "HAS_MPFR", "__version__",
    "sqrt", "cbrt", "exp", "log", "log2", "log10",
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "hypot", "arg", "interp",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
    "sign", "floor", "ceil", "mod", "minimum", "maximum",
    "erf", "erfc", "gamma", "lgamma", "polygamma", "besselj", "bessely",
]
# fmt: on

_sympy.install()

# Tracebacks and pickles name a class by its module, which should be the public one.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
