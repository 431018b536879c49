//! What is to be minimised or maximised.

use super::graph::{NodeId, Range};
use super::{Expr, Model, ModelError, Relation};
use crate::domain::{Binary, Rational};

/// Which way an objective is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// The least value is wanted.
    Minimize,
    /// The greatest value is wanted.
    Maximize,
}

impl Sense {
    /// Bounds on the optimum, from those of the minimisation that stands for it.
    pub(crate) fn apply<B: std::ops::Neg<Output = B>>(self, [lower, upper]: [B; 2]) -> [B; 2] {
        match self {
            Self::Minimize => [lower, upper],
            Self::Maximize => [-upper, -lower],
        }
    }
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

    /// The model with a last variable `t`, and the first constraint `f <= t`, or `-f <= t` for a maximum. With a slack,
    /// each equation `e = 0` becomes `|e| <= slack`.
    pub(crate) fn epigraph(&self, slack: Option<&Rational>) -> Result<Self, ModelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let Objective { sense, node } = self.objective.ok_or(ModelError::NoObjective)?;
        self.shown_names().next().ok_or(ModelError::NoVariable)?;
        // An equation may be what makes an exponent an integer.
        let mut model = self.settled().into_owned();
        slack.into_iter().for_each(|slack| model.relax_equations(slack.clone()));
        let t = model.declare(self.unused_name('t'), vec![Range::default()], false);
        let cost = if sense == Sense::Minimize { node } else { model.graph.neg(node) };
        let excess = model.graph.binary(Binary::Sub, cost, model.variables[t].node);
        model.relations.insert(0, Relation::NonPositive(excess));
        Ok(model)
    }

    fn set_objective(&mut self, sense: Sense, objective: &Expr) {
        self.revise();
        match self.intern(objective) {
            Ok(node) => self.objective = Some(Objective { sense, node }),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
    }
}
