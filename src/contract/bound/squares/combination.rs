//! Enclosures of `v . r`, for a vector `v` of floats. What cancels between the rows cancels in the coefficients.

use super::design::Vector;
use crate::contract::taylor_model::rows::{Column, linear_monomial, monomials, quadratic_monomial};
use crate::domain::lanes::{Floats, Isa, LANES, Portable, splat};
use crate::domain::{F64, IntervalDomain, Tools};
use crate::tape::rows::SumOfSquares;

/// All underflows of one sum together stay below this.
const UNDERFLOW: f64 = 1e-200;

/// What a sum over these blocks errs by, over the sum of the sizes of its terms. A term may be rounded three times.
fn roundoff(blocks: usize) -> f64 {
    (blocks + LANES + 4) as f64 * f64::EPSILON
}

/// `value +- error`, or all reals if either is not finite.
fn around(value: f64, error: f64) -> F64 {
    let is_finite = value.is_finite() && error.is_finite();
    if is_finite { F64::point(value) + F64::new(-error, error) } else { F64::point(0.0).entire() }
}

/// The weights of the norm `|r|^2 = sum w_i r_i^2`, by blocks. A lane that only repeats a row has none.
#[derive(Clone, Debug)]
pub(crate) struct Norm {
    pub weights: Vector,
    reciprocals: Vector,
    pub rows: usize,
}

impl Norm {
    pub fn new(squares: &SumOfSquares) -> Self {
        let by_blocks = |f: fn(f64) -> f64| -> Vector {
            let of =
                |rows: &[usize], lane| rows.get(lane).map_or(0.0, |&row: &usize| f(squares.weights[row]));
            squares
                .rows
                .blocks()
                .map(|block| Floats(std::array::from_fn(|lane| of(&block.rows, lane))))
                .collect()
        };
        Self { weights: by_blocks(|w| w), reciprocals: by_blocks(f64::recip), rows: squares.weights.len() }
    }

    /// The inner product `sum u_i v_i / w_i` of the dual norm, in which `|v . r| <= |v| |r|`.
    pub fn dual_product(&self, u: &[Floats], v: &[Floats]) -> F64 {
        let [mut sum, mut size] = [splat(0.0); 2];
        for ((&u, &v), &reciprocal) in u.iter().zip(v).zip(&self.reciprocals) {
            let term = u * v * reciprocal;
            sum += term;
            size += term.abs();
        }
        around(sum.total(), size.total() * roundoff(u.len()) + UNDERFLOW)
    }
}

/// A quadratic in `n` variables `d`, with an interval for each monomial.
#[derive(Clone, Debug)]
pub(super) struct Quadratic {
    n: usize,
    coefficients: Vec<F64>,
}

impl Quadratic {
    /// `v . column`. It is unbounded unless `v` is zero in each wild lane.
    pub fn combining(v: &[Floats], column: &Column, n: usize) -> Self {
        let roundoff = roundoff(v.len());
        let mut coefficients = vec![F64::point(0.0); monomials(n)];
        for (monomial, own) in &column.terms {
            let [mut sum, mut size] = [splat(0.0); 2];
            for (&v, &coefficient) in v.iter().zip(own) {
                sum += v * coefficient;
                size += (v * coefficient).abs();
            }
            coefficients[*monomial] = around(sum.total(), size.total() * roundoff + UNDERFLOW);
        }
        let error = |(&v, &error): (&Floats, &Floats)| {
            Portable.if_less(splat(0.0), v.abs(), v.abs() * error, v.abs())
        };
        let error =
            v.iter().zip(&column.errors).map(error).fold(splat(0.0), |sum, error| sum + error).total();
        coefficients[0] = coefficients[0] + around(0.0, error * (1.0 + roundoff));
        Self { n, coefficients }
    }

    fn add_multiple(&mut self, factor: f64, other: &Self) {
        let factor = F64::point(factor);
        self.coefficients
            .iter_mut()
            .zip(&other.coefficients)
            .for_each(|(sum, &term)| *sum = *sum + term * factor);
    }

    /// The coefficients of `d_k` and of `d_k^2`.
    pub fn parabola(&self, k: usize) -> [F64; 2] {
        [linear_monomial(k), quadratic_monomial(self.n, k, k)].map(|monomial| self.coefficients[monomial])
    }

    /// Its values on `[-1, 1]^n`, without the parabola of the variable `left_out`.
    pub fn range(&self, left_out: Option<usize>) -> F64 {
        let mut sum = self.coefficients[0];
        for k in 0..self.n {
            for l in 0..k {
                sum = sum + self.coefficients[quadratic_monomial(self.n, k, l)].symmetric();
            }
            if left_out != Some(k) {
                let [slope, curvature] = self.parabola(k);
                sum =
                    sum + F64::new(least(slope.mag(), curvature.lo()), -least(slope.mag(), -curvature.hi()));
            }
        }
        sum
    }
}

/// A bound below `h d^2 - g |d|` on `[-1, 1]`, for `g >= 0`.
fn least(g: f64, h: f64) -> f64 {
    if !g.is_finite() || !h.is_finite() {
        return f64::NEG_INFINITY;
    }
    let has_vertex = g < 2.0 * h;
    let [g, h] = [g, h].map(F64::point);
    if has_vertex { -(g.sqr() / (h * F64::point(4.0))).hi() } else { (h - g).lo() }
}

/// `v . r = at_centre(d) + sum slopes_j (a_j - centre_j)`.
#[derive(Clone, Debug)]
pub(super) struct Combination {
    pub at_centre: Quadratic,
    pub slopes: Vec<F64>,
    /// The dual norm of `v`.
    pub length: F64,
}

impl Combination {
    pub fn new(v: &[Floats], columns: &[Column], centre: &[f64], n: usize, norm: &Norm) -> Self {
        let mut at_centre = Quadratic::combining(v, &columns[0], n);
        let slope = |(column, &a): (&Column, &f64)| {
            let own = Quadratic::combining(v, column, n);
            at_centre.add_multiple(a, &own);
            own.range(None)
        };
        let slopes = columns[1..].iter().zip(centre).map(slope).collect();
        Self { at_centre, slopes, length: norm.dual_product(v, v).sqrt() }
    }

    /// `sum slopes_j offsets_j`, over the `j` that are `chosen`.
    pub fn linear_part(&self, offsets: &[F64], chosen: impl Fn(usize) -> bool) -> F64 {
        let terms = (0..offsets.len()).filter(|&j| chosen(j)).map(|j| self.slopes[j] * offsets[j]);
        terms.fold(F64::point(0.0), |sum, term| sum + term)
    }
}
