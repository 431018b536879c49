//! Expressions as flat arrays.

use std::ops::Range;
use std::sync::OnceLock;

use super::symbolic::Id;
use crate::domain::{Binary, Callee, IntervalDomain, Tools, Unary};

// The work of an operation. The unit is about one interval product, and the same on every machine.
/// A quotient, a root, or a few products.
const ALGEBRAIC_COST: u64 = 4;
/// A series at each end.
const SPECIAL_COST: u64 = 500;
/// A correctly rounded function at each end.
const ELEMENTARY_COST: u64 = 12;
/// A user's function is taken for several of those.
const CALL_COST: u64 = 4 * ELEMENTARY_COST;

/// Arguments are nodes. The first nodes are the variables, so that a box is their list of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(u32),
    /// `constants[offset]` plus some terms.
    Sum {
        offset: u32,
        terms: Span,
    },
    /// The commonest operators have their own tags, which saves a dispatch.
    Mul(u32, u32),
    Sqr(u32),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
    /// `callees[callee]` of the nodes of some terms.
    Call {
        callee: u32,
        arguments: Span,
    },
}

impl Op {
    pub fn cost(self) -> u64 {
        match self {
            Self::Sum { terms, .. } => 1 + terms.range().len() as u64,
            Self::Constant(_) | Self::Mul(..) | Self::Sqr(_) => 1,
            Self::Unary(Unary::Powi(_) | Unary::Sqrt | Unary::Abs, _) => ALGEBRAIC_COST,
            Self::Unary(op, _) if op.is_special() => SPECIAL_COST,
            Self::Binary(Binary::Div, ..) => ALGEBRAIC_COST,
            Self::Unary(..) | Self::Binary(..) => ELEMENTARY_COST,
            Self::Call { .. } => CALL_COST,
        }
    }

    pub fn is_polynomial(self) -> bool {
        match self {
            Self::Constant(_) | Self::Sum { .. } | Self::Mul(..) | Self::Sqr(_) => true,
            Self::Unary(op, _) => matches!(op, Unary::Powi(0..)),
            Self::Binary(..) | Self::Call { .. } => false,
        }
    }
}

/// Some neighbours among a tape's terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub first: u32,
    pub end: u32,
}

impl Span {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.first as usize..self.end as usize
    }
}

/// One node with its operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub node: u32,
    pub op: Op,
}

/// Most coefficients are 1 or -1, and need no product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
    /// The coefficient is neither 1 nor -1.
    Scaled,
}

#[derive(Clone, Debug)]
pub(crate) struct Term<I> {
    pub coefficient: I,
    pub node: u32,
    pub sign: Sign,
    /// Whether it is one of several terms of a short sum whose coefficients are exactly the same, up to their signs.
    pub is_common: bool,
}

impl<I: IntervalDomain> Term<I> {
    /// `coefficient * value`.
    #[inline(always)]
    pub fn times(&self, value: &I) -> I {
        match self.sign {
            Sign::Plus => value.clone(),
            Sign::Minus => value.neg(),
            Sign::Scaled => value.scale(&self.coefficient),
        }
    }
}

/// What it takes to evaluate some nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// In increasing order.
    pub variables: Vec<usize>,
    /// Arguments before their users.
    pub steps: Vec<Step>,
    /// The work of one pass, in the units of [`Op::cost`].
    pub cost: u64,
}

/// One constraint's expression.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub root: usize,
    pub program: Program,
    /// A variable occurs more than once.
    pub repeats: bool,
}

/// One of a tape's constants that depends on a named constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settable {
    /// Its position among the constants.
    pub constant: u32,
    /// The node of the normal form that it encloses.
    pub source: Id,
}

/// A DAG of operations, with one row for each constraint.
#[derive(Clone, Debug)]
pub(crate) struct Tape<I> {
    pub variables: usize,
    /// The operation of node `variables + i`.
    pub ops: Vec<Op>,
    pub terms: Vec<Term<I>>,
    pub constants: Vec<I>,
    pub settable: Vec<Settable>,
    pub callees: Vec<Callee>,
    pub rows: Vec<Row>,
    /// Only sums and products: every row is Lipschitz on every bounded box.
    pub is_polynomial: bool,
    /// The program of all rows, which each strategy of each search would otherwise build anew.
    whole: OnceLock<Program>,
}

impl<I> Tape<I> {
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            ops: vec![],
            terms: vec![],
            constants: vec![],
            settable: vec![],
            callees: vec![],
            rows: vec![],
            is_polynomial: true,
            whole: OnceLock::new(),
        }
    }

    /// The same operations, with each constant converted.
    pub fn map<J>(&self, convert: &dyn Fn(&I) -> J) -> Tape<J> {
        let term = |term: &Term<I>| Term {
            coefficient: convert(&term.coefficient),
            node: term.node,
            sign: term.sign,
            is_common: term.is_common,
        };
        Tape {
            variables: self.variables,
            ops: self.ops.clone(),
            terms: self.terms.iter().map(term).collect(),
            constants: self.constants.iter().map(convert).collect(),
            settable: self.settable.clone(),
            callees: self.callees.clone(),
            rows: self.rows.clone(),
            is_polynomial: self.is_polynomial,
            whole: self.whole.clone(),
        }
    }

    pub fn nodes(&self) -> usize {
        self.variables + self.ops.len()
    }

    /// The nodes that an operation reads, in order.
    pub fn arguments(&self, op: Op) -> impl Iterator<Item = usize> + '_ {
        let (terms, pair) = match op {
            Op::Constant(_) => (Span::default(), [None, None]),
            Op::Sum { terms, .. } | Op::Call { arguments: terms, .. } => (terms, [None, None]),
            Op::Sqr(a) | Op::Unary(_, a) => (Span::default(), [Some(a), None]),
            Op::Mul(a, b) | Op::Binary(_, a, b) => (Span::default(), [Some(a), Some(b)]),
        };
        let listed = terms.range().map(|term| self.terms[term].node);
        listed.chain(pair.into_iter().flatten()).map(|node| node as usize)
    }

    /// The `c` of a row `c y + rest`, if the variable `y` is not in the rest, and `c` is not zero.
    pub fn lone_coefficient(&self, row: usize, variable: usize) -> Option<&I>
    where
        I: IntervalDomain,
    {
        let Row { root, program, .. } = &self.rows[row];
        let Op::Sum { terms, .. } = self.ops[root.checked_sub(self.variables)?] else { return None };
        let own = self.terms[terms.range()].iter().find(|term| term.node as usize == variable)?;
        let uses =
            program.steps.iter().flat_map(|step| self.arguments(step.op)).filter(|&node| node == variable);
        (variable < self.variables && uses.count() == 1 && !own.coefficient.has_zero())
            .then_some(&own.coefficient)
    }

    /// The program for the nodes below `roots`, and whether one that varies is used twice.
    /// `seen` has a `false` for each node, and is left so.
    pub fn program(&self, roots: impl IntoIterator<Item = usize>, seen: &mut [bool]) -> (Program, bool) {
        let mut nodes = vec![];
        let mut pending = Vec::from_iter(roots);
        let mut repeats = false;
        while let Some(node) = pending.pop() {
            let op = node.checked_sub(self.variables).map(|i| self.ops[i]);
            if std::mem::replace(&mut seen[node], true) {
                repeats |= !matches!(op, Some(Op::Constant(_)));
            } else {
                nodes.push(node);
                pending.extend(op.into_iter().flat_map(|op| self.arguments(op)));
            }
        }
        nodes.sort_unstable();
        nodes.iter().for_each(|&node| seen[node] = false);
        let inner = nodes.split_off(nodes.partition_point(|&node| node < self.variables));
        let steps: Vec<_> = inner
            .iter()
            .map(|&node| Step { node: node as u32, op: self.ops[node - self.variables] })
            .collect();
        let cost = 1 + steps.iter().map(|step| step.op.cost()).sum::<u64>();
        (Program { variables: nodes, steps, cost }, repeats)
    }

    /// One program for several rows, which evaluates what they share once.
    pub fn joint_program(&self, rows: impl IntoIterator<Item = usize, IntoIter: Clone>) -> Program {
        let rows = rows.into_iter();
        let build =
            || self.program(rows.clone().map(|row| self.rows[row].root), &mut vec![false; self.nodes()]).0;
        if rows.clone().eq(0..self.rows.len()) { self.whole.get_or_init(build).clone() } else { build() }
    }
}
