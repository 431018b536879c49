//! The tolerance of a search, as exact numbers.

use std::collections::BTreeMap;

use crate::contract::Tolerance;
use crate::domain::{IntervalDomain, Rational, Tools};
use crate::tape::System;

/// A variable whose values are at most this large is taken to be in tiny units.
const TINY: f64 = 1e-4;

/// How finely a search cuts. A variable has the first that applies of `given`, the model's own tolerance, `scaled`,
/// and the common widths.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resolution {
    /// The common width. Beside `scaled`, it is that of a variable whose extent is 1.
    pub absolute: Rational,
    /// It takes over from `absolute` only far out on an unbounded domain.
    pub relative: Rational,
    /// The user set it, so it overrides the model's own tolerances, and no wider box is given up.
    pub is_fixed: bool,
    /// The widths that the solver chose in each variable's own units: one for each, or none at all.
    pub scaled: Vec<Widths>,
    /// The widths that the user set for single variables, by their positions.
    pub given: BTreeMap<usize, Rational>,
}

/// An interval is narrow enough within the greater of `relative * magnitude` and `absolute`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Widths {
    pub absolute: Rational,
    pub relative: Rational,
}

/// What an answer says of its tolerance.
#[derive(Clone, Debug)]
pub(crate) struct Stated {
    pub least: Rational,
    /// By position in the answer's boxes. It is empty if all are the same.
    pub each: Vec<(usize, Rational)>,
    /// The solver chose it so that the search of a curve or a region ends.
    #[cfg_attr(not(feature = "report"), expect(dead_code))]
    pub is_coarsened: bool,
}

impl Resolution {
    pub fn new(absolute: Rational, is_fixed: bool) -> Self {
        Self { absolute, relative: 0.into(), is_fixed, scaled: vec![], given: BTreeMap::new() }
    }

    /// Scales the width down for each variable whose domain is in tiny units.
    pub fn in_units_of<I: IntervalDomain>(self, system: &System<I>) -> Self {
        let sizes = || system.domains().iter().map(|domain| domain.hull.outer.magnitude());
        if self.absolute.is_zero() || !sizes().any(is_tiny) {
            return self;
        }
        let widths = |size| Widths { absolute: self.absolute.times(&unit(size)), relative: 0.into() };
        Self { scaled: sizes().map(widths).collect(), ..self }
    }

    /// Puts the user's widths for single variables first. If each variable has one, nothing is left to choose.
    pub fn with_given<I: IntervalDomain>(
        mut self,
        given: &BTreeMap<usize, Rational>,
        system: &System<I>,
    ) -> Self {
        self.given.extend(given.clone());
        self.is_fixed |= !given.is_empty() && continuous(system).all(|(_, v)| self.given.contains_key(&v));
        self
    }

    /// Whether it is too wide for a failed proof to mean anything.
    pub fn is_coarse<I: IntervalDomain>(&self) -> bool {
        let standard = Tolerance::<I>::standard();
        self.absolute > standard || self.given.values().any(|width| *width > standard)
    }

    /// Whether it cuts some variable more finely than `other` does.
    pub fn is_finer_than<I: IntervalDomain>(&self, other: &Self, system: &System<I>) -> bool {
        (0..system.dimension()).any(|variable| self.widths(variable)[1] < other.widths(variable)[1])
    }

    pub fn tolerance<I: IntervalDomain>(&self, system: &System<I>) -> Tolerance<I> {
        let common = [&self.relative, &self.absolute];
        Tolerance::new(system, common, |variable| match self.model_own(system, variable) {
            Some(own) => Some(own.each_ref()),
            None => (!self.is_uniform()).then(|| self.widths(variable)),
        })
    }

    /// For an answer with this number of columns: the variable for an objective has none.
    pub fn stated<I: IntervalDomain>(&self, system: &System<I>, columns: usize) -> Stated {
        let mut each: Vec<_> = continuous(system)
            .filter(|&(column, _)| column < columns)
            .filter(|&(_, variable)| !self.is_uniform() && self.model_own(system, variable).is_none())
            .map(|(column, variable)| (column, self.widths(variable)[1].clone()))
            .collect();
        let least = each.iter().map(|(_, width)| width).min().unwrap_or(&self.absolute).clone();
        if each.iter().all(|(_, width)| *width == least) {
            each.clear();
        }
        Stated { least, each, is_coarsened: !self.is_fixed && self.absolute > Tolerance::<I>::standard() }
    }

    fn is_uniform(&self) -> bool {
        self.scaled.is_empty() && self.given.is_empty()
    }

    /// The model's own widths for a variable, unless the user's override them.
    fn model_own<'s, I: IntervalDomain>(&self, system: &'s System<I>, v: usize) -> Option<&'s [Rational; 2]> {
        system.domains()[v].tolerance.as_ref().filter(|_| !self.is_fixed && !self.given.contains_key(&v))
    }

    /// The relative and the absolute width of a variable.
    fn widths(&self, variable: usize) -> [&Rational; 2] {
        static ZERO: std::sync::LazyLock<Rational> = std::sync::LazyLock::new(|| 0.into());

        match (self.given.get(&variable), self.scaled.get(variable)) {
            (Some(given), _) => [&ZERO, given],
            (None, Some(scaled)) => [&scaled.relative, &scaled.absolute],
            (None, None) => [&self.relative, &self.absolute],
        }
    }
}

/// The continuous variables that an answer shows: the position of each in the answer, and in the system.
fn continuous<I: IntervalDomain>(system: &System<I>) -> impl Iterator<Item = (usize, usize)> {
    system.shown().into_iter().enumerate().filter(|&(_, variable)| !system.domains()[variable].is_discrete)
}

fn is_tiny(size: f64) -> bool {
    0.0 < size && size <= TINY
}

/// What a standard width is multiplied by for a variable of this size: 1, or the nearest power of ten if it is tiny.
pub(crate) fn unit(size: f64) -> Rational {
    Rational::power_of_ten(if is_tiny(size) { size.log10().round() as i32 } else { 0 })
}
