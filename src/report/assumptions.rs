//! Where the model that was solved may not be the one that its author meant.

use super::words::counted;
use crate::Model;
use crate::model::rounding::{Rounded, Rounding};

#[derive(Debug)]
pub(super) struct Assumptions {
    leaves_out_negative_bases: bool,
    rounding: Rounding,
}

impl super::Report {
    /// The [notes](Self::notes) that say where the model that was solved may not be the one that its author meant: rounded
    /// data, and powers that leave out negative bases. Their words may change.
    pub fn assumptions(&self) -> Vec<String> {
        self.assumptions.lines()
    }
}

impl Assumptions {
    pub fn of(model: &Model) -> Self {
        Self {
            leaves_out_negative_bases: model.leaves_out_negative_bases(),
            rounding: model.rounding.clone(),
        }
    }

    /// One line for each.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![];
        if self.leaves_out_negative_bases {
            lines.push("A power with a real exponent is undefined for a negative base, so such points are left out. An exponent that is declared an integer takes every base, and so does cbrt.".into());
        }
        let Rounding { is_undone, numbers, ref farthest, widened, .. } = self.rounding;
        let example = farthest.as_ref().map(|Rounded { written, meant }| format!("{written:?} for {meant}"));
        if !is_undone {
            lines.extend(example.map(|example| {
                format!(
                    "The file's numbers were taken exactly, though {} rounded, such as {example}. With --numbers rounded that is undone.",
                    counted(numbers, "number looks", "numbers look")
                )
            }));
            return lines;
        }
        let mut changes = vec![];
        if let Some(example) = example {
            let numbers = counted(numbers, "number was", "numbers were");
            changes.push(format!("{numbers} taken to stand for a simpler one (the farthest is {example})"));
        }
        if widened > 0 {
            changes.push(format!(
                "{} widened by a relative 1e{} or less",
                counted(widened, "constraint was", "constraints were"),
                Rounding::WIDENING_EXPONENT
            ));
        }
        if !changes.is_empty() {
            lines.push(format!(
                "The data were assumed to be rounded, and the answer is for the model in which {}. With numbers=exact (the flag --numbers exact) they are taken as written.",
                changes.join(", and ")
            ));
        }
        lines
    }
}
