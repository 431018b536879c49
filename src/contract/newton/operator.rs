//! The Hansen-Sengupta operator: Gauss-Seidel on a preconditioned linearisation.

use num_traits::Zero;

use super::comparison::Comparison;
use super::inverse::Inverse;
use super::pivots::pivots;
use super::product::DenseProduct;
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools, Union, UnionDomain, mul_rev};
use crate::tape::{Jacobian, System};

/// The preconditioner is dense: at this size it takes some hundred megabytes.
const MAX_UNKNOWNS: usize = 4000;
/// The orders at which a dense product pays, and takes well under a second, in which it cannot be stopped.
const DENSE: std::ops::RangeInclusive<usize> = 10..=1200;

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
    /// (Neumaier, Interval Methods for Systems of Equations, theorem 5.1.8).
    pub is_interior: bool,
    /// Rounding or interval constants make up much of the images, so that splitting the box would not help.
    pub is_noise: bool,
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
    /// By unknown: the box minus its centre, the right-hand side, and one row of the preconditioned matrix.
    offsets: Vec<I>,
    residuals: Vec<I>,
    row: Vec<I>,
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
        let is_square = unknowns.len() == self.jacobian.constraints().len()
            && (1..=MAX_UNKNOWNS).contains(&unknowns.len());
        if is_square {
            self.rows = (0..unknowns.len()).collect();
            self.set_unknowns(unknowns.to_vec());
        }
        is_square
    }

    fn set_unknowns(&mut self, unknowns: Vec<usize>) {
        self.places.fill(None);
        unknowns.iter().enumerate().for_each(|(place, &variable)| self.places[variable] = Some(place));
        self.unknowns = unknowns;
    }

    /// Picks a square part that is well conditioned on `x`. Returns whether there is one.
    pub fn choose_unknowns(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        let (rows, columns) = (self.jacobian.constraints().len(), self.candidates.len());
        if rows == 0 || rows * columns > MAX_UNKNOWNS.pow(2) {
            return false;
        } else if rows == columns {
            return self.unknowns == self.candidates || self.take_unknowns(&self.candidates.clone());
        }
        self.set_centre(x);
        self.jacobian.evaluate(&self.centre);
        self.jacobian.differentiate();
        cx.spend(self.jacobian.cost());
        let Some((rows, unknowns)) = pivots(&self.jacobian, &self.candidates, cx) else { return false };
        self.rows = rows;
        self.set_unknowns(unknowns);
        true
    }

    fn set_centre(&mut self, x: &[I]) {
        self.centre.clear();
        self.centre.extend(x.iter().map(|x| I::point(x.mid())));
    }

    /// Linearises the square part at the middle of `x`, and inverts the middle of its matrix.
    fn linearize(&mut self, x: &[I], matrix: Matrix, cx: &mut Context<I>) -> Option<()> {
        self.unknowns.iter().all(|&variable| x[variable].is_bounded()).then_some(())?;
        cx.spend(2 * self.jacobian.cost());
        self.set_centre(x);
        self.jacobian.evaluate(x);
        self.jacobian.evaluate_centre(&self.centre);
        match matrix {
            Matrix::Slopes => self.jacobian.take_slopes(),
            Matrix::Derivatives => self.jacobian.differentiate(),
        }
        self.rows.iter().all(|&row| self.jacobian.is_valid(row)).then_some(())?;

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
        let (jacobian, places) = (&self.jacobian, &self.places);
        let entries = self.rows.iter().enumerate().flat_map(|(i, &row)| {
            jacobian.row(row).iter().filter_map(move |(variable, entry)| Some((i, places[*variable]?, entry)))
        });
        let n = self.rows.len();
        self.inverse.compute(n, entries.clone(), &x[0], cx)?;
        let is_dense = DENSE.contains(&n)
            && I::bits(x[0].precision()) == 53
            && entries.clone().count() > n * (6 + n / 16);
        self.product = is_dense.then(|| DenseProduct::new(n, &self.inverse.entries, entries));
        cx.spend(if is_dense { n * n * (4 + n / 16) } else { 0 } as u64);
        Some(())
    }

    /// Multiplies row `i` of the inverse into `self.row`, and returns its product with the residuals.
    fn precondition(&mut self, i: usize, zero: &I) -> (I, usize) {
        self.row.clear();
        let n = self.rows.len();
        match &self.product {
            Some(product) => self.row.extend(product.row::<I>(i, zero.precision())),
            None => self.row.resize(n, zero.clone()),
        }
        let (mut side, mut work) = (zero.clone(), n);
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
        (side, work)
    }

    /// One step on the box `x`, or `None` where the operator does not apply.
    pub fn step(&mut self, x: &[I], matrix: Matrix, cx: &mut Context<I>) -> Option<Step<'_, I>> {
        self.linearize(x, matrix, cx)?;
        let (n, zero) = (self.rows.len(), x[0].constant(0.0));
        self.comparison.reset(&self.offsets);
        self.images.clear();
        self.gaps.clear();
        self.sides.clear();
        let (mut is_interior, mut is_noise) = (true, true);
        for i in 0..n {
            let (side, work) = self.precondition(i, &zero);
            if cx.spend_or_stop(work as u64) {
                return None;
            }
            self.comparison.set_row(i, &self.row);
            let others =
                self.row.iter().zip(&self.offsets).enumerate().filter(|(j, (a, _))| *j != i && !a.is_zero());
            let target = others.fold(side.clone(), |sum, (_, (a, offset))| sum.add(&a.mul(offset))).neg();
            let (variable, diagonal) = (self.unknowns[i], &self.row[i]);
            let centre = &self.centre[variable];
            let offset = if diagonal.has_zero() {
                is_interior = false;
                let mut pieces = Union::<I, typenum::U2>::default();
                mul_rev(&target, diagonal, |piece| pieces.insert(piece.intersect(&self.offsets[i])));
                if let [left, right] = pieces.pieces() {
                    self.gaps.push((variable, I::new(centre.add(left).hi(), centre.add(right).lo())));
                }
                pieces.pieces().iter().fold(zero.empty(), |hull, piece| hull.hull(piece))
            } else {
                target.div(diagonal)
            };
            let image = centre.add(&offset);
            is_interior &= image.is_interior(&x[variable]);
            is_noise &= x[variable].width() <= (side.width() + centre.ulp()) * zero.number(1e3)
                || !cx.tolerance.is_exceeded(variable, &x[variable]);
            self.sides.push(side);
            self.images.push((variable, image));
            if offset.is_empty() {
                return Some(Step {
                    images: &self.images,
                    gaps: &[],
                    is_regular: false,
                    is_interior: false,
                    is_noise,
                });
            }
            if offset.meets(&self.offsets[i]) {
                self.offsets[i] = offset.intersect(&self.offsets[i]);
            }
        }
        let is_regular = self.comparison.is_h_matrix();
        if is_regular {
            // Gauss-Seidel closes in slowly on the limit that this bound reaches at once. It holds the solutions of
            // all the linear systems, so it too proves a root if it lies inside. Where inflation goes on, it is left
            // out, since that feeds on the shape of the plain images.
            let bounds = || {
                self.comparison
                    .bounds(&self.sides)
                    .zip(&self.unknowns)
                    .map(|(bound, &v)| (v, self.centre[v].add(&bound)))
            };
            is_interior = is_interior || bounds().all(|(variable, bound)| bound.is_interior(&x[variable]));
            if is_interior || matrix == Matrix::Slopes {
                self.images
                    .iter_mut()
                    .zip(bounds())
                    .for_each(|((_, image), (_, bound))| *image = image.intersect(&bound));
            }
        }
        Some(Step {
            images: &self.images,
            gaps: &self.gaps,
            is_regular: is_regular || is_interior,
            is_interior,
            is_noise,
        })
    }
}
