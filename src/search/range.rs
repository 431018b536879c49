//! The values that an expression takes on the solutions.

use std::time::Instant;

use super::{Conclusion, Optimum, Solver};
use crate::domain::IntervalDomain;
use crate::model::{Expr, Model, ModelError};

/// The least and the greatest value of an expression. Made by [`Solver::range`].
#[derive(Clone, Debug)]
pub struct Range<I: IntervalDomain> {
    least: Optimum<I>,
    greatest: Optimum<I>,
}

impl<I: IntervalDomain> Range<I> {
    /// An interval that holds every value, however the searches ended. `None` if there is no solution.
    pub fn enclosure(&self) -> Option<I> {
        let ([lower, _], [_, upper]) = (self.least.objective(), self.greatest.objective());
        Some(I::new(lower, upper)).filter(|values| !values.is_empty())
    }

    /// Whether both ends of that are proven to be as tight as the [goal](Solver::goal) asks.
    pub fn is_tight(&self) -> bool {
        let is_open =
            |end: &Optimum<I>| matches!(end.conclusion(), Conclusion::Feasible | Conclusion::Undecided);
        !is_open(&self.least) && !is_open(&self.greatest)
    }

    /// The minimum, with its point.
    pub fn least(&self) -> &Optimum<I> {
        &self.least
    }

    /// The maximum, with its point.
    pub fn greatest(&self) -> &Optimum<I> {
        &self.greatest
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// The range of an expression over the solutions at which it is defined: its minimum and its maximum, in place of
    /// any objective. The two searches share the [time limit](Self::timeout).
    ///
    /// ```
    /// use boxset::domain::IntervalDomain;
    /// use boxset::{F64, Model, Solver};
    ///
    /// // A voltage divider of two resistors, each within 5%.
    /// let mut model = Model::new();
    /// let (a, b) = (model.var("a", 95..=105), model.var("b", 95..=105));
    /// let ratio = Solver::<F64>::new(&model).range(a / (a + b))?.enclosure().unwrap();
    /// assert!(F64::new(0.475, 0.525).is_subset(&ratio) && ratio.width() < 0.05001);
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If the model or the expression has a mistake.
    pub fn range(&self, expression: impl Into<Expr>) -> Result<Range<I>, ModelError> {
        let (start, expression, timeout) = (Instant::now(), expression.into(), self.settings.limits.timeout);
        let end = |aim: fn(&mut Model, Expr), timeout| {
            let mut model = Model::clone(&self.model);
            aim(&mut model, expression.clone());
            let mut solver = self.about(model);
            solver.settings.limits.timeout = timeout;
            solver.optimize()
        };
        Ok(Range {
            least: end(Model::minimize, timeout.map(|timeout| timeout / 2))?,
            greatest: end(Model::maximize, timeout.map(|timeout| timeout.saturating_sub(start.elapsed())))?,
        })
    }
}
