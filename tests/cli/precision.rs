//! `--precision` and `--digits`.

use crate::support::*;

#[cfg(not(feature = "mpfr"))]
#[test]
fn a_build_without_mpfr_gives_the_command_that_adds_it() {
    for words in ["solve - --digits 30", "filter - --precision 54", "verify - --near x=1.4 --precision 128"] {
        run(words, ROOTS)
            .exits(1)
            .complains("needs MPFR")
            .complains("cargo install --path . --features mpfr");
    }
}

#[test]
fn precision_53_is_f64() {
    assert_eq!(solve(ROOTS, "--precision 53")["boxes"], solve(ROOTS, "")["boxes"]);
    assert!(covers(&solve(ROOTS, ""), &[SQRT_2]));
}

#[cfg(feature = "mpfr")]
#[test]
fn more_bits_give_a_narrower_box() {
    let result = solve(ROOTS, "--precision 128");
    assert!(result["precision"] == 128 && covers(&result, &[SQRT_2]));
    assert!(result["boxes"][1]["bounds"][0][0].as_str().unwrap().starts_with(&SQRT_2[..36]));
    assert_eq!(run("filter - --json --precision 200", ROOTS).exits(0).json()["precision"], 200);
}

#[cfg(feature = "mpfr")]
#[test]
fn digits_are_given_as_asked() {
    // The 51st digit is a 4, so rounding leaves the first 50.
    run("solve - --digits 50", ROOTS).exits(0).says(&format!("solution  {}\n", &SQRT_2[..51]));
    run("solve - --digits 3", ROOTS).exits(0).says("solution  1.41\n");
    let result = solve(ROOTS, "--digits 50");
    assert!(result["digits"] == 50 && result["precision"].as_u64() > Some(166), "{result}");
}

#[cfg(feature = "mpfr")]
#[test]
fn digits_split_a_cluster_and_leave_a_multiple_root_at_a_stated_cap() {
    let close = "variables x in [0,9]; constraints (exp(x) - 2)^2 = 1e-60; end";
    assert_eq!(
        [count(&solve(close, ""), "unknown"), count(&solve(close, "--digits 40"), "solution")],
        [1, 2]
    );
    let double = "variables x in [0,9]; constraints (exp(x) - pi)^2 = 0; end";
    run("solve - --digits 20", double).exits(0).says("1 unknown box").says("undecided at 1024 bits");
}

#[cfg(feature = "mpfr")]
#[test]
fn an_unbounded_line_has_bounds_that_can_be_printed() {
    let result = solve("variables x; y; constraints x = y; end", "--precision 128");
    assert!(covers(&result, &["1e5000"; 2]) && covers(&result, &["-1e5000"; 2]));
    assert!(boxes(&result).iter().all(|found| found.to_string().len() < 10_000));
}
