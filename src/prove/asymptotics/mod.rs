//! Refutes the parts of a box where intervals must fail: out at infinity, and beside a pole or a jump.
//!
//! A *chart* writes the points of such a part by a parameter `t >= T`, as `x = t` or `x = p + 1/t`. Each
//! expression then has a [leading term](germ) in `t`. If its coefficient has the wrong sign, no point is a solution.

mod curve;
mod descent;
mod germ;
mod infinity;
mod level;
mod order;
mod pole;
#[cfg(test)]
mod tests;

pub(crate) use descent::{Descents, FAR};
use germ::Germ;
use order::Tail;

use crate::domain::{IntervalDomain, Regularity, Tools, Unary};
use crate::tape::{Op, Requirement, System, Values};
use crate::work::Meter;

/// The work of one operation on germs, in operations on intervals.
const SLOWNESS: u64 = 16;

/// The constraints of a system, evaluated on germs.
#[derive(Clone, Debug)]
pub(crate) struct Asymptotics<I> {
    system: System<I>,
    /// For each node of the plain tape.
    germs: Vec<Germ<I>>,
    /// An inner node whose germ the chart gives.
    pinned: Option<usize>,
}

impl<I: IntervalDomain> Asymptotics<I> {
    pub fn new(system: &System<I>) -> Self {
        Self { system: system.clone(), germs: vec![], pinned: None }
    }

    /// Begins a chart in which each variable is just known to lie in its interval.
    fn begin(&mut self, x: &[I]) {
        self.germs.resize(self.system.plain().nodes(), Germ::constant(self.system.zero().clone()));
        self.germs.iter_mut().zip(x).for_each(|(germ, x)| *germ = Germ::constant(x.clone()));
        self.pinned = None;
    }

    /// Whether some constraint fails at every point of the chart, which lies in `x`.
    fn refutes(&mut self, x: &[I], tail: &Tail<I>, meter: &mut Meter) -> bool {
        let [mut constraints, _] = self.system.rows();
        constraints.any(|row| self.fails(row, x, tail, meter))
    }

    fn fails(&mut self, row: usize, x: &[I], tail: &Tail<I>, meter: &mut Meter) -> bool {
        let system = self.system.clone();
        match system.constraint(row).requirement() {
            Requirement::AtLeast { count, parts } => {
                parts.clone().filter(|&part| !self.fails(part, x, tail, meter)).take(*count).count() < *count
            }
            set @ (Requirement::Within(_) | Requirement::Outside(_)) => {
                !set.may_hold(&tail.values(&self.evaluate(row, tail, meter)), x)
            }
            sign if sign.is_comparison() => {
                !sign.may_hold(&tail.leading(&self.evaluate(row, tail, meter)).coefficient, x)
            }
            Requirement::Undefined => {
                let (tape, row) = (system.plain(), &system.plain().rows[row]);
                let mut values = Values::new(tape, system.zero());
                values.evaluate(tape, &row.program, x);
                values.grade(tape, &row.program);
                meter.spend(2 * row.program.cost);
                values.regularity(row) >= Regularity::Defined
            }
            _ => false,
        }
    }

    fn evaluate(&mut self, row: usize, tail: &Tail<I>, meter: &mut Meter) -> Germ<I> {
        let tape = self.system.plain();
        let row = &tape.rows[row];
        meter.spend(SLOWNESS * row.program.cost);
        for step in row.program.steps.iter().filter(|step| Some(step.node as usize) != self.pinned) {
            let germ = |node: u32| &self.germs[node as usize];
            let constant = |index: u32| Germ::constant(tape.constants[index as usize].clone());
            self.germs[step.node as usize] = match step.op {
                Op::Constant(index) => constant(index),
                Op::Sum { offset, terms } => {
                    let terms = tape.terms[terms.range()]
                        .iter()
                        .map(|term| germ(term.node).scaled(&term.coefficient));
                    tail.sum(std::iter::once(constant(offset)).chain(terms))
                }
                Op::Call { callee, arguments } => {
                    let values: Vec<_> = tape.terms[arguments.range()]
                        .iter()
                        .map(|term| tail.values(germ(term.node)))
                        .collect();
                    Germ::constant(tape.callees[callee as usize].image(&values))
                }
                Op::Mul(a, b) => tail.mul(germ(a), germ(b)),
                Op::Sqr(a) => tail.apply(Unary::Powi(2), germ(a)),
                Op::Unary(op, a) => tail.apply(op, germ(a)),
                Op::Binary(op, a, b) => tail.combine(op, germ(a), germ(b)),
            };
        }
        self.germs[row.root].clone()
    }
}

/// The two sides of a point, and the two ends of the line.
fn signs<I: IntervalDomain>(like: &I) -> [I; 2] {
    [like.constant(-1.0), like.constant(1.0)]
}
