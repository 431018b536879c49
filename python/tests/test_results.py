"""Results, boxes and intervals."""

import json
import math
import operator
import pickle
import random
from fractions import Fraction

import boxset
import mpmath
import numpy as np
import pytest
from boxset import Interval
from conftest import needs_mpfr, solve
from matplotlib import pyplot


def test_a_terminal_gets_the_table(x, y):
    assert repr(solve([x**2 == 2, y == 3])).splitlines() == [
        "2 solutions, all proven.",
        "",
        "#  kind      x                   y",
        "1  solution  -1.414213562373095  3",
        "2  solution  1.414213562373095   3",
    ]
    assert repr(solve(x**2 == -1)) == "No solution, proven."


def test_a_name_stays_text():
    name = "<script>$\\x$\x1b"
    result = solve(boxset.var(name) == 1)
    page = result._repr_html_()
    assert "<th>&lt;script&gt;" in page and "<script" not in page and "<td>solution</td>" in page
    assert "\x1b" not in repr(result) + repr(result.boxes)
    assert json.loads(result.to_json())["variables"] == [name]
    solve(boxset.var("$\\x$") == 1).plot().figure.canvas.draw()
    pyplot.close("all")


def test_bounds_in_each_form(x, y):
    result = solve([x**2 == 2, y == 3])
    box = result.solutions[1]
    lo, hi = box[x].exact
    assert lo**2 < 2 < hi**2 and (lo, hi) == (box["x"].lo, box[0].hi) == box[x].to_mpmath()
    printed = [Fraction(end) for end in repr(box[x]).strip("[]").split(",")]
    assert printed[0] <= lo and hi <= printed[1]
    assert isinstance(box[x].to_mpmath()[0], mpmath.mpf)
    assert result.boxes.to_numpy().shape == (2, 2, 2) and box.to_numpy().tolist() == [[lo, hi], [3, 3]]
    np.testing.assert_allclose(result.solutions.midpoints(), [[-(2**0.5), 3], [2**0.5, 3]])
    assert result.boxes.of_kind("inner").to_numpy().shape == (0, 2, 2)
    assert f"{box[x]:.3f}" == "[1.414, 1.415]" and box in result.boxes and box != result.boxes[0]
    assert (math.sqrt(2), 3) in result.boxes and (0, 3) not in result.boxes
    for mistake in (bool, list):
        with pytest.raises(TypeError, match="`solutions`"):
            mistake(result)
    with pytest.raises(KeyError, match="`z`"):
        box["z"]
    with pytest.raises(ValueError, match="solutions"):
        result.boxes.of_kind("solutions")


@needs_mpfr
def test_an_interval_shows_all_its_digits(x):
    root = solve(x**2 == 2, digits=60).solutions[1][x]
    digits = str(math.isqrt(2 * 10**80))[1:]
    assert f"{root:.40f}" == f"[1.{digits}, 1.{int(digits) + 1}]"
    assert root.mid == math.sqrt(2) and 0 < root.width < 1e-59


def test_an_interval_is_formatted_from_its_exact_ends():
    assert f"{Interval(0.1, 0.3):.2f}" == "[0.10, 0.30]"
    assert f"{Interval(Fraction(-1, 3)):.18f}" == "[-0.333333333333333334, -0.333333333333333333]"
    assert f"{Interval(0, math.inf):.1f}" == "[0.0, inf]"
    assert (Interval(0.1).mid, Interval(0.1).width) == (0.1, 0)
    assert Interval(-1e308, 1e308).width == Interval(0, 10**400).width == math.inf


def test_an_interval_is_no_number_unless_it_is_one_integer():
    n = boxset.var("n", 0, 99, integer=True)
    assert int(solve(n**2 == 49).solutions[0][n]) == 7 and int(Interval(10**30 + 1)) == 10**30 + 1
    for other in (Interval(1, 2), Interval(0.5)):
        with pytest.raises(ValueError, match="one integer"):
            int(other)
    with pytest.raises(TypeError, match="`mid`"):
        math.sin(Interval(1))


def test_a_wrong_way_into_a_result_names_the_right_one(x):
    result = solve(x == 1)
    with pytest.raises(TypeError, match=r"solutions\[0\]"):
        result[x]
    for key in (x + 1, np.array([x, x])):
        with pytest.raises(TypeError, match="one variable"):
            result.solutions[0][key]
    with pytest.raises(AttributeError, match="`best`"):
        _ = boxset.optimize(minimize=x**2, timeout=60).solutions


def test_what_is_said_of_a_box(x, y):
    assert solve(x**4 - 4 * x**2 + 4).solutions[0].is_singular
    result = solve(boxset.cos(x**3) == 1, bounds={x: (1, 2)})
    (box,) = result.boxes
    assert (box.kind, box.cause) == ("unknown", "singular") and not result.is_proven
    assert "`digits" in str(result)
    assert solve(y == x / 2).solutions[0].parameters in [("x",), ("y",)]


def test_a_region(x, y):
    result = solve((abs(x) - 2) ** 2 + y**2 <= 1, tolerance=0.1)
    assert 2 * math.pi in result.volume and result.tolerance == Fraction(1, 10)
    left, right = result.components
    assert len(left) + len(right) == len(result.boxes) and all(box[x].hi < 0 for box in left)
    assert solve(x == 1).volume is None


def test_a_pickle_has_everything(x):
    for result in [solve(x**2 <= 2, tolerance=0.1), boxset.optimize(minimize=x**2 + 1, timeout=60)]:
        copy = pickle.loads(pickle.dumps(result))
        assert (repr(copy), repr(copy.boxes), copy.to_json()) == (
            repr(result),
            repr(result.boxes),
            result.to_json(),
        )
        assert (copy.volume, copy.status, copy.is_proven) == (result.volume, result.status, result.is_proven)


def test_plots(x, y):
    ax = solve([x**2 + y**2 == 25, x - y == 1]).plot(y, x)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "x")
    np.testing.assert_allclose(ax.collections[0].get_offsets(), [[-4, -3], [3, 4]])
    region = solve(x**2 + y**2 <= 1, tolerance=0.2)
    inner = region.plot().collections[0]
    assert inner.get_label() == "inner" and len(inner.get_paths()) == len(region.boxes.of_kind("inner"))
    assert solve(boxset.var("z") >= 1).plot().get_xlim()[1] < 9
    assert not solve(x**2 == -1).plot().collections
    assert boxset.optimize(minimize=x**2, timeout=60).plot().collections[-1].get_label() == "feasible"
    pyplot.close("all")


def test_interval_arithmetic_holds_the_exact_result():
    dice = random.Random(1)
    for _ in range(300):
        a, b = (Fraction(dice.randint(1, 999) * dice.choice([-1, 1]), dice.randint(1, 999)) for _ in "ab")
        for op in (operator.add, operator.sub, operator.mul, operator.truediv):
            for result in (op(Interval(a), Interval(b)), op(a, Interval(b)), op(Interval(a), b)):
                assert op(a, b) in result and result.width < 1e-9
        assert a**-3 in Interval(a) ** -3


def test_intervals_as_sets():
    a = Interval(-1, 2)
    assert (a**2, abs(a), -a, a & Interval(1, 5), a | Interval(5)) == (
        Interval(0, 4),
        Interval(0, 2),
        Interval(-2, 1),
        Interval(1, 2),
        Interval(-1, 5),
    )
    nothing = a & Interval(3)
    assert nothing.is_empty and not nothing and nothing | a == a and repr(nothing + 1) == "[empty]"
    assert boxset.sqrt(Interval(-2, -1)).is_empty and np.sqrt(Interval(4, 9)) == Interval(2, 3)
    assert Interval(2).extended_div(a) == [Interval(-math.inf, -2), Interval(1, math.inf)]
    assert Interval(0).extended_div(Interval(0)) == [Interval(-math.inf, math.inf)]
    tenth = Interval(0.1)
    assert Fraction(tenth.lo) < Fraction(1, 10) < Fraction(tenth.hi) and 0.1 in tenth
    for ends in [(2, 1), (math.inf,), (math.nan, 1), (Fraction(1, 10) + Fraction(1, 10**30), 0.1)]:
        with pytest.raises(ValueError):
            Interval(*ends)
