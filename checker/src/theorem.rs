//! What a certificate proves, and its statement in words.

use std::fmt;

use crate::decimal::Decimal;
use crate::interval::{Interval as Range, between};
use crate::problem::{Objective, Problem, Term};
use crate::real::Real;

/// The reals from `lo` to `hi`. An end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub lo: f64,
    /// The upper end.
    pub hi: f64,
}

impl Interval {
    /// Whether it holds this number.
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }
}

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
    /// An interval for each variable. A box of a higher precision is rounded outward here, and may then meet
    /// another: its claim is about [`Self::decimals`].
    pub sides: Vec<Interval>,
    exact: Vec<Range>,
}

impl Listed {
    pub(crate) fn new(claim: Claim, exact: &[Range]) -> Self {
        let above = |x: &Real| if *x <= x.near() { x.near() } else { x.near().next_up() };
        let sides = exact.iter().map(|x| Interval { lo: -above(&-&x.lo), hi: above(&x.hi) }).collect();
        Self { claim, sides, exact: exact.to_vec() }
    }

    /// The two ends for each variable, as the theorem prints them: exact decimals, `-inf` or `inf`.
    pub fn decimals(&self) -> impl Iterator<Item = [String; 2]> {
        self.exact.iter().map(|x| [decimal_below(&x.lo), decimal_above(&x.hi).0])
    }

    /// Holds the box as it is printed.
    pub(crate) fn reach(&self) -> Vec<Range> {
        self.exact.iter().map(|x| between(-&decimal_above(&-&x.lo).1, decimal_above(&x.hi).1)).collect()
    }
}

/// A decimal at or above `x`, and a number at or above that. Rust prints a float as a decimal that lies nearer to it
/// than to any other.
fn decimal_above(x: &Real) -> (String, Real) {
    let x = match x {
        Real::Short(float) => *float,
        Real::Long(decimal) => return (decimal.to_string(), x.clone()),
    };
    let print =
        |x: f64| if x == 0.0 { "0".into() } else { format!("{x:?}").trim_end_matches(".0").to_owned() };
    let is_exact = x.is_infinite()
        || Decimal::parse(&print(x)).is_some_and(|printed| printed.compare(&Decimal::of_float(x)).is_eq());
    if is_exact { (print(x), x.into()) } else { (print(x.next_up()), x.next_up().next_up().into()) }
}

fn decimal_below(x: &Real) -> String {
    let (negated, _) = decimal_above(&-x);
    match negated.strip_prefix('-') {
        Some(positive) => positive.into(),
        None if negated == "0" => negated,
        None => format!("-{negated}"),
    }
}

fn printed(x: &Range) -> String {
    format!("[{}, {}]", decimal_below(&x.lo), decimal_above(&x.hi).0)
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub boxes: Vec<Listed>,
    /// A box with a solution, and an enclosure of the objective there.
    pub witness: Option<(Listed, Range)>,
    /// A box with a solution at which the claim is false.
    pub counterexample: Option<Listed>,
}

/// A theorem that has been checked. Display it to read it.
#[derive(Debug)]
pub struct Theorem {
    pub(crate) problem: Problem,
    pub(crate) findings: Findings,
}

impl Theorem {
    /// Every solution lies in one of these; with an objective, every solution that reaches the bound; with a
    /// claim, every solution at which it fails. Those that are not open are disjoint.
    pub fn boxes(&self) -> &[Listed] {
        &self.findings.boxes
    }

    /// Whether it leaves no doubt: each box holds exactly one solution. An optimum has two finite bounds, or there
    /// is proven to be no solution. A claim holds at every solution.
    pub fn is_complete(&self) -> bool {
        let is_bounded =
            self.problem.objective.as_ref().is_none_or(|objective| match &self.findings.witness {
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

    fn write_optimum(&self, f: &mut fmt::Formatter<'_>, objective: &Objective) -> fmt::Result {
        let exception = if self.boxes().is_empty() { "" } else { " outside the open boxes below" };
        let [side, bound] = if objective.is_maximum {
            ["below".into(), decimal_above(&objective.bound).0]
        } else {
            ["above".into(), decimal_below(&objective.bound)]
        };
        if objective.excludes_all() {
            writeln!(f, "There is no solution{exception}.")?;
        } else if !objective.bound.is_finite() {
            writeln!(f, "Not settled: the objective is only {side} {bound}, which is no bound.")?;
        } else {
            writeln!(f, "The objective is {side} {bound} at every solution{exception}.")?;
        }
        match &self.findings.witness {
            Some((witness, value)) => {
                writeln!(f, "At some solution it is in {}.", printed(value))?;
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
            Claim::AtLeastOne if self.problem.claim.is_some() => writeln!(f, "\nA counterexample:"),
            Claim::AtLeastOne => writeln!(f, "\nA solution with such an objective:"),
            Claim::Open(reason) => writeln!(f, "\nOpen ({reason}), with any number of solutions:"),
        }?;
        for (term, side) in self.problem.terms.iter().zip(&listed.exact) {
            if let Term::Variable(name) = term {
                writeln!(f, "    {name} in {}", printed(side))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.problem)?;
        self.write_quantifier(f)?;
        if let Some(counterexample) = &self.findings.counterexample {
            writeln!(f, "The claim is false at some solution.")?;
            return self.write_box(f, counterexample);
        }
        let boxes = self.boxes().len();
        let proven = self.boxes().iter().filter(|listed| listed.claim == Claim::One).count();
        let has_claim = self.problem.claim.is_some();
        match &self.problem.objective {
            Some(objective) => self.write_optimum(f, objective),
            None if has_claim && boxes == 0 => writeln!(f, "The claim holds at every solution."),
            None if has_claim => {
                writeln!(f, "Not settled: the claim may fail, but only in the open boxes below.")
            }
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
