//! The operator of Hansen and Sengupta (1981): Gauss-Seidel on a preconditioned linearisation.
//!
//! Let `c` be the middle of the box, and `J` hold the slopes or the derivatives of `f` on it. Each root `c + d` has
//! `f(c) + J d = 0` for some matrix in `J`. With `C` near the inverse of the middle of `J`, that is
//!
//! `A d + b = 0`, where `A = C J` is near the identity and `b = C f(c)`.
//!
//! Variables that are not unknowns keep their whole range: their terms of `J d` are added to `f(c)`.
//!
//! `C` is dense. So a sparse `J` is first given to [Gaussian elimination](SparseSystem) as it is.

use num_traits::Zero;

use super::comparison::Comparison;
use super::gauss_seidel::{Solved, solve_row};
use super::pivots::pivots;
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::linalg::{DenseProduct, Inverse, SparseSystem};
use crate::tape::{Jacobian, System};
use crate::work::Meter;

/// The preconditioner is dense: at this size it takes some hundred megabytes.
pub(crate) const MAX_UNKNOWNS: usize = 4000;
/// The least order of a matrix that counts as sparse.
const LEAST_SPARSE: usize = 10;
/// The most entries in the average row of a sparse matrix.
const MAX_SPARSE_ROW: usize = 24;
/// A sparse matrix has at least this many places for each entry.
const LEAST_SPARSITY: usize = 4;
/// Elimination has done its job on a side that keeps at most this share.
const KEPT: f64 = 0.5;
/// Past this order, a sparse matrix is inverted only if it is thin.
const ALWAYS_INVERTED: usize = 128;
/// A matrix is thin if each row's widths are at most this share of its sizes.
const THIN: f64 = 0.02;
/// The orders at which a dense product pays, and takes well under a second, in which it cannot be stopped.
const DENSE: std::ops::RangeInclusive<usize> = 10..=1200;
/// A side of the box that is at most this many times as wide as its rounding error has nothing left to gain.
const NOISE: f64 = 1e3;
/// The same for a residual, against its own error.
const RESIDUAL_NOISE: f64 = 16.0;
/// A dense product does this many multiplications in one unit of work, since it runs in vectors and from the cache.
const DENSE_SPEED: usize = 16;
/// The work for each entry of a dense product besides: converting to and from midpoint and radius.
const DENSE_OVERHEAD: usize = 4;
/// A sparse product is the quicker one up to this many entries in a row, plus `n / DENSE_SPEED`.
const SPARSE_ROW: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Matrix {
    /// Narrower, and proves nothing about uniqueness.
    Slopes,
    Derivatives,
}

/// The result of one step on a box. It holds for each value of the variables that are not unknowns.
#[derive(Debug)]
pub(crate) struct Step<'a, I> {
    /// For each unknown, an interval that holds its value in every root in the box.
    /// The list may end early after one that is empty.
    pub images: &'a [(usize, I)],
    pub gaps: &'a [(usize, I)],
    /// Every matrix in the enclosure is regular. With derivatives, the box then holds at most one root.
    pub is_regular: bool,
    /// The images lie in the interior of the box. With derivatives, it then holds exactly one root
    /// (Neumaier 1990, theorem 5.1.8).
    pub is_interior: bool,
    /// Rounding or interval constants make up much of the images, so that splitting the box would not help.
    pub is_noise: bool,
}

/// What a sweep over the rows found, as in [`Step`].
struct Sweep {
    is_refuted: bool,
    is_interior: bool,
    is_noise: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct HansenSengupta<I: IntervalDomain> {
    jacobian: Jacobian<I>,
    candidates: Vec<usize>,
    /// The square part: rows of the Jacobian, and variables.
    rows: Vec<usize>,
    unknowns: Vec<usize>,
    /// For each variable, its place among the unknowns.
    places: Vec<Option<usize>>,
    inverse: Inverse<I>,
    /// The inverse times the Jacobian, if that is dense enough to be multiplied at once.
    product: Option<DenseProduct>,
    comparison: Comparison,
    centre: Vec<I>,
    /// The ranges of `d`: the box minus its centre.
    offsets: Vec<I>,
    /// `f(c)`, with the terms of the variables that are not unknowns.
    residuals: Vec<I>,
    /// One row of `A`.
    row: Vec<I>,
    /// `b`, as far as the sweep has come.
    sides: Vec<I>,
    images: Vec<(usize, I)>,
    gaps: Vec<(usize, I)>,
}

impl<I: IntervalDomain> HansenSengupta<I> {
    pub fn new(system: &System<I>) -> Self {
        let mut operator = Self {
            jacobian: Jacobian::new(system, system.equations().to_vec()),
            candidates: system.unknowns(),
            rows: (0..system.equations().len()).collect(),
            unknowns: vec![],
            places: vec![None; system.dimension()],
            inverse: Inverse::new(),
            product: None,
            comparison: Comparison::default(),
            centre: vec![],
            offsets: vec![],
            residuals: vec![],
            row: vec![],
            sides: vec![],
            images: vec![],
            gaps: vec![],
        };
        operator.set_unknowns(system.unknowns());
        operator
    }

    pub fn unknowns(&self) -> &[usize] {
        &self.unknowns
    }

    /// Solves all equations for these variables, in increasing order. Returns whether there is one for each.
    pub fn take_unknowns(&mut self, unknowns: &[usize]) -> bool {
        let is_square = unknowns.len() == self.jacobian.constraints().len() && !unknowns.is_empty();
        if is_square {
            self.rows = (0..unknowns.len()).collect();
            self.set_unknowns(unknowns.to_vec());
        }
        is_square
    }

    /// From now on, picks the unknowns among these variables, which are in increasing order.
    pub fn choose_among(&mut self, candidates: Vec<usize>) {
        self.set_unknowns(vec![]);
        self.candidates = candidates;
    }

    /// Solves these equations, by their positions, for as many unknowns. The other variables are parameters.
    pub fn take_subsystem(&mut self, rows: Vec<usize>, unknowns: Vec<usize>) {
        self.rows = rows;
        self.set_unknowns(unknowns);
    }

    fn set_unknowns(&mut self, unknowns: Vec<usize>) {
        self.places.fill(None);
        unknowns.iter().enumerate().for_each(|(place, &variable)| self.places[variable] = Some(place));
        self.unknowns = unknowns;
    }

    /// Picks a square part that is well conditioned on `x`. Returns whether there is one.
    pub fn choose_unknowns(&mut self, x: &[I], meter: &mut Meter) -> bool {
        let rows = self.jacobian.constraints().len();
        let columns = self.candidates.len();
        if rows == 0 || (rows != columns && rows * columns > MAX_UNKNOWNS.pow(2)) {
            return false;
        } else if rows == columns {
            return self.unknowns == self.candidates || self.take_unknowns(&self.candidates.clone());
        }
        self.set_centre(x);
        self.jacobian.evaluate(&self.centre);
        self.jacobian.differentiate();
        meter.spend(self.jacobian.cost());
        let Some(square) = pivots(&self.jacobian, &self.candidates, meter) else { return false };
        self.rows = square.rows;
        self.set_unknowns(square.columns);
        true
    }

    fn set_centre(&mut self, x: &[I]) {
        self.centre.clear();
        self.centre.extend(x.iter().map(|x| I::point(x.mid())));
    }

    /// Computes `J`, `f(c)` and the ranges of `d` for the square part. `None` unless the mean value theorem holds on `x`.
    fn linearize(&mut self, x: &[I], matrix: Matrix, cx: &mut Context<I>) -> Option<()> {
        if !self.unknowns.iter().all(|&variable| x[variable].is_bounded()) {
            return None;
        }
        cx.spend(2 * self.jacobian.cost());
        self.set_centre(x);
        self.jacobian.evaluate(x);
        self.jacobian.evaluate_centre(&self.centre);
        match matrix {
            Matrix::Slopes => self.jacobian.take_slopes(),
            Matrix::Derivatives => self.jacobian.differentiate(),
        }
        if !self.rows.iter().all(|&row| self.jacobian.is_valid(row)) {
            return None;
        }

        let offset = |variable: usize| x[variable].sub(&self.centre[variable]);
        self.offsets.clear();
        self.offsets.extend(self.unknowns.iter().map(|&variable| offset(variable)));
        self.residuals.clear();
        self.residuals.extend(self.rows.iter().map(|&row| {
            let parameters =
                self.jacobian.row(row).iter().filter(|(variable, _)| self.places[*variable].is_none());
            parameters.fold(self.jacobian.value_at_centre(row).clone(), |sum, (variable, entry)| {
                sum.add(&entry.mul(&offset(*variable)))
            })
        }));
        Some(())
    }

    /// Computes `C` at the precision of `like`, and all of `A` if it is dense. `None` if `J` seems singular.
    fn invert(&mut self, like: &I, cx: &mut Context<I>) -> Option<()> {
        let jacobian = &self.jacobian;
        let places = &self.places;
        let entries = self.rows.iter().enumerate().flat_map(|(i, &row)| {
            jacobian.row(row).iter().filter_map(move |(variable, entry)| Some((i, places[*variable]?, entry)))
        });
        let n = self.rows.len();
        self.inverse.compute(n, entries.clone(), like, cx)?;
        let is_dense = DENSE.contains(&n)
            && I::bits(like.precision()) == f64::MANTISSA_DIGITS
            && entries.clone().count() > n * (SPARSE_ROW + n / DENSE_SPEED);
        self.product = is_dense.then(|| DenseProduct::new(n, &self.inverse.entries, entries));
        if is_dense {
            cx.spend((n * n * (DENSE_OVERHEAD + n / DENSE_SPEED)) as u64);
        }
        Some(())
    }

    /// Sets `self.row` to row `i` of `A = C J`, and appends `b_i` to `self.sides`. Returns the work.
    fn precondition(&mut self, i: usize, zero: &I) -> u64 {
        self.row.clear();
        let n = self.rows.len();
        match &self.product {
            Some(product) => self.row.extend(product.row::<I>(i, zero.precision())),
            None => self.row.resize(n, zero.clone()),
        }
        let mut side = zero.clone();
        let mut work = n;
        for ((factor, &row), residual) in
            self.inverse.entries[i * n..].iter().zip(&self.rows).zip(&self.residuals)
        {
            if factor.is_zero() {
                continue;
            }
            let factor = I::point(factor.clone());
            side = side.add(&residual.scale(&factor));
            let entries = if self.product.is_some() { &[] } else { self.jacobian.row(row) };
            for (variable, entry) in entries {
                if let Some(j) = self.places[*variable] {
                    self.row[j] = self.row[j].add(&entry.scale(&factor));
                }
            }
            work += 1 + entries.len();
        }
        self.sides.push(side);
        work as u64
    }

    /// One step on the box `x`, or `None` where the operator does not apply.
    pub fn step(&mut self, x: &[I], matrix: Matrix, cx: &mut Context<I>) -> Option<Step<'_, I>> {
        self.linearize(x, matrix, cx)?;
        let n = self.rows.len();
        let is_sparse = self.is_sparse();
        // The inverse of a large sparse `J` takes as long as hundreds of nodes, and gains little while `J` is wide.
        let may_invert = n <= MAX_UNKNOWNS && (n <= ALWAYS_INVERTED || !is_sparse || self.is_thin());
        if (is_sparse || n > MAX_UNKNOWNS)
            && let Some(Sweep { is_interior, is_noise, .. }) = self.eliminate(x, may_invert, cx)
        {
            return Some(Step { images: &self.images, gaps: &[], is_regular: true, is_interior, is_noise });
        } else if !may_invert {
            return None;
        }
        self.invert(&x[0], cx)?;
        let Sweep { is_refuted, mut is_interior, is_noise } = self.sweep(x, cx)?;
        if is_refuted {
            return Some(Step {
                images: &self.images,
                gaps: &[],
                is_regular: false,
                is_interior: false,
                is_noise,
            });
        }
        let is_h_matrix = self.comparison.is_h_matrix();
        if is_h_matrix {
            // Gauss-Seidel closes in slowly on the limit that this bound reaches at once. It holds the solutions of
            // all the linear systems, so it too proves a root if it lies inside.
            let bounds = || {
                let offsets = self.comparison.bounds(&self.sides).zip(&self.unknowns);
                offsets.map(|(offset, &variable)| self.centre[variable].add(&offset))
            };
            is_interior = is_interior
                || bounds().zip(&self.unknowns).all(|(bound, &variable)| bound.is_interior(&x[variable]));
            // Where inflation goes on, the bound is left out, since that feeds on the shape of the plain images.
            if is_interior || matrix == Matrix::Slopes {
                for ((_, image), bound) in self.images.iter_mut().zip(bounds()) {
                    *image = image.intersect(&bound);
                }
            }
        }
        let is_regular = is_h_matrix || is_interior;
        Some(Step { images: &self.images, gaps: &self.gaps, is_regular, is_interior, is_noise })
    }

    fn is_sparse(&self) -> bool {
        let n = self.rows.len();
        let entries: usize = self.rows.iter().map(|&row| self.jacobian.row(row).len()).sum();
        n >= LEAST_SPARSE && entries <= n * MAX_SPARSE_ROW.min(n / LEAST_SPARSITY)
    }

    /// Whether each `f(c)` is as small as its own rounding, and that of `c`, let it be.
    fn is_centred_on_a_root(&self) -> bool {
        self.rows.iter().zip(&self.residuals).all(|(&row, residual)| {
            let ulp = |variable: usize| I::point(self.centre[variable].ulp()).magnitude();
            let of_centre: f64 =
                self.jacobian.row(row).iter().map(|(v, entry)| entry.magnitude() * ulp(*v)).sum();
            residual.magnitude() <= RESIDUAL_NOISE * (residual.size() + of_centre)
        })
    }

    fn is_thin(&self) -> bool {
        self.rows.iter().all(|&row| {
            let entries = self.jacobian.row(row).iter().map(|(_, entry)| entry);
            entries.clone().map(Tools::size).sum::<f64>() <= THIN * entries.map(Tools::magnitude).sum::<f64>()
        })
    }

    /// Sets the images to `c + d`, for `J d + f(c) = 0`. `None` unless `J` is proven regular, and the
    /// preconditioner is out of reach or has little to add.
    fn eliminate(&mut self, x: &[I], may_invert: bool, cx: &mut Context<I>) -> Option<Sweep> {
        let n = self.rows.len();
        let of_unknown = |(variable, entry): &(usize, I)| Some((self.places[*variable]?, entry.clone()));
        let rows =
            self.rows.iter().map(|&row| self.jacobian.row(row).iter().filter_map(of_unknown).collect());
        let d = SparseSystem::new(rows.zip(self.residuals.iter().cloned())).solve(cx)?;

        self.images.clear();
        let mut sweep = Sweep { is_refuted: false, is_interior: true, is_noise: true };
        let mut kept = 0.0;
        for (&variable, d) in self.unknowns.iter().zip(d) {
            let side = &x[variable];
            let image = self.centre[variable].add(&d);
            sweep.is_refuted |= !image.meets(side);
            sweep.is_interior &= image.is_interior(side);
            sweep.is_noise &= !cx.exceeds_tolerance(variable, side);
            kept += image.intersect(side).share_of(side) / n as f64;
            self.images.push((variable, image));
        }
        let is_enough = sweep.is_refuted || sweep.is_interior || sweep.is_noise || kept <= KEPT;
        // Rounding may keep a badly conditioned root wider than the tolerance.
        sweep.is_noise |= self.is_centred_on_a_root();
        (is_enough || !may_invert).then_some(sweep)
    }

    /// Solves each row for its unknown, whose narrowed range then serves in the later rows. `None` if it is stopped.
    fn sweep(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Sweep> {
        let zero = x[0].constant(0.0);
        self.comparison.reset(&self.offsets);
        self.images.clear();
        self.gaps.clear();
        self.sides.clear();
        let mut sweep = Sweep { is_refuted: false, is_interior: true, is_noise: true };
        for i in 0..self.rows.len() {
            if cx.spend_or_stop(self.precondition(i, &zero)) {
                return None;
            }
            self.comparison.set_row(i, &self.row);
            let Solved { hull, pieces } = solve_row(i, &self.row, &self.sides[i], &self.offsets);

            let variable = self.unknowns[i];
            let centre = &self.centre[variable];
            let image = centre.add(&hull);
            sweep.is_interior &= !self.row[i].has_zero() && image.is_interior(&x[variable]);
            let error = self.sides[i].width() + centre.ulp();
            sweep.is_noise &= x[variable].width() <= error * zero.number(NOISE)
                || !cx.exceeds_tolerance(variable, &x[variable]);
            self.images.push((variable, image));
            if let Some([left, right]) = pieces {
                self.gaps.push((variable, I::new(centre.add(&left).hi(), centre.add(&right).lo())));
            }

            if hull.is_empty() {
                sweep.is_refuted = true;
                break;
            } else if hull.meets(&self.offsets[i]) {
                self.offsets[i] = hull.intersect(&self.offsets[i]);
            }
        }
        Some(sweep)
    }
}
