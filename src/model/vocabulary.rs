//! The words of the model languages, which the printer and the readers must agree on.

use super::ModelError;
use crate::domain::{Binary, Unary};

/// The words that give a Minibex file its structure. They are reserved in any letter case.
pub(crate) const MINIBEX_KEYWORDS: [&str; 8] =
    ["constants", "variables", "function", "return", "minimize", "constraints", "for", "end"];

/// The built-in names of Minibex, besides those of [`Unary::NAMED`].
pub(crate) const MINIBEX_BUILTINS: [&str; 19] = [
    "in", "pi", "oo", "pow", "min", "max", "atan2", "chi", "inf", "mid", "sup", "sinc", "cross", "trace",
    "sum", "integer", "diff", "atanhc", "atanhccc",
];

/// The words that a formula may start with, in both languages. A model may take any of them for a name.
pub(crate) const FORMULA_OPENERS: [&str; 3] = ["not", "if", "atleast"];

pub(crate) const REALPAVER_SECTIONS: [&str; 6] =
    ["Constants", "Variables", "Aliases", "Functions", "Constraints", "Objectives"];

/// The built-in names of RealPaver, besides those of [`REALPAVER_UNARY`].
pub(crate) const REALPAVER_BUILTINS: [&str; 16] = [
    "in",
    "real",
    "integer",
    "binary",
    "tol",
    "table",
    "piecewise",
    "inf",
    "pow",
    "min",
    "max",
    "MIN",
    "MAX",
    "pi",
    "Pi",
    "PI",
];

pub(crate) const REALPAVER_UNARY: [(&str, Unary); 12] = [
    ("sqr", Unary::Powi(2)),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Ln),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("abs", Unary::Abs),
    ("sgn", Unary::Sign),
];

/// The functions that take a constant integer order first, as in `besselj(1, x)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    BesselJ,
    BesselY,
    Polygamma,
}

impl Family {
    pub const NAMED: [(&str, Self); 3] =
        [("besselj", Self::BesselJ), ("bessely", Self::BesselY), ("polygamma", Self::Polygamma)];

    pub fn member(self, order: i64) -> Result<Unary, ModelError> {
        match self {
            _ if order.unsigned_abs() > u64::from(Unary::MAX_ORDER) => Err(ModelError::BadOrder),
            Self::BesselJ => Ok(Unary::BesselJ(order as i32)),
            Self::BesselY => Ok(Unary::BesselY(order as i32)),
            Self::Polygamma => order.try_into().map(Unary::Polygamma).map_err(|_| ModelError::BadOrder),
        }
    }
}

/// The functions of Minibex that take a complex value apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OfComplex {
    Re,
    Im,
    Conj,
    Arg,
}

impl OfComplex {
    pub const NAMED: [(&str, Self); 4] =
        [("re", Self::Re), ("im", Self::Im), ("conj", Self::Conj), ("arg", Self::Arg)];
}

/// Whether it is a function whose name a model may take for its own.
pub(crate) fn is_unreserved_function(name: &str) -> bool {
    name == "mod"
        || [Binary::Hypot, Binary::GeneralPow].iter().any(|op| op.name() == name)
        || Unary::UNRESERVED.iter().any(|(builtin, _)| *builtin == name)
        || OfComplex::NAMED.iter().any(|(builtin, _)| *builtin == name)
        || Family::NAMED.iter().any(|(builtin, _)| *builtin == name)
}

pub(crate) fn is_reserved_in_minibex(name: &str) -> bool {
    MINIBEX_KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
        || MINIBEX_BUILTINS.contains(&name)
        || Unary::NAMED.iter().any(|(builtin, _)| *builtin == name)
}

pub(crate) fn is_reserved_in_realpaver(name: &str) -> bool {
    REALPAVER_SECTIONS.contains(&name)
        || REALPAVER_BUILTINS.contains(&name)
        || REALPAVER_UNARY.iter().any(|(builtin, _)| *builtin == name)
}
