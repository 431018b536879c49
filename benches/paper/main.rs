//! Natural splitting against bisection: the experiment of the paper's section 5, and models rich in gaps.
//!
//! `cargo bench --bench paper [-- hull|shave|auto|families|practice] [-- --plots FOLDER]`. A gain above 1 favours gaps.

#[path = "../common/mod.rs"]
mod common;
mod families;
mod practice;
mod problems;

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use boxset::contract::{ByCase, Forms, LinearRelaxation, Newton, Propagation, Schedule, Shaving};
use boxset::domain::IntervalDomain;
use boxset::search::{Bisector, Contraction, Kind, Outcome, Splitting, Status};
use boxset::{F64, Model, Solver};
use common::{Ratio, Series};
use practice::Encoding;

const REPEATS: usize = 5;
/// A search that takes more nodes is given up.
const MAX_NODES: u64 = 1_000_000;
/// So is one that takes longer, among the problems from practice.
const PATIENCE: Duration = Duration::from_secs(3);

fn solver(model: &Model, contraction: Contraction) -> Solver<'_, F64> {
    let solver = Solver::new(model).threads(1).max_nodes(MAX_NODES).contraction(contraction);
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

/// Prints one row. Returns the gain in time, if both searches finish.
fn compare(
    name: &str,
    bisect: &Solver<'_, F64>,
    natural: &Solver<'_, F64>,
) -> Result<Option<f64>, Box<dyn Error>> {
    let (without, with) = (bisect.solve()?, natural.solve()?);
    assert_same_solutions(&without, &with);
    let is_complete = [&without, &with].map(|outcome| outcome.status() == Status::Complete);
    let gain =
        (is_complete == [true; 2]).then(|| Ratio::measure(REPEATS, || bisect.solve(), || natural.solve()));
    let (before, after) = (without.statistics(), with.statistics());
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
        100.0 * after.tac_calls_saved as f64 / (after.tac_calls + after.tac_calls_saved).max(1) as f64,
        after.largest_union,
    );
    Ok(gain.as_ref().map(Ratio::median))
}

fn heading(title: &str) {
    println!("\n## {title}\n");
    println!(
        "| problem | solutions | time gain | work gain | nodes | natural splits | TAC calls | saved | largest union |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
}

/// The gains on the twenty, in increasing order.
fn twenty(title: &str, contraction: Contraction, splitting: Splitting) -> Result<Series, Box<dyn Error>> {
    heading(title);
    let mut gains = vec![];
    for (name, model) in problems::all() {
        let solver = solver(&model, contraction);
        gains.extend(compare(
            name,
            &solver.clone().splitting(Splitting::Bisect),
            &solver.splitting(splitting),
        )?);
    }
    gains.sort_by(f64::total_cmp);
    println!("\ngeometric mean {:.2}, median {:.2}", common::geometric_mean(&gains), gains[gains.len() / 2]);
    Ok((title.into(), (1..).map(f64::from).zip(gains).collect()))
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
fn family((name, sizes, build): families::Family) -> Result<Series, Box<dyn Error>> {
    let mut gains = vec![];
    for size in sizes {
        let model = build(size);
        let ((without, bisect), (with, natural)) =
            (fastest(&model, Splitting::Bisect)?, fastest(&model, Splitting::Natural)?);
        let gain = compare(&format!("{name} {size}: {without} / {with}"), &bisect, &natural)?;
        gains.extend(gain.map(|gain| (model.names().len() as f64, gain)));
        if sizes.last() == Some(&size) {
            let default = solver(&model, Contraction::Auto);
            compare(&format!("{name} {size}: {without} / default"), &bisect, &default)?;
            compare(
                &format!("{name} {size}: default / default"),
                &default.clone().splitting(Splitting::Bisect),
                &default,
            )?;
        }
    }
    Ok((name.into(), gains))
}

/// The seconds of a search, or `None` if it is given up.
fn finishing_time(solver: &Solver<'_, F64>, limit: Duration) -> Result<Option<f64>, Box<dyn Error>> {
    let outcome = solver.clone().timeout(limit).solve()?;
    let is_finished = matches!(outcome.status(), Status::Complete | Status::SolutionLimit);
    Ok(is_finished.then(|| outcome.elapsed().as_secs_f64().min(common::seconds(|| solver.solve()))))
}

/// The least time of any contraction that keeps no unions, with either bisector.
fn best_bisection(solver: Solver<'_, F64>) -> Result<Option<f64>, Box<dyn Error>> {
    let solver = solver.splitting(Splitting::Bisect);
    let without_unions = solver.clone().contractor(|system| {
        let hc4 = Propagation::hc4(system);
        let relaxation = ByCase::new(system, |case| LinearRelaxation::new(case, Forms::Affine));
        Schedule::new(hc4.clone())
            .with(relaxation)
            .with(Shaving::new(system, hc4))
            .with(ByCase::new(system, Newton::new))
    });
    let mut best = None;
    for solver in [
        without_unions,
        solver.clone().contraction(Contraction::Hull),
        solver.contraction(Contraction::Shave),
    ] {
        for bisector in [Bisector::Smear, Bisector::Largest] {
            let limit = best.map_or(PATIENCE, Duration::from_secs_f64);
            best = finishing_time(&solver.clone().bisector(bisector), limit)?
                .into_iter()
                .chain(best)
                .reduce(f64::min);
        }
    }
    Ok(best)
}

/// Prints the gains of the default solver over the best bisection, of the formulas and through `min`.
fn from_practice(family: &practice::Family) -> Result<(), Box<dyn Error>> {
    for size in family.sizes {
        let models = [Encoding::Formulas, Encoding::Min].map(|encoding| (family.build)(size, encoding));
        let [formulas, min] = models.each_ref().map(|model| {
            let solver = Solver::<F64>::new(model).threads(1).tolerance(0.01).eliminate(false);
            solver.max_solutions(if family.wants_one { 1 } else { usize::MAX })
        });
        let Some(default) = finishing_time(&formulas, PATIENCE)? else {
            println!("| {} {size} | unfinished | | |", family.name);
            continue;
        };
        let times = [best_bisection(formulas)?, best_bisection(min)?];
        let gain = |time: Option<f64>| time.unwrap_or(PATIENCE.as_secs_f64()) / default;
        let [plain, through_min] =
            times.map(|time| format!("{}{:.1}", if time.is_some() { "" } else { "over " }, gain(time)));
        println!("| {} {size} | {:.1} ms | {plain} | {through_min} |", family.name, 1e3 * default);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut parts = common::arguments();
    let folder = parts.iter().position(|word| word == "--plots").and_then(|at| parts.drain(at..).nth(1));
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    let draw = |file: &str, x_title: &str, series: &[Series]| match &folder {
        Some(folder) if !series.is_empty() => common::plot(
            &Path::new(folder).join(file),
            [x_title, "time of bisection / time with gaps"],
            series,
        ),
        _ => Ok(()),
    };
    let settings = [
        ("hull", "HC4, the paper's splitting", Contraction::Hull, Splitting::Paper),
        ("shave", "HC4 and 3B, the paper's splitting", Contraction::Shave, Splitting::Paper),
        ("auto", "The default solver", Contraction::Auto, Splitting::Natural),
    ];
    let wanted = settings.into_iter().filter(|setting| is_wanted(setting.0));
    let series = wanted.map(|(_, title, contraction, splitting)| twenty(title, contraction, splitting));
    draw("paper.svg", "problems, by gain", &series.collect::<Result<Vec<_>, _>>()?)?;
    if is_wanted("families") {
        heading("Models rich in gaps");
        draw(
            "gaps.svg",
            "variables",
            &families::ALL.into_iter().map(family).collect::<Result<Vec<_>, _>>()?,
        )?;
    }
    if is_wanted("practice") {
        println!(
            "\n| problem | default | gain over the best bisection | over that through min |\n|---|---|---|---|"
        );
        practice::ALL.iter().try_for_each(from_practice)?;
    }
    Ok(())
}
