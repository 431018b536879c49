//! No file makes the checker panic, and no theorem that it accepts is false at a point that is easy to test.
//!
//! The problem is altered along with the proof, so a true inequality becomes one that just fails.
//!
//! `cargo +nightly fuzz run certificate fuzz/corpus/certificate fuzz/seeds -- -dict=fuzz/words.dict`

#![no_main]

mod oracle;

use boxset_check::{Claim, Listed, check};

/// The floats around the box hold the point.
fn may_hold(listed: &Listed, point: &[f64]) -> bool {
    listed.sides.iter().zip(point).all(|(side, &x)| side.contains(x))
}

fn surely_holds(listed: &Listed, point: &[f64]) -> bool {
    listed
        .sides
        .iter()
        .zip(point)
        .all(|(side, &x)| (side.lo < x && x < side.hi) || [side.lo, side.hi] == [x, x])
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(theorem) = check(bytes) else { return };
    let text = theorem.to_string();
    let points = oracle::points(str::from_utf8(bytes).unwrap());
    for point in &points {
        assert!(theorem.boxes().iter().any(|listed| may_hold(listed, point)), "{point:?} is lost in {text}");
    }
    for listed in
        theorem.boxes().iter().filter(|listed| matches!(listed.claim, Claim::One | Claim::AtMostOne))
    {
        assert!(points.iter().filter(|point| surely_holds(listed, point)).count() <= 1, "{text}");
    }
});
