//! What the report of a proof has besides its boxes.

use super::Report;
use super::content::AnyBox;
use super::headline::ending;
use super::table::printable;
use crate::Model;
use crate::domain::{IntervalDomain, Tools};
use crate::model::Quantifier;
use crate::search::{Proof, Status, Verdict, Witness};

pub(super) struct Judgement {
    pub verdict: Verdict,
    pub counterexample: Option<Box<dyn AnyBox>>,
    /// Those of the counterexample that are known exactly, as decimals or fractions.
    pub values: Vec<Option<String>>,
    /// Those of the outermost universal variables there, as `y = 1/2`.
    universal_values: Vec<String>,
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
            universal_values: proof
                .counterexample()
                .map_or(vec![], |witness| universal_values(model, witness)),
            is_vacuous: proof.is_vacuous(),
            is_undefined: proof.is_undefined(),
        };
        Self { proof: Some(judgement), ..Self::new(model, proof.into_outcome()) }
    }
}

/// A variable that the witness leaves open has its whole domain there, and is left out.
fn universal_values<I: IntervalDomain>(model: &Model, witness: &Witness<I>) -> Vec<String> {
    /// An enclosure of one value is at most this share of its size wide.
    const NARROW: f64 = 1e-9;

    let mut values = vec![];
    for (variable, name) in model.variables().zip(model.names()) {
        let (x, name) = (&witness.bounds()[variable.index()], printable(name));
        match &witness.values()[variable.index()] {
            _ if model.quantifier(variable) != Some(Quantifier::ForAll) => {}
            Some(value) => values.push(format!("{name} = {value}")),
            None if x.is_bounded() && x.size() <= NARROW * x.magnitude() => {
                values.push(format!("{name} in {:?}", x.to_f64()))
            }
            None => {}
        }
    }
    values
}

impl Judgement {
    pub fn headline(&self, status: Status) -> String {
        match self.verdict {
            Verdict::Proven if self.is_vacuous => {
                "Proven, but only because no point satisfies the hypotheses.".into()
            }
            Verdict::Proven => "Proven.".into(),
            Verdict::Refuted => {
                let how = if self.is_undefined { "is undefined" } else { "fails" };
                let place = if self.values.is_empty() { "" } else { " at this point" };
                let values = self.universal_values.join(", ");
                format!(
                    "Refuted: the claim {how}{place}{}{values}.",
                    if values.is_empty() { "" } else { " for " }
                )
            }
            Verdict::Open if status == Status::Complete => {
                "Open: the claim holds outside these boxes.".into()
            }
            Verdict::Open => format!("{}. Open: the claim holds outside these boxes.", ending(status)),
        }
    }
}
