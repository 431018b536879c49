//! From a system's tape to its factorable form.
//!
//! A node whose arguments all stem from one node has that for its *source*, and is a curve of it. The terms of a sum
//! are grouped by their sources, so a separable sum has one curve for each variable.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::curve::Step;
use super::{Curve, Factorable, Linear, Row, Term};
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, outward};
use crate::tape::{self, Op, Sign, Span, System, Tape};

/// A longer curve is cut in two, so that copying its steps for each user stays cheap.
const LONGEST_CURVE: usize = 200;
/// Other sums are written by one only if adding its constant and taking it away again errs by no more than this.
const MAX_BLUR: f64 = 1e-9;

/// What tells one term from another.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Node(usize),
    Binary(Binary, usize, usize),
    /// Nodes, with the bits of their coefficients.
    Curve(Vec<(usize, [u64; 2])>),
}

struct Builder<'a, I> {
    tape: &'a Tape<I>,
    /// For each node: the source that its users see; `None` for a constant.
    sources: Vec<Option<usize>>,
    forms: FxHashMap<usize, Linear>,
    columns: FxHashMap<Key, usize>,
    terms: Vec<Term>,
}

impl Factorable {
    /// The form of these constraints of a system. In an optimisation, the first is the objective's.
    pub fn new<I: IntervalDomain>(system: &System<I>, rows: &[usize]) -> Self {
        let tape = &*with_shared_sums(system.plain());
        let mut builder = Builder {
            tape,
            sources: sources(tape),
            forms: FxHashMap::default(),
            columns: FxHashMap::default(),
            terms: vec![],
        };
        for node in builder.needed(rows.iter().map(|&row| tape.rows[row].root)) {
            let form = builder.form(node);
            builder.forms.insert(node, form);
        }
        let row = |&number: &usize| Row {
            number,
            form: builder.forms[&tape.rows[number].root].clone(),
            range: outward(system.constraint(number).range()),
        };
        Self { variables: tape.variables, rows: rows.iter().map(row).collect(), terms: builder.terms }
    }
}

/// The same tape, in which a sum that is `c + s` or `c - s` for an earlier sum `s` says so. Functions of the two then have one
/// source. The root of a row is left as it is.
fn with_shared_sums<I: IntervalDomain>(own: &Tape<I>) -> Cow<'_, Tape<I>> {
    let mut tape = Cow::Borrowed(own);
    let mut is_root = vec![false; own.nodes()];
    own.rows.iter().for_each(|row| is_root[row.root] = true);
    let mut first_sums = FxHashMap::<Vec<(u32, u64)>, (usize, f64, u32)>::default();
    for (node, &op) in (own.variables..).zip(&own.ops).filter(|(node, _)| !is_root[*node]) {
        let Op::Sum { offset, terms } = op else { continue };
        let terms = &own.terms[terms.range()];
        if terms.len() < 2 || !terms.iter().all(|term| outward(&term.coefficient).is_point()) {
            continue;
        }
        let sign = outward(&terms[0].coefficient).lo().signum();
        let key: Vec<_> = terms
            .iter()
            .map(|term| (term.node, (sign * outward(&term.coefficient).lo()).to_bits()))
            .collect();
        let constant = outward(&own.constants[offset as usize]);
        if constant.width() + constant.mag() * f64::EPSILON > MAX_BLUR && !first_sums.contains_key(&key) {
            continue;
        }
        let (first, its_sign, its_offset) = *first_sums.entry(key).or_insert((node, sign, offset));
        if first != node {
            let tape = tape.to_mut();
            let coefficient = terms[0].coefficient.constant(sign * its_sign);
            tape.constants.push(
                own.constants[offset as usize].sub(&own.constants[its_offset as usize].mul(&coefficient)),
            );
            tape.terms.push(tape::Term {
                coefficient,
                node: first as u32,
                sign: Sign::Scaled,
                is_common: false,
            });
            let [offset, end] = [tape.constants.len() - 1, tape.terms.len()].map(|position| position as u32);
            tape.ops[node - own.variables] = Op::Sum { offset, terms: Span { first: end - 1, end } };
        }
    }
    tape
}

/// The one source of the arguments of an operation, if they have just one.
fn common_source<I>(tape: &Tape<I>, op: Op, sources: &[Option<usize>]) -> Option<usize> {
    let mut all = tape.arguments(op).filter_map(|argument| sources[argument]);
    all.next().filter(|&first| all.all(|other| other == first) && !matches!(op, Op::Call { .. }))
}

fn sources<I>(tape: &Tape<I>) -> Vec<Option<usize>> {
    let mut sources: Vec<_> = (0..tape.nodes()).map(Some).collect();
    let mut lengths = vec![0; tape.nodes()];
    for (node, &op) in (tape.variables..).zip(&tape.ops) {
        let length = 1 + tape.arguments(op).map(|argument| lengths[argument]).sum::<usize>();
        if matches!(op, Op::Constant(_)) {
            sources[node] = None;
        } else if let Some(source) = common_source(tape, op, &sources).filter(|_| length <= LONGEST_CURVE) {
            sources[node] = Some(source);
            lengths[node] = length;
        }
    }
    sources
}

impl<I: IntervalDomain> Builder<'_, I> {
    fn op(&self, node: usize) -> Option<Op> {
        node.checked_sub(self.tape.variables).map(|i| self.tape.ops[i])
    }

    fn constant(&self, node: usize) -> Option<F64> {
        let Op::Constant(index) = self.op(node)? else { return None };
        Some(outward(&self.tape.constants[index as usize]))
    }

    /// A sum, over nodes.
    fn sum(&self, op: Op) -> Option<Linear> {
        let Op::Sum { offset, terms } = op else { return None };
        let terms = self.tape.terms[terms.range()]
            .iter()
            .map(|term| (term.node as usize, outward(&term.coefficient)));
        Some(Linear { offset: outward(&self.tape.constants[offset as usize]), terms: terms.collect() })
    }

    /// The nodes that need a form, arguments first. Those inside a curve do not.
    fn needed(&self, roots: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut is_needed = vec![false; self.tape.nodes()];
        roots.for_each(|root| is_needed[root] = true);
        for node in (self.tape.variables..self.tape.nodes()).rev() {
            let Some(op) = self.op(node).filter(|_| is_needed[node]) else { continue };
            let makes_curves =
                matches!(op, Op::Sum { .. }) || common_source(self.tape, op, &self.sources).is_some();
            for argument in self.tape.arguments(op) {
                is_needed[self.sources[argument].filter(|_| makes_curves).unwrap_or(argument)] = true;
            }
        }
        (0..is_needed.len()).filter(|&node| is_needed[node]).collect()
    }

    fn form(&mut self, node: usize) -> Linear {
        let one = F64::point(1.0);
        let Some(op) = self.op(node) else { return Linear::term(node, one) };
        if let Some(value) = self.constant(node) {
            return Linear::constant(value);
        } else if let Some(sum) = self.sum(op) {
            return self.separate(&sum);
        } else if let Some(source) = common_source(self.tape, op, &self.sources) {
            return self.curve(source, &[(node, one)]);
        }
        let arguments: Vec<_> = self.tape.arguments(op).collect();
        match op {
            Op::Mul(..) => self.binary(Binary::Mul, arguments[0], arguments[1]),
            Op::Binary(op, ..) => self.binary(op, arguments[0], arguments[1]),
            Op::Call { callee, .. } => {
                let arguments = arguments.into_iter().map(|argument| self.column(argument)).collect();
                let call = Term::Call(self.tape.callees[callee as usize].clone(), arguments);
                Linear::term(self.intern(Key::Node(node), |_| call), one)
            }
            // An operator on a constant that can be set.
            _ => self.curve(arguments[0], &[(node, one)]),
        }
    }

    /// A sum, with one curve for each source.
    fn separate(&mut self, sum: &Linear) -> Linear {
        let mut groups = BTreeMap::<usize, Vec<_>>::new();
        for &(node, coefficient) in &sum.terms {
            groups.entry(self.sources[node].unwrap_or(node)).or_default().push((node, coefficient));
        }
        let mut form = Linear::constant(sum.offset);
        for (source, mut group) in groups {
            // Beside one operator a linear term changes no envelope, and other rows may share the operator.
            let is_plain =
                |node| self.op(node).is_some_and(|op| self.tape.arguments(op).all(|a| a == source));
            let is_apart = match group[..] {
                [(first, _)] => first == source,
                [(first, _), (second, _)] => first == source && is_plain(second),
                _ => false,
            };
            if is_apart {
                form.add(group.remove(0).1, &self.forms[&source]);
            }
            if !group.is_empty() {
                form.add(F64::point(1.0), &self.curve(source, &group));
            }
        }
        form.collected()
    }

    fn binary(&mut self, op: Binary, a: usize, b: usize) -> Linear {
        let mut factor = F64::point(1.0);
        let mut column = |node: usize, may_scale: bool| match &self.forms[&node] {
            Linear { offset, terms } if may_scale && offset.is_zero() && terms.len() == 1 => {
                factor = factor * terms[0].1;
                terms[0].0
            }
            _ => self.column(node),
        };
        let a = column(a, matches!(op, Binary::Mul | Binary::Div));
        let b = column(b, op == Binary::Mul);
        Linear::term(self.intern(Key::Binary(op, a, b), |_| Term::Binary(op, a, b)), factor)
    }

    /// The column that has just the value of a node.
    fn column(&mut self, node: usize) -> usize {
        match &self.forms[&node] {
            Linear { offset, terms }
                if offset.is_zero() && terms.len() == 1 && terms[0].1 == F64::point(1.0) =>
            {
                terms[0].0
            }
            _ => self.intern(Key::Node(node), |builder| Term::Linear(builder.forms[&node].clone())),
        }
    }

    fn intern(&mut self, key: Key, term: impl FnOnce(&Self) -> Term) -> usize {
        if let Some(&column) = self.columns.get(&key) {
            return column;
        }
        let column = self.tape.variables + self.terms.len();
        self.terms.push(term(self));
        self.columns.insert(key, column);
        column
    }

    /// A combination of nodes that have one source.
    fn curve(&mut self, source: usize, group: &[(usize, F64)]) -> Linear {
        let one = F64::point(1.0);
        let (factor, group) = match *group {
            [(node, coefficient)] => (coefficient, vec![(node, one)]),
            _ => (one, group.to_vec()),
        };
        // Equal enclosures need not be of equal numbers, so only exact coefficients make a curve that is shared.
        let bits = |&(node, c): &(usize, F64)| {
            (node, [c.lo().to_bits(), if c.is_point() { 0 } else { self.terms.len() as u64 + 1 }])
        };
        let key = Key::Curve(group.iter().map(bits).collect());
        let argument = self.column(source);
        Linear::term(self.intern(key, |builder| Term::Curve(builder.trace(source, &group), argument)), factor)
    }

    fn trace(&self, source: usize, group: &[(usize, F64)]) -> Curve {
        let mut tracing = Tracing { steps: vec![Step::Argument], positions: FxHashMap::default(), cost: 1 };
        tracing.positions.insert(source, 0);
        let terms: Vec<_> = group.iter().map(|&(node, c)| (self.step(node, &mut tracing), c)).collect();
        if terms.len() > 1 {
            tracing.cost += terms.len() as u64;
            tracing.steps.push(Step::Sum(Linear { offset: F64::point(0.0), terms }));
        }
        Curve::new(tracing.steps, tracing.cost)
    }

    /// The position of a node among the steps of a curve. The depth is at most [`LONGEST_CURVE`].
    fn step(&self, node: usize, tracing: &mut Tracing) -> usize {
        let (None, Some(op)) = (tracing.positions.get(&node), self.op(node)) else {
            return tracing.positions[&node];
        };
        let is_logarithm = |of: u32, node: u32| self.op(node as usize) == Some(Op::Unary(Unary::Ln, of));
        let mut step = |node: u32| self.step(node as usize, tracing);
        let new = match op {
            Op::Sqr(a) => Step::Unary(Unary::Powi(2), step(a)),
            Op::Unary(op, a) => Step::Unary(op, step(a)),
            Op::Mul(a, b) if is_logarithm(a, b) => Step::Entropy(step(a)),
            Op::Mul(a, b) => Step::Binary(Binary::Mul, step(a), step(b)),
            Op::Binary(op, a, b) => match self.constant(b as usize).filter(|_| op == Binary::Pow) {
                Some(exponent) => Step::Power(step(a), exponent),
                None => Step::Binary(op, step(a), step(b)),
            },
            Op::Constant(_) | Op::Sum { .. } | Op::Call { .. } => {
                let mut sum =
                    self.sum(op).or(self.constant(node).map(Linear::constant)).expect("a call is a source");
                sum.terms.iter_mut().for_each(|term| term.0 = step(term.0 as u32));
                Step::Sum(sum)
            }
        };
        tracing.cost +=
            if matches!(new, Step::Entropy(_)) { Op::Unary(Unary::Ln, 0).cost() } else { op.cost() };
        tracing.steps.push(new);
        tracing.positions.insert(node, tracing.steps.len() - 1);
        tracing.steps.len() - 1
    }
}

/// A curve in the making.
struct Tracing {
    steps: Vec<Step>,
    /// Those of the nodes among the steps.
    positions: FxHashMap<usize, usize>,
    cost: u64,
}
