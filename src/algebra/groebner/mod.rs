//! Groebner bases by Faugère's F4 (1999): all the S-polynomials of one degree are reduced together, as the rows of a matrix.
//!
//! [`F4`] runs once, modulo a prime. Its [`Trace`] keeps the rows that did not reduce to zero (Traverso 1988), and can be
//! replayed modulo other primes, or in integers. With an unlucky prime the result may fall short of a Groebner basis, but
//! it always lies in the ideal.

mod exact;
mod f4;
mod matrix;
mod pairs;
mod trace;

pub(super) use exact::{ExactReplay, normal_form};
pub(super) use f4::F4;

use super::monomial::Monomial;

/// The monomials of a polynomial, the leading one first. Its coefficients are kept apart, in the same order.
pub(super) type Support = Vec<Monomial>;

/// Whether a power of each variable is among these, so that finitely many monomials are not their multiples.
pub(super) fn has_each_power<'a>(
    leads: impl Iterator<Item = &'a Monomial> + Clone,
    variables: usize,
) -> bool {
    (0..variables).all(|variable| leads.clone().any(|lead| lead.exponent(variable) == lead.degree()))
}
