//! The contractor for points of equality.

mod atoms;
mod centre;
mod expansion;
mod neighbourhood;
mod search;
mod series;
mod singularity;
mod tangent;

use super::logic::{is_linear, own_rows, turns_on_the_sign};
use super::{Context, Contractor};
use crate::domain::{Cell, Choice, Empty, F64, IntervalDomain, Tools, outward};
use crate::tape::{NormalForm, Requirement, System};
use crate::work::Meter;
use atoms::Atoms;
use expansion::Expansion;
use neighbourhood::{Neighbourhood, Refuted};
use search::Search;
pub(crate) use singularity::Singularities;
pub(crate) use tangent::{Isolation, isolate};

/// The search for centres gets this much work, and then this part of all.
const FOR_GUESSES: Share = Share { first: 1 << 12, part: 128 };
/// The same on boxes that are so small that a point of equality may be the cause.
const FOR_CLOSE_GUESSES: Share = Share { first: 1 << 15, part: 64 };
/// No side of such a box is wider than this.
const SMALL: f64 = 1e-2;
/// The share for the analysis of centres, as far as it fails.
const FOR_ANALYSIS: Share = Share { first: 1 << 22, part: 64 };
/// The same on a box that cannot be split, where this is the last resort.
const AS_LAST_RESORT: Share = Share { first: 1 << 23, part: 16 };
/// The same for a single attempt.
const FOR_ONE_BOX: Share = Share { first: 1 << 20, part: 16 };
/// The work of guesses and of failures that one success makes up for.
const REWARD: u64 = 1 << 18;
/// The most centres that are kept.
const MAX_CENTRES: usize = 32;

#[derive(Clone, Copy, Debug)]
struct Share {
    first: u64,
    part: u64,
}

impl Share {
    fn of(self, meter: &Meter) -> u64 {
        self.first + meter.work() / self.part
    }
}

/// Settles the neighbourhood of a point where the two sides of an inequality are equal, which no subdivision can.
///
/// It looks for such a *centre* among the simple points of a box: fractions, their roots, exponentials and
/// logarithms, multiples of pi, and the ends of the domains.
/// A centre may also be a face such as `y = 0`, or a diagonal such as `x = y`. Each atom that vanishes there is expanded
/// in a Taylor series, whose leading coefficients are proven to be zero in closed form. The first that is left gives its
/// sign, strictly, on all of the box but the centre. A quotient such as `sin(x) / x` may be undefined at the centre.
///
/// It keeps to a share of the work on its own, and so belongs [at the end](super::Schedule::finally) of a schedule. It
/// computes in `f64` on every backend.
///
/// ```
/// use boxset::contract::{Context, Contractor, PointsOfEquality};
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [-1,1]; constraints cos(x) > 1 - x^2/2 + x^4/24; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// assert!(PointsOfEquality::new(&system).contract(&mut system.cell(), &mut Context::new(&system)).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PointsOfEquality<I> {
    system: System<I>,
    /// `None` where it can never act.
    centres: Option<Centres>,
}

impl<I: IntervalDomain> PointsOfEquality<I> {
    /// The contractor for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        let centres = Self::applies(system)
            .then(|| system.normal_form())
            .flatten()
            .map(|form| Centres::new(form, system.in_floats()));
        Self { system: system.clone(), centres }
    }

    /// Whether it can ever act on `system`: that has a nonlinear inequality, or a nonlinear equation and a strict inequality.
    pub fn applies(system: &System<I>) -> bool {
        let requirement = |row: usize| system.constraint(row).requirement();
        let signs = || own_rows(system).filter(|&row| turns_on_the_sign(requirement(row)));
        let is_equation = |row: usize| matches!(requirement(row), Requirement::Zero);
        let is_strict =
            |row: usize| matches!(requirement(row), Requirement::Negative | Requirement::Outside(_));
        let has_strict = signs().any(is_strict);
        signs().any(|row| !is_linear(&system.plain().rows[row]) && (has_strict || !is_equation(row)))
    }
}

impl<I: IntervalDomain> Contractor<I> for PointsOfEquality<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Self { system, centres: Some(centres) } = self else { return Ok(()) };
        let is_small = cell.variables().iter().all(|x| x.size() <= SMALL);
        let may_guess =
            centres.spent_on_guesses <= if is_small { FOR_CLOSE_GUESSES } else { FOR_GUESSES }.of(cx);
        if !may_guess && centres.known.is_empty() {
            return Ok(());
        }
        system.adopt(cell);
        let mut x: Vec<_> = cell.variables().iter().map(outward).collect();
        let share = if cx.has_splittable(cell) { FOR_ANALYSIS } else { AS_LAST_RESORT };
        if centres.spent_on_analysis > share.of(cx) {
            return Ok(());
        }
        if may_guess {
            centres.look_in(&x, cx);
        }
        let Some(is_moot) = centres.settle(&mut x, cell.choices(), cx)? else { return Ok(()) };
        for (variable, x) in x.iter().enumerate() {
            cell.narrow(variable, &I::from_f64(x.lo(), x.hi(), system.precision()))?;
        }
        centres.atoms.logic.drop_refuted(system, &is_moot, cell)
    }

    fn name(&self) -> &'static str {
        "points of equality"
    }
}

/// All that does not depend on the backend.
#[derive(Clone, Debug)]
struct Centres {
    form: NormalForm,
    atoms: Atoms,
    search: Search,
    /// The newest, or the last to succeed, comes first.
    known: Vec<Neighbourhood>,
    /// The work that no success has made up for.
    spent_on_guesses: u64,
    spent_on_analysis: u64,
}

impl Centres {
    fn new(form: NormalForm, system: System<F64>) -> Self {
        let atoms = Atoms::new(system);
        let search = Search::new(&atoms, &form);
        Self { form, atoms, search, known: vec![], spent_on_guesses: 0, spent_on_analysis: 0 }
    }

    /// Looks for further centres, and expands the atoms there.
    fn look_in(&mut self, x: &[F64], meter: &mut Meter) {
        let start = meter.work();
        let guesses = self.search.guess(x, &mut self.atoms, meter);
        // A search that has found something is part of the analysis.
        let spent = if guesses.is_empty() { &mut self.spent_on_guesses } else { &mut self.spent_on_analysis };
        *spent += meter.work() - start;
        for guess in guesses {
            let start = meter.work();
            if let Some(expansion) = Expansion::new(&guess.centre, &guess.rows, &[], &self.form, meter) {
                self.known.insert(0, Neighbourhood::new(expansion, &self.atoms));
            }
            self.spent_on_analysis += meter.work() - start;
            if self.spent_on_analysis > AS_LAST_RESORT.of(meter) || meter.is_stopped() {
                break;
            }
        }
        self.known.truncate(MAX_CENTRES);
    }

    /// Tries each centre. If one succeeds, it narrows `x`, and marks the atoms that no solution there needs.
    fn settle(
        &mut self,
        x: &mut [F64],
        choices: &[Choice],
        meter: &mut Meter,
    ) -> Result<Option<Vec<bool>>, Empty> {
        if self.known.is_empty() {
            return Ok(None);
        }
        let mut choices = choices.to_vec();
        let mut is_moot = None;
        for position in 0..self.known.len() {
            let row = self.known[position].row();
            let start = meter.work();
            meter.spend(self.atoms.logic.rows() as u64);
            let atom = self.atoms.logic.atoms(&choices).into_iter().find(|atom| atom.row == row);
            let allowance = meter.begin_allowance(FOR_ONE_BOX.of(meter));
            let refuted = atom.and_then(|_| self.known[position].refute(x, &choices, &mut self.atoms, meter));
            meter.end_allowance(allowance);
            let is_required = atom.is_some_and(|atom| atom.is_required);
            match refuted {
                Some(Refuted::Everywhere) => {
                    self.reward(position);
                    if is_required {
                        return Err(Empty);
                    }
                    is_moot.get_or_insert_with(|| vec![false; self.atoms.logic.rows()])[row] = true;
                    choices.iter_mut().skip(row).take(1).for_each(|choice| *choice = Choice::Dropped);
                }
                Some(Refuted::OffCentre(centre))
                    if is_required && !x.iter().zip(&centre).all(|(x, c)| x.is_subset(c)) =>
                {
                    self.reward(position);
                    x.iter_mut().zip(&centre).for_each(|(x, centre)| *x = x.intersect(centre));
                    if x.iter().any(F64::is_empty) {
                        return Err(Empty);
                    }
                    is_moot.get_or_insert_with(|| vec![false; self.atoms.logic.rows()]);
                }
                _ => self.spent_on_analysis += meter.work() - start,
            }
        }
        Ok(is_moot)
    }

    fn reward(&mut self, position: usize) {
        self.known[..=position].rotate_right(1);
        self.spent_on_guesses = self.spent_on_guesses.saturating_sub(REWARD);
        self.spent_on_analysis = self.spent_on_analysis.saturating_sub(REWARD);
    }
}
