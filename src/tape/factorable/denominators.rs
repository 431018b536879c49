//! Redundant rows without quotients: `x/y + z/y <= 1` gives `x + z <= y` where `y` is positive.
//!
//! The envelope of a quotient is far weaker than that of a product, and each quotient has its own error. So a row is
//! multiplied by its common denominator, if that leaves it linear or bilinear.

use std::collections::BTreeMap;

use super::curve::Step;
use super::{Curve, Factorable, Linear, Row, Term};
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};
use crate::tape::Op;

/// The highest degree of a row that is added.
const MAX_DEGREE: usize = 2;

/// A coefficient, and the whole exponent of each column.
type Monomial = (F64, BTreeMap<usize, i32>);

impl Factorable {
    /// The same form with those rows, given a range for each column. `None` if it has none.
    pub fn with_cleared_denominators(&self, ranges: &[F64]) -> Option<Self> {
        let logarithms = self.logarithms(ranges);
        let monomial = |&(column, c): &(usize, F64)| -> Monomial {
            let is_whole = |a: &F64| a.is_point() && a.mag() <= MAX_DEGREE as f64 && a.lo().fract() == 0.0;
            match logarithms[column].as_ref().filter(|sum| sum.terms.iter().all(|(_, a)| is_whole(a))) {
                Some(Linear { offset, terms }) => {
                    (c * offset.apply(Unary::Exp), terms.iter().map(|&(j, a)| (j, a.lo() as i32)).collect())
                }
                None => (c, [(column, 1)].into()),
            }
        };
        let mut extended: Option<Self> = None;
        for Row { form, range, .. } in &self.rows[1..] {
            // `form - limit` has a sign, which a positive factor keeps.
            let limit = match [range.lo(), range.hi()] {
                [lo, hi] if lo == hi || (lo.is_finite() && hi.is_infinite()) => F64::point(lo),
                [lo, hi] if lo.is_infinite() && hi.is_finite() => F64::point(hi),
                _ => continue,
            };
            let constant = (form.offset - limit, BTreeMap::new());
            let monomials: Vec<_> = form.terms.iter().map(monomial).chain([constant]).collect();
            let Some(products) = times_denominator(&monomials) else { continue };
            let extended = extended.get_or_insert_with(|| self.clone());
            let mut form = Linear::constant(F64::point(0.0));
            for (c, factors) in products {
                match factors[..] {
                    [] => form.offset = form.offset + c,
                    [a] => form.terms.push((a, c)),
                    [a, b, ..] => form.terms.push((extended.product(a, b), c)),
                }
            }
            extended.rows.push(Row { number: usize::MAX, form: form.collected(), range: range - limit });
        }
        extended
    }

    /// The column of the product of two others.
    fn product(&mut self, a: usize, b: usize) -> usize {
        let is_same = |term: &Term| match *term {
            Term::Binary(Binary::Mul, left, right) => [left.min(right), left.max(right)] == [a, b],
            _ => false,
        };
        if let Some((column, _)) = self.terms().find(|(_, term)| is_same(term)) {
            return column;
        }
        let square = || Curve::new(vec![Step::Argument, Step::Unary(Unary::Powi(2), 0)], Op::Sqr(0).cost());
        self.terms.push(if a == b { Term::Curve(square(), a) } else { Term::Binary(Binary::Mul, a, b) });
        self.columns() - 1
    }
}

/// Each monomial times the common denominator, as a coefficient and a list of factors. `None` if there is no denominator,
/// or the degree would be too high. Nor does a single quotient gain from a product: its envelope is that of one.
fn times_denominator(monomials: &[Monomial]) -> Option<Vec<(F64, Vec<usize>)>> {
    let mut denominator = BTreeMap::<usize, i32>::new();
    for (&column, &exponent) in monomials.iter().flat_map(|(_, powers)| powers).filter(|power| *power.1 < 0) {
        let most = denominator.entry(column).or_default();
        *most = (-exponent).max(*most);
    }
    if denominator.is_empty() || denominator.len() > 2 * MAX_DEGREE {
        return None;
    }
    let quotients =
        monomials.iter().filter(|(_, powers)| powers.values().any(|&exponent| exponent < 0)).count();
    let cleared = |(c, powers): &Monomial| {
        let mut powers = powers.clone();
        denominator.iter().for_each(|(&column, exponent)| *powers.entry(column).or_default() += exponent);
        let factors =
            powers.into_iter().flat_map(|(column, exponent)| std::iter::repeat_n(column, exponent as usize));
        Some((*c, Vec::from_iter(factors))).filter(|(_, factors)| factors.len() <= MAX_DEGREE.min(quotients))
    };
    monomials.iter().filter(|(c, _)| !c.is_zero()).map(cleared).collect()
}
