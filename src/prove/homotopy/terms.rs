//! The values and the Jacobian of polynomials with given terms, whatever their coefficients.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::algebra::Exponents;
use crate::linalg::{Complex, Part};

/// The terms of all equations are numbered in one run, and so are their coefficients.
#[derive(Clone, Debug)]
pub(super) struct Terms {
    /// For each equation: its terms.
    pub rows: Vec<Range<usize>>,
    /// For each term.
    pub exponents: Vec<Exponents>,
    monomials: Vec<usize>,
    /// Monomial 0 is the number 1. Each later one is an earlier one times a variable.
    products: Vec<Product>,
    partials: Vec<Partial>,
}

#[derive(Clone, Copy, Debug)]
struct Product {
    monomial: usize,
    variable: usize,
}

/// An entry of the Jacobian has the summand `exponent * coefficient of the term * monomial`.
#[derive(Clone, Copy, Debug)]
struct Partial {
    entry: usize,
    exponent: f64,
    term: usize,
    monomial: usize,
}

impl Terms {
    pub fn new(equations: &[Vec<Exponents>]) -> Self {
        let mut terms =
            Self { rows: vec![], exponents: vec![], monomials: vec![], products: vec![], partials: vec![] };
        let mut known = FxHashMap::from_iter([(vec![], 0)]);
        for (row, equation) in equations.iter().enumerate() {
            let first = terms.exponents.len();
            for (term, exponents) in (first..).zip(equation) {
                for (at, &(variable, exponent)) in exponents.iter().enumerate() {
                    let monomial = terms.monomial(lowered(exponents, at), &mut known);
                    let entry = row * equations.len() + variable;
                    terms.partials.push(Partial { entry, exponent: exponent.into(), term, monomial });
                }
                let monomial = terms.monomial(exponents.clone(), &mut known);
                terms.monomials.push(monomial);
                terms.exponents.push(exponents.clone());
            }
            terms.rows.push(first..terms.exponents.len());
        }
        terms
    }

    fn monomial(&mut self, exponents: Exponents, known: &mut FxHashMap<Exponents, usize>) -> usize {
        if let Some(&monomial) = known.get(&exponents) {
            return monomial;
        }
        let monomial = self.monomial(lowered(&exponents, 0), known);
        self.products.push(Product { monomial, variable: exponents[0].0 });
        known.insert(exponents, self.products.len());
        self.products.len()
    }

    pub fn dimension(&self) -> usize {
        self.rows.len()
    }

    /// The complex products that the values and the Jacobian take together.
    pub fn products(&self) -> usize {
        self.products.len() + self.monomials.len() + self.partials.len()
    }

    /// The values of the monomials, which the other two methods take.
    pub fn powers<T: Part>(&self, x: &[Complex<T>], powers: &mut Vec<Complex<T>>) {
        powers.resize(self.products.len() + 1, Complex::real(T::of(1.0)));
        for (at, product) in self.products.iter().enumerate() {
            powers[at + 1] = powers[product.monomial] * x[product.variable];
        }
    }

    pub fn values<T: Part>(
        &self,
        coefficients: &[Complex<T>],
        powers: &[Complex<T>],
        out: &mut Vec<Complex<T>>,
    ) {
        out.clear();
        out.extend(self.rows.iter().map(|row| {
            let terms = coefficients[row.clone()].iter().zip(&self.monomials[row.clone()]);
            terms.fold(Complex::zero(), |sum, (&c, &monomial)| sum + c * powers[monomial])
        }));
    }

    /// Row by row.
    pub fn jacobian<T: Part>(
        &self,
        coefficients: &[Complex<T>],
        powers: &[Complex<T>],
        out: &mut Vec<Complex<T>>,
    ) {
        out.clear();
        out.resize(self.rows.len().pow(2), Complex::zero());
        for &Partial { entry, exponent, term, monomial } in &self.partials {
            out[entry] = out[entry] + coefficients[term].scaled(exponent) * powers[monomial];
        }
    }
}

/// A monomial over the variable at this position in it.
fn lowered(exponents: &Exponents, at: usize) -> Exponents {
    let mut lower = exponents.clone();
    lower[at].1 -= 1;
    lower.retain(|(_, exponent)| *exponent > 0);
    lower
}
