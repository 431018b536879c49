//! What the solution of a relaxation suggests. It proves nothing.

use std::sync::Arc;

use super::pool::Owner;
use super::{Relaxation, Relaxed};
use crate::domain::{F64, IntervalDomain};
use crate::lp::End;
use crate::tape::factorable::{Least, Term};

/// A column within this share of its range from an extreme is at that extreme.
const THERE: f64 = 1e-7;
/// A smaller relative error of a term may be rounding alone.
const NOISE: f64 = 1e-13;

impl Relaxation {
    /// The solution on the last box, if there was one.
    pub fn relaxed(&self) -> Option<&Relaxed> {
        self.is_solved.then_some(&self.relaxed)
    }

    /// A point to search from: the end of a dive, the solution, or else the middle of the box. A variable whose curve is pressed to an
    /// extreme is moved to where that is reached.
    pub fn guess(&self) -> Vec<f64> {
        if let Some(dived) = &self.dived {
            return dived.clone();
        }
        let n = self.form.objective();
        let middle = || self.ranges.columns[..n].iter().map(F64::mid).collect();
        let mut guess: Vec<_> = self.relaxed().map_or_else(middle, |relaxed| relaxed.point[..n].to_vec());
        for (w, term) in self.form.terms() {
            let (Term::Curve(_, a), Some(profile)) = (term, self.ranges.profiles[w]) else { continue };
            for end in End::BOTH {
                let is_there = |least: &Least| match self.relaxed() {
                    Some(relaxed) => {
                        end.inward() * relaxed.point[w] - least.bound <= THERE * profile.jet.value.width()
                    }
                    None => !self.ranges.is_pressed[w][end.opposite()],
                };
                if let (Some(least), Some(x)) = (profile.extremes[end].filter(is_there), guess.get_mut(*a)) {
                    *x = least.at;
                }
            }
        }
        guess
    }

    pub(super) fn note_solution(&mut self) {
        let form = Arc::clone(&self.form);
        let errors =
            std::iter::repeat_n(0.0, form.variables).chain(form.terms().map(|(w, term)| self.error(w, term)));
        let errors = errors.collect();
        let mut rises = vec![[0.0; 2]; form.objective()];
        self.fractional().for_each(|v| rises[v] = self.pseudo_costs.estimate(v, self.point[v]));
        self.relaxed = Relaxed { errors, prices: self.prices(), point: self.point.clone(), rises };
    }

    /// A term is held by its range, at its reduced cost, and by its cuts, at their multipliers.
    fn prices(&self) -> Vec<f64> {
        if self.program.multipliers().is_empty() {
            return vec![0.0; self.form.columns()];
        }
        let mut prices: Vec<_> = self.program.polytope.combination().iter().map(F64::mag).collect();
        for &(row, multiplier) in self.program.multipliers() {
            if let Some(Owner { term: w, coefficient, .. }) = self.owners[row] {
                prices[w] += (multiplier * coefficient).abs();
            }
        }
        prices
    }

    /// A term that is undefined at the point may be off by its whole range.
    fn error(&mut self, w: usize, term: &Term) -> f64 {
        match self.exact_value(term) {
            _ if matches!(term, Term::Linear(_)) => 0.0,
            Some(value) => ((value - self.point[w]).abs() - NOISE * value.abs()).max(0.0),
            None => self.ranges.columns[w].width(),
        }
    }
}
