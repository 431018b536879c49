//! A count of distinct roots.

use crate::domain::{F64, Tools};
use crate::linalg::Rectangle;
use crate::prove::BoxIndex;

/// Proven roots, in disjoint boxes.
#[derive(Clone, Debug)]
pub(super) struct DistinctRoots {
    /// The coefficients are real, and each root stands for its conjugate too.
    is_mirrored: bool,
    roots: Vec<Root>,
    /// An index of their real parts.
    shadows: BoxIndex,
    /// Their number, with the conjugates.
    pub count: usize,
}

#[derive(Clone, Debug)]
struct Root {
    enclosure: Vec<Rectangle>,
    is_real: bool,
}

impl DistinctRoots {
    pub fn new(is_mirrored: bool) -> Self {
        Self { is_mirrored, roots: vec![], shadows: BoxIndex::default(), count: 0 }
    }

    /// A box around each root, or around each real one.
    pub fn iter(&self, only_real: bool) -> impl Iterator<Item = &[Rectangle]> {
        self.roots.iter().filter(move |root| root.is_real || !only_real).map(|root| &root.enclosure[..])
    }

    /// Whether a box may hold a root that is counted.
    pub fn meets(&self, z: &[Rectangle]) -> bool {
        let meets = |a: &Rectangle, b: Rectangle| a.re.meets(&b.re) && a.im.meets(&b.im);
        self.shadows.near(&real_parts(z)).map(|at| &self.roots[at].enclosure).any(|root| {
            z.iter().zip(root).all(|(z, root)| meets(z, *root))
                || (self.is_mirrored && z.iter().zip(root).all(|(z, root)| meets(z, root.conjugate())))
        })
    }

    /// Counts a root, unless it may or may not be its own mirror image. Returns whether it is counted.
    pub fn add(&mut self, root: Vec<Rectangle>, is_real: bool) -> bool {
        if self.is_mirrored && !is_real && root.iter().all(|z| z.im.has_zero()) {
            return false;
        }
        if !self.meets(&root) {
            self.count += if self.is_mirrored && !is_real { 2 } else { 1 };
            self.shadows.insert(&real_parts(&root), self.roots.len());
            self.roots.push(Root { enclosure: root, is_real });
        }
        true
    }
}

fn real_parts(z: &[Rectangle]) -> Vec<F64> {
    z.iter().map(|z| z.re).collect()
}
