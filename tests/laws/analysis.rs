//! Monotonicity, Taylor models and points of equality keep every solution, on expressions that vanish at a centre.

use boxset::contract::{
    BoxedContractor, Context, Contractor, Monotonicity, PointsOfEquality, Propagation, TaylorModels,
};
use boxset::domain::{Cell, F64, IntervalDomain, Tools};
use boxset::tape::Evaluator;
use boxset::{Model, System};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

/// Each is zero where `U` is.
const VANISHING: [&str; 24] = [
    "U",
    "U^2",
    "U^3",
    "abs(U)",
    "sin(U)",
    "(U - sin(U))",
    "(1 - cos(U))",
    "(cos(U) - 1 + U^2/2)",
    "(tan(U) - U)",
    "(exp(U) - 1 - U)",
    "(U - ln(1 + U))",
    "(1 + U/2 - sqrt(1 + U))",
    "((1 + U)^1.5 - 1)",
    "((1 + U)^(1/3) - 1)",
    "(U/(2 + U))",
    "(U - atan(U))",
    "(asin(U) - U)",
    "(cosh(U) - 1)",
    "(U - tanh(U))",
    "(asinh(U) - atanh(U))",
    "(abs(U) - abs(sin(U)))",
    "max(U, U^2)",
    "sqrt(abs(U))",
    "atan2(U, 1 - U)",
];
/// What may stand before a sum of those, which then may or may not spoil its sign.
const BOWLS: [&str; 6] = [
    "",
    "",
    "X^2 + Y^2 + 0.3*",
    "1 - cos(X) + Y^4 + 0.1*",
    "exp(X) - 1 - X + Y*sin(Y) + X*",
    "X^2 + Y^2 - X*Y + Y*",
];
/// Each is undefined where `U` is zero.
const SINGULAR: [&str; 4] = ["(1 - sin(U)/U)", "(1/sin(U) - 1/U)", "(U*ln(U))", "(U*atan(1/U))"];
/// Numbers, each with about its value.
const CENTRES: [(&str, f64); 6] = [
    ("0", 0.0),
    ("1", 1.0),
    ("(1/3)", 1.0 / 3.0),
    ("(-0.1)", -0.1),
    ("(pi/2)", std::f64::consts::FRAC_PI_2),
    ("sqrt(2)", std::f64::consts::SQRT_2),
];
/// The ends of a box, as offsets from the centre. The samples between them are floats.
const SIDES: [[f64; 2]; 7] =
    [[-0.5, 0.5], [-0.06, 0.1], [0.0, 0.4], [-0.3, 0.0], [0.01, 0.05], [-1e-3, 2e-3], [-2.0, 3.0]];

/// An expression of `X` and `Y` that is zero where they are, if it is defined.
fn vanishing() -> impl Strategy<Value = String> {
    let argument = select(&["X", "X", "Y", "Y", "(X - Y)", "(X + Y)", "(X*Y)"][..]);
    let shape = prop_oneof![8 => select(&VANISHING[..]), 1 => select(&SINGULAR[..])];
    let factor = (shape, argument).prop_map(|(shape, argument)| shape.replace('U', argument));
    let coefficient = select(&["1", "1", "3", "0.1", "(-1)", "(-0.2)", "(2 + sin(Y))", "cos(3*X)"][..]);
    let term = (coefficient, prop::collection::vec(factor, 1..=2));
    let terms =
        prop::collection::vec(term.prop_map(|(c, factors)| format!("{c}*{}", factors.join("*"))), 1..=3);
    (select(&BOWLS[..]), terms).prop_map(|(bowl, terms)| format!("({bowl}({}))", terms.join(" + ")))
}

#[derive(Clone, Debug)]
struct Case {
    text: String,
    centre: [f64; 2],
    x: [[f64; 2]; 2],
    /// By construction, the centre is a solution.
    has_centre: bool,
}

fn case() -> impl Strategy<Value = Case> {
    let formulas = select(
        &[
            "F < 0",
            "F <= 0",
            "not F >= 0",
            "F <= 0; not X = 0 or not Y = 0",
            "not F > 0; X > 0",
            "F < 0; G <= 0",
            "F < 0 or G < 0",
            "F = 0; X^2 + Y^2 > 0",
            "F <= -0.001",
            "F in [0.01, 0.02]; G <= 0.001",
        ][..],
    );
    let two = (prop::array::uniform2(select(&CENTRES[..])), prop::array::uniform2(select(&SIDES[..])));
    (formulas, vanishing(), vanishing(), two).prop_map(|(formula, f, g, (centre, sides))| {
        let constraints = formula.replace('F', &f).replace('G', &g);
        let constraints = constraints.replace('X', &format!("(x - {})", centre[0].0));
        let constraints = constraints.replace('Y', &format!("(y - {})", centre[1].0));
        let is_singular =
            ["1/sin", ")/(X", ")/X", ")/Y", "*ln(", "atan(1/"].iter().any(|pole| f.contains(pole));
        Case {
            text: format!("variables x; y; constraints {constraints}; end"),
            centre: centre.map(|(_, value)| value),
            x: [0, 1].map(|k| sides[k].map(|offset| centre[k].1 + offset)),
            has_centre: formula == "F <= 0"
                && !is_singular
                && sides.iter().all(|[lo, hi]| *lo < 0.0 && *hi > 0.0),
        }
    })
}

/// Points of a side: its ends, a grid, and the centre with its neighbours at several scales.
fn samples([lo, hi]: [f64; 2], centre: f64) -> Vec<f64> {
    let grid = [0.0, 0.21, 0.5, 0.83, 1.0].map(|share| (lo + share * (hi - lo)).min(hi));
    let near = [0.0, 1e-4, -1e-4, 4e-3, -4e-3, 0.05, -0.05].map(|offset| centre + offset);
    grid.into_iter().chain(near).filter(|x| (lo..=hi).contains(x)).collect()
}

/// The samples that evaluation alone proves to be solutions.
fn solutions(case: &Case, model: &Model) -> Vec<[f64; 2]> {
    let system = System::<F64>::new(model).unwrap();
    let mut evaluator = Evaluator::new();
    let [xs, ys] = [0, 1].map(|k| samples(case.x[k], case.centre[k]));
    let points = xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y]));
    points.filter(|point| system.constraints().all(|c| evaluator.holds(c, &point.map(F64::point)))).collect()
}

type Build<I> = fn(&System<I>) -> BoxedContractor<'static, I>;

fn keeps_solutions<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    let all: [Build<I>; 4] = [
        |system| Monotonicity::new(system).boxed(),
        |system| TaylorModels::new(system).boxed(),
        |system| TaylorModels::of_order(system, 2).boxed(),
        |system| PointsOfEquality::new(system).boxed(),
    ];
    let refutations = std::cell::RefCell::new([0; 4]);
    let result = TestRunner::new(super::config(cases)).run(&case(), |case| {
        let model: Model = case.text.parse().unwrap();
        let system = System::<I>::reformulated(&model, precision).unwrap();
        let solutions = solutions(&case, &model);
        for (position, make) in all.iter().enumerate() {
            let mut cell = Cell::new(case.x.map(|[lo, hi]| I::from_f64(lo, hi, precision)).to_vec());
            let mut cx = Context::new(&system);
            let mut contractor = make(&system);
            let result = contractor.contract(&mut cell, &mut cx);
            refutations.borrow_mut()[position] += u32::from(result.is_err());
            // Propagation would show a branch that was dropped wrongly.
            let is_left =
                result.and_then(|()| Propagation::hc4(&system).contract(&mut cell, &mut cx)).is_ok();
            let meets = |point: &[f64; 2], slack: f64| {
                is_left && (0..2).all(|k| cell[k].meets(&cell[k].between(point[k] - slack, point[k] + slack)))
            };
            for point in &solutions {
                prop_assert!(meets(point, 0.0), "{} loses {point:?}", contractor.name());
            }
            prop_assert!(
                !case.has_centre || meets(&case.centre, 1e-15),
                "{} loses the centre",
                contractor.name()
            );
        }
        Ok(())
    });
    result.unwrap();
    let refutations = refutations.into_inner();
    assert!(
        refutations.iter().all(|&count| count * 50 >= cases),
        "too few boxes are refuted: {refutations:?}"
    );
}

#[test]
fn on_vector() {
    keeps_solutions::<F64>((), 200);
}

#[test]
#[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
fn on_inari() {
    keeps_solutions::<boxset::domain::Inari>((), 80);
}

#[test]
#[cfg(feature = "mpfr")]
fn on_mpfr() {
    keeps_solutions::<boxset::domain::Mpfr>(boxset::domain::Bits::new(100).unwrap(), 80);
}
