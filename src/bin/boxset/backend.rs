//! Picks the interval type at run time.

use boxset::domain::{IntervalDomain, Vector};
use clap::ValueEnum;

use crate::failure::Failure;

/// The library's `Bits::MAX`, which a build without MPFR lacks.
pub const MAX_BITS: u32 = 1 << 18;
/// What [`MAX_BITS`] can hold, with room for a badly conditioned system.
pub const MAX_DIGITS: u32 = 75_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Arithmetic {
    Inari,
    #[default]
    Vector,
}

/// Work for any backend. It is compiled once for each, so it does as little as it can.
pub trait Job {
    type Output;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Self::Output, Failure>;
}

pub fn run<J: Job>(job: J, bits: u32, arithmetic: Arithmetic) -> Result<J::Output, Failure> {
    match arithmetic {
        #[cfg(feature = "mpfr")]
        _ if bits > 53 => {
            use boxset::domain::{Bits, Mpfr};
            job.run::<Mpfr>(Bits::new(bits).unwrap_or(Bits::MAX))
        }
        #[cfg(not(feature = "mpfr"))]
        _ if bits > 53 => Err(needs_mpfr(&format!("a precision of {bits} bits"))),
        Arithmetic::Vector => job.run::<Vector>(()),
        #[cfg(any(
            target_arch = "aarch64",
            all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma")
        ))]
        Arithmetic::Inari => job.run::<boxset::domain::Inari>(()),
        #[allow(unreachable_patterns, reason = "it is reached where inari does not compile")]
        Arithmetic::Inari => Err(Failure::input("this build has no inari backend").help(
            "use --arithmetic vector, or on x86-64 build with RUSTFLAGS=\"-C target-feature=+avx2,+fma\"",
        )),
    }
}

pub fn needs_mpfr(what: &str) -> Failure {
    Failure::input(format!("{what} needs MPFR, which this build leaves out")).help(
        "in the source folder, run\n    cargo install --path . --features mpfr\n\
         or `cargo build --release --features mpfr`. It needs m4, and takes some minutes the first time",
    )
}
