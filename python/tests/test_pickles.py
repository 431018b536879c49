"""Pickles and copies, of any depth and from any release."""

import copy
import pathlib
import pickle

import boxset
import pytest
import sympy
from conftest import assert_roots, solve

COPIERS = pytest.mark.parametrize(
    "copied", [lambda value: pickle.loads(pickle.dumps(value)), copy.deepcopy], ids=["pickle", "deepcopy"]
)


@COPIERS
def test_a_deep_expression(copied, x):
    total = sum(x * k for k in range(20_000))
    assert repr(copied(total)).endswith("x*19998 + x*19999")
    # 1 + 2 + ... + 2000 = 2001000
    model = boxset.Model(sum(x * k for k in range(2001)) == 2001000)
    assert copied(model).to_text() == model.to_text()
    assert_roots(solve(copied(model)), 1)


@COPIERS
def test_a_deep_formula(copied, x):
    either = x == 0
    for k in range(1, 2000):
        either = either | (x == k)
    assert boxset.Model(copied(either)).to_text() == boxset.Model(either).to_text()


@COPIERS
def test_what_is_shared_is_written_once(copied, x):
    doubled = x
    for _ in range(500):
        doubled = doubled + doubled
    assert len(pickle.dumps(copied(doubled))) < 20_000


@COPIERS
def test_variables_and_uncertain_constants_keep_their_identity(copied, x, y):
    shifted = x + boxset.Interval(1, 2)
    problem = [shifted == y, shifted - y + x == 3]
    new_x, new_problem = copied((x, problem))
    assert new_x is not x
    # The constant cancels only if both constraints have the same one.
    assert boxset.Model(new_problem, bounds={new_x: (-9, 9)}).to_text().count("[1, 2]") == 1


@COPIERS
def test_a_symbol_keeps_its_assumptions(copied):
    s = sympy.Symbol("s", positive=True)
    assert_roots(solve(copied(boxset.Model(s**3 - s))), 1)


def test_the_pickles_of_a_release_still_load():
    """Release 8a8aa17 wrote them, for x and y from -9 to 9."""
    stored = pickle.loads((pathlib.Path(__file__).parent / "released.pickle").read_bytes())
    assert repr(stored["constraints"]) == "[x**2 + y**2 == 25, (x - y == 1) & ~(x < -5)]"
    assert_roots(solve(stored["constraints"], variables=stored["variables"]), (-3, -4), (4, 3))
    assert_roots(solve(stored["model"], constants={"y": 3}), -4, 4)
    assert_roots(solve(stored["text"]), 2)
    assert_roots(stored["result"], (-3, -4), (4, 3))
    assert stored["result"].tolerances == {}
    assert boxset.verify(stored["constraints"], stored["result"])
    assert "2 solutions" in str(stored["interrupted"]) and isinstance(
        stored["interrupted"], boxset.Interrupted
    )
    assert 1 in stored["optimum"].objective and stored["interval"] == boxset.Interval(0.1, 2)
    assert stored["verification"].proven == 1
