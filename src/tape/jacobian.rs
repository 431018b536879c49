//! Sparse interval Jacobians and slope matrices.

use super::{Program, System, Values};
use crate::domain::{IntervalDomain, Regularity, Tools};

/// Some constraints of a system, linearised on a box. A row has an entry for each variable that occurs in it.
///
/// What the rows share is evaluated once. A box here is [`Cell::variables`](crate::domain::Cell::variables): the rows
/// have no auxiliary variable. A method panics on a shorter box, and on a row that is not there.
///
/// ```
/// use boxset::domain::IntervalDomain;
/// use boxset::tape::Jacobian;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [1,3]; y in [0,1]; constraints x^2 = y; sqrt(y) = 1; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut jacobian = Jacobian::of_equations(&system);
///
/// jacobian.derivatives_on(system.cell().variables());
/// assert_eq!(jacobian.entries(0).unwrap(), [(0, F64::new(2.0, 6.0)), (1, F64::point(-1.0))]);
/// assert!(jacobian.entries(1).is_none(), "the root has no derivative at 0");
///
/// jacobian.slopes_on(system.cell().variables(), &[F64::point(2.0), F64::point(1.0)]);
/// assert_eq!(jacobian.entries(0).unwrap()[0], (0, F64::new(3.0, 5.0)));
/// assert_eq!(*jacobian.value_at_centre(0), F64::point(3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Jacobian<I> {
    system: System<I>,
    constraints: Vec<usize>,
    program: Program,
    on_box: Values<I>,
    at_centre: Values<I>,
    /// Row `r` is `entries[starts[r]..starts[r + 1]]`.
    starts: Vec<usize>,
    entries: Vec<(usize, I)>,
    cost: u64,
}

impl<I: IntervalDomain> Jacobian<I> {
    /// A row for each equation that has a continuous variable: those that interval Newton works on.
    pub fn of_equations(system: &System<I>) -> Self {
        Self::new(system, system.equations().to_vec())
    }

    /// A row for each equation, inequality and `within`.
    pub fn of_comparisons(system: &System<I>) -> Self {
        Self::new(system, system.comparisons())
    }

    pub(crate) fn new(system: &System<I>, constraints: Vec<usize>) -> Self {
        let tape = system.plain();
        let zero = system.zero();
        let program = tape.joint_program(constraints.iter().copied());
        let mut starts = vec![0];
        let mut entries = vec![];
        // One pass for the values and one for the partial derivatives, then one back through each row.
        let mut cost = 2 * program.cost;
        for row in constraints.iter().map(|&constraint| &tape.rows[constraint].program) {
            entries.extend(row.variables.iter().map(|&variable| (variable, zero.entire())));
            starts.push(entries.len());
            cost += row.cost;
        }
        let on_box = Values::new(tape, zero);
        let at_centre = Values::new(tape, zero);
        Self { system: system.clone(), constraints, program, on_box, at_centre, starts, entries, cost }
    }

    pub(crate) fn system(&self) -> &System<I> {
        &self.system
    }

    /// The [index](super::Constraint::index) of each row's constraint.
    pub fn constraints(&self) -> &[usize] {
        &self.constraints
    }

    /// The work of one linearisation, in the units of [`Constraint::cost`](super::Constraint::cost).
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// Fills in derivatives: `f(u) - f(v)` lies in `J (u - v)` for any two points of the box `x`.
    pub fn derivatives_on(&mut self, x: &[I]) {
        self.evaluate(x);
        self.differentiate();
    }

    /// Fills in slopes, which are about half as wide: `f(u) - f(c)` lies in `J (u - c)` for `u` in `x` and `c` in
    /// `centre`.
    ///
    /// # Panics
    /// If `centre` is not a part of `x`.
    pub fn slopes_on(&mut self, x: &[I], centre: &[I]) {
        assert!(centre.iter().zip(x).all(|(c, x)| c.is_subset(x)), "the centre must lie in the box");
        self.evaluate(x);
        self.evaluate_centre(centre);
        self.take_slopes();
    }

    /// Each variable of a row with its entry, in increasing order. `None` unless the row is proven
    /// [`Lipschitz`](Regularity::Lipschitz) on the box, with finite entries.
    pub fn entries(&self, row: usize) -> Option<&[(usize, I)]> {
        self.is_valid(row).then(|| self.row(row))
    }

    /// Evaluates the rows over the box `x`. Both kinds of matrix need this first.
    pub(crate) fn evaluate(&mut self, x: &[I]) {
        self.on_box.evaluate(self.system.plain(), &self.program, x);
        self.on_box.grade(self.system.plain(), &self.program);
    }

    /// Evaluates the rows at a point of the box.
    pub(crate) fn evaluate_centre(&mut self, centre: &[I]) {
        self.at_centre.evaluate(self.system.plain(), &self.program, centre);
    }

    /// The second half of [`derivatives_on`](Self::derivatives_on).
    pub(crate) fn differentiate(&mut self) {
        self.on_box.differentiate(self.system.plain(), &self.program);
        self.pull_back();
    }

    /// The last step of [`slopes_on`](Self::slopes_on).
    pub(crate) fn take_slopes(&mut self) {
        self.on_box.take_slopes(self.system.plain(), &self.program, &self.at_centre);
        self.pull_back();
    }

    fn pull_back(&mut self) {
        let tape = self.system.plain();
        for (&constraint, span) in self.constraints.iter().zip(self.starts.windows(2)) {
            self.on_box.pull_back(tape, &tape.rows[constraint]);
            for (variable, entry) in &mut self.entries[span[0]..span[1]] {
                *entry = self.on_box.adjoints[*variable].clone();
            }
        }
    }

    /// Each variable of a row with its entry, which means nothing unless the row [`is_valid`](Self::is_valid).
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[(usize, I)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    /// Whether the mean value theorem holds for a row, with finite entries.
    pub(crate) fn is_valid(&self, row: usize) -> bool {
        self.regularity(row) == Regularity::Lipschitz
            && self.row(row).iter().all(|(_, entry)| entry.is_bounded())
    }

    /// What is proven of a row on the box.
    pub(crate) fn regularity(&self, row: usize) -> Regularity {
        self.on_box.regularity(&self.system.plain().rows[self.constraints[row]])
    }

    /// An enclosure of a row on the box.
    pub fn value(&self, row: usize) -> &I {
        &self.on_box.values[self.root(row)]
    }

    /// An enclosure of a row at the centre of the last slopes.
    pub fn value_at_centre(&self, row: usize) -> &I {
        &self.at_centre.values[self.root(row)]
    }

    fn root(&self, row: usize) -> usize {
        self.system.plain().rows[self.constraints[row]].root
    }
}
