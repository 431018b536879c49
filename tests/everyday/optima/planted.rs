//! Models with a known optimum. With `r`, `g` and `h` zero at a chosen point, the minimum of
//!
//! `c + sum r^2 - a g + b h`, for `g <= 0`, `h = 0` and `a >= 0`, is `c`, and that point reaches it.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Site, config, expression, names, parse, site, substitute};
use boxset::domain::{F64, IntervalDomain, Tools};
use boxset::search::{Conclusion, Goal, Optimum};
use boxset::{Model, Solver};

#[derive(Clone, Debug)]
struct Planted {
    site: Site,
    optimum: f64,
    /// These two in the variables `#i`.
    objective: String,
    constraints: Vec<String>,
    is_maximum: bool,
}

fn planted(equations: usize, has_integers: bool) -> impl Strategy<Value = Planted> {
    // An isolated point has no proof that an inequality is just met there.
    let most = if has_integers { equations.min(1) } else { equations };
    let weighted = |count| vec((expression(), 0..3), count);
    (
        site(),
        -9..9,
        vec(expression(), 1..3),
        weighted(0..=2),
        weighted(equations.min(1)..=most),
        any::<bool>(),
    )
        .prop_map(move |(mut site, optimum, squares, inequalities, equations, is_maximum)| {
            let mut constraints = vec![];
            for i in [1, 3].into_iter().filter(|_| has_integers) {
                site.point[i] = site.point[i].ceil();
                site.domains[i] = [site.domains[i][0].min(site.point[i]), site.point[i] + 2.5];
                constraints.push(format!("integer(#{i})"));
            }
            let mut objective = format!("{optimum}");
            squares.iter().for_each(|r| objective += &format!(" + {}^2", site.change(r)));
            for (g, a) in &inequalities {
                objective += &format!(" - {a}*{}", site.change(g));
                constraints.push(format!("{} <= {}", site.change(g), if *a == 0 { 0.5 } else { 0.0 }));
            }
            for (k, (h, b)) in equations.iter().enumerate() {
                // A variable of its own, off its bounds, keeps it regular as a rule.
                site.domains[2 * k][0] -= 1.0 / 128.0;
                let h = site.change(&format!("{h} + 3.3*#{}", 2 * k));
                objective += &format!(" + {b}*{h}");
                constraints.push(format!("{h} = 0"));
            }
            let sign = if is_maximum { -1.0 } else { 1.0 };
            Planted {
                site,
                optimum: sign * f64::from(optimum),
                objective: format!("{sign}*({objective})"),
                constraints,
                is_maximum,
            }
        })
}

impl Planted {
    fn model(&self, declarations: &str) -> Model {
        let sense = if self.is_maximum { "maximize" } else { "minimize" };
        let constraints: String =
            self.constraints.iter().map(|constraint| format!("{constraint}; ")).collect();
        let text = format!(
            "variables {declarations} {sense} {}; constraints {constraints} #0 >= 0; end",
            self.objective
        );
        parse(&substitute(&text, &names()))
    }

    /// At 256 bits, the solver of equations finds a feasible point in the best box, with a value within the bounds.
    #[cfg(feature = "mpfr")]
    fn confirm(&self, optimum: &Optimum<F64>) {
        use boxset::domain::{Bits, Mpfr, Rational};

        let Some(best) = optimum.best() else { return };
        let exact = |x: f64| Rational::try_from(x).unwrap().to_exact_decimal().unwrap();
        let mut declarations = "pad in [0, 9]; ".to_owned();
        let mut values = names();
        for (x, (value, domain)) in best.bounds().iter().zip(values.iter_mut().zip(&self.site.domains)) {
            assert!(x.is_subset(&F64::new(domain[0], domain[1])));
            match x.is_point() {
                true => *value = exact(x.lo()),
                false => declarations += &format!("{value} in [{}, {}]; ", exact(x.lo()), exact(x.hi())),
            }
        }
        let [lower, upper] = optimum.objective();
        let within =
            if self.is_maximum { format!(">= {}", exact(lower)) } else { format!("<= {}", exact(upper)) };
        let constraints: String =
            self.constraints.iter().map(|constraint| format!("{constraint}; ")).collect();
        let text = format!(
            "variables {declarations} constraints {constraints} {} {within}; pad = 1; end",
            self.objective
        );
        let model = parse(&substitute(&text, &values));
        let outcome = Solver::<Mpfr>::with_precision(&model, Bits::new(256).unwrap())
            .threads(1)
            .eliminate(false)
            .max_nodes(50)
            .solve()
            .unwrap();
        assert!(
            outcome.boxes().iter().any(|found| found.holds_solution()),
            "{best} in {text}: {:?}",
            outcome.boxes()
        );
    }

    fn holds<I: IntervalDomain>(&self, optimum: &Optimum<I>) -> bool {
        let [lower, upper] = optimum.objective();
        let bounds = I::new(lower, upper);
        bounds.contains(&bounds.number(self.optimum))
    }

    /// The optimum is the same without the upper ends of the domains.
    fn check_unbounded<I: IntervalDomain>(&self, precision: I::Precision) {
        let half_line = |(i, [lo, _]): (usize, &[f64; 2])| format!("x{i} in [{lo}, oo]; ");
        let model = self.model(&self.site.domains.iter().enumerate().map(half_line).collect::<String>());
        let optimum =
            Solver::<I>::with_precision(&model, precision).threads(1).max_nodes(8).optimize().unwrap();
        assert!(self.holds(&optimum), "{:?} for {self:?}", optimum.objective());
    }

    /// Returns whether the gap was closed.
    fn check(&self) -> bool {
        let model = self.model(&self.site.declarations());
        let solver = Solver::<F64>::new(&model).threads(1);
        let optimum = solver.clone().max_nodes(30).optimize().unwrap();
        assert!(self.holds(&optimum), "{:?} for {self:?}", optimum.objective());
        #[cfg(feature = "mpfr")]
        self.confirm(&optimum);

        let all = solver.goal(Goal::new().all_optimizers(true)).max_nodes(8).optimize().unwrap();
        let has_point = |x: &[F64]| x.iter().zip(&self.site.point).all(|(x, value)| x.contains(value));
        assert!(
            self.holds(&all) && all.outcome().boxes().iter().any(|found| has_point(found.bounds())),
            "{self:?}"
        );

        self.check_unbounded::<F64>(());
        #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
        self.check_unbounded::<boxset::domain::Inari>(());
        #[cfg(feature = "mpfr")]
        self.check_unbounded::<boxset::domain::Mpfr>(boxset::domain::Bits::new(80).unwrap());
        optimum.conclusion() == Conclusion::Optimal
    }
}

/// The bounds hold in each case, and to be of use they are closed in many.
fn check_all(equations: usize, has_integers: bool) {
    let config = config(25);
    let closed = std::cell::Cell::new(0);
    let mut runner = proptest::test_runner::TestRunner::new(config.clone());
    let result = runner.run(&planted(equations, has_integers), |planted| {
        closed.set(closed.get() + u32::from(planted.check()));
        Ok(())
    });
    result.unwrap();
    assert!(2 * closed.get() >= config.cases, "{} of {} closed", closed.get(), config.cases);
}

#[test]
fn with_inequalities() {
    check_all(0, false);
}

#[test]
fn with_equations() {
    check_all(2, false);
}

#[test]
fn with_integers() {
    check_all(0, true);
}

#[test]
fn with_equations_and_integers() {
    check_all(2, true);
}
