//! The framework as a researcher composes it: combinators, the schedule, observers and limits.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use boxset::contract::{
    Cancel, Context, Contractor, Newton, Observer, Propagation, QIntersection, Schedule, Shaving,
};
use boxset::domain::{Cell, Empty, Gap, IntervalDomain};
use boxset::search::{BoxSet, Kind, Outcome, Status, Verifier};
use boxset::{Expr, F64, Model, Solver, System};
use proptest::prelude::*;

fn model(text: &str) -> Model {
    text.parse().unwrap()
}

/// The constraint that the first variable lies in an interval.
#[derive(Clone)]
struct Within(F64);

impl Contractor<F64> for Within {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        cell.narrow(0, &self.0)
    }
}

proptest! {
    #![proptest_config(crate::config(200))]

    /// With whole ends, the halves tell all: a value stays exactly if it lies in `q` of the intervals.
    #[test]
    fn a_q_intersection_keeps_just_the_shared_values(parts in prop::collection::vec((0..12_u8, 0..6_u8), 1..7), q in 1..5_usize) {
        let system = System::<F64>::new(&model("variables x in [-1,20]; constraints end")).unwrap();
        let parts: Vec<_> = parts.iter().map(|&(lo, width)| Within(F64::new(lo.into(), (lo + width).into()))).collect();
        let mut cell = system.cell();
        let result = QIntersection::new(q, parts.clone()).contract(&mut cell, &mut Context::new(&system));
        for value in (-2..40).map(|halves| f64::from(halves) / 2.0) {
            let is_in_gap = cell.gaps().iter().any(|gap| gap.interval.lo() < value && value < gap.interval.hi());
            let is_shared = parts.iter().filter(|part| part.0.contains(&value)).count() >= q;
            prop_assert_eq!(result.is_ok() && cell[0].contains(&value) && !is_in_gap, is_shared, "{}", value);
        }
    }
}

fn gaps(text: &str, contractor: impl Fn(&System<F64>) -> Box<dyn Contractor<F64>>) -> Vec<F64> {
    let system = System::<F64>::new(&model(text)).unwrap();
    let mut cell = system.cell();
    contractor(&system).contract(&mut cell, &mut Context::new(&system)).unwrap();
    cell.gaps().iter().filter(|gap| gap.variable == 0).map(|gap| gap.interval).collect()
}

#[test]
fn newton_and_shaving_report_the_gap_between_two_roots() {
    // Off centre, or the middle of the Jacobian would be zero and Newton would not apply.
    let text = "variables x in [-2.5,3]; constraints x^2 = 4; end";
    let by_newton = gaps(text, |system| Box::new(Newton::new(system)));
    let by_shaving = gaps(text, |system| Box::new(Shaving::new(system, Propagation::hc4(system))));
    for gaps in [by_newton, by_shaving] {
        assert!(gaps.iter().any(|gap| gap.contains(&-1.0) && gap.contains(&1.0)), "{gaps:?}");
        assert!(gaps.iter().all(|gap| gap.is_subset(&F64::new(-2.0, 2.0))), "{gaps:?}");
    }
}

#[test]
fn a_schedule_backs_off_from_a_step_that_never_pays() {
    struct Idle;
    impl Contractor<F64> for Idle {
        fn contract(&mut self, _: &mut Cell<F64>, cx: &mut Context<F64>) -> Result<(), Empty> {
            cx.spend(1000);
            Ok(())
        }
    }
    let model = model("variables x in [0,10000]; constraints sin(x) = 0.5; end");
    let solver = Solver::<F64>::new(&model)
        .threads(1)
        .contractor(|system| Schedule::new(Propagation::hc4(system)).with(Idle));
    let outcome = solver.solve().unwrap();
    // Two roots in each of 1,591 periods, and two in the rest.
    assert_eq!(outcome.count(Kind::Solution), 3184);
    let statistics = outcome.statistics();
    let idle = statistics.contractors.iter().find(|usage| usage.name == "Idle").unwrap();
    assert!(idle.calls > 3 && idle.work < statistics.work / 10, "{statistics:?}");
}

#[derive(Default)]
struct Log {
    contractions: AtomicU64,
    refutations: AtomicU64,
    splits: AtomicU64,
    gaps: Mutex<Vec<F64>>,
}

impl Observer<F64> for Log {
    fn contraction(&self, _: &str, before: &[F64], after: Option<&[F64]>) {
        self.contractions.fetch_add(1, Relaxed);
        self.refutations.fetch_add(after.is_none().into(), Relaxed);
        assert!(after.into_iter().flatten().zip(before).all(|(new, old)| new.is_subset(old)));
    }

    fn gap(&self, _: &[F64], gap: &Gap<F64>) {
        self.gaps.lock().unwrap().extend((gap.variable == 0).then_some(gap.interval));
    }

    fn split(&self, _: &[F64], _: usize, pieces: &[F64]) {
        self.splits.fetch_add((pieces.len() > 1).into(), Relaxed);
    }
}

#[test]
fn an_observer_sees_what_the_statistics_count() {
    let model = model("variables x in [-9,9]; y in [-9,9]; constraints x^2 = 4; sin(x*y) = y/5; end");
    let log = Arc::new(Log::default());
    let outcome = Solver::<F64>::new(&model).threads(2).observer(log.clone()).solve().unwrap();
    let statistics = outcome.statistics();
    assert_eq!(
        log.contractions.load(Relaxed),
        statistics.contractors.iter().map(|usage| usage.calls).sum::<u64>()
    );
    assert_eq!(
        log.refutations.load(Relaxed),
        statistics.contractors.iter().map(|usage| usage.refutations).sum::<u64>()
    );
    assert_eq!(log.splits.load(Relaxed), statistics.bisections + statistics.natural_splits);
    assert!(log.gaps.lock().unwrap().iter().any(|gap| gap.contains(&0.0)));
}

#[test]
fn another_thread_stops_a_contraction_that_would_never_end() {
    struct Endless(std::sync::mpsc::Sender<()>);
    impl Contractor<F64> for Endless {
        fn contract(&mut self, _: &mut Cell<F64>, cx: &mut Context<F64>) -> Result<(), Empty> {
            _ = self.0.send(());
            while !cx.is_stopped() {
                std::thread::yield_now();
            }
            Ok(())
        }
    }
    let (model, cancel) = (model("variables x in [0,9]; constraints x^2 = 4; end"), Cancel::new());
    let (sender, has_begun) = std::sync::mpsc::channel();
    let solver = Solver::<F64>::new(&model).cancel(cancel.clone()).contractor(|_| Endless(sender.clone()));
    std::thread::spawn(move || has_begun.recv().map(|()| cancel.cancel()));
    let outcome = solver.solve().unwrap();
    assert_eq!(outcome.status(), Status::Interrupted);
    assert!(outcome.boxes().iter().any(|found| found[0].contains(&2.0)));
}

#[test]
fn a_required_contractor_that_cannot_tell_leaves_a_root_unproven() {
    let model = model("variables x in [-9,9]; constraints x^2 = 4; end");
    let outcome = Solver::<F64>::new(&model).require(|_| Within(F64::new(0.0, 5.0))).solve().unwrap();
    assert_eq!(outcome.boxes().iter().map(ToString::to_string).collect::<Vec<_>>(), ["boundary: x = 2"]);
}

#[test]
fn another_model_as_a_constraint_brings_its_domains_and_its_own_auxiliaries() {
    let main =
        model("variables x in [-9,9]; constraints sin(x^2 + 1)*(x^2 + 1) + (x^2 + 1)^3 = 8 + 2*sin(2); end");
    let side = model("variables x in [-5,0]; constraints exp(x + 3) + cos(exp(x + 3)) <= 99; end");
    let side = System::<F64>::reformulated(&side, ()).unwrap();
    let outcome = Solver::<F64>::new(&main).require(|_| Propagation::hc4(&side)).solve().unwrap();
    assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (1, 1));
    assert!(outcome.boxes()[0][0].contains(&-1.0));
}

#[test]
fn pieces_may_come_in_any_order() {
    let mut cell = Cell::new(vec![F64::new(-9.0, 9.0)]);
    let pieces =
        [[5.0, 6.0], [0.0, 3.0], [1.0, 0.0], [1.0, 2.0], [3.0, 4.0]].map(|[lo, hi]| F64::new(lo, hi));
    cell.narrow_to_union(0, &pieces).unwrap();
    assert_eq!(cell[0], F64::new(0.0, 6.0));
    assert_eq!(cell.gaps().iter().map(|gap| gap.interval).collect::<Vec<_>>(), [F64::new(4.0, 5.0)]);
}

#[test]
fn a_proof_holds_for_each_value_of_an_interval_constant() {
    let mut model = Model::new();
    let x = model.var("x", 0..=9);
    model.require(x.sqr().eq(Expr::interval(4, 4.41)));
    let outcome = Solver::<F64>::new(&model).solve().unwrap();
    assert!(outcome.has_interval_constants());
    assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (1, 1));
    assert!(F64::new(2.0, 2.1).is_subset(&outcome.boxes()[0][x]));
}

#[test]
fn roots_closer_than_the_default_tolerance_are_told_apart() {
    let model = model("variables x in [-1,1]; constraints x*(x - 1e-9) = 0; end");
    assert_eq!(Solver::<F64>::new(&model).solve().unwrap().count(Kind::Solution), 2);
}

#[test]
fn a_square_system_with_a_curve_ends_alike_however_it_is_stepped() {
    let model = model("variables x in [-1,1]; y in [-1,1]; constraints x + y = 0; sin(x + y) = 0; end");
    let solver = Solver::<F64>::new(&model).threads(1);
    let mut search = solver.start().unwrap();
    while search.advance(Duration::ZERO).is_none() {}
    let (stepped, whole) = (search.finish(), solver.solve().unwrap());
    assert_eq!((whole.status(), whole.count(Kind::Unknown)), (Status::Complete, whole.boxes().len()));
    for x in (-100..=100).map(|k| f64::from(k) / 100.0) {
        assert!(whole.boxes().iter().any(|found| found[0].contains(&x) && found[1].contains(&-x)));
    }
    assert_eq!(whole.tolerance().to_f64(), 1e-8);
    assert_eq!(stepped.statistics(), whole.statistics());
}

#[test]
fn a_square_system_that_holds_exactly_on_a_line_ends() {
    let model = model("variables x in [1,2]; y in [-1,1]; constraints y*exp(x) = 0; sin(y)*x = 0; end");
    let outcome = Solver::<F64>::new(&model).threads(1).max_boxes(10_000).solve().unwrap();
    assert_eq!(outcome.status(), Status::Complete);
    assert!([1.0, 1.3, 2.0].iter().all(|x| outcome.boxes().iter().any(|found| found[0].contains(x))));
}

/// Past 1e154 both sides overflow. `cosh x - x^2 - 2` is -1 at 0, falls, and then rises for ever.
#[test]
fn an_overflowing_tail_is_one_unknown_box() {
    // Both sides overflow past about 13, and the charts at infinity cannot tell them apart.
    let model = model("variables x; constraints gamma(x^2 + 1) = 2*gamma(x^2 - x + 1); end");
    for solver in [Solver::<F64>::new(&model), Solver::new(&model).tolerance(1e-8)] {
        let outcome = solver.threads(1).max_nodes(10_000).solve().unwrap();
        let kinds: Vec<_> = outcome.boxes().iter().map(|found| found.kind()).collect();
        assert_eq!(kinds, [Kind::Unknown, Kind::Solution, Kind::Unknown]);
        assert!(outcome.boxes()[2][0].lo() > 13.0 && outcome.tolerance().to_f64() == 1e-8);
    }
}

/// Tridiagonal and dense: both ways to precondition. The root is `x = 1`.
#[test]
fn large_systems_are_proven() {
    for (n, coupling) in [(300, "x(i+1) + x(i-1) - 2"), (80, "sum(j=1:80, (x(j) - 1)/(i + j))")] {
        let text = format!(
            "variables x[{n}] in [0,3]; constraints x(1)^3 = 1; x({n})^3 = 1; for i=2:{n}-1; 9*x(i)^3 + {coupling} = 9; end end"
        );
        let outcome = Solver::<F64>::new(&model(&text)).solve().unwrap();
        assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (1, 1));
        assert!(outcome.boxes()[0].bounds().iter().all(|x| x.contains(&1.0) && x.width() < 1e-12));
    }
}

#[test]
fn the_main_types_cross_threads() {
    fn shared<T: Send + Sync + std::fmt::Debug>() {}
    shared::<(
        Model,
        System<F64>,
        Cell<F64>,
        Context<F64>,
        Solver<'_, F64>,
        Outcome<F64>,
        BoxSet<F64>,
        Verifier<F64>,
    )>();
}
