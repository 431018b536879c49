//! Polynomials with interval coefficients, in symbols that range over `[-1, 1]`.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::domain::{IntervalDomain, Tools};

/// The number of the monomial 1. That of variable `j`'s symbol is `1 + j`.
pub(super) const ONE: usize = 0;
/// The table starts afresh once it remembers this many products.
const MAX_PRODUCTS: usize = 1 << 18;

/// The coefficients, by the numbers of their monomials. There is always one for [`ONE`].
pub(super) type Polynomial<I> = IndexMap<usize, I, FxBuildHasher>;

/// `polynomial += coefficient * monomial`.
pub(super) fn add_term<I: IntervalDomain>(polynomial: &mut Polynomial<I>, monomial: usize, coefficient: I) {
    match polynomial.get_mut(&monomial) {
        Some(sum) => *sum = sum.add(&coefficient),
        None => _ = polynomial.insert(monomial, coefficient),
    }
}

/// Gives each monomial a number.
#[derive(Clone, Debug, Default)]
pub(super) struct Monomials {
    /// The symbols of each, in increasing order and with repetitions.
    factors: IndexSet<Vec<usize>, FxBuildHasher>,
    products: FxHashMap<[usize; 2], usize>,
}

impl Monomials {
    /// Before the polynomials of another box: numbers 1 and the symbols of the variables.
    pub fn prepare(&mut self, variables: usize) {
        if self.factors.is_empty() || self.products.len() > MAX_PRODUCTS {
            *self = Self::default();
            self.factors.insert(vec![]);
            self.factors.extend((0..variables).map(|variable| vec![variable]));
        }
    }

    pub fn of_symbol(&mut self, symbol: usize) -> usize {
        self.factors.insert_full(vec![symbol]).0
    }

    /// The least value of a monomial. Its greatest is 1.
    pub fn least(&self, monomial: usize) -> f64 {
        match &self.factors[monomial][..] {
            [] => 1.0,
            factors if factors.chunks(2).all(|pair| matches!(pair, [a, b] if a == b)) => 0.0,
            _ => -1.0,
        }
    }

    /// The values of `coefficient * monomial`.
    pub fn values<I: IntervalDomain>(&self, monomial: usize, coefficient: &I) -> I {
        coefficient.mul(&coefficient.between(self.least(monomial), 1.0))
    }

    pub fn multiply<I: IntervalDomain>(&mut self, a: &Polynomial<I>, b: &Polynomial<I>) -> Polynomial<I> {
        let mut product = Polynomial::default();
        for (&m, u) in a {
            for (&n, v) in b {
                add_term(&mut product, self.product(m, n), u.mul(v));
            }
        }
        product
    }

    fn product(&mut self, a: usize, b: usize) -> usize {
        *self.products.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let mut factors = [&self.factors[a][..], &self.factors[b][..]].concat();
            factors.sort_unstable();
            self.factors.insert_full(factors).0
        })
    }

    /// The greatest degree of its terms.
    pub fn degree<I>(&self, polynomial: &Polynomial<I>) -> usize {
        polynomial.keys().map(|&monomial| self.factors[monomial].len()).max().unwrap_or(0)
    }
}
