//! Facial reduction (Borwein and Wolkowicz 1981).
//!
//! Where an inequality touches, each square of its identity vanishes. The Gram matrices are then singular, and no rounding
//! keeps them semidefinite. A semidefinite `Z` that is orthogonal to all solutions shows this, since `X Z = 0` follows.
//! The basis is replaced by one of the kernel of `Z`, in which `X` may be regular.

use num_bigint::BigInt;
use num_traits::Signed;

use super::ansatz::Block;
use super::echelon::Row;
use super::gram::{Place, to_grid};
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{Terms, add_multiple};
use crate::algebra::{Budget, GaveUp};
use crate::domain::SharedSort;
use crate::linalg::{Matrix, integer_kernel};

/// A rank is believed only if the next pivot is smaller by this factor.
const LEAST_GAP: f64 = 1e-3;
/// The error of a kernel is taken to be the ratio of those pivots to these powers, in turn.
const ERROR_EXPONENTS: [f64; 2] = [0.5, 0.8];

/// For each element of each basis: whether its row of the Gram matrix must be zero, because an equation has nothing
/// left but diagonal entries of one sign. This keeps the squares within half the Newton polytope.
pub(super) fn zero_diagonal(
    rows: &[Row],
    entries: &[Place],
    blocks: &[Block],
    budget: &mut Budget<'_>,
) -> Result<Vec<Vec<bool>>, GaveUp> {
    let mut is_zero: Vec<_> = blocks.iter().map(|block| vec![false; block.basis.len()]).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for row in rows {
            budget.spend(1 + row.len() / 4)?;
            let all = row.iter().map(|(column, c)| (entries[*column], c.is_positive()));
            let mut left =
                all.clone().filter(|(e, _)| !is_zero[e.block][e.i] && !is_zero[e.block][e.j]).peekable();
            let Some(&(_, first)) = left.peek() else { continue };
            if left.all(|(entry, sign)| entry.i == entry.j && sign == first) {
                all.filter(|(e, _)| e.i == e.j).for_each(|(e, _)| is_zero[e.block][e.i] = true);
                has_changed = true;
            }
        }
    }
    Ok(is_zero)
}

/// Shrinks the bases to the kernels of `normal`, which is for bases multiplied by `2^shifts`, has trace 1, and errs by
/// `accuracy`. Returns whether any did shrink.
pub(super) fn reduce(
    blocks: &mut [Block],
    normal: &[Matrix],
    shifts: &[Vec<usize>],
    accuracy: f64,
    budget: &mut Budget<'_>,
) -> Result<bool, GaveUp> {
    let mut kernels = vec![];
    for (z, shifts) in normal.iter().zip(shifts) {
        kernels.push(kernel(z, shifts, accuracy, budget)?);
    }
    // Where a point of equality is irrational, only a part of the kernel is rational. That is the less certain guess.
    let has_whole = kernels.iter().flatten().any(|kernel| kernel.is_whole);
    let mut has_shrunk = false;
    for (block, kernel) in blocks.iter_mut().zip(kernels) {
        let Some(kernel) = kernel.filter(|kernel| kernel.is_whole || !has_whole) else { continue };
        let mut basis = vec![];
        for vector in kernel.vectors {
            let mut element = Terms::new();
            for (&c, old) in vector.iter().zip(&block.basis).filter(|(c, _)| **c != 0.0) {
                add_multiple(&mut element, &to_grid(c, 0), &Monomial::ONE, old, budget)?;
            }
            basis.push(element);
        }
        basis.order_by(|a: &Terms<BigInt>, b| b.keys().next_back().cmp(&a.keys().next_back()));
        block.basis = basis;
        has_shrunk = true;
    }
    Ok(has_shrunk)
}

struct Kernel {
    /// In integers.
    vectors: Vec<Vec<f64>>,
    /// They are as many as the rank leaves.
    is_whole: bool,
}

/// `None` if the matrix is about zero, or has no clear rank.
fn kernel(
    z: &Matrix,
    shifts: &[usize],
    accuracy: f64,
    budget: &mut Budget<'_>,
) -> Result<Option<Kernel>, GaveUp> {
    let n = shifts.len();
    budget.spend(n.pow(3) / 8)?;
    let sizes: Vec<_> =
        eliminate(&mut z.clone(), n).into_iter().map(|(_, size)| size.max(accuracy)).collect();
    let gap = |rank: usize| sizes.get(rank).unwrap_or(&accuracy) / sizes[rank - 1];
    // An eigenvalue of Z times that of X is about the accuracy, so the greater of the two is above its root.
    let is_clear = |&rank: &usize| sizes[rank - 1] > accuracy.sqrt() / 10.0 && gap(rank) < LEAST_GAP;
    let mut ranks: Vec<_> = (1..=sizes.len()).filter(is_clear).collect();
    ranks.order_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    let mut part = None;
    for rank in ranks {
        let mut reduced = z.clone();
        let pivots: Vec<_> = eliminate(&mut reduced, rank).into_iter().map(|(pivot, _)| pivot).collect();
        let unscaled = |p: usize, j: usize| reduced[(p, j)] * (shifts[p] as f64 - shifts[j] as f64).exp2();
        let rows: Vec<_> = pivots.iter().map(|&p| (p, (0..n).map(|j| unscaled(p, j)).collect())).collect();
        for exponent in ERROR_EXPONENTS {
            let (vectors, work) = integer_kernel(&rows, n, gap(rank).powf(exponent));
            budget.spend(work)?;
            let is_whole = vectors.len() + rank == n;
            if is_whole {
                return Ok(Some(Kernel { vectors, is_whole }));
            }
            part.get_or_insert(Kernel { vectors, is_whole });
        }
    }
    Ok(part)
}

/// At most `steps` steps of Gauss and Jordan, each on the greatest diagonal entry that is left. Returns the pivots, with
/// their sizes.
fn eliminate(z: &mut Matrix, steps: usize) -> Vec<(usize, f64)> {
    let n = z.order();
    let mut pivots: Vec<(usize, f64)> = vec![];
    while pivots.len() < steps {
        let left = (0..n).filter(|&i| z[(i, i)] > 0.0 && pivots.iter().all(|&(pivot, _)| pivot != i));
        let Some(p) = left.max_by(|&a, &b| z[(a, a)].total_cmp(&z[(b, b)])) else { break };
        let size = z[(p, p)];
        (0..n).for_each(|j| z[(p, j)] /= size);
        for i in (0..n).filter(|&i| i != p) {
            let factor = z[(i, p)];
            (0..n).for_each(|j| z[(i, j)] -= factor * z[(p, j)]);
        }
        pivots.push((p, size));
    }
    pivots
}
