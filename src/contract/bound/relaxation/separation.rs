//! Which cuts the polytope gains.

use std::sync::Arc;

use super::cuts::{self, Cut, Side};
use super::pool::{Owner, Seed};
use super::taylor::Taylor;
use super::{PROGRESS, Relaxation};
use crate::domain::{Binary, Empty, F64, IntervalDomain};
use crate::lp::End;
use crate::tape::factorable::Term;
use crate::work::Meter;

/// A cut must be violated by this share of the range of its term, or of its size if that is less.
const DEPTH: f64 = 1e-7;
/// The most cuts from the Taylor form on one box.
const TAYLOR_CUTS: usize = 4;

impl Relaxation {
    /// From now on, starts with the tangents at this point.
    pub fn anchor_at(&mut self, x: &[f64]) {
        let form = Arc::clone(&self.form);
        self.point = [x, &[0.0]].concat();
        for term in &form.terms {
            let value = match term {
                Term::Linear(sum) => Some(sum.estimate(&self.point)),
                _ => self.exact_value(term),
            };
            self.point.push(value.unwrap_or(f64::NAN));
        }
        self.anchor.clone_from(&self.point);
    }

    /// The tangents at the best point. For a convex problem they close the gap at once.
    pub(super) fn add_anchors(&mut self) -> Result<(), Empty> {
        let form = Arc::clone(&self.form);
        for (w, term) in form.terms().take(self.anchor.len()) {
            let Term::Curve(curve, a) = term else { continue };
            let Some(profile) =
                self.ranges.profiles[w].filter(|_| self.ranges.columns[*a].contains(&self.anchor[*a]))
            else {
                continue;
            };
            for end in End::BOTH {
                let side = Side { curve, w, a: *a, profile: &profile, end };
                if self.ranges.is_pressed[w][end] && side.is_convex() {
                    let tangent = side.tangent(self.anchor[*a], &mut self.ranges.tracer);
                    tangent.into_iter().try_for_each(|cut| self.add(w, &cut, None))?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn add(&mut self, term: usize, cut: &Cut, seed: Option<Seed>) -> Result<(), Empty> {
        if cut.least.is_finite() && cut.terms.iter().all(|term| term.1.is_finite()) {
            let terms =
                cut.terms.iter().filter(|term| term.1 != 0.0).map(|&(column, c)| (column, F64::point(c)));
            self.program.polytope.add_row(terms, F64::new(cut.least, f64::INFINITY))?;
            self.owners.resize(
                self.program.polytope.rows().len(),
                Some(Owner { term, coefficient: cut.coefficient(term), seed }),
            );
        }
        Ok(())
    }

    /// Adds the cuts that the point violates. Returns whether there were any.
    pub(super) fn separate(&mut self, meter: &mut Meter) -> Result<bool, Empty> {
        let form = Arc::clone(&self.form);
        let rows = self.owners.len();
        for (w, term) in form.terms() {
            let value = self.exact_value(term).unwrap_or(self.point[w]);
            let end = End::upper_if(self.point[w] > value);
            let least = DEPTH * self.ranges.columns[w].width().min(1.0 + value.abs());
            let is_missed = (self.point[w] - value).abs() > least && self.ranges.is_pressed[w][end];
            if is_missed
                && let Some(cut) = self.cut(w, term, end)
                && cut.violation(&self.point) > least * cut.coefficient(w).abs()
            {
                let point = cut.terms.map(|(column, _)| (column, self.point[column]));
                self.add(w, &cut, Some(Seed { term: w, end, point, age: 0, is_binding: false }))?;
            }
        }
        meter.spend(4 * form.terms.len() as u64 + std::mem::take(&mut self.ranges.tracer.work));
        self.program.extend(meter);
        Ok(self.owners.len() > rows && self.program.is_worth_solving())
    }

    /// The value of a nonlinear term at the arguments that the point gives it.
    pub(super) fn exact_value(&mut self, term: &Term) -> Option<f64> {
        let at = |column: usize| F64::point(self.point[column]);
        let value = match *term {
            Term::Linear(_) => return None,
            Term::Binary(Binary::Mul, a, b) => return Some(self.point[a] * self.point[b]),
            Term::Binary(op, a, b) => at(a).combine(op, &at(b)),
            Term::Curve(ref curve, a) => self.ranges.tracer.value(curve, at(a)),
            Term::Call(ref callee, ref arguments) => {
                callee.image(&Vec::from_iter(arguments.iter().map(|&a| at(a))))
            }
        };
        value.is_bounded().then(|| value.mid())
    }

    /// A cut that bounds a term at one end.
    pub(super) fn cut(&mut self, w: usize, term: &Term, end: End) -> Option<Cut> {
        let ranges = &self.ranges.columns;
        match *term {
            Term::Binary(Binary::Mul, a, b) => cuts::mccormick([w, a, b], end, ranges, &self.point),
            // `w = a / b` is the product `a = w b`.
            Term::Binary(Binary::Div, a, b) => cuts::mccormick(
                [a, w, b],
                End::upper_if(self.point[a] > self.point[w] * self.point[b]),
                ranges,
                &self.point,
            ),
            Term::Binary(op, a, b) => cuts::binary(op, [w, a, b], end, ranges, &self.point),
            Term::Curve(ref curve, a) => {
                let profile = self.ranges.reshape(w, curve, ranges[a]);
                Side { curve, w, a, profile: &profile, end }.cut(&self.point, &mut self.ranges.tracer)
            }
            Term::Linear(_) | Term::Call(..) => None,
        }
    }

    /// Solves on with cuts from the objective's Taylor form, for as long as they gain. Returns whether any did.
    pub(super) fn add_taylor_cuts(&mut self, taylor: &mut Taylor, meter: &mut Meter) -> Result<bool, Empty> {
        let t = self.form.objective();
        if !taylor.enter(&self.ranges.columns[..t], meter) {
            return Ok(false);
        }
        for cuts in 0..TAYLOR_CUTS {
            let enough = self.point[t] + PROGRESS * (self.program.polytope.columns()[t].hi() - self.point[t]);
            let Some(line) =
                taylor.minorant(&self.point, meter).filter(|line| line.estimate(&self.point) > enough)
            else {
                return Ok(cuts > 0);
            };
            let terms = line.terms.into_iter().chain([(t, F64::point(-1.0))]);
            self.program.polytope.add_row(terms, F64::new(f64::NEG_INFINITY, -line.offset.lo()))?;
            self.owners.resize(self.program.polytope.rows().len(), None);
            self.program.extend(meter);
            self.push(t, End::Lower, meter)?;
        }
        Ok(true)
    }
}
