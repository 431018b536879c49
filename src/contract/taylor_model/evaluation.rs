//! A tape, evaluated in Taylor models.

use super::arithmetic::{Algebra, Model, middle_and_radius};
use crate::domain::{Binary, F64, IntervalDomain, Regularity, Tools, Unary, reals};
use crate::tape::{Op, Row, Tape};
use crate::work::Meter;

/// What is known of one node on a box. Both the model and the range hold its value wherever it is defined.
#[derive(Clone, Debug)]
pub(super) struct Enclosure {
    /// `None` if the values are unbounded.
    pub model: Option<Model>,
    pub range: F64,
    /// It is defined on the whole box.
    pub is_defined: bool,
}

/// The nodes of a tape that have been evaluated on one box. Each variable is `middle + radius * t` there.
pub(super) struct Evaluation<'a> {
    tape: &'a Tape<F64>,
    nodes: Vec<Option<Enclosure>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(tape: &'a Tape<F64>, x: &[F64], algebra: &mut Algebra) -> Self {
        let mut nodes = vec![None; tape.nodes()];
        for (variable, &range) in x.iter().enumerate() {
            let model =
                middle_and_radius(range).and_then(|(middle, radius)| algebra.line(variable, middle, radius));
            nodes[variable] = Some(Enclosure { model, range, is_defined: true });
        }
        Self { tape, nodes }
    }

    /// `None` if the search was stopped.
    pub fn row(&mut self, row: &Row, algebra: &mut Algebra, meter: &mut Meter) -> Option<&Enclosure> {
        for step in &row.program.steps {
            if self.nodes[step.node as usize].is_none() {
                self.nodes[step.node as usize] = Some(self.enclose(step.op, algebra));
                if meter.spend_or_stop(step.op.cost() + algebra.take_work()) {
                    return None;
                }
            }
        }
        self.nodes[row.root].as_ref()
    }

    fn node(&self, node: u32) -> &Enclosure {
        self.nodes[node as usize].as_ref().expect("arguments come before their users")
    }

    /// The model and the natural extension each sharpen the other.
    fn enclose(&self, op: Op, algebra: &mut Algebra) -> Enclosure {
        let natural = self.tape.apply(op, |node| &self.node(node).range);
        let is_defined = !natural.is_empty()
            && self.regularity(op, natural) >= Regularity::Defined
            && self.tape.arguments(op).all(|argument| self.node(argument as u32).is_defined);
        let model = if natural.is_empty() { None } else { self.model(op, algebra) };
        let range = natural.intersect(&model.as_ref().map_or(reals(), Model::range));
        let is_sharper = |model: &Model| !range.is_empty() && 2.0 * model.error <= range.width();
        Enclosure { model: model.filter(is_sharper).or_else(|| algebra.constant(range)), range, is_defined }
    }

    fn regularity(&self, op: Op, values: F64) -> Regularity {
        match op {
            Op::Unary(op, a) => op.regularity(&self.node(a).range, &values),
            Op::Binary(op, a, b) => op.regularity(&self.node(a).range, &self.node(b).range),
            Op::Call { callee, arguments } => self.tape.callees[callee as usize]
                .regularity(&self.tape.gather(arguments, |a| self.node(a).range)),
            Op::Constant(_) | Op::Sum { .. } | Op::Mul(..) | Op::Sqr(_) => Regularity::Lipschitz,
        }
    }

    fn model(&self, op: Op, algebra: &mut Algebra) -> Option<Model> {
        let model = |node: u32| self.node(node).model.as_ref();
        match op {
            Op::Constant(_) | Op::Call { .. } => None,
            Op::Sum { offset, terms } => {
                let mut models = Vec::with_capacity(terms.range().len());
                for term in &self.tape.terms[terms.range()] {
                    models.push((term.coefficient, model(term.node)?));
                }
                algebra.sum(self.tape.constants[offset as usize], &models)
            }
            Op::Mul(a, b) => algebra.product(model(a)?, model(b)?),
            Op::Sqr(a) => self.unary(Unary::Powi(2), a, algebra),
            Op::Unary(op, a) => self.unary(op, a, algebra),
            Op::Binary(op, a, b) => binary(op, self.node(a), self.node(b), algebra),
        }
    }

    fn unary(&self, op: Unary, a: u32, algebra: &mut Algebra) -> Option<Model> {
        // sqrt(u)^(2 n) = u^n
        if let (Unary::Powi(n), Some(position)) = (op, (a as usize).checked_sub(self.tape.variables))
            && let Op::Unary(Unary::Sqrt, radicand) = self.tape.ops[position]
            && n % 2 == 0
        {
            return self.unary(Unary::Powi(n / 2), radicand, algebra);
        }
        let Enclosure { model, range, .. } = self.node(a);
        let model = model.as_ref()?;
        match op {
            Unary::Powi(1) => Some(model.clone()),
            Unary::Powi(2) => algebra.product(model, model),
            Unary::Abs if range.lo() >= 0.0 => Some(model.clone()),
            Unary::Abs if range.hi() <= 0.0 => algebra.sum(F64::point(0.0), &[(F64::point(-1.0), model)]),
            _ if op.has_series() => algebra.apply(op, model, *range),
            _ => None,
        }
    }
}

fn binary(op: Binary, a: &Enclosure, b: &Enclosure, algebra: &mut Algebra) -> Option<Model> {
    let (u, v) = a.model.as_ref().zip(b.model.as_ref())?;
    let [zero, one] = [0.0, 1.0].map(F64::point);
    if op.regularity(&a.range, &b.range) < Regularity::Lipschitz {
        return None;
    }
    match op {
        Binary::Div => quotient(u, v, b.range, algebra),
        Binary::Pow | Binary::GeneralPow if a.range.lo() > 0.0 => {
            let logarithm = algebra.apply(Unary::Ln, u, a.range)?;
            let exponent = algebra.product(v, &logarithm)?;
            let range = exponent.range().intersect(&(b.range * a.range.apply(Unary::Ln)));
            algebra.apply(Unary::Exp, &exponent, range)
        }
        Binary::Hypot => {
            let squares = [algebra.product(u, u)?, algebra.product(v, v)?];
            let sum = algebra.sum(zero, &[(one, &squares[0]), (one, &squares[1])])?;
            algebra.apply(Unary::Sqrt, &sum, sum.range().intersect(&(a.range.sqr() + b.range.sqr())))
        }
        Binary::Min | Binary::Max => {
            let difference =
                algebra.sum(zero, &[(one, u), (-one, v)])?.range().intersect(&(a.range - b.range));
            let is_first_less = !difference.is_empty() && difference.hi() <= 0.0;
            let is_known = is_first_less || !difference.has_zero();
            is_known.then(|| if is_first_less == (op == Binary::Min) { u } else { v }.clone())
        }
        // From a point (x0, y0) of the ranges, in which the angle is continuous:
        // atan2(y, x) = atan2(y0, x0) + atan((x0 y - y0 x) / (x0 x + y0 y)), if that divisor is positive.
        Binary::Atan2 => {
            let inside = |model: &Model, x: F64| F64::point(model.coefficients[0].clamp(x.lo(), x.hi()));
            let [y0, x0] = [inside(u, a.range), inside(v, b.range)];
            let across = algebra.sum(zero, &[(x0, u), (-y0, v)])?;
            let along = algebra.sum(zero, &[(x0, v), (y0, u)])?;
            let divisor = along.range().intersect(&(x0 * b.range + y0 * a.range));
            if divisor.is_empty() || divisor.lo() <= 0.0 {
                return None;
            }
            let tangent = quotient(&across, &along, divisor, algebra)?;
            let turn = algebra.apply(
                Unary::Atan,
                &tangent,
                tangent.range().intersect(&(across.range() / divisor)),
            )?;
            algebra.sum(y0.combine(Binary::Atan2, &x0), &[(one, &turn)])
        }
        _ => None,
    }
}

/// `u / v`, where `v` has its values in `divisor`.
fn quotient(u: &Model, v: &Model, divisor: F64, algebra: &mut Algebra) -> Option<Model> {
    let inverse = algebra.apply(Unary::Powi(-1), v, divisor)?;
    algebra.product(u, &inverse)
}
