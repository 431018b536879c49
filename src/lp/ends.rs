//! The two ends of a range, by name.

use std::ops::{Index, IndexMut};

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// The least value.
    Lower,
    /// The greatest value.
    Upper,
}

impl End {
    pub(crate) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    #[inline]
    pub(crate) fn upper_if(condition: bool) -> Self {
        if condition { Self::Upper } else { Self::Lower }
    }

    #[inline]
    pub(crate) fn opposite(self) -> Self {
        Self::upper_if(self == Self::Lower)
    }

    /// The sign of a step from this end into the range.
    #[inline]
    pub(crate) fn inward(self) -> f64 {
        match self {
            Self::Lower => 1.0,
            Self::Upper => -1.0,
        }
    }
}

/// One value for each end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ends<T> {
    pub lower: T,
    pub upper: T,
}

impl<T> Index<End> for Ends<T> {
    type Output = T;

    #[inline]
    fn index(&self, end: End) -> &T {
        match end {
            End::Lower => &self.lower,
            End::Upper => &self.upper,
        }
    }
}

impl<T> IndexMut<End> for Ends<T> {
    #[inline]
    fn index_mut(&mut self, end: End) -> &mut T {
        match end {
            End::Lower => &mut self.lower,
            End::Upper => &mut self.upper,
        }
    }
}
