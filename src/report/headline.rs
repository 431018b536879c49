//! The answer in one sentence.

use super::Report;
use super::words::{counted, grouped};
use crate::search::{Consistency, Kind, Status};

impl Report {
    /// The answer in one sentence, such as `2 solutions, all proven.`
    pub fn headline(&self) -> String {
        self.optimum
            .as_ref()
            .map_or_else(|| headline(self), |optimum| optimum.headline(self.status, self.digits))
    }

    /// For a curve or a region, a sentence such as `2 connected components, of volume 6.24 to 6.33.`
    pub fn paving_line(&self) -> Option<String> {
        let paving = self.paving.as_ref()?;
        let mut line = counted(paving.components().len(), "connected component", "connected components");
        let proven = paving.components().iter().filter(|component| component.holds_solution()).count();
        if proven < paving.components().len() {
            line += &format!(" ({} proven to hold a solution)", grouped(proven as u64));
        }
        if self.count(Kind::Inner) > 0 {
            let [least, most] = super::content::outward(paving.volume(), 5);
            line += &format!(", of volume {least} to {most}");
        }
        Some(line + ".")
    }
}

fn headline(report: &Report) -> String {
    let total = report.boxes.len();
    let boxes = counted(total, "box", "boxes");
    match (report.status, report.consistency) {
        (Status::Complete, _) if total == 0 => "No solution, proven.".into(),
        (Status::Complete, Some(Consistency::Hull)) => "The hull: 1 box, by HC4.".into(),
        (Status::Complete, Some(Consistency::Union)) => "The domains, by propagation on unions.".into(),
        (Status::Complete, Some(_)) => format!("The box-set: {boxes}."),
        (Status::Complete, _) if roots(report) == total && total == 1 => "1 solution, proven.".into(),
        (Status::Complete, _) if roots(report) == total => {
            format!("{} solutions, all proven.", grouped(total as u64))
        }
        (Status::Complete, _) => format!("{}.", census(report)),
        (status, _) => format!("{}: {}.", ending(status), census(report)),
    }
}

pub(super) fn ending(status: Status) -> &'static str {
    match status {
        Status::Complete => "Complete",
        Status::TimeLimit => "Stopped at the time limit",
        Status::NodeLimit => "Stopped at the node limit",
        Status::SolutionLimit => "Stopped at the solution limit",
        Status::BoxLimit => "Stopped at the cap on stored boxes",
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
    let parts = [
        (roots(report), "proven solution", "proven solutions"),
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
