//! What the first pass tells the second. None of it is believed.

use crate::domain::{F64, IntervalDomain};
use crate::search::{Found, Kind};

pub(super) const UNFINISHED: &str = "unfinished";

#[derive(Debug)]
pub(super) struct Advice {
    pub boxes: Vec<Advised>,
    /// The size of the first pass.
    pub nodes: u64,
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
    /// A solution with a good objective.
    Feasible,
    /// What no rule can settle, for this reason.
    Open(String),
}

impl Advised {
    pub fn new<I: IntervalDomain>(sides: &[I], content: Content) -> Self {
        Self { sides: sides.iter().map(|side| side.convert(())).collect(), content }
    }

    pub fn of_found<I: IntervalDomain>(found: &Found<I>) -> Self {
        let content = match (found.kind(), found.cause()) {
            (Kind::Solution | Kind::Boundary, _) if found.parameters().is_empty() => Content::Root,
            (Kind::Solution | Kind::Boundary | Kind::Inner, _) => Content::Open("not-isolated".into()),
            (_, Some(cause)) => Content::Open(cause.to_string()),
            _ => Content::Open(UNFINISHED.into()),
        };
        Self::new(found.bounds(), content)
    }
}

impl Advice {
    /// That of the bounded boxes, and at least 1.
    pub fn magnitude(&self) -> f64 {
        let bounded = self.boxes.iter().filter(|advised| advised.sides.iter().all(F64::is_bounded));
        bounded.flat_map(|advised| &advised.sides).map(F64::mag).fold(1.0, f64::max)
    }
}
