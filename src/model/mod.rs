//! Variables, expressions and constraints, with exact constants and no backend.

mod builder;
mod callable;
mod claim;
mod clauses;
mod complex;
mod constant;
mod constraint;
pub(crate) mod decide;
mod derivative;
pub(crate) mod exponents;
mod expr;
mod fingerprint;
pub(crate) mod graph;
mod instances;
mod miniscope;
mod objective;
mod point;
mod power;
mod print;
mod prune;
mod quantifier;
mod read_back;
mod refutation;
mod relation;
mod relax;
pub(crate) mod rounding;
mod set;
mod shared;
mod value;
mod view;
pub(crate) mod vocabulary;

pub use callable::Callable;
pub(crate) use complex::part_names;
pub use complex::{ComplexExpr, ComplexVar};
pub use constraint::Constraint;
pub use expr::{Constant, Expr, Var};
pub(crate) use instances::{Ends, Instance};
pub(crate) use miniscope::{Block, Miniscoped};
pub(crate) use objective::Objective;
pub use objective::Sense;
pub(crate) use point::Evaluation;
pub use print::PrintError;
pub use quantifier::Quantifier;
pub(crate) use relation::Relation;
pub use set::Set;
pub(crate) use shared::ModelRef;
pub(crate) use value::Value;
pub use view::{ConstraintView, ExprView};

use std::sync::atomic::{AtomicU64, Ordering};

use crate::domain::{NumberError, Rational, Unary};
use graph::{Graph, NodeId, Range};

/// A numerical constraint problem.
///
/// Constants stay exact here, and are enclosed when the model is compiled for a backend.
/// Building never fails on the spot: the first mistake is kept, and compiling reports it.
///
/// ```
/// use boxset::Model;
///
/// let mut model = Model::new();
/// let x = model.var("x", -9..=9);
/// let y = model.var("y", ..);
/// model.require((x.sqr() + y.sqr()).eq(25));
/// model.require((x - y).eq(1));
/// assert_eq!(model.names().collect::<Vec<_>>(), ["x", "y"]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) graph: Graph,
    pub(crate) variables: Vec<Variable>,
    pub(crate) relations: Vec<Relation>,
    pub(crate) objective: Option<Objective>,
    pub(crate) claim: Option<Relation>,
    pub(crate) mistake: Option<ModelError>,
    pub(crate) decisions: decide::Decisions,
    pub(crate) rounding: rounding::Rounding,
    /// Two models of one revision differ at most in the values of their named constants.
    pub(crate) revision: u64,
    /// It was made of parts of another model. Each power means what it did there, and no variable need be free.
    pub(crate) is_derived: bool,
    /// The number of free variables.
    columns: usize,
    constants: Vec<constant::Named>,
    /// The powers whose kind may change when a constant is set.
    open_powers: Vec<power::Power>,
    interned: builder::Interned,
    relaxation: Option<relax::Relaxation>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    /// A union, in any order. The pieces may overlap.
    pub domain: Vec<Range>,
    pub integer: bool,
    /// Overrides the solver's default tolerance.
    pub tolerance: Option<Tolerance>,
    /// `None` if it is free.
    pub quantifier: Option<Quantifier>,
    /// Its position in the boxes of an answer, if it is free.
    pub column: Option<usize>,
    /// Its [`graph::Node::Variable`].
    pub node: NodeId,
    /// Tells this variable's [`Var`] from one of another model.
    stamp: u64,
}

/// A domain is narrow enough at a width of `max(absolute, relative * magnitude)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub relative: Rational,
    pub absolute: Rational,
}

/// Why a model cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The model declares no variable, or only quantified ones.
    #[error("the model has no variable")]
    NoVariable,
    /// A constraint uses a variable that another model declared.
    #[error("a constraint uses a variable of another model")]
    ForeignVariable,
    /// Two variables have this name.
    #[error("two variables are named `{0}`")]
    DuplicateName(String),
    /// A constant is no finite number.
    #[error("bad constant: {0}")]
    Number(#[from] NumberError),
    /// An end of an interval depends on a variable, or is undefined.
    #[error("each end of an interval must be a constant with a value")]
    BadBound,
    /// An interval's lower end lies above its upper end.
    #[error("an interval has its lower end above its upper end")]
    Reversed,
    /// A table is empty, or a row's length is not the number of its variables.
    #[error("a table needs a variable, a row, and in each row one cell for each variable")]
    BadTable,
    /// An integer exponent is past the limit.
    #[error("an integer exponent is past the limit of {}", graph::MAX_EXPONENT)]
    ExponentTooLarge,
    /// The constraints, each with its shared expressions written out, are past the limit.
    #[error("the constraints are past the limit of {} operations in all", Model::MAX_OPERATIONS)]
    TooLarge,
    /// An exponent may or may not be a constant integer, and the base may be negative or zero, where that matters.
    #[error(
        "cannot decide whether an exponent is a constant integer, which matters as its base may not be positive"
    )]
    UndecidedExponent,
    /// A named constant is given a value that is not a rational number, such as pi or a variable.
    #[error("the value of the constant `{0}` must be a rational number")]
    NotRational(String),
    /// A named constant is used or set in a model that did not declare it.
    #[error("a named constant belongs to another model")]
    ForeignConstant,
    /// The box of [`Solver::within`](crate::Solver::within) does not have one interval for each variable.
    #[error("the box to search within does not have one interval for each variable")]
    ForeignBox,
    /// The order of a Bessel or polygamma function is past the limit.
    #[error("an order is past the limit of {}, or is negative for polygamma", Unary::MAX_ORDER)]
    BadOrder,
    /// [`Expr::diff`] meets the user's function of this name, whose derivative has no formula.
    #[error("`diff` cannot differentiate the function `{0}`: call its derivative as a function of its own")]
    NoDerivative(String),
    /// A formula is nested past the limit.
    #[error("a formula is nested past the limit of {} levels", constraint::MAX_DEPTH)]
    TooDeep,
    /// The model is optimised, and has no objective.
    #[error("the model has no objective")]
    NoObjective,
    /// The machine's arithmetic is not that of IEEE 754, as under some emulators, so no proof could be trusted.
    #[error("this machine or emulator does not round as IEEE 754 demands, so nothing can be proven on it")]
    FaultyArithmetic,
    /// The ends of an interval are so close that neither order can be proven.
    #[error("an interval may be empty: its lower end cannot be proven to be at most its upper end")]
    UndecidedOrder,
    /// A formula uses its subformulas so often that it cannot be written out.
    #[error(
        "a formula repeats its subformulas to more than {} comparisons: let a binary variable stand for one that is used again",
        constraint::MANY_ATOMS
    )]
    TooRepetitive,
    /// The model has a [universal](Model::forall) variable, and what was asked takes every variable for an unknown.
    #[error("a `forall` variable is not supported here: only solving, optimising and proving take one")]
    Universal,
    /// The model is to be proven, and has no claim.
    #[error("the model has no claim")]
    NoClaim,
    /// The domain of this universal variable, or of an existential one in a claim, is not proven to hold a value.
    #[error("the domain of the quantified variable `{0}` may be empty")]
    EmptyQuantifier(String),
}

impl Model {
    /// The limit on the size of a model: the operations of each constraint, summed.
    pub const MAX_OPERATIONS: usize = 20_000_000;

    /// A model without variables or constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// The variables' names, in the order of declaration, which is the order of a box's intervals.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    /// The names of the variables that an answer shows: all but the [quantified](Self::quantifier) ones.
    pub fn shown_names(&self) -> impl Iterator<Item = &str> {
        let shown = self.variables.iter().filter(|variable| variable.column.is_some());
        shown.map(|variable| variable.name.as_str())
    }

    /// The variable of this name, to add constraints to a model that was read from a file.
    #[doc(alias = "variable")]
    pub fn find(&self, name: &str) -> Option<Var> {
        Some(self.handle(self.variables.iter().position(|variable| variable.name == name)?))
    }

    fn handle(&self, index: usize) -> Var {
        let Variable { stamp, column, .. } = self.variables[index];
        Var { index, column, stamp }
    }

    /// Adds a variable and returns its index.
    pub(crate) fn declare(&mut self, name: String, domain: Vec<Range>, integer: bool) -> usize {
        let index = self.variables.len();
        let node = self.graph.push(graph::Node::Variable(index));
        let stamp = self.revise();
        let column = Some(self.columns);
        self.columns += 1;
        let (tolerance, quantifier) = (None, None);
        self.variables.push(Variable { name, domain, integer, tolerance, quantifier, column, node, stamp });
        index
    }

    /// A name that is longer than that of any variable.
    pub(crate) fn unused_name(&self, letter: char) -> String {
        letter.to_string().repeat(1 + self.names().map(str::len).max().unwrap_or(0))
    }

    /// Gives the model a revision that no other has had, and returns it.
    pub(crate) fn revise(&mut self) -> u64 {
        static REVISIONS: AtomicU64 = AtomicU64::new(1);
        self.revision = REVISIONS.fetch_add(1, Ordering::Relaxed);
        self.revision
    }
}
