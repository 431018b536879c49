//! What a report says of a set besides its boxes: the hull, the intervals on a line, and the branches of a curve.

use std::ops::Not;

use serde::Serialize;

use super::content::outward;
use super::table::printable;
use super::words::counted;
use super::{Report, digits};
use crate::domain::{IntervalDomain, Rational, Round};
use crate::search::{Branch, End, Outcome, Stretch};

/// The significant digits of a bound that was rounded to a float.
const DIGITS: usize = 17;
/// The most intervals in a headline.
const MAX_LISTED: usize = 20;

pub(super) struct Shape {
    pub is_refined: bool,
    /// Empty, unless the answer is a paving.
    hull: Vec<[f64; 2]>,
    pub intervals: Option<Vec<Stretch>>,
    pub branches: Vec<Branch>,
}

impl Shape {
    pub fn of<I: IntervalDomain>(outcome: &Outcome<I>, is_paving: bool) -> Self {
        let hull = is_paving.then(|| outcome.hull()).flatten().unwrap_or_default();
        Self {
            is_refined: outcome.is_refined(),
            hull: hull.iter().map(I::to_f64).collect(),
            intervals: outcome.intervals(),
            branches: outcome.branches(),
        }
    }
}

#[derive(Serialize)]
pub(super) struct JsonShape<'a> {
    #[serde(skip_serializing_if = "Not::not")]
    refined: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    hull: Vec<[String; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    intervals: Vec<JsonStretch>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    branches: Vec<JsonBranch<'a>>,
}

#[derive(Serialize)]
struct JsonStretch {
    ends: [JsonEnd; 2],
    holds_solution: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum JsonEnd {
    Closed(String),
    Open(String),
    Between([String; 2]),
}

#[derive(Serialize)]
struct JsonBranch<'a> {
    closed: bool,
    points: &'a [Vec<f64>],
    folds: Vec<JsonFold<'a>>,
}

#[derive(Serialize)]
struct JsonFold<'a> {
    variable: &'a str,
    bounds: Vec<[String; 2]>,
}

impl Report {
    /// Such as `x in [-5, -2) or [~1.4142136, inf).`
    pub(super) fn list_of_intervals(&self) -> Option<String> {
        let intervals = self.shape.intervals.as_ref().filter(|intervals| intervals.len() <= MAX_LISTED)?;
        let list: Vec<_> = intervals.iter().map(text).collect();
        Some(format!("{} in {}.", printable(&self.variables[0]), list.join(" or ")))
    }

    pub(super) fn note_on_ends(&self) -> Option<String> {
        let mut ends = self.shape.intervals.iter().flatten().flat_map(Stretch::ends);
        ends.any(|end| matches!(end, End::Between(_))).then(|| {
            "Of the points that round to a number with ~, some may be solutions and some not.".into()
        })
    }

    /// Such as `1 branch, with 2 folds in x`. A bifurcation diagram has its parameter first.
    pub(super) fn count_of_branches(&self) -> Option<String> {
        let branches = Some(&self.shape.branches).filter(|branches| !branches.is_empty())?;
        let folds = branches.iter().flat_map(Branch::folds).filter(|fold| fold.variable() == 0).count();
        let mut words = counted(branches.len(), "branch", "branches");
        if folds > 0 {
            words +=
                &format!(", with {} in {}", counted(folds, "fold", "folds"), printable(&self.variables[0]));
        }
        Some(words)
    }

    pub(super) fn json_shape(&self) -> JsonShape<'_> {
        let Shape { is_refined, hull, intervals, branches } = &self.shape;
        let stretch = |stretch: &Stretch| {
            let [lo, hi] = stretch.ends();
            JsonStretch {
                ends: [json_end(lo, "-inf"), json_end(hi, "inf")],
                holds_solution: stretch.holds_solution(),
            }
        };
        let folds = |branch: &Branch| {
            let folds = branch.folds().iter().map(|fold| JsonFold {
                variable: &self.variables[fold.variable()],
                bounds: fold.bounds().iter().map(|x| outward(x.to_f64(), DIGITS)).collect(),
            });
            folds.collect()
        };
        let branches = branches.iter().map(|branch| JsonBranch {
            closed: branch.is_closed(),
            points: branch.points(),
            folds: folds(branch),
        });
        JsonShape {
            refined: *is_refined,
            hull: hull.iter().map(|&side| outward(side, DIGITS)).collect(),
            intervals: intervals.iter().flatten().map(stretch).collect(),
            branches: branches.collect(),
        }
    }
}

fn json_end(end: &End, infinity: &str) -> JsonEnd {
    match end {
        End::Closed(value) => JsonEnd::Closed(value.to_string()),
        End::Open(value) => JsonEnd::Open(value.to_string()),
        End::Between(sliver) => JsonEnd::Between(decimals(sliver)),
        End::Infinite => JsonEnd::Open(infinity.into()),
    }
}

fn decimals([lo, hi]: &[Rational; 2]) -> [String; 2] {
    [lo.to_decimal(DIGITS, Round::Down), hi.to_decimal(DIGITS, Round::Up)]
}

fn text(stretch: &Stretch) -> String {
    let number = |end: &End, infinity: &str| match end {
        End::Closed(value) | End::Open(value) => value.to_string(),
        End::Between(sliver) => format!("~{}", digits::of_root(&decimals(sliver), None)),
        End::Infinite => infinity.into(),
    };
    let is_open = |end: &End| matches!(end, End::Open(_) | End::Infinite);
    match stretch.ends() {
        [End::Closed(lo), End::Closed(hi)] if lo == hi => format!("{{{lo}}}"),
        [lo @ End::Between(_), hi] if lo == hi => {
            format!("{}{{{}}}", if stretch.holds_solution() { "" } else { "perhaps " }, number(lo, ""))
        }
        [lo, hi] => {
            let (left, right) = (if is_open(lo) { '(' } else { '[' }, if is_open(hi) { ')' } else { ']' });
            format!("{left}{}, {}{right}", number(lo, "-inf"), number(hi, "inf"))
        }
    }
}
