//! A primal-dual interior-point method with a filter (Wächter and Biegler 2006). It proves nothing.
//!
//! Each inequality gets a slack, so that the problem is `min f(x)` with `c(x) = s` and bounds on `x` and `s`. The bounds
//! become the barrier `-mu sum ln(distance)`, and `mu` falls to nothing. With the slacks and multipliers eliminated,
//! Newton's step solves
//!
//! `(H + S + J^T D J) dx = -(f' + b + J^T (y0 + D r))`, and the new multipliers are `y0 + D (J dx + r)`.
//!
//! Here `r = c(x) - s`, and `b` and `S` are the slope and curvature of the barrier of `x`. For an inequality `y0` and `D`
//! are those of its slack; for an equation, the old multiplier and a large penalty.

use crate::contract::bound::Stationary;
use crate::domain::{F64, IntervalDomain};
use crate::linalg::{Cholesky, Triangle};
use crate::tape::factorable::Derivatives;
use crate::work::Meter;

/// The most steps of one run.
const MAX_STEPS: usize = 120;
/// The most trial points of one line search.
const MAX_HALVINGS: usize = 14;
/// This many short steps in a row end the run.
const MAX_SHORT_STEPS: usize = 12;
/// A step is short below this share of Newton's.
const SHORT_STEP: f64 = 0.02;
/// The last `mu`, relative to the objective.
const ACCURACY: f64 = 2e-11;
/// The factor by which `mu` falls after each problem that is solved.
const FALL: f64 = 0.1;
/// The penalty of an equation, relative to the scales of the problem.
const PENALTY: f64 = 1e8;
/// A step goes at most this share of the way to a bound.
const TO_BOUNDARY: f64 = 0.995;
/// A step is at most this multiple of the size of a variable.
const LONGEST_STEP: f64 = 10.0;
/// The first shift of a matrix that is not positive definite.
const LEAST_SHIFT: f64 = 1e-10;
/// The factor by which the shift grows after each failure.
const SHIFT_GROWTH: f64 = 8.0;
/// The most parts that the Hessian, or the constraints, add to the matrix: they then take 100 MB.
const MAX_PARTS: usize = 1 << 22;
/// The Hessian's parts in this many rows are added up at once, since a sum of squares has many for each entry.
const SUMMED: usize = 200;
/// An inequality with a narrower range is aimed at as an equation.
pub const NARROW: f64 = 1e-6;

/// How much the first point is trusted.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// The first `mu`, relative to the objective.
    barrier: f64,
    /// How far it is pushed off the bounds, relative to its size.
    push: f64,
    /// The least size that the objective is taken to have.
    unit: f64,
}

impl Start {
    pub const COLD: Self = Self { barrier: 1e-2, push: 1e-2, unit: 1.0 };
    pub const WARM: Self = Self { barrier: 1e-5, push: 1e-4, unit: 1.0 };

    /// Measures the objective against `size`, and not against 1, where it is smaller than that.
    pub fn in_units_of(self, size: f64) -> Self {
        Self { unit: if size.is_normal() { size.abs() } else { 1.0 }, ..self }
    }
}

/// A variable or a slack, strictly between its bounds, with the multiplier of each.
#[derive(Clone, Copy, Debug)]
struct Interior {
    value: f64,
    bounds: [f64; 2],
    duals: [f64; 2],
}

impl Interior {
    fn new(value: f64, range: F64, push: f64) -> Self {
        let margin = |end: f64| push * end.abs().max(1.0).min(range.width());
        let lo = if range.lo().is_finite() { range.lo() + margin(range.lo()) } else { f64::MIN };
        let hi = if range.hi().is_finite() { range.hi() - margin(range.hi()) } else { f64::MAX };
        Self { value: value.max(lo).min(hi), bounds: [range.lo(), range.hi()], duals: [0.0; 2] }
    }

    fn distances(&self) -> [f64; 2] {
        [self.value - self.bounds[0], self.bounds[1] - self.value]
    }

    fn size(&self) -> f64 {
        self.value.abs().max(1.0).min(self.bounds[1] - self.bounds[0])
    }

    fn barrier(&self) -> f64 {
        -self.distances().into_iter().filter(|distance| distance.is_finite()).map(pxfm::f_log).sum::<f64>()
    }

    fn slope(&self, mu: f64) -> f64 {
        let [below, above] = self.distances();
        mu / above - mu / below
    }

    fn curvature(&self) -> f64 {
        let [below, above] = self.distances();
        self.duals[0] / below + self.duals[1] / above
    }

    /// The share of a step that stays inside.
    fn room(&self, step: f64) -> f64 {
        TO_BOUNDARY * self.distances()[usize::from(step > 0.0)] / step.abs()
    }

    /// Newton's step on `dual * distance = mu`, kept positive.
    fn moved(mut self, step: f64, share: f64, mu: f64) -> Self {
        let distances = self.distances();
        for (side, change) in
            [step, -step].into_iter().enumerate().filter(|(side, _)| distances[*side].is_finite())
        {
            let dual = self.duals[side];
            let aim = (mu - dual * change) / distances[side];
            self.duals[side] = (dual + share.max(0.5) * (aim - dual)).max((1.0 - TO_BOUNDARY) * dual);
        }
        self.value += share * step;
        self
    }
}

#[derive(Clone, Copy, Debug)]
struct Constraint {
    row: usize,
    /// That of an equation stays at its value.
    slack: Interior,
    is_equation: bool,
    multiplier: f64,
    residual: f64,
    /// What its residual is measured against.
    scale: f64,
}

#[derive(Clone, Debug)]
struct Iterate {
    /// The variables that are not fixed.
    x: Vec<Interior>,
    constraints: Vec<Constraint>,
    objective: f64,
}

/// What the filter compares.
#[derive(Clone, Copy, Debug)]
struct Merit {
    violation: f64,
    cost: f64,
}

impl Iterate {
    fn slacks(&self) -> impl Iterator<Item = &Interior> {
        self.constraints
            .iter()
            .filter(|constraint| !constraint.is_equation)
            .map(|constraint| &constraint.slack)
    }

    fn merit(&self, mu: f64) -> Merit {
        Merit {
            violation: self
                .constraints
                .iter()
                .map(|constraint| constraint.residual.abs() / constraint.scale)
                .sum(),
            cost: self.objective
                + mu * self.x.iter().chain(self.slacks()).map(Interior::barrier).sum::<f64>(),
        }
    }
}

struct Direction {
    x: Vec<f64>,
    /// For each constraint.
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
    /// About what the step would gain.
    decrement: f64,
}

/// One run of the method.
pub struct Barrier<'a> {
    derivatives: &'a mut Derivatives,
    meter: &'a mut Meter,
    point: Vec<f64>,
    /// For each variable: its position among those that are not fixed.
    places: Vec<Option<usize>>,
    /// The least size that the objective is taken to have.
    unit: f64,
    mu: f64,
    shift: f64,
    filter: Vec<Merit>,
    cholesky: Cholesky,
}

impl<'a> Barrier<'a> {
    /// Looks for a local minimum from `point`, with each variable within its bounds and each row within its range.
    pub fn minimize(
        derivatives: &'a mut Derivatives,
        ranges: &[F64],
        bounds: &[F64],
        point: &[f64],
        start: Start,
        meter: &'a mut Meter,
    ) -> Option<Stationary> {
        let mut places = vec![None; bounds.len()];
        let mut x = vec![];
        for (variable, &range) in bounds.iter().enumerate() {
            let interior = Interior::new(point[variable], range, start.push);
            if interior.distances().iter().all(|&distance| distance > 0.0) {
                places[variable] = Some(x.len());
                x.push(interior);
            }
        }
        let mut method = Self {
            derivatives,
            meter,
            point: point.to_vec(),
            places,
            unit: start.unit,
            mu: 0.0,
            shift: 0.0,
            filter: vec![],
            cholesky: Cholesky::default(),
        };
        let first = method.begin(x, ranges, start)?;
        let last = method.run(first);
        method.place(&last.x);
        let rows = &method.derivatives.form.rows;
        let multipliers =
            last.constraints.iter().map(|constraint| (rows[constraint.row].number, constraint.multiplier));
        Some(Stationary { multipliers: multipliers.collect(), point: method.point })
    }

    fn place(&mut self, x: &[Interior]) {
        for (value, place) in self.point.iter_mut().zip(&self.places) {
            *value = place.map_or(*value, |place| x[place].value);
        }
    }

    /// Returns the objective, if it is defined.
    fn evaluate(&mut self, x: &[Interior]) -> Option<f64> {
        self.place(x);
        self.meter.spend(self.derivatives.evaluate(self.point.iter().map(|&value| F64::point(value))));
        self.value(0)
    }

    fn value(&self, row: usize) -> Option<f64> {
        Some(self.derivatives.value(row)).filter(F64::is_bounded).map(|value| value.mid())
    }

    fn gradient(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.derivatives
            .gradient(row)
            .iter()
            .filter_map(|(variable, slope)| Some((self.places[*variable]?, slope.mid())))
    }

    /// How much a row changes as one variable changes by its size.
    fn reach(&self, row: usize, x: &[Interior]) -> f64 {
        self.gradient(row).map(|(j, slope)| slope.abs() * x[j].size()).fold(0.0, f64::max)
    }

    fn begin(&mut self, mut x: Vec<Interior>, ranges: &[F64], start: Start) -> Option<Iterate> {
        let objective = self.evaluate(&x)?;
        self.mu = start.barrier * self.reach(0, &x).clamp(1e-3 * self.unit, self.unit + objective.abs());
        let centred = |interior: &mut Interior| {
            interior.duals = interior.distances().map(|distance| self.mu / distance)
        };
        x.iter_mut().for_each(centred);
        let mut constraints = vec![];
        for (row, &range) in
            ranges.iter().enumerate().skip(1).filter(|&(row, _)| self.gradient(row).next().is_some())
        {
            let value = self.value(row)?;
            let scale = Some(self.reach(row, &x)).filter(|&reach| reach > 1e-8).unwrap_or(1.0);
            let is_equation = range.width() < NARROW;
            // A violated row starts as far inside as it is outside, or its slack would block each step.
            let violation = (range.lo() - value).max(value - range.hi());
            let margin = (start.push * scale).max(violation).min(range.width() / 2.0);
            let inside = if is_equation {
                range.mid()
            } else {
                value.max(range.lo() + margin).min(range.hi() - margin)
            };
            let mut slack = Interior { value: inside, bounds: [range.lo(), range.hi()], duals: [0.0; 2] };
            centred(&mut slack);
            let multiplier = if is_equation { 0.0 } else { slack.slope(self.mu) };
            constraints.push(Constraint {
                row,
                slack,
                is_equation,
                multiplier,
                residual: value - inside,
                scale,
            });
        }
        Some(Iterate { x, constraints, objective })
    }

    fn run(&mut self, mut now: Iterate) -> Iterate {
        let mut short_steps = 0;
        for _ in 0..MAX_STEPS {
            let Some(direction) = self.direction(&now) else { break };
            let last_mu = ACCURACY * now.objective.abs().max(self.unit);
            let is_solved = direction.decrement <= self.mu * (10 + now.x.len()) as f64;
            let is_last = is_solved && self.mu <= last_mu;
            match self.line_search(&now, &direction) {
                Some((next, share)) => {
                    now = next;
                    short_steps = if share < SHORT_STEP { short_steps + 1 } else { 0 };
                }
                None if (is_solved || !self.filter.is_empty()) && self.evaluate(&now.x).is_some() => {
                    self.filter.clear();
                    short_steps += 1;
                }
                None => break,
            }
            if is_last || short_steps >= MAX_SHORT_STEPS || self.meter.spend_or_stop(0) {
                break;
            } else if is_solved {
                self.mu *= if direction.decrement <= self.mu { FALL * FALL } else { FALL };
                self.mu = self.mu.max(last_mu / 2.0);
                self.filter.clear();
            }
        }
        now
    }

    fn direction(&mut self, now: &Iterate) -> Option<Direction> {
        let n = now.x.len();
        let pairs = |constraint: &Constraint| self.gradient(constraint.row).count().pow(2) / 2;
        if now.constraints.iter().map(pairs).sum::<usize>() > MAX_PARTS {
            return None;
        }
        let mut multipliers = vec![0.0; self.derivatives.form.rows.len()];
        multipliers[0] = 1.0;
        now.constraints.iter().for_each(|constraint| multipliers[constraint.row] = constraint.multiplier);
        let mut matrix = self.hessian(&multipliers, n);
        let mut slopes: Vec<_> = now.x.iter().map(|x| x.slope(self.mu)).collect();
        self.gradient(0).for_each(|(j, slope)| slopes[j] += slope);
        matrix.extend((0..n).map(|j| (j, j, now.x[j].curvature())));

        let size = self.reach(0, &now.x).max(self.mu).max(1e-6 * self.unit);
        let terms = |constraint: &Constraint| match constraint.is_equation {
            true => [
                constraint.multiplier,
                PENALTY * size / self.reach(constraint.row, &now.x).max(1e-6 * constraint.scale).powi(2),
            ],
            false => [constraint.slack.slope(self.mu), constraint.slack.curvature()],
        };
        let terms: Vec<_> = now.constraints.iter().map(terms).collect();
        let mut x: Vec<_> = slopes.iter().map(|slope| -slope).collect();
        for (constraint, [base, weight]) in now.constraints.iter().zip(&terms) {
            let gradient = self.gradient(constraint.row);
            for (i, a) in gradient.clone() {
                x[i] -= a * (base + weight * constraint.residual);
                matrix.extend(
                    gradient.clone().take_while(|&(j, _)| j <= i).map(|(j, b)| (i, j, weight * a * b)),
                );
            }
        }
        self.cholesky.assemble(n, &matrix, self.meter)?;
        self.factor(now, size)?;
        self.cholesky.solve(&mut x);

        let mut direction = Direction { slacks: vec![], multipliers: vec![], decrement: 0.0, x };
        let mut descent: f64 = slopes.iter().zip(&direction.x).map(|(slope, step)| slope * step).sum();
        for (constraint, [base, weight]) in now.constraints.iter().zip(terms) {
            let change = constraint.residual
                + self.gradient(constraint.row).map(|(j, a)| a * direction.x[j]).sum::<f64>();
            let multiplier = base + weight * change;
            descent += if constraint.is_equation { 0.0 } else { base * change };
            direction.slacks.push(if constraint.is_equation { 0.0 } else { change });
            direction.multipliers.push(multiplier);
            direction.decrement += (multiplier * constraint.residual).abs();
        }
        direction.decrement += descent.abs();
        direction.decrement.is_finite().then_some(direction)
    }

    /// The parts of the Lagrangian's Hessian, by the places of its `n` variables.
    fn hessian(&mut self, multipliers: &[f64], n: usize) -> Vec<(usize, usize, f64)> {
        let mut sums = Triangle::new(n.min(SUMMED), 0.0);
        let mut parts = vec![];
        self.meter.spend(self.derivatives.hessian(multipliers, |i, j, part| {
            match (self.places[i], self.places[j]) {
                _ if !part.is_bounded() => {}
                (Some(i), Some(j)) if i < SUMMED => sums[(i, j)] += part.mid(),
                (Some(i), Some(j)) if parts.len() < MAX_PARTS => parts.push((i, j, part.mid())),
                _ => {}
            }
        }));
        parts.extend(sums.entries().filter(|entry| entry.2 != 0.0));
        parts
    }

    /// Factors the matrix, with the least shift of its diagonal that makes it positive definite.
    fn factor(&mut self, now: &Iterate, size: f64) -> Option<()> {
        let first = (self.shift / SHIFT_GROWTH).max(LEAST_SHIFT);
        let shifts = std::iter::successors(Some(first), |shift| Some(shift * SHIFT_GROWTH));
        [0.0].into_iter().chain(shifts.take_while(|&shift| shift < 1e20)).find_map(|shift| {
            if self.meter.spend_or_stop(self.cholesky.cost()) {
                return None;
            }
            let shifts: Vec<_> = now.x.iter().map(|x| shift * size / x.size().powi(2)).collect();
            self.shift = if shift > 0.0 { shift } else { self.shift };
            self.cholesky.factorise(&shifts)
        })
    }

    /// Halves the step until it betters the violation or the cost, against this point and each in the filter.
    fn line_search(&mut self, now: &Iterate, direction: &Direction) -> Option<(Iterate, f64)> {
        const FEASIBLE: f64 = 1e-9;
        const GAIN: f64 = 1e-5;

        let of_variables = now
            .x
            .iter()
            .zip(&direction.x)
            .map(|(x, &step)| x.room(step).min(LONGEST_STEP * x.size() / step.abs()));
        let of_slacks = now
            .constraints
            .iter()
            .zip(&direction.slacks)
            .map(|(constraint, &step)| constraint.slack.room(step));
        let longest = of_variables.chain(of_slacks).fold(1.0, f64::min);
        let old = now.merit(self.mu);
        let noise = 1e-14 * old.cost.abs();
        let betters = |new: Merit, old: Merit| {
            new.cost <= old.cost + noise
                || (old.violation > FEASIBLE && new.violation < (1.0 - GAIN) * old.violation)
        };
        std::iter::successors(Some(longest), |share| Some(share / 2.0)).take(MAX_HALVINGS).find_map(|share| {
            let next = self.trial(now, direction, share)?;
            let new = next.merit(self.mu);
            let is_near = new.violation <= (2.0 * old.violation).max(1.0);
            if !is_near
                || !new.cost.is_finite()
                || !betters(new, old)
                || !self.filter.iter().all(|&other| betters(new, other))
            {
                return None;
            }
            self.filter.extend((new.cost > old.cost).then_some(old));
            Some((next, share))
        })
    }

    fn trial(&mut self, now: &Iterate, direction: &Direction, share: f64) -> Option<Iterate> {
        let x: Vec<_> =
            now.x.iter().zip(&direction.x).map(|(x, &step)| x.moved(step, share, self.mu)).collect();
        let objective = self.evaluate(&x)?;
        let mut constraints = now.constraints.clone();
        for (k, constraint) in constraints.iter_mut().enumerate() {
            let value = self.value(constraint.row)?;
            constraint.multiplier += share * (direction.multipliers[k] - constraint.multiplier);
            if !constraint.is_equation {
                let moved = constraint.slack.moved(direction.slacks[k], share, self.mu);
                // A slack follows its row, unless that has come much nearer to a bound.
                let exact = Interior { value, ..moved };
                let is_clear =
                    exact.distances().into_iter().zip(moved.distances()).all(|(new, old)| new >= old / 2.0);
                constraint.slack = if is_clear { exact } else { moved };
                constraint.multiplier = moved.duals[1] - moved.duals[0];
            }
            constraint.residual = value - constraint.slack.value;
        }
        Some(Iterate { x, constraints, objective })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::local::Smooth;
    use crate::tape::factorable::Factorable;
    use crate::{Model, System};

    fn minimize(text: &str, guess: &[f64], start: Start) -> Vec<f64> {
        let system = System::<F64>::new(&text.parse::<Model>().unwrap().epigraph(None).unwrap()).unwrap();
        let mut guess = guess.to_vec();
        let Smooth { rows, ranges, bounds, .. } = Smooth::around(&system, &mut guess);
        let mut derivatives = Derivatives::new(Arc::new(Factorable::new(&system, &rows)));
        Barrier::minimize(&mut derivatives, &ranges, &bounds, &guess, start, &mut Meter::new()).unwrap().point
    }

    /// The point of the half-plane `x + y <= 2` that is nearest to `(3, 1)` is `(2, 0)`. Here all is in nanometres.
    #[test]
    fn it_converges_on_a_tiny_objective_in_its_own_units() {
        for bounds in ["[-1e-8, 1e-8]", "[-1, 1]", "[-oo, oo]"] {
            let text = format!(
                "variables x in {bounds}; y in {bounds}; minimize ((x - 3e-9)^2 + (y - 1e-9)^2)/20; \
                 constraints x + y <= 2e-9; end"
            );
            let point = minimize(&text, &[-4e-9, 2e-9], Start::COLD.in_units_of(1e-19));
            assert!((point[0] - 2e-9).abs() < 1e-15 && point[1].abs() < 1e-15, "{bounds}: {point:?}");
        }
    }
}
