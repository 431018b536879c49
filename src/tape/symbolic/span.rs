//! What follows exactly from some equations `form = 0`, by linear combinations alone.
//!
//! Each term counts as an unknown of its own, whatever it stands for. Elimination in floats guesses which few equations a
//! form depends on. Elimination in rationals, on those alone, then decides.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Form, Id};
use crate::domain::Rational;
use crate::linalg::{Elimination, Pivoting, SparseLu};
use crate::work::Meter;

const PIVOTING: Pivoting = Pivoting { threshold: 0.1, singleton: 0.0, least: 1e-12 };
/// A smaller share of the largest multiplier is taken for zero.
const NEGLIGIBLE: f64 = 1e-13;
/// A form is taken to lie outside the span if this share of it is left over.
const LEFT_OVER: f64 = 1e-9;

/// The terms by their ranks in the elimination, and last the constant.
type Row = BTreeMap<usize, Rational>;
const CONSTANT: usize = usize::MAX;

pub(crate) struct Span<'a> {
    equations: &'a [Form],
    /// The column of each term.
    columns: FxHashMap<Id, usize>,
    lu: SparseLu,
    /// For each column: the number of its pivot, or a greater one of its own.
    ranks: Vec<usize>,
}

impl<'a> Span<'a> {
    /// `None` if it is stopped.
    pub fn new(equations: &'a [Form], meter: &mut Meter) -> Option<Self> {
        let mut columns = FxHashMap::default();
        for (term, _) in equations.iter().flat_map(|form| &form.terms) {
            let next = columns.len();
            columns.entry(*term).or_insert(next);
        }
        let mut elimination = Elimination::default();
        elimination.begin(equations.len(), columns.len());
        for (i, form) in equations.iter().enumerate() {
            elimination.set_row(i, scaled(form, &columns).into_iter().flatten());
        }
        let mut lu = SparseLu::default();
        if !elimination.factorise(PIVOTING, &mut lu, meter) {
            return None;
        }
        let mut ranks: Vec<_> = (lu.pivots.len()..).take(columns.len()).collect();
        lu.pivots.iter().enumerate().for_each(|(k, pivot)| ranks[pivot.column] = k);
        Some(Self { equations, columns, lu, ranks })
    }

    /// The equations that seem to depend on the others. [`value`](Self::value) makes no use of them.
    pub fn spare(&self) -> Vec<usize> {
        let mut is_spare = vec![true; self.equations.len()];
        self.lu.pivots.iter().for_each(|pivot| is_spare[pivot.row] = false);
        (0..is_spare.len()).filter(|&i| is_spare[i]).collect()
    }

    /// The number that a form is proven to equal wherever the equations hold, if one is found.
    pub fn value(&self, form: &Form, meter: &mut Meter) -> Option<Rational> {
        let mut echelon = FxHashMap::default();
        for i in self.support(form, meter)? {
            let row = reduce(self.row(&self.equations[i])?, &echelon, meter)?;
            echelon.extend(
                row.keys().next().copied().filter(|&first| first != CONSTANT).map(|first| (first, row)),
            );
        }
        match reduce(self.row(form)?, &echelon, meter)?.pop_first() {
            None => Some(0.into()),
            Some((first, value)) => (first == CONSTANT).then_some(value),
        }
    }

    /// The equations that have a multiplier in the terms of `form`, if those seem to lie in their span.
    fn support(&self, form: &Form, meter: &mut Meter) -> Option<Vec<usize>> {
        let mut rest = vec![0.0; self.columns.len()];
        scaled(form, &self.columns)?.into_iter().for_each(|(column, a)| rest[column] = a);
        let mut multipliers = vec![0.0; self.equations.len()];
        self.lu.solve_transposed(&mut rest, &mut multipliers);
        let largest = multipliers.iter().fold(1.0, |largest, y| y.abs().max(largest));
        let mut unsolved = rest.iter().zip(&self.ranks).filter(|(_, rank)| **rank >= self.lu.pivots.len());
        if meter.spend_or_stop(self.lu.entries() as u64)
            || unsolved.any(|(a, _)| a.abs() > LEFT_OVER * largest)
        {
            return None;
        }
        let rows = self.lu.pivots.iter().map(|pivot| pivot.row);
        Some(rows.filter(|&i| multipliers[i].abs() > NEGLIGIBLE * largest).collect())
    }

    /// `None` if a term occurs twice, as it may where its coefficients are too long to add.
    fn row(&self, form: &Form) -> Option<Row> {
        let mut row = Row::from([(CONSTANT, form.constant.clone())]);
        for (term, c) in &form.terms {
            if row.insert(self.ranks[*self.columns.get(term)?], c.clone()).is_some() {
                return None;
            }
        }
        row.retain(|_, c| !c.is_zero());
        Some(row)
    }
}

/// The terms of a form in floats, the largest as 1. `None` if one has no column, or occurs twice.
fn scaled(form: &Form, columns: &FxHashMap<Id, usize>) -> Option<Vec<(usize, f64)>> {
    let entry = |(term, c): &(Id, Rational)| Some((*columns.get(term)?, c.to_f64()));
    let mut entries: Vec<_> = form.terms.iter().map(entry).collect::<Option<_>>()?;
    let largest = entries.iter().fold(f64::MIN_POSITIVE, |largest, entry| entry.1.abs().max(largest));
    entries.iter_mut().for_each(|entry| entry.1 /= largest);
    (largest.is_finite() && form.terms.is_sorted_by(|a, b| a.0 < b.0)).then_some(entries)
}

/// Subtracts multiples of the rows of an echelon form, until the first term of `row` leads none of them.
fn reduce(mut row: Row, echelon: &FxHashMap<usize, Row>, meter: &mut Meter) -> Option<Row> {
    while let Some((first, c)) = row.first_key_value()
        && let Some(pivot) = echelon.get(first)
    {
        let factor = -c.fold_div(&pivot[first])?;
        for (&rank, a) in pivot {
            let sum = row.remove(&rank).unwrap_or_else(|| 0.into()).fold_add(&factor.fold_mul(a)?)?;
            if meter.spend_or_stop(2 * (sum.cost() + factor.cost())) {
                return None;
            }
            row.extend((!sum.is_zero()).then_some((rank, sum)));
        }
    }
    Some(row)
}
