//! What is still open, with the flag that would help, and what the answer cost.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::time::Duration;

use boxset::contract::Statistics;
use boxset::domain::{IntervalDomain, Round};
use boxset::search::{Cause, Guarantee, Kind, Outcome, Status};

use crate::words::{counted, grouped, write_aligned};

pub const FOR_EACH_CONSTANT: &str =
    "The model has interval constants: each proof holds for each of their values.";
pub const NOT_COMPLETENESS: &str = "Completeness is not checked: the model may have other solutions.";

/// The lines below the headline.
pub fn notes<I: IntervalDomain>(outcome: &Outcome<I>, is_tolerance_given: bool) -> Vec<String> {
    let notes = match outcome.consistency() {
        None => solve_notes(outcome, is_tolerance_given),
        Some(_) => guarantee(outcome).into_iter().collect(),
    };
    way_on(outcome.status()).map(String::from).into_iter().chain(notes).collect()
}

/// How to get past the limit that stopped the search.
fn way_on(status: Status) -> Option<&'static str> {
    Some(match status {
        Status::Complete => return None,
        Status::TimeLimit => "The boxes still cover every solution. A larger --timeout goes further.",
        Status::NodeLimit => "The boxes still cover every solution. A larger --max-nodes goes further.",
        Status::SolutionLimit => {
            "The boxes still cover every solution. A larger --max-solutions goes further."
        }
        Status::BoxLimit => {
            "The boxes still cover every solution. A coarser --tolerance needs fewer, and --max-boxes raises the cap."
        }
        _ => "The boxes still cover every solution.",
    })
}

fn solve_notes<I: IntervalDomain>(outcome: &Outcome<I>, is_tolerance_given: bool) -> Vec<String> {
    let mut notes = vec![];
    let tolerance = outcome.tolerance();
    let tolerance = tolerance.to_exact_decimal().unwrap_or_else(|| tolerance.to_decimal(17, Round::Down));
    let is_chosen = !is_tolerance_given && tolerance != "1e-8";
    let is_continuum = is_chosen
        || outcome.boxes().iter().any(|found| found.kind() == Kind::Inner || !found.parameters().is_empty());
    if is_chosen {
        notes.push(format!(
            "The tolerance {tolerance} was chosen so that the search ends; --tolerance sets another."
        ));
    }
    let singular = outcome.boxes().iter().filter(|found| found.is_singular()).count();
    if singular > 0 {
        let roots = counted(singular, "root is", "roots are");
        notes.push(format!(
            "{roots} singular: the least change of the equations may part or remove such a root."
        ));
    }
    if outcome.count(Kind::Boundary) > 0 {
        let help = if is_continuum { String::new() } else { more_digits(outcome, "may decide") };
        notes.push(format!(
            "A boundary box solves the equations, but a domain or an inequality may exclude it.{help}"
        ));
    }
    let causes: BTreeSet<_> = outcome.boxes().iter().filter_map(|found| found.cause()).collect();
    notes.extend(causes.into_iter().map(|cause| advice(cause, outcome, is_tolerance_given || is_continuum)));
    if outcome.has_interval_constants() {
        notes.push(FOR_EACH_CONSTANT.into());
    }
    notes
}

/// What an unknown box may hold, and what would help.
fn advice<I: IntervalDomain>(cause: Cause, outcome: &Outcome<I>, is_coarse: bool) -> String {
    /// The most that Newton's method takes, in a dense system.
    const MAX_UNKNOWNS: usize = 4000;

    match cause {
        Cause::Singular => {
            format!("A singular box may hold a multiple root, close roots or none.{}", more_digits(outcome, "looks closer"))
        }
        Cause::NotIsolated => "The solutions seem to form a curve or a surface. If an equation follows from the others, leave it out: the pieces are then proven.".into(),
        Cause::SurplusEquations => "There are more equations than unknowns, and rounding cannot show that the surplus ones hold. Leave out those that follow from the others.".into(),
        Cause::Undefined => "An undefined box holds a pole, a jump or the edge of a function's domain. Clear the denominator, or bound the variables away from there.".into(),
        Cause::Unbounded => "An unbounded box reaches to infinity, or past the range of the numbers, and was not refuted. Bounds on the variables leave it out.".into(),
        _ if outcome.boxes()[0].bounds().len() > MAX_UNKNOWNS && !is_coarse => format!(
            "An unknown box may hold solutions: proofs take at most {} unknowns, unless the system is sparse.",
            grouped(MAX_UNKNOWNS as u64)
        ),
        _ if is_coarse => "An unknown box may hold solutions; a finer --tolerance leaves less undecided.".into(),
        _ if outcome.has_interval_constants() => "An unknown box may hold solutions; narrower interval constants leave less undecided.".into(),
        _ => format!("An unknown box may hold solutions.{}", more_digits(outcome, "looks closer")),
    }
}

/// A sentence on what more precision does, as far as this build has any.
fn more_digits<I>(outcome: &Outcome<I>, effect: &str) -> String {
    match outcome.digits() {
        Some(_) => {
            format!(" It is still undecided at {} bits; more --digits raise that cap.", outcome.precision())
        }
        None if cfg!(feature = "mpfr") => format!(" --digits 30 {effect}."),
        None => format!(" A build with the feature `mpfr` has --digits, which {effect}."),
    }
}

fn guarantee<I>(outcome: &Outcome<I>) -> Option<String> {
    let note = match outcome
        .guarantee()
        .filter(|_| outcome.status() == Status::Complete && !outcome.boxes().is_empty())?
    {
        Guarantee::Exact => "These are the maximal arc-consistent boxes of the problem, up to rounding.",
        Guarantee::Renaming => {
            "A variable occurs twice in a constraint: the boxes are as tight as if each occurrence were renamed."
        }
        _ => {
            "A threshold cut the filter short: the boxes cover the box-set, and may be wider. See --tolerance."
        }
    };
    Some(note.into())
}

pub struct Cost {
    pub statistics: Statistics,
    pub elapsed: Duration,
    pub precision: u32,
}

pub fn write_cost(out: &mut dyn Write, cost: &Cost, is_detailed: bool) -> io::Result<()> {
    let counts = &cost.statistics;
    let nodes = counted(counts.nodes as usize, "node", "nodes");
    writeln!(out, "\n{nodes} in {:.3} s, at {} bits.", cost.elapsed.as_secs_f64(), cost.precision)?;
    if !is_detailed {
        return Ok(());
    }
    let totals = [
        ("bisections", counts.bisections),
        ("natural splits", counts.natural_splits),
        ("TAC calls", counts.tac_calls),
        ("TAC calls saved", counts.tac_calls_saved),
        ("largest union", counts.largest_union as u64),
        ("work", counts.work),
    ];
    write_aligned(out, &totals.map(|(name, count)| vec![name.into(), grouped(count)]))?;
    let mut rows = vec![["contractor", "calls", "refutations", "work"].map(String::from).to_vec()];
    for usage in &counts.contractors {
        rows.push(vec![
            usage.name.clone(),
            grouped(usage.calls),
            grouped(usage.refutations),
            grouped(usage.work),
        ]);
    }
    writeln!(out)?;
    write_aligned(out, &rows)
}
