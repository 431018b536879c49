//! `--certificate`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use boxset::Model;
use boxset::certify::{Certifier, CertifyError, Summary};
use boxset::domain::IntervalDomain;
use boxset::search::{Kind, Outcome, Proof, Status};

use crate::diagnostic;
use crate::failure::Failure;
use crate::stop::Stop;
use crate::words::counted;

/// A certificate that is to be written once there is an answer.
pub struct Certificate<'a> {
    path: &'a Path,
    model: &'a Model,
    stop: &'a Stop,
}

impl<'a> Certificate<'a> {
    /// What cannot work shows now, and not after an hour.
    pub fn new(path: &'a Path, model: &'a Model, stop: &'a Stop) -> Result<Self, Failure> {
        Certifier::new(model).check_model().map_err(|error| Failure::input(error.to_string()))?;
        Ok(Self { path, model, stop })
    }

    pub fn of_solutions<I: IntervalDomain>(&self, outcome: &Outcome<I>) -> Result<Summary, Failure> {
        let summary = self.write(|certifier, file| certifier.solutions(outcome, file))?;
        let may_hold_more =
            outcome.status() != Status::Complete || outcome.count(Kind::Solution) < outcome.boxes().len();
        let is_in_dispute =
            summary.is_complete() && summary.solutions != outcome.boxes().len() && !may_hold_more;
        if is_in_dispute {
            diagnostic::warning(
                "the certificate and the search disagree on the number of solutions; believe the checker",
            );
        }
        self.announce(&counted(summary.solutions, "solution", "solutions"), &summary);
        Ok(summary)
    }

    pub fn of_claim<I: IntervalDomain>(&self, proof: &Proof<I>) -> Result<Summary, Failure> {
        let summary = self.write(|certifier, file| certifier.claim(proof, file))?;
        let claim = match (summary.has_counterexample, summary.is_complete()) {
            (true, _) => "a counterexample",
            (_, true) => "the claim holds",
            _ => "the claim is not settled",
        };
        self.announce(claim, &summary);
        Ok(summary)
    }

    /// As for [`Certifier::optimum`].
    pub fn of_optimum<I: IntervalDomain>(
        &self,
        bound: f64,
        feasible: Option<&[I]>,
    ) -> Result<Summary, Failure> {
        let summary = self.write(|certifier, file| certifier.optimum(bound, feasible, file))?;
        let [lo, hi] = summary.optimum.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        self.announce(&format!("an optimum from about {lo:?} to {hi:?}"), &summary);
        Ok(summary)
    }

    fn write(
        &self,
        prove: impl FnOnce(Certifier<'_>, &File) -> Result<Summary, CertifyError>,
    ) -> Result<Summary, Failure> {
        let certifier = Certifier::new(self.model).cancel(self.stop.cancel.clone());
        let certifier = self.stop.time_left().into_iter().fold(certifier, Certifier::timeout);
        let written = boxset::file::replace(self.path, |file| prove(certifier, file));
        written.map_err(|error| Failure::input(format!("cannot write {}: {error}", self.path.display())))
    }

    /// On standard error, so that JSON and CSV stay as they are.
    fn announce(&self, claim: &str, summary: &Summary) {
        let mut parts = vec![claim.to_owned()];
        if summary.doubtful > 0 {
            parts.push(format!("{} with at most one", counted(summary.doubtful, "box", "boxes")));
        }
        if !summary.open.is_empty() {
            let mut reasons = summary.open.clone();
            reasons.sort();
            reasons.dedup();
            parts.push(format!(
                "{} ({})",
                counted(summary.open.len(), "open box", "open boxes"),
                reasons.join(", ")
            ));
        }
        let path = self.path.display();
        _ = writeln!(io::stderr(), "Certificate: {}. Check it with `boxset-check {path}`.", parts.join(", "));
    }
}
