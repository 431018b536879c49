//! The test vectors of IEEE 1788, on every backend.

use std::collections::BTreeMap;

use boxset::domain::{Binary, Hull, IntervalDomain, Unary, Union, UnionDomain, Vector};

type Ends = [f64; 2];
const ENTIRE: Ends = [f64::NEG_INFINITY, f64::INFINITY];

/// Vectors whose results are not tight. For `0.25 <= x <= 1`, `x^y >= 2` needs `y <= -0.5`.
const LOOSE: [&str; 2] =
    ["powrev2 [0.25, 0.5] [2.0, infinity] [entire]", "powrev2 [0.25, 1.0] [2.0, infinity] [entire]"];

/// The nearest float to a decimal, or the value of a hexadecimal literal.
fn number(text: &str) -> f64 {
    let Some((sign, digits)) = text.trim().split_once("0x") else { return text.trim().parse().unwrap() };
    let (digits, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significand = u128::from_str_radix(&format!("{whole}{fraction}"), 16).unwrap() as f64;
    let exponent = exponent.parse::<i32>().unwrap() - 4 * fraction.len() as i32;
    let size = significand * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if sign == "-" { -size } else { size }
}

fn intervals(text: &str) -> Vec<Ends> {
    let ends = |inside: &str| match (inside.trim(), inside.split_once(',')) {
        ("empty", _) => [1.0, 0.0],
        ("entire", _) => ENTIRE,
        (_, Some((lo, hi))) => [number(lo), number(hi)],
        (point, None) => [number(point); 2],
    };
    text.split('[').skip(1).map(|rest| ends(rest.split_once(']').unwrap().0)).collect()
}

fn unary(name: &str, exponent: Option<i32>) -> Option<Unary> {
    Some(match name {
        "pown" => Unary::Powi(exponent?),
        "sqr" => Unary::Powi(2),
        "recip" => Unary::Powi(-1),
        "log" => Unary::Ln,
        _ => crate::UNARY.into_iter().find(|op| format!("{op:?}").to_lowercase() == name)?,
    })
}

/// `None` for an operation that the crate does not have.
fn run<I: IntervalDomain>(name: &str, x: &[I], exponent: Option<i32>, entire: &I) -> Option<Vec<I>> {
    use Binary::*;
    let mut hull = Hull::default();
    let binary = [Add, Sub, Mul, Div, Pow, Min, Max, Atan2]
        .into_iter()
        .find(|op| format!("{op:?}").to_lowercase() == name);
    match (name, binary) {
        ("div", _) => hull.insert(x[0].div(&x[1])),
        (_, Some(op)) => hull.insert(x[0].combine(op, &x[1])),
        ("neg", _) => hull.insert(x[0].neg()),
        ("intersection", _) => hull.insert(x[0].intersect(&x[1])),
        ("convexhull", _) => hull.insert(x[0].hull(&x[1])),
        ("mulrev" | "mulrevten", _) => Mul.left_preimage(&x[1], x.get(2).unwrap_or(entire), &x[0], &mut hull),
        ("powrev1", _) => Pow.left_preimage(&x[1], &x[2], &x[0], &mut hull),
        ("powrev2", _) => Pow.right_preimage(&x[1], &x[0], &x[2], &mut hull),
        ("mulrevtopair", _) => {
            let mut pair = Union::<I>::default();
            Mul.left_preimage(&x[1], entire, &x[0], &mut pair);
            return Some(pair.pieces().to_vec());
        }
        _ => match name.split_once("rev") {
            Some((name, _)) => unary(name, exponent)?.preimage(&x[0], x.get(1).unwrap_or(entire), &mut hull),
            None => hull.insert(x[0].apply(unary(name, exponent)?)),
        },
    }
    Some(hull.pieces().to_vec())
}

/// How many floats `wide` reaches beyond `tight`, or `None` if it does not enclose it.
fn excess(wide: &[Ends], tight: &[Ends]) -> Option<u64> {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    let mut most = if wide.len() > tight.len() { u64::MAX } else { 0 };
    for &[lo, hi] in tight {
        let holder = wide.iter().rfind(|piece| piece[0] <= lo && hi <= piece[1])?;
        let ends = if wide.len() < tight.len() { [tight[0][0], tight[tight.len() - 1][1]] } else { [lo, hi] };
        most = most.max(rank(ends[0]).abs_diff(rank(holder[0]))).max(rank(ends[1]).abs_diff(rank(holder[1])));
    }
    Some(most)
}

/// The most floats by which an end may exceed the tightest.
fn allowance(name: &str) -> u64 {
    match name {
        "add" | "sub" | "mul" | "div" | "sqrt" | "sqr" | "recip" => 0,
        // Low powers are products, each of which rounds.
        "pown" => 8,
        // A quotient of two logarithms.
        "powrev2" => 3,
        _ => 2,
    }
}

fn check<I: IntervalDomain>(precision: I::Precision) {
    let (mut ran, mut skipped, mut faults, mut worst) = (0, 0, vec![], BTreeMap::new());
    let interval = |[lo, hi]: Ends| I::from_f64(lo, hi, precision);
    for file in std::fs::read_dir("../shared/itf1788").unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(file).unwrap().to_lowercase();
        for line in text.lines().filter_map(|line| Some(line.split("//").next()?.split_once(';')?.0.trim())) {
            let Some((call, result)) = line.split_once('=').filter(|(call, _)| call.contains('[')) else {
                continue;
            };
            let result = if LOOSE.contains(&call.trim()) { "[-infinity, -0.5]" } else { result };
            let name = call.split_whitespace().next().unwrap();
            let exponent = call.split_whitespace().last().unwrap().parse().ok();
            let arguments = (!line.contains("nai"))
                .then(|| intervals(call).into_iter().map(interval).collect::<Vec<_>>());
            let Some(pieces) = arguments.and_then(|x| run(name, &x, exponent, &interval(ENTIRE))) else {
                skipped += 1;
                continue;
            };
            ran += 1;
            let got: Vec<_> = pieces.iter().map(I::to_f64).collect();
            let expected: Vec<_> = intervals(result).into_iter().filter(|[lo, hi]| lo <= hi).collect();
            match excess(&got, &expected) {
                Some(ulps) if ulps <= allowance(name) => {
                    let most = worst.entry(name.to_owned()).or_insert(0);
                    *most = ulps.max(*most);
                }
                ulps => faults.push(format!("{line}: {got:?} for {expected:?}, {ulps:?}")),
            }
        }
    }
    println!("{}: {ran} ran, {skipped} skipped; most ulps: {worst:?}", std::any::type_name::<I>());
    assert!(ran > 6000 && faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
#[ignore = "reads ../shared"]
fn vector() {
    check::<Vector>(());
}

#[test]
#[ignore = "reads ../shared"]
#[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
fn inari() {
    check::<boxset::domain::Inari>(());
}

#[test]
#[ignore = "reads ../shared"]
#[cfg(feature = "mpfr")]
fn mpfr() {
    check::<boxset::domain::Mpfr>(boxset::domain::Bits::new(53).unwrap());
}
