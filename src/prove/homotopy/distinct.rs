//! A count of distinct roots.

use crate::domain::{F64, Tools};
use crate::linalg::Rectangle;
use crate::prove::BoxIndex;

/// Proven roots of a system with real coefficients, in disjoint boxes. One stands for its conjugate too.
#[derive(Clone, Debug, Default)]
pub(super) struct DistinctRoots {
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
    /// A box around each real root.
    pub fn real(&self) -> impl Iterator<Item = Vec<F64>> {
        self.roots.iter().filter(|root| root.is_real).map(|root| real_parts(&root.enclosure))
    }

    /// Whether a box may hold a root that is counted.
    pub fn meets(&self, z: &[Rectangle]) -> bool {
        let meets = |a: &Rectangle, b: Rectangle| a.re.meets(&b.re) && a.im.meets(&b.im);
        self.shadows.near(&real_parts(z)).map(|at| &self.roots[at].enclosure).any(|root| {
            z.iter().zip(root).all(|(z, root)| meets(z, *root))
                || z.iter().zip(root).all(|(z, root)| meets(z, root.conjugate()))
        })
    }

    /// Counts a root that is real, or whose box has no real point. Returns whether it is one of those.
    pub fn add(&mut self, root: Vec<Rectangle>, is_real: bool) -> bool {
        if !is_real && root.iter().all(|z| z.im.has_zero()) {
            return false;
        }
        if !self.meets(&root) {
            self.count += if is_real { 1 } else { 2 };
            self.shadows.insert(&real_parts(&root), self.roots.len());
            self.roots.push(Root { enclosure: root, is_real });
        }
        true
    }
}

fn real_parts(z: &[Rectangle]) -> Vec<F64> {
    z.iter().map(|z| z.re).collect()
}
