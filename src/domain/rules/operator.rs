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
}

impl Unary {
    /// The operators that are written as a call, with their names.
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

    /// The name in a call. Powers other than the square have none.
    pub(crate) fn name(self) -> Option<&'static str> {
        Self::NAMED.iter().find(|(_, op)| *op == self).map(|(name, _)| *name)
    }

    /// Whether it is defined on the whole real line.
    pub(crate) fn is_total(self) -> bool {
        use Unary::*;
        !matches!(self, Powi(..0) | Sqrt | Ln | Tan | Asin | Acos | Acosh | Atanh)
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
        }
    }

    /// Whether it is defined on the whole plane.
    pub(crate) fn is_total(self) -> bool {
        !matches!(self, Self::Div | Self::Pow | Self::Atan2)
    }
}
