//! Proven pieces of a curve or a surface that is too large to pave.

use super::{Finding, Need, SearchView, extent};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::local::ScatteredNewton;
use crate::prove::{Kind, LabelledBox, Proofs, Ruling};

/// The work for all the pieces: about a third of a second.
const WORK: u64 = 1 << 25;
const MAX_PIECES: usize = 100;
/// The guesses in each box.
const ROUNDS: usize = 32;
/// The shares of its box that a piece is tried at, along each parameter.
const SHARES: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-5, 1e-8];

/// Where a search has ended at a tolerance of its own choice that is too coarse for any proof: guesses at a solution in
/// each unknown box, and proves a piece around it.
pub(super) fn prove_some<I: IntervalDomain>(search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
    let has_no_proof = search.review.need == Need::Leftovers && search.store.proven() == 0;
    if !has_no_proof || search.is_tolerance_given || search.system.is_projection() {
        return Finding::Nothing;
    }
    let Some(mut newton) = ScatteredNewton::new(search.system) else { return Finding::Nothing };
    let mut classifier = (search.classifier)();
    let idle = extent::idle_variables(search.system, classifier.has_required());
    let mut boxes: Vec<_> = search.store.results().iter().map(LabelledBox::bounds).collect();
    let mut pieces = vec![];
    let limit = cx.work() + WORK;
    for _ in 0..ROUNDS {
        boxes.retain(|x| {
            if cx.work() > limit || cx.is_stopped() || pieces.len() >= MAX_PIECES {
                return false;
            }
            let Some(point) = newton.guess_within(x, cx) else { return true };
            let piece = SHARES.into_iter().find_map(|share| {
                let around = |v: usize| match newton.unknowns().contains(&v) {
                    true => point[v].clone(),
                    false if idle.contains(&v) => x[v].clone(),
                    false => {
                        let radius = share * x[v].size().min(1.0 + point[v].magnitude());
                        point[v].add(&x[v].between(-radius, radius)).intersect(&x[v])
                    }
                };
                proven(classifier.prove_piece(&(0..x.len()).map(around).collect::<Vec<_>>(), false, cx))
            });
            piece.map(|piece| pieces.push(piece)).is_none()
        });
    }
    Finding::Proven(Proofs(pieces))
}

fn proven<I>(ruling: Ruling<I>) -> Option<LabelledBox<I>> {
    match ruling {
        Ruling::Settled(piece) if piece.kind() == Kind::Solution => Some(piece),
        _ => None,
    }
}
