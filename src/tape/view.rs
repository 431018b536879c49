//! A read-only view of a constraint's expression.

use super::{Constraint, Op, Requirement};
use crate::domain::{Binary, IntervalDomain, Unary};

/// One operation of an [`Expression`]. Its arguments are the positions of earlier nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Node<'a, I> {
    /// The variable at this position of a [`Cell`](crate::domain::Cell).
    Variable(usize),
    /// An enclosure of a constant.
    Constant(&'a I),
    /// `offset + sum of coefficient * argument`. Differences and negations are sums too.
    #[non_exhaustive]
    Sum {
        /// An enclosure of the constant term.
        offset: &'a I,
        /// An enclosure of each coefficient, with its argument.
        terms: Vec<(&'a I, usize)>,
    },
    /// An operator and its argument.
    Unary(Unary, usize),
    /// An operator and its two arguments.
    Binary(Binary, usize, usize),
    /// A user's [`Function`](crate::domain::Function).
    #[non_exhaustive]
    Call {
        /// The function's name.
        name: &'a str,
        /// Its arguments.
        arguments: Vec<usize>,
    },
}

impl<I> Node<'_, I> {
    /// Its arguments, in order.
    pub fn arguments(&self) -> Vec<usize> {
        match self {
            Self::Variable(_) | Self::Constant(_) => vec![],
            Self::Sum { terms, .. } => terms.iter().map(|&(_, argument)| argument).collect(),
            Self::Unary(_, a) => vec![*a],
            Self::Binary(_, a, b) => vec![*a, *b],
            Self::Call { arguments, .. } => arguments.clone(),
        }
    }
}

/// One use of a variable in an [`Expression`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The variable's position in a [`Cell`](crate::domain::Cell).
    pub variable: usize,
    /// The node that has it as an argument; `None` if the variable is the whole expression.
    pub user: Option<usize>,
}

/// A constraint's expression as it was compiled: like terms are collected, and what repeats is one node.
///
/// ```
/// use boxset::domain::Unary;
/// use boxset::tape::Node;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x; constraints sin(x) + 2*x = 1; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let expression = system.constraints().next().unwrap().expression().unwrap();
/// assert!(matches!(expression.nodes(), [Node::Variable(0), Node::Unary(Unary::Sin, 0), Node::Sum { .. }]));
/// assert_eq!(expression.occurrences().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Expression<'a, I> {
    nodes: Vec<Node<'a, I>>,
}

impl<'a, I> Expression<'a, I> {
    /// The constraint's [variables](Constraint::variables), then each operation after its arguments.
    /// The last is the root.
    pub fn nodes(&self) -> &[Node<'a, I>] {
        &self.nodes
    }

    /// The uses of variables, node by node and argument by argument. One below a shared node counts once.
    ///
    /// An [`Evaluator`](super::Evaluator) can treat each as a variable of its own.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        let occurrence = |position: usize, user| match self.nodes[position] {
            Node::Variable(variable) => Some(Occurrence { variable, user }),
            _ => None,
        };
        let in_arguments = self.nodes.iter().enumerate().flat_map(|(user, node)| {
            node.arguments().into_iter().filter_map(move |argument| occurrence(argument, Some(user)))
        });
        in_arguments.chain(occurrence(self.nodes.len() - 1, None)).collect()
    }
}

impl<'a, I: IntervalDomain> Constraint<'a, I> {
    /// Its expression; `None` for a table or a formula, which have none. It is built at each call, so keep what you need of it.
    pub fn expression(self) -> Option<Expression<'a, I>> {
        if matches!(self.requirement(), Requirement::Table { .. } | Requirement::AtLeast { .. }) {
            return None;
        }
        let tape = self.tape();
        let program = &self.row().program;
        let position = |node: u32| {
            let variables = program.variables.partition_point(|&variable| variable < node as usize);
            variables + program.steps.partition_point(|step| step.node < node)
        };
        let operations = program.steps.iter().map(|step| match step.op {
            Op::Constant(index) => Node::Constant(&tape.constants[index as usize]),
            Op::Sum { offset, terms } => Node::Sum {
                offset: &tape.constants[offset as usize],
                terms: tape.terms[terms.range()]
                    .iter()
                    .map(|term| (&term.coefficient, position(term.node)))
                    .collect(),
            },
            Op::Mul(a, b) => Node::Binary(Binary::Mul, position(a), position(b)),
            Op::Sqr(a) => Node::Unary(Unary::Powi(2), position(a)),
            Op::Unary(op, a) => Node::Unary(op, position(a)),
            Op::Binary(op, a, b) => Node::Binary(op, position(a), position(b)),
            Op::Call { callee, arguments } => Node::Call {
                name: tape.callees[callee as usize].name(),
                arguments: tape.gather(arguments, position),
            },
        });
        let variables = program.variables.iter().map(|&variable| Node::Variable(variable));
        Some(Expression { nodes: variables.chain(operations).collect() })
    }
}
