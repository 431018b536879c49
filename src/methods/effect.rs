//! What a finding does to the search.

use super::Finding;
use super::view::Review;
use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain};
use crate::engine::{Engine, OpenBox, Status};
use crate::prove::{Cause, Classifier, LabelledBox, Proofs, Ruling, Unknown, Witness};

/// What a method's turn did to the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    GoesOn,
    Restarted,
    Solved,
}

/// Proves a root or a piece near a candidate, and records it. Returns whether there was a proof.
pub(super) fn prove<I: IntervalDomain>(
    x: &[I],
    classifier: &mut Classifier<'_, I>,
    engine: &mut Engine<'_, I>,
    cx: &mut Context<I>,
) -> bool {
    if x.len() != engine.system.dimension() || x.iter().any(I::is_empty) || cx.is_stopped() {
        return false;
    } else if engine.system.freedom() > 0 {
        let Ruling::Settled(piece) = classifier.prove_piece(x, false, cx) else { return false };
        engine.admit(piece);
        return true;
    }
    let Some(root) = classifier.prove_root(x, cx) else { return false };
    engine.open.retain(&mut |open| {
        open.note_region(&root.region);
        true
    });
    classifier.label_root(root, cx).into_iter().for_each(|result| engine.admit(result));
    true
}

/// Ends a search for one solution with a witness, under the best label that can be proven of it.
pub(crate) fn admit_witness<I: IntervalDomain>(witness: &Witness<I>, engine: &mut Engine<'_, I>) {
    let (mut classifier, mut cx) = (engine.task.classifier(), engine.task.context());
    let x = witness.bounds();
    if engine.system.needs_equations() {
        prove(x, &mut classifier, engine, &mut cx);
    }
    if engine.store().proven() == 0 {
        engine.admit(match classifier.decide(&Cell::new(x.to_vec()), &mut cx) {
            Ruling::Settled(result) => result,
            _ => LabelledBox::Unknown(Unknown {
                bounds: x.to_vec(),
                cause: Cause::Tolerance,
                holds_solution: true,
            }),
        });
    }
    engine.stop(Status::SolutionLimit);
}

pub(super) fn check_dimension<I>(x: &[I], dimension: usize) {
    assert_eq!(x.len(), dimension, "a global method's box and the system differ in their variables");
}

pub(super) fn apply<I: IntervalDomain>(
    finding: Finding<I>,
    review: &Review<I>,
    engine: &mut Engine<'_, I>,
) -> Effect {
    let dimension = engine.system.dimension();
    let check = |x: &[I]| check_dimension(x, dimension);
    match finding {
        Finding::Nothing | Finding::Candidates(_) | Finding::Point(_) | Finding::Witness(_) => Effect::GoesOn,
        Finding::NoSolution => apply(Finding::Solved(Proofs(vec![])), review, engine),
        Finding::Proven(Proofs(results)) => {
            results.into_iter().for_each(|result| engine.admit(result));
            Effect::GoesOn
        }
        Finding::Within(x) => {
            check(&x);
            engine.open.retain(&mut |open| x.iter().enumerate().all(|(v, x)| open.cell.narrow(v, x).is_ok()));
            Effect::GoesOn
        }
        Finding::Cover(boxes) => {
            boxes.iter().for_each(|x| check(x));
            restart(boxes, 1.0 - review.explored[1], engine);
            Effect::Restarted
        }
        Finding::Solved(Proofs(results)) => {
            engine.take_results();
            engine.replace_open(vec![]);
            results.into_iter().for_each(|result| engine.admit(result));
            Effect::Solved
        }
    }
}

/// Starts again from boxes that cover every solution, and stand for this share of the search.
fn restart<I: IntervalDomain>(boxes: Vec<Vec<I>>, share: f64, engine: &mut Engine<'_, I>) {
    let domain = engine.system.cell();
    let clip = |x: Vec<I>| x.iter().zip(domain.variables()).map(|(x, domain)| x.intersect(domain)).collect();
    let boxes: Vec<Vec<I>> =
        boxes.into_iter().map(clip).filter(|x: &Vec<I>| !x.iter().any(I::is_empty)).collect();
    let share = share / boxes.len() as f64;
    let mut store = engine.store();
    store.keep_only_roots();
    let open = |x: Vec<I>| {
        let regions = store.roots_in(&x).map(|(_, root)| root.region.clone()).collect();
        OpenBox { regions, ..OpenBox::new(x, share) }
    };
    let open = boxes.into_iter().map(open).collect();
    drop(store);
    engine.replace_open(open);
}
