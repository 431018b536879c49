//! Least-squares fits. The expected values are NIST's, or come from a scan of the one nonlinear parameter in floats.

use boxset::domain::IntervalDomain;
use boxset::search::{Conclusion, Goal, Optimum};
use boxset::{F64, Model, Solver};

use super::parse;

/// A fit of `model`, in the input `x(i)`, to some rows.
fn fit(variables: &str, model: &str, rows: &[[f64; 2]], constraints: &str) -> Model {
    let [x, y] = [0, 1].map(|k| rows.iter().map(|row| row[k].to_string()).collect::<Vec<_>>().join(";"));
    let objective = format!("sum(i = 1:length(x), ({model} - y(i))^2)");
    parse(&format!(
        "constants x = ({x}); y = ({y}); variables {variables}; minimize {objective}; {constraints}"
    ))
}

/// Values of a curve from 0.5 to 10, with a ripple for noise.
fn rows(count: u32, curve: fn(f64) -> f64) -> Vec<[f64; 2]> {
    let row = |i: u32| {
        let x = 0.5 + 9.5 * f64::from(i) / f64::from(count);
        [x, curve(x) + 0.05 * f64::from(i * i).sin()].map(|value| (value * 1e4).round() / 1e4)
    };
    (0..count).map(row).collect()
}

/// The least sum of squares of `a column(x, k) + c`, by regression on a grid of `k` that is refined around its best.
fn scan(rows: &[[f64; 2]], column: fn(f64, f64) -> f64, [mut lo, mut hi]: [f64; 2]) -> f64 {
    let centred = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.into_iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let y = centred(rows.iter().map(|row| row[1]).collect());
    let value = |k: f64| {
        let own = centred(rows.iter().map(|row| column(row[0], k)).collect());
        dot(&y, &y) - dot(&own, &y).powi(2) / dot(&own, &own)
    };
    for _ in 0..5 {
        let step = (hi - lo) / 300.0;
        let grid = (0..=300).map(|i| lo + step * f64::from(i)).map(|k| (value(k), k));
        let (_, best) = grid.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        [lo, hi] = [best - step, best + step];
    }
    value(lo)
}

fn optimize<I: IntervalDomain>(solver: Solver<'_, I>) -> Optimum<I> {
    solver.threads(1).max_nodes(2_000).goal(Goal::new().relative_gap(1e-6)).optimize().unwrap()
}

/// `value` is known to nine digits.
#[track_caller]
fn assert_closed<I: IntervalDomain>(optimum: &Optimum<I>, value: f64) {
    let [lower, upper] = optimum.objective();
    let [lower, upper] = I::new(lower, upper).to_f64();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal, "{lower} {upper} {value}");
    assert!(lower <= value * (1.0 + 1e-9) && value * (1.0 - 1e-9) <= upper, "{lower} {upper} {value}");
}

#[test]
fn nist_s_boxbod_is_proven_without_bounds_on_every_backend() {
    const CERTIFIED: f64 = 1_168.008_876_6;

    let model = boxset::parse::read_file("examples/gallery/oxygen.mbx").unwrap();
    assert_closed(&optimize(Solver::<F64>::new(&model)), CERTIFIED);
    #[cfg(all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma"))]
    assert_closed(&optimize(Solver::<boxset::domain::Inari>::new(&model)), CERTIFIED);
    #[cfg(feature = "mpfr")]
    {
        use boxset::domain::{Bits, Mpfr};
        assert_closed(&optimize(Solver::<Mpfr>::with_precision(&model, Bits::new(128).unwrap())), CERTIFIED);
    }
}

#[test]
fn a_fit_with_free_coefficients_is_that_of_a_scan() {
    type Case = (&'static str, &'static str, fn(f64, f64) -> f64, [f64; 2]);

    let rows = rows(20, |x| 4.0 * (-0.4 * x).exp() + 1.0);
    let cases: [Case; 5] = [
        ("k", "exp(-k*x(i))", |x, k| (-k * x).exp(), [0.01, 5.0]),
        ("k in [0, oo]", "exp(-x(i)/k)", |x, k| (-x / k).exp(), [0.1, 50.0]),
        ("k", "x(i)^k", |x, k| x.powf(k), [-3.0, 3.1]),
        ("k in [0.01, 1000]", "x(i)/(k + x(i))", |x, k| x / (k + x), [0.01, 100.0]),
        ("k in [0.1, 5]", "sin(k*x(i))", |x, k| (k * x).sin(), [0.1, 5.0]),
    ];
    for (k, column, in_floats, range) in cases {
        let model = fit(&format!("a; c; {k}"), &format!("a*{column} + c"), &rows, "");
        assert_closed(&optimize(Solver::<F64>::new(&model)), scan(&rows, in_floats, range));
    }
}

#[test]
fn a_residual_may_be_divided_by_its_deviation() {
    let rows = [vec![[0.0, 5.0]], rows(12, |x| 4.0 * (-0.4 * x).exp() + 1.0)].concat();
    let model = fit("a; c; k", "(a*exp(-k*x(i)) + c - y(i))/0.3 + y(i)", &rows, "");
    assert_closed(
        &optimize(Solver::<F64>::new(&model)),
        scan(&rows, |x, k| (-k * x).exp(), [0.01, 5.0]) / 0.09,
    );
}

#[test]
fn a_constraint_moves_the_fit() {
    let rows = rows(12, |x| 4.0 * (-0.4 * x).exp() + 1.0);
    let model = fit("a; c; k in [0, 5]", "a*exp(-k*x(i)) + c", &rows, "constraints k^2 >= 1; end");
    assert_closed(&optimize(Solver::<F64>::new(&model)), scan(&rows, |x, _| (-x).exp(), [0.0, 1.0]));
}

#[test]
fn the_work_grows_no_faster_than_the_rows() {
    let [few, many] = [50, 500].map(|count| {
        let rows = rows(count, |x| 4.0 * (-0.4 * x).exp() + 1.0);
        let model = fit("a; c; k in [0.01, 5]", "a*exp(-k*x(i)) + c", &rows, "");
        let optimum = optimize(Solver::<F64>::new(&model));
        assert_closed(&optimum, scan(&rows, |x, k| (-k * x).exp(), [0.01, 5.0]));
        optimum.outcome().statistics().work
    });
    assert!(many <= 10 * few, "{few} {many}");
}
