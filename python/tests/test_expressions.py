"""Operators, numbers, variables, and the ways in which Python could lose a constraint."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import boxset
import mpmath
import numpy as np
import pytest
import sympy
from conftest import assert_roots, solve


def test_the_first_use():
    x, y = boxset.var("x", -9, 9), boxset.var("y")
    result = boxset.solve([x**2 + y**2 == 25, x - y == 1])
    assert len(result.solutions) == 2
    assert (-3, -4) in result.solutions[0] and (4, 3) in result.solutions[1]


def test_operators_on_both_sides(x):
    assert_roots(solve(1 - x == 2 / (4 + 0 * x)), 0.5)
    assert_roots(solve(8 == 2**x), 3)
    assert_roots(solve([abs(-x) == 2, 1 < +x]), 2)
    assert_roots(solve([x**2 - 4, x != 2]), -2)


@pytest.mark.parametrize(
    "name",
    "sqrt exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc gamma lgamma "
    "floor ceil".split(),
)
def test_a_function_is_that_of_math(name, y):
    at = 1.75 if name == "acosh" else 0.75
    function, value = getattr(boxset, name), getattr(math, name)(at)
    assert_roots(solve(y == function(at)), value)
    assert function(boxset.Interval(at)).mid == pytest.approx(value)


def test_the_other_functions(y):
    for expression, value in [
        (boxset.cbrt(-8), -2),
        (boxset.sign(-3), -1),
        (boxset.atan2(1, -1), 0.75 * math.pi),
        (boxset.hypot(3, 4), 5),
        (boxset.minimum(3, 4), 3),
        (boxset.maximum(3, 4), 4),
        (boxset.besselj(1, 2), mpmath.besselj(1, 2)),
        (boxset.bessely(-2, 2), mpmath.bessely(-2, 2)),
        (boxset.polygamma(1, 2), mpmath.psi(1, 2)),
    ]:
        assert_roots(solve(y == expression), float(value))
    with pytest.raises(boxset.ModelError, match="order"):
        boxset.besselj(1001, y)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, Fraction(1, 10)),
        (1e23, Fraction(10**23)),
        (Fraction(1, 3), Fraction(1, 3)),
        (Decimal("0.1000000000000000000000001"), Fraction(10**24 + 1, 10**25)),
        (2**64 + 1, Fraction(2**64 + 1)),
        (Fraction(2**3000 + 1, 2**3000), Fraction(2**3000 + 1, 2**3000)),
        (Fraction(3**1258, 7), Fraction(3**1258, 7)),
        (7**6000, Fraction(7**6000)),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.25), Fraction(1, 4)),
        (np.int8(-7), Fraction(-7)),
        (np.uint64(2**64 - 1), Fraction(2**64 - 1)),
        (sympy.Float(0.1), Fraction(1, 10)),
        (sympy.Float("0.1", 40), Fraction(1, 10)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (mpmath.mpf(0.1), Fraction(1, 10)),
        (mpmath.fadd(-1, 2**-80, exact=True), Fraction(1, 2**80) - 1),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_a_number_means(given, meant):
    x = boxset.var("x")
    assert boxset.Interval(given).exact == (meant, meant)
    assert boxset.Model(x == given).to_text() == boxset.Model(x == meant).to_text()


def test_a_tenth_is_exact(x):
    assert_roots(solve([x == 0.1, 10 * x == 1]), 0.1)
    assert_roots(solve([x == Fraction(0.1), 10 * x == 1]))
    assert_roots(solve([x == 0.1 + 0 * x + 0.2, 10 * x == 3]), 0.3)


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        (math.nan, ValueError),
        (math.inf, ValueError),
        (Decimal("NaN"), ValueError),
        (True, TypeError),
        (np.True_, TypeError),
        (complex(0, math.nan), ValueError),
        ("1", TypeError),
        (None, TypeError),
    ],
)
def test_what_is_no_number(x, bad, error):
    with pytest.raises(error):
        x + bad
    with pytest.raises(error):
        solve(x == bad)


def test_a_number_past_the_limit(x):
    with pytest.raises(boxset.ModelError, match="limit"):
        solve(x == Decimal("1e999999999"))
    with pytest.raises(ValueError, match="600 digits"):
        x + Fraction(1, 3**2000)


def test_no_constraint_is_dropped(x, y):
    for mistake in [
        lambda: bool(x == y),
        lambda: 0 < x < 1,
        lambda: x == y == 1,
        lambda: x >= 0 and y >= 0,
        lambda: not x >= 0,
        lambda: x in [y],
        lambda: max(x, y),
        lambda: any([x == 1]),
        lambda: np.array([x, y]) == np.array([1, 2]),
    ]:
        with pytest.raises(TypeError, match="neither true nor false"):
            mistake()
    for decided in [True, False, np.float64(1) == 1, sympy.Symbol("s") ** 2 == 2]:
        with pytest.raises(TypeError, match="already decided"):
            solve([x == 1, decided])
    with pytest.raises(TypeError, match="bind tighter"):
        x <= 1 & y <= 2
    with pytest.raises(TypeError, match="dict"):
        solve({x: 1})
    with pytest.raises(TypeError, match=r"boxset\.sin"):
        math.sin(x)
    with pytest.raises(TypeError, match=r"x\*\*2"):
        x ^ 2


def test_formulas(x):
    cubic = x**3 == x
    assert_roots(solve([cubic, (x < -0.5) | (x > 0.5)]), -1, 1)
    assert_roots(solve([cubic, ~x.between(-0.5, 2)]), -1)
    assert_roots(solve(cubic & boxset.at_least(2, [x > -2, x > 0.5, x > 7])), 1)
    assert_roots(solve(boxset.any_of([x == 2, boxset.all_of([cubic, x > 0.5])])), 1, 2)
    assert_roots(solve([cubic, boxset.any_of([])]))
    assert_roots(solve([cubic, boxset.all_of([])]), -1, 0, 1)


def test_integer_and_existential_variables(x):
    n = boxset.var("n", 0, 9, integer=True)
    assert_roots(solve([n**2 <= 5, x == n / 2], variables=[n, x]), (0, 0), (1, 0.5), (2, 1))
    k = boxset.var("k", 1, 2, integer=True, existential=True)
    result = solve(x == 3 * k)
    assert result.variables == ("x",) and [box.mid for box in result.boxes] == [(3,), (6,)]


def test_derivatives_and_pi():
    t = boxset.var("t", 0, 2 * boxset.pi)
    assert_roots(solve(boxset.sin(t).diff(t) == 0), math.pi / 2, 3 * math.pi / 2)


def test_an_interval_is_an_uncertain_constant(x):
    (box,) = solve([x**2 == boxset.Interval(4, 4.0401), x >= 0]).boxes
    assert boxset.Interval(2, 2.01) in box[x] and box[x].width < 0.02


def test_variables_come_as_they_were_made(x, y):
    problem = [y == 2, x == 1]
    assert solve(problem).variables == ("x", "y")
    assert_roots(solve(problem, variables=["y", x]), (2, 1))
    with pytest.raises(boxset.ModelError, match="`y` is not among"):
        solve(problem, variables=[x])
    assert {x: 1, y: 2}[y] == 2 and len({x, y, x}) == 2


def test_mistakes_in_a_model(x):
    with pytest.raises(boxset.ModelError, match="two different variables are named `x`"):
        solve(x + boxset.var("x") == 1)
    with pytest.raises(boxset.ModelError, match="no variable"):
        solve([])
    with pytest.raises(boxset.ModelError, match="from 2 to 1"):
        boxset.var("z", 2, 1)
    with pytest.raises(boxset.ModelError, match="constant"):
        solve(boxset.var("z", 0, x) == x)
    with pytest.raises(boxset.ModelError, match="no variable `z`"):
        solve(x == 1, bounds={"z": (0, 1)})


def test_bounds_come_on_top_of_a_domain(x):
    assert_roots(solve(x * (x + 1) * (x - 10), bounds={x: (-0.5, 20)}), 0)


def test_constants(x, y):
    a = boxset.var("a")
    model = boxset.Model([x**2 == a, x >= 0], constants={a: 4})
    assert model.variables == ("x",)
    for value, root in [(9, 3), (0.25, 0.5), (boxset.pi, math.sqrt(math.pi)), (Fraction(1, 9), 1 / 3)]:
        assert_roots(solve(model, constants={a: value}), root)
    assert_roots(solve(model), 2)
    assert_roots(solve(pickle.loads(pickle.dumps(model)), constants={"a": 1}), 1)
    assert_roots(solve(x == y, constants={y: 5}), 5)
    assert_roots(solve(x == y - 10, constants={y: 10}))
    assert_roots(solve(boxset.var("z", 0, a) ** 2 == 1, constants={a: 2}), 1)
    with pytest.raises(TypeError, match="only `constants`"):
        solve(model, bounds={x: (0, 1)})


def test_numpy():
    v = np.array(boxset.vars("v", 2, -2, 2))
    matrix = np.array([[2.0, 1.0], [1.0, 3.0]])
    assert_roots(solve(matrix @ v - np.array([3, 4])), (1, 1))
    assert_roots(solve(np.sinh(v) - np.array([0.5, 1])), (math.asinh(0.5), math.asinh(1)))
    assert_roots(
        solve([np.linalg.norm(v) == 1, np.arctan2(v[1], v[0]) == 0.5]), (math.cos(0.5), math.sin(0.5))
    )
    assert_roots(solve([np.float64(2) * v[0] == 1, np.int64(1) == np.exp(v[1])]), (0.5, 0))
    assert_roots(solve([v[0] * np.array([1, 2]) == np.array([v[1], 1])[0]]), (0, 0))
    assert_roots(solve(boxset.erf(v) - boxset.erf(np.array([0.5, 1]))), (0.5, 1))
    assert_roots(solve([v**2 - 1, np.floor(v[:1]) + 1, np.ceil(v[1:]) - 1]), (-1, 1))
    assert_roots(solve([v**2 - 1, np.less_equal(v, 0, dtype=object)]), (-1, -1))


def test_deep_and_shared_expressions(x):
    total = sum(x * k for k in range(100_000))
    assert repr(total).endswith("x*99998 + x*99999")
    assert boxset.Model(total == 1).variables == ("x",)
    del total
    assert_roots(solve(sum(x for _ in range(10_000)) == 5000), 0.5)
    doubled = x
    for _ in range(200):
        doubled = doubled + doubled
    assert len(repr(doubled)) < 3000
    either = x == 0
    for k in range(1, 5000):
        either = either | (x == k)
    assert boxset.Model(either).variables == ("x",)
    for _ in range(5000):
        either = ~(either & (x >= 0))
    with pytest.raises(boxset.ModelError, match="nested"):
        solve(either)


def test_an_expression_prints_as_python(x, y):
    assert (
        repr(-((x - (y - 1)) ** 2) / (2 * boxset.pi) <= Fraction(1, 3)) == "-(x - (y - 1))**2/(2*pi) <= 1/3"
    )
    assert repr(~(x < 1) | (boxset.besselj(1, y) == (-2) ** x)) == "~(x < 1) | (besselj(1, y) == (-2)**x)"


def test_declarations_that_would_be_misread():
    for domain in (boxset.Interval(0, 1), (0, 1)):
        with pytest.raises(TypeError, match="two arguments"):
            boxset.var("x", domain)
    for arguments in [("x y", 2, 9), ("x,y", 2), ("x", -9, 9)]:
        with pytest.raises(ValueError, match="one name and a count"):
            boxset.vars(*arguments)


def test_a_remainder_has_the_sign_of_its_divisor():
    n = boxset.var("n", -15, 15, integer=True)
    assert_roots(solve(n % 7 == 3), -11, -4, 3, 10)
    assert_roots(solve(boxset.mod(n, -7) == -4), -11, -4, 3, 10)
    assert_roots(solve(n // 3 == -2), -6, -5, -4)
    assert_roots(solve([17 % n == 2, 17 // n > 1]), 3, 5)


def test_equations_in_strings_are_sent_to_the_model_language():
    with pytest.raises(TypeError, match="one str"):
        solve(["x + y = 2", "x = y"])


def test_a_range_is_proven_not_to_be_empty():
    with pytest.raises(boxset.ModelError, match="lower end above"):
        solve(boxset.var("z", boxset.pi, math.pi) >= 0)
    with pytest.raises(boxset.ModelError, match="empty"):
        solve(
            "constants c = 3; variables x; constraints x = c; end", constants={"c": "[pi, 3.141592653589793]"}
        )
    with pytest.raises(ValueError, match="no real number"):
        boxset.Interval(Fraction(1, 3), 1 / 3)
    assert_roots(solve(boxset.var("z", boxset.pi, boxset.pi) >= 0), math.pi)


def test_a_formula_that_doubles_at_each_level(x, y):
    formula = x >= 0
    for _ in range(60):
        formula = (formula & (y <= 1)) | (~formula & (y >= 2))
    with pytest.raises(boxset.ModelError):
        solve(formula)
    repeated = x == 1
    for _ in range(60):
        repeated = repeated | repeated
    assert boxset.Model(repeated).variables == ("x",)


def test_a_table_is_interpolated_as_numpy_does():
    x, xp, fp = boxset.var("x", -9, 9), np.array([0, 1, 2.5, 4]), [1, 3, -0.1, 2]
    roots = solve(boxset.interp(x, xp, fp) == 1.5).solutions.midpoints()[:, 0]
    assert len(roots) == 3 and np.interp(roots, xp, fp) == pytest.approx(1.5)
    assert -0.1 in boxset.optimize(minimize=boxset.interp(x, xp, fp)).objective
    assert solve([x == 7, boxset.interp(x, xp, fp) == 2]).is_proven
    for columns in ([0, 0], [1, 2]), ([0, 1], [1]):
        with pytest.raises(boxset.ModelError, match="interp"):
            boxset.interp(x, *columns)
