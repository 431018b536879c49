"""Each claim of docs/gallery.md, beside a computation in NumPy or the word of the checker."""

import runpy
import subprocess

import boxset
import mpmath
import numpy as np
import pytest
from boxset import Interval
from conftest import ROOT, solve

GALLERY = ROOT / "examples/gallery"


def crossings(f, lo, hi):
    """Where a function changes its sign, on a fine grid."""
    t = np.linspace(lo, hi, 200_001)
    return t[np.flatnonzero(np.diff(np.sign(f(t))))]


def proven(result):
    assert result.is_proven, result
    return result.solutions.midpoints()


def checked(certificate):
    command = ["cargo", "run", "-q", "--", "--settled", certificate]
    return subprocess.check_output(command, cwd=ROOT / "checker", text=True)


def test_the_page_shows_the_models_as_they_are():
    page = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    assert [path.name for path in GALLERY.glob("*.mbx") if path.read_text() not in page] == []


def test_the_pictures_can_be_drawn(tmp_path):
    runpy.run_path(str(GALLERY / "draw.py"))["draw"](tmp_path)
    names = [sorted(path.name for path in folder.iterdir()) for folder in (tmp_path, ROOT / "docs/gallery")]
    assert names[0] == names[1]


def test_the_robot():
    def excess(angle):
        """At a given angle the differences of the legs' equations are linear in the position."""
        p, q = 17 * np.exp(1j * angle) - 16, (13 + 16j) * np.exp(1j * angle) - 10j
        r, s = (15.4**2 - 15**2 - abs(p) ** 2) / 2, (12**2 - 15**2 - abs(q) ** 2) / 2
        return abs(r * q - s * p) ** 2 - 15**2 * (p.conjugate() * q).imag ** 2

    angles = np.sort(proven(solve(GALLERY / "robot-poses.mbx"))[:, 2])
    assert len(angles) == 6 and angles == pytest.approx(crossings(excess, -np.pi, np.pi), abs=1e-4)

    workspace = solve(GALLERY / "robot-workspace.mbx", tolerance=0.25)
    x, y = np.meshgrid(*[np.linspace(-20, 20, 801)] * 2)
    legs = np.abs([x + 1j * y + offset for offset in (0, 1, 13 + 6j)])
    area = ((8 <= legs) & (legs <= 20)).all(axis=0).sum() * 0.05**2
    assert area in workspace.volume and workspace.volume in Interval(330, 345)
    assert [len(part.of_kind("inner")) > 0 for part in workspace.components] == [True, True]


def test_the_reactor():
    def excess(t):
        first, second = np.exp(10000 * (1 / 350 - 1 / t)), np.exp(15000 * (1 / 475 - 1 / t))
        return first / (1 + first) * (100 + 150 * second / (1 + second)) - (t - 300)

    temperature, _, b = proven(solve(GALLERY / "reactor.mbx")).T
    assert temperature == pytest.approx(crossings(excess, 200, 1000), abs=0.01)
    assert temperature.round().tolist() == [301, 350, 397, 475, 548]
    assert b.argmax() == 2 and b[2] > 0.96


def test_the_bifurcation_diagram():
    """The load is `2 (1/sqrt(1 + z^2) - 1/sqrt(2)) z` at the height `z = 1 - u`. It turns where `(1 + z^2)^3 = 2`."""
    (branch,) = solve(GALLERY / "bifurcation.mbx", max_width=0.05).branches
    z = (2 ** (1 / 3) - 1) ** 0.5
    load = 2 * (2 ** (-1 / 6) - 0.5**0.5) * z
    folds = sorted(fold.mid for fold in branch.folds("load"))
    assert np.array(folds) == pytest.approx(np.array([[-load, 1 + z], [load, 1 - z]]), abs=1e-6)
    assert (round(load, 4), round(1 - z, 2)) == (0.1874, 0.49)


@pytest.mark.parametrize(("load", "count"), [(1, 4), (3.2, 2), (3.3, 0)])
def test_the_grid(load, count):
    admittance = -1j * np.array([[-5, 6, -1], [-4, -1, 5]])

    def mismatch(states):
        towns = states[:, ::2] + 1j * states[:, 1::2]
        currents = np.insert(towns, 0, 1, axis=1) @ admittance.T
        power = towns * currents.conjugate() + load * np.array([0.6 + 0.2j, 0.4 + 0.1j])
        return np.hstack([power.real, power.imag])

    # Newton's method from many points. A central difference is exact on a quadratic.
    states = np.random.default_rng(1).uniform(-1, 1, (300, 4))
    for _ in range(40):
        jacobian = np.stack([(mismatch(states + h) - mismatch(states - h)) / 2 for h in np.eye(4)], axis=2)
        states -= np.linalg.solve(jacobian, mismatch(states)[..., np.newaxis])[..., 0]
    expected = np.unique(states[abs(mismatch(states)).max(axis=1) < 1e-12].round(7), axis=0)

    found = proven(solve(GALLERY / "grid.mbx", constants={"load": load}))
    assert len(found) == count and found == pytest.approx(expected, abs=1e-6)
    if load == 1:
        assert (np.hypot(found[:, ::2], found[:, 1::2]) > 0.9).all(axis=1).sum() == 1


def test_the_outliers():
    times = np.arange(1, 11) / 2
    samples = [6.0, 4.7, 1.9, 3.0, 2.1, 1.8, 3.6, 0.9, 2.4, 0.5]
    c, k = np.meshgrid(np.linspace(0, 12, 601), np.linspace(0, 1, 501))
    fits = sum(abs(c * np.exp(-k * t) - y) <= 0.4 for t, y in zip(times, samples))

    assert fits.max() == 7 and not solve(GALLERY / "outliers.mbx", constants={"wrong": 2}).boxes
    result = solve(GALLERY / "outliers.mbx", tolerance=0.02)
    assert (fits == 7).sum() * 0.02 * 0.002 in result.volume
    for box in result.boxes:
        assert box["c"] in Interval(6.8, 8.7) and box["k"] in Interval(0.41, 0.61)
        for i in (2, 6, 8):
            assert abs(box["c"] * boxset.exp(-box["k"] * times[i]) - samples[i]).lo > 0.4


def test_the_pooling_problem(tmp_path):
    """100 of the crude b and 100 of the third make 200 of the second product: 3000 - 1600 - 1000."""
    optimum = boxset.optimize(GALLERY / "pooling.mbx", certificate=tmp_path / "proof", timeout=60)
    assert -400 in optimum.objective and optimum.objective.lo > -400.001
    assert optimum.best.mid == pytest.approx((1, 0, 100, 0, 0, 100, 100), abs=0.01)
    assert "The objective is above -400.000" in checked(tmp_path / "proof")
    for sulphur, cost in [((1.6, 2.3), 0), ((2.3, 3), -100)]:
        assert cost in boxset.optimize(GALLERY / "pooling.mbx", bounds={"s": sulphur}, timeout=60).objective


def test_the_lagrange_points(tmp_path):
    m = 0.01215

    def pull(x):
        return x - (1 - m) * (x + m) / abs(x + m) ** 3 - m * (x - 1 + m) / abs(x - 1 + m) ** 3

    parts = [(-3, -0.1), (0.1, 0.98), (0.99, 3)]
    collinear = [(x, 0) for part in parts for x in crossings(pull, *part)]
    expected = [*collinear, (0.5 - m, 3**0.5 / 2), (0.5 - m, -(3**0.5) / 2)]
    found = proven(solve(GALLERY / "lagrange.mbx", certificate=tmp_path / "proof"))
    assert np.array(sorted(found.round(6).tolist())) == pytest.approx(np.array(sorted(expected)), abs=1e-4)
    assert "The number of solutions is exactly 5." in checked(tmp_path / "proof")


@pytest.mark.parametrize(("gain", "count", "growing"), [(2, 14, 0), (3, 20, 2)])
def test_the_spectrum(gain, count, growing):
    """(s + 1) exp(s + 1) = -gain e, so the modes are the branches of Lambert's W."""
    modes = np.array([complex(mpmath.lambertw(-gain * mpmath.e, k)) - 1 for k in range(-30, 30)])
    found = proven(solve(GALLERY / "spectrum.mbx", constants={"gain": gain})) @ [1, 1j]
    assert found[found.imag.argsort()] == pytest.approx(modes[modes.real >= -3])
    assert (len(found), (found.real >= 0).sum()) == (count, growing) and abs(found.imag).min() > 1


def test_the_robust_gains():
    plants = (
        np.stack(np.meshgrid([0.9, 1.1, 1.3], np.linspace(0.4, 0.8, 5), [0.1, 0.2, 0.3])).reshape(3, -1).T
    )

    def is_stable(kp, ki):
        polynomials = ([a * b, a * b + a + b, a + b + 1, 1 + k * kp, k * ki] for k, a, b in plants)
        return all(np.roots(polynomial).real.max() < 0 for polynomial in polynomials)

    result = solve(GALLERY / "gains.mbx", tolerance=0.05)
    assert result.volume in Interval(20.2, 20.8)
    # Floats cannot tell the slowest root from 0 where `ki` is next to nothing.
    inner = [box for box in result.boxes.of_kind("inner") if box["ki"].mid > 1e-9]
    assert all(is_stable(*box.mid) for box in inner[:: len(inner) // 30])
    outside = [
        point for point in np.random.default_rng(1).uniform(0, [9, 4], (30, 2)) if point not in result.boxes
    ]
    assert outside and not any(is_stable(*point) for point in outside)


def test_the_oxygen_demand():
    """The point is NIST's certified one."""
    optimum = boxset.optimize(GALLERY / "oxygen.mbx")
    assert optimum.is_proven and optimum.objective in Interval(1168.007, 1168.009)
    assert optimum.best.mid == pytest.approx((213.80940889, 0.54723748542), rel=1e-6)
