//! What the boxes of a curve or a region say of it as a whole: its volume and its connected components.

use super::contacts::Tree;
use super::volume;
use crate::domain::{F64, FloatMode, IntervalDomain};
use crate::search::{Found, Outcome};

/// The measure and the connected parts of a set of solutions. Made by [`Outcome::paving`].
///
/// ```
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x; y; constraints (x - 2)^2 + y^2 <= 1 or (x + 2)^2 + y^2 <= 1; end".parse()?;
/// let paving = Solver::<F64>::new(&model).tolerance(0.01).solve()?.paving().unwrap();
/// assert_eq!(paving.components().len(), 2);
/// let [least, most] = paving.volume();
/// assert!(least < 2.0 * std::f64::consts::PI && 2.0 * std::f64::consts::PI < most);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Paving {
    volume: F64,
    components: Vec<Component>,
}

/// Some boxes that touch, and touch no other. No path of solutions leads from one component to another.
///
/// One may hold no solution, or several pieces of the set that the tolerance does not part. So the set has at least as
/// many connected parts as there are components that [hold a solution](Self::holds_solution).
#[derive(Clone, Debug)]
pub struct Component {
    boxes: Vec<usize>,
    volume: F64,
    holds_solution: bool,
}

impl Paving {
    /// A lower and an upper bound on the volume of the solutions: that of the inner boxes, and that of all.
    /// Where boxes overlap, a point counts once.
    pub fn volume(&self) -> [f64; 2] {
        self.volume.to_f64()
    }

    /// By their first boxes.
    pub fn components(&self) -> &[Component] {
        &self.components
    }
}

impl Component {
    /// Their positions among [`Outcome::boxes`], in increasing order.
    pub fn boxes(&self) -> &[usize] {
        &self.boxes
    }

    /// Bounds on the volume of the solutions in it.
    pub fn volume(&self) -> [f64; 2] {
        self.volume.to_f64()
    }

    /// Whether a solution is proven to lie in it.
    pub fn holds_solution(&self) -> bool {
        self.holds_solution
    }
}

impl<I: IntervalDomain> Outcome<I> {
    /// The volume and the components, if the solutions may form a curve or a region. Whatever the status, they are
    /// theorems. It takes a little more than linear time, at each call.
    pub fn paving(&self) -> Option<Paving> {
        let _mode = FloatMode::standard();
        if !self.is_paving || self.boxes.is_empty() {
            return None;
        }
        let shares = volume::shares(&self.boxes);
        let component = |boxes: Vec<usize>| {
            let sum = boxes.iter().fold(F64::point(0.0), |sum, &at| sum + shares[at]);
            Component {
                volume: volume::within_hull(sum, boxes.iter().map(|&at| self.boxes[at].bounds())),
                holds_solution: boxes.iter().any(|&at| self.boxes[at].holds_solution()),
                boxes,
            }
        };
        let groups = Tree::new(self.boxes.iter().map(Found::bounds)).groups();
        let components: Vec<_> = groups.into_iter().map(component).collect();
        let sum = components.iter().fold(F64::point(0.0), |sum, component| sum + component.volume);
        Some(Paving { volume: volume::within_hull(sum, self.boxes.iter().map(Found::bounds)), components })
    }
}
