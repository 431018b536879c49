//! Formulas over the signs of polynomials, in negation normal form.

use std::sync::Arc;

use num_bigint::Sign;

use super::Signs;
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};

/// A polynomial has one of some signs. It is [normalised](Multivariate::normalised), and is no constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub polynomial: Arc<Multivariate>,
    pub signs: Signs,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Atom(Constraint),
    /// At least this number of the parts hold: one for `or`, all for `and`.
    AtLeast(usize, Vec<Formula>),
}

/// Gives the formula that takes an atom's place.
pub(super) type Rewrite<'a> = dyn FnMut(&Constraint) -> Result<Formula, GaveUp> + 'a;

impl Formula {
    pub fn constant(truth: bool) -> Self {
        Self::AtLeast(usize::from(!truth), vec![])
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Self::AtLeast(count, parts) if parts.is_empty() => Some(*count == 0),
            _ => None,
        }
    }

    /// `polynomial` has one of the `signs`.
    pub fn atom(polynomial: Multivariate, signs: Signs, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if let Some(value) = polynomial.as_constant() {
            return Ok(Self::constant(signs.has(value.sign())));
        }
        let signs = if polynomial.leading_sign() == Sign::Minus { -signs } else { signs };
        Ok(Self::of_normalised(Arc::new(polynomial.normalised(budget)?), signs))
    }

    pub fn of_normalised(polynomial: Arc<Multivariate>, signs: Signs) -> Self {
        match signs {
            Signs::NONE | Signs::ANY => Self::constant(signs == Signs::ANY),
            _ => Self::Atom(Constraint { polynomial, signs }),
        }
    }

    pub fn all(parts: Vec<Self>) -> Self {
        Self::at_least(parts.len(), parts)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        Self::at_least(1, parts)
    }

    pub fn implies(self, other: Self) -> Self {
        Self::any(vec![self.negated(), other])
    }

    /// Without constant parts, and with no `and` right below an `and`, nor an `or` below an `or`.
    pub fn at_least(count: usize, mut parts: Vec<Self>) -> Self {
        let count =
            count.saturating_sub(parts.iter().filter(|part| part.as_constant() == Some(true)).count());
        parts.retain(|part| part.as_constant().is_none());
        if count == 0 || count > parts.len() {
            return Self::constant(count == 0);
        } else if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        let is_conjunction = count == parts.len();
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match part {
                Self::AtLeast(own, inner) if is_conjunction && own == inner.len() => flat.extend(inner),
                Self::AtLeast(1, inner) if count == 1 => flat.extend(inner),
                part => flat.push(part),
            }
        }
        Self::AtLeast(if is_conjunction { flat.len() } else { count }, flat)
    }

    /// Fewer than `k` of `n` parts hold if at least `n - k + 1` fail.
    pub fn negated(self) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(Constraint { signs: !atom.signs, ..atom }),
            Self::AtLeast(count, parts) => {
                Self::AtLeast(parts.len() + 1 - count, parts.into_iter().map(Self::negated).collect())
            }
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::AtLeast(count, parts) if *count == parts.len() => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The conjuncts that are atoms.
    pub fn units(&self) -> impl Iterator<Item = &Constraint> {
        self.conjuncts().iter().filter_map(|part| match part {
            Self::Atom(atom) => Some(atom),
            Self::AtLeast(..) => None,
        })
    }

    pub fn atoms(&self) -> Vec<&Constraint> {
        let mut atoms = vec![];
        let mut pending = vec![self];
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Atom(atom) => atoms.push(atom),
                Self::AtLeast(_, parts) => pending.extend(parts.iter().rev()),
            }
        }
        atoms
    }

    pub fn rewritten(&self, rewrite: &mut Rewrite<'_>) -> Result<Self, GaveUp> {
        match self {
            Self::Atom(atom) => rewrite(atom),
            Self::AtLeast(count, parts) => {
                let mut rewritten = Vec::with_capacity(parts.len());
                for part in parts {
                    rewritten.push(part.rewritten(rewrite)?);
                }
                Ok(Self::at_least(*count, rewritten))
            }
        }
    }

    /// Its truth, from the sign of each polynomial.
    pub fn holds(&self, sign: &mut dyn FnMut(&Multivariate) -> Result<Sign, GaveUp>) -> Result<bool, GaveUp> {
        let truth =
            self.rewritten(&mut |atom| Ok(Self::constant(atom.signs.has(sign(&atom.polynomial)?))))?;
        Ok(truth.as_constant() == Some(true))
    }
}
