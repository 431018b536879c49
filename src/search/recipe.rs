//! The solver's own strategies.

use crate::contract::{BoxedContractor, Contractor, FloatsFirst, Propagation, Schedule, Shaving};
use crate::domain::IntervalDomain;
use crate::split::{
    BestGap, BoxedSplitStrategy, ByMagnitude, Cases, LargestFirst, Natural, RoundRobin, Smear, SplitStrategy,
};
use crate::tape::System;

/// A choice of contractor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contraction {
    /// HC4 alone.
    Hull,
    /// HC4, then 3B shaving of every variable.
    Shave,
    /// HC4, then unions, Newton, linear relaxations and shaving as far as each pays: [`Schedule::standard`].
    /// Above 53 bits it runs with [`FloatsFirst`].
    #[default]
    Auto,
}

impl Contraction {
    /// This contractor for a system, to build on.
    pub fn build<I: IntervalDomain>(self, system: &System<I>) -> BoxedContractor<'static, I> {
        let hc4 = || Propagation::hc4(system);
        match self {
            Self::Hull => hc4().boxed(),
            Self::Shave => {
                let hc4 = hc4();
                hc4.clone().then(Shaving::new(system, hc4).exhaustive()).boxed()
            }
            Self::Auto if has_many_bits(system) => {
                Box::new(FloatsFirst::new(system, Schedule::standard, Schedule::standard(system)))
            }
            Self::Auto => Schedule::standard(system).boxed(),
        }
    }
}

/// What is tried before a bisection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Splitting {
    /// Nothing.
    Bisect,
    /// A split at gaps where it gains more, or else into the [`Cases`] of a formula. It builds [`BestGap`], and is
    /// better called [by that name](Self::BestGap).
    #[default]
    Natural,
    /// A split at the first gap that TAC finds, exactly as in the paper: [`Natural`].
    Paper,
}

/// A choice of bisector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Bisector {
    /// [`RoundRobin`].
    RoundRobin,
    /// [`LargestFirst`].
    Largest,
    /// [`Smear`].
    #[default]
    Smear,
}

#[expect(non_upper_case_globals, reason = "they stand beside the variants")]
impl Splitting {
    /// [`Natural`](Self::Natural), by the name of the strategy that it builds.
    pub const BestGap: Self = Self::Natural;
    /// [`Paper`](Self::Paper), by what it does.
    pub const FirstGap: Self = Self::Paper;
}

impl Splitting {
    /// This strategy for a system, with `bisector` to fall back on. Above 53 bits it runs with [`FloatsFirst`], unless it
    /// is the paper's.
    pub fn build<I: IntervalDomain>(
        self,
        system: &System<I>,
        bisector: Bisector,
    ) -> BoxedSplitStrategy<'static, I> {
        let precise = self.on_one_backend(system, bisector);
        if self == Self::Paper || !has_many_bits(system) {
            return precise;
        }
        Box::new(FloatsFirst::new(system, |floats| self.on_one_backend(floats, bisector), precise))
    }

    fn on_one_backend<I: IntervalDomain>(
        self,
        system: &System<I>,
        bisector: Bisector,
    ) -> BoxedSplitStrategy<'static, I> {
        let bisector = match bisector {
            Bisector::RoundRobin => ByMagnitude(RoundRobin).boxed(),
            Bisector::Largest => ByMagnitude(LargestFirst).boxed(),
            Bisector::Smear => ByMagnitude(Smear::new(system)).boxed(),
        };
        self.before(system, bisector)
    }

    pub(super) fn before<I: IntervalDomain>(
        self,
        system: &System<I>,
        bisector: BoxedSplitStrategy<'static, I>,
    ) -> BoxedSplitStrategy<'static, I> {
        match self {
            Self::Bisect => bisector,
            Self::Natural => BestGap::new(system).or_else(Cases::new(system)).or_else(bisector).boxed(),
            Self::Paper => Natural::new(system).or_else(bisector).boxed(),
        }
    }
}

fn has_many_bits<I: IntervalDomain>(system: &System<I>) -> bool {
    I::bits(system.precision()) > f64::MANTISSA_DIGITS
}
