//! A polyhedral relaxation that grows by cutting planes (Tawarmalani and Sahinidis 2005).
//!
//! It starts from the linear rows of the factorable form. Each round solves it, and adds a cut for each term whose graph
//! the solution misses. As in [`LinearRelaxation`](crate::contract::LinearRelaxation), the simplex only suggests
//! multipliers, and every bound is their combination of the rows in intervals.

mod blame;
mod convexity;
mod cuts;
mod diving;
mod pool;
mod probing;
mod ranges;
mod separation;
mod solution;
mod taylor;
mod tightening;
mod unbounded;

use std::sync::Arc;

use pool::{Owner, Seed};
use probing::PseudoCosts;
pub use probing::score;
use ranges::Ranges;
use taylor::Taylor;
pub use unbounded::FiniteEnds;

use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, outward};
use crate::linalg::MAX_ORDER;
use crate::lp::{End, LinearProgram, SimplexBySize, Solved};
use crate::tape::System;
use crate::tape::factorable::{Factorable, Linear, Term};
use crate::work::{Backoff, Meter};

/// The most rounds of cuts on one box.
const MAX_ROUNDS: usize = 30;
/// The most further rounds where only convex terms are missed.
const MAX_CONVEX_ROUNDS: usize = 30;
/// The rounds end after this many stalls in a row.
const STALLS: usize = 2;
/// A round stalls if it closes less than this share of the gap that is left.
const PROGRESS: f64 = 0.03;
/// Where the Taylor form keeps failing, it is tried once in `2^TAYLOR_MISSES` turns.
const TAYLOR_MISSES: u32 = 5;
/// The same for the rows that have unbounded columns.
const UNBOUNDED_MISSES: u32 = 4;
/// A certificate has failed if it falls short of the solution by this share of its size.
const LOSS: f64 = 1e-3;
/// `t` gets this share of its width as room below, so that the solution shows what holds it up.
const ROOM: f64 = 0.01;

/// The solution of a relaxation: a hint for the local search and for the split.
#[derive(Clone, Debug, Default)]
pub struct Relaxed {
    /// A value for each column.
    pub point: Vec<f64>,
    /// For each column: how much the bound would gain for each unit that its term is enforced.
    pub prices: Vec<f64>,
    /// For each column: how far the point is from the graph of its term.
    pub errors: Vec<f64>,
    /// For each variable that is a fractional integer: about the rise of the bound if it is rounded down, and up.
    pub rises: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Relaxation {
    form: Arc<Factorable>,
    ranges: Ranges,
    program: LinearProgram<SimplexBySize>,
    /// For each row of the polytope.
    owners: Vec<Option<Owner>>,
    pool: Vec<Seed>,
    integers: Vec<usize>,
    pseudo_costs: PseudoCosts,
    /// Where a dive on the last box ended.
    dived: Option<Vec<f64>>,
    work_on_dives: u64,
    /// For each column, on the last box.
    is_nonconvex: Vec<bool>,
    point: Vec<f64>,
    relaxed: Relaxed,
    is_solved: bool,
    /// The variables that nonlinear terms depend on, and the position of the one that was narrowed last.
    nonlinear: Vec<usize>,
    turn: usize,
    /// The columns at the best point that is known, where tangents are likely to be needed.
    anchor: Vec<f64>,
    taylor: Option<(Taylor, Backoff)>,
    unbounded: Backoff,
}

impl Relaxation {
    /// `form` has some constraints of `system`.
    pub fn new<I: IntervalDomain>(system: &System<I>, form: Arc<Factorable>) -> Self {
        let form = with_redundant_rows(system, form);
        let ranges = Ranges::new(&form);
        let objective = Factorable::new(system, &[0]);
        // One term has its envelope already.
        let has_terms = objective.terms.iter().filter(|term| !matches!(term, Term::Linear(_))).count() > 1;
        let taylor = (has_terms && form.variables <= MAX_ORDER).then(|| Taylor::new(Arc::new(objective)));
        Self {
            ranges,
            program: LinearProgram::default(),
            owners: vec![],
            pool: vec![],
            integers: (0..form.objective()).filter(|&v| system.domains()[v].is_integer).collect(),
            pseudo_costs: PseudoCosts::new(form.objective()),
            dived: None,
            work_on_dives: 0,
            is_nonconvex: vec![],
            point: vec![],
            relaxed: Relaxed::default(),
            is_solved: false,
            nonlinear: form.nonlinear_variables(),
            turn: 0,
            anchor: vec![],
            taylor: taylor.map(|taylor| (taylor, Backoff::new(TAYLOR_MISSES))),
            unbounded: Backoff::new(UNBOUNDED_MISSES),
            form,
        }
    }

    pub fn set_solver(&mut self, solver: SimplexBySize) {
        self.program = LinearProgram::new(solver);
    }

    /// Whether a nonlinear term depends on a variable.
    pub fn is_nonlinear(&self, variable: usize) -> bool {
        self.nonlinear.binary_search(&variable).is_ok()
    }

    /// Makes the polytope of the linear rows. Returns whether it is worth solving.
    fn load(&mut self, keeps_unbounded: bool, meter: &mut Meter) -> Result<bool, Empty> {
        let form = Arc::clone(&self.form);
        let t = form.objective();
        let mut columns = self.ranges.columns.clone();
        columns[t] = F64::point(0.0);
        let values = form.rows[0].form.value(&columns);
        let most = values.hi().min(self.ranges.columns[t].hi());
        let width = if most.is_finite() { most - values.lo() } else { 1.0 + values.lo().abs() };
        columns[t] = F64::new(values.lo() - ROOM * width, most);
        if columns[t].is_empty() || !(keeps_unbounded || columns[t].is_bounded()) {
            return Ok(false);
        }
        self.fill_pool();
        self.program.polytope.keeps_unbounded = keeps_unbounded;
        self.program.polytope.reset(columns.into_iter());
        let mut add = |sum: &Linear, own: Option<usize>, range: F64| {
            let terms = sum.terms.iter().copied().chain(own.map(|column| (column, F64::point(-1.0))));
            self.program.polytope.add_row(terms, range - sum.offset)
        };
        form.rows.iter().try_for_each(|row| add(&row.form, None, row.range))?;
        for (column, term) in form.terms() {
            if let Term::Linear(sum) = term {
                add(sum, Some(column), F64::point(0.0))?;
            }
        }
        self.owners.resize(self.program.polytope.rows().len(), None);
        self.add_pool()?;
        self.add_anchors()?;
        meter.spend(2 * self.program.polytope.rows().map(|(entries, _)| entries.len() as u64).sum::<u64>());
        self.program.load(meter);
        Ok(true)
    }

    /// Moves one end of a column to the polytope, and narrows the others by their reduced costs (Ryoo and Sahinidis
    /// 1996). Returns whether the point is a solution.
    fn push(&mut self, column: usize, end: End, meter: &mut Meter) -> Result<bool, Empty> {
        let solved = self.program.optimize(column, end, meter);
        let start = meter.work();
        if let Some(range) = self.program.certify(column, meter)? {
            // The consequences take as long as the certificate did.
            meter.spend(meter.work() - start);
            self.ranges.narrow(column, range)?;
            if column != self.form.objective() {
                self.program.narrow(column, &self.ranges.columns[column]);
            }
            self.program
                .polytope
                .consequences()
                .try_for_each(|(other, range)| self.ranges.narrow(other, range))?;
        }
        let point = self.program.point().zip(self.program.polytope.columns());
        self.point.clear();
        self.point.extend(point.map(|(value, range)| value.max(range.lo()).min(range.hi())));
        for &variable in self.integers.iter().filter(|&&variable| !self.program.is_used(variable)) {
            self.point[variable] = self.point[variable].floor().max(self.ranges.columns[variable].lo());
        }
        Ok(solved == Solved::Optimal)
    }

    /// A certificate may fail on an unbounded column. The rows that have one are then left out, for a while.
    fn solve(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        self.is_nonconvex = self.nonconvex_columns();
        if self.unbounded.take_turn() && self.load(true, meter)? {
            let result = self.minimize(meter);
            let columns = self.program.polytope.columns();
            let t = self.form.objective();
            let is_certified =
                || self.is_solved && self.point[t] - columns[t].lo() <= LOSS * (1.0 + self.point[t].abs());
            let is_useful = result.is_err() || is_certified() || columns.iter().all(F64::is_bounded);
            self.unbounded.record(is_useful);
            if is_useful {
                return result;
            }
            self.is_solved = false;
        }
        if self.load(false, meter)? { self.minimize(meter) } else { Ok(()) }
    }

    /// Raises the lower end of `t`, round by round.
    fn minimize(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let t = self.form.objective();
        let mut stalls = 0;
        let mut last = f64::NEG_INFINITY;
        for round in 0.. {
            self.is_solved = self.push(t, End::Lower, meter)?;
            self.note_binding_cuts();
            let most = self.program.polytope.columns()[t].hi();
            let gap = if most.is_finite() { most - self.point[t] } else { self.point[t].abs() };
            stalls = if self.point[t] - last < PROGRESS * gap { stalls + 1 } else { 0 };
            last = self.point[t];
            let is_last = round == MAX_ROUNDS || (stalls >= STALLS && round > STALLS);
            if !self.is_solved || is_last || !self.separate(meter)? {
                break;
            }
        }
        if self.is_solved {
            self.note_solution();
            self.try_taylor(meter)?;
        }
        Ok(())
    }

    /// After a contraction: works on the solution where that can spare a split. While the integers are whole and only
    /// convex terms are missed, it cuts. It then probes the integers that are fractional.
    pub fn refine<I: IntervalDomain>(
        &mut self,
        cell: &mut Cell<I>,
        probes: bool,
        meter: &mut Meter,
    ) -> Result<(), Empty> {
        let start = meter.work();
        for _ in 0..MAX_CONVEX_ROUNDS {
            let mut errors = self.relaxed.errors.iter().zip(&self.is_nonconvex);
            let is_convex = errors.all(|(&error, &is_nonconvex)| error == 0.0 || !is_nonconvex);
            if !(self.is_solved && is_convex && self.fractional().next().is_none() && self.separate(meter)?) {
                break;
            }
            self.is_solved = self.push(self.form.objective(), End::Lower, meter)?;
            self.note_binding_cuts();
            self.note_solution();
        }
        if probes {
            self.probe_integers(meter)?;
        }
        if meter.work() > start { self.hand_over(cell, meter) } else { Ok(()) }
    }

    fn try_taylor(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let is_due = |(_, backoff): &mut (Taylor, Backoff)| backoff.take_turn();
        let Some((mut taylor, mut backoff)) = self.taylor.take_if(is_due) else { return Ok(()) };
        let has_gained = self.add_taylor_cuts(&mut taylor, meter);
        backoff.record(has_gained != Ok(false));
        self.taylor = Some((taylor, backoff));
        has_gained.map(drop)
    }

    fn hand_over<I: IntervalDomain>(&mut self, cell: &mut Cell<I>, meter: &mut Meter) -> Result<(), Empty> {
        meter.spend(std::mem::take(&mut self.ranges.tracer.work) + 4 * self.form.columns() as u64);
        for (variable, range) in self.ranges.columns[..self.form.variables].iter().enumerate() {
            cell.narrow(variable, &cell[variable].between(range.lo(), range.hi()))?;
        }
        Ok(())
    }
}

/// The rows in logarithms, and those without denominators, as far as the domains make their factors positive.
fn with_redundant_rows<I: IntervalDomain>(system: &System<I>, form: Arc<Factorable>) -> Arc<Factorable> {
    [Factorable::with_logarithms, Factorable::with_cleared_denominators].into_iter().fold(
        form,
        |form, extend| {
            let mut ranges = Ranges::new(&form);
            let domains = system.domains().iter().map(|domain| outward(&domain.hull.outer));
            ranges
                .enclose(&form, domains)
                .ok()
                .and_then(|()| extend(&form, &ranges.columns))
                .map_or(form, Arc::new)
        },
    )
}

impl<I: IntervalDomain> Contractor<I> for Relaxation {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.is_solved = false;
        self.ranges.enclose(&self.form, cell.variables().iter().map(outward))?;
        self.dived = None;
        self.solve(cx)?;
        self.dive_if_due(cx);
        self.hand_over(cell, cx)
    }

    fn name(&self) -> &'static str {
        "cutting planes"
    }
}
