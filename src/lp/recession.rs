//! Finite bounds for the columns of a polyhedron that have none.
//!
//! A [certificate](super::Polytope::certify) fails on an unbounded column: its reduced cost is zero only up to rounding, and
//! that error has an infinite factor. So write each point as `p + z`, with `p` at the finite ends of the columns, and `z` in
//! their infinite directions. A combination of the rows gives an infinite end
//!
//! `|z_k| <= b_k + e_k M`, where `M` is the largest `|z_j|` that it leans on, and `e_k` is the rounding error.
//!
//! If each of those ends has such a bound too, then `M <= max b / (1 - max e)`. The multipliers come from a linear program on
//! the recession cone, which needs no large number in place of infinity.

use super::{End, Ends, LinearProgram, Solved};
use crate::domain::{Empty, F64, IntervalDomain};
use crate::work::Meter;

/// The tableau is dense, so a larger one is not tried.
const MAX_ENTRIES: usize = 1 << 18;
/// A multiplier below this share of the largest is rounding error.
const NOISE: f64 = 1e-12;
/// A combination with a larger `e` bounds nothing.
const MAX_LEANING: f64 = 1e-3;

/// Columns with ranges, which may be infinite, and rows with some coefficient in each interval.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polyhedron {
    pub columns: Vec<F64>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    terms: Vec<(usize, F64)>,
    range: F64,
}

/// `|z| <= b + e M` at one infinite end.
struct Estimate {
    b: f64,
    e: f64,
    leans_on: Vec<(usize, End)>,
}

impl Polyhedron {
    pub fn new(columns: Vec<F64>) -> Self {
        Self { columns, rows: vec![] }
    }

    /// Adds `sum of coefficient * column in range`. No column occurs twice.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, F64)>, range: F64) {
        let terms: Vec<_> = terms.into_iter().collect();
        let has_end = range.lo().is_finite() || range.hi().is_finite();
        if !range.is_empty() && has_end && terms.iter().all(|(_, a)| a.is_bounded()) {
            self.rows.push(Row { terms, range });
        }
    }

    /// Replaces each infinite end that the rows bound. The bounds need not be tight.
    pub fn bound_infinite_ends(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let mut estimates = self.estimates(meter);
        let ends: Vec<_> =
            (0..estimates.len()).flat_map(|column| End::BOTH.map(|end| (column, end))).collect();
        let mut has_dropped = true;
        while std::mem::take(&mut has_dropped) {
            for &(column, end) in &ends {
                let Some(Estimate { leans_on, .. }) = &estimates[column][end] else { continue };
                if leans_on.iter().any(|&(other, end)| estimates[other][end].is_none()) {
                    estimates[column][end] = None;
                    has_dropped = true;
                }
            }
        }
        let kept = || ends.iter().filter_map(|&(k, end)| Some((k, end, estimates[k][end].as_ref()?)));
        let largest_b = kept().fold(0.0, |most, (.., estimate)| estimate.b.max(most));
        let m = F64::new(0.0, largest_b) / F64::new(1.0 - 2.0 * MAX_LEANING, 1.0);
        let cores: Vec<_> = self.columns.iter().map(core).collect();
        for (column, end, estimate) in kept() {
            let reach = (F64::point(estimate.b) + F64::point(estimate.e) * m).hi().max(0.0);
            let allowed = cores[column] + F64::new(-reach, f64::INFINITY) * F64::point(end.inward());
            self.columns[column] = self.columns[column].intersect(&allowed);
        }
        if self.columns.iter().any(F64::is_empty) { Err(Empty) } else { Ok(()) }
    }

    /// For each column, those of its infinite ends that have one.
    fn estimates(&self, meter: &mut Meter) -> Vec<Ends<Option<Estimate>>> {
        let mut estimates: Vec<_> = self.columns.iter().map(|_| Ends { lower: None, upper: None }).collect();
        let Some((mut program, origins)) = self.recession_cone(meter) else { return estimates };
        for (column, x) in self.columns.iter().enumerate() {
            for end in End::BOTH.into_iter().filter(|&end| is_infinite(x, end)) {
                if meter.spend_or_stop(0) {
                    return estimates;
                }
                if program.may_move(column, end) && program.optimize(column, end, meter) == Solved::Optimal {
                    let multipliers = program.multipliers().iter().map(|&(row, y)| (origins[row], y));
                    estimates[column][end] = self.estimate(multipliers.collect(), column, end, meter);
                }
            }
        }
        estimates
    }

    /// The directions in which it has no end, within the unit cube, and the row that each of the cone's stems from.
    fn recession_cone(&self, meter: &mut Meter) -> Option<(LinearProgram, Vec<usize>)> {
        let mut program: LinearProgram = LinearProgram::default();
        program.polytope.reset(self.columns.iter().map(|x| directions(x, 1.0)));
        let mut origins = vec![];
        for (number, Row { terms, range }) in self.rows.iter().enumerate() {
            let moving = terms.iter().filter(|(column, _)| !self.columns[*column].is_bounded());
            let moving = moving.map(|&(column, a)| (column, F64::point(a.mid())));
            program.polytope.add_row(moving, directions(range, f64::INFINITY)).ok()?;
            origins.resize(program.polytope.rows().len(), number);
            meter.spend(terms.len() as u64);
        }
        if program.entries() > MAX_ENTRIES {
            return None;
        }
        program.load(meter);
        Some((program, origins))
    }

    /// With `c = y A`, and the sign `s` of the end: `s z_k = y A x - c p - (c - s e_k) z`.
    fn estimate(&self, mut y: Vec<(usize, f64)>, k: usize, end: End, meter: &mut Meter) -> Option<Estimate> {
        let sign = -end.inward();
        let own = |row: usize| {
            self.rows[row].terms.iter().find(|term| term.0 == k).map_or(0.0, |term| term.1.mid())
        };
        let scale = sign / y.iter().map(|&(row, y)| y * own(row)).sum::<f64>();
        y.iter_mut().for_each(|(_, y)| *y *= scale);
        let largest = y.iter().fold(0.0, |most, (_, y)| y.abs().max(most));

        let mut c = vec![F64::point(0.0); self.columns.len()];
        let mut b = F64::point(0.0);
        for (row, y) in y.into_iter().filter(|(_, y)| y.is_finite() && y.abs() > NOISE * largest) {
            let Row { terms, range } = &self.rows[row];
            let side = range * F64::point(y);
            if side.hi().is_finite() {
                b = b + side;
                terms.iter().for_each(|&(column, a)| c[column] = c[column] + a * F64::point(y));
                meter.spend(terms.len() as u64);
            }
        }
        meter.spend(2 * c.len() as u64);
        let mut e = F64::point(0.0);
        let mut leans_on = vec![];
        for (j, (&c, x)) in c.iter().zip(&self.columns).enumerate() {
            b = b - c * core(x);
            let rest = if j == k { c - F64::point(sign) } else { c };
            // Where `z_k` has the other sign, any bound on this end holds.
            for other in
                End::BOTH.into_iter().filter(|&other| is_infinite(x, other) && (j != k || other == end))
            {
                let leaning = (rest * F64::point(other.inward())).hi();
                if leaning > 0.0 {
                    e = e + F64::new(0.0, leaning);
                    leans_on.push((j, other));
                }
            }
        }
        (b.hi().is_finite() && e.hi() <= MAX_LEANING).then(|| Estimate { b: b.hi(), e: e.hi(), leans_on })
    }
}

fn is_infinite(x: &F64, end: End) -> bool {
    if end == End::Lower { x.lo().is_infinite() } else { x.hi().is_infinite() }
}

/// The values of `p`: a bounded range itself, the end of a half-line, or zero.
fn core(x: &F64) -> F64 {
    match [x.lo(), x.hi()].map(f64::is_finite) {
        [true, true] => *x,
        [true, false] => F64::point(x.lo()),
        [false, true] => F64::point(x.hi()),
        [false, false] => F64::point(0.0),
    }
}

/// The steps, up to `length`, that can be taken in a range again and again.
fn directions(x: &F64, length: f64) -> F64 {
    let [down, up] = End::BOTH.map(|end| if is_infinite(x, end) { length } else { 0.0 });
    F64::new(-down, up)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::domain::Tools;
    use crate::tape::factorable::samples::config;

    /// An interval around `value`, of which each end may be infinite.
    fn around(value: F64, shape: u8) -> F64 {
        let reach = |bit: u8| if shape & bit == 0 { f64::INFINITY } else { f64::from(shape >> 2) };
        value + F64::new(-reach(1), reach(2))
    }

    proptest! {
        #![proptest_config(config(2000))]

        #[test]
        fn a_planted_point_stays(
            point in vec((-9..9_i32, 0..40_i32, 0..8_u8), 3),
            rows in vec((vec(-3..4_i32, 3), 0..12_u8), 1..6),
        ) {
            let x: Vec<_> = point.iter().map(|&(m, e, _)| F64::point(f64::from(m) * 2_f64.powi(e))).collect();
            let mut polyhedron = Polyhedron::new(x.iter().zip(&point).map(|(&x, p)| around(x, p.2)).collect());
            for (row, shape) in rows {
                let row: Vec<_> = row.into_iter().map(|a| F64::point(a.into()) / F64::point(7.0)).collect();
                let value = row.iter().zip(&x).fold(F64::point(0.0), |sum, (a, x)| sum + a * x);
                polyhedron.add_row(row.into_iter().enumerate(), around(value, shape));
            }
            prop_assert!(polyhedron.bound_infinite_ends(&mut Meter::new()).is_ok());
            prop_assert!(x.iter().zip(&polyhedron.columns).all(|(x, range)| x.is_subset(range)));
        }
    }

    /// No single row of `|x + y/3| <= 1`, `|x - y/3| <= 1` bounds a column. The third column is in no row.
    #[test]
    fn rows_bound_together_what_none_does_alone() {
        let (one, entire) = (F64::point(1.0), F64::point(0.0).entire());
        let mut polyhedron = Polyhedron::new(vec![entire; 3]);
        for sign in [one, -one] {
            polyhedron.add_row([(0, one), (1, sign / F64::point(3.0))], one.symmetric());
        }
        polyhedron.bound_infinite_ends(&mut Meter::new()).unwrap();
        let [x, y, z] = polyhedron.columns[..] else { unreachable!() };
        assert!(x.mag() < 1.001 && y.mag() < 3.001 && z == entire, "{x} {y} {z}");
    }
}
