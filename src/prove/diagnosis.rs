//! Why a box was left open.

use super::classifier::ATTEMPTS;
use super::root::INFLATION;
use super::{Cause, Classifier, Kind, LabelledBox, Root, lies_in};
use crate::contract::{Context, MAX_UNKNOWNS};
use crate::domain::{IntervalDomain, Regularity, Tools};
use crate::tape::{Domain, Jacobian, Truth};

/// Looks into the boxes that a search leaves.
pub(crate) struct Diagnosis<'a, I: IntervalDomain> {
    pub classifier: Classifier<'a, I>,
    pub(super) equations: Jacobian<I>,
}

impl<'a, I: IntervalDomain> Diagnosis<'a, I> {
    pub fn new(classifier: Classifier<'a, I>) -> Self {
        Self { equations: Jacobian::of_equations(&classifier.system), classifier }
    }

    /// The cause that one evaluation shows, if any.
    pub fn plain_cause(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Cause> {
        if self.classifier.is_out_of_range(x) {
            Some(Cause::Unbounded)
        } else {
            (!self.is_lipschitz(x, cx)).then_some(Cause::Undefined)
        }
    }

    /// The cause of a narrow cluster, where the solutions should be isolated.
    pub fn cause(&mut self, x: &[I], cx: &mut Context<I>) -> Cause {
        self.classifier.prover.enter(x, cx);
        let system = self.classifier.prover.case().clone();
        let is_for_newton =
            (1..=MAX_UNKNOWNS).contains(&system.equations().len()) && !system.has_interval_constants();
        match self.plain_cause(x, cx) {
            Some(cause) => cause,
            // The roots of two branches are too close to tell apart.
            None if system.freedom() > 0 => Cause::Singular,
            None if !is_for_newton => Cause::Tolerance,
            None if self.classifier.prover.is_overdetermined() && self.partial_root(x, cx).is_some() => {
                Cause::SurplusEquations
            }
            None if self.is_regular(x, cx) || cx.is_stopped() => Cause::Tolerance,
            None => Cause::Singular,
        }
    }

    /// With surplus equations: the one solution of `x`, if some of them have no other root there, and all
    /// constraints hold at it exactly.
    pub fn prove_exact_point(&mut self, x: &[I], cx: &mut Context<I>) -> Option<LabelledBox<I>> {
        let mut root = self.partial_root(x, cx)?;
        let is_alone = self.classifier.prover.cover(&mut root, x, false, cx);
        let point = self
            .classifier
            .prover
            .exact_point(&root.enclosure)
            .filter(|point| is_alone && lies_in(point, x))?;
        (self.classifier.with_required(Truth::Always, &point, cx) == Truth::Always)
            .then(|| LabelledBox::Root(Kind::Solution, Root::alone_in(point)))
    }

    /// Whether the equations have at most one root near `x`, by their Jacobian.
    pub fn is_regular(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        let prover = &mut self.classifier.prover;
        prover.enter(x, cx);
        prover.operator.choose_unknowns(x, cx) && prover.is_injective(&prover.inflate(x, INFLATION), cx)
    }

    /// A root of as many of the equations as there are unknowns.
    fn partial_root(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Root<I>> {
        let prover = &mut self.classifier.prover;
        let x = prover.fix_discrete(x)?;
        prover.enter(&x, cx);
        prover.operator.choose_unknowns(&x, cx).then(|| prover.prove(&x, ATTEMPTS, cx))?
    }

    pub(super) fn is_lipschitz(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        let checker = &mut self.classifier.prover.everything;
        cx.spend(checker.cost());
        checker.regularity(x) == Regularity::Lipschitz
    }
}

impl<I: IntervalDomain> Classifier<'_, I> {
    /// Whether `x` reaches to infinity, overflows, or lies so far out on an unbounded domain that the numbers
    /// there are more than one apart.
    pub fn is_out_of_range(&mut self, x: &[I]) -> bool {
        let is_too_far = |(x, domain): (&I, &Domain<I>)| {
            !x.is_bounded() || (!domain.hull.outer.is_bounded() && I::point(x.mig()).ulp() > x.number(1.0))
        };
        x.iter().zip(self.system.domains()).any(is_too_far) || self.prover.everything.has_overflow(x)
    }
}
