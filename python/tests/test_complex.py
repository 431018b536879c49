"""Complex unknowns, beside NumPy's roots and mpmath's principal values."""

import pickle

import boxset
import mpmath
import numpy as np
import pytest
import sympy as sp
from boxset import var
from conftest import solve


def assert_roots(result, z, expected):
    found = result.solutions.to_complex(z)
    assert result.is_proven and len(found) == len(expected), result
    assert all(abs(found - root).min() < 1e-9 for root in expected), result


def test_a_polynomial():
    z, coefficients = var("z", complex=True), [1, 2j, 0, -3, 1 + 1j, 5]
    equation = sum(c * z**k for k, c in enumerate(coefficients[::-1]))
    for problem in (equation, pickle.loads(pickle.dumps(equation))):
        assert_roots(solve(problem), z, np.roots(coefficients))
    assert solve(equation, [z]).variables == ("re(z)", "im(z)") and repr(z**2) == "z**2"
    assert "real" not in repr(solve(equation)).splitlines()[0]


def test_a_spectrum_and_its_picture():
    s = var("s", -5 - 20j, 1 + 20j, complex=True)
    result = solve(s + 2 * np.exp(-s))
    assert_roots(result, s, [complex(mpmath.lambertw(-2, k)) for k in range(-3, 3)])
    assert max(box[s.real].lo for box in result.solutions) > 0
    ax = result.plot(s)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("re(s)", "im(s)")
    with pytest.raises(KeyError, match="it is complex"):
        result.solutions[0][s]


FUNCTIONS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh arg"


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_principal_values_on_and_off_the_cuts(name):
    z, w = var("z", complex=True), var("w", complex=True)
    model = boxset.Model(w == getattr(boxset, name)(z), constants={z: 0.5})
    for point in (2, -2, 0.5, -0.5, 2j, -2j, 0.5j, -1.5 + 0.25j, -1.5 - 0.25j, 1.5 - 2j):
        found = solve(model, constants={z: complex(point)}).boxes.to_complex(w)
        assert found == pytest.approx([complex(getattr(mpmath, name)(mpmath.mpc(point)))]), point


def test_conjugates_and_real_unknowns():
    z, w = var("z", complex=True), var("w", 0, 9)
    assert_roots(solve([np.conj(z) == 1 + 2j]), z, [1 - 2j])
    assert_roots(solve([z**2 == -4, z != 2j]), z, [-2j])
    peak = boxset.optimize(maximize=abs(1 / ((1j * w) ** 2 + 1.2j * w + 1)))
    assert peak.objective.mid == pytest.approx(1 / 0.96, rel=1e-5)


def test_from_sympy():
    z, a = sp.symbols("z a")
    r = sp.Symbol("r", real=True)
    assert_roots(solve(z**3 - a, constants={a: 8j}, complex=True), z, np.roots([1, 0, 0, -8j]))
    assert_roots(solve(sp.exp(z) + 1, [z], bounds={z: (-1 - 4j, 1 + 1j)}, complex=True), z, [-np.pi * 1j])
    assert_roots(solve([z - sp.sqrt(r) - sp.I, r + 4], complex=True), z, [3j])
    assert_roots(
        solve([sp.Eq(sp.conjugate(z), z**2), sp.im(z) > 0.5], complex=True), z, [(-1 + 3**0.5 * 1j) / 2]
    )
    with pytest.raises(boxset.ModelError, match="complex=True"):
        solve(z - sp.I)


def test_from_a_text():
    text = "constants c = 1; variables complex z; constraints z^2 = c; end"
    assert_roots(solve(text, constants={"c": -2j}, bounds={"z": (-9j, 9 + 9j)}), "z", [1 - 1j])


def test_what_has_no_meaning_is_refused():
    z = var("z", complex=True)
    for problem in (z <= 1, z.between(0, 1), z.is_integer(), boxset.gamma(z), boxset.maximum(z, 1)):
        with pytest.raises(boxset.ModelError, match="complex"):
            solve(problem)
    with pytest.raises(boxset.ModelError, match="two corners"):
        solve(z**2 + 1, bounds={z: (0, 1)})
    with pytest.raises(TypeError, match="complex=True"):
        var("z", -1j, 1j)
