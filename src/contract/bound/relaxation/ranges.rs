//! An interval for each column of a factorable form: one pass forward, and one back from the rows.

use crate::domain::{Binary, Empty, F64, Hull, IntervalDomain, Tools, reals};
use crate::lp::{End, Ends};
use crate::tape::factorable::{Curve, Factorable, Jet, Least, Linear, Term, Tilted, Tracer};

/// The bisections for the extreme value of a curve: the first time, and later.
const FIRST_BISECTIONS: usize = 400;
const BISECTIONS: usize = 12;

/// What is known of a curve on an interval.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    pub domain: F64,
    pub jet: Jet,
    /// Where each end of its values is reached, if that was searched for.
    pub extremes: Ends<Option<Least>>,
}

#[derive(Clone, Debug)]
pub struct Ranges {
    pub columns: Vec<F64>,
    /// For each column that is a curve: its last one.
    pub profiles: Vec<Option<Profile>>,
    /// For each column: the ends of its range that some row presses against.
    pub is_pressed: Vec<Ends<bool>>,
    pub tracer: Tracer,
}

/// For each column: the ends of its range that a row presses against, in which it occurs itself.
pub fn pressed_by_rows(form: &Factorable) -> Vec<Ends<bool>> {
    let mut is_pressed = vec![Ends { lower: false, upper: false }; form.columns()];
    for row in &form.rows {
        for &(column, c) in &row.form.terms {
            let [from_below, from_above] = [row.range.lo(), row.range.hi()].map(f64::is_finite);
            is_pressed[column].lower |= (from_above && c.hi() > 0.0) || (from_below && c.lo() < 0.0);
            is_pressed[column].upper |= (from_above && c.lo() < 0.0) || (from_below && c.hi() > 0.0);
        }
    }
    is_pressed
}

impl Ranges {
    pub fn new(form: &Factorable) -> Self {
        let mut is_pressed = pressed_by_rows(form);
        form.terms
            .iter()
            .flat_map(Term::arguments)
            .for_each(|a| is_pressed[a] = Ends { lower: true, upper: true });
        Self { columns: vec![], profiles: vec![None; form.columns()], is_pressed, tracer: Tracer::default() }
    }

    /// Encloses each column at the solutions in the box `x`.
    pub fn enclose(&mut self, form: &Factorable, x: impl Iterator<Item = F64>) -> Result<(), Empty> {
        self.columns.clear();
        self.columns.extend(x);
        self.columns.resize(form.columns(), reals());
        self.tighten(form)
    }

    /// Goes on from the present ranges.
    pub fn tighten(&mut self, form: &Factorable) -> Result<(), Empty> {
        for (column, term) in form.terms() {
            let value = match term {
                Term::Linear(sum) => sum.value(&self.columns),
                Term::Curve(curve, a) => self.profile(column, curve, self.columns[*a]).jet.value,
                Term::Binary(op, a, b) => self.columns[*a].combine(*op, &self.columns[*b]),
                Term::Call(callee, arguments) => {
                    callee.image(&Vec::from_iter(arguments.iter().map(|&a| self.columns[a])))
                }
            };
            self.narrow(column, value)?;
        }
        form.rows.iter().try_for_each(|row| self.narrow_sum(&row.form, row.range))?;
        form.terms().rev().try_for_each(|(column, term)| self.narrow_arguments(term, self.columns[column]))
    }

    pub fn narrow(&mut self, column: usize, range: F64) -> Result<(), Empty> {
        self.columns[column] = self.columns[column].intersect(&range);
        if self.columns[column].is_empty() { Err(Empty) } else { Ok(()) }
    }

    /// The profile of a curve on `domain`, with a search for the extreme values that matter.
    pub fn profile(&mut self, column: usize, curve: &Curve, domain: F64) -> Profile {
        let last = self.profiles[column];
        if let Some(same) = last.filter(|last| last.domain == domain) {
            return same;
        }
        let mut jet = self.tracer.jet(curve, domain);
        let mut extremes = Ends { lower: None, upper: None };
        let is_loose = !curve.is_elementary() && domain.is_bounded() && !jet.value.is_empty();
        for end in End::BOTH.into_iter().filter(|&end| is_loose && self.is_pressed[column][end]) {
            let known =
                last.filter(|last| domain.is_subset(&last.domain)).and_then(|last| last.extremes[end]);
            let least =
                known.filter(|known| known.is_sharp && domain.contains(&known.at)).unwrap_or_else(|| {
                    let bisections = if last.is_some() { BISECTIONS } else { FIRST_BISECTIONS };
                    self.tracer.least(Tilted { curve, sign: end.inward(), slope: 0.0 }, domain, bisections)
                });
            jet.value =
                jet.value.intersect(&(F64::new(least.bound, f64::INFINITY) * F64::point(end.inward())));
            extremes[end] = Some(least);
        }
        *self.profiles[column].insert(Profile { domain, jet, extremes })
    }

    /// The last profile of a curve, for a part of its domain. It may have become convex or concave there.
    pub fn reshape(&mut self, column: usize, curve: &Curve, domain: F64) -> Profile {
        let is_settled = |last: &Profile| {
            last.domain == domain || last.jet.curvature.lo() >= 0.0 || last.jet.curvature.hi() <= 0.0
        };
        match self.profiles[column].filter(is_settled) {
            Some(last) => Profile { domain, ..last },
            None => Profile {
                domain,
                jet: self.tracer.jet(curve, domain),
                extremes: Ends { lower: None, upper: None },
            },
        }
    }

    fn narrow_arguments(&mut self, term: &Term, z: F64) -> Result<(), Empty> {
        match *term {
            Term::Linear(ref sum) => self.narrow_sum(sum, z),
            Term::Curve(ref curve, a) => self.narrow(a, curve.preimage(z, self.columns[a])),
            Term::Binary(op @ (Binary::Mul | Binary::Div), a, b) => {
                let [x, y] = [a, b].map(|argument| self.columns[argument]);
                self.narrow(a, Hull::of(&x, |out| op.left_preimage(&z, &x, &y, out)))?;
                self.narrow(b, Hull::of(&y, |out| op.right_preimage(&z, &x, &y, out)))
            }
            Term::Binary(..) | Term::Call(..) => Ok(()),
        }
    }

    /// With `slack = range - sum`, each term `c x` lies in `[hi(c x) + lo(slack), lo(c x) + hi(slack)]`.
    fn narrow_sum(&mut self, sum: &Linear, range: F64) -> Result<(), Empty> {
        self.tracer.work += 3 * sum.terms.len() as u64;
        let value = sum.value(&self.columns);
        let slack = range - value;
        if !slack.has_zero() {
            return Err(Empty);
        } else if !value.is_bounded() {
            return self.narrow_unbounded_sum(sum, range);
        }
        for &(column, c) in &sum.terms {
            let term = self.columns[column].scale(&c);
            if term.width() > slack.hi().min(-slack.lo()) && term.is_bounded() && !c.has_zero() {
                let from_above = F64::point(term.hi()) + slack;
                let from_below = F64::point(term.lo()) + slack;
                self.narrow(column, F64::new(from_above.lo(), from_below.hi()) / c)?;
            }
        }
        Ok(())
    }

    /// An infinite term cannot be taken out of the slack again, so each term meets the sums before and after it.
    fn narrow_unbounded_sum(&mut self, sum: &Linear, range: F64) -> Result<(), Empty> {
        let mut left = vec![range - sum.offset];
        for (position, (column, c)) in sum.terms.iter().enumerate() {
            left.push(left[position] - self.columns[*column].scale(c));
        }
        let mut after = F64::point(0.0);
        for (position, &(column, c)) in sum.terms.iter().enumerate().rev() {
            if !c.has_zero() {
                self.narrow(column, (left[position] - after) / c)?;
            }
            after = after + self.columns[column].scale(&c);
        }
        Ok(())
    }
}
