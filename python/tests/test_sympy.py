"""SymPy's expressions keep their meaning, or are refused."""

import math

import boxset
import pytest
import sympy as sp
from conftest import assert_roots, solve

x, y = sp.symbols("x y")


def test_relations_and_expressions():
    result = solve([sp.Eq(x**2 + y**2, 25), x - y - 1])
    assert_roots(result, (-3, -4), (4, 3))
    assert 4 in result.solutions[1][x]
    assert_roots(solve([x**3 - x, x > -1, sp.Ne(x, 1)]), 0)
    assert_roots(solve(sp.sin(x), bounds={x: (1, 2 * sp.pi + 1)}), math.pi, 2 * math.pi)


@pytest.mark.parametrize(
    "term",
    [
        *(f(x) for f in [sp.sec, sp.csc, sp.cot, sp.sech, sp.csch, sp.coth, sp.factorial, sp.loggamma]),
        *(f(-3 * x) for f in [sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.erf, sp.Heaviside]),
        sp.log(x, 3, evaluate=False),
        sp.Mod(-5 * x, 2),
        sp.Min(x, 1, x**2),
        sp.Max(x, -x, 2 * x),
        sp.atan2(x, -x - 1),
        sp.besselj(2, x) + sp.bessely(0, x) + sp.digamma(x),
        x ** sp.Rational(-1, 3) + sp.E * sp.GoldenRatio - sp.EulerGamma,
        sp.real_root(x, 3).subs(x, -x),
        sp.Piecewise((1, x < 0), (2 + sp.Piecewise((x, x < 1), (0, True)) ** 2, x < 2), (3, True)),
    ],
    ids=str,
)
def test_a_value_is_sympys(term):
    real = sp.Symbol("x", real=True)
    term = term.subs(x, real)
    value = float(term.subs(real, sp.Rational(3, 4)))
    assert_roots(solve(sp.Eq(y, term), constants={real: 0.75}), value)


def test_a_root_is_the_principal_one():
    assert_roots(solve(x ** sp.Rational(1, 3) + 2))
    real = sp.Symbol("r", real=True)
    assert_roots(solve(sp.real_root(real, 3) + 2, bounds={real: (-20, 20)}), -8)


def test_piecewise_takes_the_first_branch_that_holds():
    f = sp.Piecewise((sp.log(-x), x < 0), (x - 1, x < 2), (x - 1.5, x < 3), (x - 4, x < 5))
    assert_roots(solve(f), -1, 1, 4)
    with pytest.raises(boxset.ModelError, match="Piecewise"):
        boxset.optimize(minimize=f)
    with pytest.raises(boxset.ModelError, match="too many"):
        solve(sum(sp.Piecewise((k, x < k), (x, True)) for k in range(1, 20)))


def test_logic():
    cubic = x**3 - x
    assert_roots(solve([cubic, sp.Or(x < -0.5, sp.And(x > 0.5, x < 2))]), -1, 1)
    assert_roots(solve([cubic, sp.Not(sp.And(x > -0.5, x < 2))]), -1)
    assert_roots(solve([cubic, sp.Implies(x > -0.5, x > 0.5)]), -1, 1)
    assert_roots(solve([cubic, sp.ITE(x > -0.5, x < 0.5, x < -2)]), 0)
    assert_roots(solve([cubic, sp.Interval(0.5, sp.oo).as_relational(x)]), 1)


@pytest.mark.parametrize(
    ("assumptions", "roots"),
    [
        ({"real": True}, [-2, 0, 0.5, 3]),
        ({"positive": True}, [0.5, 3]),
        ({"negative": True}, [-2]),
        ({"nonnegative": True}, [0, 0.5, 3]),
        ({"nonzero": True}, [-2, 0.5, 3]),
        ({"integer": True}, [-2, 0, 3]),
        ({"even": True}, [-2, 0]),
        ({"odd": True, "positive": True}, [3]),
    ],
    ids=str,
)
def test_assumptions_are_kept(assumptions, roots):
    s = sp.Symbol("s", **assumptions)
    assert_roots(solve(sp.expand((s + 2) * s * (2 * s - 1) * (s - 3)), bounds={s: (-9, 9)}), *roots)


@pytest.mark.parametrize("assumption", ["prime", "rational", "irrational", "imaginary"])
def test_other_assumptions_are_refused(assumption):
    with pytest.raises(boxset.ModelError, match=f"{assumption}=True"):
        solve(sp.Symbol("s", **{assumption: True}) ** 2 - 4)


def test_what_is_refused():
    for term in [x + sp.I, x + sp.oo, sp.zeta(x), sp.Function("f")(x), sp.re(sp.gamma(x))]:
        with pytest.raises(boxset.ModelError):
            solve(term)
    with pytest.raises(boxset.ModelError, match="doit"):
        solve(sp.Derivative(x**2, x))
    with pytest.raises(boxset.ModelError, match="two different"):
        solve(x + sp.Symbol("x", positive=True))
    for decided in [sp.Eq(x, x), sp.Eq(sp.Symbol("r", real=True) ** 2, -1), x - x]:
        with pytest.raises(TypeError, match="reduced"):
            solve([y - 1, decided])


def test_matrices_polynomials_and_indices():
    v = sp.Matrix([x, y])
    assert_roots(solve(sp.Eq(sp.Matrix([[2, 1], [1, 3]]) * v, sp.Matrix([3, 4]))), (1, 1))
    assert_roots(solve(v - sp.Matrix([1, 2])), (1, 2))
    assert_roots(solve(sp.Poly(x**2 - 1)), -1, 1)
    assert_roots(solve(sp.groebner([x**2 - 1, y - x])), (-1, -1), (1, 1))
    a = sp.IndexedBase("a")
    assert solve([a[10] - 1, a[2] - 2]).variables == ("a[2]", "a[10]")
    assert_roots(solve(sp.MatrixSymbol("M", 2, 1) - sp.Matrix([1, 2])), (1, 2))


def test_both_kinds_together():
    z = boxset.var("z")
    result = solve([z == 2 * x, sp.pi - z == 0, sp.Eq(y, 1) & (z > 0)])
    assert result.variables == ("z", "x", "y")
    assert_roots(result, (math.pi, math.pi / 2, 1))


def test_an_optimum():
    optimum = boxset.optimize([x**2 + y**2 <= 25], maximize=3 * x + 4 * y, timeout=60)
    assert optimum.conclusion == "optimal" and 25 in optimum.objective


def test_the_variables_may_follow_the_equations():
    a, beta = sp.symbols("a beta")
    assert_roots(boxset.solve([a - 1, beta - 2], [beta, a], timeout=60), (2, 1))
    for alone in (beta, "beta"):
        assert_roots(boxset.solve(beta - 2, alone, timeout=60), 2)


def test_a_logarithm_with_a_base():
    assert_roots(solve(sp.Eq(sp.log(x, 2, evaluate=False), 3)), 8)
    assert_roots(solve(sp.Eq(sp.log(81, x, evaluate=False), 4), bounds={x: (2, 9)}), 3)


def test_a_modulus_is_refused():
    for problem in [
        sp.Poly(x**2 + 1, modulus=5),
        sp.Poly(x**2 + y, x, domain=sp.GF(5)[y]),
        sp.Poly(x**2 + 1, x, domain=sp.polys.agca.extensions.FiniteExtension(sp.Poly(y**2 + 1))),
        sp.groebner([x**2 + 1, y - x], modulus=5),
    ]:
        with pytest.raises(boxset.ModelError, match="modulus"):
            solve(problem)
    assert_roots(solve(sp.Poly(x - sp.sqrt(2), x, extension=True)), math.sqrt(2))
    assert_roots(solve([sp.Poly(x * y - 1.5, x), sp.Poly(x / y - sp.Rational(3, 2), x), y > 0]), (1.5, 1))
    assert_roots(solve(sp.Poly(x - sp.sin(1) - sp.sqrt(2), x)), math.sin(1) + math.sqrt(2))


def test_an_integer_exponent_takes_a_negative_base():
    n = sp.Symbol("n", integer=True)
    assert_roots(solve((-2) ** n - 4, bounds={n: (-9, 9)}), 2)
    assert_roots(solve([(-1) ** sp.floor(x) + 1, (x - 1.5) * (x - 2.5)]), 1.5)
    # The triangular numbers from 0 are 0, 1, 3, 6, 10, 15.
    assert_roots(solve((-1) ** (n * (n + 1) / 2) + 1, bounds={n: (0, 5)}), 1, 2, 5)


def test_a_condition_that_is_not_real_is_neither_true_nor_false():
    # At -4 SymPy cannot compare the root with 1.
    roots = (x + 4) * (4 * x - 1) * (x - 4)
    is_large = sp.sqrt(x) > 1
    assert_roots(solve(sp.Piecewise((x + 9, is_large), (roots, True))), 0.25)
    assert_roots(solve(sp.Piecewise((roots, x < 0), (x + 9, is_large), (roots, True))), -4, 0.25)
    assert_roots(solve([roots, sp.Not(sp.And(is_large, x < 9))]), 0.25)
    assert_roots(solve([roots, sp.Implies(is_large, x > 9)]), 0.25)
    assert_roots(solve([roots, sp.ITE(is_large, x > 9, x < 1)]), 0.25)
    assert_roots(solve([roots, sp.Implies(x > 0, is_large)]), -4, 4)


def test_the_opposite_of_each_relation():
    cubic = x**3 - x
    for relation, roots in [(sp.Lt, [0, 1]), (sp.Le, [1]), (sp.Gt, [-1, 0]), (sp.Ge, [-1]), (sp.Ne, [0])]:
        assert_roots(solve([cubic, sp.Implies(relation(x, 0), x > 5)]), *roots)
    assert_roots(solve([cubic, sp.Implies(sp.Eq(sp.Matrix([x]), sp.Matrix([0])), x > 5)]), -1, 1)
    assert_roots(solve([cubic, sp.Not(sp.Interval(0.5, sp.oo).as_relational(x))]), -1, 0)


def test_real_symbols_are_advised_only_where_they_help():
    real = sp.Symbol("r", real=True)
    with pytest.raises(boxset.ModelError, match="real=True"):
        solve(sp.re(x * y) - 1)
    for term in (sp.re(sp.gamma(real)), sp.re(sp.gamma(x)), sp.conjugate(sp.sqrt(real))):
        with pytest.raises(boxset.ModelError, match="no complex numbers") as caught:
            solve(term - 1)
        assert "real=True" not in str(caught.value)


def test_a_function_of_the_users_is_not_taken_for_its_namesake():
    with pytest.raises(boxset.ModelError, match="no counterpart"):
        solve(sp.Function("sin")(x))


def test_the_headline_says_real_if_a_symbol_may_be_complex():
    real = sp.Symbol("r", real=True)
    assert repr(solve(x**2 + 1)).startswith("No real solution, proven.")
    assert repr(solve(x**4 - 1)).startswith("2 real solutions, all proven.")
    assert repr(solve(real**4 - x, constants={x: 1})).startswith("2 solutions, all proven.")
    assert repr(solve("variables x; constraints x^4 = 1; end")).startswith("2 real solutions, all proven.")
