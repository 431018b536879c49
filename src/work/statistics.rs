//! What a search has done, in counts.

use std::fmt;

/// Counts of a search. On one thread they are the same in every run.
///
/// They print as a line of totals, and a table of the contractors:
///
/// ```text
/// nodes 7, bisections 2, natural splits 1, TAC calls 4 (6 saved), largest union 2, work 1250
/// contractor  calls  refutations  work
/// HC4            12            1   700
/// Newton          5            0   450
/// ```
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
    /// The boxes that were found to be undecided because of rounding, and not of their width. Only some boxes are looked
    /// at for that, and a checkpoint does not keep the count.
    pub blurred: u64,
    /// All counted work, in units of about one interval product.
    pub work: u64,
    /// One entry for each name of a contractor, in the order of first use.
    pub contractors: Vec<Usage>,
}

/// The counts of one contractor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Its [`name`](crate::contract::Contractor::name).
    pub name: String,
    /// How often it ran.
    pub calls: u64,
    /// How often it proved a box empty.
    pub refutations: u64,
    /// Its part of [`Statistics::work`], with that of the contractors inside it.
    pub work: u64,
}

/// The name of a type without its path and its parameters: that of a part which gives no other.
pub(crate) fn short_type_name<T: ?Sized>() -> &'static str {
    let name = std::any::type_name::<T>();
    name.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(name)
}

impl Statistics {
    pub(crate) fn usage(&mut self, name: &str) -> &mut Usage {
        let at = self.contractors.iter().position(|usage| usage.name == name).unwrap_or_else(|| {
            self.contractors.push(Usage { name: name.into(), ..Usage::default() });
            self.contractors.len() - 1
        });
        &mut self.contractors[at]
    }

    /// Adds the counts of another part of the same search, such as another thread's.
    pub fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.bisections += other.bisections;
        self.natural_splits += other.natural_splits;
        self.tac_calls += other.tac_calls;
        self.tac_calls_saved += other.tac_calls_saved;
        self.largest_union = self.largest_union.max(other.largest_union);
        self.blurred += other.blurred;
        self.work += other.work;
        for theirs in &other.contractors {
            let ours = self.usage(&theirs.name);
            ours.calls += theirs.calls;
            ours.refutations += theirs.refutations;
            ours.work += theirs.work;
        }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            nodes,
            bisections,
            natural_splits,
            tac_calls,
            tac_calls_saved,
            largest_union,
            blurred: _,
            work,
            contractors,
        } = self;
        write!(f, "nodes {nodes}, bisections {bisections}, natural splits {natural_splits}, ")?;
        write!(
            f,
            "TAC calls {tac_calls} ({tac_calls_saved} saved), largest union {largest_union}, work {work}"
        )?;
        if contractors.is_empty() {
            return Ok(());
        }
        let mut rows = vec![["contractor", "calls", "refutations", "work"].map(String::from)];
        for Usage { name, calls, refutations, work } in contractors {
            rows.push([name.clone(), calls.to_string(), refutations.to_string(), work.to_string()]);
        }
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        for [name, counts @ ..] in &rows {
            write!(f, "\n{name:<0$}", width(0))?;
            for (count, column) in counts.iter().zip(1..) {
                write!(f, "  {count:>0$}", width(column))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_print_as_totals_and_a_table() {
        let mut counts = Statistics { nodes: 3, bisections: 1, work: 123_500, ..Statistics::default() };
        let totals =
            "nodes 3, bisections 1, natural splits 0, TAC calls 0 (0 saved), largest union 0, work 123500";
        assert_eq!(counts.to_string(), totals);
        counts.usage("HC4").calls = 12;
        counts.usage("affine relaxation").work = 123_456;
        let table = [
            "contractor         calls  refutations    work",
            "HC4                   12            0       0",
            "affine relaxation      0            0  123456",
        ];
        assert_eq!(counts.to_string(), format!("{totals}\n{}", table.join("\n")));
    }
}
