//! The order in which the open boxes are searched.

mod best_first;
mod outward;

pub use best_first::BestFirst;
pub use outward::Outward;

use super::OpenBox;
use crate::contract::Context;
use crate::domain::{F64, IntervalDomain, SharedSort, outward as in_floats};
use crate::split::Split;
use crate::tape::System;

/// Chooses the next box. The law: it only permutes the boxes that it is shown, so that none is lost.
///
/// Each thread has a *stack*, and searches its last box next. All threads share a *queue*, from which one takes the box
/// of least [`priority`](Self::priority) when its stack is empty. With the provided methods, the search is depth first.
///
/// ```
/// use boxset::engine::{NodeOrder, OpenBox};
/// use boxset::{F64, Model, Solver};
///
/// /// Every box goes to the queue, and the one with the largest share of the search comes out first.
/// struct BreadthFirst;
///
/// impl NodeOrder<F64> for BreadthFirst {
///     fn keep(&mut self, _: &[OpenBox<F64>], _: Option<f64>) -> usize {
///         0
///     }
///
///     fn priority(&self, open: &OpenBox<F64>) -> f64 {
///         -open.share()
///     }
/// }
///
/// let model: Model = "variables x in [0, 10]; constraints sin(x) = 0.5; end".parse()?;
/// assert_eq!(Solver::<F64>::new(&model).order(|_| BreadthFirst).solve()?.boxes().len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(unused_variables, reason = "the provided methods need few of their arguments")]
pub trait NodeOrder<I: IntervalDomain> {
    /// Sorts the children of a split, which have just been pushed with the lowest last.
    /// If the split has an [`aim`](Split::aim), this puts the child that is nearest to it last.
    fn sort_children(&mut self, children: &mut [OpenBox<I>], split: &Split<I>) {
        if let Some(aim) = split.aim() {
            let nearness =
                |open: &OpenBox<I>| -(in_floats(&open.cell[split.variable()]) - F64::point(aim)).mig();
            children.order_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        }
    }

    /// May sort the whole stack, after the thread has searched `nodes` boxes. Returns whether it did.
    fn rearrange(&mut self, stack: &mut [OpenBox<I>], nodes: u64) -> bool {
        false
    }

    /// Before each box: how many of the last boxes stay on the stack. The others go to the queue, whose least priority
    /// is `rival`. While the queue is full they all stay, which takes no more memory.
    fn keep(&mut self, stack: &[OpenBox<I>], rival: Option<f64>) -> usize {
        stack.len()
    }

    /// The rank of a box in the queue. Of two equal ones, that with the larger [share](OpenBox::share) is first.
    fn priority(&self, open: &OpenBox<I>) -> f64 {
        0.0
    }
}

/// A node order chosen at run time.
pub type BoxedNodeOrder<'a, I> = Box<dyn NodeOrder<I> + Send + 'a>;

impl<I: IntervalDomain, O: NodeOrder<I> + ?Sized> NodeOrder<I> for Box<O> {
    fn sort_children(&mut self, children: &mut [OpenBox<I>], split: &Split<I>) {
        (**self).sort_children(children, split);
    }

    fn rearrange(&mut self, stack: &mut [OpenBox<I>], nodes: u64) -> bool {
        (**self).rearrange(stack, nodes)
    }

    fn keep(&mut self, stack: &[OpenBox<I>], rival: Option<f64>) -> usize {
        (**self).keep(stack, rival)
    }

    fn priority(&self, open: &OpenBox<I>) -> f64 {
        (**self).priority(open)
    }
}

/// Depth first, from the lower bounds up. It is the order on domains of ordinary size.
#[derive(Clone, Copy, Debug, Default)]
pub struct DepthFirst;

impl<I: IntervalDomain> NodeOrder<I> for DepthFirst {}

/// The boxes of one thread, the next one last, and the order that new ones take.
pub(crate) struct Stack<'s, I> {
    pub boxes: &'s mut Vec<OpenBox<I>>,
    pub order: &'s mut dyn NodeOrder<I>,
}

impl<I: IntervalDomain> Stack<'_, I> {
    /// Pushes the children of a box.
    pub fn branch(&mut self, open: OpenBox<I>, split: &Split<I>, system: &System<I>, cx: &mut Context<I>) {
        let first_child = self.boxes.len();
        open.branch(split, system, self.boxes, cx);
        self.order.sort_children(&mut self.boxes[first_child..], split);
    }
}
