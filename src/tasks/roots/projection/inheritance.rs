//! Hands what is known of a box of a projection on to its children, whenever and on whichever thread those come up.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHasher};

use crate::domain::{Cell, IntervalDomain};
use crate::engine::OpenBox;
use crate::prove::lies_in;
use crate::work::lock;

/// The children that may wait with an estate, which takes some kilobytes. Others start from their own bounds.
const MAX_HEIRS: usize = 1 << 16;

/// What the children of a box can use.
pub(super) struct Estate<I> {
    pub bounds: Vec<I>,
    /// Cells that hold all of its solutions.
    pub survivors: Arc<[Cell<I>]>,
    /// Points that seem to be solutions: some at its centre, on different sheets, and some anywhere in it.
    pub witnesses: Vec<Vec<I>>,
    pub points: Vec<Vec<I>>,
}

/// The estate of each child, by a hash of its bounds.
pub(in crate::tasks::roots) struct Inheritance<I>(Mutex<FxHashMap<u64, Arc<Estate<I>>>>);

impl<I: IntervalDomain> Inheritance<I> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub(super) fn bequeath(&self, estate: Estate<I>, children: &[OpenBox<I>]) {
        let (mut heirs, estate) = (lock(&self.0), Arc::new(estate));
        if heirs.len() < MAX_HEIRS {
            heirs.extend(children.iter().map(|child| (key(child.bounds()), Arc::clone(&estate))));
        }
    }

    /// What is known of a box from its parent, if that was kept.
    pub(super) fn claim(&self, cell: &Cell<I>) -> Estate<I> {
        let bounds = cell.variables().to_vec();
        let Some(parent) =
            lock(&self.0).remove(&key(&bounds)).filter(|parent| lies_in(&bounds, &parent.bounds))
        else {
            return Estate { bounds, survivors: [cell.clone()].into(), witnesses: vec![], points: vec![] };
        };
        let points: Vec<_> = parent.points.iter().filter(|point| lies_in(point, &bounds)).cloned().collect();
        let witnesses =
            if parent.witnesses.is_empty() { &points[..points.len().min(1)] } else { &parent.witnesses };
        Estate { bounds, survivors: Arc::clone(&parent.survivors), witnesses: witnesses.to_vec(), points }
    }
}

fn key<I: IntervalDomain>(x: &[I]) -> u64 {
    let mut hasher = FxHasher::default();
    x.iter().for_each(|x| x.to_f64().map(f64::to_bits).hash(&mut hasher));
    hasher.finish()
}
