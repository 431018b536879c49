//! The constraints on a grid: values and slopes, and for a square system Newton's method and Krawczyk's test.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::fixed::{Fixed, Grid};
use crate::certify::state::Rows;
use crate::certify::statement::Statement;
use crate::certify::term::{Id, Property, Term};
use crate::domain::{Binary, F64, IntervalDomain, Unary};

/// Each step doubles the digits, so this is far more than the grid has.
const NEWTON_STEPS: usize = 24;
/// A term with more bits than this beyond the grid's, such as a high power, counts as unbounded.
const MAX_BITS: u64 = 4096;
/// The most unknowns: an inverse takes their number cubed in long products.
const MAX_UNKNOWNS: usize = 100;

/// A matrix, row by row.
pub type Matrix = Vec<Vec<BigInt>>;

pub struct System<'s> {
    statement: &'s Statement,
    pub grid: Grid,
    /// The required formulas `zero f`, if roots are sought and there is one for each unknown. Else none.
    pub formulas: Vec<Id>,
    /// Their terms `f`; or else all terms whose sign is known.
    pub functions: Vec<Id>,
    /// For each function: the values that it may have.
    allowed: Vec<F64>,
    /// The variables that are not integers.
    pub unknowns: Vec<Id>,
    /// The terms below the functions that depend on a variable, in rising order.
    program: Vec<Id>,
    /// For each term: its value, if it is constant.
    constants: Vec<Fixed>,
    pub is_algebraic: bool,
}

/// The terms on a box.
pub struct Evaluation {
    pub range: Vec<Fixed>,
    /// The slopes of each by its arguments.
    partials: Vec<[Fixed; 2]>,
}

/// What Krawczyk's test needs.
pub struct Test {
    pub enclosure: Vec<Fixed>,
    pub inverse: Matrix,
}

impl<'s> System<'s> {
    /// `None` if there is no function, or one that the grid does not have.
    pub fn new(statement: &'s Statement, rows: &Rows, places: u32) -> Option<Self> {
        let terms = &statement.terms;
        let equation = |&formula: &Id| match terms[formula] {
            Term::Is(Property::Zero, f) => Some((formula, (f, F64::point(0.0)))),
            _ => None,
        };
        let (mut formulas, mut demands): (Vec<Id>, Vec<(Id, F64)>) =
            statement.required.iter().filter_map(equation).unzip();
        let unknowns = Vec::from_iter((0..statement.variables).filter(|&v| !rows.is_whole[v]));
        if !statement.lists_roots() || formulas.len() != unknowns.len() {
            formulas.clear();
            let signs = rows.conditions.iter().filter(|c| c.range.to_f64().contains(&0.0));
            demands = signs.map(|condition| (condition.term, condition.range)).collect();
        }
        if demands.is_empty() || unknowns.len() > MAX_UNKNOWNS {
            return None;
        }
        let (functions, allowed) = demands.into_iter().unzip();
        let (grid, constants) = (Grid::new(places), vec![Fixed::default(); terms.len()]);
        let mut system = Self {
            statement,
            grid,
            formulas,
            functions,
            allowed,
            unknowns,
            program: vec![],
            constants,
            is_algebraic: true,
        };
        for id in statement.below(system.functions.clone(), |_| true) {
            system.is_algebraic &= match terms[id] {
                Term::Parameter(..)
                | Term::Opaque(..)
                | Term::Unary(Unary::Abs | Unary::Sign | Unary::Floor, _) => return None,
                Term::Binary(Binary::Min | Binary::Max | Binary::Atan2, ..) => return None,
                Term::Unary(op, _) => matches!(op, Unary::Powi(_) | Unary::Sqrt),
                Term::Pi | Term::Binary(Binary::Pow, ..) => false,
                _ => true,
            };
            match statement.is_constant[id] {
                true => system.constants[id] = system.step(id, &system.constants)?.0,
                false if id >= statement.variables => system.program.push(id),
                false => {}
            }
        }
        (system.is_algebraic || cfg!(feature = "mpfr")).then_some(system)
    }

    /// `None` if a term may be undefined, or may have no slope.
    pub fn evaluate(&self, x: &[Fixed]) -> Option<Evaluation> {
        let mut range = self.constants.clone();
        range[..x.len()].clone_from_slice(x);
        let mut partials = vec![Default::default(); range.len()];
        for &id in &self.program {
            (range[id], partials[id]) = self.step(id, &range)?;
        }
        Some(Evaluation { range, partials })
    }

    /// A term's range and slopes, by the checker's formulas.
    fn step(&self, id: Id, range: &[Fixed]) -> Option<(Fixed, [Fixed; 2])> {
        let grid = &self.grid;
        let one = grid.integer(1);
        let unary = |value: Fixed, slope: Fixed| (value, [slope, Fixed::default()]);
        let pow = |x: &Fixed, y: &Fixed| grid.apply(Unary::Exp, &grid.mul(y, &grid.apply(Unary::Ln, x)?));
        Some(match self.statement.terms[id] {
            Term::Number(ref decimal) => (grid.number(&decimal.parse().ok()?), Default::default()),
            Term::Pi => (grid.mul(&grid.integer(4), &grid.apply(Unary::Atan, &one)?), Default::default()),
            Term::Neg(a) => unary(range[a].negated(), one.negated()),
            Term::Unary(Unary::Powi(n), a) => {
                let n = n.unsigned_abs();
                if (range[a].mag() / &grid.one).bits() * u64::from(n) > MAX_BITS {
                    return None;
                }
                unary(
                    grid.power(&range[a], n),
                    grid.mul(&grid.integer(n as i32), &grid.power(&range[a], n - 1)),
                )
            }
            Term::Unary(op, a) => {
                let x = &range[a];
                let z = if op == Unary::Sqrt { grid.sqrt(x) } else { grid.apply(op, x) }?;
                let slope = match op {
                    Unary::Sqrt => grid.div(&one, &z.plus(&z))?,
                    Unary::Exp => z.clone(),
                    Unary::Ln => grid.div(&one, x)?,
                    Unary::Sin => grid.apply(Unary::Cos, x)?,
                    Unary::Cos => grid.apply(Unary::Sin, x)?.negated(),
                    Unary::Asin => grid.div(&one, &grid.sqrt(&one.minus(&grid.power(x, 2)))?)?,
                    _ => grid.div(&one, &one.plus(&grid.power(x, 2)))?,
                };
                unary(z, slope)
            }
            Term::Binary(op, a, b) => {
                let [x, y] = [&range[a], &range[b]];
                match op {
                    Binary::Add => (x.plus(y), [one.clone(), one]),
                    Binary::Sub => (x.minus(y), [one.clone(), one.negated()]),
                    Binary::Mul if x.mag().bits() + y.mag().bits() > 2 * grid.one.bits() + MAX_BITS => {
                        return None;
                    }
                    Binary::Mul => (grid.mul(x, y), [y.clone(), x.clone()]),
                    Binary::Div => {
                        (grid.div(x, y)?, [grid.div(&one, y)?, grid.div(&x.negated(), &grid.power(y, 2))?])
                    }
                    _ => {
                        let z = pow(x, y)?;
                        let slopes =
                            [grid.mul(y, &pow(x, &y.minus(&one))?), grid.mul(&grid.apply(Unary::Ln, x)?, &z)];
                        (z, slopes)
                    }
                }
            }
            _ => return None,
        })
    }

    /// Whether function `i` must not have any of these values.
    pub fn forbids(&self, i: usize, values: &Fixed) -> bool {
        let [lo, hi] = self.allowed[i].to_f64();
        (hi <= 0.0 && values.lo.is_positive()) || (lo >= 0.0 && values.hi.is_negative())
    }

    /// The weights of the sum that is function `i` alone.
    pub fn unit(&self, i: usize) -> Vec<BigInt> {
        (0..self.functions.len()).map(|j| if i == j { self.grid.one.clone() } else { BigInt::ZERO }).collect()
    }

    /// The range of a weighted sum of the functions.
    pub fn sum(&self, at: &Evaluation, weights: &[BigInt]) -> Fixed {
        let parts =
            weights.iter().zip(&self.functions).map(|(w, &f)| self.grid.mul(&Fixed::point(w), &at.range[f]));
        parts.fold(Fixed::default(), |sum, part| sum.plus(&part))
    }

    /// Its slopes by each variable.
    pub fn slopes(&self, on: &Evaluation, weights: &[BigInt]) -> Vec<Fixed> {
        let mut adjoints = vec![Fixed::default(); self.constants.len()];
        weights
            .iter()
            .zip(&self.functions)
            .for_each(|(w, &f)| adjoints[f] = adjoints[f].plus(&Fixed::point(w)));
        for &id in self.program.iter().rev() {
            let adjoint = std::mem::take(&mut adjoints[id]);
            for (a, partial) in self.statement.terms[id].arguments().zip(&on.partials[id]) {
                if adjoint != Fixed::default() && !self.statement.is_constant[a] {
                    adjoints[a] = adjoints[a].plus(&self.grid.mul(&adjoint, partial));
                }
            }
        }
        adjoints.truncate(self.statement.variables);
        adjoints
    }

    /// `sum of slopes (x - centre)`.
    pub fn spread(&self, slopes: &[Fixed], x: &[Fixed], centre: &[Fixed]) -> Fixed {
        let parts = slopes.iter().zip(x).zip(centre).map(|((slope, x), c)| self.grid.mul(slope, &x.minus(c)));
        parts.fold(Fixed::default(), |sum, part| sum.plus(&part))
    }

    /// Near the inverse of the Jacobian matrix at a point, by Gauss-Jordan elimination with partial pivoting.
    pub fn inverse(&self, at: &Evaluation) -> Option<Matrix> {
        if self.formulas.is_empty() {
            return None;
        }
        let (n, one) = (self.unknowns.len(), &self.grid.one);
        let row = |i: usize| {
            let slopes = self.slopes(at, &self.unit(i));
            Vec::from_iter(self.unknowns.iter().map(|&v| slopes[v].mid()).chain(self.unit(i)))
        };
        let mut rows = Vec::from_iter((0..n).map(row));
        for k in 0..n {
            let best = (k..n).max_by_key(|&i| rows[i][k].abs()).filter(|&i| !rows[i][k].is_zero())?;
            rows.swap(k, best);
            let pivot = Vec::from_iter(rows[k].iter().map(|entry| entry * one / &rows[k][k]));
            for row in &mut rows {
                let factor = row[k].clone();
                row.iter_mut().zip(&pivot).skip(k).for_each(|(entry, p)| *entry -= &factor * p / one);
            }
            rows[k] = pivot;
        }
        Some(rows.into_iter().map(|mut row| row.split_off(n)).collect())
    }

    /// Newton's method from a point, and a narrow box `E` around its limit with `K(E)` in `E`.
    pub fn enclose_root(&self, mut point: Vec<Fixed>) -> Option<Test> {
        for _ in 0..NEWTON_STEPS {
            let at = self.evaluate(&point)?;
            let inverse = self.inverse(&at)?;
            let steps = Vec::from_iter(inverse.iter().map(|row| self.sum(&at, row)));
            let noise = steps.iter().map(Fixed::width).max()? + 4;
            if steps.iter().all(|step| step.mag() <= &noise * 4) {
                let mut enclosure = point;
                self.unknowns.iter().for_each(|&v| enclosure[v] = enclosure[v].widened(&(&noise * 16)));
                let test = Test { enclosure, inverse };
                return self.passes(&test, &test.enclosure).then_some(test);
            }
            self.unknowns
                .iter()
                .zip(steps)
                .for_each(|(&v, step)| point[v] = point[v].minus(&Fixed::point(&step.mid())));
        }
        None
    }

    /// Whether `x` holds the test's box, and `K(x) = c - Y f(c) + (I - Y J) (x - c)` lies in its interior.
    pub fn passes(&self, Test { enclosure, inverse }: &Test, x: &[Fixed]) -> bool {
        let centre = centre(enclosure);
        let (Some(at), Some(on)) = (self.evaluate(&centre), self.evaluate(x)) else { return false };
        let is_inside = |(&v, row): (&Id, &Vec<BigInt>)| {
            let mut slopes = self.slopes(&on, row);
            slopes[v] = slopes[v].minus(&self.grid.integer(1));
            let image = centre[v].minus(&self.sum(&at, row)).minus(&self.spread(&slopes, x, &centre));
            image.widened(&2.into()).is_subset(&x[v]) && enclosure[v].is_subset(&x[v])
        };
        self.unknowns.iter().zip(inverse).all(is_inside)
    }
}

pub fn centre(x: &[Fixed]) -> Vec<Fixed> {
    x.iter().map(|side| Fixed::point(&side.mid())).collect()
}
