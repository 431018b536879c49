//! Cancellation, rounding and many digits. The expected roots are planted, or checked in exact arithmetic.

use boxset::search::{Cause, Kind, Status};
use boxset::{F64, Model, Solver};

fn solver(model: &Model) -> Solver<'_, F64> {
    Solver::new(model).threads(1).methods(&[]).max_nodes(20_000)
}

/// `(x - 1) ... (x - degree)`, expanded, equals `sin(pi x) / 100` plus a term. With 0 for that, its roots are still 1 to `degree`.
fn wilkinson_plus(degree: i128, term: &str) -> Model {
    let mut coefficients = vec![1_i128];
    for root in 1..=degree {
        coefficients.push(0);
        (1..coefficients.len()).rev().for_each(|k| coefficients[k] -= root * coefficients[k - 1]);
    }
    let terms: Vec<_> = coefficients.iter().rev().enumerate().map(|(k, c)| format!("({c})*x^{k}")).collect();
    let domain = format!("[0.5, {degree}.5]");
    format!("variables x in {domain}; constraints {} = sin(pi*x)/100 + {term}; end", terms.join(" + "))
        .parse()
        .unwrap()
}

#[test]
fn floats_end_on_a_polynomial_that_cancels_and_count_the_blurred_boxes() {
    // This moves each root by far less than a float, and leaves it no closed form.
    let model = wilkinson_plus(14, "1e-25*exp(x)");
    let outcome = solver(&model).solve().unwrap();
    assert_eq!((outcome.status(), outcome.boxes().len()), (Status::Complete, 14), "{outcome}");
    for (root, found) in (1..).zip(outcome.boxes()) {
        let [lo, hi] = boxset::domain::IntervalDomain::to_f64(&found[0]);
        assert!(lo <= f64::from(root) && f64::from(root) <= hi && hi - lo < 0.01, "{found}");
        assert_ne!(found.cause(), Some(Cause::Rounding));
    }
    assert!(outcome.count(Kind::Unknown) > 0 && outcome.statistics().blurred > 0);
}

#[cfg(feature = "mpfr")]
mod in_mpfr {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use boxset::System;
    use boxset::contract::{CentredRelaxation, Context, Contractor};
    use boxset::domain::{Bits, Cell, IntervalDomain, Mpfr, Rational, Round, Tools, Unary};
    use boxset::engine::{NodeOrder, OpenBox};
    use boxset::prove::{Existence, ExistenceTest};
    use boxset::search::{Conclusion, Goal, Outcome, Verifier};
    use proptest::prelude::*;

    use super::*;

    fn bits(bits: u32) -> Bits {
        Bits::new(bits).unwrap()
    }

    /// An enclosure far narrower than any box of these tests.
    fn exactly(text: &str) -> Mpfr {
        Mpfr::from_rational(&text.parse().unwrap(), bits(4096))
    }

    /// `A g(x) = A g(root)`, for `A_ij = 1 + 10^-exponent [i = j > 0]`. `g` has `#` for its argument.
    fn nearly_dependent(g: &str, root: &[String], exponent: u32) -> Model {
        let change = |j: usize| {
            format!(
                "({} - ({}))",
                g.replace('#', &format!("x{j}")),
                g.replace('#', &format!("({})", root[j]))
            )
        };
        let row = |i: usize| {
            let term = |j: usize| match i == j && i > 0 {
                true => format!("(1 + 1e-{exponent})*{}", change(j)),
                false => change(j),
            };
            format!("{} = 0;", Vec::from_iter((0..root.len()).map(term)).join(" + "))
        };
        let variables: String = (0..root.len()).map(|j| format!("x{j} in [0.1, 2]; ")).collect();
        format!("variables {variables} constraints {} end", String::from_iter((0..root.len()).map(row)))
            .parse()
            .unwrap()
    }

    #[track_caller]
    fn assert_one_root(outcome: &Outcome<Mpfr>, root: &[String], width: f64) {
        let [only] = outcome.boxes() else { panic!("{outcome}") };
        assert_eq!((outcome.status(), only.kind()), (Status::Complete, Kind::Solution), "{outcome}");
        assert!(only.bounds().iter().zip(root).all(|(x, root)| x.meets(&exactly(root)) && x.size() < width));
    }

    fn roots(unknowns: usize) -> impl Strategy<Value = Vec<String>> {
        prop::collection::vec((2001..19_000).prop_map(|k| format!("{k}e-4")), unknowns)
    }

    /// Functions that rise on the domain.
    fn rising() -> impl Strategy<Value = &'static str> {
        prop::sample::select(&["exp(#)", "ln(#)", "#^3", "atan(#)", "sqrt(#)", "#/(1 + #)"][..])
    }

    proptest! {
        #![proptest_config(crate::config(12))]

        #[test]
        fn the_centred_relaxation_narrows_a_tiny_box_to_its_root(
            root in roots(3), g in rising(), condition in 0..30_u32, radius in 2..70, skew in 0.01..1.0_f64,
        ) {
            let system = System::<Mpfr>::with_precision(&nearly_dependent(g, &root, condition), bits(400)).unwrap();
            let reach = exactly(&format!("1e-{radius}")).mul(&Mpfr::from_f64(-skew, 1.0, Bits::MIN));
            let side = |root: &String| exactly(root).add(&reach).convert(bits(400));
            let mut cell = Cell::new(root.iter().map(side).collect());
            prop_assert!(CentredRelaxation::new(&system).contract(&mut cell, &mut Context::new(&system)).is_ok());
            for (x, root) in cell.variables().iter().zip(&root) {
                prop_assert!(x.meets(&exactly(root)) && x.size() < 1e-80, "{x:?} for {root}");
            }
        }

        /// The intersection of `x^2 + y^2 = a^2 + b^2` and `x y = a b`, with `a > b`.
        #[test]
        fn doubled_digits_hold_the_root_and_can_be_verified(a in 11..99_u32, b in 1..10_u32, digits in 80..400_u32) {
            let text = format!(
                "variables x in [1.5,15]; y in [0.1,1.4]; constraints x^2 + y^2 = ({a}^2 + {b}^2)/49; ln(x*y) = ln({a}*{b}/49); end"
            );
            let model: Model = text.parse().unwrap();
            let outcome = solver(&model).solve_to_digits(digits).unwrap();
            let [only] = outcome.boxes() else { panic!("{outcome}") };
            let unit = exactly(&format!("1e-{digits}"));
            for (x, k) in only.bounds().iter().zip([a, b]) {
                let root = exactly(&k.to_string()).div(&exactly("7"));
                prop_assert!(x.meets(&root) && x.width() <= unit.mul(&root).lo(), "{x:?}");
            }
            let ends = |x: &Mpfr| [x.lo(), x.hi()].map(|end| <Mpfr>::exact(&end).unwrap());
            let mut verifier = Verifier::<Mpfr>::new(&model, bits(outcome.precision())).unwrap();
            prop_assert_eq!(verifier.confirm(&Vec::from_iter(only.bounds().iter().map(ends)), &[]), Ok(()));
        }
    }

    proptest! {
        #![proptest_config(crate::config(3))]

        #[test]
        fn a_search_proves_the_root_of_nearly_dependent_equations(root in roots(3), g in rising(), condition in 17..40_u32) {
            let model = nearly_dependent(g, &root, condition);
            assert_one_root(&solver(&model).solve_to_digits(20).unwrap(), &root, 1e-20);
            let precise = Solver::<Mpfr>::with_precision(&model, bits(320)).threads(1).methods(&[]).max_nodes(20_000);
            assert_one_root(&precise.solve().unwrap(), &root, 1e-40);
        }
    }

    #[test]
    fn digits_need_no_guess_at_the_precision() {
        let outcome = solver(&wilkinson_plus(20, "0")).solve_to_digits(20).unwrap();
        assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (20, 20), "{outcome}");
        assert!((1..).zip(outcome.boxes()).all(|(root, found)| found[0].meets(&exactly(&format!("{root}")))));
    }

    #[test]
    fn boxes_that_no_digits_follow_up_keep_their_cause_and_cover_the_roots() {
        let outcome = solver(&wilkinson_plus(20, "0")).for_digits().solve().unwrap();
        assert!(outcome.boxes().iter().any(|found| found.cause() == Some(Cause::Rounding)));
        assert!((1..=20).all(|root| outcome.boxes().iter().any(|found| found[0].contains(&f64::from(root)))));
    }

    #[test]
    fn dependent_equations_are_not_left_to_more_bits() {
        let text = "variables x in [0,1]; y in [0,1]; constraints exp(x) + 0.1*y = 2; (exp(x) + 0.1*y)*pi = 2*pi; end";
        let model: Model = text.parse().unwrap();
        let outcome = solver(&model).max_nodes(1500).for_digits().solve().unwrap();
        assert!(outcome.statistics().blurred > 0);
        assert!(outcome.boxes().iter().all(|found| found.cause() != Some(Cause::Rounding)));
    }

    /// Each constraint says nothing in floats, whose search would go down to the tolerance everywhere.
    #[test]
    fn many_bits_take_over_where_floats_see_nothing() {
        for equation in [
            "sqrt(x + 1e40) = 1e20 + 0.25e-20",
            "ln(exp(2000*x)) = 1000 or x = 7",
            "atan(x + 1e20) = atan(1e20 + 0.5)",
        ] {
            let model: Model =
                format!("variables x in [0.4,1]; constraints {equation}; end").parse().unwrap();
            let outcome =
                Solver::<Mpfr>::with_precision(&model, bits(400)).threads(1).max_nodes(50).solve().unwrap();
            let [only] = outcome.boxes() else { panic!("{equation}: {outcome}") };
            assert!(only.kind() == Kind::Solution && (only[0].to_f64()[0] - 0.5).abs() < 1e-15, "{only}");
        }
    }

    /// A dense block of condition 1e20, in a system too large for the preconditioner to start at the working precision.
    #[test]
    fn a_large_system_is_verified_at_any_condition() {
        const BLOCK: usize = 34;
        const UNKNOWNS: usize = 65;
        let entry = |i: usize, j: usize| {
            format!("({} + {}e-20)*(x{j} - {j}/7)", 2 * j + 3, (i * j + i * i * j * j * j) % 101)
        };
        let row = |i: usize| match i < BLOCK {
            true => format!(
                "{} + 1e-16*(x{i} - {i}/7) = 0;",
                Vec::from_iter((0..BLOCK).map(|j| entry(i, j))).join(" + ")
            ),
            false => format!("x{i} = {i}/7;"),
        };
        let variables: String = (0..UNKNOWNS).map(|j| format!("x{j}; ")).collect();
        let text =
            format!("variables {variables} constraints {} end", String::from_iter((0..UNKNOWNS).map(row)));
        let point: Vec<Rational> =
            (0..UNKNOWNS).map(|j| format!("{:.9}", j as f64 / 7.0).parse().unwrap()).collect();
        let found = Verifier::<Mpfr>::new(&text.parse().unwrap(), bits(192)).unwrap().near(&point).unwrap();
        let root = |j: usize| exactly(&j.to_string()).div(&exactly("7"));
        assert!(found.bounds().iter().enumerate().all(|(j, x)| x.meets(&root(j)) && x.size() < 1e-25));
    }

    /// Two reflections around a diagonal are a diagonal plus rank two, which row operations shorten at a huge condition.
    #[test]
    fn a_system_that_shortening_spoils_is_verified_as_written() {
        const N: usize = 20;
        let [u, v] =
            [5, 7].map(|step| Vec::from_iter((0..N as i128).map(|k| (step * k * k + k + 3) % 19 - 9)));
        let reflection = |w: &[i128], i: usize, j: usize| {
            i128::from(i == j) * w.iter().map(|a| a * a).sum::<i128>() - 2 * w[i] * w[j]
        };
        let entry = |i: usize, j: usize| -> i128 {
            (0..N).map(|k| reflection(&u, i, k) * 7_i128.pow((N - 1 - k) as u32) * reflection(&v, k, j)).sum()
        };
        let row = |i: usize| {
            let terms = Vec::from_iter((0..N).map(|j| format!("({})*exp(x{j})", entry(i, j))));
            format!("{} = {};", terms.join(" + "), (0..N).map(|j| 2 * entry(i, j)).sum::<i128>())
        };
        let variables: String = (0..N).map(|j| format!("x{j}; ")).collect();
        let text = format!("variables {variables} constraints {} end", String::from_iter((0..N).map(row)));
        let point: Vec<Rational> = vec!["0.69314718".parse().unwrap(); N];
        let found = Verifier::<Mpfr>::new(&text.parse().unwrap(), bits(128)).unwrap().near(&point).unwrap();
        assert!(found.bounds().iter().all(|x| x.apply(boxset::domain::Unary::Exp).meets(&exactly("2"))));
    }

    #[test]
    fn a_gap_closes_far_below_floats() {
        let e = exactly("1").apply(Unary::Exp);
        let cases = [
            // On the circle, where a multiplier balances the objective: -sqrt(5).
            (
                "x in [-2,2]; y in [-2,2]; minimize x + 2*y; constraints x^2 + y^2 <= 1; end",
                exactly("5").sqrt().neg(),
            ),
            // Inside, at x = 1/e.
            ("x in [0.1,9]; minimize x*ln(x);", exactly("-1").div(&e)),
            // At a kink, where the conditions of Fritz John do not apply.
            ("x in [0,3]; minimize max(exp(x), 2*exp(1) - exp(x));", e.clone()),
        ];
        for (text, minimum) in cases {
            let model: Model = format!("variables {text}").parse().unwrap();
            let solver = Solver::<Mpfr>::with_precision(&model, bits(200)).threads(1).max_nodes(2000);
            let optimum = solver.goal(Goal::new().gap(1e-40)).optimize().unwrap();
            let [lower, upper] = optimum.objective();
            let bounds = <Mpfr>::new(lower, upper);
            assert_eq!(optimum.conclusion(), Conclusion::Optimal, "{text}");
            assert!(minimum.is_subset(&bounds) && bounds.size() < 3e-40, "{text}: {bounds:?}");
        }
    }

    #[test]
    fn a_flat_optimum_in_large_units_gets_its_digits() {
        // By the inequality of the means, the least sum is 3 (2e9)^(1/3).
        let text = "variables x in [100,1e4]; y in [100,1e4]; z in [100,1e4]; minimize x + y + z; constraints x*y*z >= 2e9; end";
        let optimum = solver(&text.parse().unwrap()).max_nodes(1500).optimize_to_digits(40).unwrap();
        let minimum = exactly("54e9").apply(Unary::Cbrt);
        let [lower, upper] = optimum.objective();
        assert!(
            optimum.has_all_digits() && minimum.is_subset(&<Mpfr>::new(lower, upper)),
            "{:?}",
            optimum.decimals()
        );
        assert_eq!(<Mpfr>::bound_to_decimal(&minimum.lo(), 6, Round::Down).unwrap(), "3779.76");
    }

    /// Counts the boxes that it is shown and that are narrower than a search in floats leaves them.
    struct Narrow<'a>(&'a AtomicUsize);

    impl NodeOrder<F64> for Narrow<'_> {
        fn keep(&mut self, stack: &[OpenBox<F64>], _: Option<f64>) -> usize {
            self.0.fetch_add(stack.iter().filter(|open| open.bounds()[0].width() < 1e-13).count(), Relaxed);
            stack.len()
        }

        fn rearrange(&mut self, stack: &mut [OpenBox<F64>], _: u64) -> bool {
            stack.reverse();
            true
        }
    }

    impl ExistenceTest<F64> for Narrow<'_> {
        fn test(&mut self, x: &[F64], _: &mut Context<F64>) -> Existence<F64> {
            self.0.fetch_add(usize::from(x[0].width() < 1e-13), Relaxed);
            Existence::Undecided
        }
    }

    #[test]
    fn a_node_order_and_an_existence_test_stay_in_force() {
        let text = "variables x in [1,2]; constraints x^4 - (4 + 1e-20)*x^2 + 4 + 2e-20 = 0; end";
        let twins: Model = text.parse().unwrap();
        let counts = [0, 0].map(AtomicUsize::new);
        let solver = solver(&twins).tolerance(1e-6);
        let solver = solver.order(|_| Narrow(&counts[0])).existence_test(|_| Narrow(&counts[1]));
        assert_eq!(solver.solve().unwrap().count(Kind::Unknown), 1);
        assert!(counts.iter().all(|count| count.load(Relaxed) == 0));
        let outcome = solver.solve_to_digits(30).unwrap();
        assert_eq!((outcome.boxes().len(), outcome.count(Kind::Solution)), (2, 2));
        assert!(counts.iter().all(|count| count.load(Relaxed) > 0), "{counts:?}");
    }
}
