//! The forward and backward sweep over an expression (sections 3.2 and 3.3 of the paper).

use std::fmt;

use super::labels::Labels;
use crate::domain::{
    Binary, Empty, IntervalDomain, Regularity, Tools, Unary, UnionDomain, integers, mul_rev,
};
use crate::tape::{Op, Program, Requirement, Sign, Tape};

/// Scratch space for sweeps over any tape.
pub(crate) struct Sweep<I: IntervalDomain, L: Labels<I>> {
    nodes: Vec<Slot<L::Label>>,
    /// For each term of a sum: the sum of the terms before it, and its own value.
    terms: Vec<[L::Label; 2]>,
    /// A label had a gap since the last [`forward`](Self::forward) began.
    pub gap: bool,
}

#[derive(Clone)]
struct Slot<Label> {
    label: Label,
    /// The label is less than the image of the arguments, or the operator is not defined on all of them.
    /// Otherwise every value of the arguments has a support, and the backward step is skipped.
    is_tight: bool,
}

impl<I: IntervalDomain, L: Labels<I>> Sweep<I, L> {
    pub fn new() -> Self {
        Self { nodes: vec![], terms: vec![], gap: false }
    }

    #[inline(always)]
    pub fn label(&self, node: usize) -> &L::Label {
        &self.nodes[node].label
    }

    /// Whether a variable's label is less than its domain.
    #[inline(always)]
    pub fn is_narrowed(&self, variable: usize) -> bool {
        self.nodes[variable].is_tight
    }

    /// Labels each node of `program` with its values over the box `x`.
    #[inline]
    pub fn forward(&mut self, tape: &Tape<I>, program: &Program, x: &[I]) -> Result<(), Empty> {
        if self.nodes.len() < tape.nodes() || self.terms.len() < tape.terms.len() {
            self.grow(tape, &x[0]);
        }
        let (nodes, mut gap) = (&mut self.nodes[..], false);
        for &variable in &program.variables {
            nodes[variable] = Slot { label: L::of(x[variable].clone()), is_tight: false };
        }
        for step in &program.steps {
            let (label, gap) = (|node: u32| &nodes[node as usize].label, &mut gap);
            let mut is_tight = false;
            let value = match step.op {
                Op::Constant(index) => L::of(tape.constants[index as usize].clone()),
                Op::Sum { offset, first, end } => {
                    let span = first as usize..end as usize;
                    let mut sum = L::of(tape.constants[offset as usize].clone());
                    for (term, stored) in tape.terms[span.clone()].iter().zip(&mut self.terms[span]) {
                        let value = L::map(label(term.node), gap, |x, out| out.insert(term.times(x)))?;
                        let next = L::zip([&sum, &value], gap, |sum, value, out| out.insert(sum.add(value)))?;
                        *stored = [std::mem::replace(&mut sum, next), value];
                    }
                    sum
                }
                Op::Mul(a, b) => L::zip([label(a), label(b)], gap, |x, y, out| Binary::Mul.image(x, y, out))?,
                Op::Sqr(a) => L::map(label(a), gap, |x, out| Unary::Powi(2).image(x, out))?,
                Op::Unary(op, a) => {
                    let value = L::map(label(a), gap, |x, out| op.image(x, out))?;
                    is_tight = !op.is_total()
                        && op.regularity(&hull::<I, L>(label(a)), &hull::<I, L>(&value))
                            == Regularity::Partial;
                    value
                }
                Op::Binary(op, a, b) => {
                    is_tight = op.regularity(&hull::<I, L>(label(a)), &hull::<I, L>(label(b)))
                        == Regularity::Partial;
                    L::zip([label(a), label(b)], gap, |x, y, out| op.image(x, y, out))?
                }
            };
            nodes[step.node as usize] = Slot { label: value, is_tight };
        }
        self.gap = gap;
        Ok(())
    }

    #[cold]
    fn grow(&mut self, tape: &Tape<I>, filler: &I) {
        let label = L::of(filler.clone());
        self.terms.resize(self.terms.len().max(tape.terms.len()), [label.clone(), label.clone()]);
        self.nodes.resize(self.nodes.len().max(tape.nodes()), Slot { label, is_tight: false });
    }

    /// Narrows the label of `root` to what its constraint allows; `range` is the hull of that.
    #[inline]
    pub fn require(&mut self, root: usize, requirement: &Requirement<I>, range: &I) -> Result<(), Empty> {
        if let Requirement::Table { variables, cells } = requirement {
            for (column, &variable) in variables.iter().enumerate() {
                let mut allowed = L::Builder::default();
                for row in cells.chunks(variables.len()) {
                    let pieces = |variable: usize| L::pieces(self.label(variable)).iter();
                    if variables.iter().zip(row).all(|(&v, cell)| pieces(v).any(|x| x.meets(&cell.outer))) {
                        pieces(variable).for_each(|x| allowed.insert(x.intersect(&row[column].outer)));
                    }
                }
                let allowed = L::finish(allowed, &mut self.gap)?;
                Self::tighten(&mut self.nodes[variable], allowed);
            }
            return Ok(());
        }
        let allowed = L::map(&self.nodes[root].label, &mut self.gap, |value, out| match requirement {
            Requirement::Within(pieces) => {
                pieces.iter().for_each(|piece| out.insert(value.intersect(&piece.outer)))
            }
            Requirement::Integer => integers(value, out),
            _ => out.insert(value.intersect(range)),
        })?;
        Self::tighten(&mut self.nodes[root], allowed);
        Ok(())
    }

    /// Projects each narrowed label onto its arguments, down to the variables.
    #[inline]
    pub fn backward(&mut self, tape: &Tape<I>, program: &Program) -> Result<(), Empty> {
        for step in program.steps.iter().rev() {
            let node = step.node as usize;
            if !self.nodes[node].is_tight {
                continue;
            }
            match step.op {
                Op::Constant(_) => {}
                Op::Sum { first, end, .. } => self.reverse_sum(tape, node, first as usize..end as usize)?,
                Op::Mul(a, b) => self.reverse_binary(Binary::Mul, node, a as usize, b as usize)?,
                Op::Sqr(a) => self.reverse_unary(Unary::Powi(2), node, a as usize)?,
                Op::Unary(op, a) => self.reverse_unary(op, node, a as usize)?,
                Op::Binary(op, a, b) => self.reverse_binary(op, node, a as usize, b as usize)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn reverse_unary(&mut self, op: Unary, node: usize, a: usize) -> Result<(), Empty> {
        let labels = [&self.nodes[node].label, &self.nodes[a].label];
        let x = L::zip(
            labels,
            &mut self.gap,
            #[inline(always)]
            |z, x, out| op.preimage(z, x, out),
        )?;
        Self::tighten(&mut self.nodes[a], x);
        Ok(())
    }

    #[inline(always)]
    fn reverse_binary(&mut self, op: Binary, node: usize, a: usize, b: usize) -> Result<(), Empty> {
        let labels = [&self.nodes[node].label, &self.nodes[a].label, &self.nodes[b].label];
        let x = L::zip3(
            labels,
            &mut self.gap,
            #[inline(always)]
            |z, x, y, out| op.left_preimage(z, x, y, out),
        )?;
        Self::tighten(&mut self.nodes[a], x);
        let labels = [&self.nodes[node].label, &self.nodes[a].label, &self.nodes[b].label];
        let y = L::zip3(
            labels,
            &mut self.gap,
            #[inline(always)]
            |z, x, y, out| op.right_preimage(z, x, y, out),
        )?;
        Self::tighten(&mut self.nodes[b], y);
        Ok(())
    }

    /// From the last term to the first. `rest` holds the sum up to and with the current term.
    #[inline(always)]
    fn reverse_sum(
        &mut self,
        tape: &Tape<I>,
        node: usize,
        span: std::ops::Range<usize>,
    ) -> Result<(), Empty> {
        let (terms, stored, gap) = (&tape.terms[span.clone()], &self.terms[span], &mut self.gap);
        let mut rest = self.nodes[node].label.clone();
        // Among intervals, a term narrower than the slack between the sum and its target has full support.
        let slack = stored.last().filter(|_| L::Builder::CAPACITY == 1).map(|[before, value]| {
            let [target, before, value] = [&rest, before, value].map(|label| &L::pieces(label)[0]);
            let (above, below) =
                (target.hi() - (before.lo() + value.lo()), before.hi() + value.hi() - target.lo());
            if above < below { above } else { below }
        });
        let is_supported =
            |value: &L::Label| slack.as_ref().is_some_and(|slack| L::pieces(value)[0].width() < *slack);
        let skipped = stored.iter().take_while(|[_, value]| is_supported(value)).count();
        for (term, [before, value]) in terms[skipped..].iter().zip(&stored[skipped..]).rev() {
            if !is_supported(value) {
                let slot = &mut self.nodes[term.node as usize];
                let x = L::zip3(
                    [&rest, before, &slot.label],
                    gap,
                    #[inline(always)]
                    |rest, before, x, out| {
                        let value = rest.sub(before);
                        match term.sign {
                            Sign::Scaled => {
                                mul_rev(&value, &term.coefficient, |piece| out.insert(piece.intersect(x)))
                            }
                            Sign::Plus | Sign::Minus => out.insert(term.times(&value).intersect(x)),
                        }
                    },
                )?;
                Self::tighten(slot, x);
            }
            // Gaps outside `before` would use up a union's capacity for nothing.
            let reach = hull::<I, L>(before);
            rest = L::zip([&rest, value], gap, |rest, value, out| {
                out.insert(if L::Builder::CAPACITY == 1 {
                    rest.sub(value)
                } else {
                    rest.sub(value).intersect(&reach)
                });
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn tighten(slot: &mut Slot<L::Label>, label: L::Label) {
        slot.is_tight |= !L::covers(&label, &slot.label);
        slot.label = label;
    }
}

#[inline(always)]
fn hull<I: IntervalDomain, L: Labels<I>>(label: &L::Label) -> I {
    match L::pieces(label) {
        [first, .., last] => first.hull(last),
        pieces => pieces[0].clone(),
    }
}

/// Scratch space is not worth copying.
impl<I: IntervalDomain, L: Labels<I>> Clone for Sweep<I, L> {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl<I: IntervalDomain, L: Labels<I>> fmt::Debug for Sweep<I, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sweep").finish_non_exhaustive()
    }
}
