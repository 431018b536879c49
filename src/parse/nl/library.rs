//! The functions that AMPL's library computes otherwise than the model languages, or that those lack.

use super::segments::Reader;
use crate::domain::{Binary, Rational, Tools, Unary};
use crate::model::ModelError;
use crate::model::decide::Bounds;
use crate::model::graph::{Node, NodeId};
use crate::parse::error::{ErrorKind, ParseError, Result};
use crate::parse::limits::LINK_PRICE;

impl Reader<'_> {
    /// A power that [`settle_functions`](Self::settle_functions) makes C's.
    pub fn power(&mut self, base: NodeId, exponent: NodeId) -> Result<NodeId> {
        // Deciding what kind of power it is may look at the whole exponent.
        let is_plain = self.model.graph.as_number(exponent).is_some();
        self.tokens.budget.spend(if is_plain { 0 } else { 64 * LINK_PRICE })?;
        match self.model.power(base, exponent) {
            Err(ModelError::UndecidedExponent | ModelError::ExponentTooLarge) => {
                Ok(self.model.graph.binary(Binary::GeneralPow, base, exponent))
            }
            power => power.map_err(|error| ParseError::new(ErrorKind::Value, error.to_string())),
        }
    }

    /// C's `atan2` is 0 at the origin: `atan2(y, x + 1 - sign(|y| + |x|))`.
    pub fn angle(&mut self, y: NodeId, x: NodeId) -> Result<NodeId> {
        let [height, width] = [y, x].map(|side| self.model.graph.unary(Unary::Abs, side));
        let distance = self.binary(Binary::Add, height, width)?;
        let is_elsewhere = self.model.graph.unary(Unary::Sign, distance);
        let one = self.model.graph.number(1);
        let is_origin = self.binary(Binary::Sub, one, is_elsewhere)?;
        let moved = self.binary(Binary::Add, x, is_origin)?;
        let angle = self.model.graph.binary(Binary::Atan2, y, moved);
        self.angles.push([angle, y, x]);
        Ok(angle)
    }

    /// `1 / (1 + exp(-x))`.
    pub fn logistic(&mut self, x: NodeId) -> Result<NodeId> {
        let one = self.model.graph.number(1);
        let opposite = self.model.graph.neg(x);
        let decay = self.model.graph.unary(Unary::Exp, opposite);
        let divisor = self.binary(Binary::Add, one, decay)?;
        self.binary(Binary::Div, one, divisor)
    }

    /// `|x|^y`, with a minus for `x < 0`. For a number `y > 1` that is `x |x|^(y - 1)`, which has no jump in it.
    pub fn signed_power(&mut self, x: NodeId, y: NodeId) -> Result<NodeId> {
        let size = self.model.graph.unary(Unary::Abs, x);
        let [zero, one, two] = [0, 1, 2].map(|n| self.model.graph.number(n));
        if self.model.graph.as_number(y).is_some_and(|y| *y > Rational::from(1)) {
            let lower = self.binary(Binary::Sub, y, one)?;
            let power = self.binary(Binary::Pow, size, lower)?;
            return self.binary(Binary::Mul, x, power);
        }
        // 1 + 2 min(sign x, 0)
        let sign = self.model.graph.unary(Unary::Sign, x);
        let step = self.binary(Binary::Min, sign, zero)?;
        let twice = self.binary(Binary::Mul, two, step)?;
        let factor = self.binary(Binary::Add, one, twice)?;
        let power = self.binary(Binary::Pow, size, y)?;
        self.binary(Binary::Mul, factor, power)
    }

    /// Once the bounds are known: each power and angle is C's, and the plain operator where those cannot differ.
    pub fn settle_functions(&mut self) {
        self.model.generalize_all_powers();
        let mut bounds = Bounds::new(&self.model);
        self.angles.retain(|&[_, y, x]| !(bounds.of(y).has_zero() && bounds.of(x).has_zero()));
        for &[angle, y, x] in &self.angles {
            self.model.graph.replace(angle, Node::Binary(Binary::Atan2, y, x));
        }
    }
}
