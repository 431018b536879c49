//! Where the paths of a mixed cell begin: at the roots of its binomials (Huber and Sturmfels 1995).

use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashSet;

use super::terms::Terms;
use crate::algebra::MixedCell;
use crate::domain::Random;
use crate::linalg::Complex;

/// A path begins where the other terms are below `exp(-NEGLIGIBLE)` of the binomial.
const NEGLIGIBLE: f64 = 9.0;

/// The coefficients `g` of the start system. The paths read their values, and the starts their logarithms.
#[derive(Clone, Debug, Default)]
pub(super) struct RandomCoefficients {
    pub values: Vec<Complex>,
    logarithms: Vec<Complex>,
}

impl RandomCoefficients {
    /// Each has a random argument and the size of its `f`, so that the units of the variables do not matter.
    pub fn new(terms: &Terms, f: &[Complex], random: &mut Random) -> Self {
        let mut logarithms = vec![];
        for row in &terms.rows {
            let sizes = f[row.clone()].iter().map(|&f| (f.size() != 0.0).then(|| pxfm::f_log(f.size())));
            let mean = sizes.clone().flatten().sum::<f64>() / row.len() as f64;
            logarithms.extend(sizes.map(|ln| Complex { re: ln.unwrap_or(mean), im: TAU * random.uniform() }));
        }
        Self { values: logarithms.iter().map(|ln| ln.exp()).collect(), logarithms }
    }
}

/// The roots of `g_a x^a + g_b x^b = 0`, for the pair `a`, `b` of each equation. They are
///
/// `ln x = sum_j (ln(-g_aj / g_bj) + 2 pi i m_j) u_j / volume`, for integers `m_j`.
#[derive(Clone, Debug)]
pub(super) struct Starts {
    /// The number of values that each `m_j` takes.
    orders: Vec<usize>,
    /// `ln x` for `m = 0`.
    logarithms: Vec<Complex>,
    /// The parameter at which the paths begin.
    pub parameter: f64,
}

impl Starts {
    pub fn new(cell: &MixedCell, terms: &Terms, g: &RandomCoefficients) -> Self {
        let mut starts = Self { orders: orders(cell), logarithms: vec![], parameter: 0.0 };
        starts.move_to(cell, terms, g);
        starts
    }

    /// Takes other coefficients, for the same cell.
    pub fn move_to(&mut self, cell: &MixedCell, terms: &Terms, g: &RandomCoefficients) {
        let ln_g = &g.logarithms;
        let mut logarithms = vec![Complex::zero(); terms.dimension()];
        for ((row, &[a, b]), u) in terms.rows.iter().zip(&cell.pairs).zip(&cell.adjugate) {
            let ratio = ln_g[row.start + a] - ln_g[row.start + b] + Complex { re: 0.0, im: PI };
            for (x, &u) in logarithms.iter_mut().zip(u) {
                *x = *x + ratio.scaled(u as f64 / cell.volume as f64);
            }
        }
        let ln_size = |term: usize| {
            let power = terms.exponents[term].iter().map(|&(j, e)| f64::from(e) * logarithms[j].re);
            ln_g[term].re + power.sum::<f64>()
        };
        let mut parameter = -NEGLIGIBLE;
        for (row, &[a, _]) in terms.rows.iter().zip(&cell.pairs) {
            let least = ln_size(row.start + a) - NEGLIGIBLE;
            for term in row.clone().filter(|&term| cell.slacks[term] > 0.0) {
                parameter = parameter.min((least - ln_size(term)) / cell.slacks[term]);
            }
        }
        self.logarithms = logarithms;
        self.parameter = parameter;
    }

    /// The root whose `m` are the digits of `index`, to the bases that [`orders`] gives.
    pub fn root(&self, cell: &MixedCell, mut index: usize) -> Vec<Complex> {
        let mut logarithms = self.logarithms.clone();
        for (u, order) in cell.adjugate.iter().zip(&self.orders) {
            let m = (index % order) as i64;
            index /= order;
            for (x, u) in logarithms.iter_mut().zip(u) {
                x.im += TAU * (m * u % cell.volume) as f64 / cell.volume as f64;
            }
        }
        logarithms.into_iter().map(Complex::exp).collect()
    }
}

/// The sums of the `u_j` modulo the volume form a group, with one element for each root. For each `u_j`, this is the
/// least multiple of it that lies in the group of the earlier ones.
fn orders(cell: &MixedCell) -> Vec<usize> {
    let plus = |a: &[i64], b: &[i64]| -> Vec<i64> {
        a.iter().zip(b).map(|(a, b)| (a + b).rem_euclid(cell.volume)).collect()
    };
    let zero = vec![0; cell.pairs.len()];
    let mut group = FxHashSet::from_iter([zero.clone()]);
    let order = |u: &Vec<i64>| {
        let multiples = std::iter::successors(Some(plus(&zero, u)), |last| Some(plus(last, u)));
        let new: Vec<_> = multiples.take_while(|multiple| !group.contains(multiple)).collect();
        let cosets: Vec<_> = new.iter().flat_map(|a| group.iter().map(|b| plus(a, b))).collect();
        group.extend(cosets);
        new.len() + 1
    };
    cell.adjugate.iter().map(order).collect()
}
