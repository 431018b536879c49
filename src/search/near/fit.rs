//! Least squares on the violations of a model's comparisons, by Levenberg and Marquardt's method. It only guesses.
//!
//! With `r_j = (e_j - nearest value of its range) / size(e_j)`, and `J` the Jacobian of the `r_j`, a step `s` solves
//!
//! `(J'J + damping diag(J'J)) s = -J'r`,
//!
//! which depends on the units of neither the variables nor the constraints (Marquardt 1963).

use super::size::add_sizes;
use crate::contract::Context;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::linalg::Inverse;
use crate::model::{Model, Relation};
use crate::tape::{Jacobian, System};

/// Each step inverts a dense matrix of this order at most.
const MAX_VARIABLES: usize = 100;
/// The nodes of the largest model that is compiled for a fit.
const MAX_NODES: usize = 20_000;
const MAX_STEPS: usize = 50;
/// The damping of the first step, and its range.
const FIRST_DAMPING: f64 = 1e-2;
const DAMPINGS: [f64; 2] = [1e-14, 1e6];
/// A step that leaves more than this share of the sum of squares is the last.
const STALLED: f64 = 0.999;
/// The weight of an inequality that must hold, beside 1 for an equation.
const HEAVY: f64 = 1e3;
/// Such an inequality aims inside its range: by this share of its size, or of the range if that has two ends.
const MARGIN_OF_SIZE: f64 = 1e-9;
const MARGIN_OF_RANGE: f64 = 1e-2;
/// A size counts up to this multiple of the constant terms. Far out, `x + y = 1` and `x + y = 2` differ by little
/// beside `x` and `y`, and are no near miss.
const MAX_CANCELLATION: f64 = 1e2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inequalities {
    /// They share the miss with the equations.
    MayMiss,
    MustHold,
}

/// The greatest violation at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Miss {
    pub absolute: f64,
    /// As a share of the constraint's size.
    pub relative: f64,
}

pub(super) struct Fit {
    /// It has the model's domains.
    pub system: System<F64>,
    /// It counts the work, and has the signal to stop.
    pub cx: Context<F64>,
    comparisons: Jacobian<F64>,
    /// For each comparison: the size of its terms, then that of its constants.
    sizes: Jacobian<F64>,
    ranges: Vec<F64>,
    inverse: Inverse<F64>,
}

/// What a step asks of one comparison.
struct Target {
    range: [f64; 2],
    weight: f64,
}

impl Target {
    fn residual(&self, value: &F64) -> f64 {
        let value = if value.is_bounded() && !value.is_empty() { value.mid() } else { return f64::INFINITY };
        self.weight * (value - value.max(self.range[0]).min(self.range[1]))
    }
}

fn is_comparison(relation: &Relation) -> bool {
    matches!(
        relation,
        Relation::Zero(_) | Relation::NonPositive(_) | Relation::Negative(_) | Relation::Within(..)
    )
}

pub(super) fn as_box(point: &[f64]) -> Vec<F64> {
    point.iter().map(|&value| F64::point(value)).collect()
}

impl Fit {
    /// For a small model with a comparison. Formulas and tables play no part.
    pub fn new(model: &Model) -> Option<Self> {
        if model.names().len() > MAX_VARIABLES || model.graph.len() > MAX_NODES {
            return None;
        }
        let mut model = model.clone();
        model.revise();
        let sizes = add_sizes(&mut model.graph);
        let (comparisons, others): (Vec<_>, Vec<_>) = model.relations.drain(..).partition(is_comparison);
        let count = comparisons.len();
        let sizes = comparisons.iter().filter_map(Relation::expression).map(|e| sizes[e.index()]);
        let sizes = sizes.flat_map(|size| [size.terms, size.constants]).map(Relation::NonPositive).collect();
        model.relations = [comparisons, sizes, others].concat();
        let system = System::<F64>::new(&model).ok()?;
        (count > 0 && system.constraints().len() >= 3 * count).then(|| Self {
            cx: Context::new(&system),
            comparisons: Jacobian::new(&system, (0..count).collect()),
            sizes: Jacobian::new(&system, (count..3 * count).collect()),
            ranges: system.constraints().take(count).map(|constraint| *constraint.range()).collect(),
            inverse: Inverse::new(),
            system,
        })
    }

    /// Moves `point` within `bounds`, towards a local minimum of the sum of squares.
    pub fn descend(&mut self, point: &mut Vec<f64>, bounds: &[[f64; 2]], inequalities: Inequalities) {
        let mut damping = FIRST_DAMPING;
        for _ in 0..MAX_STEPS {
            let targets = self.targets(point, inequalities);
            let squares = self.squares(point, &targets);
            if squares == 0.0 || !squares.is_finite() {
                return;
            }
            let (normal, gradient) = self.normal_equations(point, &targets);
            let lowered = loop {
                if damping > DAMPINGS[1] || self.cx.is_stopped() {
                    return;
                }
                let next = self.step(point, bounds, &normal, &gradient, damping);
                match next.map(|next| (self.squares(&next, &targets), next)) {
                    Some((lowered, next)) if lowered < squares => {
                        *point = next;
                        break lowered;
                    }
                    _ => damping *= 10.0,
                }
            };
            if lowered > STALLED * squares && damping < FIRST_DAMPING / 1e3 {
                return;
            }
            damping = (damping / 10.0).max(DAMPINGS[0]);
        }
    }

    pub fn miss(&mut self, point: &[f64]) -> Miss {
        let x = as_box(point);
        self.comparisons.evaluate(&x);
        self.sizes.evaluate(&x);
        let mut miss = Miss::default();
        for (row, range) in self.ranges.iter().enumerate() {
            let value = self.comparisons.value(row);
            if value.is_empty() || range.is_empty() || !value.is_bounded() {
                return Miss { absolute: f64::INFINITY, relative: f64::INFINITY };
            }
            let violation = (range.lo() - value.lo()).max(value.hi() - range.hi());
            if violation > 0.0 {
                let end = if value.hi() > range.hi() { range.hi() } else { range.lo() }.abs();
                let [terms, constants] = [0, 1].map(|which| self.size(2 * row + which) + end);
                let size = if constants > 0.0 { terms.min(MAX_CANCELLATION * constants) } else { terms };
                miss.absolute = miss.absolute.max(violation);
                miss.relative = miss.relative.max(violation / size);
            }
        }
        miss
    }

    fn size(&self, row: usize) -> f64 {
        let size = self.sizes.value(row);
        if size.is_empty() || !size.is_bounded() { 0.0 } else { size.magnitude() }
    }

    /// The weights stay as they are for one step, so that nothing is gained by making a size grow.
    fn targets(&mut self, point: &[f64], inequalities: Inequalities) -> Vec<Target> {
        self.cx.spend(self.sizes.cost() / 2);
        self.sizes.evaluate(&as_box(point));
        let target = |(row, range): (usize, &F64)| {
            let [lo, hi] = range.to_f64();
            let ends = [lo, hi].into_iter().filter(|end| end.is_finite()).map(f64::abs).fold(0.0, f64::max);
            let size = Some(self.size(2 * row) + ends).filter(|size| size.is_normal()).unwrap_or(1.0);
            if inequalities == Inequalities::MayMiss || lo == hi {
                return Target { range: [lo, hi], weight: 1.0 / size };
            }
            let margin = if range.is_bounded() { MARGIN_OF_RANGE * (hi - lo) } else { MARGIN_OF_SIZE * size };
            Target { range: [lo + margin, hi - margin], weight: HEAVY / size }
        };
        self.ranges.iter().enumerate().map(target).collect()
    }

    fn squares(&mut self, point: &[f64], targets: &[Target]) -> f64 {
        self.cx.spend(self.comparisons.cost() / 2);
        self.comparisons.evaluate(&as_box(point));
        targets
            .iter()
            .enumerate()
            .map(|(row, target)| target.residual(self.comparisons.value(row)).powi(2))
            .sum()
    }

    /// `J'J` row by row, and `J'r`. An inequality that holds has no part in them.
    fn normal_equations(&mut self, point: &[f64], targets: &[Target]) -> (Vec<f64>, Vec<f64>) {
        let n = point.len();
        self.cx.spend(self.comparisons.cost());
        self.comparisons.derivatives_on(&as_box(point));
        let (mut normal, mut gradient) = (vec![0.0; n * n], vec![0.0; n]);
        for (row, target) in targets.iter().enumerate() {
            let residual = target.residual(self.comparisons.value(row));
            let is_active = residual != 0.0 || target.range[0] == target.range[1];
            let Some(entries) = self.comparisons.entries(row).filter(|_| is_active) else { continue };
            self.cx.spend((entries.len() * entries.len() / 4) as u64);
            let slopes = || entries.iter().map(|(variable, slope)| (*variable, target.weight * slope.mid()));
            for (i, a) in slopes() {
                gradient[i] += a * residual;
                slopes().for_each(|(j, b)| normal[i * n + j] += a * b);
            }
        }
        (normal, gradient)
    }

    /// The next point. A variable stays at a bound that the gradient presses it against.
    fn step(
        &mut self,
        point: &[f64],
        bounds: &[[f64; 2]],
        normal: &[f64],
        gradient: &[f64],
        damping: f64,
    ) -> Option<Vec<f64>> {
        let n = point.len();
        let is_held =
            |v: usize| if gradient[v] > 0.0 { point[v] <= bounds[v][0] } else { point[v] >= bounds[v][1] };
        let free: Vec<_> = (0..n).filter(|&v| !is_held(v) && normal[v * n + v].is_normal()).collect();
        let m = free.len();
        // The matrix is scaled to a diagonal of ones.
        let scales: Vec<_> = free.iter().map(|&v| normal[v * n + v].sqrt()).collect();
        let entry = |i: usize, j: usize| match i == j {
            true => 1.0 + damping,
            false => normal[free[i] * n + free[j]] / scales[i] / scales[j],
        };
        let matrix: Vec<_> = (0..m * m).map(|at| F64::point(entry(at / m, at % m))).collect();
        let entries = matrix.iter().enumerate().map(|(at, entry)| (at / m, at % m, entry));
        self.inverse.compute(m, entries, matrix.first()?, &mut self.cx)?;
        let mut next = point.to_vec();
        for (i, &v) in free.iter().enumerate() {
            let terms = (0..m).map(|j| self.inverse.entries[i * m + j] * gradient[free[j]] / scales[j]);
            next[v] = (point[v] - terms.sum::<f64>() / scales[i]).max(bounds[v][0]).min(bounds[v][1]);
        }
        next.iter().all(|value| value.is_finite()).then_some(next)
    }
}
