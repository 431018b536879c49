//! The width and the time of one value of each special function in `f64`.
//!
//! `cargo bench --bench special`.

mod common;

use std::hint::black_box;
use std::time::Instant;

use boxset::F64;
use boxset::domain::{IntervalDomain, Unary};

const POINTS: u32 = 5000;

const CASES: [(Unary, f64, f64); 13] = [
    (Unary::Sin, -6.0, 6.0),
    (Unary::Log2, 0.1, 100.0),
    (Unary::Log10, 0.1, 100.0),
    (Unary::Cbrt, -100.0, 100.0),
    (Unary::Erf, -6.0, 6.0),
    (Unary::Erfc, -6.0, 26.0),
    (Unary::Gamma, -20.0, 170.0),
    (Unary::Lgamma, -20.0, 170.0),
    (Unary::Polygamma(0), -20.0, 170.0),
    (Unary::BesselJ(1), 0.0, 100.0),
    (Unary::BesselY(1), 0.0, 100.0),
    (Unary::BesselJ(100), 0.0, 300.0),
    (Unary::BesselJ(1000), 500.0, 3000.0),
];

/// The steps from the lower end to the upper one, up to a thousand.
fn ulps(x: &F64) -> usize {
    let floats = std::iter::successors(Some(x.lo()), |end| Some(end.next_up()));
    floats.take(1000).take_while(|&end| end < x.hi()).count()
}

fn main() -> std::io::Result<()> {
    let mut rows = vec![];
    for (op, from, to) in CASES {
        let point = |k: u32| F64::point(from + (to - from) * (f64::from(k) + 0.5) / f64::from(POINTS));
        let start = Instant::now();
        let values: Vec<_> = (0..POINTS).map(|k| black_box(point(k)).apply(op)).collect();
        let micros = start.elapsed().as_secs_f64() * 1e6 / f64::from(POINTS);
        let widest = values.iter().map(ulps).max().unwrap_or(0);
        rows.push(format!("{op:?} | [{from}, {to}] | {widest} | {micros:.2} µs"));
    }
    let header = "Function | Measured on | Widest enclosure, in ulps | Time of one value";
    common::page::publish("special", header, &rows)
}
