//! Which variable to split: the one that the error of the linear forms is most due to.

use super::projection::Projected;
use crate::contract::taylor_model::rows::{Column, linear_monomial, quadratic_monomial};
use crate::domain::lanes::{Floats, LANES, splat};
use crate::domain::{F64, IntervalDomain};

/// The share of the blame that goes by width alone, beside that of the wild rows.
const BY_WIDTH: f64 = 0.01;

/// Each number's share of their sum, or zero.
fn shares(mut parts: Vec<f64>) -> Vec<f64> {
    let total: f64 = parts.iter().sum();
    parts.iter_mut().for_each(|part| *part = if total.is_normal() { *part / total } else { 0.0 });
    parts
}

/// The width of a side, as a share of its domain or of its size. A half-line gets narrower as its end moves out.
pub(super) fn relative_width(side: F64, domain: F64) -> f64 {
    match side.is_bounded() {
        true if domain.is_bounded() => side.width() / domain.width().max(f64::MIN_POSITIVE),
        true => side.width() / side.mag().max(1.0),
        false => 4.0 / (1.0 + side.mig().ln_1p()),
    }
}

/// A score for each variable of the columns. It counts their curvature, their slopes times the uncertainty of their
/// coefficients `a`, and a share of their errors.
pub(super) fn blame(columns: &[Column], a: &[F64], widths: Vec<f64>, projected: &Projected) -> Vec<f64> {
    let n = widths.len();
    let widths = shares(widths);
    let size = |entries: &[Floats]| {
        let term = |(&entry, &trust): (&Floats, &Floats)| {
            Floats(std::array::from_fn(|lane| entry.0[lane].abs().min(f64::MAX) * trust.0[lane]))
        };
        entries.iter().zip(&projected.trust).map(term).fold(splat(0.0), |sum, term| sum + term).total()
    };
    let mut blame = vec![0.0; n];
    for (j, column) in columns.iter().enumerate() {
        let [factor, uncertainty] = match j.checked_sub(1) {
            None => [1.0, 0.0],
            Some(j) if a[j].is_bounded() => [a[j].mag(), a[j].width() / 2.0],
            Some(j) => [projected.guess.get(j).map_or(0.0, |a| a.abs()); 2],
        };
        let of = |monomial: usize| column.coefficients(monomial).map(size);
        let curvature = |k: usize| (0..n).filter_map(|l| of(quadratic_monomial(n, k.max(l), k.min(l)))).sum();
        let sizes: Vec<Option<[f64; 2]>> =
            (0..n).map(|k| Some([of(linear_monomial(k))?, curvature(k)])).collect();
        let error = size(&column.errors);
        let part =
            |k: usize| sizes[k].map_or(0.0, |[slope, curvature]| slope + curvature + error * widths[k]);
        for (k, share) in shares((0..n).map(part).collect()).into_iter().enumerate() {
            let [slope, curvature] = sizes[k].unwrap_or_default();
            blame[k] += factor * (curvature + error * share) + uncertainty * slope;
        }
    }
    let wild = projected.trust.iter().flat_map(|trust| trust.0).filter(|&trust| trust == 0.0).count();
    let by_width = BY_WIDTH + 4.0 * wild as f64 / (LANES * projected.trust.len()) as f64;
    shares(blame).into_iter().zip(widths).map(|(blame, width)| blame + by_width * width).collect()
}
