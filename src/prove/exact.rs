//! From the real algebraic solutions of a model to boxes.

use std::cmp::Ordering;

use super::{Cause, Classifier, Kind, LabelledBox, Unknown, hull, lies_in, overlap};
use crate::algebra::{Budget, GaveUp, RealSolutions};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::tape::{Checker, System, Truth};

/// With this number of bits to spare, the bounds of a number have at most one float between them.
const GUARD: u32 = 4;

/// The narrowest box around one solution: in each variable a float, or two neighbouring ones.
pub(crate) fn enclose<I: IntervalDomain>(
    solutions: &mut RealSolutions,
    solution: usize,
    system: &System<I>,
    budget: &mut Budget<'_>,
) -> Result<Vec<I>, GaveUp> {
    let precision = system.precision();
    let side = |variable| {
        let bounds = solutions.bounds(solution, variable, I::bits(precision) + GUARD, budget)?;
        let [below, above] = bounds.map(|end| I::from_rational(&end, precision));
        let Some(between) = I::exact(&below.hi()).filter(|_| below.hi() == above.lo()) else {
            return Ok(below.hull(&above));
        };
        Ok(match solutions.compare(solution, variable, &between, budget)? {
            Ordering::Less => below,
            Ordering::Equal => I::point(above.lo()),
            Ordering::Greater => above,
        })
    };
    (0..system.dimension()).map(side).collect()
}

/// What may be printed for a box.
pub(crate) fn as_printed<I: IntervalDomain>(x: &[I]) -> Vec<I> {
    let widen = |x: &I| {
        // A root past the range of the numbers has one finite end.
        let ulp = if x.is_bounded() { x.ulp() } else { I::point(x.mig()).ulp() };
        if x.is_point() { x.clone() } else { x.add(&I::new(-ulp.clone(), ulp)) }
    };
    x.iter().map(widen).collect()
}

impl<I: IntervalDomain> Classifier<'_, I> {
    /// Labelled boxes that cover every solution of the model. Those that the precision cannot part share an unknown box.
    pub fn label_exact(
        &mut self,
        solutions: &mut RealSolutions,
        cx: &mut Context<I>,
    ) -> Result<Vec<LabelledBox<I>>, GaveUp> {
        let mut results: Vec<LabelledBox<I>> = vec![];
        let mut rest = Checker::of_conditions(&self.system);
        if solutions.has_decided_formulas() {
            rest.skip_formulas();
        }
        for solution in 0..solutions.len() {
            let bounds = enclose(solutions, solution, &self.system, &mut Budget::unlimited(cx))?;
            let truth = if solutions.is_whole() { Truth::Always } else { rest.check(&bounds) };
            let truth =
                truth.min(self.system.window().map_or(Truth::Always, |window| is_in(&bounds, window)));
            let Some(kind) = Kind::of_root(self.with_required(truth, &bounds, cx)) else { continue };
            let mut labelled =
                LabelledBox::Exact { kind, bounds, is_singular: solutions.is_singular(solution) };
            while let Some(at) = results
                .iter()
                .position(|other| overlap(&as_printed(other.bounds()), &as_printed(labelled.bounds())))
            {
                labelled = cluster(&labelled, &results.swap_remove(at));
            }
            results.push(labelled);
        }
        Ok(results)
    }
}

/// Whether a solution lies in a box of floats, from its enclosure.
fn is_in<I: IntervalDomain>(enclosure: &[I], window: &[I]) -> Truth {
    if lies_in(enclosure, window) {
        Truth::Always
    } else if overlap(enclosure, window) {
        Truth::Undecided
    } else {
        Truth::Never
    }
}

fn cluster<I: IntervalDomain>(a: &LabelledBox<I>, b: &LabelledBox<I>) -> LabelledBox<I> {
    LabelledBox::Unknown(Unknown {
        bounds: hull(a.bounds(), b.bounds()),
        cause: Cause::Singular,
        holds_solution: a.holds_solution() || b.holds_solution(),
    })
}
