//! The linear relaxation, as steps of the rule `sum`. The simplex's multipliers are the weights.

use super::combination::Combination;
use super::forms::Forms;
use super::propagation::{Propagation, is_wide, is_worth_a_step};
use super::short;
use super::side::Side;
use super::state::{CheckerState, Closed};
use super::term::Id;
use super::writer::{ProofWriter, Reason};
use crate::domain::IntervalDomain;
use crate::lp::{End, LinearProgram, Solved};
use crate::work::Meter;

/// The tableau is dense, so a larger relaxation is not tried.
const MAX_ENTRIES: usize = 1 << 21;
/// An end that a feasible point comes this near to, in radii, is not tried.
const NEAR: f64 = 0.1;
/// The weights get the fewest of these digits that keep most of the gain.
const DIGITS: [i32; 2] = [3, 7];
const KEPT_GAIN: f64 = 0.9;

#[derive(Debug)]
pub(super) struct Relaxation {
    forms: Forms,
    program: LinearProgram,
    /// It stops nothing, and no one reads it.
    meter: Meter,
    /// For each row of the checker's state that is no formula: its term, and its program with the constants.
    sources: Vec<(Id, Vec<Id>)>,
    /// The term of each row of the polytope.
    terms: Vec<Id>,
    /// For each term: the column of its remainder, if several rows share it.
    columns: Vec<Option<usize>>,
    /// Whether the step `relax` has been written for these forms.
    is_written: bool,
}

impl Relaxation {
    pub fn new(state: &CheckerState<'_>) -> Self {
        let terms = &state.statement.terms;
        let source = |program: &[Id]| {
            let mut all = Vec::from_iter(program.iter().flat_map(|&id| terms[id].arguments().chain([id])));
            all.sort_unstable();
            all.dedup();
            all
        };
        let rows = state.rows.all.iter().filter(|row| !terms[row.term].is_formula());
        Self {
            forms: Forms::new(state),
            program: LinearProgram::default(),
            meter: Meter::new(),
            sources: rows.map(|row| (row.term, source(&row.program))).collect(),
            terms: vec![],
            columns: vec![],
            is_written: false,
        }
    }

    /// Moves each end of each variable as far as the relaxation does. `propagation` is told of what moved.
    pub fn contract(
        &mut self,
        state: &mut CheckerState<'_>,
        propagation: &mut Propagation,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Closed> {
        if self.sources.len() * state.statement.variables > MAX_ENTRIES {
            return Ok(());
        }
        self.forms.make(state);
        self.is_written = false;
        self.build(state, writer)?;
        if !(1..=MAX_ENTRIES).contains(&self.program.entries()) {
            return Ok(());
        }
        self.program.load(&mut self.meter);
        let is_wide = Vec::from_iter(state.variables().iter().map(is_wide));
        let stop = state.stop;
        for variable in (0..is_wide.len()).take_while(|_| !stop.is_due()) {
            for end in End::BOTH {
                if !is_wide[variable] || !self.program.may_move(variable, end) {
                    continue;
                }
                let solved = self.program.optimize(variable, end, &mut self.meter);
                if solved == Solved::Optimal {
                    self.program.skip_ends_near_point(NEAR);
                }
                if self.program.may_move(variable, end) && self.push(state, variable, end, solved, writer)? {
                    self.program.narrow(variable, &state.bounds[variable]);
                    propagation.wake(state, variable);
                }
            }
        }
        Ok(())
    }

    /// One row for each restricted term. A remainder that several share is a column, and any other widens its row.
    fn build(&mut self, state: &CheckerState<'_>, writer: &mut ProofWriter<'_>) -> Result<(), Closed> {
        let variables = state.statement.variables;
        self.program.polytope.reset(state.variables().iter().copied());
        self.terms.clear();
        self.columns.clear();
        for (id, form) in self.forms.all.iter().enumerate() {
            let is_shared = state.rows.users[id].len() > 1 && form.remainder.width().is_normal();
            let matters = is_shared && form.remainder.width() > short::RESOLUTION * form.remainder.mag();
            let column = if id < variables {
                Some(id)
            } else {
                matters.then(|| self.program.polytope.add_column(form.remainder))
            };
            self.columns.push(column);
        }
        let mut entries = vec![];
        for source in 0..self.sources.len() {
            let (term, program) = &self.sources[source];
            let term = *term;
            let mut range = state.bounds[term];
            self.forms.expand(state, &[(1.0, term)], program.iter().copied(), |id, weight, remainder| {
                match self.columns[id] {
                    Some(column) => entries.push((column, weight)),
                    None => range = range - weight * remainder,
                }
            });
            if self.program.polytope.add_row(entries.drain(..), range).is_err() {
                let alone = Combination::new(state, &mut self.forms, vec![(1.0, term)]);
                self.try_to_close(state, &alone, writer)?;
            }
            self.terms.resize(self.program.polytope.rows().len(), term);
        }
        Ok(())
    }

    /// Writes the step that the simplex suggests, if it follows. Returns whether it did.
    fn push(
        &mut self,
        state: &mut CheckerState<'_>,
        variable: Id,
        end: End,
        solved: Solved,
        writer: &mut ProofWriter<'_>,
    ) -> Result<bool, Closed> {
        let multipliers = self.program.multipliers();
        if multipliers.is_empty() {
            return Ok(false);
        }
        let multipliers = Vec::from_iter(multipliers.iter().map(|&(row, weight)| (weight, self.terms[row])));
        let old = state.bounds[variable];
        let promised = self.program.progress(variable, end) / 2.0 * old.width();
        for digits in DIGITS.map(Some).into_iter().chain([None]) {
            let combination = Combination::new(state, &mut self.forms, weights(&multipliers, digits));
            self.try_to_close(state, &combination, writer)?;
            let new = combination.solve_for(variable, state.variables());
            let gain = if end == End::Lower { new.lo() - old.lo() } else { old.hi() - new.hi() };
            let left = old.width() - gain;
            let is_enough = solved == Solved::Optimal
                && gain > KEPT_GAIN * promised
                && left < 2.0 * (old.width() - promised);
            if (is_enough || digits.is_none()) && is_worth_a_step(&old, &new, end) {
                let kept = Side { term: variable, end, value: short::beyond(&new, end) };
                let follows =
                    state.supposing(kept.opposite(), |state| combination.refutes(state.variables()));
                if follows && !state.part(kept).is_empty() {
                    self.write_forms(writer);
                    writer.narrow(kept, Reason::Sum(&combination.weights));
                    state.keep(kept);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn try_to_close(
        &mut self,
        state: &CheckerState<'_>,
        combination: &Combination,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Closed> {
        if !combination.refutes(state.variables()) {
            return Ok(());
        }
        self.write_forms(writer);
        writer.empty(Reason::Sum(&combination.weights));
        Err(Closed)
    }

    fn write_forms(&mut self, writer: &mut ProofWriter<'_>) {
        if !std::mem::replace(&mut self.is_written, true) {
            writer.relax(&self.forms.choices);
        }
    }
}

/// The multipliers over the largest of them, rounded to `digits` if that is given.
fn weights(multipliers: &[(f64, Id)], digits: Option<i32>) -> Vec<(f64, Id)> {
    let sizes = multipliers.iter().map(|(weight, _)| weight.abs());
    let largest = sizes.filter(|size| size.is_normal()).fold(0.0, f64::max);
    let shorten = |weight: f64| digits.map_or(weight, |digits| short::with_digits(weight, digits));
    let scaled = multipliers.iter().map(|&(weight, term)| (shorten(weight / largest), term));
    scaled.filter(|(weight, _)| weight.is_normal()).collect()
}
