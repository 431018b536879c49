//! Models as planners write them: balances that depend on each other, switches, and many variables.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{config, parse};
use boxset::domain::{F64, IntervalDomain, Rational};
use boxset::lp::SimplexBySize;
use boxset::search::{Conclusion, Kind, Optimum};
use boxset::tasks::optimize::CuttingPlanes;
use boxset::{Model, Solver};

fn optimize<I: IntervalDomain>(model: &Model, precision: I::Precision, nodes: u64) -> Optimum<I> {
    Solver::<I>::with_precision(model, precision).threads(1).max_nodes(nodes).optimize().unwrap()
}

#[track_caller]
fn assert_optimum<I: IntervalDomain>(optimum: &Optimum<I>, value: &Rational) {
    let bounds = optimum.objective();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal, "{bounds:?} for {value}");
    let [lower, upper] = bounds.map(|end| I::exact(&end).unwrap());
    assert!(lower <= *value && *value <= upper, "[{lower}, {upper}] for {value}");
}

#[track_caller]
fn closes_on_every_backend(model: &Model, value: &Rational, nodes: u64) {
    assert_optimum(&optimize::<F64>(model, (), nodes), value);
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    assert_optimum(&optimize::<boxset::domain::Inari>(model, (), nodes), value);
    #[cfg(feature = "mpfr")]
    assert_optimum(
        &optimize::<boxset::domain::Mpfr>(model, boxset::domain::Bits::new(80).unwrap(), nodes),
        value,
    );
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

/// Plants that share a demand of 7.3. Each has a price for opening, and a factor `q` for the square of its output.
#[derive(Clone, Debug)]
struct Plants(Vec<(i64, i64)>);

impl Plants {
    fn model(&self) -> Model {
        let cost = |(i, (price, q)): (usize, &(i64, i64))| format!("{price}*open({0}) + {q}*x({0})^2", i + 1);
        let costs: Vec<_> = self.0.iter().enumerate().map(cost).collect();
        parse(&format!(
            "variables x[{n}] in [0, oo]; open[{n}] in [0, 1]; minimize {}; constraints sum(i = 1:{n}, x(i)) = 7.3; \
             for i = 1:{n}; 0.3*x(i) <= 2.19*open(i); integer(open(i)); end end",
            costs.join(" + "),
            n = self.0.len()
        ))
    }

    /// By Lagrange's rule, the open plants produce at the cost `7.3^2 / sum of 1/q`.
    fn optimum(&self) -> Rational {
        let cost = |set: u32| {
            let open = self.0.iter().enumerate().filter(|(i, _)| set >> i & 1 == 1).map(|(_, plant)| plant);
            let ease = open.clone().fold(Rational::from(0), |sum, (_, q)| sum + Rational::from(1) / *q);
            number("53.29") / ease + open.map(|(price, _)| price).sum::<i64>()
        };
        (1..1 << self.0.len()).map(cost).min().unwrap()
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn switches_are_set_as_by_enumeration(plants in vec((1..90_i64, 1..9_i64), 2..8).prop_map(Plants)) {
        let model = plants.model();
        closes_on_every_backend(&model, &plants.optimum(), 300);
        for probes in [false, true] {
            let sparse = move |problem: &_| CuttingPlanes::new(problem).solver(SimplexBySize::sparse_from(0)).probing(probes);
            let solver = Solver::<F64>::new(&model).threads(1).max_nodes(300).lower_bounding(sparse);
            assert_optimum(&solver.optimize().unwrap(), &plants.optimum());
        }
    }

    /// The planted flows meet the balances, at no cost. Many of them are at their bound of 0.
    #[test]
    fn a_transport_problem_is_closed(tenths in vec(prop_oneof![Just(0), 1..30], 9)) {
        let flow = |k: usize| format!("x({})", k + 1);
        let balance = |cells: [usize; 3]| {
            format!("{} = {}/10;", cells.map(flow).join(" + "), cells.iter().map(|&k| tenths[k]).sum::<i32>())
        };
        let balances: String = (0..3).map(|i| balance([3 * i, 3 * i + 1, 3 * i + 2]) + &balance([i, i + 3, i + 6])).collect();
        let costs: Vec<_> = (0..9).map(|k| format!("({} - {}/10)^2", flow(k), tenths[k])).collect();
        let text = format!("variables x[9] in [0, 9]; minimize 1 + {}; constraints {balances} end", costs.join(" + "));
        closes_on_every_backend(&parse(&text), &1.into(), 20);
    }
}

/// Each model has a feasible point for `#` = 0, and none for `#` = 1e-30, which floats cannot tell apart.
#[test]
fn a_degenerate_point_is_proven_only_if_it_is_there() {
    for (constraints, value) in [
        ("x + y = 0.3; y + z = 0.7; z - x = 0.4 + #", "0.7"),
        ("x + 0.1*y <= 0.3 - #; 3*x + 0.3*y >= 0.9; z >= 0", "0.3"),
        ("x + y <= 0.3 + n - #; x + y >= 0.3 - n; n <= 0.5; z = exp(n) - 1", "0.3"),
        ("x <= y - #; y <= z; z <= x; x^2 >= 0.09", "0.9"),
        ("x + y = 0.7; x*z + y*z = 0.7*z + #; z >= 0.1; x*y >= 0.1", "0.8"),
        ("x + y >= 1.8 + #; z >= 0", "1.8"),
    ] {
        let text = format!(
            "variables x in [0, 0.9]; y in [0, 0.9]; z in [0, 0.9]; n in [0, 1]; minimize x + y + z; \
             constraints integer(n); {constraints}; end"
        );
        closes_on_every_backend(&parse(&text.replace('#', "0")), &number(value), 50);
        let optimum = optimize::<F64>(&parse(&text.replace('#', "1e-30")), (), 10);
        assert!(optimum.best().is_none(), "{constraints}");
    }
}

/// A point on a face of the domain, where an exact identity holds but the logarithm has no value.
#[test]
fn a_tight_row_must_be_defined() {
    let text = "variables x in [0, 1]; y in [0, 1]; minimize y; constraints x + y <= 0.1; y >= 0.1; x*ln(x) <= 0; end";
    assert!(optimize::<F64>(&parse(text), (), 20).best().is_none());
}

/// The quotient is `0/0`: intervals enclose its limit 1, and exact substitution makes it 0. The minimum is 0.
#[test]
fn nothing_follows_from_an_undefined_branch() {
    let text = "variables x in [0.1, 0.1]; y in [0.2, 0.2]; u in [-1, 1]; minimize -u; \
                constraints u = 1e-20*sin(x + y - 0.3)/(x + y - 0.3) or u >= -1; u + x <= 0.1; end";
    let [lower, upper] = optimize::<F64>(&parse(text), (), 200).objective();
    assert!(lower <= 0.0 && 0.0 <= upper, "[{lower}, {upper}]");
}

/// The chain from 0 to 1.2 with the least sum of squared steps has equal ones.
#[test]
fn the_local_solver_takes_more_than_a_thousand_variables() {
    let text = "variables x[601] in [0, 9]; d[600] in [-9, 9]; minimize 600*sum(i = 1:600, d(i)^2); \
                constraints x(1) = 0; x(601) = 1.2; for i = 1:600; x(i + 1) - x(i) = d(i); end end";
    assert_optimum(&optimize::<F64>(&parse(text), (), 3), &number("1.44"));
}

#[test]
fn presolve_lets_newton_prove_a_root() {
    for (constraints, solutions) in [
        // A conservation law beside its rate equations.
        ("exp(x) - 3*y = 0; 3*y - 7*z = 0; 7*z - exp(x) = 0; x + y + z = 1", 1),
        ("exp(x) <= 2; 0.1*exp(x) >= 0.2; y = x; z = x^2", 1),
        ("exp(x) + y = 2; 2*exp(x) + 2*y + c = 4.1; y = x; z = x^2", 1),
        ("atleast(2, x + y = 0.3, x - y = 0.1, x = 0.2); z = x", 1),
        // These come near to those, and have no solution.
        ("exp(x) - 3*y = 0; 3*y - 7*z = 0; 7*z - exp(x) = 1e-30; x + y + z = 1", 0),
        ("exp(x) <= 2; 0.1*exp(x) >= 0.2 + 1e-30; y = x; z = x^2", 0),
        ("exp(x) = 2; exp(x) + 0*ln(x - 1) = 2; y = x; z = x^2", 0),
    ] {
        let text = format!(
            "variables x in [0,1]; y in [0,1]; z in [0,1]; c in [0.1,0.1]; constraints {constraints}; end"
        );
        let outcome =
            Solver::<F64>::new(&parse(&text)).methods(&[]).threads(1).max_nodes(500).solve().unwrap();
        assert_eq!(outcome.count(Kind::Solution), solutions, "{constraints}");
        assert!(solutions == 0 || outcome.boxes().len() == 1, "{constraints}");
    }
}
