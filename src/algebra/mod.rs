//! Exact polynomials over the rationals, and the real solutions of a system of them. No interval and no search.
//!
//! There are two ways in. A [`Decider`] tells whether a formula has a solution: its module has the map.
//! [`Elimination`] lists the solutions of equations. Its answer rests on two facts alone:
//!
//! 1. A [basis](groebner) leaves `D` monomials irreducible, so there are at most `D` complex solutions. The basis is
//!    computed modulo a prime where that [proves the bound](ideal), and otherwise in integers too.
//! 2. A [parametrisation] by the roots of one polynomial gives `D` distinct points, and each
//!    satisfies the equations. It is guessed modulo primes, and checked exactly.

mod ball;
mod budget;
mod cases;
mod covering;
mod decider;
mod elimination;
mod groebner;
mod holomorphic;
mod ideal;
mod image;
mod integer;
mod mixed_cells;
mod modular;
mod monomial;
mod multivariate;
mod parametrisation;
mod polynomial;
mod positivstellensatz;
mod quotient;
mod radical;
mod real_coefficients;
mod real_root;
mod semialgebraic;
mod sentence;
mod short;
mod solutions;
mod square;
mod univariate;

pub(crate) use budget::{Budget, GaveUp};
pub(crate) use decider::{Decider, Means, Verdict};
pub(crate) use elimination::Elimination;
pub(crate) use mixed_cells::{Exponents, MixedCell, MixedCells};
pub(crate) use monomial::{MAX_VARIABLES, Monomial};
pub(crate) use polynomial::Polynomial;
pub(crate) use positivstellensatz::{Fact, Identity, Lemma, Refutation, Sign, refute};
pub(crate) use real_coefficients::{Multiplication, multiplication_matrices};
pub(crate) use short::ShortPolynomial;
pub(crate) use solutions::RealSolutions;
pub(crate) use square::Square;
pub(crate) use univariate::Univariate;

#[cfg(test)]
mod tests;
