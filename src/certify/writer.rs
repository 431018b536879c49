//! The lines of a certificate, as `docs/certificates.md` specifies them.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use super::side::Side;
use super::statement::Statement;
use super::term::{Id, Term};
use crate::domain::{F64, IntervalDomain};
use crate::lp::End;

/// Why a box holds no solution.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason<'w> {
    /// Evaluation leaves this term no value.
    By(Id),
    /// The relaxation leaves this weighted sum of terms no value.
    Sum(&'w [(f64, Id)]),
    /// The weighted term is too large, even on the face that these rounds of variables lead to.
    Monotone { weight: f64, term: Id, tight: &'w [Id], faces: &'w [Vec<Id>] },
    /// The mean-value form of this sum, with decimal weights, is too large.
    MeanValue(&'w [(String, Id)]),
    /// The term has no value where the variable is large.
    Far(Id, Id),
    /// These terms are equal, and evaluation shows them to differ.
    Identity([Id; 2]),
}

/// A term's slopes in a relaxation, one for each argument. With none it is flat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub term: Id,
    pub slopes: [Option<f64>; 2],
}

/// What Krawczyk's test needs.
#[derive(Clone, Debug)]
pub(super) struct Root {
    pub equations: Vec<Id>,
    pub enclosure: Vec<F64>,
    pub region: Vec<F64>,
    pub inverse: Vec<f64>,
    pub ties: Vec<Tie>,
}

/// An identity that refutes a formula's being false.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tie {
    pub formula: Id,
    pub terms: [Id; 2],
}

/// The same as a [`Root`], in decimals. A box has the two ends of each side in turn.
#[derive(Debug)]
pub(super) struct DecimalRoot {
    pub equations: Vec<Id>,
    pub enclosure: Vec<String>,
    pub region: Vec<String>,
    pub inverse: Vec<String>,
}

/// Writes lines. The first error is kept, and ends all writing.
pub(super) struct ProofWriter<'w> {
    out: BufWriter<&'w mut dyn Write>,
    error: Option<io::Error>,
    pub steps: u64,
    /// The number of terms so far.
    terms: usize,
    /// For a term of a side, of `by` or of `far`: its number in the certificate, if that is another.
    names: Vec<Id>,
    /// The checker is still at a higher precision. It is set back only if a step follows.
    is_precise: bool,
}

impl<'w> ProofWriter<'w> {
    /// Writes all that comes before the steps.
    pub fn begin(out: &'w mut dyn Write, statement: &Statement) -> Self {
        let mut writer = Self::draft(out);
        writer.terms = statement.terms.len();
        writer.line("boxset-certificate 2");
        statement.terms.iter().enumerate().for_each(|(id, term)| writer.line(format_args!("{id} {term}")));
        let hypotheses = statement.required.len() - usize::from(statement.claim.is_some());
        statement.required[..hypotheses]
            .iter()
            .for_each(|formula| writer.line(format_args!("require {formula}")));
        if let Some(claim) = statement.claim {
            writer.line(format_args!("claim {claim}"));
            // Where evaluation would refute the negation, it leaves the claim no value.
            writer.names = (0..writer.terms - 1).chain([claim]).collect();
        }
        match statement.objective {
            Some(Side { term, end: End::Upper, value }) => {
                writer.line(format_args!("minimize {term} above {}", Hint(value)))
            }
            Some(Side { term, end: End::Lower, value }) => {
                writer.line(format_args!("maximize {term} below {}", Hint(value)))
            }
            None => {}
        }
        writer.line("proof");
        Self { steps: 0, ..writer }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn end(mut self) -> io::Result<()> {
        self.is_precise = false;
        self.line("end");
        self.error.map_or_else(|| self.out.flush(), Err)
    }

    /// For steps that may come to nothing.
    pub fn draft(out: &'w mut dyn Write) -> Self {
        Self {
            out: BufWriter::with_capacity(1 << 16, out),
            error: None,
            steps: 0,
            terms: 0,
            names: vec![],
            is_precise: false,
        }
    }

    /// Writes the lines of a draft.
    pub fn append(&mut self, lines: &[u8]) {
        String::from_utf8_lossy(lines).lines().for_each(|line| self.line(line));
    }

    /// Writes the steps of another statement, whose terms have these numbers in the certificate.
    pub fn renamed<T>(&mut self, names: Vec<Id>, write: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.names, names);
        let outcome = write(self);
        self.names = own;
        outcome
    }

    pub fn at_precision(&mut self, digits: u64, write: impl FnOnce(&mut Self)) {
        self.is_precise = false;
        self.line(format_args!("precision {digits}"));
        write(self);
        self.is_precise = true;
    }

    /// Returns the number of the new term.
    pub fn define(&mut self, term: &Term) -> Id {
        let number = self.terms;
        self.line(format_args!("let {number} {term}"));
        self.terms += 1;
        number
    }

    pub fn split(&mut self, first: Side) {
        self.line(format_args!("split {}", self.named_side(first)));
    }

    pub fn split_below(&mut self, term: Id, decimal: &str) {
        self.line(format_args!("split {term} < {decimal}"));
    }

    pub fn narrow(&mut self, kept: Side, reason: Reason<'_>) {
        self.line(format_args!("{} {}", self.named_side(kept), self.named_reason(reason)));
    }

    pub fn empty(&mut self, reason: Reason<'_>) {
        self.line(format_args!("empty {}", self.named_reason(reason)));
    }

    fn named_side(&self, side: Side) -> Side {
        Side { term: self.name(side.term), ..side }
    }

    fn named_reason<'r>(&self, reason: Reason<'r>) -> Reason<'r> {
        match reason {
            Reason::By(term) => Reason::By(self.name(term)),
            Reason::Far(variable, term) => Reason::Far(variable, self.name(term)),
            _ => reason,
        }
    }

    fn name(&self, term: Id) -> Id {
        self.names.get(term).copied().unwrap_or(term)
    }

    pub fn inside(&mut self, region: usize) {
        self.line(format_args!("inside {region}"));
    }

    pub fn relax(&mut self, choices: &[Choice]) {
        self.line(format_args!("relax{}", Each(choices.iter())));
    }

    pub fn root(&mut self, root: &Root) {
        self.line(format_args!("root{root}"));
    }

    pub fn precise_root(&mut self, DecimalRoot { equations, enclosure, region, inverse }: &DecimalRoot) {
        let [enclosure, region, inverse] = [enclosure, region, inverse].map(|numbers| Each(numbers.iter()));
        self.line(format_args!(
            "root{} box{enclosure} region{region} inverse{inverse}",
            Each(equations.iter())
        ));
    }

    pub fn feasible(&mut self, root: &Root) {
        self.line(format_args!("feasible{root}"));
    }

    pub fn open(&mut self, reason: &str, region: &[F64]) {
        self.line(format_args!("open {reason} region{}", ends(region)));
    }

    fn line(&mut self, text: impl Display) {
        if std::mem::take(&mut self.is_precise) {
            self.line("precision binary64");
        }
        self.steps += 1;
        if self.error.is_none() {
            self.error = writeln!(self.out, "{text}").err();
        }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.term, if self.end == End::Lower { '>' } else { '<' }, Hint(self.value))
    }
}

impl Display for Reason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::By(term) => write!(f, "by {term}"),
            Self::Sum(weights) => {
                f.write_str("sum")?;
                weights.iter().try_for_each(|&(weight, term)| write!(f, " {} {term}", Hint(weight)))
            }
            Self::Monotone { weight, term, tight, faces } => {
                write!(f, "monotone {} {term}", Hint(*weight))?;
                write!(f, "{}{}", if tight.is_empty() { "" } else { " tight" }, Each(tight.iter()))?;
                faces.iter().try_for_each(|variables| write!(f, " fix{}", Each(variables.iter())))
            }
            Self::MeanValue(weights) => {
                f.write_str("monotone")?;
                weights.iter().try_for_each(|(weight, term)| write!(f, " {weight} {term}"))
            }
            Self::Far(variable, term) => write!(f, "far {variable} {term}"),
            Self::Identity([a, b]) => write!(f, "identity {a} {b}"),
        }
    }
}

impl Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.term)?;
        self.slopes.iter().flatten().try_for_each(|&slope| write!(f, ":{}", Hint(slope)))
    }
}

impl Display for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} box{} region{}",
            Each(self.equations.iter()),
            ends(&self.enclosure),
            ends(&self.region)
        )?;
        write!(f, " inverse{}", Each(self.inverse.iter().map(|&entry| Hint(entry))))?;
        self.ties.iter().try_for_each(|Tie { formula, terms: [a, b] }| write!(f, " since {formula} {a} {b}"))
    }
}

fn ends(sides: &[F64]) -> impl Display {
    Each(sides.iter().flat_map(|side| side.to_f64().map(Hint)))
}

/// Each item, after a space.
struct Each<Items>(Items);

impl<Items: Iterator<Item: Display> + Clone> Display for Each<Items> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.clone().try_for_each(|item| write!(f, " {item}"))
    }
}

/// A float, in the fewest digits that tell it from all others.
#[derive(Clone, Copy)]
struct Hint(f64);

impl Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-3..1e5 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}
