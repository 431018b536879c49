//! Which terms are convex where it matters, by the rules of composition (Grant, Boyd and Ye 2006).
//!
//! The rows want some columns small and others large. A sum or a monotonic curve hands that on to its arguments. A term
//! that is convex if it is wanted small, and concave if it is wanted large, is relaxed without error by its tangents.
//! So it needs cuts, and neither a split nor narrower ranges. This only guides the search: each cut has its own proof.

use super::Relaxation;
use super::ranges::{Profile, pressed_by_rows};
use crate::domain::{Binary, IntervalDomain};
use crate::lp::{End, Ends};
use crate::tape::factorable::{Smoothness, Term};

/// Whether the tangents of a curve support it at one end of its values.
pub fn is_supported(profile: &Profile, end: End) -> bool {
    let jet = &profile.jet;
    let curvature = if end == End::Lower { jet.curvature } else { jet.curvature.neg() };
    jet.smoothness >= Smoothness::Continuous && curvature.lo() >= 0.0
}

impl Relaxation {
    /// For each column: whether it is or lies below a term that is not convex on the present box.
    pub(super) fn nonconvex_columns(&self) -> Vec<bool> {
        let mut wanted = pressed_by_rows(&self.form);
        let mut is_nonconvex = vec![false; self.form.columns()];
        for (w, term) in self.form.terms().rev() {
            let own = wanted[w];
            let mut ends = End::BOTH.into_iter().filter(|&end| own[end]);
            let profile = self.ranges.profiles[w];
            is_nonconvex[w] |= !match term {
                Term::Linear(_) => true,
                Term::Curve(..) => profile.is_some_and(|profile| ends.all(|end| is_supported(&profile, end))),
                Term::Binary(Binary::Max, ..) => !own.upper,
                Term::Binary(Binary::Min, ..) => !own.lower,
                _ => false,
            };
            let mut hand_down = |a: usize, [may_fall, may_rise]: [bool; 2]| {
                let Ends { lower, upper } = &mut wanted[a];
                *lower |= (may_rise && own.lower) || (may_fall && own.upper);
                *upper |= (may_rise && own.upper) || (may_fall && own.lower);
                is_nonconvex[a] |= is_nonconvex[w];
            };
            match (term, profile) {
                (Term::Linear(sum), _) => {
                    sum.terms.iter().for_each(|(a, c)| hand_down(*a, [c.lo() < 0.0, c.hi() > 0.0]))
                }
                (Term::Curve(_, a), Some(Profile { jet, .. })) => {
                    hand_down(*a, [jet.slope.lo() < 0.0, jet.slope.hi() > 0.0])
                }
                (&Term::Binary(op, a, b), _) => {
                    let may_fall = !matches!(op, Binary::Max | Binary::Min);
                    [a, b].into_iter().for_each(|argument| hand_down(argument, [may_fall, true]));
                }
                _ => term.arguments().into_iter().for_each(|argument| hand_down(argument, [true, true])),
            }
        }
        is_nonconvex
    }
}
