//! What the first pass tells the second. None of it is believed.

use crate::domain::{F64, IntervalDomain};
use crate::search::{Found, Kind, Outcome};

pub(super) const UNFINISHED: &str = "unfinished";
const NOT_ISOLATED: &str = "not-isolated";

#[derive(Debug)]
pub(super) struct Advice {
    pub boxes: Vec<Advised>,
    /// The size of the first pass.
    pub nodes: u64,
    /// The digits that it worked with, if those are more than a float has.
    pub digits: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Advised {
    pub sides: Vec<F64>,
    pub content: Content,
}

/// What a box is said to hold.
#[derive(Debug)]
pub(super) enum Content {
    /// An isolated root.
    Root,
    /// A solution with a good objective, or one at which the claim fails.
    Feasible,
    /// What no rule can settle, for this reason.
    Open(String),
}

impl Advised {
    pub fn new<I: IntervalDomain>(sides: &[I], content: Content) -> Self {
        Self { sides: sides.iter().map(|side| side.convert(())).collect(), content }
    }

    /// A box that a decision has left open.
    pub fn of_undecided<I: IntervalDomain>(found: &Found<I>) -> Self {
        Self::new(
            found.bounds(),
            Content::Open(found.cause().map_or(UNFINISHED.into(), |cause| cause.to_string())),
        )
    }

    pub fn of_found<I: IntervalDomain>(found: &Found<I>) -> Self {
        let content = match (found.kind(), found.cause()) {
            (Kind::Solution | Kind::Boundary, _) if found.parameters().is_empty() => Content::Root,
            (Kind::Solution | Kind::Boundary | Kind::Inner, _) => Content::Open(NOT_ISOLATED.into()),
            (_, Some(cause)) => Content::Open(cause.to_string()),
            _ => Content::Open(UNFINISHED.into()),
        };
        Self::new(found.bounds(), content)
    }
}

impl Advice {
    pub fn of_outcome<I: IntervalDomain>(outcome: &Outcome<I>, boxes: Vec<Advised>) -> Self {
        let of_precision = (f64::from(outcome.precision()) * std::f64::consts::LOG10_2) as u32;
        let digits = Some(outcome.digits().unwrap_or(of_precision)).filter(|&digits| digits > f64::DIGITS);
        Self { boxes, nodes: outcome.statistics().nodes, digits }
    }

    pub fn has_solution(&self) -> bool {
        self.boxes
            .iter()
            .any(|advised| !matches!(&advised.content, Content::Open(reason) if reason != NOT_ISOLATED))
    }

    /// That of the bounded boxes, and at least 1.
    pub fn magnitude(&self) -> f64 {
        let bounded = self.boxes.iter().filter(|advised| advised.sides.iter().all(F64::is_bounded));
        bounded.flat_map(|advised| &advised.sides).map(F64::mag).fold(1.0, f64::max)
    }
}
