//! Bounds for the variables that have none, so that the relaxation can hold them.
//!
//! Two polyhedra are tried. One has the linear rows of the factorable form, and tangents of its convex terms. The other is
//! in the logarithms of the columns' magnitudes, where products are linear: `r^2 h = 1` and `r h <= 9` give `r >= 1/9`.

use std::sync::Arc;

use super::cuts::Side;
use super::ranges::Ranges;
use crate::contract::{Context, Contractor};
use crate::domain::{Binary, Cell, Empty, F64, IntervalDomain, Tools, Unary, outward};
use crate::lp::{End, Polyhedron};
use crate::tape::factorable::{Curve, Factorable, Linear, Smoothness, Term};
use crate::work::Meter;

/// A convex term gets tangents at these distances from the point of its domain that is nearest to zero, on each side.
const TANGENTS: [f64; 2] = [1.0, 256.0];

#[derive(Clone, Debug)]
pub struct FiniteEnds {
    form: Arc<Factorable>,
    ranges: Ranges,
}

impl FiniteEnds {
    pub fn new(form: Arc<Factorable>) -> Self {
        Self { ranges: Ranges::new(&form), form }
    }

    fn has_unbounded_variable(&self) -> bool {
        !self.ranges.columns[..self.form.objective()].iter().all(F64::is_bounded)
    }

    fn by_linear_rows(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let form = Arc::clone(&self.form);
        let one = F64::point(1.0);
        let mut polyhedron = Polyhedron::new(self.ranges.columns.clone());
        for row in &form.rows {
            polyhedron.add_row(row.form.terms.iter().copied(), row.range - row.form.offset);
        }
        for (w, term) in form.terms() {
            match *term {
                Term::Linear(ref sum) => {
                    polyhedron.add_row(sum.terms.iter().copied().chain([(w, -one)]), -sum.offset);
                }
                Term::Curve(ref curve, a) => self.add_tangents(curve, w, a, &mut polyhedron),
                Term::Binary(op @ (Binary::Max | Binary::Min), a, b) => {
                    let excess = F64::new(0.0, f64::INFINITY) * if op == Binary::Max { one } else { -one };
                    [a, b].into_iter().for_each(|a| polyhedron.add_row([(w, one), (a, -one)], excess));
                }
                Term::Binary(..) | Term::Call(..) => {}
            }
        }
        polyhedron.bound_infinite_ends(meter)?;
        self.ranges.columns = polyhedron.columns;
        self.ranges.tighten(&form)
    }

    /// `w - g'(c) a` lies on the convex side of `g(c) - g'(c) c`.
    fn add_tangents(&mut self, curve: &Curve, w: usize, a: usize, polyhedron: &mut Polyhedron) {
        let x = self.ranges.columns[a];
        let Some(profile) = self.ranges.profiles[w].filter(|_| !x.is_bounded()) else { return };
        let is_convex = |&end: &End| Side { curve, w, a, profile: &profile, end }.is_convex();
        for end in End::BOTH.into_iter().filter(is_convex) {
            let places = TANGENTS.into_iter().flat_map(|distance| [x.mid() - distance, x.mid() + distance]);
            for c in places.filter(|c| x.contains(c)).map(F64::point) {
                let jet = self.ranges.tracer.jet(curve, c);
                let excess = F64::new(0.0, f64::INFINITY) * F64::point(end.inward());
                if jet.smoothness == Smoothness::Lipschitz {
                    polyhedron
                        .add_row([(w, F64::point(1.0)), (a, -jet.slope)], jet.value - jet.slope * c + excess);
                }
            }
        }
    }

    fn by_logarithms(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let form = Arc::clone(&self.form);
        let columns = &self.ranges.columns;
        let monomials: Vec<_> = form.terms().filter_map(|(w, term)| Some((w, term.logarithm()?))).collect();
        let is_nonzero = nonzero_columns(columns, &monomials);
        let logarithm =
            |j: usize| if is_nonzero[j] { columns[j].abs().apply(Unary::Ln) } else { F64::point(0.0) };
        let mut polyhedron = Polyhedron::new((0..columns.len()).map(logarithm).collect());
        if polyhedron.columns.iter().any(F64::is_empty) {
            return Err(Empty);
        }
        let one = F64::point(1.0);
        for (w, sum) in monomials.iter().filter(|(w, _)| is_nonzero[*w]) {
            if sum.terms.iter().all(|term| is_nonzero[term.0]) {
                polyhedron.add_row(sum.terms.iter().copied().chain([(*w, -one)]), -sum.offset);
            }
        }
        // A sum of terms that are not negative is at least each of them.
        for (w, term) in form.terms().filter(|(w, _)| is_nonzero[*w]) {
            let Term::Linear(Linear { offset, terms }) = term else { continue };
            if offset.lo() >= 0.0 && terms.iter().all(|&(a, c)| (c * columns[a]).lo() >= 0.0) {
                for &(a, c) in terms.iter().filter(|(a, c)| is_nonzero[*a] && !c.has_zero()) {
                    polyhedron.add_row([(w, one), (a, -one)], c.abs().apply(Unary::Ln).and_above());
                }
            }
        }
        polyhedron.bound_infinite_ends(meter)?;
        for (column, logarithm) in polyhedron.columns.iter().enumerate().filter(|(j, _)| is_nonzero[*j]) {
            let (x, size) = (self.ranges.columns[column], logarithm.apply(Unary::Exp));
            self.ranges.narrow(column, x.intersect(&size).hull(&x.intersect(&-size)))?;
        }
        Ok(())
    }
}

/// The columns that are zero at no solution. A monomial is not zero exactly if none of its factors is.
fn nonzero_columns(columns: &[F64], monomials: &[(usize, Linear)]) -> Vec<bool> {
    let mut is_nonzero: Vec<_> = columns.iter().map(|x| !x.has_zero()).collect();
    for (w, sum) in monomials.iter().rev() {
        for (factor, exponent) in &sum.terms {
            is_nonzero[*factor] |= is_nonzero[*w] && !exponent.has_zero();
        }
    }
    for (w, sum) in monomials {
        is_nonzero[*w] |= sum.terms.iter().all(|term| is_nonzero[term.0]);
    }
    is_nonzero
}

impl<I: IntervalDomain> Contractor<I> for FiniteEnds {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.ranges.enclose(&self.form, cell.variables().iter().map(outward))?;
        if self.has_unbounded_variable() {
            self.by_linear_rows(cx)?;
        }
        if self.has_unbounded_variable() {
            self.by_logarithms(cx)?;
        }
        cx.spend(std::mem::take(&mut self.ranges.tracer.work) + 16 * self.form.columns() as u64);
        cell.narrow_to_floats(&self.ranges.columns[..self.form.variables])
    }

    fn name(&self) -> &'static str {
        "finite ends"
    }
}
