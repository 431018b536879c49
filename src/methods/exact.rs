//! The methods that decide a formula by exact reasoning on the signs of polynomials.
//!
//! They see what intervals cannot: that an inequality is strict, and that two sides touch. A transcendental operation
//! is a variable to them, of which they know some laws, so they refute such formulas too.

use super::{Finding, GlobalMethod, SearchView};
use crate::algebra::{Budget, Decider, Means, Verdict};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Rational};
use crate::prove::Witness;

/// A turn with less work than this is not worth taking: a third of a millisecond.
const LEAST_WORK: u64 = 1 << 15;

/// Takes each monomial for a variable, and solves that linear formula by clause learning and the simplex method in
/// rationals. Instances of the rule of signs then cut off its false solutions (Cimatti and others 2018).
///
/// It decides linear formulas, and suits those with many variables or many cases.
#[derive(Debug)]
pub struct IncrementalLinearization(Decider);

/// Cylindrical algebraic covering (Ábrahám, Davenport, England and Kremer 2021).
///
/// It decides every polynomial formula, given the time, and suits those with few variables.
#[derive(Debug)]
pub struct CylindricalCovering(Decider);

/// Refutes polynomial constraints by an identity with sums of squares (Stengle 1974), which is guessed in floats and
/// checked in rationals.
///
/// It suits inequalities that touch, such as that of the means.
#[derive(Debug)]
pub struct Positivstellensatz(Decider);

macro_rules! exact_method {
    ($method:ident, $means:expr) => {
        impl $method {
            /// The method before its first review.
            pub fn new() -> Self {
                Self(Decider::new($means))
            }
        }

        impl Default for $method {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<I: IntervalDomain> GlobalMethod<I> for $method {
            fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
                take_turn(&mut self.0, search, cx)
            }

            fn name(&self) -> &'static str {
                $means.name()
            }
        }
    };
}

exact_method!(IncrementalLinearization, Means::Signs);
exact_method!(CylindricalCovering, Means::Covering);
exact_method!(Positivstellensatz, Means::Squares);

fn take_turn<I: IntervalDomain>(
    decider: &mut Decider,
    search: &SearchView<'_, I>,
    cx: &mut Context<I>,
) -> Finding<I> {
    if search.allowance() < LEAST_WORK {
        return Finding::Nothing;
    }
    let precision = search.system().precision();
    match decider.run(search.model(), I::bits(precision), &mut Budget::new(search.allowance(), cx)) {
        Ok(Verdict::Refuted) => Finding::NoSolution,
        _ if !search.is_one_enough() => Finding::Nothing,
        Ok(Verdict::Witness(ends)) => Finding::Witness(Witness::between(&ends, precision)),
        Ok(Verdict::Guess(ends)) => {
            Finding::Point(ends.iter().map(|[lo, hi]| Rational::simplest_between(lo, hi)).collect())
        }
        Err(_) => Finding::Nothing,
    }
}
