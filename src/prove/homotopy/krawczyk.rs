//! Proves a complex root near a guess (Krawczyk 1969; in rectangles, as Breiding, Rose and Timme 2023).
//!
//! For a point `c`, any matrix `Y` and a box `D` around zero, let
//!
//! ```text
//! K = -Y f(c) + (I - Y J(c + D)) D.
//! ```
//!
//! If `K` lies in the interior of `D`, then `c + D` holds exactly one root. It is regular, and lies in `c + K`.
//! `f(c)` is taken in twice the precision, so that an ill-conditioned root gets a narrow box too.

use super::terms::Terms;
use crate::domain::{Ball, F64, IntervalDomain, Rational, Tools};
use crate::linalg::{Complex, ComplexLu, Part, Rectangle};

/// Each attempt takes a box of this multiple of the last `K` (Rump's inflation).
const INFLATION: f64 = 4.0;
/// The boxes that are tried for one root.
const ATTEMPTS: usize = 4;
/// So that a box around an exact root has an interior.
const LEAST_RADIUS: f64 = 1e-60;
/// The most steps that refine a guess.
const MAX_REFINEMENTS: usize = 8;
/// A guess is refined once a step is below this share of each variable's size.
const REFINED: f64 = 1e-12;
/// The work of a complex product of intervals.
const INTERVAL_COST: usize = 2;
/// The work of a complex product of balls.
const BALL_COST: usize = 6;

/// The coefficients of `f`, enclosed in both ways.
#[derive(Clone, Debug)]
pub(super) struct Krawczyk {
    rectangles: Vec<Rectangle>,
    balls: Vec<Complex<Ball>>,
}

impl Krawczyk {
    /// Each coefficient comes as its two parts. `None` if one is past the range of the floats.
    pub fn new<'a>(coefficients: impl Iterator<Item = [&'a Rational; 2]>) -> Option<Self> {
        let mut krawczyk = Self { rectangles: vec![], balls: vec![] };
        let as_ball = |x: F64| Ball::from(x.lo()).give_or_take(Ball::from(x.hi()) - Ball::from(x.lo()));
        let enclosed = |exact: &Rational| {
            let enclosure = Some(F64::from_rational(exact, ())).filter(F64::is_bounded)?;
            let ball = match exact.fold_add(&F64::exact(&-enclosure.lo())?) {
                Some(rest) => Ball::from(enclosure.lo()) + as_ball(F64::from_rational(&rest, ())),
                None => as_ball(enclosure),
            };
            Some((enclosure, ball))
        };
        for [re, im] in coefficients {
            let (re, im) = (enclosed(re)?, enclosed(im)?);
            krawczyk.rectangles.push(Complex { re: re.0, im: im.0 });
            krawczyk.balls.push(Complex { re: re.1, im: im.1 });
        }
        Some(krawczyk)
    }

    /// Newton's method with `factors` for the Jacobian. `None` unless it converges.
    pub fn refine(
        &self,
        terms: &Terms,
        c: &mut [Complex],
        factors: &ComplexLu,
        sizes: &[f64],
        work: &mut usize,
    ) -> Option<()> {
        for _ in 0..MAX_REFINEMENTS {
            let mut correction: Vec<_> =
                self.values(terms, c, work)?.iter().map(|f| f.map(|part| part.mid())).collect();
            factors.solve(&mut correction);
            c.iter_mut().zip(&correction).for_each(|(c, &correction)| *c = *c - correction);
            if correction.iter().zip(sizes).all(|(correction, size)| correction.size() <= REFINED * size) {
                return Some(());
            }
        }
        None
    }

    fn values(&self, terms: &Terms, c: &[Complex], work: &mut usize) -> Option<Vec<Rectangle>> {
        *work += BALL_COST * terms.products() / 2;
        let [mut powers, mut values] = [vec![], vec![]];
        terms.powers(&exactly(c)?, &mut powers);
        terms.values(&self.balls, &powers, &mut values);
        let interval = |ball: Ball| {
            let [lo, hi] = ball.bounds();
            F64::new(lo, hi)
        };
        Some(values.into_iter().map(|value| value.map(interval)).collect())
    }

    /// An enclosure of a regular root. `factors` are those of a matrix near the Jacobian.
    ///
    /// If `c` and the coefficients are real, the root is too: `c + D` is then its own mirror image, and so holds the conjugate root.
    pub fn enclose(
        &self,
        terms: &Terms,
        c: &[Complex],
        factors: &ComplexLu,
        work: &mut usize,
    ) -> Option<Vec<Rectangle>> {
        let n = c.len();
        let columns_of_y = inverse(factors, n)?;
        // sum <- sum - Y v
        let subtract_y_times = |sum: &mut [Rectangle], v: &mut dyn Iterator<Item = &Rectangle>| {
            for (column, &v) in columns_of_y.iter().zip(v).filter(|(_, v)| **v != Complex::zero()) {
                sum.iter_mut().zip(column).for_each(|(sum, &y)| *sum = *sum - y * v);
            }
        };
        let mut residual = vec![Complex::zero(); n];
        subtract_y_times(&mut residual, &mut self.values(terms, c, work)?.iter());

        let c: Vec<Rectangle> = exactly(c)?;
        let [mut powers, mut jacobian] = [vec![], vec![]];
        let mut k = residual.clone();
        for _ in 0..ATTEMPTS {
            *work += INTERVAL_COST * (terms.products() + n * n * n);
            let radii = k.iter().map(|k| INFLATION * (k.re.mag() + k.im.mag()) + LEAST_RADIUS);
            let d: Vec<_> = radii.map(|r| F64::new(-r, r)).map(|re| Complex { re, im: re }).collect();
            let x: Vec<_> = c.iter().zip(&d).map(|(&c, &d)| c + d).collect();
            terms.powers(&x, &mut powers);
            terms.jacobian(&self.rectangles, &powers, &mut jacobian);
            k.clone_from(&residual);
            for j in 0..n {
                let mut column = vec![Complex::zero(); n];
                column[j] = Complex::real(F64::point(1.0));
                subtract_y_times(&mut column, &mut jacobian[j..].iter().step_by(n));
                k.iter_mut().zip(column).for_each(|(k, entry)| *k = *k + entry * d[j]);
            }
            let is_inside = |k: &F64, d: &F64| !k.is_empty() && d.is_bounded() && k.is_interior(d);
            if k.iter().zip(&d).all(|(k, d)| is_inside(&k.re, &d.re) && is_inside(&k.im, &d.im)) {
                return Some(c.iter().zip(k).map(|(&c, k)| c + k).collect());
            }
        }
        None
    }
}

/// Column by column.
fn inverse(factors: &ComplexLu, n: usize) -> Option<Vec<Vec<Rectangle>>> {
    let column = |j| {
        let mut column = vec![Complex::zero(); n];
        column[j] = Complex::real(1.0);
        factors.solve(&mut column);
        exactly(&column)
    };
    (0..n).map(column).collect()
}

fn exactly<T: Part>(point: &[Complex]) -> Option<Vec<Complex<T>>> {
    point.iter().map(|z| z.size().is_finite().then(|| z.map(T::of))).collect()
}
