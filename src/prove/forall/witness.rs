//! That some equations have a root in a block's variables, for each value of the others in a box.
//!
//! Interval Newton proves a regular root. Where the derivative vanishes, as for `b^3 = a` at `a = 0`, a change of sign
//! does (the Poincaré-Miranda theorem): if each `f_i` is continuous, is at most 0 on one face of the side of `y_i` and
//! at least 0 on the other, then the `f_i` vanish together.

use super::values::ValueSet;
use crate::contract::{Context, Contractor, Propagation};
use crate::domain::{Cell, IntervalDomain, Regularity, Tools};
use crate::project::Hc4Revise;
use crate::prove::Classifier;
use crate::tape::{Checker, Jacobian, System, Truth};

/// A side is widened by this share of its width at each end, so that the signs there are clear.
const INFLATION: f64 = 0.5;

pub(super) struct RootWitness<I: IntervalDomain> {
    system: System<I>,
    /// The block's variables, and those of them that are continuous.
    variables: Vec<usize>,
    continuous: Vec<usize>,
    classifier: Classifier<'static, I>,
    propagation: Propagation<I, Hc4Revise<I>>,
    equations: Jacobian<I>,
    conditions: Checker<I>,
    /// The box of the last proof. The next box is mostly a neighbour.
    pub last: Option<Vec<I>>,
}

impl<I: IntervalDomain> RootWitness<I> {
    /// `None` unless the system has an equation, and some of `variables` is continuous.
    pub fn new(system: &System<I>, variables: &[usize]) -> Option<Self> {
        let continuous: Vec<_> =
            variables.iter().copied().filter(|&v| !system.domains()[v].is_discrete).collect();
        let has_equation = system.needs_equations() || system.has_cases();
        (has_equation && !continuous.is_empty()).then(|| Self {
            system: system.clone(),
            variables: variables.to_vec(),
            continuous,
            classifier: Classifier::new(system, None),
            propagation: Propagation::hc4(system),
            equations: Jacobian::of_equations(system),
            conditions: Checker::of_conditions(system),
            last: None,
        })
    }

    /// `x` with such sides for the block's variables that it holds a solution for each value of the others. It looks near
    /// the sides that they have in `x`.
    pub fn prove(&mut self, x: &[I], sets: &[ValueSet<I>], cx: &mut Context<I>) -> Option<Vec<I>> {
        let mut x = x.to_vec();
        for &variable in self.variables.iter().filter(|variable| !self.continuous.contains(variable)) {
            x[variable] = sets[variable].nearest(x[variable].mid())?;
        }
        let covers =
            |found: &Vec<I>| (0..x.len()).all(|v| self.variables.contains(&v) || x[v].is_subset(&found[v]));
        let regular = self.classifier.complete(&self.continuous, &x, cx).filter(covers);
        let proven = regular.or_else(|| self.by_signs(x, sets, cx))?;
        Some(self.last.insert(proven).clone())
    }

    fn by_signs(&mut self, mut x: Vec<I>, sets: &[ValueSet<I>], cx: &mut Context<I>) -> Option<Vec<I>> {
        let unknowns = self.match_unknowns(&x, cx)?;
        for &variable in self.continuous.iter().filter(|variable| !unknowns.contains(variable)) {
            x[variable] = sets[variable].nearest(x[variable].mid())?;
        }
        let mut roots = Cell::new(x.clone());
        self.propagation.contract(&mut roots, cx).ok()?;
        for &variable in &unknowns {
            let side = Some(&roots[variable]).filter(|side| side.is_bounded())?;
            let margin = side.width() * side.number(INFLATION);
            let wider = side.add(&I::new(-margin.clone(), margin));
            x[variable] = wider.intersect(&self.system.domains()[variable].hull.inner);
        }
        cx.spend(self.conditions.cost() + 2 * (unknowns.len() as u64) * self.equations.cost());
        if !unknowns.iter().all(|&variable| x[variable].is_bounded())
            || self.conditions.check(&x) != Truth::Always
        {
            return None;
        }
        self.equations.evaluate(&x);
        let is_continuous =
            (0..unknowns.len()).all(|row| self.equations.regularity(row) == Regularity::Lipschitz);
        (is_continuous && (0..unknowns.len()).all(|row| self.changes_sign(row, unknowns[row], &x)))
            .then_some(x)
    }

    /// A variable of its own for each equation: that with the greatest smear.
    fn match_unknowns(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<usize>> {
        self.equations.derivatives_on(x);
        cx.spend(self.equations.cost());
        let mut unknowns = vec![];
        for row in 0..self.equations.constraints().len() {
            let smear = |(variable, slope): &(usize, I)| slope.magnitude() * x[*variable].size();
            let is_open = |(variable, _): &&(usize, I)| {
                self.continuous.contains(variable) && !unknowns.contains(variable)
            };
            let best = self
                .equations
                .row(row)
                .iter()
                .filter(is_open)
                .max_by(|a, b| smear(a).total_cmp(&smear(b)))?;
            unknowns.push(best.0);
        }
        Some(unknowns)
    }

    fn changes_sign(&mut self, row: usize, variable: usize, x: &[I]) -> bool {
        let mut face = x.to_vec();
        let [first, last] = [x[variable].lo(), x[variable].hi()].map(|end| {
            face[variable] = I::point(end);
            self.equations.evaluate(&face);
            self.equations.value(row).clone()
        });
        let zero = self.system.zero();
        let rises = |a: &I, b: &I| a.is_subset(&zero.and_below()) && b.is_subset(&zero.and_above());
        rises(&first, &last) || rises(&last, &first)
    }
}
