//! The equations of a system as the local methods see them: in floats, on any backend.

use num_traits::ToPrimitive;

use crate::contract::HansenSengupta;
use crate::domain::{IntervalDomain, Tools};
use crate::linalg::Inverse;
use crate::tape::{Jacobian, System};
use crate::work::Meter;

/// A system `f(x) = 0`, with the inverse of its Jacobian `J` at one point.
pub(super) trait Equations {
    /// The variables that the last linearisation solves for, in increasing order.
    fn unknowns(&self) -> &[usize];

    /// `f_i` at the point of the last correction.
    fn value(&self, equation: usize) -> Option<f64>;

    /// Column `i` of `J^-1`.
    fn inverse_column(&self, equation: usize) -> Option<Vec<f64>>;

    /// Inverts the Jacobian at a point. `None` if it is undefined or singular there.
    fn linearize(&mut self, point: &[f64], meter: &mut Meter) -> Option<()>;

    /// `-J^-1 f(point)`, with the last inverse.
    fn correction(&mut self, point: &[f64], meter: &mut Meter) -> Option<Vec<f64>>;
}

/// The equations of a compiled system.
#[derive(Debug)]
pub(super) struct Compiled<I: IntervalDomain> {
    jacobian: Jacobian<I>,
    /// It picks the unknowns of each step, where the variables are more than the equations.
    pivots: HansenSengupta<I>,
    inverse: Inverse<I>,
}

impl<I: IntervalDomain> Compiled<I> {
    pub fn new(system: &System<I>) -> Self {
        Self {
            jacobian: Jacobian::of_equations(system),
            pivots: HansenSengupta::new(system),
            inverse: Inverse::new(),
        }
    }

    pub fn system(&self) -> &System<I> {
        self.jacobian.system()
    }

    pub fn as_box(&self, point: &[f64]) -> Vec<I> {
        point.iter().map(|&value| self.system().zero().constant(value)).collect()
    }
}

impl<I: IntervalDomain> Equations for Compiled<I> {
    fn unknowns(&self) -> &[usize] {
        self.pivots.unknowns()
    }

    fn value(&self, equation: usize) -> Option<f64> {
        self.jacobian.value_at_centre(equation).mid().to_f64()
    }

    fn inverse_column(&self, equation: usize) -> Option<Vec<f64>> {
        self.inverse.entries[equation..]
            .iter()
            .step_by(self.unknowns().len())
            .map(ToPrimitive::to_f64)
            .collect()
    }

    fn linearize(&mut self, point: &[f64], meter: &mut Meter) -> Option<()> {
        let x = self.as_box(point);
        if meter.spend_or_stop(self.jacobian.cost()) || !point.iter().all(|value| value.is_finite()) {
            return None;
        }
        if !self.pivots.choose_unknowns(&x, meter) {
            return None;
        }
        self.jacobian.evaluate(&x);
        self.jacobian.differentiate();
        let unknowns = self.pivots.unknowns();
        if !(0..unknowns.len()).all(|row| self.jacobian.is_valid(row)) {
            return None;
        }
        let entries = (0..unknowns.len()).flat_map(|i| {
            self.jacobian
                .row(i)
                .iter()
                .filter_map(move |(v, entry)| Some((i, unknowns.binary_search(v).ok()?, entry)))
        });
        self.inverse.compute(unknowns.len(), entries, &x[0], meter)
    }

    fn correction(&mut self, point: &[f64], meter: &mut Meter) -> Option<Vec<f64>> {
        let n = self.unknowns().len();
        meter.spend(self.jacobian.cost() / 3 + (20 + n * n / 8) as u64);
        if !point.iter().all(|value| value.is_finite()) {
            return None;
        }
        self.jacobian.evaluate_centre(&self.as_box(point));
        let value =
            |row| Some(self.jacobian.value_at_centre(row)).filter(|value| value.is_bounded())?.mid().to_f64();
        let values = (0..n).map(value).collect::<Option<Vec<_>>>()?;
        let product = |row: &[I::Bound]| {
            row.iter().zip(&values).map(|(a, f)| Some(-a.to_f64()? * f)).sum::<Option<f64>>()
        };
        let mut step = vec![0.0; point.len()];
        for (&variable, row) in self.unknowns().iter().zip(self.inverse.entries.chunks(n)) {
            step[variable] = product(row)?;
        }
        Some(step)
    }
}
