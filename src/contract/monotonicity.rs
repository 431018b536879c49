//! Monotonicity, for inequalities.

use num_traits::Zero;

use super::logic::{Logic, is_hard_inequality, own_rows};
use super::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, Regularity, Tools};
use crate::tape::{System, Values};

/// The most gradients that are taken for one side of an inequality, each on a smaller face.
const MAX_FACES: usize = 4;
/// The work of a value with its gradient, in evaluations.
const GRADIENT_COST: u64 = 3;

/// Bounds each inequality on the face of the box where it is nearest to holding.
///
/// If `f` rises with a variable on the whole box, it is least at that variable's lower end. On that face the gradient is
/// sharper, and may fix more variables. What is left is bounded by the mean value form. The slopes then narrow the fixed
/// variables, as in Mohc (Araya, Trombettoni and Neveu 2010).
///
/// The bound at a corner is often exact, so it can refute a strict inequality whose two sides touch there. It also
/// refutes the branches of formulas.
///
/// ```
/// use boxset::contract::{Context, Contractor, Monotonicity};
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [0, oo]; constraints sin(x) > x; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// assert!(Monotonicity::new(&system).contract(&mut system.cell(), &mut Context::new(&system)).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Monotonicity<I> {
    system: System<I>,
    logic: Logic,
    /// For each row: whether it is an inequality that this can bound better than evaluation does.
    is_hard: Vec<bool>,
    is_refuted: Vec<bool>,
    values: Values<I>,
    face: Vec<I>,
    /// Each variable that the face has fixed, with the slopes by it.
    fixed: Vec<(usize, I)>,
}

impl<I: IntervalDomain> Monotonicity<I> {
    /// The contractor for the inequalities of `system`.
    pub fn new(system: &System<I>) -> Self {
        Self {
            system: system.clone(),
            logic: Logic::new(system),
            is_hard: own_rows(system).map(|row| is_hard_inequality(system, row)).collect(),
            is_refuted: vec![],
            values: Values::new(system.plain(), system.zero()),
            face: vec![],
            fixed: vec![],
        }
    }

    /// Whether it can ever act on `system`: a variable occurs twice in some nonlinear inequality.
    pub fn applies(system: &System<I>) -> bool {
        own_rows(system).any(|row| is_hard_inequality(system, row))
    }

    /// An interval that holds the values of `sign * f` on a face of `x` where that is least, for the expression `f` of a
    /// row. `None` unless `f` is Lipschitz on `x`.
    fn least(&mut self, row: usize, sign: &I, x: &[I], cx: &mut Context<I>) -> Option<I> {
        let tape = self.system.plain();
        let row = &tape.rows[row];
        let program = &row.program;
        self.face.resize(x.len(), sign.clone());
        program.variables.iter().for_each(|&variable| self.face[variable] = x[variable].clone());
        self.fixed.clear();
        for _ in 0..MAX_FACES {
            cx.spend(GRADIENT_COST * program.cost);
            self.values.evaluate(tape, program, &self.face);
            self.values.grade(tape, program);
            if self.values.regularity(row) < Regularity::Lipschitz {
                return None;
            }
            self.values.differentiate(tape, program);
            self.values.pull_back(tape, row);
            let known = self.fixed.len();
            for &variable in &program.variables {
                let slope = self.values.adjoints[variable].mul(sign);
                if let Some(end) = lowest_end(&self.face[variable], &slope) {
                    self.face[variable] = end;
                    self.fixed.push((variable, slope));
                }
            }
            if self.fixed.len() == known {
                break;
            }
        }
        // f(x) lies in f(c) + f'(face) (x - c), for the middle c of the face.
        let natural = self.values.values[row.root].clone();
        let mut change = sign.constant(0.0);
        let mut centre = self.face.clone();
        for &variable in &program.variables {
            centre[variable] = I::point(self.face[variable].mid());
            let offset = self.face[variable].sub(&centre[variable]);
            change = change.add(&self.values.adjoints[variable].mul(&offset));
        }
        cx.spend(program.cost + x.len() as u64 / 4);
        self.values.evaluate(tape, program, &centre);
        let least = self.values.values[row.root].add(&change).intersect(&natural).mul(sign);
        (!least.is_empty()).then_some(least)
    }

    /// Narrows the fixed variables, where the function may rise from the face by at most `room`.
    fn narrow(&self, room: &I, cell: &mut Cell<I>) -> Result<(), Empty> {
        for (variable, slope) in self.fixed.iter().filter(|(_, slope)| !slope.has_zero()) {
            cell.narrow(*variable, &self.face[*variable].add(&room.div(slope)))?;
        }
        Ok(())
    }
}

/// The end of `x` at which a function with these slopes is least, if there is one and `x` is no point.
fn lowest_end<I: IntervalDomain>(x: &I, slope: &I) -> Option<I> {
    let end = match slope {
        _ if slope.is_empty() || x.is_point() => return None,
        _ if slope.lo() >= I::Bound::zero() => x.lo(),
        _ if slope.hi() <= I::Bound::zero() => x.hi(),
        _ => return None,
    };
    Some(I::point(end)).filter(|end| !end.is_empty())
}

impl<I: IntervalDomain> Contractor<I> for Monotonicity<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let system = self.system.clone();
        system.adopt(cell);
        self.is_refuted.clear();
        self.is_refuted.resize(self.logic.rows(), false);
        cx.spend(self.logic.rows() as u64);
        for atom in self.logic.atoms(cell.choices()) {
            let constraint = system.constraint(atom.row);
            for sign in [1.0, -1.0].map(|sign| system.zero().constant(sign)) {
                // Each solution has sign * f in `allowed`.
                let allowed = constraint.range().mul(&sign).and_below();
                if !self.is_hard[atom.row] || allowed.entire().is_subset(&allowed) || cx.spend_or_stop(0) {
                    continue;
                }
                let Some(least) = self.least(atom.row, &sign, cell.variables(), cx) else { break };
                if !constraint.requirement().may_hold(&least.and_above().mul(&sign), cell.variables()) {
                    self.is_refuted[atom.row] = true;
                    if atom.is_required {
                        return Err(Empty);
                    }
                } else if atom.is_required {
                    self.narrow(&allowed.sub(&least).positive_part(), cell)?;
                }
            }
        }
        self.logic.drop_refuted(&system, &self.is_refuted, cell)
    }

    fn name(&self) -> &'static str {
        "monotone inequalities"
    }
}
