//! Advice that fits the model, and answers that a reader could take amiss.

use crate::support::*;

/// The cosine and the sine of 1, to six digits.
const ROUNDED: &str = "variables t in [0,9]; constraints cos(t) = 0.540302; sin(t) = 0.841471; end";

#[test]
fn a_near_miss_comes_with_a_flag_that_works() {
    let answer = run("solve -", ROUNDED).exits(0).says("No solution, proven.\nIt is a near miss");
    let slack = answer.out.split_once("--relax-equations ").unwrap().1.split(' ').next().unwrap();
    let flag = format!("--relax-equations {slack}");
    run(&format!("solve - {flag}"), ROUNDED).exits(0).says(&format!("relaxed by {slack}"));
    let relaxed = solve(ROUNDED, &flag);
    assert!(
        relaxed["relaxed_equations"] == slack && covers(&relaxed, &["1"]) && covers(&relaxed, &["7.2831853"])
    );
    assert_eq!(solve(ROUNDED, "")["near_miss"]["equations_only"], true);
    run("solve - --relax-equations 1e-9", ROUNDED).says("near miss").says(&flag);
    run("optimize -", ROUNDED.replace("constraints", "minimize t; constraints"))
        .says("Infeasible")
        .says(&flag);
}

#[test]
fn no_equation_is_relaxed_where_there_is_none() {
    let apart = "variables x in [0,9]; minimize x; constraints 3*x <= 1; x >= 0.333334; end";
    assert!(!run("optimize -", apart).says("near miss").out.contains("relax"));
    let touching = "variables x in [0,9]; minimize x; constraints (exp(x) - 2)^2 <= 0; end";
    assert!(!run("optimize -", touching).says("No feasible point").out.contains("relax"));
    run("solve - --relax-equations 1e-3 --tolerance 1", DISC).says("has no equation");
}

#[test]
fn a_lone_equation_depends_on_no_other() {
    let identity = "variables x in [0,1]; constraints sin(x)^2 + cos(x)^2 = 1; end";
    assert!(!run("solve -", identity).exits(0).out.contains("others"));
    let double = "variables x in [0,9]; minimize x; constraints (exp(x) - 2)^2 = 0; end";
    assert!(!run("optimize -", double).says("--relax-equations").out.contains("each other"));
}

#[test]
fn more_roots_need_no_coarser_tolerance() {
    assert!(!run("solve - --max-boxes 5", WAVE).exits(3).says("--max-boxes").out.contains("--tolerance"));
}

#[test]
fn the_headline_says_real_where_complex_roots_may_be_expected() {
    for (model, headline) in [
        ("x; constraints x^2 = -1", "No real solution, proven."),
        ("x; constraints x^3 = 1", "1 real solution, proven."),
        ("x; constraints x^2 = 2", "2 solutions, all proven."),
        ("x in [-9,9]; constraints x^3 = 1", "1 solution, proven."),
        ("x; constraints x^3 = 1; x >= 0", "1 solution, proven."),
    ] {
        run("solve -", format!("variables {model}; end")).says(headline);
    }
}

#[test]
fn an_unfinished_certificate_shows_on_standard_output() {
    let folder = Folder::new();
    folder.run("solve - --certificate c --max-nodes 0", CHORD).says("The certificate is unfinished");
    assert_eq!(
        folder.run("solve - --certificate c --max-nodes 0 --json", CHORD).json()["certificate_unfinished"],
        true
    );
    assert!(!folder.run("solve - --certificate c --max-nodes 0 --csv", CHORD).out.contains("certificate"));
    assert!(!folder.run("solve - --certificate c", CHORD).exits(0).out.contains("unfinished"));
}
