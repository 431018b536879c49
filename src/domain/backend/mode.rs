//! The floating-point mode of a thread, and a test of the arithmetic that it gives.

#![allow(unsafe_code)]

use std::hint::black_box;
use std::marker::PhantomData;

use super::F64;
use crate::domain::{IntervalDomain, Scalar, Tools};

/// While it lives, this thread rounds to nearest, keeps subnormal numbers, and traps on nothing.
///
/// Every enclosure in `f64` rests on that mode. It is the default, but a library built with `-ffast-math` sets
/// flush-to-zero as it is loaded. The solver holds one of these on each thread that it computes on. A search loop of
/// your own should hold one too. Dropping it brings back the mode that it found.
///
/// ```
/// use boxset::domain::{F64, FloatMode, IntervalDomain};
///
/// let _mode = FloatMode::standard();
/// assert!(F64::point(1e-200).sqr().hi() > 0.0);
/// ```
#[derive(Debug)]
#[must_use = "the mode lasts only until this is dropped"]
pub struct FloatMode {
    /// The control word that was found, unless it was the standard one.
    found: Option<control::Word>,
    on_one_thread: PhantomData<*const ()>,
}

impl FloatMode {
    /// Sets the mode on this thread.
    ///
    /// # Panics
    /// If the thread is in another mode and stays in it. The mode can be set on x86-64 and AArch64.
    pub fn standard() -> Self {
        let found = Some(control::read()).filter(|&word| control::standard(word) != word);
        if let Some(word) = found {
            control::write(control::standard(word));
        }
        assert!(is_standard(), "this thread flushes subnormal numbers, or does not round to nearest");
        Self { found, on_one_thread: PhantomData }
    }

    /// Whether the backend `I`, and [`F64`] which helps every backend, round as they must in this mode.
    /// Under an emulator they may not.
    pub fn suits<I: IntervalDomain>(&self, precision: I::Precision) -> bool {
        keeps_exact_results() && rounds_outward::<F64>(()) && rounds_outward::<I>(precision)
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        if let Some(word) = self.found {
            control::write(word);
        }
    }
}

fn is_standard() -> bool {
    let one = black_box(1.0);
    let rounds_to_nearest = one + 0.25 * f64::EPSILON == 1.0 && one + 0.75 * f64::EPSILON > 1.0;
    let subnormal = black_box(black_box(f64::MIN_POSITIVE) / 2.0);
    rounds_to_nearest && subnormal * 2.0 == f64::MIN_POSITIVE
}

/// The kernel reads the sign of a fused residual: that must be +0 for an exact result, and survive an underflow.
fn keeps_exact_results() -> bool {
    let point = |value: f64| black_box(F64::point(value));
    let exact = [
        (point(3.0) * point(-5.0), -15.0),
        (point(0.0) * point(5.0), 0.0),
        (point(0.0).scale(&point(5.0)), 0.0),
        (point(15.0) / point(5.0), 3.0),
        (point(3.0).sqr(), 9.0),
        (point(9.0).sqrt(), 3.0),
        (point(0.0).around(Scalar::Mul(&black_box(3.0), &5.0)), 15.0),
        (point(0.0).around(Scalar::Div(&black_box(15.0), &5.0)), 3.0),
    ];
    exact.iter().all(|(result, value)| result.to_f64() == [*value; 2])
        && (point(1e-200) * point(1e-200)).hi() > 0.0
        && (point(1e-200) * point(-1e-200)).lo() < 0.0
        && (point(1.0 + f64::EPSILON) * point(1.0 - f64::EPSILON)).lo() < 1.0
}

/// No binary format holds a third or the root of 2, so their enclosures have two ends.
fn rounds_outward<I: IntervalDomain>(precision: I::Precision) -> bool {
    let point = |value: f64| black_box(I::from_f64(value, value, precision));
    [point(1.0).div(&point(3.0)), point(2.0).sqrt()].iter().all(|result| result.lo() < result.hi())
}

/// The register MXCSR.
#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;

    /// The low six bits record exceptions. Of the others, only those that mask the traps are set.
    pub fn standard(word: Word) -> Word {
        word & 0x3f | 0x1f80
    }

    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: this writes four bytes, to `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the standard one, which compiled code assumes, or the one that the caller came with.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

/// The register FPCR.
#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;

    pub fn standard(_: Word) -> Word {
        0
    }

    pub fn read() -> Word {
        let word;
        // SAFETY: this writes only its output register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the standard one, which compiled code assumes, or the one that the caller came with.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u8;

    pub fn standard(word: Word) -> Word {
        word
    }

    pub fn read() -> Word {
        0
    }

    pub fn write(_: Word) {}
}
