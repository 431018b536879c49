//! Natural splitting against bisection: the experiment of the paper's section 5, and models rich in gaps.
//!
//! `cargo bench --bench paper -- [twenty] [families] [practice] [--rounds N] [--patience SECONDS] [--plots FOLDER]`
//!
//! A gain above 1 favours gaps. No search has a global method, since one could settle a problem without any split.

#[path = "../common/mod.rs"]
mod common;
mod families;
mod practice;
mod problems;

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use boxset::contract::{Schedule, StandardStep, Statistics};
use boxset::domain::IntervalDomain;
use boxset::search::{Bisector, Contraction, Kind, Outcome, Splitting, Status};
use boxset::{F64, Model, Solver};
use common::page::publish;
use common::{Ratio, Series};
use practice::Encoding;

/// The interleaved rounds of one comparison, without `--rounds`.
const ROUNDS: usize = 5;
/// A search that takes more nodes is given up.
const MAX_NODES: u64 = 1_000_000;
/// So is one that takes more seconds, among the problems from practice, without `--patience`.
const PATIENCE: f64 = 3.0;

fn solver(model: &Model, contraction: Contraction) -> Solver<'_, F64> {
    let solver = Solver::new(model).threads(1).methods(&[]).max_nodes(MAX_NODES).contraction(contraction);
    // The paper had neither rewriting nor the smear.
    if contraction == Contraction::Auto {
        solver
    } else {
        solver.reformulate(false).bisector(Bisector::RoundRobin)
    }
}

/// Panics unless each proven solution of either search meets a box of the other.
fn assert_same_solutions(a: &Outcome<F64>, b: &Outcome<F64>) {
    let meet = |a: &[F64], b: &[F64]| a.iter().zip(b).all(|(a, b)| !a.intersect(b).is_empty());
    for (a, b) in [(a, b), (b, a)] {
        let mut proven = a.boxes().iter().filter(|found| found.kind() == Kind::Solution);
        assert!(proven.all(|found| b.boxes().iter().any(|other| meet(found.bounds(), other.bounds()))));
    }
}

/// How natural splitting did against bisection.
struct Comparison {
    /// The gain in time, if both searches finish.
    gain: Option<f64>,
    natural: Statistics,
}

impl Comparison {
    fn cell(&self) -> String {
        self.gain.map_or("unfinished".into(), |gain| format!("{gain:.2}"))
    }

    /// The percentage of TAC's calls that the convexity flag saved. It is NaN if none was due.
    fn tac_saved(&self) -> f64 {
        let Statistics { tac_calls, tac_calls_saved, .. } = self.natural;
        100.0 * tac_calls_saved as f64 / (tac_calls + tac_calls_saved) as f64
    }
}

/// Prints one row of details.
fn compare(
    name: &str,
    bisect: &Solver<'_, F64>,
    natural: &Solver<'_, F64>,
    rounds: usize,
) -> Result<Comparison, Box<dyn Error>> {
    let (without, with) = (bisect.solve()?, natural.solve()?);
    assert_same_solutions(&without, &with);
    let is_complete = [&without, &with].map(|outcome| outcome.status() == Status::Complete);
    let gain =
        (is_complete == [true; 2]).then(|| Ratio::measure(rounds, || bisect.solve(), || natural.solve()));
    let (before, after) = (without.statistics(), with.statistics());
    let comparison = Comparison { gain: gain.as_ref().map(Ratio::median), natural: after.clone() };
    println!(
        "| {name} | {} / {} | {} | {:.2} | {} / {} | {} | {} | {:.0}% | {} |",
        without.count(Kind::Solution),
        with.count(Kind::Solution),
        gain.as_ref().map_or("unfinished".into(), Ratio::to_string),
        before.work as f64 / after.work as f64,
        before.nodes,
        after.nodes,
        after.natural_splits,
        after.tac_calls,
        comparison.tac_saved().max(0.0),
        after.largest_union,
    );
    Ok(comparison)
}

fn heading(title: &str) {
    println!("\n## {title}\n");
    println!(
        "| problem | solutions | time gain | work gain | nodes | natural splits | TAC calls | saved | largest union |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
}

/// The paper's experiment under three settings. Returns the gains under each, in increasing order.
fn twenty(rounds: usize) -> Result<Vec<Series>, Box<dyn Error>> {
    let settings = [
        ("HC4, the paper's splitting", Contraction::Hull, Splitting::Paper),
        ("HC4 and 3B, the paper's splitting", Contraction::Shave, Splitting::Paper),
        ("The default contractor and splitting", Contraction::Auto, Splitting::Natural),
    ];
    let problems = problems::all();
    let mut rows: Vec<String> = problems.iter().map(|(name, _)| name.to_string()).collect();
    rows.extend(["**median**", "**geometric mean**", "TAC calls saved", "largest union"].map(String::from));
    let (mut header, mut series) = (String::from("Problem"), vec![]);
    for (title, contraction, splitting) in settings {
        heading(title);
        let mut all = vec![];
        for (name, model) in &problems {
            let solver = solver(model, contraction);
            let bisect = solver.clone().splitting(Splitting::Bisect);
            all.push(compare(name, &bisect, &solver.splitting(splitting), rounds)?);
        }
        let mut gains: Vec<_> = all.iter().filter_map(|one| one.gain).collect();
        gains.sort_by(f64::total_cmp);
        let [least, most] = common::range(&Vec::from_iter(all.iter().map(Comparison::tac_saved)));
        let summary = [
            format!("{:.2}", common::median(&gains)),
            format!("{:.2}", common::geometric_mean(&gains)),
            format!("{least:.0}% to {most:.0}%"),
            all.iter().map(|one| one.natural.largest_union).max().unwrap_or(0).to_string(),
        ];
        for (row, cell) in rows.iter_mut().zip(all.iter().map(Comparison::cell).chain(summary)) {
            *row = format!("{row} | {cell}");
        }
        header = format!("{header} | {title}");
        series.push((title.into(), (1..).map(f64::from).zip(gains).collect()));
    }
    publish("paper-twenty", &header, &rows)?;
    Ok(series)
}

/// The fastest of all contractions and bisectors under one splitting, and its name.
fn fastest(model: &Model, splitting: Splitting) -> Result<(String, Solver<'_, F64>), Box<dyn Error>> {
    let default = solver(model, Contraction::Auto).splitting(splitting);
    let (patience, mut settings) = (default.solve()?.elapsed() * 4, vec![]);
    for contraction in [Contraction::Auto, Contraction::Shave, Contraction::Hull] {
        for bisector in [Bisector::Smear, Bisector::RoundRobin, Bisector::Largest] {
            let setting = default.clone().contraction(contraction).bisector(bisector);
            if settings.is_empty() || setting.clone().timeout(patience).solve()?.status() == Status::Complete
            {
                settings.push((
                    common::seconds(|| setting.solve()),
                    format!("{contraction:?} {bisector:?}"),
                    setting,
                ));
            }
        }
    }
    let (_, name, setting) = settings.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or("no setting")?;
    Ok((name, setting))
}

/// The gains of the best natural splitting over the best bisection. At the greatest size, the defaults meet too.
fn rich_in_gaps(rounds: usize) -> Result<Vec<Series>, Box<dyn Error>> {
    heading("Models rich in gaps");
    let (mut rows, mut series) = (vec![], vec![]);
    for (name, sizes, build) in families::ALL {
        let mut gains = vec![];
        for size in sizes {
            let model = build(size);
            let (without, bisect) = fastest(&model, Splitting::Bisect)?;
            let (with, natural) = fastest(&model, Splitting::Natural)?;
            let best = compare(&format!("{name} {size}: {without} / {with}"), &bisect, &natural, rounds)?;
            gains.extend(best.gain.map(|gain| (model.names().len() as f64, gain)));
            if sizes.last() == Some(&size) {
                let default = solver(&model, Contraction::Auto);
                let untuned = default.clone().splitting(Splitting::Bisect);
                let defaults =
                    compare(&format!("{name} {size}: default / default"), &untuned, &default, rounds)?;
                let mixed =
                    compare(&format!("{name} {size}: {without} / default"), &bisect, &default, rounds)?;
                rows.push(format!("{name} | {} | {} | {}", best.cell(), defaults.cell(), mixed.cell()));
            }
        }
        series.push((name.into(), gains));
    }
    let header = "Family | Best against best | Default against default | Default against the best bisection";
    publish("paper-families", header, &rows)?;
    Ok(series)
}

/// The seconds of a search, or `None` if it is given up.
fn finishing_time(solver: &Solver<'_, F64>, limit: Duration) -> Result<Option<f64>, Box<dyn Error>> {
    let outcome = solver.clone().timeout(limit).solve()?;
    let is_finished = matches!(outcome.status(), Status::Complete | Status::SolutionLimit);
    Ok(is_finished.then(|| outcome.elapsed().as_secs_f64().min(common::seconds(|| solver.solve()))))
}

/// The least time of any contraction that keeps no unions, with either bisector.
fn best_bisection(solver: Solver<'_, F64>, patience: Duration) -> Result<Option<f64>, Box<dyn Error>> {
    let solver = solver.splitting(Splitting::Bisect);
    let without_unions =
        solver.clone().contractor(|system| Schedule::standard(system).without(StandardStep::Unions));
    let mut best = None;
    for solver in [
        without_unions,
        solver.clone().contraction(Contraction::Hull),
        solver.contraction(Contraction::Shave),
    ] {
        for bisector in [Bisector::Smear, Bisector::Largest] {
            let limit = best.map_or(patience, Duration::from_secs_f64);
            best = finishing_time(&solver.clone().bisector(bisector), limit)?
                .into_iter()
                .chain(best)
                .reduce(f64::min);
        }
    }
    Ok(best)
}

/// The time of the default search, and its gains over the best bisection: of the formulas, and through `min`.
fn disjunction(
    family: &practice::Family,
    size: usize,
    patience: Duration,
) -> Result<[String; 3], Box<dyn Error>> {
    let models = [Encoding::Formulas, Encoding::Min].map(|encoding| (family.build)(size, encoding));
    let [formulas, min] = models.each_ref().map(|model| {
        let solver = Solver::<F64>::new(model).threads(1).methods(&[]).tolerance(0.01);
        solver.max_solutions(if family.wants_one { 1 } else { usize::MAX })
    });
    let Some(default) = finishing_time(&formulas, patience)? else {
        return Ok(["unfinished", "-", "-"].map(String::from));
    };
    let gain = |time: Option<f64>| match time {
        Some(time) => format!("{:.1}", time / default),
        None => format!("over {:.1}", patience.as_secs_f64() / default),
    };
    let (plain, through_min) = (best_bisection(formulas, patience)?, best_bisection(min, patience)?);
    Ok([format!("{:.1} ms", 1e3 * default), gain(plain), gain(through_min)])
}

fn from_practice(patience: Duration) -> Result<(), Box<dyn Error>> {
    let mut rows = vec![];
    for family in &practice::ALL {
        let mut results = vec![];
        for size in family.sizes {
            let cells = disjunction(family, size, patience)?;
            println!("{} {size}: {}", family.name, cells.join(", "));
            results.push(cells);
        }
        let [plain, through_min] =
            [1, 2].map(|k| Vec::from_iter(results.iter().map(|cells| &*cells[k])).join(", "));
        let sizes = family.sizes.map(|size| size.to_string()).join(", ");
        let time = &results[results.len() - 1][0];
        rows.push(format!("{} | {sizes} | {time} | {plain} | {through_min}", family.name));
    }
    let header =
        "Family | Sizes | The default, at the greatest | Gain over the best bisection | Over that with `min`";
    Ok(publish("paper-practice", header, &rows)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut parts = common::arguments();
    let folder = common::take_option(&mut parts, "--plots");
    let rounds = common::take_option(&mut parts, "--rounds").map_or(Ok(ROUNDS), |n| n.parse())?.max(1);
    let patience = common::take_option(&mut parts, "--patience").map_or(Ok(PATIENCE), |s| s.parse())?;
    let patience = Duration::try_from_secs_f64(patience)?;
    let draw = |file: &str, x_title: &str, series: &[Series]| match &folder {
        Some(folder) => {
            let titles = [x_title, "time of bisection / time with gaps"];
            common::plot(&Path::new(folder).join(file), titles, series)
        }
        None => Ok(()),
    };
    if parts.is_empty() {
        parts = ["twenty", "families", "practice"].map(String::from).into();
    }
    parts.iter().try_for_each(|part| match part.as_str() {
        "twenty" => draw("paper.svg", "problems, by gain", &twenty(rounds)?),
        "families" => draw("gaps.svg", "variables", &rich_in_gaps(rounds)?),
        "practice" => from_practice(patience),
        _ => Err(format!("expected `twenty`, `families` or `practice`, not `{part}`").into()),
    })
}
