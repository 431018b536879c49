//! `boxset verify MODEL RESULT`: proves the `solution` boxes again.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use boxset::Model;
use boxset::domain::IntervalDomain;
use boxset::search::{Doubt, Verifier};
use serde::Serialize;

use crate::args::{Common, Verify};
use crate::backend::{self, Job, MAX_BITS};
use crate::failure::{Exit, Failure};
use crate::stop::Stop;
use crate::stored::{self, Claim, Ends, ReadError, Stored};
use crate::words::{FOR_EACH_CONSTANT, counted, grouped};
use crate::{diagnostic, input, near, output};

pub const NOT_COMPLETENESS: &str = "Completeness is not checked: the model may have other solutions.";
/// The most failed boxes that are named on standard error.
const MAX_SHOWN: usize = 20;

pub fn verify(args: &Verify, start: Instant) -> Result<Exit, Failure> {
    if input::is_stdin(&args.common.model) && args.result.as_deref().is_some_and(input::is_stdin) {
        return Err(Failure::usage("the model and the result cannot both be standard input"));
    }
    let stop = Stop::install(start, args.common.timeout);
    let model = input::model(&args.common, &stop)?;
    if model.shown_names().count() < model.names().len() {
        return Err(Failure::input(
            "an answer leaves out the variables of `exists` and `forall`, so it cannot be verified",
        )
        .help("solve the model with all its variables shown"));
    }
    match &args.result {
        Some(path) => verify_result(model, path, &args.common, &stop),
        None => near::verify(model, args, &stop),
    }
}

/// The answer, as its JSON.
#[derive(Debug, Default, Serialize)]
struct Verdict {
    format: u32,
    verified: bool,
    completeness_checked: bool,
    precision: u32,
    interval_constants: bool,
    other_model: bool,
    proven: usize,
    unchecked: usize,
    failures: Vec<Unproven>,
}

#[derive(Debug, Serialize)]
struct Unproven {
    #[serde(rename = "box")]
    number: usize,
    reason: String,
}

fn verify_result(model: Model, path: &Path, common: &Common, stop: &Stop) -> Result<Exit, Failure> {
    let name = input::name(path);
    let arithmetic = common.arithmetic;
    let asked = common.precision;
    let bytes = input::bytes(path, stored::MAX_BYTES, stop)?;
    let verdict = stop.within("before every box was checked", move || {
        let stored = Stored::read(&bytes).map_err(|error| unreadable(&name, &error))?;
        drop(bytes);
        let bits = asked.or(stored.precision).unwrap_or(53);
        if !(53..=MAX_BITS).contains(&bits) {
            let message = format!("the precision of {name}, {bits} bits, is not from 53 to {MAX_BITS}");
            return Err(Failure::input(message).help("give one with --precision"));
        }
        backend::run(Checking { model: &model, stored: &stored, name: &name }, bits, arithmetic)
    })??;
    show_failures(&verdict, &input::name(path));
    output::print(|out| if common.json { output::write_json(out, &verdict) } else { write(out, &verdict) })?;
    Ok(if verdict.verified { Exit::Finished } else { Exit::Unproven })
}

fn unreadable(name: &str, error: &ReadError) -> Failure {
    Failure::input(format!("cannot read {name}: {error}")).help(match error {
        ReadError::Format(_) => "verify it with the release of boxset that wrote it, or a later one",
        _ => "a result is what `boxset solve MODEL --json` prints",
    })
}

struct Checking<'a> {
    model: &'a Model,
    stored: &'a Stored,
    name: &'a str,
}

type Confirm<'a> = &'a mut dyn FnMut(&[Ends], &[usize]) -> Result<(), Doubt>;

impl Job for Checking<'_> {
    type Output = Verdict;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Verdict, Failure> {
        let mut verifier = Verifier::<I>::new(self.model, precision)?;
        let verdict = self.check(&mut |bounds, parameters| verifier.confirm_unbounded(bounds, parameters))?;
        Ok(Verdict {
            precision: I::bits(precision),
            interval_constants: verifier.has_interval_constants(),
            ..verdict
        })
    }
}

impl Checking<'_> {
    fn check(&self, confirm: Confirm<'_>) -> Result<Verdict, Failure> {
        let Self { model, stored, name } = self;
        let has_same_variables = model.names().eq(&stored.variables);
        let mut doubt = |claim: &Claim<'_>| match &claim.parameters {
            Some(parameters) if has_same_variables && claim.bounds.len() == stored.variables.len() => {
                let bounds = claim.exact_bounds().map_err(|error| unreadable(name, &error))?;
                Ok::<_, Failure>(confirm(&bounds, parameters).err())
            }
            _ => Ok(Some(Doubt::Shape)),
        };
        let mut proven = vec![];
        let mut failures = vec![];
        for claim in stored.claims() {
            let reason = match doubt(&claim)? {
                Some(Doubt::Repeated(earlier)) => format!("its root may be that of box {}", proven[earlier]),
                Some(doubt) => doubt.to_string(),
                None => {
                    proven.push(claim.number);
                    continue;
                }
            };
            failures.push(Unproven { number: claim.number, reason });
        }
        let other_model =
            !has_same_variables || stored.fingerprint.as_ref().is_some_and(|own| *own != model.fingerprint());
        Ok(Verdict {
            format: stored::FORMAT,
            verified: failures.is_empty() && !other_model,
            other_model,
            proven: proven.len(),
            unchecked: stored.boxes.len() - proven.len() - failures.len(),
            failures,
            ..Verdict::default()
        })
    }
}

fn show_failures(verdict: &Verdict, name: &str) {
    if verdict.other_model {
        let help = "its variables or its fingerprint differ; if the model was edited, solve it again";
        diagnostic::error(&format!("{name} is the result of another model"), None, Some(help));
    }
    for Unproven { number, reason } in verdict.failures.iter().take(MAX_SHOWN) {
        diagnostic::error(&format!("box {number} is not proven: {reason}"), None, None);
    }
}

fn write(out: &mut dyn Write, verdict: &Verdict) -> io::Result<()> {
    let bits = verdict.precision;
    let failed = verdict.failures.len();
    let boxes = counted(verdict.proven + failed, "solution box", "solution boxes");
    match verdict.proven {
        _ if failed > 0 => writeln!(
            out,
            "Not verified: {} of {boxes} could not be proven at {bits} bits.",
            grouped(failed as u64)
        ),
        _ if verdict.other_model => writeln!(out, "Not verified: the result is that of another model."),
        0 => writeln!(out, "Nothing to verify: the result has no solution box."),
        _ => writeln!(out, "Verified: {boxes}, proven again at {bits} bits."),
    }?;
    if failed > MAX_SHOWN {
        writeln!(out, "The first {MAX_SHOWN} are named; --json lists all.")?;
    }
    if failed > 0 && !verdict.other_model {
        writeln!(out, "A claim that is true may need a higher --precision.")?;
    }
    if verdict.interval_constants {
        writeln!(out, "{FOR_EACH_CONSTANT}")?;
    }
    let others = counted(verdict.unchecked, "box of another kind", "boxes of other kinds");
    writeln!(out, "Only solution boxes are checked; the result has {others}.\n{NOT_COMPLETENESS}")
}
