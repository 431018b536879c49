//! Contractors made of contractors.

use super::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, Tools, Union, UnionDomain, pieces};

/// With a ratio of 0, a fixpoint can take for ever.
const MAX_REPEATS: usize = 1000;

/// One contractor, then another: made by [`Contractor::then`].
#[derive(Clone, Debug)]
pub struct Sequence<A, B>(pub(super) A, pub(super) B);

impl<I: IntervalDomain, A: Contractor<I>, B: Contractor<I>> Contractor<I> for Sequence<A, B> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.apply(&mut self.0, cell)?;
        cx.apply(&mut self.1, cell)
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.0.holds(x) && self.1.holds(x)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

/// A contractor that is repeated while it makes progress, 1,000 times at most: made by [`Contractor::fixpoint`].
#[derive(Clone, Debug)]
pub struct Fixpoint<I, C> {
    contractor: C,
    ratio: f64,
    before: Vec<I>,
}

impl<I, C> Fixpoint<I, C> {
    pub(super) fn new(contractor: C, ratio: f64) -> Self {
        Self { contractor, ratio: ratio.max(0.0), before: vec![] }
    }
}

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for Fixpoint<I, C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        for _ in 0..MAX_REPEATS {
            cell.variables().clone_into(&mut self.before);
            cx.apply(&mut self.contractor, cell)?;
            let has_shrunk = |(new, old): (&I, &I)| 1.0 - new.share_of(old) > self.ratio;
            if !cell.variables().iter().zip(&self.before).any(has_shrunk) || cx.is_stopped() {
                break;
            }
        }
        Ok(())
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.contractor.holds(x)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

/// Runs a contractor on a copy of the model's variables, so that its auxiliary ones and the cell's never meet.
pub(crate) struct Apart<C>(pub C);

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for Apart<C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut copy = Cell::new(cell.variables().to_vec());
        cx.apply(&mut self.0, &mut copy)?;
        copy.variables().iter().enumerate().try_for_each(|(variable, x)| cell.narrow(variable, x))?;
        let mut gaps = copy.gaps().iter().filter(|gap| gap.variable < copy.variables().len());
        gaps.try_for_each(|gap| cell.exclude(gap.variable, gap.interval.clone()))
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.0.holds(x)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

/// The constraint that at least `q` of several hold. With `q = 1` it is their union.
///
/// Each part contracts its own copy of the box. A variable then keeps the values that `q` copies share
/// (Jaulin and Bazeille 2009), and the holes between them are recorded as gaps.
///
/// ```
/// use boxset::contract::{Context, Contractor, Propagation, QIntersection};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let reading = |lo, hi| {
///     let mut model = Model::new();
///     let x = model.var("x", 0..=100);
///     model.require(x.within(lo..=hi));
///     System::<F64>::new(&model)
/// };
/// let readings = [reading(1, 4)?, reading(3, 5)?, reading(70, 72)?];
/// let mut cell = readings[0].cell();
/// let mut cx = Context::new(&readings[0]);
/// QIntersection::new(2, readings.iter().map(Propagation::hc4)).contract(&mut cell, &mut cx)?;
/// assert_eq!(cell[0], F64::new(3.0, 4.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct QIntersection<C> {
    q: usize,
    parts: Vec<C>,
}

impl<C> QIntersection<C> {
    /// At least `q` of `parts`. For parts of unlike types, use [`Contractor::boxed`].
    pub fn new(q: usize, parts: impl IntoIterator<Item = C>) -> Self {
        Self { q, parts: parts.into_iter().collect() }
    }

    /// At least one of `parts`.
    pub fn union(parts: impl IntoIterator<Item = C>) -> Self {
        Self::new(1, parts)
    }
}

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for QIntersection<C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        if self.q == 0 {
            return Ok(());
        }
        let survive = |part: &mut C| {
            let mut copy = cell.clone();
            cx.apply(part, &mut copy).is_ok().then_some(copy)
        };
        let survivors: Vec<_> = self.parts.iter_mut().filter_map(survive).collect();
        for variable in 0..cell.variables().len() {
            let ends = |end: fn(&I) -> I::Bound| {
                survivors.iter().map(|copy| end(&copy[variable])).collect::<Vec<_>>()
            };
            let shared: Union<I> = pieces::shared_by(self.q, &mut ends(I::lo), &mut ends(I::hi)).collect();
            cell.narrow_to_union(variable, shared.pieces())?;
        }
        Ok(())
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.parts.iter_mut().map(|part| usize::from(part.holds(x))).sum::<usize>() >= self.q
    }

    fn is_combinator(&self) -> bool {
        true
    }
}
