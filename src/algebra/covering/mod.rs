//! Cylindrical algebraic covering, which decides any sentence of the theory of the reals, given the time.
//!
//! The variables get values one by one. Once the formula has a truth value, it has that on a whole interval of the last
//! variable, between roots of the polynomials that decided it. The next value is taken outside those intervals. When they
//! cover the line, a projection tells on which interval of the variable before they go on doing so.
//!
//! - Ábrahám, Davenport, England and Kremer, *Deciding the consistency of non-linear real arithmetic constraints with a
//!   conflict driven search using cylindrical algebraic coverings* (2021).
//! - Kremer and Nalbach, *Cylindrical algebraic coverings for quantifiers* (2022).

mod cell;
mod line;
mod matrix;
mod number;
mod order;
mod point;
mod roots;
mod table;

pub(super) use number::Number;
pub(super) use point::Point;

use super::sentence::{Constraint, Formula, Variable};
use super::{Budget, GaveUp};
use cell::{Cell, Reason, Roots};
use line::Line;
use matrix::{KnownSigns, Matrix};
use table::Table;

/// The most variables. The search recurses once for each.
const MAX_LEVELS: usize = 256;

/// Values of some variables. Each lies over those before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Assignment {
    pub variables: Vec<usize>,
    pub values: Vec<Number>,
}

pub(super) enum Answer {
    /// It is true with these values, whatever those of the other variables of the outermost block.
    True(Assignment),
    /// These atoms of the formula are enough to make it false.
    False(Vec<Constraint>),
}

/// One formula in one order of its variables. A further run keeps the projections of the last.
#[derive(Debug)]
pub(super) struct Covering {
    order: Vec<usize>,
    /// For each level, whether its variable is universal.
    is_universal: Vec<bool>,
    table: Table,
    matrix: Matrix,
}

impl Covering {
    /// The order of the variables in this `attempt`.
    pub fn order(
        formula: &Formula,
        variables: &[Variable],
        attempt: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<usize>, GaveUp> {
        order::order(formula, variables, attempt, budget)
    }

    /// `order` has the variables that occur, by their blocks.
    pub fn new(
        formula: &Formula,
        variables: &[Variable],
        order: Vec<usize>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        if order.len() > MAX_LEVELS {
            return Err(GaveUp::ForGood);
        }
        let mut levels = vec![0; variables.len()];
        order.iter().enumerate().for_each(|(level, &variable)| levels[variable] = level);
        let mut table = Table::default();
        let matrix = Matrix::new(formula, &levels, &mut table, budget)?;
        let is_universal = order.iter().map(|&variable| variables[variable].is_universal()).collect();
        Ok(Self { order, is_universal, table, matrix })
    }

    pub fn run(&mut self, budget: &mut Budget<'_>) -> Result<Answer, GaveUp> {
        let mut search = Search {
            outermost: self.is_universal.iter().take_while(|&&is_universal| !is_universal).count(),
            covering: self,
            point: vec![],
            signs: vec![],
            budget,
        };
        let reason = search.decide()?;
        let values = search.point;
        Ok(match reason.truth {
            true => Answer::True(Assignment { variables: self.order[..values.len()].to_vec(), values }),
            false => Answer::False(
                reason.atoms.iter().map(|&atom| self.matrix.constraints[atom].clone()).collect(),
            ),
        })
    }
}

struct Search<'a, 'b> {
    covering: &'a mut Covering,
    /// The number of levels before the first universal one. If the sentence is true there, the point is a witness.
    outermost: usize,
    point: Vec<Number>,
    signs: KnownSigns,
    budget: &'a mut Budget<'b>,
}

impl Search<'_, '_> {
    /// The truth of the sentence at the point, with the variables that have no value quantified.
    fn decide(&mut self) -> Result<Reason, GaveUp> {
        let Covering { matrix, table, .. } = &*self.covering;
        if let Some(reason) = matrix.reason(Point(&self.point), &mut self.signs, table, self.budget)? {
            return Ok(reason);
        }
        let level = self.point.len();
        // One sample of this truth decides the quantifier. Samples of the other must cover the line.
        let decisive = !self.covering.is_universal[level];
        let mut line = Line::default();
        let mut roots = Roots::default();
        while let Some(sample) = line.sample(Point(&self.point), self.budget)? {
            self.point.push(sample);
            self.signs.push(Default::default());
            let reason = self.decide()?;
            let truth = reason.truth;
            if truth && level < self.outermost {
                return Ok(reason);
            }
            let cell = Cell::new(reason, &self.point, &mut roots, &mut self.covering.table, self.budget)?;
            self.point.pop();
            self.signs.pop();
            if truth == decisive {
                return self.reason(truth, &[cell]);
            }
            line.add(cell, Point(&self.point), self.budget)?;
        }
        let chain = line.into_chain(Point(&self.point), self.budget)?;
        self.reason(!decisive, &chain)
    }

    /// Why the cells give the quantifier of the next variable this truth, around the point.
    fn reason(&mut self, truth: bool, chain: &[Cell]) -> Result<Reason, GaveUp> {
        let level = self.point.len();
        let mut reason = Reason {
            truth,
            atoms: chain.iter().flat_map(|cell| &cell.reason().atoms).copied().collect(),
            is_closed: !self.covering.is_universal[level] && chain.iter().all(|cell| cell.reason().is_closed),
            ..Reason::default()
        };
        self.budget.spend(reason.atoms.len() * chain.len())?;
        let is_final = level == 0 || (truth && level <= self.outermost);
        if !is_final {
            line::project(chain, &mut reason, &mut self.covering.table, self.budget)?;
        }
        Ok(reason)
    }
}
