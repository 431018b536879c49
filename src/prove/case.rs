//! Roots in the branches of formulas.
//!
//! A proof takes the equations of one *case*: the system's own, and some from its formulas. Its root is the only
//! solution in a box if evaluation there leaves no way to satisfy the formulas without those equations. Where branches
//! overlap, that fails. They are then known to share a root only if it is a rational point that solves each exactly.

use super::classifier::ATTEMPTS;
use super::{Classifier, Kind, Root, RootProver, hull, simplest};
use crate::contract::{Context, HansenSengupta};
use crate::domain::{IntervalDomain, Rational, Tools};
use crate::tape::{Checker, Domain, Jacobian, System, Truth};

/// A box with more cases than this is not looked into.
const MAX_CASES: usize = 32;
/// The region of a shared root reaches so far past its box, relative to one plus its size.
const REACH: f64 = 1e-7;

impl<I: IntervalDomain> RootProver<I> {
    /// The system whose equations the proofs are about.
    pub fn case(&self) -> &System<I> {
        &self.system
    }

    /// From now on, proves roots of the equations that each solution in `x` satisfies.
    pub fn enter(&mut self, x: &[I], cx: &mut Context<I>) {
        if self.system.has_cases() {
            let implied = self.implied_on(x, cx);
            self.enter_case(implied);
        }
    }

    pub(super) fn enter_case(&mut self, implied: Vec<usize>) {
        if implied != self.implied || (self.system.has_cases() && !self.system.is_a_case()) {
            self.system = self.system.case(implied.clone());
            self.implied = implied;
            self.operator = HansenSengupta::new(&self.system);
            self.conditions = Checker::of_conditions(&self.system);
        }
    }

    fn implied_on(&mut self, x: &[I], cx: &mut Context<I>) -> Vec<usize> {
        let choices = self.everything.choices(x);
        cx.spend(self.everything.cost());
        self.system.implied_equations(&choices)
    }

    /// Whether each solution in `x` satisfies the equations.
    pub(super) fn is_in_case(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        self.implied.is_empty() || {
            let implied = self.implied_on(x, cx);
            self.implied.iter().all(|row| implied.binary_search(row).is_ok())
        }
    }

    /// Sets of the formulas' equations, such that each solution in `x` satisfies all of one. `None` if they are many.
    pub(super) fn cases(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<Vec<usize>>> {
        if !self.system.has_cases() {
            return Some(vec![vec![]]);
        }
        let mut pending = vec![self.everything.choices(x)];
        let mut cases = vec![];
        while let Some(choices) = pending.pop() {
            cx.spend(choices.len() as u64);
            if cases.len() + pending.len() >= MAX_CASES {
                return None;
            }
            match self.system.branching(&choices, |part| self.system.has_equation(part)) {
                None => cases.push(self.system.implied_equations(&choices)),
                Some(branching) => pending.extend(branching.sides.map(|side| {
                    let mut child = choices.clone();
                    side.into_iter().for_each(|(part, choice)| child[part] = choice);
                    child
                })),
            }
        }
        cases.sort_unstable();
        cases.dedup();
        Some(cases)
    }

    /// The simplest rational point of `x`, if it is the only root around `x` of each case there. Whether it satisfies the
    /// other constraints is left to its label.
    pub(super) fn prove_shared_point(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Root<I>> {
        let floats = x.iter().map(simplest).collect::<Option<Vec<_>>>();
        let (point, exact) = match floats.filter(|point| self.check(point, cx) == Truth::Always) {
            Some(point) => (point, None),
            None => {
                // A listed value that is no float need not be the simplest number of its enclosure. It stays a symbol.
                let simplest = |(x, domain): (&I, &Domain<I>)| {
                    let x = Some(x).filter(|x| x.is_point() || !domain.is_discrete)?;
                    Some(Rational::simplest_between(&I::exact(&x.lo())?, &I::exact(&x.hi())?))
                };
                let values: Vec<_> = x.iter().zip(self.system.domains()).map(simplest).collect();
                let side = |(x, value): (&I, &Option<Rational>)| {
                    value.as_ref().map_or(x.clone(), |value| I::from_rational(value, x.precision()))
                };
                (x.iter().zip(&values).map(side).collect(), Some((self.system.normal_form()?, values)))
            }
        };
        let mut region = x.to_vec();
        for (x, _) in region.iter_mut().zip(self.system.domains()).filter(|(_, domain)| !domain.is_discrete) {
            let reach = REACH * (1.0 + x.magnitude());
            *x = x.add(&x.between(-reach, reach));
        }
        for case in self.cases(&region, cx).filter(|cases| !cases.is_empty())? {
            self.enter_case(case);
            let mut equations = Jacobian::of_equations(&self.system);
            equations.evaluate(&point);
            let is_root = match &exact {
                None => (0..equations.constraints().len()).all(|row| equations.value(row).is_zero()),
                // They are defined there if they prove regular.
                Some((form, values)) => form
                    .substitute(values)
                    .values(self.system.equations(), &[], cx)
                    .is_some_and(|values| values.iter().all(Rational::is_zero)),
            };
            let is_determined = self.system.freedom() == 0 && self.operator.choose_unknowns(&point, cx);
            let is_fixed = self.parameters().is_empty();
            if !(is_root && is_determined && is_fixed && self.is_regular(&region, cx)) {
                return None;
            }
        }
        Some(Root { enclosure: point, region: region.into() })
    }
}

impl<I: IntervalDomain> Classifier<'_, I> {
    /// Whether formulas leave `x` with as many equations as unknowns, in a system that may have fewer.
    pub fn is_square_on(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        self.system.has_cases() && {
            self.prover.enter(x, cx);
            self.prover.case().freedom() == 0
        }
    }

    /// A box around `x` in which the root of some case is a solution.
    pub(super) fn prove_some_case(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let fixed = self.prover.fix_discrete(x).filter(|_| self.system.has_cases())?;
        self.prover.cases(&fixed, cx)?.into_iter().find_map(|case| {
            self.prover.enter_case(case);
            if !self.prover.choose_unknowns(&fixed, cx) {
                return None;
            }
            let root = self.prover.prove_some_root(&fixed, ATTEMPTS, cx)?;
            (self.label(&root, cx) == Some(Kind::Solution)).then(|| hull(x, &root))
        })
    }
}
