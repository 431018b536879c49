//! The laws of the parts of a search: separators, existence tests, node orders, global methods, and the optimiser's.

use super::dice::{self, Dice, ensure};
use super::planted::{Features, Problem};
use super::{Counterexample, search};
use crate::contract::{Context, Contractor, Propagation};
use crate::domain::{Cell, IntervalDomain, Rational, Tools};
use crate::engine::NodeOrder;
use crate::methods::GlobalMethod;
use crate::model::{Expr, Model, Relation};
use crate::prove::{Existence, ExistenceTest, Separator, lies_in};
use crate::search::{Contraction, Goal, Solver};
use crate::tape::{Checker, System, Truth};

/// The nodes of each search: enough for most proofs in three variables.
const NODES: u64 = 60;
/// The boxes on which a part is tried in one case, each within the last.
const DESCENTS: usize = 4;

/// Checks a separator on random regions: that it keeps a planted solution, in the cell or in an inner box, and that no
/// corner or middle of an inner box is proven to be no solution.
///
/// # Errors
/// With a system and a box on which it breaks the law.
pub fn separator<I: IntervalDomain, S: Separator<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> Option<S>,
) -> Result<(), Counterexample> {
    dice::check(cases, |dice| {
        let mut problem = Problem::random(Features::Comparisons, dice);
        for relation in &mut problem.model.relations {
            if let Relation::Zero(e) = *relation {
                *relation = Relation::NonPositive(e);
            }
        }
        problem.model.revise();
        let system =
            System::<I>::reformulated(&problem.model, precision).map_err(|error| error.to_string())?;
        let Some(mut separator) = make(&system) else { return Ok(()) };
        let (mut checker, mut cx) = (Checker::of_all(&system), Context::new(&system));
        for x in boxes_around(&problem, &system, dice) {
            let (mut cell, mut inner) = (Cell::new(x.clone()), vec![]);
            let rest = separator.separate(&mut cell, &mut inner, &mut cx).map(|()| cell.variables());
            let is_kept = inner.iter().map(Vec::as_slice).chain(rest).any(|part| problem.is_in(part));
            ensure!(
                is_kept,
                "{}",
                problem.blame(&format!("{x:?} becomes {rest:?} and the inner boxes {inner:?}"))
            );
            for part in &inner {
                let refuted = samples(part).find(|point| checker.check(point) == Truth::Never);
                ensure!(
                    refuted.is_none(),
                    "{}",
                    problem.blame(&format!("{refuted:?} is in the inner box {part:?}"))
                );
            }
        }
        Ok(())
    })
}

/// Checks an existence test on random square systems: that a region of uniqueness which holds a planted root has that
/// in its enclosure, and that HC4 refutes no box that is said to hold a root.
///
/// # Errors
/// With a system and a claim that is false.
pub fn existence_test<I: IntervalDomain, T: ExistenceTest<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> T,
) -> Result<(), Counterexample> {
    dice::check(cases, |dice| {
        let problem = Problem::random(Features::Comparisons, dice);
        let compile =
            |model: &Model| System::<I>::reformulated(model, precision).map_err(|error| error.to_string());
        let system = compile(&problem.model)?;
        if system.equations().len() != system.dimension()
            || system.domains().iter().any(|domain| domain.is_discrete)
        {
            return Ok(());
        }
        // A claim is about the equations alone.
        let mut equations = problem.model.clone();
        equations.relations.retain(|relation| matches!(relation, Relation::Zero(_)));
        equations.variables.iter_mut().for_each(|variable| variable.domain = vec![Default::default()]);
        equations.revise();
        let mut hc4 = Propagation::hc4(&compile(&equations)?);
        let (mut test, mut cx) = (make(&system), Context::new(&system));
        for x in boxes_around(&problem, &system, dice) {
            let claim = test.test(&x, &mut cx);
            let (found, is_unique) = match &claim {
                Existence::Undecided => continue,
                Existence::AtLeastOne(found) => (found, true),
                Existence::ExactlyOne { enclosure, region } => {
                    let solution: Vec<I> =
                        problem.solution.iter().map(|value| value.enclosure(precision)).collect();
                    (enclosure, !lies_in(&solution, region) || problem.is_in(enclosure))
                }
            };
            let is_refuted = hc4.contract(&mut Cell::new(found.clone()), &mut cx).is_err();
            ensure!(is_unique && !is_refuted, "{}", problem.blame(&format!("on {x:?} it claims {claim:?}")));
        }
        Ok(())
    })
}

/// Checks that a [search] in this order loses no box.
///
/// # Errors
/// With a system whose solution is lost.
pub fn node_order<I: IntervalDomain, O: NodeOrder<I> + Send + 'static>(
    precision: I::Precision,
    cases: u32,
    make: fn(&System<I>) -> O,
) -> Result<(), Counterexample> {
    search(precision, cases, |solver| solver.contraction(Contraction::Hull).order(make))
}

/// Checks that a search keeps a planted solution, with this as its only global method, and reviews from its first box on.
///
/// # Errors
/// With a system whose solution is lost.
pub fn global_method<I: IntervalDomain, M: GlobalMethod<I> + Send + 'static>(
    precision: I::Precision,
    cases: u32,
    make: fn(&System<I>) -> M,
) -> Result<(), Counterexample> {
    dice::check(cases, |dice| {
        let problem = Problem::random(dice.pick(&[Features::Comparisons, Features::All]), dice);
        let solver =
            Solver::with_precision(&problem.model, precision).tolerance(1e-8).threads(1).max_nodes(NODES);
        let solver = solver.contraction(Contraction::Hull).methods(&[]).global_method(make);
        let outcome = solver.start().map_err(|error| error.to_string())?.reviewed_at_once().finish();
        let is_kept = outcome.boxes().iter().any(|found| problem.is_shown_in(found.bounds()));
        ensure!(is_kept, "{}", problem.blame(&format!("the answer is {outcome}")));
        Ok(())
    })
}

/// Checks the parts of the optimiser, which `compose` gives the solver: its
/// [lower bounding](crate::tasks::optimize::LowerBounding), [upper bounding](crate::tasks::optimize::UpperBounding) and
/// [branching](crate::tasks::optimize::Branching). On random constraints with a planted minimiser or maximiser, the bounds
/// must hold the optimum, and the boxes the optimiser.
///
/// # Errors
/// With a model, and its answer.
pub fn optimizer<I: IntervalDomain>(
    precision: I::Precision,
    cases: u32,
    compose: impl for<'a> Fn(Solver<'a, I>) -> Solver<'a, I>,
) -> Result<(), Counterexample> {
    dice::check(cases, |dice| {
        let mut problem = Problem::random(Features::Comparisons, dice);
        // `optimum + sum of w |x - solution|^p` is least at the solution alone.
        let optimum = Rational::from(dice.below(9) as i64 - 4);
        let mut excess = Expr::from(0);
        for (name, value) in ["x", "y", "z"].into_iter().zip(&problem.solution) {
            let [centre, _] = value.ends();
            let distance = problem.model.find(name).ok_or("a variable is missing")? - Expr::from(centre);
            let term = if dice.below(3) == 0 { distance.abs() } else { distance.sqr() };
            excess += term * dice.pick(&[1, 2, 7]);
        }
        match dice.below(2) {
            0 => problem.model.minimize(Expr::from(optimum.clone()) + excess),
            _ => problem.model.maximize(Expr::from(optimum.clone()) - excess),
        }
        let solver = Solver::with_precision(&problem.model, precision)
            .goal(Goal::new().gap(1e-6).all_optimizers(true));
        let answer =
            compose(solver).threads(1).max_nodes(NODES).optimize().map_err(|error| error.to_string())?;
        let value = I::from_rational(&optimum, precision);
        let [lower, upper] = answer.objective();
        let blame = |fault: &str| {
            problem.blame(&format!("{fault} in {:?} and {}", answer.decimals(), answer.outcome()))
        };
        ensure!(
            lower <= value.lo() && value.hi() <= upper,
            "{}",
            blame(&format!("the optimum {optimum} is not"))
        );
        let is_kept = answer.outcome().boxes().iter().any(|found| problem.is_in(found.bounds()));
        ensure!(is_kept, "{}", blame("no optimiser is"));
        Ok(())
    })
}

/// The initial box, and ever smaller ones around the solution.
fn boxes_around<I: IntervalDomain>(problem: &Problem, system: &System<I>, dice: &mut Dice) -> Vec<Vec<I>> {
    let narrower = |x: &Vec<I>| {
        let side = |(x, value): (&I, &super::oracle::Real)| {
            let ([lo, hi], [below, above]) = (value.floats(), dice.around(0.0));
            x.intersect(&x.between(lo + below, hi + above))
        };
        Some(x.iter().zip(&problem.solution).map(side).collect())
    };
    std::iter::successors(Some(system.cell().variables().to_vec()), narrower).take(DESCENTS).collect()
}

/// The points of a box that have an end or the middle of each side.
fn samples<I: IntervalDomain>(x: &[I]) -> impl Iterator<Item = Vec<I>> {
    let point = |code: usize| {
        let side =
            |(i, x): (usize, &I)| I::point([I::lo, I::mid, I::hi][code / 3_usize.pow(i as u32) % 3](x));
        x.iter().enumerate().map(side).collect::<Vec<_>>()
    };
    (0..3_usize.pow(x.len() as u32)).map(point).filter(|point| !point.iter().any(I::is_empty))
}
