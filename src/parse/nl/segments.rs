//! The segments of a `.nl` file. Each constraint comes in three: its nonlinear part, its linear part and its bounds.

use super::header::Header;
use super::rounding::{Role, meant};
use super::tokens::{Extended, Tokens, malformed, unsupported};
use super::widening::Row;
use crate::domain::{Binary, Rational};
use crate::model::graph::{NodeId, Range};
use crate::model::rounding::Rounded;
use crate::model::{Model, Objective, Relation, Sense};
use crate::parse::error::{ErrorKind, ParseError, Result};
use crate::parse::parser::Objectives;

/// The bit of a suffix's kind that says its values are real.
const REAL_SUFFIX: i64 = 4;
/// The bits of a complementarity that stand for the lower and the upper bound of its variable.
const END_BITS: [i64; 2] = [1, 2];
/// The bits of a suffix's kind that say what it belongs to. They are zero for the variables.
const SUFFIX_OWNER: i64 = 3;
/// This suffix of variables declares special ordered sets, which are constraints. `sos` and `sosref` only point out
/// sets that other constraints already state, and `ref` only orders a set.
const SET_NUMBER: &str = "sosno";

/// A constraint's body, or an objective.
#[derive(Clone, Copy, Default)]
struct Function {
    nonlinear: Option<NodeId>,
    linear: Option<NodeId>,
}

#[derive(Clone, Copy)]
enum Limit {
    Within(Range),
    /// No number lies within its ends.
    Impossible,
    /// It is complementary to a variable, at its lower bound, its upper bound or both.
    Complements {
        variable: usize,
        ends: [bool; 2],
    },
}

pub struct Reader<'a> {
    pub tokens: Tokens<'a>,
    pub model: Model,
    /// The node of each `atan2(y, x)`, with `y` and `x`.
    pub angles: Vec<[NodeId; 3]>,
    header: Header,
    defined: Vec<Option<NodeId>>,
    bodies: Vec<Function>,
    objectives: Vec<Function>,
    /// That of the first objective, which is the one that counts.
    sense: Sense,
    logical: Vec<Option<Relation>>,
    ranges: Vec<Limit>,
    bounds: Vec<Limit>,
    /// Those of the constraints and of the objectives, so far.
    linear_terms: [usize; 2],
}

/// Fills the place of a segment, which comes once.
fn fill<T>(place: &mut Option<T>, value: T) -> Result<()> {
    place.replace(value).map_or(Ok(()), |_| Err(malformed("a segment comes twice")))
}

fn missing(what: &str) -> ParseError {
    malformed(format!("the file lacks {what} that its header declares: it may be cut short"))
}

impl<'a> Reader<'a> {
    pub fn new(tokens: Tokens<'a>, header: Header) -> Self {
        let mut model = Model::new();
        for index in 0..header.variables {
            let is_integer = header.integers.iter().any(|kind| kind.contains(&index));
            model.declare(format!("v{index}"), vec![Range::default()], is_integer);
        }
        Self {
            tokens,
            model,
            angles: vec![],
            defined: vec![],
            bodies: vec![],
            objectives: vec![],
            sense: Sense::Minimize,
            logical: vec![],
            ranges: vec![],
            bounds: vec![],
            linear_terms: [0; 2],
            header,
        }
    }

    pub fn read(&mut self, objectives: Objectives) -> Result<()> {
        let Header { defined, constraints, logical, .. } = self.header;
        self.tokens.budget.spend(2 * (defined + constraints + logical + self.header.objectives))?;
        self.defined.resize(defined, None);
        self.bodies.resize(constraints, Function::default());
        self.objectives.resize(self.header.objectives, Function::default());
        self.logical.resize(logical, None);
        while self.tokens.has_more() {
            self.segment()?;
        }
        if self.bounds.len() != self.header.variables || self.ranges.len() != constraints {
            return Err(missing("bounds"));
        } else if self.linear_terms != self.header.linear_terms {
            return Err(missing("linear terms"));
        }
        if self.bounds.iter().any(|limit| matches!(limit, Limit::Complements { .. })) {
            return Err(malformed("a variable has a bound of kind 5, which only a constraint can have"));
        }
        self.set_domains();
        self.settle_functions();
        (0..constraints).try_for_each(|row| self.add_constraint(row))?;
        for relation in std::mem::take(&mut self.logical) {
            relation.ok_or_else(|| missing("a logical constraint"))?.add_to(&mut self.model.relations);
        }
        self.set_objective(objectives)
    }

    fn segment(&mut self) -> Result<()> {
        match self.tokens.letter()? {
            b'C' => {
                let row = self.tokens.index(self.bodies.len(), "constraint")?;
                let body = Self::number_of(self.expression()?)?;
                fill(&mut self.bodies[row].nonlinear, body)
            }
            b'O' => {
                let row = self.tokens.index(self.objectives.len(), "objective")?;
                if self.tokens.integer()? != 0 && row == 0 {
                    self.sense = Sense::Maximize;
                }
                let body = Self::number_of(self.expression()?)?;
                fill(&mut self.objectives[row].nonlinear, body)
            }
            b'L' => {
                let row = self.tokens.index(self.logical.len(), "logical constraint")?;
                let value = self.expression()?;
                let relation = self.formula_of(value).relation;
                fill(&mut self.logical[row], relation)
            }
            b'J' => {
                let row = self.tokens.index(self.bodies.len(), "constraint")?;
                let sum = self.counted_sum(0)?;
                fill(&mut self.bodies[row].linear, sum)
            }
            b'G' => {
                let row = self.tokens.index(self.objectives.len(), "objective")?;
                let sum = self.counted_sum(1)?;
                fill(&mut self.objectives[row].linear, sum)
            }
            b'V' => self.definition(),
            b'r' => (0..self.header.constraints)
                .try_for_each(|_| self.limit(Role::Limit).map(|limit| self.ranges.push(limit))),
            b'b' => (0..self.header.variables)
                .try_for_each(|_| self.limit(Role::Other).map(|limit| self.bounds.push(limit))),
            // Guesses, and the lengths of the Jacobian's columns.
            b'x' | b'd' => (0..self.tokens.count()?)
                .try_for_each(|_| self.tokens.integer().and_then(|_| self.tokens.hint(true).map(drop))),
            b'k' | b'K' => (0..self.tokens.count()?).try_for_each(|_| self.tokens.integer().map(drop)),
            b'S' => self.suffix(),
            b'F' => {
                (0..3).try_for_each(|_| self.tokens.integer().map(drop))?;
                Err(unsupported(&format!(
                    "the imported function {}",
                    crate::parse::error::quote(&self.tokens.name()?)
                )))
            }
            _ => Err(malformed("expected the letter of a segment")),
        }
    }

    /// A variable or a common expression, by its number.
    pub fn variable(&mut self) -> Result<NodeId> {
        let index = self.tokens.index(self.header.variables + self.defined.len(), "variable")?;
        match index.checked_sub(self.header.variables) {
            None => Ok(self.model.variables[index].node),
            Some(defined) => self.defined[defined]
                .ok_or_else(|| malformed("a common expression is used before it is defined")),
        }
    }

    fn definition(&mut self) -> Result<()> {
        let index = self.tokens.index(self.header.variables + self.defined.len(), "variable")?;
        let place = index
            .checked_sub(self.header.variables)
            .ok_or_else(|| malformed("a variable is defined as an expression"))?;
        let terms = self.tokens.count()?;
        let _first_user = self.tokens.integer()?;
        let linear = Some(self.sum(terms)?);
        let nonlinear = Some(Self::number_of(self.expression()?)?);
        let whole = self.whole(Function { nonlinear, linear })?;
        fill(&mut self.defined[place], whole)
    }

    fn counted_sum(&mut self, kind: usize) -> Result<NodeId> {
        let terms = self.tokens.count()?;
        self.linear_terms[kind] += terms;
        self.sum(terms)
    }

    /// A term of zero only says that the nonlinear part has that variable.
    fn sum(&mut self, terms: usize) -> Result<NodeId> {
        let mut sum = self.model.graph.number(Rational::from(0));
        for _ in 0..terms {
            let variable = self.variable()?;
            let coefficient = self.tokens.number()?;
            if !coefficient.is_zero() {
                let coefficient = self.datum(coefficient, Role::Other);
                let coefficient = self.model.graph.number(coefficient);
                let term = self.binary(Binary::Mul, coefficient, variable)?;
                sum = self.plus(sum, term)?;
            }
        }
        Ok(sum)
    }

    fn plus(&mut self, a: NodeId, b: NodeId) -> Result<NodeId> {
        match [a, b].map(|node| self.model.graph.as_number(node).is_some_and(Rational::is_zero)) {
            [true, _] => Ok(b),
            [_, true] => Ok(a),
            _ => self.binary(Binary::Add, a, b),
        }
    }

    fn whole(&mut self, function: Function) -> Result<NodeId> {
        let nonlinear = function.nonlinear.ok_or_else(|| missing("a constraint or an objective"))?;
        function.linear.map_or(Ok(nonlinear), |linear| self.plus(nonlinear, linear))
    }

    /// The number that the model gets for one that is written.
    pub fn datum(&mut self, written: Rational, role: Role) -> Rational {
        let Some(meant) = meant(&written, role) else { return written };
        self.model.rounding.record(Rounded { written: written.to_f64(), meant: meant.clone() });
        if self.model.rounding.is_undone { meant } else { written }
    }

    fn end(&mut self, role: Role) -> Result<Extended> {
        match self.tokens.extended()? {
            Extended::Finite(number) => Ok(Extended::Finite(self.datum(number, role))),
            infinite => Ok(infinite),
        }
    }

    fn limit(&mut self, role: Role) -> Result<Limit> {
        let infinity = |is_negative| Extended::Infinite { is_negative };
        let ends = match self.tokens.letter()? {
            b'0' => [self.end(role)?, self.end(role)?],
            b'1' => [infinity(true), self.end(role)?],
            b'2' => [self.end(role)?, infinity(false)],
            b'3' => [infinity(true), infinity(false)],
            b'4' => {
                let value = self.tokens.number().map(|number| self.datum(number, role))?;
                [Extended::Finite(value.clone()), Extended::Finite(value)]
            }
            b'5' => {
                let flags = self.tokens.integer()?;
                let from_one = self.tokens.index(self.header.variables + 1, "variable")?;
                return from_one
                    .checked_sub(1)
                    .map(|variable| Limit::Complements {
                        variable,
                        ends: END_BITS.map(|bit| flags & bit != 0),
                    })
                    .ok_or_else(|| malformed("these variables count from 1"));
            }
            _ => return Err(malformed("expected the kind of a bound, from 0 to 5")),
        };
        Ok(match ends {
            [Extended::Infinite { is_negative: false }, _]
            | [_, Extended::Infinite { is_negative: true }] => Limit::Impossible,
            [Extended::Finite(lo), Extended::Finite(hi)] if lo > hi => Limit::Impossible,
            ends => {
                let [lo, hi] = ends.map(|end| match end {
                    Extended::Finite(end) => Some(self.model.graph.number(end)),
                    Extended::Infinite { .. } => None,
                });
                Limit::Within(Range { lo, hi })
            }
        })
    }

    fn suffix(&mut self) -> Result<()> {
        let kind = self.tokens.integer()?;
        let count = self.tokens.count()?;
        let declares_sets = self.tokens.name()? == SET_NUMBER && kind & SUFFIX_OWNER == 0;
        for _ in 0..count {
            self.tokens.integer()?;
            if self.tokens.hint(kind & REAL_SUFFIX != 0)? != 0.0 && declares_sets {
                return Err(unsupported(&format!("a special ordered set (the suffix `{SET_NUMBER}`)")));
            }
        }
        Ok(())
    }

    fn set_domains(&mut self) {
        let [lo, hi] = [0, 1].map(|end| Some(self.model.graph.number(Rational::from(end))));
        for (index, (variable, limit)) in self.model.variables.iter_mut().zip(&self.bounds).enumerate() {
            variable.domain = if let Limit::Within(range) = limit { vec![*range] } else { vec![] };
            if self.header.binaries.contains(&index) {
                self.model.relations.push(Relation::Within(variable.node, vec![Range { lo, hi }]));
            }
        }
    }

    fn widen(&mut self, row: usize, body: NodeId) -> Result<()> {
        let Limit::Within(limits) = self.ranges[row] else { return Ok(()) };
        let graph = &self.model.graph;
        let is_linear = self.bodies[row].nonlinear.is_some_and(|part| graph.is_constant(part));
        let nodes = graph.below(body, |_| true);
        self.tokens.budget.spend(nodes.len())?;
        let is_equation = limits.lo.zip(limits.hi).is_some_and(|(lo, hi)| graph[lo] == graph[hi]);
        if let Some(limits) = (Row { body, limits, is_linear }).widened(&mut self.model, &nodes) {
            self.ranges[row] = Limit::Within(limits);
            self.model.rounding.widened_equations.extend(is_equation.then_some(self.model.relations.len()));
            self.model.rounding.widened += 1;
        }
        Ok(())
    }

    fn add_constraint(&mut self, row: usize) -> Result<()> {
        let body = self.whole(self.bodies[row])?;
        if self.model.rounding.is_undone {
            self.widen(row, body)?;
        }
        let relation = match self.ranges[row] {
            Limit::Within(Range { lo: None, hi: None }) => return Ok(()),
            Limit::Within(Range { lo: None, hi: Some(hi) }) => {
                Relation::NonPositive(self.binary(Binary::Sub, body, hi)?)
            }
            Limit::Within(Range { lo: Some(lo), hi: None }) => {
                Relation::NonPositive(self.binary(Binary::Sub, lo, body)?)
            }
            Limit::Within(Range { lo: Some(lo), hi: Some(hi) })
                if self.model.graph[lo] == self.model.graph[hi] =>
            {
                Relation::Zero(self.binary(Binary::Sub, body, lo)?)
            }
            Limit::Within(range) => Relation::Within(body, vec![range]),
            Limit::Impossible => Relation::Within(body, vec![]),
            Limit::Complements { variable, ends } => self.complementarity(body, variable, ends)?,
        };
        self.model.relations.push(relation);
        Ok(())
    }

    /// The body is zero, or not negative with the variable at its lower bound, or not positive with it at its upper.
    /// A bound that is not among `ends` only limits the variable.
    fn complementarity(&mut self, body: NodeId, variable: usize, ends: [bool; 2]) -> Result<Relation> {
        let x = self.model.variables[variable].node;
        let Range { lo, hi } = self.model.variables[variable].domain.first().copied().unwrap_or_default();
        let mut branches = vec![Relation::Zero(body)];
        for ((end, signed), counts) in [(lo, self.model.graph.neg(body)), (hi, body)].into_iter().zip(ends) {
            if let Some(end) = end.filter(|_| counts) {
                branches.push(Relation::all(vec![
                    Relation::Zero(self.binary(Binary::Sub, x, end)?),
                    Relation::NonPositive(signed),
                ]));
            }
        }
        Ok(Relation::any(branches))
    }

    /// Some tools write a constant objective for a model that has none.
    fn set_objective(&mut self, objectives: Objectives) -> Result<()> {
        let Some(&first) = self.objectives.first() else { return Ok(()) };
        let node = self.whole(first)?;
        match objectives {
            Objectives::Read => self.model.objective = Some(Objective { sense: self.sense, node }),
            Objectives::Refused if self.model.graph.as_number(node).is_some() => {}
            Objectives::Refused => {
                let error = ParseError::new(ErrorKind::Unsupported, "the model has an objective");
                return Err(error.advise("to optimise, run `boxset optimize`; to solve, remove it"));
            }
        }
        Ok(())
    }
}
