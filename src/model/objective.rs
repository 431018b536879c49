//! What is to be minimised or maximised.

use super::graph::NodeId;
use super::{Expr, Model};

/// Which way an objective is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// The least value is wanted.
    Minimize,
    /// The greatest value is wanted.
    Maximize,
}

/// A point at which it is undefined is not feasible.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    pub sense: Sense,
    pub node: NodeId,
}

impl Model {
    /// Sets the objective, in place of any other. A [`Solver`](crate::Solver) that only solves pays it no heed.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Minimize, &objective.into());
    }

    /// As [`minimize`](Self::minimize), for the greatest value.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Maximize, &objective.into());
    }

    /// Which way its objective is optimised, if it has one.
    pub fn sense(&self) -> Option<Sense> {
        self.objective.map(|objective| objective.sense)
    }

    fn set_objective(&mut self, sense: Sense, objective: &Expr) {
        self.revise();
        match self.intern(objective) {
            Ok(node) => self.objective = Some(Objective { sense, node }),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
    }
}
