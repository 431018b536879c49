//! A model in the terms of the certificate format.
//!
//! Nothing here needs to be trusted, since the checker prints the result. So it stays near to what was written: equal
//! terms are shared, constant factors move to the front, and a function that the format lacks is spelt out.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::side::Side;
use super::term::{Id, Property, Term};
use crate::domain::{Binary, Rational, Unary};
use crate::lp::End;
use crate::model::graph::{Node, NodeId, Range};
use crate::model::{Model, Relation, Sense};

/// The longest name that the checker takes.
const NAME_BYTES: usize = 100;

#[derive(Clone, Debug, Default)]
pub(super) struct Statement {
    pub terms: Vec<Term>,
    pub is_constant: Vec<bool>,
    /// The variables are the first terms.
    pub variables: usize,
    pub required: Vec<Id>,
    /// The values of the objective that no solution is to reach.
    pub objective: Option<Side>,
    /// A formula that is to be proven. The last required one is its negation, which is also the last term.
    pub claim: Option<Id>,
}

/// What a certificate is to prove of a model.
#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    Solutions,
    /// That no solution's objective reaches this.
    Bound(f64),
    Claim,
}

/// How the range of an interval constant is written wider than it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Widening {
    /// For each end: it is left out, since the checker cannot show it to be defined.
    pub is_dropped: [bool; 2],
    /// The upper end is written as `max(lo, hi)`, since the two are too close for floats.
    pub is_raised: bool,
}

/// By the position of the constant's node in the model.
pub(super) type Widenings = FxHashMap<usize, Widening>;

impl Statement {
    pub fn new(model: &Model, goal: Goal, widenings: &Widenings) -> Self {
        let nodes = vec![None; model.graph.len()];
        let mut writer = Writer { model, widenings, terms: IndexSet::default(), is_constant: vec![], nodes };
        for name in plain_names(model) {
            writer.add(Term::Variable(name));
        }
        let mut required = IndexSet::<Id>::new();
        for (id, variable) in model.variables.iter().enumerate() {
            if !variable.domain.contains(&Range::default()) {
                required.insert(writer.union(id, &variable.domain));
            }
            required.extend(variable.integer.then(|| writer.add(Term::Is(Property::Integer, id))));
        }
        required.extend(model.relations.iter().map(|relation| writer.relation(relation)));
        let bound = if let Goal::Bound(bound) = goal { Some(bound) } else { None };
        let objective = model.objective.zip(bound).map(|(objective, value)| Side {
            term: writer.node(objective.node),
            end: End::upper_if(objective.sense == Sense::Minimize),
            value,
        });
        let claim =
            model.claim.as_ref().filter(|_| matches!(goal, Goal::Claim)).map(|claim| writer.relation(claim));
        let mut statement = Self {
            terms: writer.terms.into_iter().collect(),
            is_constant: writer.is_constant,
            variables: model.variables.len(),
            required: required.into_iter().collect(),
            objective,
            claim,
        };
        if let Some(claim) = claim {
            statement.required.push(statement.terms.len());
            statement.terms.push(Term::Not(claim));
            statement.is_constant.push(statement.is_constant[claim]);
        }
        statement
    }

    /// With nothing but variables, which have no names.
    pub fn of_variables(variables: usize) -> Self {
        let terms = vec![Term::Variable(String::new()); variables];
        Self { terms, is_constant: vec![false; variables], variables, ..Self::default() }
    }

    /// Whether the certificate is to list the solutions.
    pub fn lists_roots(&self) -> bool {
        self.objective.is_none() && self.claim.is_none()
    }

    /// The terms from `root` down that are not constant, in rising order.
    pub fn program(&self, root: Id) -> Vec<Id> {
        self.below(vec![root], |id| id == root || !self.is_constant[id])
    }

    /// The terms from some down, as far as they are wanted, in rising order.
    pub fn below(&self, mut pending: Vec<Id>, is_wanted: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if is_wanted(id) && seen.insert(id) {
                pending.extend(self.terms[id].arguments());
            }
        }
        let mut program = Vec::from_iter(seen);
        program.sort_unstable();
        program
    }
}

/// `factor * core`, not yet multiplied out. So `2 x y` and `3 y x` share the term `x y`.
#[derive(Clone, Copy, Debug)]
struct Scaled {
    /// A constant.
    factor: Option<Id>,
    core: Id,
}

struct Writer<'m> {
    model: &'m Model,
    widenings: &'m Widenings,
    terms: IndexSet<Term, FxBuildHasher>,
    is_constant: Vec<bool>,
    /// For each node of the model that has been written.
    nodes: Vec<Option<Scaled>>,
}

impl Writer<'_> {
    fn add(&mut self, term: Term) -> Id {
        let is_constant = !matches!(term, Term::Variable(_)) && term.arguments().all(|a| self.is_constant[a]);
        let (id, is_new) = self.terms.insert_full(term);
        self.is_constant.extend(is_new.then_some(is_constant));
        id
    }

    fn relation(&mut self, relation: &Relation) -> Id {
        let mut is = |property, node| {
            let term = self.node(node);
            self.add(Term::Is(property, term))
        };
        match *relation {
            Relation::Zero(e) => is(Property::Zero, e),
            Relation::NonPositive(e) => is(Property::NonPositive, e),
            Relation::Negative(e) => is(Property::Negative, e),
            Relation::Integer(e) => is(Property::Integer, e),
            Relation::Within(e, ref ranges) => {
                let term = self.node(e);
                self.union(term, ranges)
            }
            Relation::Table { ref variables, ref cells } => {
                let row = |row: &[Range]| {
                    let cells =
                        Vec::from_iter(variables.iter().zip(row).map(|(&v, &cell)| self.within(v, cell)));
                    self.at_least(cells.len(), cells)
                };
                let rows = cells.chunks(variables.len()).map(row).collect();
                self.at_least(1, rows)
            }
            Relation::AtLeast { count, ref parts } => {
                let parts = parts.iter().map(|part| self.relation(part)).collect();
                self.at_least(count, parts)
            }
            Relation::Not(ref part) => {
                let part = self.relation(part);
                self.add(Term::Not(part))
            }
        }
    }

    fn at_least(&mut self, k: usize, parts: Vec<Id>) -> Id {
        if k == 1 && parts.len() == 1 { parts[0] } else { self.add(Term::AtLeast(k, parts)) }
    }

    fn union(&mut self, term: Id, ranges: &[Range]) -> Id {
        let pieces = IndexSet::<Id>::from_iter(ranges.iter().map(|&range| self.within(term, range)));
        self.at_least(1, pieces.into_iter().collect())
    }

    /// A range of one value is an equation, which Krawczyk's test can use.
    fn within(&mut self, term: Id, range: Range) -> Id {
        match self.ends(range) {
            [Some(lo), Some(hi)] if lo == hi => {
                let difference = self.binary(Binary::Sub, term, lo);
                self.add(Term::Is(Property::Zero, difference))
            }
            ends => self.add(Term::Within(term, ends)),
        }
    }

    fn ends(&mut self, Range { lo, hi }: Range) -> [Option<Id>; 2] {
        [lo, hi].map(|end| end.map(|end| self.node(end)))
    }

    fn parameter(&mut self, Range { lo, hi }: Range, node: NodeId) -> Id {
        let Widening { is_dropped, is_raised } =
            self.widenings.get(&node.index()).copied().unwrap_or_default();
        let kept = Range { lo: lo.filter(|_| !is_dropped[0]), hi: hi.filter(|_| !is_dropped[1]) };
        let ends = match self.ends(kept) {
            [Some(lo), Some(hi)] if is_raised => [Some(lo), Some(self.binary(Binary::Max, lo, hi))],
            ends => ends,
        };
        self.add(Term::Parameter(ends, node.index()))
    }

    fn node(&mut self, node: NodeId) -> Id {
        if self.nodes[node.index()].is_none() {
            for id in self.model.graph.below(node, |id| self.nodes[id.index()].is_none()) {
                self.nodes[id.index()] = Some(self.translate(id));
            }
        }
        let Scaled { factor, core } = self.scaled(node);
        factor.map_or(core, |factor| self.binary(Binary::Mul, factor, core))
    }

    fn scaled(&self, node: NodeId) -> Scaled {
        self.nodes[node.index()].expect("arguments are written before their users")
    }

    fn translate(&mut self, node: NodeId) -> Scaled {
        let core = match self.model.graph[node] {
            Node::Variable(index) => index,
            Node::Number(ref value) => self.number(value),
            Node::Pi => self.add(Term::Pi),
            Node::Interval(range) => self.parameter(range, node),
            Node::Neg(a) => {
                let a = self.node(a);
                self.add(Term::Neg(a))
            }
            Node::Unary(op, a) => {
                let a = self.node(a);
                self.function(op, a)
            }
            Node::Binary(Binary::Mul, a, b) => return self.product(self.scaled(a), self.scaled(b)),
            Node::Binary(op, a, b) => {
                let [a, b] = [a, b].map(|argument| self.node(argument));
                self.binary(op, a, b)
            }
            Node::Call(ref callee, ref arguments) => {
                let arguments = arguments.iter().map(|&argument| self.node(argument)).collect();
                self.add(Term::Opaque(plain_name(callee.name()), arguments))
            }
        };
        Scaled { factor: None, core }
    }

    fn product(&mut self, a: Scaled, b: Scaled) -> Scaled {
        let mut factors = Vec::from_iter(a.factor);
        let mut cores = vec![];
        for part in [a.core].into_iter().chain(b.factor).chain([b.core]) {
            if self.is_constant[part] { factors.push(part) } else { cores.push(part) }
        }
        let [factor, core] =
            [factors, cores].map(|parts| parts.into_iter().reduce(|a, b| self.binary(Binary::Mul, a, b)));
        match core {
            Some(core) => Scaled { factor, core },
            None => Scaled { factor: None, core: factor.expect("a product has two parts") },
        }
    }

    fn number(&mut self, value: &Rational) -> Id {
        if let Some(decimal) = value.to_exact_decimal() {
            return self.add(Term::Number(decimal));
        }
        let (numerator, denominator) = value.parts();
        let [a, b] = [numerator, denominator].map(|part| self.add(Term::Number(part.to_string())));
        self.binary(Binary::Div, a, b)
    }

    fn integer(&mut self, n: i64) -> Id {
        self.number(&n.into())
    }

    fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        match op {
            Binary::Mul if a == b => self.function(Unary::Powi(2), a),
            Binary::Add | Binary::Mul => {
                let swapped = self.terms.get_index_of(&Term::Binary(op, b, a));
                swapped.unwrap_or_else(|| self.add(Term::Binary(op, a, b)))
            }
            Binary::Hypot => {
                let [a, b] = [a, b].map(|side| self.function(Unary::Powi(2), side));
                let sum = self.binary(Binary::Add, a, b);
                self.function(Unary::Sqrt, sum)
            }
            Binary::GeneralPow => self.substitute(GENERAL_POWER, [a, b]),
            _ => self.add(Term::Binary(op, a, b)),
        }
    }

    fn function(&mut self, op: Unary, x: Id) -> Id {
        use Unary::*;
        match (op, definition(op)) {
            (Powi(1), _) => x,
            (Powi(n @ ..=-1), _) => {
                let [one, power] = [self.integer(1), self.function(Powi(-n), x)];
                self.binary(Binary::Div, one, power)
            }
            (Powi(2..) | Sqrt | Exp | Ln | Sin | Cos | Asin | Atan | Abs | Sign | Floor, _) => {
                self.add(Term::Unary(op, x))
            }
            (_, Some(formula)) => self.substitute(formula, [x, x]),
            _ => {
                let arguments = op.order().map(|n| self.integer(n)).into_iter().chain([x]).collect();
                self.add(Term::Opaque(op.name().unwrap_or("function").into(), arguments))
            }
        }
    }

    /// Writes a formula in the variables `x` and `y`, with terms in their places.
    fn substitute(&mut self, formula: &str, arguments: [Id; 2]) -> Id {
        let text = format!("variables x; y; constraints integer({formula}); end");
        let model: Model = text.parse().expect("each definition is well formed");
        let [Relation::Integer(root)] = model.relations[..] else {
            unreachable!("it is the only constraint")
        };
        let mut nodes = vec![None; model.graph.len()];
        for (variable, core) in model.variables.iter().zip(arguments) {
            nodes[variable.node.index()] = Some(Scaled { factor: None, core });
        }
        let terms = std::mem::take(&mut self.terms);
        let is_constant = std::mem::take(&mut self.is_constant);
        let mut inner = Writer { model: &model, widenings: self.widenings, terms, is_constant, nodes };
        let term = inner.node(root);
        self.terms = inner.terms;
        self.is_constant = inner.is_constant;
        term
    }
}

/// [`Binary::GeneralPow`] by the format's `pow`. The base of that is `|x|`, or 1 at `0^0`. The second factor is -1 for
/// `x < 0` and an odd `y`. The root is undefined for `x < 0` unless `y` is an integer, and else it is 0.
const GENERAL_POWER: &str = "(abs(x) + (1 - sign(abs(x) + abs(y))))^y*(1 + 2*min(sign(x), 0)*(y - 2*floor(y/2))) \
    + 0*sqrt(min(sign(x), 0)*(y - floor(y)))";

/// A function by those that the format has. Each formula is defined exactly where its function is.
fn definition(op: Unary) -> Option<&'static str> {
    Some(match op {
        Unary::Powi(0) => "1 + 0*x",
        Unary::Tan => "sin(x)/cos(x)",
        Unary::Acos => "pi/2 - asin(x)",
        Unary::Sinh => "(exp(x) - exp(-x))/2",
        Unary::Cosh => "(exp(x) + exp(-x))/2",
        Unary::Tanh => "1 - 2/(exp(2*x) + 1)",
        Unary::Asinh => "ln(x + sqrt(x^2 + 1))",
        Unary::Acosh => "ln(x + sqrt(x - 1)*sqrt(x + 1))",
        Unary::Atanh => "(ln(1 + x) - ln(1 - x))/2",
        Unary::Ceil => "-floor(-x)",
        Unary::Log2 => "ln(x)/ln(2)",
        Unary::Log10 => "ln(x)/ln(10)",
        Unary::Cbrt => "sign(x)*abs(x)^(1/3)",
        _ => return None,
    })
}

/// The variables' names as the format takes them. One that would clash gets a number.
fn plain_names(model: &Model) -> IndexSet<String> {
    let mut names = IndexSet::new();
    for (position, name) in model.names().enumerate() {
        let numbered = (position..).map(|number| format!("v{number}_{name}"));
        let mut spellings = std::iter::once(name.to_string()).chain(numbered).map(|name| plain_name(&name));
        let free = spellings.find(|name| !reads_as_term(name) && !names.contains(name));
        names.extend(free);
    }
    names
}

fn reads_as_term(name: &str) -> bool {
    const WORDS: &str =
        "not neg sqrt exp ln sin cos asin atan abs sign floor add sub mul div pow min max atan2";
    let is_call = name.split_once('(').is_some_and(|(stem, _)| WORDS.split(' ').any(|word| word == stem));
    is_call || name == "pi" || name == "inf"
}

/// An identifier, perhaps with an index. Any other character becomes `_`.
fn plain_name(name: &str) -> String {
    let step = |depth: usize, c| match c {
        '(' | '[' => Some(depth + 1),
        ')' | ']' => depth.checked_sub(1),
        _ => (depth > 0 && (c == ',' || c.is_ascii_digit())).then_some(depth),
    };
    let is_index = |text: &str| name.len() < NAME_BYTES && text.chars().try_fold(0, step) == Some(0);
    let start = name.find(['(', '[']).filter(|&start| is_index(&name[start..]));
    let (stem, index) = name.split_at(start.unwrap_or(name.len()));
    let lead = (!stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')).then_some('_');
    let stem = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    lead.into_iter().chain(stem).chain(index.chars()).take(NAME_BYTES).collect()
}
