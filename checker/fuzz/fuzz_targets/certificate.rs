//! No file makes the checker panic, and no proof makes it lose a known solution.
//!
//! `cargo +nightly fuzz run certificate fuzz/corpus/certificate fuzz/seeds`

#![no_main]

use boxset_check::{Claim, check};

/// The circle of radius 5 and the line `x - y = 1`.
const PROBLEM: &[u8] = b"boxset-certificate 1\n0 variable x\n1 variable y\n2 power 0 2\n3 power 1 2\n4 add 2 3
5 number 25\n6 sub 4 5\n7 zero 6\n8 sub 0 1\n9 number 1\n10 sub 8 9\n11 zero 10\nrequire 7\nrequire 11\nproof\n";
const SOLUTIONS: [[f64; 2]; 2] = [[4.0, 3.0], [-3.0, -4.0]];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = check(bytes).map(|theorem| theorem.to_string());

    let Ok(theorem) = check(&[PROBLEM, bytes].concat()[..]) else { return };
    let holds = |listed: &boxset_check::Listed, [x, y]: [f64; 2]| {
        listed.sides[0].contains(x) && listed.sides[1].contains(y)
    };
    for solution in SOLUTIONS {
        assert!(theorem.boxes().iter().any(|listed| holds(listed, solution)), "{theorem}");
    }
    for listed in theorem.boxes().iter().filter(|listed| listed.claim == Claim::One) {
        assert_eq!(SOLUTIONS.iter().filter(|&&solution| holds(listed, solution)).count(), 1, "{theorem}");
    }
});
