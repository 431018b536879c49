//! The rules that format 2 adds.

use boxset_check::Claim;

use crate::{COVER, ROOTS, SQUARE, run_as};

const NONE: &str = "There is no solution.";
const NOT_FOLLOWING: &str = "does not follow";
const NOT_EQUAL: &str = "not shown to be equal";
const UNDEFINED: &str = "undefined";
/// Closes any box of one variable.
const REST: &str = "open rest region -inf inf;inside 0";

/// It must also be refused as a file of format 1.
#[track_caller]
fn proves(problem: &str, proof: &str, words: &str) {
    let theorem = run_as(2, problem, proof).unwrap().to_string();
    assert!(theorem.contains(words), "{theorem}");
    assert!(run_as(1, problem, proof).is_err());
}

#[track_caller]
fn refuses(problem: &str, proof: &str, words: &str) {
    let reason = run_as(2, problem, proof).map(|theorem| theorem.to_string()).unwrap_err();
    assert!(reason.contains(words), "{reason}");
}

/// The terms 0 to 3, which say that `x` lies in a range.
fn x_in(lo: impl std::fmt::Display, hi: impl std::fmt::Display) -> String {
    format!("0 variable x;1 number {lo};2 number {hi};3 within 0 1 2;require 3")
}

#[test]
fn a_proof_defines_only_functions_of_the_terms_that_are_there() {
    proves(SQUARE, &format!("let 5 ln 0;let 6 negative 5;{ROOTS};{COVER}"), "x^2 = 4\n\nTheorem.");
    for term in ["variable y", "parameter 2 2", "opaque f 0", "within 0 2 2"] {
        refuses(SQUARE, &format!("let 5 {term}"), "only the problem");
    }
    refuses(SQUARE, "let 4 neg 0", "number of the next term");
    refuses(SQUARE, "let 5 neg 5", "no such term");
    refuses(SQUARE, "let 5 neg 0;relax;empty sum 1 5", "only a term of the problem");
    refuses("0 variable x;1 exp 0;2 remainder 1 1", "", "only a proof");
}

#[test]
fn a_defined_term_refutes_only_where_it_has_a_value() {
    // ln x <= -1 says nothing against x = -2.
    proves(SQUARE, &format!("let 5 ln 0;split 0 > 1;5 > -1 by 5;{REST};inside 0"), "Open (rest)");
    refuses(SQUARE, "let 5 ln 0;split 0 < -1;empty by 5", UNDEFINED);
    refuses(SQUARE, "let 5 ln 0;5 < 1e9 by 5", UNDEFINED);
}

#[test]
fn a_decided_formula_bounds_its_arguments() {
    // x < 0 and exp(x) < 0, under each connective.
    let parts = "0 variable x;1 negative 0;2 exp 0;3 negative 2";
    proves(&format!("{parts};4 atleast 2 1 3;require 4"), "empty by 3", NONE);
    refuses(&format!("{parts};4 atleast 1 1 3;require 4"), "empty by 3", NOT_FOLLOWING);
    proves(&format!("{parts};4 not 3;5 atleast 1 1 4;6 not 5;require 6"), "empty by 3", NONE);
    refuses(&format!("{parts};4 not 3;5 atleast 2 1 4;6 not 5;require 6"), "empty by 3", NOT_FOLLOWING);
    // Where x < 0 is false, x may be 0.
    let on_false_side = |step: &str| format!("split 1 < 0.5;{step};{REST};inside 0");
    let problem = format!("{parts};4 not 3;require 4");
    proves(&problem, &on_false_side("0 > -1e-300 by 0"), "Open (rest)");
    refuses(&problem, &on_false_side("0 > 0 by 0"), NOT_FOLLOWING);
}

#[test]
fn a_range_gives_the_exact_sign_of_the_distance_from_its_ends() {
    let below = |end: &str| format!("{};4 number {end};5 sub 0 4;6 negative 5;require 6", x_in("0.1", 1));
    proves(&below("0.1"), "let 7 sub 0 1;empty identity 5 7", NONE);
    refuses(&below("0.1"), "let 7 sub 1 0;let 8 neg 7;empty identity 5 8", NOT_FOLLOWING);
    refuses(&below("1"), "let 7 sub 0 2;empty identity 5 7", NOT_FOLLOWING);
}

#[test]
fn an_identity_must_be_exact_and_its_sides_must_differ() {
    let means = "0 variable x;1 variable y;2 power 0 2;3 power 1 2;4 add 2 3;5 mul 0 1;6 number 2;7 mul 6 5;\
                 8 sub 4 7;9 negative 8;require 9";
    let square = "let 10 sub 0 1;let 11 power 10 2;empty identity 8 11";
    proves(means, square, NONE);
    refuses(&means.replace("negative", "nonpositive"), square, NOT_FOLLOWING);
    refuses(&means.replace("number 2", "number 2.000000000000000000000000000001"), square, NOT_EQUAL);
    refuses(means, &square.replace("sub", "add"), NOT_EQUAL);
    refuses(means, "empty identity 9 9", "no number");
}

#[test]
fn each_equation_of_an_identity_holds_only_for_its_own_terms() {
    // Each last term is identically 0 where it is defined, and its twin is not.
    for (terms, twin) in [
        ("4 sqrt 0;5 power 4 2;6 neg 0;7 add 5 6", "4 sqrt 0;5 power 4 3;6 neg 0;7 add 5 6"),
        ("4 abs 0;5 power 4 2;6 mul 0 0;7 sub 5 6", "4 abs 0;5 power 4 3;6 power 0 3;7 sub 5 6"),
        ("4 div 1 0;5 mul 4 0;6 neg 1;7 add 5 6", "4 div 1 0;5 mul 4 4;6 neg 1;7 add 5 6"),
        (
            "4 sin 0;5 cos 0;6 mul 4 4;7 mul 5 5;8 add 6 7;9 sub 8 1",
            "4 sin 2;5 cos 0;6 mul 4 4;7 mul 5 5;8 add 6 7;9 sub 8 1",
        ),
    ] {
        let last = 3 + terms.split(';').count();
        let [formula, zero] = [last + 1, last + 2];
        let problem = |terms| format!("{};{terms};{formula} negative {last};require {formula}", x_in(1, 2));
        let proof = format!("let {zero} number 0;empty identity {last} {zero}");
        proves(&problem(terms), &proof, NONE);
        refuses(&problem(twin), &proof, NOT_EQUAL);
    }
}

#[test]
fn an_identity_needs_both_sides_defined() {
    let negative = "0 variable x;1 negative 0;require 1";
    refuses(negative, "let 2 sqrt 0;let 3 power 2 2;empty identity 0 3", UNDEFINED);
    // x/x is 1, but for x = 0.
    let quotient = "let 2 div 0 0;let 3 number 1;2 < 2 identity 2 3;open rest region -inf inf;inside 0";
    proves(negative, quotient, "Open (rest)");
    refuses(&negative.replace("negative", "nonpositive"), quotient, UNDEFINED);
}

#[test]
fn the_rule_of_signs_keeps_a_term_from_zero() {
    // With x < 0 and y <= 0, term 5 is to be zero.
    let with = |terms: &str| {
        format!(
            "0 variable x;1 variable y;2 negative 0;3 nonpositive 1;{terms};6 zero 5;require 2;require 3;require 6"
        )
    };
    for terms in [
        "4 power 0 3;5 add 4 1",
        "4 neg 0;5 sub 1 4",
        "4 exp 1;5 mul 4 0",
        "4 abs 0;5 sqrt 4",
        "4 exp 1;5 div 4 0",
    ] {
        proves(&with(terms), "empty identity 5 5", NONE);
    }
    for terms in [
        "4 power 0 2;5 add 4 1",
        "4 neg 1;5 add 0 4",
        "4 exp 0;5 mul 4 1",
        "4 abs 0;5 ln 4",
        "4 exp 1;5 div 1 4",
    ] {
        refuses(&with(terms), "empty identity 5 5", NOT_FOLLOWING);
    }
}

#[test]
fn a_taylor_remainder_proves_an_inequality_that_touches() {
    // 6 (x - sin x) = -D x^3, with D = -cos v.
    let sine = |lo: f64, hi: f64| format!("{};4 sin 0;5 sub 0 4;6 negative 5;require 6", x_in(lo, hi));
    let proof = "let 7 remainder 4 3;let 8 number -6;let 9 mul 8 5;let 10 power 0 3;let 11 mul 7 10;empty identity 9 11";
    proves(&sine(0.0, 1.5), proof, NONE);
    refuses(&sine(-0.1, 1.5), proof, NOT_FOLLOWING);
    refuses(&sine(0.0, 1.6), proof, NOT_FOLLOWING);
    refuses(&sine(0.0, 1.5).replace("negative", "nonpositive"), proof, NOT_FOLLOWING);
    refuses(&sine(0.0, 1.5), &proof.replace("-6", "-5"), NOT_EQUAL);
    refuses(&sine(0.0, 1.5), &proof.replace("4 3", "4 4"), NOT_EQUAL);
    refuses(&sine(0.0, 1.5), "let 7 remainder 5 3", "no Taylor expansion");
    refuses(&sine(0.0, 1.5), "let 7 remainder 4 0", "or zero");
}

#[test]
fn the_expansion_of_a_quotient_of_series_comes_to_an_end() {
    // With sin x = D x and cos x = 1 + E x: (x - tan x) (1 + E x) = x (1 + E x - D).
    let problem = format!("{};4 sin 0;5 cos 0;6 div 4 5;7 sub 0 6;8 zero 7;require 8", x_in(0.1, 1));
    let proof = "let 9 remainder 5 1;let 10 mul 9 0;let 11 add 2 10;let 12 mul 7 11;let 13 remainder 4 1;\
                 let 14 sub 11 13;let 15 mul 0 14;0 > 0 identity 12 15";
    proves(&problem, &format!("{proof};{REST}"), "Open (rest)");
    refuses(&problem, &proof.replace("sub 11", "add 11"), NOT_EQUAL);
}

#[test]
fn each_remainder_has_the_value_that_its_series_gives() {
    type Expansion = (&'static str, fn(f64) -> f64, f64, [f64; 5]);
    let expansions: [Expansion; 6] = [
        ("exp", f64::exp, 0.0, [1.0, 1.0, 1.0, 1.0, 1.0]),
        ("sin", f64::sin, 0.0, [0.0, 1.0, 0.0, -1.0, 0.0]),
        ("cos", f64::cos, 0.0, [1.0, 0.0, -1.0, 0.0, 1.0]),
        ("atan", f64::atan, 0.0, [0.0, 1.0, 0.0, -2.0, 0.0]),
        ("ln", f64::ln, 1.0, [0.0, 1.0, -1.0, 2.0, -6.0]),
        ("sqrt", f64::sqrt, 1.0, [1.0, 0.5, -0.25, 0.375, -0.9375]),
    ];
    for (name, f, p, derivatives) in expansions {
        for h in [-0.875, -0.125, 0.25, 3.0] {
            let problem = format!("{};4 {name} 0", x_in(p + h, p + h));
            // D_0 = f, and D_k = k (D_(k-1) - f^(k-1)(p)) / h.
            let mut value = f(p + h);
            let mut proof = format!("let 5 number {p};let 6 sub 0 5;let 7 number 0;let 8 add 4 7");
            for (k, derivative) in (1..).zip(derivatives) {
                value = f64::from(k) * (value - derivative) / h;
                let n = 4 + 5 * k;
                proof += &format!(";let {n} number {derivative};let {} sub {} {n}", n + 1, n - 1);
                proof += &format!(";let {} number {k};let {} mul {} {}", n + 2, n + 3, n + 1, n + 2);
                proof += &format!(";let {} div {} 6", n + 4, n + 3);
                let [by_series, d] = [n + 4, n + 5];
                let with = |order: u32, steps: String| format!("{proof};let {d} remainder 4 {order};{steps}");
                let [lo, hi] = [value - 1e-6, value + 1e-6];
                refuses(
                    &problem,
                    &with(k, format!("split {d} > {lo};split {d} < {hi};empty by {d}")),
                    NOT_FOLLOWING,
                );
                let narrowed =
                    format!("{d} > {lo} identity {d} {by_series};{d} < {hi} identity {d} {by_series};{REST}");
                proves(&problem, &with(k, narrowed.clone()), "Open (rest)");
                refuses(&problem, &with(k + 1, narrowed), NOT_EQUAL);
            }
        }
    }
}

#[test]
fn a_monotone_sum_is_least_on_a_face() {
    // x - x^2 < 0.
    let parabola = |hi: f64| format!("{};4 power 0 2;5 sub 0 4;6 negative 5;require 6", x_in(0, hi));
    proves(&parabola(0.5), "empty monotone 1 5 fix 0", NONE);
    refuses(&parabola(0.5), "empty monotone 1 5", NOT_FOLLOWING);
    refuses(&parabola(0.5), "empty monotone -1 5 fix 0", NOT_FOLLOWING);
    refuses(&parabola(0.5), "empty monotone 1 5 -1 5 fix 0", NOT_FOLLOWING);
    refuses(&parabola(0.5).replace("negative", "nonpositive"), "empty monotone 1 5 fix 0", NOT_FOLLOWING);
    refuses(&parabola(2.0), "empty monotone 1 5 fix 0", "may not be least");
    refuses(&parabola(0.5), "empty monotone 1 5 fix 4", "expected a variable");
    // The bounds of x^2 do not hold on the way to the face.
    refuses(&parabola(2.0), "split 4 < 0.25;empty monotone 1 5 fix 0", "may not be least");
    refuses("0 variable x;1 negative 0;require 1", "empty monotone 1 0 fix 0", "may not be least");
}

#[test]
fn no_sum_is_monotone_across_a_jump_or_a_hole() {
    // x - f(x) < 0.5 on [0.75, 1.25].
    let with = |term: &str| {
        format!("{};4 {term};5 sub 0 4;6 number 0.5;7 sub 5 6;8 negative 7;require 8", x_in(0.75, 1.25))
    };
    proves(&with("floor 1"), "empty monotone 1 7 fix 0", NONE);
    refuses(&with("floor 0"), "empty monotone 1 7 fix 0", "may not be least");
    refuses(&with("floor 0"), "empty monotone 1 7", NOT_FOLLOWING);
    refuses(&with("asin 0"), "empty monotone 1 7", UNDEFINED);
}

#[test]
fn a_tight_term_is_narrowed_by_its_mean_value_form() {
    // sqrt(x - x^2) < c on [0.375, 0.625], where it is at least 0.484. Plain evaluation has a negative radicand.
    let below = |c: f64| {
        format!(
            "{};4 power 0 2;5 sub 0 4;6 sqrt 5;7 number {c};8 sub 6 7;9 negative 8;require 9",
            x_in(0.375, 0.625)
        )
    };
    proves(&below(0.46), "empty monotone 1 8 tight 5", NONE);
    refuses(&below(0.46), "empty monotone 1 8", UNDEFINED);
    refuses(&below(0.485), "empty monotone 1 8 tight 5", NOT_FOLLOWING);
}

#[test]
fn far_out_the_faster_term_decides() {
    // Term 5 is zero. Each holds at some x from 100 to 1e9, and at none beyond.
    for terms in [
        "1 number 1000;2 mul 1 0;3 power 0 2;4 abs 3;5 sub 4 2",
        "1 number 1000;2 div 0 1;3 exp 2;4 power 0 3;5 sub 3 4",
        "1 number 1000;2 sqrt 0;3 mul 1 2;4 max 0 2;5 sub 4 3",
        "1 number 1000;2 ln 0;3 mul 1 2;4 neg 0;5 add 3 4",
        "1 number -1000;2 div 0 1;3 exp 2;4 div 1 0;5 add 3 4",
    ] {
        let problem = format!("0 variable x;{terms};6 zero 5;require 6");
        proves(&problem, &format!("0 < 1e9 far 0 5;{REST}"), "Open (rest)");
        refuses(&problem, "0 < 100 far 0 5", NOT_FOLLOWING);
    }
    // x^2 + 1000 x = 0 at -1000.
    let problem = "0 variable x;1 number 1000;2 mul 1 0;3 power 0 2;4 add 3 2;5 zero 4;require 5";
    proves(problem, &format!("0 < 1 far 0 4;0 > -1001 far 0 4;{REST}"), "Open (rest)");
    refuses(problem, "0 > -1000 far 0 4", NOT_FOLLOWING);
    refuses(problem, "0 < 0.5 far 0 4", "less than 1");
    refuses(problem, "let 6 sqrt 0;0 > -2 far 0 6", UNDEFINED);
}

#[test]
fn a_multiple_root_is_tied_to_a_regular_one() {
    // Term 3 is zero, and the proof's own equation is x = 0.
    let of = |terms: &str| format!("{terms};4 zero 3;require 4");
    let double = of("0 variable x;1 power 0 2;2 number 0;3 sub 1 2");
    let root = |ties: &str| {
        format!(
            "let 5 zero 0;root 5 box 0 0 region -1 1 inverse 1 {ties};0 < 0.5 by 3;0 > -0.5 by 3;inside 0"
        )
    };
    proves(&double, &root("since 5 3 1 since 4 3 1"), "exactly 1.");
    proves(&double, &root("since 5 3 1"), "exactly 1.");
    refuses(&double, &root("since 4 3 1"), "need not meet");
    refuses(&double, &root("since 5 3 0"), NOT_EQUAL);
    // x^2 = x/4 has another root in the region.
    let two = "0 variable x;1 number 0.25;2 sub 0 1;3 mul 0 2";
    refuses(&of(two), &root("since 5 3 3"), "does not follow from its identity");
    // x^2 = -1 has none, so x = 0 is no solution.
    let none = of("0 variable x;1 power 0 2;2 number 1;3 add 1 2");
    assert_eq!(run_as(2, &none, &root("since 5 3 3")).unwrap().boxes()[0].claim, Claim::AtMostOne);
    refuses(&none, &root("since 5 3 3 since 4 3 3"), "does not follow from its identity");

    // (x^2 - 2)^2 = 0. Only the second tie shows that the root is a solution.
    let square = "0 variable x;1 power 0 2;2 number 2;3 sub 1 2;4 power 3 2;5 zero 4;require 5";
    let claim = |ties: &str| {
        let proof = format!(
            "let 6 zero 3;root 6 box 1.41 1.42 region 1.3 1.5 inverse 0.35 {ties};open rest region -inf inf;inside 1"
        );
        run_as(2, square, &proof).unwrap().boxes()[0].claim.clone()
    };
    assert_eq!(["since 6 4 4 since 5 4 4", "since 6 4 4"].map(claim), [Claim::One, Claim::AtMostOne]);
}

#[test]
fn a_precision_decides_what_floats_cannot() {
    let below = |term: &str, decimal: &str| {
        format!("0 number 2;1 {term};2 number {decimal};3 sub 1 2;4 negative 3;require 4")
    };
    for (term, less, more) in [
        ("pi", "3.14159265358979323846264338327950", "3.14159265358979323846264338327951"),
        ("sqrt 0", "1.41421356237309504880168872420969", "1.41421356237309504880168872420970"),
        ("exp 0", "7.38905609893065022723042746057500", "7.38905609893065022723042746057501"),
        ("ln 0", "0.69314718055994530941723212145817", "0.69314718055994530941723212145818"),
        ("sin 0", "0.90929742682568169539601986591174", "0.90929742682568169539601986591175"),
        ("atan 0", "1.10714871779409050301706546017853", "1.10714871779409050301706546017854"),
    ] {
        proves(&below(term, less), "precision 40;empty by 4", NONE);
        refuses(&below(term, more), "precision 40;empty by 4", NOT_FOLLOWING);
        refuses(&below(term, less), "precision 20;empty by 4", NOT_FOLLOWING);
        refuses(&below(term, less), "precision 40;precision binary64;empty by 4", NOT_FOLLOWING);
    }
    for digits in ["19", "20001"] {
        refuses(SQUARE, &format!("precision {digits}"), "out of range");
    }
}

#[test]
fn close_roots_are_parted_and_printed_exactly() {
    // (x - 1) (x - 1 - 1e-20) = 0.
    let problem = "0 variable x;1 number 1;2 sub 0 1;3 number 1e-20;4 sub 2 3;5 mul 2 4;6 zero 5;require 6";
    let [low, high] = ["0.99999999999999999999", "1.00000000000000000000"];
    let second = "1.00000000000000000001";
    let proof = format!(
        "precision 60;root 6 box 1 1 region {low}9 {high}1 inverse -1e20;\
         root 6 box {second} {second} region {high}9 {second}1 inverse 1e20;\
         0 > {low}9 by 5;split 0 < {high}1;inside 0;0 > {high}9 by 5;0 < {second}1 by 5;inside 1"
    );
    proves(problem, &proof, &format!("x in [1, 1]\n\nExactly one solution:\n    x in [{second}, {second}]"));
    refuses(problem, &proof.replace("precision 60;", ""), "one equation for each unknown");
    refuses(
        problem,
        &proof.replace(&format!("{high}1 inverse"), &format!("{second}1 inverse")),
        "on the region",
    );
    refuses(
        problem,
        &proof.replace(&format!("split 0 < {high}1"), &format!("split 0 < {high}2")),
        "not inside",
    );
}

#[test]
fn a_short_file_cannot_ask_for_endless_work() {
    let power = |base: &str| format!("0 {base};1 power 0 4000000000;2 power 1 2;3 negative 2;require 3");
    refuses(&power("number 3"), "empty identity 2 0", "coefficient is too long");
    refuses(&power("variable x"), "empty identity 2 0", "exponent is too large");
    // Each of these sums has 196,000 digits before it is rounded.
    let far_apart = "0 number 1e32700;1 power 0 3;2 number 1e-32700;3 power 2 3;4 add 1 3;5 zero 4;require 5";
    proves(far_apart, "precision 20;empty by 5", NONE);
    refuses(far_apart, &"precision 20;".repeat(99), "too much work");
}

#[test]
fn a_claim_holds_or_has_a_counterexample() {
    // Of the solutions of x^2 = 4: x < c.
    let below = |c: i32| format!("{SQUARE};5 number {c};6 sub 0 5;7 negative 6;claim 7");
    let proof = "0 > 2.5 by 6;empty by 3";
    proves(&below(3), proof, "The claim is:\n    x < 3\n\nTheorem. The claim holds at every solution.");
    refuses(&below(2), proof, NOT_FOLLOWING);
    proves(&below(3), REST, "Not settled: the claim may fail");

    let witness = format!("feasible 4 box 2 2 region 1 3 inverse 0.25;{REST}");
    proves(&below(2), &witness, "The claim is false at some solution.\n\nA counterexample:\n    x in [2, 2]");
    refuses(&below(3), &witness, "may meet the claim");
    let is_settled = |c, proof| run_as(2, &below(c), proof).unwrap().is_complete();
    assert_eq!([is_settled(3, proof), is_settled(3, REST), is_settled(2, &witness)], [true, false, false]);
    refuses(&below(3), ROOTS, "lists no roots");
    refuses(&format!("{};minimize 0 above 0", below(3)), "", "already");
}

#[test]
fn a_claim_fails_where_it_is_undefined() {
    // -sqrt(x) <= 0.
    let root = |lo: i32| format!("{};4 sqrt 0;5 neg 4;6 nonpositive 5;claim 6", x_in(lo, 1));
    proves(&root(0), "empty by 6", "The claim holds");
    refuses(&root(-1), "empty by 6", NOT_FOLLOWING);
    refuses(&root(-1), "0 > -0.5 by 5", UNDEFINED);
    proves(&root(-1), &format!("feasible box -1 -1 region -1 -1 inverse;{REST}"), "is false");
}
