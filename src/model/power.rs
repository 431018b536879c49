//! What `base^exponent` means: an exponent that is a constant integer takes every base, and any other is written
//! as the `pow` of IEEE 1788. Once the model is whole, [`exponents`](super::exponents) widens some of those.

use super::decide::Wholeness;
use super::graph::{MAX_EXPONENT, Node, NodeId};
use super::{Model, ModelError};
use crate::domain::{Binary, Rational, Unary};

/// A power as it was written, and the node that stands for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Power {
    pub node: NodeId,
    pub base: NodeId,
    pub exponent: NodeId,
}

enum Kind {
    Integer {
        n: i32,
        /// The exponent is proven to be defined everywhere.
        is_total: bool,
    },
    Real,
}

impl Model {
    pub(crate) fn power(&mut self, base: NodeId, exponent: NodeId) -> Result<NodeId, ModelError> {
        match self.graph.as_number(exponent) {
            Some(n) if n.is_integer() => Ok(self.graph.unary(Unary::Powi(within_limit(n)?), base)),
            Some(n) if n.fold_add(n).is_some_and(|twice| twice.is_one()) => {
                Ok(self.graph.unary(Unary::Sqrt, base))
            }
            Some(_) => Ok(self.graph.binary(Binary::Pow, base, exponent)),
            None if self.constants.is_empty() => self.fixed_power(base, exponent),
            None => self.open_power(base, exponent),
        }
    }

    fn fixed_power(&mut self, base: NodeId, exponent: NodeId) -> Result<NodeId, ModelError> {
        let Kind::Integer { n, is_total } = self.kind(base, exponent)? else {
            return Ok(self.graph.binary(Binary::Pow, base, exponent));
        };
        let power = self.graph.unary(Unary::Powi(n), base);
        Ok(if is_total { power } else { self.graph.where_defined(power, exponent) })
    }

    /// A power whose kind may turn on a named constant. It has one node, to be written over.
    fn open_power(&mut self, base: NodeId, exponent: NodeId) -> Result<NodeId, ModelError> {
        let power =
            Power { node: self.graph.push(Node::Binary(Binary::Pow, base, exponent)), base, exponent };
        self.decide_power(power)?;
        self.open_powers.push(power);
        Ok(power.node)
    }

    pub(super) fn open_power_at(&self, node: NodeId) -> Option<Power> {
        let position = self.open_powers.binary_search_by_key(&node, |power| power.node).ok()?;
        Some(self.open_powers[position])
    }

    /// After a constant is set.
    pub(super) fn decide_powers_again(&mut self) -> Result<(), ModelError> {
        self.decisions = Default::default();
        (0..self.open_powers.len()).try_for_each(|i| self.decide_power(self.open_powers[i]))
    }

    fn decide_power(&mut self, Power { node, base, exponent }: Power) -> Result<(), ModelError> {
        let meaning = match self.kind(base, exponent)? {
            Kind::Integer { n, is_total: true } => Node::Unary(Unary::Powi(n), base),
            Kind::Integer { is_total: false, .. } => return Err(ModelError::UndecidedExponent),
            Kind::Real => Node::Binary(Binary::Pow, base, exponent),
        };
        if self.graph[node] != meaning {
            self.graph.replace(node, meaning);
            self.revise();
        }
        Ok(())
    }

    fn kind(&mut self, base: NodeId, exponent: NodeId) -> Result<Kind, ModelError> {
        if self.powers_agree(base, exponent) {
            return Ok(Kind::Real);
        }
        match self.wholeness(exponent) {
            Wholeness::Integer { value, is_total } => {
                Ok(Kind::Integer { n: within_limit(&value)?, is_total })
            }
            Wholeness::Other => Ok(Kind::Real),
            Wholeness::Undecided => Err(ModelError::UndecidedExponent),
        }
    }
}

fn within_limit(exponent: &Rational) -> Result<i32, ModelError> {
    let n = exponent.to_i64().filter(|n| n.unsigned_abs() <= MAX_EXPONENT as u64);
    n.map(|n| n as i32).ok_or(ModelError::ExponentTooLarge)
}
