//! `boxset prove`.

use std::time::Instant;

use boxset::domain::IntervalDomain;

use crate::args::Prove;
use crate::backend::Job;
use crate::failure::{Exit, Failure};
use crate::paths::Paths;
use crate::setup::{Answer, Setup};
use crate::watchdog::{Watch, watched};

pub fn prove(mut args: Prove, start: Instant) -> Result<Exit, Failure> {
    args.common.needs_claim = true;
    Paths::of_proof(&args).check()?;
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    let run = |watch| setup.run(Proving { setup: &setup, args: &args, watch });
    let (answer, written) = watched(&setup, &|answer| setup.present(answer, None), run)?;
    let exit = setup.present(&answer, None)?;
    written.map(|()| exit)
}

struct Proving<'a> {
    setup: &'a Setup<'a>,
    args: &'a Prove,
    watch: Watch,
}

impl Job for Proving<'_> {
    /// The answer is given even if the certificate cannot be written.
    type Output = (Answer, Result<(), Failure>);

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Self::Output, Failure> {
        let Self { setup, args, watch } = self;
        let certificate = setup.certificate(args.certificate.as_deref())?;
        let proof = setup.searcher::<I>(precision, &args.strategy).prove()?;
        drop(watch);
        let written = certificate.map(|certificate| certificate.of_claim(&proof));
        Ok(setup.answer_proof(proof).with_certificate(written))
    }
}
