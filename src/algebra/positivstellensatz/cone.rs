//! Difference substitution: refutes `f >= 0` or `f > 0` on a cone, with no squares.
//!
//! Linear facts `l_i >= 0`, among them `1 >= 0`, serve as coordinates, and `-f` is written as a form in them. If no
//! coefficient is negative, that is an identity. Otherwise the cone is split by `l_i >= l_j`, and in that half
//! `l_i - l_j` takes the place of `l_i`. As in Euclid's algorithm, each rational point becomes a vertex in the end, and at a
//! vertex the form may vanish.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::echelon::{Echelon, Row};
use super::gram::as_floats;
use super::proof::{Fact, Identity, Lemma, Product, Refutation, Sign, sum};
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{Polynomial, Terms, add_multiple};
use crate::algebra::{Budget, GaveUp};
use crate::domain::{Rational, SharedSort};

/// The choice of a split looks at each subset of the coordinates.
const MAX_COORDINATES: usize = 10;
/// The most splits on the way to one cone, for each coordinate.
const DEPTH_PER_COORDINATE: usize = 5;
/// The most products in all the identities of one refutation.
const MAX_PRODUCTS: usize = 200_000;
/// Values of the form, relative to its terms, that are closer than this count as equal.
const TIE: f64 = 1e-12;

/// The variables that occur, in increasing order.
pub(super) fn variables<'a>(polynomials: impl IntoIterator<Item = &'a Polynomial>) -> Vec<usize> {
    let monomials = polynomials.into_iter().flat_map(|polynomial| polynomial.terms.keys());
    monomials.flat_map(Monomial::variables).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Tries each nonlinear inequality against the linear ones. The facts are left as they were.
pub(super) fn refute(
    facts: &mut Vec<Fact>,
    active: &[usize],
    budget: &mut Budget<'_>,
) -> Result<Option<Refutation>, GaveUp> {
    let inequalities = active.iter().copied().filter(|&index| facts[index].sign != Sign::Zero);
    let (linear, targets): (Vec<_>, Vec<_>) = inequalities.partition(|&i| facts[i].polynomial.degree() <= 1);
    for target in targets {
        let own = variables([&facts[target].polynomial]);
        budget.spend(facts[target].polynomial.terms.len() * own.len() + linear.len())?;
        let mut sides = linear.clone();
        sides.retain(|&side| variables([&facts[side].polynomial]).iter().all(|v| own.contains(v)));
        if own.len() >= MAX_COORDINATES || sides.len() < own.len() {
            continue;
        }
        // Of more sides than coordinates, either may be the tighter: `a + b > c` for a triangle, or `a > 0` in a sum.
        sides.order_by_key(|&side| facts[side].polynomial.terms.len());
        let mut tried = None;
        for order in [sides.clone(), sides.into_iter().rev().collect()] {
            let Some(cone) = Cone::new(target, &order, &own, facts, budget)? else { break };
            let chosen: BTreeSet<_> = cone.sides.iter().copied().collect();
            if tried.replace(chosen.clone()) == Some(chosen) {
                break;
            }
            let known = facts.len();
            let depth = DEPTH_PER_COORDINATE * cone.sides.len();
            let refutation = cone.refute(depth, &mut 0, facts, budget);
            facts.truncate(known);
            if !matches!(refutation, Ok(None)) {
                return refutation;
            }
        }
    }
    Ok(None)
}

#[derive(Clone)]
struct Cone {
    /// The fact `f`.
    target: usize,
    /// The facts that are the coordinates. `None` is the number 1.
    sides: Vec<Option<usize>>,
    /// `-f`, in those.
    form: Polynomial,
    /// The edges of the cone, in the coordinates that it began with.
    vertices: Vec<Vec<f64>>,
}

impl Cone {
    /// With the first candidates that are independent, if they are enough to express the variables.
    fn new(
        target: usize,
        candidates: &[usize],
        variables: &[usize],
        facts: &[Fact],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, GaveUp> {
        // The columns: what is to be expressed, the coordinates, the number 1, and the variables.
        const ONE: usize = 1 + MAX_COORDINATES + 1;
        let column = |monomial: &Monomial| monomial.variables().next().map_or(ONE, |v| ONE + 1 + v);
        let row = |name: usize, value: &Polynomial| {
            let mut row: Row = value.terms.iter().map(|(m, c)| (column(m), c.clone())).collect();
            row.push((name, -&value.denominator));
            row.order_by_key(|(column, _)| *column);
            row
        };
        let one = Polynomial::integer(1);
        let mut echelon = Echelon::default();
        let mut sides = vec![];
        for side in candidates.iter().copied().map(Some).chain([None]) {
            let value = side.map_or(&one, |side| &facts[side].polynomial);
            if echelon.keep_from(ONE, echelon.reduce(row(1 + sides.len(), value), budget)?).is_none() {
                sides.push(side);
            }
        }
        if sides.len() <= variables.len() {
            return Ok(None);
        }

        // The powers of each variable, and last those of 1, as forms in the coordinates.
        let f = &facts[target].polynomial;
        let mut powers = vec![];
        for value in variables.iter().map(|&v| Polynomial::variable(v)).chain([one.clone()]) {
            let relation = echelon.reduce(row(0, &value), budget)?;
            let scale = &relation[0].1;
            let term = |(name, c): &(usize, BigInt)| (Monomial::variable(name - 1), -c * scale.signum());
            let form =
                Polynomial { terms: relation[1..].iter().map(term).collect(), denominator: scale.abs() };
            let mut own = vec![one.clone()];
            for degree in 0..f.degree() {
                own.push(own[degree].times(&form, budget)?);
            }
            powers.push(own);
        }
        let mut parts = vec![];
        for (monomial, c) in &f.terms {
            let exponents = variables.iter().map(|&v| monomial.exponent(v));
            let mut part =
                Polynomial { terms: Terms::from([(Monomial::ONE, -c)]), denominator: f.denominator.clone() };
            for (own, exponent) in powers.iter().zip(exponents.chain([f.degree() - monomial.degree()])) {
                if exponent > 0 {
                    part = part.times(&own[exponent], budget)?;
                }
            }
            parts.push(part);
        }
        let unit = |i| (0..sides.len()).map(|j| f64::from(u8::from(i == j))).collect();
        let vertices = (0..sides.len()).map(unit).collect();
        Ok(Some(Self { target, sides, form: sum(&parts, budget)?, vertices }))
    }

    /// `products` counts those of the identities so far. The facts of the lemmas are left in the list.
    fn refute(
        mut self,
        depth: usize,
        products: &mut usize,
        facts: &mut Vec<Fact>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Refutation>, GaveUp> {
        let mut lemmas = vec![];
        while self.form.terms.values().any(Signed::is_negative) {
            budget
                .spend(self.form.terms.len() * self.sides.len() + (self.sides.len() << self.sides.len()))?;
            let Some((i, j)) = self.edge_to_split().filter(|_| lemmas.len() < depth) else { return Ok(None) };
            let side =
                |k: usize| self.sides[k].map_or(Polynomial::integer(1), |s| facts[s].polynomial.clone());
            let fact = Fact { polynomial: side(i).minus(&side(j), budget)?, sign: Sign::NonNegative };
            let place = facts.len();
            facts.push(fact.negation());
            let other = self.half(j, i, place, budget)?;
            let Some(refutation) = other.refute(depth - lemmas.len() - 1, products, facts, budget)? else {
                return Ok(None);
            };
            facts.truncate(place);
            facts.push(fact.clone());
            lemmas.push(Lemma::Indirect(fact, refutation));
            self = self.half(i, j, place, budget)?;
        }
        *products += self.form.terms.len();
        budget.spend(30 * self.form.terms.len())?;
        let contradiction = self.identity();
        let is_found = *products <= MAX_PRODUCTS && contradiction.has_positive_product(facts);
        Ok(is_found.then_some(Refutation { lemmas, contradiction }))
    }

    /// `f + form = 0`.
    fn identity(&self) -> Identity {
        let mut products = vec![Product::of(vec![self.target])];
        for (monomial, c) in &self.form.terms {
            let mut factors = vec![];
            for (k, side) in self.sides.iter().enumerate() {
                factors.extend(std::iter::repeat_n(*side, monomial.exponent(k)).flatten());
            }
            let weight = Rational(num_rational::Ratio::new(c.clone(), self.form.denominator.clone()));
            products.push(Product { weight, ..Product::of(factors) });
        }
        Identity { products, multiples: vec![] }
    }

    /// The half where `l_i >= l_j`, which is the fact at this place: `l_i` becomes `l_i + l_j` in the form.
    fn half(&self, i: usize, j: usize, place: usize, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let (from, to) = (Monomial::variable(i), Monomial::variable(j));
        let mut terms = Terms::new();
        for (monomial, c) in &self.form.terms {
            let power = monomial.exponent(i);
            let (mut moved, mut binomial) = (*monomial, BigInt::one());
            for k in 0..=power {
                add_multiple(&mut terms, &binomial, &Monomial::ONE, [(&moved, c)], budget)?;
                if k < power {
                    moved = moved.over(&from).times(&to)?;
                    binomial = binomial * (power - k) / (k + 1);
                }
            }
        }
        let (mut sides, mut vertices) = (self.sides.clone(), self.vertices.clone());
        sides[i] = Some(place);
        vertices[j].iter_mut().zip(&self.vertices[i]).for_each(|(sum, x)| *sum += x);
        let form = Polynomial { terms, denominator: self.form.denominator.clone() };
        Ok(Self { target: self.target, sides, form, vertices })
    }

    /// The longest edge of the face at whose centre the form is least, relative to its terms. `None` if it is negative there.
    fn edge_to_split(&self) -> Option<(usize, usize)> {
        let count = self.sides.len();
        // By subset of the coordinates: the sums of the positive and of the negative terms that have no others.
        let mut sums = vec![[0.0; 2]; 1 << count];
        for (monomial, c) in self.form.terms.keys().zip(as_floats(self.form.terms.values())) {
            let face: usize = (0..count).filter(|&k| monomial.exponent(k) > 0).map(|k| 1 << k).sum();
            sums[face][usize::from(c < 0.0)] += c.abs();
        }
        for bit in (0..count).map(|k| 1 << k) {
            for face in (0..sums.len()).filter(|face| face & bit != 0) {
                sums[face] = [0, 1].map(|sign| sums[face][sign] + sums[face ^ bit][sign]);
            }
        }
        let (mut least, mut worst) = (f64::INFINITY, 0);
        for (face, [above, below]) in sums.into_iter().enumerate().filter(|(_, sums)| sums[1] > 0.0) {
            let value = (above - below) / (above + below);
            if value < least - TIE {
                (least, worst) = (value, face);
            }
        }
        let length = |&(i, j): &(usize, usize)| {
            let (a, b) = (&self.vertices[i], &self.vertices[j]);
            let (size_a, size_b) = (a.iter().sum::<f64>(), b.iter().sum::<f64>());
            a.iter().zip(b).map(|(a, b)| (a / size_a - b / size_b).powi(2)).sum::<f64>()
        };
        let edges = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        let own = edges.filter(|(i, j)| least >= -TIE && worst >> i & worst >> j & 1 == 1);
        own.max_by(|a, b| length(a).total_cmp(&length(b)))
    }
}
