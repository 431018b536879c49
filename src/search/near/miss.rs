//! Whether a model with no solution nearly has one.

use std::time::Instant;

use super::fit::{Fit, Inequalities, as_box};
use crate::domain::{Binary, F64, FloatMode, IntervalDomain, Random, Rational, Round};
use crate::model::graph::{Node, Range};
use crate::model::{Model, Relation};
use crate::search::Solver;
use crate::tape::{Checker, Domain, System, Truth};

/// A miss is near up to this share of a constraint's size: what rounding the data to four or five digits causes.
const NEAR: f64 = 1e-4;
/// The work after which no descent begins: at least some milliseconds, and at most about a twentieth of a second.
const LEAST_WORK: u64 = 200_000;
const MAX_WORK: u64 = 5_000_000;
const MAX_STARTS: usize = 32;
/// The decades of a starting value, where the domain has no bounds.
const DECADES: [f64; 2] = [-2.0, 2.0];
/// A descent that shrinks a value by this factor is on its way to zero.
const VANISHED: f64 = 1e-9;

/// A point at which a model's constraints nearly hold. Made by [`Solver::near_miss`].
#[derive(Clone, Debug)]
pub struct NearMiss {
    point: Vec<f64>,
    residual: Rational,
    is_in_equations: bool,
}

impl NearMiss {
    /// A value for each variable, the existential ones too. It lies in the domains.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// It is proven that no equation or inequality is violated there by more than this, in its own units.
    /// Other points may come nearer.
    pub fn residual(&self) -> &Rational {
        &self.residual
    }

    /// Whether only equations are violated. [Relaxing](Model::relax_equations) them by the residual then gives a solution.
    pub fn is_in_equations(&self) -> bool {
        self.is_in_equations
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// For a model with no solution, or no feasible point: looks for a point that misses by little, as rounded data cause.
    /// That is at most 1e-4 of the size of each constraint's terms, whatever the units.
    ///
    /// It is a short local search in `f64`, for up to 100 variables, which heeds the time limit and the signal to stop.
    /// So `None` proves nothing.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables t in [0,3]; constraints cos(t) = 0.540302; sin(t) = 0.841471; end".parse()?;
    /// let miss = Solver::<F64>::new(&model).near_miss().unwrap();
    /// assert!(miss.is_in_equations() && miss.residual().to_f64() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn near_miss(&self) -> Option<NearMiss> {
        self.near_miss_within(MAX_WORK)
    }

    /// As [`near_miss`](Self::near_miss), with about as much work as a search of `work` units took, so that looking for a
    /// near miss does not take many times as long as the proof.
    pub fn near_miss_within(&self, work: u64) -> Option<NearMiss> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        if !self.choices.required.is_empty() || self.settings.limits.why_stopped(start).is_some() {
            return None;
        }
        let mut model = Model::clone(&self.model);
        model.relax_equations(0.into());
        // A point at which the objective is undefined is not feasible, however the equations are relaxed.
        if let Some(objective) = model.objective.filter(|_| self.settings.goal.is_some()) {
            model.relations.push(Relation::Within(objective.node, vec![Range::default()]));
        }
        let mut fit = self.fit(&model, start)?;
        let domains = fit.system.domains().to_vec();
        if domains.iter().any(|domain| domain.is_integer) && has_only_whole_numbers(&model) {
            return None;
        }
        let bounds = self.float_bounds(&domains)?;
        let mut random = Random::default();
        for _ in 0..MAX_STARTS {
            if fit.cx.statistics.work > work.clamp(LEAST_WORK, MAX_WORK) || fit.cx.is_stopped() {
                break;
            }
            let first: Vec<_> = bounds.iter().map(|&side| starting_value(side, &mut random)).collect();
            let mut point = first.clone();
            fit.descend(&mut point, &bounds, Inequalities::MayMiss);
            let held = hold_special_values(&mut point, &first, &bounds, &domains);
            if held != bounds {
                fit.descend(&mut point, &held, Inequalities::MayMiss);
            }
            if fit.miss(&point).relative > NEAR {
                continue;
            }
            let mut inside = point.clone();
            fit.descend(&mut inside, &held, Inequalities::MustHold);
            if let Some(miss) = prove(&model, &mut fit, inside, true) {
                return Some(miss);
            }
            if let Some(miss) = prove(&model, &mut fit, point, false) {
                return Some(miss);
            }
        }
        None
    }

    /// A fit that stops when this solver does.
    pub(super) fn fit(&self, model: &Model, start: Instant) -> Option<Fit> {
        let mut fit = Fit::new(model)?;
        fit.cx.cancel = self.settings.limits.cancel.clone();
        fit.cx.deadline = self.settings.limits.deadline(start);
        Some(fit)
    }

    /// For each variable, a range of floats within its domain and the box to search.
    fn float_bounds(&self, domains: &[Domain<F64>]) -> Option<Vec<[f64; 2]>> {
        let side = |(variable, domain): (usize, &Domain<F64>)| {
            let side = match &self.window {
                Some(window) => domain.hull.inner.intersect(&window.get(variable)?.convert(())),
                None => domain.hull.inner,
            };
            (!side.is_empty()).then(|| side.to_f64())
        };
        domains.iter().enumerate().map(side).collect()
    }
}

/// Nothing is rounded in such a problem: large integers that differ by 1 are no near miss.
fn has_only_whole_numbers(model: &Model) -> bool {
    model.graph.nodes().all(|(_, node)| !matches!(node, Node::Number(value) if !value.is_integer()))
}

/// Half of the starts in a wide domain are of ordinary size, as the solutions mostly are.
fn starting_value([lo, hi]: [f64; 2], random: &mut Random) -> f64 {
    let size = pxfm::f_exp10(DECADES[0] + (DECADES[1] - DECADES[0]) * random.uniform());
    let ordinary = if random.uniform() < 0.5 { -size } else { size };
    let is_wide = hi - lo > pxfm::f_exp10(DECADES[1]);
    if (hi - lo).is_finite() && !(is_wide && (lo..=hi).contains(&ordinary) && random.uniform() < 0.5) {
        (lo + (hi - lo) * random.uniform()).min(hi)
    } else if (lo..=hi).contains(&ordinary) {
        ordinary
    } else if lo.is_finite() {
        (lo + size).min(hi)
    } else {
        hi - size
    }
}

/// Moves each discrete variable to its nearest value, and one that has vanished to zero. Returns bounds that hold them there.
fn hold_special_values(
    point: &mut [f64],
    first: &[f64],
    bounds: &[[f64; 2]],
    domains: &[Domain<F64>],
) -> Vec<[f64; 2]> {
    let mut held = bounds.to_vec();
    for (variable, domain) in domains.iter().enumerate() {
        let (value, [lo, hi]) = (point[variable], bounds[variable]);
        let listed = domain.listed.iter().map(|listed| listed.outer.mid());
        let special = match listed.min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs())) {
            Some(nearest) => nearest,
            None if domain.is_integer => value.round(),
            None if value.abs() < VANISHED * first[variable].abs() => 0.0,
            None => continue,
        };
        point[variable] = special.max(lo).min(hi);
        held[variable] = [point[variable]; 2];
    }
    held
}

/// Proves that a point is a solution, once the equations, or all comparisons, are widened by its miss.
fn prove(model: &Model, fit: &mut Fit, point: Vec<f64>, is_in_equations: bool) -> Option<NearMiss> {
    /// The share that is added to a miss, for the rounding of its proof.
    const SPARE: f64 = 0.01;

    let miss = fit.miss(&point);
    if miss.relative > NEAR || miss.absolute == 0.0 {
        return None;
    }
    let residual = Rational::try_from((1.0 + SPARE) * miss.absolute).ok()?;
    let residual: Rational = residual.to_decimal(1, Round::Up).parse().ok()?;
    let mut widened = model.clone();
    if !is_in_equations {
        widen_inequalities(&mut widened, &residual);
    }
    widened.relax_equations(residual.clone());
    let truth = Checker::of_all(&System::<F64>::new(&widened).ok()?).check(&as_box(&point));
    (truth == Truth::Always).then_some(NearMiss { point, residual, is_in_equations })
}

fn widen_inequalities(model: &mut Model, by: &Rational) {
    let by = model.graph.number(by.clone());
    for relation in &mut model.relations {
        match relation {
            Relation::NonPositive(e) | Relation::Negative(e) => {
                *relation = Relation::Within(*e, vec![Range { lo: None, hi: Some(by) }]);
            }
            Relation::Within(_, ranges) => {
                for Range { lo, hi } in ranges {
                    *lo = lo.map(|lo| model.graph.binary(Binary::Sub, lo, by));
                    *hi = hi.map(|hi| model.graph.binary(Binary::Add, hi, by));
                }
            }
            _ => {}
        }
    }
}
