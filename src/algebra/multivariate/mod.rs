//! Polynomials over the integers in any number of variables, in recursive form: a polynomial in its last variable,
//! whose coefficients are polynomials in the earlier ones. That is the form in which a variable is eliminated.

mod division;
mod factors;
mod substitution;

use std::collections::BTreeMap;
use std::mem::take;

use num_bigint::{BigInt, Sign};
use num_traits::Zero;

pub(super) use division::pseudo_division;

use super::budget::words;
use super::integer::remove_content;
use super::univariate::Univariate;
use super::{Budget, GaveUp};

/// The highest degree in one variable. The coefficients are stored densely.
const MAX_DEGREE: usize = 1 << 12;
/// The most products of terms in one product of polynomials, which bounds its memory.
const MAX_PRODUCTS: usize = 1 << 23;
/// The work of copying one term.
pub(super) const TERM: usize = 8;

/// A monomial: its variables in rising order, each with its positive exponent.
pub(crate) type Powers = Vec<(usize, usize)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Multivariate {
    Constant(BigInt),
    /// The main variable, and the coefficients of its powers from 0 up: two at least, and the last one not zero.
    In(usize, Vec<Multivariate>),
}

impl Default for Multivariate {
    fn default() -> Self {
        Self::Constant(BigInt::ZERO)
    }
}

impl Multivariate {
    pub fn integer(value: i64) -> Self {
        Self::Constant(value.into())
    }

    pub fn variable(index: usize) -> Self {
        Self::In(index, vec![Self::integer(0), Self::integer(1)])
    }

    /// The `coefficients` have only earlier variables.
    pub fn from_coefficients(variable: usize, mut coefficients: Vec<Self>) -> Self {
        while coefficients.last().is_some_and(Self::is_zero) {
            coefficients.pop();
        }
        match coefficients.len() {
            0 | 1 => coefficients.pop().unwrap_or_default(),
            _ => Self::In(variable, coefficients),
        }
    }

    pub fn term(powers: &[(usize, usize)], coefficient: BigInt) -> Self {
        powers.iter().fold(Self::Constant(coefficient), |rest, &(variable, exponent)| {
            let mut coefficients = vec![Self::default(); exponent];
            coefficients.push(rest);
            Self::from_coefficients(variable, coefficients)
        })
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Zero::is_zero)
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        match self {
            Self::Constant(value) => Some(value),
            Self::In(..) => None,
        }
    }

    /// The last variable that occurs. A constant has none, which orders before all.
    pub fn main(&self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::In(variable, _) => Some(*variable),
        }
    }

    /// Those of the main variable. A constant is its own.
    pub fn coefficients(&self) -> &[Self] {
        self.coefficients_of(self.main().unwrap_or(0))
    }

    /// Those of a variable that is the main one, or later.
    pub fn coefficients_of(&self, variable: usize) -> &[Self] {
        match self {
            Self::In(main, coefficients) if *main == variable => coefficients,
            _ => std::slice::from_ref(self),
        }
    }

    /// The degree in the main variable.
    pub fn degree(&self) -> usize {
        self.coefficients().len() - 1
    }

    /// The leading coefficient in the main variable.
    pub fn lead(&self) -> &Self {
        &self.coefficients()[self.degree()]
    }

    /// The sign of the last of its [terms](Self::terms). That of a product is the product of the factors'.
    pub fn leading_sign(&self) -> Sign {
        self.as_constant().map_or_else(|| self.lead().leading_sign(), BigInt::sign)
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        match self {
            Self::Constant(value) => usize::from(!value.is_zero()),
            Self::In(_, coefficients) => coefficients.iter().map(Self::size).sum(),
        }
    }

    /// The length of the longest integer in it.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Constant(value) => value.bits(),
            Self::In(_, coefficients) => coefficients.iter().map(Self::bits).max().unwrap_or(0),
        }
    }

    pub fn total_degree(&self) -> usize {
        let Self::In(_, coefficients) = self else { return 0 };
        let powers = coefficients.iter().enumerate().filter(|(_, c)| !c.is_zero());
        powers.map(|(power, c)| power + c.total_degree()).max().unwrap_or(0)
    }

    /// The variables that occur, each with its degree.
    pub fn degrees(&self) -> BTreeMap<usize, usize> {
        fn visit(p: &Multivariate, degrees: &mut BTreeMap<usize, usize>) {
            if let Multivariate::In(variable, coefficients) = p {
                let degree = degrees.entry(*variable).or_default();
                *degree = p.degree().max(*degree);
                coefficients.iter().for_each(|c| visit(c, degrees));
            }
        }
        let mut degrees = BTreeMap::new();
        visit(self, &mut degrees);
        degrees
    }

    pub fn has(&self, variable: usize) -> bool {
        match self {
            Self::In(main, coefficients) if *main > variable => coefficients.iter().any(|c| c.has(variable)),
            _ => self.main() == Some(variable),
        }
    }

    /// The terms that are not zero, in lexicographic order: a constant one comes first.
    pub fn terms(&self) -> Vec<(Powers, BigInt)> {
        fn visit(p: &Multivariate, later: &mut Powers, terms: &mut Vec<(Powers, BigInt)>) {
            match p {
                Multivariate::Constant(value) if value.is_zero() => {}
                Multivariate::Constant(value) => {
                    terms.push((later.iter().rev().copied().collect(), value.clone()))
                }
                Multivariate::In(variable, coefficients) => {
                    visit(&coefficients[0], later, terms);
                    for (power, c) in coefficients.iter().enumerate().skip(1) {
                        later.push((*variable, power));
                        visit(c, later, terms);
                        later.pop();
                    }
                }
            }
        }
        let mut terms = vec![];
        visit(self, &mut vec![], &mut terms);
        terms
    }

    pub(super) fn as_univariate(&self) -> Option<Univariate> {
        let integers = self.coefficients().iter().map(|c| c.as_constant().cloned());
        integers.collect::<Option<_>>().map(Univariate::new)
    }

    pub(super) fn from_univariate(variable: usize, p: &Univariate) -> Self {
        Self::from_coefficients(variable, p.coefficients().iter().cloned().map(Self::Constant).collect())
    }

    /// Pays for one pass over it.
    pub fn pay(&self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        budget.spend((1 + self.size()) * (TERM + self.bits() as usize / 128))
    }

    fn for_each_integer<'a>(&'a mut self, visit: &mut dyn FnMut(&'a mut BigInt)) {
        match self {
            Self::Constant(value) => visit(value),
            Self::In(_, coefficients) => coefficients.iter_mut().for_each(|c| c.for_each_integer(visit)),
        }
    }

    pub fn negated(mut self) -> Self {
        self.for_each_integer(&mut |c| *c = -take(c));
        self
    }

    /// Times `2^bits`.
    pub fn shifted(mut self, bits: u64) -> Self {
        self.for_each_integer(&mut |c| *c <<= bits);
        self
    }

    /// Divides it and the `others` by the positive gcd of all their integers.
    pub fn reduce_with(&mut self, others: &mut [BigInt], budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let mut integers: Vec<_> = others.iter_mut().collect();
        self.for_each_integer(&mut |c| integers.push(c));
        budget.spend(integers.len())?;
        remove_content(integers.into_iter(), budget)
    }

    /// The same zeros, integers with no common factor, and a positive [leading sign](Self::leading_sign).
    pub fn normalised(mut self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        self.reduce_with(&mut [], budget)?;
        Ok(if self.leading_sign() == Sign::Minus { self.negated() } else { self })
    }

    pub fn add(&mut self, mut other: Self) {
        if self.main() < other.main() {
            std::mem::swap(self, &mut other);
        }
        match (&mut *self, other) {
            (Self::Constant(sum), Self::Constant(value)) => *sum += value,
            (Self::In(variable, sums), Self::In(main, values)) if *variable == main => {
                sums.resize(sums.len().max(values.len()), Self::default());
                sums.iter_mut().zip(values).for_each(|(sum, value)| sum.add(value));
                *self = Self::from_coefficients(main, take(sums));
            }
            (Self::In(_, sums), earlier) => sums[0].add(earlier),
            (Self::Constant(_), Self::In(..)) => unreachable!("the later variable was put first"),
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.add(other);
        self
    }

    /// `self += a b`.
    fn add_product(&mut self, a: &Self, b: &Self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        if let (Self::Constant(a), Self::Constant(b)) = (a, b) {
            budget.multiply(1, words(a), words(b))?;
            self.add(Self::Constant(a * b));
            return Ok(());
        }
        let variable = a.main().max(b.main()).unwrap_or(0);
        let mut sums = match self {
            Self::In(main, sums) if *main > variable => return sums[0].add_product(a, b, budget),
            Self::In(main, sums) if *main == variable => take(sums),
            _ => vec![take(self)],
        };
        let (a, b) = (a.coefficients_of(variable), b.coefficients_of(variable));
        if a.len() + b.len() > MAX_DEGREE {
            return Err(GaveUp::ForGood);
        }
        sums.resize(sums.len().max(a.len() + b.len() - 1), Self::default());
        budget.spend(TERM + a.len() * b.len() / 2)?;
        for (i, a) in a.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in b.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
                sums[i + j].add_product(a, b, budget)?;
            }
        }
        *self = Self::from_coefficients(variable, sums);
        Ok(())
    }

    pub fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut product = Self::default();
        match self.size().saturating_mul(other.size()) {
            0 => {}
            1..MAX_PRODUCTS => product.add_product(self, other, budget)?,
            _ => return Err(GaveUp::ForGood),
        }
        Ok(product)
    }

    pub fn scaled(mut self, factor: &BigInt, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if factor.is_zero() {
            return Ok(Self::default());
        } else if *factor != BigInt::from(1) {
            budget.multiply(self.size(), 1 + self.bits() as usize / 64, words(factor))?;
            self.for_each_integer(&mut |c| *c *= factor);
        }
        Ok(self)
    }

    pub fn power(&self, exponent: usize, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        (0..exponent).try_fold(Self::integer(1), |power, _| power.times(self, budget))
    }

    pub fn derivative(&self, variable: usize) -> Self {
        match self {
            Self::In(main, coefficients) if *main == variable => {
                let mut terms = coefficients[1..].to_vec();
                terms
                    .iter_mut()
                    .zip(1_usize..)
                    .for_each(|(c, power)| c.for_each_integer(&mut |n| *n *= power));
                Self::from_coefficients(variable, terms)
            }
            Self::In(main, coefficients) if *main > variable => {
                Self::from_coefficients(*main, coefficients.iter().map(|c| c.derivative(variable)).collect())
            }
            _ => Self::default(),
        }
    }
}
