//! A model with universal variables, as a search that has none.
//!
//! The search is about the [outer model](Miniscoped::outer), and a [`ForAll`](crate::prove::ForAll) is one of its
//! [required](Solver::require) constraints. An optimisation and a decision use the [exchange method](exchange) too.

mod decision;
mod exact;
mod exchange;
mod minimum;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

pub(super) use minimum::start_by_exchange;

use super::{Bisector, Search, Solver};
use crate::contract::{BoxedContractor, Contractor};
use crate::domain::{IntervalDomain, Tools};
use crate::model::{Miniscoped, ModelError};
use crate::prove::{BoxedSeparator, CompiledForAll};
use crate::split::{ByMagnitude, Smear, SplitStrategy};
use crate::tape::Impact;
use crate::tasks::Factory;
use crate::tasks::optimize::WithoutObjective;

/// Starts the optimisation of a solver that is about an outer model.
pub(super) type Starter<'a, I> = fn(&Solver<'a, I>, Instant) -> Result<Search<'a, I>, ModelError>;

/// What a solver that is about an outer model knows of the whole one.
pub(super) struct Quantified<I> {
    model: Miniscoped,
    compiled: CompiledForAll<I>,
    /// No gap was set, so a small optimum is to have a relative one too.
    wants_relative_gap: bool,
    pub fingerprint: String,
}

impl<I: IntervalDomain> Quantified<I> {
    /// The default separator, if the solutions may fill a region.
    pub fn separator(&self) -> Option<BoxedSeparator<'static, I>> {
        self.is_region().then(|| Box::new(self.compiled.build()) as _)
    }

    fn is_region(&self) -> bool {
        let outer = self.compiled.outer();
        outer.freedom() > 0 && !outer.needs_equations()
    }
}

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// This solver, or the one that stands for it if the model has a universal variable.
    pub(super) fn for_search(&self, start: Instant) -> Result<Cow<'_, Self>, ModelError> {
        if !self.model.has_universal() {
            return Ok(Cow::Borrowed(self));
        }
        let solver = self.about_outer_model(start)?;
        self.model.shown_names().next().ok_or(ModelError::NoVariable)?;
        Ok(Cow::Owned(solver))
    }

    fn about_outer_model(&self, start: Instant) -> Result<Self, ModelError> {
        let mut whole = Cow::Borrowed(&*self.model);
        if let Some(slack) = self.settings.goal.as_ref().and_then(|goal| goal.slack.clone()) {
            whole.to_mut().relax_equations(slack);
        }
        let model = Miniscoped::new(&whole, self.settings.goal.is_some())?;
        let compiled = CompiledForAll::<I>::new(&model, self.precision)?;
        let wants_relative_gap = self.settings.goal.as_ref().is_some_and(|goal| !goal.is_gap_given());
        let fingerprint = self.model.fingerprint();
        let quantified = Arc::new(Quantified { model, compiled, wants_relative_gap, fingerprint });
        let Quantified { model, compiled, .. } = &*quantified;
        let mut solver = self.about(model.outer.clone());

        let (own, outer) = (whole.names().len(), compiled.outer());
        if let Some(window) = &mut solver.window {
            if window.len() != own {
                return Err(ModelError::ForeignBox);
            }
            window.resize(outer.dimension(), outer.zero().entire());
            model.inner.iter().for_each(|&variable| window[variable] = outer.zero().entire());
        }
        if outer.dimension() > own && !solver.choices.required.is_empty() {
            // The user's constraints do not see the bound on the worst case.
            let plain = self.compile_anew(&Miniscoped::new(&whole, false)?.outer)?;
            for required in &mut solver.choices.required {
                let (build, plain) = (Arc::clone(required), plain.clone());
                *required = Arc::new(move |_| WithoutObjective(build(&plain)).boxed());
            }
        }
        solver.choices.required.insert(0, self.forall_factory(&quantified, start));
        if solver.choices.splitter.is_none() && solver.settings.bisector == Bisector::Smear {
            solver = solver.with_smear_of(model)?;
        }
        // A second search for a relative gap would have no exchange method, which tries for that itself.
        solver.settings.goal =
            self.settings.goal.clone().map(|goal| goal.clone().exact_gap(goal.mixed_gap().clone()));
        solver.choices.quantified = Some(quantified);
        Ok(solver)
    }

    fn forall_factory(
        &self,
        quantified: &Quantified<I>,
        start: Instant,
    ) -> Factory<'a, I, BoxedContractor<'a, I>> {
        let has_separator = self.settings.goal.is_none()
            && self.choices.separator.is_none()
            && quantified.is_region()
            && !quantified.compiled.outer().is_projection();
        let (compiled, contexts) = (quantified.compiled.clone(), self.contexts(start));
        Arc::new(move |system| {
            let mut forall = compiled.build();
            forall.stop_with(&contexts(system));
            if has_separator { forall.beside_separator() } else { forall }.boxed()
        })
    }

    /// Bisects by the smear of all constraints. That of the outer ones alone would starve the other variables.
    fn with_smear_of(self, model: &Miniscoped) -> Result<Self, ModelError> {
        let whole = model.unquantified();
        let whole = if self.settings.goal.is_some() { whole.epigraph(None)? } else { whole };
        let impact = Impact::hiding(&self.compile_anew(&whole)?, model.inner.iter().copied().collect());
        let splitting = self.settings.splitting;
        Ok(self
            .splitter(move |system| splitting.before(system, ByMagnitude(Smear::by(impact.clone())).boxed())))
    }
}
