//! What an answer says of a set besides its boxes.

use boxset::domain::IntervalDomain;
use boxset::search::{self, End, Outcome};

use crate::interval::{Pair, pair};

/// The two numbers that an end lies between, and whether it is a solution, if it is one number.
type StretchEnd = (String, String, Option<bool>);
/// Its ends, and whether it holds a solution.
pub type Stretch = (StretchEnd, StretchEnd, bool);
/// Its points, whether it is closed, and the variable and the box of each fold.
pub type Branch = (Vec<Vec<f64>>, bool, Vec<(usize, Vec<Pair>)>);

pub fn intervals<I: IntervalDomain>(outcome: &Outcome<I>) -> Option<Vec<Stretch>> {
    let end = |end: &End, infinity: &str| match end {
        End::Closed(value) => (value.to_string(), value.to_string(), Some(true)),
        End::Open(value) => (value.to_string(), value.to_string(), Some(false)),
        End::Between([lo, hi]) => (lo.to_string(), hi.to_string(), None),
        _ => (infinity.into(), infinity.into(), Some(false)),
    };
    let stretch = |stretch: &search::Stretch| {
        let [lo, hi] = stretch.ends();
        (end(lo, "-inf"), end(hi, "inf"), stretch.holds_solution())
    };
    Some(outcome.intervals()?.iter().map(stretch).collect())
}

pub fn branches<I: IntervalDomain>(outcome: &Outcome<I>) -> Vec<Branch> {
    let fold = |fold: &search::Fold| (fold.variable(), fold.bounds().iter().map(pair).collect());
    let branch = |branch: &search::Branch| {
        (branch.points().to_vec(), branch.is_closed(), branch.folds().iter().map(fold).collect())
    };
    outcome.branches().iter().map(branch).collect()
}
