//! How far a proven solution lies from an approximate one.

use super::Found;
use crate::domain::{FloatMode, IntervalDomain, Rational};

/// By default a solution is near within one part in this number of each value, or of 1 if that is more.
const PARTS: i64 = 10;

/// How a box lies to a point: see [`Found::nearness`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nearness {
    /// A bound on the distance of each point of the box, in each variable. `None` if the box is unbounded.
    pub distance: Option<Rational>,
    /// Whether the whole box is near enough.
    pub is_near: bool,
}

impl<I: IntervalDomain> Found<I> {
    /// Whether the box lies `within` a distance of a point, in each variable. The default is a tenth of that
    /// variable's value, or 0.1 if that is more. No box is near a point of another dimension.
    ///
    /// ```
    /// use boxset::search::Verifier;
    /// use boxset::{F64, Model};
    ///
    /// let model: Model = "variables x in [0,9]; constraints x^2 = 4; end".parse()?;
    /// let point = ["2.2".parse()?];
    /// let root = Verifier::<F64>::new(&model, ())?.near(&point)?;
    /// assert!(root.nearness(&point, None).is_near);
    /// assert!(!root.nearness(&point, Some(&"0.1".parse()?)).is_near);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nearness(&self, point: &[Rational], within: Option<&Rational>) -> Nearness {
        let _mode = FloatMode::standard();
        let gaps: Option<Vec<_>> = self.bounds().iter().zip(point).map(|(x, value)| gap(x, value)).collect();
        let Some(gaps) = gaps.filter(|_| point.len() == self.bounds().len()) else {
            return Nearness { distance: None, is_near: false };
        };
        let is_near = gaps.iter().zip(point).all(|(gap, value)| match within {
            Some(radius) => gap <= radius,
            None => gap * PARTS <= value.abs().max(1.into()),
        });
        Nearness { distance: gaps.into_iter().max(), is_near }
    }
}

/// The distance from `value` to the further end of `x`. It is rounded up if exact arithmetic would take long.
fn gap<I: IntervalDomain>(x: &I, value: &Rational) -> Option<Rational> {
    let [lo, hi] = [I::exact(&x.lo())?, I::exact(&x.hi())?];
    if value.is_long() || lo.is_long() || hi.is_long() {
        return I::exact(&x.sub(&I::from_rational(value, x.precision())).mag());
    }
    Some((value - lo).max(hi - value))
}
