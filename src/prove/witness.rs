//! That each point of a box has some value of the existential variables.
//!
//! As many of those as there are equations are the unknowns of a Newton proof, and the rest are fixed. The proof holds
//! for each value of the variables that are shown.

use super::classifier::ATTEMPTS;
use super::{Classifier, Kind, LabelledBox, Root};
use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::tape::Truth;

impl<I: IntervalDomain> Classifier<'_, I> {
    /// Proves that each point of the shown sides of `x` is a solution, with a witness from near the middle of the others.
    pub fn prove_witness(&mut self, x: &[I], cx: &mut Context<I>) -> Option<LabelledBox<I>> {
        let system = self.system.clone();
        let domains = system.domains();
        let free: Vec<_> =
            (0..x.len()).filter(|&v| domains[v].is_existential && !domains[v].is_discrete).collect();
        let bounds = self.complete(&free, x, cx)?;
        let shown = system.shown();
        if shown.iter().all(|&variable| domains[variable].is_discrete) {
            return Some(LabelledBox::Root(Kind::Solution, Root::alone_in(bounds)));
        }
        // The box around a listed number that is no float has other points.
        let is_whole =
            shown.iter().all(|&variable| !domains[variable].is_discrete || bounds[variable].is_point());
        is_whole.then(|| LabelledBox::plain(Kind::Inner, bounds))
    }

    /// A box near the middle of `x` that holds a solution.
    pub fn prove_some_solution(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let continuous: Vec<_> = (0..x.len()).filter(|&v| !self.system.domains()[v].is_discrete).collect();
        self.complete(&continuous, x, cx)
    }

    /// A box that holds a solution for each value of the other variables in `x`. Of these, it starts from the middle.
    pub(super) fn complete(&mut self, variables: &[usize], x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let mut guess = self.prover.fix_discrete(x)?;
        let cases = self.prover.cases(&guess, cx)?;
        variables.iter().for_each(|&variable| guess[variable] = I::point(x[variable].mid()));
        // At a point, the equations may hold exactly, with no unknown to solve for.
        if guess.iter().all(Tools::is_point) {
            let truth = self.prover.check(&guess, cx);
            if self.with_required(truth, &guess, cx) == Truth::Always {
                return Some(guess);
            }
        }
        cases.into_iter().find_map(|case| {
            self.prover.enter_case(case);
            let bounds = self.solve_for(variables, &guess, cx)?;
            (self.label(&bounds, cx) == Some(Kind::Solution)).then_some(bounds)
        })
    }

    /// A box in which the equations have a root in some of these variables, for each value of all others in `x`.
    fn solve_for(&mut self, variables: &[usize], x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let prover = &mut self.prover;
        let equations = prover.case().equations().len();
        if equations == 0 {
            return Some(x.to_vec());
        }
        prover.operator.choose_among(variables.to_vec());
        if equations > variables.len() {
            return None;
        }
        // First for the middle of the box, which tells where to look, and which unknowns to take there.
        let middle: Vec<_> = x.iter().map(|x| I::point(x.mid())).collect();
        if !prover.operator.choose_unknowns(&middle, cx) {
            return None;
        }
        let root = prover.prove_some_root(&middle, ATTEMPTS, cx)?;
        let mut guess = x.to_vec();
        variables.iter().for_each(|&variable| guess[variable] = I::point(root[variable].mid()));
        if !prover.operator.choose_unknowns(&guess, cx) {
            return None;
        }
        prover.prove_some_root(&guess, ATTEMPTS, cx)
    }
}
