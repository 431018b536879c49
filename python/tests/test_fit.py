"""`fit`, beside NIST's certified values and NumPy's regression."""

import pickle

import boxset
import numpy as np
import pytest
import sympy
from matplotlib import pyplot

# Rat42, of NIST's Statistical Reference Datasets (public domain).
DAYS = [9, 14, 21, 28, 42, 57, 63, 70, 79]
YIELD = [8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08]
X = np.array([0.0, 1.0, 2.0, 3.0, 4.0])
Y = np.array([1.1, 2.9, 5.2, 6.8, 9.3])


def line(x, a, b):
    return a * x + b


def test_the_certified_values_are_found_and_enclosed():
    def growth(t, b1, b2, b3):
        return b1 / (1 + np.exp(b2 - b3 * t))

    fit = boxset.fit(growth, (DAYS, YIELD), bounds={"b2": (0, 10), "b3": (0, 1)}, threads=1)
    certified = {"b1": 72.462237576, "b2": 2.6180768402, "b3": 0.067359200066}
    assert fit.is_proven and fit.parameters == pytest.approx(certified, rel=1e-6)
    assert fit.sum_of_squares.lo <= 8.0565229338 <= fit.sum_of_squares.hi + 1e-10 < 8.0566
    assert all(
        value in fit.ranges[name] and fit.ranges[name].width < 1e-2 * value
        for name, value in certified.items()
    )
    assert fit(DAYS) == pytest.approx(growth(np.array(DAYS), **certified), rel=1e-6)
    assert repr(fit).startswith("Proven best fit.")
    assert pickle.loads(pickle.dumps(fit)).parameters == fit.parameters


class Frame:
    """What `fit` uses of a DataFrame, which is no Mapping."""

    def keys(self):
        return ["x", "height", "w"]

    def __getitem__(self, name):
        return {"x": X, "height": Y, "w": np.array([1, 4, 0, 2, 9])}[name]


def test_each_form_of_model_and_data_gives_the_weighted_regression():
    frame = Frame()
    expected = dict(zip("ab", np.polyfit(X, Y, 1, w=np.sqrt(frame["w"]))))
    records = np.rec.fromarrays([X, Y], names="x,y")
    for fit in [
        boxset.fit(line, (X, Y), weights=frame["w"]),
        boxset.fit(line, frame, weights="w"),
        boxset.fit(line, records, weights=frame["w"]),
        boxset.fit(line(*map(boxset.var, "xab")), frame, y="height", weights="w"),
        boxset.fit(line(*sympy.symbols("x a b")), {"x": X, "y": Y, "note": "abcde"}, weights=frame["w"]),
    ]:
        assert fit.is_proven and fit.parameters == pytest.approx(expected)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_gap_is_relative_in_any_units_and_an_exact_fit_ends(unit):
    fit = boxset.fit(line, (X, unit * Y))
    assert fit.is_proven and fit.sum_of_squares.width <= 1e-6 * fit.sum_of_squares.hi
    assert fit.sum_of_squares.mid == pytest.approx(
        np.polyfit(X, Y, 1, full=True)[1][0] * unit**2, rel=1e-5, abs=0
    )
    exact = boxset.fit(lambda x, a, k: a * boxset.exp(k * x), (X, unit * np.exp(X)), bounds={"k": (-5, 5)})
    assert exact.is_proven and exact["k"] == pytest.approx(1)


def test_error_bounds_give_the_range_of_each_parameter():
    """Through (0, 1) and (2, 5) within 0.5, and so also through (1, 3)."""
    fit = boxset.fit(line, ([0, 1, 2], [1, 3, 5]), errors=0.5)
    assert fit.is_proven and fit.sum_of_squares is None
    for name, (lo, hi) in {"a": (1.5, 2.5), "b": (0.5, 1.5)}.items():
        assert lo - 1e-5 <= fit.ranges[name].lo <= lo and hi <= fit.ranges[name].hi <= hi + 1e-5
    assert "a in [1." in repr(fit) and len(fit.plot().lines) == 4 + 1
    none = boxset.fit(line, ([0, 1, 2], [1, 9, 5]), errors=[0.5, 0.5, 0.5])
    assert (none.conclusion, none.ranges, none.parameters) == ("infeasible", {}, {})
    pyplot.close("all")


def test_a_stopped_fit_claims_nothing():
    fit = boxset.fit(lambda x, a, w: a * boxset.sin(w * x), (X, Y), timeout=0)
    assert not fit.is_proven and fit.sum_of_squares.lo == 0 and repr(fit).startswith("Not proven")


def test_a_plot_has_the_curve_or_the_data_against_the_model():
    curve = boxset.fit(line, (X, Y)).plot().lines[0]
    assert curve.get_ydata() == pytest.approx(np.polyval(np.polyfit(X, Y, 1), curve.get_xdata()))
    assert boxset.fit(lambda u, v, a, b: a * u + b * v, (X, X**2, Y)).plot().get_xlabel() == "model"
    pyplot.close("all")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ((X, [1, 2, np.nan, 4, 5]), {}, "row 2 of `y` must be finite"),
        ((X[1:], Y), {}, "`x` has 4 rows"),
        (([], []), {}, "no rows"),
        ({"x": X, "u": Y, "v": Y}, {}, "say which column is observed"),
        ({"t": X, "y": Y}, {}, "no argument of the model is named as a column"),
        ((X, Y), {"weights": -Y}, "must not be negative"),
        ((X, Y), {"weights": Y, "errors": 1}, "not both"),
        ((X, X, X, Y), {}, "no parameter"),
    ],
)
def test_a_mistake_is_named(data, options, message):
    with pytest.raises((ValueError, TypeError, boxset.ModelError), match=message):
        boxset.fit(line, data, **options)
