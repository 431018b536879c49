//! What the report of an optimisation has besides its boxes.

use super::content::{AnyBox, decimal};
use super::headline::ending;
use super::{Report, digits};
use crate::Model;
use crate::domain::{IntervalDomain, Tools};
use crate::model::Sense;
use crate::search::{Conclusion, Optimum, Status};

/// What the best box is called in place of a kind.
pub(super) const FEASIBLE: &str = "feasible";

pub(super) struct Bounds {
    pub sense: Sense,
    pub conclusion: Conclusion,
    pub objective: [String; 2],
    pub gap: String,
    pub relative_gap: Option<String>,
    /// The bounds are within the gap, which is large beside the best value.
    pub is_gap_large: bool,
    /// The gap is open, though the bounds differ only in their last bits.
    pub is_at_rounding: bool,
    pub relaxed_by: Option<String>,
    pub covers_all: bool,
    pub has_all_digits: bool,
    pub best: Option<Box<dyn AnyBox>>,
}

impl Report {
    /// The report of an optimisation of this model.
    ///
    /// # Panics
    /// As [`new`](Self::new).
    pub fn of_optimum<I: IntervalDomain>(model: &Model, optimum: Optimum<I>) -> Self {
        let bounds = Bounds {
            sense: optimum.sense(),
            conclusion: optimum.conclusion(),
            objective: optimum.decimals(),
            gap: decimal(optimum.gap()),
            relative_gap: optimum.relative_gap().map(decimal),
            is_gap_large: optimum.conclusion() == Conclusion::Optimal && is_gap_large(&optimum),
            is_at_rounding: optimum.conclusion() == Conclusion::Feasible && is_at_rounding(&optimum),
            relaxed_by: optimum.relaxed_by().map(decimal),
            covers_all: optimum.covers_all_optimizers(),
            has_all_digits: optimum.has_all_digits(),
            best: optimum.best().map(|best| Box::new(best.clone()) as _),
        };
        Self { optimum: Some(bounds), ..Self::new(model, optimum.into_outcome()) }
    }

    /// The box that holds the best point of an optimisation, or the counterexample to a claim.
    pub(super) fn best(&self) -> Option<&dyn AnyBox> {
        match &self.proof {
            Some(proof) => proof.counterexample.as_deref(),
            None => self.optimum.as_ref()?.best.as_deref(),
        }
    }
}

/// Whether the bounds differ by more than a thousandth of the best value, and by more than a relative gap that was set.
fn is_gap_large<I: IntervalDomain>(optimum: &Optimum<I>) -> bool {
    /// A larger share of the best value leaves fewer than three digits of it proven.
    const LARGE: f64 = 1e-3;

    let [lower, upper] = optimum.objective().map(I::point);
    let best = if optimum.sense() == Sense::Minimize { &upper } else { &lower };
    let allowed = best.mul(&best.constant(LARGE.max(optimum.gap().to_f64())));
    !optimum.has_all_digits() && upper.sub(&lower).mig() > allowed.mag()
}

fn is_at_rounding<I: IntervalDomain>(optimum: &Optimum<I>) -> bool {
    /// The units in the last place that a lower bound may lose to rounding.
    const LOST_ULPS: f64 = 1e5;

    let [lower, upper] = optimum.objective();
    let value = I::new(lower, upper);
    value.is_bounded() && value.width() <= value.ulp() * value.number(LOST_ULPS)
}

impl Bounds {
    pub fn headline(&self, status: Status, most_digits: Option<u32>) -> String {
        let [lower, upper] = &self.objective;
        let (extreme, way, known) = match self.sense {
            Sense::Minimize => ("minimum", "falls", format!("at least {lower}")),
            Sense::Maximize => ("maximum", "rises", format!("at most {upper}")),
        };
        let stop = if status == Status::Complete { String::new() } else { format!("{}. ", ending(status)) };
        let range = match most_digits.map(|most| digits::of_root(&self.objective, Some(most))) {
            Some(certain) if !certain.starts_with('[') => format!("is {certain}"),
            _ => format!("lies in [{lower}, {upper}]"),
        };
        match self.conclusion {
            Conclusion::Optimal => format!("{stop}The global {extreme} {range}, proven."),
            Conclusion::Feasible => {
                format!("{stop}The gap is open: the global {extreme} lies in [{lower}, {upper}].")
            }
            Conclusion::Infeasible => "Infeasible, proven.".into(),
            Conclusion::Unbounded => {
                format!("Unbounded, proven: the objective {way} without end along a feasible curve.")
            }
            Conclusion::Undecided => {
                format!("{stop}No feasible point found yet. If there is one, the {extreme} is {known}.")
            }
        }
    }
}
