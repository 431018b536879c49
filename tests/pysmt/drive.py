"""pySMT drives the real binary, through its generic solver interface: python drive.py PATH/TO/boxset"""

import sys
import unittest
from fractions import Fraction

from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.logics import LRA, NRA, QF_BOOL, QF_LIA, QF_LRA, QF_NIA, QF_NRA
from pysmt.shortcuts import (
    AllDifferent,
    And,
    Equals,
    Exists,
    ForAll,
    Iff,
    Implies,
    Int,
    Ite,
    Not,
    Or,
    Real,
    Solver,
    Symbol,
    get_env,
)
from pysmt.typing import INT, REAL

x, y, z = (Symbol(name, REAL) for name in "xyz")
i, j, k = (Symbol(name, INT) for name in "ijk")
p, q = Symbol("p"), Symbol("a name with spaces")


class Protocol(unittest.TestCase):
    def test_a_model_satisfies_the_assertions(self) -> None:
        formula = And(
            Equals(x * 3, Real(-1)), x * y > 2, Equals(z, Ite(p, x + y, y * y)), Iff(q, z > 100), Or(p, q)
        )
        with Solver(name="boxset", logic=QF_NRA) as solver:
            solver.add_assertion(formula)
            self.assertTrue(solver.solve())
            model = solver.get_model()
        self.assertEqual(model.get_py_value(x), Fraction(-1, 3))
        self.assertTrue(model.get_value(formula).is_true())

    def test_pop_takes_back_assertions_and_declarations(self) -> None:
        with Solver(name="boxset", logic=QF_NRA) as solver:
            solver.add_assertion(x * x <= 4)
            for bound, is_possible in [(3, False), (1, True), (2, False)]:
                solver.push()
                solver.add_assertion(And(y > bound, y <= x))
                self.assertEqual(solver.solve(), is_possible)
                solver.pop()
            solver.push()
            solver.add_assertion(And(y >= 2, y <= x))
            self.assertTrue(solver.solve())
            self.assertEqual([solver.get_py_value(term) for term in (x, y, x * y)], [2, 2, 4])

    def test_all_models_are_listed_one_by_one(self) -> None:
        found = []
        with Solver(name="boxset", logic=QF_NIA) as solver:
            solver.add_assertion(And(i >= 0, i <= j, j <= 10, Equals(i * i + j * j, Int(50))))
            while solver.solve():
                model = solver.get_model()
                # pySMT leaves the line's end after a value unread, with any solver.
                solver.solver_stdout.readline()
                found.append((model.get_py_value(i), model.get_py_value(j)))
                solver.add_assertion(Not(And(Equals(name, value) for name, value in model)))
        self.assertEqual(sorted(found), [(1, 7), (5, 5)])

    def test_integers(self) -> None:
        sides = And(i > 0, i < j, j < 10, k > 0, Equals(i * i + j * j, k * k), k < 8, AllDifferent(i, j, k))
        with Solver(name="boxset", logic=QF_NIA) as solver:
            solver.add_assertion(sides)
            self.assertTrue(solver.solve())
            self.assertEqual([solver.get_py_value(side) for side in (i, j, k)], [3, 4, 5])
        with Solver(name="boxset", logic=QF_LIA) as solver:
            self.assertTrue(solver.is_unsat(Equals(i * 2 + j * 4, Int(7))))

    def test_validity_with_quantifiers(self) -> None:
        with Solver(name="boxset", logic=NRA) as solver:
            self.assertTrue(solver.is_valid(Implies(x < y, Exists([z], And(x < z, z < y)))))
            self.assertFalse(solver.is_valid(ForAll([x], Exists([y], Equals(y * y, x)))))
            self.assertTrue(solver.is_sat(Not(Exists([y], Equals(y * y, x)))))

    def test_a_timeout_is_an_unknown_result(self) -> None:
        # The smallest solution of this equation has numbers of 16 digits.
        cubes = Equals(i * i * i + j * j * j + k * k * k, Int(33))
        with Solver(name="boxset", logic=QF_NIA, solver_options={":timeout": 50}) as solver:
            solver.add_assertion(cubes)
            self.assertRaises(SolverReturnedUnknownResultError, solver.solve)


if __name__ == "__main__":
    logics = [QF_BOOL, QF_LRA, QF_LIA, QF_NRA, QF_NIA, LRA, NRA]
    get_env().factory.add_generic_solver("boxset", [sys.argv.pop(1), "smt", "--timeout", "60"], logics)
    # pySMT does not wait for the process that it ends.
    unittest.main(warnings="ignore")
