//! The proofs of the search, for a loop or a global method of your own.

use std::fmt;
use std::sync::Arc;

use super::{Cause, Classifier, LabelledBox, Ruling, leave_regions};
use crate::contract::Context;
use crate::domain::{Cell, Empty, FloatMode, IntervalDomain};
use crate::tape::System;

/// Boxes with their labels. Only a [`Prover`] and the crate's own methods make them, so each label is a theorem.
#[derive(Clone, Debug)]
pub struct Proofs<I>(pub(crate) Vec<LabelledBox<I>>);

/// Proves roots and inner boxes of a system, and keeps them. [`Solver::outcome`](crate::Solver::outcome) makes an answer
/// of those. `examples/branch_and_prune.rs` has a whole loop.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::IntervalDomain;
/// use boxset::prove::Prover;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [0,9]; constraints x^2 = 2; end".parse()?;
/// let system = System::<F64>::reformulated(&model, ())?;
/// let mut prover = Prover::new(&system);
/// let root = prover.prove_root(&[F64::point(1.4)], &mut Context::new(&system)).expect("it is regular");
/// assert!(root[0].contains(&std::f64::consts::SQRT_2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Prover<I: IntervalDomain> {
    classifier: Classifier<'static, I>,
    results: Vec<LabelledBox<I>>,
    /// For each root so far: a box in which it is the only one.
    regions: Vec<Arc<[I]>>,
}

impl<I: IntervalDomain> Prover<I> {
    /// A prover that has no result yet.
    pub fn new(system: &System<I>) -> Self {
        Self { classifier: Classifier::new(system, None), results: vec![], regions: vec![] }
    }

    /// Tries the cheap proofs on a box that has just been contracted: that it is inner, that it lies around a known
    /// root, or, if a contractor has [suggested a proof](Context::suggest_proof), that it has one root.
    ///
    /// # Errors
    /// If the box needs no more search.
    pub fn examine(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let _mode = FloatMode::standard();
        leave_regions(cell, &self.regions)?;
        if !self.classifier.system.needs_equations() {
            let ruling = self.classifier.decide(cell, cx);
            self.accept(ruling)?;
        }
        if cx.suggests_proof() && self.prove_root(cell.variables(), cx).is_some() {
            leave_regions(cell, &self.regions)?;
        }
        Ok(())
    }

    /// Takes a box that will not be split. It tries every proof, and keeps the box as unknown if they fail.
    pub fn conclude(&mut self, mut cell: Cell<I>, cx: &mut Context<I>) {
        let _mode = FloatMode::standard();
        if self.try_all_proofs(&mut cell, cx).is_ok() {
            self.results.push(LabelledBox::unknown(cell.variables().to_vec(), Cause::Tolerance));
        }
    }

    /// Proves an isolated root of the equations in or near `x`, by interval Newton, and returns its enclosure.
    /// It is kept as a solution if it satisfies the other constraints.
    ///
    /// # Panics
    /// If `x` does not have one interval for each variable.
    pub fn prove_root(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let _mode = FloatMode::standard();
        assert_eq!(
            x.len(),
            self.classifier.system.dimension(),
            "the box and the system differ in their variables"
        );
        if x.iter().any(I::is_empty) || !self.classifier.system.needs_equations() {
            return None;
        }
        let root = self.classifier.prove_root(x, cx)?;
        let enclosure = root.enclosure.clone();
        self.regions.push(Arc::clone(&root.region));
        self.results.extend(self.classifier.label_root(root, cx));
        Some(enclosure)
    }

    /// All that it has kept.
    pub fn into_proofs(self) -> Proofs<I> {
        Proofs(self.results)
    }

    fn try_all_proofs(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let system = &self.classifier.system;
        if system.freedom() == 0 {
            self.prove_root(cell.variables(), cx);
            leave_regions(cell, &self.regions)?;
        } else if system.needs_equations() {
            let ruling = self.classifier.prove_piece(cell.variables(), true, cx);
            self.accept(ruling)?;
        }
        let ruling = self.classifier.decide(cell, cx);
        self.accept(ruling)
    }

    fn accept(&mut self, ruling: Ruling<I>) -> Result<(), Empty> {
        ruling.record_in(&mut self.results)
    }
}

impl<I: IntervalDomain> fmt::Debug for Prover<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prover").field("results", &self.results.len()).finish_non_exhaustive()
    }
}
