//! What a certificate proves, and its statement in words.

use std::fmt;

use crate::interval::{Interval, between, point};
use crate::problem::{Objective, Problem, Term};

/// What is proven of a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Claim {
    /// It holds exactly one solution.
    One,
    /// It holds a root of the equations, which a domain or another constraint may exclude, and no other solution.
    AtMostOne,
    /// It holds a solution.
    AtLeastOne,
    /// Nothing, for the reason that the certificate names.
    Open(String),
}

/// A box of the theorem.
#[derive(Clone, Debug)]
pub struct Listed {
    /// What is proven of it.
    pub claim: Claim,
    /// An interval for each variable.
    pub sides: Vec<Interval>,
    /// These hold the sides as they are printed.
    pub(crate) reach: Vec<Interval>,
}

impl Listed {
    pub(crate) fn new(claim: Claim, sides: &[Interval]) -> Self {
        let reach = sides.iter().map(|x| between(-decimal_above(-x.lo).1, decimal_above(x.hi).1)).collect();
        Self { claim, sides: sides.to_vec(), reach }
    }
}

/// A decimal at or above `x`, and a float at or above that. Rust prints a float as a decimal that lies nearer to it
/// than to any other.
fn decimal_above(x: f64) -> (String, f64) {
    let print =
        |x: f64| if x == 0.0 { "0".into() } else { format!("{x:?}").trim_end_matches(".0").to_owned() };
    let is_exact = x.is_infinite() || Interval::of_decimal(&print(x)) == Some(point(x));
    if is_exact { (print(x), x) } else { (print(x.next_up()), x.next_up().next_up()) }
}

fn decimal_below(x: f64) -> String {
    let (negated, _) = decimal_above(-x);
    match negated.strip_prefix('-') {
        Some(positive) => positive.into(),
        None if negated == "0" => negated,
        None => format!("-{negated}"),
    }
}

fn printed(x: Interval) -> String {
    format!("[{}, {}]", decimal_below(x.lo), decimal_above(x.hi).0)
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub boxes: Vec<Listed>,
    /// A box with a solution, and an enclosure of the objective there.
    pub witness: Option<(Listed, Interval)>,
}

/// A theorem that has been checked. Display it to read it.
#[derive(Debug)]
pub struct Theorem {
    pub(crate) problem: Problem,
    pub(crate) findings: Findings,
}

impl Theorem {
    /// Every solution lies in one of these; with an objective, every solution that reaches the bound.
    /// Those that are not open are disjoint.
    pub fn boxes(&self) -> &[Listed] {
        &self.findings.boxes
    }

    /// Whether it leaves no doubt: each box holds exactly one solution. An optimum has two finite bounds, or there
    /// is proven to be no solution.
    pub fn is_complete(&self) -> bool {
        let is_bounded = self.problem.objective.is_none_or(|objective| match &self.findings.witness {
            Some((_, value)) => objective.bound.is_finite() && value.is_bounded(),
            None => objective.excludes_all(),
        });
        is_bounded && self.boxes().iter().all(|listed| listed.claim == Claim::One)
    }

    /// The start of the theorem. Each claim is about one value of the parameters, and not about their ranges.
    fn write_quantifier(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.problem.terms.iter().enumerate();
        let parameters = terms.filter(|(_, term)| matches!(term, Term::Parameter(_)));
        let names = Vec::from_iter(parameters.map(|(id, _)| format!("#{id}")));
        write!(f, "Theorem. ")?;
        if !names.is_empty() {
            writeln!(f, "All that follows holds for each value of {}, taken as fixed.", names.join(", "))?;
        }
        Ok(())
    }

    fn write_optimum(&self, f: &mut fmt::Formatter<'_>, objective: Objective) -> fmt::Result {
        let exception = if self.boxes().is_empty() { "" } else { " outside the open boxes below" };
        let [side, bound] = if objective.is_maximum {
            ["below".into(), decimal_above(objective.bound).0]
        } else {
            ["above".into(), decimal_below(objective.bound)]
        };
        if objective.excludes_all() {
            writeln!(f, "There is no solution{exception}.")?;
        } else if objective.bound.is_infinite() {
            writeln!(f, "Not settled: the objective is only {side} {bound}, which is no bound.")?;
        } else {
            writeln!(f, "The objective is {side} {bound} at every solution{exception}.")?;
        }
        match &self.findings.witness {
            Some((witness, value)) => {
                writeln!(f, "At some solution it is in {}.", printed(*value))?;
                self.write_box(f, witness)
            }
            None if self.is_complete() => Ok(()),
            None => writeln!(f, "Not settled: no solution was shown, and there may be none."),
        }
    }

    fn write_box(&self, f: &mut fmt::Formatter<'_>, listed: &Listed) -> fmt::Result {
        match &listed.claim {
            Claim::One => writeln!(f, "\nExactly one solution:"),
            Claim::AtMostOne => writeln!(f, "\nAt most one solution:"),
            Claim::AtLeastOne => writeln!(f, "\nA solution with such an objective:"),
            Claim::Open(reason) => writeln!(f, "\nOpen ({reason}), with any number of solutions:"),
        }?;
        for (term, side) in self.problem.terms.iter().zip(&listed.sides) {
            if let Term::Variable(name) = term {
                writeln!(f, "    {name} in {}", printed(*side))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.problem)?;
        self.write_quantifier(f)?;
        let boxes = self.boxes().len();
        let proven = self.boxes().iter().filter(|listed| listed.claim == Claim::One).count();
        match self.problem.objective {
            Some(objective) => self.write_optimum(f, objective),
            None if boxes == 0 => writeln!(f, "There is no solution."),
            None if proven == boxes => {
                writeln!(f, "The number of solutions is exactly {boxes}. Each box below holds one.")
            }
            None => {
                writeln!(f, "The number of solutions is at least {proven}. Each lies in a box below.")?;
                let doubt = if proven == 0 { " No solution was shown, and there may be none." } else { "" };
                writeln!(f, "Not settled: {} of the {boxes} boxes.{doubt}", boxes - proven)
            }
        }?;
        self.boxes().iter().try_for_each(|listed| self.write_box(f, listed))
    }
}
