//! The results so far, with each root once.

use crate::domain::IntervalDomain;
use crate::prove::{Kind, Root, Shadows, Verdict, lies_in, overlap};

#[derive(Clone, Debug)]
pub(crate) struct SolutionStore<I> {
    verdicts: Vec<Verdict<I>>,
    /// The index of the enclosures of the roots.
    shadows: Shadows,
    proven: usize,
    has_unproven: bool,
}

impl<I: IntervalDomain> SolutionStore<I> {
    pub fn new() -> Self {
        Self { verdicts: vec![], shadows: Shadows::default(), proven: 0, has_unproven: false }
    }

    pub fn verdicts(&self) -> &[Verdict<I>] {
        &self.verdicts
    }

    pub fn into_verdicts(self) -> Vec<Verdict<I>> {
        self.verdicts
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
        self.shadows.near(x).filter_map(|at| match &self.verdicts[at] {
            Verdict::Root(_, root) if overlap(&root.enclosure, x) => Some((at, root)),
            _ => None,
        })
    }

    /// Two enclosures of one root meet. They are known to be of one root if a region holds the other's enclosure;
    /// a root that can be told neither from nor as an earlier one is kept as `Unknown`.
    pub fn add(&mut self, verdict: Verdict<I>) {
        let verdict = match verdict {
            Verdict::Root(kind, root) => {
                let is_same = |old: &Root<I>| {
                    lies_in(&root.enclosure, &old.region) || lies_in(&old.enclosure, &root.region)
                };
                let met = self.roots_in(&root.enclosure).map(|(at, old)| (is_same(old), at)).max();
                match met {
                    Some((true, at)) => return self.upgrade(at, kind),
                    Some((false, _)) => Verdict::plain(Kind::Unknown, root.enclosure),
                    None => {
                        self.shadows.insert(&root.enclosure, self.verdicts.len());
                        Verdict::Root(kind, root)
                    }
                }
            }
            other => other,
        };
        self.proven += usize::from(verdict.kind().is_proven());
        self.has_unproven |= !verdict.kind().is_proven();
        self.verdicts.push(verdict);
    }

    pub fn keep_only_roots(&mut self) {
        let all = std::mem::replace(self, Self::new()).verdicts;
        all.into_iter()
            .filter(|verdict| matches!(verdict, Verdict::Root(..)))
            .for_each(|root| self.add(root));
    }

    /// A second proof may settle what the first could not.
    fn upgrade(&mut self, at: usize, to: Kind) {
        if let (Verdict::Root(kind @ Kind::Boundary, _), Kind::Solution) = (&mut self.verdicts[at], to) {
            *kind = to;
            self.proven += 1;
        }
    }
}
