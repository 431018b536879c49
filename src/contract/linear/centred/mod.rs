//! A linear relaxation in coordinates that are centred, scaled and preconditioned at the working precision.

mod expansion;
mod monomials;
mod rows;

use expansion::{Expansion, centre_and_radius};
use rows::{Row, Rows};

use super::relaxation::Sweep;
use crate::contract::payoff::gain;
use crate::contract::{CALL_COST, Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::lp::Simplex;
use crate::tape::{Program, System};
use crate::work::Meter;

/// A round that gains this much is followed by another.
const PROGRESS: f64 = 0.25;
/// A round gains at most the digits of a float, so these gain some hundreds.
const MAX_ROUNDS: usize = 40;
/// An equation cancels if evaluation in intervals overestimates its variation by this factor.
const CANCELLATION: f64 = 1e5;
/// An equation is noise if its values are at most this many times its rounding error.
const NOISE: f64 = 8.0;

/// A linear relaxation for terms that cancel, for equations that are nearly dependent, and for boxes of any width.
///
/// It multiplies the constraints out about the middle of the box, with each side scaled to `[-1, 1]`, and brings the
/// equations to echelon form in their monomials. All that is at the working precision. What is left is a well-scaled
/// linear program, so floats can solve it on a box of width 1e-60, or at a condition of 1e20. It repeats while the box
/// shrinks, which near a regular root is quadratic convergence.
///
/// It costs several times what a [`LinearRelaxation`](super::LinearRelaxation) does. The solver turns to it where it
/// finds cancellation, whatever its contractor.
///
/// ```
/// use boxset::contract::{CentredRelaxation, Context, Contractor};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let text = "variables x in [0,2]; y in [0,2]; constraints exp(x) + exp(y) = 5; exp(x) + 1.000000001*exp(y) = 5.000000003; end";
/// let system = System::<F64>::new(&text.parse::<Model>()?)?;
/// let mut cell = system.cell();
/// CentredRelaxation::new(&system).contract(&mut cell, &mut Context::new(&system))?;
/// assert!(cell[1].contains(&3_f64.ln()) && cell[1].width() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CentredRelaxation<I: IntervalDomain> {
    system: System<I>,
    constraints: Vec<usize>,
    program: Program,
    expansion: Expansion<I>,
    sweep: Sweep<Simplex>,
    survey: Survey,
}

/// What the preconditioned equations show of a box. It is a diagnosis, and proves nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    /// Some equation says far more than evaluation in intervals can tell.
    pub cancels: bool,
    /// The equations that rounding hides on the whole box.
    pub noisy: usize,
    /// The relaxation has refuted the box, or taken a good part of it.
    pub has_gained: bool,
}

impl<I: IntervalDomain> CentredRelaxation<I> {
    /// A relaxation of the equations and inequalities of `system`.
    pub fn new(system: &System<I>) -> Self {
        let constraints = system.comparisons();
        Self {
            system: system.clone(),
            program: system.plain().joint_program(constraints.iter().copied()),
            constraints,
            expansion: Expansion::new(system.plain(), system.zero()),
            sweep: Sweep::new(Simplex::default()),
            survey: Survey::default(),
        }
    }

    /// Looks at a box, and leaves it as it is.
    pub(crate) fn survey(&mut self, x: &[I], meter: &mut Meter) -> Survey {
        self.survey = Survey::default();
        self.linearize(x, meter);
        self.survey
    }

    /// That of the last contraction: cancellation in any round, and the noise of the last.
    pub(crate) fn last_survey(&self) -> Survey {
        self.survey
    }

    /// The preconditioned rows on the box `x`, which it also surveys.
    fn linearize(&mut self, x: &[I], meter: &mut Meter) -> Option<Rows<I>> {
        self.expansion.expand(self.system.plain(), &self.program, x, meter)?;
        let mut rows = Rows::new(&self.system, &self.constraints, &self.expansion)?;
        meter.spend(2 * rows.cost());
        rows.precondition(meter)?;
        self.survey.noisy = 0;
        for row in &rows.equations {
            let variation = row.variation();
            let is_noise = row.constant.has_zero()
                && row.constant.mag() + variation.clone() <= rounding_error(row, x) * x[0].number(NOISE);
            self.survey.noisy += usize::from(is_noise);
            self.survey.cancels |= !is_noise && row.natural_width > variation * x[0].number(CANCELLATION);
        }
        Some(rows)
    }

    /// One round. The linear program narrows the symbols `u_j`, and `x_j = c_j + r_j u_j`.
    fn relax(&mut self, x: &[I], cell: &mut Cell<I>, meter: &mut Meter) -> Result<(), Empty> {
        let Some(rows) = self.linearize(x, meter) else { return Ok(()) };
        rows.fill(&mut self.sweep.program.polytope)?;
        self.sweep.is_wide.clear();
        self.sweep.is_wide.extend(x.iter().map(|x| x.is_bounded() && !x.is_point()));
        self.sweep.run(meter, &mut |variable, symbol| match centre_and_radius(&x[variable]) {
            Some([c, r]) => cell.narrow(variable, &c.add(&c.between(symbol.lo(), symbol.hi()).scale(&r))),
            None => Ok(()),
        })
    }

    fn rounds(&mut self, cell: &mut Cell<I>, meter: &mut Meter) -> Result<(), Empty> {
        for _ in 0..MAX_ROUNDS {
            let before = cell.variables().to_vec();
            self.relax(&before, cell, meter)?;
            if gain(&before, cell.variables()) < PROGRESS {
                break;
            }
            self.survey.has_gained = true;
        }
        Ok(())
    }
}

/// The widths of a row's numbers, and what a step of each variable to its next number changes.
fn rounding_error<I: IntervalDomain>(row: &Row<I>, x: &[I]) -> I::Bound {
    let mut error = row.coefficients.iter().fold(row.constant.width(), |sum, a| sum + a.width());
    for (a, x) in row.coefficients.iter().zip(x).filter(|(a, _)| !a.is_zero()) {
        error = error + a.mag() * (x.ulp() / x.width());
    }
    error
}

impl<I: IntervalDomain> Contractor<I> for CentredRelaxation<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.spend(CALL_COST);
        self.survey = Survey::default();
        self.rounds(cell, cx).inspect_err(|_| self.survey.has_gained = true)
    }

    fn name(&self) -> &'static str {
        "centred relaxation"
    }
}
