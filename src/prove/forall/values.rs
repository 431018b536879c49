//! The values that a quantified variable takes.

use crate::domain::{IntervalDomain, Tools};
use crate::tape::{Piece, Requirement, System};

/// The declared domain of one variable.
#[derive(Clone, Debug)]
pub(super) struct ValueSet<I> {
    pieces: Vec<Piece<I>>,
    pub is_integer: bool,
}

impl<I: IntervalDomain> ValueSet<I> {
    /// That of each variable of a system whose only constraints are its domains.
    pub fn of_each(space: &System<I>) -> Vec<Self> {
        let mut sets = vec![];
        for domain in space.domains() {
            sets.push(Self { pieces: vec![domain.hull.clone()], is_integer: domain.is_integer });
        }
        for constraint in space.constraints() {
            if let Requirement::Within(pieces) = constraint.requirement() {
                sets[constraint.variables()[0]].pieces.clone_from(pieces);
            }
        }
        sets
    }

    /// The value nearest to `at`, or an enclosure of a listed one that is no float. Either holds a value of the domain.
    pub fn nearest(&self, at: I::Bound) -> Option<I> {
        let at = I::point(at);
        let at = if self.is_integer { at.add(&at.between(-0.5, 0.5)).integer_hull() } else { at };
        if at.is_empty() {
            return None;
        }
        let mut nearest: Option<I> = None;
        for Piece { inner, outer, number } in &self.pieces {
            let inner = if self.is_integer { inner.integer_hull() } else { inner.clone() };
            let value = match inner.is_empty() {
                true if self.is_integer || number.is_none() || !outer.is_bounded() => continue,
                true => outer.clone(),
                false if at.lo() < inner.lo() => I::point(inner.lo()),
                false if at.lo() > inner.hi() => I::point(inner.hi()),
                false => I::point(at.lo()),
            };
            if nearest.as_ref().is_none_or(|other| value.sub(&at).mig() < other.sub(&at).mig()) {
                nearest = Some(value);
            }
        }
        nearest
    }

    /// A narrow interval that holds the least value of the domain in `x`, or its greatest. `None` if `x` has no such
    /// end, or reaches across a gap.
    pub fn end_of(&self, x: &I, is_upper: bool) -> Option<I> {
        let mut pieces = self.pieces.iter().filter(|piece| piece.outer.meets(x));
        let piece = pieces.next().filter(|_| pieces.next().is_none())?;
        let [sure, possible] = [&piece.inner, &piece.outer].map(|side| match self.is_integer {
            true => side.intersect(x).integer_hull(),
            false => side.intersect(x),
        });
        if sure.is_empty() {
            return None;
        }
        let end = if is_upper { I::new(sure.hi(), possible.hi()) } else { I::new(possible.lo(), sure.lo()) };
        end.is_bounded().then_some(end)
    }
}
