//! Equations that need hold only to within a slack.

use std::borrow::Cow;

use super::graph::{NodeId, Range};
use super::{Model, Relation};
use crate::domain::{Binary, Rational};

#[derive(Clone, Debug)]
pub(crate) struct Relaxation {
    slack: Rational,
    /// `[-slack, slack]`. Its nodes tell the relaxed equations from the model's own ranges.
    range: Range,
}

impl Model {
    /// Replaces each equation `e = 0` that the model has so far by `|e| <= slack`, for data that are rounded or measured.
    /// An equation under a negation stays. A second call sets another slack, and one of zero restores the equations.
    ///
    /// Where the equations were at least as many as the unknowns, the [`Solver`](crate::Solver) encloses each small
    /// patch of solutions as a whole, unless a tolerance is set.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let text = "variables t in [0,3]; constraints cos(t) = 0.540302; sin(t) = 0.841471; end";
    /// let mut model: Model = text.parse()?;
    /// assert!(Solver::<F64>::new(&model).solve()?.boxes().is_empty());
    ///
    /// model.relax_equations("1e-6".parse()?);
    /// let outcome = Solver::<F64>::new(&model).solve()?;
    /// assert!(outcome.boxes().iter().any(|found| found.holds_solution()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn relax_equations(&mut self, slack: Rational) {
        // An equation may be what makes an exponent an integer.
        if let Cow::Owned(settled) = self.settled() {
            *self = settled;
        }
        self.revise();
        self.restore_widened_equations();
        let earlier = self.relaxation.take().map(|earlier| earlier.range);
        if slack > 0.into() {
            let [lo, hi] = [-slack.clone(), slack.clone()].map(|end| Some(self.graph.number(end)));
            self.relaxation = Some(Relaxation { slack, range: Range { lo, hi } });
        }
        let range = self.relaxation.as_ref().map(|relaxation| relaxation.range);
        self.relations.iter_mut().for_each(|relation| widen(relation, earlier, range));
    }

    /// A reader of rounded data has made narrow ranges of some equations. A slack takes the place of that margin.
    fn restore_widened_equations(&mut self) {
        for position in std::mem::take(&mut self.rounding.widened_equations) {
            let Relation::Within(body, ranges) = &self.relations[position] else { continue };
            let [Range { lo: Some(lo), hi: Some(hi) }] = ranges[..] else { continue };
            let (Some(lo), Some(hi)) = (self.graph.as_number(lo), self.graph.as_number(hi)) else { continue };
            let value = (lo + hi) / 2;
            let value = self.graph.number(value);
            self.relations[position] = Relation::Zero(self.graph.binary(Binary::Sub, *body, value));
        }
    }

    /// The slack of [`relax_equations`](Self::relax_equations), if any.
    pub fn relaxed_by(&self) -> Option<&Rational> {
        self.relaxation.as_ref().map(|relaxation| &relaxation.slack)
    }

    /// The expression of a relation that is an equation, relaxed or not.
    pub(crate) fn equation(&self, relation: &Relation) -> Option<NodeId> {
        equation(relation, self.relaxation.as_ref().map(|relaxation| relaxation.range))
    }
}

fn equation(relation: &Relation, relaxed: Option<Range>) -> Option<NodeId> {
    match relation {
        Relation::Zero(e) => Some(*e),
        Relation::Within(e, ranges) if relaxed.is_some_and(|range| *ranges == [range]) => Some(*e),
        _ => None,
    }
}

/// An equation under a negation is left as it is: widening that would lose points.
fn widen(relation: &mut Relation, earlier: Option<Range>, range: Option<Range>) {
    if let Some(e) = equation(relation, earlier) {
        *relation = range.map_or(Relation::Zero(e), |range| Relation::Within(e, vec![range]));
    } else if let Relation::AtLeast { parts, .. } = relation {
        parts.iter_mut().for_each(|part| widen(part, earlier, range));
    }
}
