//! The simplex method in exact arithmetic, for bounds that come and go.
//!
//! It follows Dutertre and de Moura, *A fast linear-arithmetic solver for DPLL(T)* (2006). The rows never change their
//! meaning, and the values always satisfy them. Only a basic variable may break its bounds.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::boolean::Literal;
use super::level::Level;
use crate::algebra::budget::words;
use crate::algebra::integer::remove_content;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// After this number of pivots in one check, Bland's rule alone chooses, which cannot cycle.
const FREE_PIVOTS: usize = 200;

/// A linear form: its variables in rising order, each with a coefficient that is not zero.
pub(super) type Form = Vec<(usize, BigInt)>;

/// Literals that hold, and cannot all do so.
pub(super) type Conflict = Vec<Literal>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

#[derive(Clone)]
struct Bound {
    level: Level,
    reason: Literal,
}

#[derive(Default)]
struct Variable {
    value: Level,
    bounds: [Option<Bound>; 2],
    /// If it is basic: a form that is zero, and has no other basic variable.
    row: Option<Form>,
    /// The basic variables whose rows have it, if it is not basic.
    rows: BTreeSet<usize>,
}

impl Variable {
    /// The bound that it cannot pass without breaking it, since it is there or beyond.
    fn blocked(&self, side: Side) -> Option<&Bound> {
        let bound = self.bounds[side as usize].as_ref();
        bound.filter(|bound| !side.is_beyond(&bound.level, &self.value))
    }

    fn broken(&self) -> Option<(Side, &Bound)> {
        let broken = |side: Side| {
            let bound = self.bounds[side as usize].as_ref()?;
            side.is_beyond(&self.value, &bound.level).then_some((side, bound))
        };
        broken(Side::Lower).or_else(|| broken(Side::Upper))
    }
}

impl Side {
    fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether `a` lies further to this side than `b`.
    fn is_beyond(self, a: &Level, b: &Level) -> bool {
        if self == Self::Lower { a < b } else { a > b }
    }
}

#[derive(Default)]
pub(super) struct Simplex {
    variables: Vec<Variable>,
    /// All the basic variables that break a bound are among these.
    suspects: BTreeSet<usize>,
    /// Each bound that another has replaced, after the time at which that came.
    replaced: Vec<(usize, usize, Side, Option<Bound>)>,
}

fn coefficient(form: &Form, variable: usize) -> &BigInt {
    &form[form.partition_point(|(own, _)| *own < variable)].1
}

impl Simplex {
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn value(&self, variable: usize) -> &Level {
        &self.variables[variable].value
    }

    /// A new variable, which is zero and has no bounds.
    pub fn fresh(&mut self) -> usize {
        self.variables.push(Variable::default());
        self.variables.len() - 1
    }

    /// A new variable that equals a form.
    pub fn define(&mut self, form: &Form, budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        let slack = self.fresh();
        let mut row = form.clone();
        row.push((slack, -BigInt::one()));
        for (variable, c) in form {
            let Variable { value, row: own, .. } = &self.variables[*variable];
            if let Some(own) = own {
                row = without(*variable, &row, own, budget)?;
            }
            self.variables[slack].value = self.value(slack).plus(value, [c, &BigInt::one()], budget)?;
        }
        self.set_row(slack, Some(row));
        Ok(slack)
    }

    /// Narrows a variable, until the bounds of this `time` and later are [taken back](Self::retract).
    pub fn bound(
        &mut self,
        variable: usize,
        side: Side,
        level: &Level,
        (reason, time): (Literal, usize),
        budget: &mut Budget<'_>,
    ) -> Result<Option<Conflict>, GaveUp> {
        budget.spend(12)?;
        let own = &mut self.variables[variable];
        if own.bounds[side as usize].as_ref().is_some_and(|old| !side.is_beyond(&old.level, level)) {
            return Ok(None);
        } else if let Some(other) = &own.bounds[side.opposite() as usize]
            && side.is_beyond(&other.level, level)
        {
            return Ok(Some(vec![reason, other.reason]));
        }
        let old = own.bounds[side as usize].replace(Bound { level: level.clone(), reason });
        self.replaced.push((time, variable, side, old));
        if own.row.is_some() {
            self.suspects.insert(variable);
        } else if side.is_beyond(&own.value, level) {
            self.move_to(variable, level.clone(), budget)?;
        }
        Ok(None)
    }

    pub fn retract(&mut self, time: usize) {
        while let Some((_, variable, side, old)) = self.replaced.pop_if(|(own, ..)| *own >= time) {
            self.variables[variable].bounds[side as usize] = old;
        }
    }

    /// Brings all variables within their bounds, or finds a row that cannot be.
    pub fn check(&mut self, budget: &mut Budget<'_>) -> Result<Option<Conflict>, GaveUp> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            budget.spend(12)?;
            let own = &self.variables[basic];
            let (Some((side, bound)), Some(row)) = (own.broken(), &own.row) else {
                self.suspects.pop_first();
                continue;
            };
            budget.spend(8 * row.len())?;
            let mut conflict = vec![bound.reason];
            let mut movable = vec![];
            for (variable, c) in row.iter().filter(|(variable, _)| *variable != basic) {
                // In `a x + c y + ... = 0`, `x` and `y` move apart if `a` and `c` have one sign.
                let toward = if c.sign() == coefficient(row, basic).sign() { side } else { side.opposite() };
                match self.variables[*variable].blocked(toward) {
                    Some(blocking) => conflict.push(blocking.reason),
                    None => movable.push(*variable),
                }
            }
            let cost = |&variable: &usize| {
                let own = &self.variables[variable];
                (pivots < FREE_PIVOTS).then(|| (own.bounds.iter().any(Option::is_some), own.rows.len()))
            };
            let Some(entering) = movable.into_iter().min_by_key(cost) else { return Ok(Some(conflict)) };
            let excess = own.value.plus(&bound.level, [&-BigInt::one(), &BigInt::one()], budget)?;
            let ratio = [coefficient(row, basic), coefficient(row, entering)];
            self.move_to(entering, self.value(entering).plus(&excess, ratio, budget)?, budget)?;
            self.pivot(basic, entering, budget)?;
            pivots += 1;
        }
        Ok(None)
    }

    /// Gives a variable that is not basic another value.
    fn move_to(&mut self, variable: usize, value: Level, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let fall = self.value(variable).plus(&value, [&-BigInt::one(), &BigInt::one()], budget)?;
        self.variables[variable].value = value;
        for basic in self.variables[variable].rows.clone() {
            let own = &mut self.variables[basic];
            if let Some(row) = &own.row {
                own.value =
                    own.value.plus(&fall, [coefficient(row, variable), coefficient(row, basic)], budget)?;
            }
            self.suspects.insert(basic);
        }
        Ok(())
    }

    fn pivot(&mut self, leaving: usize, entering: usize, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let row = self.set_row(leaving, None).ok_or(GaveUp::ForGood)?;
        for basic in self.variables[entering].rows.clone() {
            let old = self.variables[basic].row.take().ok_or(GaveUp::ForGood)?;
            let new = without(entering, &old, &row, budget)?;
            // Only the variables of the pivot row come or go.
            for (variable, _) in &row {
                let rows = &mut self.variables[*variable].rows;
                match new.binary_search_by_key(variable, |(own, _)| *own) {
                    Ok(_) => rows.insert(basic),
                    Err(_) => rows.remove(&basic),
                };
            }
            self.variables[basic].row = Some(new);
        }
        self.set_row(entering, Some(row));
        self.suspects.insert(entering);
        Ok(())
    }

    /// Returns the row that it had.
    fn set_row(&mut self, basic: usize, row: Option<Form>) -> Option<Form> {
        let old = self.variables[basic].row.take();
        for (variable, _) in old.iter().flatten() {
            self.variables[*variable].rows.remove(&basic);
        }
        for (variable, _) in row.iter().flatten().filter(|(variable, _)| *variable != basic) {
            self.variables[*variable].rows.insert(basic);
        }
        self.variables[basic].row = row;
        old
    }

    /// The values, for a `delta` so small that all bounds hold. A [check](Self::check) has passed.
    pub fn solution(&self, budget: &mut Budget<'_>) -> Result<Vec<Rational>, GaveUp> {
        budget.spend(40 * self.len())?;
        let mut shift = 0;
        for Variable { value, bounds: [lower, upper], .. } in &self.variables {
            shift = shift.max(lower.as_ref().map_or(0, |lower| lower.level.shift_below(value)));
            shift = shift.max(upper.as_ref().map_or(0, |upper| value.shift_below(&upper.level)));
        }
        self.variables.iter().map(|variable| variable.value.at(shift, budget)).collect()
    }
}

/// The combination of two forms, both with `variable`, that lacks it.
fn without(variable: usize, form: &Form, pivot: &Form, budget: &mut Budget<'_>) -> Result<Form, GaveUp> {
    let (ours, theirs) = (coefficient(pivot, variable), -coefficient(form, variable));
    budget.multiply(2 * (form.len() + pivot.len()), words(ours), words(&theirs))?;
    let mut sum = Form::with_capacity(form.len() + pivot.len());
    let mut others = pivot.iter().peekable();
    for (own, c) in form {
        while let Some((other, d)) = others.next_if(|(other, _)| other < own) {
            sum.push((*other, d * &theirs));
        }
        let shared = others.next_if(|(other, _)| other == own);
        sum.push((*own, shared.map_or_else(|| c * ours, |(_, d)| c * ours + d * &theirs)));
    }
    sum.extend(others.map(|(other, d)| (*other, d * &theirs)));
    sum.retain(|(_, c)| !c.is_zero());
    if !ours.abs().is_one() {
        remove_content(sum.iter_mut().map(|(_, c)| c), budget)?;
    }
    Ok(sum)
}
