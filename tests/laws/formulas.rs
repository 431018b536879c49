//! Formulas and projection against brute force, on a grid where floats are exact.

use boxset::domain::IntervalDomain;
use boxset::model::{Constraint, ModelError, Set};
use boxset::search::{Kind, Outcome, Status};
use boxset::{Expr, F64, Model, Solver, Var};
use proptest::prelude::*;

use crate::answers::{Answer, Domain, domains};

#[derive(Clone, Debug)]
pub enum Formula {
    /// A term, a comparison, and their coefficients.
    Atom(u8, u8, [i32; 3]),
    Not(Box<Formula>),
    AtLeast(usize, Vec<Formula>),
    If(Box<[Formula; 3]>),
}

impl Formula {
    pub fn holds(&self, x: f64, y: f64) -> bool {
        match self {
            Self::Atom(term, comparison, coefficients) => {
                let [a, b, c] = coefficients.map(f64::from);
                let value = match term {
                    0 => a * x + b * y,
                    1 => x * y + a,
                    2 => (x - a).abs() + b * y,
                    // The root of a negative number is NaN, and so fails each comparison.
                    _ => (x + a).sqrt() * 0.0 + y,
                };
                [value == c, value <= c, value < c, c <= value && value <= c + 2.0, value.fract() == 0.0]
                    [usize::from(*comparison)]
            }
            Self::Not(part) => !part.holds(x, y),
            Self::AtLeast(count, parts) => parts.iter().filter(|part| part.holds(x, y)).count() >= *count,
            Self::If(parts) => parts[if parts[0].holds(x, y) { 1 } else { 2 }].holds(x, y),
        }
    }

    pub fn build(&self, x: Var, y: Var) -> Constraint {
        match self {
            &Self::Atom(term, comparison, [a, b, c]) => {
                let value: Expr = match term {
                    0 => a * x + b * y,
                    1 => x * y + a,
                    2 => (x - a).abs() + b * y,
                    _ => (x + a).sqrt() * 0.0 + y,
                };
                let all =
                    [value.eq(c), value.le(c), value.lt(c), value.within(c..=c + 2), value.is_integer()];
                all[usize::from(comparison)].clone()
            }
            Self::Not(part) => !part.build(x, y),
            Self::AtLeast(count, parts) => {
                Constraint::at_least(*count, parts.iter().map(|part| part.build(x, y)))
            }
            Self::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| part.build(x, y));
                Constraint::if_else(condition, then, otherwise)
            }
        }
    }
}

pub fn formula() -> impl Strategy<Value = Formula> {
    let atom = (0..4_u8, 0..5_u8, prop::array::uniform3(-2..=2)).prop_map(|(a, b, c)| Formula::Atom(a, b, c));
    atom.prop_recursive(3, 12, 4, |part| {
        prop_oneof![
            1 => part.clone().prop_map(|part| Formula::Not(Box::new(part))),
            3 => (1..3_usize, prop::collection::vec(part.clone(), 2..4)).prop_map(|(k, parts)| Formula::AtLeast(k, parts)),
            1 => prop::array::uniform3(part).prop_map(|parts| Formula::If(Box::new(parts))),
        ]
    })
}

fn solve(model: &Model, tolerance: f64) -> Outcome<F64> {
    Solver::new(model).threads(1).tolerance(tolerance).solve().unwrap()
}

/// Points `1 / steps` apart on and around the bounded domain, and two far out.
pub fn grid(steps: i32) -> impl Iterator<Item = f64> {
    (-3 * steps - 1..=3 * steps + 1).map(move |k| f64::from(k) / f64::from(steps)).chain([-1000.0, 1000.0])
}

proptest! {
    #![proptest_config(crate::config(120))]

    #[test]
    fn over_the_integers_the_solutions_are_those_of_brute_force(formula in formula(), domains in domains()) {
        let mut model = Model::new();
        let [x, y] = [0, 1].map(|i| model.integer(["x", "y"][i], domains[i].set()));
        model.require(formula.build(x, y));
        for answer in Answer::on_each_backend(&model, 1e-8, domains) {
            for point @ [x, y] in grid(1).flat_map(|x| grid(1).map(move |y| [x, y])) {
                let is_solution = domains[0].holds(x) && domains[1].holds(y) && formula.holds(x, y);
                let kinds = answer.kinds_at(&point);
                let is_listed = kinds == Vec::from_iter(is_solution.then_some(Kind::Solution));
                let is_open = !answer.is_complete && kinds.contains(&Kind::Pending);
                let is_true = is_solution || !kinds.contains(&Kind::Solution);
                prop_assert!(is_listed || (is_open && is_true), "{kinds:?} at {point:?} on {}", answer.backend);
            }
            let is_grid_point = |sides: &[[f64; 2]]| sides.iter().all(|[lo, hi]| lo == hi && lo.fract() == 0.0);
            let is_plain = answer.boxes.iter().all(|(_, sides)| is_grid_point(sides));
            prop_assert!(is_plain || !answer.is_complete || domains != [Domain::Bounded; 2]);
        }
    }

    #[test]
    fn a_paving_covers_each_solution_and_its_inner_boxes_hold_no_other_point(formula in formula(), domains in domains()) {
        let mut model = Model::new();
        let [x, y] = [0, 1].map(|i| model.var(["x", "y"][i], domains[i].set()));
        model.require(formula.build(x, y));
        for answer in Answer::on_each_backend(&model, 0.3, domains) {
            for [x, y] in grid(4).flat_map(|x| grid(4).map(move |y| [x, y])) {
                answer.fits(&[x, y], domains[0].holds(x) && domains[1].holds(y) && formula.holds(x, y))?;
            }
        }
    }

    #[test]
    fn so_does_one_by_centred_forms(c in prop::array::uniform5(-3..=3_i32), is_strict: bool, domains in domains()) {
        let mut model = Model::new();
        let [x, y] = [0, 1].map(|i| model.var(["x", "y"][i], domains[i].set()));
        let cubic: Expr = c[0] * x.sqr() * y + c[1] * x * y + c[2] * y.sqr() + c[3] * x + y;
        model.require(if is_strict { cubic.lt(c[4]) } else { cubic.within(c[4]..=c[4] + 2) });
        let c = c.map(f64::from);
        for answer in Answer::on_each_backend(&model, 0.1, domains) {
            for [x, y] in grid(8).flat_map(|x| grid(8).map(move |y| [x, y])) {
                let excess = c[0] * x * x * y + c[1] * x * y + c[2] * y * y + c[3] * x + y - c[4];
                let holds = if is_strict { excess < 0.0 } else { (0.0..=2.0).contains(&excess) };
                answer.fits(&[x, y], domains[0].holds(x) && domains[1].holds(y) && holds)?;
            }
        }
    }

    #[test]
    fn a_projection_holds_the_points_that_have_a_witness(formula in formula(), [domain, _] in domains()) {
        let mut model = Model::new();
        let x = model.var("x", domain.set());
        let y = model.exists("y", -3..=3);
        model.require(formula.build(x, y) & y.is_integer());
        for answer in Answer::on_each_backend(&model, 0.05, [domain]) {
            for x in grid(16) {
                answer.fits(&[x], domain.holds(x) && (-3..=3).any(|y| formula.holds(x, y.into())))?;
            }
        }
    }

    #[test]
    fn a_formula_reads_back_as_it_was_printed(formula in formula()) {
        let mut model = Model::new();
        let x = model.var("x", -3..=3);
        let y = model.exists("y", -3..=3);
        // Alone, `integer(y)` would be read as a part of the declaration.
        model.require(formula.build(x, y) | x.ge(9));
        let text = model.to_text().unwrap();
        prop_assert_eq!(text.parse::<Model>().unwrap().fingerprint(), model.fingerprint(), "{}", text);
    }
}

fn run(text: &str) -> Outcome<F64> {
    let outcome = Solver::new(&text.parse().unwrap()).threads(1).solve().unwrap();
    assert_eq!(outcome.status(), Status::Complete);
    outcome
}

/// The answer is exactly these proven roots, by their first variable.
#[track_caller]
fn has_roots(text: &str, roots: &[f64]) {
    let outcome = run(text);
    assert_eq!(outcome.boxes().len(), roots.len(), "{outcome:?}");
    for (found, root) in outcome.boxes().iter().zip(roots) {
        assert!(found.kind() == Kind::Solution && (found[0].mid() - root).abs() < 1e-12, "{found}");
    }
}

#[test]
fn roots_in_branches_are_proven_and_once() {
    use std::f64::consts::{LN_2, SQRT_2};

    has_roots(
        "variables x; constraints x^2 = 2 or x^4 = 4 or x = 1 or x^3 = 1; end",
        &[-SQRT_2, 1.0, SQRT_2],
    );
    has_roots("variables x in [-1,1]; constraints sin(x) = 0 or tan(x) = 0; end", &[0.0]);
    has_roots("variables x; constraints (exp(x) = 2 and x > 0) or (exp(x) = 2 and x < 1); end", &[LN_2]);
    has_roots("variables x; constraints if x > 0 then ln(x) = 0 else exp(x) = 0.5; end", &[-LN_2, 1.0]);
    has_roots("variables x; constraints exp(x) = 2 or 1/x = 0; not x = 0; end", &[LN_2]);
    has_roots("variables x; constraints atleast(2, k = 1:4, x^2 = floor(k/2)); end", &[-1.0, 1.0]);
    has_roots("Variables x in [-9,9]; Constraints x^2 == 4, x >= 0 -> x >= 3;", &[-2.0]);
    let hat =
        "Variables u in [-9,9], v in [-9,9]; Constraints piecewise(u, {[0,1]: v == u, [1,4]: v == 2 - u}),";
    has_roots(&format!("{hat} v == 0.25;"), &[0.25, 1.75]);
    has_roots(&format!("{hat} v == 1;"), &[1.0]);
}

#[test]
fn a_formula_that_comes_down_to_an_equation_is_not_taken_for_granted() {
    for formula in ["not not 1/x = 0.70710678118654752", "1/x = 0.70710678118654752 or atleast(2, x > 0)"] {
        let outcome = run(&format!("variables x in [-5,5]; constraints x^2 = 2; {formula}; end"));
        assert!(outcome.boxes().iter().all(|found| !found.holds_solution() && found[0].lo() > 0.0));
    }
    has_roots("variables x; constraints not (not exp(x) = 2 or x > 3); end", &[std::f64::consts::LN_2]);
    let crossings = run("variables x in [-pi,pi]; y; constraints x^2 + y^2 = 2; x*y = 1 or x = 2*y; end");
    assert_eq!(crossings.count(Kind::Solution), 4);
}

#[cfg(feature = "mpfr")]
#[test]
fn more_digits_prove_no_branch_that_only_comes_close() {
    // The root of the cosine lies above the first number, and is not the second.
    let text = "variables x in [-5,5]; constraints cos(x) = x; x <= 0.73908513321516064
        or x = 0.739085133215160641655312087673873404013411758900757464965680635773; end";
    let outcome = Solver::<F64>::new(&text.parse().unwrap()).solve_to_digits(20).unwrap();
    assert_eq!(outcome.count(Kind::Solution), 0);
}

#[test]
fn roots_of_two_branches_that_no_interval_parts_are_not_called_one() {
    let outcome = run("variables x in [3,4]; constraints sin(x) = 0 or sin(x) = 1e-30; end");
    assert_eq!((outcome.boxes().len(), outcome.count(Kind::Unknown)), (1, 1));
    assert!(outcome.boxes()[0].holds_solution());
}

#[test]
fn complementarity_is_split_by_cases() {
    // With a unit diagonal and these signs, each pair has the two solutions (0, 1) and (1, 0) on its own.
    let text = "variables x[8] in [0,9]; w[8]; constraints for i = 1:8;
        w(i) = 1 - x(i) + sin(sum(j = 1:8, x(j)))/100; x(i) = 0 or w(i) = 0; end end";
    let outcome = run(text);
    assert_eq!(
        (outcome.boxes().len(), outcome.count(Kind::Solution) + outcome.count(Kind::Boundary)),
        (256, 256)
    );
}

#[test]
fn a_negation_holds_where_its_expression_is_undefined() {
    let paving = run("variables x in [-4,4]; constraints not sqrt(x) <= 1; end").paving().unwrap();
    let [least, most] = paving.volume();
    assert!(6.999 < least && least <= 7.0 && (7.0..7.001).contains(&most) && paving.components().len() == 2);
}

#[test]
fn branches_that_touch_leave_no_seam() {
    let outcome = run("variables x in [-1,1]; y in [0,1]; constraints if x < 0 then y <= 2 else y <= 3; end");
    assert_eq!((outcome.boxes().len(), outcome.count(Kind::Inner)), (1, 1));
}

#[test]
fn the_workspace_of_two_links_is_an_annulus() {
    let text = "variables x; y; exists a in [-4,4]; exists b in [0,pi];
        constraints x = 2*cos(a) + cos(a + b); y = 2*sin(a) + sin(a + b); end";
    let outcome = solve(&text.parse().unwrap(), 0.15);
    for found in outcome.boxes().iter().filter(|found| found.kind() == Kind::Inner) {
        let square = found[0].sqr() + found[1].sqr();
        assert!(found.bounds().len() == 2 && square.is_subset(&F64::new(1.0, 9.0)), "{found}");
    }
    let paving = outcome.paving().unwrap();
    let [least, most] = paving.volume().map(|area| area / std::f64::consts::PI);
    assert!(4.0 < least && (8.0..9.0).contains(&most) && paving.components().len() == 1, "{least} {most}");
}

#[test]
fn roots_that_differ_in_existential_variables_are_one_solution_or_unknown() {
    has_roots("variables x; exists y; constraints x = 2 or x = 3; y^2 = x; end", &[2.0, 3.0]);
    has_roots(
        "variables k in [0,9]; exists y; constraints integer(k); y^2 + k^2 <= 5; end",
        &[0.0, 1.0, 2.0],
    );
    let outcome = run("variables x; exists y; constraints x^2 = 2; y^2 <= x; end");
    assert!(outcome.boxes().len() == 1 && outcome.boxes()[0].holds_solution());
    let outcome = run("variables x; exists y; constraints x = 1 + y/1e30; y^2 = 1; end");
    assert!(outcome.count(Kind::Solution) == 0 && outcome.boxes()[0].holds_solution());
}

/// Around 1e17 neighbouring floats are 16 apart.
#[test]
fn discrete_values_that_floats_cannot_part_are_not_one_solution() {
    let mut listed = Model::new();
    let close = Expr::from(1) + Expr::from(1e-30);
    let x = listed.var("x", [Set::point(1), Set::point(close)]);
    let a = listed.exists("a", ..);
    listed.require(a.sqr().eq(1));
    listed.require((2e30 * (x - 1)).eq(a + 1));
    let integers = "variables k; exists a; constraints integer(k); a^2 = 4; k = 1e17 + 7 + a; end";
    for model in [listed, integers.parse().unwrap()] {
        let outcome = solve(&model, 1e-8);
        assert!(outcome.count(Kind::Solution) == 0 && !outcome.boxes().is_empty(), "{outcome:?}");
    }
    // One listed value that is no float, with two witnesses, is still one solution.
    has_roots("variables x in [0.1,0.1]; exists a; constraints a^2 = x; end", &[0.1]);
}

#[test]
fn the_words_of_formulas_are_still_names() {
    let text = "constants then = 2; variables or; not; exists in [0,9];
        constraints if = or + then; atleast = 1; not = if; or = atleast; exists = not; end";
    let outcome = run(text);
    assert_eq!(outcome.boxes()[0].to_string(), "solution: or = 1, not = 3, exists = 3");
}

#[test]
fn a_formula_of_any_depth_is_read_or_refused() {
    let mut model = Model::new();
    let x = model.var("x", 0..=1);
    let nest = |depth| {
        (0..depth).fold(x.eq(0), |inner, k| if k % 2 == 0 { inner | x.eq(1) } else { inner & x.ge(0) })
    };
    model.require(nest(500));
    assert_eq!(solve(&model, 1e-8).count(Kind::Solution), 2);
    model.require(nest(100_000));
    assert_eq!(Solver::<F64>::new(&model).solve().unwrap_err(), ModelError::TooDeep);
    let negations = format!("{} sqrt(x) <= 1 {}", "not (x >= 9 or ".repeat(60), ")".repeat(60));
    assert_eq!(run(&format!("variables x in [0,1]; constraints {negations}; end")).count(Kind::Inner), 1);
    let guards = format!(
        "variables x; constraints {} x = 0 {}; end",
        "if ".repeat(90),
        "then x = 1 else x = 2 ".repeat(90)
    );
    assert_eq!(guards.parse::<Model>().unwrap_err().kind(), boxset::parse::ErrorKind::Limit);
}

#[test]
fn a_checkpoint_keeps_the_branches_that_a_box_has_taken() {
    let model: Model = "variables x[5] in [-9,9]; constraints for i = 1:5;
        x(i) + sum(j = 1:5, x(j)) = i or x(i) - sum(j = 1:5, x(j)) = 2^i; end end"
        .parse()
        .unwrap();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("cases.checkpoint");
    let solver = Solver::<F64>::new(&model).threads(1).eliminate(false);
    let whole = solver.solve().unwrap();
    let mut search = solver.clone().max_nodes(4).start().unwrap();
    // Each stop would otherwise undo the splits since the last.
    for _ in 0..whole.statistics().nodes {
        search.advance(std::time::Duration::MAX);
        search.save(&path).unwrap();
        search = solver.clone().max_nodes(4).resume(&path).unwrap();
    }
    let resumed = search.finish();
    assert_eq!(
        (resumed.status(), resumed.count(Kind::Solution)),
        (Status::Complete, whole.count(Kind::Solution))
    );
}
