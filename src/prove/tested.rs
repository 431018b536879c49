//! The labels that rest on a user's [`ExistenceTest`](super::ExistenceTest).

use super::{Classifier, Existence, Kind, LabelledBox, Root, as_printed, hull, lies_in};
use crate::contract::Context;
use crate::domain::IntervalDomain;

impl<I: IntervalDomain> Classifier<'_, I> {
    /// The unique root that the user's test proves, and its labelled box unless another constraint excludes it.
    pub fn test_for_root(
        &mut self,
        x: &[I],
        cx: &mut Context<I>,
    ) -> Option<(Root<I>, Option<LabelledBox<I>>)> {
        let Existence::ExactlyOne { enclosure, region } = self.run_test(x, cx)? else { return None };
        if !is_box_like(&enclosure, x)
            || !is_box_like(&region, x)
            || !lies_in(&as_printed(&enclosure), &region)
        {
            return None;
        }
        let root = Root { enclosure, region: region.into() };
        let labelled = self.label(&root.enclosure, cx).map(|kind| LabelledBox::Root(kind, root.clone()));
        Some((root, labelled))
    }

    /// A box around `x` in which the user's test proves a solution.
    pub(super) fn test_for_solution(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let (Existence::AtLeastOne(found) | Existence::ExactlyOne { enclosure: found, .. }) =
            self.run_test(x, cx)?
        else {
            return None;
        };
        (is_box_like(&found, x) && self.label(&found, cx) == Some(Kind::Solution)).then(|| hull(x, &found))
    }

    fn run_test(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Existence<I>> {
        let test = self.existence_test.as_mut()?;
        let is_continuous = self.system.domains().iter().all(|domain| !domain.is_discrete);
        let is_square = self.system.equations().len() == x.len() && !self.system.has_cases();
        (is_continuous && is_square).then(|| cx.book("existence test", |cx| test.test(x, cx)))
    }
}

fn is_box_like<I: IntervalDomain>(found: &[I], x: &[I]) -> bool {
    found.len() == x.len() && !found.iter().any(I::is_empty)
}
