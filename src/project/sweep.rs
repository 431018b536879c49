//! The forward and backward sweep over an expression (sections 3.2 and 3.3 of the paper).
//!
//! With intervals as labels it is HC4Revise (Benhamou et al. 1999), and with unions TAC.
//! For a node `z = f(x, y)` with the labels `Z`, `X` and `Y`:
//!
//! ```text
//! forward,  leaves first:  Z := { f(x, y) : x in X, y in Y }
//! at the root:             Z := the values in Z that the constraint allows
//! backward, root first:    X := { x in X : f(x, y) in Z for some y in Y },  and then Y likewise
//! ```

use std::fmt;

use super::labels::Labels;
use crate::domain::{
    Binary, Callee, Cell, Empty, IntervalDomain, Regularity, Tools, Unary, UnionDomain, integers, mul_rev,
    pieces,
};
use crate::tape::{Op, Piece, Program, Requirement, Sign, Span, Tape, Term};

/// The most pairs of pieces that a sum tries one by one. With more, it searches for those that can meet.
const FEW_PAIRS: usize = 16;

/// Scratch space for sweeps over any tape.
pub(crate) struct Sweep<I: IntervalDomain, L: Labels<I>> {
    nodes: Vec<Slot<L::Label>>,
    /// One for each term of the tape.
    summands: Vec<Summand<L::Label>>,
    /// A label had a gap since the last [`forward`](Self::forward) began.
    pub gap: bool,
    /// What new labels are cloned from, where they have a capacity of their own.
    blank: Option<L::Label>,
}

#[derive(Clone)]
struct Slot<Label> {
    label: Label,
    /// The label is less than the image of the arguments, or the operator is not defined on all of them.
    /// Otherwise every value of the arguments has a support, and the backward step is skipped.
    is_tight: bool,
}

/// What the forward sweep keeps of one term of a sum.
#[derive(Clone)]
struct Summand<Label> {
    /// The sum of the offset and of the terms before it.
    before: Label,
    /// Its node times its coefficient.
    value: Label,
}

impl<I: IntervalDomain, L: Labels<I>> Sweep<I, L> {
    pub fn new() -> Self {
        Self::with_blank(None)
    }

    pub fn with_blank(blank: Option<L::Label>) -> Self {
        Self { nodes: vec![], summands: vec![], gap: false, blank }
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
        self.load_box(tape, program, x);
        self.upward(tape, program)
    }

    /// Labels the variables of `program` with their intervals.
    #[inline(always)]
    pub fn load_box(&mut self, tape: &Tape<I>, program: &Program, x: &[I]) {
        self.reserve(tape, &x[0]);
        program
            .variables
            .iter()
            .for_each(|&variable| self.load(variable, std::slice::from_ref(&x[variable])));
    }

    /// Labels them with their unions.
    #[inline]
    pub fn load_cell(&mut self, tape: &Tape<I>, program: &Program, cell: &Cell<I>) -> Result<(), Empty> {
        self.load_box(tape, program, cell.domains());
        for &variable in program.variables.iter().filter(|&&variable| cell.has_gap_in(variable)) {
            let fill = |out: &mut L::Builder| cell.pieces(variable).for_each(|piece| out.insert(piece));
            L::write(&mut self.nodes[variable].label, &mut false, fill)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn load(&mut self, variable: usize, pieces: &[I]) {
        L::assign(&mut self.nodes[variable].label, pieces);
        self.nodes[variable].is_tight = false;
    }

    /// Gives a variable a label that is less than its domain.
    pub fn narrow(&mut self, variable: usize, label: &L::Label) {
        self.load(variable, L::pieces(label));
        self.nodes[variable].is_tight = true;
    }

    #[inline(always)]
    fn reserve(&mut self, tape: &Tape<I>, filler: &I) {
        if self.nodes.len() < tape.nodes() || self.summands.len() < tape.terms.len() {
            self.grow(tape, filler);
        }
    }

    /// After [`upward`](Self::upward): whether each operation is defined on all of its arguments.
    pub fn is_defined(&self, program: &Program) -> bool {
        !program.steps.iter().any(|step| self.nodes[step.node as usize].is_tight)
    }

    /// After a sweep: the pairs of pieces that it combined, and the most pieces of a label.
    pub fn pieces_met(&self, tape: &Tape<I>, program: &Program) -> [usize; 2] {
        let count = |label| L::pieces(label).len();
        let mut pairs = 0;
        let mut most = 0;
        for step in &program.steps {
            most = most.max(count(self.label(step.node as usize)));
            if let Op::Sum { terms, .. } = step.op {
                for Summand { before, value } in &self.summands[terms.range()] {
                    pairs += count(before) * count(value);
                    most = most.max(count(before));
                }
            } else {
                pairs += tape
                    .arguments(step.op)
                    .map(|node| count(self.label(node)))
                    .fold(1, usize::saturating_mul);
            }
        }
        [pairs, most]
    }

    /// The forward sweep, from the labels that the variables have.
    #[inline]
    pub fn upward(&mut self, tape: &Tape<I>, program: &Program) -> Result<(), Empty> {
        let gap = &mut false;
        let one_piece = std::slice::from_ref;
        for step in &program.steps {
            let (arguments, rest) = self.nodes.split_at_mut(step.node as usize);
            let label = |node: u32| &arguments[node as usize].label;
            let Slot { label: out, is_tight } = &mut rest[0];
            *is_tight = false;
            match step.op {
                Op::Constant(index) => L::assign(out, one_piece(&tape.constants[index as usize])),
                Op::Sum { offset, terms } => {
                    L::assign(out, one_piece(&tape.constants[offset as usize]));
                    let summands = &mut self.summands[terms.range()];
                    for (term, Summand { before, value }) in tape.terms[terms.range()].iter().zip(summands) {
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
                        && op.regularity(&L::hull(label(a)), &L::hull(out)) == Regularity::Partial;
                }
                Op::Binary(op, a, b) => {
                    L::zip([label(a), label(b)], out, gap, |x, y, out| op.image(x, y, out))?;
                    *is_tight = op.regularity(&L::hull(label(a)), &L::hull(label(b))) == Regularity::Partial;
                }
                Op::Call { callee, arguments } => {
                    let callee = &tape.callees[callee as usize];
                    let x = tape.gather(arguments, |node| L::hull(label(node)));
                    let first = label(tape.terms[arguments.first as usize].node);
                    L::map(first, out, gap, |piece, out| {
                        out.insert(callee.image(&with_piece(&x, 0, piece)))
                    })?;
                    *is_tight = !callee.is_defined(&x);
                    // Its rules may hide a gap.
                    *gap = true;
                }
            }
        }
        self.gap = *gap;
        Ok(())
    }

    #[cold]
    fn grow(&mut self, tape: &Tape<I>, filler: &I) {
        let mut label = self.blank.clone().unwrap_or_else(|| L::of(filler.clone()));
        L::assign(&mut label, std::slice::from_ref(filler));
        let summand = Summand { before: label.clone(), value: label.clone() };
        self.summands.resize(self.summands.len().max(tape.terms.len()), summand);
        self.nodes.resize(self.nodes.len().max(tape.nodes()), Slot { label, is_tight: false });
    }

    /// Narrows the label of `root` to what its constraint allows; `range` is the hull of that.
    #[inline]
    pub fn require(&mut self, root: usize, requirement: &Requirement<I>, range: &I) -> Result<(), Empty> {
        let allowed = &mut self.nodes[root].label.clone();
        if let Requirement::Table { variables, cells } = requirement {
            return self.require_table(variables, cells, allowed);
        }
        L::map(&self.nodes[root].label, allowed, &mut self.gap, |value, out| match requirement {
            Requirement::Within(pieces) => {
                pieces.iter().for_each(|piece| out.insert(value.intersect(&piece.outer)))
            }
            Requirement::Integer => integers(value, out),
            Requirement::Outside(pieces) => outside(value, pieces, out),
            _ => out.insert(value.intersect(range)),
        })?;
        Self::tighten(&mut self.nodes[root], allowed);
        Ok(())
    }

    /// Each variable keeps its cells in the rows whose every cell meets its variable's label.
    #[inline]
    fn require_table(
        &mut self,
        variables: &[usize],
        cells: &[Piece<I>],
        spare: &mut L::Label,
    ) -> Result<(), Empty> {
        for (column, &variable) in variables.iter().enumerate() {
            let pieces = |variable: usize| L::pieces(&self.nodes[variable].label).iter();
            let is_possible = |row: &&[Piece<I>]| {
                variables.iter().zip(*row).all(|(&v, cell)| pieces(v).any(|x| x.meets(&cell.outer)))
            };
            L::write(spare, &mut self.gap, |out| {
                for row in cells.chunks(variables.len()).filter(is_possible) {
                    pieces(variable).for_each(|x| out.insert(x.intersect(&row[column].outer)));
                }
            })?;
            Self::tighten(&mut self.nodes[variable], spare);
        }
        Ok(())
    }

    /// Projects each narrowed label onto its arguments, down to the variables.
    #[inline]
    pub fn backward(&mut self, tape: &Tape<I>, program: &Program) -> Result<(), Empty> {
        // Two labels to write in.
        let spare = &mut self.nodes[0].label.clone();
        let target = &mut self.nodes[0].label.clone();
        for step in program.steps.iter().rev() {
            let node = step.node as usize;
            if !self.nodes[node].is_tight {
                continue;
            }
            match step.op {
                Op::Constant(_) => {}
                Op::Sum { terms, .. } => {
                    L::assign(target, L::pieces(&self.nodes[node].label));
                    self.reverse_sum(tape, terms, target, spare)?;
                }
                Op::Mul(a, b) => self.reverse_binary(Binary::Mul, node, a as usize, b as usize, spare)?,
                Op::Sqr(a) => self.reverse_unary(Unary::Powi(2), node, a as usize, spare)?,
                Op::Unary(op, a) => self.reverse_unary(op, node, a as usize, spare)?,
                Op::Binary(op, a, b) => self.reverse_binary(op, node, a as usize, b as usize, spare)?,
                Op::Call { callee, arguments } => {
                    self.reverse_call(tape, &tape.callees[callee as usize], node, arguments, spare)?;
                }
            }
        }
        Ok(())
    }

    /// For `node = op(a)`.
    #[inline(always)]
    fn reverse_unary(&mut self, op: Unary, node: usize, a: usize, spare: &mut L::Label) -> Result<(), Empty> {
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

    /// For `node = op(a, b)`.
    #[inline(always)]
    fn reverse_binary(
        &mut self,
        op: Binary,
        node: usize,
        a: usize,
        b: usize,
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

    /// For `node = callee(arguments)`. Each argument is taken piece by piece, with the hulls of the others.
    #[cold]
    fn reverse_call(
        &mut self,
        tape: &Tape<I>,
        callee: &Callee,
        node: usize,
        arguments: Span,
        spare: &mut L::Label,
    ) -> Result<(), Empty> {
        for (position, term) in tape.terms[arguments.range()].iter().enumerate() {
            let x = tape.gather(arguments, |node| L::hull(self.label(node as usize)));
            let labels = [&self.nodes[node].label, &self.nodes[term.node as usize].label];
            L::zip(labels, spare, &mut self.gap, |z, piece, out| {
                callee.preimage(z, &with_piece(&x, position, piece), position, out);
            })?;
            Self::tighten(&mut self.nodes[term.node as usize], spare);
        }
        Ok(())
    }

    /// Takes a sum apart from its last term to its first. `target` holds what the terms up to `c_k x_k` may add up to:
    ///
    /// ```text
    /// X_k    := { x in X_k : c_k x in target - before_k }
    /// target := target - c_k X_k
    /// ```
    #[inline(always)]
    fn reverse_sum(
        &mut self,
        tape: &Tape<I>,
        span: Span,
        target: &mut L::Label,
        spare: &mut L::Label,
    ) -> Result<(), Empty> {
        let terms = &tape.terms[span.range()];
        let summands = &self.summands[span.range()];
        let gap = &mut self.gap;
        let slack = Self::slack(summands, target);
        let is_supported =
            |value: &L::Label| slack.as_ref().is_some_and(|slack| L::pieces(value)[0].width() < *slack);
        let skipped = summands.iter().take_while(|summand| is_supported(&summand.value)).count();
        let remaining = terms[skipped..].iter().zip(&summands[skipped..]);
        for (k, (term, Summand { before, value })) in remaining.enumerate().rev() {
            if !is_supported(value) {
                let slot = &mut self.nodes[term.node as usize];
                if L::pieces(target).len() * L::pieces(before).len() <= FEW_PAIRS {
                    L::zip3(
                        [target, before, &slot.label],
                        spare,
                        gap,
                        #[inline(always)]
                        |target, before, x, out| support(term, target, before, x, out),
                    )?;
                } else {
                    L::zip([before, &slot.label], spare, gap, |before, x, out| {
                        let met = pieces::meeting(L::pieces(target), &before.add(&term.times(x)));
                        met.iter().for_each(|target| support(term, target, before, x, out));
                    })?;
                }
                Self::tighten(slot, spare);
            }
            if k > 0 {
                // Gaps outside `before` would use up a union's capacity for nothing.
                let reach = L::hull(before);
                L::zip([target, value], spare, gap, |target, value, out| {
                    let rest = target.sub(value);
                    out.insert(if L::Builder::CAPACITY == 1 { rest } else { rest.intersect(&reach) });
                })?;
                L::assign(target, L::pieces(spare));
            }
        }
        Ok(())
    }

    /// `min(target.hi - sum.lo, sum.hi - target.lo)`, unless a label has a gap. Each value of a term that is narrower
    /// than this has a support in the others, so that term cannot be narrowed.
    #[inline(always)]
    fn slack(summands: &[Summand<L::Label>], target: &L::Label) -> Option<I::Bound> {
        let is_interval = |label: &L::Label| L::pieces(label).len() == 1;
        let has_no_gap = is_interval(target) && summands.iter().all(|summand| is_interval(&summand.value));
        let last = summands.last().filter(|_| has_no_gap)?;
        let [target, before, value] = [target, &last.before, &last.value].map(|label| &L::pieces(label)[0]);
        let above = target.hi() - (before.lo() + value.lo());
        let below = before.hi() + value.hi() - target.lo();
        Some(if above < below { above } else { below })
    }

    #[inline(always)]
    fn tighten(slot: &mut Slot<L::Label>, label: &L::Label) {
        slot.is_tight |= !L::covers(label, &slot.label);
        L::assign(&mut slot.label, L::pieces(label));
    }
}

/// The values in `x` at which `before + term` can lie in `target`.
#[inline(always)]
fn support<I: IntervalDomain>(term: &Term<I>, target: &I, before: &I, x: &I, out: &mut impl UnionDomain<I>) {
    let value = target.sub(before);
    match term.sign {
        Sign::Scaled => mul_rev(&value, &term.coefficient, |piece| out.insert(piece.intersect(x))),
        Sign::Plus | Sign::Minus => out.insert(term.times(&value).intersect(x)),
    }
}

/// The closure of the values that may lie in none of the pieces.
fn outside<I: IntervalDomain>(value: &I, set: &[Piece<I>], out: &mut impl UnionDomain<I>) {
    if let [only] = set {
        let hole = std::slice::from_ref(&only.inner);
        return pieces::without(value, &hole[..usize::from(!only.inner.is_empty())])
            .for_each(|piece| out.insert(piece));
    }
    let mut holes = set.iter().map(|piece| piece.inner.clone()).collect();
    pieces::tidy(&mut holes);
    pieces::without(value, &holes).for_each(|piece| out.insert(piece));
}

/// The box `x`, with `piece` as one of its sides.
fn with_piece<I: Clone>(x: &[I], position: usize, piece: &I) -> Vec<I> {
    let mut x = x.to_vec();
    x[position] = piece.clone();
    x
}

/// Scratch space is not worth copying.
impl<I: IntervalDomain, L: Labels<I>> Clone for Sweep<I, L> {
    fn clone(&self) -> Self {
        Self::with_blank(self.blank.clone())
    }
}

impl<I: IntervalDomain, L: Labels<I>> fmt::Debug for Sweep<I, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sweep").finish_non_exhaustive()
    }
}
