//! Taylor models of second order for all [`Rows`] of a table, eight rows at a time.
//!
//! A box is `middle + radius * d`, for `d` in `[-1, 1]^n`. Each column of each row gets a polynomial in `d`, an error and
//! a range, which hold wherever the row is defined. A lane with no finite model is *wild*: it has only its range.

mod arithmetic;
mod series;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::arithmetic::middle_and_radius;
use crate::domain::F64;
use crate::domain::lanes::{Floats, Intervals, splat};
use crate::tape::rows::{Block, Group, RowStep, Rows};
use crate::work::Meter;
use arithmetic::{Model, Support};

/// The work of a step on one block, beside that on its coefficients.
const STEP_COST: u64 = 6;
/// That of an operator's series.
const SERIES_COST: u64 = 16;
/// That of a lane on its own, in plain intervals.
const LANE_COST: u64 = 8;

/// The position of the monomial `d_k`. The constant has position 0.
pub(crate) fn linear_monomial(k: usize) -> usize {
    1 + k
}

/// The position of `d_k d_l`, for `l <= k < n`.
pub(crate) fn quadratic_monomial(n: usize, k: usize, l: usize) -> usize {
    1 + n + k * (k + 1) / 2 + l
}

/// The number of monomials in `n` variables.
pub(crate) fn monomials(n: usize) -> usize {
    quadratic_monomial(n, n, 0)
}

/// The models of one column. Each list has an entry for each [block](Rows::blocks).
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// The monomials that occur in some row, in increasing order, each with its coefficients. The first is the constant.
    pub terms: Vec<(usize, Vec<Floats>)>,
    /// Infinite in a wild lane, whose coefficients are zero.
    pub errors: Vec<Floats>,
    /// Empty where the row is undefined on the whole box.
    pub ranges: Vec<Intervals>,
}

impl Column {
    fn new(monomials: impl Iterator<Item = usize>, blocks: usize) -> Self {
        let zeros = vec![splat(0.0); blocks];
        Self {
            terms: monomials.map(|monomial| (monomial, zeros.clone())).collect(),
            errors: zeros,
            ranges: vec![Intervals::default(); blocks],
        }
    }

    /// The models of order zero with these ranges.
    pub fn within(ranges: &[Intervals]) -> Self {
        let mut column = Self::new(0..1, ranges.len());
        let mut model = Model::new(0);
        for (block, range) in ranges.iter().enumerate() {
            model.enclose(&Support::default(), *range);
            column.store(block, &model);
        }
        column
    }

    /// The coefficients of a monomial, unless it occurs in no row.
    pub fn coefficients(&self, monomial: usize) -> Option<&[Floats]> {
        self.terms.iter().find(|term| term.0 == monomial).map(|term| &term.1[..])
    }

    fn store(&mut self, block: usize, model: &Model) {
        self.terms.iter_mut().for_each(|(monomial, all)| all[block] = model.coefficients[*monomial]);
        self.errors[block] = model.error;
        self.ranges[block] = model.range;
    }
}

/// The space for evaluating one group.
#[derive(Clone, Debug)]
struct Workspace {
    supports: Vec<Support>,
    models: Vec<Model>,
}

#[derive(Clone, Debug)]
pub(crate) struct RowModels {
    rows: Arc<Rows>,
    workspaces: Vec<Workspace>,
    /// The results of the last evaluation.
    pub columns: Vec<Column>,
}

impl RowModels {
    pub fn new(rows: Arc<Rows>) -> Self {
        let n = rows.variables.len();
        let workspaces: Vec<_> = rows.groups.iter().map(|group| Workspace::new(group, n)).collect();
        let column = |j: usize| {
            let supports =
                || rows.groups.iter().zip(&workspaces).map(|(group, own)| &own.supports[group.columns[j]]);
            let occurs = |monomial: &usize| supports().any(|support| support.monomials.contains(monomial));
            Column::new((0..monomials(n)).filter(occurs), rows.blocks().count())
        };
        Self { columns: (0..=rows.linear.len()).map(column).collect(), rows, workspaces }
    }

    /// Fills the [`columns`](Self::columns) for the box `x` of the rows' [variables](Rows::variables), which is not empty.
    /// Its middle and radius are those of [`middle_and_radius`]. Returns false if it was stopped first.
    pub fn evaluate(&mut self, x: &[F64], meter: &mut Meter) -> bool {
        let lines: Vec<_> = x.iter().map(|&side| middle_and_radius(side)).collect();
        let mut position = 0;
        for (group, workspace) in self.rows.groups.iter().zip(&mut self.workspaces) {
            for block in &group.blocks {
                let work = workspace.evaluate(&group.steps, block, x, &lines);
                for (column, &step) in self.columns.iter_mut().zip(&group.columns) {
                    column.store(position, &workspace.models[step]);
                }
                position += 1;
                if meter.spend_or_stop(work) {
                    return false;
                }
            }
        }
        true
    }
}

impl Workspace {
    fn new(group: &Group, n: usize) -> Self {
        let mut supports: Vec<Support> = vec![];
        for step in &group.steps {
            let joined = |arguments: &[usize], is_curved: bool| {
                Support::joined(n, arguments.iter().map(|&argument| &supports[argument]), is_curved)
            };
            supports.push(match *step {
                RowStep::Variable(k) => Support::new(n, vec![k], false),
                RowStep::Sum { ref terms, .. } => joined(terms, false),
                RowStep::Mul(a, b) => joined(&[a, b], true),
                RowStep::Unary(_, a) => joined(&[a], true),
                RowStep::Binary { arguments, .. } => joined(&arguments, true),
            });
        }
        Self { models: vec![Model::new(n); supports.len()], supports }
    }

    /// Returns the work.
    fn evaluate(&mut self, steps: &[RowStep], block: &Block, x: &[F64], lines: &[Option<(f64, f64)>]) -> u64 {
        let mut work = 0;
        for (position, (step, support)) in steps.iter().zip(&self.supports).enumerate() {
            let (earlier, later) = self.models.split_at_mut(position);
            let model = &mut later[0];
            match *step {
                RowStep::Variable(k) => model.variable(k, x[k], lines[k]),
                RowStep::Sum { first, ref terms } => {
                    let terms = terms.iter().map(|&term| (&earlier[term], &self.supports[term]));
                    model.sum(support, &block.constants[first..], terms);
                }
                RowStep::Mul(a, b) => model.product(support, &earlier[a], &earlier[b]),
                RowStep::Unary(op, a) => {
                    work += SERIES_COST;
                    model.compose(support, &series::expand(op, &earlier[a], &mut work), &earlier[a]);
                }
                RowStep::Binary { arguments: [base, _], smooth: Some(smooth), .. } => {
                    model.copy_where_positive(&earlier[smooth], &earlier[base]);
                }
                RowStep::Binary { smooth: None, .. } => model.error = splat(f64::INFINITY),
            }
            model.settle(support, |lane| {
                work += LANE_COST;
                step.range(block, lane, x, &|argument| earlier[argument].range.lane(lane))
            });
            work += STEP_COST + support.monomials.len() as u64;
        }
        work
    }
}
