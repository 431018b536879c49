//! Dense linear algebra.

mod triangle;

pub use triangle::{MAX_ORDER, Triangle};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
