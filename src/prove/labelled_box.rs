//! A box with what is proven of it.

use super::{Cause, Kind, Root};

/// A box that needs no more search.
#[derive(Clone, Debug)]
pub(crate) enum LabelledBox<I> {
    /// An isolated root: a `Solution` or a `Boundary`.
    Root(Kind, Root<I>),
    /// The same, from the list of all solutions that exact algebra gives.
    Exact {
        kind: Kind,
        bounds: Vec<I>,
        is_singular: bool,
    },
    Unknown(Unknown<I>),
    Other {
        kind: Kind,
        bounds: Vec<I>,
        parameters: Vec<usize>,
    },
}

/// A box that is left open.
#[derive(Clone, Debug)]
pub(crate) struct Unknown<I> {
    pub bounds: Vec<I>,
    pub cause: Cause,
    pub holds_solution: bool,
}

impl<I> Unknown<I> {
    pub fn new(bounds: Vec<I>, cause: Cause) -> Self {
        Self { bounds, cause, holds_solution: false }
    }
}

impl<I> LabelledBox<I> {
    pub fn plain(kind: Kind, bounds: Vec<I>) -> Self {
        match kind {
            Kind::Unknown => Self::unknown(bounds, Cause::Tolerance),
            _ => Self::Other { kind, bounds, parameters: vec![] },
        }
    }

    pub fn unknown(bounds: Vec<I>, cause: Cause) -> Self {
        Self::Unknown(Unknown::new(bounds, cause))
    }

    pub fn bounds(&self) -> &[I] {
        match self {
            Self::Root(_, Root { enclosure: bounds, .. })
            | Self::Exact { bounds, .. }
            | Self::Unknown(Unknown { bounds, .. })
            | Self::Other { bounds, .. } => bounds,
        }
    }

    pub fn into_bounds(self) -> Vec<I> {
        match self {
            Self::Root(_, Root { enclosure: bounds, .. })
            | Self::Exact { bounds, .. }
            | Self::Unknown(Unknown { bounds, .. })
            | Self::Other { bounds, .. } => bounds,
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Root(kind, _) | Self::Exact { kind, .. } | Self::Other { kind, .. } => *kind,
            Self::Unknown(_) => Kind::Unknown,
        }
    }

    /// Whether it is an isolated root.
    pub fn is_isolated(&self) -> bool {
        matches!(self, Self::Root(..) | Self::Exact { .. })
    }

    pub fn holds_solution(&self) -> bool {
        matches!(self, Self::Unknown(Unknown { holds_solution: true, .. })) || self.kind().is_proven()
    }

    /// Whether it comes from exact algebra, if it is from a search under way: nothing else has looked for
    /// a solution in an unknown box by then.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact { .. } | Self::Unknown(Unknown { holds_solution: true, .. }))
    }
}
