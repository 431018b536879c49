//! From a guess to a witness: a local search in floats, and then a proof.
//!
//! The first choice is a simple rational point, at which the model is evaluated exactly. Where the equations have none
//! nearby, interval Newton proves a solution, as it does for the optimiser.

use std::sync::Arc;

use super::{Classifier, FeasibilityProver, Witness};
use crate::contract::Context;
use crate::domain::{Choice, F64, IntervalDomain, Rational, outward};
use crate::local::{Margins, Marquardt, Rounding, Start, Violation};
use crate::model::Model;
use crate::tape::System;
use crate::tape::factorable::Factorable;
use crate::work::Meter;

/// The first margins: wide for a strict inequality, and none for a closed one, which may be half of an equation.
const FIRST: Margins = Margins { strict: 0.125, closed: 0.0 };
/// The margin of a closed inequality in a second run, for a proof that has to keep clear of it.
const CLEARANCE: f64 = 1e-6;
/// The work of compiling one node.
const COMPILING: u64 = 100;

/// Where a local search begins, and what it keeps to.
pub(crate) struct Guess<'g> {
    pub point: Vec<f64>,
    pub bounds: Vec<F64>,
    /// The branches that are dropped are not taken.
    pub choices: &'g [Choice],
    /// The size of a variable near zero.
    pub unit: f64,
}

pub(crate) struct WitnessFinder<I: IntervalDomain> {
    system: System<I>,
    violation: Violation,
    is_integer: Vec<bool>,
    /// It works on the model with a constant objective, which is compiled when it is first needed.
    prover: Option<FeasibilityProver<'static, I>>,
}

impl<I: IntervalDomain> WitnessFinder<I> {
    pub fn new(system: &System<I>, meter: &mut Meter) -> Self {
        meter.spend(COMPILING * system.plain().nodes() as u64);
        Self {
            system: system.clone(),
            violation: Violation::new(system),
            is_integer: system.domains().iter().map(|domain| domain.is_integer).collect(),
            prover: None,
        }
    }

    /// By least squares. `model` is that of the system, and `classifier` has the constraints that it lacks.
    pub fn find(
        &mut self,
        model: &Model,
        mut guess: Guess<'_>,
        classifier: &mut Classifier<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<Witness<I>> {
        self.violation.reset(guess.choices);
        let mut margins = FIRST;
        for closed in [FIRST.closed, CLEARANCE] {
            let Guess { point, bounds, unit, .. } = &mut guess;
            margins.closed = closed;
            let mut method = Marquardt { violation: &mut self.violation, bounds, unit: *unit, margins };
            let before = point.clone();
            if !method.run(point, cx) || (closed > 0.0 && *point == before) {
                return None;
            }
            margins = method.margins;
            if let Some(witness) = self.prove_near(model, &guess, classifier, cx) {
                return Some(witness);
            }
        }
        None
    }

    /// As [`find`](Self::find), by the optimiser's interior-point method, which heads for the middle of a region.
    pub fn find_inside(
        &mut self,
        model: &Model,
        mut guess: Guess<'_>,
        classifier: &mut Classifier<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<Witness<I>> {
        guess.point = self.prover(model, cx)?.descend(&guess.point, Start::COLD, cx)?.point;
        guess.move_into_bounds();
        self.find(model, guess, classifier, cx)
    }

    fn prove_near(
        &mut self,
        model: &Model,
        guess: &Guess<'_>,
        classifier: &mut Classifier<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<Witness<I>> {
        let precision = self.system.precision();
        let rounding =
            Rounding { model, point: &guess.point, bounds: &guess.bounds, is_integer: &self.is_integer };
        let mut admits = |point: &[Rational]| classifier.admits(Witness::at(point, precision).bounds());
        if let Some(point) = rounding.exact_solution(&mut admits, cx) {
            return Some(Witness::at(&point, precision));
        }
        let mut bounds = self.prover(model, cx)?.prove_near(&guess.point, f64::INFINITY, cx)?;
        bounds.pop();
        classifier.admits(&bounds).then(|| Witness::in_box(bounds))
    }

    fn prover(&mut self, model: &Model, meter: &mut Meter) -> Option<&mut FeasibilityProver<'static, I>> {
        if self.prover.is_none() {
            meter.spend(COMPILING * self.system.plain().nodes() as u64);
            let mut level = model.clone();
            level.minimize(0);
            let system = System::with_precision(&level.epigraph(None).ok()?, self.system.precision()).ok()?;
            let form = Arc::new(Factorable::new(&system, &system.comparisons()));
            self.prover = Some(FeasibilityProver::new(&system, form, None));
        }
        self.prover.as_mut()
    }
}

impl Guess<'_> {
    /// From a point of `x`, with `x` for the bounds.
    pub fn within<I: IntervalDomain>(x: &[I], point: Vec<f64>) -> Self {
        let mut guess = Self { point, bounds: x.iter().map(outward).collect(), choices: &[], unit: 1.0 };
        guess.move_into_bounds();
        guess
    }

    fn move_into_bounds(&mut self) {
        for (x, range) in self.point.iter_mut().zip(&self.bounds) {
            *x = x.max(range.lo()).min(range.hi()).clamp(f64::MIN, f64::MAX);
        }
    }
}
