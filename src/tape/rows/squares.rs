//! Recognises an objective as a sum of squared residuals, and finds the variables that those are linear in.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Rows;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, outward};
use crate::tape::{Op, Requirement, Sign, Span, System, Tape, Term};

/// A set of variables has one bit for each.
const MAX_VARIABLES: usize = u64::BITS as usize;
/// No product of a weight and a square overflows, if it lies in this range.
const WEIGHTS: RangeInclusive<f64> = 1e-60..=1e60;

/// An objective that is at least `offset + |r|^2`, or `offset + |r|`, in the norm `|r|^2 = sum w_i r_i^2`. They differ
/// by the rounding of constants.
#[derive(Clone, Debug)]
pub(crate) struct SumOfSquares {
    /// The residuals `r`.
    pub rows: Arc<Rows>,
    pub weights: Vec<f64>,
    pub offset: f64,
    /// Whether the objective has the norm itself, and not its square.
    pub is_root: bool,
}

impl SumOfSquares {
    /// The objective of an epigraph, whose first row is `f(x) - t <= 0`. No variable of another constraint counts as linear.
    pub fn of<I: IntervalDomain>(epigraph: &System<I>) -> Option<Self> {
        let t = epigraph.dimension().checked_sub(1)?;
        let own = epigraph.plain();
        let row = own.rows.first()?;
        if !matches!(epigraph.constraint(0).requirement(), Requirement::NonPositive) {
            return None;
        }
        let is_square = |op| matches!(op, Op::Sqr(_));
        if t > MAX_VARIABLES || !row.program.steps.iter().any(|step| is_square(step.op)) {
            return None;
        }
        let mut tape = own.map(&outward);
        let (offset, mut terms) = expand(&tape, row.root, F64::point(1.0));
        if terms.remove(&t) != Some(F64::point(-1.0)) {
            return None;
        }
        let radicand = terms.iter().find_map(|(&node, &factor)| match operation(&tape, node)? {
            Op::Unary(Unary::Sqrt, a) if terms.len() == 1 && factor.lo() > 0.0 => Some((a as usize, factor)),
            _ => None,
        });
        if let Some((node, factor)) = radicand {
            let constant;
            (constant, terms) = expand(&tape, node, factor.sqr());
            if !constant.is_zero() {
                return None;
            }
        }
        let residual = |(&node, &weight): (&usize, &F64)| {
            let Op::Sqr(base) = operation(&tape, node)? else { return None };
            let (root, factor) = without_common_factor(&mut tape, base as usize);
            let weight = weight * factor.sqr();
            (!weight.is_empty() && WEIGHTS.contains(&weight.lo())).then(|| (root, weight.lo()))
        };
        let (roots, weights): (Vec<_>, Vec<_>) = terms.iter().map(residual).collect::<Option<_>>()?;

        let mut variables = row.program.variables.clone();
        variables.retain(|&variable| variable != t);
        let others = &own.rows[1..epigraph.rows()[0].end];
        let is_constrained = |v: &usize| others.iter().any(|row| row.program.variables.contains(v));
        let free = variables.iter().copied().filter(|v| !is_constrained(v)).collect();
        let linear = linear_variables(&tape, &roots, free);
        variables.retain(|variable| !linear.contains(variable));
        let rows = Rows::new(&tape, &roots, variables, linear).filter(|_| offset.is_bounded())?;
        Some(Self { rows: Arc::new(rows), weights, offset: offset.lo(), is_root: radicand.is_some() })
    }

    /// A bound below the objective, where the residuals have at least this finite norm.
    pub fn value(&self, norm: f64) -> f64 {
        let norm = F64::point(norm);
        (F64::point(self.offset) + if self.is_root { norm } else { norm.sqr() }).lo()
    }

    /// A bound above the norm, where the objective is at most `value`. It is negative if it never is.
    pub fn norm(&self, value: f64) -> f64 {
        let excess = (F64::new(f64::NEG_INFINITY, value) - F64::point(self.offset)).positive_part();
        match excess {
            _ if excess.is_empty() => -1.0,
            _ if self.is_root => excess.hi(),
            _ => excess.sqrt().hi(),
        }
    }
}

fn operation(tape: &Tape<F64>, node: usize) -> Option<Op> {
    Some(tape.ops[node.checked_sub(tape.variables)?])
}

/// A new node and a factor, whose product is `node`. The normal form has multiplied out the `1 / sigma` of a residual such
/// as `(a exp(k t) + c - y) / sigma`. Without it the columns are exact, as those of free coefficients must be at `k = 0`.
fn without_common_factor(tape: &mut Tape<F64>, node: usize) -> (usize, F64) {
    let one = F64::point(1.0);
    let Some(Op::Sum { offset, terms }) = operation(tape, node) else { return (node, one) };
    let own = tape.terms[terms.range()].to_vec();
    let common = own.iter().find(|term| term.is_common).map(|term| term.coefficient.abs());
    let Some(factor) = common.filter(|factor| factor.lo() > 0.0) else { return (node, one) };
    let divided = |term: Term<F64>| {
        let unit = F64::point(term.coefficient.lo().signum());
        let coefficient = if term.is_common { unit } else { term.coefficient / factor };
        Term { coefficient, sign: Sign::Scaled, ..term }
    };
    let first = tape.terms.len() as u32;
    tape.terms.extend(own.into_iter().map(divided));
    tape.constants.push(tape.constants[offset as usize] / factor);
    let terms = Span { first, end: tape.terms.len() as u32 };
    tape.ops.push(Op::Sum { offset: tape.constants.len() as u32 - 1, terms });
    (tape.nodes() - 1, factor)
}

/// `factor * node` as a constant plus multiples of nodes, of which none is a sum or a constant multiple.
fn expand(tape: &Tape<F64>, node: usize, factor: F64) -> (F64, BTreeMap<usize, F64>) {
    let constant = |node: u32| match operation(tape, node as usize)? {
        Op::Constant(index) => Some(tape.constants[index as usize]),
        _ => None,
    };
    let mut offset = F64::point(0.0);
    let mut terms = BTreeMap::new();
    // A node comes after its arguments, so the last has its whole factor.
    let mut pending = BTreeMap::from([(node, factor)]);
    while let Some((node, factor)) = pending.pop_last() {
        let mut add = |node: u32, coefficient: F64| {
            let sum = pending.entry(node as usize).or_insert(F64::point(0.0));
            *sum = *sum + factor * coefficient;
        };
        let multiple = match operation(tape, node) {
            Some(Op::Constant(index)) => {
                offset = offset + factor * tape.constants[index as usize];
                continue;
            }
            Some(Op::Sum { offset: index, terms }) => {
                offset = offset + factor * tape.constants[index as usize];
                tape.terms[terms.range()].iter().for_each(|term| add(term.node, term.coefficient));
                continue;
            }
            Some(Op::Mul(a, b)) => constant(a).map(|c| (b, c)).or_else(|| Some((a, constant(b)?))),
            Some(Op::Binary(Binary::Div, a, b)) => {
                constant(b).filter(|c| !c.has_zero()).map(|c| (a, F64::point(1.0) / c))
            }
            _ => None,
        };
        match multiple {
            Some((node, coefficient)) => add(node, coefficient),
            None => _ = terms.insert(node, factor),
        }
    }
    (offset, terms)
}

/// Many of the `candidates` in which all `roots` are linear together. Two variables *conflict* if they are multiplied
/// with each other, and one conflicts with itself if it is under any other operator. Those with few conflicts go first.
fn linear_variables(tape: &Tape<F64>, roots: &[usize], mut candidates: Vec<usize>) -> Vec<usize> {
    let (program, _) = tape.program(roots.iter().copied(), &mut vec![false; tape.nodes()]);
    let mut below = vec![0_u64; tape.nodes()];
    program.variables.iter().for_each(|&variable| below[variable] = 1 << (variable % MAX_VARIABLES));
    let mut conflicts = [0_u64; MAX_VARIABLES];
    for step in &program.steps {
        let all = tape.arguments(step.op).fold(0, |all, argument| all | below[argument]);
        below[step.node as usize] = all;
        let [left, right] = match step.op {
            Op::Constant(_) | Op::Sum { .. } => continue,
            Op::Mul(a, b) => [below[a as usize], below[b as usize]],
            Op::Binary(Binary::Div, _, b) => [below[b as usize]; 2],
            _ => [all; 2],
        };
        for &variable in &candidates {
            conflicts[variable] |= if left >> variable & 1 == 1 { right } else { 0 };
            conflicts[variable] |= if right >> variable & 1 == 1 { left } else { 0 };
        }
    }
    candidates.retain(|&variable| conflicts[variable] >> variable & 1 == 0);
    let all = candidates.iter().fold(0, |all, variable| all | 1 << variable);
    candidates.sort_by_key(|&variable| (conflicts[variable] & all).count_ones());
    let mut chosen = 0;
    candidates.retain(|&variable| {
        let is_free = conflicts[variable] & chosen == 0;
        chosen |= u64::from(is_free) << variable;
        is_free
    });
    candidates.sort_unstable();
    candidates
}
