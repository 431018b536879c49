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
/// While subdivision may still succeed, a model that is not known to be algebraic gets the allowance divided by this.
const IF_NOT_ALGEBRAIC: u64 = 8;
/// That division leaves at least this work: some milliseconds.
const FOR_ANY_MODEL: u64 = 1 << 19;

/// Takes each monomial for a variable, and solves that linear formula by clause learning and the simplex method in
/// rationals. Instances of the rule of signs then cut off its false solutions (Cimatti and others 2018).
///
/// It decides linear formulas, and suits those with many variables or many cases.
#[derive(Debug)]
pub struct IncrementalLinearization(Turns);

/// Cylindrical algebraic covering (Ábrahám, Davenport, England and Kremer 2021).
///
/// It decides every polynomial formula, given the time, and suits those with few variables.
#[derive(Debug)]
pub struct CylindricalCovering(Turns);

/// Refutes polynomial constraints by an identity with sums of squares (Stengle 1974), which is guessed in floats and
/// checked in rationals.
///
/// It suits inequalities that touch, such as that of the means.
#[derive(Debug)]
pub struct Positivstellensatz(Turns);

macro_rules! exact_method {
    ($method:ident, $means:expr) => {
        impl $method {
            /// The method before its first review.
            pub fn new() -> Self {
                Self(Turns { decider: Decider::new($means), last_work: 0 })
            }
        }

        impl Default for $method {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<I: IntervalDomain> GlobalMethod<I> for $method {
            fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
                self.0.take(search, cx)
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

#[derive(Debug)]
struct Turns {
    decider: Decider,
    /// The work that the last turn was given.
    last_work: u64,
}

impl Turns {
    fn worth<I: IntervalDomain>(&self, search: &SearchView<'_, I>) -> u64 {
        let allowance = search.allowance();
        let is_stuck = search.is_over() || search.unknown().next().is_some();
        match self.decider.is_exact() || is_stuck {
            true => allowance,
            false => (allowance / IF_NOT_ALGEBRAIC).max(allowance.min(FOR_ANY_MODEL)),
        }
    }

    fn take<I: IntervalDomain>(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let work = self.worth(search);
        // A turn repeats most of the last one, so it needs half as much again to get further.
        if work < LEAST_WORK.max(self.last_work + self.last_work / 2) {
            return Finding::Nothing;
        }
        self.last_work = work;
        let precision = search.system().precision();
        match self.decider.run(search.model(), I::bits(precision), &mut Budget::new(work, cx)) {
            Ok(Verdict::Refuted) => Finding::NoSolution,
            _ if !search.is_one_enough() => Finding::Nothing,
            Ok(Verdict::Witness(ends)) => Finding::Witness(Witness::between(&ends, precision)),
            Ok(Verdict::Guess(ends)) => {
                Finding::Point(ends.iter().map(|[lo, hi]| Rational::simplest_between(lo, hi)).collect())
            }
            Err(_) => Finding::Nothing,
        }
    }
}
