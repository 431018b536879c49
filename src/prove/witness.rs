//! That each point of a box has some value of the existential variables (Goldsztejn and Jaulin 2006).
//!
//! As many of those as there are equations are the unknowns of a Newton proof, and the rest are fixed. The proof holds
//! for each value of the variables that are shown.

use super::judge::ATTEMPTS;
use super::{Judge, Kind, Root, Verdict};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};

impl<I: IntervalDomain> Judge<'_, I> {
    /// Proves that each point of the shown sides of `x` is a solution, with a witness from near the middle of the others.
    pub fn prove_witness(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Verdict<I>> {
        let system = self.system.clone();
        let domains = system.domains();
        let mut guess = self.prover.fix_discrete(x)?;
        let cases = self.prover.cases(&guess, cx)?;
        let free: Vec<_> =
            (0..x.len()).filter(|&v| domains[v].is_existential && !domains[v].is_discrete).collect();
        free.iter().for_each(|&variable| guess[variable] = I::point(x[variable].mid()));
        let bounds = cases.into_iter().find_map(|case| {
            self.prover.enter_case(case);
            let bounds = self.solve_for(&free, &guess, cx)?;
            (self.label(&bounds, cx) == Some(Kind::Solution)).then_some(bounds)
        })?;
        let shown = system.shown();
        if shown.iter().all(|&variable| domains[variable].is_discrete) {
            return Some(Verdict::Root(Kind::Solution, Root::alone_in(bounds)));
        }
        // The box around a listed number that is no float has other points.
        let is_whole =
            shown.iter().all(|&variable| !domains[variable].is_discrete || bounds[variable].is_point());
        is_whole.then(|| Verdict::plain(Kind::Inner, bounds))
    }

    /// A box in which the equations have a root in some of these variables, for each value of all others in `x`.
    fn solve_for(&mut self, variables: &[usize], x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let prover = &mut self.prover;
        let equations = prover.case().equations().len();
        if equations == 0 {
            return Some(x.to_vec());
        }
        prover.operator.choose_among(variables.to_vec());
        (equations <= variables.len() && prover.operator.choose_unknowns(x, cx)).then_some(())?;
        Some(prover.prove_in_case(x, ATTEMPTS, cx)?.enclosure)
    }
}
