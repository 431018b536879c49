//! The test for an objective that does not change along rays from the origin, such as a Rayleigh quotient or a Sharpe ratio.
//!
//! Each feasible point can be scaled up until a bound or a constraint stops it, and keeps its value. So only the boxes where
//! such a ray may end need a search. That takes away the `0/0` at the origin, and one dimension of the optimisers.

use crate::contract::{Context, Contractor, Propagation};
use crate::domain::{Binary, Cell, Empty, F64, IntervalDomain, Rational, Regularity, Tools, Unary, outward};
use crate::tape::{ExactOp, ExactProgram, NormalForm, Op, Requirement, System, Values};
use crate::work::Meter;

/// The most sets of variables that are tried as those to scale.
const MAX_CANDIDATES: usize = 4;
/// A ray goes on past a box if the box can be scaled by this factor.
const STRETCH: f64 = 1.0 + 1e-9;

/// What becomes of an expression `e` when the variables are scaled by `s > 0`. It stays defined, or undefined.
#[derive(Clone, Debug, PartialEq)]
enum Degree {
    /// It is zero, which has any degree.
    Any,
    /// `s^d e`.
    Power(Rational),
    /// `e + d ln s`, where `d` is not zero.
    Shift(Rational),
}

impl Degree {
    fn shift(d: Rational) -> Self {
        if d.is_zero() { Self::Power(d) } else { Self::Shift(d) }
    }

    /// The `d` of `e + d ln s`.
    fn as_shift(&self) -> Option<Rational> {
        match self {
            Self::Shift(d) => Some(d.clone()),
            Self::Power(d) if !d.is_zero() => None,
            _ => Some(0.into()),
        }
    }

    fn is_invariant(&self) -> bool {
        self.as_shift().is_some_and(|d| d.is_zero())
    }

    fn of_sum(a: &Self, b: &Self) -> Option<Self> {
        match (a, b) {
            (Self::Any, other) | (other, Self::Any) => Some(other.clone()),
            (Self::Power(p), Self::Power(q)) => (p == q).then(|| a.clone()),
            _ => Some(Self::shift(a.as_shift()?.fold_add(&b.as_shift()?)?)),
        }
    }

    /// Each factor comes with its operation.
    fn of_product(a: (&Self, &ExactOp), b: (&Self, &ExactOp)) -> Option<Self> {
        match (a, b) {
            ((Self::Any, _), _) | (_, (Self::Any, _)) => Some(Self::Any),
            ((Self::Power(p), _), (Self::Power(q), _)) => Some(Self::Power(p.fold_add(q)?)),
            ((Self::Shift(d), _), (_, ExactOp::Number(c)))
            | ((_, ExactOp::Number(c)), (Self::Shift(d), _)) => Some(Self::shift(d.fold_mul(c)?)),
            _ => None,
        }
    }

    fn of_unary(op: Unary, a: &Self) -> Option<Self> {
        match (op, a) {
            _ if a.is_invariant() => Some(Self::Power(0.into())),
            (Unary::Powi(n), Self::Power(d)) => Some(Self::Power(d.fold_mul(&i64::from(n).into())?)),
            (Unary::Sqrt, Self::Power(d)) => Some(Self::Power(d / 2)),
            (Unary::Cbrt, Self::Power(d)) => Some(Self::Power(d / 3)),
            (Unary::Abs, Self::Power(_)) => Some(a.clone()),
            (Unary::Ln, Self::Power(d)) => Some(Self::Shift(d.clone())),
            (Unary::Exp, Self::Shift(d)) => Some(Self::Power(d.clone())),
            _ => None,
        }
    }

    /// That of a row, if it has one when the variables `scaled` are.
    fn of_row(form: &NormalForm, row: usize, dimension: usize, scaled: &[usize]) -> Option<Self> {
        let mut program = ExactProgram::default();
        let inputs: Vec<_> = (0..dimension).map(|variable| program.push(ExactOp::Input(variable))).collect();
        let root = form.row(row, &inputs, &mut program)?;
        let mut degrees: Vec<Self> = vec![];
        for op in &program.ops {
            degrees.push(match *op {
                ExactOp::Input(variable) => Self::Power(i64::from(scaled.contains(&variable)).into()),
                ExactOp::Number(ref value) if value.is_zero() => Self::Any,
                ExactOp::Number(_) | ExactOp::Pi => Self::Power(0.into()),
                ExactOp::Add(a, b) => Self::of_sum(&degrees[a], &degrees[b])?,
                ExactOp::Mul(a, b) => {
                    Self::of_product((&degrees[a], &program.ops[a]), (&degrees[b], &program.ops[b]))?
                }
                ExactOp::Unary(op, a) => Self::of_unary(op, &degrees[a])?,
            });
        }
        Some(degrees.swap_remove(root))
    }
}

/// A variable that is scaled.
#[derive(Clone, Copy, Debug)]
struct Scaled {
    variable: usize,
    /// The values that are searched, and those of them at which its domain surely stops no ray.
    outer: F64,
    inner: F64,
}

#[derive(Clone, Debug)]
pub struct Homogeneity {
    system: System<F64>,
    values: Values<F64>,
    scaled: Vec<Scaled>,
    /// The inequalities that may stop a ray.
    limits: Vec<usize>,
}

impl Homogeneity {
    /// `None` unless the epigraph is homogeneous in the variables of the objective or of a quotient, and undefined where
    /// those are zero.
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Option<Self> {
        let tape = system.plain();
        let is_quotient =
            |op: &Op| matches!(op, Op::Binary(Binary::Div, ..) | Op::Unary(Unary::Powi(..0), _));
        if tape.is_polynomial || system.has_interval_constants() {
            return None;
        }
        let form = system.normal_form()?;
        let t = system.dimension() - 1;
        let mut candidates =
            vec![tape.rows[0].program.variables.iter().copied().filter(|&v| v != t).collect()];
        for (node, _) in
            (tape.variables..).zip(&tape.ops).filter(|(_, op)| is_quotient(op)).take(MAX_CANDIDATES)
        {
            let variables: Vec<_> = tape.program([node], &mut vec![false; tape.nodes()]).0.variables;
            candidates.extend(Some(variables).filter(|variables| !candidates.contains(variables)));
        }
        let floats = system.in_floats();
        candidates.iter().find_map(|variables| Self::in_variables(&floats, &form, variables))
    }

    fn in_variables(system: &System<F64>, form: &NormalForm, variables: &[usize]) -> Option<Self> {
        let domains = system.domains();
        let tape = system.plain();
        let mut values = Values::new(tape, system.zero());
        let mut origin = system.cell().variables().to_vec();
        let is_in_objective = |variable: &usize| tape.rows[0].program.variables.contains(variable);
        if !variables.iter().any(is_in_objective) && !variables.iter().all(|&v| origin[v].has_zero()) {
            return None;
        }
        variables.iter().for_each(|&variable| origin[variable] = F64::point(0.0));
        let is_undefined = |&row: &usize| {
            values.evaluate(tape, &tape.rows[row].program, &origin);
            values.values[tape.rows[row].root].is_empty()
        };
        if variables.iter().any(|&v| domains[v].is_discrete) || !system.comparisons().iter().any(is_undefined)
        {
            return None;
        }
        let mut limits = vec![];
        let [constraints, _] = system.rows();
        for row in
            constraints.filter(|&row| tape.rows[row].program.variables.iter().any(|v| variables.contains(v)))
        {
            let requirement = system.constraint(row).requirement();
            if !requirement.is_comparison() {
                return None;
            }
            match Degree::of_row(form, row, domains.len(), variables) {
                Some(degree) if degree.is_invariant() => {}
                _ if row == 0 => return None,
                Some(Degree::Power(_)) if !matches!(requirement, Requirement::Within(_)) => {}
                _ if matches!(requirement, Requirement::Zero) => return None,
                _ => limits.push(row),
            }
        }
        let own = |&variable: &usize| {
            let hull = &domains[variable].hull;
            Scaled { variable, outer: hull.outer, inner: hull.inner }
        };
        let mut scaled: Vec<_> = variables.iter().map(own).collect();
        if limits.is_empty() && scaled.iter().all(|x| x.inner.has_zero()) {
            // Each point can be scaled down too, so the rays may as well end on a cube.
            let ends = scaled.iter().flat_map(|x| [x.outer.lo(), x.outer.hi()]).filter(|end| end.is_finite());
            let cube = F64::point(ends.fold(1.0, |radius, end| end.abs().max(radius))).symmetric();
            scaled
                .iter_mut()
                .for_each(|x| (x.outer, x.inner) = (x.outer.intersect(&cube), x.inner.intersect(&cube)));
        } else {
            let mut cell = system.cell();
            Propagation::hc4(system).contract(&mut cell, &mut Context::new(system)).ok()?;
            if scaled.iter().any(|x| !cell[x.variable].is_bounded() || x.inner.is_empty()) {
                return None;
            }
        }
        Some(Self { system: system.clone(), values, scaled, limits })
    }

    /// Narrows a box to the points at which a ray may end.
    fn narrow(&mut self, x: &mut [F64], meter: &mut Meter) -> Result<(), Empty> {
        let mut stretched = x.to_vec();
        let mut faces = vec![];
        meter.spend(4 * x.len() as u64);
        for &Scaled { variable, outer, inner } in &self.scaled {
            x[variable] = Some(x[variable].intersect(&outer)).filter(|x| !x.is_empty()).ok_or(Empty)?;
            stretched[variable] = x[variable] * F64::new(1.0, STRETCH);
            // A ray leaves its domain only away from zero. An infinite end has an empty face.
            let above = (outer.hi() > 0.0).then(|| F64::point(inner.hi()).and_above());
            let below = (outer.lo() < 0.0).then(|| F64::point(inner.lo()).and_below());
            faces.extend(
                above
                    .into_iter()
                    .chain(below)
                    .filter(|face| face.meets(&x[variable]))
                    .map(|face| (variable, face)),
            );
        }
        if faces.len() > 1 || self.may_meet_a_limit(&stretched, meter) {
            return Ok(());
        }
        let (variable, face) = faces.pop().ok_or(Empty)?;
        x[variable] = x[variable].intersect(&face);
        Ok(())
    }

    fn may_meet_a_limit(&mut self, x: &[F64], meter: &mut Meter) -> bool {
        let tape = self.system.plain();
        self.limits.iter().any(|&limit| {
            let (row, requirement) = (&tape.rows[limit], self.system.constraint(limit).requirement());
            meter.spend(2 * row.program.cost);
            self.values.evaluate(tape, &row.program, x);
            self.values.grade(tape, &row.program);
            self.values.regularity(row) < Regularity::Defined
                || !requirement.holds(&self.values.values[row.root], x, row.root, |_| None)
        })
    }
}

impl<I: IntervalDomain> Contractor<I> for Homogeneity {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut x: Vec<_> = cell.variables().iter().map(outward).collect();
        self.narrow(&mut x, cx)?;
        cell.narrow_to_floats(&x)
    }

    fn name(&self) -> &'static str {
        "homogeneity"
    }
}
