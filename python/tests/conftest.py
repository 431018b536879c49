import pathlib

import boxset
import matplotlib
import pytest

matplotlib.use("Agg")

ROOT = pathlib.Path(__file__).parents[2]

needs_mpfr = pytest.mark.skipif(not boxset.HAS_MPFR, reason="this build has no MPFR")


def solve(problem, variables=None, **options):
    return boxset.solve(problem, variables, **{"timeout": 60, **options})


def assert_roots(result, *roots):
    """The result proves exactly these roots, in this order."""
    assert result.is_proven and len(result.solutions) == len(roots), result
    for box, root in zip(result.solutions, roots):
        assert box.mid == pytest.approx(root if isinstance(root, tuple) else (root,), abs=1e-9), result


@pytest.fixture
def x():
    return boxset.var("x", -9, 9)


@pytest.fixture
def y():
    return boxset.var("y", -9, 9)
