//! Steps of the rule `identity`. Each file finds, by exact algebra, another way to write some terms, in which
//! evaluation shows what it could not show before.
//!
//! | File | Job |
//! |---|---|
//! | `extension.rs` | the terms that a proof defines |
//! | `ring.rs` | from terms to polynomials, and back |
//! | `signs.rs` | evaluation with the rule of signs, as the checker does it |
//! | `orthant.rs` | the exact signs of the variables |
//! | `squares.rs` | sums of squares |
//! | `touching.rs` | a Taylor form at a point where an inequality touches |
//! | `deflation.rs` | multiple roots |
//! | `sphere.rs` | bounds for a polynomial system with no real solution at infinity |

mod deflation;
mod extension;
mod orthant;
mod ring;
mod signs;
mod sphere;
mod squares;
mod touching;

pub(super) use deflation::Deflation;
pub(super) use orthant::prove_signs;
pub(super) use sphere::bound_by_sphere;
pub(super) use squares::refute_by_squares;
pub(super) use touching::Touching;
