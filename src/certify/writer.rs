//! The lines of a certificate, as `docs/certificates.md` specifies them.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use super::side::Side;
use super::statement::Statement;
use super::term::Id;
use crate::domain::{F64, IntervalDomain};
use crate::lp::End;

/// Why a box holds no solution.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason<'w> {
    /// Evaluation leaves this term no value.
    By(Id),
    /// The relaxation leaves this weighted sum of terms no value.
    Sum(&'w [(f64, Id)]),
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
}

/// Writes lines. The first error is kept, and ends all writing.
pub(super) struct ProofWriter<'w> {
    out: BufWriter<&'w mut dyn Write>,
    error: Option<io::Error>,
    pub steps: u64,
}

impl<'w> ProofWriter<'w> {
    /// Writes all that comes before the steps.
    pub fn begin(out: &'w mut dyn Write, statement: &Statement) -> Self {
        let mut writer = Self { out: BufWriter::with_capacity(1 << 16, out), error: None, steps: 0 };
        writer.line("boxset-certificate 1");
        statement.terms.iter().enumerate().for_each(|(id, term)| writer.line(format_args!("{id} {term}")));
        statement.required.iter().for_each(|formula| writer.line(format_args!("require {formula}")));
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
        self.line("end");
        self.error.map_or_else(|| self.out.flush(), Err)
    }

    pub fn split(&mut self, first: Side) {
        self.line(format_args!("split {first}"));
    }

    pub fn narrow(&mut self, kept: Side, reason: Reason<'_>) {
        self.line(format_args!("{kept} {reason}"));
    }

    pub fn empty(&mut self, reason: Reason<'_>) {
        self.line(format_args!("empty {reason}"));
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

    pub fn feasible(&mut self, root: &Root) {
        self.line(format_args!("feasible{root}"));
    }

    pub fn open(&mut self, reason: &str, region: &[F64]) {
        self.line(format_args!("open {reason} region{}", ends(region)));
    }

    fn line(&mut self, text: impl Display) {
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
        write!(f, " inverse{}", Each(self.inverse.iter().map(|&entry| Hint(entry))))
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
