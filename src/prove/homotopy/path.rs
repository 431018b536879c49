//! Follows one root of `H(x, s) = 0` as `s` goes from far below zero to zero. It is all in floats, and only guesses.
//!
//! With random coefficients `g`, the system's own `f`, and the slacks `w` of a mixed cell, each equation of `H` is
//!
//! ```text
//! sum_a ((1 - t) g_a + t f_a) t^(w_a) x^a,    t = exp(s).
//! ```
//!
//! That joins the polyhedral homotopy and the linear one (Lee, Li and Tsai 2008).

use super::terms::Terms;
use crate::linalg::{Complex, ComplexLu};

/// The most steps of one path.
const MAX_STEPS: usize = 600;
/// A step aims at a first correction of this relative size.
const CORRECTION: f64 = 0.05;
/// A step aims at a second correction that is this share of the first.
const CONTRACTION: f64 = 0.06;
/// A step is refused at this multiple of either aim.
const REFUSED: f64 = 4.0;
/// The next step is at most this multiple of the last.
const GROWTH: f64 = 2.5;
/// A smaller correction may be rounding error, which does not contract.
const NOISE: f64 = 1e-6;
/// A path that fails nearer than this to `s = 0` leads to infinity, or to a multiple root.
const END_ZONE: f64 = 1e-3;
/// A path is given up once its step is this share of `s`.
const LEAST_STEP: f64 = 1e-13;
/// A path is given up if it has not arrived at this distance from `s = 0`.
const NEAREST: f64 = 1e-30;
/// A path is given up once it has grown by this factor in the end zone.
const DIVERGED: f64 = 1e10;
/// `t^w` counts as zero from this logarithm down, long before its products are subnormal.
const VANISHED: f64 = -200.0;
/// The complex products of floats in one unit of work.
const PRODUCTS_PER_UNIT: usize = 5;

/// Why a path gave no root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lost {
    /// Other random coefficients may do better.
    OnTheWay,
    AtTheEnd,
}

/// One homotopy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route<'a> {
    pub terms: &'a Terms,
    pub g: &'a [Complex],
    pub f: &'a [Complex],
    pub w: &'a [f64],
    /// What the aims of a step are divided by.
    pub care: f64,
}

/// A point of the path, with its derivative.
#[derive(Clone, Debug, Default)]
struct Knot {
    s: f64,
    x: Vec<Complex>,
    tangent: Vec<Complex>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tracker {
    /// The coefficients of `H`, and their derivatives by `s`.
    coefficients: Vec<Complex>,
    rates: Vec<Complex>,
    powers: Vec<Complex>,
    correction: Vec<Complex>,
    /// The factors of the Jacobian and the sizes of the variables, at the last step of Newton's method.
    pub factors: ComplexLu,
    pub sizes: Vec<f64>,
    products: usize,
}

impl Tracker {
    pub fn work(&self) -> usize {
        self.products / PRODUCTS_PER_UNIT
    }

    /// The end of the path that passes near `x` at `s`.
    pub fn follow(&mut self, route: Route<'_>, x: Vec<Complex>, s: f64) -> Result<Vec<Complex>, Lost> {
        self.sizes = x.iter().map(|x| x.size()).collect();
        let mut last = Knot { s, x, tangent: vec![] };
        self.correct(route, &mut last);
        let mut before = last.clone();
        let mut next = last.clone();
        let mut step = -s / 4.0;
        let mut farthest = f64::INFINITY;
        for _ in 0..MAX_STEPS {
            // It does not stop just short of the end.
            next.s = if 1.2 * step > -last.s { 0.0 } else { last.s + step };
            predict(&before, &last, &mut next);
            let error = self.correct(route, &mut next) * route.care;
            // The error of a cubic grows with the fourth power of the step.
            step = (next.s - last.s) * error.sqrt().sqrt().recip().clamp(0.25, GROWTH);
            if error <= REFUSED {
                std::mem::swap(&mut before, &mut last);
                std::mem::swap(&mut last, &mut next);
                // A size falls slowly, so that a variable can reach zero.
                self.sizes.iter_mut().zip(&last.x).for_each(|(size, x)| *size = x.size().max(*size / 2.0));
            }
            let size = self.sizes.iter().sum::<f64>();
            if last.s > -END_ZONE {
                farthest = farthest.min(DIVERGED * size);
            }
            if last.s == 0.0 {
                // The factors are then those at the root, as nearly as they can be.
                self.newton(route.terms, &mut last.x);
                self.newton(route.terms, &mut last.x);
                return Ok(last.x);
            } else if step < -last.s * LEAST_STEP || last.s > -NEAREST || size > farthest {
                break;
            }
        }
        Err(if last.s > -END_ZONE { Lost::AtTheEnd } else { Lost::OnTheWay })
    }

    /// Two steps of Newton's method, and then `x' = -H_x^-1 H_s`. Returns the error of the prediction, over the aim.
    fn correct(&mut self, route: Route<'_>, knot: &mut Knot) -> f64 {
        self.move_to(route, knot.s);
        let first = self.newton(route.terms, &mut knot.x);
        let second = self.newton(route.terms, &mut knot.x);
        route.terms.values(&self.rates, &self.powers, &mut knot.tangent);
        self.factors.solve(&mut knot.tangent);
        knot.tangent.iter_mut().for_each(|rate| *rate = rate.scaled(-1.0));
        let contraction = if second < NOISE { 0.0 } else { second / first };
        let error = (first / CORRECTION).max(contraction / CONTRACTION);
        if (first + second).is_finite() { error } else { f64::INFINITY }
    }

    fn move_to(&mut self, Route { g, f, w, .. }: Route<'_>, s: f64) {
        /// What a term takes, in complex products.
        const COST: usize = 8;

        let power = |w: f64| if s * w < VANISHED { 0.0 } else { pxfm::f_exp(s * w) };
        let t = power(1.0);
        let rest = -pxfm::f_expm1(s);
        self.coefficients.clear();
        self.rates.clear();
        for ((&g, &f), &w) in g.iter().zip(f).zip(w) {
            let power = power(w);
            let coefficient = (g.scaled(rest) + f.scaled(t)).scaled(power);
            self.coefficients.push(coefficient);
            self.rates.push((f - g).scaled(t * power) + coefficient.scaled(w));
        }
        self.products += COST * w.len();
    }

    /// `x <- x - H_x^-1 H`. Returns the size of the correction, relative to that of each variable.
    fn newton(&mut self, terms: &Terms, x: &mut [Complex]) -> f64 {
        terms.powers(x, &mut self.powers);
        terms.values(&self.coefficients, &self.powers, &mut self.correction);
        terms.jacobian(&self.coefficients, &self.powers, &mut self.factors.entries);
        self.products +=
            terms.products() + self.factors.factorise(&self.sizes) + 2 * x.len() * (x.len() + 10);
        self.factors.solve(&mut self.correction);
        x.iter_mut().zip(&self.correction).for_each(|(x, &correction)| *x = *x - correction);
        let shares =
            self.correction.iter().zip(&self.sizes).map(|(correction, size)| correction.size() / size);
        shares.map(|share| share * share).sum::<f64>().sqrt()
    }
}

/// Hermite's cubic through two knots, at `next.s`. With `h` between them, and `u h` from the last:
///
/// `x = x1 + u h x1' + u^2 (h x1' - d) + u^2 (1 + u) (h x0' + h x1' - 2 d)`,  `d = x1 - x0`.
fn predict(before: &Knot, last: &Knot, next: &mut Knot) {
    let h = last.s - before.s;
    let step = next.s - last.s;
    let u = if h > 0.0 { step / h } else { 0.0 };
    for (j, x) in next.x.iter_mut().enumerate() {
        let d = last.x[j] - before.x[j];
        let quadratic = last.tangent[j].scaled(h) - d;
        let cubic = quadratic + before.tangent[j].scaled(h) - d;
        *x = last.x[j] + last.tangent[j].scaled(step) + (quadratic + cubic.scaled(1.0 + u)).scaled(u * u);
    }
}
