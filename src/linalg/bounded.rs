//! Linear least squares with bounds, from the normal equations, by an active-set method (Stark and Parker 1995).

use super::Triangle;
use crate::domain::{F64, IntervalDomain};

/// The shares of the diagonal that are added to it in turn, until dependent columns no longer break the factorisation.
const RIDGES: [f64; 3] = [1e-14, 1e-10, 1e-6];

impl Triangle<f64> {
    /// The entry `(i, j)` of the symmetric matrix.
    pub fn at(&self, i: usize, j: usize) -> f64 {
        self[(i.max(j), i.min(j))]
    }

    /// For a Gram matrix: about Cholesky's factor of its part on these rows and columns.
    pub fn regularised_factor(&self, part: &[usize]) -> Option<Self> {
        RIDGES.into_iter().find_map(|ridge| {
            let mut own = Self::new(part.len(), 0.0);
            for (i, &row) in part.iter().enumerate() {
                (0..i).for_each(|j| own[(i, j)] = self.at(row, part[j]));
                own[(i, i)] = self[(row, row)] * (1.0 + ridge) + f64::MIN_POSITIVE;
            }
            own.cholesky()
        })
    }

    /// For the Gram matrix of `[A b]`: about the `z` within `bounds` that minimises `|A z + b|`. The bounds hold zero.
    pub fn least_squares_within(&self, bounds: &[F64]) -> Vec<f64> {
        let n = bounds.len();
        let can_move = |&k: &usize| bounds[k].lo() < bounds[k].hi() && self[(k, k)] > 0.0;
        let slope = |z: &[f64], k: usize| self[(n, k)] + (0..n).map(|j| self.at(k, j) * z[j]).sum::<f64>();
        let mut z = vec![0.0; n];
        let mut free: Vec<_> = (0..n).filter(can_move).collect();
        for _ in 0..3 * n + 1 {
            let Some(factor) = self.regularised_factor(&free) else { break };
            let mut step: Vec<_> = free.iter().map(|&k| -slope(&z, k)).collect();
            factor.solve(&mut step);
            if !step.iter().all(|step| step.is_finite()) {
                break;
            }
            // Go as far as the first bound, and hold that variable there.
            let end = |i: usize| if step[i] < 0.0 { bounds[free[i]].lo() } else { bounds[free[i]].hi() };
            let reaches =
                (0..free.len()).filter(|&i| step[i] != 0.0).map(|i| (i, (end(i) - z[free[i]]) / step[i]));
            let blocking = reaches.filter(|reach| reach.1 < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
            for (&k, step) in free.iter().zip(&step) {
                z[k] = (z[k] + blocking.map_or(1.0, |reach| reach.1) * step)
                    .clamp(bounds[k].lo(), bounds[k].hi());
            }
            if let Some((i, _)) = blocking {
                z[free[i]] = end(i);
                free.remove(i);
                continue;
            }
            // Release the variable that gains most by leaving its bound.
            let gain = |k: usize| {
                let inward = if z[k] == bounds[k].lo() { -slope(&z, k) } else { slope(&z, k) };
                (k, inward / self[(k, k)].sqrt())
            };
            let held = (0..n).filter(|k| can_move(k) && !free.contains(k));
            let best = held.map(gain).filter(|gain| gain.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((k, _)) = best else { break };
            free.push(k);
        }
        z
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(x + y - 3)^2 + (y - 4)^2` has its minimum at `(-1, 4)`, and on `x >= 0` at `(0, 3.5)`.
    #[test]
    fn a_bound_is_held_only_where_it_binds() {
        let vectors = [[1.0, 0.0], [1.0, 1.0], [-3.0, -4.0]];
        let mut gram = Triangle::new(3, 0.0);
        for (i, j, _) in gram.clone().entries() {
            gram[(i, j)] = crate::linalg::dot(&vectors[i], &vectors[j]);
        }
        for (least, expected) in [(-9.0, [-1.0, 4.0]), (0.0, [0.0, 3.5])] {
            let z = gram.least_squares_within(&[F64::new(least, 9.0), F64::new(0.0, f64::INFINITY)]);
            assert!((z[0] - expected[0]).abs() + (z[1] - expected[1]).abs() < 1e-9, "{z:?}");
        }
    }
}
