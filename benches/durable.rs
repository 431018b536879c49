//! Two MPI ranks against one, and the cost of checkpoints, on a search of ten seconds or more.
//!
//! `cargo bench --features mpi --bench durable [ROUNDS]`. It needs two idle cores.

mod common;
#[path = "../tests/durable/launch.rs"]
mod launch;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use boxset::{F64, Model, Solver};
use common::median;
use common::page::publish;
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const BOXSET: &str = env!("CARGO_BIN_EXE_boxset");
/// The least search that is wanted, with a margin for the noise between runs.
const SECONDS: f64 = 12.0;

/// Eight coupled oscillators at rest, with angles up to `reach`. The search grows smoothly with it, and the
/// origin is a solution.
fn oscillators(reach: f64) -> String {
    format!(
        "variables x[8] in [-{reach:.3},{reach:.3}];
         constraints for i=1:8; sum(j=1:8, sin(x(i) - x(j) + i*j) - sin(i*j)) + sin(x(i)) = 0; end end"
    )
}

struct Run {
    /// Wall time, with the start of MPI.
    seconds: f64,
    solutions: usize,
    nodes: f64,
    stats: String,
}

fn run(ranks: usize, model: &Path, flags: &[&str]) -> Result<Run> {
    let mut command = if ranks == 0 { Command::new(BOXSET) } else { launch::mpirun(ranks) };
    command.args((ranks > 0).then_some(BOXSET)).arg("solve").arg(model);
    let start = Instant::now();
    let output = command.args(["--json", "--stats", "--threads", "1"]).args(flags).output()?;
    let (seconds, stats) = (start.elapsed().as_secs_f64(), String::from_utf8(output.stderr)?);
    if !output.status.success() {
        return Err(stats.into());
    }
    let answer: Value = serde_json::from_slice(&output.stdout)?;
    let boxes = answer["boxes"].as_array().ok_or("no boxes")?;
    let solutions = boxes.iter().filter(|found| found["kind"] == "solution").count();
    Ok(Run { seconds, solutions, nodes: answer["stats"]["nodes"].as_f64().ok_or("no nodes")?, stats })
}

/// The messages, their bytes and the seconds that they took, from the line of `--stats`.
fn traffic(run: &Run) -> Option<[f64; 3]> {
    let line = run.stats.lines().find_map(|line| line.strip_prefix("MPI:"))?.replace(',', "");
    let numbers: Vec<f64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
    Some([*numbers.get(1)?, *numbers.get(2)?, *numbers.last()?])
}

/// Times the saves themselves, which the noise between two whole runs would hide.
fn time_saves(model: &Model, path: &Path) -> Result<()> {
    let mut search = Solver::<F64>::new(model).threads(1).start()?;
    let (start, mut saving, mut saves) = (Instant::now(), Duration::ZERO, 0);
    while search.advance(Duration::from_secs(1)).is_none() {
        let before = Instant::now();
        search.save(path)?;
        (saving, saves) = (saving + before.elapsed(), saves + 1);
    }
    let rows = [
        format!(
            "share of the time spent in saving | {:.2}%",
            100.0 * saving.as_secs_f64() / start.elapsed().as_secs_f64()
        ),
        format!("one save, with its syncs | {:.1} ms", 1e3 * (saving / saves.max(1)).as_secs_f64()),
        format!("the file | {:.1} kB", fs::metadata(path)?.len() as f64 / 1e3),
    ];
    Ok(publish("checkpoints", "Figure | Value", &rows)?)
}

fn main() -> Result<()> {
    let rounds = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(3_usize).max(1);
    let folder = env!("CARGO_TARGET_TMPDIR");
    let (model, saved) =
        (Path::new(folder).join("oscillators.mbx"), format!("{folder}/oscillators.checkpoint"));
    let mut reach = 1.0;
    let alone = loop {
        fs::write(&model, oscillators(reach))?;
        match run(0, &model, &[])? {
            run if run.seconds >= SECONDS => break run,
            // The time goes about as the volume, with a higher power at first.
            run => reach *= (1.2 * SECONDS / run.seconds).powf(0.1).min(1.25),
        }
    };
    println!(
        "reach {reach:.3}: {} solutions, {} nodes, {:.2} s",
        alone.solutions, alone.nodes, alone.seconds
    );

    let [mut speedups, mut costs, mut sizes, mut rates, mut loans] = [const { Vec::new() }; 5];
    for _ in 0..rounds {
        let (one, two) = (run(1, &model, &[])?, run(2, &model, &[])?);
        let saving = run(1, &model, &["--checkpoint", &saved, "--checkpoint-every", "1"])?;
        if alone.solutions == 0 || [&one, &two, &saving].iter().any(|run| run.solutions != alone.solutions) {
            return Err("the solutions differ".into());
        }
        let [messages, bytes, busy] = traffic(&two).ok_or("no traffic")?;
        println!(
            "one rank {:.2} s, with checkpoints {:.2} s; two ranks {:.2} s, {} nodes",
            one.seconds, saving.seconds, two.seconds, two.nodes
        );
        sizes.push(bytes / messages);
        rates.push(messages / two.seconds);
        loans.push(2.0 * busy / messages);
        speedups.push(one.seconds / two.seconds);
        costs.push(saving.seconds / one.seconds);
    }
    let rows = [
        format!("two ranks against one | {:.2} times as fast", median(&speedups)),
        format!("a message, on average | {:.1} kB", median(&sizes) / 1e3),
        format!("messages to and from one rank | {:.0} a second", median(&rates)),
        format!("rank 0's time for a loan and its answer | {:.2} ms", 1e3 * median(&loans)),
    ];
    publish("mpi", "Figure | Value", &rows)?;
    println!("with a checkpoint each second against none: {:.3} times as long", median(&costs));
    time_saves(&oscillators(reach).parse()?, Path::new(&saved))
}
