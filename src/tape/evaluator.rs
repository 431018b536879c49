//! Values and derivatives of one constraint at a time.

use super::{Constraint, Requirement, System, Truth, Values};
use crate::domain::{IntervalDomain, Regularity, Tools};

/// Evaluates and differentiates constraints. It holds scratch space only, so that it does not allocate once warm.
///
/// A box here has one interval for each variable, auxiliary ones too: [`Cell::domains`](crate::domain::Cell::domains).
/// Each method panics on a box of another length.
///
/// ```
/// use boxset::domain::{IntervalDomain, Regularity};
/// use boxset::tape::Evaluator;
/// use boxset::{F64, Model, System};
///
/// let mut model = Model::new();
/// let x = model.var("x", 1..=2);
/// model.require(x.sqr().eq(2));
/// let system = System::<F64>::new(&model)?;
/// let constraint = system.constraints().next().unwrap();
/// let cell = system.cell();
///
/// let mut evaluator = Evaluator::new();
/// assert_eq!(evaluator.value(constraint, cell.domains()), F64::new(-1.0, 2.0));
/// assert_eq!(evaluator.regularity(constraint, cell.domains()), Regularity::Lipschitz);
/// assert_eq!(evaluator.gradient(constraint, cell.domains()).unwrap(), [F64::new(2.0, 4.0)]);
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator<I> {
    scratch: Option<Scratch<I>>,
    gradient: Vec<I>,
}

impl<I: IntervalDomain> Evaluator<I> {
    /// An evaluator for any system.
    pub fn new() -> Self {
        Self { scratch: None, gradient: vec![] }
    }

    /// Encloses the values of the expression at the points of `x` where it is defined. Where those do not
    /// decide the constraint, as in a formula, it is the whole line.
    pub fn value(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> I {
        let value = &evaluate(&mut self.scratch, constraint, x).values[constraint.row().root];
        if has_no_value(constraint) { value.entire() } else { value.clone() }
    }

    /// What is proven about the expression on all of `x`.
    pub fn regularity(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> Regularity {
        let values = evaluate(&mut self.scratch, constraint, x);
        values.grade(constraint.tape(), &constraint.row().program);
        if has_no_value(constraint) { Regularity::Partial } else { values.regularity(constraint.row()) }
    }

    /// Whether every point of `x` is proven to satisfy the constraint.
    pub fn holds(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> bool {
        if let Some((count, parts)) = constraint.parts() {
            return parts.filter(|&part| self.holds(part, x)).count() >= count;
        }
        let row = constraint.row();
        let values = evaluate(&mut self.scratch, constraint, x);
        values.grade(constraint.tape(), &row.program);
        let is_defined = values.regularity(row) >= Regularity::Defined;
        constraint.requirement().truth(&values.values[row.root], is_defined, x, row.root, |_| None)
            == Truth::Always
    }

    /// The partial derivatives by [`Constraint::variables`], or `None` unless the expression is proven
    /// [`Lipschitz`](Regularity::Lipschitz) on `x`. They enclose every difference quotient, across kinks too.
    pub fn gradient(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> Option<&[I]> {
        let values = differentiate(&mut self.scratch, constraint, x)?;
        self.gradient.clear();
        self.gradient
            .extend(constraint.variables().iter().map(|&variable| values.adjoints[variable].clone()));
        Some(&self.gradient)
    }

    /// As [`gradient`](Self::gradient), with a derivative for each of the
    /// [occurrences](super::Expression::occurrences), as if each were a variable with the same domain.
    pub fn gradient_by_occurrence(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> Option<&[I]> {
        let values = differentiate(&mut self.scratch, constraint, x)?;
        self.gradient.clear();
        values.adjoints_apart(constraint.tape(), constraint.row(), &mut self.gradient);
        Some(&self.gradient)
    }

    /// As [`value`](Self::value), with an interval for each of the [occurrences](super::Expression::occurrences).
    ///
    /// # Panics
    /// If there are more or fewer intervals than occurrences.
    pub fn value_by_occurrence(&mut self, constraint: Constraint<'_, I>, occurrences: &[I]) -> I {
        const MISFIT: &str = "give one interval for each occurrence";
        let mut rest = occurrences.iter();
        let values = fit(&mut self.scratch, constraint.system);
        let value = values.evaluate_apart(constraint.tape(), constraint.row(), || rest.next().expect(MISFIT));
        assert!(rest.next().is_none(), "{MISFIT}");
        value
    }
}

fn has_no_value<I: IntervalDomain>(constraint: Constraint<'_, I>) -> bool {
    matches!(constraint.requirement(), Requirement::AtLeast { .. } | Requirement::Undefined)
}

#[derive(Clone, Debug)]
struct Scratch<I> {
    /// That of the system which it fits.
    serial: u64,
    values: Values<I>,
}

fn fit<'a, I: IntervalDomain>(scratch: &'a mut Option<Scratch<I>>, system: &System<I>) -> &'a mut Values<I> {
    let serial = system.0.serial;
    scratch.take_if(|scratch| scratch.serial != serial);
    let fresh = || Scratch { serial, values: Values::new(&system.0.tapes.lifted, system.zero()) };
    &mut scratch.get_or_insert_with(fresh).values
}

fn evaluate<'a, I: IntervalDomain>(
    scratch: &'a mut Option<Scratch<I>>,
    constraint: Constraint<'_, I>,
    x: &[I],
) -> &'a mut Values<I> {
    assert_eq!(
        x.len(),
        constraint.tape().variables,
        "the box does not fit the system: call `System::adopt`, and pass `Cell::domains`"
    );
    let values = fit(scratch, constraint.system);
    values.evaluate(constraint.tape(), &constraint.row().program, x);
    values
}

/// `None` unless the expression is Lipschitz on `x`.
fn differentiate<'a, I: IntervalDomain>(
    scratch: &'a mut Option<Scratch<I>>,
    constraint: Constraint<'_, I>,
    x: &[I],
) -> Option<&'a Values<I>> {
    let tape = constraint.tape();
    let row = constraint.row();
    let values = evaluate(scratch, constraint, x);
    values.grade(tape, &row.program);
    if values.regularity(row) < Regularity::Lipschitz || has_no_value(constraint) {
        return None;
    }
    values.differentiate(tape, &row.program);
    values.pull_back(tape, row);
    Some(values)
}

impl<I: IntervalDomain> Default for Evaluator<I> {
    fn default() -> Self {
        Self::new()
    }
}
