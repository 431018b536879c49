//! What the report of a proof has besides its boxes.

use super::Report;
use super::content::AnyBox;
use super::headline::ending;
use crate::Model;
use crate::domain::IntervalDomain;
use crate::search::{Proof, Status, Verdict};

pub(super) struct Judgement {
    pub verdict: Verdict,
    pub counterexample: Option<Box<dyn AnyBox>>,
    /// Those of the counterexample that are known exactly, as decimals or fractions.
    pub values: Vec<Option<String>>,
    pub is_vacuous: bool,
    pub is_undefined: bool,
}

impl Report {
    /// The report of a proof of this model's claim.
    ///
    /// # Panics
    /// As [`new`](Self::new).
    pub fn of_proof<I: IntervalDomain>(model: &Model, proof: Proof<I>) -> Self {
        let values =
            proof.counterexample().into_iter().flat_map(|witness| witness.values()).zip(model.variables());
        let shown = values.filter(|(_, variable)| variable.column().is_some());
        let judgement = Judgement {
            verdict: proof.verdict(),
            counterexample: proof.shown_counterexample(model).map(|found| Box::new(found) as _),
            values: shown.map(|(value, _)| value.as_ref().map(ToString::to_string)).collect(),
            is_vacuous: proof.is_vacuous(),
            is_undefined: proof.is_undefined(),
        };
        Self { proof: Some(judgement), ..Self::new(model, proof.into_outcome()) }
    }
}

impl Judgement {
    pub fn headline(&self, status: Status) -> String {
        match self.verdict {
            Verdict::Proven if self.is_vacuous => {
                "Proven, but only because no point satisfies the hypotheses.".into()
            }
            Verdict::Proven => "Proven.".into(),
            Verdict::Refuted if self.is_undefined => "Refuted: the claim is undefined at this point.".into(),
            Verdict::Refuted => "Refuted: the claim fails at this point.".into(),
            Verdict::Open if status == Status::Complete => {
                "Open: the claim holds outside these boxes.".into()
            }
            Verdict::Open => format!("{}. Open: the claim holds outside these boxes.", ending(status)),
        }
    }
}
