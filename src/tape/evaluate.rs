//! Interval evaluation, and automatic differentiation in reverse mode.

use super::{Constraint, Op, Program, Row, Sign, Tape};
use crate::domain::{Binary, IntervalDomain, Regularity, Tools};

/// Scratch space for one tape: a value, a regularity, two partial derivatives and an adjoint for each node.
#[derive(Clone, Debug)]
pub(crate) struct Values<I> {
    pub values: Vec<I>,
    regularity: Vec<Regularity>,
    /// With respect to the node's first and second argument.
    pub partials: Vec<[I; 2]>,
    pub adjoints: Vec<I>,
    zero: I,
}

impl<I: IntervalDomain> Values<I> {
    pub fn new(tape: &Tape<I>, zero: &I) -> Self {
        let zeros = vec![zero.clone(); tape.nodes()];
        Self {
            partials: vec![[zero.clone(), zero.clone()]; tape.nodes()],
            regularity: vec![Regularity::Lipschitz; tape.nodes()],
            adjoints: zeros.clone(),
            values: zeros,
            zero: zero.clone(),
        }
    }

    /// Encloses each node of `program` over the box `x`.
    pub fn evaluate(&mut self, tape: &Tape<I>, program: &Program, x: &[I]) {
        let values = &mut self.values[..];
        program.variables.iter().for_each(|&variable| values[variable] = x[variable].clone());
        for step in &program.steps {
            let value = |node: u32| &values[node as usize];
            values[step.node as usize] = match step.op {
                Op::Constant(index) => tape.constants[index as usize].clone(),
                Op::Sum { offset, first, end } => {
                    let terms = tape.terms[first as usize..end as usize].iter();
                    terms.fold(tape.constants[offset as usize].clone(), |sum, term| {
                        sum.add(&term.times(value(term.node)))
                    })
                }
                Op::Mul(a, b) => value(a).mul(value(b)),
                Op::Sqr(a) => value(a).sqr(),
                Op::Unary(op, a) => value(a).apply(op),
                Op::Binary(op, a, b) => value(a).combine(op, value(b)),
            };
        }
    }

    /// After [`evaluate`](Self::evaluate): what is proven about each node on the whole box.
    pub fn grade(&mut self, tape: &Tape<I>, program: &Program) {
        if tape.is_smooth {
            return;
        }
        for step in &program.steps {
            let value = |node: u32| &self.values[node as usize];
            let own = match step.op {
                _ if value(step.node).is_empty() => Regularity::Partial,
                Op::Unary(op, a) => op.regularity(value(a), value(step.node)),
                Op::Binary(op, a, b) => op.regularity(value(a), value(b)),
                _ => Regularity::Lipschitz,
            };
            self.regularity[step.node as usize] =
                tape.arguments(step.op).fold(own, |least, a| least.min(self.regularity[a]));
        }
    }

    /// After [`grade`](Self::grade).
    pub fn regularity(&self, row: &Row) -> Regularity {
        self.regularity[row.root]
    }

    /// After [`evaluate`](Self::evaluate): each operation's own partial derivatives.
    pub fn differentiate(&mut self, program: &Program) {
        for step in &program.steps {
            let (value, partials) =
                (|node: u32| &self.values[node as usize], &mut self.partials[step.node as usize]);
            match step.op {
                Op::Constant(_) | Op::Sum { .. } => {}
                Op::Mul(a, b) => *partials = [value(b).clone(), value(a).clone()],
                Op::Sqr(a) => partials[0] = value(a).add(value(a)),
                Op::Unary(op, a) => partials[0] = op.derivative(value(a), value(step.node)),
                Op::Binary(op, a, b) => *partials = op.derivatives(value(a), value(b), value(step.node)),
            }
        }
    }

    /// As [`differentiate`](Self::differentiate), with slopes between the box and a point of it.
    pub fn take_slopes(&mut self, program: &Program, centre: &Self) {
        for step in &program.steps {
            let (value, at_centre) =
                (|node: u32| &self.values[node as usize], |node: u32| &centre.values[node as usize]);
            let partials = &mut self.partials[step.node as usize];
            match step.op {
                Op::Constant(_) | Op::Sum { .. } => {}
                Op::Mul(a, b) => *partials = [value(b).clone(), at_centre(a).clone()],
                Op::Sqr(a) => partials[0] = value(a).add(at_centre(a)),
                Op::Unary(op, a) => {
                    partials[0] =
                        op.slope([value(a), value(step.node)], [at_centre(a), at_centre(step.node)]);
                }
                // x/y - c/d = ((x - c) - (c/d) (y - d)) / y.
                Op::Binary(op @ Binary::Div, a, b) => {
                    *partials = op.derivatives(value(a), value(b), at_centre(step.node))
                }
                Op::Binary(op, a, b) => *partials = op.derivatives(value(a), value(b), value(step.node)),
            }
        }
    }

    /// The chain rule over `partials`: leaves in `adjoints` the derivative of `row` by each of its nodes.
    pub fn pull_back(&mut self, tape: &Tape<I>, row: &Row) {
        let adjoints = &mut self.adjoints[..];
        row.program.variables.iter().for_each(|&variable| adjoints[variable] = self.zero.clone());
        row.program.steps.iter().for_each(|step| adjoints[step.node as usize] = self.zero.clone());
        adjoints[row.root] = self.zero.constant(1.0);
        for step in row.program.steps.iter().rev() {
            let (adjoint, [left, right]) =
                (adjoints[step.node as usize].clone(), &self.partials[step.node as usize]);
            let mut add = |node: u32, part: I| adjoints[node as usize] = adjoints[node as usize].add(&part);
            match step.op {
                Op::Constant(_) => {}
                Op::Sum { first, end, .. } => {
                    tape.terms[first as usize..end as usize]
                        .iter()
                        .for_each(|term| add(term.node, term.times(&adjoint)));
                }
                Op::Sqr(a) | Op::Unary(_, a) => add(a, adjoint.mul(left)),
                Op::Mul(a, b) | Op::Binary(_, a, b) => {
                    add(a, adjoint.mul(left));
                    add(b, adjoint.mul(right));
                }
            }
        }
    }
}

impl<I: IntervalDomain> super::program::Term<I> {
    #[inline(always)]
    pub fn times(&self, value: &I) -> I {
        match self.sign {
            Sign::Plus => value.clone(),
            Sign::Minus => value.neg(),
            Sign::Scaled => value.scale(&self.coefficient),
        }
    }
}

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
/// let (constraint, cell) = (system.constraints().next().unwrap(), system.cell());
///
/// let mut evaluator = Evaluator::new();
/// assert_eq!(evaluator.value(constraint, cell.domains()), F64::new(-1.0, 2.0));
/// assert_eq!(evaluator.regularity(constraint, cell.domains()), Regularity::Lipschitz);
/// assert_eq!(evaluator.gradient(constraint, cell.domains()).unwrap(), [F64::new(2.0, 4.0)]);
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator<I> {
    /// With the serial number of the system that it fits.
    scratch: Option<(u64, Values<I>)>,
    gradient: Vec<I>,
}

impl<I: IntervalDomain> Evaluator<I> {
    /// An evaluator for any system.
    pub fn new() -> Self {
        Self { scratch: None, gradient: vec![] }
    }

    /// Encloses the values of the expression at the points of `x` where it is defined.
    pub fn value(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> I {
        run(&mut self.scratch, constraint, x).values[constraint.row().root].clone()
    }

    /// What is proven about the expression on all of `x`.
    pub fn regularity(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> Regularity {
        let values = run(&mut self.scratch, constraint, x);
        values.grade(constraint.tape(), &constraint.row().program);
        values.regularity(constraint.row())
    }

    /// Whether every point of `x` is proven to satisfy the constraint.
    pub fn holds(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> bool {
        self.regularity(constraint, x) >= Regularity::Defined
            && constraint.requirement().holds(&self.value(constraint, x), x, constraint.row().root, |_| None)
    }

    /// The partial derivatives by [`Constraint::variables`], or `None` unless the expression is proven
    /// [`Lipschitz`](Regularity::Lipschitz) on `x`. They enclose every difference quotient, across kinks too.
    pub fn gradient(&mut self, constraint: Constraint<'_, I>, x: &[I]) -> Option<&[I]> {
        if self.regularity(constraint, x) < Regularity::Lipschitz {
            return None;
        }
        let (_, values) = self.scratch.as_mut()?;
        values.differentiate(&constraint.row().program);
        values.pull_back(constraint.tape(), constraint.row());
        self.gradient.clear();
        self.gradient
            .extend(constraint.variables().iter().map(|&variable| values.adjoints[variable].clone()));
        Some(&self.gradient)
    }
}

fn run<'a, I: IntervalDomain>(
    scratch: &'a mut Option<(u64, Values<I>)>,
    constraint: Constraint<'_, I>,
    x: &[I],
) -> &'a mut Values<I> {
    let system = &constraint.system.0;
    assert_eq!(
        x.len(),
        system.domains.len() + system.auxiliaries.len(),
        "the box does not fit the system: call `System::adopt`, and pass `Cell::domains`"
    );
    scratch.take_if(|(serial, _)| *serial != system.serial);
    let (_, values) =
        scratch.get_or_insert_with(|| (system.serial, Values::new(&system.lifted, &system.zero)));
    values.evaluate(&system.lifted, &constraint.row().program, x);
    values
}

impl<I: IntervalDomain> Default for Evaluator<I> {
    fn default() -> Self {
        Self::new()
    }
}
