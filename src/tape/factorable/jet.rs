//! An operator's value and its first two derivatives, on intervals.
//!
//! A second derivative is meant as a distribution: `[0, inf]` at the kink of `abs`. So its sign still tells convexity.

use crate::domain::{Binary, F64, IntervalDomain, Regularity, Tools, Unary, reals};

/// The whole line in place of a derivative that does not exist.
fn or_entire(x: F64) -> F64 {
    if x.is_empty() { reals() } else { x }
}

/// `x ln x`, with its limit at zero.
pub fn entropy(x: F64) -> F64 {
    if x.is_zero() { x } else { x * x.apply(Unary::Ln) }
}

/// What the derivatives say of a function on an interval. Each level implies those before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Smoothness {
    /// Nothing: it may jump, or be undefined.
    Rough,
    /// It has a continuous extension, whose slope may be infinite, as that of `sqrt` or `x ln x` at zero.
    Continuous,
    Lipschitz,
}

impl Smoothness {
    fn lipschitz_if(regularity: Regularity) -> Self {
        if regularity == Regularity::Lipschitz { Self::Lipschitz } else { Self::Rough }
    }

    /// That of a power of `x` with a positive exponent.
    fn of_root(x: F64) -> Self {
        match x.lo() {
            lo if lo > 0.0 => Self::Lipschitz,
            0.0 if x.hi() > 0.0 => Self::Continuous,
            _ => Self::Rough,
        }
    }
}

/// A function of one variable.
#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub value: F64,
    pub slope: F64,
    pub curvature: F64,
    pub smoothness: Smoothness,
}

impl Jet {
    fn new(value: F64, slope: F64, curvature: F64, smoothness: Smoothness) -> Self {
        Self { value, slope: or_entire(slope), curvature: or_entire(curvature), smoothness }
    }

    pub fn constant(value: F64) -> Self {
        Self { slope: F64::point(0.0), ..Self::variable(value) }
    }

    pub fn variable(value: F64) -> Self {
        Self { value, slope: F64::point(1.0), curvature: F64::point(0.0), smoothness: Smoothness::Lipschitz }
    }

    pub fn of_unary(op: Unary, x: F64) -> Self {
        let value = x.apply(op);
        if op == Unary::Abs && x.has_zero() {
            return Self::new(
                value,
                F64::new(-1.0, 1.0),
                F64::new(0.0, f64::INFINITY),
                Smoothness::Lipschitz,
            );
        }
        let smoothness = match op {
            Unary::Sqrt => Smoothness::of_root(x),
            _ => Smoothness::lipschitz_if(op.regularity(&x, &value)),
        };
        let slope = op.derivative(&x, &value);
        let curvature = match op {
            // The kink is dealt with above, and a jump makes it rough.
            Unary::Abs | Unary::Sign | Unary::Floor | Unary::Ceil => F64::point(0.0),
            _ => op.curvature(&x, &value, &slope).unwrap_or_else(reals),
        };
        Self::new(value, slope, curvature, smoothness)
    }

    /// `x^p`.
    pub fn of_power(x: F64, p: F64) -> Self {
        let one = F64::point(1.0);
        let value = x.combine(Binary::Pow, &p);
        let lower = |power: F64, exponent: F64| match x.is_point() {
            true => power / x,
            false => x.combine(Binary::Pow, &exponent),
        };
        let once = lower(value, p - one);
        let twice = lower(once, p - one - one);
        let smoothness =
            if p.lo() > 0.0 || x.lo() > 0.0 { Smoothness::of_root(x) } else { Smoothness::Rough };
        Self::new(value, p * once, p * (p - one) * twice, smoothness)
    }

    /// `x ln x`, which is convex and least at `1/e`.
    pub fn of_entropy(x: F64) -> Self {
        let logarithm = x.apply(Unary::Ln);
        let slope = logarithm + F64::point(1.0);
        let value = if x.lo() >= 0.0 && x.is_bounded() && !x.is_point() {
            let ends = entropy(F64::point(x.lo())).hull(&entropy(F64::point(x.hi())));
            if slope.has_zero() { ends.hull(&-F64::point(-1.0).apply(Unary::Exp)) } else { ends }
        } else if x.is_zero() {
            x
        } else {
            x * logarithm
        };
        Self::new(value, slope, F64::point(1.0) / x, Smoothness::of_root(x))
    }

    /// The chain rule, for `self` taken on the values of `u`: `(g o u)'' = g'' u'^2 + g' u''`.
    pub fn after(self, u: &Self) -> Self {
        Self {
            value: self.value,
            slope: self.slope * u.slope,
            curvature: self.curvature * u.slope.sqr() + self.slope * u.curvature,
            smoothness: self.smoothness.min(u.smoothness).min(self.allows(u)),
        }
    }

    /// Two infinite slopes may hide a kink, which no interval shows.
    fn allows(&self, u: &Self) -> Smoothness {
        if self.smoothness.max(u.smoothness) == Smoothness::Lipschitz {
            Smoothness::Lipschitz
        } else {
            Smoothness::Rough
        }
    }

    /// `self + factor * other`.
    pub fn plus(self, factor: F64, other: &Self) -> Self {
        Self {
            value: self.value + other.value * factor,
            slope: self.slope + other.slope * factor,
            curvature: self.curvature + other.curvature * factor,
            smoothness: self.smoothness.min(other.smoothness),
        }
    }
}

/// A function of two variables, `a` and `b`.
#[derive(Clone, Copy, Debug)]
pub struct Partials {
    pub value: F64,
    pub first: [F64; 2],
    /// By `a` twice, by both, and by `b` twice.
    pub second: [F64; 3],
    pub smoothness: Smoothness,
}

impl Partials {
    pub fn of(op: Binary, a: F64, b: F64) -> Self {
        let zero = F64::point(0.0);
        let one = F64::point(1.0);
        if op == Binary::Mul {
            return Self {
                value: a * b,
                first: [b, a],
                second: [zero, one, zero],
                smoothness: Smoothness::Lipschitz,
            };
        }
        let value = a.combine(op, &b);
        let first = op.derivatives(&a, &b, &value);
        let second = match op {
            Binary::Div => [zero, -first[0].sqr(), F64::point(-2.0) * first[1] / b],
            Binary::GeneralPow if b.is_point() && a.meets(&zero.and_below()) => {
                [b * (b - one) * a.combine(op, &(b - one - one)), zero, zero]
            }
            Binary::Pow | Binary::GeneralPow => {
                let logarithm = a.apply(Unary::Ln);
                [(b - one) * first[0] / a, value / a * (one + b * logarithm), first[1] * logarithm]
            }
            Binary::Min | Binary::Max if !a.meets(&b) => [zero; 3],
            _ => [reals(); 3],
        };
        // Where the two just touch, the choice of one says nothing of the points beyond.
        let is_tie = matches!(op, Binary::Min | Binary::Max) && a.meets(&b);
        Self {
            value,
            first: if is_tie { [F64::new(0.0, 1.0); 2] } else { first.map(or_entire) },
            second: second.map(or_entire),
            smoothness: Smoothness::lipschitz_if(op.regularity(&a, &b)),
        }
    }

    /// The chain rule, for `self` taken on the values of two functions of one variable.
    pub fn after(self, a: &Jet, b: &Jet) -> Jet {
        let [by_a, by_b] = self.first;
        let [aa, ab, bb] = self.second;
        let mixed = F64::point(2.0) * ab * a.slope * b.slope;
        Jet {
            value: self.value,
            slope: by_a * a.slope + by_b * b.slope,
            curvature: aa * a.slope.sqr()
                + mixed
                + bb * b.slope.sqr()
                + by_a * a.curvature
                + by_b * b.curvature,
            smoothness: self.smoothness.min(a.smoothness).min(b.smoothness),
        }
    }
}

/// One that does not depend on `b`.
impl From<Jet> for Partials {
    fn from(jet: Jet) -> Self {
        let zero = F64::point(0.0);
        Self {
            value: jet.value,
            first: [jet.slope, zero],
            second: [jet.curvature, zero, zero],
            smoothness: jet.smoothness,
        }
    }
}
