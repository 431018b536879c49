//! A variable's compiled domain.

use super::Piece;
use super::symbolic::Id;
use crate::domain::{IntervalDomain, Rational, Tools};

/// An enclosure of one number that is wider than this many units in the last place has lost digits.
const SHARP_ULPS: f64 = 16.0;

#[derive(Clone, Debug)]
pub(crate) struct Domain<I> {
    pub hull: Piece<I>,
    /// If it is one interval: the nodes of its lower and its upper end.
    pub ends: [Option<Id>; 2],
    pub is_integer: bool,
    /// It takes only isolated values.
    pub is_discrete: bool,
    pub is_existential: bool,
    /// If its declaration or a table lists all its values: those.
    pub listed: Vec<Piece<I>>,
    /// The model's own relative and absolute tolerance.
    pub tolerance: Option<[Rational; 2]>,
}

impl<I: IntervalDomain> Domain<I> {
    /// Whether an answer leaves it out, and it has just one value. So has each variable under a "for all".
    pub fn is_pinned(&self) -> bool {
        self.is_existential && self.hull.outer.is_point()
    }

    /// The width of the widest listed number that cancellation has blurred, such as `cos(pi/2)`: its enclosure
    /// holds too many floats to be cut down to one.
    pub fn blur(&self) -> I::Bound {
        let blurred = self
            .listed
            .iter()
            .map(|listed| &listed.outer)
            .filter(|x| x.width() > x.ulp() * x.number(SHARP_ULPS));
        blurred
            .map(I::width)
            .fold(self.hull.outer.number(0.0), |widest, width| if width > widest { width } else { widest })
    }

    /// The one listed number that may lie in `x`, if no other lies so near that printing could take it in.
    pub fn only_listed(&self, x: &I) -> Option<&Piece<I>> {
        let listed = self.listed.iter().find(|listed| listed.outer.meets(x))?;
        let both = listed.outer.hull(x);
        let near = both.add(&I::new(-both.ulp(), both.ulp()));
        self.listed
            .iter()
            .all(|other| other.number == listed.number || !other.outer.meets(&near))
            .then_some(listed)
    }

    /// An enclosure of the one value that a discrete variable may take in `x`. That `x` cannot be cut is not enough:
    /// several values may lie between two neighbouring floats.
    pub fn only_value(&self, x: &I) -> Option<I> {
        let x = if self.is_integer { x.integer_hull() } else { x.clone() };
        self.only_listed(&x).map(|listed| listed.outer.clone()).or(x.is_point().then_some(x))
    }
}
