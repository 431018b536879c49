//! Writes the result as JSON, one box a line. `docs/result-format.md` describes it; its names are permanent.

use std::io::{self, Write};
use std::ops::Not;

use crate::search::{Component, Found, Guarantee, Paving, Status};
use serde::{Serialize, Serializer};

use super::content::{self, AnyBox, Report};
use super::optimum::FEASIBLE;
use super::sets::JsonShape;
use crate::domain::IntervalDomain;
use crate::model::Sense;

/// It is raised only by a change that an older reader would misread.
const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Head<'a> {
    format: u32,
    status: &'a str,
    box_limit_reached: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    memory_limit_reached: bool,
    precision: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    digits: Option<u32>,
    tolerance: &'a str,
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_object")]
    tolerances: &'a [(String, String)],
    #[serde(skip_serializing_if = "Option::is_none")]
    guarantee: Option<&'a str>,
    interval_constants: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    fingerprint: &'a str,
    variables: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    volume: Option<[String; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    components: Vec<JsonComponent>,
    #[serde(flatten)]
    shape: JsonShape<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    relaxed_equations: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    near_miss: Option<JsonNearMiss>,
    #[serde(skip_serializing_if = "Not::not")]
    certificate_unfinished: bool,
    #[serde(flatten)]
    optimum: Option<JsonOptimum<'a>>,
    #[serde(flatten)]
    proof: Option<JsonProof<'a>>,
}

#[derive(Serialize)]
struct JsonProof<'a> {
    verdict: &'a str,
    #[serde(skip_serializing_if = "Not::not")]
    vacuous: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<JsonCounterexample<'a>>,
}

#[derive(Serialize)]
struct JsonCounterexample<'a> {
    #[serde(flatten)]
    found: JsonBox<'a>,
    values: &'a [Option<String>],
    #[serde(skip_serializing_if = "Not::not")]
    undefined: bool,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

#[derive(Serialize)]
struct JsonOptimum<'a> {
    sense: &'a str,
    conclusion: &'a str,
    objective: &'a [String; 2],
    gap: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    relative_gap: Option<&'a str>,
    all_optimizers: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    best: Option<JsonBox<'a>>,
}

#[derive(Serialize)]
struct JsonNearMiss {
    residual: String,
    equations_only: bool,
}

#[derive(Serialize)]
struct JsonComponent {
    volume: [String; 2],
    holds_solution: bool,
}

#[derive(Serialize)]
struct JsonBox<'a> {
    kind: String,
    bounds: Vec<[String; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unions: Vec<Vec<[String; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    component: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parameters: Vec<&'a str>,
    #[serde(skip_serializing_if = "Not::not")]
    singular: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    #[serde(skip_serializing_if = "Not::not")]
    holds_solution: bool,
}

impl<'a> JsonBox<'a> {
    fn new(found: &dyn AnyBox, variables: &'a [String]) -> Self {
        let parameters = content::parameters(found, variables);
        Self {
            kind: found.kind().to_string(),
            bounds: found.decimals(),
            unions: found.unions(),
            component: None,
            parameters,
            singular: found.is_singular(),
            cause: found.cause().map(|cause| cause.to_string()),
            holds_solution: found.holds_solution() && !found.kind().is_proven(),
        }
    }
}

#[derive(Serialize)]
struct Stats<'a> {
    nodes: u64,
    bisections: u64,
    natural_splits: u64,
    seconds: f64,
    work: u64,
    tac_calls: u64,
    tac_calls_saved: u64,
    largest_union: usize,
    contractors: Vec<Contractor<'a>>,
}

#[derive(Serialize)]
struct Contractor<'a> {
    name: &'a str,
    calls: u64,
    refutations: u64,
    work: u64,
}

/// As one of the `boxes` of [`Report::write_json`].
impl<I: IntervalDomain> Serialize for Found<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        JsonBox::new(self, self.names()).serialize(serializer)
    }
}

impl Report {
    /// Writes the JSON result, with one box a line. Its fields are permanent, and `boxset verify` reads it.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        write(&mut out, self)
    }
}

fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let head = serde_json::to_string(&head(report))?;
    write!(out, "{},\n\"boxes\":[", head.strip_suffix('}').unwrap_or(&head))?;
    let mut numbers = vec![None; report.boxes.len()];
    for (number, component) in components(report).iter().enumerate() {
        component.boxes().iter().for_each(|&position| numbers[position] = Some(number));
    }
    for (position, (found, component)) in report.boxes.iter().zip(numbers).enumerate() {
        let line =
            serde_json::to_string(&JsonBox { component, ..JsonBox::new(found.as_ref(), &report.variables) })?;
        write!(out, "{}\n{line}", if position == 0 { "" } else { "," })?;
    }
    writeln!(out, "],\n\"stats\":{}}}", serde_json::to_string(&stats(report))?)
}

fn components(report: &Report) -> &[Component] {
    report.paving.as_ref().map_or(&[], Paving::components)
}

fn head(report: &Report) -> Head<'_> {
    let decimals = |volume| content::outward(volume, f64::DIGITS as usize);
    let component = |part: &Component| JsonComponent {
        volume: decimals(part.volume()),
        holds_solution: part.holds_solution(),
    };
    let best = || {
        Some(JsonBox {
            kind: FEASIBLE.into(),
            cause: None,
            ..JsonBox::new(report.best()?, &report.variables)
        })
    };
    Head {
        format: FORMAT,
        status: report.status.name(),
        box_limit_reached: report.status == Status::BoxLimit,
        assumptions: report.assumptions(),
        memory_limit_reached: report.status == Status::MemoryLimit,
        precision: report.precision,
        digits: report.digits,
        tolerance: &report.tolerance,
        tolerances: &report.tolerances,
        guarantee: report.guarantee.map(|guarantee| match guarantee {
            Guarantee::Exact => "exact",
            Guarantee::Renaming => "renaming",
            _ => "cover",
        }),
        interval_constants: report.has_interval_constants,
        fingerprint: &report.fingerprint,
        variables: &report.variables,
        volume: report.paving.as_ref().map(|paving| decimals(paving.volume())),
        components: components(report).iter().map(component).collect(),
        shape: report.json_shape(),
        relaxed_equations: report.slack(),
        near_miss: report.near_miss.as_ref().map(|miss| JsonNearMiss {
            residual: content::decimal(miss.residual()),
            equations_only: miss.is_in_equations(),
        }),
        certificate_unfinished: report.uncertified.is_some(),
        optimum: report.optimum.as_ref().map(|optimum| JsonOptimum {
            sense: if optimum.sense == Sense::Minimize { "minimize" } else { "maximize" },
            conclusion: optimum.conclusion.name(),
            objective: &optimum.objective,
            gap: &optimum.gap,
            relative_gap: optimum.relative_gap.as_deref(),
            all_optimizers: optimum.covers_all,
            best: best(),
        }),
        proof: report.proof.as_ref().map(|proof| JsonProof {
            verdict: proof.verdict.name(),
            vacuous: proof.is_vacuous,
            counterexample: best().map(|found| JsonCounterexample {
                found,
                values: &proof.values,
                undefined: proof.is_undefined,
            }),
        }),
    }
}

fn stats(report: &Report) -> Stats<'_> {
    let counts = &report.statistics;
    let contractors = counts.contractors.iter().map(|usage| Contractor {
        name: &usage.name,
        calls: usage.calls,
        refutations: usage.refutations,
        work: usage.work,
    });
    Stats {
        nodes: counts.nodes,
        bisections: counts.bisections,
        natural_splits: counts.natural_splits,
        seconds: report.elapsed.as_secs_f64(),
        work: counts.work,
        tac_calls: counts.tac_calls,
        tac_calls_saved: counts.tac_calls_saved,
        largest_union: counts.largest_union,
        contractors: contractors.collect(),
    }
}
