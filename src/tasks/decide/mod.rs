//! Whether a system has a solution.
//!
//! It is branch and prune with a tolerance of next to nothing, in which the first proven box ends the search. Every
//! variable is cut alike, existential or not, and no wide box is given up.

mod remains;

use std::sync::Arc;

pub(crate) use remains::take_remains;

use super::Parts;
use super::roots::BranchAndPrune;
use crate::contract::Context;
use crate::domain::{IntervalDomain, Rational};
use crate::engine::{BoxedNodeOrder, BoxedWorker, Resolution, Task};
use crate::methods::extent;
use crate::prove::Classifier;
use crate::tape::System;

/// The default limit on unknown boxes. After the first, subdivision can still find a witness, but refute nothing.
const MAX_UNKNOWN: usize = 100_000;

pub(crate) struct Satisfiability<'a, I: IntervalDomain> {
    parts: Parts<'a, I>,
    system: System<I>,
}

impl<'a, I: IntervalDomain> Satisfiability<'a, I> {
    pub fn task(parts: Parts<'a, I>, system: &System<I>) -> Arc<dyn Task<'a, I> + 'a> {
        Arc::new(Self { parts, system: system.clone() })
    }

    /// The resolution where the user sets none: single floats, and near zero twice the digits of the precision.
    /// Cutting on down to the underflow would take thousands of steps in each variable.
    pub fn resolution(system: &System<I>) -> Resolution {
        let digits = (2.0 * f64::from(I::bits(system.precision())) * std::f64::consts::LOG10_2).ceil();
        Resolution::new(Rational::power_of_ten(-(digits as i32)), true).in_units_of(system)
    }
}

impl<'a, I: IntervalDomain> Task<'a, I> for Satisfiability<'a, I> {
    fn worker(&self, resolution: &Resolution) -> BoxedWorker<'a, I> {
        let idle = extent::idle_variables(&self.system, self.parts.required.is_some());
        Box::new(BranchAndPrune::leaving_whole(&idle, &self.parts, &self.system, resolution))
    }

    fn order(&self) -> BoxedNodeOrder<'a, I> {
        (self.parts.order)(&self.system)
    }

    fn context(&self) -> Context<I> {
        (self.parts.context)(&self.system)
    }

    fn classifier(&self) -> Classifier<'a, I> {
        self.parts.build_classifier(&self.system)
    }

    fn max_boxes(&self) -> usize {
        MAX_UNKNOWN
    }
}
