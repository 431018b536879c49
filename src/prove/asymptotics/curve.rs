//! A proof that an objective has no lower bound: a feasible curve along which its germ falls without end.
//!
//! A germ holds the values of an expression wherever that is defined. Here each operation is also proven to be defined, so
//! that a sign proves a constraint for all large `t`. One that does not hold of itself is solved for one of its variables.

use super::{Asymptotics, Germ, Tail};
use crate::domain::{Binary, F64, IntervalDomain, Regularity, Tools, Unary};
use crate::tape::{Op, Requirement};
use crate::work::Meter;

/// A curve that leaves a feasible point, as a function of `t`.
#[derive(Clone, Debug)]
pub(super) struct Curve {
    /// One for each variable of the epigraph. The last is zero.
    pub variables: Vec<Coordinate>,
    /// An inner node, with the values that it is proven to take.
    pub pinned: Option<(usize, Germ<F64>)>,
    /// The rows that hold by the choice of a variable.
    solved: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Coordinate {
    pub germ: Germ<F64>,
    /// It differs from that of the feasible point.
    pub moves: bool,
    /// Something that is proven rests on its germ, so no row is solved for it.
    pub is_final: bool,
    /// It is an integer wherever `t` is one.
    pub is_whole: bool,
}

impl Coordinate {
    /// `base + coefficient t^power`.
    pub fn line(base: f64, coefficient: f64, power: f64) -> Self {
        let is_whole = power >= 0.0 && [base, coefficient, power].iter().all(|value| value.fract() == 0.0);
        let germ = Germ::line(F64::point(base), F64::point(coefficient), power);
        Self { is_whole, ..Self::moving(germ) }
    }

    pub fn moving(germ: Germ<F64>) -> Self {
        Self { germ, moves: true, is_final: false, is_whole: false }
    }
}

impl Curve {
    /// The curve that stays at the feasible point in the box `x` of the model's variables.
    pub fn at(x: &[F64]) -> Self {
        let fixed = |&x: &F64| Coordinate { moves: false, ..Coordinate::moving(Germ::constant(x)) };
        Self {
            variables: x.iter().chain([&F64::point(0.0)]).map(fixed).collect(),
            pinned: None,
            solved: vec![],
        }
    }
}

/// One attempt at a proof.
pub(super) struct Follower<'a> {
    pub charts: &'a mut Asymptotics<F64>,
    pub tail: &'a Tail<F64>,
    /// The values of each node around the feasible point. They only guide the choices.
    pub near: &'a [F64],
    pub meter: &'a mut Meter,
}

impl Follower<'_> {
    /// A box of the model's variables that holds feasible points of ever lower values, if this curve or a repair of it is
    /// proven to have such.
    pub fn prove(&mut self, curve: &Curve) -> Option<Vec<F64>> {
        let system = self.charts.system.clone();
        if self.meter.spend_or_stop(curve.variables.len() as u64) {
            return None;
        }
        self.enter(curve);
        let mut failing = vec![];
        let mut all_hold = true;
        let variables_of = |row: usize| &system.plain().rows[row].program.variables;
        let [constraints, _] = system.rows();
        for row in constraints.skip(1) {
            let moves = variables_of(row).iter().any(|&variable| curve.variables[variable].moves);
            all_hold &= !moves || self.holds(row, curve, &mut failing);
        }
        if all_hold {
            return self.falls().then(|| self.hull(curve)).flatten();
        }
        let free = |row: usize| {
            let is_free = |&v: &usize| !curve.variables[v].is_final && !system.domains()[v].is_discrete;
            Vec::from_iter(variables_of(row).iter().copied().filter(is_free))
        };
        let row = failing.into_iter().min_by_key(|&row| free(row).len())?;
        free(row).into_iter().find_map(|variable| {
            self.enter(curve);
            let mut repaired = curve.clone();
            repaired.variables[variable] = Coordinate::moving(self.solve(row, variable)?);
            variables_of(row).iter().for_each(|&v| repaired.variables[v].is_final = true);
            repaired.solved.push(row);
            self.prove(&repaired)
        })
    }

    fn enter(&mut self, curve: &Curve) {
        self.charts.begin(&[]);
        for (germ, coordinate) in self.charts.germs.iter_mut().zip(&curve.variables) {
            germ.clone_from(&coordinate.germ);
        }
        if let Some((node, germ)) = &curve.pinned {
            self.charts.germs[*node] = germ.clone();
            self.charts.pinned = Some(*node);
        }
    }

    /// The values of the variables, if those that move stay in their domains.
    fn hull(&self, curve: &Curve) -> Option<Vec<F64>> {
        let sides = curve.variables[..curve.variables.len() - 1].iter().zip(self.charts.system.domains());
        let side = |(coordinate, domain): (&Coordinate, &crate::tape::Domain<F64>)| {
            let values = self.tail.values(&coordinate.germ);
            let is_allowed =
                !domain.is_discrete || (coordinate.is_whole && domain.is_integer && domain.listed.is_empty());
            let stays = is_allowed && !values.is_empty() && values.is_subset(&domain.hull.inner);
            (stays || !coordinate.moves).then_some(values)
        };
        sides.map(side).collect()
    }

    /// Whether the objective tends to minus infinity.
    fn falls(&mut self) -> bool {
        self.defined_germ(0).is_some_and(|germ| {
            let leading = self.tail.leading(&germ);
            !leading.coefficient.is_empty()
                && leading.coefficient.hi() < 0.0
                && leading.order.tends_to_infinity()
        })
    }

    /// Whether a row holds for each `t`. If not, `failing` gains the atoms that held at the feasible point and now fail.
    fn holds(&mut self, row: usize, curve: &Curve, failing: &mut Vec<usize>) -> bool {
        let system = self.charts.system.clone();
        let requirement = system.constraint(row).requirement();
        let root = system.plain().rows[row].root;
        let holds = match requirement {
            Requirement::AtLeast { count, parts } => {
                let mut own = vec![];
                let holds = parts.clone().filter(|&part| self.holds(part, curve, &mut own)).count() >= *count;
                failing.extend(own.into_iter().filter(|_| !holds));
                return holds;
            }
            Requirement::Table { .. } | Requirement::Undefined => return false,
            Requirement::Integer if curve.variables.get(root).is_some_and(|x| x.is_whole) => return true,
            _ => self.defined_germ(row).is_some_and(|germ| {
                let turns_on_sign = match requirement {
                    Requirement::Outside(pieces) => pieces.iter().all(|piece| piece.outer.is_zero()),
                    Requirement::Within(_) | Requirement::Integer => false,
                    _ => true,
                };
                let value = if turns_on_sign {
                    self.tail.leading(&germ).coefficient
                } else {
                    self.tail.values(&germ)
                };
                !value.is_empty()
                    && (curve.solved.contains(&row) || requirement.holds(&value, &[], 0, |_| None))
            }),
        };
        if !holds && requirement.is_comparison() && requirement.may_hold(&self.near[root], &[]) {
            failing.push(row);
        }
        holds
    }

    /// The germ of a row, if that is defined for each `t`.
    fn defined_germ(&mut self, row: usize) -> Option<Germ<F64>> {
        let germ = self.charts.evaluate(row, self.tail, self.meter);
        let steps = &self.charts.system.plain().rows[row].program.steps;
        let mut evaluated = steps.iter().filter(|step| Some(step.node as usize) != self.charts.pinned);
        evaluated.all(|step| self.is_defined(step.op)).then_some(germ)
    }

    fn is_defined(&self, op: Op) -> bool {
        let tape = self.charts.system.plain();
        let values = |node: u32| self.tail.values(&self.charts.germs[node as usize]);
        let sign = |node: u32| self.sign(&self.charts.germs[node as usize]);
        let regularity = match op {
            Op::Unary(Unary::Powi(..0), a) | Op::Binary(Binary::Div, _, a) => return sign(a).is_some(),
            Op::Unary(Unary::Ln | Unary::Log2 | Unary::Log10 | Unary::Sqrt, a)
            | Op::Binary(Binary::Pow | Binary::GeneralPow, a, _)
                if sign(a) == Some(1.0) =>
            {
                return true;
            }
            Op::Unary(op, a) => op.regularity(&values(a), &values(a).apply(op)),
            Op::Binary(op, a, b) => op.regularity(&values(a), &values(b)),
            Op::Call { callee, arguments } => {
                tape.callees[callee as usize].regularity(&tape.gather(arguments, values))
            }
            Op::Constant(index) | Op::Sum { offset: index, .. } => {
                return !tape.constants[index as usize].is_empty();
            }
            Op::Mul(..) | Op::Sqr(_) => return true,
        };
        regularity >= Regularity::Defined
    }

    /// 1 or -1, if a germ has that sign for each `t`.
    fn sign(&self, germ: &Germ<F64>) -> Option<f64> {
        let coefficient = self.tail.leading(germ).coefficient;
        (!coefficient.is_empty() && !coefficient.has_zero()).then(|| coefficient.hi().signum())
    }

    /// The germ of a variable for which a row holds, wherever its other terms are defined. The variable must occur once.
    fn solve(&mut self, row: usize, variable: usize) -> Option<Germ<F64>> {
        let system = self.charts.system.clone();
        let tape = system.plain();
        let value = match system.constraint(row).requirement() {
            Requirement::Zero | Requirement::NonPositive => 0.0,
            Requirement::Negative => -1.0,
            Requirement::Within(pieces) => pieces.iter().find(|piece| !piece.inner.is_empty())?.inner.mid(),
            _ => return None,
        };
        self.charts.evaluate(row, self.tail, self.meter);
        let mut depends = vec![false; tape.nodes()];
        depends[variable] = true;
        for step in &tape.rows[row].program.steps {
            depends[step.node as usize] = tape.arguments(step.op).any(|argument| depends[argument]);
        }
        let (mut node, mut germ) = (tape.rows[row].root, Germ::constant(F64::point(value)));
        while node != variable {
            let op = tape.ops[node.checked_sub(tape.variables)?];
            let mut arguments = tape.arguments(op).filter(|&argument| depends[argument]);
            node = arguments.next().filter(|_| arguments.next().is_none())?;
            germ = self.invert(op, node, &germ)?;
        }
        Some(germ)
    }

    /// A germ of the argument `node` for which an operation has the germ `z`.
    fn invert(&self, op: Op, node: usize, z: &Germ<F64>) -> Option<Germ<F64>> {
        let (tail, tape) = (self.tail, self.charts.system.plain());
        let germ = |node: u32| &self.charts.germs[node as usize];
        let quotient = |u: &Germ<F64>, v: &Germ<F64>| self.sign(v).map(|_| tail.combine(Binary::Div, u, v));
        let root = |n: i32| {
            let sign = self.sign(z).filter(|&sign| n != 0 && (n % 2 != 0 || sign > 0.0))?;
            let exponent = Germ::constant(F64::point(1.0) / F64::point(n.into()));
            let size = tail.combine(Binary::Pow, &z.scaled(&F64::point(sign)), &exponent);
            Some(size.scaled(&F64::point(if n % 2 == 0 { self.near[node].mid().signum() } else { sign })))
        };
        match op {
            Op::Sum { offset, terms } => {
                let (own, others): (Vec<_>, Vec<_>) =
                    tape.terms[terms.range()].iter().partition(|term| term.node as usize == node);
                let others = others.iter().map(|term| germ(term.node).scaled(&-term.coefficient));
                let rest = tail.sum(
                    [z.clone(), Germ::constant(-tape.constants[offset as usize])].into_iter().chain(others),
                );
                (!own[0].coefficient.has_zero()).then(|| rest.scaled(&(F64::point(1.0) / own[0].coefficient)))
            }
            Op::Mul(a, b) => quotient(z, germ(if a as usize == node { b } else { a })),
            Op::Binary(Binary::Div, a, b) if a as usize == node => Some(tail.mul(z, germ(b))),
            Op::Binary(Binary::Div, a, _) => quotient(germ(a), z),
            Op::Sqr(_) => root(2),
            Op::Unary(Unary::Powi(n), _) => root(n),
            Op::Unary(Unary::Sqrt, _) if self.sign(z) == Some(1.0) => Some(tail.apply(Unary::Powi(2), z)),
            Op::Unary(Unary::Exp, _) if self.sign(z) == Some(1.0) => Some(tail.apply(Unary::Ln, z)),
            Op::Unary(Unary::Ln, _) => Some(tail.apply(Unary::Exp, z)),
            _ => None,
        }
    }
}
