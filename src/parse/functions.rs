//! The built-in functions by name, and what to say of a name that is none.

use super::Format;
use super::error::{ErrorKind, ParseError, quote};
use super::parser::{Name, Parser};
use super::scope::{LONGEST_NAME, Meaning, nearest, within_slips};
use super::syntax::Builtin;
use crate::domain::{Binary, Unary};
use crate::model::vocabulary::{Family, OfComplex, REALPAVER_UNARY};

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub name: &'static str,
    pub builtin: Builtin,
    /// Its least number of arguments.
    pub arguments: usize,
}

const fn signature(name: &'static str, builtin: Builtin, arguments: usize) -> Signature {
    Signature { name, builtin, arguments }
}

const IN_BOTH: [Signature; 6] = [
    signature("mod", Builtin::Mod, 2),
    signature("pow", Builtin::Binary(Binary::Pow), 2),
    signature("min", Builtin::Binary(Binary::Min), 2),
    signature("max", Builtin::Binary(Binary::Max), 2),
    signature("gpow", Builtin::Binary(Binary::GeneralPow), 2),
    signature("hypot", Builtin::Binary(Binary::Hypot), 2),
];

const IN_MINIBEX: [Signature; 9] = [
    signature("atan2", Builtin::Binary(Binary::Atan2), 2),
    signature("sinc", Builtin::Sinc, 1),
    signature("chi", Builtin::Chi, 3),
    signature("inf", Builtin::Inf, 1),
    signature("mid", Builtin::Mid, 1),
    signature("sup", Builtin::Sup, 1),
    signature("cross", Builtin::Cross, 2),
    signature("trace", Builtin::Trace, 1),
    signature("diff", Builtin::Diff, 2),
];

/// What other languages call a function, and how it is written here.
const SYNONYMS: [(&str, &str); 22] = [
    ("log", "ln"),
    ("ln", "log"),
    ("sgn", "sign"),
    ("sign", "sgn"),
    ("lg", "log10"),
    ("fabs", "abs"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arctan2", "atan2"),
    ("tgamma", "gamma"),
    ("gammaln", "lgamma"),
    ("loggamma", "lgamma"),
    ("digamma", "polygamma(0, x)"),
    ("j0", "besselj(0, x)"),
    ("j1", "besselj(1, x)"),
    ("y0", "bessely(0, x)"),
    ("jv", "besselj"),
    ("yv", "bessely"),
    ("real", "re"),
    ("imag", "im"),
    ("conjugate", "conj"),
];

fn signatures(format: Format) -> impl Iterator<Item = Signature> {
    let (unary, own): (&[_], &[_]) = match format {
        Format::Minibex => (&Unary::NAMED, &IN_MINIBEX),
        _ => (&REALPAVER_UNARY, &[]),
    };
    let unary =
        unary.iter().chain(&Unary::UNRESERVED).map(|&(name, op)| signature(name, Builtin::Unary(op), 1));
    let families =
        Family::NAMED.into_iter().map(|(name, family)| signature(name, Builtin::Family(family), 2));
    let of_complex = OfComplex::NAMED.into_iter().filter(move |_| format == Format::Minibex);
    let of_complex = of_complex.map(|(name, function)| signature(name, Builtin::OfComplex(function), 1));
    unary.chain(IN_BOTH).chain(own.iter().copied()).chain(families).chain(of_complex)
}

/// The built-in function of this name, in any letter case.
pub(super) fn function_named(word: &str, format: Format) -> Option<Signature> {
    signatures(format).find(|signature| signature.name.eq_ignore_ascii_case(word))
}

impl<'t> Parser<'t> {
    /// Whether a bracket after this name is a call or an index.
    pub fn takes_brackets(&self, name: &str) -> bool {
        match self.scope.get(name) {
            Some(Meaning::Function(_)) => true,
            Some(&Meaning::Constant(slot) | &Meaning::Variable(slot)) => {
                self.emitter.value(slot).is_some_and(|value| value.entries().len() > 1)
            }
            _ => false,
        }
    }

    /// The error for a name before `(` that means nothing.
    #[cold]
    pub fn unknown_function(&self, name: Name<'t>) -> ParseError {
        let is_known =
            |call: &str| function_named(call.split('(').next().unwrap_or(call), self.format).is_some();
        let synonym =
            SYNONYMS.iter().find(|(other, own)| other.eq_ignore_ascii_case(name.text) && is_known(own));
        let functions = || {
            let declared = self.scope.names().filter(|name| self.takes_brackets(name));
            declared.chain(signatures(self.format).map(|signature| signature.name))
        };
        let meant = |meant: &str| format!("did you mean `{meant}`?");
        let advice = if let Some((_, own)) = synonym {
            meant(own)
        } else if function_named(name.text, Format::Minibex).is_some() {
            "RealPaver does not have this function; Minibex does".into()
        } else if let Some(near) = nearest(name.text, functions().chain(self.scope.names())) {
            meant(near)
        } else {
            let far = within_slips(name.text, name.text.len().min(LONGEST_NAME), functions());
            let nearest = far.map(|far| format!("the nearest is `{far}`; ")).unwrap_or_default();
            format!("{nearest}declare a function or an array of your own before this line")
        };
        let message = format!("unknown function {}", quote(name.text));
        ParseError::new(ErrorKind::UnknownName, message).advise(advice).at(name.span)
    }
}
