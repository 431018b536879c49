//! Charts at infinity for an optimisation: no point far out has a value that is still wanted.
//!
//! An objective seldom grows alike in all its variables. So a chart may have just some of them, with the others given by
//! equations, and each has a weight: `x = r t`, `y = s t^3` makes both terms of `x^6 + y^2` lead.

use num_integer::Integer;

use super::infinity::Projective;
use super::order::LEAST_START;
use super::{Asymptotics, Germ, Tail};
use crate::domain::{F64, IntervalDomain, Tools};
use crate::prove::unbounded;
use crate::tape::{Op, Values};
use crate::work::Meter;

/// A variable of a higher degree in the objective has no weight.
const MAX_DEGREE: f64 = 32.0;
/// The most equations through which the objective is followed.
const MAX_DEFINITIONS: usize = 2;

impl Asymptotics<F64> {
    /// Bounds some unbounded variables of a box of the epigraph. Each of a few charts may take `work`.
    pub fn close_in_below_level(&mut self, x: &mut [F64], work: u64, meter: &mut Meter) {
        let t = x.len() - 1;
        let system = self.system.clone();
        let tape = system.plain();
        let all = unbounded(&x[..t]);
        let is_nonlinear = |&v: &usize| {
            let mut rows =
                system.comparisons().into_iter().filter(|&row| tape.rows[row].program.variables.contains(&v));
            rows.any(|row| tape.lone_coefficient(row, v).is_none())
        };
        let nonlinear: Vec<_> = all.iter().copied().filter(is_nonlinear).collect();
        let mut values = Values::new(tape, system.zero());
        let program = tape.joint_program(system.comparisons());
        values.evaluate(tape, &program, x);
        meter.spend(program.cost * (1 + all.len() as u64));
        let mut falling = vec![];
        self.add_falling_terms(0, F64::point(1.0), &values.values, MAX_DEFINITIONS, &mut falling);
        let mut falling = tape.program(falling, &mut vec![false; tape.nodes()]).0.variables;
        falling.retain(|variable| all.contains(variable));

        let mut charts = vec![];
        for variables in [falling, nonlinear, all].into_iter().filter(|variables| !variables.is_empty()) {
            let weighted = self.weights(&variables, x, meter);
            for weights in weighted.into_iter().chain([vec![1.0; variables.len()]]) {
                let chart = Projective { variables: variables.clone(), weights, is_thorough: true };
                charts.extend(Some(chart).filter(|chart| !charts.contains(chart)));
            }
        }
        for chart in charts {
            if let Some(radius) = self.radius(&chart, x, work, meter) {
                for (position, &variable) in chart.variables.iter().enumerate() {
                    x[variable] = x[variable].intersect(&chart.reach(position, &radius).symmetric());
                }
                return;
            }
        }
    }

    /// The terms of `sign` times a row that have no lower bound. A variable that an equation defines stands for its terms.
    fn add_falling_terms(&self, row: usize, sign: F64, values: &[F64], depth: usize, out: &mut Vec<usize>) {
        let tape = self.system.plain();
        let root = tape.rows[row].root;
        let Some(Op::Sum { terms, .. }) = root.checked_sub(tape.variables).map(|i| tape.ops[i]) else {
            return;
        };
        for term in &tape.terms[terms.range()] {
            let (node, sign) = (term.node as usize, sign * term.coefficient);
            if (sign * values[node]).lo() > f64::NEG_INFINITY {
                continue;
            }
            let mut equations = self.system.equations().iter().filter(|&&other| other != row);
            let definition = equations.find_map(|&other| Some((other, tape.lone_coefficient(other, node)?)));
            match definition.filter(|_| depth > 0) {
                Some((equation, c)) => {
                    let mut own = vec![];
                    self.add_falling_terms(equation, -sign / c, values, depth - 1, &mut own);
                    out.extend(own.into_iter().filter(|&other| other != node));
                }
                None => out.push(node),
            }
        }
    }

    /// Weights that are inverse to the objective's degree along each axis, if those are whole numbers. The least is
    /// from 1 to 2, and each is exact, so that equal orders are seen to be so.
    fn weights(&mut self, variables: &[usize], x: &[F64], meter: &mut Meter) -> Option<Vec<f64>> {
        let tail = Tail::from(LEAST_START)?.keeping_signs();
        let inner: Vec<_> = x.iter().map(|x| F64::point(x.mid())).collect();
        let degree = |&variable: &usize| {
            self.begin(&inner);
            let sign = if x[variable].hi() == f64::INFINITY { 1.0 } else { -1.0 };
            self.germs[variable] = Germ::line(F64::point(0.0), F64::point(sign), 1.0);
            self.substitute(variables, x, &tail, meter);
            let order = tail.leading(&self.evaluate(0, &tail, meter)).order;
            let is_whole = order.b.is_zero() && order.a.is_point() && order.a.lo().fract() == 0.0;
            (is_whole && (1.0..=MAX_DEGREE).contains(&order.a.lo())).then(|| order.a.lo() as u64)
        };
        let degrees: Vec<_> = variables.iter().map(degree).collect::<Option<_>>()?;
        let common = degrees.iter().fold(1, |common: u64, degree| common.lcm(degree));
        let unit = 1_u64 << (common / degrees.iter().max()?).ilog2();
        Some(degrees.iter().map(|degree| (common / degree) as f64 / unit as f64).collect())
    }
}
