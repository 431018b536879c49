//! The lower bound of a fit.

use std::marker::PhantomData;
use std::sync::Arc;

use super::LeastSquares;
use crate::contract::bound::squares::SquaresBound;
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, outward};
use crate::tasks::optimize::{LowerBounding, RelaxedSolution};

/// Bounds a fit by Taylor models of its residuals, combined as a step of Gauss and Newton would combine them. It encloses
/// the [linear](LeastSquares::linear) variables, so that only the others need to be split.
///
/// It keeps every point whose value is still wanted, and so is a [`Contractor`] of the epigraph too.
#[derive(Clone, Debug)]
pub struct GaussNewtonBound<I> {
    bound: SquaresBound,
    is_nonlinear: Vec<bool>,
    /// It computes in `f64`. Naming the backend spares its callers a type annotation.
    backend: PhantomData<I>,
}

impl<I: IntervalDomain> GaussNewtonBound<I> {
    /// The bound for a fit.
    pub fn new(fit: &LeastSquares) -> Self {
        Self {
            bound: SquaresBound::new(Arc::clone(&fit.squares), fit.domains.clone()),
            is_nonlinear: (0..fit.domains.len())
                .map(|variable| fit.nonlinear().contains(&variable))
                .collect(),
            backend: PhantomData,
        }
    }
}

impl<I: IntervalDomain> Contractor<I> for GaussNewtonBound<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut sides: Vec<F64> = cell.variables().iter().map(outward).collect();
        if sides.iter().any(F64::is_empty) {
            return Err(Empty);
        }
        self.bound.contract(&mut sides, cx)?;
        let mut sides = sides.iter().enumerate();
        sides.try_for_each(|(variable, side)| {
            cell.narrow(variable, &cell[variable].between(side.lo(), side.hi()))
        })
    }
}

impl<I: IntervalDomain> LowerBounding<I> for GaussNewtonBound<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.apply(self, cell)
    }

    fn guess(&self) -> Option<Vec<f64>> {
        Some(self.bound.guess.clone())
    }

    fn relaxed(&self) -> Option<RelaxedSolution> {
        let SquaresBound { guess, blame, .. } = &self.bound;
        Some(RelaxedSolution {
            rises: vec![[0.0; 2]; guess.len()],
            point: guess.clone(),
            blame: blame.clone(),
            is_nonlinear: self.is_nonlinear.clone(),
        })
    }
}
