//! Values, gradients and the Hessian of the Lagrangian, on a box or at a point.
//!
//! Sparse gradients go forward, and one pass back gives each term its adjoint (Griewank and Walther 2008).

use std::sync::Arc;

use super::{Factorable, Partials, Row, Smoothness, Term, Tracer};
use crate::domain::{F64, IntervalDomain, Regularity, SharedSort, reals};

/// The derivatives by some variables, in increasing order.
type Gradient = Vec<(usize, F64)>;

/// The work of a term, apart from its curve.
const TERM_COST: u64 = 6;
/// The gradients of a chain of `n` products have `n^2 / 2` entries. More than this are not kept.
const MAX_ENTRIES: usize = 1 << 21;

/// A derivative is the whole line where its function is not proven Lipschitz.
#[derive(Clone, Debug)]
pub struct Derivatives {
    pub form: Arc<Factorable>,
    /// These two by column.
    values: Vec<F64>,
    gradients: Vec<Gradient>,
    /// By term: its derivatives by its own arguments.
    first: Vec<Gradient>,
    second: Vec<[F64; 3]>,
    rows: Vec<Gradient>,
    /// Without them, each derivative is the whole line.
    has_gradients: bool,
    /// Every term is Lipschitz.
    pub is_smooth: bool,
    dense: Vec<F64>,
    tracer: Tracer,
}

impl Derivatives {
    pub fn new(form: Arc<Factorable>) -> Self {
        let zero = F64::point(0.0);
        let mut gradients: Vec<Gradient> = (0..form.variables).map(|v| vec![(v, F64::point(1.0))]).collect();
        let pattern = |arguments: &Gradient, gradients: &[Gradient]| {
            let mut all: Gradient = arguments.iter().flat_map(|(a, _)| &gradients[*a]).copied().collect();
            all.order_by_key(|entry| entry.0);
            all.dedup_by_key(|entry| entry.0);
            all
        };
        let own = |term: &Term| match term {
            Term::Linear(sum) => sum.terms.clone(),
            _ => term.arguments().into_iter().map(|argument| (argument, zero)).collect(),
        };
        let first: Vec<Gradient> = form.terms.iter().map(own).collect();
        let mut entries = 0;
        for arguments in &first {
            gradients.push(if entries < MAX_ENTRIES { pattern(arguments, &gradients) } else { vec![] });
            entries += gradients[gradients.len() - 1].len();
        }
        let has_gradients = entries < MAX_ENTRIES;
        let of_row = |row: &Row| match has_gradients {
            true => pattern(&row.form.terms, &gradients),
            false => form.variables_of(row).into_iter().map(|variable| (variable, reals())).collect(),
        };
        Self {
            values: vec![zero; form.columns()],
            rows: form.rows.iter().map(of_row).collect(),
            has_gradients,
            gradients,
            first,
            second: vec![[zero; 3]; form.terms.len()],
            is_smooth: true,
            dense: vec![zero; form.columns()],
            tracer: Tracer::default(),
            form,
        }
    }

    /// Evaluates and differentiates each row on `x`, which leaves out `t`: that is taken for zero. Returns the work.
    pub fn evaluate(&mut self, x: impl IntoIterator<Item = F64>) -> u64 {
        self.evaluate_all(x.into_iter().take(self.form.objective()))
    }

    /// As [`evaluate`](Self::evaluate), for a form whose last variable is one like any other.
    pub fn evaluate_all(&mut self, x: impl Iterator<Item = F64>) -> u64 {
        self.values[..self.form.variables].iter_mut().zip(x).for_each(|(value, x)| *value = x);
        self.evaluate_terms()
    }

    fn evaluate_terms(&mut self) -> u64 {
        let form = Arc::clone(&self.form);
        self.is_smooth = self.has_gradients;
        let mut work = 0;
        for (k, (column, term)) in form.terms().enumerate() {
            self.evaluate_term(k, term);
            let (earlier, rest) = self.gradients.split_at_mut(column);
            work += TERM_COST
                + if self.has_gradients {
                    chain(&self.first[k], earlier, &mut rest[0], &mut self.dense)
                } else {
                    0
                };
        }
        for (row, gradient) in form.rows.iter().zip(&mut self.rows).filter(|_| self.has_gradients) {
            work += chain(&row.form.terms, &self.gradients, gradient, &mut self.dense);
        }
        work + std::mem::take(&mut self.tracer.work)
    }

    fn evaluate_term(&mut self, k: usize, term: &Term) {
        let values = &self.values;
        let first = &mut self.first[k];
        let mut take = |partials: Partials| {
            first.iter_mut().zip(partials.first).for_each(|(entry, partial)| entry.1 = partial);
            (partials.value, partials.second, partials.smoothness == Smoothness::Lipschitz)
        };
        let (value, second, is_lipschitz) = match term {
            Term::Linear(sum) => return self.values[self.form.variables + k] = sum.value(values),
            Term::Curve(curve, a) => take(self.tracer.jet(curve, values[*a]).into()),
            Term::Binary(op, a, b) => take(Partials::of(*op, values[*a], values[*b])),
            Term::Call(callee, arguments) => {
                let x: Vec<_> = arguments.iter().map(|&a| values[a]).collect();
                let gradient = callee.gradient(&x).filter(|_| callee.regularity(&x) == Regularity::Lipschitz);
                first
                    .iter_mut()
                    .zip(gradient.iter().flatten())
                    .for_each(|(entry, partial)| entry.1 = *partial);
                (callee.image(&x), [reals(); 3], gradient.is_some())
            }
        };
        if !is_lipschitz || value.is_empty() {
            self.is_smooth = false;
            first.iter_mut().for_each(|entry| entry.1 = reals());
        }
        self.second[k] = second;
        self.values[self.form.variables + k] = value;
    }

    /// That of row 0 is the objective's.
    pub fn value(&self, row: usize) -> F64 {
        self.form.rows[row].form.value(&self.values)
    }

    /// It leaves out `t`.
    pub fn gradient(&self, row: usize) -> &[(usize, F64)] {
        let all = &self.rows[row];
        &all[..all.len() - usize::from(row == 0)]
    }

    /// Gives `add` the parts of each entry `(i, j)`, `i >= j`, of the Hessian of `sum of multiplier * row`:
    ///
    /// `sum over the terms w(a, b): adjoint(w) (w_aa a' a'^T + w_ab (a' b'^T + b' a'^T) + w_bb b' b'^T)`.
    ///
    /// Returns the work.
    pub fn hessian(&mut self, multipliers: &[f64], mut add: impl FnMut(usize, usize, F64)) -> u64 {
        let zero = F64::point(0.0);
        let adjoints = &mut self.dense;
        adjoints.fill(zero);
        for (row, &multiplier) in self.form.rows.iter().zip(multipliers).filter(|(_, y)| **y != 0.0) {
            row.form.terms.iter().for_each(|&(a, c)| adjoints[a] = adjoints[a] + c * F64::point(multiplier));
        }
        let mut work = 0;
        for (k, term) in self.form.terms.iter().enumerate().rev().filter(|_| self.has_gradients) {
            let adjoint = adjoints[self.form.variables + k];
            if adjoint == zero {
                continue;
            }
            self.first[k].iter().for_each(|&(a, partial)| adjoints[a] = adjoints[a] + adjoint * partial);
            if matches!(term, Term::Linear(_)) {
                continue;
            }
            for (p, (a, _)) in self.first[k].iter().enumerate() {
                for (q, (b, _)) in self.first[k].iter().enumerate() {
                    let weight = adjoint * self.second[k][(p + q).min(2)];
                    for &(i, left) in self.gradients[*a].iter().filter(|_| weight != zero) {
                        let scaled = weight * left;
                        for &(j, right) in self.gradients[*b].iter().take_while(|entry| entry.0 <= i) {
                            add(i, j, if (a, i) == (b, j) { weight * left.sqr() } else { scaled * right });
                            work += 2;
                        }
                    }
                }
            }
        }
        work + self.form.columns() as u64
    }
}

/// `out = sum of partial * gradient`, where no factor of zero hides a derivative that is unknown. Returns the work.
fn chain(partials: &[(usize, F64)], gradients: &[Gradient], out: &mut Gradient, dense: &mut [F64]) -> u64 {
    out.iter().for_each(|entry| dense[entry.0] = F64::point(0.0));
    let mut work = out.len();
    for &(argument, partial) in partials {
        for &(v, derivative) in &gradients[argument] {
            let is_unknown = partial == reals() || derivative == reals();
            dense[v] = if is_unknown { reals() } else { dense[v] + partial * derivative };
        }
        work += 2 * gradients[argument].len();
    }
    out.iter_mut().for_each(|entry| entry.1 = dense[entry.0]);
    work as u64
}
