//! `cargo bench --bench certificates -- MODEL... [--collection NAME]`: what a certificate costs, over the plain solve.
//!
//! Its section is `certificates`, or `certificates-NAME`.

#[path = "../tests/certify/checker.rs"]
mod checker;
mod common;

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant};

use boxset::certify::Certifier;
use boxset::{F64, Model, Solver};

/// For the solve and the second pass together, and again for the check.
const LIMIT: Duration = Duration::from_secs(60);

struct Figures {
    solve: f64,
    certify: f64,
    check: f64,
    bytes: f64,
    /// The checker accepts it, and each box of its theorem holds exactly one solution.
    is_complete: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut paths = common::arguments();
    let suffix =
        common::take_option(&mut paths, "--collection").map_or(String::new(), |name| format!("-{name}"));
    // A plain `cargo bench` has no models.
    if paths.is_empty() {
        return Ok(());
    }
    println!(
        "| Model | Solve, s | Certify, s | over solve | Check, s | over solve | File, kB | Boxes | Theorem |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let (mut complete, mut others) = (vec![], vec![]);
    for path in &paths {
        let figures = measure(Path::new(path))?;
        let is_in_time = (figures.solve + figures.certify).max(figures.check) < LIMIT.as_secs_f64();
        if figures.is_complete && is_in_time {
            complete.push(figures);
        } else {
            others.push(common::name_of(path));
        }
    }
    let row = |name: &str, figure: fn(&Figures) -> f64| {
        let values: Vec<_> = complete.iter().map(figure).collect();
        format!("{name} | {:.2} | {:.2}", common::geometric_mean(&values), common::range(&values)[1])
    };
    let header = format!(
        "Certified and checked in full: {} of {} | Geometric mean | Greatest",
        complete.len(),
        paths.len()
    );
    let rows = [
        row("certifying, over the solve", |one| one.certify / one.solve),
        row("checking, over the solve", |one| one.check / one.solve),
        row("certifying, s", |one| one.certify),
        row("checking, s", |one| one.check),
        row("the file, kB", |one| one.bytes / 1e3),
        format!("not in full: {} | |", others.join(", ")),
    ];
    Ok(common::page::publish(&format!("certificates{suffix}"), &header, &rows)?)
}

fn measure(path: &Path) -> Result<Figures, Box<dyn std::error::Error>> {
    let model: Model = String::from_utf8_lossy(&fs::read(path)?).parse()?;
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench.certificate");
    let mut check = checker::command();

    let (outcome, solve) = timed(|| Solver::<F64>::new(&model).threads(1).timeout(LIMIT).solve());
    let outcome = outcome?;
    let out = File::create(&file)?;
    let (summary, certify) = timed(|| Certifier::new(&model).timeout(LIMIT).solutions(&outcome, out));
    let summary = summary?;
    let (checked, check) = timed(|| check.arg(&file).output());
    let checked = checked?;
    let bytes = file.metadata()?.len() as f64;

    let theorem = match checked.status.code() {
        Some(0) => format!("exactly {}", summary.solutions),
        Some(3) => format!("{}, {} doubtful, open: {:?}", summary.solutions, summary.doubtful, summary.open),
        _ => String::from_utf8_lossy(&checked.stderr).trim().into(),
    };
    println!(
        "| `{}` | {solve:.4} | {certify:.3} | {:.1} | {check:.3} | {:.1} | {:.0} | {} | {theorem} |",
        path.file_stem().unwrap_or_default().display(),
        certify / solve,
        check / solve,
        bytes / 1e3,
        summary.boxes,
    );
    Ok(Figures { solve, certify, check, bytes, is_complete: checked.status.success() })
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}
