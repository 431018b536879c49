//! Files that boxset has written, which every later checker must accept.

use std::fs;
use std::path::Path;

use boxset_check::check;

#[test]
fn a_file_of_format_1_proves_what_it_did() {
    let certificate = include_str!("format-1.cert");
    assert!(certificate.starts_with("boxset-certificate 1\n"));
    let theorem = check(certificate.as_bytes()).unwrap();
    assert!(theorem.is_complete() && theorem.to_string().contains("exactly 8."), "{theorem}");
    for listed in theorem.boxes() {
        let [x, y, k] = [0, 1, 2].map(|v| listed.sides[v].lo);
        assert!((x * x + y * y - 4.0 - k).abs() < 1e-9 && (x.exp() - x * y - 2.0).abs() < 1e-9, "{theorem}");
    }
}

#[test]
fn the_seeds_of_the_fuzzer_are_accepted_and_have_each_rule() {
    let mut all = String::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds")).unwrap() {
        let certificate = fs::read_to_string(entry.unwrap().path()).unwrap();
        check(certificate.as_bytes()).unwrap_or_else(|refusal| panic!("{refusal}\n{certificate}"));
        all += &certificate;
    }
    let rules =
        "by sum root open feasible claim let identity remainder monotone tight fix far since precision";
    for rule in rules.split(' ') {
        assert!(all.split_whitespace().any(|word| word == rule), "no seed has `{rule}`");
    }
}
