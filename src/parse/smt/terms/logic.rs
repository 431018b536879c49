//! Comparisons, connectives and choices.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::arithmetic::fraction_price;
use super::{Comparison, MERGED_PARTS, Node, Term, Terms};
use crate::domain::{Binary, Rational, Unary};
use crate::parse::error::Result;

impl Terms {
    pub fn compare(&mut self, a: Term, comparison: Comparison, b: Term) -> Result<Term> {
        let difference = self.difference(a, b)?;
        self.sign_is(difference, comparison)
    }

    /// Compares a term with zero. A product is zero where a factor is.
    pub fn sign_is(&mut self, term: Term, comparison: Comparison) -> Result<Term> {
        let atom = self.atom(term, comparison)?;
        let product = match self[atom] {
            Node::Compare(product, Comparison::Equal, ref bound) if bound.is_zero() => product,
            _ => return Ok(atom),
        };
        let mut cases = vec![];
        for part in self.below(&[product], &|terms, term| matches!(terms[term], Node::Product(_)))? {
            for factor in self[part].arguments() {
                if !matches!(self[factor], Node::Product(_)) {
                    cases.push(self.atom(factor, Comparison::Equal)?);
                }
            }
        }
        if cases.is_empty() { Ok(atom) } else { self.or(cases) }
    }

    fn atom(&mut self, term: Term, comparison: Comparison) -> Result<Term> {
        let (mut constant, mut parts) = self.as_linear(term)?;
        while constant.is_zero()
            && let Some(same_sign) = self.without_rising_function(&parts)?
        {
            (constant, parts) = self.as_linear(same_sign)?;
        }
        if parts.is_empty() {
            return Ok(Term::from(match comparison {
                Comparison::Equal => constant.is_zero(),
                Comparison::Less => constant.is_negative(),
                Comparison::AtMost => constant.is_zero() || constant.is_negative(),
            }));
        }
        let scale = self.primitive_scale(&parts)?;
        for (_, coefficient) in &mut parts {
            *coefficient = self.multiply_numbers(coefficient, &scale)?;
        }
        let bound = -self.multiply_numbers(&constant, &scale)?;
        let side = self.collected(0.into(), parts)?;
        // A negative scale turns `<` into `>`, which is the negation of `<=`.
        match comparison {
            Comparison::Less if scale.is_negative() => Ok(!self.bound(side, Comparison::AtMost, bound)?),
            Comparison::AtMost if scale.is_negative() => Ok(!self.bound(side, Comparison::Less, bound)?),
            _ => self.bound(side, comparison, bound),
        }
    }

    /// `c f(a) - c f(b)` has the sign of `c a - c b`, if `f` rises strictly on the whole line.
    fn without_rising_function(&mut self, parts: &[(Term, Rational)]) -> Result<Option<Term>> {
        use Unary::*;
        let [(left, c), (right, d)] = parts else { return Ok(None) };
        match (&self[*left], &self[*right]) {
            (&Node::Unary(f @ (Exp | Atan | Sinh | Tanh | Asinh), a), &Node::Unary(g, b))
                if f == g && *c == -d.clone() =>
            {
                self.linear(0.into(), vec![(a, c.clone()), (b, d.clone())]).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The factor that makes the coefficients coprime integers, the first positive.
    fn primitive_scale(&mut self, parts: &[(Term, Rational)]) -> Result<Rational> {
        let (mut gcd, mut lcm) = (BigInt::zero(), BigInt::one());
        for (_, coefficient) in parts {
            self.spend(fraction_price(coefficient.bits() + lcm.bits()))?;
            let (numerator, denominator) = coefficient.parts();
            if !gcd.is_one() {
                gcd = gcd.gcd(numerator);
            }
            if !denominator.is_one() {
                lcm = lcm.lcm(denominator);
            }
        }
        let scale = Rational::from_parts(lcm, gcd);
        Ok(if parts[0].1.is_negative() { -scale } else { scale })
    }

    /// Compares the left side of an atom with a number. An integer is compared with an integer, and never strictly.
    pub fn bound(&mut self, side: Term, comparison: Comparison, bound: Rational) -> Result<Term> {
        let (comparison, bound) = match comparison {
            _ if !self.is_integer(side) => (comparison, bound),
            Comparison::Equal if !bound.is_integer() => return Ok(Term::FALSE),
            Comparison::Less => (Comparison::AtMost, self.add_numbers(&bound.ceil(), &(-1).into())?),
            Comparison::Equal | Comparison::AtMost => (comparison, bound.floor()),
        };
        self.intern(Node::Compare(side, comparison, bound))
    }

    pub fn and(&mut self, parts: Vec<Term>) -> Result<Term> {
        let mut kept = Vec::with_capacity(parts.len());
        for part in parts {
            match &self[part] {
                Node::True if part.is_negated() => return Ok(Term::FALSE),
                Node::True => {}
                Node::And(inner) if !part.is_negated() && inner.len() <= MERGED_PARTS => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        self.spend(kept.len())?;
        kept.sort_unstable();
        kept.dedup();
        match kept[..] {
            [] => Ok(Term::TRUE),
            [only] => Ok(only),
            _ if kept.windows(2).any(|pair| pair[0] == !pair[1]) => Ok(Term::FALSE),
            _ => self.intern(Node::And(kept)),
        }
    }

    pub fn or(&mut self, parts: Vec<Term>) -> Result<Term> {
        Ok(!self.and(parts.into_iter().map(|part| !part).collect())?)
    }

    /// `a` where the condition holds, and `b` elsewhere, for two formulas.
    pub fn if_else(&mut self, condition: Term, a: Term, b: Term) -> Result<Term> {
        if a == b {
            return Ok(a);
        }
        let cases = vec![self.or(vec![!condition, a])?, self.or(vec![condition, b])?];
        self.and(cases)
    }

    pub fn iff(&mut self, a: Term, b: Term) -> Result<Term> {
        self.if_else(a, b, !b)
    }

    /// The same for two numbers. The smaller or the larger of the two needs no choice.
    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Result<Term> {
        let (condition, a, b) = if condition.is_negated() { (!condition, b, a) } else { (condition, a, b) };
        if condition == Term::TRUE || a == b {
            return Ok(a);
        }
        if matches!(self[condition], Node::Compare(_, Comparison::Less | Comparison::AtMost, _)) {
            for (op, left, right) in [(Binary::Min, a, b), (Binary::Max, b, a)] {
                let orders = [
                    self.compare(left, Comparison::Less, right)?,
                    self.compare(left, Comparison::AtMost, right)?,
                ];
                if orders.contains(&condition) {
                    let is_size = op == Binary::Max && self.scaled(a, -1)? == b;
                    return if is_size { self.unary(Unary::Abs, a.min(b)) } else { self.binary(op, a, b) };
                }
            }
        }
        self.intern(Node::Ite(condition, a, b))
    }

    /// The condition and the two values, if the term is a choice: also `abs`, `min` and `max`.
    pub fn as_choice(&mut self, term: Term) -> Result<Option<[Term; 3]>> {
        Ok(Some(match self[term] {
            Node::Ite(condition, a, b) => [condition, a, b],
            Node::Binary(Binary::Min, a, b) => [self.compare(a, Comparison::AtMost, b)?, a, b],
            Node::Binary(Binary::Max, a, b) => [self.compare(a, Comparison::AtMost, b)?, b, a],
            Node::Unary(Unary::Abs, a) => [self.sign_is(a, Comparison::Less)?, self.scaled(a, -1)?, a],
            _ => return Ok(None),
        }))
    }

    pub fn forall(&mut self, variable: Term, body: Term) -> Result<Term> {
        if self.may_mention(body, variable) { self.intern(Node::Forall(variable, body)) } else { Ok(body) }
    }

    /// The parts of a conjunction, or of a disjunction, which is a negated one. Any other formula has none.
    pub fn parts(&self, formula: Term) -> Vec<Term> {
        let Node::And(parts) = &self[formula] else { return vec![] };
        parts.iter().map(|part| part.negated_if(formula.is_negated())).collect()
    }

    /// The formulas, none a conjunction, that together say the same.
    pub fn conjuncts(&mut self, formula: Term) -> Result<Vec<Term>> {
        let is_conjunction =
            |terms: &Self, part: Term| !part.is_negated() && matches!(terms[part], Node::And(_));
        let mut parts = self.reach(&[formula], &|terms, part| {
            Some(if is_conjunction(terms, part) { terms.parts(part) } else { vec![] })
        })?;
        parts.retain(|&part| part != Term::TRUE && !is_conjunction(self, part));
        Ok(parts)
    }
}
