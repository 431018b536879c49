//! The search for points with whole values, from the solution of a relaxation.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Epigraph, LocalMinimum, PointProver, UpperBounding};
use crate::contract::{Context, Contractor, Propagation};
use crate::domain::{Cell, IntervalDomain, SharedSort, Tools, outward};
use crate::project::Hc4Revise;
use crate::tape::System;

/// A value this near to a whole number is taken for it.
const WHOLE: f64 = 1e-6;
/// The share of the work that guesses get whose integers are whole already.
const SHARE_OF_WHOLE: f64 = 0.4;
/// The share that the others get, with a feasible point known and without one.
const SHARE: f64 = 0.04;
const SHARE_WITHOUT_POINT: f64 = 0.15;
/// The most choices of the integers that are remembered.
const MAX_TRIED: usize = 1 << 16;

/// Rounds the integer variables one by one, and propagates each choice (Berthold 2014). It then descends in the other
/// variables, once for each choice of the integers. It does nothing on a model without integers.
#[derive(Clone, Debug)]
pub struct FixAndPropagate<I: IntervalDomain> {
    system: System<I>,
    integers: Vec<usize>,
    propagation: Propagation<I, Hc4Revise<I>>,
    /// The hashes of the choices that it has descended from.
    tried: FxHashSet<u64>,
    /// The work on fractional guesses, and on whole ones.
    work: [u64; 2],
}

impl<I: IntervalDomain> FixAndPropagate<I> {
    /// The heuristic for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        let system = problem.system();
        Self {
            system: system.clone(),
            integers: (0..problem.objective()).filter(|&v| system.domains()[v].is_integer).collect(),
            propagation: Propagation::hc4(system),
            tried: FxHashSet::default(),
            work: [0; 2],
        }
    }

    /// A point of `x` with whole values that propagation does not refute, for an objective below `upper`.
    fn round(&mut self, x: &[I], guess: &[f64], upper: f64, cx: &mut Context<I>) -> Option<Vec<f64>> {
        let t = self.system.zero().between(f64::NEG_INFINITY, upper);
        let mut cell = Cell::new([x, &[t]].concat());
        self.propagation.contract(&mut cell, cx).ok()?;
        // A variable that is nearly switched on goes first, and one that is off last: the others may yet need it.
        let mut order = self.integers.clone();
        let height = |v: usize| (guess[v] - outward(&x[v]).lo()) / x[v].size().max(1.0);
        order.order_by(|&a, &b| height(b).total_cmp(&height(a)));
        for variable in order {
            let range = outward(&cell[variable]);
            if range.is_point() {
                continue;
            }
            let nearest = guess[variable].round().min(range.hi()).max(range.lo());
            let is_upward = nearest == range.lo() || (nearest < range.hi() && guess[variable] > nearest);
            cell = [nearest, nearest + if is_upward { 1.0 } else { -1.0 }].into_iter().find_map(|value| {
                let mut fixed = cell.clone();
                fixed.narrow(variable, &self.system.zero().constant(value)).ok()?;
                self.propagation.contract(&mut fixed, cx).ok()?;
                (!cx.spend_or_stop(x.len() as u64 / 4)).then_some(fixed)
            })?;
        }
        let into = |(value, side): (&f64, &I)| value.max(outward(side).lo()).min(outward(side).hi());
        Some(guess.iter().zip(cell.variables()).map(into).collect())
    }

    /// Notes the integers of a point. Returns whether they are new.
    fn is_new(&mut self, point: &[f64]) -> bool {
        if self.tried.len() >= MAX_TRIED {
            self.tried.clear();
        }
        let values: Vec<_> = self.integers.iter().map(|&v| point[v].round() as i64).collect();
        self.tried.insert(FxBuildHasher.hash_one(values))
    }
}

impl<I: IntervalDomain> UpperBounding<I> for FixAndPropagate<I> {
    fn search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        let is_whole = self.integers.iter().all(|&v| (guess[v] - guess[v].round()).abs() <= WHOLE);
        let share = match (is_whole, prover.upper().is_finite()) {
            (true, _) => SHARE_OF_WHOLE,
            (false, true) => SHARE,
            (false, false) => SHARE_WITHOUT_POINT,
        };
        let start = cx.work();
        if self.integers.is_empty() || self.work[usize::from(is_whole)] as f64 > share * start as f64 {
            return None;
        }
        let found = cx.book("rounding", |cx| {
            let point = if is_whole { guess.to_vec() } else { self.round(x, guess, prover.upper(), cx)? };
            if !self.is_new(&point) {
                return None;
            }
            let minimum = prover.descend(&point, cx).filter(|minimum| prover.prove_near(minimum.point(), cx));
            if minimum.is_none() && is_whole {
                prover.prove_near(&point, cx);
            }
            minimum
        });
        self.work[usize::from(is_whole)] += cx.work() - start;
        found
    }
}
