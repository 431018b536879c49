//! Symbolic derivatives, by the chain rule from the leaves up.
//!
//! A derivative is defined only where the expression is, and where each operator between the variable and the root
//! is differentiable. A formula that would reach further gets a term `0 * condition`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decide::Bounds;
use super::graph::{Node, NodeId};
use super::power::Power;
use super::vocabulary::Family;
use super::{Model, ModelError};
use crate::domain::{Binary, Rational, Tools, Unary};

impl Model {
    /// The partial derivative of `root` by the variable of this index.
    pub(crate) fn derivative(&mut self, root: NodeId, variable: usize) -> Result<NodeId, ModelError> {
        let nodes = self.graph.below(root, |_| true);
        let conditions = outermost_partial(self, root, &nodes);
        let mut chain = Chain { model: self, derivatives: FxHashMap::default(), conditions };
        for id in nodes {
            let derivative = chain.visit(id, variable)?;
            chain.derivatives.extend(derivative.map(|derivative| (id, derivative)));
            if chain.model.graph.len() > 2 * Self::MAX_OPERATIONS {
                return Err(ModelError::TooLarge);
            }
        }
        let formula = chain.of(root).unwrap_or_else(|| chain.number(0));
        let conditions = chain.conditions;
        Ok(conditions
            .into_iter()
            .fold(formula, |formula, condition| self.graph.where_defined(formula, condition)))
    }
}

/// The nodes that are all defined exactly where `root` is. `nodes` are those below it, in order.
fn outermost_partial(model: &Model, root: NodeId, nodes: &[NodeId]) -> Vec<NodeId> {
    let graph = &model.graph;
    let is_total = |id: NodeId| match graph[id] {
        // Its kind may change when a constant is set.
        _ if model.open_power_at(id).is_some() => false,
        Node::Binary(Binary::Div, _, divisor) => graph.as_number(divisor).is_some_and(|n| !n.is_zero()),
        Node::Unary(op, _) => op.is_total(),
        Node::Binary(op, ..) => op.is_total(),
        Node::Call(..) => false,
        _ => true,
    };
    let mut reached = FxHashSet::from_iter([root]);
    let mut partial = vec![];
    for &id in nodes.iter().rev() {
        match reached.contains(&id) {
            true if is_total(id) => reached.extend(graph[id].arguments()),
            true => partial.push(id),
            false => {}
        }
    }
    partial
}

/// `None` stands for the derivative of what does not depend on the variable.
type Derivative = Option<NodeId>;

struct Chain<'m> {
    model: &'m mut Model,
    derivatives: FxHashMap<NodeId, NodeId>,
    /// The derivative is undefined wherever one of these is.
    conditions: Vec<NodeId>,
}

impl Chain<'_> {
    fn of(&self, node: NodeId) -> Derivative {
        self.derivatives.get(&node).copied()
    }

    fn visit(&mut self, z: NodeId, variable: usize) -> Result<Derivative, ModelError> {
        if let Some(Power { base, exponent, .. }) = self.model.open_power_at(z) {
            return self.power(z, base, exponent);
        }
        Ok(match self.model.graph[z] {
            Node::Variable(index) => (index == variable).then(|| self.number(1)),
            ref node if node.arguments().all(|argument| self.of(argument).is_none()) => None,
            Node::Number(_) | Node::Pi | Node::Interval(_) => None,
            Node::Neg(u) => self.of(u).map(|du| self.neg(du)),
            Node::Unary(op, u) => {
                let outer = self.outer_derivative(op, u, z)?;
                self.scaled(outer, self.of(u))
            }
            Node::Binary(op, u, v) => self.binary_rule(op, u, v, z)?,
            Node::Call(ref callee, _) => return Err(ModelError::NoDerivative(callee.name().into())),
        })
    }

    /// `f'(u)`, where `z = f(u)`.
    fn outer_derivative(&mut self, op: Unary, u: NodeId, z: NodeId) -> Result<NodeId, ModelError> {
        use Unary::*;
        let one = self.number(1);
        Ok(match op {
            Powi(0) => self.number(0),
            Powi(1) => one,
            Powi(2) => self.times(2, u),
            Powi(n) => {
                let lower = self.number(i64::from(n) - 1);
                let power = self.model.power(u, lower)?;
                self.times(n.into(), power)
            }
            // 1 / (2 z) and 1 / (3 z^2).
            Sqrt => self.compose(z, &[Step::Times(2), Step::Invert]),
            Cbrt => self.compose(z, &[Step::Square, Step::Times(3), Step::Invert]),
            Exp => z,
            Ln => self.div(one, u),
            Log2 | Log10 => {
                let base = self.number(if op == Log2 { 2 } else { 10 });
                let scale = self.apply(Ln, base);
                let divisor = self.mul(scale, u);
                self.div(one, divisor)
            }
            Sin => self.apply(Cos, u),
            Cos => self.compose(u, &[Step::Apply(Sin), Step::Times(-1)]),
            Tan => self.compose(z, &[Step::Square, Step::Plus(1)]),
            Asin | Acos => {
                let sign = if op == Asin { 1 } else { -1 };
                let root =
                    self.compose(u, &[Step::Square, Step::Times(-1), Step::Plus(1), Step::Apply(Sqrt)]);
                self.compose(root, &[Step::Invert, Step::Times(sign)])
            }
            Atan => self.compose(u, &[Step::Square, Step::Plus(1), Step::Invert]),
            Sinh => self.apply(Cosh, u),
            Cosh => self.apply(Sinh, u),
            // Not 1 - z^2, which cancels.
            Tanh => self.compose(u, &[Step::Apply(Cosh), Step::Square, Step::Invert]),
            Asinh => self.compose(u, &[Step::Square, Step::Plus(1), Step::Apply(Sqrt), Step::Invert]),
            Acosh => self.compose(u, &[Step::Square, Step::Plus(-1), Step::Apply(Sqrt), Step::Invert]),
            Atanh => self.compose(u, &[Step::Square, Step::Times(-1), Step::Plus(1), Step::Invert]),
            Abs => self.strict_sign(u),
            // Flat, but for their jumps.
            Sign | Floor | Ceil => {
                let off_jump = if op == Sign { u } else { self.sub(u, z) };
                self.require_nonzero(off_jump);
                self.number(0)
            }
            // 2 exp(-u^2) / sqrt(pi).
            Erf | Erfc => {
                let height = if op == Erf { 2 } else { -2 };
                let bell =
                    self.compose(u, &[Step::Square, Step::Times(-1), Step::Apply(Exp), Step::Times(height)]);
                let pi = self.model.graph.push(Node::Pi);
                let root = self.apply(Sqrt, pi);
                self.div(bell, root)
            }
            Gamma => {
                let digamma = self.apply(Polygamma(0), u);
                self.mul(z, digamma)
            }
            Lgamma => self.apply(Polygamma(0), u),
            Polygamma(n) => self.apply(Family::Polygamma.member(i64::from(n) + 1)?, u),
            BesselJ(n) => self.bessel(Family::BesselJ, n.into(), u)?,
            BesselY(n) => self.bessel(Family::BesselY, n.into(), u)?,
        })
    }

    /// `C_n' = (C_(n-1) - C_(n+1)) / 2`, and so `C_0' = -C_1` (DLMF 10.6.1).
    fn bessel(&mut self, kind: Family, n: i64, u: NodeId) -> Result<NodeId, ModelError> {
        let next = self.apply(kind.member(n + 1)?, u);
        if n == 0 {
            return Ok(self.neg(next));
        }
        let previous = self.apply(kind.member(n - 1)?, u);
        let difference = self.sub(previous, next);
        Ok(self.half(difference))
    }

    /// `z = op(u, v)`.
    fn binary_rule(&mut self, op: Binary, u: NodeId, v: NodeId, z: NodeId) -> Result<Derivative, ModelError> {
        let du = self.of(u);
        let dv = self.of(v);
        Ok(match op {
            Binary::Add => self.sum(du, dv),
            Binary::Sub => self.difference(du, dv),
            Binary::Mul => self.combination([v, u], [du, dv]),
            // (u' - z v') / v.
            Binary::Div => {
                let by_divisor = self.scaled(z, dv);
                self.difference(du, by_divisor).map(|numerator| self.div(numerator, v))
            }
            Binary::Pow | Binary::GeneralPow => self.power(z, u, v)?,
            // max(u, v) = (u + v + |u - v|) / 2, and min(u, v) likewise with a minus.
            Binary::Min | Binary::Max => {
                let lead = if op == Binary::Max { self.sub(u, v) } else { self.sub(v, u) };
                let sign = self.strict_sign(lead);
                let weights = [1, -1].map(|side| self.compose(sign, &[Step::Times(side), Step::Plus(1)]));
                self.combination(weights, [du, dv]).map(|twice| self.half(twice))
            }
            // (v u' - u v') / (u^2 + v^2), away from the jump at u = 0 >= v.
            Binary::Atan2 => {
                let zero = self.number(0);
                let height = self.apply(Unary::Abs, u);
                let reach = self.model.graph.binary(Binary::Max, v, zero);
                let off_jump = self.add(height, reach);
                self.require_nonzero(off_jump);
                let [u_squared, v_squared] = [u, v].map(|side| self.apply(Unary::Powi(2), side));
                let divisor = self.add(u_squared, v_squared);
                let minus_u = self.neg(u);
                self.combination([v, minus_u], [du, dv]).map(|numerator| self.div(numerator, divisor))
            }
            // (u u' + v v') / z.
            Binary::Hypot => self.combination([u, v], [du, dv]).map(|numerator| self.div(numerator, z)),
        })
    }

    /// `(u^v)' = v u^(v - 1) u' + z ln(u) v'`.
    fn power(&mut self, z: NodeId, u: NodeId, v: NodeId) -> Result<Derivative, ModelError> {
        let mut by_base = None;
        if let Some(du) = self.of(u) {
            let power = self.lower_power(z, u, v)?;
            let partial = self.mul(v, power);
            by_base = Some(self.mul(partial, du));
        }
        let by_exponent = self.of(v).map(|dv| {
            // The term is then zero where `v'` is defined, and the logarithm would leave out bases that `z` takes.
            if self.is_stepwise(v) && self.may_not_be_positive(u) {
                return dv;
            }
            let logarithm = self.apply(Unary::Ln, u);
            let partial = self.mul(z, logarithm);
            self.mul(partial, dv)
        });
        Ok(self.sum(by_base, by_exponent))
    }

    /// `u^(v - 1)`, of the same kind as `z = u^v`. Where `z` may be `0^0`, if only by a later
    /// `integer(v)`, it is `u^(v - |sign v|)`, which is defined
    /// there, and differs only where its factor `v` is zero.
    fn lower_power(&mut self, z: NodeId, u: NodeId, v: NodeId) -> Result<NodeId, ModelError> {
        let is_general = matches!(self.model.graph[z], Node::Binary(Binary::GeneralPow, ..));
        let lower = if self.model.may_both_be_zero(u, v) && (is_general || !self.model.graph.is_constant(v)) {
            let step = self.compose(v, &[Step::Apply(Unary::Sign), Step::Apply(Unary::Abs)]);
            self.sub(v, step)
        } else {
            self.compose(v, &[Step::Plus(-1)])
        };
        if is_general {
            Ok(self.model.graph.binary(Binary::GeneralPow, u, lower))
        } else {
            self.model.power(u, lower)
        }
    }

    /// Whether `v` depends on the variable only through `sign`, `floor` and `ceil`.
    fn is_stepwise(&self, v: NodeId) -> bool {
        let graph = &self.model.graph;
        let is_step = |id| matches!(graph[id], Node::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _));
        let varying = graph.below(v, |id| self.of(id).is_some() && !is_step(id));
        !varying.into_iter().any(|id| matches!(graph[id], Node::Variable(_)))
    }

    fn may_not_be_positive(&self, u: NodeId) -> bool {
        let mut bounds = Bounds::new(self.model);
        bounds.may_be_negative(u) || bounds.of(u).has_zero()
    }

    /// `1 / sign(u)`: the sign, but undefined at zero.
    fn strict_sign(&mut self, u: NodeId) -> NodeId {
        self.compose(u, &[Step::Apply(Unary::Sign), Step::Invert])
    }

    fn require_nonzero(&mut self, u: NodeId) {
        let condition = self.strict_sign(u);
        self.conditions.push(condition);
    }
}

/// One step in a formula of one argument.
#[derive(Clone, Copy)]
enum Step {
    Apply(Unary),
    Square,
    Invert,
    Times(i64),
    Plus(i64),
}

/// The arithmetic of the rules.
impl Chain<'_> {
    /// Takes `u` through the steps, from the first to the last.
    fn compose(&mut self, u: NodeId, steps: &[Step]) -> NodeId {
        steps.iter().fold(u, |u, &step| match step {
            Step::Apply(op) => self.apply(op, u),
            Step::Square => self.apply(Unary::Powi(2), u),
            Step::Invert => {
                let one = self.number(1);
                self.div(one, u)
            }
            Step::Times(n) => self.times(n, u),
            Step::Plus(n) => {
                let n = self.number(n);
                self.add(u, n)
            }
        })
    }

    fn scaled(&mut self, factor: NodeId, derivative: Derivative) -> Derivative {
        derivative.map(|derivative| self.mul(factor, derivative))
    }

    /// `a du + b dv`.
    fn combination(&mut self, [a, b]: [NodeId; 2], [du, dv]: [Derivative; 2]) -> Derivative {
        let first = self.scaled(a, du);
        let second = self.scaled(b, dv);
        self.sum(first, second)
    }

    fn sum(&mut self, a: Derivative, b: Derivative) -> Derivative {
        a.zip(b).map(|(a, b)| self.add(a, b)).or(a).or(b)
    }

    fn difference(&mut self, a: Derivative, b: Derivative) -> Derivative {
        let minus_b = b.map(|b| self.neg(b));
        self.sum(a, minus_b)
    }

    fn number(&mut self, value: i64) -> NodeId {
        self.model.graph.number(value)
    }

    fn apply(&mut self, op: Unary, u: NodeId) -> NodeId {
        self.model.graph.unary(op, u)
    }

    fn neg(&mut self, u: NodeId) -> NodeId {
        self.model.graph.neg(u)
    }

    fn add(&mut self, u: NodeId, v: NodeId) -> NodeId {
        self.model.graph.binary(Binary::Add, u, v)
    }

    fn sub(&mut self, u: NodeId, v: NodeId) -> NodeId {
        self.model.graph.binary(Binary::Sub, u, v)
    }

    fn mul(&mut self, u: NodeId, v: NodeId) -> NodeId {
        let graph = &mut self.model.graph;
        match [u, v].map(|factor| graph.as_number(factor).is_some_and(Rational::is_one)) {
            [true, _] => v,
            [_, true] => u,
            _ => graph.binary(Binary::Mul, u, v),
        }
    }

    fn div(&mut self, u: NodeId, v: NodeId) -> NodeId {
        self.model.graph.binary(Binary::Div, u, v)
    }

    fn times(&mut self, n: i64, u: NodeId) -> NodeId {
        let n = self.number(n);
        self.mul(n, u)
    }

    fn half(&mut self, u: NodeId) -> NodeId {
        let two = self.number(2);
        self.div(u, two)
    }
}
