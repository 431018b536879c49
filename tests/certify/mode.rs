//! A thread that is not in the standard floating-point mode gets the right answer, and keeps its mode.

#![allow(unsafe_code)]

use std::arch::asm;
use std::hint::black_box;

use boxset::search::{Kind, Verifier};
use boxset::{F64, Model, Solver};

use crate::support::{certify, check};

/// Values of the register MXCSR: to nearest, down, up, and toward zero.
pub const ROUNDINGS: [u32; 4] = [0x1f80, 0x3f80, 0x5f80, 0x7f80];
/// Flush results to zero; take subnormal operands for zero; and both, as `-ffast-math` sets them.
const FLUSHING: [u32; 3] = [0x9f80, 0x1fc0, 0x9fc0];

fn exchange(mode: u32) -> u32 {
    let mut found = 0_u32;
    // SAFETY: this touches the two words, and the mode of this thread alone. Each caller sets that back.
    unsafe { asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut found, in(reg) &raw const mode) };
    found
}

/// Runs `work` in a mode, and asserts that it leaves it so.
pub fn with<T>(mode: u32, work: impl FnOnce() -> T) -> T {
    let standard = exchange(mode);
    let result = black_box(black_box(work)());
    assert_eq!(exchange(standard) & !0x3f, mode);
    result
}

#[test]
fn a_root_among_the_subnormal_numbers_is_not_lost() {
    // exp(-1/x) = 1e-315.
    let root = 1.0 / (315.0 * std::f64::consts::LN_10);
    let text = "variables x in [1e-160,1]; constraints exp(-1/x)*1e300 = 1e-15; end";
    for mode in FLUSHING.into_iter().chain(ROUNDINGS) {
        let (outcome, certificate) = with(mode, || {
            let model: Model = text.parse().unwrap();
            let outcome = Solver::<F64>::new(&model).threads(1).solve().unwrap();
            let (certificate, _) = certify(&model, &outcome);
            (outcome, certificate)
        });
        let [found] = outcome.boxes() else { panic!("{mode:x}: {outcome:?}") };
        assert!(
            found.decimals().flatten().all(|end| (end.parse::<f64>().unwrap() - root).abs() < 1e-7),
            "{found}"
        );
        check(&certificate).unwrap().agrees_with(&[vec![root]]);
    }
}

/// The threads of the pool inherit the mode of the one that starts them.
#[test]
fn each_thread_of_a_search_has_the_standard_mode() {
    let model: Model =
        "variables x in [1,3000]; constraints sin(x)*1e-310*1e300 = 0.5e-10; end".parse().unwrap();
    let solver = || Solver::<F64>::new(&model).reformulate(false).threads(2);
    for mode in [FLUSHING[2], ROUNDINGS[3]] {
        let outcome = with(mode, || solver().solve().unwrap());
        // 5 pi/6, and then two in each of 477 periods.
        assert_eq!((outcome.count(Kind::Solution), outcome.boxes().len()), (955, 955));
    }
}

#[test]
fn the_verifier_has_the_standard_mode() {
    let model: Model = "variables x in [0,1]; constraints exp(-1/x)*1e300 = 1e-15; end".parse().unwrap();
    let claim = [["0.00137871", "0.00137872"].map(|end| end.parse().unwrap())];
    let mut verifier = Verifier::<F64>::new(&model, ()).unwrap();
    let expected = Verifier::<F64>::new(&model, ()).unwrap().confirm(&claim, &[]);
    assert_ne!(expected, Err(boxset::search::Doubt::NoSolution));
    assert_eq!(with(FLUSHING[2], || verifier.confirm(&claim, &[])), expected);
}
