//! Closed forms as an arithmetic, to prove that a Taylor coefficient is zero.

use super::exact::{Known, unary};
use super::identities::fraction;
use super::polynomial::{Atom, Polynomial, Ring};
use crate::domain::{Arithmetic, F64, IntervalDomain, Rational, Unary, reals};

/// The work of a unit of fuel, in interval products.
const FUEL_PRICE: u64 = 16;

/// A real number, with its closed form unless that is not known.
#[derive(Clone, Debug)]
pub(crate) struct Symbol(Option<Polynomial>);

impl Symbol {
    pub const UNKNOWN: Self = Self(None);
}

/// Computes with [`Symbol`]s. Once its work is spent, the results are unknown.
#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    ring: Ring,
    /// The fuel that it began with.
    fuel: usize,
}

impl Symbols {
    /// It may spend about `work`, in interval products.
    pub fn new(work: u64) -> Self {
        let mut ring = Ring::default();
        ring.fuel = (work / FUEL_PRICE) as usize;
        Self { fuel: ring.fuel, ring }
    }

    /// The work so far.
    pub fn work(&self) -> u64 {
        FUEL_PRICE * (self.fuel - self.ring.fuel) as u64
    }

    pub fn variable(&mut self, index: usize) -> Symbol {
        Symbol(Some(self.ring.atom(Atom::Variable(index))))
    }

    fn try_add(&mut self, a: &Symbol, b: &Symbol) -> Option<Polynomial> {
        let (a, b) = a.0.as_ref().zip(b.0.as_ref())?;
        self.ring.burn(a.size() + b.size())?;
        a.plus(b)
    }

    fn try_apply(&mut self, op: Unary, a: &Symbol) -> Option<Polynomial> {
        let form = a.0.clone()?;
        self.ring.burn(form.size())?;
        let number = form.as_number();
        if matches!(op, Unary::Atan | Unary::Asinh | Unary::Atanh | Unary::Erf) && self.is_zero(a) {
            return Some(form);
        }
        let enclosure = number.map_or(reals(), |number| F64::from_rational(&number, ()));
        let argument = Known { form, enclosure, is_total: false };
        unary(&mut self.ring, op, &argument).or_else(|| Some(self.ring.atom(Atom::Unary(op, argument.form))))
    }
}

impl Arithmetic for Symbols {
    type Value = Symbol;

    fn fraction(&mut self, numerator: i64, denominator: i64) -> Symbol {
        self.number(&fraction(numerator, denominator))
    }

    fn number(&mut self, value: &Rational) -> Symbol {
        Symbol((!value.is_long()).then(|| Polynomial::number(value.clone())))
    }

    fn pi(&mut self) -> Symbol {
        Symbol(Some(self.ring.atom(Atom::Pi)))
    }

    fn add(&mut self, a: &Symbol, b: &Symbol) -> Symbol {
        Symbol(self.try_add(a, b))
    }

    fn mul(&mut self, a: &Symbol, b: &Symbol) -> Symbol {
        if self.is_zero(a) || self.is_zero(b) {
            return Symbol(Some(Polynomial::default()));
        }
        Symbol(a.0.as_ref().zip(b.0.as_ref()).and_then(|(a, b)| self.ring.product(a, b)))
    }

    fn apply(&mut self, op: Unary, a: &Symbol) -> Symbol {
        Symbol(self.try_apply(op, a))
    }

    fn is_zero(&self, a: &Symbol) -> bool {
        a.0.as_ref().is_some_and(|form| form.0.is_empty())
    }
}
