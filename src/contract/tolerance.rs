//! When a domain is too narrow to split.

use num_traits::Zero;

use crate::domain::{IntervalDomain, Rational, Tools};
use crate::tape::System;

/// For each variable, a relative and an absolute width.
#[derive(Clone, Debug)]
pub(crate) struct Tolerance<I: IntervalDomain>(Vec<[I::Bound; 2]>);

impl<I: IntervalDomain> Tolerance<I> {
    /// The absolute width where nothing else is said: 1e-8.
    pub fn standard() -> Rational {
        Rational::power_of_ten(-8)
    }

    /// The shortest decimal that reads back as `width`, or the nearest width that makes sense.
    pub fn decimal(width: f64) -> Rational {
        format!("{:e}", width.clamp(0.0, f64::MAX)).parse().unwrap_or_else(|_| Self::standard())
    }

    /// These widths for every variable. A discrete one is always split down to single values.
    pub fn uniform(system: &System<I>, widths: [&Rational; 2]) -> Self {
        Self::new(system, widths, false)
    }

    /// These widths for the variables that the model gives none.
    pub fn by_default(system: &System<I>, widths: [&Rational; 2]) -> Self {
        Self::new(system, widths, true)
    }

    fn new(system: &System<I>, widths: [&Rational; 2], model_decides: bool) -> Self {
        let enclose =
            |widths: [&Rational; 2]| widths.map(|width| I::from_rational(width, system.precision()).lo());
        let common = enclose(widths);
        let of_domain = |domain: &crate::tape::Domain<I>| match &domain.tolerance {
            _ if domain.is_discrete => [I::Bound::zero(), domain.blur()],
            Some(own) if model_decides => enclose(own.each_ref()),
            _ => common.clone(),
        };
        Self(system.domains().iter().map(of_domain).collect())
    }

    pub fn scaled(&self, factor: &I::Bound) -> Self {
        Self(self.0.iter().map(|widths| widths.clone().map(|width| width * factor.clone())).collect())
    }

    /// The width that is narrow enough for the bounded interval `x`.
    #[inline]
    fn width(&self, variable: usize, x: &I) -> I::Bound {
        let [relative, absolute] = self.0[variable].clone();
        let scaled = relative * x.mag();
        if scaled > absolute { scaled } else { absolute }
    }

    /// Boxes are neighbours if they meet with this margin: contraction leaves small gaps within one cluster.
    pub fn with_margin(&self, variable: usize, x: &I) -> I {
        // Each end has its own, since a box may span many orders of magnitude.
        let ends = [x.lo(), x.hi()].map(I::point).into_iter().filter(|end| !end.is_empty());
        ends.fold(x.clone(), |wider, end| {
            let margin = self.width(variable, &end) + end.ulp();
            wider.hull(&end.add(&I::new(-margin.clone(), margin)))
        })
    }

    /// An auxiliary variable is never split.
    #[inline]
    pub fn is_exceeded(&self, variable: usize, x: &I) -> bool {
        variable < self.0.len()
            && (!x.is_bounded() || x.width() > self.width(variable, x))
            && x.cut().is_some()
    }
}
