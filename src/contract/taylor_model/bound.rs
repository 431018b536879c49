//! What follows from `f <= 0` for a Taylor model of `f`: there `P(t) <= error`.

use super::arithmetic::{Algebra, Model, UPWARD};
use super::basis::{MAX_ORDER, MAX_VARIABLES};
use crate::domain::{F64, IntervalDomain};

/// The ends of a [`Part`] are multiples of this, so that its middle and its radius are exact.
const GRID: f64 = 1.0 / 4096.0;
/// The halvings in the search for a multiplier.
const MULTIPLIER_STEPS: usize = 12;

/// `middle +- radius`, a part of `[-1, 1]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub middle: f64,
    pub radius: f64,
}

impl Algebra {
    /// The model on a part of one variable's range, which is stretched to `[-1, 1]`. The shift is Horner's.
    pub fn restrict(&mut self, f: &Model, variable: usize, Part { middle, radius }: Part) -> Option<Model> {
        let mut coefficients = f.coefficients.clone();
        let multiples = &self.basis.multiples[variable];
        let multiples =
            &multiples[multiples.partition_point(|multiple| multiple.monomial >= coefficients.len())..];
        let mut scales = [1.0; MAX_ORDER + 1];
        for pass in 1..=self.basis.order {
            for multiple in multiples.iter().filter(|multiple| usize::from(multiple.exponent) >= pass) {
                coefficients[multiple.lower] += middle * coefficients[multiple.monomial];
            }
            scales[pass] = scales[pass - 1] * radius;
        }
        for multiple in multiples {
            coefficients[multiple.monomial] *= scales[usize::from(multiple.exponent)];
        }
        self.flops += (1 + self.basis.order) * multiples.len();
        self.model(coefficients, f.error + self.roundoff() * f.size())
    }

    /// A lower bound of `f`. A monomial lies in `[-1, 1]`, and in `[0, 1]` if it is a square.
    pub fn lower_bound(&mut self, f: &Model) -> f64 {
        let terms = f.coefficients.iter().zip(&self.basis.parities).skip(1);
        let drop: f64 = terms.map(|(&a, &parity)| if parity == 0 { (-a).max(0.0) } else { a.abs() }).sum();
        self.flops += f.coefficients.len();
        (F64::point(f.coefficients[0]) - F64::point((drop + f.error) * UPWARD)).lo()
    }

    /// The part of a variable's range that holds each solution, from a [lower bound](Self::lower_bound) that is not
    /// positive. With the linear term `a t`, `f` is at least `lower + |a| + a t`.
    pub fn part_with_solutions(f: &Model, variable: usize, lower: f64) -> Part {
        let slope = f.coefficients.get(1 + variable).copied().unwrap_or(0.0);
        let length = (((-lower / slope.abs()) * UPWARD / GRID).floor() + 1.0) * GRID;
        let radius = if length < 2.0 { length / 2.0 } else { 1.0 };
        Part { middle: (radius - 1.0) * slope.signum(), radius }
    }

    /// Whether `f > 0` is proven within about `flops` multiplications, by branch and bound on its polynomial. Where that
    /// is monotone in a variable, only the lower face is searched.
    pub fn is_positive(&mut self, f: &Model, flops: usize) -> bool {
        let limit = self.flops + flops;
        let mut open = vec![f.clone()];
        while let Some(f) = open.pop() {
            if self.lower_bound(&f) > 0.0 {
                continue;
            }
            if self.flops > limit || self.least_sample(&f) <= f.error {
                return false;
            }
            let Some((variable, parts)) = self.branching(&f) else { return false };
            for part in parts {
                let Some(child) = self.restrict(&f, variable, part) else { return false };
                open.push(child);
            }
        }
        true
    }

    /// About the lesser value of the polynomial: at the centre, or at the corner that its linear terms fall toward.
    fn least_sample(&mut self, f: &Model) -> f64 {
        let slopes = f.coefficients.iter().skip(1).take(self.basis.variables);
        let corner: u16 =
            slopes.enumerate().map(|(variable, &slope)| u16::from(slope > 0.0) << variable).sum();
        let term = |(&a, parity): (&f64, &u16)| {
            if (parity & corner).count_ones().is_multiple_of(2) { a } else { -a }
        };
        self.flops += f.coefficients.len();
        f.coefficients.iter().zip(&self.basis.parities).map(term).sum::<f64>().min(f.coefficients[0])
    }

    /// A variable, with the parts of its range that hold the polynomial's minimum. The more promising one is last.
    fn branching(&mut self, f: &Model) -> Option<(usize, Vec<Part>)> {
        // The derivative by a variable differs from its linear term by at most its bend.
        let mut bends = [0.0; MAX_VARIABLES];
        for (bend, multiples) in bends.iter_mut().zip(&self.basis.multiples) {
            for multiple in multiples.iter().filter(|multiple| multiple.lower > 0) {
                let size = f.coefficients.get(multiple.monomial).map_or(0.0, |a| a.abs());
                *bend += f64::from(multiple.exponent) * size;
            }
            self.flops += multiples.len();
        }
        let slope = |variable: usize| f.coefficients[1 + variable];
        let bent = || (0..self.basis.variables).filter(|&variable| bends[variable] > 0.0);
        let by_bend = |a: &usize, b: &usize| bends[*a].total_cmp(&bends[*b]);
        if let Some(variable) = bent().filter(|&v| slope(v).abs() > bends[v] * UPWARD).max_by(by_bend) {
            return Some((variable, vec![Part { middle: -slope(variable).signum(), radius: 0.0 }]));
        }
        let variable = bent().max_by(by_bend)?;
        let halves = [0.5, -0.5].map(|side| Part { middle: side * slope(variable).signum(), radius: 0.5 });
        Some((variable, halves.to_vec()))
    }

    /// `f + m g`, for about the multiplier `m > 0` that gives it the best lower bound in proportion to its size. It is
    /// not positive where neither of them is. `None` if `f` or `g` alone does as well.
    pub fn combine(&mut self, f: &Model, g: &Model) -> Option<Model> {
        let scale = f.size() / g.size();
        let coefficient = |model: &Model, k: usize| model.coefficients.get(k).copied().unwrap_or(0.0);
        let length = f.coefficients.len().max(g.coefficients.len());
        // The lower bound of (1 - s) f + s scale g is concave in s. This is its slope.
        let slope = |s: f64| {
            let mut slope = (scale * (g.coefficients[0] - g.error)) - (f.coefficients[0] - f.error);
            for k in 1..length {
                let change = scale * coefficient(g, k) - coefficient(f, k);
                slope -= change * (coefficient(f, k) + s * change).signum();
            }
            slope
        };
        let [mut lo, mut hi] = [0.0, 1.0];
        for _ in 0..MULTIPLIER_STEPS {
            let middle = (lo + hi) / 2.0;
            *(if slope(middle) > 0.0 { &mut lo } else { &mut hi }) = middle;
        }
        self.flops += 2 * MULTIPLIER_STEPS * length;
        if lo == 0.0 || hi == 1.0 {
            return None;
        }
        self.sum(F64::point(0.0), &[(F64::point(1.0 - lo), f), (F64::point(lo * scale), g)])
    }
}
