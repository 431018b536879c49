//! One solution, with its proof.

use std::fmt;

use crate::domain::{IntervalDomain, Rational, Tools, outward};
use crate::model::Value;

/// A solution of a model: a box that is proven to hold it, and those of its values that are known exactly.
///
/// It has every variable, the existential ones too, in the order of [`Var::index`](crate::Var::index). A universal one
/// has its whole domain and no value, and so has an existential one that depends on it.
#[derive(Clone, Debug)]
pub struct Witness<I> {
    bounds: Vec<I>,
    values: Vec<Option<Rational>>,
}

impl<I: IntervalDomain> Witness<I> {
    /// For a [`GlobalMethod`](crate::methods::GlobalMethod) that has proven a solution between these ends. Where the
    /// two are the same, that is its value.
    pub fn between(ends: &[[Rational; 2]], precision: I::Precision) -> Self {
        let enclose =
            |[lo, hi]: &[Rational; 2]| I::from_rational(lo, precision).hull(&I::from_rational(hi, precision));
        Self {
            bounds: ends.iter().map(enclose).collect(),
            values: ends.iter().map(|[lo, hi]| (lo == hi).then(|| lo.clone())).collect(),
        }
    }

    pub(crate) fn at(point: &[Rational], precision: I::Precision) -> Self {
        Self {
            bounds: point.iter().map(|value| I::from_rational(value, precision)).collect(),
            values: point.iter().cloned().map(Some).collect(),
        }
    }

    /// From a box that holds a solution.
    pub(crate) fn in_box(bounds: Vec<I>) -> Self {
        let value = |x: &I| x.is_point().then(|| I::exact(&x.lo())).flatten();
        Self { values: bounds.iter().map(value).collect(), bounds }
    }

    /// One interval for each variable.
    pub fn bounds(&self) -> &[I] {
        &self.bounds
    }

    /// The value of each variable, where it is known to be this rational number.
    pub fn values(&self) -> &[Option<Rational>] {
        &self.values
    }

    /// The ends of each bounded side. Those of an exact value are the same.
    pub(crate) fn ends(&self) -> Vec<Option<[Rational; 2]>> {
        let ends = |(value, x): (&Option<Rational>, &I)| match value {
            Some(value) => Some([value.clone(), value.clone()]),
            None => Some([I::exact(&x.lo())?, I::exact(&x.hi())?]),
        };
        self.values.iter().zip(&self.bounds).map(ends).collect()
    }

    /// The values of the first `count` variables.
    pub(crate) fn first(&self, count: usize) -> Self {
        Self { bounds: self.bounds[..count].to_vec(), values: self.values[..count].to_vec() }
    }

    /// For a variable that has no one value.
    pub(crate) fn leave_open(&mut self, variable: usize, domain: &I) {
        (self.bounds[variable], self.values[variable]) = (domain.clone(), None);
    }

    /// For an evaluation of the model there.
    pub(crate) fn point(&self) -> Vec<Value> {
        let value = |(value, x): (&Option<Rational>, &I)| {
            value.clone().map_or(Value::Enclosed(outward(x)), Value::Exact)
        };
        self.values.iter().zip(&self.bounds).map(value).collect()
    }
}

/// `(1/3, [1.414213562373095, 1.4142135623730951])`
impl<I: IntervalDomain> fmt::Display for Witness<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |(value, x): (&Option<Rational>, &I)| match value {
            Some(value) => value.to_string(),
            None => format!("{:?}", x.to_f64()),
        };
        write!(f, "({})", self.values.iter().zip(&self.bounds).map(side).collect::<Vec<_>>().join(", "))
    }
}
