//! Sums, products and compositions of Taylor models of second order, in lanes.
//!
//! Coefficients and errors are rounded to nearest. Each error has a term for the roundings of the coefficients, and
//! [`Model::settle`] moves it upward. A wild argument makes the error of the result infinite or NaN, and so does an
//! overflow. Nothing else of such a lane is trusted: its range is computed anew, in plain intervals.

use super::super::arithmetic::UPWARD;
use super::series::Series;
use super::{linear_monomial, monomials, quadratic_monomial};
use crate::domain::lanes::{Arithmetic, Floats, Intervals, Isa, Mask, Portable, TINY, lanes, splat};
use crate::domain::{F64, IntervalDomain};

/// A model of a greater size is wild. No product of three such sizes overflows.
const LARGEST: f64 = 1e100;
/// The error of a coefficient of a product or a composition, over the sum of the sizes of its terms.
const ROUNDOFF: f64 = 4.0 * f64::EPSILON;
const ZERO: Floats = splat(0.0);

/// The monomials that a step can have. All its other coefficients stay zero.
#[derive(Clone, Debug)]
pub(super) struct Support {
    variables: Vec<usize>,
    /// The positions of `d_k`, `d_l` and `d_k d_l`.
    pairs: Vec<[usize; 3]>,
    /// The constant, then the linear monomials, then the others.
    pub monomials: Vec<usize>,
}

impl Default for Support {
    fn default() -> Self {
        Self::new(0, vec![], false)
    }
}

impl Support {
    /// That of a polynomial in some of `n` variables, in increasing order.
    pub fn new(n: usize, variables: Vec<usize>, is_curved: bool) -> Self {
        let mut pairs = vec![];
        for (position, &k) in variables.iter().enumerate().filter(|_| is_curved) {
            let pair = |&l: &usize| [linear_monomial(k), linear_monomial(l), quadratic_monomial(n, k, l)];
            pairs.extend(variables[..=position].iter().map(pair));
        }
        let linear = variables.iter().map(|&k| linear_monomial(k));
        let monomials = [0].into_iter().chain(linear).chain(pairs.iter().map(|pair| pair[2])).collect();
        Self { variables, pairs, monomials }
    }

    /// That of a function of some arguments.
    pub fn joined<'a>(n: usize, arguments: impl Iterator<Item = &'a Self> + Clone, is_curved: bool) -> Self {
        let occurs = |k: &usize| arguments.clone().any(|argument| argument.variables.contains(k));
        let is_curved = is_curved || arguments.clone().any(|argument| !argument.pairs.is_empty());
        Self::new(n, (0..n).filter(occurs).collect(), is_curved)
    }

    fn linear(&self) -> &[usize] {
        &self.monomials[1..=self.variables.len()]
    }
}

/// In each lane, a function `f` with `|f(d) - P(d)| <= error` and values in `range`, wherever it is defined.
#[derive(Clone, Debug)]
pub(super) struct Model {
    /// Those of `P`, for all monomials.
    pub coefficients: Vec<Floats>,
    pub error: Floats,
    pub range: Intervals,
    /// The sums of the sizes of the linear and of the quadratic coefficients.
    sizes: [Floats; 2],
}

/// The middle, and a radius that was rounded once.
#[inline(always)]
fn middle_and_radius(Intervals([lo, hi]): Intervals) -> [Floats; 2] {
    let middle = (lo + hi) * 0.5;
    [middle, Portable.max(hi - middle, middle - lo)]
}

impl Model {
    pub fn new(n: usize) -> Self {
        Self {
            coefficients: vec![ZERO; monomials(n)],
            error: ZERO,
            range: Intervals::default(),
            sizes: [ZERO; 2],
        }
    }

    /// What `f` differs by from the constant term, at most.
    #[inline(always)]
    fn reach(&self) -> Floats {
        self.sizes[0] + self.sizes[1] + self.error
    }

    #[inline(always)]
    fn size(&self) -> Floats {
        self.coefficients[0].abs() + self.reach()
    }

    /// `middle + radius d_k`, if the side has such a `line`.
    pub fn variable(&mut self, k: usize, side: F64, line: Option<(f64, f64)>) {
        let (middle, radius) = line.unwrap_or((0.0, f64::INFINITY));
        self.coefficients[0] = splat(middle);
        self.coefficients[linear_monomial(k)] = splat(radius);
        self.error = ZERO;
        self.range = Intervals::splat(side.to_f64());
    }

    /// `constants[0] + constants[1] terms[0] + ...`.
    pub fn sum<'a>(
        &mut self,
        support: &Support,
        constants: &[Intervals],
        terms: impl ExactSizeIterator<Item = (&'a Self, &'a Support)>,
    ) {
        let roundoff = (terms.len() + 1) as f64 * f64::EPSILON;
        support.monomials.iter().for_each(|&monomial| self.coefficients[monomial] = ZERO);
        let [offset, mut error] = middle_and_radius(constants[0]);
        let mut size = offset.abs();
        let Intervals([mut lo, mut hi]) = constants[0];
        self.coefficients[0] = offset;
        for ((term, own), &constant) in terms.zip(&constants[1..]) {
            let [factor, radius] = middle_and_radius(constant);
            for &monomial in &own.monomials {
                self.coefficients[monomial] += factor * term.coefficients[monomial];
            }
            error += factor.abs() * term.error + radius * term.size();
            size += factor.abs() * term.size();
            let Intervals([least, most]) = Portable.product(constant, term.range);
            [lo, hi] = [Portable.below(lo + least, 1), Portable.above(hi + most, 1)];
        }
        self.error = error + (size + error * 4.0) * roundoff;
        self.range = Intervals([lo, hi]);
    }

    /// `f g - P Q = f (g - Q) + Q (f - P)`, and the terms of `P Q` past the second order go to the error.
    pub fn product(&mut self, support: &Support, f: &Self, g: &Self) {
        let [p, q] = [&f.coefficients, &g.coefficients];
        self.coefficients[0] = p[0] * q[0];
        for &monomial in &support.monomials[1..] {
            self.coefficients[monomial] = p[0] * q[monomial] + q[0] * p[monomial];
        }
        for &[k, l, pair] in &support.pairs {
            self.coefficients[pair] += if k == l { p[k] * q[k] } else { p[k] * q[l] + p[l] * q[k] };
        }
        let truncated = f.sizes[0] * g.sizes[1] + f.sizes[1] * (g.sizes[0] + g.sizes[1]);
        let inherited =
            Portable.magnitude(f.range) * g.error + (q[0].abs() + g.sizes[0] + g.sizes[1]) * f.error;
        self.error = truncated + inherited + f.size() * g.size() * ROUNDOFF;
        self.range = Portable.product(f.range, g.range);
    }

    /// `s_0 + s_1 h + s_2 h^2 + remainder`, where `h` is `f` less its constant term. Of `h^2` only the square of the linear
    /// part `L` is kept, and `|h^2 - L^2| = |h - L| |h + L|`.
    pub fn compose(&mut self, support: &Support, series: &Series, f: &Self) {
        let p = &f.coefficients;
        let [s0, s1, s2] = series.coefficients;
        let [shift, radius] = middle_and_radius(series.remainder);
        self.coefficients[0] = s0 + shift;
        for &monomial in &support.monomials[1..] {
            self.coefficients[monomial] = s1 * p[monomial];
        }
        for &[k, l, pair] in &support.pairs {
            self.coefficients[pair] += s2 * p[k] * p[l] * if k == l { 1.0 } else { 2.0 };
        }
        let reach = f.reach();
        let truncated = s2.abs() * (f.sizes[1] + f.error) * (reach + f.sizes[0]);
        let size = s0.abs() + shift.abs() + (s1.abs() + s2.abs() * reach) * reach;
        self.error = radius + series.error + s1.abs() * f.error + truncated + size * ROUNDOFF;
        self.range = series.image;
    }

    /// `f` in the lanes where `base` is positive.
    pub fn copy_where_positive(&mut self, f: &Self, base: &Self) {
        self.coefficients.copy_from_slice(&f.coefficients);
        self.error = Portable.if_less(ZERO, base.range.0[0], f.error, splat(f64::INFINITY));
        self.range = f.range;
    }

    /// Ends each operation. `range_of` gives the range of a lane that has no finite model.
    pub fn settle(&mut self, support: &Support, mut range_of: impl FnMut(usize) -> F64) {
        let size = |sum: Floats, monomial: usize| sum + self.coefficients[monomial].abs();
        self.sizes = [
            support.linear().iter().copied().fold(ZERO, size),
            support.pairs.iter().map(|pair| pair[2]).fold(ZERO, size),
        ];
        self.error = self.error * UPWARD + TINY;
        let [constant, reach] = [self.coefficients[0], self.reach() * UPWARD];
        let around = Intervals([Portable.below(constant - reach, 1), Portable.above(constant + reach, 1)]);
        self.range = Portable.meet(self.range, around);
        let is_tame = Portable.less(self.size(), splat(LARGEST));
        lanes(!is_tame).for_each(|lane| self.range.set_lane(lane, &range_of(lane)));
        // On a wide box, the range alone may say more.
        let [_, radius] = middle_and_radius(self.range);
        self.flatten(support, !is_tame | Portable.less(radius, self.error * 0.999));
    }

    /// Any function with values in `range`.
    pub fn enclose(&mut self, support: &Support, range: Intervals) {
        self.range = range;
        self.flatten(support, Mask::MAX);
    }

    /// Makes some lanes constant, or wild if their range is empty or too large.
    fn flatten(&mut self, support: &Support, mask: Mask) {
        if mask == 0 {
            return;
        }
        let is_chosen = Floats(std::array::from_fn(|lane| f64::from(mask >> lane & 1)));
        let choose = |new: Floats, old: &mut Floats| *old = Portable.if_less(ZERO, is_chosen, new, *old);
        let Intervals([lo, hi]) = self.range;
        let size = Portable.if_less(hi, lo, splat(f64::INFINITY), Portable.magnitude(self.range));
        let if_tame = |tame: Floats, wild: f64| Portable.if_less(size, splat(LARGEST), tame, splat(wild));
        let [middle, radius] = middle_and_radius(self.range);
        choose(if_tame(middle, 0.0), &mut self.coefficients[0]);
        choose(if_tame(radius * UPWARD + TINY, f64::INFINITY), &mut self.error);
        support.monomials[1..].iter().for_each(|&monomial| choose(ZERO, &mut self.coefficients[monomial]));
        self.sizes.iter_mut().for_each(|size| choose(ZERO, size));
    }
}
