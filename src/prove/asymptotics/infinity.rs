//! Charts at infinity.

use super::order::LEAST_START;
use super::{Asymptotics, Germ, Tail, signs};
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::prove::unbounded;
use crate::tape::Op;

/// The radii that [`Asymptotics::enclose`] tries: each is the square of the last, as in the cuts of a half-line.
const RADII: [f64; 6] = [LEAST_START, 16.0, 256.0, 65536.0, 4294967296.0, 18446744073709551616.0];
/// The work for the tails of one box. Each takes a pass over the system, and a large one has many.
const FOR_THE_TAILS: u64 = 1 << 21;
/// A direction that is not refuted within this width is taken for one in which solutions go to infinity.
const NARROWEST_RATIO: f64 = 1e-4;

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
                self.substitute(variable, cell.variables(), &tail, cx);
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
    fn substitute(&mut self, pivot: usize, x: &[I], tail: &Tail<I>, cx: &mut Context<I>) {
        let system = self.system.clone();
        let tape = system.plain();
        let mut is_loose: Vec<_> = (0..x.len()).map(|v| v != pivot && !x[v].is_bounded()).collect();
        let definition = |row: usize, is_loose: &[bool]| {
            let mut loose = tape.rows[row].program.variables.iter().filter(|&&v| is_loose[v]);
            let variable = *loose.next().filter(|_| loose.next().is_none())?;
            let root = tape.ops[tape.rows[row].root.checked_sub(tape.variables)?];
            let Op::Sum { terms, .. } = root else { return None };
            let terms = &tape.terms[terms.range()];
            let own = terms.iter().find(|term| term.node as usize == variable)?;
            let steps = &tape.rows[row].program.steps;
            let uses = steps.iter().flat_map(|step| tape.arguments(step.op)).filter(|&node| node == variable);
            (uses.count() == 1 && !own.coefficient.has_zero()).then_some((row, variable, &own.coefficient))
        };
        while let Some((row, variable, coefficient)) =
            system.equations().iter().find_map(|&row| definition(row, &is_loose))
        {
            cx.spend(system.equations().len() as u64);
            // With y = 0 the row is the rest.
            self.germs[variable] = Germ::constant(system.zero().clone());
            let rest = self.evaluate(row, tail, cx);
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
        let limit = cx.statistics.work.saturating_add(work);
        let like = self.system.zero().clone();
        let mut is_clear = |radius: &&f64| {
            Tail::from(like.number(**radius)).is_some_and(|tail| self.refutes_outside(x, &tail, limit, cx))
        };
        let radius = RADII.iter().rev().take_while(&mut is_clear).last()?;
        Some(like.between(-radius, *radius))
    }

    /// The projective charts: the largest of the unbounded variables is `t` or `-t`, and each other one is `r t`
    /// with `-1 <= r <= 1`. The ratios are bisected.
    fn refutes_outside(&mut self, x: &[I], tail: &Tail<I>, limit: u64, cx: &mut Context<I>) -> bool {
        let variables = unbounded(x);
        let ratios: Vec<_> =
            variables.iter().map(|&v| x[v].div(&tail.t).intersect(&x[v].between(-1.0, 1.0))).collect();
        for (largest, sign) in (0..variables.len()).flat_map(|k| signs(&tail.t).map(|sign| (k, sign))) {
            let mut directions = vec![ratios.clone()];
            directions[0][largest] = ratios[largest].intersect(&sign);
            while let Some(mut direction) =
                directions.pop().filter(|direction| !direction[largest].is_empty())
            {
                if cx.statistics.work > limit || cx.spend_or_stop(x.len() as u64) {
                    return false;
                }
                self.begin(x);
                for (&variable, ratio) in variables.iter().zip(&direction) {
                    self.germs[variable] = Germ::line(ratio.constant(0.0), ratio.clone(), 1.0);
                }
                if self.refutes(x, tail, cx) {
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
}
