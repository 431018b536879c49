//! Short certificates, written by rule: each step that must pass has a twin that must not.

use boxset_check::{Claim, Theorem, check};

#[path = "rules/format_2.rs"]
mod format_2;

/// `;` stands for the end of a line.
fn run_as(version: u8, problem: &str, proof: &str) -> Result<Theorem, String> {
    let text = format!("boxset-certificate {version};{problem};proof;{proof};end;").replace(';', "\n");
    check(text.as_bytes()).map_err(|refusal| refusal.reason)
}

/// In format 1. The same lines must prove the same in format 2.
#[track_caller]
fn run(problem: &str, proof: &str) -> Result<Theorem, String> {
    let [first, second] = [1, 2].map(|version| run_as(version, problem, proof));
    assert_eq!(first.as_ref().map(Theorem::to_string).ok(), second.as_ref().map(Theorem::to_string).ok());
    first
}

#[track_caller]
fn proves(problem: &str, proof: &str, words: &str) {
    let theorem = run(problem, proof).unwrap().to_string();
    assert!(theorem.contains(words), "{theorem}");
}

#[track_caller]
fn refuses(problem: &str, proof: &str, words: &str) {
    let reason = run(problem, proof).map(|theorem| theorem.to_string()).unwrap_err();
    assert!(reason.contains(words), "{reason}");
}

/// `x^2 = 4`.
const SQUARE: &str = "0 variable x;1 power 0 2;2 number 4;3 sub 1 2;4 zero 3;require 4";
const ROOTS: &str = "root 4 box -2 -2 region -3 -1 inverse -0.25;root 4 box 2 2 region 1 3 inverse 0.25";
const COVER: &str = "split 0 < 0;0 > -3 by 3;0 < -1 by 3;inside 0;0 > 1 by 3;0 < 3 by 3;inside 1";

#[test]
fn a_whole_proof_prints_its_theorem() {
    let theorem = run(SQUARE, &[ROOTS, COVER].join(";")).unwrap();
    let expected = "\
A solution is a choice of the real numbers x
at which each of these holds (a relation fails where one of its sides is undefined):
    x^2 = 4

Theorem. The number of solutions is exactly 2. Each box below holds one.

Exactly one solution:
    x in [-2, -2]

Exactly one solution:
    x in [2, 2]
";
    assert_eq!(theorem.to_string(), expected);
}

#[test]
fn every_box_must_be_closed_and_none_twice() {
    let with = |cover: &str| [ROOTS, cover].join(";");
    refuses(SQUARE, &with("split 0 < 0;0 > -3 by 3;0 < -1 by 3;inside 0"), "expected a number");
    refuses(SQUARE, &with(&[COVER, "inside 1"].join(";")), "expected `end`");
    refuses(SQUARE, &with(&COVER.replace("0 < 3 by 3;", "")), "not inside");
    // The bounds of the first side are gone on the second.
    refuses(SQUARE, &with("split 0 < 0;0 > -3 by 3;0 < -1 by 3;inside 0;inside 0"), "not inside");
    // A slice is closed, and this one holds the root.
    refuses(SQUARE, &with(&COVER.replace("0 > -3", "0 > -2")), "does not follow");
}

#[test]
fn a_root_needs_krawczyks_test_on_both_boxes() {
    for (root, reason) in [
        ("4 box 2 2 region -3 3 inverse 0.25", "fails on the region"),
        ("4 box 2 2 region 1 3 inverse 0", "fails on the region"),
        ("4 box 2.1 2.2 region 1 3 inverse 0.25", "fails on the box"),
        ("4 box 0.5 2 region 1 3 inverse 0.25", "must lie in the region"),
        ("4 box 2 2 region 1 inf inverse 0.25", "must be bounded"),
        ("4 box 2 2 region 1 3 inverse NaN", "expected a number"),
        ("3 box 2 2 region 1 3 inverse 0.25", "expected an equation"),
        ("box 2 2 region 1 3 inverse", "one equation for each unknown"),
        ("4 box 2 2 region 1 3 inverse 0.25;root 4 box 1.9 2.1 region 1 3 inverse 0.25", "earlier root"),
    ] {
        refuses(SQUARE, &format!("root {root}"), reason);
    }
}

#[test]
fn a_root_is_not_proven_across_a_jump_or_a_hole() {
    // x + floor(x) = 1.5 has no solution, and x + 0 ln(x) = 0 neither.
    let jump = "0 variable x;1 floor 0;2 add 0 1;3 number 1.5;4 sub 2 3;5 zero 4;require 5";
    refuses(jump, "root 5 box 0.1 1.9 region 0 2 inverse 1", "fails on the region");
    let hole = "0 variable x;1 ln 0;2 number 0;3 mul 2 1;4 add 0 3;5 zero 4;require 5";
    refuses(hole, "root 5 box -0.5 1 region -1 2 inverse 1", "may be undefined");
}

#[test]
fn a_root_is_a_solution_only_if_all_else_holds_there() {
    let claims = |more: &str| {
        let theorem = run(&[SQUARE, more].join(";"), &[ROOTS, COVER].join(";")).unwrap();
        Vec::from_iter(theorem.boxes().iter().map(|listed| listed.claim.clone()))
    };
    assert_eq!(claims("5 negative 0;require 5"), [Claim::One, Claim::AtMostOne]);
    assert_eq!(claims("5 negative 3;require 5"), [Claim::AtMostOne, Claim::AtMostOne]);
    assert_eq!(claims("5 ln 0;6 within 5 -inf inf;require 6"), [Claim::AtMostOne, Claim::One]);
    assert_eq!(claims("5 opaque f 0;6 within 5 -inf inf;require 6"), [Claim::AtMostOne, Claim::AtMostOne]);
}

#[test]
fn a_root_in_a_branch_is_alone_only_if_the_others_fail() {
    let either = |other: &str| {
        SQUARE.replace("require 4", &format!("5 number {other};6 sub 0 5;7 zero 6;8 atleast 1 4 7;require 8"))
    };
    let rest = "root 4 box 2 2 region 1 3 inverse 0.25;open rest region -inf inf;inside 1";
    proves(&either("7"), rest, "at least 1.");
    refuses(&either("2.5"), rest, "need not meet");
}

#[test]
fn a_term_that_may_be_undefined_refutes_nothing() {
    // x = -1 solves `not (ln(x) <= 0)`.
    let negated = "0 variable x;1 ln 0;2 nonpositive 1;3 not 2;require 3";
    refuses(negated, "0 > -0.5 by 1", "may leave this term undefined");
    refuses(negated, "split 0 < -0.5;relax;empty sum 1 1", "may leave this term undefined");
    refuses(negated, "0 > -0.5 by 3", "does not follow");
    proves(
        negated,
        "open rest region -inf inf;split 0 < 0.1;inside 0;0 > 1 by 3;inside 0",
        "not (ln(x) <= 0)",
    );
}

/// `x y = 1` and `x y - x = 2` have the one solution (-1, -1).
const PRODUCTS: &str = "0 variable x;1 variable y;2 mul 0 1;3 number 1;4 sub 2 3;5 zero 4;6 sub 2 0;7 number 2;8 sub 6 7;\
                        9 zero 8;require 5;require 9";

#[test]
fn a_sum_cancels_shared_terms() {
    let rest = "open rest region -1.01 -0.99 -inf inf;inside 0";
    proves(PRODUCTS, &format!("relax 2;0 > -1.01 sum 1 4 -1 8;0 < -0.99 sum 1 4 -1 8;{rest}"), "Open (rest)");
    refuses(PRODUCTS, "relax 2;0 > -0.99 sum 1 4 -1 8", "does not follow");
    refuses(PRODUCTS, "relax 2;0 > -1.01 sum 1 4 -0.9 8", "does not follow");
    refuses(PRODUCTS, "0 > -1.01 sum 1 4 -1 8", "must come first");
}

#[test]
fn a_relaxation_does_not_outlive_its_box() {
    refuses(SQUARE, "split 0 > 5;split 0 < 6;relax;empty sum 1 3;empty sum 1 3", "must come first");
}

#[test]
fn no_choice_of_slopes_cuts_off_a_solution() {
    let around = "split 0 > -1.5;split 0 < -0.25;split 1 > -3;split 1 < -0.5";
    for [s, t] in [[-1.0, -1.0], [0.0, 0.0], [5.0, -7.0], [1e300, 1e300], [-0.9, -2.0]] {
        refuses(PRODUCTS, &format!("{around};relax 2:{s}:{t};empty sum 1 4"), "does not follow");
        refuses(SQUARE, &format!("split 0 > 1.1;split 0 < 2.3;relax 1:{s};0 > 2 sum 1 3"), "does not follow");
    }
    // The root 2 is inside a piece, where the parabola sags below the ends.
    refuses(SQUARE, "split 0 > 1.1;split 0 < 2.3;relax 1:4;0 < 2 sum 1 3", "does not follow");
}

#[test]
fn bounds_of_an_integer_round_inward() {
    let whole = "0 variable k;1 integer 0;2 number 0.2;3 number 1.8;4 within 0 2 3;require 1;require 4";
    proves(whole, "root box 1 1 region 1 1 inverse;inside 0", "exactly 1.");
    refuses(&whole.replace("1.8", "2"), "root box 1 1 region 1 1 inverse;inside 0", "not inside");
}

#[test]
fn an_optimum_has_a_bound_and_a_witness() {
    let problem = |objective: &str| [SQUARE, objective].join(";");
    let witness = "feasible 4 box -2 -2 region -3 -1 inverse -0.25;empty by 3";
    proves(
        &problem("minimize 0 above -2.5"),
        witness,
        "above -2.5 at every solution.\nAt some solution it is in [-2, -2].",
    );
    proves(&problem("maximize 0 below 2.5"), witness, "below 2.5 at every solution.");
    refuses(&problem("minimize 0 above -2"), witness, "does not follow");
    refuses(&problem("maximize 0 below 1"), witness, "does not follow");
    refuses(&problem("5 ln 0;minimize 5 above 0"), witness, "may be undefined");
    refuses(&problem("5 neg 0;6 negative 5;require 6;minimize 0 above -3"), witness, "may not be a solution");
    refuses(&problem("minimize 0 above -3"), ROOTS, "lists no roots");
}

#[test]
fn brackets_are_printed_wherever_they_matter() {
    let problem = "0 variable x;1 variable y;2 sub 0 1;3 sub 0 2;4 neg 0;5 power 4 2;6 power 0 2;7 neg 6;8 mul 0 1;9 div 3 8;\
                   10 number -2;11 power 10 3;12 power 6 3;13 min 5 7;14 max 11 12;15 within 9 -inf 11;16 zero 13;\
                   17 negative 14;18 atleast 1 15 16;19 atleast 2 18 17;require 19";
    let formula =
        "((x - (x - y))/(x*y) in [-inf, (-2)^3] or min((-x)^2, -x^2) = 0) and max((-2)^3, (x^2)^3) < 0";
    proves(problem, "open all region -inf inf -inf inf;inside 0", formula);
}

#[test]
fn bounds_are_printed_outward() {
    let third = "0 variable x;1 number 0.1;2 sub 0 1;3 zero 2;require 3";
    proves(
        third,
        "open all region -0.1 0.3;0 > -0.1 by 2;0 < 0.3 by 2;inside 0",
        "[-0.10000000000000002, 0.30000000000000004]",
    );
}

#[test]
fn a_malformed_problem_is_refused() {
    for (problem, reason) in [
        ("1 variable x", "number of the next term"),
        ("0 variable x;1 variable x", "name is taken"),
        ("0 variable pi", "name is taken"),
        ("0 variable x-y", "reads as something else"),
        ("0 variable sin(x)", "expected a name"),
        ("0 pi;1 variable x", "must come first"),
        ("0 variable x;1 neg 1", "no such term"),
        ("0 variable x;1 zero 0;2 neg 1", "no number"),
        ("0 variable x;require 0", "expected a formula"),
        ("0 variable x;1 parameter 0 inf", "must be a constant"),
        ("0 variable x;1 power 0 1", "at least 2"),
        ("0 number inf", "expected a decimal"),
        ("0 number 1 2", "goes on"),
    ] {
        refuses(problem, "", reason);
    }
    assert!(check(&b"boxset-certificate 3\n"[..]).unwrap_err().reason.contains("only versions 1 and 2"));
    assert_eq!(check(&b"boxset-certificate 1\n\xff\n"[..]).unwrap_err().line, 2);
}

#[test]
fn size_and_depth_have_limits() {
    refuses(SQUARE, &"split 0 < 1;".repeat(100_001), "nested too deeply");
    let endless = std::io::BufReader::new(std::io::repeat(b' '));
    assert!(check(endless).unwrap_err().reason.contains("too long"));
}

#[test]
fn deep_and_widely_shared_terms_are_printed_in_short() {
    let doublings = String::from_iter((1..50_000).map(|id| format!("{id} add {0} {0};", id - 1)));
    let problem = format!("0 variable x;{doublings}50000 zero 49999;require 50000");
    let theorem = run(&problem, "open all region -inf inf;inside 0").unwrap().to_string();
    assert!(theorem.contains("#8 stands for x + x + (x + x)") && theorem.len() < 50_000 * 400);
}

#[test]
fn a_decimal_with_a_huge_exponent_is_refused_rather_than_misread() {
    // Each is exactly 1.
    let one =
        |zeros: usize| format!("0 number 0.{}1e{};1 nonpositive 0;require 1", "0".repeat(zeros), zeros + 1);
    proves(&one(30_000), "empty by 1", "There is no solution.");
    refuses(&one(700_000), "empty by 1", "expected a decimal");
}

#[test]
fn a_name_cannot_pass_for_a_term() {
    let named = |name: &str| format!("0 variable {name};1 exp 0;2 negative 1;require 2");
    for name in ["x(1,2)", "x[1][2]", "sqrt", "sine(4)"] {
        proves(&named(name), "empty by 2", &format!("exp({name}) < 0"));
    }
    for name in ["sqrt(4)", "not(1)", "max(1,2)", "inf", "pi", "a-b"] {
        refuses(&named(name), "empty by 2", "reads as something else");
    }
    for name in ["acos(1)", "PI", "Pi", "Sqrt(4)", "log[2]", "gamma(3)", "oo", "Inf"] {
        proves(&named(name), "empty by 2", &format!("exp(\"{name}\") < 0\nA name in quotes is a variable"));
    }
    for name in ["x(1", "x(1))", "x(1),2", "x(1))((2)"] {
        refuses(&named(name), "empty by 2", "expected a name");
    }
}

#[test]
fn a_parameter_must_have_a_value() {
    let between = |ends: &str| format!("0 number 1;1 number 2;2 parameter {ends};3 negative 2;require 3");
    proves(&between("0 1"), "empty by 3", "any one number in [1, 2]");
    refuses(&between("1 0"), "empty by 3", "a parameter has no value");
}

#[test]
fn the_range_of_a_parameter_is_proven_not_to_be_empty() {
    let between =
        |lo: &str, hi: &str| format!("0 {lo};1 {hi};2 parameter 0 1;3 exp 2;4 negative 3;require 4");
    let holds = |lo, hi| proves(&between(lo, hi), "empty by 4", "for each value of #2");
    let fails = |lo, hi| refuses(&between(lo, hi), "empty by 4", "may be empty");
    fails("pi", "number 3.141592653589793");
    fails("opaque f", "number 1");
    fails("number 0.1", "opaque f");
    holds("number 3.14", "pi");
    for (less, more) in [
        ("number 0.1", "number 0.10000000000000000001"),
        ("number 99.99999999999999999999e-3", "number 0.1"),
        ("number -1.00000000000000000001", "number -1"),
        ("number 1e-400", "number 2e-400"),
        ("number -1e-400", "number 0"),
    ] {
        holds(less, more);
        fails(more, less);
    }
    holds("number 0.10", "number 01e-1");

    let around_pi = |ends: &str| {
        format!(
            "0 pi;1 number 1e-20;2 sub 0 1;3 add 0 1;4 number 3.141592653589793;5 max 4 0;6 neg 1;7 add 0 6;\
             8 parameter {ends};9 negative 8;require 9"
        )
    };
    for ends in ["0 0", "2 3", "2 0", "0 3", "4 5"] {
        proves(&around_pi(ends), "empty by 9", "There is no solution.");
    }
    for ends in ["3 2", "0 2", "3 0", "5 4", "0 7"] {
        refuses(&around_pi(ends), "empty by 9", "may be empty");
    }
}

#[test]
fn the_count_of_solutions_is_for_each_value_of_the_parameters() {
    let problem = "0 variable x;1 number 1;2 number 2;3 parameter 1 2;4 sub 0 3;5 zero 4;require 5";
    let proof = "root 5 box 0.9 2.1 region 0 3 inverse 1;0 > 0.5 by 4;0 < 2.5 by 4;inside 0";
    proves(problem, proof, "for each value of #3, taken as fixed.\nThe number of solutions is exactly 1.");
}

#[test]
fn an_optimum_is_settled_only_with_both_bounds_or_with_no_solution() {
    let witness = "feasible 4 box -2 -2 region -3 -1 inverse -0.25;";
    let no_root = SQUARE.replace("number 4", "number -4");
    for (problem, objective, steps, words, is_settled) in [
        (SQUARE, "minimize 0 above -3", witness, "above -3 at every solution", true),
        (SQUARE, "minimize 0 above -3", "", "no solution was shown", false),
        (SQUARE, "minimize 0 above -inf", witness, "Not settled: the objective is only above -inf", false),
        (SQUARE, "maximize 0 below inf", witness, "Not settled: the objective is only below inf", false),
        (&no_root, "minimize 0 above inf", "", "There is no solution.", true),
        (&no_root, "maximize 0 below -inf", "", "There is no solution.", true),
    ] {
        let theorem = run(&[problem, objective].join(";"), &format!("{steps}empty by 3")).unwrap();
        assert!(theorem.to_string().contains(words) && theorem.is_complete() == is_settled, "{theorem}");
    }
    proves(SQUARE, "open all region -inf inf;inside 0", "No solution was shown");
}

#[test]
fn a_term_too_long_to_print_is_refused() {
    let doublings = String::from_iter((1..=7).map(|id| format!("{id} add {0} {0};", id - 1)));
    let wide =
        |parts: usize| format!("0 number 1;{doublings}8 zero 7;9 atleast 1{};require 8", " 8".repeat(parts));
    proves(&wide(100), "empty by 8", "There is no solution.");
    refuses(&wide(20_000), "empty by 8", "too long to print");
}

#[test]
fn the_theorem_says_where_a_power_is_undefined() {
    let problem = "0 number -2;1 number 2;2 pow 0 1;3 integer 2;require 3";
    proves(problem, "empty by 3", "pow(a, b) is undefined for a < 0");
}
