//! What a command answers, in the words of the standard.

use std::fmt;

use num_bigint::BigInt;

use super::valuation::Value;
use crate::domain::{IntervalDomain, Rational, Round};
use crate::parse::ParseError;
use crate::parse::smt::string;
use crate::parse::smt::terms::Sort;

/// The significant digits of the ends of an enclosure: those of an `f64`.
const DIGITS: usize = 17;

/// The response to a command. It displays as SMT-LIB has it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reply {
    /// The command is done, and `:print-success` is on.
    Success,
    /// The assertions are proven to have a solution.
    Sat,
    /// They are proven to have none.
    Unsat,
    /// Neither is proven.
    Unknown(Reason),
    /// A model, values, an option, or the like.
    Text(String),
    /// The command, the logic or the option is not supported.
    Unsupported(ParseError),
    /// The command is wrong, and has had no effect.
    Error(ParseError),
    /// The command asks for what the last check does not give, such as a model after `unsat`. This says why.
    Unavailable(String),
}

/// Why a check has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time was up.
    Timeout,
    /// It was cancelled.
    Interrupted,
    /// The formula grew past a limit.
    TooLarge,
    /// The search ended with a part that it could not decide.
    Incomplete,
    /// The answer may depend on the value of a function such as `sqrt` outside its domain.
    OutsideDomain,
    /// The assertions that were read have a solution, but one was not supported.
    UnreadAssertion,
}

impl Reason {
    /// The value of `:reason-unknown`.
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Interrupted => "interrupted",
            Self::TooLarge => "memout",
            Self::Incomplete | Self::OutsideDomain | Self::UnreadAssertion => "incomplete",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time was up",
            Self::Interrupted => "the search was interrupted",
            Self::TooLarge => "the formula grew too large",
            Self::Incomplete => "the search ended with a part that it could not decide",
            Self::OutsideDomain => {
                "the answer may depend on a function outside its domain, as in (sqrt (- 1))"
            }
            Self::UnreadAssertion => "an assertion was not read, and the others have a solution",
        })
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A client reads an error as one line.
        let error = |message: String| format!("(error {})", string(&message.replace(char::is_control, " ")));
        f.write_str(&match self {
            Self::Success => "success".into(),
            Self::Sat => "sat".into(),
            Self::Unsat => "unsat".into(),
            Self::Unknown(_) => "unknown".into(),
            Self::Text(text) => text.clone(),
            Self::Unsupported(_) => "unsupported".into(),
            Self::Error(fault) => {
                error(fault.help().map_or(fault.to_string(), |help| format!("{fault}; {help}")))
            }
            Self::Unavailable(why) => error(why.clone()),
        })
    }
}

/// A value as a term. One that is not known exactly is `(enclosure LO HI)`, which no program can take for a number.
pub(super) fn written(value: &Value, sort: Sort) -> String {
    match value {
        Value::Truth(truth) => truth.to_string(),
        Value::Exact(value) => signed(value, &|size| match size.parts() {
            (numerator, _) if sort == Sort::Int => numerator.to_string(),
            (numerator, _) if size.is_integer() => format!("{numerator}.0"),
            (numerator, denominator) => format!("(/ {numerator}.0 {denominator}.0)"),
        }),
        Value::Enclosed(enclosure) => {
            let end = |bound: f64, round, infinite: &str| {
                let rounded =
                    Rational::try_from(bound).and_then(|exact| exact.to_decimal(DIGITS, round).parse());
                rounded.map_or(infinite.into(), |rounded| signed(&rounded, &decimal))
            };
            format!(
                "(enclosure {} {})",
                end(enclosure.lo(), Round::Down, "(- oo)"),
                end(enclosure.hi(), Round::Up, "oo")
            )
        }
    }
}

fn signed(value: &Rational, unsigned: &dyn Fn(&Rational) -> String) -> String {
    if value.is_negative() { format!("(- {})", unsigned(&value.abs())) } else { unsigned(value) }
}

/// A finite decimal, without an exponent. A denominator of `n` bits divides `10^n`.
fn decimal(value: &Rational) -> String {
    let (numerator, denominator) = value.parts();
    let places = denominator.bits() as usize;
    let scaled = numerator * BigInt::from(10).pow(places as u32) / denominator;
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{:0<1}", fraction.trim_end_matches('0'))
}
