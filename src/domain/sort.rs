//! A stable sort that is compiled once.
//!
//! The standard one is compiled anew for each comparison and each backend, which came to a twelfth of the binary.

use std::cmp::Ordering;

/// A slice of up to this length is sorted in place by insertion, with no allocation.
const SHORT: usize = 20;

pub(crate) trait SharedSort<T> {
    /// The result of [`slice::sort_by`], for wherever sorting a long slice takes little of the time.
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// The result of [`slice::sort_by_key`].
    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> SharedSort<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            let swaps = swaps(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            return swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
        }
        for last in 1..self.len() {
            let mut place = last;
            while place > 0 && compare(&self[place], &self[place - 1]).is_lt() {
                self.swap(place, place - 1);
                place -= 1;
            }
        }
    }
}

/// For each place in turn: the one to swap it with, so that the items end in order.
fn swaps(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..length {
        // An item that stood at an earlier place has gone where that was swapped with.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Random;

    #[test]
    fn it_is_the_standard_stable_sort() {
        let mut random = Random::default();
        for length in (0..60).chain([1000]) {
            let mut items: Vec<_> =
                (0..length).map(|position| ((9.0 * random.uniform()) as u8, position)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
