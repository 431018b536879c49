//! The integer solutions of linear equations.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Zero};

use crate::domain::{F64, IntervalDomain, Rational};
use crate::tape::IntegerEquation;
use crate::work::Meter;

/// No entry of a lattice has more bits.
const MAX_BITS: u64 = 512;
/// The work of one operation on an entry.
const ENTRY_COST: u64 = 3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    NoSolution,
    TooLong,
}

/// The points `origin + sum of t_k basis_k`, for integers `t_k`.
#[derive(Clone, Debug)]
pub(super) struct Lattice {
    origin: Vec<BigInt>,
    basis: Vec<Vec<BigInt>>,
}

impl Lattice {
    pub fn of_all_integers(unknowns: usize) -> Self {
        let unit = |k: usize| (0..unknowns).map(|j| u8::from(j == k).into()).collect();
        Self { origin: vec![BigInt::zero(); unknowns], basis: (0..unknowns).map(unit).collect() }
    }

    /// The work of a pass over its entries.
    pub fn cost(&self) -> u64 {
        ENTRY_COST * (self.origin.len() * (1 + self.basis.len())) as u64
    }

    /// Keeps the points that satisfy an equation (Knuth 1997). Euclid's algorithm changes the basis until the equation has
    /// a slope along just one vector. That slope must divide its value at the origin.
    pub fn require(&mut self, equation: &IntegerEquation, meter: &mut Meter) -> Result<(), Failure> {
        let linear =
            |point: &Vec<BigInt>| equation.terms.iter().map(|(unknown, c)| c * &point[*unknown]).sum();
        let mut slopes: Vec<BigInt> = self.basis.iter().map(linear).collect();
        let residual = linear(&self.origin) + &equation.constant;
        meter.spend(ENTRY_COST * (slopes.len() * equation.terms.len()) as u64);
        while let Some(least) =
            (0..slopes.len()).filter(|&k| !slopes[k].is_zero()).min_by_key(|&k| slopes[k].magnitude())
        {
            let (slope, pivot) = (slopes.swap_remove(least), self.basis.swap_remove(least));
            for (other, vector) in
                slopes.iter_mut().zip(&mut self.basis).filter(|(other, _)| !other.is_zero())
            {
                subtract(vector, &(&*other / &slope), &pivot, meter)?;
                *other %= &slope;
            }
            if slopes.iter().all(Zero::is_zero) {
                return match residual.is_multiple_of(&slope) {
                    true => subtract(&mut self.origin, &(residual / slope), &pivot, meter),
                    false => Err(Failure::NoSolution),
                };
            }
            slopes.push(slope);
            self.basis.push(pivot);
        }
        if residual.is_zero() { Ok(()) } else { Err(Failure::NoSolution) }
    }

    /// The hull of the values in `x` that an unknown takes. They differ by multiples of the gcd of its entries in the basis.
    pub fn round(&self, unknown: usize, x: F64) -> F64 {
        let modulus = self.basis.iter().fold(BigInt::zero(), |modulus, vector| vector[unknown].gcd(&modulus));
        let residue = &self.origin[unknown];
        let enclose = |value: BigInt| F64::from_rational(&Rational::from_parts(value, 1.into()), ());
        if modulus.is_zero() {
            return enclose(residue.clone());
        }
        let lo =
            whole(x.lo().ceil()).map_or(x.lo(), |lo| enclose((residue - &lo).mod_floor(&modulus) + lo).lo());
        let hi = whole(x.hi().floor())
            .map_or(x.hi(), |hi| enclose(&hi - (&hi - residue).mod_floor(&modulus)).hi());
        F64::new(lo, hi)
    }
}

/// A float that is an integer, as one.
pub(super) fn whole(end: f64) -> Option<BigInt> {
    BigInt::from_f64(end).filter(|_| end.fract() == 0.0)
}

/// `vector -= factor * other`.
fn subtract(
    vector: &mut [BigInt],
    factor: &BigInt,
    other: &[BigInt],
    meter: &mut Meter,
) -> Result<(), Failure> {
    vector.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
    meter.spend(ENTRY_COST * vector.len() as u64);
    if vector.iter().all(|entry| entry.bits() <= MAX_BITS) { Ok(()) } else { Err(Failure::TooLong) }
}
