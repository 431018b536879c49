//! Where a linear subspace `A(X) = 0` meets the cone of semidefinite block matrices.
//!
//! ```text
//! minimise u   where   A(Y) = (u - 1) A(I),   trace Y = trace I,   Y and u are semidefinite
//! ```
//!
//! This program and its dual are strictly feasible whatever the subspace, and `X = Y + (1 - u) I` lies in that. So the
//! least `u` is below 1, at 1 or above 1 as the subspace meets the interior of the cone, its boundary or its apex alone.
//! The steps are those of Helmberg, Rendl, Vanderbei and Wolkowicz (1996), with Mehrotra's corrector.

use super::{Matrix, Triangle, dot};

/// The most steps of one search.
const MAX_STEPS: usize = 60;
/// The duality gap at which rounding errors take over.
const LEAST_GAP: f64 = 1e-12;
/// A `u` that is this far from 1 is on its side of it.
const MARGIN: f64 = 1e-8;
/// Each step aims to keep at least this share of the gap. Near the central path, the kernels are the most accurate.
const LEAST_CENTRING: f64 = 0.05;
/// A step goes at most this share of the way to the boundary.
const TO_THE_BOUNDARY: f64 = 0.95;
/// The products of floats that take one unit of work.
const PRODUCTS_PER_UNIT: usize = 10;

/// The term `value * X[i, j]` of an equation, with `i >= j`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub block: usize,
    pub i: usize,
    pub j: usize,
    pub value: f64,
}

/// A guess at where the subspace meets the cone.
pub(crate) enum Meeting {
    /// At this positive definite matrix.
    Interior(Vec<Matrix>),
    /// In singular matrices alone, one of which is `near` this. The semidefinite `normal` has trace 1 and is orthogonal to
    /// the subspace. The eigenvalues of the product of the two are about `accuracy`.
    Boundary {
        near: Vec<Matrix>,
        normal: Vec<Matrix>,
        accuracy: f64,
    },
    Origin,
}

pub(crate) struct InteriorPoint {
    /// By block: the equations that have entries there, in increasing order. The last block is `u`.
    equations: Vec<Vec<(usize, Vec<Entry>)>>,
    right_sides: Vec<f64>,
    primal: Vec<Matrix>,
    /// The slack `Z` of the dual.
    dual: Vec<Matrix>,
    /// The value of the dual, which bounds `u` from below.
    bound: f64,
    steps: usize,
}

/// A step of the primal and of the dual.
struct Direction {
    primal: Vec<Matrix>,
    dual: Vec<Matrix>,
    bound: f64,
}

impl InteriorPoint {
    /// For blocks of these positive orders. The equations are independent, and the entries of a block are adjacent in each.
    pub fn new(orders: &[usize], mut rows: Vec<Vec<Entry>>) -> Self {
        let total = orders.iter().sum::<usize>() as f64;
        let mut right_sides = vec![];
        for row in &mut rows {
            let at_identity: f64 = row.iter().filter(|e| e.i == e.j).map(|e| e.value).sum();
            row.push(Entry { block: orders.len(), i: 0, j: 0, value: -at_identity });
            right_sides.push(-at_identity);
        }
        let diagonal = |(block, &order)| (0..order).map(move |i| Entry { block, i, j: i, value: 1.0 });
        rows.push(orders.iter().enumerate().flat_map(diagonal).collect());
        right_sides.push(total);

        let mut equations = vec![vec![]; orders.len() + 1];
        for (index, row) in rows.iter().enumerate() {
            for entries in row.chunk_by(|a, b| a.block == b.block) {
                equations[entries[0].block].push((index, entries.to_vec()));
            }
        }
        let identity = || orders.iter().map(|&order| Matrix::scalar(order, 1.0));
        let [primal, dual] = [2.0, 1.0].map(|last| identity().chain([Matrix::scalar(1, last)]).collect());
        Self { equations, right_sides, primal, dual, bound: -total, steps: 0 }
    }

    pub fn work_per_step(&self) -> usize {
        /// The products that the allocations for one matrix are worth.
        const OVERHEAD: usize = 150;

        let mut products = self.right_sides.len().pow(3) / 6;
        for (equations, y) in self.equations.iter().zip(&self.primal) {
            let n = y.order();
            products += 10 * n.pow(3) + 40 * OVERHEAD;
            for (_, entries) in equations {
                products += (4 + n.min(2 * entries.len()) / 3) * n * n + OVERHEAD;
                products += (entries.len() + 2) * equations.len();
            }
        }
        products / PRODUCTS_PER_UNIT
    }

    /// Takes one step, and returns the answer once there is one.
    pub fn step(&mut self) -> Option<Meeting> {
        self.steps += 1;
        let has_moved = self.advance().is_some();
        let gap = inner(&self.primal, &self.dual);
        let is_over = !has_moved || gap < LEAST_GAP || self.steps >= MAX_STEPS;
        let blocks = self.primal.len() - 1;
        let depth = 1.0 - self.primal[blocks][(0, 0)];
        // This is zero for as long as rounding errors let `Y` satisfy the equations.
        let drift = (1.0 - depth - self.bound - gap).abs();
        if self.bound > 1.0 + MARGIN {
            Some(Meeting::Origin)
        } else if depth > MARGIN + 4.0 * drift && (is_over || depth > gap) {
            let deepened = |y: &Matrix| Matrix::scalar(y.order(), depth).plus(1.0, y);
            Some(Meeting::Interior(self.primal[..blocks].iter().map(deepened).collect()))
        } else if is_over {
            let [near, normal] = [&self.primal, &self.dual].map(|all| all[..blocks].to_vec());
            let accuracy = (gap.max(1.0 - self.bound) / self.order()).max(f64::EPSILON);
            Some(Meeting::Boundary { near, normal, accuracy })
        } else {
            None
        }
    }

    fn order(&self) -> f64 {
        self.primal.iter().map(Matrix::order).sum::<usize>() as f64
    }

    /// `None` if rounding errors leave no step to take.
    fn advance(&mut self) -> Option<()> {
        let inverses: Vec<_> = self.dual.iter().map(Matrix::inverse).collect::<Option<_>>()?;
        let factor = self.factorise(&inverses)?;
        let gap = inner(&self.primal, &self.dual);

        let mut targets: Vec<_> = inverses.iter().map(|z| Matrix::scalar(z.order(), 0.0)).collect();
        let predictor = self.direction(&targets, &inverses, &factor);
        let reach =
            |point: &[Matrix], step: &[Matrix]| moved(point, longest_step(point, step).unwrap_or(0.0), step);
        let predicted = inner(&reach(&self.primal, &predictor.primal), &reach(&self.dual, &predictor.dual));
        let centring = (predicted / gap).powi(2).clamp(LEAST_CENTRING, 1.0);

        // The target of Y is (centring mu I - dY dZ) Z^-1, with the predictor's dY and dZ.
        for (block, target) in targets.iter_mut().enumerate() {
            let second_order = predictor.primal[block].times(&predictor.dual[block]);
            let centre = Matrix::scalar(target.order(), centring * gap / self.order());
            *target = centre.plus(-1.0, &second_order).times(&inverses[block]);
        }
        let step = self.direction(&targets, &inverses, &factor);
        let primal_length = longest_step(&self.primal, &step.primal)?;
        let dual_length = longest_step(&self.dual, &step.dual)?;
        self.primal = moved(&self.primal, primal_length, &step.primal);
        self.dual = moved(&self.dual, dual_length, &step.dual);
        self.bound += dual_length * step.bound;
        Some(())
    }

    /// The Cholesky factor of the Schur complement, `M[k, l] = trace(A_k Y A_l Z^-1)`.
    fn factorise(&self, inverses: &[Matrix]) -> Option<Triangle<f64>> {
        /// The shares by which the diagonal is raised, in turn, until the matrix is definite in floats.
        const RAISES: [f64; 4] = [0.0, 1e-14, 1e-12, 1e-9];

        let count = self.right_sides.len();
        let mut schur = Triangle::new(count, 0.0);
        for ((equations, y), inverse) in self.equations.iter().zip(&self.primal).zip(inverses) {
            for (place, (k, entries)) in equations.iter().enumerate() {
                let mut a = Matrix::scalar(y.order(), 0.0);
                add(&mut a, 1.0, entries);
                let product = a.times(inverse).transposed().times(y);
                equations[..=place].iter().for_each(|(l, other)| schur[(*k, *l)] += value(other, &product));
            }
        }
        RAISES.into_iter().find_map(|raise| {
            let mut raised = schur.clone();
            (0..count).for_each(|k| raised[(k, k)] *= 1.0 + raise);
            raised.cholesky()
        })
    }

    /// Newton's step: `dY = target - Y - Y dZ Z^-1` and `dZ = -A^T(dy)`, such that `Y + dY` satisfies the equations.
    fn direction(&self, targets: &[Matrix], inverses: &[Matrix], factor: &Triangle<f64>) -> Direction {
        let mut reached = targets.to_vec();
        let mut dual: Vec<_> = inverses.iter().map(|z| Matrix::scalar(z.order(), 0.0)).collect();
        let mut bound = 0.0;
        // The second pass removes the error of the first.
        for _ in 0..2 {
            let mut dy = self.right_sides.clone();
            for (equations, y) in self.equations.iter().zip(&reached) {
                equations.iter().for_each(|(k, entries)| dy[*k] -= value(entries, y));
            }
            factor.solve(&mut dy);
            bound += dot(&dy, &self.right_sides);
            for (block, equations) in self.equations.iter().enumerate() {
                let mut sum = Matrix::scalar(dual[block].order(), 0.0);
                equations.iter().for_each(|(k, entries)| add(&mut sum, dy[*k], entries));
                reached[block] =
                    self.primal[block].times(&sum).times(&inverses[block]).plus(1.0, &reached[block]);
                dual[block] = dual[block].clone().plus(-1.0, &sum);
            }
        }
        let primal = reached.into_iter().zip(&self.primal).map(|(to, y)| to.symmetrised().plus(-1.0, y));
        Direction { primal: primal.collect(), dual, bound }
    }
}

/// `trace(A X)`, for the symmetric `A` of these entries.
fn value(entries: &[Entry], x: &Matrix) -> f64 {
    entries.iter().map(|e| e.value * (x[(e.i, e.j)] + x[(e.j, e.i)])).sum::<f64>() / 2.0
}

/// `sum += factor * A`.
fn add(sum: &mut Matrix, factor: f64, entries: &[Entry]) {
    for &Entry { i, j, value, .. } in entries {
        sum[(i, j)] += factor * value / 2.0;
        sum[(j, i)] += factor * value / 2.0;
    }
}

fn inner(a: &[Matrix], b: &[Matrix]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

fn moved(point: &[Matrix], length: f64, step: &[Matrix]) -> Vec<Matrix> {
    point.iter().zip(step).map(|(x, dx)| x.clone().plus(length, dx)).collect()
}

/// About the longest share of a step that stays well inside the cone, unless that is next to nothing.
fn longest_step(point: &[Matrix], step: &[Matrix]) -> Option<f64> {
    const SHRINK: f64 = 0.85;
    const SHORTEST: f64 = 0.01;

    let mut length = 1.0;
    for (x, dx) in point.iter().zip(step) {
        while x.clone().plus(length / TO_THE_BOUNDARY, dx).cholesky().is_none() {
            length *= SHRINK;
            if length < SHORTEST {
                return None;
            }
        }
    }
    Some(length)
}
