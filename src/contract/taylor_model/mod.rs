//! The contractor of Taylor models.

mod arithmetic;
mod basis;
mod bound;
mod evaluation;
pub(crate) mod rows;

use super::logic::{Atom, Logic, is_hard_inequality, own_rows, truth};
use super::{Context, Contractor};
use crate::domain::{Cell, Choice, Empty, F64, IntervalDomain, outward};
use crate::tape::{System, Truth};
use crate::work::Meter;
pub(crate) use arithmetic::middle_and_radius;
use arithmetic::{Algebra, Model};
use basis::{Basis, MAX_ORDER, MAX_VARIABLES};
use evaluation::Evaluation;

/// The default order is the highest at which a product of two models takes at most this many multiplications.
const PRODUCT_COST: usize = 2000;
/// No higher order is the default.
const HIGHEST_DEFAULT: usize = 6;
/// No order is used at which a product takes more multiplications.
const MAX_PRODUCT_COST: usize = 200_000;
/// The search of one polynomial may take this many multiplications for each of its monomials.
const SEARCH_PER_MONOMIAL: usize = 2000;
/// The passes over the inequalities that narrow a box.
const MAX_PASSES: usize = 4;
/// A variable is narrowed only if it keeps at most this share.
const WORTHWHILE: f64 = 0.95;
/// The most inequalities that are combined with each other.
const MAX_COMBINED: usize = 8;

/// Encloses each constraint in a polynomial with a small error (Makino and Berz 2003), and bounds that.
///
/// At order `k` the error falls with the power `k + 1` of the box's width, however often a variable occurs. The polynomial
/// is far cheaper to bound than the expression, so it gets a search of its own, by monotonicity and bisection. Where no
/// inequality fails alone, a sum of them may.
///
/// It also refutes the branches of formulas, and proves that an expression is defined. It computes in `f64` on every
/// backend, and does nothing in more than 12 variables.
///
/// ```
/// use boxset::contract::{Context, Contractor, TaylorModels};
/// use boxset::{F64, Model, System};
///
/// let text = "variables x in [0,0.5]; y in [0,0.5]; constraints exp(x + y) - exp(x)*exp(y) > 1e-3; end";
/// let system = System::<F64>::new(&text.parse::<Model>()?)?;
/// assert!(TaylorModels::new(&system).contract(&mut system.cell(), &mut Context::new(&system)).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaylorModels<I> {
    system: System<I>,
    /// `None` if there are too many variables.
    models: Option<Models>,
}

impl<I: IntervalDomain> TaylorModels<I> {
    /// Models of the constraints of `system`. The more variables it has, the lower is their order.
    pub fn new(system: &System<I>) -> Self {
        Self::of_order(system, affordable_order(system.dimension(), HIGHEST_DEFAULT, PRODUCT_COST))
    }

    /// Models of this order, from 1 to 8. It is lowered where the tables would be huge.
    pub fn of_order(system: &System<I>, order: usize) -> Self {
        let n = system.dimension();
        let models = (n <= MAX_VARIABLES).then(|| Models {
            system: system.in_floats(),
            logic: Logic::new(system),
            algebra: Algebra::new(Basis::new(n, affordable_order(n, order.min(MAX_ORDER), MAX_PRODUCT_COST))),
            is_refuted: vec![],
        });
        Self { system: system.clone(), models }
    }

    /// Whether it suits `system`: that has few variables, and one of them occurs twice in some nonlinear inequality.
    pub fn applies(system: &System<I>) -> bool {
        system.dimension() <= MAX_VARIABLES && own_rows(system).any(|row| is_hard_inequality(system, row))
    }
}

/// The highest order up to `highest` at which a product costs at most `cost`, or else 1.
fn affordable_order(variables: usize, highest: usize, cost: usize) -> usize {
    let is_affordable = |&order: &usize| Basis::product_cost(variables.min(MAX_VARIABLES), order) <= cost;
    (1..=highest).rev().find(is_affordable).unwrap_or(1)
}

impl<I: IntervalDomain> Contractor<I> for TaylorModels<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(models) = &mut self.models else { return Ok(()) };
        self.system.adopt(cell);
        let mut x: Vec<_> = cell.variables().iter().map(outward).collect();
        let result = models.contract(&mut x, cell.choices(), cx);
        cx.spend(models.algebra.take_work());
        result?;
        for (variable, x) in x.iter().enumerate() {
            cell.narrow(variable, &I::from_f64(x.lo(), x.hi(), self.system.precision()))?;
        }
        models.logic.drop_refuted(&self.system, &models.is_refuted, cell)
    }

    fn name(&self) -> &'static str {
        "Taylor models"
    }
}

/// All that does not depend on the backend.
#[derive(Clone, Debug)]
struct Models {
    system: System<F64>,
    logic: Logic,
    algebra: Algebra,
    /// For each row: it holds in no solution of the last box.
    is_refuted: Vec<bool>,
}

/// One side of an atom, as `model <= 0`.
struct Inequality {
    atom: Atom,
    model: Model,
}

impl Models {
    fn contract(&mut self, x: &mut [F64], choices: &[Choice], meter: &mut Meter) -> Result<(), Empty> {
        self.is_refuted.clear();
        self.is_refuted.resize(self.logic.rows(), false);
        let mut inequalities = self.inequalities(x, choices, meter)?;
        // What has been refuted may leave a formula just one branch.
        let mut choices = choices.to_vec();
        for (choice, _) in choices.iter_mut().zip(&self.is_refuted).filter(|(_, is_refuted)| **is_refuted) {
            *choice = Choice::Dropped;
        }
        let atoms = self.logic.atoms(&choices);
        inequalities.retain_mut(|inequality| {
            let atom = atoms.iter().find(|atom| atom.row == inequality.atom.row);
            atom.inspect(|&&atom| inequality.atom = atom).is_some()
        });
        self.narrow(&mut inequalities, x)?;
        for position in 0..inequalities.len() {
            if meter.spend_or_stop(self.algebra.take_work()) {
                break;
            }
            if self.refutes(position, &inequalities) {
                self.refute(inequalities[position].atom)?;
            }
        }
        Ok(())
    }

    fn refute(&mut self, atom: Atom) -> Result<(), Empty> {
        self.is_refuted[atom.row] = true;
        if atom.is_required { Err(Empty) } else { Ok(()) }
    }

    /// Evaluates the atoms. Returns the sides of those that their ranges leave undecided.
    fn inequalities(
        &mut self,
        x: &[F64],
        choices: &[Choice],
        meter: &mut Meter,
    ) -> Result<Vec<Inequality>, Empty> {
        let Self { system, logic, algebra, is_refuted } = self;
        let tape = system.plain();
        meter.spend((logic.rows() + tape.nodes() / 4) as u64);
        let mut evaluation = Evaluation::new(tape, x, algebra);
        let mut inequalities = vec![];
        for atom in logic.atoms(choices) {
            let Some(value) = evaluation.row(&tape.rows[atom.row], algebra, meter) else { break };
            if truth(system, atom.row, value.range, value.is_defined) == Truth::Never {
                is_refuted[atom.row] = true;
                if atom.is_required {
                    return Err(Empty);
                }
            } else if let Some(model) = &value.model {
                let sides = sides(*system.constraint(atom.row).range(), model, value.range, algebra);
                inequalities.extend(sides.into_iter().map(|model| Inequality { atom, model }));
            }
        }
        if logic.fails(choices, is_refuted) { Err(Empty) } else { Ok(inequalities) }
    }

    /// Narrows the box by the linear terms of each required inequality, and restricts all models to what is left. Their
    /// other terms shrink with the box, so the next pass gains again.
    fn narrow(&mut self, inequalities: &mut [Inequality], x: &mut [F64]) -> Result<(), Empty> {
        // Each variable is middle + radius * t.
        let line = |x: &F64| middle_and_radius(*x).map(|(middle, radius)| [middle, radius].map(F64::point));
        let mut lines: Vec<_> = x.iter().map(line).collect();
        for _ in 0..MAX_PASSES {
            let mut has_narrowed = false;
            for position in 0..inequalities.len() {
                if !inequalities[position].atom.is_required {
                    continue;
                }
                let f = inequalities[position].model.clone();
                let lower = self.algebra.lower_bound(&f);
                if lower > 0.0 {
                    return Err(Empty);
                }
                for (variable, line) in lines.iter_mut().enumerate() {
                    let part = Algebra::part_with_solutions(&f, variable, lower);
                    let Some([middle, radius]) = line.as_mut().filter(|_| part.radius <= WORTHWHILE) else {
                        continue;
                    };
                    let restrict = |other: &Inequality| self.algebra.restrict(&other.model, variable, part);
                    let Some(models) = inequalities.iter().map(restrict).collect::<Option<Vec<_>>>() else {
                        return Ok(());
                    };
                    inequalities.iter_mut().zip(models).for_each(|(other, model)| other.model = model);
                    *middle = *middle + *radius * F64::point(part.middle);
                    *radius = *radius * F64::point(part.radius);
                    x[variable] = x[variable].intersect(&(*middle + *radius * F64::new(-1.0, 1.0)));
                    if x[variable].is_empty() {
                        return Err(Empty);
                    }
                    has_narrowed = true;
                }
            }
            if !has_narrowed {
                break;
            }
        }
        Ok(())
    }

    /// Whether an inequality fails everywhere: alone, or in a sum with required ones.
    fn refutes(&mut self, position: usize, inequalities: &[Inequality]) -> bool {
        let flops = SEARCH_PER_MONOMIAL * self.algebra.basis.size();
        let Inequality { atom, model } = &inequalities[position];
        if self.algebra.is_positive(model, flops) {
            return true;
        }
        // Two required inequalities meet just once.
        let others = &inequalities[if atom.is_required { position } else { 0 }..];
        let others = others.iter().filter(|other| other.atom.is_required && other.atom.row != atom.row);
        let mut sum = None;
        for other in others.take(MAX_COMBINED) {
            sum = self.algebra.combine(sum.as_ref().unwrap_or(model), &other.model).or(sum);
        }
        sum.is_some_and(|sum| self.algebra.is_positive(&sum, flops))
    }
}

/// `f - hi` and `lo - f`, for the ends of the values that are `allowed`, as far as the `range` of `f` reaches past them.
fn sides(allowed: F64, f: &Model, range: F64, algebra: &mut Algebra) -> Vec<Model> {
    let mut sides = vec![];
    for sign in [1.0, -1.0].map(F64::point) {
        let limit = (allowed * sign).hi();
        if (range * sign).hi() > limit {
            sides.extend(algebra.sum(F64::point(-limit), &[(sign, f)]));
        }
    }
    sides
}
