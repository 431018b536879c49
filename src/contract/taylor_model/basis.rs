//! The monomials of a Taylor model, and the tables for computing with them.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(super) const MAX_VARIABLES: usize = 12;
pub(super) const MAX_ORDER: usize = 8;

/// The exponent of each variable.
type Monomial = [u8; MAX_VARIABLES];

/// All monomials in some variables up to some degree, by increasing degree. The first is 1, and the variables follow.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    pub variables: usize,
    pub order: usize,
    /// The position of the first monomial of each degree, and then the number of all.
    starts: Vec<usize>,
    /// For each monomial: the positions of its products with the first monomials, as far as the order allows.
    pub products: Vec<Vec<u32>>,
    /// For each monomial: a bit for each variable of an odd exponent.
    pub parities: Vec<u16>,
    /// For each variable: the monomials that it divides, from the last to the first.
    pub multiples: Vec<Vec<Multiple>>,
}

/// `monomial = lower * variable`, by their positions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Multiple {
    pub monomial: usize,
    pub lower: usize,
    /// That of the variable in `monomial`.
    pub exponent: u8,
}

impl Basis {
    pub fn new(variables: usize, order: usize) -> Self {
        let mut monomials: IndexSet<Monomial, FxBuildHasher> = [[0; MAX_VARIABLES]].into_iter().collect();
        let mut starts = vec![0, 1];
        let mut multiples = vec![vec![]; variables];
        for degree in 0..order {
            for lower in starts[degree]..starts[degree + 1] {
                for (variable, multiples) in multiples.iter_mut().enumerate() {
                    let mut raised = monomials[lower];
                    raised[variable] += 1;
                    let (monomial, _) = monomials.insert_full(raised);
                    multiples.push(Multiple { monomial, lower, exponent: raised[variable] });
                }
            }
            starts.push(monomials.len());
        }
        multiples.iter_mut().for_each(|multiples| multiples.reverse());
        let mut products = vec![];
        let mut parities = vec![];
        for a in &monomials {
            let product = |b: &Monomial| monomials.get_index_of(&std::array::from_fn(|k| a[k] + b[k]));
            products.push(monomials.iter().map_while(product).map(|position| position as u32).collect());
            parities.push((0..variables).map(|k| u16::from(a[k] % 2) << k).sum());
        }
        Self { variables, order, starts, products, parities, multiples }
    }

    /// The multiplications in the product of two dense models: `binomial(2 n + order, order)` for `n` variables.
    pub fn product_cost(variables: usize, order: usize) -> usize {
        (1..=order).fold(1, |count, k| count * (2 * variables + k) / k)
    }

    /// The positions of the monomials of one degree.
    pub fn of_degree(&self, degree: usize) -> Range<usize> {
        self.starts[degree]..self.starts[degree + 1]
    }

    /// The number of all monomials.
    pub fn size(&self) -> usize {
        self.products.len()
    }
}
