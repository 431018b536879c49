//! Charts at infinity.

use super::order::{LEAST_START, Order};
use super::{Asymptotics, Germ, Tail, signs};
use crate::contract::Context;
use crate::domain::{Binary, Cell, Empty, IntervalDomain, Tools};
use crate::prove::unbounded;
use crate::work::Meter;

/// The radii that [`Asymptotics::enclose`] tries: each is the square of the last, as in the cuts of a half-line.
const RADII: [f64; 6] = [LEAST_START, 16.0, 256.0, 65536.0, 4294967296.0, 18446744073709551616.0];
/// The work for the tails of one box. Each takes a pass over the system, and a large one has many.
const FOR_THE_TAILS: u64 = 1 << 21;
/// A direction that is not refuted within this width is taken for one in which solutions go to infinity.
const NARROWEST_RATIO: f64 = 1e-4;

/// The projective charts in some variables, with weights `w`: the largest `|x|^(1/w)` is `t`, and each variable is `r t^w`
/// with `-1 <= r <= 1`. The ratios `r` are bisected.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Projective {
    pub variables: Vec<usize>,
    pub weights: Vec<f64>,
    /// Equations give germs to the other unbounded variables, and sums are also tried so that they keep their signs.
    pub is_thorough: bool,
}

impl Projective {
    /// The values of `t^w` for the variable at a position.
    fn scale<I: IntervalDomain>(&self, position: usize, tail: &Tail<I>) -> I {
        match self.weights[position] {
            1.0 => tail.t.clone(),
            weight => tail.range(&Order::power(weight, &tail.t)),
        }
    }

    /// The largest size of the variable at a position, at the points with `t` up to `radius`.
    pub fn reach<I: IntervalDomain>(&self, position: usize, radius: &I) -> I {
        radius.combine(Binary::Pow, &radius.constant(self.weights[position]))
    }
}

impl<I: IntervalDomain> Asymptotics<I> {
    /// Cuts off each infinite end whose chart `x = t` or `x = -t` is refuted.
    pub fn cut_tails(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let limit = cx.statistics.work + FOR_THE_TAILS;
        for variable in unbounded(cell.variables()) {
            for sign in signs(&cell[variable]) {
                let outward = cell[variable].mul(&sign);
                let beyond = outward.intersect(&sign.constant(LEAST_START).and_above());
                if beyond.is_empty() || beyond.is_bounded() {
                    continue;
                }
                let Some(tail) = Tail::from(beyond.lo()) else { continue };
                self.begin(cell.variables());
                self.germs[variable] = Germ::line(sign.constant(0.0), sign.clone(), 1.0);
                self.substitute(&[variable], cell.variables(), &tail, cx);
                if self.refutes(cell.variables(), &tail, cx) {
                    let rest = if outward.is_subset(&tail.t) {
                        sign.empty()
                    } else {
                        I::new(outward.lo(), tail.t.lo())
                    };
                    cell.narrow(variable, &rest.mul(&sign))?;
                }
            }
            if cx.statistics.work > limit || cx.is_stopped() {
                break;
            }
        }
        Ok(())
    }

    /// Gives a germ to each other unbounded variable `y` that an equation `c y + rest = 0` defines.
    pub(super) fn substitute(&mut self, given: &[usize], x: &[I], tail: &Tail<I>, meter: &mut Meter) {
        let system = self.system.clone();
        let tape = system.plain();
        let mut is_loose: Vec<_> = (0..x.len()).map(|v| !given.contains(&v) && !x[v].is_bounded()).collect();
        let definition = |row: usize, is_loose: &[bool]| {
            let mut loose = tape.rows[row].program.variables.iter().filter(|&&v| is_loose[v]);
            let variable = *loose.next().filter(|_| loose.next().is_none())?;
            Some((row, variable, tape.lone_coefficient(row, variable)?))
        };
        while let Some((row, variable, coefficient)) =
            system.equations().iter().find_map(|&row| definition(row, &is_loose))
        {
            meter.spend(system.equations().len() as u64);
            // With y = 0 the row is the rest.
            self.germs[variable] = Germ::constant(system.zero().clone());
            let rest = self.evaluate(row, tail, meter);
            self.germs[variable] = rest.scaled(&coefficient.constant(-1.0).div(coefficient));
            is_loose[variable] = false;
        }
    }

    /// Bounds the unbounded variables of a box, if [`enclose`](Self::enclose) can.
    pub fn close_in(&mut self, cell: &mut Cell<I>, work: u64, cx: &mut Context<I>) -> Result<(), Empty> {
        let variables = unbounded(cell.variables());
        let bound = (!variables.is_empty()).then(|| self.enclose(cell.variables(), work, cx)).flatten();
        bound.map_or(Ok(()), |bound| {
            variables.into_iter().try_for_each(|variable| cell.narrow(variable, &bound))
        })
    }

    /// An interval that holds each unbounded variable in every solution of `x`, if that takes no more than `work`.
    pub fn enclose(&mut self, x: &[I], work: u64, cx: &mut Context<I>) -> Option<I> {
        let variables = unbounded(x);
        let charts = Projective { weights: vec![1.0; variables.len()], variables, is_thorough: false };
        Some(self.radius(&charts, x, work, cx)?.symmetric())
    }

    /// A value of `t` past which the charts hold no solution of `x`, if that takes no more than `work`.
    pub(super) fn radius(&mut self, charts: &Projective, x: &[I], work: u64, meter: &mut Meter) -> Option<I> {
        let limit = meter.work().saturating_add(work);
        let like = self.system.zero().clone();
        let mut is_clear = |radius: &&f64| {
            Tail::from(like.number(**radius))
                .is_some_and(|tail| self.refutes_outside(charts, x, &tail, limit, meter))
        };
        RADII.iter().rev().take_while(&mut is_clear).last().map(|&radius| like.constant(radius))
    }

    fn refutes_outside(
        &mut self,
        charts: &Projective,
        x: &[I],
        tail: &Tail<I>,
        limit: u64,
        meter: &mut Meter,
    ) -> bool {
        let ratio = |(position, &v): (usize, &usize)| {
            x[v].div(&charts.scale(position, tail)).intersect(&x[v].between(-1.0, 1.0))
        };
        let ratios: Vec<_> = charts.variables.iter().enumerate().map(ratio).collect();
        let signed = charts.is_thorough.then(|| tail.clone().keeping_signs());
        for (largest, sign) in (0..ratios.len()).flat_map(|k| signs(&tail.t).map(|sign| (k, sign))) {
            let mut directions = vec![ratios.clone()];
            directions[0][largest] = ratios[largest].intersect(&sign);
            while let Some(mut direction) =
                directions.pop().filter(|direction| !direction[largest].is_empty())
            {
                if meter.work() > limit || meter.spend_or_stop(x.len() as u64) {
                    return false;
                }
                if signed
                    .iter()
                    .chain([tail])
                    .any(|tail| self.refutes_direction(charts, &direction, x, tail, meter))
                {
                    continue;
                }
                let by_size = |a: &usize, b: &usize| direction[*a].size().total_cmp(&direction[*b].size());
                let widest = (0..direction.len()).max_by(by_size).unwrap_or(largest);
                let ratio = direction[widest].clone();
                if ratio.size() < NARROWEST_RATIO {
                    return false;
                }
                for half in [I::new(ratio.lo(), ratio.mid()), I::new(ratio.mid(), ratio.hi())] {
                    direction[widest] = half;
                    directions.push(direction.clone());
                }
            }
        }
        true
    }

    fn refutes_direction(
        &mut self,
        charts: &Projective,
        ratios: &[I],
        x: &[I],
        tail: &Tail<I>,
        meter: &mut Meter,
    ) -> bool {
        self.begin(x);
        for ((&variable, &weight), ratio) in charts.variables.iter().zip(&charts.weights).zip(ratios) {
            self.germs[variable] = Germ::line(ratio.constant(0.0), ratio.clone(), weight);
        }
        if charts.is_thorough {
            self.substitute(&charts.variables, x, tail, meter);
        }
        self.refutes(x, tail, meter)
    }
}
