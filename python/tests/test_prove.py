"""`prove`: its verdicts, its counterexamples, and each form of a claim."""

import json
import pickle
from fractions import Fraction

import boxset
import pytest
import sympy
from boxset import prove


def test_the_inequality_of_the_means():
    a, b = boxset.var("a", 0), boxset.var("b", 0)
    proof = prove(a + b >= 2 * boxset.sqrt(a * b), timeout=60)
    assert proof and proof.verdict == "proven" and not proof.is_vacuous
    assert (proof.counterexample, proof.values, len(proof.boxes)) == (None, {}, 0)
    assert str(proof) == "Proven."


def test_a_counterexample_is_exact_where_it_is_rational():
    x, y = boxset.var("x"), boxset.var("y")
    proof = prove(x * y <= 1, assuming=[3 * x == 1, y < 5], timeout=60)
    assert not proof and proof.verdict == "refuted" and not proof.is_undefined
    assert proof.values["x"] == Fraction(1, 3) and 3 < proof.values["y"] < 5
    assert Fraction(1, 3) in proof.counterexample[x]
    assert json.loads(proof.to_json())["counterexample"]["values"][0] == "1/3"
    assert pickle.loads(pickle.dumps(proof)).values == proof.values

    irrational = prove(x < 1, assuming=x**2 == 2, timeout=60)
    assert irrational.values == {} and irrational.counterexample.mid == pytest.approx((2**0.5,))


def test_a_verdict_that_may_surprise_says_why():
    x = boxset.var("x", -1, 1)
    assert prove(boxset.sqrt(x) >= 0, timeout=60).is_undefined
    assert prove(x > 5, assuming=x**2 > 2, timeout=60).is_vacuous


def test_an_open_claim_is_not_true():
    x = boxset.var("x", -9, 9)
    proof = prove(x**2 - x + 1 > 0, max_nodes=0)
    assert not proof and (proof.verdict, proof.status) == ("open", "node-limit")
    assert [box.kind for box in proof.boxes] == ["pending"]


def test_each_form_of_a_claim():
    x, r = boxset.var("x", 0, 1), boxset.var("r")
    assert prove([x <= 1, boxset.cos(x) > 0.5], timeout=60)
    assert not prove([x <= 1, boxset.cos(x) > 0.6], timeout=60)
    assert prove(x**2 <= r, constants={r: 1}, timeout=60)
    s = sympy.Symbol("s", real=True)
    assert prove(sympy.cos(s) > 0.5, bounds={s: (0, 1)}, timeout=60)
    text = "variables x in [0,1]; claim cos(x) > 0.5;"
    assert prove(text, timeout=60) and prove(boxset.Model(text), timeout=60)
    with pytest.raises(TypeError, match="own hypotheses"):
        prove(text, assuming=x > 0)
    with pytest.raises(boxset.ModelError, match="no claim"):
        prove("variables x; constraints x = 1; end")


def test_a_proof_has_a_certificate(tmp_path):
    x = boxset.var("x", 0, None)
    path = tmp_path / "proof"
    assert "certificate settles" in repr(prove(boxset.sin(x) <= x, certificate=path))
    assert "\nclaim " in path.read_text()
    with pytest.raises(boxset.ModelError, match="universal"):
        prove("variables x in [0,1]; forall y in [0,1]; claim x*y <= 1;", certificate=path)
    model = tmp_path / "claim.mbx"
    model.write_text("variables x; claim x^2 >= 0;")
    with pytest.raises(ValueError, match="overwrite"):
        prove(model, certificate=model)
