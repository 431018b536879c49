//! Runs commands as they arrive.

use std::time::{Duration, Instant};

use super::check::{Verdict, check};
use super::reply::{Reason, Reply, written};
use super::route::{Decided, Decider, Finding};
use crate::domain::IntervalDomain;
use crate::parse::smt::{Request, Script, Stream, Typed};
use crate::search::{Answer, Status};
use crate::work::{Cancel, Meter};
use crate::{Model, Solver};

/// An SMT-LIB solver: bytes go in, and replies come out.
#[derive(Debug, Default)]
pub struct Session {
    stream: Stream,
    script: Script,
    timeout: Option<Duration>,
    cancel: Cancel,
    /// That of the last check.
    verdict: Option<Verdict>,
    has_exited: bool,
}

impl Session {
    /// A session without assertions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Each check answers `unknown` after this wall time.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// The command that is running stops when `cancel` is raised, and no other starts.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Adds to the input. A command may arrive in any number of pieces.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.stream.feed(bytes);
    }

    /// Ends the input. A command that is still open is then an error.
    pub fn close(&mut self) {
        self.stream.close();
    }

    /// Whether it has run `(exit)`.
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    /// Runs commands until one has a reply. `None` if the input so far has no more.
    ///
    /// `solver` sets up the search of each model that a check builds, so it chooses the backend, the threads and any
    /// parts. The session adds the limits.
    pub fn next_reply<I: IntervalDomain>(
        &mut self,
        solver: impl Fn(&Model) -> Solver<'_, I>,
    ) -> Option<Reply> {
        let cancel = self.cancel.clone();
        self.run(&|model, work, time| {
            decide(&time.into_iter().fold(solver(model).cancel(cancel.clone()), Solver::timeout), work)
        })
    }

    fn run(&mut self, decider: Decider<'_>) -> Option<Reply> {
        while !self.has_exited && !self.cancel.is_cancelled() {
            let piece = self.stream.next_piece()?;
            let request = self.script.run(piece, self.meter());
            if let Some(reply) =
                request.map_or_else(|error| Some(Reply::Error(error)), |request| self.serve(request, decider))
            {
                return Some(reply);
            }
        }
        None
    }

    fn meter(&self) -> Meter {
        Meter::new().with_cancel(self.cancel.clone())
    }

    fn serve(&mut self, request: Request, decider: Decider<'_>) -> Option<Reply> {
        self.has_exited = matches!(request, Request::Exit);
        if !self.script.is_checked {
            self.verdict = None;
        }
        Some(match request {
            Request::Nothing => return None,
            Request::Success | Request::Exit => {
                return self.script.options.prints_success.then_some(Reply::Success);
            }
            Request::Reset { printed_success } => return printed_success.then_some(Reply::Success),
            Request::Print(text) => Reply::Text(text),
            Request::Unsupported(error) => Reply::Unsupported(error),
            Request::Check { formula, is_whole } => {
                let mut meter = self.meter();
                let timeout = self.timeout.into_iter().chain(self.script.options.timeout).min();
                meter.deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
                self.script.terms.watch(meter, u64::MAX);
                let verdict = match check(&mut self.script.terms, formula, decider) {
                    Verdict::Sat(_) if !is_whole => Verdict::Unknown(Reason::UnreadAssertion),
                    verdict => verdict,
                };
                match self.verdict.insert(verdict) {
                    Verdict::Sat(_) => Reply::Sat,
                    Verdict::Unsat => Reply::Unsat,
                    Verdict::Unknown(reason) => Reply::Unknown(*reason),
                }
            }
            Request::ReasonUnknown => match self.verdict {
                Some(Verdict::Unknown(reason)) => {
                    Reply::Text(format!("(:reason-unknown {})", reason.keyword()))
                }
                _ => Reply::Unavailable("the last command was no check that ended without an answer".into()),
            },
            Request::Values(terms) => {
                self.listed(&terms, ["(", " ", ")"], |text, _, value| format!("({text} {value})"))
            }
            Request::Model(constants) => {
                self.listed(&constants, ["(\n", "", ")"], |name, constant, value| {
                    format!("  (define-fun {name} () {:?} {value})\n", constant.sort)
                })
            }
        })
    }

    /// The values of terms in the last model, each as `entry` writes it, within the marks of a list.
    fn listed(
        &mut self,
        terms: &[(String, Typed)],
        marks: [&str; 3],
        entry: fn(&str, Typed, &str) -> String,
    ) -> Reply {
        let Some(Verdict::Sat(valuation)) = &self.verdict else {
            return Reply::Unavailable(
                "there is no model: the last check found none, or the assertions have changed".into(),
            );
        };
        let mut entries = vec![];
        for (text, typed) in terms {
            match valuation.value(&mut self.script.terms, typed.term, typed.sort) {
                Ok(Some(value)) => entries.push(entry(text, *typed, &written(&value, typed.sort))),
                Ok(None) => {
                    return Reply::Unavailable(format!("the model does not tell the value of {text}"));
                }
                Err(error) => return Reply::Error(error),
            }
        }
        let [open, separator, close] = marks;
        Reply::Text(format!("{open}{}{close}", entries.join(separator)))
    }
}

/// All that depends on the backend.
fn decide<I: IntervalDomain>(solver: &Solver<'_, I>, limit: u64) -> Decided {
    let Ok(decision) = solver.decide_within(limit, Instant::now()) else {
        return Decided { finding: Finding::Open(Reason::TooLarge), work: 0 };
    };
    let work = decision.outcome().statistics().work;
    let finding = match (decision.witness(), decision.answer(), decision.outcome().status()) {
        (Some(witness), ..) => {
            let enclosures = witness.bounds().iter().map(|bounds| bounds.convert(()));
            Finding::Solution(witness.values().iter().cloned().zip(enclosures).collect())
        }
        (_, Answer::Unsatisfiable, _) => Finding::NoSolution,
        (.., status) if limit < u64::MAX && (status == Status::NodeLimit || work >= limit) => {
            Finding::Unfinished
        }
        (.., Status::MemoryLimit) => Finding::Open(Reason::TooLarge),
        _ => Finding::Open(Reason::Incomplete),
    };
    Decided { finding, work }
}
