//! The exchange method (Blankenship and Falk 1976), with restriction of the right-hand side (Mitsos 2011).
//!
//! The *master* problem requires the constraints at finitely many values of the universal variables, so it is a
//! relaxation. Its solution is examined: each counterexample that a search finds for it becomes a further instance. With
//! a margin on each inequality, the master's solution is feasible after finitely many rounds.

use std::sync::Arc;
use std::time::Instant;

use super::Quantified;
use crate::domain::{IntervalDomain, Rational, Tools};
use crate::engine::Limits;
use crate::model::{Ends, Instance, Model};
use crate::prove::ForAll;
use crate::search::{Answer, Conclusion, Goal, Solver};
use crate::work::Statistics;

/// The work of one search for a counterexample: some hundredths of a second.
const FOR_A_COUNTEREXAMPLE: u64 = 1 << 22;
/// That search ends once its violation is within this share of the deepest one.
const DEPTH_GAP: f64 = 0.1;
/// The first margin of a constraint, as a share of its deepest violation.
const FIRST_MARGIN: f64 = 1e-2;
/// A margin that leaves the master no solution is multiplied by this.
pub(super) const NARROWER: f64 = 1.0 / 16.0;
/// It gives up at this many instances.
const MAX_INSTANCES: usize = 1000;

/// What is known of the solution of a master problem, from the best to the least informative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Examined {
    /// It is proven to have no counterexample.
    Holds,
    Undecided,
    /// It has given a new instance.
    Cut,
}

pub(super) struct Exchange<'a, I: IntervalDomain> {
    /// It is about the outer model.
    solver: Solver<'a, I>,
    pub quantified: Arc<Quantified<I>>,
    forall: ForAll<I>,
    /// Instances that are no counterexamples, and get no margin. They keep the first master bounded.
    seeds: Vec<Instance>,
    instances: Vec<Instance>,
    /// For each block: its deepest violation so far.
    depths: Vec<f64>,
    /// The margins, as a share of those.
    pub margin: f64,
    pub statistics: Statistics,
    start: Instant,
}

impl<'a, I: IntervalDomain> Exchange<'a, I> {
    pub fn new(solver: &Solver<'a, I>, start: Instant) -> Self {
        let quantified = solver.choices.quantified.clone().expect("the solver is about an outer model");
        let mut forall = quantified.compiled.build();
        forall.stop_with(&solver.contexts(start)(quantified.compiled.outer()));
        let blocks = quantified.model.violations.len();
        let unguarded = (0..blocks).filter(|&block| !quantified.model.has_guards(block));
        Self {
            solver: solver.clone(),
            seeds: unguarded.filter_map(|block| suspect(&forall, block)).collect(),
            instances: vec![],
            depths: vec![0.0; blocks],
            margin: FIRST_MARGIN,
            statistics: Statistics::default(),
            quantified,
            forall,
            start,
        }
    }

    /// The number of the outer model's variables. They come first in a master.
    pub fn dimension(&self) -> usize {
        self.quantified.compiled.outer().dimension()
    }

    /// Whether a limit of the solver or of its own is reached.
    pub fn is_stopped(&self) -> bool {
        let limits = &self.solver.settings.limits;
        limits.why_stopped(self.start).is_some()
            || self.statistics.nodes >= limits.max_nodes
            || self.instances.len() >= MAX_INSTANCES
    }

    /// The relaxation, or with `has_margins` the restricted one.
    pub fn master(&self, has_margins: bool) -> Model {
        let margin = |instance: &Instance| {
            let margin = format!("{:.1e}", self.margin * self.depths[instance.block]).parse::<Rational>();
            margin.ok().filter(|_| has_margins)
        };
        let instances = self.instances.iter().map(|instance| (instance, margin(instance)));
        self.quantified.model.discretized(self.seeds.iter().map(|seed| (seed, None)).chain(instances))
    }

    /// A solver for a master, within the user's box.
    pub fn master_solver<'m>(&self, master: &'m Model, work: u64) -> Solver<'m, I> {
        let mut solver = self.side_solver(master, work);
        solver.window = self.solver.window.clone();
        let line = self.quantified.compiled.outer().zero().entire();
        solver.window.iter_mut().for_each(|window| window.resize(master.names().len(), line.clone()));
        solver
    }

    fn side_solver<'m>(&self, model: &'m Model, work: u64) -> Solver<'m, I> {
        let own = &self.solver.settings;
        let mut solver = Solver::with_precision(model, self.solver.precision);
        solver.settings.methods.clone_from(&own.methods);
        solver.settings.limits = Limits {
            max_work: work,
            max_nodes: own.limits.max_nodes.saturating_sub(self.statistics.nodes),
            max_boxes: None,
            timeout: own.limits.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed())),
            ..own.limits.for_side_search()
        };
        solver
    }

    /// Looks for counterexamples at each point of the box `x`. `ends` is a part of it, and may be an exact point.
    pub fn examine(&mut self, x: &[I], ends: &[Ends]) -> Examined {
        let mut examined = Examined::Holds;
        for block in 0..self.depths.len() {
            if !self.forall.block_holds(block, x) {
                examined = examined.max(self.examine_block(block, ends));
            }
        }
        self.statistics.work += self.forall.take_work();
        examined
    }

    /// Whether the constraints of the user's own are proven on `x`.
    pub fn meets_required(&self, x: &[I]) -> bool {
        let outer = self.quantified.compiled.outer();
        self.solver.choices.required[1..].iter().all(|build| build(outer).holds(x))
    }

    fn examine_block(&mut self, block: usize, x: &[Ends]) -> Examined {
        let is_nested = !self.quantified.model.violations[block].negated.is_empty();
        let first =
            if is_nested { self.add(suspect(&self.forall, block), 1.0) } else { self.seek_deepest(block, x) };
        if first != Examined::Undecided || self.is_stopped() {
            return first;
        }
        // A decision has the exact methods, for a constraint that touches.
        let model = self.quantified.model.counterexamples_at(block, x, false);
        let solver = self.side_solver(&model, FOR_A_COUNTEREXAMPLE);
        let Ok(decision) = solver.decide_within(FOR_A_COUNTEREXAMPLE, Instant::now()) else { return first };
        self.statistics.absorb(decision.outcome().statistics());
        if decision.answer() == Answer::Unsatisfiable {
            return Examined::Holds;
        }
        let ends = decision.witness().and_then(|witness| self.own_sides(block, witness.ends()));
        self.add(ends.map(|values| Instance { block, values, meets_guards: true }), 0.0)
    }

    /// The lower-level problem: the counterexample of the deepest violation.
    fn seek_deepest(&mut self, block: usize, x: &[Ends]) -> Examined {
        let model = self.quantified.model.counterexamples_at(block, x, true);
        let solver = self.side_solver(&model, FOR_A_COUNTEREXAMPLE).goal(Goal::new().relative_gap(DEPTH_GAP));
        let Ok(optimum) = solver.optimize() else { return Examined::Undecided };
        self.statistics.absorb(optimum.outcome().statistics());
        if optimum.conclusion() == Conclusion::Infeasible {
            return Examined::Holds;
        }
        let Some(best) = optimum.best().map(|best| best.bounds()) else { return Examined::Undecided };
        let values = self.own_sides(block, best.iter().map(exact_ends).collect());
        self.add(
            values.map(|values| Instance { block, values, meets_guards: true }),
            best[x.len()].magnitude(),
        )
    }

    fn own_sides(&self, block: usize, all: Vec<Option<Ends>>) -> Option<Vec<Ends>> {
        self.quantified.model.violations[block]
            .variables
            .iter()
            .map(|&variable| all[variable].clone())
            .collect()
    }

    fn add(&mut self, instance: Option<Instance>, depth: f64) -> Examined {
        let Some(instance) = instance.filter(|new| !self.instances.contains(new)) else {
            return Examined::Undecided;
        };
        self.depths[instance.block] = self.depths[instance.block].max(depth);
        self.instances.push(instance);
        Examined::Cut
    }
}

/// The sample of a block that came nearest to a counterexample.
fn suspect<I: IntervalDomain>(forall: &ForAll<I>, block: usize) -> Option<Instance> {
    let values = forall.suspect(block)?.iter().map(exact_ends).collect::<Option<_>>()?;
    Some(Instance { block, values, meets_guards: false })
}

/// `None` unless it is bounded.
pub(super) fn exact_ends<I: IntervalDomain>(x: &I) -> Option<Ends> {
    if x.is_bounded() { Some([I::exact(&x.lo())?, I::exact(&x.hi())?]) } else { None }
}
