//! Decides whether an expression is an integer, however it is written.
//!
//! The meaning of `x^e` turns on it, and sizes and indices need it. The question is undecidable in general
//! (Richardson 1968), so there are three answers: exact rewriting shows that it is, an enclosure shows that it is
//! not, or neither does. The same rewriting, as [`Symbols`], proves Taylor coefficients to be zero.

mod constants;
mod enclose;
mod exact;
mod identities;
mod order;
mod polynomial;
mod precise;
mod symbols;

use super::Model;
use super::graph::NodeId;
use crate::domain::{F64, FloatMode, IntervalDomain, Rational, Tools};
pub(crate) use constants::Constants;
pub(super) use enclose::enclose;
use enclose::{Enclosures, PROBES, Place};
use exact::ClosedForms;
pub(crate) use identities::prime_powers;
use precise::PreciseEnclosures;
pub(crate) use symbols::{Symbol, Symbols};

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
    precise: PreciseEnclosures,
}

impl Decisions {
    /// The work so far, in the steps of a reader's budget.
    pub fn work(&self) -> usize {
        self.enclosures.work() + self.closed_forms.work() + self.precise.work()
    }
}

/// Encloses the values that a model's expressions take on its domains.
pub(crate) struct Bounds<'m> {
    model: &'m Model,
    enclosures: Enclosures,
}

impl<'m> Bounds<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, enclosures: Enclosures::default() }
    }

    pub fn of(&mut self, node: NodeId) -> F64 {
        let _mode = FloatMode::standard();
        self.enclosures.of(&self.model.graph, &self.model.variables, node, Place::Domains)
    }

    pub fn may_be_negative(&mut self, node: NodeId) -> bool {
        let values = self.of(node);
        !values.is_empty() && values.lo() < 0.0
    }

    pub fn is_negative_constant(&mut self, node: NodeId) -> bool {
        self.model.graph.is_constant(node) && is_negative(self.of(node))
    }
}

/// Finds the expressions that exact rewriting turns into a number.
pub(crate) struct ExactValues<'m> {
    model: &'m Model,
    closed_forms: ClosedForms,
}

impl<'m> ExactValues<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, closed_forms: ClosedForms::default() }
    }

    /// The value that a node has wherever it is defined.
    pub fn of(&mut self, node: NodeId) -> Option<Rational> {
        let _mode = FloatMode::standard();
        self.closed_forms.of(&self.model.graph, node).form.as_number()
    }

    /// The work so far.
    pub fn work(&self) -> usize {
        self.closed_forms.work()
    }
}

/// A tiny negative number is enclosed up to zero.
fn is_negative(values: F64) -> bool {
    !values.is_empty() && values.lo() < 0.0 && values.hi() <= 0.0
}

impl Model {
    /// As [`Bounds::is_negative_constant`], for a model that is still being read.
    pub(crate) fn is_negative_constant(&mut self, node: NodeId) -> bool {
        let _mode = FloatMode::standard();
        self.graph.is_constant(node) && is_negative(self.enclosure(node, Place::Anywhere))
    }

    /// Whether the base and the exponent of a power may both be zero on the domains.
    pub(super) fn may_both_be_zero(&mut self, base: NodeId, exponent: NodeId) -> bool {
        let _mode = FloatMode::standard();
        [base, exponent].into_iter().all(|node| self.enclosure(node, Place::Domains).has_zero())
    }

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
