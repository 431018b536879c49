//! Carries new values of the named constants into a compiled system.
//!
//! Rewriting treats a named constant as a symbol, so its result holds for every value. Only the enclosures of the
//! constant expressions over it have to be found again.

use std::sync::Arc;

use super::fold::{Folded, Numbers};
use super::system::{System, Tapes, fresh_serial};
use crate::domain::{FloatMode, IntervalDomain};
use crate::model::{Model, ModelError};

impl<I: IntervalDomain> System<I> {
    /// Makes this a system of `model` as that is now, at the same precision, and reformulated if it was.
    ///
    /// If nothing but [`Model::set`] came between, the new values are written into the tapes. It compiles again after
    /// any other change, and where a value decides more than a number: in the end of a domain or of a set, in an
    /// exponent that is an integer, or in a constant expression that ceases to be defined.
    ///
    /// Clones, and the contractors that were built from it, keep the old values.
    ///
    /// ```
    /// use boxset::contract::{Context, Contractor, Propagation};
    /// use boxset::domain::IntervalDomain;
    /// use boxset::{F64, Model, System};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", 0..=9);
    /// let area = model.constant("area", 0);
    /// model.require(x.sqr().eq(area));
    /// let mut system = System::<F64>::new(&model)?;
    ///
    /// for side in 1..=9 {
    ///     model.set(area, side * side)?;
    ///     system.update(&model)?;
    ///     let mut cell = system.cell();
    ///     Propagation::hc4(&system).contract(&mut cell, &mut Context::new(&system))?;
    ///     assert_eq!(cell[x], F64::point(side.into()));
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake. The system is then unchanged.
    pub fn update(&mut self, model: &Model) -> Result<(), ModelError> {
        let _mode = FloatMode::standard();
        let origin = &self.0.origin;
        if origin.revision == model.revision {
            if origin.values.iter().eq(model.graph.named_values()) {
                return Ok(());
            }
            if origin.general_powers == model.general_powers()
                && let Some(folded) = self.fold_again(model)
            {
                if self.0.has_interval_constants {
                    model.check_ranges()?;
                }
                self.write_constants(model, &folded);
                return Ok(());
            }
        }
        *self = Self::compile(model, self.precision(), self.0.origin.style)?;
        Ok(())
    }

    /// `None` unless every settable constant of the tapes has a value.
    fn fold_again(&self, model: &Model) -> Option<Folded<I>> {
        let Tapes { plain, grouped, lifted } = &self.0.tapes;
        let settable = [plain, grouped, lifted].into_iter().flat_map(|tape| &tape.settable);
        let sources: Vec<_> = settable.map(|settable| settable.source).collect();
        let numbers = Numbers::of(model, self.precision());
        let folded = Folded::below(self.0.origin.dag.as_ref()?, &sources, &numbers).ok()?;
        sources.iter().all(|&source| folded.get(source).is_some()).then_some(folded)
    }

    fn write_constants(&mut self, model: &Model, folded: &Folded<I>) {
        let compiled = Arc::make_mut(&mut self.0);
        compiled.serial = fresh_serial();
        compiled.origin.values = model.graph.named_values().cloned().collect();
        let Tapes { plain, grouped, lifted } = &mut compiled.tapes;
        for tape in [plain, grouped, lifted].map(Arc::make_mut) {
            for settable in &tape.settable {
                let value = folded.get(settable.source).expect("each has been folded");
                tape.constants[settable.constant as usize] = value.clone();
            }
        }
    }
}
