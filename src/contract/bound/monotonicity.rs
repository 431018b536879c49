//! The monotonicity test (Hansen and Walster 2004), with constraints.
//!
//! Suppose that on a neighbourhood of a box the objective rises with a variable, at a slope of at least `c > 0`, and
//! that lowering the variable breaks no constraint. Then a step `d` down gains `c d` from each feasible point. So only
//! the points at the lower end of its domain can be optimal, or come arbitrarily near the infimum.

use std::sync::Arc;

use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, inward, outward};
use crate::lp::{End, Ends};
use crate::tape::factorable::{Derivatives, Factorable};
use crate::tape::{Requirement, System};

#[derive(Clone, Debug)]
pub struct Monotonicity {
    derivatives: Derivatives,
    /// For each row: values that surely satisfy it.
    allowed: Vec<F64>,
    /// For each variable that may move freely but for those rows: floats of its domain.
    domains: Vec<Option<F64>>,
    may_move: Vec<Ends<bool>>,
}

impl Monotonicity {
    /// `form` has all comparisons of `system`.
    pub fn new<I: IntervalDomain>(system: &System<I>, form: Arc<Factorable>) -> Self {
        let mut domains: Vec<_> = system
            .domains()
            .iter()
            .map(|domain| (!domain.is_discrete).then(|| inward(&domain.hull.inner)))
            .collect();
        let allowed = |row: usize| match system.constraint(row).requirement() {
            Requirement::Zero => Some(F64::point(0.0)),
            Requirement::NonPositive => Some(F64::new(f64::NEG_INFINITY, 0.0)),
            Requirement::Negative => Some(F64::new(f64::NEG_INFINITY, -f64::MIN_POSITIVE)),
            Requirement::Within(pieces) if pieces.len() == 1 => {
                Some(inward(&pieces[0].inner)).filter(|x| !x.is_empty())
            }
            _ => None,
        };
        let [constraints, _] = system.rows();
        for row in constraints.filter(|&row| allowed(row).is_none()) {
            system.plain().rows[row].program.variables.iter().for_each(|&variable| domains[variable] = None);
        }
        domains.pop();
        Self {
            allowed: form.rows.iter().map(|row| allowed(row.number).unwrap_or(row.range)).collect(),
            derivatives: Derivatives::new(form),
            domains,
            may_move: vec![],
        }
    }

    /// Whether it can ever act: some variable is in no equation.
    pub fn applies(&self) -> bool {
        let mut is_free: Vec<_> = self.domains.iter().map(Option::is_some).collect();
        for row in (1..self.allowed.len()).filter(|&row| self.allowed[row].is_point()) {
            self.derivatives.gradient(row).iter().for_each(|&(variable, _)| is_free[variable] = false);
        }
        self.derivatives.gradient(0).iter().any(|&(variable, _)| is_free[variable])
    }

    /// Finds the ends toward which each variable may move. A row that may be at a limit must not be pushed past it.
    fn find_directions(&mut self) {
        self.may_move.clear();
        self.may_move.resize(self.domains.len(), Ends { lower: true, upper: true });
        for (row, allowed) in self.allowed.iter().enumerate().skip(1) {
            let value = self.derivatives.value(row);
            let may_rise = value.hi() <= allowed.hi();
            let may_fall = value.lo() >= allowed.lo();
            for &(variable, slope) in self.derivatives.gradient(row) {
                let rises_with_it = slope.hi() > 0.0;
                let falls_with_it = slope.lo() < 0.0;
                let is_known = slope.is_bounded();
                self.may_move[variable].upper &=
                    is_known && (may_rise || !rises_with_it) && (may_fall || !falls_with_it);
                self.may_move[variable].lower &=
                    is_known && (may_fall || !rises_with_it) && (may_rise || !falls_with_it);
            }
        }
    }
}

impl<I: IntervalDomain> Contractor<I> for Monotonicity {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let neighbourhood =
            cell.variables().iter().map(outward).zip(&self.domains).map(|(x, domain)| match domain {
                Some(domain) => F64::new(x.lo().next_down(), x.hi().next_up()).intersect(domain).hull(&x),
                None => x,
            });
        cx.spend(self.derivatives.evaluate(neighbourhood));
        self.find_directions();
        for &(variable, slope) in self.derivatives.gradient(0).iter().filter(|(_, slope)| !slope.has_zero()) {
            let downhill = End::upper_if(slope.hi() < 0.0);
            let Some(domain) = self.domains[variable].filter(|domain| !domain.is_empty()) else { continue };
            let x = outward(&cell[variable]);
            let (end, beyond) = match downhill {
                End::Lower => (x.lo(), [f64::NEG_INFINITY, domain.lo()]),
                End::Upper => (x.hi(), [domain.hi(), f64::INFINITY]),
            };
            if end.is_finite() && self.may_move[variable][downhill] {
                cell.narrow(variable, &cell[variable].between(beyond[0], beyond[1]))?;
            }
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        "monotonicity"
    }
}
