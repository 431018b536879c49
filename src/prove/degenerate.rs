//! The proof of a feasible point at which more constraints are tight than can be given room.
//!
//! That is common once the integers are fixed: `x <= 9 y` leaves only `x = 0`, and the balances of a network depend on
//! each other. So each variable at an end of its domain gets that very number, and each tight inequality is taken for an
//! equation. Interval Newton proves a root of those that are independent, in as many variables. The others keep their
//! floats. A row that intervals cannot decide there must be an exact consequence of the solved ones.
//!
//! It computes in `f64` on every backend.

use crate::domain::{Binary, F64, IntervalDomain, Rational, Tools};
use crate::linalg::{Basis, Elimination, Pivoting, SparseLu, SparseSystem};
use crate::local::{Restoration, Smooth};
use crate::tape::factorable::{Derivatives, Term};
use crate::tape::{NormalForm, Requirement, System};
use crate::work::Meter;

/// A point is nearly feasible if each row is violated by at most this share of its size, or of 1.
const NEARLY: f64 = 1e-4;
/// The attempts at a box that Newton's operator maps into itself.
const INFLATIONS: usize = 4;
/// Each attempt takes this multiple of the last one's image.
const INFLATION: f64 = 4.0;
/// Elimination in intervals has lost too much if it leaves more than this share of a variable's size.
const NARROW: f64 = 1e-11;
const PIVOTING: Pivoting = Pivoting { threshold: 0.5, singleton: 0.0, least: 1e-14 };
/// The work that the exact part may take, for each node of the normal form.
const WORK_PER_NODE: u64 = 5_000;

/// A factor that is held has this share of its room.
const RELUCTANCE: f64 = 1e-6;

/// One guess at what is tight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    /// How near to its limit a constraint is taken for tight, relative to its size.
    reach: f64,
    /// It solves the equations alone, and for variables that they are linear in. More of their dependence then shows.
    is_linear: bool,
}

impl Attempt {
    pub const ALL: [Self; 4] = [
        Self { reach: 1e-7, is_linear: false },
        Self { reach: 1e-11, is_linear: false },
        Self { reach: 0.0, is_linear: false },
        Self { reach: 1e-9, is_linear: true },
    ];
}

/// What is known of a point, with the variables and the rows of a [`Smooth`] problem.
pub(super) struct ActiveSet<'a> {
    pub derivatives: &'a mut Derivatives,
    pub normal_form: &'a NormalForm,
    /// The constraint of each row, and whether it is `e = 0` or `e <= 0`: no other can be tight.
    pub rows: &'a [usize],
    pub may_be_tight: Vec<bool>,
    pub ranges: &'a [F64],
    pub bounds: &'a [F64],
}

/// A box that holds a point at which some variables have exact values, and some rows are proven to hold.
pub(super) struct Degenerate {
    pub x: Vec<F64>,
    /// For each variable: whether it stands for an end of its domain.
    pub is_at_end: Vec<bool>,
    /// The constraints that hold if they are all defined.
    pub settled: Vec<usize>,
}

impl<'a> ActiveSet<'a> {
    pub fn new<I: IntervalDomain>(
        system: &System<I>,
        smooth: &'a Smooth<I>,
        derivatives: &'a mut Derivatives,
        normal_form: &'a NormalForm,
    ) -> Self {
        let Smooth { rows, ranges, bounds, .. } = smooth;
        let may_be_tight = |&row: &usize| {
            row > 0
                && matches!(
                    system.constraint(row).requirement(),
                    Requirement::Zero | Requirement::NonPositive
                )
        };
        Self {
            derivatives,
            normal_form,
            rows,
            may_be_tight: rows.iter().map(may_be_tight).collect(),
            ranges,
            bounds,
        }
    }

    /// Whether a guess is nearly feasible, with an objective below `limit`.
    pub fn is_promising(&mut self, guess: &[f64], limit: f64, meter: &mut Meter) -> bool {
        meter.spend(self.derivatives.evaluate(guess.iter().map(|&x| F64::point(x))));
        let is_near = |row: usize| {
            let slack = F64::point(NEARLY * self.change(row, guess).max(1.0)).symmetric();
            (self.derivatives.value(row) + slack).meets(&self.ranges[row])
        };
        let objective = self.derivatives.value(0);
        !objective.is_empty() && objective.lo() < limit && (1..self.rows.len()).all(is_near)
    }

    /// One attempt at a point near the guess, with an objective below `limit`.
    pub fn prove(
        &mut self,
        guess: &[f64],
        attempt: Attempt,
        limit: f64,
        meter: &mut Meter,
    ) -> Option<Degenerate> {
        let mut point = guess.to_vec();
        let mut bounds = self.bounds.to_vec();
        let mut ranges = self.ranges.to_vec();
        if !attempt.is_linear {
            self.tighten_rows(&point, &mut ranges, attempt.reach, meter);
        }
        move_to_bounds(&mut point, &mut bounds, attempt.reach);
        Restoration { derivatives: self.derivatives, ranges: &ranges, bounds: &bounds }
            .project(&mut point, meter)
            .filter(|&objective| objective < limit)?;
        if attempt.is_linear {
            self.hold_factors(&point, &mut bounds);
        }
        let basis = Restoration { derivatives: self.derivatives, ranges: &ranges, bounds: &bounds }
            .basis(&point, meter)?;

        let ends: Vec<_> = point.iter().enumerate().map(|(v, &x)| self.end_at(v, x)).collect();
        let mut values: Vec<_> =
            ends.iter().zip(&point).map(|(end, x)| end.clone().or_else(|| F64::exact(x))).collect();
        let enclose = |value: &Option<Rational>| Some(F64::from_rational(value.as_ref()?, ()));
        let mut x: Vec<_> = values.iter().map(enclose).collect::<Option<_>>()?;
        basis.columns.iter().for_each(|&variable| values[variable] = None);
        if !basis.rows.iter().all(|&row| self.may_be_tight[row]) {
            return None;
        }
        self.enclose_root(&mut x, &basis, meter)?;

        let solved: Vec<_> = basis.rows.iter().map(|&row| self.rows[row]).collect();
        let mut is_doubtful = self.may_be_tight.clone();
        basis.rows.iter().for_each(|&row| is_doubtful[row] = false);
        meter.spend(self.derivatives.evaluate(x.iter().copied()));
        let is_proven = |row: usize| self.derivatives.value(row).is_subset(&self.ranges[row]);
        let doubtful: Vec<_> =
            (0..self.rows.len()).filter(|&row| is_doubtful[row] && !is_proven(row)).collect();
        let numbers: Vec<_> = doubtful.iter().map(|&row| self.rows[row]).collect();
        let allowance = meter.begin_allowance(WORK_PER_NODE * self.normal_form.cost());
        let exact = self.normal_form.substitute(&values).values(&numbers, &solved, meter);
        meter.end_allowance(allowance);
        let holds = |(&row, value): (&usize, &Rational)| {
            value.is_zero() || (value.is_negative() && !self.ranges[row].is_point())
        };
        let is_at_end =
            ends.iter().zip(&values).map(|(end, value)| end.is_some() && value.is_some()).collect();
        doubtful.iter().zip(&exact?).all(holds).then(|| Degenerate {
            x,
            is_at_end,
            settled: [solved, numbers].concat(),
        })
    }

    /// After an evaluation: how much a row changes as one variable changes by its size.
    fn change(&self, row: usize, point: &[f64]) -> f64 {
        let size = |v: usize| point[v].abs().max(1.0).min(self.bounds[v].width());
        self.derivatives.gradient(row).iter().map(|&(v, slope)| slope.mig() * size(v)).fold(0.0, f64::max)
    }

    /// Makes each row that is near its limit an equation.
    fn tighten_rows(&mut self, point: &[f64], ranges: &mut [F64], reach: f64, meter: &mut Meter) {
        meter.spend(self.derivatives.evaluate(point.iter().map(|&x| F64::point(x))));
        for row in (0..ranges.len()).filter(|&row| self.may_be_tight[row]) {
            let value = self.derivatives.value(row);
            if !value.is_empty() && value.hi() >= -reach * self.change(row, point) {
                ranges[row] = F64::point(0.0);
            }
        }
    }

    /// Leaves little room to the narrower factor of each product, so that it is an unknown only where no other can be.
    fn hold_factors(&self, point: &[f64], bounds: &mut [F64]) {
        for term in &self.derivatives.form.terms {
            if let &Term::Binary(Binary::Mul, a, b) = term
                && a.max(b) < point.len()
            {
                let v = if self.bounds[a].width() <= self.bounds[b].width() { a } else { b };
                let room = F64::point(RELUCTANCE * self.bounds[v].width().min(1.0)).symmetric();
                bounds[v] = bounds[v].intersect(&(F64::point(point[v]) + room));
            }
        }
    }

    /// The end of a variable's domain that a float stands for.
    fn end_at(&self, variable: usize, x: f64) -> Option<Rational> {
        let sides = (0..2).filter(|&side| self.bounds[variable].to_f64()[side] == x);
        let mut ends = sides.filter_map(|side| self.normal_form.rational_end(variable, side));
        ends.find(|end| F64::from_rational(end, ()).contains(&x))
    }

    /// Widens the sides of the basis until they hold a root of its rows, for each value of the other sides.
    ///
    /// With the middle `c` and the Jacobian `J` on the box, each root is `c + d` for some solution of `J d + f(c) = 0`. If
    /// all those lie in the box, it holds a root (Neumaier 1990, theorem 5.1.7).
    fn enclose_root(&mut self, x: &mut [F64], basis: &Basis, meter: &mut Meter) -> Option<()> {
        if basis.rows.is_empty() {
            return Some(());
        }
        let mut places = vec![None; x.len()];
        for (place, &variable) in basis.columns.iter().enumerate() {
            places[variable] = Some(place);
            x[variable] = F64::point(x[variable].mid());
        }
        let centre = x.to_vec();
        meter.spend(self.derivatives.evaluate(centre.iter().copied()));
        let residuals: Vec<_> = basis.rows.iter().map(|&row| self.derivatives.value(row)).collect();
        for _ in 0..INFLATIONS {
            let mut rows = vec![];
            for (&row, &residual) in basis.rows.iter().zip(&residuals) {
                let slopes = self.derivatives.gradient(row).iter();
                let mut entries: Vec<_> =
                    slopes.filter_map(|&(v, slope)| Some((places[v]?, slope))).collect();
                if !residual.is_bounded() || !entries.iter().all(|entry| entry.1.is_bounded()) {
                    return None;
                }
                entries.sort_unstable_by_key(|entry| entry.0);
                rows.push((entries, residual));
            }
            let offsets: Vec<_> = basis.columns.iter().map(|&v| x[v] - centre[v]).collect();
            let is_narrow = |steps: &Vec<F64>| {
                steps.iter().zip(&basis.columns).all(|(step, &v)| step.width() <= NARROW * (1.0 + x[v].mag()))
            };
            let eliminated = SparseSystem::new(rows.iter().cloned()).solve(meter).filter(is_narrow);
            let steps = eliminated.or_else(|| krawczyk(&rows, &offsets, meter))?;
            let images = basis.columns.iter().zip(steps).map(|(&v, step)| (v, centre[v] + step, step));
            if images.clone().all(|(v, image, _)| image.is_interior(&x[v])) {
                images.for_each(|(v, image, _)| x[v] = image);
                return Some(());
            }
            for (v, image, step) in images {
                x[v] = centre[v] + F64::point(INFLATION * (step.mag() + image.ulp())).symmetric();
            }
            meter.spend(self.derivatives.evaluate(x.iter().copied()));
        }
        None
    }
}

/// Fixes each variable that is near a bound at that bound.
fn move_to_bounds(point: &mut [f64], bounds: &mut [F64], reach: f64) {
    for (x, range) in point.iter_mut().zip(bounds) {
        let radius = reach * x.abs().max(1.0).min(range.width());
        if let Some(end) = range.to_f64().into_iter().find(|end| (end - *x).abs() <= radius) {
            (*x, *range) = (end, F64::point(end));
        }
    }
}

/// Krawczyk's `-C b + (I - C J) d`, for the rows of `J` each with its `b`, and `C` near the inverse of `J`. If that lies
/// inside `d`, it holds the solutions of `J d + b = 0`. It makes one row of `C` at a time, from sparse factors.
fn krawczyk(rows: &[(Vec<(usize, F64)>, F64)], d: &[F64], meter: &mut Meter) -> Option<Vec<F64>> {
    let n = rows.len();
    let scale = |entries: &[(usize, F64)]| {
        entries.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.1.mag().max(most))
    };
    let scales: Vec<_> = rows.iter().map(|(entries, _)| scale(entries)).collect();
    let (mut elimination, mut lu) = (Elimination::default(), SparseLu::default());
    elimination.begin(n, n);
    for (i, (entries, _)) in rows.iter().enumerate() {
        elimination.set_row(i, entries.iter().map(|(j, a)| (*j, a.mid() / scales[i])));
    }
    if !elimination.factorise(PIVOTING, &mut lu, meter) || lu.pivots.len() < n {
        return None;
    }
    let image = |k: usize| {
        let (mut unit, mut inverse) = (vec![0.0; n], vec![0.0; n]);
        unit[k] = 1.0;
        lu.solve_transposed(&mut unit, &mut inverse);
        let mut defects = vec![F64::point(0.0); n];
        defects[k] = F64::point(1.0);
        let mut sum = F64::point(0.0);
        for (i, (entries, b)) in rows.iter().enumerate().filter(|(i, _)| inverse[*i] != 0.0) {
            let c = Some(F64::point(inverse[i] / scales[i])).filter(F64::is_bounded)?;
            sum = sum - c * b;
            entries.iter().for_each(|&(j, a)| defects[j] = defects[j] - c * a);
            meter.spend(entries.len() as u64);
        }
        let sum = defects.iter().zip(d).fold(sum, |sum, (defect, d)| sum + defect * d);
        (!meter.spend_or_stop((lu.entries() + n) as u64) && sum.is_bounded()).then_some(sum)
    };
    (0..n).map(image).collect()
}
