//! The domains, quantifiers and relations of a model, as a formula.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::operations::Operation;
use super::value::Value;
use super::{Formula, Sentence, Signs, Sort, Variable, block_of};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};
use crate::domain::{IntervalDomain, Rational};
use crate::model::decide::{Bounds, ExactValues};
use crate::model::graph::{Node, NodeId, Range};
use crate::model::{Model, Quantifier, Relation};

/// The most variables. Each pass over a polynomial recurses once for each of its own.
const MAX_VARIABLES: usize = 2000;
/// The formula lists the values of an integer that has at most this number.
const MAX_VALUES: i64 = 16;
/// The work of visiting one node or relation.
const VISIT: usize = 24;

/// An expression: its value, where the [guards](Translation::guards) at these positions hold. It is undefined elsewhere.
#[derive(Clone)]
pub(super) struct Term {
    pub value: Value,
    pub guards: BTreeSet<usize>,
    /// It has a transcendental operation.
    pub is_opaque: bool,
}

pub(super) struct Translation<'a, 'b> {
    pub model: &'a Model,
    pub bounds: Bounds<'a>,
    pub exact_values: ExactValues<'a>,
    pub variables: Vec<Variable>,
    /// The variable of each operation so far.
    pub operations: IndexMap<Operation, Value, FxBuildHasher>,
    /// The conditions under which single operations are defined.
    pub guards: IndexSet<Formula, FxBuildHasher>,
    /// What is known of the operations' variables. Their true values satisfy it, everywhere in the domains.
    pub axioms: Vec<Formula>,
    pub is_exact: bool,
    terms: FxHashMap<NodeId, Term>,
    /// For each node, how many others have it as an argument. One of a single user is moved there, and not copied.
    users: Vec<u32>,
    /// For each of the model's variables, whether it is 0 or 1.
    is_binary: Vec<bool>,
    /// The binary variables that occur beside others in a polynomial.
    summed: BTreeSet<usize>,
    pub budget: &'a mut Budget<'b>,
}

impl Sentence {
    pub fn new(model: &Model, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if model.variables.len() > MAX_VARIABLES {
            return Err(GaveUp::ForGood);
        }
        budget.spend(VISIT * model.graph.len())?;
        let model = &*model.settled();
        let mut translation = Translation {
            model,
            bounds: Bounds::new(model),
            exact_values: ExactValues::new(model),
            variables: declared(model),
            operations: IndexMap::default(),
            guards: IndexSet::default(),
            axioms: vec![],
            is_exact: true,
            terms: FxHashMap::default(),
            users: users(model),
            is_binary: vec![],
            summed: BTreeSet::new(),
            budget,
        };
        let formula = translation.sentence()?;
        let Translation { variables, is_exact, .. } = translation;
        Ok(Self { variables, formula, is_exact, definitions: vec![] })
    }
}

/// The free variables are outermost, and the others bind in the order of declaration.
fn declared(model: &Model) -> Vec<Variable> {
    let mut block = 0;
    let mut variables = vec![];
    for variable in &model.variables {
        let sort = if variable.integer { Sort::Integer } else { Sort::Real };
        if let Some(quantifier) = variable.quantifier {
            block += usize::from((quantifier == Quantifier::ForAll) != (block % 2 == 1));
        }
        variables.push(Variable { block: if variable.quantifier.is_some() { block } else { 0 }, sort });
    }
    for relation in &model.relations {
        if let Relation::Integer(e) = relation
            && let Node::Variable(index) = model.graph[*e]
        {
            variables[index].sort = Sort::Integer;
        }
    }
    variables
}

fn users(model: &Model) -> Vec<u32> {
    let mut users = vec![0; model.graph.len()];
    let atoms = model.atoms();
    let domains = model.variables.iter().flat_map(|variable| &variable.domain);
    let ranges = atoms.iter().flat_map(|atom| atom.ranges()).chain(domains);
    let ends = ranges.flat_map(|range| [range.lo, range.hi]).flatten();
    let roots = atoms.iter().filter_map(|atom| atom.expression()).chain(ends);
    let arguments = model.graph.nodes().flat_map(|(_, node)| node.arguments());
    roots.chain(arguments).for_each(|node| users[node.index()] += 1);
    users
}

impl Translation<'_, '_> {
    /// `exists x in D: F` is `exists x: D and F`, and `forall x in D: F` is `forall x: D implies F`.
    fn sentence(&mut self) -> Result<Formula, GaveUp> {
        let model = self.model;
        let mut domains = vec![];
        for index in 0..model.variables.len() {
            domains.push(self.domain(index)?);
        }
        self.is_binary = (0..domains.len()).map(|index| self.integer_range(index) == Some([0, 1])).collect();
        // These speak of the ends of the domains, so they stand outside.
        let mut outermost = std::mem::take(&mut self.axioms);
        let mut matrix = vec![];
        for relation in &model.relations {
            matrix.push(self.relation(relation)?);
        }
        self.add_identities()?;
        matrix.append(&mut self.axioms);

        let mut by_block = vec![vec![]; 1 + self.variables.iter().map(|v| v.block).max().unwrap_or(0)];
        for (index, domain) in domains.into_iter().enumerate() {
            if self.is_binary[index] && !self.summed.contains(&index) {
                self.variables[index].sort = Sort::Boolean;
            } else {
                by_block[self.variables[index].block].push(domain);
            }
        }
        let mut formula = Formula::all(matrix);
        for (block, domains) in by_block.into_iter().enumerate().rev() {
            let domains = Formula::all(domains);
            formula =
                if block % 2 == 1 { domains.implies(formula) } else { Formula::all(vec![domains, formula]) };
        }
        outermost.push(formula);
        Ok(Formula::all(outermost))
    }

    fn domain(&mut self, index: usize) -> Result<Formula, GaveUp> {
        let x = Value::from(Multivariate::variable(index));
        let domain = self.rows(std::slice::from_ref(&x), &self.model.variables[index].domain)?;
        let variable = self.variables[index];
        match self.integer_range(index) {
            Some([lo, hi]) if hi.saturating_sub(lo) < MAX_VALUES => {
                let values = (lo..=hi).map(|k| self.compare(&x, Signs::ZERO, &k.into()));
                let values = Formula::any(values.collect::<Result<_, _>>()?);
                return Ok(Formula::all(vec![domain, values]));
            }
            _ if variable.sort != Sort::Integer => {}
            // What holds for all integers may fail between them.
            _ if variable.is_universal() => return Err(GaveUp::ForGood),
            _ => self.is_exact &= variable.block == 0,
        }
        Ok(domain)
    }

    /// The first and the last value of an integer variable whose domain is one interval between numbers.
    fn integer_range(&self, index: usize) -> Option<[i64; 2]> {
        let number = |end: Option<NodeId>| self.model.graph.as_number(end?);
        match self.model.variables[index].domain[..] {
            [range] if self.variables[index].sort == Sort::Integer => {
                Some([number(range.lo)?.ceil().to_i64()?, number(range.hi)?.floor().to_i64()?])
            }
            _ => None,
        }
    }

    fn relation(&mut self, relation: &Relation) -> Result<Formula, GaveUp> {
        self.budget.spend(VISIT)?;
        match relation {
            Relation::Not(part) => Ok(self.relation(part)?.negated()),
            Relation::AtLeast { count, parts } => {
                let mut formulas = Vec::with_capacity(parts.len());
                for part in parts {
                    formulas.push(self.relation(part)?);
                }
                Ok(Formula::at_least(*count, formulas))
            }
            atom => self.atom(atom),
        }
    }

    fn atom(&mut self, atom: &Relation) -> Result<Formula, GaveUp> {
        let Some(root) = atom.expression() else {
            let Relation::Table { variables, cells } = atom else { return Err(GaveUp::ForGood) };
            let values: Vec<_> = variables.iter().map(|&v| Multivariate::variable(v).into()).collect();
            return self.rows(&values, cells);
        };
        let Term { mut value, guards, is_opaque } = self.term(root)?;
        if is_opaque && let Some(number) = self.exact_value(root)? {
            value = Value::from(&number);
        }
        let claim = match atom {
            Relation::Zero(_) => self.has_sign(&value, Signs::ZERO)?,
            Relation::NonPositive(_) => self.has_sign(&value, Signs::NON_POSITIVE)?,
            Relation::Negative(_) => self.has_sign(&value, Signs::NEGATIVE)?,
            Relation::Integer(_) => self.is_whole(&value)?,
            _ => self.rows(&[value], atom.ranges())?,
        };
        Ok(Formula::all(vec![self.is_defined(&guards)?, claim]))
    }

    pub fn exact_value(&mut self, node: NodeId) -> Result<Option<Rational>, GaveUp> {
        let before = self.exact_values.work();
        let value = self.exact_values.of(node);
        self.budget.spend(self.exact_values.work() - before)?;
        Ok(value)
    }

    pub fn is_defined(&mut self, guards: &BTreeSet<usize>) -> Result<Formula, GaveUp> {
        self.budget.spend(VISIT * guards.len())?;
        Ok(Formula::all(guards.iter().map(|&guard| self.guards[guard].clone()).collect()))
    }

    /// The values lie in the cells of one row.
    fn rows(&mut self, values: &[Value], cells: &[Range]) -> Result<Formula, GaveUp> {
        let mut rows = vec![];
        for row in cells.chunks(values.len().max(1)) {
            let mut sides = vec![];
            for (value, cell) in values.iter().zip(row) {
                for (end, signs) in [(cell.lo, Signs::NON_NEGATIVE), (cell.hi, Signs::NON_POSITIVE)] {
                    if let Some(end) = end {
                        let end = self.end(end)?;
                        sides.push(self.compare(value, signs, &end)?);
                    }
                }
            }
            rows.push(Formula::all(sides));
        }
        Ok(Formula::any(rows))
    }

    /// An interval constant at an end stands for its outer end, not for the value that it has elsewhere.
    fn end(&mut self, end: NodeId) -> Result<Value, GaveUp> {
        let graph = &self.model.graph;
        if graph.below(end, |_| true).into_iter().any(|node| matches!(graph[node], Node::Interval(_))) {
            // No one real stands for an infinite end at every value of a universal variable.
            if self.model.has_universal() && !self.bounds.of(end).is_bounded() {
                return Err(GaveUp::ForGood);
            }
            self.is_exact = false;
            let value = self.fresh(&[], Sort::Real)?;
            self.enclose(end, &value, &BTreeSet::new())?;
            return Ok(value);
        }
        Ok(self.term(end)?.value)
    }

    fn term(&mut self, root: NodeId) -> Result<Term, GaveUp> {
        let graph = &self.model.graph;
        for id in graph.below(root, |id| !self.terms.contains_key(&id)) {
            let mut arguments = vec![];
            for argument in graph[id].arguments() {
                arguments.push(self.take(argument)?);
            }
            self.budget.spend(VISIT)?;
            let term = self.operation(id, arguments)?;
            self.terms.insert(id, term);
        }
        self.take(root)
    }

    fn take(&mut self, node: NodeId) -> Result<Term, GaveUp> {
        if self.users[node.index()] <= 1 {
            return self.terms.remove(&node).ok_or(GaveUp::ForGood);
        }
        let term = self.terms.get(&node).ok_or(GaveUp::ForGood)?;
        term.value.numerator.pay(self.budget)?;
        self.budget.spend(term.guards.len())?;
        Ok(term.clone())
    }

    /// A new existential variable, as far out as it can be while it depends on the `arguments`.
    pub fn fresh(&mut self, arguments: &[&Value], sort: Sort) -> Result<Value, GaveUp> {
        if self.variables.len() >= MAX_VARIABLES {
            return Err(GaveUp::ForGood);
        }
        let block = arguments.iter().map(|u| block_of(&u.numerator, &self.variables)).max().unwrap_or(0);
        self.is_exact &= sort != Sort::Integer || block == 0;
        self.variables.push(Variable { block: block.next_multiple_of(2), sort });
        Ok(Multivariate::variable(self.variables.len() - 1).into())
    }

    /// `a - b` has one of the signs.
    pub fn compare(&mut self, a: &Value, signs: Signs, b: &Value) -> Result<Formula, GaveUp> {
        let difference = a.minus(b, self.budget)?;
        self.has_sign(&difference, signs)
    }

    /// All that is asked of a lone binary variable `b` becomes the one atom `b > 0`, or its negation.
    pub fn has_sign(&mut self, value: &Value, signs: Signs) -> Result<Formula, GaveUp> {
        let p = &value.numerator;
        p.pay(self.budget)?;
        let degrees = p.degrees();
        let mut binaries = degrees.keys().copied().filter(|&v| self.is_binary.get(v) == Some(&true));
        if degrees.len() == 1
            && let Some(b) = binaries.next()
        {
            let mut holds_at = |k: i64| Ok(signs.has(p.at(&|_| Some(k.into()), self.budget)?.leading_sign()));
            let [at_zero, at_one] = [holds_at(0)?, holds_at(1)?];
            let signs = Signs { negative: at_zero, zero: at_zero, positive: at_one };
            return Formula::atom(Multivariate::variable(b), signs, self.budget);
        }
        self.summed.extend(binaries);
        Formula::atom(p.clone(), signs, self.budget)
    }
}
