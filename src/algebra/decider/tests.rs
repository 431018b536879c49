//! No means refutes a planted solution, each witness is one, and the covering tells a sentence from its negation.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::domain::Rational;
use crate::work::Meter;

const ALL: [Means; 3] = [Means::Signs, Means::Covering, Means::Squares];
const RELATIONS: [&str; 5] = ["=", "<", "<=", ">", ">="];
const MONOMIALS: [&str; 12] =
    ["1", "x", "y", "z", "x*y", "x*z", "y*z", "x^2", "y^2", "z^2", "x*y*z", "x^2*y"];

fn model(variables: &str, constraints: &str) -> Model {
    let text = format!("variables {variables}; constraints {constraints}; end");
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Whether there is a solution, if this work shows it. A rational witness is checked by the model's own evaluation.
fn decide(means: Means, model: &Model, work: u64) -> Option<bool> {
    let meter = &mut Meter::new();
    match Decider::new(means).run(model, 53, &mut Budget::new(work, meter)) {
        Ok(Verdict::Refuted) => Some(false),
        Ok(Verdict::Witness(ends)) => {
            if !model.has_universal() && ends.iter().all(|[lo, hi]| lo == hi) {
                let point: Vec<_> = ends.into_iter().map(|[value, _]| value).collect();
                assert_ne!(model.truth_at(&point, meter), Some(false), "{means:?} gives {point:?}");
            }
            Some(true)
        }
        Ok(Verdict::Guess(_)) | Err(_) => None,
    }
}

#[track_caller]
fn decides(means: Means, variables: &str, constraints: &str, has_solution: bool) {
    assert_eq!(decide(means, &model(variables, constraints), 1 << 24), Some(has_solution), "{constraints}");
}

#[test]
fn signs_keep_strictness_through_sums_and_products() {
    for (strict, weak) in [
        ("x < y; y < z; z <= x", "x <= y; y <= z; z <= x"),
        ("x > 0; y > 0; z > 0; x*y + y*z + x*z = 0", "x >= 0; y >= 0; z > 0; x*y + y*z + x*z = 0"),
        ("x > y; z > 0; x*z <= y*z", "x > y; z >= 0; x*z <= y*z"),
        ("x > 1; y > 1; x*y + 1 <= x + y", "x >= 1; y > 1; x*y + 1 <= x + y"),
        ("abs(x + y) > abs(x) + abs(y)", "abs(x + y) >= abs(x) + abs(y)"),
        ("integer(x); integer(y); x < y; y < x + 1", "integer(x); x < y; y < x + 1"),
    ] {
        decides(Means::Signs, "x; y; z", strict, false);
        decides(Means::Signs, "x; y; z", weak, true);
    }
}

#[test]
fn the_laws_of_the_functions_refute_what_breaks_them() {
    for constraints in [
        "not sin(x)^2 + cos(x)^2 = 1",
        "not sin(x + y) = sin(x)*cos(y) + cos(x)*sin(y)",
        "not cos(x + pi/2) = -sin(x)",
        "not exp(x + y) = exp(x)*exp(y)",
        "not cosh(x)^2 - sinh(x)^2 = 1",
        "x > 0; y > 0; not ln(x*y) = ln(x) + ln(y)",
        "x > 0; not exp(ln(x)) = x",
        "x < y; atan(x) >= atan(y)",
        "exp(x) < 1 + x",
        "x >= 0; sin(x) > x",
    ] {
        decides(Means::Covering, "x; y", constraints, false);
    }
}

#[test]
fn the_covering_finds_irrational_points_and_nullified_polynomials() {
    let tower = "x^2 = 2; y^2 = 3; z^2 = 5 + 2*x*y; x > 0; y > 0; z > 0";
    decides(Means::Covering, "x; y; z", tower, true);
    decides(Means::Covering, "x; y; z", &format!("{tower}; not z^3 = (x + y)^3"), false);
    // Whitney's umbrella has a handle, over which its polynomial vanishes for each `z`.
    decides(Means::Covering, "x; y; z", "x^2 = y^2*z; z^3 < -1", true);
    decides(Means::Covering, "x; y; z", "x^2 = y^2*z; z^3 < -1; x^2 + y^2 > 0", false);
}

#[test]
fn quantifiers_bind_in_their_order() {
    decides(Means::Covering, "forall x; exists y", "y > x^2", true);
    decides(Means::Covering, "y; forall x", "y > x^2", false);
    decides(Means::Covering, "forall x in [0,3]", "x^2 >= x", false);
    decides(Means::Signs, "y; forall x in [0,1]", "y > x; y <= 1", false);
    decides(Means::Covering, "forall x in [0,3]", "integer(x); x^2 >= x", true);
}

#[test]
fn squares_refute_each_case() {
    decides(Means::Squares, "x; y; z", "x^2 + y^2 < 2*x*y or x^2 + y^2 + z^2 < x*y + y*z + z*x", false);
    let weak = model("x; y; z", "x^2 + y^2 < 2*x*y or x^2 + y^2 + z^2 <= x*y + y*z + z*x");
    assert_ne!(decide(Means::Squares, &weak, 1 << 22), Some(false));
}

fn polynomial(terms: usize) -> impl Strategy<Value = String> {
    let term = (select(&[-3, -2, -1, 1, 1, 2][..]), select(&MONOMIALS[..]));
    prop::collection::vec(term.prop_map(|(c, monomial)| format!("({c})*{monomial}")), 1..=terms)
        .prop_map(|terms| format!("({})", terms.join(" + ")))
}

/// Up to two operations deep, on arguments that share their monomials.
fn expression() -> impl Strategy<Value = String> {
    const ARGUMENTS: [&str; 12] = [
        "x",
        "y",
        "z",
        "(-x)",
        "(2*x)",
        "(x + y)",
        "(x - y)",
        "(x*y)",
        "(x/y)",
        "(y + pi/2)",
        "(pi - x)",
        "1",
    ];
    const FORMS: &str = "A/B A^(-2) sqrt(A) cbrt(A) A^(2/3) A^(-1/2) abs(A) sign(A) floor(A) ceil(A) min(A,B) \
        max(A,B) hypot(A,B) exp(A) exp(A)*exp(B) ln(A) ln(A)+ln(B) log2(A) log10(A) sin(A) cos(A) sin(A)*cos(B) \
        tan(A) asin(A) acos(A) atan(A) sinh(A) cosh(A) tanh(A) asinh(A) acosh(A) atanh(A) erf(A) erfc(A) \
        atan2(A,B) abs(A)^B exp(ln(A)) ln(exp(A)) sin(acos(A)) cos(asin(A)) sin(atan(A))";
    let forms: Vec<_> = FORMS.split_whitespace().collect();
    (select(forms), select(&ARGUMENTS[..]), select(&ARGUMENTS[..]))
        .prop_map(|(form, a, b)| form.replace('A', a).replace('B', b))
}

fn point() -> impl Strategy<Value = [&'static str; 3]> {
    prop::array::uniform3(select(&["0", "0", "1", "-1", "2", "1/2", "-1/3", "-5/2"][..]))
}

/// The atom or its negation, whichever holds at the point.
fn true_at(point: [&str; 3], atom: String) -> Option<String> {
    let point: [Rational; 3] = point.map(|value| value.parse().unwrap());
    let holds = model("x; y; z", &atom).truth_at(&point, &mut Meter::new())?;
    Some(if holds { atom } else { format!("not {atom}") })
}

fn is_never_refuted(model: &Model) -> Result<(), TestCaseError> {
    for means in ALL {
        prop_assert_ne!(decide(means, model, 1 << 19), Some(false), "{:?}", means);
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1975), failure_persistence: None, ..ProptestConfig::default() })]

    /// Each polynomial takes its own value at the point as its bound, so the solutions are often that point alone.
    #[test]
    fn a_point_at_which_all_constraints_touch_is_kept(
        point in prop::array::uniform3(select(&["0", "1", "-2", "1/3", "sqrt(2)", "1 - sqrt(2)"][..])),
        atoms in prop::collection::vec((polynomial(3), select(&["=", "<=", ">="][..]), polynomial(2), any::<bool>()), 2..6),
    ) {
        let at_point = |p: &str| ["x", "y", "z"].iter().zip(point).fold(p.to_owned(), |p, (x, a)| p.replace(x, &format!("({a})")));
        let clause = |(p, relation, other, has_other): &(String, &str, String, bool)| {
            let atom = format!("{p} {relation} {}", at_point(p));
            if *has_other { format!("{atom} or {other} > 0") } else { atom }
        };
        is_never_refuted(&model("x; y; z", &atoms.iter().map(clause).collect::<Vec<_>>().join("; ")))?;
    }

    /// Where the domains are that point, each value is enclosed so narrowly that a false law contradicts it.
    #[test]
    fn the_laws_of_the_operations_hold_at_each_point(
        point in point(),
        is_fixed in prop::array::uniform3(prop::bool::weighted(0.8)),
        atoms in prop::collection::vec((expression(), select(&RELATIONS[..]), expression()), 1..4),
    ) {
        let declare = |i: usize| match is_fixed[i] {
            true => format!("{} in [{a}, {a}]", MONOMIALS[i + 1], a = point[i]),
            false => MONOMIALS[i + 1].to_owned(),
        };
        let mut constraints = vec![format!("x + y + z = {}", point.map(|a| format!("({a})")).join(" + "))];
        constraints.extend(atoms.iter().filter_map(|(a, relation, b)| true_at(point, format!("{a} {relation} {b}"))));
        is_never_refuted(&model(&[0, 1, 2].map(declare).join("; "), &constraints.join("; ")))?;
    }

    #[test]
    fn the_means_agree(atoms in prop::collection::vec((polynomial(3), select(&RELATIONS[..])), 3..7)) {
        let atoms: Vec<_> = atoms.iter().map(|(p, relation)| format!("{p} {relation} 0")).collect();
        let model = model("x; y; z", &atoms.join("; "));
        let answers = ALL.map(|means| decide(means, &model, 1 << 19));
        prop_assert!(!answers.contains(&Some(true)) || !answers.contains(&Some(false)), "{:?}", answers);
    }

    #[test]
    fn just_one_of_a_sentence_and_its_negation_is_true(
        is_universal in prop::array::uniform3(any::<bool>()),
        domain in select(&["", " in [-1,1]", " in [0,2]"][..]),
        atoms in prop::array::uniform3((polynomial(2), select(&RELATIONS[..]))),
    ) {
        let [a, b, c] = atoms.map(|(p, relation)| format!("{p} {relation} 0"));
        let formula = format!("({a} and ({b} or {c}))");
        let truth = |is_negated: bool| {
            let declare = |i: usize| {
                let quantifier = if is_universal[i] != is_negated { "forall" } else { "exists" };
                format!("{quantifier} {}{domain}", MONOMIALS[i + 1])
            };
            let formula = if is_negated { format!("not {formula}") } else { formula.clone() };
            decide(Means::Covering, &model(&[0, 1, 2].map(declare).join("; "), &formula), 1 << 25)
        };
        let truths = [truth(false), truth(true)];
        prop_assert!(truths.contains(&Some(true)) && truths.contains(&Some(false)), "{:?}", truths);
    }
}
