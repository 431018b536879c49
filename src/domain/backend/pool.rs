//! MPFR numbers that recycle their memory.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, ToPrimitive, Zero};
use rug::float::Round;
use rug::ops::NegAssign;
use rug::{Assign, Float};

/// The most numbers that one thread keeps for reuse.
const SPARES: usize = 1 << 12;

thread_local! {
    /// Memory only: each number gets its precision when it is taken. Boxes keep a `BigFloat` one word wide.
    #[expect(clippy::vec_box)]
    static POOL: RefCell<Vec<Box<Float>>> = const { RefCell::new(Vec::new()) };
}

/// A bound of an [`Mpfr`](super::Mpfr) interval.
///
/// Dropping one hands its memory to the next that this thread makes, so arithmetic does not allocate once warm.
pub struct BigFloat(Option<Box<Float>>);

impl BigFloat {
    /// A number of `bits` bits, set by `fill`.
    pub(super) fn with(bits: u32, fill: impl FnOnce(&mut Float)) -> Self {
        let spare = POOL.try_with(|pool| pool.borrow_mut().pop()).ok().flatten();
        let mut float = spare.unwrap_or_else(|| Box::new(Float::new(bits)));
        if float.prec() != bits {
            float.set_prec(bits);
        }
        fill(&mut float);
        Self(Some(float))
    }

    pub(super) fn get(&self) -> &Float {
        self.0.as_deref().expect("only `drop` takes the number")
    }
}

impl Drop for BigFloat {
    fn drop(&mut self) {
        // While a thread ends, its pool may be gone; the number is then simply freed.
        _ = POOL.try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.len() < SPARES {
                pool.extend(self.0.take());
            }
        });
    }
}

impl Clone for BigFloat {
    fn clone(&self) -> Self {
        Self::with(self.get().prec(), |copy| copy.assign(self.get()))
    }
}

impl fmt::Debug for BigFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

impl PartialEq for BigFloat {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl PartialOrd for BigFloat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.get().partial_cmp(other.get())
    }
}

impl Neg for BigFloat {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|float| float.neg_assign());
        self
    }
}

macro_rules! to_nearest {
    ($($op:ident $method:ident $in_place:ident),*) => {$(
        /// Rounds to nearest, at the larger of the two precisions.
        impl $op for BigFloat {
            type Output = Self;

            fn $method(mut self, other: Self) -> Self {
                let b = other.get();
                if let Some(a) = self.0.as_deref_mut() {
                    if a.prec() < b.prec() {
                        a.set_prec(b.prec());
                    }
                    a.$in_place(b);
                }
                self
            }
        }
    )*};
}
to_nearest!(Add add add_assign, Sub sub sub_assign, Mul mul mul_assign, Div div div_assign);

/// The precision of constants that have none of their own: the least that an interval has.
const PLAIN: u32 = f64::MANTISSA_DIGITS;

impl Zero for BigFloat {
    fn zero() -> Self {
        Self::with(PLAIN, |float| float.assign(0))
    }

    fn is_zero(&self) -> bool {
        self.get().is_zero()
    }
}

impl One for BigFloat {
    fn one() -> Self {
        Self::with(PLAIN, |float| float.assign(1))
    }
}

impl ToPrimitive for BigFloat {
    fn to_i64(&self) -> Option<i64> {
        self.get().to_f64_round(Round::Zero).to_i64()
    }

    fn to_u64(&self) -> Option<u64> {
        self.get().to_f64_round(Round::Zero).to_u64()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(self.get().to_f64())
    }
}
