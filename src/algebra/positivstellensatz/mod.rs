//! Refutes polynomial constraints by an identity (Stengle's Positivstellensatz, 1974).
//!
//! Where `g_i >= 0` and `h_j = 0`, no term of
//!
//! ```text
//! sum of  c s^2 g_i1 ... g_ik   +   sum of  q_j h_j        with c > 0
//! ```
//!
//! is negative. If the sum is the zero polynomial and one term is positive, there is no such point. So
//! `2 x y - x^2 - y^2 > 0` is refuted by adding `(x - y)^2`.
//!
//! | File | Job |
//! |---|---|
//! | `proof.rs` | what a refutation is, and its check in rationals. The rest only searches |
//! | `atoms.rs` | the facts of a sentence's atoms, and those that a refutation uses |
//! | `prover.rs` | the order of the attempts |
//! | `substitution.rs` | eliminates a variable that an equation defines, which clears denominators |
//! | `cone.rs` | difference substitution: splits a cone until no coefficient is negative |
//! | `ansatz.rs` | the products and monomials that an identity of some degree may have |
//! | `gram.rs` | the linear equations on the Gram matrices, and the search for a semidefinite solution |
//! | `face.rs` | facial reduction, for Gram matrices that must be singular |
//! | `squares.rs` | an exact Gram matrix as a sum of squares |

mod ansatz;
mod atoms;
mod cone;
mod echelon;
mod face;
mod gram;
mod proof;
mod prover;
mod squares;
mod substitution;

pub(super) use atoms::conflict;
pub(crate) use proof::{Fact, Identity, Lemma, Refutation, Sign};

use super::{Budget, GaveUp};
use prover::Prover;

/// A checked proof that no real point satisfies the facts.
pub(crate) fn refute(facts: &[Fact], budget: &mut Budget<'_>) -> Result<Refutation, GaveUp> {
    let refutation = Prover::new(facts).refute(budget)?.ok_or(GaveUp::ForGood)?;
    let is_valid = refutation.refutes(facts, budget)?;
    debug_assert!(is_valid, "the search builds its identities exactly");
    if is_valid { Ok(refutation) } else { Err(GaveUp::ForGood) }
}

#[cfg(test)]
mod tests;
