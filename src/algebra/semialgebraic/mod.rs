//! A model as polynomial equations and inequalities.
//!
//! Each operation that is no polynomial gets a variable of its own, with equations and conditions that give it
//! exactly one real value where the operation is defined, and none elsewhere:
//!
//! | Operation | Equations | Condition |
//! |---|---|---|
//! | `w = 1/u` | `w u = 1` (Rabinowitsch) | |
//! | `s = u^(1/q)` | `s^q = u` | `s >= 0` |
//! | `s = cbrt(u)` | `s^3 = u` | |
//! | `s = abs(u)`, which gives `min` and `max` | `s^2 = u^2` | `s >= 0` |
//! | `s = sign(u)` | `s^3 = s`, `s^2 u = u` | `s = 0` or `s u > 0` |

mod formula;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::monomial::MAX_VARIABLES;
use super::polynomial::Polynomial;
use super::{Budget, GaveUp};
use crate::domain::{Binary, Rational, Unary};
use crate::model::graph::{Graph, Node, NodeId, Range};
use crate::model::{Model, Relation};

/// The highest root that is taken as algebraic. `x^0.804` would multiply the complex solutions by 250.
pub(super) const MAX_ROOT: u32 = 12;
/// A variable with at most this number of values gets the equation that has them as roots.
const MAX_VALUES: usize = 16;

/// `polynomial <= 0`, or `< 0`.
#[derive(Clone, Debug)]
pub(super) struct Inequality {
    pub polynomial: Polynomial,
    pub is_strict: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    /// All the inequalities of one of the lists hold.
    AnyOf(Vec<Vec<Inequality>>),
    Integer(Polynomial),
    AtLeast(usize, Vec<Condition>),
    Not(Box<Condition>),
}

/// A condition, and polynomials that vanish wherever it holds.
struct Clause {
    condition: Condition,
    equations: Vec<Polynomial>,
}

/// How much of the model the polynomials say. Every solution of the model is one of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fidelity {
    /// An equation has a transcendental term, which became a free variable.
    Relaxed,
    /// All the equations, but a formula is left out.
    Equations,
    /// All the equations and formulas, but a condition such as `x <= pi` is left out.
    Formulas,
    Whole,
}

/// The model's variables come first.
#[derive(Clone, Debug)]
pub(super) struct Semialgebraic {
    pub variables: usize,
    /// Those of them that are the model's.
    pub declared: usize,
    pub equations: Vec<Polynomial>,
    pub conditions: Vec<Condition>,
    pub fidelity: Fidelity,
    /// Some equations are products over the branches of a formula, whose multiple roots mean nothing.
    pub has_branches: bool,
    /// The further variables that stand for a constant, each with its node.
    pub constants: FxHashMap<usize, NodeId>,
}

/// What a further variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    Reciprocal(Polynomial),
    Root(Polynomial, u32),
    Unary(Unary, Polynomial),
    Pi,
    Opaque(NodeId),
}

impl Semialgebraic {
    pub fn new(model: &Model, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if model.variables.len() > MAX_VARIABLES {
            return Err(GaveUp::ForGood);
        }
        budget.spend(model.graph.len())?;
        let is_algebraic = algebraic_nodes(&model.graph);
        let has_other_equation = model.relations.iter().any(|relation| match relation {
            Relation::Zero(e) => !is_algebraic[e.index()],
            // This is an equation too if its set is one point.
            Relation::Within(e, set) => {
                let ends = set.iter().filter_map(|range| Some([*e, range.lo?, range.hi?]));
                ends.flatten().any(|node| !is_algebraic[node.index()])
            }
            _ => false,
        });
        let fidelity = if has_other_equation { Fidelity::Relaxed } else { Fidelity::Whole };
        let mut translation = Translation {
            graph: &model.graph,
            is_algebraic,
            values: FxHashMap::default(),
            atoms: FxHashMap::default(),
            system: Self {
                variables: model.variables.len(),
                declared: model.variables.len(),
                equations: vec![],
                conditions: vec![],
                fidelity,
                has_branches: false,
                constants: FxHashMap::default(),
            },
            budget,
        };
        for relation in &model.relations {
            translation.relation(relation)?;
        }
        for (index, variable) in model.variables.iter().enumerate() {
            let x = Polynomial::variable(index);
            translation.table(std::slice::from_ref(&x), &variable.domain)?;
            if variable.integer {
                translation.integer(x, &variable.domain)?;
            }
        }
        Ok(translation.system)
    }
}

/// `p / q` in lowest terms, for an exponent that is no integer and has a small denominator.
fn fraction(graph: &Graph, exponent: NodeId) -> Option<(i32, u32)> {
    let Node::Number(value) = &graph[exponent] else { return None };
    let (p, q) = value.parts();
    Some((p.to_i32()?, q.to_u32().filter(|q| (2..=MAX_ROOT).contains(q))?))
}

/// For each node: whether it is built from rationals and the operations in the table.
fn algebraic_nodes(graph: &Graph) -> Vec<bool> {
    let mut is_algebraic = Vec::with_capacity(graph.len());
    for (_, node) in graph.nodes() {
        let is_own = match *node {
            Node::Variable(_) | Node::Number(_) | Node::Neg(_) => true,
            Node::Unary(op, _) => {
                matches!(op, Unary::Powi(_) | Unary::Sqrt | Unary::Cbrt | Unary::Abs | Unary::Sign)
            }
            Node::Binary(Binary::Pow, _, exponent) => fraction(graph, exponent).is_some(),
            Node::Binary(op, ..) => {
                matches!(
                    op,
                    Binary::Hypot
                        | Binary::Add
                        | Binary::Sub
                        | Binary::Mul
                        | Binary::Div
                        | Binary::Min
                        | Binary::Max
                )
            }
            _ => false,
        };
        is_algebraic.push(is_own && node.arguments().all(|argument| is_algebraic[argument.index()]));
    }
    is_algebraic
}

struct Translation<'a, 'b> {
    graph: &'a Graph,
    is_algebraic: Vec<bool>,
    values: FxHashMap<NodeId, Polynomial>,
    atoms: FxHashMap<Atom, Polynomial>,
    system: Semialgebraic,
    budget: &'a mut Budget<'b>,
}

impl Translation<'_, '_> {
    fn relation(&mut self, relation: &Relation) -> Result<(), GaveUp> {
        let expression = match *relation {
            Relation::Table { ref variables, ref cells } => {
                return self
                    .table(&variables.iter().map(|&v| Polynomial::variable(v)).collect::<Vec<_>>(), cells);
            }
            Relation::Zero(e) | Relation::NonPositive(e) | Relation::Negative(e) => e,
            Relation::Within(e, _) | Relation::Integer(e) => e,
            Relation::AtLeast { .. } | Relation::Not(_) => return self.require_formula(relation),
        };
        let Some(value) = self.expression(expression)? else { return Ok(()) };
        match relation {
            Relation::Zero(_) => self.system.equations.push(value),
            Relation::NonPositive(_) => self.require(value, false),
            Relation::Negative(_) => {
                // It is not zero, which takes out any curve of solutions on which it is.
                self.reciprocal(&value)?;
                self.require(value, true);
            }
            Relation::Within(_, set) => self.table(&[value], set)?,
            Relation::Integer(_) => self.system.conditions.push(Condition::Integer(value)),
            Relation::Table { .. } | Relation::AtLeast { .. } | Relation::Not(_) => {}
        }
        Ok(())
    }

    fn require(&mut self, polynomial: Polynomial, is_strict: bool) {
        self.system.conditions.push(Condition::AnyOf(vec![vec![Inequality { polynomial, is_strict }]]));
    }

    fn table(&mut self, values: &[Polynomial], cells: &[Range]) -> Result<(), GaveUp> {
        let Clause { condition, equations } = self.rows(values, cells)?;
        self.system.conditions.push(condition);
        self.system.equations.extend(equations);
        Ok(())
    }

    /// The values lie in the cells of one row.
    fn rows(&mut self, values: &[Polynomial], cells: &[Range]) -> Result<Clause, GaveUp> {
        let mut rows = vec![];
        // For each column, while its cells are single points: the value minus each.
        let mut factors = vec![Some(vec![]); values.len()];
        for row in cells.chunks(values.len()) {
            let mut inequalities = vec![];
            for ((value, cell), factors) in values.iter().zip(row).zip(&mut factors) {
                let above_lo = self.excess(value, cell.lo)?;
                let above_hi = self.excess(value, cell.hi)?;
                match (&above_lo, &mut *factors) {
                    (Some(factor), Some(factors)) if above_lo == above_hi => factors.push(factor.clone()),
                    _ => *factors = None,
                }
                let sides = above_lo.map(Polynomial::negated).into_iter().chain(above_hi);
                inequalities.extend(sides.map(|polynomial| Inequality { polynomial, is_strict: false }));
            }
            rows.push(inequalities);
        }
        let products = factors.into_iter().flatten().filter_map(|factors| self.product(&factors).transpose());
        Ok(Clause { equations: products.collect::<Result<_, _>>()?, condition: Condition::AnyOf(rows) })
    }

    /// `value - end`, unless the end is infinite or left out.
    fn excess(&mut self, value: &Polynomial, end: Option<NodeId>) -> Result<Option<Polynomial>, GaveUp> {
        let Some(end) = end else { return Ok(None) };
        if !self.is_algebraic[end.index()] {
            // An interval constant at an end stands for its outer end, not for one of its values.
            self.system.fidelity = self.system.fidelity.min(Fidelity::Formulas);
            return Ok(None);
        }
        self.expression(end)?.map(|end| value.minus(&end, self.budget)).transpose()
    }

    fn integer(&mut self, x: Polynomial, domain: &[Range]) -> Result<(), GaveUp> {
        let number = |end: Option<NodeId>| self.graph.as_number(end?);
        let values = || match domain {
            [range] => Some(number(range.lo)?.ceil().to_i64()?..=number(range.hi)?.floor().to_i64()?),
            _ => None,
        };
        if let Some(values) = values() {
            let factors = values.take(MAX_VALUES + 1).map(|k| x.minus(&Polynomial::integer(k), self.budget));
            let factors = factors.collect::<Result<Vec<_>, _>>()?;
            let product = self.product(&factors)?;
            self.system.equations.extend(product);
        }
        self.system.conditions.push(Condition::Integer(x));
        Ok(())
    }

    /// What vanishes where one of the factors does, unless they are too many.
    fn product(&mut self, factors: &[Polynomial]) -> Result<Option<Polynomial>, GaveUp> {
        let product = || factors.iter().try_fold(Polynomial::integer(1), |p, f| p.times(f, self.budget));
        (factors.len() <= MAX_VALUES).then(product).transpose()
    }

    /// The polynomial of a node, or `None` if it is transcendental and its condition is left out.
    fn expression(&mut self, root: NodeId) -> Result<Option<Polynomial>, GaveUp> {
        if !self.is_algebraic[root.index()] && self.system.fidelity > Fidelity::Relaxed {
            self.system.fidelity = self.system.fidelity.min(Fidelity::Formulas);
            return Ok(None);
        }
        // A long sum is a deep tree, so the stack is explicit.
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            let node = &self.graph[id];
            let is_operation = matches!(node, Node::Neg(_) | Node::Unary(..) | Node::Binary(..));
            if self.values.contains_key(&id) {
                stack.pop();
            } else if let Some(next) = node.arguments().find(|a| is_operation && !self.values.contains_key(a))
            {
                stack.push(next);
            } else {
                let next = self.system.variables;
                let value = self.operation(id)?;
                if self.graph.is_constant(id)
                    && self.system.variables > next
                    && value == Polynomial::variable(next)
                {
                    self.system.constants.insert(next, id);
                }
                self.values.insert(id, value);
            }
        }
        Ok(self.values.get(&root).cloned())
    }

    fn operation(&mut self, id: NodeId) -> Result<Polynomial, GaveUp> {
        match self.graph[id] {
            Node::Variable(index) => Ok(Polynomial::variable(index)),
            Node::Number(ref value) => Ok(Polynomial::constant(value)),
            Node::Pi => self.atom(Atom::Pi, |_, _| Ok(())),
            Node::Neg(a) => Ok(self.values[&a].clone().negated()),
            Node::Unary(op, a) => self.unary(op, self.values[&a].clone()),
            Node::Binary(op, a, b) => {
                let u = self.values[&a].clone();
                let v = self.values[&b].clone();
                match (op, fraction(self.graph, b)) {
                    (Binary::Add, _) => u.plus(&v, self.budget),
                    (Binary::Sub, _) => u.minus(&v, self.budget),
                    (Binary::Mul, _) => u.times(&v, self.budget),
                    (Binary::Div, _) => u.times(&self.reciprocal(&v)?, self.budget),
                    (Binary::Pow, Some((p, q))) => {
                        self.root(u, q).and_then(|s| self.unary(Unary::Powi(p), s))
                    }
                    (Binary::Hypot, _) => {
                        let square = u.power(2, self.budget)?.plus(&v.power(2, self.budget)?, self.budget)?;
                        self.root(square, 2)
                    }
                    (Binary::Min | Binary::Max, _) => {
                        // max(u, v) = (u + v + |u - v|) / 2
                        let distance = u.minus(&v, self.budget).and_then(|d| self.unary(Unary::Abs, d))?;
                        let distance = if op == Binary::Max { distance } else { distance.negated() };
                        u.plus(&v, self.budget).and_then(|sum| self.mean(&sum, &distance))
                    }
                    _ => self.atom(Atom::Opaque(id), |_, _| Ok(())),
                }
            }
            _ => self.atom(Atom::Opaque(id), |_, _| Ok(())),
        }
    }

    fn unary(&mut self, op: Unary, u: Polynomial) -> Result<Polynomial, GaveUp> {
        let atom = Atom::Unary(op, u.clone());
        match op {
            Unary::Powi(n @ 0..) => u.power(n.unsigned_abs(), self.budget),
            Unary::Powi(n) => self.reciprocal(&u)?.power(n.unsigned_abs(), self.budget),
            Unary::Sqrt => self.root(u, 2),
            Unary::Cbrt => {
                self.atom(atom, |this, s| s.power(3, this.budget).and_then(|cube| this.equate(&cube, &u)))
            }
            Unary::Abs => self.atom(atom, |this, s| {
                this.require(s.clone().negated(), false);
                let sides = [s.power(2, this.budget)?, u.power(2, this.budget)?];
                this.equate(&sides[0], &sides[1])
            }),
            Unary::Sign => self.atom(atom, |this, s| {
                let square = s.power(2, this.budget)?;
                for factor in [s, &u] {
                    let product = square.times(factor, this.budget)?;
                    this.equate(&product, factor)?;
                }
                let is_zero = Inequality { polynomial: square, is_strict: false };
                let agrees = Inequality { polynomial: s.times(&u, this.budget)?.negated(), is_strict: true };
                this.system.conditions.push(Condition::AnyOf(vec![vec![is_zero], vec![agrees]]));
                Ok(())
            }),
            Unary::Exp => self.atom(atom, |this, e| this.reciprocal(e).map(drop)),
            Unary::Sinh | Unary::Cosh => {
                let rising = self.unary(Unary::Exp, u)?;
                let falling = self.reciprocal(&rising)?;
                self.mean(&rising, &if op == Unary::Cosh { falling } else { falling.negated() })
            }
            _ => self.atom(atom, |_, _| Ok(())),
        }
    }

    fn mean(&mut self, u: &Polynomial, v: &Polynomial) -> Result<Polynomial, GaveUp> {
        let half = Polynomial::constant(&Rational::from_parts(1.into(), 2.into()));
        u.plus(v, self.budget)?.times(&half, self.budget)
    }

    /// Multiples of one polynomial share their variable.
    fn reciprocal(&mut self, u: &Polynomial) -> Result<Polynomial, GaveUp> {
        let Some(scale) = u.reciprocal_of_lead(self.budget)? else {
            self.system.equations.push(Polynomial::integer(1));
            return Ok(u.clone());
        };
        if u.degree() == 0 {
            return Ok(scale);
        }
        let monic = u.times(&scale, self.budget)?;
        let w = self.atom(Atom::Reciprocal(monic.clone()), |this, w| {
            let product = w.times(&monic, this.budget)?;
            this.equate(&product, &Polynomial::integer(1))
        })?;
        w.times(&scale, self.budget)
    }

    fn root(&mut self, u: Polynomial, q: u32) -> Result<Polynomial, GaveUp> {
        self.atom(Atom::Root(u.clone(), q), |this, s| {
            this.require(s.clone().negated(), false);
            let power = s.power(q, this.budget)?;
            this.equate(&power, &u)
        })
    }

    fn equate(&mut self, left: &Polynomial, right: &Polynomial) -> Result<(), GaveUp> {
        self.system.equations.push(left.minus(right, self.budget)?);
        Ok(())
    }

    /// The variable of an atom. A new one is handed to `define`.
    fn atom(
        &mut self,
        atom: Atom,
        define: impl FnOnce(&mut Self, &Polynomial) -> Result<(), GaveUp>,
    ) -> Result<Polynomial, GaveUp> {
        if let Some(variable) = self.atoms.get(&atom) {
            return Ok(variable.clone());
        }
        if self.system.variables >= MAX_VARIABLES {
            return Err(GaveUp::ForGood);
        }
        let variable = Polynomial::variable(self.system.variables);
        self.system.variables += 1;
        self.atoms.insert(atom, variable.clone());
        define(self, &variable)?;
        Ok(variable)
    }
}
