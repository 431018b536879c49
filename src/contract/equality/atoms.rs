//! The atoms of a system, as the search for centres and their analysis read them.

use crate::contract::logic::{Logic, truth, turns_on_the_sign};
use crate::domain::{F64, IntervalDomain, Regularity, Tools};
use crate::tape::{Requirement, Row, System, Truth, Values};
use crate::work::Meter;

#[derive(Clone, Debug)]
pub(super) struct Atoms {
    system: System<F64>,
    pub logic: Logic,
    values: Values<F64>,
}

impl Atoms {
    pub fn new(system: System<F64>) -> Self {
        Self { values: Values::new(system.plain(), system.zero()), logic: Logic::new(&system), system }
    }

    pub fn system(&self) -> &System<F64> {
        &self.system
    }

    pub fn row(&self, row: usize) -> &Row {
        &self.system.plain().rows[row]
    }

    /// Whether an atom is false where its expression is defined, and has a positive multiple of one of these values.
    pub fn is_false_for(&self, row: usize, signs: F64) -> bool {
        !signs.is_empty() && truth(&self.system, row, signs, true) == Truth::Never
    }

    /// What evaluation proves of an atom on `x`.
    pub fn truth(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> Truth {
        let (value, regularity) = self.evaluate(row, x, meter);
        truth(&self.system, row, value, regularity >= Regularity::Defined)
    }

    /// Whether no evaluation around a point can decide an atom: its expression may be zero there, or is not smooth.
    pub fn touches(&mut self, row: usize, point: &[F64], meter: &mut Meter) -> bool {
        if !turns_on_the_sign(self.system.constraint(row).requirement()) {
            return false;
        }
        let (value, regularity) = self.evaluate(row, point, meter);
        regularity < Regularity::Lipschitz
            || (value.has_zero() && value.is_bounded() && !self.asks_undefined(row))
    }

    /// Whether its expression is defined on all of `x`, and may be zero there.
    pub fn may_vanish(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> bool {
        let (value, regularity) = self.evaluate(row, x, meter);
        regularity >= Regularity::Defined && value.has_zero()
    }

    pub fn is_smooth(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> bool {
        self.evaluate(row, x, meter).1 == Regularity::Lipschitz
    }

    pub fn asks_undefined(&self, row: usize) -> bool {
        matches!(self.system.constraint(row).requirement(), Requirement::Undefined)
    }

    pub fn is_equation(&self, row: usize) -> bool {
        self.system.constraint(row).is_equation()
    }

    /// Whether an atom is false where its expression is zero.
    pub fn is_strict(&self, row: usize) -> bool {
        !self.asks_undefined(row) && self.is_false_for(row, F64::point(0.0))
    }

    /// Whether an expression may be undefined on `x`, and evaluation gives it no finite values.
    pub fn is_singular(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> bool {
        let (value, regularity) = self.evaluate(row, x, meter);
        regularity == Regularity::Partial && !value.is_bounded()
    }

    pub fn evaluate(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> (F64, Regularity) {
        let tape = self.system.plain();
        let row = &tape.rows[row];
        meter.spend(2 * row.program.cost);
        self.values.evaluate(tape, &row.program, x);
        self.values.grade(tape, &row.program);
        (self.values.values[row.root], self.values.regularity(row))
    }
}
