//! The solver against itself.
//!
//! - `cargo bench --bench solver -- parts MODEL...`: what each part of the default solver contributes.
//! - `cargo bench --bench solver -- threads MODEL...`: one thread against two.
//! - `cargo bench --features mpfr --bench solver -- digits MODEL...`: 1,000 digits against a plain solve.

mod common;

use std::error::Error;
use std::time::Duration;

use boxset::contract::{Forms, LinearRelaxation, Propagation, Schedule, Shaving, StandardStep};
use boxset::methods::Method;
use boxset::search::{Bisector, Kind, Splitting, Status};
use boxset::{F64, Model, Solver, System};
use common::Ratio;
use common::page::publish;

/// An unfinished search counts as taking this long.
const LIMIT: Duration = Duration::from_secs(5);

fn without(solver: Solver<'_, F64>, step: StandardStep) -> Solver<'_, F64> {
    solver.contractor(move |system| Schedule::standard(system).without(step))
}

fn shaving_without_simd(solver: Solver<'_, F64>) -> Solver<'_, F64> {
    solver.contractor(|system: &System<F64>| {
        let shaving = Shaving::new(system, Propagation::hc4(system));
        Schedule::standard(system).without(StandardStep::Shaving).with(shaving)
    })
}

fn with_corner_forms(solver: Solver<'_, F64>) -> Solver<'_, F64> {
    solver.contractor(|system| Schedule::standard(system).with(LinearRelaxation::new(system, Forms::Corner)))
}

/// Each row changes one thing in the default solver without global methods.
fn parts(models: &[(String, Model)]) -> Result<(), Box<dyn Error>> {
    type Change = fn(Solver<'_, F64>) -> Solver<'_, F64>;
    let changes: [(&str, Change); 16] = [
        ("with all global methods: the default", |solver| solver.methods(Method::ALL)),
        ("with exact algebra", |solver| solver.methods(&[Method::Algebra])),
        ("with the homotopy", |solver| solver.methods(&[Method::Homotopy])),
        ("with the charts at infinity", |solver| solver.methods(&[Method::Charts])),
        ("with multistart", |solver| solver.methods(&[Method::Multistart])),
        ("no shaving", |solver| without(solver, StandardStep::Shaving)),
        ("shaving without SIMD", shaving_without_simd),
        ("no affine relaxation", |solver| without(solver, StandardStep::AffineRelaxation)),
        ("no Taylor relaxation", |solver| without(solver, StandardStep::TaylorRelaxation)),
        ("corner Taylor forms besides", with_corner_forms),
        ("no Newton", |solver| without(solver, StandardStep::Newton)),
        ("no unions", |solver| without(solver, StandardStep::Unions)),
        ("no reformulation", |solver| solver.reformulate(false)),
        ("round-robin bisection in place of smear", |solver| solver.bisector(Bisector::RoundRobin)),
        ("no natural splitting", |solver| solver.splitting(Splitting::Bisect)),
        ("the paper's natural splitting", |solver| solver.splitting(Splitting::Paper)),
    ];
    let mut rows = changes.map(|_| (vec![], 0));
    for (_, model) in models {
        let default = Solver::<F64>::new(model).threads(1).timeout(LIMIT).methods(&[]);
        let base = common::seconds(|| default.solve());
        for ((_, change), (ratios, unfinished)) in changes.iter().zip(&mut rows) {
            let (solver, mut is_complete) = (change(default.clone()), true);
            let seconds = common::seconds(|| {
                is_complete = solver.solve().is_ok_and(|outcome| outcome.status() == Status::Complete)
            });
            ratios.push(seconds / base);
            *unfinished += usize::from(!is_complete);
        }
    }
    let rows = changes.into_iter().zip(rows).map(|((name, _), (ratios, unfinished))| {
        let (mean, [least, greatest]) = (common::geometric_mean(&ratios), common::range(&ratios));
        format!("{name} | {mean:.2} | {least:.2} | {greatest:.1} | {unfinished}")
    });
    let header = "Change | Time, geometric mean | Least | Greatest | Unfinished";
    Ok(publish("parts", header, &Vec::from_iter(rows))?)
}

fn threads(models: &[(String, Model)]) -> Result<(), Box<dyn Error>> {
    let mut rows = vec![];
    for (name, model) in models {
        let [one, two] = [1, 2].map(|threads| Solver::<F64>::new(model).threads(threads));
        assert_eq!(one.solve()?.count(Kind::Solution), two.solve()?.count(Kind::Solution));
        let speedup = Ratio::measure(5, || one.solve(), || two.solve());
        let [least, greatest] = speedup.range();
        rows.push(format!("{name} | {:.2} | {least:.2} to {greatest:.2}", speedup.median()));
    }
    Ok(publish("threads", "Model | Two threads against one | Range of five rounds", &rows)?)
}

#[cfg(feature = "mpfr")]
fn digits(models: &[(String, Model)]) -> Result<(), Box<dyn Error>> {
    let mut rows = vec![];
    for (name, model) in models {
        let solver = Solver::<F64>::new(model).threads(1);
        let roots = solver.solve_to_digits(1000)?.count(Kind::Solution);
        let ratio = Ratio::measure(5, || solver.solve_to_digits(1000), || solver.solve());
        rows.push(format!("{name} | {roots} | {:.1}", ratio.median()));
    }
    Ok(publish("digits", "Model | Roots | Time for 1,000 digits, over that in f64", &rows)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let words = common::arguments();
    let Some((command, paths)) = words.split_first() else { return Ok(()) };
    let read = |path: &String| boxset::parse::read_file(path).map(|model| (common::name_of(path), model));
    let models = paths.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    match command.as_str() {
        _ if models.is_empty() => Err("expected a command and some models".into()),
        "parts" => parts(&models),
        "threads" => threads(&models),
        #[cfg(feature = "mpfr")]
        "digits" => digits(&models),
        _ => Err("expected `parts`, `threads` or, with MPFR, `digits`".into()),
    }
}
