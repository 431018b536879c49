//! Moves what a program builds into the model's graph.

use std::sync::Arc;

use super::constraint::{Claim, Constraint, Formula};
use super::expr::{Head, Tree};
use super::graph::{MAX_EXPONENT, Node, NodeId, Range};
use super::set::Ends;
use super::{Expr, Model, ModelError, Quantifier, Relation, Set, Var, Variable};
use crate::domain::{Binary, Unary};

/// The nodes of the expressions met so far, by address. Holding each expression keeps its address unique.
pub(super) type Interned = rustc_hash::FxHashMap<usize, (Expr, NodeId)>;

pub(super) fn address(expr: &Expr) -> usize {
    Arc::as_ptr(&expr.0).addr()
}

/// The values that a cell of a table allows.
fn cell(value: impl Into<Expr>) -> Set {
    let value = value.into();
    let Head::Interval { lo, hi } = value.0.head else { return Set::point(value) };
    let end = |i: usize| value.0.arguments[i].clone();
    Set(vec![Ends { lo: lo.then(|| end(0)), hi: hi.then(|| end(lo.into())) }])
}

impl Model {
    /// Declares a real variable.
    pub fn var(&mut self, name: impl Into<String>, domain: impl Into<Set>) -> Var {
        self.add_variable(name.into(), &domain.into(), false)
    }

    /// Declares an integer variable. A binary one has the domain `0..=1`.
    pub fn integer(&mut self, name: impl Into<String>, domain: impl Into<Set>) -> Var {
        self.add_variable(name.into(), &domain.into(), true)
    }

    /// Declares `count` real variables, `name(1)` to `name(count)`, with the same domain.
    pub fn vars(&mut self, name: &str, count: usize, domain: impl Into<Set>) -> Vec<Var> {
        let domain = domain.into();
        (1..=count).map(|i| self.add_variable(format!("{name}({i})"), &domain, false)).collect()
    }

    /// Declares an existential variable. An answer leaves it out: a solution is then a value of the other variables
    /// for which some value of this one satisfies the constraints.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// // The squares of the numbers from 2 to 3.
    /// let mut model = Model::new();
    /// let y = model.var("y", ..);
    /// let x = model.exists("x", 2..=3);
    /// model.require(x.sqr().eq(y));
    /// let [least, most] = Solver::<F64>::new(&model).tolerance(1e-3).solve()?.paving().unwrap().volume();
    /// assert!(4.99 < least && least <= 5.0 && 5.0 <= most && most < 5.01);
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    pub fn exists(&mut self, name: impl Into<String>, domain: impl Into<Set>) -> Var {
        self.quantified(Quantifier::Exists, name.into(), domain.into())
    }

    /// Adds a constraint.
    pub fn require(&mut self, constraint: Constraint) {
        let relation = self.checked_relation(&constraint);
        self.record(relation);
    }

    pub(crate) fn checked_relation(&mut self, constraint: &Constraint) -> Result<Relation, ModelError> {
        match Formula::is_repetitive(&[&constraint.0]) {
            true => Err(ModelError::TooRepetitive),
            false => self.relation(&constraint.0),
        }
    }

    /// Requires the variables to match one of the rows. A cell is a constant, or an [`Expr::interval`].
    ///
    /// ```
    /// use boxset::{Expr, Model};
    ///
    /// let mut model = Model::new();
    /// let gauge = model.integer("gauge", 0..=40);
    /// let diameter = model.var("diameter", 0..=9);
    /// model.table(&[gauge, diameter], [[10.0, 2.588], [12.0, 2.053]]);
    /// model.table(&[diameter], [[Expr::interval(2, 2.5)], [Expr::from(3)]]);
    /// ```
    pub fn table<Row>(&mut self, variables: &[Var], rows: impl IntoIterator<Item = Row>)
    where
        Row: IntoIterator<Item: Into<Expr>>,
    {
        let rows: Vec<Set> = rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect();
        let relation = self.table_relation(variables, &rows);
        self.record(relation);
    }

    fn record(&mut self, relation: Result<Relation, ModelError>) {
        self.revise();
        match relation {
            Ok(relation) => relation.add_to(&mut self.relations),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
    }

    fn table_relation(&mut self, variables: &[Var], rows: &[Set]) -> Result<Relation, ModelError> {
        if variables.is_empty() || rows.is_empty() || rows.iter().any(|row| row.0.len() != variables.len()) {
            return Err(ModelError::BadTable);
        }
        variables.iter().try_for_each(|&variable| self.intern(&variable.into()).map(drop))?;
        let cells = rows.iter().map(|row| self.ranges(row)).collect::<Result<Vec<_>, _>>()?.concat();
        Ok(Relation::Table { variables: variables.iter().map(|variable| variable.index).collect(), cells })
    }

    fn add_variable(&mut self, name: String, domain: &Set, integer: bool) -> Var {
        let domain = self.ranges(domain).unwrap_or_else(|mistake| {
            self.mistake.get_or_insert(mistake);
            vec![]
        });
        let index = self.declare(name, domain, integer);
        self.handle(index)
    }

    pub(super) fn declared(&self, Var { index, stamp, .. }: Var) -> Result<&Variable, ModelError> {
        self.variables
            .get(index)
            .filter(|variable| variable.stamp == stamp)
            .ok_or(ModelError::ForeignVariable)
    }

    fn relation(&mut self, formula: &Formula) -> Result<Relation, ModelError> {
        match formula {
            Formula::Atom(atom) => self.atom(&atom.0, &atom.1),
            Formula::AtLeast { count, parts, .. } => {
                let mut relations = Vec::with_capacity(parts.len());
                for part in parts.iter() {
                    relations.push(self.relation(part)?);
                }
                Ok(Relation::AtLeast { count: *count, parts: relations })
            }
            Formula::Not(part) => self.relation(part).map(Relation::negated),
            Formula::Refused(mistake) => Err(mistake.clone()),
        }
    }

    fn atom(&mut self, expr: &Expr, claim: &Claim) -> Result<Relation, ModelError> {
        let node = self.intern(expr)?;
        Ok(match claim {
            Claim::Zero => Relation::Zero(node),
            Claim::NonPositive => Relation::NonPositive(node),
            Claim::Negative => Relation::Negative(node),
            Claim::Within(set) => Relation::Within(node, self.ranges(set)?),
            Claim::Integer => Relation::Integer(node),
        })
    }

    fn ranges(&mut self, set: &Set) -> Result<Vec<Range>, ModelError> {
        let mut end = |end: &Option<Expr>| end.as_ref().map(|end| self.intern(end)).transpose();
        set.0.iter().map(|ends| Ok(Range { lo: end(&ends.lo)?, hi: end(&ends.hi)? })).collect()
    }

    /// A post-order walk on an explicit stack, since a long sum is a deep tree.
    pub(crate) fn intern(&mut self, root: &Expr) -> Result<NodeId, ModelError> {
        let mut stack = vec![root];
        while let Some(&expr) = stack.last() {
            let is_new = |expr: &&Expr| !self.interned.contains_key(&address(expr));
            if !is_new(&expr) {
                stack.pop();
            } else if let Some(argument) = expr.0.arguments.iter().find(is_new) {
                stack.push(argument);
            } else {
                let node = self.node(&expr.0)?;
                self.interned.insert(address(expr), (expr.clone(), node));
            }
        }
        Ok(self.interned[&address(root)].1)
    }

    fn node(&mut self, tree: &Tree) -> Result<NodeId, ModelError> {
        let argument = |i: usize| self.interned[&address(&tree.arguments[i])].1;
        Ok(match tree.head {
            Head::Variable(variable) => self.declared(variable)?.node,
            Head::Constant(constant) => self.named(constant)?.node,
            Head::Number(ref value) => self.graph.number(value.clone()?),
            Head::Pi => self.graph.push(Node::Pi),
            Head::Interval { lo, hi } => {
                let range = Range { lo: lo.then(|| argument(0)), hi: hi.then(|| argument(lo.into())) };
                self.graph.push(Node::Interval(range))
            }
            Head::Neg => self.graph.neg(argument(0)),
            Head::Unary(Unary::Powi(n)) if n.unsigned_abs() > MAX_EXPONENT as u32 => {
                return Err(ModelError::ExponentTooLarge);
            }
            Head::Unary(op) if op.order().is_some_and(|n| n.unsigned_abs() > u64::from(Unary::MAX_ORDER)) => {
                return Err(ModelError::BadOrder);
            }
            Head::Unary(op) => self.graph.unary(op, argument(0)),
            Head::Binary(Binary::Pow) => self.power(argument(0), argument(1))?,
            Head::Binary(op) => self.graph.binary(op, argument(0), argument(1)),
            Head::Derivative(variable) => {
                self.declared(variable)?;
                self.derivative(argument(0), variable.index)?
            }
            Head::Call(ref callee) => {
                let arguments = (0..tree.arguments.len()).map(argument).collect();
                self.graph.push(Node::Call(callee.clone(), arguments))
            }
        })
    }
}
