//! Integers, overflow, irrational coefficients and tangent roots, on models whose solutions are known by construction.

use boxset::contract::{Context, Contractor, Rescaling};
use boxset::domain::{Cell, F64, IntervalDomain, Tools};
use boxset::methods::Method;
use boxset::search::{Kind, Outcome, Status};
use boxset::{Model, Solver, System};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

fn run<I: IntervalDomain>(text: &str, methods: &[Method], precision: I::Precision) -> Outcome<I> {
    let model: Model = text.parse().unwrap();
    Solver::<I>::with_precision(&model, precision)
        .methods(methods)
        .threads(1)
        .max_nodes(20_000)
        .solve()
        .unwrap()
}

/// A term, and its value times six where it has one.
type Term = (&'static str, fn(i64, i64) -> Option<i64>);

const TERMS: [Term; 11] = [
    ("x", |x, _| Some(6 * x)),
    ("y", |_, y| Some(6 * y)),
    ("x/3", |x, _| Some(2 * x)),
    ("(x + y)/2", |x, y| Some(3 * (x + y))),
    ("x*y", |x, y| Some(6 * x * y)),
    ("y^2", |_, y| Some(6 * y * y)),
    ("mod(x^2, 7)", |x, _| Some(6 * (x * x % 7))),
    ("((x - 2*y) % 3)", |x, y| Some(6 * (x - 2 * y).rem_euclid(3))),
    ("ceil(y/5)", |_, y| Some(6 * (y + 4).div_euclid(5))),
    ("3^abs(y)", |_, y| Some(6 * 3_i64.pow(y.unsigned_abs() as u32))),
    ("floor(10/x)", |x, _| (x != 0).then(|| 6 * (10 * x.signum()).div_euclid(x.abs()))),
];

fn lists_the_integer_solutions<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    let constraint = (prop::collection::vec((-4_i64..=4, 0..TERMS.len()), 1..=3), -6_i64..=6, 0..3);
    let result =
        TestRunner::new(super::config(cases)).run(&prop::collection::vec(constraint, 1..=2), |all| {
            let mut text =
                String::from("variables x in [-7,7]; y in [-4,4]; constraints integer(x); integer(y);");
            let mut points: Vec<_> = (-7..=7).flat_map(|x| (-4..=4).map(move |y| [x, y])).collect();
            for (terms, constant, kind) in all {
                let sum: String = terms.iter().map(|&(c, k)| format!(" + ({c})*({})", TERMS[k].0)).collect();
                let sum = format!("{constant}{sum}");
                text += &[format!("{sum} = 0;"), format!("integer(({sum})/5);"), format!("not {sum} < 0;")]
                    [kind as usize];
                points.retain(|&[x, y]| {
                    let sum = terms.iter().map(|&(c, k)| Some(c * TERMS[k].1(x, y)?)).sum::<Option<i64>>();
                    let sum = sum.map(|sum| sum + 6 * constant);
                    [sum == Some(0), sum.is_some_and(|sum| sum % 30 == 0), sum.is_none_or(|sum| sum >= 0)]
                        [kind as usize]
                });
            }
            text += " end";
            let outcome = run::<I>(&text, &[], precision);
            prop_assert_eq!(outcome.count(Kind::Solution), outcome.boxes().len(), "{}", text);
            let found = outcome.boxes().iter().map(|found| [0, 1].map(|k| found[k].to_f64()[0] as i64));
            prop_assert_eq!(found.collect::<Vec<_>>(), points, "{}", text);
            Ok(())
        });
    result.unwrap();
}

/// `f(x) = f(c)` holds at `c`, and is seldom true far from it.
fn rescaling_keeps_the_solution<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    let factor = select(
        &[
            "2^(X+1)",
            "4^(X/2)",
            "1.05^(-30*X)",
            "exp(X - 3)",
            "exp(-X^2)",
            "sinh(X)",
            "cosh(2*X)",
            "X",
            "(1 + X)^360",
            "(X - 5)^(-99)",
            "sqrt(1 + exp(3*X))",
            "ln(1 + exp(X))",
            "abs(X)^X",
            "sin(X)",
            "1/(exp(X) - 2)",
            "cbrt(sinh(X))",
        ][..],
    );
    let term = (select(&["1", "(-1)", "0.3", "(-2)"][..]), prop::collection::vec(factor, 1..=2));
    let sum =
        prop::collection::vec(term.prop_map(|(c, factors)| format!("{c}*{}", factors.join("*"))), 1..=3);
    let centre = select(&[-3000.0, -801.5, 5.0 + 1.0 / 8192.0, 750.25, 1500.0, 1e6][..]);
    let reach = prop::array::uniform2(select(&[0.0, 1e-5, 0.5, 300.0, f64::INFINITY][..]));
    let refutations = std::cell::Cell::new(0);
    let strategy = (sum, select(&["=", "<=", ">="][..]), centre, reach);
    let result =
        TestRunner::new(super::config(cases)).run(&strategy, |(sum, relation, c, [below, above])| {
            let [f, value] = ["x".into(), format!("({c})")].map(|x: String| sum.join(" + ").replace('X', &x));
            let text = format!("variables x; constraints {f} {relation} {value}; end");
            let system = System::<I>::reformulated(&text.parse().unwrap(), precision).unwrap();
            let refutes = |lo: f64, hi: f64| {
                let mut cell = Cell::new(vec![I::from_f64(lo, hi, precision)]);
                Rescaling::new(&system).contract(&mut cell, &mut Context::new(&system)).is_err()
            };
            prop_assert!(!refutes(c - below, c + above), "{text}");
            refutations.set(refutations.get() + u32::from(refutes(2.0 * c, 2.0 * c + 0.5)));
            Ok(())
        });
    result.unwrap();
    assert!(refutations.get() * 8 >= cases, "only {} boxes are refuted", refutations.get());
}

/// Two conics with the same terms of degree two, so with roots at infinity, through one point.
fn the_bound_keeps_the_root<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    let number = || select(&["pi", "sin(1)", "(-exp(1))", "(pi - 3)", "2", "(-ln(3))"][..]);
    let coordinate = select(&[-4000.5, -3.0, 0.25, 70.0][..]);
    let strategy = (prop::array::uniform3(number()), prop::array::uniform2(coordinate));
    let result = TestRunner::new(super::config(cases)).run(&strategy, |([a, b, c], root)| {
        let equation = |linear: String| {
            let f = format!("pi*X^2 + {a}*Y^2 + {linear}");
            let value = f.replace('X', &format!("({})", root[0])).replace('Y', &format!("({})", root[1]));
            format!("{} = {value};", f.replace('X', "x").replace('Y', "y"))
        };
        let [first, second] = [format!("{b}*X + Y"), format!("{c}*Y")].map(equation);
        let text = format!("variables x; y; constraints {first} {second} end");
        let outcome = run::<I>(&text, &[Method::Bound], precision);
        prop_assert_eq!(outcome.status(), Status::Complete, "{}", text);
        let holds = |x: &[I]| x.iter().zip(root).all(|(x, value)| x.meets(&x.constant(value)));
        prop_assert!(outcome.boxes().iter().any(|found| holds(found.bounds())), "{text}");
        prop_assert!(outcome.boxes().iter().all(|found| found.bounds().iter().all(I::is_bounded)), "{text}");
        Ok(())
    });
    result.unwrap();
}

/// Each shape is zero at the centre and positive around it. A tiny change takes that root away, or adds others beside it.
fn a_tangent_root_is_proven_only_if_alone<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    let shape =
        select(&["exp(U) - 1 - U", "1 - cos(U)", "U - ln(1 + U)", "U*sin(U)", "cosh(U) - 1 - U^2/3"][..]);
    let centre = select(&["0", "1", "(1/3)", "(pi/4)", "sqrt(2)"][..]);
    let result = TestRunner::new(super::config(cases)).run(
        &(shape, centre, 0..4, any::<bool>()),
        |(shape, c, change, is_pair)| {
            let f = [
                shape.into(),
                format!("{shape} + 1e-90"),
                format!("{shape} - 1e-90"),
                format!("{shape} - 1e-45*U"),
            ];
            let f: String = f[change as usize].replace('U', &format!("(x - {c})"));
            let text = match is_pair {
                true => {
                    format!("variables x in [-0.2,1.5]; y in [-9,9]; constraints y = 2*x + {f}; y = 2*x; end")
                }
                false => format!("variables x in [-0.2,1.5]; constraints {f} = 0; end"),
            };
            let outcome = run::<I>(&text, &[], precision);
            let [proven, all] = [outcome.count(Kind::Solution), outcome.boxes().len()];
            match change {
                0 => prop_assert_eq!([proven, all], [1, 1], "{}", text),
                1 => prop_assert_eq!(proven, 0, "{}", text),
                _ => prop_assert!(proven == 2 || all > proven, "{text}"),
            }
            Ok(())
        },
    );
    result.unwrap();
}

fn all_laws<I: IntervalDomain>(precision: I::Precision, cases: u32) {
    lists_the_integer_solutions::<I>(precision, 2 * cases);
    rescaling_keeps_the_solution::<I>(precision, 8 * cases);
    the_bound_keeps_the_root::<I>(precision, cases / 8);
    a_tangent_root_is_proven_only_if_alone::<I>(precision, cases / 2);
}

#[test]
fn on_vector() {
    all_laws::<F64>((), 48);
}

#[test]
#[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
fn on_inari() {
    all_laws::<boxset::domain::Inari>((), 16);
}

#[test]
#[cfg(feature = "mpfr")]
fn on_mpfr() {
    all_laws::<boxset::domain::Mpfr>(boxset::domain::Bits::new(100).unwrap(), 16);
}
