//! Exact algebra as a global method.

use super::{Finding, GlobalMethod, SearchView};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::prove::Proofs;

/// Lists all real solutions of a small system that is algebraic over the rationals, by a Gröbner basis and a rational
/// parametrisation. That decides multiple roots, surplus equations and unbounded domains.
///
/// It gets more work the less the search seems able to finish alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Algebra;

impl<I: IntervalDomain> GlobalMethod<I> for Algebra {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let mut eliminator = search.eliminator.borrow_mut();
        let solutions = eliminator.advance(search.model, search.review.need, search.effort(), cx);
        let labelled = solutions.and_then(|all| (search.classifier)().label_exact(all, cx).ok());
        labelled.map_or(Finding::Nothing, |all| Finding::Solved(Proofs(all)))
    }

    fn name(&self) -> &'static str {
        "elimination"
    }
}
