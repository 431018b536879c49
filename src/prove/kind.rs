//! The labels of a box.

use std::fmt;

use crate::tape::Truth;

/// What is proven about a box. `docs/proofs.md` gives the hypotheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Exactly one solution lies in the box, and in no other such box; or, if it has
    /// [`parameters`](crate::search::Found::parameters), exactly one for each of their values.
    Solution,
    /// Every point of the box is a solution.
    Inner,
    /// As `Solution` for the equations, but a domain or another constraint may exclude it.
    Boundary,
    /// Nothing: it was given up, for some [`Cause`].
    Unknown,
    /// Nothing: the search stopped first.
    Pending,
    /// Nothing: it is a box of a filter's result.
    Consistent,
}

impl Kind {
    /// Whether a box of this kind is proven to hold a solution.
    pub fn is_proven(self) -> bool {
        matches!(self, Self::Solution | Self::Inner)
    }

    /// The label of a root of the equations, given what is known there of the other constraints.
    pub(super) fn of_root(conditions: Truth) -> Option<Self> {
        match conditions {
            Truth::Always => Some(Self::Solution),
            Truth::Undecided => Some(Self::Boundary),
            Truth::Never => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Solution => "solution",
            Self::Inner => "inner",
            Self::Boundary => "boundary",
            Self::Unknown => "unknown",
            Self::Pending => "pending",
            Self::Consistent => "consistent",
        })
    }
}

/// Why a box is [`Unknown`](Kind::Unknown). It is a diagnosis, not a theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// A multiple root, or roots too close for the precision.
    Singular,
    /// The solutions in it seem to form a curve or a surface.
    NotIsolated,
    /// Some of the equations have a proven root there, and the others cannot be shown to hold.
    SurplusEquations,
    /// It holds a pole, a jump or the edge of a function's domain.
    Undefined,
    /// It reaches to infinity, or past the range of the numbers.
    Unbounded,
    /// It is on the rim of a region, or nothing more is known.
    Tolerance,
    /// Rounding hides what the equations say on it. A search for digits has left it to a higher precision, which did
    /// not follow.
    Rounding,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Singular => "singular",
            Self::NotIsolated => "not-isolated",
            Self::SurplusEquations => "surplus-equations",
            Self::Undefined => "undefined",
            Self::Unbounded => "unbounded",
            Self::Tolerance => "tolerance",
            Self::Rounding => "rounding",
        })
    }
}
