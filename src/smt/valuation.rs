//! The values of terms at a solution.
//!
//! What is known exactly is substituted, which folds. What is left is a term in the variables that are only enclosed.

use rustc_hash::FxHashMap;

use super::Result;
use super::goal::{Entry, Goal};
use crate::domain::{F64, FloatMode, IntervalDomain, Rational, Regularity, Scalar, Tools, Unary, reals};
use crate::parse::smt::terms::{Comparison, Feature, Node, Replacements, Sort, Term, Terms, Unspecified};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Truth(bool),
    Exact(Rational),
    Enclosed(F64),
}

#[derive(Debug, Default)]
pub(super) struct Valuation {
    /// For each variable with a value, a term in the enclosed variables. Any other variable is 0, or false.
    values: Replacements,
    enclosures: FxHashMap<Term, F64>,
    /// The terms in those variables that an equation makes rational, as `x^2 = 2` does.
    rational: Replacements,
    /// The standard's unspecified functions are 0 but for these entries.
    table: Vec<Entry>,
}

impl Valuation {
    /// Extends a solution of the goal's formula to the variables that are gone. `None` if that is not known to give a
    /// solution of the script, since it rests on values that are not specified and are not free to choose.
    pub fn new(terms: &mut Terms, goal: &Goal, solution: Vec<(Term, Value)>) -> Result<Option<Self>> {
        let mut valuation = Self::default();
        for (variable, value) in solution {
            let term = match value {
                Value::Truth(truth) => truth.into(),
                Value::Exact(value) => terms.number(value)?,
                Value::Enclosed(enclosure) => {
                    valuation.enclosures.insert(variable, enclosure);
                    variable
                }
            };
            valuation.values.insert(variable, term);
        }
        if !valuation.enclosures.is_empty() {
            valuation.note_equations(terms, goal.formula)?;
        }
        let mut table = goal.table.clone();
        for entry in &mut table {
            if matches!(entry.function, Unspecified::Unary(_) | Unspecified::Binary(_)) {
                return Ok(None);
            }
            for term in entry.arguments.iter_mut().chain([&mut entry.value]) {
                *term = valuation.substituted(terms, *term, false)?;
                if valuation.enclosure(terms, *term)?.is_none() {
                    return Ok(None);
                }
            }
        }
        valuation.table = table;
        for &(variable, value) in goal.definitions.iter().rev() {
            let value = valuation.substituted(terms, value, true)?;
            valuation.values.insert(variable, value);
        }
        Ok(Some(valuation))
    }

    fn note_equations(&mut self, terms: &mut Terms, formula: Term) -> Result<()> {
        for part in terms.conjuncts(formula)? {
            if matches!(terms[part], Node::Compare(_, Comparison::Equal, _)) && !part.is_negated() {
                let equation = self.substituted(terms, part, false)?;
                if let Node::Compare(side, Comparison::Equal, ref value) = *terms.node(equation) {
                    self.rational.insert(side, terms.number(value.clone())?);
                }
            }
        }
        Ok(())
    }

    /// `None` if the enclosures do not tell, if a function has no specified value there, or for a quantifier.
    pub fn value(&self, terms: &mut Terms, term: Term, sort: Sort) -> Result<Option<Value>> {
        if terms.has(term, Feature::Quantifier) {
            return Ok(None);
        }
        let rest = self.substituted(terms, term, true)?;
        if let Some(value) = terms.as_number(rest) {
            return Ok(Some(Value::Exact(value.clone())));
        }
        Ok(self.enclosure(terms, rest)?.and_then(|enclosure| Value::of(enclosure, sort)))
    }

    fn substituted(&self, terms: &mut Terms, root: Term, uses_table: bool) -> Result<Term> {
        terms.rewrite(root, &|_, _| true, &mut |terms, term, rebuilt| {
            let value = match (terms.variable_sort(term), self.values.get(&term)) {
                (_, Some(&value)) => value,
                (Some(Sort::Bool), None) => Term::FALSE,
                (Some(_), None) => terms.number(0)?,
                (None, None) if uses_table => self.looked_up(terms, rebuilt)?,
                (None, None) => rebuilt,
            };
            Ok(*self.rational.get(&value).unwrap_or(&value))
        })
    }

    /// The chosen value, if the term is one of the standard's unspecified ones.
    fn looked_up(&self, terms: &mut Terms, term: Term) -> Result<Term> {
        let (function, argument) = match terms[term] {
            Node::Unspecified(Unspecified::Unary(_) | Unspecified::Binary(_), _) => return Ok(term),
            Node::Unspecified(function, ref arguments) => (function, arguments[0]),
            _ => return Ok(term),
        };
        let mut value = terms.number(0)?;
        for entry in self.table.iter().filter(|entry| entry.function == function) {
            let is_there = terms.compare(argument, Comparison::Equal, entry.arguments[0])?;
            value = terms.ite(is_there, entry.value, value)?;
        }
        Ok(value)
    }

    /// That of a formula is within `[0, 1]`.
    fn enclosure(&self, terms: &mut Terms, root: Term) -> Result<Option<F64>> {
        let _mode = FloatMode::standard();
        let mut known = FxHashMap::default();
        for term in terms.below(&[root], &|_, _| true)? {
            let enclosure = self
                .enclosures
                .get(&term)
                .copied()
                .or_else(|| enclose(&terms[term], &|part| signed(&known, part)));
            known.extend(enclosure.map(|enclosure| (term, enclosure)));
        }
        Ok(signed(&known, root))
    }
}

impl Value {
    /// `None` for a formula whose truth is open.
    pub fn of(enclosure: F64, sort: Sort) -> Option<Self> {
        let enclosure = if sort == Sort::Real { enclosure } else { enclosure.integer_hull() };
        let exact = Rational::try_from(enclosure.lo()).ok().filter(|_| enclosure.lo() == enclosure.hi());
        match sort {
            Sort::Bool => exact.map(|value| Self::Truth(!value.is_zero())),
            _ => Some(exact.map_or(Self::Enclosed(enclosure), Self::Exact)),
        }
    }
}

fn signed(known: &FxHashMap<Term, F64>, term: Term) -> Option<F64> {
    let enclosure = known.get(&term.unsigned())?;
    Some(if term.is_negated() { F64::point(1.0).sub(enclosure) } else { *enclosure })
}

/// One operation, if it is specified on all of its arguments' enclosures.
fn enclose(node: &Node, of: &dyn Fn(Term) -> Option<F64>) -> Option<F64> {
    let number = |value: &Rational| F64::from_rational(value, ());
    let truth =
        |surely: bool, possibly: bool| F64::new(f64::from(u8::from(surely)), f64::from(u8::from(possibly)));
    let specified = |values, regularity| (regularity >= Regularity::Defined).then_some(values);
    let open = truth(false, true);
    match *node {
        Node::True => Some(truth(true, true)),
        Node::Number(ref value) => Some(number(value)),
        Node::Pi => Some(reals().around(Scalar::Pi)),
        Node::Sum(ref constant, ref parts) => parts
            .iter()
            .try_fold(number(constant), |sum, (part, c)| Some(sum.add(&of(*part)?.mul(&number(c))))),
        Node::Product(ref factors) => factors.iter().try_fold(F64::point(1.0), |product, &(base, n)| {
            Some(product.mul(&of(base)?.apply(Unary::Powi(n as i32))))
        }),
        Node::Unary(op, a) => {
            let values = of(a)?.apply(op);
            specified(values, op.regularity(&of(a)?, &values))
        }
        Node::Binary(op, a, b) => specified(of(a)?.combine(op, &of(b)?), op.regularity(&of(a)?, &of(b)?)),
        Node::Ite(condition, a, b) => match Value::of(of(condition)?, Sort::Bool) {
            Some(truth) => of(if truth == Value::Truth(true) { a } else { b }),
            None => Some(of(a)?.hull(&of(b)?)),
        },
        Node::Compare(side, comparison, ref bound) => Some(of(side).map_or(open, |side| {
            let excess = side.sub(&number(bound));
            match comparison {
                Comparison::Less => truth(excess.hi() < 0.0, excess.lo() < 0.0),
                Comparison::AtMost => truth(excess.hi() <= 0.0, excess.lo() <= 0.0),
                Comparison::Equal => truth(excess.mag() == 0.0, excess.has_zero()),
            }
        })),
        Node::And(ref parts) => {
            Some(parts.iter().fold(truth(true, true), |all, &part| all.mul(&of(part).unwrap_or(open))))
        }
        Node::Variable(..) | Node::Unspecified(..) | Node::Forall(..) => None,
    }
}
