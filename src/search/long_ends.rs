//! Keeps the answer of a stopped search quick to print.
//!
//! An inner box and a parameter are printed exactly, and `2^-1000000` has 700,000 digits. The time for that grows with
//! their square. So a search that is out of time keeps such proofs up to a budget, and calls the other boxes pending.

use crate::domain::{IntervalDomain, Tools};
use crate::prove::{Kind, LabelledBox};

/// The sum of the squared lengths, in bits, of the ends beyond the range of `f64`: about a quarter of a second.
const BUDGET: u64 = 1 << 38;

pub(super) fn ration<I: IntervalDomain>(results: &mut [LabelledBox<I>]) {
    let mut left = BUDGET;
    for labelled in results {
        let LabelledBox::Other { kind, bounds, parameters } = labelled else { continue };
        let exact =
            (0..bounds.len()).filter(|variable| *kind == Kind::Inner || parameters.contains(variable));
        let cost = exact.map(|variable| cost(&bounds[variable])).fold(0, u64::saturating_add);
        match left.checked_sub(cost) {
            Some(rest) => left = rest,
            None => *labelled = LabelledBox::plain(Kind::Pending, std::mem::take(bounds)),
        }
    }
}

fn cost<I: IntervalDomain>(x: &I) -> u64 {
    let is_long = |end: &I| !end.is_empty() && !end.is_zero() && !end.magnitude().is_normal();
    let long_ends = [x.lo(), x.hi()].map(I::point).into_iter().filter(is_long);
    long_ends.filter_map(|end| I::exact(&end.lo())).map(|end| end.bits().saturating_pow(2)).sum()
}

#[cfg(all(test, feature = "mpfr"))]
mod tests {
    use super::*;
    use crate::domain::{Bits, Mpfr, Unary};

    #[test]
    fn only_boxes_past_the_budget_lose_their_proof() {
        let half = Mpfr::from_f64(0.5, 0.5, Bits::MIN);
        // The squares of 300,000 bits fit the budget three times.
        let powers = [300_000, 1_000_000, -300_000, 300_000, 300_000, 1000, 5000];
        let inner = |n| LabelledBox::plain(Kind::Inner, vec![half.apply(Unary::Powi(n)).and_above()]);
        let mut results = powers.map(inner);
        ration(&mut results);
        let is_kept = results.each_ref().map(|labelled| labelled.kind() == Kind::Inner);
        assert_eq!(is_kept, [true, false, true, true, false, true, true]);
        assert_eq!(results[1].bounds(), inner(1_000_000).bounds());
    }
}
