//! Checks a certificate of the boxset solver, and gives the theorem that it proves.
//!
//! It shares no code with the solver, and searches for nothing. The solver's `docs/certificates.md` specifies the
//! format. Each module rests on those before it:
//!
//! | Modules | Job |
//! |---|---|
//! | `rounding`, `interval`, `elementary`, `operator` | interval arithmetic |
//! | `reader`, `problem`, `values` | the problem, and its terms' values on a box |
//! | `order` | the proof that each parameter has a value |
//! | `relaxation`, `krawczyk` | the two rules that are more than an evaluation |
//! | `notation`, `theorem` | what is printed |
//! | `proof` | the steps |
//!
//! ```
//! let certificate = "boxset-certificate 1
//!     0 variable x
//!     1 exp 0
//!     2 negative 1
//!     require 2
//!     proof
//!     empty by 2
//!     end\n";
//! let theorem = boxset_check::check(certificate.as_bytes())?.to_string();
//! assert!(theorem.contains("exp(x) < 0") && theorem.contains("There is no solution."));
//! # Ok::<(), boxset_check::Refusal>(())
//! ```

mod elementary;
mod interval;
mod krawczyk;
mod notation;
mod operator;
mod order;
mod problem;
mod proof;
mod reader;
mod relaxation;
mod rounding;
mod theorem;
mod values;

use std::fmt;
use std::io::BufRead;

pub use interval::Interval;
pub use theorem::{Claim, Listed, Theorem};

use problem::Problem;
use proof::Proof;
use reader::Reader;

/// They bound the memory, whatever the file holds. The number of steps is free.
mod limits {
    pub const LINE_BYTES: u64 = 1 << 27;
    pub const NAME_BYTES: usize = 100;
    pub const PROBLEM_BYTES: usize = 1 << 25;
    /// In one term, written out.
    pub const PRINTED_OPERATIONS: usize = 1 << 22;
    /// The terms below each term that a `by` names, summed.
    pub const EVALUATED_TERMS: usize = 1 << 25;
    /// Pending splits, and the narrowings since the oldest.
    pub const DEPTH: usize = 100_000;
    pub const TRAIL: usize = 1 << 24;
    /// Declared regions, and their number times that of the variables.
    pub const REGIONS: usize = 200_000;
    pub const SIDES: usize = 1 << 23;
    /// In Krawczyk's test.
    pub const UNKNOWNS: usize = 2000;
}

/// Why a certificate proves nothing. Its claims may still be true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refusal {
    /// The line at fault, from 1.
    pub line: u64,
    /// What is wrong with it.
    pub reason: String,
    /// It could not be checked at all: the input failed, or does not start as a certificate of a known version.
    pub is_unreadable: bool,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.reason)
    }
}

impl std::error::Error for Refusal {}

/// A value, or the reason for a refusal.
type Verdict<T = ()> = Result<T, String>;

#[inline]
fn ensure(condition: bool, otherwise: &str) -> Verdict {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

/// Reads a certificate once, from its start to its end.
///
/// # Errors
/// At the first line that is malformed, passes a limit, or does not follow.
pub fn check(certificate: impl BufRead) -> Result<Theorem, Refusal> {
    let mut reader = Reader::new(certificate);
    read(&mut reader).map_err(|reason| Refusal {
        line: reader.line,
        reason,
        is_unreadable: reader.has_failed || reader.line <= 1,
    })
}

fn read(reader: &mut Reader<impl BufRead>) -> Verdict<Theorem> {
    ensure(rounding::has_subnormals(), "this process flushes subnormal numbers to zero")?;
    let mut header = reader.next_line()?;
    ensure(header.accept("boxset-certificate"), "this is no certificate")?;
    ensure(header.accept("1") && header.is_done(), "this checker knows only version 1 of the format")?;
    let problem = Problem::read(reader)?;
    order::check_parameters(&problem)?;
    let findings = Proof::new(&problem).check(reader)?;
    ensure(reader.is_at_end(), "the file goes on after `end`")?;
    Ok(Theorem { problem, findings })
}
