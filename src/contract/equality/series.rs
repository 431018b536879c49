//! Series in one parameter `t > 0` that keep their leading power: `t^e (a_0 + a_1 t + ... + a_L t^L)`.
//!
//! Each coefficient but the last is a number that does not depend on `t`. The last takes up the remainder, and has some
//! value for each `t`. The same formulas are run on closed forms, to find the leading coefficients that are zero, and on
//! intervals, to enclose the others.

use crate::domain::{Arithmetic, F64, IntervalDomain, Intervals, Regularity, Tools, Unary};
use crate::model::decide::{Symbol, Symbols};
use crate::tape::ExactOp;

/// No leading power is larger.
const MAX_EXPONENT: i32 = 512;

#[derive(Clone, Debug)]
pub(super) struct Series<V> {
    pub exponent: i32,
    /// At least one.
    pub terms: Vec<V>,
}

/// What the remainder needs of an arithmetic.
pub(super) trait Remainders: Arithmetic {
    /// Whether it says anything of a remainder.
    const ENCLOSES: bool;

    /// Any number between the two.
    fn between(a: &Self::Value, b: &Self::Value) -> Self::Value;
    /// Whether an operator with a series is analytic on `range`.
    fn is_smooth(&mut self, op: Unary, range: &Self::Value) -> bool;
    /// The sign of `lead`, if all of `range` has it too.
    fn sign(&mut self, lead: &Self::Value, range: &Self::Value) -> Option<Self::Value>;
    /// `t log(t)` for `t > 0`, with any of the logarithms.
    fn times_logarithm(op: Unary, t: &Self::Value) -> Self::Value;
}

impl Remainders for Intervals {
    const ENCLOSES: bool = true;

    fn between(a: &F64, b: &F64) -> F64 {
        a.hull(b)
    }

    fn is_smooth(&mut self, op: Unary, range: &F64) -> bool {
        op.regularity(range, &self.apply(op, range)) == Regularity::Lipschitz
    }

    fn sign(&mut self, lead: &F64, range: &F64) -> Option<F64> {
        (!lead.hull(range).has_zero()).then(|| lead.apply(Unary::Sign))
    }

    /// It falls from zero, as far as `t = 1/e`.
    fn times_logarithm(op: Unary, t: &F64) -> F64 {
        let at = |t: F64| t * t.apply(op);
        let near = F64::point(t.hi().min(0.25));
        at(near).hull(&F64::point(0.0)).hull(&at(t.intersect(&near.and_above())))
    }
}

/// Closed forms take each condition for granted. What they find is used only where intervals have checked it.
impl Remainders for Symbols {
    const ENCLOSES: bool = false;

    fn between(_: &Symbol, _: &Symbol) -> Symbol {
        Symbol::UNKNOWN
    }

    fn is_smooth(&mut self, _: Unary, _: &Symbol) -> bool {
        true
    }

    fn sign(&mut self, lead: &Symbol, _: &Symbol) -> Option<Symbol> {
        Some(self.apply(Unary::Sign, lead))
    }

    fn times_logarithm(_: Unary, _: &Symbol) -> Symbol {
        Symbol::UNKNOWN
    }
}

/// The operations on series, for the values `t` of the parameter.
pub(super) struct Expander<'a, A: Arithmetic> {
    pub numbers: &'a mut A,
    pub t: A::Value,
    /// The `L` of a constant.
    pub order: usize,
}

impl<A: Remainders> Expander<'_, A> {
    /// `coefficient t^exponent`.
    pub fn monomial(&mut self, coefficient: A::Value, exponent: i32) -> Series<A::Value> {
        let mut terms = self.zeros(self.order + 1);
        terms[0] = coefficient;
        Series { exponent, terms }
    }

    /// One operation on the series of the earlier ones. `None` unless it is defined for each `t`, and has such a series.
    pub fn step(
        &mut self,
        op: &ExactOp,
        inputs: &[Series<A::Value>],
        earlier: &[Option<Series<A::Value>>],
    ) -> Option<Series<A::Value>> {
        let series = match *op {
            ExactOp::Input(position) => inputs[position].clone(),
            ExactOp::Number(ref value) => {
                let value = self.numbers.number(value);
                self.monomial(value, 0)
            }
            ExactOp::Pi => {
                let pi = self.numbers.pi();
                self.monomial(pi, 0)
            }
            ExactOp::Add(a, b) => self.add(earlier[a].as_ref()?, earlier[b].as_ref()?),
            ExactOp::Mul(a, b) => {
                let (a, b) = earlier[a].as_ref().zip(earlier[b].as_ref())?;
                Series { exponent: a.exponent + b.exponent, terms: self.product(&a.terms, &b.terms) }
            }
            ExactOp::Unary(op, a) => self.apply(op, earlier[a].as_ref()?)?,
        };
        (series.exponent.unsigned_abs() <= MAX_EXPONENT as u32).then_some(series)
    }

    /// `a_0 + a_1 t + ...`, which has the sign of the series.
    pub fn value(&mut self, terms: &[A::Value]) -> A::Value {
        self.shortened(terms.to_vec(), 1).swap_remove(0)
    }

    fn zeros(&mut self, length: usize) -> Vec<A::Value> {
        vec![self.numbers.fraction(0, 1); length]
    }

    /// Moves the terms past `length` into the last, by Horner's rule.
    fn shortened(&mut self, mut terms: Vec<A::Value>, length: usize) -> Vec<A::Value> {
        for k in (length..terms.len()).rev() {
            if !self.numbers.is_zero(&terms[k]) {
                let carried = self.numbers.mul(&terms[k], &self.t);
                terms[k - 1] = self.numbers.add(&terms[k - 1], &carried);
            }
        }
        terms.truncate(length);
        terms
    }

    /// The terms of a series, from a power that is no higher than its own.
    fn terms_from(&mut self, exponent: i32, a: &Series<A::Value>) -> Vec<A::Value> {
        let mut terms = self.zeros((a.exponent - exponent) as usize);
        terms.extend_from_slice(&a.terms);
        terms
    }

    fn add(&mut self, a: &Series<A::Value>, b: &Series<A::Value>) -> Series<A::Value> {
        let exponent = a.exponent.min(b.exponent);
        let [a, b] = [self.terms_from(exponent, a), self.terms_from(exponent, b)];
        let length = a.len().min(b.len());
        let [mut terms, b] = [self.shortened(a, length), self.shortened(b, length)];
        terms.iter_mut().zip(&b).for_each(|(a, b)| *a = self.numbers.add(a, b));
        Series { exponent, terms }
    }

    fn product(&mut self, a: &[A::Value], b: &[A::Value]) -> Vec<A::Value> {
        let length = a.len().min(b.len());
        let mut terms = self.zeros(a.len() + b.len() - 1);
        for (i, a) in a.iter().enumerate() {
            for (j, b) in b.iter().enumerate() {
                if self.numbers.is_zero(a) || self.numbers.is_zero(b) {
                    continue;
                } else if !A::ENCLOSES && i + j >= length - 1 {
                    terms[length - 1] = A::between(a, b);
                } else {
                    let term = self.numbers.mul(a, b);
                    terms[i + j] = self.numbers.add(&terms[i + j], &term);
                }
            }
        }
        self.shortened(terms, length)
    }

    fn apply(&mut self, op: Unary, a: &Series<A::Value>) -> Option<Series<A::Value>> {
        // A power takes `t^e` out.
        let exponent = match op {
            Unary::Abs => return Some(self.abs(a)),
            Unary::Powi(n) => a.exponent.checked_mul(n)?,
            Unary::Sqrt if a.exponent % 2 == 0 => a.exponent / 2,
            Unary::Cbrt if a.exponent % 3 == 0 => a.exponent / 3,
            Unary::Sqrt | Unary::Cbrt => return None,
            Unary::Ln | Unary::Log2 | Unary::Log10 if a.exponent != 0 => {
                return self.singular_logarithm(op, a);
            }
            _ if a.exponent < 0 => return self.at_pole(op, a),
            _ => {
                let terms = self.terms_from(0, a);
                return Some(Series {
                    exponent: 0,
                    terms: self.compose(op, terms, a.exponent.max(1) as usize)?,
                });
            }
        };
        Some(Series { exponent, terms: self.compose(op, a.terms.clone(), 1)? })
    }

    /// `log(t^e b) = t^-1 (e t log t + t log b)`, which is all remainder.
    fn singular_logarithm(&mut self, op: Unary, a: &Series<A::Value>) -> Option<Series<A::Value>> {
        let b = self.value(&a.terms);
        if !self.numbers.is_smooth(op, &b) {
            return None;
        }
        let [of_t, of_b] = [A::times_logarithm(op, &self.t), self.numbers.apply(op, &b)];
        let [first, second] =
            [self.numbers.scale(&of_t, a.exponent.into(), 1), self.numbers.mul(&self.t, &of_b)];
        Some(Series { exponent: -1, terms: vec![self.numbers.add(&first, &second)] })
    }

    /// Of a series with a pole, just the values of an operator are known.
    fn at_pole(&mut self, op: Unary, a: &Series<A::Value>) -> Option<Series<A::Value>> {
        let [power, b] = [self.numbers.apply(Unary::Powi(a.exponent), &self.t), self.value(&a.terms)];
        let range = self.numbers.mul(&power, &b);
        let is_smooth = self.numbers.is_smooth(op, &range);
        is_smooth.then(|| Series { exponent: 0, terms: vec![self.numbers.apply(op, &range)] })
    }

    /// Where the sign may change, there is just a remainder.
    fn abs(&mut self, a: &Series<A::Value>) -> Series<A::Value> {
        let range = self.value(&a.terms);
        let terms = match self.numbers.sign(&a.terms[0], &range) {
            Some(sign) => a.terms.iter().map(|term| self.numbers.mul(term, &sign)).collect(),
            None => vec![self.numbers.apply(Unary::Abs, &range)],
        };
        Series { exponent: a.exponent, terms }
    }

    /// `g(a_0 + h)`, where `h` begins with the power `step` of `t`. By Taylor's theorem, for some `w` on the way from `a_0`:
    ///
    /// `g(a_0 + h) = g_0(a_0) + ... + g_(n-1)(a_0) h^(n-1) + g_n(w) h^n`.
    fn compose(&mut self, op: Unary, mut h: Vec<A::Value>, step: usize) -> Option<Vec<A::Value>> {
        let values = self.value(&h);
        let start = std::mem::replace(&mut h[0], self.numbers.fraction(0, 1));
        let range = A::between(&start, &values);
        if !self.numbers.is_smooth(op, &range) {
            return None;
        }
        let mut sum = self.zeros(h.len());
        if h.iter().all(|term| self.numbers.is_zero(term)) {
            sum[0] = self.numbers.apply(op, &start);
            return Some(sum);
        }
        let n = match op {
            Unary::Powi(degree @ 1..) => (h.len() - 1).min(degree as usize),
            _ => (h.len() - 1).div_ceil(step),
        };
        sum[0] = op.series(&range, n, self.numbers).swap_remove(n);
        for coefficient in op.series(&start, n - 1, self.numbers).into_iter().rev() {
            sum = self.product(&sum, &h);
            sum[0] = coefficient;
        }
        Some(sum)
    }
}
