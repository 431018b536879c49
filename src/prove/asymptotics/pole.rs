//! Charts at a pole, a `0/0` or a jump.

use super::{Asymptotics, Germ, Tail, signs};
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Regularity, Tools};
use crate::prove::simplest;
use crate::tape::{Op, Values};

/// The most quantities that are tried as the one that passes through the point.
const MAX_PIVOTS: usize = 8;

impl<I: IntervalDomain> Asymptotics<I> {
    /// Takes the cases `u < p`, `u = p` and `u > p` apart on a narrow box. Here `u` is an argument of an operation
    /// that is not Lipschitz there, or a variable of such a constraint, and `p` is its simplest value.
    pub fn take_branches(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let system = self.system.clone();
        let tape = system.plain();
        if tape.is_polynomial {
            return Ok(());
        }
        let mut atoms = system.comparisons();
        atoms.extend(system.implied(cell.choices()));
        let program = tape.joint_program(atoms.iter().copied());
        let mut on_box = Values::new(tape, system.zero());
        on_box.evaluate(tape, &program, cell.variables());
        on_box.grade(tape, &program);
        cx.spend(2 * program.cost);

        let value = |node: u32| &on_box.values[node as usize];
        let is_irregular = |node: u32, op: Op| match op {
            Op::Unary(op, a) => op.regularity(value(a), value(node)) < Regularity::Lipschitz,
            Op::Binary(op, a, b) => op.regularity(value(a), value(b)) < Regularity::Lipschitz,
            _ => false,
        };
        let operations = program.steps.iter().filter(|step| is_irregular(step.node, step.op));
        let rows = atoms
            .iter()
            .map(|&row| &tape.rows[row])
            .filter(|row| on_box.regularity(row) < Regularity::Lipschitz);
        let mut pivots: indexmap::IndexSet<_> = operations.flat_map(|step| tape.arguments(step.op)).collect();
        pivots.extend(rows.flat_map(|row| &row.program.variables));
        for pivot in pivots.into_iter().take(MAX_PIVOTS) {
            let left = self.surviving_values(pivot, &on_box.values[pivot], cell.variables(), cx);
            if pivot < tape.variables {
                cell.narrow(pivot, &left)?;
            } else if left.is_empty() {
                return Err(Empty);
            }
        }
        Ok(())
    }

    /// The hull of the cases that are not refuted, for a node with these values on `x`.
    fn surviving_values(&mut self, node: usize, values: &I, x: &[I], cx: &mut Context<I>) -> I {
        let Some(point) = simplest(values) else { return values.clone() };
        // u = p + 1/t or p - 1/t, with t >= 1 / max |u - p|.
        let start = point.constant(1.0).div(&I::point(values.sub(&point).mag()));
        let tail = if start.is_empty() { None } else { Tail::from(start.lo()) };
        let Some(tail) = tail else { return values.clone() };
        let [minus, plus] = signs(&point);
        let cases = [
            (minus, I::new(values.lo(), point.lo())),
            (point.constant(0.0), point.clone()),
            (plus, I::new(point.hi(), values.hi())),
        ];
        let mut left = values.empty();
        for (sign, part) in cases.into_iter().filter(|(sign, part)| sign.is_zero() || !part.is_point()) {
            self.begin(x);
            self.germs[node] = Germ::line(point.clone(), sign, -1.0);
            self.pinned = Some(node);
            if !self.refutes(x, &tail, cx) {
                left = left.hull(&part);
            }
        }
        left
    }
}
