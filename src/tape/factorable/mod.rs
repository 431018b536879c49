//! The factorable form of some constraints (McCormick 1976; Smith and Pantelides 1999): linear rows over *columns*,
//! which are the variables and then one for each nonlinear term.
//!
//! It is held in `f64` intervals on every backend. The relaxation, the derivatives and the local solver all read it.

mod build;
mod curve;
mod denominators;
mod derivatives;
mod jet;
mod logarithms;
mod removable;
#[cfg(test)]
pub mod samples;

pub use curve::{Curve, Least, Tilted, Tracer, least_of_parabola};
pub use derivatives::Derivatives;
pub use jet::{Jet, Partials, Smoothness};

use std::collections::BTreeSet;

use crate::domain::{Binary, Callee, F64, IntervalDomain, SharedSort};

/// `offset + sum of coefficient * column`.
#[derive(Clone, Debug)]
pub struct Linear {
    pub offset: F64,
    pub terms: Vec<(usize, F64)>,
}

impl Linear {
    fn constant(offset: F64) -> Self {
        Self { offset, terms: vec![] }
    }

    fn term(column: usize, coefficient: F64) -> Self {
        Self { offset: F64::point(0.0), terms: vec![(column, coefficient)] }
    }

    fn add(&mut self, factor: F64, other: &Self) {
        self.offset = self.offset + other.offset * factor;
        self.terms.extend(other.terms.iter().map(|&(column, coefficient)| (column, coefficient * factor)));
    }

    /// With each column once.
    fn collected(mut self) -> Self {
        self.terms.order_by_key(|term| term.0);
        let total =
            |like: &[(usize, F64)]| (like[0].0, like[1..].iter().fold(like[0].1, |sum, term| sum + term.1));
        Self { terms: self.terms.chunk_by(|a, b| a.0 == b.0).map(total).collect(), ..self }
    }

    /// About its value at a point.
    pub fn estimate(&self, point: &[f64]) -> f64 {
        self.offset.mid() + self.terms.iter().map(|(column, c)| c.mid() * point[*column]).sum::<f64>()
    }

    pub fn value(&self, columns: &[F64]) -> F64 {
        self.terms
            .iter()
            .fold(self.offset, |sum, (column, coefficient)| sum + columns[*column].scale(coefficient))
    }
}

/// What a column stands for. Its arguments are earlier columns.
#[derive(Clone, Debug)]
pub enum Term {
    Linear(Linear),
    Curve(Curve, usize),
    Binary(Binary, usize, usize),
    Call(Callee, Vec<usize>),
}

impl Term {
    pub fn arguments(&self) -> Vec<usize> {
        match self {
            Self::Linear(sum) => sum.terms.iter().map(|term| term.0).collect(),
            Self::Curve(_, a) => vec![*a],
            Self::Binary(_, a, b) => vec![*a, *b],
            Self::Call(_, arguments) => arguments.clone(),
        }
    }
}

/// `form` lies in `range`.
#[derive(Clone, Debug)]
pub struct Row {
    /// That of the constraint in its system. A redundant row has none, and the greatest number.
    pub number: usize,
    pub form: Linear,
    pub range: F64,
}

#[derive(Clone, Debug)]
pub struct Factorable {
    /// In an optimisation, the last of them is the objective's value `t`.
    pub variables: usize,
    pub terms: Vec<Term>,
    /// In an optimisation, the first is `f(x) - t <= 0`.
    pub rows: Vec<Row>,
}

impl Factorable {
    pub fn columns(&self) -> usize {
        self.variables + self.terms.len()
    }

    /// The column of `t`.
    pub fn objective(&self) -> usize {
        self.variables - 1
    }

    /// Those that a nonlinear term depends on, in increasing order.
    pub fn nonlinear_variables(&self) -> Vec<usize> {
        let mut is_nonlinear = vec![false; self.columns()];
        for (column, term) in self.terms().rev() {
            if is_nonlinear[column] || !matches!(term, Term::Linear(_)) {
                term.arguments().into_iter().for_each(|argument| is_nonlinear[argument] = true);
            }
        }
        (0..self.variables).filter(|&variable| is_nonlinear[variable]).collect()
    }

    /// Those that a row depends on, in increasing order.
    pub fn variables_of(&self, row: &Row) -> Vec<usize> {
        let mut pending: BTreeSet<_> = row.form.terms.iter().map(|term| term.0).collect();
        while let Some(term) = pending.last().and_then(|column| column.checked_sub(self.variables)) {
            pending.pop_last();
            pending.extend(self.terms[term].arguments());
        }
        pending.into_iter().collect()
    }

    /// Each term with its column.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (usize, &Term)> {
        (self.variables..self.columns()).zip(&self.terms)
    }
}
