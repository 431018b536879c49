//! From a guess to a box that is proven to hold a feasible point (Kearfott 1998).
//!
//! Most variables are fixed at floats, many of them at their bounds. Interval Newton proves that the independent
//! equations have a root in the others. Every other constraint, dependent equations too, must then hold on the whole box.
//! Where that fails, the point may be [degenerate](super::degenerate).

use std::sync::Arc;

use super::degenerate::{ActiveSet, Attempt, Degenerate};
use super::{RootProver, simplest};
use crate::contract::bound::Stationary;
use crate::contract::{BoxedContractor, Context, Contractor, Propagation};
use crate::domain::{F64, IntervalDomain, Regularity, Tools, outward};
use crate::linalg::Basis;
use crate::local::{Barrier, Restoration, Smooth, Start};
use crate::project::Hc4Revise;
use crate::tape::factorable::{Derivatives, Factorable};
use crate::tape::{NormalForm, Requirement, System, Truth, Values};

/// A variable this near to a bound or to a simple number, relative to its size, is tried there first.
const SNAP: f64 = 1e-7;
/// Propagation has fixed a variable if it leaves this share of its size.
const FIXED: f64 = 1e-10;
/// The most steps of interval Newton in one proof.
const NEWTON_STEPS: usize = 6;

/// What it takes to search and to prove with one choice of rows.
struct Case<I: IntervalDomain> {
    rows: Vec<usize>,
    derivatives: Derivatives,
    prover: RootProver<I>,
}

pub struct FeasibilityProver<'a, I: IntervalDomain> {
    system: System<I>,
    case: Case<I>,
    values: Values<I>,
    normal_form: Option<NormalForm>,
    /// If there are discrete variables.
    propagation: Option<Propagation<I, Hc4Revise<I>>>,
    /// The constraints that are contractors.
    required: Option<BoxedContractor<'a, I>>,
}

impl<I: IntervalDomain> Case<I> {
    fn new(system: &System<I>, form: Arc<Factorable>) -> Self {
        let rows: Vec<_> = form.rows.iter().map(|row| row.number).collect();
        let [constraints, _] = system.rows();
        let is_equation = |row: usize| matches!(system.constraint(row).requirement(), Requirement::Zero);
        // An equation that is written twice goes by its first row.
        let first = |&row: &usize| {
            (0..row).find(|&other| is_equation(other) && is_same(system, other, row)).unwrap_or(row)
        };
        let parts = rows.iter().filter(|&&row| !constraints.contains(&row) && is_equation(row)).map(first);
        let mut parts: Vec<_> = parts.filter(|row| !constraints.contains(row)).collect();
        parts.sort_unstable();
        parts.dedup();
        let case = if parts.is_empty() { system.clone() } else { system.case(parts) };
        Self { rows, derivatives: Derivatives::new(form), prover: RootProver::new(&case) }
    }
}

impl<'a, I: IntervalDomain> FeasibilityProver<'a, I> {
    /// `form` has the comparisons of `system`.
    pub fn new(system: &System<I>, form: Arc<Factorable>, required: Option<BoxedContractor<'a, I>>) -> Self {
        Self {
            system: system.clone(),
            case: Case::new(system, form),
            values: Values::new(system.plain(), system.zero()),
            normal_form: system.normal_form(),
            propagation: system
                .domains()
                .iter()
                .any(|domain| domain.is_discrete)
                .then(|| Propagation::hc4(system)),
            required,
        }
    }

    fn enter(&mut self, guess: &mut [f64], cx: &mut Context<I>) -> Smooth<I> {
        let smooth = Smooth::around(&self.system, guess);
        cx.spend(4 * (smooth.rows.len() + guess.len()) as u64);
        if smooth.rows != self.case.rows {
            cx.spend(50 * self.system.plain().nodes() as u64);
            self.case = Case::new(&self.system, Arc::new(Factorable::new(&self.system, &smooth.rows)));
        }
        smooth
    }

    /// Runs the local solver from a guess.
    pub fn descend(&mut self, guess: &[f64], start: Start, cx: &mut Context<I>) -> Option<Stationary> {
        let mut guess = guess.to_vec();
        let mut smooth = self.enter(&mut guess, cx);
        self.fix_implied(&mut smooth, &mut guess, cx)?;
        Barrier::minimize(&mut self.case.derivatives, &smooth.ranges, &smooth.bounds, &guess, start, cx)
    }

    /// Fixes the variables that the discrete ones leave no room, since the local solver needs some. `None` if propagation
    /// refutes the values of those.
    fn fix_implied(&mut self, smooth: &mut Smooth<I>, guess: &mut [f64], cx: &mut Context<I>) -> Option<()> {
        let Some(propagation) = &mut self.propagation else { return Some(()) };
        let mut cell = self.system.cell();
        for (variable, fixed) in smooth.fixed.iter().enumerate() {
            fixed.iter().try_for_each(|fixed| cell.narrow(variable, fixed)).ok()?;
        }
        propagation.contract(&mut cell, cx).ok()?;
        for ((x, bounds), side) in guess.iter_mut().zip(&mut smooth.bounds).zip(cell.variables()) {
            let side = outward(side);
            *x = x.max(side.lo()).min(side.hi()).max(bounds.lo()).min(bounds.hi());
            if side.is_bounded() && side.width() <= FIXED * side.mag().max(1.0).min(bounds.width()) {
                *bounds = F64::point(*x);
            }
        }
        Some(())
    }

    /// A box near a guess that holds a feasible point, with an objective below `limit`. Its last side encloses that.
    pub fn prove_near(&mut self, guess: &[f64], limit: f64, cx: &mut Context<I>) -> Option<Vec<I>> {
        let mut guess = guess.to_vec();
        let smooth = self.enter(&mut guess, cx);
        let snapped: Vec<_> = guess.iter().zip(&smooth.bounds).map(|(&x, &range)| snap(x, range)).collect();
        let is_same = snapped == guess;
        let first = self.prove(&smooth, snapped, limit, cx);
        let limit = first.as_ref().map_or(limit, |x| x[x.len() - 1].to_f64()[0]);
        let found = if is_same { first } else { self.prove(&smooth, guess.clone(), limit, cx).or(first) };
        found.or_else(|| self.prove_degenerate(&smooth, &guess, limit, cx))
    }

    fn prove_degenerate(
        &mut self,
        smooth: &Smooth<I>,
        guess: &[f64],
        limit: f64,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        let mut active =
            ActiveSet::new(&self.system, smooth, &mut self.case.derivatives, self.normal_form.as_ref()?);
        if !active.is_promising(guess, limit, cx) {
            return None;
        }
        Attempt::ALL.into_iter().find_map(|attempt| {
            let normal_form = self.normal_form.as_ref()?;
            let mut active = ActiveSet::new(&self.system, smooth, &mut self.case.derivatives, normal_form);
            let Degenerate { x, is_at_end, settled } = active.prove(guess, attempt, limit, cx)?;
            let zero = self.system.zero();
            let x = x.iter().map(|x| zero.between(x.lo(), x.hi())).chain([zero.clone()]).collect();
            self.with_objective(x, |prover, x| prover.everything.holds_given(x, settled, &is_at_end), cx)
        })
    }

    fn prove(
        &mut self,
        smooth: &Smooth<I>,
        mut point: Vec<f64>,
        limit: f64,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        let mut restoration = Restoration {
            derivatives: &mut self.case.derivatives,
            ranges: &smooth.ranges,
            bounds: &smooth.bounds,
        };
        restoration.project(&mut point, cx).filter(|&objective| objective < limit)?;
        let basis = restoration.basis(&point, cx)?;
        let x = self.enclose(smooth, &point);
        let is_dependent = basis.rows.len() < self.case.prover.case().equations().len();
        let proven = self.confirm(x.clone(), &Basis::default(), cx).or_else(|| self.confirm(x, &basis, cx));
        proven.or_else(|| is_dependent.then(|| self.prove_on_grid(smooth, point, &basis, cx)).flatten())
    }

    /// As [`prove_near`](Self::prove_near), from the very middle of a box that floats cannot resolve.
    pub fn prove_within(&mut self, x: &[I], cx: &mut Context<I>) -> Option<Vec<I>> {
        let mut point: Vec<_> = x.iter().map(|x| outward(x).mid()).collect();
        let smooth = self.enter(&mut point, cx);
        cx.spend(self.case.derivatives.evaluate(point.iter().map(|&x| F64::point(x))));
        let restoration = Restoration {
            derivatives: &mut self.case.derivatives,
            ranges: &smooth.ranges,
            bounds: &smooth.bounds,
        };
        let basis = restoration.basis(&point, cx)?;
        let side = |(x, fixed): (&I, &Option<I>)| fixed.clone().unwrap_or_else(|| I::point(x.mid()));
        let middle = x.iter().zip(&smooth.fixed).map(side).chain([self.system.zero().clone()]).collect();
        self.confirm(middle, &basis, cx)
    }

    /// Dependent equations must hold exactly. Those of a network do if each flow is a multiple of one power of two.
    fn prove_on_grid(
        &mut self,
        smooth: &Smooth<I>,
        mut point: Vec<f64>,
        basis: &Basis,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        /// The bits of the largest variable that the grid keeps: few enough to stand above the rounding errors.
        const BITS: u64 = 38;
        let largest = point.iter().fold(1.0, |largest, x| x.abs().max(largest));
        let unit = f64::from_bits(((largest.to_bits() >> 52) - BITS) << 52);
        let round = |point: &mut [f64]| {
            let within = |(x, range): (&mut f64, &F64)| {
                *x = ((*x / unit).round() * unit).max(range.lo()).min(range.hi())
            };
            point.iter_mut().zip(&smooth.bounds).for_each(within);
        };
        round(&mut point);
        let mut bounds: Vec<_> = point.iter().map(|&x| F64::point(x)).collect();
        basis.columns.iter().for_each(|&variable| bounds[variable] = smooth.bounds[variable]);
        Restoration { derivatives: &mut self.case.derivatives, ranges: &smooth.ranges, bounds: &bounds }
            .project(&mut point, cx)?;
        round(&mut point);
        self.confirm(self.enclose(smooth, &point), &Basis::default(), cx)
    }

    /// The box of a point, with a last side of zero.
    fn enclose(&self, smooth: &Smooth<I>, point: &[f64]) -> Vec<I> {
        let zero = self.system.zero();
        let side = |(&x, fixed): (&f64, &Option<I>)| fixed.clone().unwrap_or_else(|| zero.constant(x));
        point.iter().zip(&smooth.fixed).map(side).chain([zero.clone()]).collect()
    }

    /// The proof, for a box whose last side is zero.
    fn confirm(&mut self, mut x: Vec<I>, basis: &Basis, cx: &mut Context<I>) -> Option<Vec<I>> {
        // A guess that has overflowed is no point, and every constraint holds on an empty box.
        if x.iter().any(I::is_empty) {
            return None;
        }
        let Case { rows, prover, .. } = &mut self.case;
        let equations = prover.case().equations().to_vec();
        let position =
            |&row: &usize| equations.iter().position(|&other| is_same(&self.system, other, rows[row]));
        let mut solved: Vec<_> = basis.rows.iter().map(position).collect::<Option<_>>()?;
        let mut unknowns = basis.columns.clone();
        solved.sort_unstable();
        unknowns.sort_unstable();
        prover.operator.take_subsystem(solved.clone(), unknowns);
        if !solved.is_empty() {
            x = prover.prove(&x, NEWTON_STEPS, cx)?.enclosure;
        }
        let mut others = (0..equations.len()).filter(|position| solved.binary_search(position).is_err());
        if !others
            .all(|position| self.value(equations[position], &x, cx).is_some_and(|value| value.is_zero()))
        {
            return None;
        }
        self.with_objective(x, |prover, x| prover.check_conditions(x) == Truth::Always, cx)
    }

    /// Sets the last side of a box to the objective's value, if `holds` proves all that is left to prove there.
    fn with_objective(
        &mut self,
        mut x: Vec<I>,
        holds: impl FnOnce(&mut RootProver<I>, &[I]) -> bool,
        cx: &mut Context<I>,
    ) -> Option<Vec<I>> {
        // With `t` well above the objective, its row holds too.
        let value = self.value(0, &x, cx).filter(I::is_bounded)?;
        let t = x.len() - 1;
        let margin = I::point(value.mag())
            .scale(&value.constant(1e-3))
            .add(&I::point(value.width()))
            .add(&value.constant(1.0));
        x[t] = I::point(value.hi()).add(&margin);
        if !holds(&mut self.case.prover, &x) {
            return None;
        }
        if !self.required.as_mut().is_none_or(|required| required.holds(&x)) {
            return None;
        }
        x[t] = value;
        Some(x)
    }

    /// That of a row, if it is defined on all of `x`.
    fn value(&mut self, row: usize, x: &[I], cx: &mut Context<I>) -> Option<I> {
        let tape = self.system.plain();
        let row = &tape.rows[row];
        cx.spend(2 * row.program.cost);
        self.values.evaluate(tape, &row.program, x);
        self.values.grade(tape, &row.program);
        (self.values.regularity(row) >= Regularity::Defined).then(|| self.values.values[row.root].clone())
    }
}

fn is_same<I: IntervalDomain>(system: &System<I>, row: usize, other: usize) -> bool {
    system.plain().rows[row].root == system.plain().rows[other].root
}

/// A bound or a number of few digits that lies very near, or else `x`.
fn snap(x: f64, range: F64) -> f64 {
    /// More digits than this are no sign of an exact value.
    const SIMPLE: u32 = 42;
    let reach = SNAP * x.abs().max(1.0).min(range.width());
    let near = F64::new(x - reach, x + reach);
    let simple = simplest(&near.intersect(&range))
        .map(|point| point.lo())
        .filter(|point| point.to_bits().trailing_zeros() >= SIMPLE);
    [range.lo(), range.hi()].into_iter().find(|end| near.contains(end)).or(simple).unwrap_or(x)
}
