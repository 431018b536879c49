//! The built-in lower bounds: the contractors of `contract::bound`, each run as often as it pays.

use std::marker::PhantomData;
use std::sync::Arc;

use super::lower_bounding::kept;
use super::{Epigraph, LocalMinimum, LowerBounding, RelaxedSolution};
use crate::contract::bound::{Lagrangian, Monotonicity, Relaxation};
use crate::contract::{CentredRelaxation, Context};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::lp::SimplexBySize;
use crate::tape::System;
use crate::tape::factorable::Factorable;
use crate::work::Backoff;

/// A test that keeps failing is still tried once in `2^TEST_MISSES` turns.
const TEST_MISSES: u32 = 4;
/// The same for bound tightening.
const TIGHTENING_MISSES: u32 = 3;
/// Bound tightening has paid if it leaves less than this share of the box.
const WORTHWHILE: f64 = 0.9;
/// The Lagrangian's matrix is dense. Its failures may take this much work, or else one part in [`WASTE_DIVISOR`] of all.
const LEAST_WASTE: u64 = 2_000_000;
const WASTE_DIVISOR: u64 = 16;
/// The work of building a relaxation, for each node of the tape.
const WORK_PER_NODE: u64 = 20;
/// Floats resolve a gap that is wider than this share of the value, or of 1.
const NARROWEST_GAP: f64 = 1e-10;

/// If the objective rises with a variable, and lowering that breaks no constraint, only its lower bound can be optimal
/// (Hansen and Walster 2004).
#[derive(Clone, Debug)]
pub struct MonotonicityTest<I> {
    /// `None` where it can never act.
    test: Option<Monotonicity>,
    backoff: Backoff,
    /// It computes in `f64`. Naming the backend spares its callers a type annotation.
    backend: PhantomData<I>,
}

impl<I: IntervalDomain> MonotonicityTest<I> {
    /// The test for a problem. It does nothing if that has [hidden constraints](Epigraph::has_hidden_constraints).
    pub fn new(problem: &Epigraph<I>) -> Self {
        let test = Monotonicity::new(problem.system(), Arc::clone(&problem.form));
        let applies = !problem.has_hidden_constraints() && test.applies();
        Self { test: applies.then_some(test), backoff: Backoff::new(TEST_MISSES), backend: PhantomData }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for MonotonicityTest<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(test) = self.test.as_mut().filter(|_| self.backoff.take_turn()) else { return Ok(()) };
        let before = cell.variables().to_vec();
        let result = cx.apply(test, cell);
        self.backoff.record(result.is_err() || kept(&before, cell.variables()) < 1.0);
        result
    }
}

/// A bound of second order from the augmented Lagrangian around the best point. It spares the search the cluster of
/// boxes there, and closes a convex problem with no split.
#[derive(Clone, Debug)]
pub struct LagrangianBound<I> {
    bound: Lagrangian,
    has_best: bool,
    /// The work of the attempts that refuted nothing.
    wasted: u64,
    backoff: Backoff,
    /// It computes in `f64`. Naming the backend spares its callers a type annotation.
    backend: PhantomData<I>,
}

impl<I: IntervalDomain> LagrangianBound<I> {
    /// The bound for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self {
            bound: Lagrangian::new(Arc::clone(&problem.form)),
            has_best: false,
            wasted: 0,
            backoff: Backoff::new(TEST_MISSES),
            backend: PhantomData,
        }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for LagrangianBound<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let start = cx.work();
        if !self.has_best || self.wasted > LEAST_WASTE.max(start / WASTE_DIVISOR) || !self.backoff.take_turn()
        {
            return Ok(());
        }
        let result = cx.apply(&mut self.bound, cell);
        self.wasted += if result.is_ok() { cx.work() - start } else { 0 };
        self.backoff.record(result.is_err());
        result
    }

    fn note_best(&mut self, minimum: Option<&LocalMinimum>) {
        self.has_best = true;
        if let Some(LocalMinimum(stationary)) = minimum {
            self.bound.centre_on(stationary);
            self.backoff.record(true);
        }
    }
}

/// A polyhedral relaxation that grows by cutting planes (Tawarmalani and Sahinidis 2005). Its costlier pass goes on
/// cutting where the problem is convex, [probes](Self::probing) the integers, and tightens the bounds of the variables.
#[derive(Clone, Debug)]
pub struct CuttingPlanes<I> {
    system: System<I>,
    /// It relaxes the comparisons, and the parts of formulas in `implied`.
    relaxation: Relaxation,
    implied: Vec<usize>,
    tightening: Backoff,
    solver: SimplexBySize,
    probes: bool,
}

impl<I: IntervalDomain> CuttingPlanes<I> {
    /// The relaxation of a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self {
            system: problem.system().clone(),
            relaxation: Relaxation::new(problem.system(), Arc::clone(&problem.form)),
            implied: vec![],
            tightening: Backoff::new(TIGHTENING_MISSES),
            solver: SimplexBySize::new(),
            probes: true,
        }
    }

    /// Solves the linear programs with `solver`.
    #[must_use]
    pub fn solver(mut self, solver: SimplexBySize) -> Self {
        self.relaxation.set_solver(solver.clone());
        Self { solver, ..self }
    }

    /// Whether it probes the fractional integers, as it does by default: it solves the relaxation with each rounded down
    /// and up. That may narrow them, and gives the [rises](RelaxedSolution::rises).
    #[must_use]
    pub fn probing(self, probes: bool) -> Self {
        Self { probes, ..self }
    }

    /// Gives the relaxation the parts of formulas that hold throughout a box.
    fn enter_case(&mut self, cell: &Cell<I>, cx: &mut Context<I>) {
        let implied = self.system.implied(cell.choices());
        if implied != self.implied {
            let rows = [self.system.comparisons(), implied.clone()].concat();
            cx.spend(WORK_PER_NODE * self.system.plain().nodes() as u64);
            self.relaxation = Relaxation::new(&self.system, Arc::new(Factorable::new(&self.system, &rows)));
            self.relaxation.set_solver(self.solver.clone());
            self.implied = implied;
        }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for CuttingPlanes<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.enter_case(cell, cx);
        cx.apply(&mut self.relaxation, cell)
    }

    fn tighten(&mut self, cell: &mut Cell<I>, round: usize, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.book("probing and convex cuts", |cx| self.relaxation.refine(cell, self.probes, cx))?;
        if self.relaxation.relaxed().is_none() || (round == 0 && !self.tightening.take_turn()) {
            return Ok(());
        }
        let before = cell.variables().to_vec();
        let result = cx.book("bound tightening", |cx| self.relaxation.narrow_variables(cell, cx));
        self.tightening.record(round > 0 || result.is_err() || kept(&before, cell.variables()) < WORTHWHILE);
        result
    }

    fn note_best(&mut self, minimum: Option<&LocalMinimum>) {
        minimum.into_iter().for_each(|minimum| self.relaxation.anchor_at(minimum.point()));
    }

    fn guess(&self) -> Option<Vec<f64>> {
        Some(self.relaxation.guess())
    }

    fn relaxed(&self) -> Option<RelaxedSolution> {
        let variables = self.system.dimension() - 1;
        Some(RelaxedSolution {
            point: self.relaxation.relaxed()?.point[..variables].to_vec(),
            blame: self.relaxation.blame()?,
            rises: self.relaxation.relaxed()?.rises.clone(),
            is_nonlinear: (0..variables).map(|variable| self.relaxation.is_nonlinear(variable)).collect(),
        })
    }
}

/// The [`CentredRelaxation`] of the epigraph, on the boxes whose gap is too narrow for the bounds in floats. It does
/// nothing at 53 bits.
#[derive(Clone, Debug)]
pub struct CentredBound<I: IntervalDomain> {
    relaxation: Option<CentredRelaxation<I>>,
    backoff: Backoff,
}

impl<I: IntervalDomain> CentredBound<I> {
    /// The bound for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        let has_many_bits = I::bits(problem.system().precision()) > f64::MANTISSA_DIGITS;
        Self {
            relaxation: has_many_bits.then(|| CentredRelaxation::new(problem.system())),
            backoff: Backoff::new(TEST_MISSES),
        }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for CentredBound<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(relaxation) = &mut self.relaxation else { return Ok(()) };
        let t = &cell[cell.variables().len() - 1];
        if !t.is_bounded() || t.size() > NARROWEST_GAP * t.magnitude().max(1.0) || !self.backoff.take_turn() {
            return Ok(());
        }
        let result = cx.apply(relaxation, cell);
        self.backoff.record(relaxation.last_survey().has_gained);
        result
    }
}
