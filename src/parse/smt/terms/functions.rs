//! Division, powers and the elementary functions, and where each is specified.

use super::{Comparison, Node, Term, Terms, Unspecified};
use crate::domain::{Binary, Rational, Unary};
use crate::model::graph::{MAX_EXPONENT, fold_unary};
use crate::parse::error::Result;
use crate::parse::limits::past;

impl Terms {
    pub fn unary(&mut self, op: Unary, a: Term) -> Result<Term> {
        match self.exact_value(op, a) {
            Some(value) => self.number(value),
            None if op == Unary::Floor && self.is_integer(a) => Ok(a),
            None => self.intern(Node::Unary(op, a)),
        }
    }

    /// The value of a function, where that is plainly rational.
    fn exact_value(&self, op: Unary, a: Term) -> Option<Rational> {
        use Unary::*;
        let quarter_turns = match &self[a] {
            Node::Number(value) if value.is_zero() => match op {
                Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh => return Some(0.into()),
                Exp | Cos | Cosh => return Some(1.into()),
                _ => return fold_unary(op, value),
            },
            Node::Number(value) if value.is_one() && matches!(op, Ln | Acos | Acosh) => {
                return Some(0.into());
            }
            Node::Number(value) => return fold_unary(op, value),
            Node::Pi => 2,
            Node::Sum(constant, parts)
                if constant.is_zero() && parts.len() == 1 && self[parts[0].0] == Node::Pi =>
            {
                parts[0].1.fold_mul(&2.into())?.to_i64()?.rem_euclid(4) as usize
            }
            _ => return None,
        };
        match op {
            Sin => Some([0, 1, 0, -1][quarter_turns].into()),
            Cos => Some([1, 0, -1, 0][quarter_turns].into()),
            _ => None,
        }
    }

    /// For the operators other than sums and products.
    pub fn binary(&mut self, op: Binary, a: Term, b: Term) -> Result<Term> {
        match (op, self.as_number(a), self.as_number(b).cloned()) {
            (Binary::Div, _, Some(divisor)) if divisor.is_zero() => {
                self.unspecified(Unspecified::Division, vec![a])
            }
            (Binary::Div, _, Some(divisor)) => self.scaled(a, Rational(divisor.0.recip())),
            (Binary::GeneralPow, _, Some(exponent)) if exponent.is_integer() => {
                self.integer_power(a, &exponent)
            }
            (Binary::GeneralPow, _, Some(exponent)) if exponent.times(&2.into()).is_one() => {
                self.unary(Unary::Sqrt, a)
            }
            (Binary::Min, Some(x), Some(y)) => Ok(if *x <= y { a } else { b }),
            (Binary::Max, Some(x), Some(y)) => Ok(if *x >= y { a } else { b }),
            (Binary::Min | Binary::Max, ..) if a == b => Ok(a),
            (Binary::Min | Binary::Max, ..) => self.intern(Node::Binary(op, a.min(b), a.max(b))),
            _ => self.intern(Node::Binary(op, a, b)),
        }
    }

    fn integer_power(&mut self, base: Term, exponent: &Rational) -> Result<Term> {
        match exponent.to_i64().filter(|n| n.unsigned_abs() <= MAX_EXPONENT as u64) {
            Some(n @ 0..) => self.powers(vec![(base, n as u32)]),
            Some(n) => self.unary(Unary::Powi(n as i32), base),
            None => Err(past("an integer exponent", MAX_EXPONENT as usize, "in size")),
        }
    }

    pub fn unspecified(&mut self, function: Unspecified, arguments: Vec<Term>) -> Result<Term> {
        self.intern(Node::Unspecified(function, arguments))
    }

    /// The `q` and `r` of Euclid's division: `a = b q + r` with `0 <= r < |b|`. So `q = sign(b) floor(a / |b|)`.
    pub fn quotient_and_remainder(&mut self, a: Term, b: Term) -> Result<[Term; 2]> {
        let size = self.unary(Unary::Abs, b)?;
        let ratio = self.binary(Binary::Div, a, size)?;
        let floor = self.unary(Unary::Floor, ratio)?;
        let opposite = self.scaled(floor, -1)?;
        let is_negative = self.sign_is(b, Comparison::Less)?;
        let quotient = self.ite(is_negative, opposite, floor)?;
        let multiple = self.product(&[size, floor])?;
        let remainder = self.difference(a, multiple)?;

        let is_zero = self.sign_is(b, Comparison::Equal)?;
        let no_quotient = self.unspecified(Unspecified::Quotient, vec![a])?;
        let no_remainder = self.unspecified(Unspecified::Remainder, vec![a])?;
        Ok([self.ite(is_zero, no_quotient, quotient)?, self.ite(is_zero, no_remainder, remainder)?])
    }

    /// The formula that `a` is an integer.
    pub fn is_whole(&mut self, a: Term) -> Result<Term> {
        let floor = self.unary(Unary::Floor, a)?;
        self.compare(floor, Comparison::Equal, a)
    }

    /// If the term applies a partial operator: the formula that its arguments lie outside the domain, and its value there.
    pub fn outside_domain(&mut self, term: Term) -> Result<Option<[Term; 2]>> {
        let (outside, function, arguments) = match self[term] {
            Node::Unary(op, a) if !op.is_total() => {
                (self.outside_unary(op, a)?, Unspecified::Unary(op), vec![a])
            }
            Node::Binary(Binary::Div, a, b) => {
                (self.sign_is(b, Comparison::Equal)?, Unspecified::Division, vec![a])
            }
            Node::Binary(op, a, b) if !op.is_total() => {
                (self.outside_binary(op, a, b)?, Unspecified::Binary(op), vec![a, b])
            }
            _ => return Ok(None),
        };
        Ok(Some([outside, self.unspecified(function, arguments)?]))
    }

    fn outside_unary(&mut self, op: Unary, a: Term) -> Result<Term> {
        let [minus_one, one] = [self.number(-1)?, self.number(1)?];
        match op {
            Unary::Sqrt => self.sign_is(a, Comparison::Less),
            Unary::Ln | Unary::Log2 | Unary::Log10 => self.sign_is(a, Comparison::AtMost),
            Unary::Powi(_) => self.sign_is(a, Comparison::Equal),
            Unary::Acosh => self.compare(a, Comparison::Less, one),
            Unary::Asin | Unary::Acos | Unary::Atanh => {
                let beyond = if op == Unary::Atanh { Comparison::AtMost } else { Comparison::Less };
                let sides = vec![self.compare(a, beyond, minus_one)?, self.compare(one, beyond, a)?];
                self.or(sides)
            }
            Unary::Tan => {
                let cosine = self.unary(Unary::Cos, a)?;
                self.sign_is(cosine, Comparison::Equal)
            }
            _ => unreachable!("a script has no other partial function"),
        }
    }

    fn outside_binary(&mut self, op: Binary, a: Term, b: Term) -> Result<Term> {
        let is_zero = self.sign_is(a, Comparison::Equal)?;
        if op == Binary::Atan2 {
            let both = vec![is_zero, self.sign_is(b, Comparison::Equal)?];
            return self.and(both);
        }
        let pole = vec![is_zero, self.sign_is(b, Comparison::Less)?];
        let root_of_negative = vec![self.sign_is(a, Comparison::Less)?, !self.is_whole(b)?];
        let cases = vec![self.and(pole)?, self.and(root_of_negative)?];
        self.or(cases)
    }
}
