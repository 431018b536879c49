//! The hints for Krawczyk's test: which equations, an inverse, a narrow box and a wide region.

use super::matrix::{self, Pivoted};
use super::short;
use super::state::Rows;
use super::statement::Statement;
use super::term::{Id, Property, Term};
use super::values::Values;
use super::writer::Root;
use crate::domain::{F64, IntervalDomain, Tools, reals};

/// The checker's limit.
const MAX_UNKNOWNS: usize = 2000;
const NEWTON_STEPS: usize = 8;
const INFLATIONS: usize = 12;
/// The radii that are tried for a region, as shares of each variable's scale: the first, the ratio and the number.
const WIDEST_REGION: f64 = 0.25;
const SHRINKAGE: f64 = 0.25;
const REGIONS: i32 = 22;
/// The digits that the inverse is first written with, if they suffice.
const DIGITS: i32 = 6;
/// A point counts as lying on an equation, or at an inequality's end, within this share of each variable's scale.
const NEAR: f64 = 1e-9;
/// How far a feasible point is moved from the ends of inequalities, in the same unit.
const MARGINS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-9, 1e-7];

/// A root, and whether the checker will find that it is a solution.
#[derive(Debug)]
pub(super) struct Proven {
    pub root: Root,
    pub is_solution: bool,
}

/// An equation `function = target`, and the formula that it stands for.
#[derive(Clone, Debug)]
struct Equation {
    formula: Id,
    function: Id,
    program: Vec<Id>,
    target: f64,
}

#[derive(Debug)]
pub(super) struct RootFinder<'s> {
    statement: &'s Statement,
    rows: &'s Rows,
    values: Values<'s>,
    adjoints: Vec<F64>,
    equations: Vec<Equation>,
}

/// Whether a region will do.
type Suits<'a, 's> = &'a dyn Fn(&mut RootFinder<'s>, &[F64]) -> bool;

impl<'s> RootFinder<'s> {
    pub fn new(statement: &'s Statement, rows: &'s Rows) -> Self {
        let adjoints = vec![F64::point(0.0); statement.terms.len()];
        Self { statement, rows, values: Values::new(statement), adjoints, equations: vec![] }
    }

    /// Proves the root in or near a narrow box, and that a region holds no other solution.
    pub fn isolate(&mut self, guess: &[F64]) -> Option<Proven> {
        let point = self.simplest_point(guess);
        self.choose_equations(&self.around(&point, guess));
        self.isolate_from(point, &[], &Self::is_alone)
    }

    /// The same for the root of other equations. The formulas `tied` hold there, and `is_alone` tells whether each
    /// solution in a region meets those equations.
    pub fn isolate_by(
        &mut self,
        equations: &[Id],
        tied: &[Id],
        guess: &[F64],
        is_alone: &dyn Fn(&[F64]) -> bool,
    ) -> Option<Proven> {
        self.set_equations(equations);
        self.isolate_from(self.simplest_point(guess), tied, &|_, region| is_alone(region))
    }

    fn isolate_from(&mut self, mut point: Vec<f64>, tied: &[Id], is_alone: Suits<'_, 's>) -> Option<Proven> {
        let preference = Vec::from_iter((0..point.len()).map(|v| f64::from(!self.rows.is_whole[v])));
        if self.equations.len() as f64 != preference.iter().sum::<f64>() {
            return None;
        }
        self.newton(&mut point, &preference);
        let proven = self.prove(&point, &preference, tied, is_alone)?;
        self.values.run_all(&proven.root.enclosure);
        self.statement.required.iter().all(|&formula| self.values.may_hold(formula)).then_some(proven)
    }

    /// Proves that a solution lies in or near a narrow box, and bounds the objective there if there is one.
    ///
    /// An inequality that is only just met is beyond the checker's arithmetic. So the point moves inward, a little
    /// further at each attempt.
    pub fn find_feasible(&mut self, guess: &[F64]) -> Option<(Root, F64)> {
        let objective = self.statement.objective.map(|side| side.term);
        MARGINS.into_iter().find_map(|margin| {
            let mut point = self.simplest_point(guess);
            let around = self.around(&point, guess);
            let preference = self.move_off_the_bounds(&mut point, margin);
            self.choose_equations(&around);
            let equations = self.equations.len();
            if margin > 0.0 {
                self.add_active_inequalities(&around, margin / NEAR);
            }
            self.newton(&mut point, &preference);
            self.equations.truncate(equations);
            let Proven { root, is_solution } = self.prove(&point, &preference, &[], &|_, _| true)?;
            self.values.run_all(&root.enclosure);
            let is_defined = objective.is_none_or(|objective| self.values.certainties(&[])[objective]);
            (is_solution && is_defined)
                .then(|| (root, objective.map_or(reals(), |term| self.values.range[term])))
        })
    }

    /// A root on a bound is provable only if it is hit exactly, and it is mostly a round number.
    fn simplest_point(&self, guess: &[F64]) -> Vec<f64> {
        let simplest = |(v, x): (Id, &F64)| match short::on_grid(x.mid(), 1e-3, f64::round) {
            _ if self.rows.is_whole[v] => x.mid().round(),
            round if x.contains(&round) => round,
            _ => x.mid(),
        };
        guess.iter().enumerate().map(simplest).collect()
    }

    fn around(&self, point: &[f64], guess: &[F64]) -> Vec<F64> {
        let side = |(v, &value): (Id, &f64)| match self.rows.is_whole[v] {
            true => F64::point(value),
            false => guess[v] + F64::point(NEAR * self.rows.scale(v, value)).symmetric(),
        };
        point.iter().enumerate().map(side).collect()
    }

    /// Returns how gladly each variable is taken for an unknown: hardly, if it sits on a bound.
    fn move_off_the_bounds(&self, point: &mut [f64], margin: f64) -> Vec<f64> {
        let preference = |(v, value): (Id, &mut f64)| {
            let [lo, hi] = self.rows.start[v].to_f64();
            let scale = self.rows.scale(v, *value);
            if self.rows.is_whole[v] {
                return 0.0;
            }
            *value = value.max(lo + margin * scale).min(hi - margin * scale);
            if (*value - lo).min(hi - *value) > 1e3 * NEAR * scale { scale } else { NEAR * scale }
        };
        point.iter_mut().enumerate().map(preference).collect()
    }

    /// The atomic formulas through which the problem may hold on a box. Of too many branches, the first are taken.
    fn live_atoms(&mut self, x: &[F64]) -> Vec<Id> {
        self.values.run_all(x);
        let is_certain = self.values.certainties(&[]);
        let mut is_live = vec![false; is_certain.len()];
        self.statement.required.iter().for_each(|&formula| is_live[formula] = true);
        for id in (0..is_live.len()).rev() {
            is_live[id] &= !is_certain[id];
            if let (true, Term::AtLeast(k, parts)) = (is_live[id], &self.statement.terms[id]) {
                let missing = k.saturating_sub(parts.iter().filter(|&&part| is_certain[part]).count());
                let open = parts.iter().filter(|&&part| !is_certain[part] && self.values.may_hold(part));
                open.take(missing).for_each(|&part| is_live[part] = true);
                is_live[id] = false;
            }
        }
        (0..is_live.len()).filter(|&id| is_live[id]).collect()
    }

    fn choose_equations(&mut self, x: &[F64]) {
        let atoms = self.live_atoms(x);
        self.set_equations(&atoms);
    }

    /// Takes those of the formulas that are equations.
    fn set_equations(&mut self, formulas: &[Id]) {
        let statement = self.statement;
        let equation = |formula: Id| match statement.terms[formula] {
            Term::Is(Property::Zero, function) => {
                Some(Equation { formula, function, program: statement.program(function), target: 0.0 })
            }
            _ => None,
        };
        self.equations = formulas.iter().copied().filter_map(equation).collect();
    }

    /// Adds an equation for each inequality that is undecided on `x`: its term is to lie inside the end by this
    /// share of its range there.
    fn add_active_inequalities(&mut self, x: &[F64], share: f64) {
        for formula in self.live_atoms(x) {
            let (Term::Is(Property::NonPositive | Property::Negative, function) | Term::Within(function, _)) =
                self.statement.terms[formula]
            else {
                continue;
            };
            let range = self.values.range[function];
            let allowed = self.values.allowed(formula);
            let margin = share * range.width();
            let target =
                if range.contains(&allowed.lo()) { allowed.lo() + margin } else { allowed.hi() - margin };
            if function >= self.statement.variables && target.is_finite() {
                self.equations.push(Equation {
                    formula,
                    function,
                    program: self.statement.program(function),
                    target,
                });
            }
        }
    }

    /// Each equation's slopes on a box, by variable.
    fn jacobian(&mut self, x: &[F64]) -> Vec<Vec<(Id, F64)>> {
        self.values.run_all(x);
        let gradient = |equation: &Equation| {
            let mut slopes = vec![];
            self.values.gradient(&equation.program, &mut self.adjoints, |v, slope| slopes.push((v, slope)));
            slopes
        };
        self.equations.iter().map(gradient).collect()
    }

    fn invert_at(&mut self, point: &[f64], preference: &[f64]) -> Option<Pivoted> {
        if self.equations.len() > MAX_UNKNOWNS {
            return None;
        }
        let dense = |slopes: Vec<(Id, F64)>| {
            let mut row = vec![0.0; point.len()];
            slopes.into_iter().for_each(|(v, slope)| row[v] = slope.mid());
            row
        };
        matrix::invert(self.jacobian(&points(point)).into_iter().map(dense).collect(), preference)
    }

    /// Newton's method, until the residuals cannot be told from zero.
    fn newton(&mut self, point: &mut [f64], preference: &[f64]) {
        for _ in 0..NEWTON_STEPS {
            self.values.run_all(&points(point));
            let residual =
                |equation: &Equation| self.values.range[equation.function] - F64::point(equation.target);
            let residuals = Vec::from_iter(self.equations.iter().map(residual));
            if residuals.iter().all(Tools::has_zero) {
                return;
            }
            let Some(Pivoted { columns, inverse }) = self.invert_at(point, preference) else { return };
            for (&v, row) in columns.iter().zip(inverse.chunks(columns.len())) {
                let step: f64 = row.iter().zip(&residuals).map(|(y, residual)| y * residual.mid()).sum();
                point[v] -= if step.is_finite() { step } else { 0.0 };
            }
        }
    }

    fn prove(
        &mut self,
        point: &[f64],
        preference: &[f64],
        tied: &[Id],
        suits: Suits<'_, 's>,
    ) -> Option<Proven> {
        if !point.iter().all(|value| value.is_finite()) {
            return None;
        }
        let Pivoted { columns, inverse } = self.invert_at(point, preference)?;
        let shortened = inverse.iter().map(|&entry| short::with_digits(entry, DIGITS)).collect();
        let root = [shortened, inverse].into_iter().find_map(|inverse| {
            let pivoted = Pivoted { columns: columns.clone(), inverse };
            let enclosure = self.enclose(point, &pivoted)?;
            let region = self.surround(&enclosure, &pivoted, suits)?;
            let equations = self.equations.iter().map(|equation| equation.formula).collect();
            Some(Root { equations, enclosure, region, inverse: pivoted.inverse, ties: vec![] })
        })?;
        self.values.run_all(&root.enclosure);
        let is_certain = self.values.certainties(&[&root.equations, tied].concat());
        Some(Proven { root, is_solution: self.statement.required.iter().all(|&formula| is_certain[formula]) })
    }

    /// A box `E` with `K(E)` in `E`, by inflation from the point. A side that can stay a point does.
    fn enclose(&mut self, point: &[f64], pivoted: &Pivoted) -> Option<Vec<F64>> {
        let mut x = points(point);
        for _ in 0..INFLATIONS {
            let image = self.krawczyk(&x, &x, pivoted)?;
            if image.iter().zip(&x).all(|(k, x)| k.is_subset(x)) {
                return Some(x);
            }
            for (v, k) in image.iter().enumerate() {
                let centre = F64::point(point[v]);
                x[v] = x[v].hull(&(centre + (k - centre).symmetric().scale(&F64::point(1.5))));
            }
            if !x.iter().all(F64::is_bounded) {
                return None;
            }
        }
        None
    }

    /// The widest region `X` that is tried with `K(X)` in its interior. It has room for the enclosure as printed.
    fn surround(&mut self, enclosure: &[F64], pivoted: &Pivoted, suits: Suits<'_, 's>) -> Option<Vec<F64>> {
        (0..REGIONS).find_map(|attempt| {
            let mut region = enclosure.to_vec();
            for &v in &pivoted.columns {
                let e = enclosure[v];
                let radius =
                    (WIDEST_REGION * SHRINKAGE.powi(attempt) * self.rows.scale(v, e.mag())).max(e.width());
                let end = |end: f64| short::on_grid(end, radius / 4.0, f64::round);
                region[v] = F64::new(end(e.lo() - radius), end(e.hi() + radius));
            }
            let image = self.krawczyk(&region, enclosure, pivoted)?;
            let is_interior = |&v: &Id| image[v].hull(&as_printed(&enclosure[v])).is_interior(&region[v]);
            let passes = region.iter().all(F64::is_bounded) && pivoted.columns.iter().all(is_interior);
            (passes && suits(self, &region)).then_some(region)
        })
    }

    /// `K(x) = c - Y f(c) + (I - Y J) (x - c)`, with `c` the centre of `enclosure`.
    fn krawczyk(
        &mut self,
        x: &[F64],
        enclosure: &[F64],
        Pivoted { columns, inverse }: &Pivoted,
    ) -> Option<Vec<F64>> {
        let jacobian = self.jacobian(x);
        let is_certain = self.values.certainties(&[]);
        if !self.equations.iter().all(|equation| is_certain[equation.function]) {
            return None;
        }
        let centre = Vec::from_iter(enclosure.iter().map(|side| F64::point(side.mid())));
        self.values.run_all(&centre);
        let mut image = x.to_vec();
        for (&v, weights) in columns.iter().zip(inverse.chunks(columns.len().max(1))) {
            let mut row = Vec::from_iter((0..x.len()).map(|u| F64::point((u == v).into())));
            let mut step = F64::point(0.0);
            for ((weight, equation), slopes) in points(weights).iter().zip(&self.equations).zip(&jacobian) {
                step = step + weight * self.values.range[equation.function];
                slopes.iter().for_each(|&(u, slope)| row[u] = row[u] - weight * slope);
            }
            image[v] = centre[v] + columns.iter().fold(-step, |sum, &u| sum + row[u] * (x[u] - centre[u]));
        }
        image.iter().all(|side| !side.is_empty()).then_some(image)
    }

    /// Whether each solution in a region meets all the equations: without any one, a required formula fails.
    fn is_alone(&mut self, region: &[F64]) -> bool {
        let Self { statement, rows, values, equations, .. } = self;
        values.run_all(region);
        let formulas = || (0..statement.terms.len()).filter(|&id| statement.terms[id].is_formula());
        equations.iter().filter(|equation| rows.start[equation.formula] != F64::point(1.0)).all(|equation| {
            for id in formulas() {
                if id == equation.formula { values.deny(id) } else { values.update(id, F64::new(0.0, 1.0)) }
            }
            statement.required.iter().any(|&formula| !values.may_hold(formula))
        })
    }
}

fn points(values: &[f64]) -> Vec<F64> {
    values.iter().copied().map(F64::point).collect()
}

/// Holds an interval as the checker prints it.
pub(super) fn as_printed(x: &F64) -> F64 {
    F64::new(x.lo().next_down().next_down(), x.hi().next_up().next_up())
}
