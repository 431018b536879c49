//! The command line.

use std::time::Duration;

use boxset::domain::IntervalDomain;
use boxset::search::{Consistency, Outcome, Splitting, Status};
use boxset::{F64, Solver};

fn print<I: IntervalDomain>(outcome: &Outcome<I>) {
    let boxes = outcome.boxes().iter().map(|found| {
        format!("{{\"kind\": \"{}\", \"bounds\": {:?}}}", found.kind(), found.decimals().collect::<Vec<_>>())
    });
    let status = if outcome.status() == Status::Complete { "complete" } else { "time-limit" };
    let (boxes, nodes) = (boxes.collect::<Vec<_>>().join(",\n"), outcome.statistics().nodes);
    println!("{{\"status\": \"{status}\", \"boxes\": [{boxes}], \"stats\": {{\"nodes\": {nodes}}}}}");
    eprintln!("{:?} {}", outcome.statistics(), outcome.tolerance());
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().collect();
    let flag = |name: &str| words.iter().position(|word| word == name).map(|at| &words[at + 1]);
    let model = boxset::parse::read_file(&words[2])?;
    let mut solver = Solver::<F64>::new(&model);
    if let Some(seconds) = flag("--timeout") {
        solver = solver.timeout(Duration::from_secs_f64(seconds.parse()?));
    }
    if let Some(threads) = flag("--threads") {
        solver = solver.threads(threads.parse()?);
    }
    if let Some(width) = flag("--tolerance") {
        solver = solver.tolerance(width.parse()?);
    }
    if flag("--split").is_some() {
        solver = solver.splitting(Splitting::Bisect);
    }
    print(&match (&*words[1], flag("--consistency")) {
        ("filter", None) => solver.filter(Consistency::BoxSet),
        ("filter", _) => solver.filter(Consistency::Hull),
        _ => solver.solve(),
    }?);
    Ok(())
}
