//! Runs variants of the solver over a folder of models, and prints a table and a performance profile (Dolan and Moré
//! 2002). Put your own variants in `VARIANTS`. `docs/comparing.md` says what makes the comparison fair.
//!
//! `cargo run --release --example compare -- [FOLDER [MAX_NODES]]`

use std::error::Error;
use std::time::Duration;

use boxset::contract::{Schedule, StandardStep};
use boxset::domain::IntervalDomain;
use boxset::methods::Method;
use boxset::parse::{Format, read_file};
use boxset::search::{Bisector, Found, Outcome, Status};
use boxset::{F64, Model, Solver};

type Variant = for<'a> fn(Solver<'a, F64>) -> Solver<'a, F64>;

/// Each differs from the first in one thing.
const VARIANTS: [(&str, Variant); 4] = [
    ("default", |solver| solver),
    ("no-shaving", |solver| solver.contractor(|s| Schedule::standard(s).without(StandardStep::Shaving))),
    ("no-Newton", |solver| solver.contractor(|s| Schedule::standard(s).without(StandardStep::Newton))),
    ("round-robin", |solver| solver.bisector(Bisector::RoundRobin)),
];
/// The global methods of every variant. With none, the table shows the search alone.
const METHODS: &[Method] = Method::ALL;
/// The time limit of one run.
const TIMEOUT: Duration = Duration::from_secs(60);
/// The width of the boxes on a curve or on the rim of a region.
const PAVING_TOLERANCE: f64 = 0.05;
/// The shifts of the geometric means, in nodes, work and milliseconds. Differences far below them hardly count.
const SHIFTS: [f64; 3] = [10.0, 10_000.0, 1.0];
/// The factors at which the profile is printed.
const FACTORS: [f64; 7] = [1.0, 1.1, 1.5, 2.0, 4.0, 16.0, f64::INFINITY];

/// The nodes, work and milliseconds of each variant on one model; `None` where a limit stopped it.
type Row = Vec<Option<[f64; 3]>>;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models").into());
    let max_nodes = arguments.next().map_or(Ok(u64::MAX), |text| text.parse())?;
    let entries = std::fs::read_dir(&folder).map_err(|error| format!("{folder}: {error}"))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| Format::from_path(path).is_some());
    paths.sort();

    println!("{:24} {:12} {:>10} {:>14} {:>10}  status", "model", "variant", "nodes", "work", "ms");
    let mut rows: Vec<Row> = vec![];
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let model = read_file(&path).map_err(|error| format!("{name}: {error}"))?;
        if model.sense().is_some() {
            println!("{name:24} is left out: it has an objective");
            continue;
        }
        let outcomes = run_variants(&model, max_nodes)?;
        for ((variant, _), outcome) in VARIANTS.iter().zip(&outcomes) {
            println!("{name:24} {variant:12} {}  {:?}", columns(costs(outcome)), outcome.status());
            if !outcomes.iter().all(|other| covers(outcome, other)) {
                return Err(
                    format!("on {name}, {variant} lacks a solution that another variant claims").into()
                );
            }
        }
        rows.push(
            outcomes.iter().map(|run| (run.status() == Status::Complete).then(|| costs(run))).collect(),
        );
    }
    if rows.is_empty() {
        return Err(format!("{folder} has no system to solve").into());
    }
    print_means(&rows);
    print_profile(&rows);
    Ok(())
}

fn run_variants(model: &Model, max_nodes: u64) -> Result<Vec<Outcome<F64>>, Box<dyn Error>> {
    let mut common =
        Solver::<F64>::new(model).methods(METHODS).threads(1).timeout(TIMEOUT).max_nodes(max_nodes);
    // Left to itself, the solver would choose the tolerance of a paving by how each variant fares.
    let coarse = common.clone().tolerance(PAVING_TOLERANCE);
    if coarse.clone().max_nodes(0).solve()?.paving().is_some() {
        common = coarse;
    }
    Ok(VARIANTS.iter().map(|(_, variant)| variant(common.clone()).solve()).collect::<Result<_, _>>()?)
}

fn costs(outcome: &Outcome<F64>) -> [f64; 3] {
    let counts = outcome.statistics();
    [counts.nodes as f64, counts.work as f64, 1e3 * outcome.elapsed().as_secs_f64()]
}

fn columns([nodes, work, milliseconds]: [f64; 3]) -> String {
    format!("{nodes:10.0} {work:14.0} {milliseconds:10.1}")
}

/// Whether each box of `other` that holds a solution meets a box of `outcome`. It must, even if a limit stopped either.
fn covers(outcome: &Outcome<F64>, other: &Outcome<F64>) -> bool {
    let meet = |a: &Found<F64>, b: &Found<F64>| {
        a.bounds().iter().zip(b.bounds()).all(|(a, b)| !a.intersect(b).is_empty())
    };
    other.boxes().iter().filter(|a| a.holds_solution()).all(|a| outcome.boxes().iter().any(|b| meet(a, b)))
}

/// `exp(mean of ln(cost + shift)) - shift`. The cost of an unfinished run is unknown, so its model counts for no variant.
fn print_means(rows: &[Row]) {
    let common: Vec<Vec<_>> = rows.iter().filter_map(|row| row.iter().copied().collect()).collect();
    println!(
        "\nShifted geometric means over the {} of {} models that all variants finish",
        common.len(),
        rows.len()
    );
    for (v, (variant, _)) in VARIANTS.iter().enumerate() {
        let mean = |k: usize| {
            let sum: f64 = common.iter().map(|row| (row[v][k] + SHIFTS[k]).ln()).sum();
            (sum / common.len() as f64).exp() - SHIFTS[k]
        };
        let means = if common.is_empty() { String::new() } else { columns([0, 1, 2].map(mean)) };
        let finished = rows.iter().filter(|row| row[v].is_some()).count();
        println!("{:24} {variant:12} {means}  {finished} finished", "mean");
    }
}

/// The share of all models that a variant finishes within a factor of the least work of any.
fn print_profile(rows: &[Row]) {
    println!("\nPerformance profile by work");
    println!("{:12}{}", "factor", FACTORS.map(|factor| format!("{factor:>6}")).concat());
    for (v, (variant, _)) in VARIANTS.iter().enumerate() {
        let share = |factor: f64| {
            let is_within = |row: &&Row| {
                let least = row.iter().flatten().map(|[_, work, _]| *work).fold(f64::INFINITY, f64::min);
                row[v].is_some_and(|[_, work, _]| work <= factor * least.max(1.0))
            };
            rows.iter().filter(is_within).count() as f64 / rows.len() as f64
        };
        println!("{variant:12}{}", FACTORS.map(|factor| format!("{:6.2}", share(factor))).concat());
    }
}
