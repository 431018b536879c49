"""Text and files, `optimize`, `filter`, `verify`, and the options."""

import json
import math
import pickle
import subprocess
import sys
from fractions import Fraction

import boxset
import mpmath
import pytest
from boxset import Interval
from conftest import ROOT, assert_roots, needs_mpfr, solve

TEXT = "constants a = 2; variables x in [-9,9]; constraints x^2 = a; end"


def test_text_and_files(tmp_path):
    assert_roots(solve(TEXT), -math.sqrt(2), math.sqrt(2))
    assert_roots(solve("Variables x in [0,9]; Constraints x^2 == 4;"), 2)
    assert_roots(solve(TEXT, constants={"a": 6.25}, bounds={"x": (0, None)}), 2.5)
    assert_roots(solve(boxset.Model(TEXT), constants={"a": "pi^2"}), -math.pi, math.pi)
    assert Interval(2, 2.01) in solve(TEXT, constants={"a": Interval(4, 4.0401)}).boxes[-1]["x"]
    path = tmp_path / "model.mbx"
    path.write_text(TEXT, encoding="utf-16")
    assert len(solve(path).solutions) == len(solve(str(path)).solutions) == 2
    assert solve(ROOT / "fuzz/seeds/nl/root.nl").solutions
    with pytest.raises(FileNotFoundError):
        solve(tmp_path / "missing.mbx")
    with pytest.raises(FileNotFoundError, match="text is like"):
        solve("x^2 = 2")


def test_a_model_reads_back_from_its_text():
    v = boxset.vars("v", 2, 0, 9)
    text = boxset.Model([v[0] ** 2 == 0.25, v[1] == v[0] / 3]).to_text()
    assert_roots(solve(text), (0.5, 0.5 / 3))


def test_an_error_has_the_line_and_the_advice(tmp_path):
    path = tmp_path / "typo.mbx"
    path.write_text("variables speed;\nconstraints speed = 2*sped; end")
    with pytest.raises(boxset.ParseError) as caught:
        solve(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, error.advice) == (2, 23, "did you mean `speed`?")
    first, line, caret, advice = str(error).splitlines()
    assert first.startswith(f"{path}:2:23: ") and advice == "help: did you mean `speed`?"
    assert line[caret.index("^") :] == "sped; end"
    with pytest.raises(boxset.ParseError, match="no such constant"):
        solve(TEXT, constants={"b": 1})


def test_optimize(x, y):
    optimum = boxset.optimize([x**2 + y**2 == 25], maximize=3 * x + 4 * y, timeout=60)
    assert optimum.is_proven and optimum.conclusion == "optimal"
    assert 25 in optimum.objective and optimum.objective.width <= 25e-6
    assert optimum.best.kind == "feasible" and optimum.best.mid == pytest.approx((3, 4), abs=0.01)
    assert str(optimum).startswith("The global maximum lies in [")

    both = boxset.optimize(minimize=(x**2 - 4) ** 2, all_optimizers=True, gap=1e-9, timeout=60)
    assert [-2 in box[x] or 2 in box[x] for box in both.boxes] == [True, True]
    assert -1 in boxset.optimize("variables x in [0,9]; minimize cos(x);", timeout=60).objective

    nothing = boxset.optimize(x**2 <= -1, minimize=x, timeout=60)
    assert (nothing.conclusion, nothing.objective.lo, nothing.best) == ("infeasible", math.inf, None)
    endless = boxset.optimize(minimize=boxset.var("z"), timeout=60)
    assert (endless.conclusion, endless.objective.hi) == ("unbounded", -math.inf)
    assert Fraction(1, 2) in boxset.optimize(x == 1, minimize=x, relax_equations=0.5, timeout=60).objective
    with pytest.raises(boxset.ModelError, match="minimize=f"):
        boxset.optimize(x**2)


def test_filter(x):
    problem = (x**2).between(1, 4)
    assert [box[x] for box in boxset.filter(problem).boxes] == [Interval(-2, -1), Interval(1, 2)]
    assert [box[x] for box in boxset.filter(problem, consistency="hull").boxes] == [Interval(-2, 2)]
    (box,) = boxset.filter(problem, consistency="union").boxes
    assert box.kind == "consistent" and box.pieces(x) == [Interval(-2, -1), Interval(1, 2)]


def test_verify_a_result(x, tmp_path):
    result = solve(x**2 == 2)
    (tmp_path / "result.json").write_text(result.to_json())
    for given in [result, result.to_json(), tmp_path / "result.json"]:
        verdict = boxset.verify(x**2 == 2, given)
        assert verdict and verdict.proven == 2
    assert "another model" in boxset.verify(x**2 == 3, result).reason

    forged = json.loads(result.to_json())
    forged["boxes"][1]["bounds"] = [["1.42", "1.43"]]
    verdict = boxset.verify(x**2 == 2, json.dumps(forged))
    assert not verdict and verdict.failures == {1: "it holds no solution"}
    with pytest.raises(ValueError, match="no result"):
        boxset.verify(x**2 == 2, "{}")


def test_verify_a_point(x, y):
    problem = [x**2 == 2, y == 2 * x]
    for point in [{y: 2.83, "x": 1.41}, [1.41, 2.83]]:
        verdict = boxset.verify(problem, near=point)
        assert verdict and math.sqrt(2) in verdict.box[x]
        assert verdict.distance == pytest.approx(math.sqrt(2) - 1.41)
    assert not boxset.verify(problem, near=[1.41, 2.83], within=1e-3)
    assert not boxset.verify(problem, near=[5, 5])
    assert boxset.verify(x**2 == -1, near=[0.5]).box is None
    with pytest.raises(ValueError, match="each of x, y"):
        boxset.verify(problem, near={x: 1})


def test_limits_leave_a_cover():
    t = boxset.var("t", 1, 1000)
    for options, status in [
        ({"max_nodes": 3}, "node-limit"),
        ({"max_solutions": 2}, "solution-limit"),
        ({"max_boxes": 2}, "solution-limit"),
        ({"timeout": 0}, "time-limit"),
    ]:
        result = solve(boxset.sin(t) == 0, threads=1, **options)
        assert result.status == status and not result.is_proven
        assert f"`{next(iter(options))}`" in str(result)
        assert all(any(k * math.pi in box[t] for box in result.boxes) for k in range(1, 319, 20))


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"timeout": -1}, ValueError),
        ({"timeout": "1"}, TypeError),
        ({"tolerance": math.nan}, ValueError),
        ({"threads": 0}, ValueError),
        ({"max_nodes": 1.5}, TypeError),
        ({"precision": 10}, ValueError),
        ({"digits": 10**9}, ValueError),
        ({"contractor": "newton"}, ValueError),
        ({"contractor": []}, ValueError),
        ({"bisector": "first"}, ValueError),
    ],
    ids=str,
)
def test_a_bad_option_is_named(x, options, error):
    with pytest.raises(error, match=next(iter(options))):
        solve(x == 1, **options)


def test_a_certificate_does_not_overwrite_the_model(tmp_path):
    path = tmp_path / "model.mbx"
    path.write_text(TEXT)
    with pytest.raises(ValueError, match="overwrite"):
        solve(path, certificate=path)
    assert path.read_text() == TEXT
    with pytest.raises(FileNotFoundError):
        solve(path, certificate=tmp_path / "no" / "folder")


@needs_mpfr
def test_digits_and_precision(x):
    result = solve([x**2 == 2, x > 0], digits=5000)
    lo, hi = result.solutions[0][x].exact
    assert lo**2 < 2 < hi**2 and hi - lo < Fraction(1, 10**5000)
    assert "1.41421356237309504880168872420969807856" in repr(result.solutions[0])

    result = solve(boxset.cos(x) == x, precision=200, tolerance=1e-50)
    lo, hi = result.solutions[0][x].to_mpmath()
    with mpmath.workdps(100):
        assert lo < mpmath.findroot(lambda t: mpmath.cos(t) - t, 0.7) < hi < lo + 1e-50
    assert result.precision == 200 and boxset.verify(boxset.cos(x) == x, result)

    optimum = boxset.optimize(x >= 0.1, minimize=x * boxset.log(x), digits=30, timeout=60)
    lo, hi = optimum.objective.to_mpmath()
    with mpmath.workdps(100):
        assert lo < -1 / mpmath.e < hi < lo + 1e-30


def test_a_build_without_mpfr_says_how_to_get_it(x, monkeypatch):
    monkeypatch.setattr(boxset._native, "HAS_MPFR", False)
    with pytest.raises(NotImplementedError, match="--features mpfr"):
        solve(x == 1, digits=30)


def test_it_needs_no_other_package():
    program = """
import sys
sys.modules.update(dict.fromkeys(["numpy", "sympy", "mpmath", "matplotlib"]))
import boxset
x = boxset.var("x")
result = boxset.solve(x**2 == 0.25)
print(result, result.solutions, result._repr_html_(), boxset.verify(x**2 == 0.25, result))
"""
    assert "2 solutions" in subprocess.check_output([sys.executable, "-c", program], text=True)


def test_the_build_runs_on_any_processor():
    assert not boxset._native.ASSUMES_AVX


def test_a_verified_point_shows_its_distance(x):
    # It is 0.114..., rounded up.
    assert "within 0.12 of the point" in repr(boxset.verify(x**2 == 2, near=[1.3]))


def test_each_variable_may_have_its_own_tolerance(x, y):
    result = solve(x**2 + y**2 <= 1, tolerance={x: 0.5, None: 0.05})
    assert result.tolerances == {"x": Fraction(1, 2), "y": Fraction(1, 20)} and math.pi in result.volume
    assert solve(x**2 + y**2 <= 1, tolerance=0.5).tolerances == {}
    with pytest.raises(boxset.ModelError, match="`z`"):
        solve(x == 1, tolerance={"z": 0.1})


def test_a_near_miss_is_told_and_can_be_relaxed(tmp_path):
    # The cosine and the sine of 1, to six digits.
    t = boxset.var("t", 0, 3)
    problem = [boxset.cos(t) == 0.540302, boxset.sin(t) == 0.841471]
    result = solve(problem)
    assert not result.boxes and "relax_equations=" in repr(result)
    relaxed = solve(problem, relax_equations=1e-6)
    assert [1] in relaxed.boxes and any(box.holds_solution for box in relaxed.boxes)
    with pytest.raises(ValueError, match="relax_equations"):
        solve(problem, relax_equations=1e-6, certificate=tmp_path / "proof")


def test_a_run_that_fails_leaves_the_certificates_path_as_it_was(tmp_path):
    kept = tmp_path / "kept"
    kept.write_text("earlier")
    for path in (kept, tmp_path / "new"):
        with pytest.raises(boxset.ModelError):
            solve(boxset.var("z", boxset.pi, 3) >= 0, certificate=path)
    assert list(tmp_path.iterdir()) == [kept] and kept.read_text() == "earlier"


def test_an_unfinished_certificate_is_told(x, tmp_path):
    assert "certificate settles" in repr(solve(x**2 == 2, certificate=tmp_path / "proof"))
    assert "certificate is unfinished" in repr(solve(x**2 == 2, max_nodes=0, certificate=tmp_path / "proof"))


def test_the_default_of_near_is_a_tenth_exactly(x):
    assert boxset.verify(x == 0.5, near=[0.6]) and not boxset.verify(x == 0.5, near=[0.6000001])
    assert boxset.verify(x == 4.5, near=[5]) and not boxset.verify(x == 4.5, near=[5.0000001])


def test_a_relative_gap_holds_in_any_units(x):
    # The least value is 1e-9, at x = 1/3.
    optimum = boxset.optimize(
        minimize=1e-9 * (2 - boxset.exp(-((3 * x - 1) ** 2))), relative_gap=1e-8, timeout=60
    )
    assert optimum.conclusion == "optimal" and Fraction(1, 10**9) in optimum.objective
    assert optimum.objective.width <= 1.1e-17


def test_the_methods_can_be_chosen(x):
    # Only exact algebra can prove a double root that has no closed form.
    double = (x**3 - x - 1) ** 2 * (x**2 + 1)
    assert (
        solve(double, methods="algebra").is_proven and solve(double, methods=["charts", "algebra"]).is_proven
    )
    assert not solve(double, methods="none").is_proven and not solve(double, methods=[]).is_proven
    with pytest.raises(ValueError, match="methods"):
        solve(x == 1, methods=["magic"])


def test_solutions_come_as_they_are_found(x):
    found = []
    result = solve(boxset.sin(x) == 0.5, on_solution=found.append)
    assert sorted(box[x].mid for box in found) == pytest.approx([box[x].mid for box in result.solutions])
    assert len(found) == 6 and all(box.kind == "solution" for box in found)
    with pytest.raises(ZeroDivisionError):
        solve(boxset.sin(x) == 0.5, on_solution=lambda box: 1 / 0)


def test_a_limit_on_memory(x):
    assert len(solve(x**2 == 4, max_memory=1).solutions) == 2
    with pytest.raises(ValueError, match="max_memory"):
        solve(x == 1, max_memory=0)
