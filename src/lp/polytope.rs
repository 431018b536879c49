//! Linear constraints that every solution satisfies, and the bounds that follow from them.

use std::ops::Range;

use crate::domain::{Empty, F64, Hull, IntervalDomain, Tools, UnionDomain, mul_rev};
use crate::work::Meter;

/// Columns with ranges, the variables first, and rows `sum of coefficient * column in range`.
///
/// It is held in `f64` on every backend. A [`Linearizer`](crate::contract::Linearizer) adds the rows.
///
/// ```
/// use boxset::F64;
/// use boxset::domain::IntervalDomain;
/// use boxset::lp::Polytope;
/// use boxset::work::Meter;
///
/// // x + y = 2 and x - y = 0. Their sum is 2 x = 2.
/// let one = F64::point(1.0);
/// let mut polytope = Polytope::new([F64::new(-9.0, 9.0); 2]);
/// polytope.add_row([(0, one), (1, one)], F64::point(2.0))?;
/// polytope.add_row([(0, one), (1, -one)], F64::point(0.0))?;
/// assert_eq!(polytope.certify([(0, 1.0), (1, 1.0)], 0, &mut Meter::new())?, one);
/// # Ok::<(), boxset::domain::Empty>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polytope {
    columns: Vec<F64>,
    rows: Vec<Row>,
    entries: Vec<Entry>,
    /// The last combination of the rows: its coefficients, and the range of its sum.
    combination: Vec<F64>,
    side: Option<F64>,
    /// Whether an unbounded column may have entries. It is off unless the solver is known to cope with them.
    pub(crate) keeps_unbounded: bool,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its part of the polytope's entries.
    span: Range<usize>,
    range: F64,
}

/// One term of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The number of its column.
    pub column: usize,
    /// Its coefficient, which is not zero. On a bounded column it is exact.
    pub coefficient: f64,
    /// On an unbounded column: how far the true coefficient may be from that one.
    error: f64,
}

impl Entry {
    #[inline]
    fn enclosure(&self) -> F64 {
        let middle = F64::point(self.coefficient);
        if self.error == 0.0 { middle } else { middle + F64::new(-self.error, self.error) }
    }
}

impl Polytope {
    /// A box, with no rows.
    pub fn new(columns: impl IntoIterator<Item = F64>) -> Self {
        Self { columns: columns.into_iter().collect(), ..Self::default() }
    }

    /// As [`new`](Self::new), without allocating.
    pub(crate) fn reset(&mut self, variables: impl Iterator<Item = F64>) {
        self.columns.clear();
        self.columns.extend(variables);
        self.rows.clear();
        self.entries.clear();
    }

    /// The range of each column. Those of the variables are their domains, rounded outward.
    pub fn columns(&self) -> &[F64] {
        &self.columns
    }

    /// Keeps the part of a column that lies in `range`.
    pub(crate) fn narrow(&mut self, column: usize, range: &F64) -> Result<(), Empty> {
        self.columns[column] =
            Some(self.columns[column].intersect(range)).filter(|x| !x.is_empty()).ok_or(Empty)?;
        Ok(())
    }

    /// The terms of each row, and the range of their sum. A row that said nothing is not among them.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[Entry], &F64)> {
        self.rows.iter().map(|row| (&self.entries[row.span.clone()], &row.range))
    }

    /// Adds a column for a quantity that lies in `range`, such as a nonlinear term. Returns its number.
    pub fn add_column(&mut self, range: F64) -> usize {
        self.columns.push(range);
        self.columns.len() - 1
    }

    /// Adds `sum of coefficient * column in range`, for some coefficient in each interval, unless it says nothing.
    ///
    /// Each coefficient `a` is replaced by a float `m`, and `(a - m) * column` moves into the range.
    ///
    /// # Errors
    /// If no point of the columns satisfies the row. An empty coefficient or range has that effect too.
    ///
    /// # Panics
    /// On a column that is not there.
    pub fn add_row(
        &mut self,
        terms: impl IntoIterator<Item = (usize, F64)>,
        mut range: F64,
    ) -> Result<(), Empty> {
        let start = self.entries.len();
        // What the sum can be, over the ranges of the columns.
        let mut reach = F64::point(0.0);
        for (column, coefficient) in terms {
            let x = &self.columns[column];
            let is_kept = (x.is_bounded() || self.keeps_unbounded) && coefficient.is_bounded();
            let mut entry =
                Entry { column, coefficient: if is_kept { coefficient.mid() } else { 0.0 }, error: 0.0 };
            if coefficient != entry.enclosure() {
                let rest = coefficient - entry.enclosure();
                match x.is_bounded() || entry.coefficient == 0.0 {
                    true => range = range - rest * x,
                    false => entry.error = rest.mag(),
                }
            }
            if entry.coefficient != 0.0 {
                reach = reach + x.scale(&entry.enclosure());
                self.entries.push(entry);
            }
        }
        if !reach.meets(&range) {
            return Err(Empty);
        }
        if reach.is_subset(&range)
            || !(reach.width().is_normal() || (self.keeps_unbounded && !reach.is_bounded()))
        {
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
    /// Returns the new range of the column.
    ///
    /// # Errors
    /// If the combination shows that the polytope is empty.
    ///
    /// # Panics
    /// On a column that is not there. The multiplier of a row that is not there is ignored.
    pub fn certify(
        &mut self,
        multipliers: impl IntoIterator<Item = (usize, f64)>,
        column: usize,
        meter: &mut Meter,
    ) -> Result<F64, Empty> {
        let mut side = F64::point(0.0);
        let mut work = self.columns.len();
        self.combination.clear();
        self.combination.resize(self.columns.len(), F64::point(0.0));
        for (row, multiplier) in multipliers.into_iter().filter(|(_, multiplier)| multiplier.is_normal()) {
            let Some(Row { span, range }) = self.rows.get(row) else { continue };
            let multiplier = F64::point(multiplier);
            side = side + range.scale(&multiplier);
            for entry in &self.entries[span.clone()] {
                let sum = &mut self.combination[entry.column];
                *sum = *sum + entry.enclosure().scale(&multiplier);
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
        meter.spend(work as u64);
        Ok(self.columns[column])
    }

    /// The `c` of the last [certificate](Self::certify): the reduced costs.
    pub(crate) fn combination(&self) -> &[F64] {
        &self.combination
    }

    /// Ranges for the other columns, from the same certificate. With `slack = y r - c x`, each term `c_j x_j` lies in
    ///
    /// `[hi(c_j x_j) + lo(slack), lo(c_j x_j) + hi(slack)]`.
    pub(crate) fn consequences(&self) -> impl Iterator<Item = (usize, F64)> {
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
