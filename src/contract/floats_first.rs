//! Spends the bits of a long backend only on the boxes that need them.

use std::fmt;
use std::sync::Arc;

use super::payoff::gain;
use super::{Context, Contractor, Observer, Propagation};
use crate::domain::{Cell, Empty, F64, Gap, IntervalDomain, outward};
use crate::project::Hc4Revise;
use crate::tape::System;
use crate::work::slowness;

/// Floats resolve a domain that is wider than this share of its magnitude.
const NARROWEST: f64 = 1e-12;
/// Floats resolve no domain whose magnitudes all lie outside this range.
const MAGNITUDES: [f64; 2] = [1e-280, 1e280];
/// The comparisons of the two precisions take one part of the time in this many.
const PART: u64 = 8;
/// Rounding matters on a box if more bits gain this much.
const LEAST_GAIN: f64 = 0.1;
/// The boxes that get the precise part too, after one on which rounding mattered.
const TURNS: u32 = 32;

/// A contractor or a splitting strategy for a backend of many bits, with a twin in `f64` for the boxes that are wide.
///
/// The twin sees the box and the system's constants rounded outward, so what it finds holds for the box itself. The
/// precise part takes each box that has a side too narrow for floats, and has the last word on a box that is not split.
/// Now and then HC4 runs at both precisions. If the results differ, the precise contractor runs on the next boxes too.
///
/// Above 53 bits, the solver's default contractor and splitting strategy are of this kind.
///
/// ```
/// use boxset::contract::{FloatsFirst, Schedule};
/// use boxset::domain::IntervalDomain;
/// use boxset::Solver;
///
/// fn with_the_default<I: IntervalDomain>(solver: Solver<'_, I>) -> Solver<'_, I> {
///     solver.contractor(|system| FloatsFirst::new(system, Schedule::standard, Schedule::standard(system)))
/// }
/// ```
pub struct FloatsFirst<I: IntervalDomain, F, P> {
    system: System<I>,
    pub(crate) precise: P,
    twin: F,
    /// What the twin works with.
    floats: System<F64>,
    cell: Cell<F64>,
    cx: Context<F64>,
    comparison: Option<Comparison<I>>,
    /// The boxes that are still to get the precise contractor after the twin.
    turns: u32,
}

/// The same contractor at both precisions.
struct Comparison<I: IntervalDomain> {
    in_floats: Propagation<F64, Hc4Revise<F64>>,
    precise: Propagation<I, Hc4Revise<I>>,
    /// The count of work at which it is next made.
    due: u64,
}

impl<I: IntervalDomain, F, P> FloatsFirst<I, F, P> {
    /// `precise` is a part for `system`, and `build` makes its twin from the same system in `f64`.
    pub fn new(system: &System<I>, build: impl FnOnce(&System<F64>) -> F, precise: P) -> Self {
        let floats = system.in_floats();
        Self {
            system: system.clone(),
            precise,
            twin: build(&floats),
            cell: floats.cell(),
            cx: Context::new(&floats),
            floats,
            comparison: None,
            turns: 0,
        }
    }

    /// Whether the box is still to be split, and only in variables that floats resolve.
    pub(crate) fn suits_floats(&self, cell: &Cell<I>, cx: &Context<I>) -> bool {
        let mut has_splittable = false;
        for (variable, x) in cell.variables().iter().map(outward).enumerate() {
            let [least, most] = MAGNITUDES;
            if x.width() > NARROWEST * x.mig() && x.mag() > least && x.mig() < most {
                has_splittable = has_splittable || cx.is_splittable(cell, variable);
            } else if cx.is_splittable(cell, variable) {
                return false;
            }
        }
        has_splittable
    }

    /// Runs the twin on a rounded copy of `cell`, which then learns what the copy has.
    pub(crate) fn in_floats<T>(
        &mut self,
        cell: &mut Cell<I>,
        cx: &mut Context<I>,
        run: impl FnOnce(&mut F, &mut Cell<F64>, &mut Context<F64>) -> Result<T, Empty>,
    ) -> Result<T, Empty> {
        self.system.adopt(cell);
        cell.round_into(&mut self.cell);
        cx.tolerance.round_into(&mut self.cx.tolerance);
        self.cx.observer = None;
        if let Some(observer) = &cx.observer {
            self.cx.observer = Some(Arc::new(Widened(Arc::clone(observer), self.system.precision())));
        }
        cx.swap_counts(&mut self.cx);
        let result = run(&mut self.twin, &mut self.cell, &mut self.cx);
        cx.swap_counts(&mut self.cx);
        let value = result?;
        self.floats.adopt(&mut self.cell);
        cell.learn_from(&self.cell)?;
        Ok(value)
    }

    /// Compares HC4 at both precisions, if that is due. Returns whether more bits gain on this box.
    fn rounding_matters(&mut self, cell: &Cell<I>, cx: &mut Context<I>) -> bool {
        let comparison = self.comparison.get_or_insert_with(|| Comparison {
            in_floats: Propagation::hc4(&self.floats),
            precise: Propagation::hc4(&self.system),
            due: 0,
        });
        let start = cx.work();
        if start < comparison.due {
            return false;
        }
        let mut precise = cell.clone();
        let is_refuted = comparison.precise.contract(&mut precise, cx).is_err();
        let time = (cx.work() - start) * slowness(I::bits(self.system.precision()));
        cx.book_since(start, "precision check");

        cell.round_into(&mut self.cell);
        let rounded: Vec<_> = precise.variables().iter().map(outward).collect();
        let matters = comparison.in_floats.contract(&mut self.cell, &mut self.cx).is_ok()
            && (is_refuted || gain(self.cell.variables(), &rounded) >= LEAST_GAIN);
        comparison.due = if matters { 0 } else { cx.work().saturating_add(PART.saturating_mul(time)) };
        matters
    }
}

impl<I: IntervalDomain, F: Contractor<F64>, P: Contractor<I>> Contractor<I> for FloatsFirst<I, F, P> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        if self.suits_floats(cell, cx) {
            self.in_floats(cell, cx, |twin, cell, cx| cx.apply(twin, cell))?;
            if cx.suggests_proof {
                return Ok(());
            } else if self.suits_floats(cell, cx) {
                if self.turns == 0 && self.rounding_matters(cell, cx) {
                    self.turns = TURNS;
                }
                let Some(turns) = self.turns.checked_sub(1) else { return Ok(()) };
                self.turns = turns;
                return cx.apply(&mut self.precise, cell);
            }
        }
        // Where a narrow box is refuted, rounding may have kept the wider ones around it too.
        cx.apply(&mut self.precise, cell).inspect_err(|_| self.turns = TURNS)
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.precise.holds(x)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

impl<I: IntervalDomain, F, P> fmt::Debug for FloatsFirst<I, F, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FloatsFirst").field("system", &self.system).finish_non_exhaustive()
    }
}

/// An observer, which is shown what the twin does on its own backend.
struct Widened<I: IntervalDomain>(Arc<dyn Observer<I>>, I::Precision);

impl<I: IntervalDomain> Widened<I> {
    fn all(&self, x: &[F64]) -> Vec<I> {
        x.iter().map(|x| I::from_f64(x.lo(), x.hi(), self.1)).collect()
    }
}

impl<I: IntervalDomain> Observer<F64> for Widened<I> {
    fn contraction(&self, name: &str, before: &[F64], after: Option<&[F64]>) {
        self.0.contraction(name, &self.all(before), after.map(|x| self.all(x)).as_deref());
    }

    fn gap(&self, x: &[F64], gap: &Gap<F64>) {
        let interval = I::from_f64(gap.interval.lo(), gap.interval.hi(), self.1);
        self.0.gap(&self.all(x), &Gap { variable: gap.variable, interval });
    }
}
