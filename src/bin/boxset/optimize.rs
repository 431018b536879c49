//! `boxset optimize`: what it adds to `solve`.

use boxset::domain::{IntervalDomain, Rational, Round};
use boxset::model::Sense;
use boxset::search::{Conclusion, Goal, Kind, Optimum, Search, Status};

use crate::args::{Optimize, Solve};
use crate::certificate::Certificate;
use crate::failure::Failure;
use crate::setup::{Answer, Setup};

impl Optimize {
    /// The search that these flags ask for.
    pub fn into_search(mut self) -> Solve {
        // More digits take a proof that no other point comes as low.
        let goal = Goal::new().all_optimizers(self.all_optimizers || self.search.digits.is_some());
        let goal = self.gap.into_iter().fold(goal, Goal::exact_gap);
        self.search.common.goal = Some(self.relax_equations.into_iter().fold(goal, Goal::relax_equations));
        self.search
    }
}

/// The answer is given even if its certificate cannot be written.
pub fn finish<I: IntervalDomain>(
    search: Search<'_, I>,
    setup: &Setup<'_>,
    digits: Option<u32>,
    certificate: Option<&Certificate<'_>>,
) -> Result<(Answer, Result<(), Failure>), Failure> {
    Ok(match digits {
        #[cfg(feature = "mpfr")]
        Some(digits) => conclude(search.optimum_to_digits(digits)?, setup, certificate),
        _ => conclude(search.optimum()?, setup, certificate),
    })
}

fn conclude<I: IntervalDomain>(
    optimum: Optimum<I>,
    setup: &Setup<'_>,
    certificate: Option<&Certificate<'_>>,
) -> (Answer, Result<(), Failure>) {
    let side = usize::from(optimum.sense() == Sense::Maximize);
    let bound = match I::point(optimum.objective()[side].clone()) {
        point if point.is_empty() => optimum.decimals()[side].parse().unwrap_or(f64::NAN),
        point => point.to_f64()[side],
    };
    let best =
        optimum.best().filter(|_| optimum.conclusion() != Conclusion::Unbounded).map(|best| best.bounds());
    let written = certificate.into_iter().try_for_each(|certificate| certificate.of_optimum(bound, best));
    (setup.answer_optimum(optimum), written)
}

/// The lines below the headline.
pub fn notes<I: IntervalDomain>(optimum: &Optimum<I>) -> Vec<String> {
    let outcome = optimum.outcome();
    let is_open = matches!(optimum.conclusion(), Conclusion::Feasible | Conclusion::Undecided);
    let mut notes: Vec<String> = vec![];
    if let Some(slack) = optimum.relaxed_by() {
        notes.push(format!(
            "Each equation was relaxed by {} (--relax-equations): the answer is for that other problem.",
            decimal(slack)
        ));
    }
    let way_on = match outcome.status() {
        Status::TimeLimit => Some("--timeout"),
        Status::NodeLimit => Some("--max-nodes"),
        Status::SolutionLimit => Some("--max-solutions"),
        Status::BoxLimit => Some("--max-boxes"),
        _ => None,
    };
    notes.extend(way_on.map(|flag| format!("Both bounds hold all the same. A larger {flag} goes further.")));
    if is_open && outcome.count(Kind::Unknown) > 0 {
        notes.push("An unknown box was neither refuted nor cut further. It may lie at a pole or at infinity, where bounds on the variables help.".into());
    }
    if is_open
        && optimum.relaxed_by().is_none()
        && (optimum.best().is_none() || outcome.count(Kind::Unknown) > 0)
    {
        notes.push("Where equations depend on each other, no proof of a feasible point may exist: --relax-equations 1e-8 widens them.".into());
    }
    if optimum.covers_all_optimizers() && !outcome.boxes().is_empty() {
        notes.push("Every global optimiser lies in one of the numbered boxes.".into());
    }
    if outcome.digits().is_some() && optimum.best().is_some() && !optimum.has_all_digits() {
        notes.push(
            "The optimum is not shown to be regular, so it has fewer digits than --digits asks for.".into(),
        );
    }
    if outcome.has_interval_constants() {
        notes.push(crate::summary::FOR_EACH_CONSTANT.into());
    }
    notes
}

fn decimal(value: &Rational) -> String {
    value.to_exact_decimal().unwrap_or_else(|| value.to_decimal(17, Round::Up))
}
