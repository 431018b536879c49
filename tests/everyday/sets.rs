//! Regions, projections and curves. Each volume, end and fold is known in closed form.

use std::f64::consts::PI;
use std::time::Duration;

use boxset::domain::Rational;
use boxset::search::{Branch, End};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A time limit that no test reaches. The limit on nodes stands in for it.
const AN_HOUR: Duration = Duration::from_secs(3600);

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(28), failure_persistence: None, ..Default::default() }
}

fn volume<I: IntervalDomain>(solver: Solver<'_, I>) -> [f64; 2] {
    solver.threads(1).solve().unwrap().paving().unwrap().volume()
}

#[track_caller]
fn only_improves(volumes: &[[f64; 2]], exact: f64) {
    // Sums of other boxes round differently.
    let is_within =
        |new: &[f64; 2], old: &[f64; 2]| new[0] >= old[0] * (1.0 - 1e-12) && new[1] <= old[1] * (1.0 + 1e-12);
    assert!(volumes.windows(2).all(|pair| is_within(&pair[1], &pair[0])), "{volumes:?}");
    assert!(volumes.iter().all(|[least, most]| *least < exact && exact < *most), "{volumes:?} and {exact}");
}

/// A slanted ellipse of area `pi / (a b)`.
fn ellipse(a: i32, b: i32, shear: i32) -> Model {
    model("x in [-9, 9]; y in [-9, 9]", &format!("({a}*(x + {shear}*y))^2 + ({b}*y)^2 <= 1"))
}

/// Where a planar arm with links of length 2 and 1 reaches: a ring of area `8 pi`.
fn arm() -> Model {
    model(
        "x in [-4, 4]; y in [-4, 4]; exists a in [-4, 4]; exists b in [-4, 4]",
        "x = 2*cos(a) + cos(a + b); y = 2*sin(a) + sin(a + b)",
    )
}

proptest! {
    #![proptest_config(config(6))]

    #[test]
    fn a_longer_paving_never_has_worse_bounds(a in 1..40, b in 1..5, shear in -3..4) {
        let model = ellipse(a, b, shear);
        let fine = Solver::<F64>::new(&model).timeout(AN_HOUR).tolerance(1e-9);
        let volumes = [3, 30, 300, 3000].map(|nodes| volume(fine.clone().max_nodes(nodes)));
        only_improves(&volumes, PI / f64::from(a * b));
        prop_assert!(volumes[3][1] < 1.25 * volumes[3][0], "{volumes:?}");
    }

    /// The image of `[-1, 1]^2` under `(a, b) -> (a + s b, b^3 - t b)`, which folds over itself.
    #[test]
    fn an_inner_box_of_a_projection_has_a_witness_at_each_corner(s in -2..3, t in 0..4) {
        let model = model(
            "x in [-4, 4]; y in [-4, 4]; exists a in [-1, 1]; exists b in [-1, 1]",
            &format!("x = a + {s}*b; y = b^3 - {t}*b/2"),
        );
        let (s, t) = (f64::from(s), f64::from(t) / 2.0);
        let is_reached = |x: f64, y: f64| {
            let allowed = (-2000..=2000).map(|k| f64::from(k) / 2000.0).filter(|b| (x - s * b).abs() <= 1.002);
            let (least, most) = allowed.map(|b| b.powi(3) - t * b).fold((9.0, -9.0), |(lo, hi), y| (y.min(lo), y.max(hi)));
            least - 0.003 <= y && y <= most + 0.003
        };
        fn inner_corners<I: IntervalDomain>(solver: Solver<'_, I>) -> Vec<[f64; 2]> {
            let outcome = solver.threads(1).tolerance(0.2).solve().unwrap();
            let inner = outcome.boxes().iter().filter(|found| found.kind() == Kind::Inner);
            inner.flat_map(|found| found[0].to_f64().into_iter().flat_map(|x| found[1].to_f64().map(|y| [x, y]))).collect()
        }
        let mut corners = inner_corners(Solver::<F64>::new(&model));
        prop_assert!(!corners.is_empty());
        #[cfg(all(target_feature = "avx2", target_feature = "fma"))]
        corners.extend(inner_corners(Solver::<boxset::domain::Inari>::new(&model)));
        #[cfg(feature = "mpfr")]
        corners.extend(inner_corners(Solver::<boxset::domain::Mpfr>::with_precision(&model, boxset::domain::Bits::MIN)));
        corners.retain(|&[x, y]| !is_reached(x, y));
        prop_assert!(corners.is_empty(), "{corners:?}");
    }

    /// `(x - a)/(x - b) >= 0`, with `a = p/3` and `b = q/7`.
    #[test]
    fn the_ends_of_a_rational_inequality_are_exact(p in -9..9, q in -20..20) {
        prop_assume!(7 * p != 3 * q);
        let [a, b] = [format!("{p}/3"), format!("{q}/7")];
        let outcome = solve("x", &format!("(x - ({a}))/(x - ({b})) >= 0"));
        let [zero, pole] = [End::Closed(a.parse().unwrap()), End::Open(b.parse().unwrap())];
        let [left, right] = if 7 * p < 3 * q { [zero, pole] } else { [pole, zero] };
        prop_assert_eq!(ends(&outcome), [[End::Infinite, left], [right, End::Infinite]]);
    }
}

#[test]
fn a_time_limit_refines_the_paving_and_the_search_stays_complete() {
    let model = ellipse(1, 2, 1);
    let solver = Solver::<F64>::new(&model).threads(1);
    let first = solver.solve().unwrap();
    let further =
        solver.clone().timeout(AN_HOUR).max_nodes(first.statistics().nodes + 20_000).solve().unwrap();
    assert_eq!((first.is_refined(), further.is_refined()), (false, true));
    assert_eq!((further.status(), further.count(Kind::Pending)), (Status::Complete, 0));
    let volumes = [&first, &further].map(|outcome| outcome.paving().unwrap().volume());
    only_improves(&volumes, PI / 2.0);
    assert!(volumes[1][1] - volumes[1][0] < 0.7 * (volumes[0][1] - volumes[0][0]), "{volumes:?}");
    assert!(!solver.timeout(AN_HOUR).refine(false).solve().unwrap().is_refined());
}

#[test]
fn the_degree_proves_most_of_a_workspace_at_a_coarse_tolerance() {
    let [least, most] = volume(Solver::<F64>::new(&arm()).tolerance(0.25));
    assert!(0.7 * 8.0 * PI < least && least < 8.0 * PI && 8.0 * PI < most, "{least} to {most}");
}

#[test]
fn an_isolated_point_of_a_projection_is_a_solution() {
    has_roots("x in [-2, 5]; exists y in [0, 1]", "x = 4", &[&[4.0]]);
}

fn ends(outcome: &Outcome<F64>) -> Vec<[End; 2]> {
    outcome.intervals().unwrap().iter().map(|stretch| stretch.ends().clone()).collect()
}

#[test]
fn an_irrational_end_lies_in_its_sliver() {
    let outcome = solve("x in [0.1, 9]", "x^2 <= 2");
    assert!(outcome.boxes().len() <= 3, "{}", listing(&outcome));
    let [[End::Closed(lo), End::Between([below, above])]] = &ends(&outcome)[..] else { panic!("{outcome}") };
    assert_eq!(*lo, "0.1".parse::<Rational>().unwrap());
    assert!(below.to_f64() <= 2_f64.sqrt() && 2_f64.sqrt() <= above.to_f64());
}

#[test]
fn a_near_fraction_is_not_taken_for_the_end() {
    let outcome = solve("x in [0, 9]", "x^3 <= 1 + 1e-19");
    assert!(matches!(&ends(&outcome)[..], [[End::Closed(_), End::Between(_)]]), "{:?}", ends(&outcome));
}

#[test]
fn a_real_power_stays_undefined_at_the_end_of_an_interval() {
    for constraints in ["x^x >= 0", "(x - 3)^x >= 0 or x > 0"] {
        let ends = ends(&solve("x in [-2, 2]", constraints));
        let is_right = matches!(&ends[..], [[End::Open(_) | End::Between(_), End::Closed(_)]]);
        assert!(is_right, "{constraints}: {ends:?}");
    }
    let ends = ends(&solve("x in [-2, 2]", "not x^x >= 0"));
    assert!(matches!(&ends[..], [[End::Closed(_), End::Closed(_) | End::Between(_)]]), "{ends:?}");
}

#[test]
fn the_hull_of_a_disc_is_its_square() {
    let hull = solver(&model("x; y", "(x - 3)^2 + y^2 <= 4")).tolerance(0.1).solve().unwrap().hull().unwrap();
    assert_eq!(hull, [F64::new(1.0, 5.0), F64::new(-2.0, 2.0)]);
}

fn folds(branch: &Branch, variable: usize) -> Vec<F64> {
    let folds = branch.folds().iter().filter(|fold| fold.variable() == variable);
    let mut sides: Vec<_> = folds.map(|fold| fold.bounds()[variable]).collect();
    sides.sort_by(|a, b| a.lo().total_cmp(&b.lo()));
    sides
}

#[track_caller]
fn are_at(folds: &[F64], values: &[f64]) {
    let is_at =
        |(x, value): (&F64, &f64)| x.lo() <= value + 1e-15 && value - 1e-15 <= x.hi() && x.width() < 1e-6;
    assert!(folds.len() == values.len() && folds.iter().zip(values).all(is_at), "{folds:?}");
}

#[test]
fn an_s_curve_is_one_branch_of_narrow_pieces_with_two_folds() {
    let model = model("r in [-1, 1]; x in [-3, 3]", "x^3 - x = r");
    let outcome = solver(&model).max_width(0.01).solve().unwrap();
    assert!(outcome.boxes().iter().flat_map(Found::bounds).all(|x| x.width() <= 0.01));
    let [branch] = &outcome.branches()[..] else { panic!("{:?}", outcome.branches().len()) };
    assert!(!branch.is_closed());
    let steps: Vec<_> = branch.points().windows(2).map(|pair| pair[1][1] - pair[0][1]).collect();
    assert!(steps.iter().all(|step| step.abs() <= 0.01 && step * steps[0] > 0.0));
    assert!(steps.iter().sum::<f64>().abs() > 2.6);
    assert!(branch.points().iter().all(|p| (p[1].powi(3) - p[1] - p[0]).abs() < 1e-12));
    are_at(&folds(branch, 0), &[-2.0 / 27_f64.sqrt(), 2.0 / 27_f64.sqrt()]);
    are_at(&folds(branch, 1), &[]);
}

#[test]
fn two_circles_are_two_loops_that_turn_at_their_extremes() {
    let mut branches = solve("x in [-4, 4]; y in [-4, 4]", "(x^2 + y^2 - 1)*(x^2 + y^2 - 9) = 0").branches();
    branches.sort_by_key(|branch| branch.points()[0].iter().map(|x| x * x).sum::<f64>() as i32);
    assert_eq!(branches.len(), 2);
    for (branch, radius) in branches.iter().zip([1.0, 3.0]) {
        assert!(branch.is_closed() && branch.points().first() == branch.points().last());
        (0..2).for_each(|variable| are_at(&folds(branch, variable), &[-radius, radius]));
    }
}

#[test]
fn the_graph_of_a_function_with_an_interval_constant_has_no_loop() {
    let model = model("x in [-2, 2]; y in [-3, 3]", "y = sin(6*x) + [0, 0.05]");
    let branches = solver(&model).tolerance(0.01).solve().unwrap().branches();
    assert!(!branches.is_empty() && !branches.iter().any(Branch::is_closed), "{branches:?}");
}

#[test]
fn a_range_is_that_over_the_solutions() {
    let mut model = Model::new();
    let (x, y) = (model.var("x", ..), model.var("y", ..));
    model.require((x.sqr() + y.sqr()).le(25));
    let range = solver(&model).range(3 * x + 4 * y + 1).unwrap();
    let values = range.enclosure().unwrap();
    assert!(range.is_tight() && F64::new(-24.0, 26.0).is_subset(&values) && values.width() < 50.001);
    model.require(x.ge(6));
    assert_eq!(solver(&model).range(x).unwrap().enclosure(), None);
}
