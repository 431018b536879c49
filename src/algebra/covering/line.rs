//! The cells that cover a part of the real line over one point.

use std::cmp::Ordering;

use super::cell::{Cell, Invariance, Reason};
use super::number::Number;
use super::point::Point;
use super::table::Table;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// The cells by their lower ends. None lies within another, so their upper ends rise too.
#[derive(Default)]
pub(super) struct Line(Vec<Cell>);

/// What lies between a cell and a later one.
#[derive(PartialEq)]
enum Gap {
    None,
    Point,
    Interval,
}

fn end(cell: &Cell, side: usize) -> Option<&Number> {
    cell.bounds[side].as_ref().map(|bound| &bound.root)
}

/// The order of the lower ends of two cells, or of their upper ends.
fn compare(
    a: &Cell,
    b: &Cell,
    side: usize,
    base: Point<'_>,
    budget: &mut Budget<'_>,
) -> Result<Ordering, GaveUp> {
    let outward = |order: Ordering| if side == 0 { order.reverse() } else { order };
    Ok(match (end(a, side), end(b, side)) {
        (Some(x), Some(y)) => x.compare(y, base, budget)?.then(outward(a.is_closed().cmp(&b.is_closed()))),
        (x, y) => outward(x.is_none().cmp(&y.is_none())),
    })
}

fn gap(earlier: &Cell, later: &Cell, base: Point<'_>, budget: &mut Budget<'_>) -> Result<Gap, GaveUp> {
    let (Some(upper), Some(lower)) = (end(earlier, 1), end(later, 0)) else { return Ok(Gap::None) };
    Ok(match upper.compare(lower, base, budget)? {
        Ordering::Less => Gap::Interval,
        Ordering::Equal if !earlier.is_closed() && !later.is_closed() => Gap::Point,
        _ => Gap::None,
    })
}

impl Line {
    /// Adds a cell that has a point outside all the others.
    pub fn add(&mut self, cell: Cell, base: Point<'_>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let mut first = 0;
        while first < self.0.len() && compare(&self.0[first], &cell, 0, base, budget)?.is_lt() {
            first += 1;
        }
        let mut last = first;
        while last < self.0.len() && compare(&self.0[last], &cell, 1, base, budget)?.is_le() {
            last += 1;
        }
        self.0.splice(first..last, [cell]);
        Ok(())
    }

    /// A number outside all the cells: the simplest rational that an open gap offers, and only then an end.
    pub fn sample(&self, base: Point<'_>, budget: &mut Budget<'_>) -> Result<Option<Number>, GaveUp> {
        let (Some(first), Some(last)) = (self.0.first(), self.0.last()) else {
            return Ok(Some(Rational::from(0).into()));
        };
        let mut intervals = vec![];
        let mut points = vec![];
        intervals.extend(end(last, 1).map(|upper| (Some(upper), None)));
        intervals.extend(end(first, 0).map(|lower| (None, Some(lower))));
        for pair in self.0.windows(2) {
            match gap(&pair[0], &pair[1], base, budget)? {
                Gap::Interval => intervals.push((end(&pair[0], 1), end(&pair[1], 0))),
                Gap::Point => points.extend(end(&pair[0], 1)),
                Gap::None => {}
            }
        }
        let mut rationals = vec![];
        for (lower, upper) in intervals {
            rationals.push(Number::between(lower, upper, base, budget)?);
        }
        if let Some(simplest) = rationals.into_iter().min_by_key(|value| value.bits()) {
            return Ok(Some(simplest.into()));
        }
        let Some(&point) = points.iter().min_by_key(|point| point.polynomial().map_or(0, |p| p.degree()))
        else {
            return Ok(None);
        };
        point.try_rational(base, budget)?;
        Ok(Some(point.clone()))
    }

    /// The fewest of the cells that cover the line, as they all do.
    pub fn into_chain(self, base: Point<'_>, budget: &mut Budget<'_>) -> Result<Vec<Cell>, GaveUp> {
        let mut chain: Vec<Cell> = vec![];
        for cell in self.0 {
            if let [.., earlier, _] = &chain[..]
                && gap(earlier, &cell, base, budget)? == Gap::None
            {
                chain.pop();
            }
            chain.push(cell);
        }
        Ok(chain)
    }
}

/// Adds to `into` what keeps each cell of a chain, and keeps it in touch with the next.
pub(super) fn project(
    chain: &[Cell],
    into: &mut Reason,
    table: &mut Table,
    budget: &mut Budget<'_>,
) -> Result<(), GaveUp> {
    for cell in chain {
        cell.project(into, table, budget)?;
    }
    for pair in chain.windows(2) {
        if let (Some(upper), Some(lower)) = (&pair[0].bounds[1], &pair[1].bounds[0]) {
            into.require(table.separators(upper.polynomial, lower.polynomial, budget)?, Invariance::Order);
        }
    }
    Ok(())
}
