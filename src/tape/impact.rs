//! Which variables matter most on a box.

use super::{Jacobian, Requirement, System, Values};
use crate::domain::{Cell, Choice, IntervalDomain, Tools};

/// Derivatives are capped here, so that the variables with an infinite one share by width.
const STEEPEST: f64 = 1e150;
/// The relative width of an unbounded domain. It outweighs any other, and times [`STEEPEST`] it is still finite.
const UNBOUNDED_WIDTH: f64 = 1e100;
/// A domain is well known once it is this many times narrower than its magnitude.
const WELL_KNOWN: f64 = 1e3;
/// Added to that magnitude, so that a domain around zero can become well known too.
const LEAST_MAGNITUDE: f64 = 1e-3;

/// The smear-sum-relative measure (Trombettoni et al. 2011). Each constraint `i` hands out one
/// unit among its variables:
///
/// ```text
/// smear(i, j) = |J(i, j)| * width(x_j)
/// impact(j)   = sum over i:  smear(i, j) / (sum over k: smear(i, k))
/// ```
///
/// A formula that needs `k` of its `n` open parts hands `k / n` of its own unit to each.
#[derive(Clone, Debug)]
pub(crate) struct Impact<I> {
    jacobian: Jacobian<I>,
    /// For the atoms of formulas.
    values: Option<Values<I>>,
    /// The work that those last took.
    formula_cost: u64,
    /// The variables that range over their whole domains, and take no share.
    hidden: Vec<usize>,
    widths: Vec<f64>,
    impacts: Vec<f64>,
}

impl<I: IntervalDomain> Impact<I> {
    pub fn new(system: &System<I>) -> Self {
        Self::hiding(system, vec![])
    }

    /// For boxes of another system, in which the `hidden` variables are not cut.
    pub fn hiding(system: &System<I>, hidden: Vec<usize>) -> Self {
        let jacobian = Jacobian::of_comparisons(system);
        Self { jacobian, values: None, formula_cost: 0, hidden, widths: vec![], impacts: vec![] }
    }

    pub fn system(&self) -> &System<I> {
        self.jacobian.system()
    }

    pub fn cost(&self) -> u64 {
        self.jacobian.cost() + self.formula_cost
    }

    /// The impact of each variable of a box.
    pub fn measure(&mut self, cell: &Cell<I>) -> &[f64] {
        relative_widths(cell.variables(), &mut self.widths);
        let unhidden = (!self.hidden.is_empty()).then(|| {
            let mut x = cell.variables().to_vec();
            self.hidden.iter().for_each(|&v| x[v] = self.system().domains()[v].hull.outer.clone());
            Cell::new(x)
        });
        let cell = unhidden.as_ref().unwrap_or(cell);
        let x = cell.variables();
        self.jacobian.derivatives_on(x);
        self.impacts.clear();
        self.impacts.resize(x.len(), 0.0);
        for (row, &constraint) in self.jacobian.constraints().iter().enumerate() {
            // An inequality that holds on the whole box asks for no split.
            if !self.jacobian.value(row).is_interior(self.jacobian.system().constraint(constraint).range()) {
                let entries =
                    self.jacobian.row(row).iter().map(|(variable, entry)| (*variable, entry.magnitude()));
                hand_out(1.0, entries, &self.widths, &mut self.impacts);
            }
        }
        if !self.jacobian.system().formulas().is_empty() {
            let system = self.jacobian.system().clone();
            self.formula_cost = 0;
            system.formulas().iter().for_each(|&row| self.share(1.0, row, &system, cell));
        }
        // Shares alone can starve a variable while a subsystem is cut ever finer, so a domain that is well
        // known counts less.
        for (impact, x) in self.impacts.iter_mut().zip(x) {
            *impact *= (WELL_KNOWN * x.size() / (x.magnitude() + LEAST_MAGNITUDE)).min(1.0).sqrt();
        }
        &self.impacts
    }

    /// Hands out a weight among the variables of a formula, or of a part of one.
    fn share(&mut self, weight: f64, row: usize, system: &System<I>, cell: &Cell<I>) {
        if let Some(tally) = system.tally(row, cell.choices()) {
            let each = weight * (tally.needed as f64 / tally.open as f64).min(1.0);
            tally.parts(Choice::Assumed).for_each(|part| self.share(weight, part, system, cell));
            let open = tally.parts(Choice::Open).filter(|_| tally.needed > 0);
            return open.for_each(|part| self.share(each, part, system, cell));
        }
        let is_table = matches!(system.constraint(row).requirement(), Requirement::Table { .. });
        let tape = system.plain();
        let row = &tape.rows[row];
        let values = self.values.get_or_insert_with(|| Values::new(tape, system.zero()));
        values.evaluate(tape, &row.program, cell.variables());
        values.differentiate(tape, &row.program);
        values.pull_back(tape, row);
        self.formula_cost += 3 * row.program.cost;
        let entry = |&variable: &usize| {
            (variable, if is_table { 1.0 } else { values.adjoints[variable].magnitude() })
        };
        hand_out(weight, row.program.variables.iter().map(entry), &self.widths, &mut self.impacts);
    }
}

/// Shares a weight by smear, among some variables with the size of the derivative by each.
#[inline]
fn hand_out(
    weight: f64,
    entries: impl Iterator<Item = (usize, f64)> + Clone,
    widths: &[f64],
    impacts: &mut [f64],
) {
    // `min` drops a NaN too.
    let smears = entries.map(|(variable, size)| (variable, size.min(STEEPEST) * widths[variable]));
    let total: f64 = smears.clone().map(|(_, smear)| smear).sum();
    if total > 0.0 {
        smears.for_each(|(variable, smear)| impacts[variable] += weight * smear / total);
    }
}

/// Each width as a share of the widest bounded one, so that it fits a float at any precision.
fn relative_widths<I: IntervalDomain>(x: &[I], widths: &mut Vec<f64>) {
    let widest = x.iter().filter(|x| x.is_bounded()).reduce(|a, b| if b.width() > a.width() { b } else { a });
    let share = |x: &I| match widest {
        _ if !x.is_bounded() => UNBOUNDED_WIDTH,
        Some(widest) if !x.is_point() => {
            num_traits::ToPrimitive::to_f64(&(x.width() / widest.width())).map_or(1.0, |share| share.min(1.0))
        }
        _ => 0.0,
    };
    widths.clear();
    widths.extend(x.iter().map(share));
}
