//! Starting points that spread evenly over a box.

use crate::domain::{IntervalDomain, outward};

/// The `k`-th point of a Weyl sequence in a box. A wide side is taken on a logarithmic scale around its smallest point.
pub fn scatter<I: IntervalDomain>(x: &[I], k: u32) -> Vec<f64> {
    /// A side is wide if it is this many times as long as its smallest point is large.
    const WIDE: f64 = 50.0;
    /// The logarithmic scale spans this many powers of `e` each way.
    const ORDERS: f64 = 5.0;

    let side = |(j, x): (usize, &I)| {
        let x = outward(x);
        let share = (f64::from(k) * (j as f64 + std::f64::consts::E).sqrt()).fract();
        let nearest = x.lo().max(0.0).min(x.hi());
        if x.width() <= WIDE * (1.0 + nearest.abs()) {
            return x.lo() + share * x.width();
        }
        let step = (1.0 + nearest.abs()) * pxfm::f_sinh(ORDERS * (2.0 * share - 1.0)) / ORDERS;
        [nearest + step, nearest - step].into_iter().find(|value| x.contains(value)).unwrap_or(nearest)
    };
    x.iter().enumerate().map(side).collect()
}
