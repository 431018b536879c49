//! Holds the reviews of a search: gives each global method its turn, and applies what it finds.

use std::cell::RefCell;
use std::sync::Arc;

use super::effect::{Effect, admit_witness, apply, check_dimension, prove};
use super::horizon::Horizon;
use super::view::Review;
use super::{BoxedGlobalMethod, Eliminator, Finding, GlobalMethod, Need, SearchView, Wanted};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{Engine, OpenBox, Status};
use crate::model::ModelRef;
use crate::prove::{Witness, hull, is_bounded};
use crate::tape::System;

/// The work before the first review: about a millisecond.
const FIRST_REVIEW: u64 = 1 << 17;
/// The same where one solution is enough: that of a few boxes.
const EARLY_REVIEW: u64 = 1 << 12;
/// After the search of a decision has ended, the allowance doubles up to this: some seconds.
const MOST_ALLOWANCE: u64 = 1 << 29;

pub(crate) type MethodFactory<'a, I> = Arc<dyn Fn(&System<I>) -> BoxedGlobalMethod<'a, I> + Send + Sync + 'a>;

pub(crate) struct Portfolio<'a, I: IntervalDomain> {
    model: ModelRef<'a>,
    wanted: Wanted,
    /// The methods are built for the first review, which a small search never has.
    unbuilt: Vec<MethodFactory<'a, I>>,
    methods: Vec<BoxedGlobalMethod<'a, I>>,
    eliminator: RefCell<Eliminator>,
    horizon: Horizon,
    /// The share of the search that was done at the last review but one, and at the last.
    explored: [f64; 2],
    /// The search has had its last review.
    is_over: bool,
    /// The allowance of the last review, if the methods used so much of it that a larger one may help.
    used_up: Option<u64>,
    /// What has ended a decision.
    witness: Option<Witness<I>>,
}

impl<'a, I: IntervalDomain> Portfolio<'a, I> {
    /// Makes `engine` pause for its first review.
    pub fn new(
        model: ModelRef<'a>,
        methods: Vec<MethodFactory<'a, I>>,
        wanted: Wanted,
        engine: &mut Engine<'a, I>,
    ) -> Self {
        engine.pause_at = if wanted == Wanted::AllSolutions { FIRST_REVIEW } else { EARLY_REVIEW };
        Self {
            model,
            wanted,
            unbuilt: methods,
            methods: vec![],
            eliminator: RefCell::default(),
            horizon: Horizon::default(),
            explored: [0.0; 2],
            is_over: false,
            used_up: None,
            witness: None,
        }
    }

    /// The solution that a method has found for a decision.
    pub fn witness(&self) -> Option<&Witness<I>> {
        self.witness.as_ref()
    }

    /// Holds a review if one is due.
    pub fn review(&mut self, engine: &mut Engine<'a, I>) {
        let is_last = match engine.status() {
            Some(Status::Complete) if !self.is_over => true,
            Some(Status::BoxLimit) if !self.is_over && self.wanted == Wanted::Decision => true,
            None if engine.work() >= engine.pause_at => false,
            _ => return,
        };
        let soonest = if self.wanted == Wanted::AllSolutions { 0 } else { FIRST_REVIEW };
        engine.pause_at = engine.work().saturating_mul(2).max(soonest);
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
            false if has_unknown_boxes || self.wanted == Wanted::Decision => Need::HasUnknownBoxes,
            false => Need::None,
        };
        let allowance = self.wanted.allowance(need, engine.work());
        self.hold(&Review { work: engine.work(), explored: self.explored, hull, need, allowance }, engine);
    }

    /// After the last review of a decision: holds another with twice the allowance, if some method can use that.
    /// Returns whether it did.
    pub fn persist(&mut self, engine: &mut Engine<'a, I>) -> bool {
        let is_stopped = engine.limits.why_stopped(engine.start).is_some();
        let Some(last) =
            self.used_up.take().filter(|&last| self.is_over && !is_stopped && last < MOST_ALLOWANCE)
        else {
            return false;
        };
        let (work, hull) = (engine.work(), hull_of_open(engine));
        self.hold(
            &Review { work, explored: self.explored, hull, need: Need::Leftovers, allowance: 2 * last },
            engine,
        );
        true
    }

    fn hold(&mut self, review: &Review<I>, engine: &mut Engine<'a, I>) {
        let before = engine.other_work.work;
        let effect = self.give_turns(review, engine);
        self.used_up = (engine.other_work.work - before >= review.allowance / 4).then_some(review.allowance);
        match effect {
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
        let review =
            Review { work: engine.work(), explored: self.explored, hull: vec![], need, allowance: 0 };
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
        &mut self,
        method: &mut dyn GlobalMethod<I>,
        review: &Review<I>,
        engine: &mut Engine<'a, I>,
        cx: &mut Context<I>,
    ) -> Effect {
        cx.threads = engine.limits.threads();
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
        let witness = match last {
            Finding::Point(point) => {
                let is_solution =
                    point.len() == engine.system.dimension() && self.model.truth_at(&point, cx) == Some(true);
                is_solution.then(|| Witness::at(&point, engine.system.precision()))
            }
            Finding::Witness(witness) => Some(witness),
            finding => return apply(finding, review, engine),
        };
        witness.map_or(Effect::GoesOn, |witness| self.take_witness(witness, engine, cx))
    }

    fn take_witness(
        &mut self,
        witness: Witness<I>,
        engine: &mut Engine<'a, I>,
        cx: &mut Context<I>,
    ) -> Effect {
        check_dimension(witness.bounds(), engine.system.dimension());
        let mut classifier = engine.task.classifier();
        match self.wanted {
            _ if !classifier.admits(witness.bounds()) => return Effect::GoesOn,
            Wanted::AllSolutions => {
                prove(witness.bounds(), &mut classifier, engine, cx);
                return Effect::GoesOn;
            }
            Wanted::OneSolution => admit_witness(&witness, engine),
            Wanted::Decision => {
                self.witness = Some(witness);
                engine.stop(Status::SolutionLimit);
            }
        }
        Effect::Solved
    }

    fn show(
        &self,
        review: &Review<I>,
        engine: &Engine<'a, I>,
        method: &mut dyn FnMut(&SearchView<'_, I>) -> Finding<I>,
    ) -> Finding<I> {
        method(&SearchView {
            model: &self.model,
            system: &engine.system,
            open: &engine.open,
            store: &engine.store(),
            review,
            has_reached_a_limit: engine.has_reached_a_limit(),
            is_over: engine.status().is_some(),
            is_tolerance_given: engine.resolution.is_fixed,
            is_one_enough: self.wanted != Wanted::AllSolutions,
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
