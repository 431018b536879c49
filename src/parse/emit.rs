//! Adds nodes, variables and constraints to the model, and pays for each from the budget.

use super::complex::ComplexValues;
use super::error::{ErrorKind, ParseError, Result};
use super::limits::{Budget, MAX_DIMENSION, arithmetic_price, past};
use super::syntax::Slot;
use super::value::Value;
use crate::domain::{Binary, Rational, Unary};
use crate::model::graph::{Node, NodeId, Range};
use crate::model::{Model, ModelError, Relation, Tolerance};

#[derive(Debug, Default)]
pub(super) struct Emitter {
    pub model: Model,
    pub complex: ComplexValues,
    /// The value of each name, and whether the text uses it.
    slots: Vec<(Option<Value>, bool)>,
    budget: Budget,
    /// The sizes of the constraints, summed.
    operations: usize,
    /// For each node, the last walk that met it.
    visits: Vec<u32>,
    walks: u32,
}

impl Emitter {
    pub fn finish(mut self) -> Model {
        self.model.prune();
        self.model
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.budget.spend(steps)
    }

    pub fn slot(&mut self, value: Option<Value>) -> Slot {
        self.slots.push((value, false));
        Slot(self.slots.len() - 1)
    }

    pub fn value(&self, slot: Slot) -> Option<&Value> {
        self.slots[slot.0].0.as_ref()
    }

    pub fn assign(&mut self, slot: Slot, value: Value) {
        self.slots[slot.0].0 = Some(value);
    }

    pub fn mark_used(&mut self, slot: Slot) {
        self.slots[slot.0].1 = true;
    }

    pub fn is_used(&self, slot: Slot) -> bool {
        self.slots[slot.0].1
    }

    pub fn is_constant(&self, value: &Value) -> bool {
        value.entries().iter().all(|&entry| self.model.graph.is_constant(entry))
    }

    /// The size of a number; `None` for any other node.
    pub fn bits(&self, node: NodeId) -> Option<u64> {
        self.model.graph.as_number(node).map(Rational::bits)
    }

    /// Pays for a node that was just added.
    fn paid(&mut self, node: NodeId) -> Result<NodeId> {
        self.spend(3 + self.bits(node).map_or(0, |bits| 3 + bits as usize / 64))?;
        Ok(node)
    }

    /// Pays in advance for exact arithmetic on two nodes, if both are numbers.
    pub fn pay_arithmetic(&mut self, a: NodeId, b: NodeId) -> Result<()> {
        self.bits(a).zip(self.bits(b)).map_or(Ok(()), |(a, b)| self.spend(arithmetic_price(a.max(b))))
    }

    pub fn push(&mut self, node: Node) -> Result<NodeId> {
        let node = self.model.graph.push(node);
        self.paid(node)
    }

    pub fn number(&mut self, value: impl Into<Rational>) -> Result<NodeId> {
        self.push(Node::Number(value.into()))
    }

    pub fn neg(&mut self, a: NodeId) -> Result<NodeId> {
        if self.is_complex(a) {
            return self.complex_neg(a);
        }
        let node = self.model.graph.neg(a);
        self.paid(node)
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> Result<NodeId> {
        if self.is_complex(a) {
            return self.complex_unary(op, a);
        }
        self.pay_arithmetic(a, a)?;
        let node = self.model.graph.unary(op, a);
        self.paid(node)
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> Result<NodeId> {
        if self.is_complex(a) || self.is_complex(b) {
            return self.complex_binary(op, a, b);
        }
        self.pay_arithmetic(a, b)?;
        let node = if op == Binary::Pow {
            self.pay_arithmetic(b, b)?;
            self.decide(|model| model.power(a, b))?.map_err(mistake)?
        } else {
            self.model.graph.binary(op, a, b)
        };
        self.paid(node)
    }

    /// Asks the model a question about its constants, and pays for the answer.
    pub fn decide<T>(&mut self, question: impl FnOnce(&mut Model) -> T) -> Result<T> {
        let before = self.model.decisions.work();
        let answer = question(&mut self.model);
        self.spend(self.model.decisions.work() - before)?;
        Ok(answer)
    }

    pub fn variable(
        &mut self,
        name: String,
        domain: Vec<Range>,
        integer: bool,
        tolerance: Option<Tolerance>,
    ) -> Result<NodeId> {
        if self.model.variables.len() == MAX_DIMENSION {
            return Err(past("the model", MAX_DIMENSION, "variables"));
        }
        self.spend(10 + name.len() / 16)?;
        let index = self.model.declare(name, domain, integer);
        self.model.variables[index].tolerance = tolerance;
        Ok(self.model.variables[index].node)
    }

    /// Adds a constraint. A shared expression counts once in each constraint, as it will on a tape.
    pub fn require(&mut self, relation: Relation) -> Result<()> {
        let mut atoms = 0;
        let mut complex = None;
        relation.for_each_atom(&mut |atom| {
            atoms += 1;
            complex = complex.or(atom.expression().filter(|&root| self.is_complex(root)));
            // A walk may be long, so none is begun past the limit.
            self.operations += match atom.expression() {
                Some(root) if self.operations <= Model::MAX_OPERATIONS => {
                    let mut size = 0;
                    self.walk(root, false, |_| size += 1);
                    size
                }
                _ => atom.ranges().len(),
            };
        });
        complex.map_or(Ok(()), |root| self.check_real(root))?;
        self.spend(4 * atoms)?;
        if self.operations > Model::MAX_OPERATIONS {
            let error = ParseError::new(ErrorKind::Limit, ModelError::TooLarge.to_string());
            return Err(error.advise("make a variable of an expression that many constraints share"));
        }
        relation.add_to(&mut self.model.relations);
        Ok(())
    }

    /// The nodes of a real expression, each once, arguments first. An interval constant is a leaf.
    pub fn below(&mut self, root: NodeId) -> Result<Vec<NodeId>> {
        self.check_real(root)?;
        let mut nodes = vec![];
        self.walk(root, true, |node| nodes.push(node));
        self.spend(4 * nodes.len())?;
        nodes.sort_unstable();
        Ok(nodes)
    }

    fn walk(&mut self, root: NodeId, into_constants: bool, mut visit: impl FnMut(NodeId)) {
        let graph = &self.model.graph;
        self.visits.resize(graph.len(), 0);
        self.walks += 1;
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            if std::mem::replace(&mut self.visits[id.index()], self.walks) != self.walks {
                visit(id);
                if !graph.is_constant(id) || (into_constants && !matches!(graph[id], Node::Interval(_))) {
                    stack.extend(graph[id].arguments());
                }
            }
        }
    }
}

#[cold]
pub(super) fn mistake(mistake: ModelError) -> ParseError {
    let error = |kind| ParseError::new(kind, mistake.to_string());
    match mistake {
        ModelError::UndecidedExponent => error(ErrorKind::Ambiguous).advise(
            "write the exponent as an integer if it is one; if not, `b^e` is `exp(e*ln(b))` for a positive base",
        ),
        _ => error(ErrorKind::Limit),
    }
}
