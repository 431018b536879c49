//! The rows of a system with their exact constants, in a few simple operations.

use std::sync::Arc;

use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::System;
use super::symbolic::{Dag, Id, Node};
use crate::domain::{Binary, IntervalDomain, Rational, Unary};

/// Arguments are the positions of earlier operations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ExactOp {
    /// What it stands for is up to the program's user.
    Input(usize),
    Number(Rational),
    Pi,
    Add(usize, usize),
    Mul(usize, usize),
    /// The absolute value, or an operator that [has a series](Unary::has_series).
    Unary(Unary, usize),
}

/// Operations in the order of their evaluation, each once.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExactProgram {
    pub ops: IndexSet<ExactOp, FxBuildHasher>,
}

impl ExactProgram {
    pub fn push(&mut self, op: ExactOp) -> usize {
        self.ops.insert_full(op).0
    }

    /// `factor * a`.
    pub fn scale(&mut self, a: usize, factor: Rational) -> usize {
        if factor.is_one() {
            return a;
        }
        let factor = self.push(ExactOp::Number(factor));
        self.push(ExactOp::Mul(a, factor))
    }

    pub fn apply(&mut self, op: Unary, a: usize) -> usize {
        match op {
            Unary::Powi(1) => a,
            // So its poles are those of a quotient.
            Unary::Tan => {
                let cosine = self.apply(Unary::Cos, a);
                let quotient = ExactOp::Mul(self.apply(Unary::Sin, a), self.apply(Unary::Powi(-1), cosine));
                self.push(quotient)
            }
            _ => self.push(ExactOp::Unary(op, a)),
        }
    }

    /// An operator of two arguments. A power is written for a positive base.
    fn combine(&mut self, op: Binary, a: usize, b: usize) -> Option<usize> {
        Some(match op {
            Binary::Div => {
                let inverse = self.apply(Unary::Powi(-1), b);
                self.push(ExactOp::Mul(a, inverse))
            }
            Binary::Pow => match self.halves(b) {
                Some(halves) => {
                    let root = self.apply(Unary::Sqrt, a);
                    self.apply(Unary::Powi(halves), root)
                }
                None => {
                    let logarithm = self.apply(Unary::Ln, a);
                    let exponent = self.push(ExactOp::Mul(b, logarithm));
                    self.apply(Unary::Exp, exponent)
                }
            },
            Binary::Hypot => {
                let squares = ExactOp::Add(self.apply(Unary::Powi(2), a), self.apply(Unary::Powi(2), b));
                let sum = self.push(squares);
                self.apply(Unary::Sqrt, sum)
            }
            // (a + b -+ |a - b|) / 2
            Binary::Min | Binary::Max => {
                let opposite = self.scale(b, (-1).into());
                let difference = self.push(ExactOp::Add(a, opposite));
                let distance = self.apply(Unary::Abs, difference);
                let signed = self.scale(distance, if op == Binary::Min { -1 } else { 1 }.into());
                let sum = self.push(ExactOp::Add(a, b));
                let twice = self.push(ExactOp::Add(sum, signed));
                self.scale(twice, Rational::from(1) / 2)
            }
            _ => return None,
        })
    }

    /// Twice an operation's value, if that is a small integer other than zero.
    fn halves(&self, position: usize) -> Option<i32> {
        let ExactOp::Number(value) = &self.ops[position] else { return None };
        let halves = i8::try_from((value * 2).to_i64()?).ok()?;
        (halves != 0).then_some(halves.into())
    }
}

/// The normal form that a system's plain tape was lowered from.
#[derive(Clone, Debug)]
pub(crate) struct NormalForm {
    pub(super) dag: Arc<Dag>,
    /// The expression of each row.
    pub(super) roots: Arc<[Id]>,
    /// The ends of each variable's domain.
    pub(super) ends: Vec<[Option<Id>; 2]>,
    pub(super) named: Vec<Rational>,
}

impl<I: IntervalDomain> System<I> {
    /// `None` for a large system, which does not keep it.
    pub(crate) fn normal_form(&self) -> Option<NormalForm> {
        let (dag, roots) = self.0.origin.normal_form.clone()?;
        let ends = self.domains().iter().map(|domain| domain.ends).collect();
        Some(NormalForm { dag, roots, ends, named: self.0.origin.values.clone() })
    }
}

impl NormalForm {
    /// The work of appending one expression.
    pub fn cost(&self) -> u64 {
        self.dag.len() as u64
    }

    /// For each variable: a few fractions at which the argument of a function is zero, such as -1 for `sin(x + 1)`.
    pub fn shifts(&self) -> Vec<Vec<[i64; 2]>> {
        const MAX_SHIFTS: usize = 3;

        let shift = |id: Id| {
            let Node::Unary(op, argument) = self.dag[id] else { return None };
            let Node::Sum(form) = &self.dag[argument] else { return None };
            let [(node, slope)] = &form.terms[..] else { return None };
            let Node::Variable(variable) = self.dag[*node] else { return None };
            let zero = -form.constant.fold_div(slope)?;
            let [a, b] = [zero.parts().0, zero.parts().1].map(|part| part.to_i16().map(i64::from));
            (!matches!(op, Unary::Powi(_)) && !zero.is_zero()).then_some((variable, [a?, b?]))
        };
        let mut shifts = vec![vec![]; self.ends.len()];
        for (variable, shift) in (0..self.dag.len()).filter_map(shift) {
            // The auxiliary variables have none.
            if let Some(own) =
                shifts.get_mut(variable).filter(|own| own.len() < MAX_SHIFTS && !own.contains(&shift))
            {
                own.push(shift);
            }
        }
        shifts
    }

    /// Appends the expression of a row, in which each variable is the operation that `variables` names. `None` if it has
    /// an operator with no exact form, or an interval constant.
    pub fn row(&self, row: usize, variables: &[usize], program: &mut ExactProgram) -> Option<usize> {
        self.append(self.roots[row], variables, program)
    }

    /// Appends the lower (0) or the upper (1) end of a variable's domain.
    pub fn end(&self, variable: usize, side: usize, program: &mut ExactProgram) -> Option<usize> {
        self.append(self.ends[variable][side]?, &[], program)
    }

    fn append(&self, root: Id, variables: &[usize], program: &mut ExactProgram) -> Option<usize> {
        let length = program.ops.len();
        let mut positions = vec![0; root + 1];
        for (id, _) in self.dag.reachable([root]).into_iter().enumerate().filter(|(_, is_live)| *is_live) {
            let Some(position) = self.visit(id, &positions, variables, program) else {
                program.ops.truncate(length);
                return None;
            };
            positions[id] = position;
        }
        Some(positions[root])
    }

    fn visit(&self, id: Id, at: &[usize], variables: &[usize], program: &mut ExactProgram) -> Option<usize> {
        match self.dag[id] {
            Node::Variable(variable) => variables.get(variable).copied(),
            Node::Pi => Some(program.push(ExactOp::Pi)),
            Node::Named(position) => Some(program.push(ExactOp::Number(self.named[position].clone()))),
            Node::Sum(ref form) => {
                let mut terms: Vec<_> = form
                    .terms
                    .iter()
                    .map(|(node, factor)| program.scale(at[*node], factor.clone()))
                    .collect();
                if terms.is_empty() || !form.constant.is_zero() {
                    terms.push(program.push(ExactOp::Number(form.constant.clone())));
                }
                terms.into_iter().reduce(|a, b| program.push(ExactOp::Add(a, b)))
            }
            Node::Product(ref factors) => {
                factors.iter().map(|&factor| at[factor]).reduce(|a, b| program.push(ExactOp::Mul(a, b)))
            }
            Node::Unary(op, a) if op.has_series() || op == Unary::Abs => Some(program.apply(op, at[a])),
            Node::Binary(op, a, b) => program.combine(op, at[a], at[b]),
            Node::Unary(..) | Node::Interval { .. } | Node::Call(..) => None,
        }
    }
}
