//! Divisibility, for equations between integers.

mod lattice;

use super::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, outward};
use crate::tape::{Diophantine, IntegerEquation, IntegerPolynomial, System};
use crate::work::Meter;
use lattice::{Failure, Lattice, whole};

/// The lattice is dense, and is not built for more unknowns.
const MAX_UNKNOWNS: usize = 64;

/// Solves the linear equations between integers exactly, and rounds the ends of each variable to its residue class.
///
/// Their solutions are a lattice, or there are none, as for `2x + 4y = 7`. A term that is always a whole number counts as
/// an unknown, so this also takes `mod(n, 7) = 2` and `integer(n/7)`. If a variable has no bounds, it also looks for a
/// small modulus to which a polynomial equation has no solution, as `x^2 + y^2 = 4z + 3` has none modulo 4.
///
/// ```
/// use boxset::contract::{Context, Contractor, Divisibility};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let text = "variables n in [0,200]; constraints integer(n); n % 3 = 2; n % 5 = 3; n % 7 = 2; end";
/// let system = System::<F64>::new(&text.parse::<Model>()?)?;
/// let mut cell = system.cell();
/// Divisibility::new(&system).contract(&mut cell, &mut Context::new(&system))?;
/// assert_eq!(cell[0], F64::new(23.0, 128.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Divisibility {
    problem: Diophantine,
    /// Those that are tried modulo small numbers.
    polynomials: Vec<IntegerPolynomial>,
    /// The solutions of its equations. They are worked out for the first box.
    lattice: Option<Result<Lattice, Failure>>,
}

impl Divisibility {
    /// The contractor for the constraints of `system`.
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Self {
        let problem = Some(system.diophantine()).filter(|problem| problem.unknowns.len() <= MAX_UNKNOWNS);
        let polynomials = if system.has_wide_integer() { system.integer_polynomials() } else { vec![] };
        Self { problem: problem.unwrap_or_default(), polynomials, lattice: None }
    }

    /// Whether it can ever act: the system has such an equation, and they have at most 64 unknowns.
    pub fn applies(&self) -> bool {
        !self.problem.equations.is_empty()
    }

    /// The new range of each variable, given those that have one value in `x`.
    fn narrowed(&mut self, x: &[F64], meter: &mut Meter) -> Result<Vec<(usize, F64)>, Failure> {
        let Diophantine { unknowns, equations } = &self.problem;
        let solve = || {
            if self.polynomials.iter().any(|f| f.has_local_obstruction(meter)) {
                return Err(Failure::NoSolution);
            }
            let mut lattice = Lattice::of_all_integers(unknowns.len());
            equations.iter().try_for_each(|equation| lattice.require(equation, meter)).map(|()| lattice)
        };
        let mut lattice = self.lattice.get_or_insert_with(solve).clone()?;
        meter.spend(lattice.cost());
        let variables = || unknowns.iter().enumerate().filter_map(|(unknown, v)| Some((unknown, (*v)?)));
        for (unknown, variable) in variables() {
            if let Some(value) = whole(x[variable].lo()).filter(|_| x[variable].is_point()) {
                lattice.require(
                    &IntegerEquation { constant: -value, terms: vec![(unknown, 1.into())] },
                    meter,
                )?;
            }
        }
        Ok(variables().map(|(unknown, variable)| (variable, lattice.round(unknown, x[variable]))).collect())
    }
}

impl<I: IntervalDomain> Contractor<I> for Divisibility {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let x: Vec<_> = cell.variables().iter().map(outward).collect();
        match self.narrowed(&x, cx) {
            Ok(ranges) => ranges.into_iter().try_for_each(|(variable, range)| {
                cell.narrow(variable, &range.convert(cell[variable].precision()))
            }),
            Err(Failure::NoSolution) => Err(Empty),
            Err(Failure::TooLong) => Ok(()),
        }
    }

    fn name(&self) -> &'static str {
        "divisibility"
    }
}
