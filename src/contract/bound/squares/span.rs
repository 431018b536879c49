//! Other columns with the same span, for the boxes on which the coefficients cannot be enclosed.
//!
//! With free coefficients, a column may be divided by any number, and a multiple of another may be taken from it:
//!
//! - Toward infinity, `exp(k t_i)` overflows while its coefficient vanishes. Divided by its greatest row, it converges.
//! - At `k = 0` it equals a column of ones, and the coefficients of both are infinite. The difference is `k` times a slope,
//!   which converges to `t_i`. The same holds for a column that is zero there, such as `1 - exp(k t_i)`, and with
//!   `1 / T` for `k`.
//!
//! Each column takes the form whose enclosure is narrowest.

use super::growth::{Chart, Growth, dominant};
use crate::contract::taylor_model::rows::Column;
use crate::domain::lanes::Intervals;
use crate::domain::{F64, IntervalDomain, Regularity, Tools, Unary, reals};
use crate::tape::rows::{Block, RowStep, Rows};
use crate::work::Meter;

/// The work of one step of one row, in any of the forms.
const STEP_COST: u64 = 16;
/// A side is near zero or infinity if its ends differ in size by this factor.
const FAR_APART: f64 = 1.5;

/// For each column, something for each row, in the order of the blocks.
type Table<T> = Vec<Vec<T>>;

/// A variable or its reciprocal, taken as independent of all else.
#[derive(Clone, Copy)]
struct Coordinate {
    variable: usize,
    is_reciprocal: bool,
    values: F64,
}

impl Coordinate {
    /// Whether one of `steps` computes it.
    fn is(&self, step: &RowStep, steps: &[RowStep]) -> bool {
        let own = RowStep::Variable(self.variable);
        match *step {
            RowStep::Unary(Unary::Powi(-1), argument) => self.is_reciprocal && steps[argument] == own,
            _ => !self.is_reciprocal && *step == own,
        }
    }

    fn occurs_in(&self, rows: &Rows) -> bool {
        rows.groups.iter().any(|group| group.steps.iter().any(|step| self.is(step, &group.steps)))
    }
}

/// Enclosures of `phi_0`, and of columns whose span holds the others at each point of `x`. `None` if it was stopped.
pub(super) fn columns(rows: &Rows, x: &[F64], meter: &mut Meter) -> Option<Vec<Column>> {
    let mut best = ranges(rows, x, None, meter)?;
    let ones = best[1..].iter().find(|column| is_ones(column)).cloned();
    let ones = ones.as_deref();
    let is_spanned = |column: &[F64]| {
        let is_multiple = |ones: &[F64]| column == ones || column.iter().zip(ones).all(|(&a, &b)| a == -b);
        column.iter().all(F64::is_zero) || ones.is_some_and(is_multiple)
    };
    let zero = F64::point(0.0);
    for k in (0..x.len()).filter(|&k| x[k].mag() > FAR_APART * x[k].mig() && !rows.linear.is_empty()) {
        let mut forms = vec![];
        let own = Coordinate { variable: k, is_reciprocal: false, values: x[k] };
        let reciprocal = Coordinate { is_reciprocal: true, values: x[k].apply(Unary::Powi(-1)), ..own };
        // A zero at which a row is undefined is no point of the box.
        let mut is_pole = false;
        for coordinate in [own, reciprocal].into_iter().filter(|coordinate| coordinate.occurs_in(rows)) {
            let at_zero = ranges(rows, x, Some(Coordinate { values: zero, ..coordinate }), meter)?;
            is_pole |= !coordinate.is_reciprocal && at_zero.iter().flatten().any(F64::is_empty);
            let to_zero = Coordinate { values: coordinate.values.hull(&zero), ..coordinate };
            let slopes = slopes(rows, x, to_zero, meter)?.into_iter().enumerate();
            forms.extend(slopes.filter(|&(j, _)| is_spanned(&at_zero[j])));
        }
        let has_one_sign = if is_pole { x[k].lo() >= 0.0 || x[k].hi() <= 0.0 } else { !x[k].has_zero() };
        for chart in [1, -1].into_iter().filter(|_| has_one_sign).map(|power| Chart::new(k, x[k], power)) {
            let growths = tabulate(rows, meter, &mut |steps, block, lane, all| {
                chart.evaluate(steps, block, lane, x, all);
            })?;
            forms.extend(growths.iter().map(|column| scaled(&chart, column)).enumerate());
        }
        for (j, form) in forms {
            // The column of ones stays, since others rely on it.
            if j > 0 && !is_ones(&best[j]) && blur(&form, ones) < blur(&best[j], ones) {
                best[j] = form;
            }
        }
    }
    Some(best.iter().map(|column| Column::within(&in_lanes(rows, column))).collect())
}

/// Whether each entry is exactly 1 or -1. The sign of a row is arbitrary.
fn is_ones(column: &[F64]) -> bool {
    column.iter().all(|entry| entry.abs() == F64::point(1.0))
}

/// The widths of the entries over their sizes, from 0 to 2, plus the share of those that are unbounded. Beside a
/// column of `ones`, only their distances from the mean count as their sizes.
fn blur(column: &[F64], ones: Option<&[F64]>) -> f64 {
    /// A smaller column is lost in the margins for underflow, and a larger entry is wild.
    const SIZES: [f64; 2] = [1e-60, 1e100];

    let signed = column.iter().enumerate().map(|(i, &entry)| ones.map_or(entry, |ones| entry * ones[i]));
    let bounded: Vec<_> = signed.filter(|entry| entry.is_bounded() && entry.mag() < SIZES[1]).collect();
    let mean = bounded.iter().map(F64::mid).sum::<f64>() / bounded.len().max(1) as f64;
    let origin = F64::point(if ones.is_some() { mean } else { 0.0 });
    let size: f64 = bounded.iter().map(|&entry| (entry - origin).mag()).sum();
    let unbounded = 1.0 - bounded.len() as f64 / column.len() as f64;
    if size > SIZES[0] {
        bounded.iter().map(F64::width).sum::<f64>() / size + unbounded
    } else {
        f64::INFINITY
    }
}

/// A column divided by the growth of its dominant row.
fn scaled(chart: &Chart, column: &[Growth]) -> Vec<F64> {
    let first = dominant(column);
    let entry = |(i, &own): (usize, &Growth)| {
        if i == first { own.factor } else { chart.in_units_of(own, column[first]) }
    };
    column.iter().enumerate().map(entry).collect()
}

/// Those on `x`, where a coordinate may have other values.
fn ranges(rows: &Rows, x: &[F64], other: Option<Coordinate>, meter: &mut Meter) -> Option<Table<F64>> {
    tabulate(rows, meter, &mut |steps, block, lane, all: &mut Vec<F64>| {
        all.clear();
        for step in steps {
            all.push(match other.filter(|coordinate| coordinate.is(step, steps)) {
                Some(coordinate) => coordinate.values,
                None => step.range(block, lane, x, &|argument| all[argument]),
            });
        }
    })
}

/// The derivatives by a coordinate. They are unbounded unless each step is Lipschitz on `x` with the coordinate's values.
fn slopes(rows: &Rows, x: &[F64], by: Coordinate, meter: &mut Meter) -> Option<Table<F64>> {
    let mut values: Vec<F64> = vec![];
    tabulate(rows, meter, &mut |steps, block, lane, slopes: &mut Vec<F64>| {
        values.clear();
        slopes.clear();
        let mut is_smooth = true;
        for step in steps {
            let is_own = by.is(step, steps);
            let value =
                if is_own { by.values } else { step.range(block, lane, x, &|argument| values[argument]) };
            let slope = match *step {
                _ if is_own => F64::point(1.0),
                RowStep::Variable(_) => F64::point(0.0),
                RowStep::Sum { first, ref terms } => {
                    let products = terms.iter().zip(&block.constants[first + 1..]);
                    products
                        .fold(F64::point(0.0), |sum, (&term, factor)| sum + slopes[term] * factor.lane(lane))
                }
                RowStep::Mul(a, b) => slopes[a] * values[b] + values[a] * slopes[b],
                RowStep::Unary(op, a) => {
                    is_smooth &= op.regularity(&values[a], &value) == Regularity::Lipschitz;
                    op.derivative(&values[a], &value) * slopes[a]
                }
                RowStep::Binary { op, arguments: [a, b], .. } => {
                    is_smooth &= op.regularity(&values[a], &values[b]) == Regularity::Lipschitz;
                    let [left, right] = op.derivatives(&values[a], &values[b], &value);
                    left * slopes[a] + right * slopes[b]
                }
            };
            values.push(value);
            slopes.push(slope);
        }
        if !is_smooth {
            slopes.fill(reals());
        }
    })
}

/// Puts something for each step of the row in one lane into a list.
type Evaluate<'a, T> = &'a mut dyn FnMut(&[RowStep], &Block, usize, &mut Vec<T>);

fn tabulate<T: Copy>(rows: &Rows, meter: &mut Meter, evaluate: Evaluate<'_, T>) -> Option<Table<T>> {
    let mut table = vec![vec![]; rows.linear.len() + 1];
    let mut all = vec![];
    for group in &rows.groups {
        for block in &group.blocks {
            for lane in 0..block.rows.len() {
                evaluate(&group.steps, block, lane, &mut all);
                table.iter_mut().zip(&group.columns).for_each(|(column, &step)| column.push(all[step]));
            }
            if meter.spend_or_stop(STEP_COST * (block.rows.len() * group.steps.len()) as u64) {
                return None;
            }
        }
    }
    Some(table)
}

fn in_lanes(rows: &Rows, column: &[F64]) -> Vec<Intervals> {
    let mut entries = column.iter();
    let block = |block: &Block| {
        let mut all = Intervals::default();
        (0..block.rows.len()).zip(&mut entries).for_each(|(lane, entry)| all.set_lane(lane, entry));
        all
    };
    rows.blocks().map(block).collect()
}
