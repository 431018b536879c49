//! Instances of the universal variables: `forall y: F(y)` implies `F(t)` for any term `t`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Definition, Formula, Sentence, block_of};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};

/// The most terms that are put for one variable.
const MAX_TERMS: usize = 4;
/// No more instances are made once the formula has this number of atoms.
const MAX_ATOMS: usize = 2000;

impl Sentence {
    /// A consequence without universal variables. A conjunct that has one gives way to its instances at the roots of
    /// its linear atoms, which are the ends of the variable's range. One that has an inner existential variable is dropped.
    pub fn instances(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let is_inner_existential =
            |&v: &usize| self.variables[v].block > 0 && !self.variables[v].is_universal();
        let is_kept = |part: &&Formula| {
            part.atoms().iter().all(|atom| !atom.polynomial.degrees().keys().any(is_inner_existential))
        };
        let mut formula = Formula::all(self.formula.conjuncts().iter().filter(is_kept).cloned().collect());
        for variable in (0..self.variables.len()).rev().filter(|&v| self.variables[v].is_universal()) {
            let has_it = |part: &Formula| part.atoms().iter().any(|atom| atom.polynomial.has(variable));
            let (open, mut parts): (Vec<_>, Vec<_>) = formula.conjuncts().iter().cloned().partition(has_it);
            let open = Formula::all(open);
            let size = open.atoms().len();
            budget.spend(size + parts.len())?;
            for definition in self.terms_for(variable, &open).iter().take((MAX_ATOMS / size.max(1)).max(1)) {
                parts.push(definition.put_into(&open, budget)?);
            }
            formula = Formula::all(parts);
        }
        Ok(Self { variables: self.variables.clone(), formula, is_exact: false, definitions: vec![] })
    }

    fn terms_for(&self, variable: usize, formula: &Formula) -> Vec<Definition> {
        let mut roots = IndexSet::<_, FxBuildHasher>::default();
        for atom in formula.atoms() {
            if let [rest, c @ Multivariate::Constant(_)] = &atom.polynomial.coefficients_in(variable)[..]
                && block_of(rest, &self.variables) == 0
            {
                let is_rising = c.leading_sign() == num_bigint::Sign::Plus;
                let root = if is_rising {
                    (rest.clone().negated(), c.clone())
                } else {
                    (rest.clone(), c.clone().negated())
                };
                roots.insert(root);
            }
        }
        roots.insert((Multivariate::integer(0), Multivariate::integer(1)));
        let terms = roots.into_iter().take(MAX_TERMS);
        terms
            .map(|(numerator, denominator)| Definition::polynomial(variable, numerator, denominator))
            .collect()
    }
}
