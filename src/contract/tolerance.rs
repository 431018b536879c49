//! When a domain is too narrow to split.

use num_traits::{ToPrimitive, Zero};

use crate::domain::{F64, IntervalDomain, Rational, Tools};
use crate::tape::{Domain, System};

/// The widths of each variable that is ever cut.
#[derive(Clone, Debug)]
pub(crate) struct Tolerance<I: IntervalDomain>(Vec<Option<Widths<I::Bound>>>);

/// An interval is narrow enough within the greater of `relative * magnitude` and `absolute`.
#[derive(Clone, Debug)]
struct Widths<B> {
    relative: B,
    absolute: B,
}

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
        Self::new(system, widths, |_| None)
    }

    /// These widths for the variables that the model gives none.
    pub fn by_default(system: &System<I>, widths: [&Rational; 2]) -> Self {
        Self::new(system, widths, |variable| {
            system.domains()[variable].tolerance.as_ref().map(|own| own.each_ref())
        })
    }

    /// The `common` widths, relative and absolute, for each variable that has none of its `own`.
    pub fn new<'w>(
        system: &System<I>,
        common: [&Rational; 2],
        own: impl Fn(usize) -> Option<[&'w Rational; 2]>,
    ) -> Self {
        let enclose = |widths: [&Rational; 2]| {
            let [relative, absolute] = widths.map(|width| I::from_rational(width, system.precision()).lo());
            Widths { relative, absolute }
        };
        let common = enclose(common);
        let of_domain = |(variable, domain): (usize, &Domain<I>)| match domain.is_discrete {
            true => Widths { relative: I::Bound::zero(), absolute: domain.blur() },
            false => own(variable).map_or_else(|| common.clone(), enclose),
        };
        Self(system.domains().iter().enumerate().map(of_domain).map(Some).collect())
    }

    /// From now on this variable is never too wide.
    pub fn leave_whole(&mut self, variable: usize) {
        self.0[variable] = None;
    }

    /// The same variables, cut down to single floats.
    pub fn finest(&self) -> Self {
        let none = Widths { relative: I::Bound::zero(), absolute: I::Bound::zero() };
        Self(self.0.iter().map(|widths| widths.as_ref().map(|_| none.clone())).collect())
    }

    /// Makes `floats` about the same widths.
    pub fn round_into(&self, floats: &mut Tolerance<F64>) {
        let float = |width: &I::Bound| width.to_f64().unwrap_or(0.0);
        let round = |own: &Widths<I::Bound>| Widths {
            relative: float(&own.relative),
            absolute: float(&own.absolute),
        };
        floats.0.clear();
        floats.0.extend(self.0.iter().map(|widths| widths.as_ref().map(round)));
    }

    /// The width that is narrow enough for the bounded interval `x`. An auxiliary variable has none.
    #[inline]
    fn width(&self, variable: usize, x: &I) -> Option<I::Bound> {
        let Widths { relative, absolute } = self.0.get(variable)?.clone()?;
        let scaled = relative * x.mag();
        Some(if scaled > absolute { scaled } else { absolute })
    }

    /// Boxes are neighbours if they meet with this margin: contraction leaves small gaps within one cluster.
    pub fn with_margin(&self, x: &[I]) -> Vec<I> {
        x.iter().enumerate().map(|(variable, x)| self.widen(variable, x)).collect()
    }

    fn widen(&self, variable: usize, x: &I) -> I {
        // Each end has its own, since a box may span many orders of magnitude.
        let ends = [x.lo(), x.hi()].map(I::point).into_iter().filter(|end| !end.is_empty());
        ends.fold(x.clone(), |wider, end| {
            let margin = self.width(variable, &end).unwrap_or_else(I::Bound::zero) + end.ulp();
            wider.hull(&end.add(&I::new(-margin.clone(), margin)))
        })
    }

    #[inline]
    pub fn is_exceeded(&self, variable: usize, x: &I) -> bool {
        self.width(variable, x).is_some_and(|width| !x.is_bounded() || x.width() > width) && x.cut().is_some()
    }
}
