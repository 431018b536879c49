//! The arithmetic of Taylor models (Makino and Berz 2003).
//!
//! The coefficients are floats, rounded to nearest. A sum of `m` products so errs by at most `m eps` times the sum of
//! their sizes, and the error of the model takes that up.

use super::basis::{Basis, MAX_ORDER};
use crate::domain::{F64, IntervalDomain, Intervals, Regularity, Tools, Unary};

/// A bound that is computed in floats, with no cancellation, is safe once it is multiplied by this.
pub(super) const UPWARD: f64 = 1.0 + 1e-10;
/// All underflows of one operation together stay below this.
const UNDERFLOW: f64 = 1e-150;
/// No product of two models of at most this size overflows.
const LARGEST: f64 = 1e100;
/// The multiplications of floats in one unit of work.
const FLOPS_PER_UNIT: u64 = 6;
/// The time that it takes to make a model, in multiplications.
const OVERHEAD: usize = 48;

/// A function `f` on `[-1, 1]^n` with `|f(t) - P(t)| <= error`, wherever it is defined.
#[derive(Clone, Debug)]
pub(super) struct Model {
    /// Those of `P`, up to its degree.
    pub coefficients: Vec<f64>,
    pub error: f64,
    /// For each degree: the sum of the sizes of its coefficients.
    sizes: [f64; MAX_ORDER + 1],
    degree: usize,
}

impl Model {
    /// About the sum of the sizes of all coefficients, which `|P|` does not exceed.
    pub fn size(&self) -> f64 {
        self.sizes.iter().sum()
    }

    pub fn range(&self) -> F64 {
        let radius = (self.sizes[1..].iter().sum::<f64>() + self.error) * UPWARD;
        F64::point(self.coefficients[0]) + F64::new(-radius, radius)
    }
}

/// Computes with the models of one basis. A result is `None` if it is too large, or the operator is not smooth there.
#[derive(Clone, Debug)]
pub(super) struct Algebra {
    pub basis: Basis,
    /// The multiplications that have not been counted as work yet.
    pub flops: usize,
    intervals: Intervals,
}

impl Algebra {
    pub fn new(basis: Basis) -> Self {
        Self { basis, flops: 0, intervals: Intervals::default() }
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.flops) as u64 / FLOPS_PER_UNIT + std::mem::take(&mut self.intervals.work)
    }

    /// The error of a sum with at most one term for each monomial, over the sum of the sizes of its terms.
    pub fn roundoff(&self) -> f64 {
        (self.basis.size() + 4 * MAX_ORDER) as f64 * f64::EPSILON
    }

    /// `error` may have been rounded to nearest.
    pub fn model(&mut self, coefficients: Vec<f64>, error: f64) -> Option<Model> {
        self.flops += OVERHEAD + coefficients.len();
        let mut sizes = [0.0; MAX_ORDER + 1];
        let mut degree = 0;
        for (k, size) in sizes.iter_mut().enumerate().take(self.basis.order + 1) {
            let Some(terms) = coefficients.get(self.basis.of_degree(k)) else { break };
            *size = terms.iter().map(|a| a.abs()).sum();
            degree = k;
        }
        let model = Model { coefficients, error: error * UPWARD + UNDERFLOW, sizes, degree };
        (model.size() + model.error <= LARGEST).then_some(model)
    }

    /// Any function with values in an interval.
    pub fn constant(&mut self, values: F64) -> Option<Model> {
        let (middle, radius) = middle_and_radius(values)?;
        self.model(vec![middle], radius)
    }

    /// `middle + radius * t`, for one variable `t`.
    pub fn line(&mut self, variable: usize, middle: f64, radius: f64) -> Option<Model> {
        let mut coefficients = vec![0.0; 1 + self.basis.variables];
        coefficients[0] = middle;
        coefficients[1 + variable] = radius;
        self.model(coefficients, 0.0)
    }

    /// `offset + sum of factor * model`.
    pub fn sum(&mut self, offset: F64, terms: &[(F64, &Model)]) -> Option<Model> {
        let length = terms.iter().map(|(_, model)| model.coefficients.len()).max().unwrap_or(1);
        let mut coefficients = vec![0.0; length];
        let mut error;
        (coefficients[0], error) = middle_and_radius(offset)?;
        let mut size = coefficients[0].abs();
        for (factor, model) in terms {
            let (factor, radius) = middle_and_radius(*factor)?;
            coefficients.iter_mut().zip(&model.coefficients).for_each(|(sum, a)| *sum += factor * a);
            size += factor.abs() * model.size();
            error += factor.abs() * model.error + radius * (model.size() + model.error);
            self.flops += OVERHEAD / 2 + model.coefficients.len() / 4;
        }
        // The error is itself a sum, of any length.
        let roundoff = (terms.len() + 2) as f64 * f64::EPSILON;
        self.model(coefficients, error + roundoff * (size + 4.0 * error))
    }

    /// The terms past the order go to the error.
    pub fn product(&mut self, a: &Model, b: &Model) -> Option<Model> {
        let zeros = |model: &Model| model.coefficients.iter().filter(|a| **a == 0.0).count();
        let is_sparser = (a.coefficients.len() - zeros(a)) <= (b.coefficients.len() - zeros(b));
        let (a, b) = if is_sparser { (a, b) } else { (b, a) };
        let order = self.basis.order;
        let mut coefficients = vec![0.0; self.basis.of_degree(order.min(a.degree + b.degree)).end];
        for (factor, positions) in a.coefficients.iter().zip(&self.basis.products).filter(|(a, _)| **a != 0.0)
        {
            for (other, &position) in b.coefficients.iter().zip(positions) {
                coefficients[position as usize] += factor * other;
            }
            self.flops += positions.len().min(b.coefficients.len());
        }
        let truncated: f64 =
            (1..=order).map(|k| a.sizes[k] * b.sizes[order + 1 - k..].iter().sum::<f64>()).sum();
        let inherited = a.size() * b.error + b.size() * a.error + a.error * b.error;
        self.model(coefficients, truncated + inherited + self.roundoff() * a.size() * b.size())
    }

    /// An operator with a series, of a function with values in `range`. Around the constant term `c`, with `h = f - c`:
    ///
    /// `g(f) = sum_(k <= order) g_k(c) h^k + remainder`.
    pub fn apply(&mut self, op: Unary, f: &Model, range: F64) -> Option<Model> {
        let centre = F64::point(f.coefficients[0]);
        let range = range.hull(&centre);
        if op.regularity(&range, &range.apply(op)) < Regularity::Lipschitz {
            return None;
        }
        let order = match op {
            Unary::Powi(n @ 0..) => self.basis.order.min(n as usize),
            _ if f.degree == 0 => 0,
            _ => self.basis.order,
        };
        let mut series = op.series(&centre, order, &mut self.intervals);
        series[0] = series[0] + self.remainder(op, &series, centre, range);
        let mut offset = f.clone();
        offset.coefficients[0] = 0.0;
        offset.sizes[0] = 0.0;
        let mut powers = vec![offset];
        for k in 2..=order {
            powers.push(self.product(&powers[k / 2 - 1], &powers[k - k / 2 - 1])?);
        }
        let terms: Vec<_> = series[1..].iter().copied().zip(&powers).collect();
        self.sum(series[0], &terms)
    }

    /// What an operator differs by on `range` from its Taylor polynomial, of some order `n`.
    ///
    /// That is Lagrange's `g_(n+1)(range) h^(n+1)`. If this coefficient keeps its sign, the difference is monotone on each
    /// side of the centre, and so lies between zero and its values at the two ends.
    fn remainder(&mut self, op: Unary, series: &[F64], centre: F64, range: F64) -> F64 {
        let next = series.len();
        let coefficient = op.series(&range, next, &mut self.intervals)[next];
        let lagrange = coefficient * (range - centre).apply(Unary::Powi(next as i32));
        if coefficient.has_zero() || !range.is_bounded() {
            return lagrange;
        }
        let [below, above] = [range.lo(), range.hi()].map(F64::point).map(|end| {
            end.apply(op) - series.iter().rev().fold(F64::point(0.0), |sum, term| sum * (end - centre) + term)
        });
        self.intervals.work += 2 * next as u64;
        lagrange.intersect(&below.hull(&above).hull(&F64::point(0.0)))
    }
}

/// Floats with `x` in `middle +- radius`, unless it is unbounded or empty.
pub(crate) fn middle_and_radius(x: F64) -> Option<(f64, f64)> {
    x.is_bounded().then(|| (x.mid(), (x - F64::point(x.mid())).mag()))
}
