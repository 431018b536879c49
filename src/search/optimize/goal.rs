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
    pub(crate) gap: Rational,
    pub(crate) wants_all: bool,
    pub(crate) slack: Option<Rational>,
}

impl Default for Goal {
    fn default() -> Self {
        Self { gap: Rational::power_of_ten(-6), wants_all: false, slack: None }
    }
}

impl Goal {
    /// The optimum to a gap of 1e-6, and one point that reaches it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The search ends when `upper - lower <= gap * max(1, |best value|)`. A gap above 1 counts as 1.
    pub fn gap(self, gap: f64) -> Self {
        self.exact_gap(Tolerance::<F64>::decimal(gap))
    }

    /// As [`gap`](Self::gap), with any number.
    pub fn exact_gap(self, gap: Rational) -> Self {
        Self { gap: gap.clamp(0.into(), 1.into()), ..self }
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
    pub(super) fn closing<I: IntervalDomain>(&self, upper: I::Bound) -> I::Bound {
        const SPARE: f64 = 0.999;
        let upper = I::point(upper);
        let one = upper.constant(1.0);
        let gap = I::point(I::from_rational(&self.gap, upper.precision()).scale(&upper.constant(SPARE)).lo());
        // `u - gap max(1, |u|)` is the least of three lines, each of which rises with `u` after rounding too.
        let lines = [upper.sub(&gap), upper.mul(&one.sub(&gap)), upper.mul(&one.add(&gap))];
        lines.iter().map(I::hi).fold(upper.hi(), |least, line| if line < least { line } else { least })
    }

    /// The width below which no box is cut, unless one is set. The gap alone ends a search for one optimiser,
    /// unless interval constants keep it open.
    pub(in crate::search) fn tolerance(&self, has_interval_constants: bool) -> Rational {
        if self.wants_all || has_interval_constants { Rational::power_of_ten(-4) } else { 0.into() }
    }

    /// Tells the checkpoints of one goal from those of another, which has discarded other boxes.
    pub(in crate::search) fn signature(&self) -> String {
        let slack = self.slack.clone().unwrap_or(0.into());
        format!(" gap {} slack {slack}{}", self.gap, if self.wants_all { " all" } else { "" })
    }
}
