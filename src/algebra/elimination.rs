//! From a model to its real solutions.

use super::ideal::Ideal;
use super::image::Shape;
use super::parametrisation::Parametrisation;
use super::radical::{multiple_part, nilpotents};
use super::semialgebraic::{Fidelity, Semialgebraic};
use super::univariate::Univariate;
use super::{Budget, GaveUp, RealSolutions, Square};
use crate::model::Model;

/// The linear forms that are tried. Nearly every one separates the solutions.
const MAX_FORMS: u32 = 40;

/// The exact solution of a model, under way. Each call goes on from the last step that was finished.
#[derive(Clone, Debug)]
pub(crate) struct Elimination {
    system: Semialgebraic,
    /// It has the zeros of the equations.
    ideal: Ideal,
    /// That of the equations themselves, once the other has grown towards its radical.
    with_multiplicities: Option<Ideal>,
    /// The linear forms that did not separate the solutions.
    failed_forms: u32,
    parametrisation: Option<Parametrisation>,
    /// The divisor of its eliminant whose roots are the multiple solutions, as the primes see it.
    multiple: Option<Univariate>,
}

impl Elimination {
    pub fn new(model: &Model, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let system = Semialgebraic::new(model, budget)?;
        let generators = system.equations.iter().map(|equation| equation.terms.clone()).collect();
        let ideal = Ideal::new(generators, system.variables);
        Ok(Self {
            system,
            ideal,
            with_multiplicities: None,
            failed_forms: 0,
            parametrisation: None,
            multiple: None,
        })
    }

    /// Its equations, for the homotopy, if they are at least as many as the unknowns.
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

    /// Does the part whose cost cannot be foreseen. Returns a guess at the number of complex solutions.
    pub fn survey(&mut self, budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        self.ideal.survey(budget)
    }

    /// A proven bound on the number of complex solutions.
    pub fn count(&mut self, budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        Ok(self.ideal.quotient(budget)?.dimension())
    }

    pub fn solve(&mut self, budget: &mut Budget<'_>) -> Result<RealSolutions, GaveUp> {
        let parametrisation = match self.parametrisation.clone() {
            Some(found) => found,
            None => self.parametrise(budget)?,
        };
        self.parametrisation = Some(parametrisation.clone());
        if self.multiple.is_none()
            && let Some(ideal) = self.with_multiplicities.as_mut().filter(|_| !self.system.has_branches)
        {
            let form = linear_form(self.failed_forms, self.system.variables);
            self.multiple = Some(multiple_part(ideal, &form, &parametrisation.eliminant, budget)?);
        }
        let mut solutions = RealSolutions::new(parametrisation, self.system.fidelity, budget)?;
        for condition in &self.system.conditions {
            solutions.retain(condition, budget)?;
        }
        if self.system.fidelity == Fidelity::Relaxed && solutions.len() > 0 {
            return Err(GaveUp::ForGood);
        }
        let multiple = self.multiple.clone().unwrap_or_else(Univariate::one);
        solutions.mark_singular(&multiple, &self.system.equations, budget)?;
        Ok(solutions)
    }

    /// All complex solutions. A step that finds its prime unlucky leaves the ideal with another, and is taken again.
    fn parametrise(&mut self, budget: &mut Budget<'_>) -> Result<Parametrisation, GaveUp> {
        let Semialgebraic { variables, equations, .. } = &self.system;
        while self.failed_forms < MAX_FORMS {
            let quotient = self.ideal.quotient(budget)?;
            if quotient.dimension() == 0 {
                return Ok(Parametrisation::empty());
            }
            let form = linear_form(self.failed_forms, *variables);
            match self.ideal.first_image(&quotient, budget)?.shape(&form, budget)? {
                Shape::TooCoarse => self.failed_forms += 1,
                Shape::Multiple => {
                    if let Some(nilpotents) = nilpotents(&mut self.ideal, &quotient, budget)? {
                        let larger = self.ideal.with(nilpotents);
                        self.with_multiplicities.get_or_insert(std::mem::replace(&mut self.ideal, larger));
                    }
                }
                Shape::Separating(_) => {
                    if let Some(all) =
                        Parametrisation::lift(&mut self.ideal, &quotient, &form, equations, budget)?
                    {
                        return Ok(all);
                    }
                }
            }
        }
        Err(GaveUp::ForGood)
    }
}

/// The coefficients of the linear form of one attempt: the last variable, and then scattered numbers that grow.
fn linear_form(attempt: u32, variables: usize) -> Vec<u32> {
    /// Knuth's multiplier for hashing: 2^32 over the golden ratio.
    const SCATTER: u32 = 0x9e37_79b9;

    let bits = (2 + 2 * attempt).min(20);
    let weight = |variable: u32| match attempt {
        0 => u32::from(variable as usize + 1 == variables),
        _ => 1 + ((variable + 64 * attempt).pow(2).wrapping_mul(SCATTER) >> (32 - bits)),
    };
    (0..variables as u32).map(weight).collect()
}
