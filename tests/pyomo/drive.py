"""Pyomo drives the real binary: python drive.py PATH/TO/boxset"""

import math
import sys
import unittest
from pathlib import Path

import pyomo.environ as pyo
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition


class Protocol(unittest.TestCase):
    binary: Path

    def solve(self, model: pyo.ConcreteModel, **options: float) -> SolverResults:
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
