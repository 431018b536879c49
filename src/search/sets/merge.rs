//! Makes one box of several, wherever that is their exact union.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::domain::{IntervalDomain, SharedSort, Tools};
use crate::prove::{Cause, Kind, LabelledBox, Root, overlap};

/// The rounds through all axes. One merger may make room for another, but most come in the first round.
const ROUNDS: usize = 2;
/// Each round sorts the boxes once for each axis, and no paving in more variables has many inner boxes.
const MAX_AXES: usize = 12;
/// Each point is compared with every box, so more points than this are taken for the rim of a region.
const MAX_POINTS: usize = 64;

/// Merges the inner boxes of a paving, and on a line the unknown ones too. A point that meets no box is a solution.
pub(in crate::search) fn merge<I: IntervalDomain>(mut results: Vec<LabelledBox<I>>) -> Vec<LabelledBox<I>> {
    let mut take = |is_wanted: &dyn Fn(&LabelledBox<I>) -> bool| -> Vec<Vec<I>> {
        results.extract_if(.., |result| is_wanted(result)).map(LabelledBox::into_bounds).collect()
    };
    let mut inner = take(&|result| result.kind() == Kind::Inner);
    let unknown = take(
        &|result| matches!(result, LabelledBox::Unknown(x) if x.bounds.len() == 1 && x.cause == Cause::Tolerance && !x.holds_solution),
    );
    let axes = inner.first().map_or(0, Vec::len).min(MAX_AXES);
    for axis in (0..axes).cycle().take(ROUNDS * axes) {
        inner = merge_along(axis, inner);
    }
    results.extend(merge_along(0, unknown).into_iter().map(|x| LabelledBox::unknown(x, Cause::Tolerance)));
    results.extend(inner.into_iter().map(|x| LabelledBox::plain(Kind::Inner, x)));
    label_isolated_points(&mut results);
    results
}

/// Two boxes that differ in one side alone, where they meet, have a box for their union.
fn merge_along<I: IntervalDomain>(axis: usize, mut boxes: Vec<Vec<I>>) -> Vec<Vec<I>> {
    let other_sides = |x: &[I]| {
        let mut hasher = FxHasher::default();
        let sides = x.iter().enumerate().filter(|&(other, _)| other != axis);
        // Adding zero makes both zeros alike.
        sides.for_each(|(_, x)| x.to_f64().map(|end| (end + 0.0).to_bits()).hash(&mut hasher));
        hasher.finish()
    };
    let mut order: Vec<_> =
        boxes.iter().enumerate().map(|(at, x)| (other_sides(x), x[axis].to_f64()[0], at)).collect();
    order.order_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let mut merged: Vec<Vec<I>> = vec![];
    for x in order.into_iter().map(|(.., at)| std::mem::take(&mut boxes[at])) {
        let fits = |last: &&mut Vec<I>| {
            let is_same = |v: usize| last[v].lo() == x[v].lo() && last[v].hi() == x[v].hi();
            (0..x.len()).all(|v| if v == axis { last[v].meets(&x[v]) } else { is_same(v) })
        };
        match merged.last_mut().filter(fits) {
            Some(last) => last[axis] = last[axis].hull(&x[axis]),
            None => merged.push(x),
        }
    }
    merged
}

fn label_isolated_points<I: IntervalDomain>(results: &mut [LabelledBox<I>]) {
    let is_point =
        |&at: &usize| results[at].kind() == Kind::Inner && results[at].bounds().iter().all(Tools::is_point);
    let points: Vec<_> = (0..results.len()).filter(is_point).collect();
    for &at in points.iter().filter(|_| points.len() <= MAX_POINTS) {
        let point = results[at].bounds().to_vec();
        if results.iter().filter(|other| overlap(other.bounds(), &point)).count() == 1 {
            results[at] = LabelledBox::Root(Kind::Solution, Root::alone_in(point));
        }
    }
}
