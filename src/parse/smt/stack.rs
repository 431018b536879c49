//! The assertion stack: names and assertions, in levels.

use indexmap::IndexMap;

use super::terms::{Sort, Term};

/// A term and its sort.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed {
    pub term: Term,
    pub sort: Sort,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Declared(Typed),
    /// A body, in which variables stand for the parameters.
    Defined(Vec<Typed>, Typed),
    /// A term that `:named` names.
    Named(Typed),
    /// Its declaration was not supported, and so no use of it is.
    Unsupported,
}

#[derive(Clone, Debug)]
pub(super) struct Symbol {
    /// The name as it was written, with any bars.
    pub spelling: String,
    pub meaning: Meaning,
    /// The formula that a constant lies in its declared range.
    pub range: Term,
}

#[derive(Clone, Debug)]
pub(super) struct Assertion {
    /// `None` if it is beyond what is read. Nothing is then known to satisfy the assertions.
    pub formula: Option<Term>,
    /// Empty, unless `get-assertions` will need it.
    pub text: String,
}

/// The lengths of a [`Stack`]'s lists at a `push`.
#[derive(Clone, Copy, Debug)]
struct Mark {
    /// The number of levels below it.
    depth: u64,
    symbols: usize,
    sorts: usize,
    assertions: usize,
    terms: usize,
}

#[derive(Debug)]
pub(super) struct Stack {
    pub symbols: IndexMap<String, Symbol>,
    pub sorts: IndexMap<String, Sort>,
    pub assertions: Vec<Assertion>,
    /// The number of terms that these need.
    pub terms: usize,
    pub depth: u64,
    marks: Vec<Mark>,
}

impl Default for Stack {
    fn default() -> Self {
        let sorts = [("Bool", Sort::Bool), ("Int", Sort::Int), ("Real", Sort::Real)];
        let sorts = sorts.into_iter().map(|(name, sort)| (name.to_owned(), sort)).collect();
        Self { symbols: IndexMap::new(), sorts, assertions: vec![], terms: 1, depth: 0, marks: vec![] }
    }
}

impl Stack {
    /// The levels of one `push` share a mark.
    pub fn push(&mut self, levels: u64) {
        let (symbols, sorts, assertions) = (self.symbols.len(), self.sorts.len(), self.assertions.len());
        if levels > 0 {
            self.marks.push(Mark { depth: self.depth, symbols, sorts, assertions, terms: self.terms });
            self.depth += levels;
        }
    }

    /// There must be that many levels.
    pub fn pop(&mut self, levels: u64, keeps_names: bool) {
        if levels == 0 {
            return;
        }
        self.depth -= levels;
        self.marks.retain(|mark| mark.depth <= self.depth);
        let mark = *self.marks.last().expect("the first mark is at depth 0");
        if mark.depth == self.depth {
            self.marks.pop();
        }
        self.assertions.truncate(mark.assertions);
        if !keeps_names {
            self.symbols.truncate(mark.symbols);
            self.sorts.truncate(mark.sorts);
            self.terms = mark.terms;
        }
    }

    pub fn clear(&mut self, keeps_names: bool) {
        if keeps_names {
            (self.assertions, self.marks, self.depth) = (vec![], vec![], 0);
        } else {
            *self = Self::default();
        }
    }
}
