//! Merges neighbouring boxes, in near-linear time.

use std::cmp::Ordering;

use crate::domain::{IntervalDomain, Tools};
use crate::prove::{hull, overlap};

/// The hull of some boxes, and their positions.
pub(crate) struct Cluster<I> {
    pub bounds: Vec<I>,
    pub members: Vec<usize>,
}

/// A cluster, and its hull with the margins.
struct Padded<I> {
    cluster: Cluster<I>,
    reach: Vec<I>,
}

impl<I: IntervalDomain> Padded<I> {
    fn join(mut self, mut other: Self) -> Self {
        // The longer list stays, so that a member is moved only a logarithmic number of times.
        if self.cluster.members.len() < other.cluster.members.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.cluster.members.append(&mut other.cluster.members);
        self.cluster.bounds = hull(&self.cluster.bounds, &other.cluster.bounds);
        self.reach = hull(&self.reach, &other.reach);
        self
    }
}

/// Joins the boxes that meet, once `widen` has added a margin to each.
pub(crate) fn merge<I: IntervalDomain>(
    boxes: impl Iterator<Item = Vec<I>>,
    widen: impl Fn(&[I]) -> Vec<I>,
) -> Vec<Cluster<I>> {
    let pad = |(position, bounds): (usize, Vec<I>)| Padded {
        reach: widen(&bounds),
        cluster: Cluster { bounds, members: vec![position] },
    };
    let mut clusters: Vec<_> = boxes.enumerate().map(pad).collect();
    // A hull may reach a box that none of its parts did.
    loop {
        let count = clusters.len();
        clusters = divide(clusters);
        if clusters.len() == count {
            return clusters.into_iter().map(|padded| padded.cluster).collect();
        }
    }
}

/// Halves the list along the axis that parts it best, and joins what meets across the divide.
fn divide<I: IntervalDomain>(mut low: Vec<Padded<I>>) -> Vec<Padded<I>> {
    if low.len() < 2 {
        return low;
    }
    let spread = |axis: &usize| {
        let first = I::point(low[0].reach[*axis].mid());
        let rest = low[1..].iter();
        rest.fold(first, |hull, cluster| hull.hull(&I::point(cluster.reach[*axis].mid()))).size()
    };
    let axis = (0..low[0].reach.len())
        .map(|axis| (spread(&axis), axis))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0, |best| best.1);
    let half = low.len() / 2;
    low.select_nth_unstable_by(half, |a, b| {
        a.reach[axis].mid().partial_cmp(&b.reach[axis].mid()).unwrap_or(Ordering::Equal)
    });
    let high = divide(low.split_off(half));
    let low = divide(low);

    let extent = |side: &[Padded<I>]| {
        side.iter().fold(side[0].reach.clone(), |all, cluster| hull(&all, &cluster.reach))
    };
    let low_extent = extent(&low);
    let high_extent = extent(&high);
    let (mut border, mut rest): (Vec<_>, Vec<_>) =
        low.into_iter().partition(|cluster| overlap(&cluster.reach, &high_extent));
    for mut cluster in high {
        let count = border.len();
        if overlap(&cluster.reach, &low_extent) {
            let reach = cluster.reach.clone();
            cluster =
                border.extract_if(.., |other| overlap(&other.reach, &reach)).fold(cluster, Padded::join);
        }
        if border.len() < count { border.push(cluster) } else { rest.push(cluster) }
    }
    rest.extend(border);
    rest
}
