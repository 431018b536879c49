//! Decides whether an expression is an integer, however it is written.
//!
//! The meaning of `x^e` turns on it, and sizes and indices need it. The question is undecidable in general
//! (Richardson 1968), so there are three answers: exact rewriting shows that it is, an enclosure shows that it is
//! not, or neither does. No bound of the solver comes from here.

mod enclose;
mod exact;
mod fixed;
mod identities;
mod order;
mod polynomial;

use super::Model;
use super::graph::NodeId;
use crate::domain::{F64, FloatMode, IntervalDomain, Rational, Tools};
use enclose::{Enclosures, PROBES, Place};
use exact::ClosedForms;
use order::FixedEnclosures;

/// What is proven about an expression, as a function of all real values of its variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wholeness {
    /// It has this value wherever it is defined.
    Integer {
        value: Rational,
        /// It is proven to be defined everywhere.
        is_total: bool,
    },
    /// It is not one and the same integer throughout.
    Other,
    Undecided,
}

/// What has been worked out about the nodes of one graph. Each node is visited once, whatever is asked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decisions {
    enclosures: Enclosures,
    closed_forms: ClosedForms,
    fixed: FixedEnclosures,
}

impl Decisions {
    /// The work so far, in the steps of a reader's budget.
    pub fn work(&self) -> usize {
        self.enclosures.work() + self.closed_forms.work() + self.fixed.work()
    }
}

impl Model {
    pub(crate) fn wholeness(&mut self, node: NodeId) -> Wholeness {
        let _mode = FloatMode::standard();
        if self.graph.as_number(node).is_none() && self.misses_the_integers(node) {
            return Wholeness::Other;
        }
        let known = self.decisions.closed_forms.of(&self.graph, node);
        match known.form.as_number() {
            Some(value) if value.is_integer() => Wholeness::Integer { value, is_total: known.is_total },
            Some(_) => Wholeness::Other,
            None if known.enclosure.integer_hull().is_empty() => Wholeness::Other,
            None => Wholeness::Undecided,
        }
    }

    /// Whether no integer lies in the node's value at each probe where it is defined.
    fn misses_the_integers(&mut self, node: NodeId) -> bool {
        let mut candidates = self.enclosure(node, Place::Anywhere).integer_hull();
        let probes = if self.graph.is_constant(node) { 0 } else { PROBES };
        for probe in 0..probes {
            if candidates.is_empty() {
                break;
            }
            let value = self.enclosure(node, Place::Probe(probe));
            if !value.is_empty() {
                candidates = candidates.intersect(&value).integer_hull();
            }
        }
        candidates.is_empty()
    }

    fn enclosure(&mut self, node: NodeId, place: Place) -> F64 {
        self.decisions.enclosures.of(&self.graph, &self.variables, node, place)
    }

    /// Whether both kinds of power mean the same within the domains: they differ at a negative base, and at `0^0`.
    pub(super) fn powers_agree(&mut self, base: NodeId, exponent: NodeId) -> bool {
        let base = self.enclosure(base, Place::Domains);
        base.is_empty()
            || base.lo() > 0.0
            || (base.lo() == 0.0 && !self.enclosure(exponent, Place::Anywhere).has_zero())
    }
}
