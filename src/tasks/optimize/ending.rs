//! From the state of an optimisation to its bounds.
//!
//! The default gap is absolute for a value below 1, since no relative gap closes on an optimum of 0. In small units it
//! then says little. So the best point is polished in the units of its own value, and a second search with a limit on
//! its work tries for the same gap as a relative one. What that leaves open does not count: the first has ended.

use std::sync::Arc;

use super::incumbent::Best;
use super::{Goal, LocalMinimum, Minimization, PointProver};
use crate::domain::{IntervalDomain, Tools};
use crate::engine::{Engine, Limits, OpenBox, Resolution};
use crate::methods::extent;
use crate::prove::{Cause, Kind, LabelledBox, hull, is_bounded};
use crate::tape::Jacobian;
use crate::tasks::cluster;
use crate::tasks::parts::context_after;
use crate::work::slowness;

/// Where one optimiser is wanted, more pending boxes than this are given as their hull.
const MAX_PENDING: usize = 100;
/// The search has polished a best value of this size to about eight digits. A smaller one is polished again.
const SMALL: f64 = 1e-3;
/// Each pass of polishing takes the last value as its unit. Another follows only if the value has halved.
const MAX_POLISHINGS: usize = 8;
/// A value counts as zero if moving each variable by this share of its size could make it so.
const JITTER: f64 = 1e-9;
/// The work of the second search for a `SMALL` value, beyond as much as the first took: some seconds.
const WORK_IF_SMALL: u64 = 1 << 29;
/// Its work for a larger value, of which three digits are proven already: some hundredths of a second.
const WORK_OTHERWISE: u64 = 1 << 22;
/// Its work for a value of about zero, where it can only look for a negative one: some milliseconds.
const WORK_IF_ZERO: u64 = 1 << 18;

/// What an optimisation ends with, on any backend.
pub(crate) struct Ending<I: IntervalDomain> {
    pub best: Option<Best<I>>,
    /// The unknown and the open boxes that can still better the best point.
    pub leftovers: Vec<LabelledBox<I>>,
    /// A lower bound on the minimum.
    pub lower: I::Bound,
}

impl<'a, I: IntervalDomain> Minimization<'a, I> {
    /// Takes the boxes of a search that has ended.
    pub fn end(&self, engine: &mut Engine<'a, I>) -> Ending<I> {
        let mut lower = self.bounds_so_far(engine)[0].clone();
        let is_closed =
            self.best().is_some_and(|best| !best.is_unbounded() && self.closes(&lower, &best, &self.goal));
        let relative = Minimization { goal: self.goal.as_relative(), ..self.clone() };
        let falls_short = |lower: &I::Bound| {
            self.best().filter(|best| !best.is_unbounded() && !self.closes(lower, best, &relative.goal))
        };
        if falls_short(&lower).is_some_and(|best| best.value().magnitude() < 1.0) {
            raise(&mut lower, extent::hull_consistent(&engine.system)[self.problem.objective()].lo());
            let mut is_zero = relative.polish(engine);
            // A short search from a value of about zero may find a lower one, which then gets a full search.
            while let Some(best) = falls_short(&lower).filter(|_| is_closed && !self.goal.is_gap_given()) {
                let Some(work) = work_for(&best, is_zero, &lower, engine.statistics().work) else { break };
                raise(&mut lower, relative.search_again(work, engine));
                let has_fallen = self.best().is_some_and(|new| new.value().hi() < best.value().lo());
                if !is_zero || !has_fallen || relative.polish(engine) {
                    break;
                }
                is_zero = false;
            }
        }
        Ending { leftovers: self.take_leftovers(engine), best: self.best(), lower }
    }

    /// The lower and the upper bound on the minimum.
    pub fn bounds_so_far(&self, engine: &Engine<'a, I>) -> [I::Bound; 2] {
        let store = engine.store();
        let unknown =
            store.results().iter().filter(|result| result.kind() == Kind::Unknown).map(LabelledBox::bounds);
        let boxes = unknown.chain(engine.all_open().map(OpenBox::bounds));
        bounds(boxes, self.best().as_ref(), &self.goal, engine.system.zero())
    }

    fn closes(&self, lower: &I::Bound, best: &Best<I>, goal: &Goal) -> bool {
        *lower >= goal.closing::<I>(best.value().hi())
    }

    /// Whether a tiny move of the best point could make its value zero: `|f| <= |df| + sum |y_i| |dg_i|`, with the
    /// multipliers `y` of the constraints `g`. No relative gap closes on such a value.
    fn is_about_zero(&self, best: &Best<I>, minimum: Option<&LocalMinimum>) -> bool {
        let system = self.problem.system();
        let jitter = system.zero().between(1.0 - JITTER, 1.0 + JITTER);
        let near: Vec<_> =
            best.point().iter().map(|x| x.mul(&jitter)).chain([system.zero().clone()]).collect();
        let rows = system.comparisons();
        let mut values = Jacobian::new(system, rows.clone());
        values.evaluate(&near);
        let price = |row: usize| minimum.map_or(0.0, |minimum| minimum.multiplier(rows[row]).abs());
        let change = |row: usize| price(row) * values.value(row).size();
        let noise: f64 = (1..rows.len()).map(change).filter(|change| change.is_finite()).sum();
        values.value(0).has_zero() || best.value().magnitude() <= noise
    }

    /// Polishes a small best value in its own units. Returns whether it is then about zero.
    fn polish(&self, engine: &mut Engine<'a, I>) -> bool {
        let required = || self.parts.build_required(self.problem.system());
        let mut prover = None;
        let mut minimum = None;
        let mut cx = context_after(engine);
        let mut limit = SMALL;
        for _ in 0..MAX_POLISHINGS {
            let is_due = |best: &Best<I>| {
                best.value().magnitude() < limit && !self.is_about_zero(best, minimum.as_ref())
            };
            let Some(best) = self.best().filter(is_due) else { break };
            limit = best.value().magnitude() / 2.0;
            let new = || PointProver::new(&self.problem, &self.goal, &self.incumbent, required());
            minimum = prover.get_or_insert_with(new).polish(&best, &mut cx).or(minimum);
        }
        let finds = prover.into_iter().flat_map(|prover| prover.finds);
        finds.for_each(|best| engine.admit(LabelledBox::plain(Kind::Solution, best.0)));
        engine.other_work.absorb(cx.statistics());
        self.best().is_some_and(|best| self.is_about_zero(&best, minimum.as_ref()))
    }

    /// Searches the whole domain for this goal, with a limit on the work. Returns the lower bound.
    fn search_again(&self, work: u64, first: &mut Engine<'a, I>) -> I::Bound {
        let done = first.statistics();
        let limits = Limits {
            max_work: work / slowness(I::bits(first.system.precision())),
            max_nodes: first.limits.max_nodes.saturating_sub(done.nodes),
            max_boxes: Some(MAX_PENDING),
            ..first.limits.for_side_search()
        };
        // The tolerance for all optimisers is not one that should keep the gap open.
        let is_for_the_gap = first.resolution.is_fixed || first.system.has_interval_constants();
        let resolution =
            if is_for_the_gap { first.resolution.clone() } else { Resolution::new(0.into(), true) };
        let root = Vec::from_iter(OpenBox::root(&first.system));
        let mut second =
            Engine::new(Arc::new(self.clone()), &first.system, resolution, limits, first.start, root);
        second.listener.clone_from(&first.listener);
        second.run();
        first.other_work.absorb(&second.statistics());
        let [lower, _] = self.bounds_so_far(&second);
        lower
    }

    /// Takes the boxes that a complete search has [set aside](super::set_aside), each cluster as its hull. No more are
    /// set aside afterwards.
    #[cfg(feature = "mpfr")]
    pub fn take_set_aside(&self, engine: &mut Engine<'a, I>) -> Vec<Vec<I>> {
        self.set_aside.close();
        let t = self.problem.objective();
        let leftovers = self.take_leftovers(engine).into_iter().map(|leftover| leftover.bounds().to_vec());
        // Contraction leaves gaps between neighbours.
        let near = |x: &[I]| x[..t].iter().map(|x| x.add(&x.sub(x))).chain([x[t].entire()]).collect();
        cluster::merge(leftovers, near).into_iter().map(|cluster| cluster.bounds).collect()
    }

    /// The unknown and the open boxes that can still better the best point.
    pub fn take_leftovers(&self, engine: &mut Engine<'a, I>) -> Vec<LabelledBox<I>> {
        let t = self.problem.objective();
        let best = self.best();
        let wanted = best.as_ref().map_or(engine.system.zero().entire(), |best| best.wanted(&self.goal));
        let is_wanted =
            |x: &&[I]| !best.as_ref().is_some_and(|best| best.leaves_out(&x[t], &wanted, &self.goal));

        let results = engine.take_results();
        let unknown = results.iter().filter(|result| result.kind() == Kind::Unknown).map(LabelledBox::bounds);
        let mut tolerance = engine.resolution.tolerance(&engine.system);
        tolerance.leave_whole(t);
        let near = |x: &[I]| [&tolerance.with_margin(x)[..t], &[x[t].entire()]].concat();
        let explain = |x: Vec<I>| {
            let cause = if is_bounded(&x[..t]) { Cause::Tolerance } else { Cause::Unbounded };
            LabelledBox::unknown(x, cause)
        };
        let clusters = cluster::merge(unknown.filter(is_wanted).map(<[I]>::to_vec), near);

        let open = engine.open.take();
        let pending = || open.iter().map(OpenBox::bounds).filter(is_wanted);
        let pending: Vec<_> = match pending().nth(MAX_PENDING).filter(|_| !self.goal.wants_all) {
            Some(one) => vec![pending().fold(one.to_vec(), |all, x| hull(&all, x))],
            None => pending().map(<[I]>::to_vec).collect(),
        };
        let pending = pending.into_iter().map(|x| LabelledBox::plain(Kind::Pending, x));
        clusters.into_iter().map(|cluster| explain(cluster.bounds)).chain(pending).collect()
    }
}

/// The work that a second search is worth, after one that took `done`.
fn work_for<I: IntervalDomain>(best: &Best<I>, is_zero: bool, lower: &I::Bound, done: u64) -> Option<u64> {
    if is_zero {
        (*lower < best.value().number(0.0)).then_some(WORK_IF_ZERO)
    } else if best.value().magnitude() < SMALL {
        Some(done + WORK_IF_SMALL)
    } else {
        // It takes about as long as the first, and gains nothing unless it ends.
        (done < WORK_OTHERWISE).then_some(WORK_OTHERWISE)
    }
}

fn raise<B: PartialOrd>(lower: &mut B, bound: B) {
    if bound > *lower {
        *lower = bound;
    }
}

/// What was discarded lies above the values that are still wanted, and all else in the boxes.
pub(crate) fn bounds<'x, I: IntervalDomain>(
    boxes: impl Iterator<Item = &'x [I]>,
    best: Option<&Best<I>>,
    goal: &Goal,
    zero: &I,
) -> [I::Bound; 2] {
    let infinity = zero.number(f64::INFINITY);
    let [discarded, upper] = match best {
        None => [infinity.clone(), infinity],
        Some(best) if best.is_unbounded() => [-infinity.clone(), -infinity],
        Some(best) => [best.wanted(goal).hi(), best.value().hi()],
    };
    let lower =
        boxes.map(|x| x[x.len() - 1].lo()).fold(discarded, |least, lo| if lo < least { lo } else { least });
    [lower, upper]
}
