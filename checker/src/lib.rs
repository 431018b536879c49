//! Checks a certificate of the boxset solver, and gives the theorem that it proves.
//!
//! It shares no code with the solver, and searches for nothing. The solver's `docs/certificates.md` specifies the
//! format. Each module rests on those before it:
//!
//! | Modules | Job |
//! |---|---|
//! | `limits`, `work`, `rounding`, `decimal`, `real` | numbers, in binary64 or at the precision that the file names |
//! | `interval`, `elementary`, `operator` | interval arithmetic |
//! | `reader`, `problem`, `taylor` | the terms |
//! | `values`, `state` | their values and slopes on a box; the current box |
//! | `order` | the proof that each parameter has a value |
//! | `relaxation`, `monotone`, `polynomial`, `identity`, `infinity` | the reasons that are more than an evaluation |
//! | `krawczyk` | the proof of a root |
//! | `notation`, `theorem` | what is printed |
//! | `proof` | the steps |
//!
//! ```
//! let certificate = "boxset-certificate 2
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

mod decimal;
mod elementary;
mod identity;
mod infinity;
mod interval;
mod krawczyk;
mod limits;
mod monotone;
mod notation;
mod operator;
mod order;
mod polynomial;
mod problem;
mod proof;
mod reader;
mod real;
mod relaxation;
mod rounding;
mod state;
mod taylor;
mod theorem;
mod values;
mod work;

use std::fmt;
use std::io::BufRead;

pub use theorem::{Claim, Interval, Listed, Theorem};

use problem::Problem;
use proof::Proof;
use reader::Reader;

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
    work::begin();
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
    let version = if header.accept("1") { 1 } else { 2 };
    let is_known = (version == 1 || header.accept("2")) && header.is_done();
    ensure(is_known, "this checker knows only versions 1 and 2 of the format")?;
    let problem = Problem::read(reader, version)?;
    order::check_parameters(&problem)?;
    let theorem = Proof::new(problem).check(reader)?;
    ensure(reader.is_at_end(), "the file goes on after `end`").map(|()| theorem)
}
