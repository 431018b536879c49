//! Guesses the [curves](super::curve) along which an objective may fall without end, from a feasible point that is far out
//! or beside a pole.

use super::curve::{Coordinate, Curve, Follower};
use super::{Asymptotics, Germ, Tail};
use crate::domain::{F64, IntervalDomain, Regularity, SharedSort, Tools, Unary};
use crate::prove::simplest;
use crate::tape::{Op, Program, System, Values};
use crate::work::Meter;

/// A point is far out if a variable is this large, or the objective this low.
pub(crate) const FAR: f64 = 1e6;
/// A pole is near within this share of each variable, or of 1.
const NEAR: f64 = 1e-6;
/// The most variables or nodes that are tried as the one that leads a curve.
const MAX_LEADERS: usize = 6;
/// A coefficient is replaced by a simpler one within this share of it.
const SNAP: f64 = 0.02;
/// The range of the least `t`. Any is sound, and a large one lets the leading terms show.
const STARTS: [f64; 2] = [1e18, 1e300];
/// A proof is then tried again from these, for a box that is easier to read.
const SMALL_STARTS: [f64; 3] = [4.0, 1024.0, 1e9];
/// The work that all attempts may take, and then one part of the search's in this many.
const FIRST_WORK: u64 = 1 << 19;
const PART: u64 = 32;
/// The work for one curve with its repairs, in passes over the constraints.
const PASSES: u64 = 1 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Descents {
    charts: Asymptotics<F64>,
    /// That of all rows.
    program: Program,
    /// On the box around the point.
    near: Values<F64>,
    spent: u64,
}

impl Descents {
    /// `system` is an epigraph.
    pub fn new(system: &System<F64>) -> Self {
        let tape = system.plain();
        Self {
            charts: Asymptotics::new(system),
            program: tape.joint_program(0..tape.rows.len()),
            near: Values::new(tape, system.zero()),
            spent: 0,
        }
    }

    /// A box that holds feasible points of ever lower values. The box `x` of the model's variables holds a feasible point.
    pub fn prove(&mut self, x: &[F64], meter: &mut Meter) -> Option<Vec<F64>> {
        let start = meter.work();
        if self.spent > FIRST_WORK + start / PART {
            return None;
        }
        let system = self.charts.system.clone();
        let around = |x: &F64| x + F64::point(NEAR * x.mag().max(1.0)).symmetric();
        let near: Vec<_> = x.iter().map(around).chain([F64::point(0.0)]).collect();
        self.near.evaluate(system.plain(), &self.program, &near);
        meter.spend(self.program.cost);

        let farthest = x.iter().map(F64::mag).fold(0.0, f64::max);
        let value = self.near.values[system.plain().rows[0].root];
        let is_far = farthest >= FAR || value.hi() <= -FAR;
        let mut curves = if is_far { self.to_infinity(x) } else { vec![] };
        curves.extend(self.to_poles(x, &near, meter));
        let mut follow = |curve: &Curve, least: f64| {
            let tail = &Tail::from(least)?.keeping_signs();
            let allowance =
                meter.begin_allowance((PASSES * self.program.cost).min(FIRST_WORK + start / PART));
            let found =
                Follower { charts: &mut self.charts, tail, near: &self.near.values, meter }.prove(curve);
            meter.end_allowance(allowance);
            found
        };
        let found = curves.iter().find_map(|curve| {
            let far = follow(curve, (farthest * farthest).clamp(STARTS[0], STARTS[1]))?;
            Some(SMALL_STARTS.into_iter().find_map(|least| follow(curve, least)).unwrap_or(far))
        });
        self.spent += meter.work() - start;
        found
    }

    /// One variable is `t` or `-t`. The others stay, or else are the multiples of powers of `t` that the point suggests.
    fn to_infinity(&self, x: &[F64]) -> Vec<Curve> {
        let domains = self.charts.system.domains();
        let has_no_end = |j: usize| (domains[j].hull.inner * F64::point(x[j].mid())).hi() == f64::INFINITY;
        let mut leaders: Vec<_> = (0..x.len()).filter(|&j| x[j].mig() > 1.0 && has_no_end(j)).collect();
        leaders.order_by(|&a, &b| x[b].mag().total_cmp(&x[a].mag()));
        let mut curves = vec![];
        for &leader in leaders.iter().take(MAX_LEADERS) {
            let mut curve = Curve::at(x);
            curve.variables[leader] =
                Coordinate { is_final: true, ..Coordinate::line(0.0, x[leader].mid().signum(), 1.0) };
            let mut powers = curve.clone();
            for j in (0..x.len()).filter(|&j| j != leader && !x[j].has_zero()) {
                let [own, size] = [j, leader].map(|j| x[j].abs().apply(Unary::Ln).mid());
                let power = (2.0 * own / size).round() / 2.0;
                let coefficient =
                    F64::point(own - power * size).apply(Unary::Exp) * F64::new(1.0 - SNAP, 1.0 + SNAP);
                if let Some(coefficient) =
                    simplest(&coefficient).filter(|_| power < 0.0 || (power > 0.0 && has_no_end(j)))
                {
                    powers.variables[j] = Coordinate::line(0.0, coefficient.lo().copysign(x[j].mid()), power);
                }
            }
            let has_powers = powers.variables.iter().filter(|coordinate| coordinate.moves).count() > 1;
            curves.push(curve);
            curves.extend(has_powers.then_some(powers));
        }
        curves
    }

    /// The curves into each operation that is unbounded around the point, though its arguments are not.
    fn to_poles(&self, x: &[F64], near: &[F64], meter: &mut Meter) -> Vec<Curve> {
        let tape = self.charts.system.plain();
        let values = &self.near.values;
        let poles = self.program.steps.iter().filter(|step| {
            !values[step.node as usize].is_bounded()
                && tape.arguments(step.op).all(|a| values[a].is_bounded())
        });
        let poles: Vec<_> = poles.map(|step| step.node as usize).take(MAX_LEADERS).collect();
        let (below, _) = tape.program(poles.iter().copied(), &mut vec![false; tape.nodes()]);

        // One variable is `p + 1/t` or `p - 1/t`. The others stay, or else move to their simplest values too.
        let mut curves = vec![];
        let mut snapped = Curve::at(x);
        for &j in &below.variables {
            simplest(&near[j])
                .into_iter()
                .for_each(|p| snapped.variables[j] = Coordinate::line(p.lo(), 0.0, 1.0));
        }
        for (j, p) in below.variables.iter().filter_map(|&j| Some((j, simplest(&near[j])?))).take(MAX_LEADERS)
        {
            let leader =
                Coordinate { is_final: true, ..Coordinate::line(p.lo(), (x[j] - p).mid().signum(), -1.0) };
            for mut curve in [Curve::at(x), snapped.clone()].into_iter().take(below.variables.len()) {
                curve.variables[j] = leader.clone();
                curves.push(curve);
            }
        }
        let is_tangent = |step: &&crate::tape::Step| matches!(step.op, Op::Unary(Unary::Tan, _));
        let crossing = below.steps.iter().filter(|step| {
            let value = values[step.node as usize];
            if value.is_bounded() { value.has_zero() } else { is_tangent(step) }
        });
        for step in crossing.take(MAX_LEADERS) {
            curves.extend(self.through_zero(step.node as usize, x, near, meter));
        }
        curves
    }

    /// The curves on which an inner node is `1/t` or `-1/t`, or a tangent is `t` or `-t`. They exist by the intermediate
    /// value theorem, if the node or the cosine changes its sign along a short step of one variable.
    fn through_zero(&self, node: usize, x: &[F64], near: &[F64], meter: &mut Meter) -> Vec<Curve> {
        let system = &self.charts.system;
        let tape = system.plain();
        let (watched, is_tangent) = match tape.ops[node - tape.variables] {
            Op::Unary(Unary::Tan, a) if !self.near.values[node].is_bounded() => (a as usize, true),
            _ => (node, false),
        };
        let (program, repeats) = tape.program([watched], &mut vec![false; tape.nodes()]);
        let row = crate::tape::Row { root: watched, program, repeats };
        let mut values = Values::new(tape, system.zero());
        let mut value_where = |j: usize, side: F64| {
            let mut x = x.to_vec();
            x[j] = side;
            values.evaluate(tape, &row.program, &x);
            values.grade(tape, &row.program);
            meter.spend(2 * row.program.cost);
            let value =
                if is_tangent { values.values[watched].apply(Unary::Cos) } else { values.values[watched] };
            Some(value).filter(|value| !value.is_empty() && values.regularity(&row) == Regularity::Lipschitz)
        };
        let crosses = |&j: &usize| {
            let step = Some(near[j].intersect(&system.domains()[j].hull.inner)).filter(F64::is_bounded)?;
            value_where(j, step)?;
            let ends = value_where(j, F64::point(step.lo()))? * value_where(j, F64::point(step.hi()))?;
            (ends.hi() < 0.0).then_some((j, step))
        };
        let Some((j, step)) = row.program.variables.iter().take(MAX_LEADERS).find_map(crosses) else {
            return vec![];
        };
        let mut curve = Curve::at(x);
        curve.variables[j] = Coordinate::moving(Germ::constant(step));
        row.program.variables.iter().for_each(|&variable| curve.variables[variable].is_final = true);
        let power = if is_tangent { 1.0 } else { -1.0 };
        let with_sign = |sign: f64| {
            let mut curve = curve.clone();
            curve.pinned = Some((node, Germ::line(F64::point(0.0), F64::point(sign), power)));
            curve
        };
        [1.0, -1.0].map(with_sign).into()
    }
}
