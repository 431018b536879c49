//! What a search has done, in counts.

/// Counts of a search. On one thread they are the same in every run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The boxes that were contracted.
    pub nodes: u64,
    /// The cuts that took nothing out.
    pub bisections: u64,
    /// The splits at gaps.
    pub natural_splits: u64,
    /// The constraints that natural splitting projected with TAC.
    pub tac_calls: u64,
    /// The constraints that it passed over, since they were flagged interval-convex.
    pub tac_calls_saved: u64,
    /// The most pieces that TAC gave a variable.
    pub largest_union: usize,
    /// All counted work, in units of about one interval product.
    pub work: u64,
    /// One entry for each name of a contractor, in the order of first use.
    pub contractors: Vec<Usage>,
}

/// The counts of one contractor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Its [`name`](super::Contractor::name).
    pub name: String,
    /// How often it ran.
    pub calls: u64,
    /// How often it proved a box empty.
    pub refutations: u64,
    /// Its part of [`Statistics::work`], with that of the contractors inside it.
    pub work: u64,
}

impl Statistics {
    pub(crate) fn usage(&mut self, name: &str) -> &mut Usage {
        let at = self.contractors.iter().position(|usage| usage.name == name).unwrap_or_else(|| {
            self.contractors.push(Usage { name: name.into(), ..Usage::default() });
            self.contractors.len() - 1
        });
        &mut self.contractors[at]
    }

    /// Adds the counts of another part of the same search.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.bisections += other.bisections;
        self.natural_splits += other.natural_splits;
        self.tac_calls += other.tac_calls;
        self.tac_calls_saved += other.tac_calls_saved;
        self.largest_union = self.largest_union.max(other.largest_union);
        self.work += other.work;
        for theirs in &other.contractors {
            let ours = self.usage(&theirs.name);
            ours.calls += theirs.calls;
            ours.refutations += theirs.refutations;
            ours.work += theirs.work;
        }
    }
}
