//! From a formula to a [`Model`].
//!
//! A script's functions are total, and a model's are undefined outside their domains. So a formula has two models, which
//! differ in the literals that have no specified value: in one they fail, and in the other they hold.

use rustc_hash::FxHashMap;

use super::Result;
use super::quantifiers::{Binder, prenex};
use super::ranges::{Range, Ranges};
use crate::domain::{Binary, Rational};
use crate::model::Constraint;
use crate::parse::smt::terms::{Comparison, Feature, Node, Sort, Term, Terms};
use crate::{Expr, Model, Set, Var};

/// A part of a formula gets a variable of its own if it is this deep, in levels.
const MAX_DEPTH: usize = 100;

/// So does one that is used twice, and has more comparisons than this. A model writes out each use.
const MAX_REPEATED_ATOMS: usize = 64;

/// A sum whose integer coefficients have more bits than this is scaled by a power of two.
const MAX_COEFFICIENT_BITS: u64 = 20;

/// What a literal counts as where it has no specified value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// False. A solution of the model satisfies the formula, whatever those values are.
    Strict,
    /// True. If the model has no solution, no such values satisfy the formula.
    Lenient,
}

pub(super) struct Lowered {
    pub model: Model,
    /// The free variables of the formula.
    pub variables: Vec<(Term, Var)>,
}

/// A part of a formula, with its size when it is written out.
#[derive(Clone)]
struct Part {
    constraint: Constraint,
    atoms: usize,
    depth: usize,
}

struct Lowering<'t> {
    terms: &'t mut Terms,
    reading: Reading,
    model: Model,
    expressions: FxHashMap<Term, Expr>,
    has_prefix: bool,
    /// The variables so far, which are named by their numbers.
    count: usize,
}

pub(super) fn lower(terms: &mut Terms, formula: Term, reading: Reading) -> Result<Lowered> {
    let (prefix, matrix) = prenex(terms, formula)?;
    let mut conjuncts = terms.conjuncts(matrix)?;
    let ranges = Ranges::of(terms, &conjuncts);
    let mut free = terms.variables(matrix)?;
    free.retain(|&variable| prefix.iter().all(|binder| binder.variable != variable));

    let has_prefix = !prefix.is_empty();
    let mut lowering = Lowering {
        terms,
        reading,
        model: Model::new(),
        expressions: FxHashMap::default(),
        has_prefix,
        count: 0,
    };
    let mut domains = Ranges::default();
    let mut variables = vec![];
    for variable in free {
        let domain = Some(ranges.closure(variable)).filter(|domain| !domain.is_empty()).unwrap_or_default();
        variables.push((variable, lowering.declare(variable, &domain, None)));
        domains.0.insert(variable, domain);
    }
    if variables.is_empty() {
        lowering.model.var("unused", 0..=0);
    }
    for Binder { variable, is_universal, domain } in prefix {
        lowering.declare(variable, &domain, Some(is_universal));
    }
    conjuncts.retain(|&part| domains.decides(lowering.terms, part) != Some(true));
    lowering.require(conjuncts)?;
    Ok(Lowered { model: lowering.model, variables })
}

impl Lowering<'_> {
    /// A Boolean is an integer from 0 to 1. `is_universal` is `None` for a free variable.
    fn declare(&mut self, variable: Term, range: &Range, is_universal: Option<bool>) -> Var {
        let sort = self.terms.variable_sort(variable);
        let domain = match [&range.lo, &range.hi].map(|end| end.as_ref().map(|end| end.value.clone())) {
            _ if sort == Some(Sort::Bool) => Set::from(0..=1),
            [Some(lo), Some(hi)] => Set::between(lo, hi),
            [Some(lo), None] => Set::from(lo..),
            [None, Some(hi)] => Set::from(..=hi),
            [None, None] => Set::from(..),
        };
        self.count += 1;
        let (name, is_integer) = (format!("x{}", self.count), sort != Some(Sort::Real));
        let declared = match is_universal {
            None if is_integer => self.model.integer(name, domain),
            None => self.model.var(name, domain),
            Some(true) => self.model.forall(name, domain),
            Some(false) => self.model.exists(name, domain),
        };
        if is_integer && is_universal.is_some() {
            self.model.require(declared.is_integer());
        }
        self.expressions.insert(variable, declared.into());
        declared
    }

    fn require(&mut self, conjuncts: Vec<Term>) -> Result<()> {
        let formula = self.terms.and(conjuncts.clone())?;
        let skeleton = self.terms.skeleton(formula)?;
        let mut uses = FxHashMap::<Term, usize>::default();
        for inner in skeleton.iter().flat_map(|&part| self.terms.parts(part)) {
            *uses.entry(inner).or_default() += 1;
        }
        let mut lowered = FxHashMap::<Term, Part>::default();
        for term in skeleton {
            let inner: Vec<Part> =
                self.terms.parts(term).iter().map(|inner| lowered[inner].clone()).collect();
            let mut part = self.part(term, inner)?;
            if part.depth > MAX_DEPTH || (part.atoms > MAX_REPEATED_ATOMS && uses.get(&term) > Some(&1)) {
                part = self.named(part)?;
            }
            lowered.insert(term, part);
        }
        self.model.require(lowered[&formula].constraint.clone());
        Ok(())
    }

    fn part(&mut self, term: Term, inner: Vec<Part>) -> Result<Part> {
        if inner.is_empty() {
            return Ok(Part { constraint: self.literal(term)?, atoms: 1, depth: 1 });
        }
        let atoms = inner.iter().map(|part| part.atoms).sum();
        let depth = 1 + inner.iter().map(|part| part.depth).max().unwrap_or(0);
        let count = if term.is_negated() { 1 } else { inner.len() };
        Ok(Part {
            constraint: Constraint::at_least(count, inner.into_iter().map(|part| part.constraint)),
            atoms,
            depth,
        })
    }

    /// A new Boolean that implies the part, which is enough in a negation normal form (Plaisted and Greenbaum 1986).
    fn named(&mut self, part: Part) -> Result<Part> {
        let name = self.terms.variable(Sort::Bool)?;
        let name = self.declare(name, &Range::default(), self.has_prefix.then_some(false));
        self.model.require(name.le(0) | part.constraint);
        Ok(Part { constraint: name.ge(1), atoms: 1, depth: 1 })
    }

    fn literal(&mut self, literal: Term) -> Result<Constraint> {
        let constant = |truth| if truth { Constraint::all([]) } else { Constraint::any([]) };
        let has_no_model = [Feature::Unspecified, Feature::Ite, Feature::Quantifier];
        if has_no_model.into_iter().any(|feature| self.terms.has(literal, feature)) {
            return Ok(constant(self.reading == Reading::Lenient));
        }
        let node = self.terms.node(literal);
        match *node {
            Node::Variable(..) if literal.is_negated() => Ok(self.expressions[&!literal].le(0)),
            Node::Variable(..) => Ok(self.expressions[&literal].ge(1)),
            // A model's negation is the complement, which holds where the comparison is undefined.
            Node::Compare(side, comparison, ref bound) => match self.reading {
                Reading::Lenient if self.terms.has(side, Feature::Partial) => {
                    Ok(!self.comparison(side, comparison, bound, !literal.is_negated())?)
                }
                _ => self.comparison(side, comparison, bound, literal.is_negated()),
            },
            _ => Ok(constant(literal == Term::TRUE)),
        }
    }

    /// It fails where `side` is undefined, negated or not.
    fn comparison(
        &mut self,
        side: Term,
        comparison: Comparison,
        bound: &Rational,
        is_negated: bool,
    ) -> Result<Constraint> {
        let steps_up = is_negated && comparison == Comparison::AtMost && self.terms.is_integer(side);
        let bound = self.terms.add_numbers(bound, &i64::from(steps_up).into())?;
        let bits = match &self.terms[side] {
            Node::Sum(_, parts) => parts.iter().map(|part| part.1.bits()).max().unwrap_or(0),
            _ => 0,
        };
        let scale = Rational::dyadic(1.into(), if bits > MAX_COEFFICIENT_BITS { 2 - bits as i64 } else { 0 });
        let (constant, parts) = (0.into(), vec![(side, scale.clone())]);
        let scaled = if scale.is_one() { side } else { self.terms.linear_in_full(constant, parts)? };
        let (left, right) = (self.expression(scaled)?, self.terms.multiply_numbers(&bound, &scale)?);
        Ok(match (comparison, is_negated) {
            (Comparison::Equal, false) => left.eq(right),
            (Comparison::Equal, true) if self.terms.has(side, Feature::Partial) => {
                left.lt(right.clone()) | left.gt(right)
            }
            (Comparison::Equal, true) => !left.eq(right),
            (Comparison::Less, false) => left.lt(right),
            (Comparison::AtMost, false) => left.le(right),
            (Comparison::AtMost, true) if !steps_up => left.gt(right),
            (Comparison::Less | Comparison::AtMost, true) => left.ge(right),
        })
    }

    fn expression(&mut self, root: Term) -> Result<Expr> {
        let known = &self.expressions;
        for term in self.terms.below(&[root], &|_, term| !known.contains_key(&term))? {
            let of = |argument: &Term| &self.expressions[argument];
            let expression = match &self.terms[term] {
                Node::Number(value) => value.clone().into(),
                Node::Pi => Expr::pi(),
                Node::Sum(constant, parts) => {
                    let multiples =
                        parts.iter().map(|(part, c)| (c.is_negative(), multiple(c.abs(), of(part))));
                    let constant =
                        (!constant.is_zero()).then(|| (constant.is_negative(), constant.abs().into()));
                    signed_sum(multiples.chain(constant).collect())
                }
                Node::Product(factors) => {
                    let power = |(base, n): &(Term, u32)| {
                        if *n == 1 { of(base).clone() } else { of(base).powi(*n as i32) }
                    };
                    factors.iter().map(power).product()
                }
                Node::Unary(op, a) => of(a).apply(*op),
                // The two kinds of power differ only at a base that is not positive, and an integer exponent.
                Node::Binary(Binary::GeneralPow, a, b) if self.is_plain_power(*a, *b) => of(a).pow(of(b)),
                Node::Binary(op, a, b) => of(a).combine(*op, of(b)),
                other => unreachable!("{other:?} is no expression of a model"),
            };
            self.expressions.insert(term, expression);
        }
        Ok(self.expressions[&root].clone())
    }

    fn is_plain_power(&self, base: Term, exponent: Term) -> bool {
        self.terms.as_number(exponent).is_some()
            || self.terms.as_number(base).is_some_and(|base| *base > 0.into())
    }
}

fn multiple(coefficient: Rational, expression: &Expr) -> Expr {
    if coefficient.is_one() { expression.clone() } else { Expr::from(coefficient) * expression }
}

/// Each part comes with whether it is subtracted.
fn signed_sum(parts: Vec<(bool, Expr)>) -> Expr {
    let mut sum: Option<Expr> = None;
    for (is_subtracted, part) in parts {
        sum = Some(match (sum, is_subtracted) {
            (None, false) => part,
            (None, true) => -part,
            (Some(sum), false) => sum + part,
            (Some(sum), true) => sum - part,
        });
    }
    sum.unwrap_or_else(|| 0.into())
}
