//! A problem in ordinary notation.

use std::fmt;

use crate::operator::{Binary, Unary};
use crate::problem::{Id, Problem, Property, Term};

/// How tightly a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Connective,
    Relation,
    Sum,
    Product,
    Power,
    Atom,
}

struct Notation<'p>(&'p Problem);

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notation = Notation(self);
        writeln!(f, "A solution is a choice of the real numbers {}", notation.list(0..self.variables, ", "))?;
        writeln!(f, "at which each of these holds (a relation fails where one of its sides is undefined):")?;
        for &formula in &self.required {
            writeln!(f, "    {}", notation.text(formula, Level::Connective))?;
        }
        if let Some(objective) = &self.objective {
            writeln!(
                f,
                "and at which the objective is defined:\n    {}",
                notation.text(objective.term, Level::Sum)
            )?;
        }
        if let Some(claim) = self.claim {
            writeln!(f, "The claim is:\n    {}", notation.text(claim, Level::Connective))?;
        }
        for (id, term) in self.terms.iter().enumerate().filter(|(id, _)| self.is_named(*id)) {
            match *term {
                Term::Parameter(ends) => writeln!(f, "#{id} is any one number in {}.", notation.range(ends))?,
                _ => writeln!(f, "#{id} stands for {}", notation.spell(id).0)?,
            }
        }
        if self.terms.iter().any(|term| matches!(term, Term::Binary(Binary::Pow, ..))) {
            writeln!(f, "pow(a, b) is undefined for a < 0, and for a = 0 unless b > 0.")?;
        }
        if self.terms.iter().any(|term| matches!(term, Term::Opaque(..))) {
            writeln!(f, "A name that starts with ? is any function at all.")?;
        }
        if self.terms.iter().any(|term| matches!(term, Term::Variable(name) if name.starts_with('"'))) {
            writeln!(f, "A name in quotes is a variable, whatever it looks like.")?;
        }
        Ok(())
    }
}

impl Notation<'_> {
    /// In brackets, unless it binds at least as tightly as `least`.
    fn text(&self, id: Id, least: Level) -> String {
        let (text, level) =
            if self.0.is_named(id) { (format!("#{id}"), Level::Atom) } else { self.spell(id) };
        if level < least { format!("({text})") } else { text }
    }

    fn spell(&self, id: Id) -> (String, Level) {
        use Level::*;
        let infix = |a, left, sign: &str, b, right| [self.text(a, left), self.text(b, right)].join(sign);
        let call =
            |name: &str, ids: &[Id]| (format!("{name}({})", self.list(ids.iter().copied(), ", ")), Atom);
        match self.0.terms[id] {
            Term::Variable(ref name) => (name.clone(), Atom),
            Term::Number(ref text) => (text.clone(), if text.starts_with('-') { Sum } else { Atom }),
            Term::Pi => ("pi".into(), Atom),
            Term::Parameter(_) | Term::Remainder(_) => (format!("#{id}"), Atom),
            Term::Unary(Unary::Neg, a) => (format!("-{}", self.text(a, Product)), Sum),
            Term::Unary(Unary::Power(n), a) => (format!("{}^{n}", self.text(a, Atom)), Power),
            Term::Unary(op, a) => call(name_of(&Unary::NAMES, op), &[a]),
            Term::Binary(Binary::Add, a, b) => (infix(a, Sum, " + ", b, Product), Sum),
            Term::Binary(Binary::Sub, a, b) => (infix(a, Sum, " - ", b, Product), Sum),
            Term::Binary(Binary::Mul, a, b) => (infix(a, Product, "*", b, Product), Product),
            Term::Binary(Binary::Div, a, b) => (infix(a, Product, "/", b, Power), Product),
            Term::Binary(op, a, b) => call(name_of(&Binary::NAMES, op), &[a, b]),
            Term::Opaque(ref name, ref arguments) => call(&format!("?{name}"), arguments),
            Term::Is(property, e) => {
                let sign = match property {
                    Property::Zero => " = ",
                    Property::NonPositive => " <= ",
                    Property::Negative => " < ",
                    Property::Integer => return (format!("{} is an integer", self.text(e, Sum)), Relation),
                };
                match self.0.terms[e] {
                    Term::Binary(Binary::Sub, a, b) => (infix(a, Sum, sign, b, Sum), Relation),
                    _ => (format!("{}{sign}0", self.text(e, Sum)), Relation),
                }
            }
            Term::Within(e, ends) => (format!("{} in {}", self.text(e, Sum), self.range(ends)), Relation),
            Term::Not(part) => (format!("not {}", self.text(part, Atom)), Relation),
            Term::AtLeast(k, ref parts) => {
                let joined = |word| self.list(parts.iter().copied(), word);
                match k {
                    1 if parts.len() > 1 => (joined(" or "), Connective),
                    2.. if parts.len() == k => (joined(" and "), Connective),
                    _ => (format!("at least {k} of ({})", joined("; ")), Relation),
                }
            }
        }
    }

    fn list(&self, ids: impl Iterator<Item = Id>, separator: &str) -> String {
        Vec::from_iter(ids.map(|id| self.text(id, Level::Relation))).join(separator)
    }

    fn range(&self, [lo, hi]: [Option<Id>; 2]) -> String {
        let end =
            |end: Option<Id>, infinity: &str| end.map_or(infinity.into(), |id| self.text(id, Level::Sum));
        format!("[{}, {}]", end(lo, "-inf"), end(hi, "inf"))
    }
}

fn name_of<T: PartialEq>(names: &[(&'static str, T)], op: T) -> &'static str {
    names.iter().find(|entry| entry.1 == op).map_or("?", |entry| entry.0)
}
