//! One model solved on every backend, on bounded and unbounded domains, for the laws of the labels.

use boxset::domain::{IntervalDomain, Tools};
use boxset::model::Set;
use boxset::search::{Found, Kind, Status};
use boxset::{F64, Model, Solver};
use proptest::prelude::*;

/// A search of an unbounded domain need not end, and is stopped after this many nodes.
const UNBOUNDED_NODES: u64 = 40;
/// MPFR is slow, and its search is stopped after this many on any domain.
#[cfg(feature = "mpfr")]
const MPFR_NODES: u64 = 16;

/// The finite ends are -3 and 3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Bounded,
    Upward,
    Downward,
    Line,
}

impl Domain {
    pub fn set(self) -> Set {
        match self {
            Self::Bounded => (-3..=3).into(),
            Self::Upward => (-3..).into(),
            Self::Downward => (..=3).into(),
            Self::Line => (..).into(),
        }
    }

    pub fn holds(self, x: f64) -> bool {
        match self {
            Self::Bounded => x.abs() <= 3.0,
            Self::Upward => x >= -3.0,
            Self::Downward => x <= 3.0,
            Self::Line => true,
        }
    }
}

/// Both are bounded in about half of the cases.
pub fn domains() -> impl Strategy<Value = [Domain; 2]> {
    let any = prop::sample::select(&[Domain::Bounded, Domain::Upward, Domain::Downward, Domain::Line][..]);
    prop_oneof![Just([Domain::Bounded; 2]), prop::array::uniform2(any)]
}

/// An outcome without its backend.
pub struct Answer {
    pub backend: &'static str,
    pub is_complete: bool,
    /// The ends are rounded inward, so a box holds the same floats as before.
    pub boxes: Vec<(Kind, Vec<[f64; 2]>)>,
}

impl Answer {
    pub fn on_each_backend<const N: usize>(model: &Model, tolerance: f64, domains: [Domain; N]) -> Vec<Self> {
        let nodes = if domains == [Domain::Bounded; N] { u64::MAX } else { UNBOUNDED_NODES };
        vec![
            Self::new::<F64>(model, (), tolerance, nodes),
            #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
            Self::new::<boxset::domain::Inari>(model, (), tolerance, nodes),
            #[cfg(feature = "mpfr")]
            Self::new::<boxset::domain::Mpfr>(
                model,
                boxset::domain::Bits::new(80).unwrap(),
                tolerance,
                MPFR_NODES,
            ),
        ]
    }

    fn new<I: IntervalDomain>(model: &Model, precision: I::Precision, tolerance: f64, nodes: u64) -> Self {
        let solver = Solver::<I>::with_precision(model, precision).threads(1).tolerance(tolerance);
        let outcome = solver.max_nodes(nodes).solve().unwrap();
        let inward = |x: &I| {
            let [lo, hi] = x.to_f64();
            let holds = |end: f64| x.contains(&x.number(end));
            [if holds(lo) { lo } else { lo.next_up() }, if holds(hi) { hi } else { hi.next_down() }]
        };
        let erase = |found: &Found<I>| (found.kind(), found.bounds().iter().map(inward).collect());
        Self {
            backend: std::any::type_name::<I>(),
            is_complete: outcome.status() == Status::Complete,
            boxes: outcome.boxes().iter().map(erase).collect(),
        }
    }

    /// The kinds of the boxes that hold a point.
    pub fn kinds_at(&self, point: &[f64]) -> Vec<Kind> {
        let holds = |sides: &[[f64; 2]]| sides.iter().zip(point).all(|([lo, hi], x)| lo <= x && x <= hi);
        self.boxes.iter().filter(|(_, sides)| holds(sides)).map(|&(kind, _)| kind).collect()
    }

    /// A solution lies in some box, and any other point in no inner one.
    pub fn fits(&self, point: &[f64], is_solution: bool) -> Result<(), TestCaseError> {
        let kinds = self.kinds_at(point);
        let fits = if is_solution { !kinds.is_empty() } else { !kinds.contains(&Kind::Inner) };
        prop_assert!(fits, "{kinds:?} at {point:?} on {}", self.backend);
        Ok(())
    }
}
