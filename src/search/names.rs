//! The names that the JSON result and the Python package give to the ways in which a search ends.

use super::{Conclusion, Status};

impl Status {
    /// Its name in the JSON result, such as `time-limit`. The cap on boxes counts as `solution-limit` there, and the
    /// limit on memory as `node-limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::TimeLimit => "time-limit",
            Self::NodeLimit | Self::MemoryLimit => "node-limit",
            Self::SolutionLimit | Self::BoxLimit => "solution-limit",
            Self::Interrupted => "interrupted",
        }
    }
}

impl Conclusion {
    /// Its name in the JSON result, such as `optimal`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Undecided => "undecided",
        }
    }
}
