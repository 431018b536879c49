//! The operators of the expression language, by name.

/// An operator of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// An integer power, for every base: `x^0` is 1, and a negative power is undefined at 0.
    Powi(i32),
    /// Defined for `x >= 0`.
    Sqrt,
    /// The exponential.
    Exp,
    /// The natural logarithm, defined for `x > 0`.
    Ln,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent, undefined at its poles.
    Tan,
    /// Defined on `[-1, 1]`.
    Asin,
    /// Defined on `[-1, 1]`.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// Defined for `x >= 1`.
    Acosh,
    /// Defined for `-1 < x < 1`.
    Atanh,
    /// The absolute value.
    Abs,
    /// -1, 0 or 1.
    Sign,
    /// The largest integer not above `x`.
    Floor,
    /// The smallest integer not below `x`.
    Ceil,
    /// The logarithm to base 2, defined for `x > 0`.
    Log2,
    /// The logarithm to base 10, defined for `x > 0`.
    Log10,
    /// The real cube root, of either sign.
    Cbrt,
    /// The error function.
    Erf,
    /// `1 - erf(x)`, which keeps its digits for large `x`.
    Erfc,
    /// The gamma function, undefined at its poles 0, -1, -2, ...
    Gamma,
    /// `ln |gamma(x)|`, undefined at the same poles.
    Lgamma,
    /// The derivative of order `n + 1` of [`Lgamma`](Self::Lgamma): 0 gives the digamma function.
    /// Orders up to 1000 are enclosed tightly.
    Polygamma(u32),
    /// The Bessel function of the first kind. Orders from -1000 to 1000 are enclosed tightly.
    BesselJ(i32),
    /// The Bessel function of the second kind, defined for `x > 0`. Its orders are those of the first.
    BesselY(i32),
}

/// An operator of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// `x + y`.
    Add,
    /// `x - y`.
    Sub,
    /// `x * y`.
    Mul,
    /// `x / y`, undefined for `y = 0`.
    Div,
    /// `x^y` as in IEEE 1788: defined for `x > 0`, and for `x = 0` with `y > 0`.
    Pow,
    /// The smaller argument.
    Min,
    /// The larger argument.
    Max,
    /// `atan2(y, x)`: the angle of `(x, y)` in `(-pi, pi]`, undefined at the origin.
    Atan2,
    /// `sqrt(x^2 + y^2)`, without overflow on the way.
    Hypot,
    /// `x^y` as in C: [`Pow`](Self::Pow), and where `y` is an integer also [`Unary::Powi`]. So `0^0` is 1.
    GeneralPow,
}

impl Unary {
    /// The operators that are written as a call, and whose names are reserved words.
    pub(crate) const NAMED: [(&'static str, Self); 20] = [
        ("sqr", Self::Powi(2)),
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("asinh", Self::Asinh),
        ("acosh", Self::Acosh),
        ("atanh", Self::Atanh),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
    ];

    /// The operators of one argument whose names a model may take for its own.
    pub(crate) const UNRESERVED: [(&'static str, Self); 7] = [
        ("log2", Self::Log2),
        ("log10", Self::Log10),
        ("cbrt", Self::Cbrt),
        ("erf", Self::Erf),
        ("erfc", Self::Erfc),
        ("gamma", Self::Gamma),
        ("lgamma", Self::Lgamma),
    ];

    /// The greatest size of an [order](Self::order) that a model should use: the cost grows with it.
    pub(crate) const MAX_ORDER: u32 = 1000;

    /// The name in a call. Powers other than the square have none. A family has one name for all its orders.
    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::Polygamma(_) => Some("polygamma"),
            Self::BesselJ(_) => Some("besselj"),
            Self::BesselY(_) => Some("bessely"),
            _ => {
                Self::NAMED.iter().chain(&Self::UNRESERVED).find(|(_, op)| *op == self).map(|(name, _)| *name)
            }
        }
    }

    /// Which member of a family it is: the `n` of `besselj(n, x)`.
    pub(crate) fn order(self) -> Option<i64> {
        match self {
            Self::Polygamma(n) => Some(n.into()),
            Self::BesselJ(n) | Self::BesselY(n) => Some(n.into()),
            _ => None,
        }
    }

    /// Whether its order is too high to compute with, so that only its whole range is known.
    pub(crate) fn is_out_of_reach(self) -> bool {
        /// Each derivative raises the order by one.
        const DERIVATIVES: u32 = 24;
        self.order().is_some_and(|n| n.unsigned_abs() > u64::from(Self::MAX_ORDER + DERIVATIVES))
    }

    /// Whether it is a special function: its value is summed from a series, and its preimage is found by a
    /// bounded search, which may leave gaps closed and ends loose.
    pub(crate) fn is_special(self) -> bool {
        use Unary::*;
        matches!(self, Erf | Erfc | Gamma | Lgamma | Polygamma(_) | BesselJ(_) | BesselY(_))
    }

    /// Whether it has the poles of the gamma function.
    pub(crate) fn has_gamma_poles(self) -> bool {
        matches!(self, Self::Gamma | Self::Lgamma | Self::Polygamma(_))
    }

    /// Whether it is defined on the whole real line.
    pub(crate) fn is_total(self) -> bool {
        use Unary::*;
        let has_edge = matches!(self, Sqrt | Ln | Log2 | Log10 | Asin | Acos | Acosh | Atanh | BesselY(_));
        let has_pole = matches!(self, Powi(..0) | Tan) || self.has_gamma_poles();
        !has_edge && !has_pole
    }
}

impl Binary {
    /// The symbol, or the name in a call.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Pow => "pow",
            Self::Min => "min",
            Self::Max => "max",
            Self::Atan2 => "atan2",
            Self::Hypot => "hypot",
            Self::GeneralPow => "gpow",
        }
    }

    /// Whether it is defined on the whole plane.
    pub(crate) fn is_total(self) -> bool {
        !matches!(self, Self::Div | Self::Pow | Self::GeneralPow | Self::Atan2)
    }
}
