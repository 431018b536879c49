//! The optimum to many digits.
//!
//! The search leaves every global minimiser in a few small boxes. Where the model is smooth on such a box, a minimiser
//! there satisfies the conditions of Fritz John (Hansen and Walster 2004). Those are a square system, whose roots the solver
//! [refines](Solver::solve_to_digits) like any others:
//!
//! `u f' + sum v_i h_i' + sum w_k g_k' = 0`, `h_i = 0`, `(w_k = 0 and g_k <= 0) or (g_k = 0 and w_k >= 0)`,
//! `u + sum v_i^2 + sum w_k = 1`, `u >= 0`, `t = f`.

use std::f64::consts::LOG10_2;

use super::Optimum;
use crate::domain::{
    Binary, Bits, F64, FloatMode, IntervalDomain, Mpfr, Rational, Regularity, Tools, Unary, outward,
};
use crate::engine::OpenBox;
use crate::model::graph::{NodeId, Range};
use crate::model::{Model, ModelError, Relation};
use crate::prove::{Cause, Kind, LabelledBox};
use crate::search::{Outcome, Search, Solver, Status};
use crate::tape::{Evaluator, System};
use crate::tasks::optimize::{Best, Ending, Minimization, bounds};

/// A box is widened by this share of its size, so that a root on its edge is proven too.
const MARGIN: f64 = 1e-7;
/// A system that takes more nodes than this is not regular, and more boxes than this are a continuum.
const MAX_NODES: u64 = 5_000;
const MAX_BOXES: usize = 256;
/// Bounds in floats close a gap of this size.
const FINEST_GAP: f64 = 1e-10;
/// The digits that a point gets beyond those of the gap.
const SPARE_DIGITS: f64 = 3.0;

impl<I: IntervalDomain> Solver<'_, I> {
    /// The digits of a gap that the precision can close, and the bounds in floats cannot.
    fn digits_of_fine_gap(&self) -> Option<u32> {
        let gap = self.settings.goal.as_ref()?.least_gap().to_f64();
        let bits = I::bits(self.precision);
        let digits = (SPARE_DIGITS - gap.log10()).min(f64::from(bits) * LOG10_2);
        (bits > f64::MANTISSA_DIGITS && gap < FINEST_GAP).then_some(digits as u32)
    }

    /// Whether the conditions of Fritz John take over the small boxes around the optimum.
    pub(super) fn refines_optimum(&self) -> bool {
        let wants_all = self.settings.goal.as_ref().is_some_and(|goal| goal.wants_all);
        let is_wanted = (self.settings.is_for_digits && wants_all) || self.digits_of_fine_gap().is_some();
        is_wanted && self.choices.required.is_empty() && self.window.is_none()
    }

    /// Encloses all optimisers on this backend, then gives the optimum to `digits` digits in MPFR: see
    /// [`Search::optimum_to_digits`].
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x in [0.1,9]; minimize x*ln(x);".parse()?;
    /// let optimum = Solver::<F64>::new(&model).optimize_to_digits(30)?;
    /// assert!(optimum.decimals().iter().all(|end| end.starts_with("-0.36787944117144232159552377016")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake, or no objective.
    pub fn optimize_to_digits(&self, digits: u32) -> Result<Optimum<Mpfr>, ModelError> {
        let goal = self.settings.goal.clone().unwrap_or_default().all_optimizers(true);
        self.clone().goal(goal).for_digits().start()?.optimum_to_digits(digits)
    }
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// Finishes a search for [all optimisers](crate::search::Goal::all_optimizers), and refines each regular one in MPFR. If
    /// one is not regular, the bounds hold all the same, and [`Optimum::has_all_digits`] tells.
    ///
    /// # Errors
    /// If the solver was given no [`goal`](Solver::goal).
    pub fn optimum_to_digits(mut self, digits: u32) -> Result<Optimum<Mpfr>, ModelError> {
        let _mode = FloatMode::standard();
        let _stop = self.engine.limits.stop_scope(self.engine.start);
        let (minimization, sense) = self.aim()?;
        let goal = minimization.goal.clone();
        let epigraph = self.solver.model.epigraph(goal.slack.as_ref())?;
        let mut covers = self.refine_set_aside(&minimization, &epigraph, digits);
        let status = self.run();
        let leftovers = minimization.take_leftovers(&mut self.engine);
        let refines = goal.wants_all
            && status == Status::Complete
            && leftovers.len() <= MAX_BOXES
            && self.solver.choices.required.is_empty();

        let mut precision =
            Bits::new(I::bits(self.engine.system.precision()).max(Bits::MIN.get())).unwrap_or(Bits::MAX);
        let first = precision;
        let carry = |x: &[I]| x.iter().map(|x| x.convert(first)).collect::<Vec<Mpfr>>();
        let mut best = minimization.best().map(|best| Best(carry(&best.0)));
        let mut boxes = vec![];
        for labelled in &leftovers {
            match refines.then(|| self.critical_points(&epigraph, labelled.bounds(), digits)).flatten() {
                Some(roots) => covers.push(roots),
                None => boxes.push(LabelledBox::plain(labelled.kind(), carry(labelled.bounds()))),
            }
        }
        for roots in covers {
            precision = precision.max(Bits::new(roots.precision()).unwrap_or(Bits::MAX));
            for root in roots {
                let x = Best(root.bounds()[..self.engine.system.dimension()].to_vec());
                if root.kind() == Kind::Solution
                    && best.as_ref().is_none_or(|best| x.value().hi() < best.value().hi())
                {
                    best = Some(x.clone());
                }
                boxes.push(LabelledBox::unknown(x.0, Cause::Tolerance));
            }
        }
        boxes.retain(|x| {
            best.as_ref().is_none_or(|best| x.bounds()[best.0.len() - 1].meets(&best.wanted(&goal)))
        });
        let zero = Mpfr::from_f64(0.0, 0.0, precision);
        let [lower, _] = bounds(boxes.iter().map(LabelledBox::bounds), best.as_ref(), &goal, &zero);
        let mut optimum = self.conclude(status, Ending { best, leftovers: boxes, lower }, goal, sense, &zero);
        optimum.outcome.digits = Some(digits);
        Ok(optimum)
    }

    /// Runs a search that sets boxes aside, and returns the points of Fritz John in those. A cluster in which they are
    /// not all regular is open again.
    fn refine_set_aside(
        &mut self,
        minimization: &Minimization<'a, I>,
        epigraph: &Model,
        digits: u32,
    ) -> Vec<Outcome<Mpfr>> {
        if !self.solver.refines_optimum() || self.run() != Status::Complete {
            return vec![];
        }
        let clusters = minimization.take_set_aside(&mut self.engine);
        let (are_few, share) = (clusters.len() <= MAX_BOXES, 1.0 / clusters.len() as f64);
        let (mut covers, mut open) = (vec![], vec![]);
        for x in clusters {
            let roots = are_few.then(|| self.critical_points(epigraph, &x, digits)).flatten();
            match roots.filter(|roots| roots.count(Kind::Unknown) == 0) {
                Some(roots) => covers.push(roots),
                None => open.push(OpenBox::new(x, share)),
            }
        }
        self.engine.replace_open(open);
        covers
    }

    /// Prepares the end of a search for a gap that is finer than floats: the points of Fritz John take the place of the
    /// boxes around them, and each that is proven feasible is offered as the best point.
    pub(super) fn close_fine_gap(&mut self, minimization: &Minimization<'a, I>) -> Result<(), ModelError> {
        if !self.solver.refines_optimum() {
            return Ok(());
        }
        let epigraph = self.solver.model.epigraph(minimization.goal.slack.as_ref())?;
        let digits = self.solver.digits_of_fine_gap().unwrap_or(f64::DIGITS);
        let covers = self.refine_set_aside(minimization, &epigraph, digits);
        let mut open = self.engine.open.take();
        for root in covers.into_iter().flatten() {
            let sides = &root.bounds()[..self.engine.system.dimension()];
            let x: Vec<I> = sides.iter().map(|x| x.convert(self.solver.precision)).collect();
            if root.kind() == Kind::Solution {
                self.engine.admit(LabelledBox::plain(Kind::Solution, x.clone()));
            }
            open.push(OpenBox::new(x, 0.0));
        }
        self.engine.replace_open(open);
        Ok(())
    }

    /// Boxes that cover the points of Fritz John around `x`. Each starts with the variables of the epigraph.
    fn critical_points(&mut self, epigraph: &Model, x: &[I], digits: u32) -> Option<Outcome<Mpfr>> {
        let widen = |(x, domain): (&I, &crate::tape::Domain<I>)| {
            let x = Some(outward(x)).filter(|x| x.is_bounded())?;
            let margin = if domain.is_discrete { 0.0 } else { MARGIN * x.mag().max(1.0) };
            let is_fixed = !domain.is_discrete
                || domain.only_value(&domain.hull.outer.between(x.lo(), x.hi())).is_some();
            is_fixed.then(|| x + F64::new(-margin, margin))
        };
        let mut window: Vec<_> =
            x.iter().zip(self.engine.system.domains()).map(widen).collect::<Option<_>>()?;
        let free: Vec<_> = (0..x.len() - 1)
            .filter(|&variable| !self.engine.system.domains()[variable].is_discrete)
            .collect();
        let is_all_shown = self.engine.system.shown().len() == x.len();
        if !is_all_shown || self.solver.window.is_some() {
            return None;
        }
        let model = fritz_john(epigraph.clone(), &free, &mut window)?;
        let mut solver =
            Solver::<F64>::new(&model).within(&window).threads(1).eliminate(false).max_nodes(MAX_NODES);
        solver.settings.limits.cancel = self.solver.settings.limits.cancel.clone();
        solver.settings.limits.timeout = self
            .solver
            .settings
            .limits
            .timeout
            .map(|timeout| timeout.saturating_sub(self.engine.start.elapsed()));
        let roots = solver.solve_to_digits(digits).ok()?;
        self.engine.other_work.absorb(roots.statistics());
        (roots.status() == Status::Complete).then_some(roots)
    }
}

/// The system of the conditions on `window`, which gains the ranges of the multipliers. `None` unless the model is
/// smooth there.
fn fritz_john(mut model: Model, free: &[usize], window: &mut Vec<F64>) -> Option<Model> {
    let mut relations = std::mem::take(&mut model.relations).into_iter();
    let objective = relations.next()?.expression()?;
    let mut equations = vec![];
    let mut inequalities = vec![];
    for &variable in free {
        let domain = std::mem::replace(&mut model.variables[variable].domain, vec![Range::default()]);
        let node = model.variables[variable].node;
        inequalities.extend(limits(&mut model, node, &domain)?);
    }
    let mut kept = vec![Relation::Zero(objective)];
    for relation in relations {
        match relation {
            _ if !moves(&model, &relation, free) => kept.push(relation),
            Relation::Zero(e) => equations.push(e),
            Relation::NonPositive(e) => inequalities.push(e),
            Relation::Within(e, ranges) => inequalities.extend(limits(&mut model, e, &ranges)?),
            _ => return None,
        }
    }
    let values = enclose(&mut model, &inequalities, window)?;
    let active = inequalities.into_iter().zip(values).filter(|(_, value)| value.hi() >= 0.0).map(|(g, _)| g);
    let active: Vec<_> = active.collect();

    let mut multiplier = |model: &mut Model| {
        let name = format!("{}{}", model.variables[model.variables.len() - 1].name, "'");
        let index = model.declare(name, vec![Range::default()], false);
        window.push(F64::new(-2.0, 2.0));
        model.variables[index].node
    };
    let u = multiplier(&mut model);
    let mut weighted = vec![(u, objective)];
    let one = model.graph.number(Rational::from(1));
    let mut norm = model.graph.binary(Binary::Sub, u, one);
    kept.push(Relation::NonPositive(model.graph.neg(u)));
    for h in equations {
        let v = multiplier(&mut model);
        let square = model.graph.unary(Unary::Powi(2), v);
        norm = model.graph.binary(Binary::Add, norm, square);
        kept.push(Relation::Zero(h));
        weighted.push((v, h));
    }
    for g in active {
        let w = multiplier(&mut model);
        norm = model.graph.binary(Binary::Add, norm, w);
        let is_slack = Relation::all(vec![Relation::Zero(w), Relation::NonPositive(g)]);
        let is_tight = Relation::all(vec![Relation::Zero(g), Relation::NonPositive(model.graph.neg(w))]);
        kept.push(Relation::any(vec![is_slack, is_tight]));
        weighted.push((w, g));
    }
    let mut lagrangian = model.graph.number(Rational::from(0));
    for (multiplier, function) in weighted {
        let term = model.graph.binary(Binary::Mul, multiplier, function);
        lagrangian = model.graph.binary(Binary::Add, lagrangian, term);
    }
    let slopes: Vec<_> =
        free.iter().map(|&variable| model.derivative(lagrangian, variable).ok()).collect::<Option<_>>()?;
    enclose(&mut model, &[&slopes[..], &[lagrangian]].concat(), window)?;
    model.relations = kept.into_iter().chain(slopes.into_iter().chain([norm]).map(Relation::Zero)).collect();
    model.revise();
    Some(model)
}

/// Whether a constraint depends on one of these variables.
fn moves(model: &Model, relation: &Relation, variables: &[usize]) -> bool {
    let mut moves = false;
    relation.for_each_atom(&mut |atom| {
        moves |= match (atom, atom.expression()) {
            (Relation::Table { variables: own, .. }, _) => {
                own.iter().any(|variable| variables.contains(variable))
            }
            (_, root) => {
                let nodes = root.map_or(vec![], |root| model.graph.below(root, |_| true));
                variables.iter().any(|&variable| nodes.binary_search(&model.variables[variable].node).is_ok())
            }
        };
    });
    moves
}

/// `lo - e` and `e - hi`, which are not positive where `e` lies in a set of one piece.
fn limits(model: &mut Model, e: NodeId, set: &[Range]) -> Option<Vec<NodeId>> {
    let [Range { lo, hi }] = *set else { return None };
    let pairs = lo.map(|lo| (lo, e)).into_iter().chain(hi.map(|hi| (e, hi)));
    Some(pairs.map(|(a, b)| model.graph.binary(Binary::Sub, a, b)).collect())
}

/// The values of some expressions on a box, if each is proven Lipschitz there.
fn enclose(model: &mut Model, expressions: &[NodeId], x: &[F64]) -> Option<Vec<F64>> {
    model.relations = expressions.iter().map(|&e| Relation::NonPositive(e)).collect();
    let system = System::<F64>::new(model).ok()?;
    let mut evaluator = Evaluator::new();
    let value = |constraint| {
        (evaluator.regularity(constraint, x) == Regularity::Lipschitz).then(|| evaluator.value(constraint, x))
    };
    system.constraints().take(expressions.len()).map(value).collect()
}
