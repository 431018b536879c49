//! Rescaling, for boxes on which terms overflow.

use super::logic::{Logic, truth, turns_on_the_sign};
use super::{Context, Contractor};
use crate::domain::{Binary, Cell, Choice, Empty, F64, IntervalDomain, Tools, Unary, outward};
use crate::tape::{NormalForm, Op, System, Truth, Values};
use crate::work::{Backoff, Meter};

/// A power of this degree or more overflows at a size that a model may mean.
const HIGH_DEGREE: u32 = 16;
/// A value is out of range beyond this size, and below its reciprocal: a product of two such is no float.
const HUGE: f64 = 1e160;
/// While it finds nothing, it looks at one box in `2^MAX_MISSES` at least.
const MAX_MISSES: u32 = 12;

/// Refutes a box on which terms overflow or underflow, so that intervals give `inf - inf`, `inf / inf` or `0 - 0`.
///
/// It takes the largest exponential or power out of each sum, with exact exponents: `2^(x+1) - 2^x - 8` has the sign of
/// `2 - 1 - 8/2^x`. It backs off while it finds nothing, and so belongs [at the end](super::Schedule::finally) of a
/// schedule. It computes in `f64` on every backend.
///
/// ```
/// use boxset::contract::{Context, Contractor, Rescaling};
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [2000, oo]; constraints 2^(x+1) = 2^x + 8; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// assert!(Rescaling::new(&system).contract(&mut system.cell(), &mut Context::new(&system)).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rescaling<I> {
    system: System<I>,
    /// `None` for a large system.
    atoms: Option<Atoms>,
    turns: Backoff,
}

impl<I: IntervalDomain> Rescaling<I> {
    /// The contractor for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        let atoms = system.normal_form().map(|form| {
            let system = system.in_floats();
            Atoms {
                form,
                logic: Logic::new(&system),
                values: Values::new(system.plain(), system.zero()),
                system,
            }
        });
        Self { system: system.clone(), atoms, turns: Backoff::new(MAX_MISSES) }
    }

    /// Whether it suits `system`: that has an exponential or a high power, which may be out of range on the domains.
    pub fn applies(system: &System<I>) -> bool {
        let tape = system.plain();
        let grows = |op: &Op| match *op {
            Op::Unary(Unary::Powi(n), _) => n.unsigned_abs() >= HIGH_DEGREE,
            Op::Unary(op, _) => matches!(op, Unary::Exp | Unary::Sinh | Unary::Cosh),
            Op::Binary(op, ..) => matches!(op, Binary::Pow | Binary::GeneralPow),
            _ => false,
        };
        tape.ops.iter().any(grows) && {
            let mut values = Values::new(tape, system.zero());
            values.evaluate(tape, &tape.joint_program(0..tape.rows.len()), system.cell().variables());
            let mut nodes = tape.ops.iter().zip(&values.values[tape.variables..]);
            nodes.any(|(op, x)| grows(op) && !outward(x).abs().is_subset(&F64::new(HUGE.recip(), HUGE)))
        }
    }
}

impl<I: IntervalDomain> Contractor<I> for Rescaling<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(atoms) = &mut self.atoms else { return Ok(()) };
        if !self.turns.take_turn() && cx.has_splittable(cell) {
            return Ok(());
        }
        self.system.adopt(cell);
        let x: Vec<_> = cell.variables().iter().map(outward).collect();
        let is_refuted = atoms.refuted(&x, cell.choices(), cx);
        self.turns.record(is_refuted.is_some());
        is_refuted.map_or(Ok(()), |is_refuted| atoms.logic.drop_refuted(&self.system, &is_refuted, cell))
    }

    fn name(&self) -> &'static str {
        "rescaling"
    }
}

/// All that does not depend on the backend.
#[derive(Clone, Debug)]
struct Atoms {
    system: System<F64>,
    form: NormalForm,
    logic: Logic,
    values: Values<F64>,
}

impl Atoms {
    /// For each row: whether it is proven to fail on `x`. `None` if none is.
    fn refuted(&mut self, x: &[F64], choices: &[Choice], meter: &mut Meter) -> Option<Vec<bool>> {
        let mut is_refuted = vec![false; self.logic.rows()];
        for atom in self.logic.atoms(choices) {
            is_refuted[atom.row] = self.is_out_of_range(atom.row, x, meter) && self.fails(atom.row, x, meter);
        }
        is_refuted.contains(&true).then_some(is_refuted)
    }

    /// Whether some term of an undecided atom is huge or tiny at every point.
    fn is_out_of_range(&mut self, row: usize, x: &[F64], meter: &mut Meter) -> bool {
        let tape = self.system.plain();
        let program = &tape.rows[row].program;
        meter.spend(program.cost);
        self.values.evaluate(tape, program, x);
        let is_extreme = |x: F64| !x.is_empty() && !x.is_zero() && (x.mig() > HUGE || x.mag() < HUGE.recip());
        program.steps.iter().any(|step| is_extreme(self.values.values[step.node as usize]))
            && truth(&self.system, row, self.values.values[tape.rows[row].root], true) != Truth::Always
    }

    fn fails(&self, row: usize, x: &[F64], meter: &mut Meter) -> bool {
        let [signs, values] = self.form.scaled(row, x, meter);
        let is_false = |values| truth(&self.system, row, values, false) == Truth::Never;
        let requirement = self.system.constraint(row).requirement();
        is_false(values) || (turns_on_the_sign(requirement) && is_false(signs))
    }
}
