//! The reference cases, judged by their own script.

use std::process::Command;

use crate::support::BINARY;

/// Whether every case is ok, and the report, which ends in `N ok, N short, N WRONG`.
fn check(folder: &str, only: &str, flags: &str) -> (bool, String) {
    let output = Command::new("python3")
        .args([
            "../shared/check.py",
            BINARY,
            &format!("../shared/{folder}"),
            "--timeout",
            "60",
            "--only",
            only,
            "--",
        ])
        .args(flags.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .expect("python3 runs");
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
fn assert_all_ok(only: &str, flags: &str) {
    let (is_ok, report) = check("cases", only, flags);
    assert!(is_ok, "{flags}\n{report}");
}

#[test]
#[ignore = "reads ../shared"]
fn every_case_is_ok_on_one_thread_and_on_two() {
    let only = if cfg!(feature = "mpfr") { "" } else { "^(?!precise-)" };
    assert_all_ok(only, "--threads 1");
    assert_all_ok(only, "--threads 2");
}

#[test]
#[ignore = "reads ../shared"]
fn the_filters_are_ok_on_each_backend() {
    assert_all_ok("^filter-", "--arithmetic vector");
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    assert_all_ok("^filter-", "--arithmetic inari");
    #[cfg(feature = "mpfr")]
    assert_all_ok("^filter-", "--precision 128");
}

#[cfg(feature = "mpfr")]
#[test]
#[ignore = "reads ../shared"]
fn no_cover_or_proof_is_wrong_at_128_bits() {
    let (_, report) = check("cases", "^(cover|prove)-", "--precision 128 --timeout 3");
    assert!(report.ends_with(" 0 WRONG\n") && !report.contains("refused"), "{report}");
    assert!(!report.lines().any(|line| line.starts_with("0 ok")), "{report}");
}

/// Disjunctions are not read, so that model is left out.
#[test]
#[ignore = "reads ../shared"]
fn the_everyday_models_are_ok() {
    for threads in ["--threads 1", "--threads 2"] {
        let (is_ok, report) = check("everyday", "", threads);
        assert!(is_ok, "{threads}\n{report}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn no_answer_to_an_outside_model_is_wrong() {
    let (_, report) = check("outside", "^(phc|shacham)/", "--threads 1 --timeout 0.5");
    assert!(report.ends_with(" 0 WRONG\n") && !report.contains("refused"), "{report}");
    assert!(!report.lines().any(|line| line.starts_with("0 ok")), "{report}");
}
