"""Pyomo drives the real binary: python drive.py PATH/TO/boxset"""

import math
import sys
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path

import pyomo.environ as pyo
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition


def small_model(
    rows: Callable[..., list], gain: Callable[..., object], most: float = 10
) -> pyo.ConcreteModel:
    """Maximises over a whole n and a real x, which is at most `most`."""
    model = pyo.ConcreteModel()
    model.n = pyo.Var(within=pyo.Integers, bounds=(0, 10))
    model.x = pyo.Var(bounds=(0, most))
    model.rows = pyo.ConstraintList()
    for row in rows(model.n, model.x):
        model.rows.add(row)
    model.gain = pyo.Objective(expr=gain(model.n, model.x), sense=pyo.maximize)
    return model


class Protocol(unittest.TestCase):
    binary: Path

    def solve(self, model: pyo.ConcreteModel, **options: float | str) -> SolverResults:
        solver = pyo.SolverFactory("asl:boxset", executable=str(self.binary))
        solver.options.update(options)
        return solver.solve(model, load_solutions=False)

    def assert_optimal(self, model: pyo.ConcreteModel) -> None:
        results = self.solve(model)
        self.assertEqual(results.solver.status, SolverStatus.ok)
        self.assertEqual(results.solver.termination_condition, TerminationCondition.optimal)
        model.solutions.load_from(results)

    def test_a_minimum_is_global(self) -> None:
        """The start is a local minimum on the circle, at the other end of a diameter."""
        model = pyo.ConcreteModel()
        model.x = pyo.Var(initialize=5)
        model.y = pyo.Var(initialize=0)
        model.square = pyo.Expression(expr=model.x**2)
        model.circle = pyo.Constraint(expr=model.square + model.y**2 == 25)
        model.cost = pyo.Objective(expr=model.x - model.square)
        self.assert_optimal(model)
        self.assertAlmostEqual(pyo.value(model.cost), -30, places=4)
        self.assertAlmostEqual(model.x.value, -5, places=4)

    def test_a_maximum_with_integers(self) -> None:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0.1, 9))
        model.n = pyo.Var(within=pyo.NonNegativeIntegers)
        model.on = pyo.Var(within=pyo.Binary)
        model.budget = pyo.Constraint(expr=pyo.inequality(1, model.x + model.n + model.on, 5.5))
        model.gain = pyo.Objective(expr=model.n * pyo.log(model.x) + 1.5 * model.on, sense=pyo.maximize)
        self.assert_optimal(model)
        self.assertEqual((model.n.value, model.on.value), (2, 1))
        self.assertAlmostEqual(pyo.value(model.gain), 2 * math.log(2.5) + 1.5, places=5)

    def test_rounding_loses_no_integer(self) -> None:
        for name, rows in {
            "a difference": lambda n, x: [n + 29.3 <= 32.3],
            "a difference of large numbers": lambda n, x: [n + 1048575.4 <= 1048578.4],
            "a third": lambda n, x: [n / 3 == 1],
            "a quotient": lambda n, x: [n / 7.3 == 3 / 7.3],
            "tenths": lambda n, x: [0.1 * n <= 0.3],
            "a range": lambda n, x: [pyo.inequality(1.0, 0.1 * n + 0.7, 1.05)],
            "a square": lambda n, x: [0.1 * n**2 + 0.7 <= 1.6],
            "roots": lambda n, x: [math.sqrt(2) * n <= math.sqrt(18)],
            "a slack": lambda n, x: [x + 0.1 * n == 0.3],
            "a limit of zero": lambda n, x: [0.1 * n <= x, x + 0.1 <= 0.4],
            "a true gap": lambda n, x: [n <= 3.999999999],
        }.items():
            with self.subTest(name):
                model = small_model(rows, lambda n, x: n)
                self.assert_optimal(model)
                self.assertEqual(model.n.value, 3)

    def test_rounding_loses_no_point(self) -> None:
        for name, rows, most, wanted in [
            ("two rows", lambda n, x: [x <= 0.2, x + 0.7 >= 0.9], 10, 0.2),
            ("a bound", lambda n, x: [x + 0.7 >= 0.9], 0.2, 0.2),
            ("an equation at a bound", lambda n, x: [x + 0.7 == 0.9], 0.2, 0.2),
            ("a residue", lambda n, x: [x + 0.1 + 0.2 <= 0.3], 10, 0),
            ("a root", lambda n, x: [x**2 >= 3, x <= math.sqrt(3)], 10, math.sqrt(3)),
        ]:
            with self.subTest(name):
                model = small_model(rows, lambda n, x: x, most)
                self.assert_optimal(model)
                self.assertAlmostEqual(model.x.value, wanted, places=9)

    def test_the_message_says_what_was_assumed(self) -> None:
        model = small_model(lambda n, x: [n + 29.3 <= 32.3], lambda n, x: n)
        message = self.solve(model).solver.message
        self.assertIn("assumed to be rounded", message)
        self.assertIn("2.9999999999999964 for 3", message)
        self.assertIn("numbers=exact", message)
        model.solutions.load_from(self.solve(model, numbers="exact"))
        self.assertEqual(model.n.value, 2)

    def test_a_small_gap_is_still_infeasible(self) -> None:
        for scale in (1, 1e-12):
            model = small_model(lambda n, x, s=scale: [x >= 0.2000000001 * s], lambda n, x: x, 0.2 * scale)
            self.assertEqual(self.solve(model).solver.termination_condition, TerminationCondition.infeasible)

    def test_a_whole_exponent_takes_a_negative_base(self) -> None:
        model = small_model(lambda n, x: [n <= 4], lambda n, x: -((x - 2) ** n), most=3)
        self.assert_optimal(model)
        self.assertAlmostEqual(pyo.value(model.gain), 8, places=4)

    def test_options_arrive_whole(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name in ("my run", "it's", "it's mine"):
                path = Path(folder, name)
                model = small_model(lambda n, x: [n <= 3], lambda n, x: n)
                results = self.solve(model, checkpoint=str(path), max_nodes=1e6)
                self.assertEqual(results.solver.termination_condition, TerminationCondition.optimal)
                self.assertTrue(path.is_file())

    def test_an_infeasible_model(self) -> None:
        model = pyo.ConcreteModel()
        model.x = pyo.Var()
        model.never = pyo.Constraint(expr=pyo.exp(model.x) + model.x**2 <= 0.5)
        model.cost = pyo.Objective(expr=model.x)
        self.assertEqual(self.solve(model).solver.termination_condition, TerminationCondition.infeasible)

    def test_an_unbounded_model(self) -> None:
        model = pyo.ConcreteModel()
        model.x = pyo.Var()
        model.cost = pyo.Objective(expr=model.x**3)
        self.assertEqual(self.solve(model).solver.termination_condition, TerminationCondition.unbounded)

    def test_a_time_limit_leaves_a_feasible_point(self) -> None:
        """No method is known to close the packing of 16 points in a square in seconds."""
        model = pyo.ConcreteModel()
        model.points = pyo.RangeSet(16)
        model.x = pyo.Var(model.points, bounds=(0, 1))
        model.y = pyo.Var(model.points, bounds=(0, 1))
        model.least = pyo.Var(bounds=(0, 2))
        model.apart = pyo.ConstraintList()
        for i in model.points:
            for j in range(1, i):
                model.apart.add(
                    (model.x[i] - model.x[j]) ** 2 + (model.y[i] - model.y[j]) ** 2 >= model.least
                )
        model.spread = pyo.Objective(expr=model.least, sense=pyo.maximize)
        results = self.solve(model, timeout=3, threads=1)
        self.assertEqual(results.solver.status, SolverStatus.warning)
        self.assertEqual(results.solver.termination_condition, TerminationCondition.maxIterations)
        self.assertIn("time limit", results.solver.message)
        model.solutions.load_from(results)
        self.assertTrue(all(row.slack() >= -1e-12 for row in model.apart.values()))
        # The grid of four by four is the best.
        self.assertLessEqual(model.least.value, 1 / 9 + 1e-12)


if __name__ == "__main__":
    Protocol.binary = Path(sys.argv.pop(1)).resolve()
    unittest.main()
