//! What an optimisation is to achieve.

use crate::contract::Tolerance;
use crate::domain::{F64, IntervalDomain, Rational, Tools};

/// The settings of an optimisation, for [`Solver::goal`](crate::Solver::goal).
///
/// ```
/// use boxset::search::Goal;
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [-9,9]; minimize (x^2 - 2)^2;".parse()?;
/// let optimum = Solver::<F64>::new(&model).goal(Goal::new().gap(1e-9).all_optimizers(true)).optimize()?;
/// assert_eq!(optimum.outcome().boxes().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Goal {
    /// The gap that is absolute below 1, and whether the user set it.
    gap: Rational,
    is_gap_set: bool,
    pub(crate) relative_gap: Option<Rational>,
    pub(crate) wants_all: bool,
    pub(crate) slack: Option<Rational>,
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            gap: Rational::power_of_ten(-6),
            is_gap_set: false,
            relative_gap: None,
            wants_all: false,
            slack: None,
        }
    }
}

impl Goal {
    /// The optimum to a [`gap`](Self::gap) of 1e-6, and one point that reaches it. For an optimum below 1 in size, a
    /// second search with a limit on its work then tries for a [relative gap](Self::relative_gap) of 1e-6.
    pub fn new() -> Self {
        Self::default()
    }

    /// The search ends when `upper - lower <= gap * max(1, |best value|)`. A gap above 1 counts as 1.
    pub fn gap(self, gap: f64) -> Self {
        self.exact_gap(Tolerance::<F64>::decimal(gap))
    }

    /// As [`gap`](Self::gap), with any number.
    pub fn exact_gap(self, gap: Rational) -> Self {
        Self { gap: gap.clamp(0.into(), 1.into()), is_gap_set: true, ..self }
    }

    /// The search ends only when `upper - lower <= gap * |best value|`, in any units. A gap above 1 counts as 1.
    /// On an optimum of 0 it may never end. If a [`gap`](Self::gap) is set too, both must be met.
    pub fn relative_gap(self, gap: f64) -> Self {
        self.exact_relative_gap(Tolerance::<F64>::decimal(gap))
    }

    /// As [`relative_gap`](Self::relative_gap), with any number.
    pub fn exact_relative_gap(self, gap: Rational) -> Self {
        let relative = gap.clamp(0.into(), 1.into());
        // A relative gap implies the same number as a gap that is absolute below 1.
        Self {
            gap: if self.is_gap_set { self.gap } else { relative.clone() },
            relative_gap: Some(relative),
            ..self
        }
    }

    /// Whether the boxes of the answer are to cover every global optimiser. They are then cut down to the
    /// [tolerance](crate::Solver::tolerance), which is 1e-4 unless it is set.
    pub fn all_optimizers(self, wants_all: bool) -> Self {
        Self { wants_all, ..self }
    }

    /// Replaces each equation `e = 0` by `|e| <= slack`. Both bounds are then those of that other problem.
    pub fn relax_equations(self, slack: Rational) -> Self {
        Self { slack: Some(slack).filter(|slack| *slack > 0.into()), ..self }
    }

    /// The least lower bound that closes the gap to `upper`, with a little to spare for printing.
    /// It must fall as `upper` does, or what was discarded earlier could lie below it: hence no gap above 1.
    pub(crate) fn closing<I: IntervalDomain>(&self, upper: I::Bound) -> I::Bound {
        const SPARE: f64 = 0.999;

        let upper = I::point(upper);
        let one = upper.constant(1.0);
        let spared =
            |gap| I::point(I::from_rational(gap, upper.precision()).scale(&upper.constant(SPARE)).lo());
        let lesser = |a: I::Bound, b: I::Bound| if b < a { b } else { a };
        // `u - gap |u|` is the lesser of two lines, each of which rises with `u` after rounding too.
        let relative = |gap: &I| lesser(upper.mul(&one.sub(gap)).hi(), upper.mul(&one.add(gap)).hi());
        // `u - gap max(1, |u|)` has a third.
        let gap = spared(&self.gap);
        let mixed = lesser(relative(&gap), upper.sub(&gap).hi());
        let strictest =
            self.relative_gap.as_ref().map(|gap| relative(&spared(gap))).filter(|end| *end > mixed);
        lesser(upper.hi(), strictest.unwrap_or(mixed))
    }

    /// The gap that is absolute below 1: the one that was set, or else the relative one, or else 1e-6.
    pub(crate) fn mixed_gap(&self) -> &Rational {
        &self.gap
    }

    pub(crate) fn least_gap(&self) -> &Rational {
        self.relative_gap.as_ref().map_or(&self.gap, |relative| relative.min(&self.gap))
    }

    pub(crate) fn is_gap_given(&self) -> bool {
        self.is_gap_set || self.relative_gap.is_some()
    }

    /// The goal of one optimiser to the same gap, taken as a relative one.
    pub(crate) fn as_relative(&self) -> Self {
        Self { relative_gap: Some(self.least_gap().clone()), wants_all: false, ..self.clone() }
    }

    /// The width below which no box is cut, unless one is set. The gap alone ends a search for one optimiser,
    /// unless interval constants keep it open.
    pub(crate) fn tolerance(&self, has_interval_constants: bool) -> Rational {
        if self.wants_all || has_interval_constants { Rational::power_of_ten(-4) } else { 0.into() }
    }

    /// Tells the checkpoints of one goal from those of another, which has discarded other boxes.
    pub(crate) fn signature(&self) -> String {
        let slack = self.slack.clone().unwrap_or(0.into());
        let relative = self.relative_gap.as_ref().map_or(String::new(), |gap| format!(" relative {gap}"));
        format!(" gap {} slack {slack}{relative}{}", self.gap, if self.wants_all { " all" } else { "" })
    }
}
