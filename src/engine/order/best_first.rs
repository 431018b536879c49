//! Best first, with diving (Neveu, Trombettoni and Araya 2016).

use super::{NodeOrder, OpenBox};
use crate::domain::IntervalDomain;

/// A dive goes on while its lower end is within this share of the way from the least lower end to its upper end.
const PROMISING: f64 = 0.1;
/// The length of the longest dive, in nodes: an endless one would starve the other boxes.
const LONGEST_DIVE: usize = 200;

/// Takes the box in which one variable has the least lower end, and follows one child after another for as long as
/// that end stays near the least. It is the optimiser's order, by the objective's value.
#[derive(Clone, Debug)]
pub struct BestFirst {
    variable: usize,
    /// The boxes of this dive so far.
    depth: usize,
}

impl BestFirst {
    /// The order by the variable at this position.
    pub fn by(variable: usize) -> Self {
        Self { variable, depth: 0 }
    }
}

impl<I: IntervalDomain> NodeOrder<I> for BestFirst {
    fn keep(&mut self, stack: &[OpenBox<I>], rival: Option<f64>) -> usize {
        let promises = |open: &OpenBox<I>| {
            let [lower, upper] = open.cell[self.variable].to_f64();
            // An infinite range tells nothing against it.
            !rival.is_some_and(|least| lower - least > PROMISING * (upper - least))
        };
        let goes_on = (1..LONGEST_DIVE).contains(&self.depth) && stack.last().is_some_and(promises);
        self.depth = if goes_on { self.depth + 1 } else { 1 };
        usize::from(goes_on)
    }

    fn priority(&self, open: &OpenBox<I>) -> f64 {
        open.cell[self.variable].to_f64()[0]
    }
}
