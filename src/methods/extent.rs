//! What is known of the solutions before the search.

use crate::contract::{Context, Contractor, Propagation};
use crate::domain::{Cell, IntervalDomain};
use crate::engine::OpenBox;
use crate::prove::{Asymptotics, is_bounded};
use crate::tape::System;

/// The work that may go into bounds on a curve or a region that has none.
const FOR_CHARTS: u64 = 1 << 19;

/// The initial box after HC4.
pub(crate) fn hull_consistent<I: IntervalDomain>(system: &System<I>) -> Vec<I> {
    contracted(system, system.cell()).variables().to_vec()
}

fn contracted<I: IntervalDomain>(system: &System<I>, mut cell: Cell<I>) -> Cell<I> {
    _ = Propagation::hc4(system).contract(&mut cell, &mut Context::new(system));
    cell
}

/// A box that holds every solution, and whose scale is theirs as far as HC4 and the charts at infinity can tell.
pub(crate) fn extent<I: IntervalDomain>(system: &System<I>) -> Vec<I> {
    let mut cell = contracted(system, system.cell());
    if !is_bounded(cell.variables())
        && Asymptotics::new(system).close_in(&mut cell, FOR_CHARTS, &mut Context::new(system)).is_ok()
    {
        cell = contracted(system, cell);
    }
    cell.variables().to_vec()
}

/// The first box. A curve or a region gets its bounds now, since they decide the tolerance.
pub(crate) fn root<I: IntervalDomain>(system: &System<I>) -> Option<OpenBox<I>> {
    let root = OpenBox::root(system)?;
    Some(if is_bounded(root.cell.variables()) || system.freedom() == 0 {
        root
    } else {
        OpenBox::new(extent(system), 1.0)
    })
}

/// The variables that occur in no constraint, and need never be cut. An end that is no float would leave a rim.
pub(crate) fn idle_variables<I: IntervalDomain>(system: &System<I>, has_required: bool) -> Vec<usize> {
    let is_idle = |&variable: &usize| {
        let domain = &system.domains()[variable];
        system.users(variable).is_empty()
            && !domain.is_discrete
            && domain.hull.outer.is_subset(&domain.hull.inner)
    };
    (0..system.dimension()).filter(|_| !has_required).filter(is_idle).collect()
}
