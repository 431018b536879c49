//! `boxset optimize` beside IbexOpt, or beside itself on two threads, as whole processes.
//!
//! `cargo bench --bench optima -- MODEL... [--ibexopt PATH] [--timeout SECONDS] [--repeats N]`
//!
//! The runs alternate, and the least time of each counts. Both close the gap to 1e-6; IbexOpt widens each equation by 1e-8.

#[path = "../common/mod.rs"]
mod common;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Parser;

#[derive(Parser)]
struct Options {
    #[arg(required = true)]
    models: Vec<PathBuf>,
    /// Without it, one thread is compared with two.
    #[arg(long)]
    ibexopt: Option<PathBuf>,
    #[arg(long, default_value = "30")]
    timeout: String,
    #[arg(long, default_value_t = 3)]
    repeats: usize,
}

/// The wall time of a command, if it prints these words.
fn time(command: &mut Command, success: &str) -> Result<Option<f64>, Box<dyn Error>> {
    let start = Instant::now();
    let output = command.stderr(Stdio::null()).output()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(String::from_utf8_lossy(&output.stdout).contains(success).then_some(seconds))
}

impl Options {
    fn boxset(&self, model: &Path, threads: &str) -> Result<Option<f64>, Box<dyn Error>> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_boxset"));
        command.arg("optimize").arg(model).args(["--json", "--threads", threads, "--timeout", &self.timeout]);
        // The default gap would add a second search, for a relative gap that IbexOpt is not asked for.
        command.args(["--gap", "1e-6"]);
        time(&mut command, "\"conclusion\":\"optimal\"")
    }

    /// The time of the one to beat, and that of boxset.
    fn pair(&self, model: &Path) -> Result<[Option<f64>; 2], Box<dyn Error>> {
        let Some(ibexopt) = &self.ibexopt else {
            return Ok([self.boxset(model, "1")?, self.boxset(model, "2")?]);
        };
        let result = Path::new(env!("CARGO_TARGET_TMPDIR")).join("optima.cov");
        let mut command = Command::new(ibexopt);
        command.args(["-r", "1e-6", "-a", "1e-6", "-t", &self.timeout, "-o"]).args([&result, model]);
        Ok([time(&mut command, "optimization successful")?, self.boxset(model, "1")?])
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    // A plain `cargo bench` has no models.
    if common::arguments().is_empty() {
        return Ok(());
    }
    let options = Options::parse_from(["optima".into()].into_iter().chain(common::arguments()));
    let [first, second] =
        if options.ibexopt.is_some() { ["IbexOpt", "boxset"] } else { ["1 thread", "2 threads"] };
    let mut ratios = vec![];
    for model in &options.models {
        let runs = (0..options.repeats).map(|_| options.pair(model)).collect::<Result<Vec<_>, _>>()?;
        let [theirs, ours] = [0, 1].map(|side| runs.iter().filter_map(|run| run[side]).reduce(f64::min));
        let ratio = theirs.zip(ours).map(|(theirs, ours)| theirs / ours);
        let [a, b, c] =
            [theirs, ours, ratio].map(|value| value.map_or("-".into(), |value| format!("{value:.3}")));
        println!(
            "{:24} {first} {a:>8}  {second} {b:>8}  ratio {c:>9}",
            model.file_name().unwrap_or_default().display()
        );
        ratios.extend(ratio);
    }
    let [least, greatest] = common::range(&ratios);
    let row = format!(
        "{} of {} | {:.2} | {least:.2} | {greatest:.2}",
        ratios.len(),
        options.models.len(),
        common::geometric_mean(&ratios)
    );
    let header = format!("Closed by both | {first} over {second}: geometric mean | Least | Greatest");
    let section = if options.ibexopt.is_some() { "ibexopt" } else { "optima-threads" };
    Ok(common::page::publish(section, &header, &[row])?)
}
