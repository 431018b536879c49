//! `boxset optimize`: what it adds to `solve`.

use boxset::domain::IntervalDomain;
use boxset::model::Sense;
use boxset::search::{Conclusion, Goal, Optimum, Search};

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
        let goal = self.relative_gap.into_iter().fold(goal, Goal::exact_relative_gap);
        self.search.common.goal =
            Some(self.search.relax_equations.take().into_iter().fold(goal, Goal::relax_equations));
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
    let written = certificate.map(|certificate| certificate.of_optimum(bound, best));
    setup.answer_optimum(optimum).with_certificate(written)
}
