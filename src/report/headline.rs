//! The answer in one sentence.

use super::Report;
use super::words::{counted, grouped};
use crate::search::{Consistency, Kind, Status};

impl Report {
    /// The answer in one sentence, such as `2 solutions, all proven.`
    pub fn headline(&self) -> String {
        match (&self.optimum, &self.proof) {
            (Some(optimum), _) => optimum.headline(self.status, self.digits),
            (_, Some(proof)) => proof.headline(self.status),
            (None, None) => headline(self),
        }
    }

    /// Whether the headline says "real solutions", for a reader who may expect complex ones.
    #[must_use]
    pub fn stress_real(self, stresses_real: bool) -> Self {
        Self { stresses_real, ..self }
    }

    /// Whether the model is polynomial equations in variables with no domain, whose degrees allow more roots than the answer has.
    pub fn may_have_complex_solutions(&self) -> bool {
        self.facts.bezout_number.is_some_and(|most| most > self.boxes.len().max(1) as u64)
    }

    /// For a curve or a region, a sentence such as `2 connected components, of volume 6.24 to 6.33.`
    pub fn paving_line(&self) -> Option<String> {
        let paving =
            self.paving.as_ref().filter(|_| !self.has_only_patches() && self.shape.intervals.is_none())?;
        let mut line = counted(paving.components().len(), "connected component", "connected components");
        let proven = paving.components().iter().filter(|component| component.holds_solution()).count();
        if proven < paving.components().len() {
            line += &format!(" ({} proven to hold a solution)", grouped(proven as u64));
        }
        if self.count(Kind::Inner) > 0 {
            let [least, most] = super::content::outward(paving.volume(), 5);
            line += &format!(", of volume {least} to {most}");
        }
        line.extend(self.count_of_branches().map(|branches| format!("; {branches}")));
        Some(line + ".")
    }

    /// Whether the equations were relaxed, and the boxes are the hulls of patches of solutions.
    fn has_only_patches(&self) -> bool {
        self.relaxed_by.is_some()
            && self.count(Kind::Unknown) == self.boxes.len()
            && self.boxes.iter().any(|found| found.holds_solution())
    }
}

fn headline(report: &Report) -> String {
    let total = report.boxes.len();
    let boxes = counted(total, "box", "boxes");
    let real = real(report);
    match (report.status, report.consistency) {
        (Status::Complete, _) if total == 0 => format!("No {real}solution, proven."),
        (Status::Complete, Some(Consistency::Hull)) => "The hull: 1 box, by HC4.".into(),
        (Status::Complete, Some(Consistency::Union)) => "The domains, by propagation on unions.".into(),
        (Status::Complete, Some(_)) => format!("The box-set: {boxes}."),
        (Status::Complete, _) if roots(report) == total && total == 1 => format!("1 {real}solution, proven."),
        (Status::Complete, _) if roots(report) == total => {
            format!("{} {real}solutions, all proven.", grouped(total as u64))
        }
        (Status::Complete, _) if report.has_only_patches() => {
            let which = match report.boxes.iter().filter(|found| found.holds_solution()).count() {
                proven if proven < total => format!("{} of them ", grouped(proven as u64)),
                1 => String::new(),
                _ => "each ".into(),
            };
            format!("{boxes}, {which}proven to hold a solution of the relaxed equations.")
        }
        (Status::Complete, _) => report.list_of_intervals().unwrap_or_else(|| format!("{}.", census(report))),
        (status, _) => format!("{}: {}.", ending(status), census(report)),
    }
}

fn real(report: &Report) -> &'static str {
    if report.stresses_real { "real " } else { "" }
}

pub(super) fn ending(status: Status) -> &'static str {
    match status {
        Status::Complete => "Complete",
        Status::TimeLimit => "Stopped at the time limit",
        Status::NodeLimit => "Stopped at the node limit",
        Status::SolutionLimit => "Stopped at the solution limit",
        Status::BoxLimit => "Stopped at the cap on stored boxes",
        Status::MemoryLimit => "Stopped at the limit on memory",
        _ => "Interrupted",
    }
}

/// The isolated solutions that are proven.
fn roots(report: &Report) -> usize {
    report
        .boxes
        .iter()
        .filter(|found| found.kind() == Kind::Solution && found.parameters().is_empty())
        .count()
}

fn census(report: &Report) -> String {
    let [one, many] = ["solution", "solutions"].map(|noun| format!("proven {}{noun}", real(report)));
    let parts = [
        (roots(report), one.as_str(), many.as_str()),
        (
            report.count(Kind::Solution) - roots(report),
            "proven piece of a curve or surface",
            "proven pieces of a curve or surface",
        ),
        (report.count(Kind::Inner), "inner box of solutions only", "inner boxes of solutions only"),
        (report.count(Kind::Consistent), "consistent box", "consistent boxes"),
        (report.count(Kind::Boundary), "boundary box", "boundary boxes"),
        (report.count(Kind::Unknown), "unknown box", "unknown boxes"),
        (report.count(Kind::Pending), "pending box", "pending boxes"),
    ];
    let parts = parts.iter().filter(|part| part.0 > 0).map(|&(count, one, many)| counted(count, one, many));
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { "no box".into() } else { parts.join(", ") }
}
