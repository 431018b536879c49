//! What is proven of models whose solutions are known.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2, PI, SQRT_2};
use std::time::Duration;

use boxset::certify::{Certifier, CertifyError};
use boxset::domain::{Function, IntervalDomain};
use boxset::model::Callable;
use boxset::{F64, Model, Solver};

use crate::support::{Theorem, certify, check, prove, singles, solve};

fn of_x(domain: &str, constraints: &str) -> Theorem {
    prove(&format!("variables x in {domain}; constraints {constraints}; end"))
}

#[test]
fn the_theorem_shows_the_model() {
    prove("variables x in [-9,9]; y in [-2*pi,oo]; constraints x^2 + y^2 = 25; x - (y - 1/3) = 4/3; -x*y < 1; end")
        .says("real numbers x, y\n")
        .says("    x in [-9, 9]\n    y in [(-2)*pi, inf]\n    x^2 + y^2 = 25\n    x - (y - 1/3) = 4/3\n    (-x)*y < 1\n")
        .lists(&[vec![4.0, 3.0], vec![-3.0, -4.0]]);
}

#[test]
fn a_name_that_would_read_as_a_term_is_changed() {
    let long = format!("{}(1234)", "x".repeat(96));
    let mut model = Model::new();
    for name in ["sqrt(4)", "inf", "y(1", "v0_sqrt(4)", &long] {
        let x = model.var(name, 0..=2);
        model.require(x.eq(1));
    }
    check(&certify(&model, &solve(&model)).0)
        .unwrap()
        .says("real numbers v0_sqrt(4), v1_inf, y_1, v3_v0_sqrt(4), xxx")
        .lists(&[vec![1.0; 5]]);
}

#[test]
fn each_function_has_its_roots() {
    let equations: [(&str, &[f64]); 27] = [
        ("sqrt(x) = 1.5", &[2.25]),
        ("exp(x) = 2", &[LN_2]),
        ("ln(x) = 1", &[E]),
        ("sin(x) = 0.5", &[-7.0 * PI / 6.0, PI / 6.0, 5.0 * PI / 6.0]),
        ("cos(x) = 0", &[-FRAC_PI_2, FRAC_PI_2]),
        ("tan(x) = 1", &[-3.0 * FRAC_PI_4, FRAC_PI_4, 5.0 * FRAC_PI_4]),
        ("asin(x) = pi/6", &[0.5]),
        ("acos(x) = 2*pi/3", &[-0.5]),
        ("atan(x) = -pi/4", &[-1.0]),
        ("sinh(x) = -0.75", &[-LN_2]),
        ("cosh(x) = 1.25", &[-LN_2, LN_2]),
        ("tanh(x) = 0.6", &[LN_2]),
        ("asinh(x) = -ln(2)", &[-0.75]),
        ("acosh(x) = ln(2)", &[1.25]),
        ("atanh(x) = ln(2)", &[0.6]),
        ("log2(x) + log10(50*x) = 3", &[2.0]),
        ("cbrt(x) = -1.5", &[-3.375]),
        ("hypot(x, 3) = 3.25", &[-1.25, 1.25]),
        ("abs(x - 1) = 2", &[-1.0, 3.0]),
        ("x*sign(x) = 2", &[-2.0, 2.0]),
        ("x + floor(x) = 2.5", &[1.5]),
        ("x + ceil(x) = 3.5", &[1.5]),
        ("min(x, 1 - x) + max(2*x, 1) = 0.5", &[-0.5]),
        ("x^1.5 + 2^x = 3", &[1.0]),
        ("x^(-2) + x^0 = 1.5", &[-SQRT_2, SQRT_2]),
        ("atan2(1, x) = 3*pi/4", &[-1.0]),
        ("1/x + 1/(x - 1) = 0", &[0.5]),
    ];
    for (equation, roots) in equations {
        of_x("[-4,4]", equation).lists(&singles(roots.iter().copied()));
    }
}

#[test]
fn a_printed_box_holds_its_root_exactly() {
    let theorem = of_x("[0,1]", "(3*x - 1)*(10*x - 1) = 0");
    let roots = ["0.1", "0.333333333333333333333333333333333333333333"];
    for (listed, root) in theorem.boxes.iter().zip(roots) {
        assert!(listed.holds_exactly(&[root.parse().unwrap()]), "{}", theorem.text);
    }
    assert_eq!(theorem.boxes.len(), 2);
}

#[test]
fn where_a_constraint_is_undefined_there_is_no_solution() {
    of_x("[-4,4]", "x^2 + 0*ln(x) = 4").lists(&singles([2.0]));
    of_x("[-4,4]", "x^2 = 4; sqrt(x) <= 5").lists(&singles([2.0]));
    of_x("[-4,4]", "exp(x) <= -1").lists(&[]);
}

#[test]
fn integers_unions_and_formulas_are_certified() {
    prove("variables k in [-9,9]; x in [0,9]; constraints integer(k); k^2 <= 2; x^2 = k + 3; end")
        .says("k is an integer")
        .lists(&[vec![-1.0, SQRT_2], vec![0.0, 3_f64.sqrt()], vec![1.0, 2.0]]);

    let mut model = Model::new();
    let x = model.var("x", boxset::Set::point(boxset::Expr::from(1) / 10).or(1..=2).or(5..=7));
    model.require((x * (x - 3) * (x - 6)).le(1));
    model.require(((10 * x - 1) * (x - 1.5) * (x - 4) * (x - 6)).eq(0).or(x.sqr().eq(30)));
    let theorem = check(&certify(&model, &solve(&model)).0).unwrap();
    theorem.says("x = 0.1 or x in [1, 2] or x in [5, 7]").agrees_with(&singles([30_f64.sqrt(), 6.0]));

    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    model.require(x.sqr().eq(2).or((2 * x).eq(7)));
    model.require(!x.ln().le(1));
    check(&certify(&model, &solve(&model)).0)
        .unwrap()
        .says("not (ln(x) <= 1)")
        .lists(&singles([-SQRT_2, 3.5]));
}

#[test]
fn a_root_on_a_bound_is_settled_only_if_it_is_exact() {
    of_x("[0,1]", "x^3 = x").lists(&singles([0.0, 1.0]));
    of_x("[1,pi]", "sin(x) = 0").says("At most one solution").agrees_with(&singles([PI]));
}

#[test]
fn an_interval_constant_is_any_one_value() {
    let theorem = prove("constants c in [3.99,4.01]; variables x in [0,9]; constraints x^2 = c; end");
    for c in [3.99_f64, 4.01] {
        assert!(theorem.boxes[0].holds_exactly(&[c.sqrt().try_into().unwrap()]));
    }
    assert!(theorem.says("is any one number in [3.99, 4.01]").says("exactly 1.").is_complete);
}

#[test]
fn the_checker_accepts_a_range_that_is_too_narrow_for_its_floats() {
    for (range, root) in [
        ("[3.141592653589793, pi]", PI),
        ("[pi, pi]", PI),
        ("[sqrt(2)^2, 2]", 2.0),
        ("[0.3333333333333333333333, 1/3]", 1.0 / 3.0),
        ("[0.1, 0.10000000000000000001]", 0.1),
        ("<sqrt(2), 1e-30>", SQRT_2),
    ] {
        prove(&format!("constants c in {range}; variables x in [0,9]; constraints x = c; end"))
            .lists(&singles([root]));
    }
    prove("constants c in [gamma(2.5), 2]; variables x in [3,9]; constraints x = c; end")
        .says("any one number in [-inf, 2]")
        .says("for each value of #")
        .lists(&[]);
}

struct Halve;

impl Function<1> for Halve {
    fn name(&self) -> &str {
        "my halve"
    }

    fn image<I: IntervalDomain>(&self, [x]: &[I; 1]) -> I {
        x.mul(&I::from_f64(0.5, 0.5, x.precision()))
    }

    fn is_defined<I: IntervalDomain>(&self, _: &[I; 1]) -> bool {
        true
    }
}

#[test]
fn what_cannot_be_certified_is_a_named_open_box() {
    of_x("[-4,4]", "(cos(x) + 1)*(x - 1) = 0")
        .says("Open (")
        .says("at least 1.")
        .agrees_with(&singles([-PI, 1.0, PI]));
    prove("variables x; y; constraints x^2 - y^2 = 5; x - y = 1; end")
        .says("Open (unbounded)")
        .says("at least 1.")
        .agrees_with(&[vec![3.0, 2.0]]);
    of_x("[-4,4]", "erf(x) = 0").says("?erf(x) = 0").says("Open (").agrees_with(&singles([0.0]));
    let circle = prove("variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 = 1; end");
    circle
        .says("Open (not-isolated)")
        .agrees_with(&Vec::from_iter((0..99).map(|k| vec![f64::from(k).cos(), f64::from(k).sin()])));

    let mut model = Model::new();
    let x = model.var("the x", -9..=9);
    model.require(Callable::new(Halve).call([x + 0]).eq(1));
    let theorem = check(&certify(&model, &solve(&model)).0).unwrap();
    theorem.says("?my_halve(the_x").says("Open (function-my_halve)").agrees_with(&singles([2.0]));
}

#[test]
fn no_bounds_are_needed_where_evaluation_finds_some() {
    prove("variables x; y; constraints x^2 + y^2 = 25; x - y = 1; end")
        .lists(&[vec![4.0, 3.0], vec![-3.0, -4.0]]);
}

#[test]
fn either_pass_may_stop_early() {
    let model: Model = "variables x in [1,99]; constraints sin(x) = 0; end".parse().unwrap();
    let roots = singles((1..=31).map(|k| f64::from(k) * PI));
    let stopped = Solver::new(&model).threads(1).max_nodes(9).solve().unwrap();
    check(&certify(&model, &stopped).0).unwrap().says("Open (unfinished)").agrees_with(&roots);
    let certifier = Certifier::new(&model);
    for certifier in [certifier.clone().max_boxes(9), certifier.timeout(Duration::ZERO)] {
        let mut file = vec![];
        assert_eq!(certifier.solutions(&solve(&model), &mut file).unwrap().open, ["unfinished"]);
        check(str::from_utf8(&file).unwrap()).unwrap().agrees_with(&roots);
    }
}

#[test]
fn mistakes_are_errors() {
    let model: Model = "variables x in [1,2]; constraints x^2 = 2; end".parse().unwrap();
    let other: Model = "variables x; y; constraints x = 1; y = 2; end".parse().unwrap();
    let certifier = Certifier::new(&model);
    assert!(matches!(certifier.solutions(&solve(&other), vec![]), Err(CertifyError::OtherModel)));
    assert!(matches!(certifier.optimum::<F64>(0.0, None, vec![]), Err(CertifyError::NoObjective)));
    assert!(matches!(certifier.solutions(&solve(&model), &mut [0_u8; 9][..]), Err(CertifyError::Io(_))));
}

/// The theorem, and the two numbers in it: the bound, and the far end of the objective at the feasible point.
#[track_caller]
fn optimum(model: &Model, bound: f64, point: &[f64]) -> (Theorem, [f64; 2]) {
    let mut file = vec![];
    let point = Vec::from_iter(point.iter().copied().map(F64::point));
    let summary = Certifier::new(model).optimum(bound, Some(&point), &mut file).unwrap();
    let theorem = check(str::from_utf8(&file).unwrap()).unwrap();
    let numbers = theorem.text.split("Theorem.").nth(1).unwrap().split([' ', '[', ']', ',']);
    let numbers = Vec::from_iter(numbers.filter_map(|word| word.parse::<f64>().ok()).take(3));
    let mut ends = [numbers[0], if numbers[0] < numbers[1] { numbers[2] } else { numbers[1] }];
    ends.sort_by(f64::total_cmp);
    assert!(
        !summary.is_complete()
            || summary.optimum.unwrap().iter().zip(ends).all(|(a, b)| (a - b).abs() < 1e-11)
    );
    (theorem, ends)
}

#[test]
fn an_optimum_gets_both_bounds() {
    // On the unit circle or disc, x + y is extreme at +-(1, 1)/sqrt(2).
    for is_disc in [false, true] {
        for sign in [-1.0, 1.0] {
            let mut model = Model::new();
            let [x, y] = ["x", "y"].map(|name| model.var(name, -2..=2));
            let square = x.sqr() + y.sqr();
            model.require(if is_disc { square.le(1) } else { square.eq(1) });
            if sign < 0.0 {
                model.minimize(x + y)
            } else {
                model.maximize(x + y)
            }
            let (theorem, [lo, hi]) = optimum(&model, sign * SQRT_2, &[sign / SQRT_2; 2]);
            assert!(
                theorem.is_complete && lo < sign * SQRT_2 && sign * SQRT_2 < hi && hi - lo < 1e-7,
                "{}",
                theorem.text
            );
        }
    }
}

#[test]
fn an_optimum_may_lie_on_a_bound_that_is_no_float() {
    let mut model: Model =
        "variables x in [0.1,9]; y in [-9,9]; constraints y = exp(x); end".parse().unwrap();
    model.minimize(model.find("y").unwrap());
    let least = 0.1_f64.exp();
    let (theorem, [lo, hi]) = optimum(&model, least, &[0.1, least]);
    assert!(theorem.is_complete && lo < least && least < hi && hi - lo < 1e-7, "{}", theorem.text);
}

#[test]
fn an_optimum_that_lacks_a_bound_is_not_settled() {
    let model: Model = "variables x in [1,9]; minimize x; constraints end".parse().unwrap();
    let point = [F64::point(1.0)];
    for (bound, feasible, words) in
        [(0.5, None, "no solution was shown"), (f64::NEG_INFINITY, Some(&point[..]), "which is no bound")]
    {
        let mut file = vec![];
        let summary = Certifier::new(&model).optimum(bound, feasible, &mut file).unwrap();
        let theorem = check(str::from_utf8(&file).unwrap()).unwrap().says(words);
        assert!(!summary.is_complete() && !theorem.is_complete, "{}", theorem.text);
    }
}

#[test]
fn a_false_bound_leaves_the_better_points_open() {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    model.minimize((x - 1).sqr());
    let (theorem, _) = optimum(&model, 4.0, &[5.0]);
    for better in ["-1", "0", "1", "2.5", "3"] {
        let is_open = |listed: &crate::support::Listed| listed.claim.starts_with("Open");
        assert!(
            theorem
                .boxes
                .iter()
                .any(|listed| is_open(listed) && listed.holds_exactly(&[better.parse().unwrap()]))
        );
    }
    assert!(!theorem.says("outside the open boxes").is_complete);
}

#[test]
fn a_power_takes_the_bases_that_it_has_in_the_model() {
    let solutions = [vec![-8.0, 1.0], vec![-2.0, 3.0]];
    prove("variables x in [-9,9]; n in [0,3]; constraints x^n = -8; integer(n); end").agrees_with(&solutions);
    of_x("[-9,9]", "(-2)^x = 4").agrees_with(&singles([2.0]));
    prove("variables x in [0,0.5]; n in [0,3]; constraints x^n = 1; x = 0; integer(n); end")
        .agrees_with(&[vec![0.0, 0.0]]);
}
