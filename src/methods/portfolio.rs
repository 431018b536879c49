//! Holds the reviews of a search: gives each global method its turn, and applies what it finds.

use std::cell::RefCell;
use std::sync::Arc;

use super::horizon::Horizon;
use super::view::Review;
use super::{BoxedGlobalMethod, Eliminator, Finding, GlobalMethod, Need, SearchView};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{Engine, OpenBox, Status};
use crate::model::Model;
use crate::prove::{Classifier, Proofs, Ruling, hull, is_bounded};
use crate::tape::System;

/// The work before the first review: about a millisecond.
const FIRST_REVIEW: u64 = 1 << 17;

pub(crate) type MethodFactory<'a, I> = Arc<dyn Fn(&System<I>) -> BoxedGlobalMethod<'a, I> + Send + Sync + 'a>;

pub(crate) struct Portfolio<'a, I: IntervalDomain> {
    model: &'a Model,
    /// The methods are built for the first review, which a small search never has.
    unbuilt: Vec<MethodFactory<'a, I>>,
    methods: Vec<BoxedGlobalMethod<'a, I>>,
    eliminator: RefCell<Eliminator>,
    horizon: Horizon,
    /// The share of the search that was done at the last review but one, and at the last.
    explored: [f64; 2],
    /// The search has had its last review.
    is_over: bool,
}

/// What a method's turn did to the search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    GoesOn,
    Restarted,
    Solved,
}

impl<'a, I: IntervalDomain> Portfolio<'a, I> {
    /// Makes `engine` pause for its first review.
    pub fn new(model: &'a Model, methods: Vec<MethodFactory<'a, I>>, engine: &mut Engine<'a, I>) -> Self {
        engine.pause_at = FIRST_REVIEW;
        Self {
            model,
            unbuilt: methods,
            methods: vec![],
            eliminator: RefCell::default(),
            horizon: Horizon::default(),
            explored: [0.0; 2],
            is_over: false,
        }
    }

    /// Holds a review if one is due.
    pub fn review(&mut self, engine: &mut Engine<'a, I>) {
        let is_last = match engine.status() {
            Some(Status::Complete) if !self.is_over => true,
            None if engine.work() >= engine.pause_at => false,
            _ => return,
        };
        engine.pause_at = engine.work().saturating_mul(2);
        self.is_over = is_last;
        let has_unknown_boxes = engine.store().has_unproven();
        if is_last && !has_unknown_boxes {
            return;
        }
        self.explored = [self.explored[1], engine.explored()];
        let hull = hull_of_open(engine);
        let need = match is_last {
            true => Need::Leftovers,
            false if !is_bounded(&hull) => Need::Unbounded,
            false if has_unknown_boxes => Need::HasUnknownBoxes,
            false => Need::None,
        };
        let review = Review { work: engine.work(), explored: self.explored, hull, need };
        match self.give_turns(&review, engine) {
            Effect::GoesOn => self.horizon.review(engine),
            Effect::Restarted => self.review(engine),
            Effect::Solved => self.is_over = true,
        }
    }

    /// Gives exact algebra one more turn after the search. If it solves the model, returns the solutions as algebraic
    /// numbers, whose boxes are now the engine's results.
    #[cfg(feature = "mpfr")]
    pub fn solve_exactly(
        &mut self,
        engine: &mut Engine<'a, I>,
        need: Need,
    ) -> Option<crate::algebra::RealSolutions> {
        let review = Review { work: engine.work(), explored: self.explored, hull: vec![], need };
        let mut cx = engine.task.context();
        let effect = self.give_turn(&mut super::Algebra, &review, engine, &mut cx);
        engine.other_work.absorb(cx.statistics());
        self.eliminator.get_mut().solutions().filter(|_| effect == Effect::Solved).cloned()
    }

    /// Each method has its turn, until one takes the search over.
    fn give_turns(&mut self, review: &Review<I>, engine: &mut Engine<'a, I>) -> Effect {
        let mut methods = std::mem::take(&mut self.methods);
        methods.extend(self.unbuilt.drain(..).map(|build| build(&engine.system)));
        let mut cx = engine.task.context();
        let mut effect = Effect::GoesOn;
        methods.retain_mut(|method| {
            if effect != Effect::GoesOn {
                return true;
            }
            effect = self.give_turn(&mut **method, review, engine, &mut cx);
            effect == Effect::GoesOn
        });
        self.methods = methods;
        engine.other_work.absorb(cx.statistics());
        effect
    }

    fn give_turn(
        &self,
        method: &mut dyn GlobalMethod<I>,
        review: &Review<I>,
        engine: &mut Engine<'a, I>,
        cx: &mut Context<I>,
    ) -> Effect {
        let last = cx.book(method.name(), |cx| {
            let mut classifier = None;
            let mut finding = self.show(review, engine, &mut |view| method.run(view, cx));
            while let Finding::Candidates(candidates) = &finding {
                let classifier = classifier.get_or_insert_with(|| engine.task.classifier());
                let proofs = candidates.iter().filter(|x| prove(x, classifier, engine, cx)).count();
                finding = self.show(review, engine, &mut |view| method.resume(proofs, view, cx));
            }
            finding
        });
        apply(last, review, engine)
    }

    fn show(
        &self,
        review: &Review<I>,
        engine: &Engine<'a, I>,
        method: &mut dyn FnMut(&SearchView<'_, I>) -> Finding<I>,
    ) -> Finding<I> {
        method(&SearchView {
            model: self.model,
            system: &engine.system,
            open: &engine.open,
            store: &engine.store(),
            review,
            has_reached_a_limit: engine.has_reached_a_limit(),
            is_over: engine.status().is_some(),
            is_tolerance_given: engine.resolution.is_fixed,
            classifier: &|| engine.task.classifier(),
            eliminator: &self.eliminator,
        })
    }
}

fn hull_of_open<I: IntervalDomain>(engine: &Engine<'_, I>) -> Vec<I> {
    let mut boxes = engine.open.iter().map(OpenBox::bounds);
    let first = boxes.next().unwrap_or_default().to_vec();
    boxes.fold(first, |all, x| hull(&all, x))
}

/// Proves a root or a piece near a candidate, and records it. Returns whether there was a proof.
fn prove<I: IntervalDomain>(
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

fn apply<I: IntervalDomain>(finding: Finding<I>, review: &Review<I>, engine: &mut Engine<'_, I>) -> Effect {
    let dimension = engine.system.dimension();
    let check = |x: &[I]| {
        assert_eq!(x.len(), dimension, "a global method's box and the system differ in their variables")
    };
    match finding {
        Finding::Nothing | Finding::Candidates(_) => Effect::GoesOn,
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
