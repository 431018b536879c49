//! Proven pieces of a curve or a surface that is too large to pave.

use super::run::lock;
use super::{Search, extent};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::local::ScatteredNewton;
use crate::prove::{Kind, Ruling, Verdict};

/// The work for all of them: about a third of a second.
const WORK: u64 = 1 << 25;
const MAX_PIECES: usize = 100;
/// The guesses in each box.
const ROUNDS: usize = 32;
/// The shares of its box that a piece is tried at, along each parameter.
const SHARES: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-5, 1e-8];

impl<I: IntervalDomain> Search<'_, I> {
    /// Where the tolerance that ends the search is too coarse for any proof: guesses at a solution in each unknown
    /// box, and proves a piece around it.
    pub(super) fn prove_some_pieces(&self, cx: &mut Context<I>) {
        let Some(mut scout) = ScatteredNewton::new(&self.system) else { return };
        let mut judge = self.solver.build_judge(&self.system);
        let idle = extent::idle_variables(&self.solver, &self.system);
        let mut boxes: Vec<_> =
            lock(&self.ledger).verdicts().iter().map(|verdict| verdict.bounds().to_vec()).collect();
        let limit = cx.statistics.work + WORK;
        for _ in 0..ROUNDS {
            boxes.retain(|x| {
                if cx.statistics.work > limit || cx.is_stopped() || lock(&self.ledger).proven() >= MAX_PIECES
                {
                    return false;
                }
                let Some(point) = scout.guess_within(x, cx) else { return true };
                let piece = SHARES.into_iter().find_map(|share| {
                    let around = |v: usize| match scout.unknowns().contains(&v) {
                        true => point[v].clone(),
                        false if idle.contains(&v) => x[v].clone(),
                        false => {
                            let radius = share * x[v].size().min(1.0 + point[v].magnitude());
                            point[v].add(&x[v].between(-radius, radius)).intersect(&x[v])
                        }
                    };
                    proven(judge.prove_piece(&(0..x.len()).map(around).collect::<Vec<_>>(), false, cx))
                });
                piece.map(|piece| self.admit(piece)).is_none()
            });
        }
    }
}

fn proven<I>(ruling: Ruling<I>) -> Option<Verdict<I>> {
    match ruling {
        Ruling::Settled(verdict) if verdict.kind() == Kind::Solution => Some(verdict),
        _ => None,
    }
}
