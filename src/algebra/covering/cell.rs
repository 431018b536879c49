//! The interval around a sample in which some polynomials keep their signs, and what keeps it so over a region.
//!
//! The projection is McCallum's (1998), for one cell at a time, and with his smaller one (1999) on a section. It fails
//! for a polynomial that is *nullified*: zero for every value of its main variable. Such a one keeps its sign if its
//! coefficients do, and its order if its partial derivatives keep their signs, up to one that does not vanish.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::Sign;
use rustc_hash::{FxHashMap, FxHashSet};

use super::number::Number;
use super::point::Point;
use super::table::{Id, Table};
use crate::algebra::{Budget, GaveUp};

/// What a polynomial must keep throughout a cell. If it keeps its order of vanishing, it keeps its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Invariance {
    Sign,
    Order,
}

/// The sentence has one truth value in each connected cell around the sample on which the polynomials are invariant.
#[derive(Clone, Debug, Default)]
pub(super) struct Reason {
    pub truth: bool,
    pub polynomials: BTreeMap<Id, Invariance>,
    /// The atoms on which that rests.
    pub atoms: BTreeSet<usize>,
    /// It is false by strict inequalities alone, and so on the cell's boundary too.
    pub is_closed: bool,
}

impl Reason {
    pub fn require(&mut self, polynomials: impl IntoIterator<Item = Id>, invariance: Invariance) {
        for id in polynomials {
            let own = self.polynomials.entry(id).or_insert(invariance);
            *own = invariance.max(*own);
        }
    }
}

/// An end of a cell: a root of a polynomial.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub root: Number,
    pub polynomial: Id,
}

/// A polynomial of the cell's own level that is not nullified.
#[derive(Clone, Debug)]
struct Member {
    id: Id,
    /// Its degree over the sample.
    degree: usize,
    /// For each side of a sector, whether it has a root there.
    has_root: [bool; 2],
    /// It vanishes on a section, and must keep its order.
    needs_order: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    /// The lower and the upper end. `None` is infinite.
    pub bounds: [Option<Bound>; 2],
    is_section: bool,
    members: Vec<Member>,
    nullified: Vec<Id>,
    /// With the polynomials of the earlier levels alone.
    reason: Reason,
}

/// The roots of each polynomial so far, over one point.
pub(super) type Roots = FxHashMap<Id, Vec<Number>>;

impl Cell {
    /// The cell around the last of the `coordinates`.
    pub fn new(
        mut reason: Reason,
        coordinates: &[Number],
        roots: &mut Roots,
        table: &mut Table,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let Some((sample, base)) = coordinates.split_last() else { return Err(GaveUp::ForGood) };
        let (point, base, level) = (Point(coordinates), Point(base), base.len());
        for (id, invariance) in reason.polynomials.clone() {
            if invariance == Invariance::Order
                && table.level(id) == level
                && degree(id, base, table, budget)?.is_none()
            {
                reason.require(derivatives(id, point, table, budget)?, Invariance::Sign);
            }
        }
        let own: Vec<_> =
            reason.polynomials.clone().into_iter().filter(|&(id, _)| table.level(id) == level).collect();
        reason.polynomials.retain(|&id, _| table.level(id) < level);
        let mut cell =
            Self { bounds: [None, None], is_section: false, members: vec![], nullified: vec![], reason };
        let mut vanishing = vec![];
        for (id, invariance) in own {
            let Some(degree) = degree(id, base, table, budget)? else {
                cell.nullified.push(id);
                continue;
            };
            let vanishes = degree > 0 && point.sign(&table.get(id), budget)? == Sign::NoSign;
            vanishing.extend(vanishes.then_some(id));
            let needs_order = vanishes && invariance == Invariance::Order;
            cell.members.push(Member { id, degree, has_root: [false; 2], needs_order });
        }
        match vanishing.into_iter().min_by_key(|&id| (table.get(id).degree(), table.get(id).size())) {
            Some(polynomial) => {
                cell.is_section = true;
                cell.bounds = [(); 2].map(|()| Some(Bound { root: sample.clone(), polynomial }));
            }
            None => cell.find_bounds(sample, base, roots, table, budget)?,
        }
        Ok(cell)
    }

    /// The nearest root on each side. Of equal ones, that of the polynomial of least degree.
    fn find_bounds(
        &mut self,
        sample: &Number,
        base: Point<'_>,
        roots: &mut Roots,
        table: &Table,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        self.members.sort_by_key(|member| table.get(member.id).degree());
        for member in &mut self.members {
            let own = match roots.remove(&member.id) {
                Some(known) => known,
                None => base.roots(&table.get(member.id), budget)?,
            };
            for root in &own {
                let side = root.compare(sample, base, budget)?;
                let bound = &mut self.bounds[usize::from(side.is_gt())];
                member.has_root[usize::from(side.is_gt())] = true;
                if bound.as_ref().map_or(Ok(side), |bound| bound.root.compare(root, base, budget))? == side {
                    *bound = Some(Bound { root: root.clone(), polynomial: member.id });
                }
            }
            roots.insert(member.id, own);
        }
        Ok(())
    }

    /// Whether its ends belong to it.
    pub fn is_closed(&self) -> bool {
        self.is_section || self.reason.is_closed
    }

    /// Adds to `into` what lets the cell stand over a whole region of the earlier variables.
    pub fn project(
        &self,
        into: &mut Reason,
        table: &mut Table,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        self.reason.polynomials.iter().for_each(|(&id, &invariance)| into.require([id], invariance));
        for &id in &self.nullified {
            require_coefficients(id, 0, into, table, budget)?;
        }
        for member in &self.members {
            let Member { id, degree, .. } = *member;
            if degree == 0 {
                require_coefficients(id, 0, into, table, budget)?;
                continue;
            }
            // Another polynomial keeps its sign on a section if their resultant keeps its order.
            if let Some(section) =
                self.bounds[0].as_ref().filter(|bound| self.is_section && bound.polynomial != id)
                && !member.needs_order
                && let Some(resultant) = table.resultant(section.polynomial, id, budget)?
            {
                into.require(resultant, Invariance::Order);
                continue;
            }
            require_coefficients(id, degree, into, table, budget)?;
            into.require(table.discriminant(id, budget)?, Invariance::Order);
            for (bound, has_root) in self.bounds.iter().zip(member.has_root) {
                if let Some(bound) = bound.as_ref().filter(|_| has_root || self.is_section) {
                    into.require(table.separators(bound.polynomial, id, budget)?, Invariance::Order);
                }
            }
        }
        // A sector stays connected if its ends stay apart.
        if let [Some(lower), Some(upper)] = &self.bounds {
            into.require(table.separators(lower.polynomial, upper.polynomial, budget)?, Invariance::Order);
        }
        Ok(())
    }

    pub fn reason(&self) -> &Reason {
        &self.reason
    }
}

/// The degree over a point. `None` if it is nullified there.
fn degree(id: Id, base: Point<'_>, table: &Table, budget: &mut Budget<'_>) -> Result<Option<usize>, GaveUp> {
    for (power, coefficient) in table.get(id).coefficients().iter().enumerate().rev() {
        if base.sign(coefficient, budget)? != Sign::NoSign {
            return Ok(Some(power));
        }
    }
    Ok(None)
}

/// The coefficients from this power up.
fn require_coefficients(
    id: Id,
    lowest: usize,
    into: &mut Reason,
    table: &mut Table,
    budget: &mut Budget<'_>,
) -> Result<(), GaveUp> {
    for power in lowest..=table.get(id).degree() {
        into.require(table.coefficient(id, power, budget)?, Invariance::Sign);
    }
    Ok(())
}

/// The factors of all partial derivatives below the order of a polynomial that vanishes at the point, and those of one
/// of that order that does not vanish.
fn derivatives(
    id: Id,
    point: Point<'_>,
    table: &mut Table,
    budget: &mut Budget<'_>,
) -> Result<Vec<Id>, GaveUp> {
    let mut factors = vec![];
    let mut layer = vec![(*table.get(id)).clone()];
    while !layer.is_empty() {
        let mut seen = FxHashSet::default();
        let mut next = vec![];
        for p in &layer {
            for variable in p.degrees().into_keys() {
                let derivative = p.derivative(variable).normalised(budget)?;
                if point.sign(&derivative, budget)? != Sign::NoSign {
                    factors.extend(table.factors(&derivative, budget)?.into_iter().map(|(id, _)| id));
                    return Ok(factors);
                } else if seen.insert(derivative.clone()) {
                    next.push(derivative);
                }
            }
        }
        for derivative in &next {
            factors.extend(table.factors(derivative, budget)?.into_iter().map(|(id, _)| id));
        }
        layer = next;
    }
    Err(GaveUp::ForGood)
}
