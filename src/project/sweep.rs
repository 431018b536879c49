//! The forward and backward sweep over an expression (sections 3.2 and 3.3 of the paper).

use std::fmt;
use std::ops::Range;

use super::labels::Labels;
use crate::domain::{
    Binary, Empty, IntervalDomain, Regularity, Tools, Unary, UnionDomain, integers, mul_rev,
};
use crate::tape::{Op, Piece, Program, Requirement, Sign, Tape};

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
        let (gap, one) = (&mut false, std::slice::from_ref);
        for &variable in &program.variables {
            L::assign(&mut self.nodes[variable].label, one(&x[variable]));
            self.nodes[variable].is_tight = false;
        }
        for step in &program.steps {
            let (arguments, rest) = self.nodes.split_at_mut(step.node as usize);
            let (label, Slot { label: out, is_tight }) =
                (|node: u32| &arguments[node as usize].label, &mut rest[0]);
            *is_tight = false;
            match step.op {
                Op::Constant(index) => L::assign(out, one(&tape.constants[index as usize])),
                Op::Sum { offset, first, end } => {
                    let span = first as usize..end as usize;
                    L::assign(out, one(&tape.constants[offset as usize]));
                    for (term, [before, value]) in tape.terms[span.clone()].iter().zip(&mut self.terms[span])
                    {
                        L::assign(before, L::pieces(out));
                        L::map(label(term.node), value, gap, |x, out| out.insert(term.times(x)))?;
                        L::zip([before, value], out, gap, |before, value, out| {
                            out.insert(before.add(value))
                        })?;
                    }
                }
                Op::Mul(a, b) => {
                    L::zip([label(a), label(b)], out, gap, |x, y, out| Binary::Mul.image(x, y, out))?
                }
                Op::Sqr(a) => L::map(label(a), out, gap, |x, out| Unary::Powi(2).image(x, out))?,
                Op::Unary(op, a) => {
                    L::map(label(a), out, gap, |x, out| op.image(x, out))?;
                    *is_tight = !op.is_total()
                        && op.regularity(&hull::<I, L>(label(a)), &hull::<I, L>(out)) == Regularity::Partial;
                }
                Op::Binary(op, a, b) => {
                    L::zip([label(a), label(b)], out, gap, |x, y, out| op.image(x, y, out))?;
                    *is_tight = op.regularity(&hull::<I, L>(label(a)), &hull::<I, L>(label(b)))
                        == Regularity::Partial;
                }
            }
        }
        self.gap = *gap;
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
        let allowed = &mut self.nodes[root].label.clone();
        if let Requirement::Table { variables, cells } = requirement {
            for (column, &variable) in variables.iter().enumerate() {
                let pieces = |variable: usize| L::pieces(&self.nodes[variable].label).iter();
                let is_possible = |row: &&[Piece<I>]| {
                    variables.iter().zip(*row).all(|(&v, cell)| pieces(v).any(|x| x.meets(&cell.outer)))
                };
                L::write(allowed, &mut self.gap, |out| {
                    for row in cells.chunks(variables.len()).filter(is_possible) {
                        pieces(variable).for_each(|x| out.insert(x.intersect(&row[column].outer)));
                    }
                })?;
                Self::tighten(&mut self.nodes[variable], allowed);
            }
            return Ok(());
        }
        L::map(&self.nodes[root].label, allowed, &mut self.gap, |value, out| match requirement {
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
        let (spare, rest) = (&mut self.nodes[0].label.clone(), &mut self.nodes[0].label.clone());
        for step in program.steps.iter().rev() {
            let node = step.node as usize;
            if !self.nodes[node].is_tight {
                continue;
            }
            match step.op {
                Op::Constant(_) => {}
                Op::Sum { first, end, .. } => {
                    L::assign(rest, L::pieces(&self.nodes[node].label));
                    self.reverse_sum(tape, first as usize..end as usize, rest, spare)?;
                }
                Op::Mul(a, b) => self.reverse_binary(Binary::Mul, [node, a as usize, b as usize], spare)?,
                Op::Sqr(a) => self.reverse_unary(Unary::Powi(2), [node, a as usize], spare)?,
                Op::Unary(op, a) => self.reverse_unary(op, [node, a as usize], spare)?,
                Op::Binary(op, a, b) => self.reverse_binary(op, [node, a as usize, b as usize], spare)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn reverse_unary(&mut self, op: Unary, [node, a]: [usize; 2], spare: &mut L::Label) -> Result<(), Empty> {
        let labels = [&self.nodes[node].label, &self.nodes[a].label];
        L::zip(
            labels,
            spare,
            &mut self.gap,
            #[inline(always)]
            |z, x, out| op.preimage(z, x, out),
        )?;
        Self::tighten(&mut self.nodes[a], spare);
        Ok(())
    }

    #[inline(always)]
    fn reverse_binary(
        &mut self,
        op: Binary,
        [node, a, b]: [usize; 3],
        spare: &mut L::Label,
    ) -> Result<(), Empty> {
        let labels = [&self.nodes[node].label, &self.nodes[a].label, &self.nodes[b].label];
        L::zip3(
            labels,
            spare,
            &mut self.gap,
            #[inline(always)]
            |z, x, y, out| op.left_preimage(z, x, y, out),
        )?;
        Self::tighten(&mut self.nodes[a], spare);
        let labels = [&self.nodes[node].label, &self.nodes[a].label, &self.nodes[b].label];
        L::zip3(
            labels,
            spare,
            &mut self.gap,
            #[inline(always)]
            |z, x, y, out| op.right_preimage(z, x, y, out),
        )?;
        Self::tighten(&mut self.nodes[b], spare);
        Ok(())
    }

    /// From the last term to the first. `rest` holds the sum up to and with the current term.
    #[inline(always)]
    fn reverse_sum(
        &mut self,
        tape: &Tape<I>,
        span: Range<usize>,
        rest: &mut L::Label,
        spare: &mut L::Label,
    ) -> Result<(), Empty> {
        let (terms, stored, gap) = (&tape.terms[span.clone()], &self.terms[span], &mut self.gap);
        // Among intervals, a term narrower than the slack between the sum and its target has full support.
        let is_interval = |label: &L::Label| L::pieces(label).len() == 1;
        let has_no_gap = is_interval(rest) && stored.iter().all(|[_, value]| is_interval(value));
        let slack = stored.last().filter(|_| has_no_gap).map(|[before, value]| {
            let [target, before, value] = [&*rest, before, value].map(|label| &L::pieces(label)[0]);
            let (above, below) =
                (target.hi() - (before.lo() + value.lo()), before.hi() + value.hi() - target.lo());
            if above < below { above } else { below }
        });
        let is_supported =
            |value: &L::Label| slack.as_ref().is_some_and(|slack| L::pieces(value)[0].width() < *slack);
        let skipped = stored.iter().take_while(|[_, value]| is_supported(value)).count();
        for (k, (term, [before, value])) in terms[skipped..].iter().zip(&stored[skipped..]).enumerate().rev()
        {
            if !is_supported(value) {
                let slot = &mut self.nodes[term.node as usize];
                L::zip3(
                    [rest, before, &slot.label],
                    spare,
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
                Self::tighten(slot, spare);
            }
            if k > 0 {
                // Gaps outside `before` would use up a union's capacity for nothing.
                let reach = hull::<I, L>(before);
                L::zip([rest, value], spare, gap, |rest, value, out| {
                    out.insert(if L::Builder::CAPACITY == 1 {
                        rest.sub(value)
                    } else {
                        rest.sub(value).intersect(&reach)
                    });
                })?;
                L::assign(rest, L::pieces(spare));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn tighten(slot: &mut Slot<L::Label>, label: &L::Label) {
        slot.is_tight |= !L::covers(label, &slot.label);
        L::assign(&mut slot.label, L::pieces(label));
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
