//! A quadratic form with integer coefficients as a weighted sum of squares.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::gram::{as_floats, to_grid};
use crate::algebra::budget::words;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;
use crate::linalg::Triangle;

/// Completing the squares makes the numbers longer at each step. Up to this order it is the first choice.
const SMALL_ORDER: usize = 6;
/// Up to this order it is the second choice.
const MODEST_ORDER: usize = 24;

/// Positive weights, each with the linear form whose square it multiplies.
pub(super) type Squares = Vec<(Rational, Vec<(usize, BigInt)>)>;

/// `None` if the matrix is not semidefinite, or if that is not shown. If it is regular, the last square is that of the last
/// unknown alone.
pub(super) fn decompose(
    gram: &Triangle<&BigInt>,
    budget: &mut Budget<'_>,
) -> Result<Option<Squares>, GaveUp> {
    let found = if gram.order() > SMALL_ORDER { with_dominant_rest(gram, budget)? } else { None };
    if found.is_none() && gram.order() <= MODEST_ORDER { complete_squares(gram, budget) } else { Ok(found) }
}

fn rows(gram: &Triangle<&BigInt>) -> Vec<Vec<BigInt>> {
    (0..gram.order()).map(|i| (0..=i).map(|j| gram[(i, j)].clone()).collect()).collect()
}

/// `L D L^T`, by Bareiss's elimination without fractions.
fn complete_squares(gram: &Triangle<&BigInt>, budget: &mut Budget<'_>) -> Result<Option<Squares>, GaveUp> {
    let n = gram.order();
    let mut a = rows(gram);
    let mut squares = vec![];
    let mut previous = BigInt::one();
    for k in 0..n {
        let column: Vec<_> = (k..n).map(|i| (i, a[i][k].clone())).collect();
        let pivot = a[k][k].clone();
        if column.iter().all(|(_, c)| c.is_zero()) {
            continue;
        } else if !pivot.is_positive() {
            return Ok(None);
        }
        budget.multiply(2 * (n - k).pow(2), words(&pivot), words(&pivot))?;
        for (place, (i, left)) in column.iter().enumerate().skip(1) {
            for (j, right) in &column[1..=place] {
                a[*i][*j] = (&a[*i][*j] * &pivot - left * right) / &previous;
            }
        }
        squares.push((Rational::from_parts(BigInt::one(), &pivot * previous), column));
        previous = pivot;
    }
    Ok(Some(squares))
}

/// `L L^T + R`, where `L` is the rounded Cholesky factor of the matrix less a margin. If the diagonal of `R` dominates,
/// then `R` is a sum of squares of `x_i` and of `x_i + x_j` or `x_i - x_j`. All the numbers stay short.
fn with_dominant_rest(gram: &Triangle<&BigInt>, budget: &mut Budget<'_>) -> Result<Option<Squares>, GaveUp> {
    /// The margins that are tried: 2 to minus these powers, relative to the greatest entry.
    const MARGINS: [i32; 8] = [4, 8, 12, 18, 24, 30, 36, 42];

    let n = gram.order();
    let mut rest = rows(gram);
    let size = rest.iter().flatten().map(BigInt::bits).max().unwrap_or(0);
    let floats = as_floats(rest.iter().flatten());
    budget.spend(n.pow(3) / 8)?;
    let factorise = |bits: i32| {
        let mut shifted = Triangle::new(n, 0.0);
        gram.entries().zip(&floats).for_each(|((i, j, _), &x)| shifted[(i, j)] = x);
        (0..n).for_each(|i| shifted[(i, i)] -= 2_f64.powi(-bits));
        Some((shifted.cholesky()?, bits))
    };
    let Some((factor, margin)) = MARGINS.into_iter().find_map(factorise) else { return Ok(None) };

    // Rounding L moves a row of R by at most n^1.5 steps of the grid. The unit of R is 4^-bits.
    let bits = margin + 2 * (n.ilog2() as i32 + 1);
    let l: Vec<Vec<_>> = (0..n).map(|i| (0..=i).map(|k| to_grid(factor[(i, k)], bits)).collect()).collect();
    let weight = |numerator: BigInt| Rational::dyadic(numerator, -2 * i64::from(bits));
    let column = |k: usize| (weight(BigInt::one() << size), (k..n).map(|i| (i, l[i][k].clone())).collect());
    let mut squares: Squares = (0..n).map(column).collect();
    budget.multiply(n.pow(3) / 6 + 4 * n * n, 1, 1)?;
    for (i, j, _) in gram.entries() {
        let product: BigInt = l[i].iter().zip(&l[j]).map(|(a, b)| a * b).sum();
        rest[i][j] = (&rest[i][j] << (2 * bits)) - (product << size);
    }
    for (i, j, _) in gram.entries().filter(|(i, j, _)| i != j) {
        let share = rest[i][j].abs();
        if !share.is_zero() {
            rest[i][i] -= &share;
            rest[j][j] -= &share;
            squares.push((weight(share), vec![(j, BigInt::one()), (i, rest[i][j].signum())]));
        }
    }
    for (i, row) in rest.iter().enumerate() {
        if !row[i].is_positive() {
            return Ok(None);
        }
        squares.push((weight(row[i].clone()), vec![(i, BigInt::one())]));
    }
    Ok(Some(squares))
}
