//! Which variable to split: the one that is most to blame for the error of the relaxation.
//!
//! This is the violation transfer of Tawarmalani and Sahinidis (2004). Each term's error, at its price, is handed down
//! to its arguments, and so to the variables.

use super::Relaxation;
use crate::domain::{F64, IntervalDomain};
use crate::tape::factorable::Term;

/// The weight of the errors as such, beside those at their prices: a degenerate solution leaves most prices at zero.
const UNPRICED: f64 = 0.1;
/// The weight of the error of a convex term, which further cuts would remove.
const CONVEX: f64 = 1e-2;

impl Relaxation {
    /// The blame of each variable, if the last relaxation was solved.
    pub fn blame(&self) -> Option<Vec<f64>> {
        let relaxed = self.relaxed()?;
        let ranges = &self.ranges.columns;
        let weighed =
            |(error, &is_nonconvex): (&f64, &bool)| if is_nonconvex { *error } else { CONVEX * error };
        let errors: Vec<_> = relaxed.errors.iter().zip(&self.is_nonconvex).map(weighed).collect();
        let priced = normalised(errors.iter().zip(&relaxed.prices).map(|(error, price)| error * price));
        let unpriced =
            normalised(errors.iter().zip(ranges).map(|(error, range)| (error / range.width()).min(1.0)));
        let mut blame: Vec<_> =
            priced.iter().zip(unpriced).map(|(priced, unpriced)| priced + UNPRICED * unpriced).collect();
        for (column, term) in self.form.terms().rev() {
            if blame[column] == 0.0 {
                continue;
            }
            let shares = match term {
                Term::Linear(sum) => normalised(sum.terms.iter().map(|(a, c)| c.mag() * ranges[*a].width())),
                _ => normalised(term.arguments().into_iter().map(|a| relative_width(ranges[a]))),
            };
            for (argument, share) in term.arguments().into_iter().zip(shares) {
                blame[argument] += share * blame[column];
            }
        }
        blame.truncate(self.form.objective());
        Some(blame)
    }
}

fn relative_width(x: F64) -> f64 {
    if x.is_bounded() { x.width() / x.mag() } else { 2.0 }
}

/// Weights that sum to 1, or else are all zero.
fn normalised(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    const HEAVIEST: f64 = 1e300;
    let mut weights: Vec<_> =
        weights.map(|weight| if weight > 0.0 { weight.min(HEAVIEST) } else { 0.0 }).collect();
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}
