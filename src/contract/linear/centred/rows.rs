//! The expanded constraints as linear rows in their monomials, and the preconditioning of those.
//!
//! The coefficients are thin intervals, whatever the width of the box. So equations that are nearly dependent can be
//! combined until what tells them apart stands alone, and little is lost: `C A` is formed before `A g(x)` is enclosed.

use indexmap::IndexMap;
use num_traits::{One, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expansion::{Expansion, centre_and_radius};
use super::monomials::ONE;
use crate::domain::{Empty, F64, IntervalDomain, Tools, outward};
use crate::linalg::{CompletePivoting, Tie};
use crate::lp::Polytope;
use crate::tape::System;
use crate::work::Meter;

/// The rows are dense, so there are none if they would have more entries.
const MAX_ENTRIES: usize = 1 << 17;
/// A coefficient below this share of its row is moved into the row's range.
const NEGLIGIBLE: f64 = 1e-15;

/// Each solution has `0` in `constant + coefficients . columns`.
#[derive(Clone, Debug)]
pub(super) struct Row<I: IntervalDomain> {
    pub coefficients: Vec<I>,
    pub constant: I,
    /// The width that evaluation in intervals gives the same sum of constraints.
    pub natural_width: I::Bound,
}

impl<I: IntervalDomain> Row<I> {
    /// About the most that the columns add to the constant.
    pub fn variation(&self) -> I::Bound {
        self.coefficients.iter().fold(self.constant.number(0.0), |sum, coefficient| sum + coefficient.mag())
    }

    /// `self += factor * other`.
    fn add_multiple(&mut self, factor: &I, other: &Self) {
        for (sum, coefficient) in self.coefficients.iter_mut().zip(&other.coefficients) {
            if !coefficient.is_zero() {
                *sum = sum.add(&coefficient.scale(factor));
            }
        }
        self.constant = self.constant.add(&other.constant.scale(factor));
        self.natural_width = self.natural_width.clone() + factor.mag() * other.natural_width.clone();
    }

    /// Adds it to a polytope, scaled so that floats can hold it.
    fn add_to(&self, polytope: &mut Polytope) -> Result<(), Empty> {
        let variation = I::point(self.variation());
        if variation.is_zero() && !self.constant.has_zero() {
            return Err(Empty);
        } else if variation.is_zero() || !variation.is_bounded() {
            return Ok(());
        }
        let scale = variation.constant(1.0).div(&variation);
        let mut terms = vec![];
        for (column, coefficient) in self.coefficients.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            let scaled = outward(&coefficient.scale(&scale));
            terms.push((column, if scaled.mag() < NEGLIGIBLE { scaled.symmetric() } else { scaled }));
        }
        polytope.add_row(terms, outward(&self.constant.scale(&scale)).neg())
    }
}

/// The columns are the symbols of the variables, then the monomials that several constraints share, and then one for
/// each constraint, which stands for all its other terms.
#[derive(Clone, Debug)]
pub(super) struct Rows<I: IntervalDomain> {
    columns: Vec<F64>,
    pub equations: Vec<Row<I>>,
    others: Vec<Row<I>>,
}

impl<I: IntervalDomain> Rows<I> {
    /// The rows of those `constraints` that have a polynomial. `None` if they are too many.
    pub fn new(system: &System<I>, constraints: &[usize], expansion: &Expansion<I>) -> Option<Self> {
        let root = |constraint: usize| system.plain().rows[constraint].root;
        let mut polynomials = vec![];
        let mut users = FxHashMap::<usize, usize>::default();
        let mut places: IndexMap<_, _, FxBuildHasher> = (0..system.dimension()).map(|j| (1 + j, j)).collect();
        for &constraint in constraints {
            let Some(polynomial) = &expansion.polynomials[root(constraint)] else { continue };
            polynomials.push((constraint, polynomial));
            for &monomial in polynomial.keys().filter(|&&monomial| monomial != ONE) {
                let count = users.entry(monomial).or_default();
                *count += 1;
                if *count == 2 && !places.contains_key(&monomial) {
                    places.insert(monomial, places.len());
                }
            }
        }
        let width = places.len() + polynomials.len();
        if width * polynomials.len() > MAX_ENTRIES {
            return None;
        }
        let mut columns = Vec::from_iter(places.keys().map(|&m| F64::new(expansion.monomials.least(m), 1.0)));
        columns.resize(width, F64::new(-1.0, 1.0));

        let mut rows = Self { columns, equations: vec![], others: vec![] };
        for (own_column, (constraint, polynomial)) in (places.len()..).zip(polynomials) {
            let mut coefficients = vec![system.zero().clone(); width];
            let mut rest = system.zero().clone();
            for (&monomial, coefficient) in polynomial.iter().filter(|(monomial, _)| **monomial != ONE) {
                match places.get(&monomial) {
                    Some(&column) => coefficients[column] = coefficient.clone(),
                    None => rest = rest.add(&expansion.monomials.values(monomial, coefficient)),
                }
            }
            let (range, natural) =
                (system.constraint(constraint).range(), &expansion.natural.values[root(constraint)]);
            let is_usable =
                polynomial.values().all(I::is_bounded) && !range.is_empty() && !natural.is_empty();
            let Some([centre, radius]) = centre_and_radius(&rest).filter(|_| is_usable) else { continue };
            coefficients[own_column] = radius;
            let constant = polynomial[&ONE].add(&centre).sub(range);
            let list = if range.is_point() { &mut rows.equations } else { &mut rows.others };
            list.push(Row { coefficients, constant, natural_width: natural.width() });
        }
        Some(rows)
    }

    /// The work of one pass over all entries.
    pub fn cost(&self) -> u64 {
        (self.columns.len() * (self.equations.len() + self.others.len())) as u64
    }

    /// Replaces the equations by combinations of them in echelon form. Elimination on the middles only suggests the
    /// multipliers. `None` if it is stopped.
    pub fn precondition(&mut self, meter: &mut Meter) -> Option<()> {
        let (count, width) = (self.equations.len(), self.columns.len());
        let Some(zero) = self.equations.first().map(|row| row.constant.constant(0.0)) else {
            return Some(());
        };
        // Each row is followed by one of the identity, where the multipliers gather.
        let mut middles = vec![];
        for (number, row) in self.equations.iter().enumerate() {
            let variation = row.variation();
            let scale = if variation.is_zero() { I::Bound::one() } else { I::Bound::one() / variation };
            let mut entries = Vec::from_iter(row.coefficients.iter().map(|a| a.mid() * scale.clone()));
            entries.resize(width + count, zero.number(0.0));
            entries[width + number] = scale;
            middles.push((number, entries));
        }
        let mut elimination = CompletePivoting::new(middles, width, Tie::First);
        while elimination.pivot(zero.number(0.0)) {
            if meter.spend_or_stop(elimination.cost()) {
                return None;
            }
        }
        let mut combinations = vec![];
        for entries in elimination.into_rows() {
            let mut sum = Row {
                coefficients: vec![zero.clone(); width],
                constant: zero.clone(),
                natural_width: zero.lo(),
            };
            for (multiplier, row) in entries.into_iter().skip(width).zip(&self.equations) {
                let multiplier = I::point(multiplier);
                if multiplier.is_bounded() && !multiplier.is_zero() {
                    sum.add_multiple(&multiplier, row);
                    meter.spend(width as u64);
                }
            }
            combinations.push(sum);
            if meter.spend_or_stop(0) {
                return None;
            }
        }
        self.equations = combinations;
        Some(())
    }

    /// Makes `polytope` that of these rows.
    pub fn fill(&self, polytope: &mut Polytope) -> Result<(), Empty> {
        polytope.reset(self.columns.iter().copied());
        self.equations.iter().chain(&self.others).try_for_each(|row| row.add_to(polytope))
    }
}
