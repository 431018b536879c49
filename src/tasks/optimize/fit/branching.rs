//! Where a box of a fit is split.

use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain, Tools, outward};
use crate::split::Split;
use crate::tasks::optimize::{Branching, RelaxedSolution};

/// A side of less relative width is left to the built-in branching.
const THIN: f64 = 1e-12;
/// A side whose ends differ in size by this factor is cut at their geometric mean.
const FAR_APART: f64 = 16.0;

/// Bisects the nonlinear variable that the relaxation blames most. It does not evaluate the model, which for a fit would
/// cost more than the bound.
#[derive(Clone, Copy, Debug, Default)]
pub struct MostBlame;

impl<I: IntervalDomain> Branching<I> for MostBlame {
    fn branch(
        &mut self,
        cell: &mut Cell<I>,
        relaxed: Option<&RelaxedSolution>,
        cx: &mut Context<I>,
    ) -> Option<Split<I>> {
        let RelaxedSolution { blame, is_nonlinear, .. } = relaxed?;
        let is_wide = |side: &I| !side.is_bounded() || side.size() > THIN * side.magnitude();
        let suits =
            |&v: &usize| is_nonlinear[v] && blame[v] > 0.0 && is_wide(&cell[v]) && cx.is_splittable(cell, v);
        let variable = (0..blame.len()).filter(suits).max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?;
        let side = outward(&cell[variable]);
        let near = side.mig().max(1.0);
        let mean = (near.sqrt() * side.mag().sqrt()).copysign(side.mid());
        let cut = (side.is_bounded() && side.mag() > FAR_APART * near).then(|| cell[variable].number(mean));
        cut.and_then(|cut| Split::at(cell, variable, cut)).or_else(|| Split::bisect(cell, variable))
    }
}
