//! Small models whose answers are known by hand.

use super::parse;
use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, Empty, F64, IntervalDomain};
use boxset::model::ModelError;
use boxset::search::{Bisector, Conclusion, Contraction, Goal, Optimum, Status};
use boxset::{Model, Solver};

/// The node limit makes a search that would not end fail, whatever the machine.
fn solver(model: &Model) -> Solver<'_, F64> {
    Solver::new(model).threads(1).max_nodes(2_000)
}

fn optimize(text: &str) -> Optimum<F64> {
    solver(&parse(text)).optimize().unwrap()
}

/// `value` is known to about fourteen digits.
#[track_caller]
fn assert_closed(optimum: &Optimum<F64>, value: f64) {
    let [lower, upper] = optimum.objective();
    let size = value.abs().max(1.0);
    assert_eq!(
        (optimum.conclusion(), optimum.outcome().status()),
        (Conclusion::Optimal, Status::Complete),
        "{lower} {upper}"
    );
    assert!(
        lower <= value + 1e-14 * size && value - 1e-14 * size <= upper && upper - lower <= 1e-6 * size,
        "{lower} {upper}"
    );
}

/// `2 x - sqrt(x)` is least at `x = 1/16`. Intervals give it no lower bound on a half-line.
#[test]
fn an_objective_that_grows_is_bounded_out_at_infinity() {
    assert_closed(
        &optimize("variables x in [0,oo]; y in [1,2]; minimize (2*x - sqrt(x) - y)^3;"),
        -(2.125_f64.powi(3)),
    );
}

#[test]
fn each_kind_of_constraint_is_obeyed() {
    for (text, value) in [
        ("variables x; y; minimize x + y; constraints x^2 + y^2 = 1; end", -2.0_f64.sqrt()),
        ("variables x in [0,9]; y in [0,9]; maximize x*y; constraints x + 2*y <= 5; end", 3.125),
        (
            "variables x in [0,9]; y in [0,9]; maximize x*y; constraints 2*x + 3*y <= 13; integer(x); integer(y); end",
            6.0,
        ),
        ("variables x in [-9,9]; minimize (x - 1)^2; constraints x <= -2 or x >= 3; end", 4.0),
        (
            "variables x in [-9,9]; y in [-9,9]; minimize x + y; constraints x^2 + y^2 = 2 or x^2 + y^2 = 8; end",
            -4.0,
        ),
        ("variables x in [0,9]; minimize x; constraints x^2 > 2; end", 2.0_f64.sqrt()),
        ("variables x in [0,9]; minimize (x - 2.2)^2; constraints integer(2*x); end", 0.04),
        ("Variables x in {0.1, 0.7, 3}, y in [0,9]; Constraints y == x^2; Objectives MIN (y - 0.5)^2;", 1e-4),
        ("variables x in [0.1,0.1]; y in [0,9]; minimize y; constraints y^2 = x; end", 0.1_f64.sqrt()),
        // Complementarity, and a balance that follows from the others.
        ("variables x in [0,9]; y in [0,9]; minimize (x - 1)^2 + (y - 2)^2; constraints x*y = 0; end", 1.0),
        (
            "variables a; b; c; minimize (a - 0.1)^2 + (b - 0.2)^2 + (c - 0.7)^2; constraints a - b = 0; b - c = 0; c - a = 0; end",
            0.62 / 3.0,
        ),
        // The objective is undefined on a part, and the infimum is not reached.
        ("variables x in [-9,9]; minimize sqrt(x) + x;", 0.0),
        ("variables x; minimize exp(x);", 0.0),
        ("variables x in [0,1]; minimize 3;", 3.0),
    ] {
        println!("{text}");
        assert_closed(&optimize(text), value);
    }
}

#[test]
fn infeasible_unbounded_and_undecided_differ() {
    let answer = |text| {
        let optimum = optimize(text);
        (optimum.conclusion(), optimum.objective(), optimum.best().is_some())
    };
    let [below, above] = [[f64::NEG_INFINITY; 2], [f64::INFINITY; 2]];
    assert_eq!(
        answer("variables x; minimize x; constraints x^2 + 1 <= 0; end"),
        (Conclusion::Infeasible, above, false)
    );
    assert_eq!(
        answer("variables x; maximize x; constraints x^2 + 1 <= 0; end"),
        (Conclusion::Infeasible, below, false)
    );
    assert_eq!(answer("variables x in [-9,-1]; minimize ln(x);"), (Conclusion::Infeasible, above, false));
    assert_eq!(answer("variables x; minimize x^3;"), (Conclusion::Unbounded, below, true));
    assert_eq!(
        answer("variables x; y; maximize x + y; constraints x - 2*y = 1; y >= 0; end"),
        (Conclusion::Unbounded, above, true)
    );
    assert_eq!(
        answer("variables n in [0,oo]; maximize n; constraints integer(n); end"),
        (Conclusion::Unbounded, above, true)
    );
    // A double root has no proof.
    let (conclusion, [lower, upper], has_best) =
        answer("variables x in [0,9]; minimize x; constraints (exp(x) - 2)^2 = 0; end");
    assert_eq!((conclusion, upper, has_best), (Conclusion::Undecided, f64::INFINITY, false));
    assert!(0.693 < lower && lower <= std::f64::consts::LN_2);
}

#[test]
fn a_far_minimum_is_not_taken_for_none() {
    assert_closed(&optimize("variables x; minimize (x/1e9)^2 - 2*x/1e9;"), -1.0);
    assert_closed(&optimize("variables x; minimize -x; constraints x^2 <= 1e20; end"), -1e10);
    assert_closed(&optimize("variables x in [1,oo]; minimize 1/x;"), 0.0);
}

#[test]
fn an_end_that_no_float_holds_is_no_infinity() {
    for text in [
        "variables x in [0,1e400]; minimize -x;",
        "variables x in [-1e400,0]; minimize x;",
        "variables x in [0,oo]; minimize -x; constraints 2*x in [0,exp(1000)]; end",
        "constants c in [1e7,oo]; variables x in [0,oo]; minimize -x; constraints x <= c; end",
    ] {
        let optimum = solver(&parse(text)).max_nodes(200).optimize().unwrap();
        assert!(
            optimum.conclusion() != Conclusion::Unbounded && optimum.objective()[1] > f64::NEG_INFINITY,
            "{text}"
        );
    }
}

/// A needle reaches -50 at (-3.3, -7.1), far from a wide well of depth 0.
#[test]
fn a_huge_gap_keeps_the_lower_bound_true() {
    let model = parse(
        "variables x in [-10,10]; y in [-10,10]; minimize 1000 - 1050*exp(-1e4*((x + y + 10.4)^2 + (x - y - 3.8)^2))
         + exp(-30*((x + y - 4.4)^2 + (x - y - 1.8)^2))*(1e5*(sin(x*y)^2 + cos(x*y)^2 - 1) - 1000);",
    );
    let optimum = solver(&model).goal(Goal::new().gap(2.0)).max_nodes(300).optimize().unwrap();
    assert!(optimum.objective()[0] <= -50.0 && *optimum.gap() == 1.into(), "{:?}", optimum.objective());
}

#[test]
fn equations_are_widened_only_on_request() {
    let model = parse("variables x in [0,9]; minimize x; constraints x = 1; x = 1 + 1e-9; end");
    assert_eq!(solver(&model).optimize().unwrap().conclusion(), Conclusion::Infeasible);
    let relaxed =
        solver(&model).goal(Goal::new().relax_equations("1e-8".parse().unwrap())).optimize().unwrap();
    assert_closed(&relaxed, 1.0 - 9e-9);
    assert!(relaxed.relaxed_by().is_some());
}

#[test]
fn all_four_minimisers_of_himmelblau_are_enclosed() {
    let model = parse("variables x in [-9,9]; y in [-9,9]; minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2;");
    let optimum = solver(&model).goal(Goal::new().all_optimizers(true)).optimize().unwrap();
    assert_closed(&optimum, 0.0);
    let minimisers = [[-3.779310, -3.283186], [-2.805118, 3.131313], [3.0, 2.0], [3.584428, -1.848127]];
    assert_eq!(optimum.outcome().boxes().len(), minimisers.len());
    for (found, point) in optimum.outcome().boxes().iter().zip(minimisers) {
        assert!(
            found.bounds().iter().zip(point).all(|(x, value)| (*x - F64::point(value)).mag() < 2e-4),
            "{found}"
        );
    }
}

#[test]
fn structure_closes_large_problems_at_the_root() {
    // Each term of Styblinski and Tang's sum is least at the least root of 4 x^3 - 32 x + 5.
    let separable = optimize("variables x[40] in [-5,5]; minimize sum(i=1:40, x(i)^4 - 16*x(i)^2 + 5*x(i));");
    assert_closed(&separable, 40.0 * -78.332_331_407_542_82);
    // On the plane `sum x = 1` the form is `1 + sum x^2`, though it is written with products.
    let convex = optimize(
        "variables x[12]; minimize sum(i=1:12, x(i)^2 + sum(j=1:12, x(i)*x(j))); constraints sum(i=1:12, x(i)) = 1; end",
    );
    assert_closed(&convex, 1.0 + 1.0 / 12.0);
    assert!([separable, convex].iter().all(|optimum| optimum.outcome().statistics().nodes == 1));
}

#[test]
fn other_strategies_and_threads_agree() {
    let model =
        parse("variables x in [-3,3]; y in [-2,2]; minimize 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;");
    let solver = solver(&model);
    for solver in [
        solver.clone().threads(3),
        solver.clone().contraction(Contraction::Shave),
        solver.clone().bisector(Bisector::Largest),
        solver.reformulate(false),
    ] {
        assert_closed(&solver.optimize().unwrap(), -1.031_628_453_489_877_4);
    }
}

#[test]
fn a_window_and_a_contractor_are_constraints() {
    struct FromTwo;

    impl Contractor<F64> for FromTwo {
        fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
            assert_eq!(cell.variables().len(), 1);
            cell.narrow(0, &F64::new(2.0, f64::INFINITY))
        }

        fn holds(&mut self, x: &[F64]) -> bool {
            x[0].lo() >= 2.0
        }
    }

    let model = parse("variables x; minimize x^3;");
    assert_closed(&solver(&model).require(|_| FromTwo).optimize().unwrap(), 8.0);
    assert_closed(&solver(&model).within(&[F64::new(3.0, 5.0)]).optimize().unwrap(), 27.0);
}

#[test]
fn an_existential_variable_is_left_out_of_the_best_box() {
    let mut model = Model::new();
    let angle = model.exists("angle", 0..=7);
    let y = model.var("y", ..);
    model.require((2 * angle.sin()).eq(y));
    model.minimize(y);
    let optimum = solver(&model).optimize().unwrap();
    assert_closed(&optimum, -2.0);
    assert!(optimum.best().is_some_and(|best| best.bounds().len() == 1 && best[y].hi() < -1.99999));
}

#[test]
fn a_model_needs_an_objective() {
    let model = parse("variables x; constraints x = 1; end");
    assert_eq!(solver(&model).optimize().err(), Some(ModelError::NoObjective));
    assert_eq!(solver(&model).start().unwrap().optimum().err(), Some(ModelError::NoObjective));
}

#[test]
#[cfg(feature = "mpfr")]
fn a_regular_optimum_has_as_many_digits_as_are_asked_for() {
    const ROOT_2: &str = "1.4142135623730950488016887242096980785696718753769";
    for text in [
        "variables x; y; maximize x + y; constraints x^2 + y^2 = 1; end",
        "variables x; y; maximize x + y; constraints x^2 + y^2 <= 1; end",
        "variables x in [0.1,9]; minimize x/2 + 1/x;",
        "variables x in [2,9]; n in [0.5,9]; minimize n*sqrt(x); constraints integer(n); end",
    ] {
        let optimum = solver(&parse(text)).optimize_to_digits(52).unwrap();
        assert!(
            optimum.has_all_digits() && optimum.decimals().iter().all(|end| end.starts_with(ROOT_2)),
            "{text}: {:?}",
            optimum.decimals()
        );
    }
    let circle = parse("variables x; y; maximize x + y; constraints x^2 + y^2 = 1; end");
    let goal = boxset::search::Goal::new().all_optimizers(true);
    let outcome = solver(&circle).goal(goal).solve_to_digits(30).unwrap();
    assert_eq!(outcome.boxes()[0].bounds().len(), 2, "the variable for the objective is not shown");
    // At a kink no derivative vanishes, and the bounds are those of the search.
    let kink =
        solver(&parse("variables x in [0,9]; minimize abs(x^2 - 2) + x;")).optimize_to_digits(52).unwrap();
    let [lower, upper] = kink.decimals().map(|end| end.parse::<boxset::domain::Rational>().unwrap());
    assert!(!kink.has_all_digits() && (lower..upper).contains(&ROOT_2.parse().unwrap()));
}

#[test]
#[cfg(feature = "mpfr")]
fn mpfr_closes_a_gap_below_the_precision_of_floats() {
    use boxset::domain::{Bits, Mpfr};
    let model = parse("variables x in [0,9]; minimize x; constraints x^2 >= 2; end");
    let solver = Solver::<Mpfr>::with_precision(&model, Bits::new(128).unwrap()).threads(1).max_nodes(2_000);
    let optimum = solver.goal(Goal::new().gap(1e-25)).optimize().unwrap();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal, "{:?}", optimum.decimals());
    assert!(optimum.decimals().iter().all(|end| end.starts_with("1.41421356237309504880168")));
}
