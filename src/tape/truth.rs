//! Three-valued truth.

/// What is proven about the points of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    /// None satisfies the constraints.
    Never,
    Undecided,
    /// All do.
    Always,
}

impl Truth {
    pub fn new(is_certain: bool, is_possible: bool) -> Self {
        match (is_certain, is_possible) {
            (true, _) => Self::Always,
            (_, true) => Self::Undecided,
            _ => Self::Never,
        }
    }
}
