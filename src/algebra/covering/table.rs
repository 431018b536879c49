//! The polynomials of a covering, each once, with what has been derived from them.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};

/// The position of a polynomial in its [`Table`]. That is square-free, primitive, and no constant.
pub(super) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Derived {
    Coefficient(Id, usize),
    Discriminant(Id),
    Resultant(Id, Id),
}

#[derive(Debug, Default)]
pub(super) struct Table {
    polynomials: IndexSet<Arc<Multivariate>, FxBuildHasher>,
    /// The factors of each. `None` for zero.
    derived: FxHashMap<Derived, Option<Vec<Id>>>,
}

impl Table {
    pub fn get(&self, id: Id) -> Arc<Multivariate> {
        self.polynomials[id].clone()
    }

    /// Its main variable.
    pub fn level(&self, id: Id) -> usize {
        self.polynomials[id].main().unwrap_or(0)
    }

    /// Enters the factors of a polynomial, and returns each with its multiplicity.
    pub fn factors(&mut self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Vec<(Id, usize)>, GaveUp> {
        let factors = p.factors(budget)?.into_iter();
        Ok(factors.map(|(factor, power)| (self.polynomials.insert_full(Arc::new(factor)).0, power)).collect())
    }

    pub fn coefficient(&mut self, id: Id, power: usize, budget: &mut Budget<'_>) -> Result<Vec<Id>, GaveUp> {
        Ok(self.derive(Derived::Coefficient(id, power), budget)?.unwrap_or_default())
    }

    pub fn discriminant(&mut self, id: Id, budget: &mut Budget<'_>) -> Result<Vec<Id>, GaveUp> {
        self.derive(Derived::Discriminant(id), budget)?.ok_or(GaveUp::ForGood)
    }

    /// `None` if the two have a common factor.
    pub fn resultant(&mut self, a: Id, b: Id, budget: &mut Budget<'_>) -> Result<Option<Vec<Id>>, GaveUp> {
        self.derive(Derived::Resultant(a.min(b), a.max(b)), budget)
    }

    /// What keeps the roots of two polynomials in their order, beside their discriminants.
    ///
    /// If they are `g a` and `g b`, that is `res(a, b)`: the discriminants have `res(g, a)` and `res(g, b)` as factors.
    pub fn separators(&mut self, p: Id, q: Id, budget: &mut Budget<'_>) -> Result<Vec<Id>, GaveUp> {
        if p == q {
            return Ok(vec![]);
        } else if let Some(factors) = self.resultant(p, q, budget)? {
            return Ok(factors);
        }
        let [p, q] = [self.get(p), self.get(q)];
        let common = p.gcd(&q, budget)?;
        let left = self.factors(&p.divided(&common, budget)?, budget)?;
        let right = self.factors(&q.divided(&common, budget)?, budget)?;
        let mut separators = vec![];
        for (a, _) in left {
            for &(b, _) in &right {
                separators.extend(self.resultant(a, b, budget)?.ok_or(GaveUp::ForGood)?);
            }
        }
        Ok(separators)
    }

    fn derive(&mut self, what: Derived, budget: &mut Budget<'_>) -> Result<Option<Vec<Id>>, GaveUp> {
        /// The work of finding it among the others.
        const LOOKUP: usize = 12;

        budget.spend(LOOKUP)?;
        if let Some(factors) = self.derived.get(&what) {
            return Ok(factors.clone());
        }
        let polynomial = match what {
            Derived::Coefficient(id, power) => self.polynomials[id].coefficients()[power].clone(),
            Derived::Discriminant(id) => self.polynomials[id].discriminant(budget)?,
            Derived::Resultant(a, b) => self.polynomials[a].resultant(&self.polynomials[b], budget)?,
        };
        let factors = match polynomial.is_zero() {
            true => None,
            false => Some(self.factors(&polynomial, budget)?.into_iter().map(|(id, _)| id).collect()),
        };
        self.derived.insert(what, factors.clone());
        Ok(factors)
    }
}
