//! Any bytes are a result or an error, and `verify` proves no false claim among them.

#![no_main]

#[path = "../../src/bin/boxset/stored.rs"]
#[allow(dead_code)]
mod stored;

use std::sync::LazyLock;

use boxset::domain::Rational;
use boxset::search::Verifier;
use boxset::{F64, Model};
use stored::{Ends, Stored};

const ROOTS: [[i64; 2]; 2] = [[-3, -4], [4, 3]];
static CHORD: LazyLock<Model> =
    LazyLock::new(|| "variables x; y; constraints x^2 + y^2 = 25; x - y = 1; end".parse().unwrap());

fn holds(bounds: &[Ends], root: [i64; 2]) -> bool {
    let is_within =
        |([lo, hi], x): (&Ends, Rational)| lo.iter().all(|lo| *lo <= x) && hi.iter().all(|hi| x <= *hi);
    bounds.iter().zip(root.map(Rational::from)).all(is_within)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(stored) = Stored::read(bytes) else { return };
    let (mut verifier, mut proven) = (Verifier::<F64>::new(&CHORD, ()).unwrap(), vec![]);
    for claim in stored.claims() {
        let (Ok(bounds), Some(parameters)) = (claim.exact_bounds(), &claim.parameters) else { continue };
        if verifier.confirm_unbounded(&bounds, parameters).is_ok() {
            let inside: Vec<_> = ROOTS.into_iter().filter(|&root| holds(&bounds, root)).collect();
            assert!(inside.len() == 1 && !proven.contains(&inside[0]), "{claim:?}");
            assert!(
                parameters.iter().all(|&variable| bounds[variable][0] == bounds[variable][1]),
                "{claim:?}"
            );
            proven.push(inside[0]);
        }
    }
});
