//! Linear constraints that every solution satisfies, and the bounds that follow from them.

use std::ops::Range;

use crate::domain::{Empty, F64, Hull, IntervalDomain, Tools, UnionDomain, mul_rev};

/// Columns with ranges, the variables first, and rows `sum of coefficient * column in range`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polytope {
    columns: Vec<F64>,
    rows: Vec<Row>,
    entries: Vec<Entry>,
    /// The last combination of the rows: its coefficients, and the range of its sum.
    combination: Vec<F64>,
    side: Option<F64>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its part of the polytope's entries.
    span: Range<usize>,
    range: F64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub column: usize,
    pub coefficient: f64,
}

/// A column's range as [`Polytope::certify`] proved it, and the work that took.
pub(crate) struct Certified {
    pub range: F64,
    pub work: u64,
}

impl Polytope {
    pub fn reset(&mut self, variables: impl Iterator<Item = F64>) {
        self.columns.clear();
        self.columns.extend(variables);
        self.rows.clear();
        self.entries.clear();
    }

    pub fn columns(&self) -> &[F64] {
        &self.columns
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[Entry], &F64)> {
        self.rows.iter().map(|row| (&self.entries[row.span.clone()], &row.range))
    }

    pub fn add_column(&mut self, range: F64) -> usize {
        self.columns.push(range);
        self.columns.len() - 1
    }

    /// Adds `sum of coefficient * column in range`, for some coefficient in each interval, unless it says nothing.
    ///
    /// Each coefficient `a` is replaced by a float `m`, and `(a - m) * column` moves into the range.
    pub fn add_row(
        &mut self,
        terms: impl Iterator<Item = (usize, F64)>,
        mut range: F64,
    ) -> Result<(), Empty> {
        let start = self.entries.len();
        // What the sum can be, over the ranges of the columns.
        let mut reach = F64::point(0.0);
        for (column, coefficient) in terms {
            let x = &self.columns[column];
            let middle = if x.is_bounded() && coefficient.is_bounded() { coefficient.mid() } else { 0.0 };
            if coefficient != F64::point(middle) {
                range = range - (coefficient - F64::point(middle)) * x;
            }
            if middle != 0.0 {
                reach = reach + x.scale(&F64::point(middle));
                self.entries.push(Entry { column, coefficient: middle });
            }
        }
        if !reach.meets(&range) {
            return Err(Empty);
        }
        if reach.is_subset(&range) || !reach.width().is_normal() {
            self.entries.truncate(start);
        } else {
            self.rows.push(Row { span: start..self.entries.len(), range: range.intersect(&reach) });
        }
        Ok(())
    }

    /// Narrows a column `k` by one combination of the rows (Neumaier and Shcherbina 2004).
    ///
    /// Every point has `A x` in the ranges `r`. So for any multipliers `y`, with `c = y A`:
    ///
    /// `c_k x_k in y r - sum_(j != k) c_j x_j`.
    ///
    /// All of it is evaluated in intervals, so the bound holds whatever the multipliers are. Optimal ones make it tight.
    pub fn certify(
        &mut self,
        multipliers: impl Iterator<Item = (usize, f64)>,
        column: usize,
    ) -> Result<Certified, Empty> {
        let mut side = F64::point(0.0);
        let mut work = self.columns.len();
        self.combination.clear();
        self.combination.resize(self.columns.len(), F64::point(0.0));
        for (row, multiplier) in multipliers.filter(|(_, multiplier)| multiplier.is_normal()) {
            let Row { span, range } = &self.rows[row];
            let multiplier = F64::point(multiplier);
            side = side + range.scale(&multiplier);
            for entry in &self.entries[span.clone()] {
                let sum = &mut self.combination[entry.column];
                *sum = *sum + F64::point(entry.coefficient).scale(&multiplier);
            }
            work += span.len();
        }
        self.side = Some(side);
        for (other, (coefficient, x)) in self.combination.iter().zip(&self.columns).enumerate() {
            if other != column {
                side = side - coefficient * x;
            }
        }
        let mut left = Hull::default();
        mul_rev(&side, &self.combination[column], |piece| {
            left.insert(piece.intersect(&self.columns[column]))
        });
        self.columns[column] = left.into_interval().ok_or(Empty)?;
        Ok(Certified { range: self.columns[column], work: work as u64 })
    }

    /// The `c` of the last [certificate](Self::certify): the reduced costs.
    pub fn combination(&self) -> &[F64] {
        &self.combination
    }

    /// Ranges for the other columns, from the same certificate. With `slack = y r - c x`, each term `c_j x_j` lies in
    ///
    /// `[hi(c_j x_j) + lo(slack), lo(c_j x_j) + hi(slack)]`.
    pub fn consequences(&self) -> impl Iterator<Item = (usize, F64)> {
        let terms = self.combination.iter().zip(&self.columns).map(|(c, x)| (*c, c * x));
        let slack = self.side.map(|side| terms.clone().fold(side, |rest, (_, term)| rest - term));
        terms.enumerate().filter_map(move |(column, (c, term))| {
            let slack = slack.filter(|slack| {
                term.width() > slack.hi().min(-slack.lo()) && term.is_bounded() && !c.has_zero()
            })?;
            let from_above = F64::point(term.hi()) + slack;
            let from_below = F64::point(term.lo()) + slack;
            Some((column, F64::new(from_above.lo(), from_below.hi()) / c))
        })
    }
}
