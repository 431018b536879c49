//! `boxset verify MODEL --near POINT`: proves a solution by an approximate one.

use std::io::{self, Write};

use boxset::Model;
use boxset::domain::{IntervalDomain, Rational, Round};
use boxset::report::certain_digits;
use boxset::search::{Doubt, Found, Nearness, Verifier};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::args::Verify;
use crate::backend::{self, Job};
use crate::failure::{Exit, Failure};
use crate::stop::Stop;
use crate::verify::NOT_COMPLETENESS;
use crate::words::{FOR_EACH_CONSTANT, write_aligned};
use crate::{diagnostic, output, stored};

pub fn verify(model: Model, args: &Verify, stop: &Stop) -> Result<Exit, Failure> {
    let variables: Vec<_> = model.names().map(String::from).collect();
    let job =
        Approaching { point: point(&args.near.join(","), &variables)?, within: args.within.clone(), model };
    let bits = args.common.precision.unwrap_or(53);
    let arithmetic = args.common.arithmetic;
    let (root, interval_constants) =
        stop.within("before a proof was found", move || backend::run(job, bits, arithmetic))??;

    let reason = match &root {
        Ok(root) if root.is_near => None,
        Ok(root) => Some(format!("the solution that Newton's method finds is {} away", root.distance)),
        Err(doubt) => Some(doubt.to_string()),
    };
    if let Some(reason) = &reason {
        let help = root.is_ok().then_some("give a better point, or say with --within how far is near");
        diagnostic::error(&format!("no solution is proven near this point: {reason}"), None, help);
    }
    let root = root.ok();
    let verdict = Verdict {
        format: stored::FORMAT,
        verified: reason.is_none(),
        completeness_checked: false,
        precision: bits,
        interval_constants,
        variables: &variables,
        found: root.as_ref().map(|root| &*root.json),
        distance: root.as_ref().map(|root| root.distance.as_str()),
        reason,
    };
    output::print(|out| match &root {
        _ if args.common.json => output::write_json(out, &verdict),
        Some(root) => write(out, root, &verdict),
        None => Ok(()),
    })?;
    Ok(if verdict.verified { Exit::Finished } else { Exit::Unproven })
}

/// Reads `x=1.41,m(1,2)=0.5`. A name may hold a comma, and a value cannot.
fn point(text: &str, variables: &[String]) -> Result<Vec<Rational>, Failure> {
    let usage = |message: String| {
        let example: Vec<_> = variables.iter().take(3).map(|name| format!("{name}=1.5")).collect();
        Failure::usage(message)
            .help(format!("give each variable a value, as in --near '{}'", example.join(",")))
    };
    let (mut values, mut rest) = (vec![None; variables.len()], text);
    while !rest.trim().is_empty() {
        let (name, tail) =
            rest.split_once('=').ok_or_else(|| usage(format!("expected NAME=VALUE, found `{rest}`")))?;
        let value;
        (value, rest) = tail.split_once(',').unwrap_or((tail, ""));
        let name = name.trim();
        let value = value.trim();
        let position = variables.iter().position(|variable| variable == name);
        let position = position.ok_or_else(|| usage(format!("the model has no variable `{name}`")))?;
        let value =
            value.parse::<Rational>().map_err(|error| usage(format!("the value of `{name}`: {error}")))?;
        if values[position].replace(value).is_some() {
            return Err(usage(format!("`{name}` is given twice")));
        }
    }
    let given = values.into_iter().zip(variables);
    given.map(|(value, name)| value.ok_or_else(|| usage(format!("`{name}` has no value")))).collect()
}

struct Approaching {
    model: Model,
    point: Vec<Rational>,
    within: Option<Rational>,
}

struct Root {
    json: Box<RawValue>,
    values: Vec<String>,
    /// An upper bound, over all variables.
    distance: String,
    is_near: bool,
}

impl Job for Approaching {
    /// The root, and whether the model has interval constants.
    type Output = (Result<Root, Doubt>, bool);

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Self::Output, Failure> {
        let mut verifier = Verifier::<I>::new(&self.model, precision)?;
        let root = verifier.near(&self.point).map(|found| self.judge(&found));
        Ok((root, verifier.has_interval_constants()))
    }
}

impl Approaching {
    fn judge<I: IntervalDomain>(&self, found: &Found<I>) -> Root {
        let float_above = |gap| I::exact(&I::from_rational(&gap, found[0].precision()).hi());
        let Nearness { distance, is_near, .. } = found.nearness(&self.point, self.within.as_ref());
        Root {
            json: to_raw_value(found).expect("a box has only strings, flags and lists"),
            values: certain_digits(found),
            distance: distance.and_then(float_above).map_or("inf".into(), |gap| gap.to_decimal(2, Round::Up)),
            is_near,
        }
    }
}

/// The answer, as its JSON.
#[derive(Serialize)]
struct Verdict<'a> {
    format: u32,
    verified: bool,
    completeness_checked: bool,
    precision: u32,
    interval_constants: bool,
    variables: &'a [String],
    #[serde(rename = "box", skip_serializing_if = "Option::is_none")]
    found: Option<&'a RawValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

fn write(out: &mut dyn Write, root: &Root, verdict: &Verdict<'_>) -> io::Result<()> {
    let distance = &root.distance;
    let bits = verdict.precision;
    if root.is_near {
        writeln!(
            out,
            "Verified: a solution lies within {distance} of the point in each variable, proven at {bits} bits."
        )?;
    } else {
        writeln!(out, "Not verified: this solution is proven, but it lies up to {distance} from the point.")?;
    }
    if verdict.interval_constants {
        writeln!(out, "{FOR_EACH_CONSTANT}")?;
    }
    writeln!(out, "{NOT_COMPLETENESS}\n")?;
    let rows = verdict.variables.iter().zip(root.values.clone());
    write_aligned(out, &rows.map(|(name, value)| vec![name.clone(), value]).collect::<Vec<_>>())
}
