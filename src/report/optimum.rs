//! What the report of an optimisation has besides its boxes.

use super::content::{AnyBox, decimal};
use super::headline::ending;
use super::{Report, digits};
use crate::Model;
use crate::domain::IntervalDomain;
use crate::model::Sense;
use crate::search::{Conclusion, Optimum, Status};

/// What the best box is called in place of a kind.
pub(super) const FEASIBLE: &str = "feasible";

pub(super) struct Bounds {
    pub sense: Sense,
    pub conclusion: Conclusion,
    pub objective: [String; 2],
    pub gap: String,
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
            relaxed_by: optimum.relaxed_by().map(decimal),
            covers_all: optimum.covers_all_optimizers(),
            has_all_digits: optimum.has_all_digits(),
            best: optimum.best().map(|best| Box::new(best.clone()) as _),
        };
        Self { optimum: Some(bounds), ..Self::new(model, optimum.into_outcome()) }
    }

    /// For an optimisation: the box that holds the best point.
    pub(super) fn best(&self) -> Option<&dyn AnyBox> {
        self.optimum.as_ref()?.best.as_deref()
    }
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
                format!("Unbounded, proven: the objective {way} without end along a feasible ray.")
            }
            Conclusion::Undecided => {
                format!("{stop}No feasible point found yet. If there is one, the {extreme} is {known}.")
            }
        }
    }
}
