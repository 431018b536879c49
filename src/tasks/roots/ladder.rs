//! The tolerances that are tried for a curve or a region: 0.5, 0.2, 0.1, ... of each variable's extent.
//!
//! So a change of units changes the search only by the rounding of the extents.

use crate::contract::Tolerance;
use crate::domain::{F64, IntervalDomain, Rational, SharedSort, Tools};
use crate::engine::{Resolution, Widths, unit};
use crate::methods::extent::extent;
use crate::tape::System;

/// The rungs in each decade, as multiples of a power of ten.
const FACTORS: [i64; 3] = [5, 2, 1];
/// The number of rungs down to a share of 1e-8.
const RUNGS: usize = 8 * FACTORS.len();
/// A share is tried again if its trial shrank some extent by this factor.
const SHRUNK: f64 = 4.0;
/// An extent of less than this share of its magnitude is rounding noise, around a value that equations pin down.
const NOISE: f64 = 1e-12;
/// An extent that holds zero is such noise below this width.
const NOISE_AT_ZERO: f64 = 1e-14;

pub(super) struct Ladder {
    scales: Vec<Scale>,
    /// The position of the next rung.
    rung: usize,
}

/// What is known of the size of one variable.
struct Scale {
    /// The length of the values that it takes in the solutions. If that is infinite, the size of their finite end.
    extent: f64,
    is_bounded: bool,
    /// Its standard tolerance, where the ladder ends.
    finest: Rational,
}

impl Ladder {
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Self {
        let sides = extent(system).into_iter().zip(system.domains());
        let scale = |(side, domain): (I, &crate::tape::Domain<I>)| {
            let noise = if side.has_zero() { NOISE_AT_ZERO } else { NOISE * side.magnitude() };
            let is_pinned = side.is_empty() || (side.is_bounded() && side.size() <= noise);
            Scale::new(if is_pinned { &domain.hull.outer } else { &side })
        };
        Self { scales: sides.map(scale).collect(), rung: 0 }
    }

    /// The whole extents.
    pub fn top(&self) -> Resolution {
        self.at(1.into())
    }

    /// The standard tolerances.
    pub fn bottom(&self) -> Resolution {
        let standard = Tolerance::<F64>::standard();
        let finest = |scale: &Scale| scale.widths(scale.finest.clone(), &standard);
        Resolution { scaled: self.scales.iter().map(finest).collect(), ..Resolution::new(standard, false) }
    }

    pub fn next_rung(&mut self) -> Option<Resolution> {
        let (decade, factor) = (self.rung / FACTORS.len(), FACTORS[self.rung % FACTORS.len()]);
        self.rung += 1;
        match self.rung {
            ..RUNGS => Some(self.at(Rational::power_of_ten(-1 - decade as i32).times(&factor.into()))),
            RUNGS => Some(self.bottom()),
            _ => None,
        }
    }

    /// Takes the extents from the boxes of the last rung, which cover every solution. A loose domain, or the void
    /// between two parts of the set, then makes no tolerance coarser.
    pub fn measure<I: IntervalDomain>(&mut self, boxes: &[&[I]]) {
        let mut has_shrunk = false;
        for (variable, scale) in self.scales.iter_mut().enumerate() {
            let length = length_of_union(boxes.iter().map(|x| x[variable].to_f64()).collect());
            let is_news = !scale.is_bounded || length < scale.extent;
            if is_news && length.is_finite() && length > scale.finest.to_f64() {
                has_shrunk |= length * SHRUNK < scale.extent;
                scale.extent = length;
                scale.is_bounded = true;
            }
        }
        self.rung -= usize::from(has_shrunk);
    }

    fn at(&self, share: Rational) -> Resolution {
        let widths = |scale: &Scale| {
            // Two digits are easy to read, and the last bits of an extent have no effect.
            let extent = format!("{:.1e}", scale.extent).parse::<Rational>().unwrap_or_else(|_| 1.into());
            scale.widths(extent.times(&share).max(scale.finest.clone()), &share)
        };
        Resolution { scaled: self.scales.iter().map(widths).collect(), ..Resolution::new(share, false) }
    }
}

impl Scale {
    fn new<I: IntervalDomain>(side: &I) -> Self {
        let is_bounded = side.size().is_finite();
        let extent = if is_bounded {
            side.size()
        } else {
            let finite_end =
                side.to_f64().map(f64::abs).into_iter().find(|end| end.is_finite()).unwrap_or(1.0);
            if side.has_zero() { finite_end.max(1.0) } else { finite_end }
        };
        Self { extent, is_bounded, finest: Tolerance::<I>::standard().times(&unit(extent)) }
    }

    /// Far out on an unbounded side, the width is a share of the magnitude.
    fn widths(&self, absolute: Rational, share: &Rational) -> Widths {
        Widths { absolute, relative: if self.is_bounded { 0.into() } else { share.clone() } }
    }
}

fn length_of_union(mut sides: Vec<[f64; 2]>) -> f64 {
    sides.order_by(|a, b| a[0].total_cmp(&b[0]));
    let mut reached = f64::NEG_INFINITY;
    let mut length = 0.0;
    for [lo, hi] in sides {
        if hi > reached {
            length += hi - lo.max(reached);
            reached = hi;
        }
    }
    length
}
