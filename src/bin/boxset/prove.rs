//! `boxset prove`.

use std::time::Instant;

use boxset::domain::IntervalDomain;

use crate::args::{Prove, Strategy};
use crate::backend::Job;
use crate::failure::{Exit, Failure};
use crate::paths::Paths;
use crate::setup::{Answer, Setup};
use crate::watchdog::watched;

pub fn prove(mut args: Prove, start: Instant) -> Result<Exit, Failure> {
    args.common.needs_claim = true;
    Paths::of_filter(&args.common, &args.output).check()?;
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    let job = Proving { setup: &setup, strategy: &args.strategy };
    let answer = watched(&setup, &|answer| setup.present(answer, None), |_watch| setup.run(job))?;
    setup.present(&answer, None)
}

struct Proving<'a> {
    setup: &'a Setup<'a>,
    strategy: &'a Strategy,
}

impl Job for Proving<'_> {
    type Output = Answer;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Answer, Failure> {
        Ok(self.setup.answer_proof(self.setup.searcher::<I>(precision, self.strategy).prove()?))
    }
}
