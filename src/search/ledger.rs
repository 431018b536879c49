//! The results so far, with each root once.

use std::collections::BTreeSet;

use super::Kind;
use super::open::{lies_in, overlap};
use super::proof::Root;
use crate::domain::{F64, IntervalDomain};

/// A box that the search is done with.
#[derive(Clone, Debug)]
pub(super) enum Entry<I> {
    /// An isolated root: a `Solution` or a `Boundary`.
    Root(Kind, Root<I>),
    Other {
        kind: Kind,
        bounds: Vec<I>,
        parameters: Vec<usize>,
    },
}

impl<I> Entry<I> {
    pub fn plain(kind: Kind, bounds: Vec<I>) -> Self {
        Self::Other { kind, bounds, parameters: vec![] }
    }

    pub fn into_bounds(self) -> Vec<I> {
        match self {
            Self::Root(_, Root { enclosure: bounds, .. }) | Self::Other { bounds, .. } => bounds,
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Root(kind, _) | Self::Other { kind, .. } => *kind,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ledger<I> {
    entries: Vec<Entry<I>>,
    /// The roots by the lower end of their [`shadow`], and the widest shadow.
    index: BTreeSet<(i64, usize)>,
    reach: f64,
    proven: usize,
}

/// A box projected on a line that no model is likely to favour. Boxes that meet have shadows that meet.
fn shadow<I: IntervalDomain>(x: &[I]) -> F64 {
    x.iter().enumerate().fold(F64::point(0.0), |sum, (i, x)| {
        let ([lo, hi], weight) = (x.to_f64(), 1.0 / (i as f64 + std::f64::consts::E).sqrt());
        sum.add(&F64::new(lo, hi).scale(&F64::point(weight)))
    })
}

/// Floats in order, as integers.
fn key(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value < 0.0 { -size } else { size }
}

impl<I: IntervalDomain> Ledger<I> {
    pub fn new() -> Self {
        Self { entries: vec![], index: BTreeSet::new(), reach: 0.0, proven: 0 }
    }

    pub fn entries(&self) -> &[Entry<I>] {
        &self.entries
    }

    pub fn into_entries(self) -> Vec<Entry<I>> {
        self.entries
    }

    /// The boxes that are proven to hold a solution.
    pub fn proven(&self) -> usize {
        self.proven
    }

    /// The roots on record whose enclosures meet `x`, with their positions.
    pub fn roots_in<'a>(&'a self, x: &'a [I]) -> impl Iterator<Item = (usize, &'a Root<I>)> {
        let near = shadow(x).sub(&F64::new(0.0, self.reach));
        self.index.range((key(near.lo()), 0)..=(key(near.hi()), usize::MAX)).filter_map(
            |&(_, at)| match &self.entries[at] {
                Entry::Root(_, root) if overlap(&root.enclosure, x) => Some((at, root)),
                _ => None,
            },
        )
    }

    /// Two enclosures of one root meet. They are known to be of one root if a region holds the other's enclosure;
    /// a root that can be told neither from nor as an earlier one is kept as `Unknown`.
    pub fn add(&mut self, entry: Entry<I>) {
        let entry = match entry {
            Entry::Root(kind, root) => {
                let is_same = |old: &Root<I>| {
                    lies_in(&root.enclosure, &old.region) || lies_in(&old.enclosure, &root.region)
                };
                let met = self.roots_in(&root.enclosure).map(|(at, old)| (is_same(old), at)).max();
                match met {
                    Some((true, at)) => return self.upgrade(at, kind),
                    Some((false, _)) => Entry::plain(Kind::Unknown, root.enclosure),
                    None => {
                        let shadow = shadow(&root.enclosure);
                        self.reach = self.reach.max(shadow.sub(&shadow).hi());
                        self.index.insert((key(shadow.lo()), self.entries.len()));
                        Entry::Root(kind, root)
                    }
                }
            }
            other => other,
        };
        self.proven += usize::from(entry.kind().is_proven());
        self.entries.push(entry);
    }

    /// A second proof may settle what the first could not.
    fn upgrade(&mut self, at: usize, to: Kind) {
        if let (Entry::Root(kind @ Kind::Boundary, _), Kind::Solution) = (&mut self.entries[at], to) {
            (*kind, self.proven) = (to, self.proven + 1);
        }
    }
}
