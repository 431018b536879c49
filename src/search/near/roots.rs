//! Relaxed equations that had isolated roots: each root has grown into a small patch of solutions.
//!
//! To pave a patch in six dimensions would take millions of boxes, and say little more than its hull. So the search
//! stops at boxes of about the size of a patch. Those that touch are then merged, and a solution is proven in each.

use std::time::Instant;

use super::fit::{Inequalities, as_box};
use crate::contract::Context;
use crate::domain::{Cell, F64, IntervalDomain, SharedSort, Tools};
use crate::model::Model;
use crate::prove::{Cause, Kind, LabelledBox, Unknown, lies_in};
use crate::search::Solver;
use crate::split::{BoxedSplitStrategy, Split, SplitStrategy};
use crate::tape::{Checker, Jacobian, System, Truth};
use crate::tasks::cluster;

/// A box is cut until each equation is within this multiple of the slack on all of it.
const SLACKS: f64 = 1e3;
/// It is also cut until each side is within this share of its domain, and the next share of its magnitude or of 1.
const OF_DOMAIN: f64 = 1.0 / 128.0;
const OF_MAGNITUDE: f64 = 1.0 / 8.0;
/// A cluster that is this many times as wide as that is a thick curve, whose hull would say little.
const WIDE: f64 = 8.0;
/// The work of all searches for a solution in a patch: about a third of a second.
const MAX_WORK: u64 = 1 << 25;

/// A splitter that leaves a box of about the size of a patch whole.
pub(in crate::search) struct Patches<'a, I: IntervalDomain> {
    splitter: BoxedSplitStrategy<'a, I>,
    system: System<I>,
    /// The rows of the relaxed equations.
    equations: Jacobian<I>,
    /// The greatest residual on such a box.
    reach: I::Bound,
}

impl<'a, I: IntervalDomain> Patches<'a, I> {
    /// The splitter as it is, unless the solver [`seeks_patches`](Solver::seeks_patches).
    pub fn around(
        splitter: BoxedSplitStrategy<'a, I>,
        solver: &Solver<'a, I>,
        system: &System<I>,
    ) -> BoxedSplitStrategy<'a, I> {
        let Some(slack) = solver.model.relaxed_by().filter(|_| solver.seeks_patches(system)) else {
            return splitter;
        };
        // The equations go first, so that their rows are known.
        let mut model = Model::clone(&solver.model);
        model.revise();
        model.relations.order_by_key(|relation| solver.model.equation(relation).is_none());
        let Ok(sorted) = System::with_precision(&model, system.precision()) else { return splitter };
        let equations = Jacobian::new(&sorted, (0..solver.equations()).collect());
        let reach = I::from_rational(slack, system.precision()).hi() * system.zero().number(SLACKS);
        Self { splitter, system: system.clone(), equations, reach }.boxed()
    }
}

impl<I: IntervalDomain> SplitStrategy<I> for Patches<'_, I> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        if is_small(cell.variables(), &self.system, 1.0) {
            cx.spend(self.equations.cost() / 2);
            self.equations.evaluate(cell.variables());
            let mut values = (0..self.equations.constraints().len()).map(|row| self.equations.value(row));
            if values.all(|value| !value.is_empty() && value.mag() <= self.reach) {
                return None;
            }
        }
        self.splitter.split(cell, cx)
    }
}

/// Whether each side is within this multiple of the width that a patch may have.
fn is_small<I: IntervalDomain>(x: &[I], system: &System<I>, multiple: f64) -> bool {
    x.iter().zip(system.domains()).all(|(x, domain)| match domain.is_discrete {
        true => domain.only_value(x).is_some(),
        false => {
            let widest = (OF_DOMAIN * domain.hull.outer.size()).min(OF_MAGNITUDE * x.magnitude().max(1.0));
            x.is_bounded() && (x.size() <= multiple * widest || x.cut().is_none())
        }
    })
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// Whether the model has relaxed equations, as many as its unknowns or more, and the user set no tolerance.
    pub(in crate::search) fn seeks_patches(&self, system: &System<I>) -> bool {
        self.model.relaxed_by().is_some()
            && self.settings.goal.is_none()
            && self.settings.tolerance.is_none()
            && self.settings.tolerances.is_empty()
            && !system.is_projection()
            && (1..=self.equations()).contains(&system.freedom())
    }

    /// The number of equations outside formulas.
    fn equations(&self) -> usize {
        self.model.relations.iter().filter_map(|relation| self.model.equation(relation)).count()
    }

    /// Merges the unknown boxes of each patch that has no inner box, and proves a solution in it if it can.
    pub(in crate::search) fn gather_patches(
        &self,
        results: Vec<LabelledBox<I>>,
        system: &System<I>,
        start: Instant,
    ) -> Vec<LabelledBox<I>> {
        if !self.seeks_patches(system) {
            return results;
        }
        let mut fit = self.fit(&self.model, start).filter(|_| self.choices.required.is_empty());
        let mut checker = Checker::of_all(system);
        let mut holds_solution = |x: &[I]| {
            let Some(fit) = fit.as_mut().filter(|fit| fit.cx.statistics.work < MAX_WORK) else {
                return false;
            };
            let domains = x.iter().zip(fit.system.domains());
            let sides: Vec<_> =
                domains.map(|(x, domain)| domain.hull.inner.intersect(&x.convert(()))).collect();
            if sides.iter().any(F64::is_empty) {
                return false;
            }
            let bounds: Vec<_> = sides.iter().map(F64::to_f64).collect();
            let mut point = sides.iter().map(F64::mid).collect();
            fit.descend(&mut point, &bounds, Inequalities::MustHold);
            let point: Vec<I> = as_box(&point).iter().map(|x| x.convert(system.precision())).collect();
            lies_in(&point, x) && checker.check(&point) == Truth::Always
        };
        // Contraction leaves gaps between the boxes of one patch.
        let with_margin = |x: &[I]| x.iter().map(|x| x.add(&x.sub(x).scale(&x.constant(0.5)))).collect();
        let mut gathered = vec![];
        let boxes = results.iter().map(|labelled| labelled.bounds().to_vec());
        for cluster::Cluster { bounds, members } in cluster::merge(boxes, with_margin) {
            let members = members.iter().map(|&member| &results[member]);
            if members.clone().all(|member| member.kind() == Kind::Unknown) && is_small(&bounds, system, WIDE)
            {
                let holds_solution =
                    members.clone().any(LabelledBox::holds_solution) || holds_solution(&bounds);
                gathered.push(LabelledBox::Unknown(Unknown {
                    bounds,
                    cause: Cause::Tolerance,
                    holds_solution,
                }));
            } else {
                gathered.extend(members.cloned());
            }
        }
        gathered
    }
}
