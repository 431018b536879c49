//! A polyhedral relaxation that grows by cutting planes (Tawarmalani and Sahinidis 2005).
//!
//! It starts from the linear rows of the factorable form. Each round solves it, and adds a cut for each term whose graph
//! the solution misses. As in [`LinearRelaxation`](crate::contract::LinearRelaxation), the simplex only suggests
//! multipliers, and every bound is their combination of the rows in intervals.

use std::sync::Arc;

use super::cuts::{self, Cut, Side};
use super::ranges::Ranges;
use super::taylor::Taylor;
use crate::contract::Ends;
use crate::contract::{Backoff, Context, Contractor, End, Polytope, Simplex, Solved};
use crate::domain::{Binary, Cell, Empty, F64, IntervalDomain, Tools};
use crate::search::optimize::factorable::{Factorable, Least, Linear, Term, outward};
use crate::search::optimize::local::MAX_ORDER;
use crate::tape::System;

/// The tableau is dense, so a larger one is not tried.
const MAX_ENTRIES: usize = 1 << 21;
const MAX_ROUNDS: usize = 30;
/// The rounds end when so many in a row close less than this share of the gap that is left.
const STALLS: usize = 2;
const PROGRESS: f64 = 0.03;
/// The most cuts from the Taylor form on one box. Where it keeps failing, it is tried once in two to the power of so many.
const TAYLOR_CUTS: usize = 4;
const TAYLOR_MISSES: u32 = 5;
/// Narrowing ends when so many more ends have stayed than moved.
const PATIENCE: i32 = 16;
/// A cut must be violated by this share of the range of its term.
const DEPTH: f64 = 1e-7;
/// `t` gets this share of its width as room below, so that the solution shows what holds it up.
const ROOM: f64 = 0.01;
/// A point within this share of the width from an end shows that this end cannot move.
const NEAR: f64 = 0.02;
/// A range of less than this relative width is too near the rounding error to narrow.
const NARROWEST: f64 = 1e-12;
/// A smaller relative error of a term may be rounding alone.
const NOISE: f64 = 1e-13;

/// The solution of a relaxation: a hint for the local search and for the split.
#[derive(Clone, Debug, Default)]
pub struct Relaxed {
    /// A value for each column.
    pub point: Vec<f64>,
    /// For each column: how much the bound would gain for each unit that its term is enforced.
    pub prices: Vec<f64>,
    /// For each column: how far the point is from the graph of its term.
    pub errors: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Relaxation {
    pub form: Arc<Factorable>,
    pub ranges: Ranges,
    polytope: Polytope,
    simplex: Simplex,
    /// For each row of the polytope that is a cut: its term, and the coefficient of that.
    owners: Vec<Option<(usize, f64)>>,
    point: Vec<f64>,
    relaxed: Relaxed,
    is_solved: bool,
    /// The variables that nonlinear terms depend on, and the position of the one that was narrowed last.
    nonlinear: Vec<usize>,
    turn: usize,
    /// The columns at the best point that is known, where tangents are likely to be needed.
    anchor: Vec<f64>,
    taylor: Option<(Taylor, Backoff)>,
}

impl Relaxation {
    /// `form` has some constraints of `system`.
    pub fn new<I: IntervalDomain>(system: &System<I>, form: Arc<Factorable>) -> Self {
        let mut ranges = Ranges::new(&form);
        let domains = system.domains().iter().map(|domain| outward(&domain.hull.outer));
        let extended =
            ranges.enclose(&form, domains).ok().and_then(|()| form.with_logarithms(&ranges.columns));
        let ranges = extended.as_ref().map_or(ranges, Ranges::new);
        let form = extended.map_or(form, Arc::new);
        let objective = Factorable::new(system, &[0]);
        // One term has its envelope already.
        let has_terms = objective.terms.iter().filter(|term| !matches!(term, Term::Linear(_))).count() > 1;
        let taylor = (has_terms && form.variables <= MAX_ORDER).then(|| Taylor::new(Arc::new(objective)));
        let mut is_nonlinear = vec![false; form.columns()];
        for (column, term) in form.terms().rev() {
            if is_nonlinear[column] || !matches!(term, Term::Linear(_)) {
                term.arguments().into_iter().for_each(|argument| is_nonlinear[argument] = true);
            }
        }
        Self {
            ranges,
            polytope: Polytope::default(),
            simplex: Simplex::default(),
            owners: vec![],
            point: vec![],
            relaxed: Relaxed::default(),
            is_solved: false,
            nonlinear: (0..form.variables).filter(|&column| is_nonlinear[column]).collect(),
            turn: 0,
            anchor: vec![],
            taylor: taylor.map(|taylor| (taylor, Backoff::new(TAYLOR_MISSES))),
            form,
        }
    }

    /// The solution on the last box, if there was one.
    pub fn relaxed(&self) -> Option<&Relaxed> {
        self.is_solved.then_some(&self.relaxed)
    }

    /// A point to search from: the solution, or else the middle of the box. A variable whose curve is pressed to an
    /// extreme is moved to where that is reached.
    pub fn guess(&self) -> Vec<f64> {
        let n = self.form.objective();
        let middle = || self.ranges.columns[..n].iter().map(F64::mid).collect();
        let mut guess: Vec<_> = self.relaxed().map_or_else(middle, |relaxed| relaxed.point[..n].to_vec());
        for (w, term) in self.form.terms() {
            let (Term::Curve(_, a), Some(profile)) = (term, self.ranges.profiles[w]) else { continue };
            for end in End::BOTH {
                let is_there = |least: &Least| match self.relaxed() {
                    Some(relaxed) => {
                        end.inward() * relaxed.point[w] - least.bound <= DEPTH * profile.jet.value.width()
                    }
                    None => !self.ranges.is_pressed[w][end.opposite()],
                };
                if let (Some(least), Some(x)) = (profile.extremes[end].filter(is_there), guess.get_mut(*a)) {
                    *x = least.at;
                }
            }
        }
        guess
    }

    /// Whether a nonlinear term depends on a variable.
    pub fn is_nonlinear(&self, variable: usize) -> bool {
        self.nonlinear.binary_search(&variable).is_ok()
    }

    /// From now on, starts with the tangents at this point.
    pub fn anchor_at(&mut self, x: &[f64]) {
        let form = Arc::clone(&self.form);
        self.point = [x, &[0.0]].concat();
        for term in &form.terms {
            let value = match term {
                Term::Linear(sum) => Some(
                    sum.terms.iter().map(|&(a, c)| c.mid() * self.point[a]).sum::<f64>() + sum.offset.mid(),
                ),
                _ => self.exact_value(term),
            };
            self.point.push(value.unwrap_or(f64::NAN));
        }
        self.anchor.clone_from(&self.point);
    }

    /// Makes the polytope of the linear rows. Returns whether it is worth solving.
    fn load<I: IntervalDomain>(&mut self, cx: &mut Context<I>) -> Result<bool, Empty> {
        let form = Arc::clone(&self.form);
        let t = form.objective();
        let mut columns = self.ranges.columns.clone();
        columns[t] = F64::point(0.0);
        let values = form.rows[0].form.value(&columns);
        let most = values.hi().min(self.ranges.columns[t].hi());
        columns[t] = F64::new(values.lo() - ROOM * (most - values.lo()), most);
        let rows = form.rows.len() + form.terms.len();
        if !columns[t].is_bounded() || rows * form.columns() > MAX_ENTRIES {
            return Ok(false);
        }
        self.polytope.reset(columns.into_iter());
        let mut add = |sum: &Linear, own: Option<usize>, range: F64| {
            let terms = sum.terms.iter().copied().chain(own.map(|column| (column, F64::point(-1.0))));
            self.polytope.add_row(terms, range - sum.offset)
        };
        form.rows.iter().try_for_each(|row| add(&row.form, None, row.range))?;
        for (column, term) in form.terms() {
            if let Term::Linear(sum) = term {
                add(sum, Some(column), F64::point(0.0))?;
            }
        }
        self.owners.clear();
        self.owners.resize(self.polytope.rows().len(), None);
        self.add_anchors()?;
        cx.spend(self.simplex.load(&self.polytope));
        Ok(true)
    }

    /// The tangents at the best point. For a convex problem they close the gap at once.
    fn add_anchors(&mut self) -> Result<(), Empty> {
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
                    tangent.into_iter().try_for_each(|cut| self.add(w, &cut))?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, owner: usize, cut: &Cut) -> Result<(), Empty> {
        if cut.least.is_finite() && cut.terms.iter().all(|term| term.1.is_finite()) {
            let terms =
                cut.terms.iter().filter(|term| term.1 != 0.0).map(|&(column, c)| (column, F64::point(c)));
            self.polytope.add_row(terms, F64::new(cut.least, f64::INFINITY))?;
            self.owners
                .resize(self.polytope.rows().len(), cut.terms.into_iter().find(|term| term.0 == owner));
        }
        Ok(())
    }

    /// Adds the cuts that the point violates. Returns whether there were any.
    fn separate<I: IntervalDomain>(&mut self, cx: &mut Context<I>) -> Result<bool, Empty> {
        let form = Arc::clone(&self.form);
        let rows = self.owners.len();
        for (w, term) in form.terms() {
            let value = self.exact_value(term).unwrap_or(self.point[w]);
            let end = End::upper_if(self.point[w] > value);
            let least = DEPTH * self.ranges.columns[w].width();
            let is_missed = (self.point[w] - value).abs() > least && self.ranges.is_pressed[w][end];
            if is_missed
                && let Some(cut) = self.cut(w, term, end)
                && cut.violation(&self.point)
                    > least * cut.terms.iter().find(|term| term.0 == w).map_or(1.0, |term| term.1.abs())
            {
                self.add(w, &cut)?;
            }
        }
        cx.spend(
            self.simplex.extend(&self.polytope)
                + 4 * form.terms.len() as u64
                + std::mem::take(&mut self.ranges.tracer.work),
        );
        Ok(self.owners.len() > rows && self.owners.len() * form.columns() <= MAX_ENTRIES)
    }

    /// The value of a nonlinear term at the arguments that the point gives it.
    fn exact_value(&mut self, term: &Term) -> Option<f64> {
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
    fn cut(&mut self, w: usize, term: &Term, end: End) -> Option<Cut> {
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

    /// Moves one end of a column to the polytope, and narrows the others by their reduced costs (Ryoo and Sahinidis
    /// 1996). Returns whether the point is a solution.
    fn push<I: IntervalDomain>(
        &mut self,
        column: usize,
        end: End,
        cx: &mut Context<I>,
    ) -> Result<bool, Empty> {
        let solved = self.simplex.optimize(column, end, &mut |work| cx.spend_or_stop(work));
        let certified = self
            .simplex
            .multipliers(solved, column, end)
            .map(|multipliers| self.polytope.certify(multipliers, column));
        if let Some(certified) = certified.transpose()? {
            cx.spend(2 * certified.work);
            self.ranges.narrow(column, self.polytope.columns()[column])?;
            if column != self.form.objective() {
                self.simplex.narrow(column, &self.ranges.columns[column]);
            }
            self.polytope.consequences().try_for_each(|(other, range)| self.ranges.narrow(other, range))?;
        }
        self.simplex.point(&mut self.point);
        for (value, range) in self.point.iter_mut().zip(self.polytope.columns()) {
            *value = value.max(range.lo()).min(range.hi());
        }
        Ok(solved == Solved::Optimal)
    }

    /// Raises the lower end of `t`, round by round.
    fn minimize<I: IntervalDomain>(&mut self, cx: &mut Context<I>) -> Result<(), Empty> {
        let t = self.form.objective();
        let mut stalls = 0;
        let mut last = f64::NEG_INFINITY;
        for round in 0.. {
            self.is_solved = self.push(t, End::Lower, cx)?;
            let gap = self.polytope.columns()[t].hi() - self.point[t];
            stalls = if self.point[t] - last < PROGRESS * gap { stalls + 1 } else { 0 };
            last = self.point[t];
            let is_last = round == MAX_ROUNDS || (stalls >= STALLS && round > STALLS);
            if !self.is_solved || is_last || !self.separate(cx)? {
                break;
            }
        }
        if self.is_solved {
            self.note_solution();
            self.add_taylor_cuts(cx)?;
        }
        Ok(())
    }

    /// Goes on with the cuts of the objective's Taylor form, for as long as they gain.
    fn add_taylor_cuts<I: IntervalDomain>(&mut self, cx: &mut Context<I>) -> Result<(), Empty> {
        let t = self.form.objective();
        let Some((mut taylor, mut backoff)) = self.taylor.take() else { return Ok(()) };
        let mut result = Ok(());
        if backoff.take_turn() {
            let mut has_gained = false;
            for _ in 0..if taylor.enter(&self.ranges.columns[..t]) { TAYLOR_CUTS } else { 0 } {
                let gap = self.polytope.columns()[t].hi() - self.point[t];
                let gain = |line: &Linear| {
                    line.terms.iter().map(|(j, c)| c.lo() * self.point[*j]).sum::<f64>() + line.offset.lo()
                        - self.point[t]
                };
                let Some(line) =
                    taylor.minorant(&self.point).filter(|line| result.is_ok() && gain(line) > PROGRESS * gap)
                else {
                    break;
                };
                has_gained = true;
                result = self.add_minorant(&line, cx);
            }
            backoff.record(has_gained);
            cx.spend(std::mem::take(&mut taylor.work));
        }
        self.taylor = Some((taylor, backoff));
        result
    }

    fn add_minorant<I: IntervalDomain>(&mut self, line: &Linear, cx: &mut Context<I>) -> Result<(), Empty> {
        let t = self.form.objective();
        let terms = line.terms.iter().copied().chain([(t, F64::point(-1.0))]);
        self.polytope.add_row(terms, F64::new(f64::NEG_INFINITY, -line.offset.lo()))?;
        self.owners.resize(self.polytope.rows().len(), None);
        cx.spend(self.simplex.extend(&self.polytope));
        self.push(t, End::Lower, cx).map(drop)
    }

    fn note_solution(&mut self) {
        let form = Arc::clone(&self.form);
        let mut relaxed = std::mem::take(&mut self.relaxed);
        relaxed.point.clone_from(&self.point);
        // A term is held by its cuts and by its range.
        relaxed.prices.clear();
        relaxed.prices.resize(form.columns(), 0.0);
        if let Some(multipliers) = self.simplex.multipliers(Solved::Optimal, form.objective(), End::Lower) {
            relaxed
                .prices
                .iter_mut()
                .zip(self.polytope.combination())
                .for_each(|(price, c)| *price = c.mag());
            for (row, multiplier) in multipliers {
                self.owners[row].iter().for_each(|&(w, c)| relaxed.prices[w] += (multiplier * c).abs());
            }
        }
        relaxed.errors.clear();
        relaxed.errors.resize(form.variables, 0.0);
        for (w, term) in form.terms() {
            let undefined =
                if matches!(term, Term::Linear(_)) { 0.0 } else { self.ranges.columns[w].width() };
            let error = self
                .exact_value(term)
                .map_or(undefined, |value| ((value - self.point[w]).abs() - NOISE * value.abs()).max(0.0));
            relaxed.errors.push(error);
        }
        self.relaxed = relaxed;
    }

    /// After a [contraction](Contractor::contract): moves each end of each nonlinear variable to the polytope, unless a
    /// solution has been seen near it (Gleixner et al. 2017).
    pub fn narrow_variables<I: IntervalDomain>(
        &mut self,
        cell: &mut Cell<I>,
        cx: &mut Context<I>,
    ) -> Result<(), Empty> {
        let may_move = |x: &F64| x.is_bounded() && x.width() > NARROWEST * x.mag();
        let mut is_open: Vec<_> =
            self.ranges.columns.iter().map(may_move).map(|may| Ends { lower: may, upper: may }).collect();
        let mut patience = PATIENCE;
        for _ in 0..self.nonlinear.len() {
            self.turn = (self.turn + 1) % self.nonlinear.len();
            let column = self.nonlinear[self.turn];
            for end in End::BOTH {
                for &other in &self.nonlinear {
                    let range = self.ranges.columns[other];
                    is_open[other].lower &= self.point[other] > range.lo() + NEAR * range.width();
                    is_open[other].upper &= self.point[other] < range.hi() - NEAR * range.width();
                }
                if is_open[column][end] {
                    let before = self.ranges.columns[column];
                    self.push(column, end, cx)?;
                    patience +=
                        if self.ranges.columns[column].share_of(&before) < 1.0 - NEAR { 1 } else { -1 };
                }
            }
            if patience <= 0 || cx.spend_or_stop(0) {
                break;
            }
        }
        self.ranges.tighten(&self.form)?;
        self.hand_over(cell, cx)
    }

    fn hand_over<I: IntervalDomain>(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.spend(std::mem::take(&mut self.ranges.tracer.work) + 4 * self.form.columns() as u64);
        for (variable, range) in self.ranges.columns[..self.form.variables].iter().enumerate() {
            cell.narrow(variable, &cell[variable].between(range.lo(), range.hi()))?;
        }
        Ok(())
    }
}

impl<I: IntervalDomain> Contractor<I> for Relaxation {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.is_solved = false;
        self.ranges.enclose(&self.form, cell.variables().iter().map(outward))?;
        if self.load(cx)? {
            self.minimize(cx)?;
        }
        self.hand_over(cell, cx)
    }

    fn name(&self) -> &'static str {
        "cutting planes"
    }
}
