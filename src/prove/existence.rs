//! That a box holds a solution, where Newton's method cannot say so.

use super::classifier::ATTEMPTS;
use super::{Diagnosis, Kind, Root, hull, simplest};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::tape::Truth;

/// The choices of an equation and a variable that are tried: all of them, up to twelve unknowns.
const MAX_CHOICES: usize = 144;
/// Each choice takes some steps of cubic cost.
const MAX_UNKNOWNS: usize = 64;
/// The ends of a cluster lie in rounding noise, so it is widened, fourfold each time.
const WIDENINGS: usize = 5;

impl<I: IntervalDomain> Diagnosis<'_, I> {
    /// A box around `x`, and not much larger, that is proven to hold a solution.
    pub fn prove_existence(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        if let Some(bounds) = self.classifier.test_for_solution(x, cx) {
            return Some(bounds);
        } else if self.has_simple_solution(x, cx) {
            return Some(x.to_vec());
        } else if let Some(bounds) = self.classifier.prove_some_case(x, cx) {
            return Some(bounds);
        }
        self.classifier.prover.enter_case(vec![]);
        let system = self.classifier.system.clone();
        let continuous: Vec<_> = (0..x.len()).filter(|&v| !system.domains()[v].is_discrete).collect();
        let n = Some(continuous.len()).filter(|&n| n == system.equations().len() && n <= MAX_UNKNOWNS)?;
        let fixed = self.classifier.prover.fix_discrete(x)?;
        for (row, place) in (0..n).flat_map(|row| (0..n).map(move |place| (row, place))).take(MAX_CHOICES) {
            let mut unknowns = continuous.clone();
            let parameter = unknowns.remove(place);
            self.classifier
                .prover
                .operator
                .take_subsystem((0..n).filter(|&other| other != row).collect(), unknowns);
            if let Some(arc) = self.find_sign_change(&fixed, row, parameter, cx) {
                return (self.classifier.label(&arc, cx) == Some(Kind::Solution)).then(|| hull(x, &arc));
            }
        }
        None
    }

    /// Whether every constraint holds exactly at the simplest point of `x`.
    fn has_simple_solution(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        x.iter().map(simplest).collect::<Option<Vec<_>>>().is_some_and(|point| {
            let truth = self.classifier.prover.check(&point, cx);
            self.classifier.with_required(truth, &point, cx) == Truth::Always
        })
    }

    /// The other equations have exactly one root for each value of the parameter, so those form an arc. If this
    /// equation has opposite signs at its ends, it vanishes on it (Bolzano). That is so at each root of odd
    /// multiplicity where the Jacobian loses one rank.
    fn find_sign_change(
        &mut self,
        x: &[I],
        row: usize,
        parameter: usize,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        let mut x = x.to_vec();
        for _ in 0..WIDENINGS {
            let arc = match self.classifier.prover.operator.unknowns() {
                [] => Root::alone_in(x.clone()),
                _ => self.classifier.prover.prove(&x, ATTEMPTS, cx)?,
            };
            if !self.is_lipschitz(&arc.enclosure, cx) {
                return None;
            }
            let [first, last] = [x[parameter].lo(), x[parameter].hi()].map(|end| {
                let mut tip = arc.clone();
                tip.enclosure[parameter] = I::point(end);
                if !self.classifier.prover.operator.unknowns().is_empty() {
                    tip = self.classifier.prover.tighten(tip, cx);
                }
                self.equations.evaluate(&tip.enclosure);
                self.equations.value(row).clone()
            });
            if first.is_empty() || last.is_empty() {
                return None;
            }
            let zero = first.number(0.0);
            if (first.hi() <= zero && zero <= last.lo()) || (last.hi() <= zero && zero <= first.lo()) {
                return Some(arc.enclosure);
            }
            let margin = x[parameter].width() * first.number(1.5) + x[parameter].ulp();
            x[parameter] = x[parameter].add(&I::new(-margin.clone(), margin));
        }
        None
    }
}
