//! What the solver promises to someone who replaces a part, through the public API alone.

use std::f64::consts::{PI, SQRT_2};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use boxset::contract::{Cancel, Context, Contractor, Observer, Propagation, Schedule};
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::methods::{Finding, GlobalMethod, Method, SearchView};
use boxset::search::{Bisector, Conclusion, Contraction, Found, Goal, Kind, Outcome, Splitting, Status};
use boxset::split::{Split, SplitStrategy};
use boxset::tasks::optimize::{LocalMinimum, MonotonicityTest, PointProver, UpperBounding};
use boxset::{F64, Model, Solver, System};

/// The real roots of `katsura(6)`, of its 64 complex ones.
const KATSURA_ROOTS: usize = 32;
/// The six-hump camel, and its minimum.
const CAMEL: &str =
    "variables x in [-3,3]; y in [-2,2]; minimize 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;";
const CAMEL_MINIMUM: f64 = -1.031_628_453_489_877;
/// Its roots are `(i pi, j pi)`, for `i` and `j` from 1 to 9.
const GRID: &str =
    "variables x in [1,30]; y in [1,30]; constraints sin(x) + sin(y) = 0; sin(x) - 2*sin(y) = 0; end";

fn model(text: &str) -> Model {
    text.parse().unwrap()
}

fn solver(model: &Model) -> Solver<'_, F64> {
    Solver::new(model).threads(1)
}

/// `sum u(l) = 1` and `sum u(l) u(m - l) = u(m)` for `m < n`, where `u(-l) = u(l)`, and `u(l) = 0` for `l > n`.
fn katsura(n: i32) -> Model {
    let sum = |terms: Vec<String>| terms.join(" + ");
    let mut text: String = (0..=n).map(|l| format!("u{l} in [-2,2]; ")).collect();
    text += &format!("constraints {} = 1;", sum((-n..=n).map(|l| format!("u{}", l.abs())).collect()));
    for m in 0..n {
        let products = (m - n..=n).map(|l| format!("u{}*u{}", l.abs(), (m - l).abs()));
        text += &format!("{} = u{m};", sum(products.collect()));
    }
    model(&format!("variables {text} end"))
}

fn has_run(outcome: &Outcome<F64>, name: &str) -> bool {
    outcome.statistics().contractors.iter().any(|usage| usage.name == name)
}

fn is_near(found: &Found<F64>, point: &[f64]) -> bool {
    found.bounds().iter().zip(point).all(|(x, &value)| x.lo() - 1e-9 <= value && value <= x.hi() + 1e-9)
}

/// A contractor that shows each box to a function, and narrows nothing.
struct Watch<F>(F);

impl<F: FnMut(&[F64])> Contractor<F64> for Watch<F> {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        self.0(cell.variables());
        Ok(())
    }
}

/// A splitter that counts how often it is asked, and never splits.
struct Declines<'a>(&'a AtomicUsize);

impl SplitStrategy<F64> for Declines<'_> {
    fn split(&mut self, _: &mut Cell<F64>, _: &mut Context<F64>) -> Option<Split<F64>> {
        self.0.fetch_add(1, Relaxed);
        None
    }
}

/// Ends the search at its first review, after the built-in methods have had their turns.
struct StopsAtReview(Cancel);

impl GlobalMethod<F64> for StopsAtReview {
    fn run(&mut self, _: &SearchView<F64>, _: &mut Context<F64>) -> Finding<F64> {
        self.0.cancel();
        Finding::Nothing
    }
}

/// Tries the middle of each box, so that the best point gets better in many steps.
struct Midpoint;

impl UpperBounding<F64> for Midpoint {
    fn search(
        &mut self,
        x: &[F64],
        _: &[f64],
        prover: &mut PointProver<F64>,
        cx: &mut Context<F64>,
    ) -> Option<LocalMinimum> {
        prover.prove_near(&x.iter().map(F64::mid).collect::<Vec<_>>(), cx);
        None
    }
}

/// Each box that a contractor was given, in turn.
#[derive(Default)]
struct Trace(Mutex<Vec<Vec<F64>>>);

impl Observer<F64> for Trace {
    fn contraction(&self, _: &str, before: &[F64], _: Option<&[F64]>) {
        self.0.lock().unwrap().push(before.to_vec());
    }
}

#[test]
fn only_the_list_of_methods_switches_them() {
    let unbounded = model(
        "variables x; y; z; w; constraints
        x^3 + y*z = 2*w + sin(x); y^3 - z*w = x; z^3 + w*x = 3*y; w^3 - x*y = z - 2; end",
    );
    // A method shows in the statistics only where it finds work to do.
    for (model, names) in
        [(katsura(6), ["elimination", "homotopy"]), (unbounded, ["projective charts", "multistart"])]
    {
        let default = solver(&model);
        let variants = [
            default.clone(),
            default.clone().bisector(Bisector::RoundRobin),
            default.clone().splitter(|system| Splitting::Bisect.build(system, Bisector::Smear)),
            default.clone().contraction(Contraction::Hull),
            default.clone().contractor(|system| Schedule::standard(system).with(Watch(|_: &[F64]| ()))),
        ];
        for (k, variant) in variants.into_iter().enumerate() {
            let cancel = Cancel::new();
            let variant = variant.cancel(cancel.clone());
            let with = variant.clone().global_method(move |_| StopsAtReview(cancel.clone())).solve().unwrap();
            assert!(names.iter().all(|name| has_run(&with, name)), "{k}: {}", with.statistics());

            let cancel = Cancel::new();
            let variant = variant.cancel(cancel.clone()).methods(&[]);
            let without = variant.global_method(move |_| StopsAtReview(cancel.clone())).solve().unwrap();
            assert_eq!(without.status(), Status::Interrupted);
            assert!(!names.iter().any(|name| has_run(&without, name)), "{k}: {}", without.statistics());
        }
    }
}

#[test]
fn a_splitter_that_declines_gives_the_built_in_answer() {
    let asked = AtomicUsize::new(0);
    let grid = model(GRID);
    let [plain, declined] =
        [solver(&grid), solver(&grid).splitter(|_| Declines(&asked))].map(|s| s.solve().unwrap());
    assert!(asked.swap(0, Relaxed) > 0);
    assert_eq!(declined.count(Kind::Solution), 81);
    // The work may differ: the built-in splitter is spared the boxes below the tolerance.
    assert_eq!(
        (declined.to_string(), declined.statistics().nodes),
        (plain.to_string(), plain.statistics().nodes)
    );

    let camel = model(CAMEL);
    let [plain, declined] =
        [solver(&camel), solver(&camel).splitter(|_| Declines(&asked))].map(|s| s.optimize().unwrap());
    assert!(asked.load(Relaxed) > 0);
    assert_eq!((declined.conclusion(), declined.objective()), (Conclusion::Optimal, plain.objective()));
    assert_eq!(declined.outcome().statistics(), plain.outcome().statistics());
}

#[test]
fn a_required_constraint_keeps_inner_contraction() {
    let region = |constraint: &str| {
        model(&format!("variables x in [-2,2]; y in [-2,2]; constraints {constraint}; end"))
    };
    let ellipse = region("x^2 - x*y + y^2 <= 1");
    let pave = |required: Option<&str>| {
        let system = required.map(|text| System::<F64>::new(&region(text)).unwrap());
        let plain = solver(&ellipse).tolerance(0.02);
        match system {
            Some(system) => plain.require(move |_| Propagation::hc4(&system)).solve().unwrap(),
            None => plain.solve().unwrap(),
        }
    };
    let undecided = |outcome: &Outcome<F64>| outcome.paving().map(|p| p.volume()[1] - p.volume()[0]).unwrap();
    let (plain, idle) = (pave(None), pave(Some("x + y <= 9")));
    assert!(10 * idle.boxes().len() <= 11 * plain.boxes().len(), "{}", idle.boxes().len());
    assert!(undecided(&idle) <= 1.1 * undecided(&plain), "{} and {}", undecided(&idle), undecided(&plain));

    // A line through the centre halves the ellipse.
    let half = pave(Some("y <= 2*x"));
    let [lower, upper] = half.paving().unwrap().volume();
    let area = PI / 3_f64.sqrt();
    assert!(lower <= area && area <= upper && upper - lower < 0.1, "{lower} {upper}");
    for found in half.boxes().iter().filter(|found| found.kind() == Kind::Inner) {
        assert!(found[1].hi() <= 2.0 * found[0].lo(), "{found}");
    }
}

#[cfg(feature = "mpfr")]
mod digits {
    use super::*;

    /// `x^2` is 2 or `2 + 1e-20`, which floats cannot tell apart.
    const TWINS: &str = "variables x in [-2,2]; constraints x^4 - (4 + 1e-20)*x^2 + 4 + 2e-20 = 0; end";

    /// The constraint `x >= 0`. It refutes only boxes that are narrower than a search in floats makes them.
    struct LatePositive;

    impl Contractor<F64> for LatePositive {
        fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
            if cell[0].hi() < 0.0 && cell[0].width() < 1e-13 { Err(Empty) } else { Ok(()) }
        }

        fn holds(&mut self, x: &[F64]) -> bool {
            x[0].lo() >= 0.0
        }
    }

    #[test]
    fn a_contractor_and_an_observer_stay_in_force() {
        let twins = model(TWINS);
        let (calls, trace) = (AtomicUsize::new(0), Arc::new(Trace::default()));
        let count = |_: &[F64]| _ = calls.fetch_add(1, Relaxed);
        let solver = solver(&twins).methods(&[]).tolerance(1e-6).observer(trace.clone());
        let solver = solver.contractor(move |system| Watch(count).then(Schedule::standard(system)));
        let take = || [calls.swap(0, Relaxed), std::mem::take(&mut *trace.0.lock().unwrap()).len()];

        assert_eq!(solver.solve().unwrap().count(Kind::Unknown), 2);
        let in_floats = take();
        assert_eq!(solver.solve_to_digits(30).unwrap().count(Kind::Solution), 4);
        let in_all = take();
        assert!(in_all[0] > in_floats[0] && in_all[1] > in_floats[1], "{in_floats:?} {in_all:?}");
    }

    #[test]
    fn a_required_constraint_still_excludes_and_proves() {
        let twins = model(TWINS);
        let solver = solver(&twins).methods(&[]).tolerance(1e-6).require(|_| LatePositive);
        assert_eq!(solver.solve().unwrap().count(Kind::Unknown), 2);
        let outcome = solver.solve_to_digits(30).unwrap();
        assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (2, 2), "{outcome}");
        assert!(outcome.boxes().iter().all(|found| (found[0].to_f64()[0] - SQRT_2).abs() < 1e-15));
    }

    #[test]
    fn roots_that_only_more_digits_prove_are_told_too() {
        let twins =
            model("variables x in [-2,2]; constraints (x - 1)*(x^4 - (4 + 1e-20)*x^2 + 4 + 2e-20) = 0; end");
        for methods in [&[], Method::ALL] {
            let told = Mutex::new(vec![]);
            let solver =
                solver(&twins).methods(methods).on_solution(|found| told.lock().unwrap().push(found.clone()));
            assert_eq!(solver.solve_to_digits(30).unwrap().count(Kind::Solution), 5);
            let told = told.lock().unwrap();
            let counts =
                [-SQRT_2, 1.0, SQRT_2].map(|x| told.iter().filter(|found| is_near(found, &[x])).count());
            assert_eq!(counts, [2, 1, 2], "{methods:?}");
        }
    }
}

#[test]
fn under_maximize_a_contractor_sees_the_negated_objective() {
    let hill = model("variables x in [0,3]; maximize 10 + sin(x);");
    let seen = Mutex::new(vec![]);
    let note = |x: &[F64]| seen.lock().unwrap().push(x[1]);
    let solver = solver(&hill).contractor(move |system| Propagation::hc4(system).then(Watch(note)));
    let [lower, upper] = solver.optimize().unwrap().objective();
    assert!(lower <= 11.0 && 11.0 <= upper && upper - lower < 1e-4);
    let seen = seen.lock().unwrap();
    assert!(!seen.is_empty() && seen.iter().all(|t| (-11.001..=-10.0).contains(&t.lo())), "{seen:?}");
}

/// Checks that the callback gets each of the `roots` once, and nothing else.
fn tells_each_root_once(solver: Solver<'_, F64>, roots: usize) -> Outcome<F64> {
    let (sender, receiver) = std::sync::mpsc::channel();
    let outcome = solver.on_solution(move |found| sender.send(found.clone()).unwrap()).solve().unwrap();
    let told: Vec<_> = receiver.try_iter().collect();
    assert_eq!((outcome.count(Kind::Solution), told.len()), (roots, roots), "{outcome}");
    for root in outcome.solutions() {
        let point: Vec<_> = root.bounds().iter().map(F64::mid).collect();
        assert_eq!(told.iter().filter(|found| is_near(found, &point)).count(), 1, "{root}");
    }
    outcome
}

#[test]
fn each_root_is_told_once() {
    let grid = model(GRID);
    tells_each_root_once(solver(&grid), 81);
    tells_each_root_once(solver(&grid).threads(2), 81);
}

#[test]
fn each_root_is_told_once_when_algebra_takes_over() {
    // The search proves 1. Only algebra proves the double root, that of `x^3 - x - 1`.
    let double =
        model("variables x in [-9,9]; constraints (x - 1)*(x^6 - 2*x^4 - 2*x^3 + x^2 + 2*x + 1) = 0; end");
    tells_each_root_once(solver(&double).methods(&[]), 1);
    tells_each_root_once(solver(&double), 2);
}

#[test]
fn each_root_is_told_once_when_the_homotopy_takes_over() {
    // HC4 alone takes far more nodes. Multistart finds some roots first.
    let katsura = katsura(6);
    let weak = solver(&katsura).contraction(Contraction::Hull).max_nodes(20_000);
    let outcome = tells_each_root_once(weak.methods(&[Method::Homotopy, Method::Multistart]), KATSURA_ROOTS);
    assert_eq!(outcome.status(), Status::Complete);
}

#[test]
fn roots_that_differ_in_existential_variables_are_told_once() {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -9..=9), model.exists("y", -9..=9));
    model.require(x.sqr().eq(4));
    model.require(y.sqr().eq(x + 7));
    tells_each_root_once(solver(&model), 2);
}

#[test]
fn a_root_is_told_before_the_search_ends() {
    let (grid, cancel) = (model(GRID), Cancel::new());
    let outcome = solver(&grid).cancel(cancel.clone()).on_solution(move |_| cancel.cancel()).solve().unwrap();
    assert_eq!(outcome.status(), Status::Interrupted);
    assert!((1..81).contains(&outcome.count(Kind::Solution)));
}

#[test]
fn each_better_point_is_told() {
    let valleys = model("variables x in [-20,30]; minimize x^2/50 + sin(3*x);");
    let values = Mutex::new(vec![]);
    let note = |found: &Found<F64>| {
        let x = found[0].mid();
        values.lock().unwrap().push(x * x / 50.0 + (3.0 * x).sin());
    };
    let [_, upper] =
        solver(&valleys).upper_bounding(|_| Midpoint).on_solution(note).optimize().unwrap().objective();
    let values = values.lock().unwrap();
    assert!(values.len() > 1 && values.windows(2).all(|pair| pair[1] < pair[0] + 1e-14), "{values:?}");
    assert!((values[values.len() - 1] - upper).abs() < 1e-12, "{values:?} {upper}");
}

#[test]
#[cfg(feature = "report")]
fn a_loop_of_your_own_gives_proven_roots_and_a_report() {
    let model = model("variables x in [-9,9]; y in [-9,9]; constraints x^2 + y^2 = 25; x*y = 12; end");
    let system = System::<F64>::reformulated(&model, ()).unwrap();
    let search = |max_nodes| {
        let (mut prover, mut cx) = (boxset::prove::Prover::new(&system), Context::new(&system));
        let mut contractor = Schedule::standard(&system);
        let mut splitter = Splitting::Natural.build(&system, Bisector::RoundRobin);
        let mut stack = vec![system.cell()];
        while cx.statistics().nodes < max_nodes
            && let Some(mut cell) = stack.pop()
        {
            cx.begin_node();
            if cx.apply(&mut contractor, &mut cell).and_then(|()| prover.examine(&mut cell, &mut cx)).is_ok()
            {
                match splitter.split(&mut cell, &mut cx) {
                    Some(split) => stack.extend(split.children(cell, &system, &mut cx)),
                    None => prover.conclude(cell, &mut cx),
                }
            }
        }
        solver(&model).outcome(prover.into_proofs(), &stack, cx.statistics()).unwrap()
    };
    let (stopped, whole) = (search(1), search(u64::MAX));
    assert_eq!((stopped.status(), stopped.statistics().nodes), (Status::Interrupted, 1));
    assert_eq!((whole.status(), whole.boxes().len()), (Status::Complete, 4));
    for root in [[-4.0, -3.0], [-3.0, -4.0], [3.0, 4.0], [4.0, 3.0]] {
        assert!(stopped.boxes().iter().any(|found| is_near(found, &root)), "{stopped}");
        assert!(whole.solutions().any(|found| is_near(found, &root)), "{whole}");
    }
    let headline = boxset::report::Report::new(&model, whole).headline();
    assert!(headline.contains("4 solutions"), "{headline}");
}

#[test]
fn pauses_do_not_change_the_order_of_an_optimisation() {
    let camel = model(CAMEL);
    let run = |step: Duration| {
        let trace = Arc::new(Trace::default());
        // A weak bound makes for a long search, with many dives.
        let weak = solver(&camel).lower_bounding(MonotonicityTest::new).max_nodes(200);
        let mut search = weak.observer(trace.clone()).goal(Goal::new()).start().unwrap();
        let pauses = std::iter::repeat_with(|| search.advance(step)).take_while(Option::is_none).count();
        let statistics = search.optimum().unwrap().outcome().statistics().clone();
        let boxes = trace.0.lock().unwrap().clone();
        (pauses, statistics, boxes)
    };
    let (whole, paused) = (run(Duration::MAX), run(Duration::ZERO));
    assert!(whole.0 == 0 && paused.0 > 10, "{} pauses", paused.0);
    assert_eq!(whole.1, paused.1);
    assert!(whole.2 == paused.2);
}

#[test]
fn a_memory_limit_stops_with_a_true_answer() {
    let grid = model(GRID);
    let outcome = solver(&grid).max_memory(1000).solve().unwrap();
    assert_eq!(outcome.status(), Status::MemoryLimit);
    for root in (1..=9).flat_map(|i| (1..=9).map(move |j| [i, j].map(|k| f64::from(k) * PI))) {
        assert!(outcome.boxes().iter().any(|found| is_near(found, &root)), "{root:?}");
    }

    let camel = model(CAMEL);
    let optimum = solver(&camel).max_memory(1).optimize().unwrap();
    let [lower, upper] = optimum.objective();
    assert_eq!(optimum.outcome().status(), Status::MemoryLimit);
    assert!(lower <= CAMEL_MINIMUM && CAMEL_MINIMUM - 1e-15 <= upper, "{lower} {upper}");
}

/// Readings of a peak: its position and height, both in units of 1e-9.
const PEAK: [(f64, f64); 5] = [(1.0, 0.3), (2.0, 1.1), (3.0, 2.1), (4.0, 1.4), (5.0, 0.2)];

/// The least-squares fit of a Gaussian of width 1e-9.
fn peak_fit() -> Model {
    let squares = PEAK.map(|(t, y)| format!("(a*exp(-(({t}e-9 - c)/1e-9)^2/2) - {y}e-9)^2"));
    model(&format!("variables a in [0, 5e-9]; c in [1e-9, 5e-9]; minimize {};", squares.join(" + ")))
}

/// Its minimum, from the twin in units of 1. The best height is a projection, which leaves a scan of the centre.
fn least_squares() -> f64 {
    let residual = |c: f64| {
        let sum = |term: fn(f64, f64) -> f64| -> f64 {
            PEAK.iter().map(|&(t, y)| term((-(t - c).powi(2) / 2.0).exp(), y)).sum()
        };
        sum(|_, y| y * y) - sum(|g, y| g * y).powi(2) / sum(|g, _| g * g)
    };
    let scan = |from: f64, step: f64| {
        (0..=4000)
            .map(|k| from + step * f64::from(k))
            .min_by(|&a, &b| residual(a).total_cmp(&residual(b)))
            .unwrap()
    };
    1e-18 * residual(scan(scan(1.0, 1e-3) - 2e-3, 1e-6))
}

#[test]
fn an_optimum_in_tiny_units_has_its_digits() {
    let (fit, exact) = (peak_fit(), least_squares());
    let errors = |goal: Goal| {
        let optimum = solver(&fit).goal(goal).optimize().unwrap();
        assert_eq!(optimum.conclusion(), Conclusion::Optimal);
        let [below, above] = optimum.objective().map(|end| end / exact - 1.0);
        assert!(below < 1e-9 && above > -1e-9, "{below} {above}");
        [-below, above]
    };
    let [below, above] = errors(Goal::new());
    assert!(below + above < 1e-5, "by default: {below} {above}");
    let [below, above] = errors(Goal::new().relative_gap(1e-7));
    assert!(below + above <= 1e-7, "to a relative gap: {below} {above}");
    let [_, above] = errors(Goal::new().gap(1e-6));
    assert!(above < 1e-5, "to a gap that any point closes: {above}");
}

#[test]
fn an_optimum_of_zero_ends() {
    for objective in ["(x^2 - 2)^2 + (y - x)^2", "x^2 - x*y + y^2", "exp(x) - 1 - x + y^2"] {
        let zero = model(&format!("variables x in [-3,4]; y in [-3,4]; minimize {objective};"));
        let optimum = solver(&zero).max_nodes(5000).optimize().unwrap();
        let ([lower, upper], nodes) = (optimum.objective(), optimum.outcome().statistics().nodes);
        assert!(lower <= 0.0 && 0.0 <= upper && upper - lower <= 1e-6, "{objective}: {lower} {upper}");
        assert!(optimum.conclusion() == Conclusion::Optimal && nodes < 1000, "{objective}: {nodes} nodes");
    }
}
