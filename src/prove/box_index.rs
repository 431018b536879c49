//! An index of small boxes.

use std::collections::BTreeSet;

use crate::domain::{F64, IntervalDomain, outward};

/// Each box is projected on a line that no model is likely to favour. Boxes that meet have shadows that meet.
#[derive(Clone, Debug, Default)]
pub(crate) struct BoxIndex {
    /// The lower end of each shadow, and the number of its box.
    index: BTreeSet<(i64, usize)>,
    /// The widest shadow.
    reach: f64,
}

impl BoxIndex {
    pub fn insert<I: IntervalDomain>(&mut self, x: &[I], number: usize) {
        let shadow = shadow(x);
        self.reach = self.reach.max(shadow.sub(&shadow).hi());
        self.index.insert((key(shadow.lo()), number));
    }

    /// The numbers of all boxes that meet `x`, and of a few more.
    pub fn near<I: IntervalDomain>(&self, x: &[I]) -> impl Iterator<Item = usize> + use<'_, I> {
        let near = shadow(x) - F64::new(0.0, self.reach);
        self.index.range((key(near.lo()), 0)..=(key(near.hi()), usize::MAX)).map(|&(_, number)| number)
    }
}

fn shadow<I: IntervalDomain>(x: &[I]) -> F64 {
    x.iter().enumerate().fold(F64::point(0.0), |sum, (i, x)| {
        let weight = 1.0 / (i as f64 + std::f64::consts::E).sqrt();
        sum + outward(x).scale(&F64::point(weight))
    })
}

/// Floats in order, as integers.
fn key(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value < 0.0 { -size } else { size }
}
