//! Bounds on an optimum by the exchange method. Branch and bound goes on from them, and mostly ends at once.

use std::time::Instant;

use super::exchange::{Examined, Exchange, NARROWER, exact_ends};
use crate::domain::{IntervalDomain, Tools};
use crate::engine::OpenBox;
use crate::model::ModelError;
use crate::prove::{Kind, LabelledBox};
use crate::search::{Conclusion, Goal, Optimum, Search, Solver, Status};
use crate::tape::{Jacobian, System};
use crate::work::slowness;

/// The work of one master at first. It grows fourfold when a master has needed more, and has brought no instance.
const FOR_A_MASTER: u64 = 1 << 22;
/// The work of the whole method: about a minute in `f64`.
const WORK: u64 = 1 << 32;
/// The work for a relative gap, beyond as much as the absolute one took.
const FOR_RELATIVE_GAP: u64 = 1 << 24;
/// A master is solved to this share of the gap, and the margins may cost as much.
const SHARE_OF_GAP: f64 = 0.25;
/// The margins keep at least this share of their size in a round.
const FASTEST: f64 = 1e-3;
/// It gives up after this many rounds in a row that bring neither an instance nor a better point.
const MAX_IDLE_ROUNDS: usize = 12;

/// Starts a search with the bounds of the exchange method.
pub(in crate::search) fn start_by_exchange<'a, I: IntervalDomain>(
    solver: &Solver<'a, I>,
    start: Instant,
) -> Result<Search<'a, I>, ModelError> {
    let system = solver.compile()?;
    let goal = solver.settings.goal.clone().unwrap_or_default();
    let mut bracket = Bracket {
        exchange: Exchange::new(solver, start),
        objective: Jacobian::new(&system, vec![0]),
        system: system.clone(),
        lower: system.zero().number(f64::NEG_INFINITY),
        best: None,
        for_a_master: FOR_A_MASTER,
    };
    let work = solver.settings.limits.max_work.min(WORK / slowness(I::bits(system.precision())));
    let wants_relative_gap = solver.choices.quantified.as_ref().is_some_and(|own| own.wants_relative_gap);
    if bracket.close(&goal, work) && wants_relative_gap {
        bracket.close(&goal.as_relative(), work.min(2 * bracket.exchange.statistics.work + FOR_RELATIVE_GAP));
    }

    let mut window = system.cell().variables().to_vec();
    let t = window.len() - 1;
    window[t] = I::new(bracket.lower, window[t].hi());
    let system = system.within(&window);
    let root = Vec::from_iter(OpenBox::root(&system));
    let mut search = Search::new(solver, &system, solver.resolution(&system, start), start, root);
    search.engine.other_work.absorb(&bracket.exchange.statistics);
    bracket.best.into_iter().for_each(|best| search.engine.admit(LabelledBox::plain(Kind::Solution, best)));
    Ok(search)
}

/// Bounds on the minimum of an epigraph.
struct Bracket<'a, I: IntervalDomain> {
    exchange: Exchange<'a, I>,
    system: System<I>,
    /// The row `f - t` of the epigraph.
    objective: Jacobian<I>,
    lower: I::Bound,
    /// A box that holds a feasible point. Its last side encloses the objective there.
    best: Option<Vec<I>>,
    for_a_master: u64,
}

impl<I: IntervalDomain> Bracket<'_, I> {
    /// Goes on until the gap of `goal` is closed, or the work in all is `work`. Returns whether it is closed.
    fn close(&mut self, goal: &Goal, work: u64) -> bool {
        let mut idle_rounds = 0;
        let mut has_held = false;
        while idle_rounds < MAX_IDLE_ROUNDS && !self.is_closed(goal) {
            let Some(relaxed) = self.solve_master(false, goal, work) else { break };
            let [lower, value] = relaxed.sense().apply(relaxed.objective());
            if lower > self.lower {
                self.lower = lower;
            }
            if relaxed.conclusion() == Conclusion::Infeasible || self.is_closed(goal) {
                break;
            } else if let Some(upper) = self.upper().filter(|_| has_held) {
                // Both masters have had the same instances, so they differ by what the margins cost.
                let cost = I::new(value, upper.clone()).size().max(f64::MIN_POSITIVE);
                self.exchange.margin *= (SHARE_OF_GAP * allowed::<I>(goal, upper) / cost).clamp(FASTEST, 1.0);
            }
            let first = self.try_best(&relaxed);
            if first != Some(Examined::Cut) && relaxed.outcome().status() == Status::NodeLimit {
                self.for_a_master = self.for_a_master.saturating_mul(4);
            } else if first.is_none() || first == Some(Examined::Holds) {
                // The master has given all that it can.
                break;
            }
            let Some(restricted) = self.solve_master(true, goal, work) else { break };
            let second = self.try_best(&restricted);
            has_held = second == Some(Examined::Holds);
            if second.is_none() {
                self.exchange.margin *= NARROWER;
            }
            idle_rounds = if [first, second].contains(&Some(Examined::Cut)) { 0 } else { idle_rounds + 1 };
        }
        self.is_closed(goal)
    }

    fn upper(&self) -> Option<I::Bound> {
        Some(self.best.as_ref()?.last()?.hi())
    }

    fn is_closed(&self, goal: &Goal) -> bool {
        self.upper().is_some_and(|upper| self.lower > goal.closing::<I>(upper))
    }

    fn solve_master(&mut self, has_margins: bool, goal: &Goal, work: u64) -> Option<Optimum<I>> {
        let left = work.saturating_sub(self.exchange.statistics.work);
        if left == 0 || self.exchange.is_stopped() {
            return None;
        }
        // The gap of a goal is relative above 1.
        let gap = match self.upper() {
            Some(upper) => allowed::<I>(goal, upper.clone()) / I::point(upper).magnitude().max(1.0),
            None => goal.mixed_gap().to_f64(),
        };
        let master = self.exchange.master(has_margins);
        let solver = self.exchange.master_solver(&master, left.min(self.for_a_master));
        let optimum = solver.goal(Goal::new().gap(SHARE_OF_GAP * gap)).optimize().ok()?;
        self.exchange.statistics.absorb(optimum.outcome().statistics());
        Some(optimum)
    }

    /// Examines the best point of a master, if that has one, and keeps it if it is feasible and better.
    fn try_best(&mut self, master: &Optimum<I>) -> Option<Examined> {
        let mut x = master.best()?.bounds()[..self.exchange.dimension()].to_vec();
        let is_ray = master.conclusion() == Conclusion::Unbounded;
        x.iter_mut().filter(|_| is_ray).for_each(|side| *side = I::point(side.mid()));
        let examined = self.exchange.examine(&x, &x.iter().map(exact_ends).collect::<Option<Vec<_>>>()?);
        if examined == Examined::Holds && !is_ray && self.exchange.meets_required(&x) {
            x.push(self.system.zero().clone());
            self.objective.evaluate(&x);
            let value = self.objective.value(0).clone();
            if value.is_bounded() && self.upper().is_none_or(|upper| value.hi() < upper) {
                x.pop();
                x.push(value);
                self.best = Some(x);
            }
        }
        Some(examined)
    }
}

/// The gap that a goal allows below this value.
fn allowed<I: IntervalDomain>(goal: &Goal, upper: I::Bound) -> f64 {
    I::new(goal.closing::<I>(upper.clone()), upper).size()
}
