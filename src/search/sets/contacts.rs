//! Which boxes touch, by a hierarchy of bounding boxes. They are rounded outward to `f64`, so none is missed.

use std::ops::Range;

use crate::domain::IntervalDomain;

pub(super) struct Tree {
    dimension: usize,
    /// The sides of each node: first the boxes, in their order, and then the hulls.
    sides: Vec<[f64; 2]>,
    boxes: usize,
    /// For each hull, its two halves. They come before it.
    halves: Vec<[usize; 2]>,
}

impl Tree {
    pub fn new<'a, I: IntervalDomain>(boxes: impl ExactSizeIterator<Item = &'a [I]>) -> Self {
        let count = boxes.len();
        let sides: Vec<_> = boxes.flatten().map(I::to_f64).collect();
        let mut tree = Self { dimension: sides.len() / count.max(1), sides, boxes: count, halves: vec![] };
        if count > 0 {
            tree.build(&mut (0..count).collect::<Vec<_>>());
        }
        tree
    }

    fn span(&self, node: usize) -> Range<usize> {
        node * self.dimension..(node + 1) * self.dimension
    }

    /// Halves some boxes along the axis on which their corners spread most. Returns their node.
    fn build(&mut self, boxes: &mut [usize]) -> usize {
        if let [only] = *boxes {
            return only;
        }
        let corner =
            |node: usize, axis: usize| self.sides[node * self.dimension + axis][0].max(f64::MIN) / 2.0;
        let spread = |axis: usize| {
            let corners = boxes.iter().map(|&node| corner(node, axis));
            corners.clone().fold(f64::MIN, f64::max) - corners.fold(f64::MAX, f64::min)
        };
        let widest = (0..self.dimension).map(|axis| (spread(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0));
        let axis = widest.map_or(0, |(_, axis)| axis);
        let half = boxes.len() / 2;
        boxes.select_nth_unstable_by(half, |&a, &b| corner(a, axis).total_cmp(&corner(b, axis)));
        let (low, high) = boxes.split_at_mut(half);
        let halves = [self.build(low), self.build(high)];
        for (a, b) in self.span(halves[0]).zip(self.span(halves[1])) {
            self.sides.push([self.sides[a][0].min(self.sides[b][0]), self.sides[a][1].max(self.sides[b][1])]);
        }
        self.halves.push(halves);
        self.boxes + self.halves.len() - 1
    }

    /// Descends into two nodes for as long as `goes_on` says so of them. It is also told of each pair of boxes.
    fn descend(&self, a: usize, b: usize, goes_on: &mut impl FnMut(usize, usize) -> bool) {
        if goes_on(a, b) && a.max(b) >= self.boxes {
            let size = |node| self.sides[self.span(node)].iter().map(|[lo, hi]| hi - lo).sum::<f64>();
            let [larger, other] =
                if b < self.boxes || (a >= self.boxes && size(a) > size(b)) { [a, b] } else { [b, a] };
            self.halves[larger - self.boxes].into_iter().for_each(|half| self.descend(half, other, goes_on));
        }
    }

    /// The greatest distance between two nodes along an axis: negative if they overlap, zero if they touch.
    fn distance(&self, a: usize, b: usize) -> f64 {
        let sides = self.sides[self.span(a)].iter().zip(&self.sides[self.span(b)]);
        sides.map(|(a, b)| a[0].max(b[0]) - a[1].min(b[1])).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Visits each pair of boxes that may share some volume.
    pub fn for_each_overlap(&self, mut visit: impl FnMut(usize, usize)) {
        for &[low, high] in &self.halves {
            self.descend(low, high, &mut |a, b| {
                let overlaps = self.distance(a, b) < 0.0;
                if overlaps && a.max(b) < self.boxes {
                    visit(a, b);
                }
                overlaps
            });
        }
    }

    /// The classes of boxes that a chain of contacts joins, each in increasing order, by their first boxes.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut classes = Classes((0..self.boxes).collect());
        // For each node whose boxes are known to be of one class: one of them.
        let mut members: Vec<_> = (0..self.boxes).map(Some).collect();
        for &[low, high] in &self.halves {
            self.descend(low, high, &mut |a, b| {
                let is_news = self.distance(a, b) <= 0.0 && !classes.are_one(members[a], members[b]);
                if is_news && a.max(b) < self.boxes {
                    classes.join(a, b);
                }
                is_news
            });
            members.push(members[low].filter(|_| classes.are_one(members[low], members[high])));
        }
        let mut groups = vec![vec![]; self.boxes];
        (0..self.boxes).for_each(|member| groups[classes.first(member)].push(member));
        groups.retain(|group| !group.is_empty());
        groups
    }
}

/// Disjoint sets, with path halving. Each member points to an earlier one of its class, or to itself.
struct Classes(Vec<usize>);

impl Classes {
    fn first(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn are_one(&mut self, a: Option<usize>, b: Option<usize>) -> bool {
        a.zip(b).is_some_and(|(a, b)| self.first(a) == self.first(b))
    }

    fn join(&mut self, a: usize, b: usize) {
        let firsts = [self.first(a), self.first(b)];
        self.0[firsts[0].max(firsts[1])] = firsts[0].min(firsts[1]);
    }
}
