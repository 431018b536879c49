use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::domain::lanes::LANES;
use crate::domain::{IntervalDomain, Regularity, Tools};
use crate::tape::Values;
use crate::{Model, System};

/// Each is a row in `x` and `y`, with the datum `c`. Together they have every kind of step.
const ROWS: [&str; 16] = [
    "exp(-c*x) * y^3 + x*y",
    "ln(x + c) / (y + c)",
    "sqrt(x^2 + c*y) - x^(-2)",
    "sin(c*x + y) * cos(x*y - c)",
    "abs(x - c) + max(x*c, y) * min(y, c)",
    "(x + c)^y",
    "gpow(x - c, y)",
    "abs(c)^(x*y)",
    "hypot(x - c, y + c)",
    "tanh(c*x) + atan(y/c)",
    "tan(x + c) + asin(y*c)",
    "atan2(x, y + c) + floor(x*c)",
    "exp(-((c - x)/y)^2)",
    "1/(1 + exp(x - y*c))^(1/y)",
    "x*[0.9, 1.1] + exp(exp(y + c))",
    "erf(x*c) + gamma(y + c)",
];
const DATA: [f64; 9] = [-2.5, -1.0, -0.3, 0.001, 0.7, 1.0, 2.0, 9.5, 120.0];

fn system(row: &str) -> System<F64> {
    let with = |c: f64| row.replace("cos", "COS").replace('c', &format!("({c})")).replace("COS", "cos");
    let constraints: String = DATA.iter().map(|&c| format!("{} = 0;", with(c))).collect();
    System::new(&format!("variables x; y; constraints {constraints} end").parse::<Model>().unwrap()).unwrap()
}

fn models(system: &System<F64>) -> RowModels {
    let roots: Vec<_> = system.plain().rows[..DATA.len()].iter().map(|row| row.root).collect();
    RowModels::new(Arc::new(Rows::new(system.plain(), &roots, vec![0, 1], vec![]).unwrap()))
}

/// A side, and a point of it.
fn side() -> impl Strategy<Value = (F64, f64)> {
    let reach = || prop::sample::select(&[0.0, 1e-9, 1e-3, 0.1, 0.1, 1.0, 30.0, 1e200, f64::INFINITY][..]);
    (prop_oneof![-3.0..3.0, Just(0.0), Just(1.0), -900.0..900.0], reach(), reach())
        .prop_map(|(x, below, above): (f64, f64, f64)| (F64::new(x - below, x + above), x))
}

#[test]
fn each_model_holds_its_row_wherever_that_is_defined() {
    for row in ROWS {
        let system = system(row);
        let models = std::cell::RefCell::new(models(&system));
        let config = ProptestConfig {
            cases: 150,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        };
        proptest!(config, |(sides in [side(), side()])| {
            let models = &mut *models.borrow_mut();
            prop_assert!(models.evaluate(&sides.map(|side| side.0), &mut Meter::new()));
            let d = sides.map(|(side, x)| match middle_and_radius(side) {
                Some((middle, radius)) if radius > 0.0 => (F64::point(x) - F64::point(middle)) / F64::point(radius),
                _ => F64::point(0.0),
            });
            let monomials = [F64::point(1.0), d[0], d[1], d[0].sqr(), d[0] * d[1], d[1].sqr()];
            let (tape, column) = (system.plain(), &models.columns[0]);
            let mut values = Values::new(tape, system.zero());
            for (position, block) in models.rows.blocks().enumerate() {
                for (lane, own) in block.rows.iter().map(|&row| &tape.rows[row]).enumerate() {
                    values.evaluate(tape, &own.program, &sides.map(|side| F64::point(side.1)));
                    values.grade(tape, &own.program);
                    if values.regularity(own) < Regularity::Defined {
                        continue;
                    }
                    let error = column.errors[position].0[lane];
                    let terms = column.terms.iter().map(|(k, all)| monomials[*k] * F64::point(all[position].0[lane]));
                    let model = terms.fold(F64::new(-error, error), |sum, term| sum + term);
                    let value = values.values[own.root];
                    prop_assert!(value.meets(&model), "{row}: {value} is not in {model}");
                    prop_assert!(value.meets(&column.ranges[position].lane(lane)), "{row}: {value}");
                }
            }
        });
    }
}

#[test]
fn the_error_falls_with_the_cube_of_the_width() {
    for row in [ROWS[0], ROWS[3], ROWS[12], ROWS[13]] {
        let mut models = models(&system(row));
        let [wide, narrow] = [1e-3, 1e-4].map(|radius| {
            models.evaluate(&[0.6, 1.3].map(|x| F64::new(x - radius, x + radius)), &mut Meter::new());
            models.columns[0].errors.iter().map(|errors| errors.total()).sum::<f64>()
        });
        assert!(narrow < wide / 500.0, "{row}: {wide} {narrow}");
    }
}

#[test]
fn rows_of_one_shape_share_their_blocks() {
    let text = "variables x; y; constraints for i = 2:41; exp(-i*x)*y = i; end end";
    let system = System::<F64>::new(&text.parse::<Model>().unwrap()).unwrap();
    let roots: Vec<_> = system.plain().rows.iter().map(|row| row.root).collect();
    assert_eq!(Rows::new(system.plain(), &roots, vec![0], vec![1]).unwrap().blocks().count(), 40 / LANES);
    assert!(Rows::new(system.plain(), &roots, vec![1], vec![0]).is_none());
}
