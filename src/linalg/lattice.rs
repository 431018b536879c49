//! Integer relations among floats, by the reduction of Lenstra, Lenstra and Lovász (1982).

/// Lovász's constant.
const DELTA: f64 = 0.9;
/// Relations are believed if what is left of the lattice is longer than they are by at least this factor.
const LEAST_JUMP: f64 = 16.0;
/// The most passes of the main loop, for each pair of vectors.
const PASSES_PER_PAIR: usize = 40;

/// A vector of the lattice.
struct Vector {
    /// In an orthonormal frame in which the basis is triangular.
    coordinates: Vec<f64>,
    integers: Vec<f64>,
}

/// Short integer vectors that span the rational part of the kernel of a matrix with `n` columns, and the work that they
/// took. Each row comes with a column where it is 1 and the others are 0, and its other entries err by about `error`.
pub(crate) fn integer_kernel(rows: &[(usize, Vec<f64>)], n: usize, error: f64) -> (Vec<Vec<f64>>, usize) {
    let rank = rows.len();
    let pivots = rows.iter().map(|(pivot, _)| *pivot);
    let columns = pivots.clone().chain((0..n).filter(|&j| pivots.clone().all(|pivot| pivot != j)));
    let vector = |(place, column): (usize, usize)| {
        let (mut coordinates, mut integers) = (vec![0.0; n], vec![0.0; n]);
        coordinates[place] = 1.0;
        coordinates.iter_mut().zip(rows).for_each(|(x, (_, row))| *x = row[column] / error);
        integers[column] = 1.0;
        Vector { coordinates, integers }
    };
    let mut basis: Vec<_> = columns.enumerate().map(vector).collect();
    let passes = reduce(&mut basis);

    let heights: Vec<_> = basis.iter().enumerate().map(|(k, v)| v.coordinates[k].abs()).collect();
    let is_jump = |&count: &usize| {
        let longest = heights[..count].iter().copied().fold(1.0, f64::max);
        heights[count..].iter().all(|&height| height >= LEAST_JUMP * longest)
    };
    basis.truncate((1..=n - rank).rev().find(is_jump).unwrap_or(0));
    (basis.into_iter().map(|vector| vector.integers).collect(), passes * (2 + n))
}

/// Returns the passes that it took.
fn reduce(basis: &mut [Vector]) -> usize {
    let n = basis.len();
    let (mut k, mut passes) = (1, 0);
    while k < n && passes < PASSES_PER_PAIR * n * n {
        passes += 1;
        let (earlier, later) = basis.split_at_mut(k);
        let Vector { coordinates, integers } = &mut later[0];
        for (j, other) in earlier.iter().enumerate().rev() {
            let times = (coordinates[j] / other.coordinates[j]).round();
            if times != 0.0 {
                coordinates.iter_mut().zip(&other.coordinates).for_each(|(x, y)| *x -= times * y);
                integers.iter_mut().zip(&other.integers).for_each(|(x, y)| *x -= times * y);
            }
        }
        let (a, b) = (coordinates[k - 1], coordinates[k]);
        if a * a + b * b >= DELTA * earlier[k - 1].coordinates[k - 1].powi(2) {
            k += 1;
            continue;
        }
        // After the swap, a rotation makes the basis triangular again.
        basis.swap(k - 1, k);
        let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
        for Vector { coordinates: x, .. } in &mut basis[k - 1..] {
            (x[k - 1], x[k]) = (cos * x[k - 1] + sin * x[k], cos * x[k] - sin * x[k - 1]);
        }
        basis[k - 1].coordinates[k] = 0.0;
        k = (k - 1).max(1);
    }
    passes
}
