//! Interval Newton.

mod comparison;
mod gauss_seidel;
mod operator;
mod pivots;
#[cfg(test)]
mod tests;

pub(crate) use operator::{HansenSengupta, MAX_UNKNOWNS, Matrix};

use super::payoff::gain;
use super::{CALL_COST, Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::tape::System;

/// A step that gains this much is followed by another.
const PROGRESS: f64 = 0.3;
/// Quadratic convergence needs far fewer. Slower convergence is left to the search.
const MAX_STEPS: usize = 30;

/// The operator of Hansen and Sengupta (1981) on the system's equations, repeated while it converges.
///
/// It acts only where the equations are Lipschitz on the whole box. Of a system that is not square it takes the best
/// square part. A division by an interval around zero is recorded as a gap. A sparse system goes to Gaussian
/// elimination first; past 4,000 unknowns that is all, and the system must be square.
///
/// ```
/// use boxset::contract::{Context, Contractor, Newton};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [0,1]; constraints cos(x) = x; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// Newton::new(&system).contract(&mut cell, &mut Context::new(&system))?;
/// assert!(cell[0].width() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Newton<I: IntervalDomain> {
    operator: HansenSengupta<I>,
    before: Vec<I>,
}

impl<I: IntervalDomain> Newton<I> {
    /// Newton on the equations of `system`.
    pub fn new(system: &System<I>) -> Self {
        Self { operator: HansenSengupta::new(system), before: vec![] }
    }
}

impl<I: IntervalDomain> Contractor<I> for Newton<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.spend(CALL_COST);
        for _ in 0..MAX_STEPS {
            cell.variables().clone_into(&mut self.before);
            if !self.operator.choose_unknowns(&self.before, cx) {
                break;
            }
            let Some(step) = self.operator.step(&self.before, Matrix::Slopes, cx) else { break };
            for (variable, image) in step.images {
                cell.narrow(*variable, image)?;
            }
            for (variable, gap) in step.gaps {
                cell.exclude(*variable, gap.clone())?;
            }
            if step.is_regular && step.is_noise {
                cx.suggest_proof();
                break;
            } else if gain(&self.before, cell.variables()) < PROGRESS {
                break;
            }
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        "Newton"
    }
}
