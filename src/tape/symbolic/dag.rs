//! Expressions in normal form: n-ary sums and products, each stored once.

use std::collections::BTreeSet;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::domain::{Binary, Callee, Rational, SharedSort, Unary};
use crate::model::graph::MAX_EXPONENT;

/// A node's position in its [`Dag`]. Arguments come before their users.
pub(crate) type Id = usize;

/// `constant + sum of coefficient * node`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub constant: Rational,
    pub terms: Vec<(Id, Rational)>,
}

impl Form {
    pub fn number(constant: Rational) -> Self {
        Self { constant, terms: vec![] }
    }

    pub fn term(node: Id, coefficient: Rational) -> Self {
        Self { constant: 0.into(), terms: vec![(node, coefficient)] }
    }

    /// The coefficient of a node, in a form whose terms are sorted.
    pub fn coefficient(&self, node: Id) -> Option<&Rational> {
        let position = self.terms.binary_search_by_key(&node, |(node, _)| *node).ok()?;
        Some(&self.terms[position].1)
    }

    /// The least number whose product with it has integers only.
    pub fn denominator(&self) -> Option<Rational> {
        let mut numbers = self.terms.iter().map(|(_, c)| c).chain([&self.constant]);
        numbers.try_fold(Rational::from(1), |common, c| {
            common.fold_mul(&Rational::from_parts(c.fold_mul(&common)?.parts().1.clone(), 1.into()))
        })
    }

    /// `None` if a coefficient would grow too large.
    pub fn times(&self, factor: &Rational) -> Option<Self> {
        let terms = self.terms.iter().map(|(node, c)| Some((*node, c.fold_mul(factor)?)));
        Some(Self { constant: self.constant.fold_mul(factor)?, terms: terms.collect::<Option<_>>()? })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Variable(usize),
    Pi,
    /// A named constant, by its position. No rewriting knows its value.
    Named(usize),
    /// An interval constant. Two with the same ends differ by their `serial`.
    Interval {
        serial: usize,
        lo: Option<Id>,
        hi: Option<Id>,
    },
    /// Sorted by node. A number is a sum without terms.
    Sum(Form),
    /// At least two factors, sorted.
    Product(Vec<Id>),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Call(Callee, Vec<Id>),
}

impl Node {
    pub fn arguments(&self) -> impl Iterator<Item = Id> + '_ {
        let (terms, listed, pair): (&[_], &[_], _) = match self {
            Self::Variable(_) | Self::Pi | Self::Named(_) => (&[], &[], [None, None]),
            Self::Interval { lo, hi, .. } => (&[], &[], [*lo, *hi]),
            Self::Sum(form) => (&form.terms, &[], [None, None]),
            Self::Product(listed) | Self::Call(_, listed) => (&[], listed, [None, None]),
            Self::Unary(_, a) => (&[], &[], [Some(*a), None]),
            Self::Binary(_, a, b) => (&[], &[], [Some(*a), Some(*b)]),
        };
        terms.iter().map(|term| term.0).chain(listed.iter().copied()).chain(pair.into_iter().flatten())
    }
}

#[derive(Clone, Copy, Debug)]
struct Facts {
    is_constant: bool,
    /// Defined at every point.
    is_total: bool,
    /// A named constant lies below it.
    has_named: bool,
}

/// Its first nodes are the model's variables.
#[derive(Debug, Default)]
pub(crate) struct Dag {
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
}

impl Dag {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_constant(&self, id: Id) -> bool {
        self.facts[id].is_constant
    }

    pub fn is_total(&self, id: Id) -> bool {
        self.facts[id].is_total
    }

    /// Whether it is a constant whose value changes when a named constant is set.
    pub fn is_settable(&self, id: Id) -> bool {
        self.facts[id].is_constant && self.facts[id].has_named
    }

    /// The position of a node that is already in normal form.
    pub fn intern(&mut self, node: Node) -> Id {
        let (id, is_new) = self.nodes.insert_full(node);
        if is_new {
            let node = &self.nodes[id];
            let is_total = match node {
                Node::Unary(op, _) => op.is_total(),
                Node::Binary(op, ..) => op.is_total(),
                Node::Call(..) => false,
                _ => true,
            };
            self.facts.push(Facts {
                is_constant: !matches!(node, Node::Variable(_))
                    && node.arguments().all(|a| self.is_constant(a)),
                is_total: is_total && node.arguments().all(|a| self.is_total(a)),
                has_named: matches!(node, Node::Named(_))
                    || node.arguments().any(|a| self.facts[a].has_named),
            });
        }
        id
    }

    pub fn number(&mut self, value: Rational) -> Id {
        self.intern(Node::Sum(Form::number(value)))
    }

    /// Sorts the terms and collects like ones. A zero term stays if it can be undefined.
    pub fn collect(&self, mut form: Form) -> Form {
        form.terms.order_by_key(|term| term.0);
        form.terms.dedup_by(|(next, coefficient), (kept, sum)| {
            next == kept && sum.fold_add(coefficient).map(|folded| *sum = folded).is_some()
        });
        form.terms.retain(|(node, coefficient)| !coefficient.is_zero() || !self.is_total(*node));
        form
    }

    pub fn sum(&mut self, form: Form) -> Id {
        let form = self.collect(form);
        match form.terms[..] {
            [(node, ref coefficient)] if coefficient.is_one() && form.constant.is_zero() => node,
            _ => self.intern(Node::Sum(form)),
        }
    }

    /// Any node, seen as a sum. A long number is not copied.
    pub fn form(&self, id: Id) -> Form {
        match &self[id] {
            Node::Sum(form) if !form.constant.is_long() => form.clone(),
            _ => Form::term(id, 1.into()),
        }
    }

    /// Adds a number to a sum, as a term of its own if folding declines.
    pub fn add_number(&mut self, form: &mut Form, value: Rational) {
        match form.constant.fold_add(&value) {
            Some(sum) => form.constant = sum,
            None => form.terms.push((self.number(value), 1.into())),
        }
    }

    /// `base^n`.
    pub fn power(&mut self, base: Id, n: i32) -> Id {
        if n == 1 { base } else { self.intern(Node::Unary(Unary::Powi(n), base)) }
    }

    /// Equal factors become a power. Negative powers stay apart, since `x * x^-1` is undefined at 0.
    pub fn product(&mut self, factors: impl IntoIterator<Item = Id>) -> Id {
        let as_power = |id| match self[id] {
            Node::Unary(Unary::Powi(n @ 1..), base) => (base, n),
            _ => (id, 1),
        };
        let mut powers: Vec<(Id, i32)> = factors.into_iter().map(as_power).collect();
        powers.sort_unstable();
        powers.dedup_by(|(next, n), (kept, sum)| {
            let merges = next == kept && *n + *sum <= MAX_EXPONENT;
            *sum += if merges { *n } else { 0 };
            merges
        });
        let factors: Vec<Id> = powers.into_iter().map(|(base, n)| self.power(base, n)).collect();
        match factors[..] {
            [] => self.number(1.into()),
            [only] => only,
            _ => self.intern(Node::Product(factors)),
        }
    }

    /// For each node: whether it lies below one of `roots`.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut live = vec![false; self.len()];
        roots.into_iter().for_each(|root| live[root] = true);
        for id in (0..self.len()).rev() {
            if live[id] {
                self[id].arguments().for_each(|argument| live[argument] = true);
            }
        }
        live
    }

    /// The nodes from `root` down, each once and arguments first. It takes no time for the other nodes.
    pub fn below(&self, root: Id) -> BTreeSet<Id> {
        let mut nodes = BTreeSet::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if nodes.insert(id) {
                pending.extend(self[id].arguments());
            }
        }
        nodes
    }

    /// Rebuilds `roots` bottom-up. `replace` gets each node's old and rebuilt position, and names its substitute.
    pub fn rewrite(&mut self, roots: &[Id], mut replace: impl FnMut(&mut Self, Id, Id) -> Id) -> Vec<Id> {
        let mut new: Vec<Id> = (0..self.len()).collect();
        for (id, is_live) in self.reachable(roots.iter().copied()).into_iter().enumerate() {
            if !is_live || self.is_constant(id) {
                continue;
            }
            let rebuilt = match &self[id] {
                node if node.arguments().all(|argument| new[argument] == argument) => id,
                Node::Sum(Form { constant, terms }) => {
                    let terms = terms.iter().map(|(node, c)| (new[*node], c.clone())).collect();
                    self.sum(Form { constant: constant.clone(), terms })
                }
                Node::Product(factors) => self.product(factors.iter().map(|&f| new[f]).collect::<Vec<_>>()),
                &Node::Unary(op, a) => self.intern(Node::Unary(op, new[a])),
                &Node::Binary(op, a, b) => self.intern(Node::Binary(op, new[a], new[b])),
                Node::Call(callee, arguments) => {
                    self.intern(Node::Call(callee.clone(), arguments.iter().map(|&a| new[a]).collect()))
                }
                Node::Variable(_) | Node::Pi | Node::Named(_) | Node::Interval { .. } => id,
            };
            new[id] = replace(self, id, rebuilt);
        }
        roots.iter().map(|&root| new[root]).collect()
    }
}

impl Index<Id> for Dag {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}
