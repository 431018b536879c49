//! Finds the Gram matrices of an identity (Parrilo 2000): in floats first, then rounded and corrected so that the linear
//! equations hold exactly (Peyrl and Parrilo 2008).

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use super::ansatz::{Ansatz, Block};
use super::echelon::{Echelon, Row};
use super::proof::{Fact, Identity, Product};
use super::{face, squares};
use crate::algebra::integer::remove_content;
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{LOOKUP, Polynomial, Terms, add_multiple};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;
use crate::linalg::{Entry, InteriorPoint, MAX_ORDER, Matrix, Meeting, Triangle};

/// The most rounds of facial reduction.
const MAX_REDUCTIONS: usize = 12;
/// The bits after the point to which a solution is rounded, in turn.
const GRIDS: [i32; 5] = [4, 10, 20, 32, 44];
/// The most bits by which an element of a basis is scaled.
const MAX_SHIFT: f64 = 512.0;

/// An identity of this shape that is not zero. As far as the search can tell, each square that can be there is.
pub(super) fn solve(
    mut ansatz: Ansatz,
    facts: &[Fact],
    budget: &mut Budget<'_>,
) -> Result<Option<Identity>, GaveUp> {
    for _ in 0..MAX_REDUCTIONS {
        ansatz.blocks.retain(|block| !block.basis.is_empty());
        if ansatz.blocks.is_empty() {
            break;
        }
        let mut system = System::new(&ansatz, facts, budget)?;
        let is_zero = face::zero_diagonal(&system.rows, &system.entries, &ansatz.blocks, budget)?;
        if is_zero.iter().flatten().any(|&is_zero| is_zero) {
            for (block, is_zero) in ansatz.blocks.iter_mut().zip(is_zero) {
                let mut is_zero = is_zero.into_iter();
                block.basis.retain(|_| is_zero.next() == Some(false));
            }
            continue;
        } else if system.rows.len() > 2 * MAX_ORDER {
            break;
        }
        system.keep_independent_rows(budget)?;
        if system.rows.len() >= MAX_ORDER.min(system.entries.len()) {
            break;
        }
        match system.solve_in_floats(budget)? {
            Meeting::Origin => break,
            Meeting::Interior(grams) => return system.round(&grams, &ansatz, facts, budget),
            // There is one solution up to a factor, so it does not matter that it is singular.
            Meeting::Boundary { near, .. } if system.rows.len() + 1 == system.entries.len() => {
                return system.round(&near, &ansatz, facts, budget);
            }
            Meeting::Boundary { normal, accuracy, .. } => {
                if !face::reduce(&mut ansatz.blocks, &normal, &system.shifts, accuracy, budget)? {
                    break;
                }
            }
        }
    }
    Ok(None)
}

/// An unknown: the entry `(i, j)` of a block's Gram matrix, with `i >= j`.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub block: usize,
    pub i: usize,
    pub j: usize,
}

/// The linear equations that say that each coefficient of the identity is zero.
struct System {
    /// By block: the powers of two by which its basis is multiplied, so that all terms have about one size.
    shifts: Vec<Vec<usize>>,
    /// The first columns. Those of the multiples follow. An entry of the first block mostly occurs in one row, so these
    /// come last, where they lead.
    entries: Vec<Place>,
    /// With the multiples eliminated.
    rows: Vec<Row>,
    /// Gives the multiples from the entries.
    multiples: Echelon,
    /// Gives some entries from the others.
    dependent: Echelon,
}

impl System {
    fn new(ansatz: &Ansatz, facts: &[Fact], budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let shifts = shifts(ansatz);
        let mut entries = vec![];
        let mut by_monomial: BTreeMap<Monomial, Row> = BTreeMap::new();
        for (block, Block { product, basis, .. }) in ansatz.blocks.iter().enumerate().rev() {
            for i in 0..basis.len() {
                let left = times(&basis[i], &product.terms, budget)?;
                for j in 0..=i {
                    let shift = shifts[block][i] + shifts[block][j] + usize::from(i != j);
                    for (monomial, c) in times(&basis[j], &left, budget)? {
                        budget.spend(LOOKUP)?;
                        by_monomial.entry(monomial).or_default().push((entries.len(), c << shift));
                    }
                    entries.push(Place { block, i, j });
                }
            }
        }
        for (column, (equation, shift)) in (entries.len()..).zip(&ansatz.multiples) {
            for (monomial, c) in &facts[*equation].polynomial.terms {
                budget.spend(LOOKUP)?;
                by_monomial.entry(monomial.times(shift)?).or_default().push((column, c.clone()));
            }
        }
        let mut multiples = Echelon::default();
        let mut rows = vec![];
        for row in by_monomial.into_values().rev() {
            let rest = multiples.keep_from(entries.len(), multiples.reduce(row, budget)?);
            rows.extend(rest.filter(|row| !row.is_empty()));
        }
        Ok(Self { shifts, entries, rows, multiples, dependent: Echelon::default() })
    }

    fn keep_independent_rows(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        for row in std::mem::take(&mut self.rows) {
            budget.spend(2 * row.len())?;
            if self.dependent.keep_from(0, self.dependent.reduce(row.clone(), budget)?).is_none() {
                self.rows.push(row);
            }
        }
        Ok(())
    }

    fn solve_in_floats(&self, budget: &mut Budget<'_>) -> Result<Meeting, GaveUp> {
        let entry = |((column, _), value): (&(usize, BigInt), f64)| {
            let Place { block, i, j } = self.entries[*column];
            Entry { block, i, j, value }
        };
        let equation = |row: &Row| row.iter().zip(as_floats(row.iter().map(|(_, c)| c))).map(entry).collect();
        let orders: Vec<_> = self.shifts.iter().map(Vec::len).collect();
        let mut search = InteriorPoint::new(&orders, self.rows.iter().map(equation).collect());
        loop {
            budget.spend(search.work_per_step())?;
            if let Some(meeting) = search.step() {
                return Ok(meeting);
            }
        }
    }

    /// The exact identity near a solution in floats, with numbers as short as will do.
    fn round(
        &self,
        grams: &[Matrix],
        ansatz: &Ansatz,
        facts: &[Fact],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Identity>, GaveUp> {
        for bits in GRIDS {
            let rounded = |&Place { block, i, j }: &Place| to_grid(grams[block][(i, j)], bits);
            let mut x: Vec<_> = self.entries.iter().map(rounded).collect();
            x.resize(x.len() + ansatz.multiples.len(), BigInt::zero());
            budget.spend(4 * x.len())?;
            self.dependent.solve(&mut x, budget)?;
            self.multiples.solve(&mut x, budget)?;
            remove_content(x.iter_mut(), budget)?;
            if let Some(identity) = self.identity(&x, ansatz, facts, budget)? {
                return Ok(Some(identity));
            }
        }
        Ok(None)
    }

    /// For a solution of the equations, if its matrices are semidefinite and not all zero.
    fn identity(
        &self,
        x: &[BigInt],
        ansatz: &Ansatz,
        facts: &[Fact],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Identity>, GaveUp> {
        let zero = BigInt::zero();
        let mut grams: Vec<_> = self.shifts.iter().map(|shifts| Triangle::new(shifts.len(), &zero)).collect();
        self.entries.iter().zip(x).for_each(|(&Place { block, i, j }, value)| grams[block][(i, j)] = value);
        let mut sums = vec![];
        for gram in &grams {
            let Some(sum) = squares::decompose(gram, budget)? else { return Ok(None) };
            sums.push(sum);
        }
        let mut identity = Identity::default();
        for ((block, shifts), sum) in ansatz.blocks.iter().zip(&self.shifts).zip(sums) {
            for (weight, combination) in sum {
                let mut root = Terms::new();
                for (k, c) in combination {
                    add_multiple(&mut root, &(c << shifts[k]), &Monomial::ONE, &block.basis[k], budget)?;
                }
                let Some(lead) = root.values().next_back().cloned() else { continue };
                remove_content(root.values_mut(), budget)?;
                let content = root.values().next_back().map(|primitive| lead / primitive).unwrap_or_default();
                // The equations have the product's integer terms, without its denominator.
                let weight = weight * Rational((&content * &content * &block.product.denominator).into());
                identity.products.push(Product { weight, root: root.into(), factors: block.factors.clone() });
            }
        }
        let mut multipliers: BTreeMap<usize, Terms<BigInt>> = BTreeMap::new();
        for (&(equation, monomial), c) in ansatz.multiples.iter().zip(&x[self.entries.len()..]) {
            if !c.is_zero() {
                multipliers
                    .entry(equation)
                    .or_default()
                    .insert(monomial, c * &facts[equation].polynomial.denominator);
            }
        }
        identity.multiples = multipliers.into_iter().map(|(h, terms)| (h, Polynomial::from(terms))).collect();
        Ok(Some(identity).filter(|identity| !identity.products.is_empty()))
    }
}

fn shifts(ansatz: &Ansatz) -> Vec<Vec<usize>> {
    let size = |terms: &Terms<BigInt>| {
        let scale =
            |m: &Monomial| ansatz.scales.iter().map(|&(v, log)| m.exponent(v) as f64 * log).sum::<f64>();
        terms.iter().map(|(monomial, c)| log2(c) + scale(monomial)).reduce(f64::max).unwrap_or(0.0)
    };
    let sizes = |block: &Block| {
        let half = size(&block.product.terms) / 2.0;
        block.basis.iter().map(|b| (size(b) + half).round()).collect()
    };
    let sizes: Vec<Vec<f64>> = ansatz.blocks.iter().map(sizes).collect();
    let greatest = sizes.iter().flatten().copied().fold(f64::MIN, f64::max);
    sizes
        .iter()
        .map(|own| own.iter().map(|size| (greatest - size).min(MAX_SHIFT) as usize).collect())
        .collect()
}

fn times(a: &Terms<BigInt>, b: &Terms<BigInt>, budget: &mut Budget<'_>) -> Result<Terms<BigInt>, GaveUp> {
    let mut product = Terms::new();
    for (monomial, c) in a {
        add_multiple(&mut product, c, monomial, b, budget)?;
    }
    Ok(product)
}

/// The integer nearest to `x 2^bits`.
pub(super) fn to_grid(x: f64, bits: i32) -> BigInt {
    BigInt::from_f64((x * 2_f64.powi(bits)).round()).unwrap_or_default()
}

/// About `n / 2^bits`, for a number of at most that many bits.
fn as_float(n: &BigInt, bits: u64) -> f64 {
    let dropped = n.bits().saturating_sub(u64::from(u64::BITS));
    (n >> dropped).to_f64().unwrap_or(0.0) * (dropped as f64 - bits as f64).exp2()
}

/// The numbers over the least power of two that is above them all.
pub(super) fn as_floats<'a>(numbers: impl Iterator<Item = &'a BigInt> + Clone) -> Vec<f64> {
    let bits = numbers.clone().map(BigInt::bits).max().unwrap_or(0);
    numbers.map(|n| as_float(n, bits)).collect()
}

/// About `log2 |n|`.
pub(super) fn log2(n: &BigInt) -> f64 {
    n.bits() as f64 + as_float(&n.abs(), n.bits()).log2()
}
