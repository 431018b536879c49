//! Evaluation past the range of the floats. Each node is enclosed as `m exp(E)`, wherever it is defined.
//!
//! The mantissa `m` is an interval. The exponent `E` is a sum of terms `a u ln|v|`, for nodes `u` and `v` and a rational `a`,
//! so that equal parts of two exponents cancel exactly. A sum takes out the exponent of its largest term:
//!
//! `m exp(E) + n exp(F) = (m + n exp(F - E)) exp(E)`.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::NormalForm;
use super::symbolic::{Form, Id, Node};
use crate::domain::{Binary, F64, IntervalDomain, Rational, Scalar, Tools, Unary, reals};
use crate::model::decide::prime_powers;
use crate::work::Meter;

/// The work of one node, and of each term of an exponent.
const STEP_COST: u64 = 24;
/// An exponent of more terms is replaced by the logarithm of its node.
const MAX_TERMS: usize = 16;
/// A constant base of at most this many bits is split into primes, so that `9^x` cancels against `3^(2x)`.
const FACTORED_BITS: u64 = 64;
/// A power is taken of the mantissa only if its ends then differ by less than this factor.
const TIGHT: f64 = 2.0;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Base {
    E,
    Prime(BigInt),
    /// The size of a node that is never zero.
    Node(Id),
}

/// The `a` of each `u` and base, where `None` is the `u` that is 1.
type Exponent = BTreeMap<(Option<Id>, Base), Rational>;

#[derive(Clone, Debug)]
struct Scaled {
    mantissa: F64,
    exponent: Exponent,
}

impl Scaled {
    fn plain(mantissa: F64) -> Self {
        Self { mantissa, exponent: Exponent::new() }
    }

    fn times(mut self, other: &Self) -> Self {
        self.mantissa = self.mantissa * other.mantissa;
        add(&mut self.exponent, &other.exponent, &1.into());
        self
    }
}

/// `sum += factor * other`.
fn add(sum: &mut Exponent, other: &Exponent, factor: &Rational) {
    for (key, a) in other {
        *sum.entry(key.clone()).or_insert_with(|| 0.into()) += a * factor;
    }
    sum.retain(|_, a| !a.is_zero());
}

/// What is known of one node.
#[derive(Clone, Debug)]
struct Value {
    scaled: Scaled,
    range: F64,
    /// Encloses the logarithm of its size.
    logarithm: F64,
}

impl NormalForm {
    /// Two enclosures for the expression of a row on `x`: of a positive multiple of each value, and of the values.
    pub fn scaled(&self, row: usize, x: &[F64], meter: &mut Meter) -> [F64; 2] {
        let mut evaluation = Evaluation { form: self, values: BTreeMap::new() };
        for id in self.dag.below(self.roots[row]) {
            let value = evaluation.value(id, x);
            let steps = (1 + self.dag[id].arguments().count()) * (1 + value.scaled.exponent.len());
            if meter.spend_or_stop(STEP_COST * steps as u64) {
                return [reals(); 2];
            }
            evaluation.values.insert(id, value);
        }
        let root = &evaluation.values[&self.roots[row]];
        [root.scaled.mantissa, root.range]
    }
}

struct Evaluation<'a> {
    form: &'a NormalForm,
    values: BTreeMap<Id, Value>,
}

impl Evaluation<'_> {
    fn value(&self, id: Id, x: &[F64]) -> Value {
        let natural = self.natural(id, x);
        let mut scaled = self.scaled(id).unwrap_or_else(|| Scaled::plain(natural));
        let exponent = self.enclose(&scaled.exponent);
        let range = natural.intersect(&(scaled.mantissa * exponent.apply(Unary::Exp)));
        let logarithm = (log_size(scaled.mantissa) + exponent).intersect(&log_size(range));
        let is_plain = scaled.exponent.is_empty() && !self.form.dag.is_constant(id);
        let is_long = scaled.exponent.len() > MAX_TERMS || scaled.exponent.values().any(Rational::is_long);
        if is_plain || is_long {
            scaled = by_logarithm(id, &scaled).unwrap_or_else(|| Scaled::plain(range));
        }
        Value { scaled, range, logarithm }
    }

    fn natural(&self, id: Id, x: &[F64]) -> F64 {
        let range = |id: &Id| self.values[id].range;
        match &self.form.dag[id] {
            Node::Variable(variable) => x[*variable],
            Node::Pi => reals().around(Scalar::Pi),
            Node::Named(position) => number(&self.form.named[*position]),
            Node::Interval { lo, hi, .. } => {
                let [lo, hi] = [lo, hi].map(|end| end.as_ref().map_or_else(reals, range));
                lo.hull(&hi)
            }
            Node::Sum(form) => {
                form.terms.iter().fold(number(&form.constant), |sum, (u, c)| sum + number(c) * range(u))
            }
            Node::Product(factors) => factors.iter().fold(F64::point(1.0), |product, u| product * range(u)),
            Node::Unary(op, a) => range(a).apply(*op),
            Node::Binary(op, a, b) => range(a).combine(*op, &range(b)),
            Node::Call(..) => reals(),
        }
    }

    /// `None` where the natural enclosure is all that is known.
    fn scaled(&self, id: Id) -> Option<Scaled> {
        let dag = &self.form.dag;
        let of = |id: &Id| &self.values[id].scaled;
        match dag[id] {
            Node::Sum(ref form) => {
                let terms = form.terms.iter().map(|(u, c)| Scaled::plain(number(c)).times(of(u)));
                terms.chain([Scaled::plain(number(&form.constant))]).reduce(|a, b| self.sum(a, b))
            }
            Node::Product(ref factors) => {
                Some(factors.iter().map(of).fold(Scaled::plain(F64::point(1.0)), Scaled::times))
            }
            Node::Binary(Binary::Div, a, b) => {
                Some(self.power(b, Unary::Powi(-1), (-1).into()).times(of(&a)))
            }
            Node::Unary(op @ Unary::Powi(n), a) => Some(self.power(a, op, i64::from(n).into())),
            Node::Unary(op @ Unary::Abs, a) => Some(self.power(a, op, 1.into())),
            Node::Unary(op @ Unary::Sqrt, a) => Some(self.power(a, op, Rational::from(1) / 2)),
            Node::Unary(op @ Unary::Cbrt, a) => Some(self.power(a, op, Rational::from(1) / 3)),
            Node::Unary(Unary::Ln, a) => Some(Scaled::plain(self.values[&a].logarithm)),
            Node::Unary(Unary::Exp, u) => Some(exponential(&dag.form(u), &[(Base::E, 1)])),
            Node::Unary(op @ (Unary::Sinh | Unary::Cosh), u) => {
                let half = |size: f64, sign| {
                    Scaled::plain(F64::point(size)).times(&exponential(&dag.form(u), &[(Base::E, sign)]))
                };
                Some(self.sum(half(0.5, 1), half(if op == Unary::Cosh { 0.5 } else { -0.5 }, -1)))
            }
            Node::Binary(Binary::Pow | Binary::GeneralPow, a, u) if is_positive(of(&a).mantissa) => {
                Some(exponential(&dag.form(u), &self.factors(a)))
            }
            _ => None,
        }
    }

    fn sum(&self, a: Scaled, b: Scaled) -> Scaled {
        let mut difference = b.exponent.clone();
        add(&mut difference, &a.exponent, &(-1).into());
        let excess = self.enclose(&difference);
        let is_second_larger = !b.mantissa.is_zero() && (a.mantissa.is_zero() || excess.hi() > -excess.lo());
        let (larger, smaller, excess) = if is_second_larger { (b, a, -excess) } else { (a, b, excess) };
        Scaled { mantissa: larger.mantissa + smaller.mantissa * excess.apply(Unary::Exp), ..larger }
    }

    /// `f(m exp(E)) = f(m) exp(p E)`, for an operator that is homogeneous of degree `p`.
    fn power(&self, base: Id, op: Unary, degree: Rational) -> Scaled {
        let own = &self.values[&base].scaled;
        let mantissa = own.mantissa.apply(op);
        let is_tight = mantissa.is_bounded() && mantissa.mag() < TIGHT * mantissa.mig();
        let base = (!is_tight).then(|| by_logarithm(base, own)).flatten().unwrap_or_else(|| own.clone());
        let mut power = Scaled::plain(base.mantissa.apply(op));
        add(&mut power.exponent, &base.exponent, &degree);
        power
    }

    /// A positive node as a product of powers.
    fn factors(&self, id: Id) -> Vec<(Base, i64)> {
        match &self.form.dag[id] {
            Node::Sum(Form { constant, terms }) if terms.is_empty() && constant.bits() <= FACTORED_BITS => {
                let (above, below) = constant.parts();
                let primes = |n: &BigInt, sign: i64| {
                    prime_powers(n.clone()).into_iter().map(move |(prime, k)| (Base::Prime(prime), sign * k))
                };
                primes(above, 1).chain(primes(below, -1)).collect()
            }
            _ => vec![(Base::Node(id), 1)],
        }
    }

    /// Each `u` is taken out of its terms, so `3^x / 2^x` has the exponent `(ln 3 - ln 2) x`.
    fn enclose(&self, exponent: &Exponent) -> F64 {
        let mut rates = BTreeMap::new();
        for ((u, base), a) in exponent {
            let logarithm = match base {
                Base::E => F64::point(1.0),
                Base::Prime(prime) => log_size(number(&Rational::from_parts(prime.clone(), 1.into()))),
                Base::Node(v) => self.values[v].logarithm,
            };
            let rate = rates.entry(u).or_insert(F64::point(0.0));
            *rate = *rate + number(a) * logarithm;
        }
        let term = |(u, rate): (&Option<Id>, F64)| u.map_or(rate, |u| rate * self.values[&u].range);
        rates.into_iter().map(term).fold(F64::point(0.0), |sum, term| sum + term)
    }
}

/// The power of a product of powers, whose exponent is a sum.
fn exponential(form: &Form, bases: &[(Base, i64)]) -> Scaled {
    let mut power = Scaled::plain(F64::point(1.0));
    for (u, a) in form.terms.iter().map(|(u, a)| (Some(*u), a)).chain([(None, &form.constant)]) {
        for (base, k) in bases {
            add(&mut power.exponent, &[((u, base.clone()), (*k).into())].into(), a);
        }
    }
    power
}

/// A node of one sign as `sign exp(ln|v|)`.
fn by_logarithm(id: Id, value: &Scaled) -> Option<Scaled> {
    let exponent = [((None, Base::Node(id)), 1.into())].into();
    is_positive(value.mantissa.abs())
        .then(|| Scaled { mantissa: value.mantissa.apply(Unary::Sign), exponent })
}

fn is_positive(x: F64) -> bool {
    !x.is_empty() && x.lo() > 0.0
}

/// Encloses `ln|v|` for each `v` of `x` but zero.
fn log_size(x: F64) -> F64 {
    x.abs().apply(Unary::Ln)
}

fn number(value: &Rational) -> F64 {
    F64::from_rational(value, ())
}
