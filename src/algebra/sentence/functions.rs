//! The transcendental operations. Each gets a variable, of which only some true things are said.
//!
//! | Operation | Axiom, where it is defined |
//! |---|---|
//! | any | it lies in its enclosure on the domains |
//! | `w = exp(u)`, which gives `sinh`, `cosh` and `tanh` | `w > 0`; `w - 1` has the sign of `u`; `w > 1 + u` unless `u = 0` |
//! | `w = ln(u)`, which gives `log2` and `log10` | `w` has the sign of `u - 1`; `w < u - 1` unless `u = 1` |
//! | `s = sin(u)` and `c = cos(u)`, which give `tan` | `s^2 + c^2 = 1`; `u - s` has the sign of `u`; `c = 1` if `u = 0` |
//! | `w = atan(u)`, `asinh(u)` | `w` and `u - w` have the sign of `u` |
//! | `w = asin(u)`, `atanh(u)` | `w - u` has the sign of `u` |
//! | `w = erf(u)`, which gives `erfc` | `w` has the sign of `u`; `-1 < w < 1` |

use std::collections::BTreeSet;

use super::operations::Operation;
use super::translation::Translation;
use super::value::Value;
use super::{Formula, Signs, Sort};
use crate::algebra::GaveUp;
use crate::domain::{Binary, IntervalDomain, Rational, Unary};
use crate::model::graph::{Node, NodeId};

/// The ends of an enclosure are rounded outward to multiples of one over this, which keeps coefficients short.
const GRID: f64 = (1_u64 << 32) as f64;
/// An end of an enclosure that is larger than this is left out.
const LARGEST_END: f64 = 1e15;

impl Translation<'_, '_> {
    pub fn transcendental(
        &mut self,
        id: NodeId,
        arguments: &[Value],
        guards: &mut BTreeSet<usize>,
    ) -> Result<Value, GaveUp> {
        self.is_exact = false;
        let node = &self.model.graph[id];
        let all: Vec<_> = arguments.iter().collect();
        let value = match (node, arguments) {
            (Node::Pi, _) => self.unknown(Operation::Pi, &[])?,
            (Node::Interval(_), _) => self.unknown(Operation::Node(id), &[])?,
            (&Node::Unary(op, _), [u]) => self.function(op, u, guards)?,
            (&Node::Binary(op, ..), [u, v]) => {
                let operation = Operation::Binary(op, u.clone(), v.clone());
                let is_defined = self.binary_domain(op, u, v)?;
                self.guard(is_defined, guards);
                let w = self.unknown(operation, &all)?;
                if matches!(op, Binary::Pow | Binary::GeneralPow) {
                    let axiom =
                        self.has_sign(u, Signs::POSITIVE)?.implies(self.has_sign(&w, Signs::POSITIVE)?);
                    self.axioms.push(axiom);
                }
                w
            }
            _ => {
                let is_defined = self.unknown_domain(Operation::Node(id), &all)?;
                self.guard(is_defined, guards);
                self.unknown(Operation::Node(id), &all)?
            }
        };
        if self.model.graph.is_constant(id)
            && let Some(number) = self.exact_value(id)?
        {
            let axiom =
                self.is_defined(guards)?.implies(self.compare(&value, Signs::ZERO, &(&number).into())?);
            self.axioms.push(axiom);
            return Ok((&number).into());
        }
        self.enclose(id, &value, guards)?;
        Ok(value)
    }

    /// Says that `value` lies in the enclosure of a node, where that is defined.
    pub fn enclose(&mut self, id: NodeId, value: &Value, guards: &BTreeSet<usize>) -> Result<(), GaveUp> {
        let range = self.bounds.of(id);
        if range.is_empty() {
            return Ok(());
        }
        let ends = [(range.lo() * GRID).floor() / GRID, (range.hi() * GRID).ceil() / GRID];
        let mut sides = vec![];
        for (end, signs) in ends.into_iter().zip([Signs::NON_NEGATIVE, Signs::NON_POSITIVE]) {
            if end.abs() < LARGEST_END
                && let Ok(end) = Rational::try_from(end)
            {
                sides.push(self.compare(value, signs, &(&end).into())?);
            }
        }
        let axiom = self.is_defined(guards)?.implies(Formula::all(sides));
        self.axioms.push(axiom);
        Ok(())
    }

    fn unknown(&mut self, operation: Operation, arguments: &[&Value]) -> Result<Value, GaveUp> {
        self.named(operation, arguments, Sort::Real, &mut |_, _| Ok(Formula::constant(true)))
    }

    fn unknown_domain(&mut self, operation: Operation, arguments: &[&Value]) -> Result<Formula, GaveUp> {
        let flag = self.unknown(Operation::IsDefined(Box::new(operation)), arguments)?;
        self.has_sign(&flag, Signs::POSITIVE)
    }

    fn binary_domain(&mut self, op: Binary, u: &Value, v: &Value) -> Result<Formula, GaveUp> {
        Ok(Formula::any(match op {
            Binary::Atan2 => vec![self.has_sign(u, Signs::NON_ZERO)?, self.has_sign(v, Signs::NON_ZERO)?],
            Binary::Pow => {
                let at_zero = vec![self.has_sign(u, Signs::ZERO)?, self.has_sign(v, Signs::POSITIVE)?];
                vec![self.has_sign(u, Signs::POSITIVE)?, Formula::all(at_zero)]
            }
            _ => {
                let elsewhere = self.unknown_domain(Operation::Binary(op, u.clone(), v.clone()), &[u, v])?;
                vec![self.has_sign(u, Signs::POSITIVE)?, elsewhere]
            }
        }))
    }

    /// The condition for a function that has a variable of its own to be defined.
    pub fn unary_domain(&mut self, op: Unary, u: &Value) -> Result<Formula, GaveUp> {
        match op {
            _ if op.is_total() => Ok(Formula::constant(true)),
            Unary::Ln | Unary::BesselY(_) => self.has_sign(u, Signs::POSITIVE),
            Unary::Powi(_) => self.has_sign(u, Signs::NON_ZERO),
            Unary::Acosh => self.compare(u, Signs::NON_NEGATIVE, &1.into()),
            Unary::Asin | Unary::Acos => self.is_within_one(u, Signs::NON_POSITIVE),
            Unary::Atanh => self.is_within_one(u, Signs::NEGATIVE),
            _ => {
                let elsewhere = self.unknown_domain(Operation::Unary(op, u.clone()), &[u])?;
                let has_no_pole = if op.has_gamma_poles() { Signs::POSITIVE } else { Signs::NONE };
                Ok(Formula::any(vec![self.has_sign(u, has_no_pole)?, elsewhere]))
            }
        }
    }

    /// `|u| - 1` has one of the signs, which are those of `< 0` or of `<= 0`.
    fn is_within_one(&mut self, u: &Value, signs: Signs) -> Result<Formula, GaveUp> {
        Ok(Formula::all(vec![self.compare(u, signs, &1.into())?, self.compare(u, -signs, &(-1).into())?]))
    }

    fn function(&mut self, op: Unary, u: &Value, guards: &mut BTreeSet<usize>) -> Result<Value, GaveUp> {
        match op {
            Unary::Tan => {
                let [sine, cosine] = [self.elementary(Unary::Sin, u)?, self.elementary(Unary::Cos, u)?];
                self.quotient(&sine, &cosine, guards)
            }
            Unary::Sinh | Unary::Cosh | Unary::Tanh => {
                let rising = self.elementary(Unary::Exp, u)?;
                let falling = self.elementary(Unary::Exp, &u.clone().negated())?;
                let odd = rising.minus(&falling, self.budget)?;
                let even = rising.plus(falling, self.budget)?;
                match op {
                    Unary::Sinh => self.quotient(&odd, &2.into(), guards),
                    Unary::Cosh => self.quotient(&even, &2.into(), guards),
                    _ => self.quotient(&odd, &even, &mut BTreeSet::new()),
                }
            }
            Unary::Log2 | Unary::Log10 => {
                let logarithm = self.function(Unary::Ln, u, guards)?;
                let unit = self.elementary(Unary::Ln, &if op == Unary::Log2 { 2 } else { 10 }.into())?;
                self.quotient(&logarithm, &unit, &mut BTreeSet::new())
            }
            Unary::Erfc => Value::from(1).minus(&self.elementary(Unary::Erf, u)?, self.budget),
            _ => {
                let is_defined = self.unary_domain(op, u)?;
                self.guard(is_defined, guards);
                self.elementary(op, u)
            }
        }
    }

    /// The variable of a function's value.
    pub fn elementary(&mut self, op: Unary, u: &Value) -> Result<Value, GaveUp> {
        self.named(Operation::Unary(op, u.clone()), &[u], Sort::Real, &mut |this, w| {
            let axioms = Formula::all(this.axioms_of(op, u, w)?);
            Ok(this.unary_domain(op, u)?.implies(axioms))
        })
    }

    fn axioms_of(&mut self, op: Unary, u: &Value, w: &Value) -> Result<Vec<Formula>, GaveUp> {
        let one = Value::from(1);
        let excess = w.minus(u, self.budget)?;
        Ok(match op {
            Unary::Exp => {
                let growth = w.minus(&one, self.budget)?;
                let is_above = self.compare(&excess, Signs::POSITIVE, &one)?;
                let tangent = self.has_sign(u, Signs::NON_ZERO)?.implies(is_above);
                vec![self.has_sign(w, Signs::POSITIVE)?, self.agree(u, &growth)?, tangent]
            }
            Unary::Ln => {
                let offset = u.minus(&one, self.budget)?;
                let is_below = self.compare(w, Signs::NEGATIVE, &offset)?;
                vec![self.agree(&offset, w)?, self.has_sign(&offset, Signs::NON_ZERO)?.implies(is_below)]
            }
            Unary::Sin => vec![self.agree(u, &excess.negated())?],
            Unary::Cos => {
                let sine = self.elementary(Unary::Sin, u)?;
                let squares = sine.power(2, self.budget)?.plus(w.power(2, self.budget)?, self.budget)?;
                let at_zero = self.has_sign(u, Signs::ZERO)?.implies(self.compare(w, Signs::ZERO, &one)?);
                vec![self.compare(&squares, Signs::ZERO, &one)?, at_zero]
            }
            Unary::Atan | Unary::Asinh => vec![self.agree(u, w)?, self.agree(u, &excess.negated())?],
            Unary::Asin | Unary::Atanh => vec![self.agree(u, &excess)?],
            Unary::Erf => vec![self.agree(u, w)?, self.is_within_one(w, Signs::NEGATIVE)?],
            _ => vec![],
        })
    }

    /// `a` and `b` have the same sign.
    pub fn agree(&mut self, a: &Value, b: &Value) -> Result<Formula, GaveUp> {
        let mut cases = vec![];
        for signs in [Signs::NEGATIVE, Signs::ZERO, Signs::POSITIVE] {
            cases.push(Formula::all(vec![self.has_sign(a, signs)?, self.has_sign(b, signs)?]));
        }
        Ok(Formula::any(cases))
    }
}
