//! The problem that a certificate is about: numbered terms, each built from earlier ones.

use std::collections::HashSet;
use std::io::BufRead;

use crate::decimal;
use crate::operator::{Binary, Unary};
use crate::reader::{Reader, Words};
use crate::real::Real;
use crate::taylor::Remainder;
use crate::{Verdict, ensure, limits};

/// The number of a term.
pub type Id = usize;

/// A term stands for a real number, which may be undefined. The last four are formulas, and are true or false.
#[derive(Debug)]
pub enum Term {
    /// Its name, as it is printed.
    Variable(String),
    /// A decimal, as it is written.
    Number(String),
    Pi,
    /// Any one value between two constants. `None` is an infinite end.
    Parameter([Option<Id>; 2]),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// A function of which nothing is known.
    Opaque(String, Vec<Id>),
    /// The derivative in the remainder of a Taylor expansion.
    Remainder(Remainder),
    /// The term is defined, and is so.
    Is(Property, Id),
    /// The term is defined, and lies between two constants.
    Within(Id, [Option<Id>; 2]),
    AtLeast(usize, Vec<Id>),
    Not(Id),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Property {
    Zero,
    NonPositive,
    Negative,
    Integer,
}

impl Property {
    const NAMES: [(&str, Self); 4] = [
        ("zero", Self::Zero),
        ("nonpositive", Self::NonPositive),
        ("negative", Self::Negative),
        ("integer", Self::Integer),
    ];
}

impl Term {
    pub fn arguments(&self) -> Vec<Id> {
        match self {
            Self::Variable(_) | Self::Number(_) | Self::Pi => vec![],
            Self::Remainder(remainder) => vec![remainder.function],
            Self::Parameter(ends) => ends.iter().flatten().copied().collect(),
            Self::Unary(_, a) | Self::Is(_, a) | Self::Not(a) => vec![*a],
            Self::Binary(_, a, b) => vec![*a, *b],
            Self::Within(a, ends) => ends.iter().flatten().chain([a]).copied().collect(),
            Self::Opaque(_, arguments) | Self::AtLeast(_, arguments) => arguments.clone(),
        }
    }

    pub fn is_formula(&self) -> bool {
        matches!(self, Self::Is(..) | Self::Within(..) | Self::AtLeast(..) | Self::Not(_))
    }
}

/// A solution is a value for each variable, with which the required formulas are true and the objective is defined.
#[derive(Debug, Default)]
pub struct Problem {
    /// That of the format.
    pub version: u8,
    pub terms: Vec<Term>,
    /// The number of terms that state the problem. Those after them are defined by the proof.
    pub stated: usize,
    /// The length of the lines that state the problem or define a term.
    bytes: usize,
    /// For each term: it depends on no variable.
    pub is_constant: Vec<bool>,
    /// For each term: about how many operations it has when it is written out, if longer terms have names.
    pub sizes: Vec<usize>,
    /// The variables are the first terms.
    pub variables: usize,
    pub required: Vec<Id>,
    pub objective: Option<Objective>,
    /// A formula that is said to be true in every solution.
    pub claim: Option<Id>,
}

/// The claim that a term is above `bound` in every solution, or for a maximum below it.
#[derive(Debug)]
pub struct Objective {
    pub term: Id,
    pub is_maximum: bool,
    pub bound: Real,
}

impl Objective {
    /// No number is above `inf`, or below `-inf`, so the claim is that there is no solution.
    pub fn excludes_all(&self) -> bool {
        self.bound == if self.is_maximum { f64::NEG_INFINITY } else { f64::INFINITY }
    }
}

impl Problem {
    /// Reads up to the line `proof`.
    pub fn read(reader: &mut Reader<impl BufRead>, version: u8) -> Verdict<Self> {
        let mut problem = Self { version, ..Self::default() };
        let mut names = HashSet::new();
        loop {
            let mut words = reader.next_line()?;
            if words.accept("proof") {
                return words.finish().map(|()| Self { stated: problem.terms.len(), ..problem });
            } else if words.accept("require") {
                problem.required.push(problem.formula(&mut words)?);
            } else if words.peek("minimize") || words.peek("maximize") {
                ensure(!problem.has_goal(), "there is an objective or a claim already")?;
                let is_maximum = words.word()? == "maximize";
                let term = problem.number(&mut words)?;
                words.expect(if is_maximum { "below" } else { "above" })?;
                problem.objective = Some(Objective { term, is_maximum, bound: words.end()? });
            } else if version > 1 && words.accept("claim") {
                ensure(!problem.has_goal(), "there is an objective or a claim already")?;
                problem.claim = Some(problem.formula(&mut words)?);
            } else {
                let mut term = problem.read_term(&mut words)?;
                ensure(!matches!(term, Term::Remainder(_)), "only a proof may define this kind of term")?;
                if let Term::Variable(name) = &mut term {
                    ensure(problem.variables == problem.terms.len(), "the variables must come first")?;
                    let is_free = !reads_as_term(name) && names.insert(name.clone());
                    ensure(is_free, "this name is taken, or reads as something else")?;
                    if is_known_elsewhere(name) {
                        *name = format!("\"{name}\"");
                    }
                    problem.variables += 1;
                }
                problem.push(term)?;
            }
            words.finish()?;
            problem.count_bytes(reader.line_length())?;
        }
    }

    /// Reads a term that the proof defines. It only names a function of the terms before it.
    pub fn define(&mut self, words: &mut Words) -> Verdict {
        let term = self.read_term(words)?;
        let is_stated =
            matches!(term, Term::Variable(_) | Term::Parameter(_) | Term::Opaque(..) | Term::Within(..));
        ensure(!is_stated, "only the problem may have this kind of term")?;
        self.push(term)
    }

    pub fn count_bytes(&mut self, bytes: usize) -> Verdict {
        self.bytes += bytes;
        ensure(self.bytes <= limits::PROBLEM_BYTES, "the problem is too large")
    }

    /// Whether it asks for a bound or a claim, and not for a list of solutions.
    pub fn has_goal(&self) -> bool {
        self.objective.is_some() || self.claim.is_some()
    }

    /// The formulas whose truth makes a solution, or one at which the claim fails.
    pub fn demands(&self) -> impl Iterator<Item = (Id, bool)> {
        self.required.iter().map(|&formula| (formula, true)).chain(self.claim.map(|claim| (claim, false)))
    }

    fn push(&mut self, term: Term) -> Verdict {
        let is_constant = term.arguments().iter().all(|&a| self.is_constant[a]);
        self.is_constant.push(is_constant && !matches!(term, Term::Variable(_)));
        let own = if let Term::Number(text) = &term { 1 + text.len() / 20 } else { 1 };
        let written = |&a: &Id| if self.is_named(a) { 1 } else { self.sizes[a] };
        let size = own + term.arguments().iter().map(written).sum::<usize>();
        self.sizes.push(size);
        self.terms.push(term);
        ensure(size <= limits::PRINTED_OPERATIONS, "the term is too long to print")
    }

    /// Whether a term is printed once, under a name. Written out, shared terms could take for ever.
    pub fn is_named(&self, id: Id) -> bool {
        self.sizes[id] > 300 || matches!(self.terms[id], Term::Parameter(_))
    }

    fn read_term(&self, words: &mut Words) -> Verdict<Term> {
        ensure(words.parse() == Ok(self.terms.len()), "expected the number of the next term")?;
        Ok(match words.word()? {
            "variable" => Term::Variable(words.name()?),
            "number" => {
                let text = words.word()?;
                ensure(decimal::split(text).is_some(), "expected a decimal")?;
                Term::Number(text.into())
            }
            "pi" => Term::Pi,
            "remainder" => Term::Remainder(Remainder::read(self, words)?),
            "parameter" => Term::Parameter(self.ends(words)?),
            "power" => {
                let base = self.number(words)?;
                let n = words.parse()?;
                ensure(n >= 2, "an exponent must be at least 2")?;
                Term::Unary(Unary::Power(n), base)
            }
            "opaque" => Term::Opaque(words.name()?, self.list(words, Self::number)?),
            "within" => Term::Within(self.number(words)?, self.ends(words)?),
            "not" => Term::Not(self.formula(words)?),
            "atleast" => Term::AtLeast(words.parse()?, self.list(words, Self::formula)?),
            name => {
                match (find(&Unary::NAMES, name), find(&Binary::NAMES, name), find(&Property::NAMES, name)) {
                    (Some(op), _, _) => Term::Unary(op, self.number(words)?),
                    (_, Some(op), _) => Term::Binary(op, self.number(words)?, self.number(words)?),
                    (_, _, Some(property)) => Term::Is(property, self.number(words)?),
                    _ => return Err("no term is of this kind".into()),
                }
            }
        })
    }

    /// Reads the number of any term.
    pub fn term(&self, words: &mut Words) -> Verdict<Id> {
        let id = words.parse()?;
        ensure(id < self.terms.len(), "there is no such term").map(|()| id)
    }

    /// Reads the number of a term that is no formula.
    pub fn number(&self, words: &mut Words) -> Verdict<Id> {
        let id = self.term(words)?;
        ensure(!self.terms[id].is_formula(), "a formula is no number").map(|()| id)
    }

    pub fn variable(&self, words: &mut Words) -> Verdict<Id> {
        let id = self.term(words)?;
        ensure(id < self.variables, "expected a variable").map(|()| id)
    }

    pub fn formula(&self, words: &mut Words) -> Verdict<Id> {
        let id = self.term(words)?;
        ensure(self.terms[id].is_formula(), "expected a formula").map(|()| id)
    }

    /// Reads to the end of the line.
    fn list(&self, words: &mut Words, item: fn(&Self, &mut Words) -> Verdict<Id>) -> Verdict<Vec<Id>> {
        std::iter::from_fn(|| (!words.is_done()).then(|| item(self, words))).collect()
    }

    fn ends(&self, words: &mut Words) -> Verdict<[Option<Id>; 2]> {
        let mut end = |infinity| {
            let end = if words.accept(infinity) { None } else { Some(self.number(words)?) };
            ensure(end.is_none_or(|id| self.is_constant[id]), "an end must be a constant").map(|()| end)
        };
        Ok([end("-inf")?, end("inf")?])
    }

    /// These terms and all that they are built from, in rising order.
    pub fn below(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut seen = HashSet::new();
        let mut pending = Vec::from_iter(roots);
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.terms[id].arguments());
            }
        }
        let mut terms = Vec::from_iter(seen);
        terms.sort_unstable();
        terms
    }
}

fn reads_as_term(name: &str) -> bool {
    let is_function = |f| f == "not" || find(&Unary::NAMES, f).is_some() || find(&Binary::NAMES, f).is_some();
    let is_call = name.split_once('(').is_some_and(|(stem, _)| is_function(stem));
    is_call || name.contains('-') || name == "pi" || name == "inf"
}

/// Whether a reader could take it for a constant or a call, though the format does not: `PI`, or `acos(1)`.
/// Released certificates have such variables, so they are printed in quotes, and not refused.
fn is_known_elsewhere(name: &str) -> bool {
    const CONSTANTS: &str = "oo infinity nan";
    const FUNCTIONS: &str = "tan cot sec csc acos acot arcsin arccos arctan sinh cosh tanh coth asinh acosh atanh \
        log log2 log10 sqr cbrt hypot ceil round sgn mod erf erfc gamma lgamma polygamma besselj bessely";
    let name = name.to_ascii_lowercase().replace('[', "(");
    let (words, stem) = name.split_once('(').map_or((CONSTANTS, &*name), |(stem, _)| (FUNCTIONS, stem));
    reads_as_term(&name) || words.split(' ').any(|word| word == stem)
}

fn find<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
    names.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}
