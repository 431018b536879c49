//! The results so far, with each root once.

use crate::domain::IntervalDomain;
use crate::prove::{BoxIndex, Kind, LabelledBox, Root, lies_in, overlap};

#[derive(Clone, Debug)]
pub(crate) struct SolutionStore<I> {
    results: Vec<LabelledBox<I>>,
    /// The index of the enclosures of the roots.
    index: BoxIndex,
    proven: usize,
    has_unproven: bool,
}

impl<I: IntervalDomain> SolutionStore<I> {
    pub fn new() -> Self {
        Self { results: vec![], index: BoxIndex::default(), proven: 0, has_unproven: false }
    }

    pub fn results(&self) -> &[LabelledBox<I>] {
        &self.results
    }

    pub fn into_results(self) -> Vec<LabelledBox<I>> {
        self.results
    }

    /// The boxes that are proven to hold a solution.
    pub fn proven(&self) -> usize {
        self.proven
    }

    /// Whether it has had a box that is not proven.
    pub fn has_unproven(&self) -> bool {
        self.has_unproven
    }

    /// The roots on record whose enclosures meet `x`, with their positions.
    pub fn roots_in<'a>(&'a self, x: &'a [I]) -> impl Iterator<Item = (usize, &'a Root<I>)> {
        self.index.near(x).filter_map(|at| match &self.results[at] {
            LabelledBox::Root(_, root) if overlap(&root.enclosure, x) => Some((at, root)),
            _ => None,
        })
    }

    /// Two enclosures of one root meet. They are known to be of one root if a region holds the other's enclosure;
    /// a root that can be told neither from nor as an earlier one is kept as `Unknown`.
    pub fn add(&mut self, labelled: LabelledBox<I>) {
        let labelled = match labelled {
            LabelledBox::Root(kind, root) => {
                let is_same = |old: &Root<I>| {
                    lies_in(&root.enclosure, &old.region) || lies_in(&old.enclosure, &root.region)
                };
                let met = self.roots_in(&root.enclosure).map(|(at, old)| (is_same(old), at)).max();
                match met {
                    Some((true, at)) => return self.upgrade(at, kind),
                    Some((false, _)) => LabelledBox::plain(Kind::Unknown, root.enclosure),
                    None => {
                        self.index.insert(&root.enclosure, self.results.len());
                        LabelledBox::Root(kind, root)
                    }
                }
            }
            other => other,
        };
        self.proven += usize::from(labelled.kind().is_proven());
        self.has_unproven |= !labelled.kind().is_proven();
        self.results.push(labelled);
    }

    pub fn keep_only_roots(&mut self) {
        let all = std::mem::replace(self, Self::new()).results;
        all.into_iter()
            .filter(|labelled| matches!(labelled, LabelledBox::Root(..)))
            .for_each(|root| self.add(root));
    }

    /// A second proof may settle what the first could not.
    fn upgrade(&mut self, at: usize, to: Kind) {
        if let (LabelledBox::Root(kind @ Kind::Boundary, _), Kind::Solution) = (&mut self.results[at], to) {
            *kind = to;
            self.proven += 1;
        }
    }
}
