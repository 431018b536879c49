//! Eliminates an existential variable that a conjunct defines: `c x + r = 0`, where `c` is known not to be zero.

use super::simplification::Known;
use super::{Constraint, Formula, Sentence, Signs, Sort, block_of, is_integral};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};

/// The terms that an elimination may add to the formula, at most.
const MAX_GROWTH: usize = 600;

/// `variable = numerator / denominator`, where the denominator is not zero at any solution.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub variable: usize,
    pub numerator: Multivariate,
    pub denominator: Multivariate,
    /// Those that the denominator may have.
    signs: Signs,
}

impl Definition {
    /// `variable = value`, for a positive integer `denominator`.
    pub(super) fn polynomial(variable: usize, numerator: Multivariate, denominator: Multivariate) -> Self {
        Self { variable, numerator, denominator, signs: Signs::POSITIVE }
    }

    /// The formula with the value in the variable's place. Each polynomial is multiplied by a power of the
    /// denominator, which is even if the sign of that is not known.
    pub(super) fn put_into(&self, formula: &Formula, budget: &mut Budget<'_>) -> Result<Formula, GaveUp> {
        formula.rewritten(&mut |atom| {
            budget.spend(1 + atom.polynomial.size())?;
            if !atom.polynomial.has(self.variable) {
                return Ok(Formula::Atom(atom.clone()));
            }
            let mut coefficients = atom.polynomial.coefficients_in(self.variable);
            let scale = self.signs.power(coefficients.len() - 1);
            if scale == Signs::NON_ZERO && atom.signs != -atom.signs {
                coefficients.push(Multivariate::default());
            }
            let p = Multivariate::composed(&coefficients, &self.numerator, &self.denominator, budget)?;
            Formula::atom(p, if scale == Signs::NEGATIVE { -atom.signs } else { atom.signs }, budget)
        })
    }

    /// An estimate of the terms that it adds to these atoms.
    fn growth(&self, atoms: &[&Constraint], budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        // A power `k` of a sum of `n` terms has at most `binomial(n + k - 1, k)`.
        let terms =
            |n: usize, k: usize| (1..=k).fold(1_usize, |count, i| count.saturating_mul(n + i - 1) / i);
        let (above, below) = (self.numerator.size().max(1), self.denominator.size());
        let mut growth = 0_usize;
        if above == 1 && below == 1 {
            return Ok(0);
        }
        for atom in atoms {
            budget.spend(1 + atom.polynomial.size())?;
            if atom.polynomial.has(self.variable) {
                atom.polynomial.pay(budget)?;
                let coefficients = atom.polynomial.coefficients_in(self.variable);
                for (power, c) in coefficients.iter().enumerate() {
                    let copies =
                        terms(above, power).saturating_mul(terms(below, coefficients.len() - 1 - power));
                    growth = growth.saturating_add(c.size().saturating_mul(copies - 1));
                }
            }
        }
        Ok(growth)
    }
}

impl Sentence {
    /// Eliminates those variables that have a polynomial as their value, or else one that has a quotient. Returns
    /// whether there was any.
    pub(super) fn eliminate(&mut self, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let before = self.definitions.len();
        while let Some(definition) = self.cheapest_definition(None, budget)? {
            self.apply(definition, budget)?;
        }
        if self.definitions.len() == before {
            let known = Known::new(&self.formula, budget)?;
            if let Some(definition) = self.cheapest_definition(Some(&known), budget)? {
                // What shows its sign may itself be rewritten, so the sign is stated.
                let sign = Formula::atom(definition.denominator.clone(), definition.signs, budget)?;
                self.formula = Formula::all(vec![sign, self.formula.clone()]);
                self.apply(definition, budget)?;
            }
        }
        Ok(self.definitions.len() > before)
    }

    fn apply(&mut self, definition: Definition, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.formula = definition.put_into(&self.formula, budget)?;
        self.definitions.push(definition);
        Ok(())
    }

    /// The best definition that the shortest equation gives. Unless signs are `known`, its denominator is a number.
    fn cheapest_definition(
        &self,
        known: Option<&Known>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Definition>, GaveUp> {
        let mut equations: Vec<_> = self.formula.units().filter(|atom| atom.signs == Signs::ZERO).collect();
        equations.sort_by_cached_key(|atom| (atom.polynomial.size(), atom.polynomial.total_degree()));
        let atoms = self.formula.atoms();
        budget.spend(atoms.len())?;
        for equation in equations {
            let mut best: Option<(usize, Definition)> = None;
            for definition in self.definitions_by(&equation.polynomial, known, budget)? {
                let growth = definition.growth(&atoms, budget)?;
                if growth <= best.as_ref().map_or(MAX_GROWTH, |(least, _)| *least) {
                    best = Some((growth, definition));
                }
            }
            if let Some((_, definition)) = best {
                return Ok(Some(definition));
            }
        }
        Ok(None)
    }

    fn definitions_by(
        &self,
        equation: &Multivariate,
        known: Option<&Known>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Definition>, GaveUp> {
        let block = block_of(equation, &self.variables);
        let mut definitions = vec![];
        for (variable, degree) in equation.degrees() {
            let own = self.variables[variable];
            // The value may depend only on what is bound no further in.
            if degree > 1 || own.is_universal() || own.block < block {
                continue;
            }
            equation.pay(budget)?;
            let Ok([rest, denominator]) = <[_; 2]>::try_from(equation.coefficients_in(variable)) else {
                continue;
            };
            let stays_whole = denominator.bits() == 1
                && denominator.main().is_none()
                && is_integral(&rest, &self.variables);
            let signs = match known {
                _ if own.sort == Sort::Integer && !stays_whole => continue,
                _ if denominator.main().is_none() => denominator.leading_sign().into(),
                Some(known) => known.signs(&denominator, budget)?,
                None => continue,
            };
            if !signs.zero && signs != Signs::NONE {
                definitions.push(Definition { variable, numerator: rest.negated(), denominator, signs });
            }
        }
        Ok(definitions)
    }
}
