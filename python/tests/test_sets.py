"""Hulls, intervals, branches and ranges, each known in closed form."""

import math
import pickle
from fractions import Fraction

import boxset
import numpy as np
import pytest
from boxset import End, Stretch


def test_the_hull_of_a_disc():
    x, y = boxset.var("x"), boxset.var("y")
    hull = boxset.solve((x - 3) ** 2 + y**2 <= 4, tolerance=0.1).hull
    assert hull.to_numpy().tolist() == [[1, 5], [-2, 2]]
    assert boxset.solve(x**2 < 0).hull is None


def test_the_intervals_of_a_rational_inequality():
    x = boxset.var("x")
    result = boxset.solve((3 * x - 1) / (x + 2) >= 0)
    third = Fraction(1, 3)
    assert pickle.loads(pickle.dumps(result)).intervals == [
        Stretch(End(-math.inf, -math.inf, False), End(-2, -2, False), True),
        Stretch(End(third, third, True), End(math.inf, math.inf, False), True),
    ]
    assert repr(result).startswith("x in (-inf, -2) or [1/3, inf).")


def test_an_s_curve_is_a_line_with_two_folds():
    r, x = boxset.var("r", -1, 1), boxset.var("x", -3, 3)
    result = boxset.solve(x**3 - x == r, [r, x], max_width=0.05)
    (branch,) = result.branches
    assert abs(branch[x] ** 3 - branch[x] - branch[r]).max() < 1e-12
    assert 0 < abs(np.diff(branch[x])).min() and abs(np.diff(branch[x])).max() <= 0.05
    assert sorted(fold[r].mid for fold in branch.folds(r)) == pytest.approx([-2 / 27**0.5, 2 / 27**0.5])
    line, folds = result.plot().lines
    assert (len(line.get_xdata()), len(folds.get_xdata())) == (len(branch[x]), 2)
    with pytest.raises(ValueError, match="max_width"):
        boxset.solve(x == r, max_width=0)


def test_the_range_of_an_expression():
    x, y = boxset.var("x"), boxset.var("y")
    values = boxset.range_of(3 * x + 4 * y, [x**2 + y**2 <= 25])
    assert boxset.Interval(-25, 25) in values and values.width < 50.001
    assert boxset.range_of(x, [x >= 1]).hi == math.inf
    assert boxset.range_of(x, [x >= 1, x <= 0]) is None


def ball():
    x, y, z = boxset.vars("x", 3, -2, 2)
    return boxset.solve(x**2 + y**2 + z**2 <= 1, tolerance=0.2), z


def test_the_shadow_of_a_ball_has_its_inner_boxes_on_top():
    layers = {part.get_label(): part for part in ball()[0].plot(alpha=0.5).collections}
    assert layers["inner"].get_zorder() > layers["unknown"].get_zorder()
    assert [part.get_alpha() for part in layers.values()] == [0.5, 0.5]


def test_a_slice_of_a_ball_is_a_disc():
    result, z = ball()
    disc = result.boxes.at({z: 0.8})
    assert (0.59, 0, 0.8) in disc and (0, 0, 0) not in disc.of_kind("unknown")
    assert 0.6 <= abs(disc.to_numpy()[:, :2]).max() < 0.9


def test_a_frame_has_the_names():
    x, y = boxset.var("x"), boxset.var("y")
    frame = boxset.solve([x**2 == 4, y == x + 1]).to_pandas()
    assert frame["kind"].tolist() == ["solution", "solution"]
    assert (frame["x", "lo"].tolist(), frame["y", "hi"].tolist()) == ([-2, 2], [-1, 3])
    assert len(boxset.solve(x**2 < 0).to_pandas()) == 0
