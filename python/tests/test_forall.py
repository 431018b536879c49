"""Universal variables. Each expected value is from a closed form."""

import pickle

import boxset
import pytest
from boxset import var


def test_a_set_of_robust_gains():
    k, m = var("k", 0, 10), var("m", 1, 4, universal=True)
    constraint = k**2 >= 4 * m
    for problem in (constraint, pickle.loads(pickle.dumps(constraint))):
        result = boxset.solve(problem, tolerance=0.01)
        assert result.variables == ("k",) and 6 in result.volume and result.volume.width < 0.1
    assert 8 in boxset.solve(constraint, bounds={m: (0, 1)}, tolerance=0.01).volume
    assert "forall m in [1, 4]" in boxset.Model(constraint).to_text()


def test_an_objective_means_its_worst_case():
    (a, b), t = boxset.vars("c", 2), var("t", 0, 1, universal=True)
    optimum = boxset.optimize(minimize=abs(a * t + b - t**2))
    assert optimum.conclusion == "optimal" and 0.125 in optimum.objective


def test_quantifiers_bind_as_they_were_made():
    x, early = var("x", 0, 2), var("early", -2, 2, existential=True)
    a, late = var("a", 0, 1, universal=True), var("late", -2, 2, existential=True)
    for b, length in [(early, 1.5), (late, 2)]:
        for order in (None, [x], [b, x, a], [a, b, x]):
            volume = boxset.solve(abs(b - a) <= x, order, tolerance=0.02).volume
            assert length in volume and volume.width < 0.1
    assert boxset.prove(abs(late - a) <= 0.1, timeout=60)
    assert boxset.prove(abs(early - a) <= 0.1, timeout=60).verdict == "refuted"


def test_universal_integers():
    n, (a, b) = var("n", 2, 10, integer=True), boxset.vars("f", 2, 2, 5, integer=True, universal=True)
    assert [box.mid for box in boxset.solve(a * b != n).boxes] == [(2,), (3,), (5,), (7,)]


def test_what_has_no_meaning_is_refused():
    with pytest.raises(ValueError, match="not both"):
        var("x", universal=True, existential=True)
    with pytest.raises(boxset.ModelError, match="cannot narrow `t`"):
        boxset.solve("variables x; forall t in [0,1]; constraints x >= t; end", bounds={"t": (0, 0.5)})
