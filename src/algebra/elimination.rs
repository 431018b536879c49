//! From a model to its real solutions.

use super::budget::words;
use super::groebner::Basis;
use super::parametrisation::{Repetition, parametrise};
use super::quotient::Quotient;
use super::semialgebraic::{Fidelity, Semialgebraic};
use super::{Budget, GaveUp, RealSolutions, Square};
use crate::model::Model;

/// Coefficients that have grown to this multiple of the longest in the equations are swelling.
const SWELL: usize = 24;

/// The exact solution of a model, under way. Each call goes on with the basis of the last.
#[derive(Clone, Debug)]
pub(crate) struct Elimination {
    system: Semialgebraic,
    basis: Basis,
    phase: Phase,
    repetitions: Vec<Repetition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// The basis is that of the equations as they are, which is mostly the quickest.
    Affine,
    /// It is that of the homogenised ones. There no degree falls, and that keeps the coefficients short.
    Homogeneous,
    Complete,
}

impl Elimination {
    pub fn new(model: &Model, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let system = Semialgebraic::new(model, budget)?;
        let mut basis = Basis::default();
        system.equations.iter().for_each(|equation| basis.require(equation.terms.clone()));
        Ok(Self { system, basis, phase: Phase::Affine, repetitions: vec![] })
    }

    /// Its equations, for the homotopy, if they are as many as the unknowns.
    pub fn square(&self, budget: &mut Budget<'_>) -> Result<Option<Square>, GaveUp> {
        Square::new(&self.system, budget)
    }

    /// Whether it can do more than refute the model.
    pub fn is_promising(&self) -> bool {
        self.system.fidelity > Fidelity::Relaxed && self.system.equations.len() >= self.system.variables
    }

    /// Bezout's bound on the number of isolated solutions, which is a rough measure of the work.
    pub fn bezout_number(&self) -> usize {
        let mut degrees: Vec<_> =
            self.system.equations.iter().map(|equation| equation.degree().max(1)).collect();
        degrees.sort_unstable();
        degrees.into_iter().rev().take(self.system.variables).fold(1, usize::saturating_mul)
    }

    /// The variables, with those that stand for operations.
    pub fn variables(&self) -> usize {
        self.system.variables
    }

    /// Does the part whose cost cannot be foreseen. Returns a bound on the number of complex solutions, in which
    /// the cost of the rest is polynomial.
    pub fn count(&mut self, budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        self.complete_basis(budget)?;
        Ok(Quotient::new(&self.basis, self.system.variables, budget)?.dimension())
    }

    pub fn solve(&mut self, budget: &mut Budget<'_>) -> Result<RealSolutions, GaveUp> {
        self.complete_basis(budget)?;
        let Semialgebraic { variables, equations, conditions, fidelity, has_branches, .. } = &self.system;
        let parametrisation =
            parametrise(&mut self.basis, equations, *variables, &mut self.repetitions, budget)?;
        let mut solutions = RealSolutions::new(parametrisation, *fidelity, budget)?;
        for condition in conditions {
            solutions.retain(condition, budget)?;
        }
        if *fidelity == Fidelity::Relaxed && solutions.len() > 0 {
            return Err(GaveUp::ForGood);
        }
        solutions.find_singular(if *has_branches { &[] } else { &self.repetitions }, budget)?;
        Ok(solutions)
    }

    fn complete_basis(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let equations = || self.system.equations.iter().map(|equation| &equation.terms);
        let longest = equations().flat_map(|terms| terms.values()).map(words).max().unwrap_or(1);
        if self.phase == Phase::Affine && !self.basis.complete_within(SWELL * longest, budget)? {
            self.phase = Phase::Homogeneous;
            self.basis = Basis::default();
            equations().for_each(|terms| self.basis.require_homogenised(terms));
        }
        if self.phase == Phase::Homogeneous {
            self.basis.complete(budget)?;
            self.basis = self.basis.dehomogenised(budget)?;
        }
        self.phase = Phase::Complete;
        Ok(())
    }
}
