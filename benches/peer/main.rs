//! boxset beside IBEX on a folder of Minibex models, one thread each, as whole processes.
//!
//! `cargo bench --bench peer -- FOLDER IBEXSOLVE... [--timeout SECONDS] [--plot FILE.svg]`
//!
//! With several builds of `ibexsolve`, the fastest on each model counts.

#[path = "../common/mod.rs"]
mod common;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;

#[derive(Parser)]
struct Options {
    folder: PathBuf,
    #[arg(required = true)]
    ibexsolve: Vec<PathBuf>,
    #[arg(long, default_value_t = 10.0)]
    timeout: f64,
    /// Where to draw the cactus plot.
    #[arg(long)]
    plot: Option<PathBuf>,
}

/// The wall time of a command that succeeds within the limit. It is killed at the limit.
fn time(command: &mut Command, limit: f64) -> Result<Option<f64>, Box<dyn Error>> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    while start.elapsed().as_secs_f64() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(status.success().then(|| start.elapsed().as_secs_f64()));
        }
        std::thread::sleep(Duration::from_micros(200).max(start.elapsed() / 200));
    }
    child.kill()?;
    child.wait()?;
    Ok(None)
}

fn time_ibex(ibexsolve: &Path, model: &Path, limit: f64) -> Result<Option<f64>, Box<dyn Error>> {
    // It exits with 0 after a syntax error too, but writes no result then.
    let result = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peer.cov");
    _ = std::fs::remove_file(&result);
    let seconds = time(Command::new(ibexsolve).args(["-e", "1e-8", "-o"]).args([&result, model]), limit)?;
    Ok(seconds.filter(|_| result.exists()))
}

fn main() -> Result<(), Box<dyn Error>> {
    // A plain `cargo bench` has no peer to run.
    if common::arguments().is_empty() {
        return Ok(());
    }
    let options = Options::parse_from(["peer".into()].into_iter().chain(common::arguments()));
    let mut models = options
        .folder
        .read_dir()?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>, std::io::Error>>()?;
    models.retain(|path| boxset::parse::Format::from_path(path) == Some(boxset::parse::Format::Minibex));
    models.sort();

    let (mut ours, mut theirs, mut ratios) = (vec![], vec![], vec![]);
    for model in &models {
        let mut ibex = None;
        for ibexsolve in &options.ibexsolve {
            ibex = time_ibex(ibexsolve, model, ibex.unwrap_or(options.timeout))?.or(ibex);
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_boxset"));
        let boxset =
            time(command.arg("solve").arg(model).args(["--json", "--threads", "1"]), options.timeout)?;
        let ratio = ibex.zip(boxset).map(|(ibex, boxset)| ibex / boxset);
        let [a, b, c] =
            [ibex, boxset, ratio].map(|value| value.map_or("-".into(), |value| format!("{value:.3}")));
        println!(
            "{:36} IBEX {a:>8}  boxset {b:>8}  ratio {c:>9}",
            model.file_name().unwrap_or_default().display()
        );
        ours.extend(boxset);
        theirs.extend(ibex);
        ratios.extend(ratio.map(|ratio| (ratio, common::name_of(model))));
    }
    println!("of {} models, IBEX finishes {} and boxset {}", models.len(), theirs.len(), ours.len());
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least: Vec<_> = ratios.iter().take(3).map(|(ratio, name)| format!("{ratio:.1} on {name}")).collect();
    let ratios: Vec<_> = ratios.into_iter().map(|(ratio, _)| ratio).collect();
    let row = format!(
        "{} of {} | {:.0} | {:.0} | {}",
        ratios.len(),
        models.len(),
        common::geometric_mean(&ratios),
        common::median(&ratios),
        least.join(", ")
    );
    let header = "Finished by both | IBEX over boxset: geometric mean | Median | Least";
    common::page::publish("ibex", header, &[row])?;

    let cactus = |(name, mut times): (&str, Vec<f64>)| {
        times.sort_by(f64::total_cmp);
        (name.into(), (1..).map(f64::from).zip(times).collect())
    };
    let series = [("boxset", ours), ("IBEX", theirs)].map(cactus);
    options.plot.map_or(Ok(()), |path| common::plot(&path, ["models finished", "seconds for each"], &series))
}
