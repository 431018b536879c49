//! Eight floats side by side, on each instruction set. Each operation gives the same bits on all of them.

#![allow(unsafe_code)]

pub(crate) const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Floats(pub [f64; LANES]);

/// One bit for each lane.
pub(crate) type Mask = u8;

/// An instruction set. A value of it proves that the processor has it.
pub(crate) trait Isa: Copy {
    fn add(self, a: Floats, b: Floats) -> Floats;
    fn sub(self, a: Floats, b: Floats) -> Floats;
    fn mul(self, a: Floats, b: Floats) -> Floats;
    fn div(self, a: Floats, b: Floats) -> Floats;
    fn sqrt(self, a: Floats) -> Floats;
    fn neg(self, a: Floats) -> Floats;
    fn abs(self, a: Floats) -> Floats;
    /// `if a < b { a } else { b }`, which is `b` if either is NaN.
    fn min(self, a: Floats, b: Floats) -> Floats;
    /// `if a > b { a } else { b }`.
    fn max(self, a: Floats, b: Floats) -> Floats;
    fn less(self, a: Floats, b: Floats) -> Mask;
    /// `if a < b { then } else { otherwise }`.
    fn if_less(self, a: Floats, b: Floats, then: Floats, otherwise: Floats) -> Floats;
}

/// Work that is compiled once for each instruction set. All of it must be inlined into `run`.
pub(crate) trait Job {
    type Output;

    fn run(self, isa: impl Isa) -> Self::Output;
}

/// The instruction sets that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Processor {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl Processor {
    /// The widest comes last.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        let all = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Self::Avx512),
        ];
        all.into_iter().flatten()
    }

    pub fn widest() -> Self {
        Self::all().next_back().unwrap_or(Self::Portable)
    }

    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Portable => job.run(Portable),
            // SAFETY: there is a value of this type only if the processor was seen to have AVX2.
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(isa) => unsafe { isa.run(job) },
            // SAFETY: likewise, for AVX-512.
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(isa) => unsafe { isa.run(job) },
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

macro_rules! lane_by_lane {
    ($($name:ident($($argument:ident),+) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Floats),+) -> Floats {
            let mut result = Floats([0.0; LANES]);
            for lane in 0..LANES {
                $(let $argument = $argument.0[lane];)+
                result.0[lane] = $value;
            }
            result
        }
    )*};
}

impl Isa for Portable {
    lane_by_lane! {
        add(a, b) = a + b;
        sub(a, b) = a - b;
        mul(a, b) = a * b;
        div(a, b) = a / b;
        sqrt(a) = a.sqrt();
        neg(a) = -a;
        abs(a) = a.abs();
        min(a, b) = if a < b { a } else { b };
        max(a, b) = if a > b { a } else { b };
        if_less(a, b, then, otherwise) = if a < b { then } else { otherwise };
    }

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> Mask {
        let mut mask = 0;
        for lane in 0..LANES {
            mask |= Mask::from(a.0[lane] < b.0[lane]) << lane;
        }
        mask
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Floats, Isa, Job, Mask};

    macro_rules! instruction_set {
        ($name:ident, $feature:tt) => {
            #[derive(Clone, Copy, Debug)]
            pub(crate) struct $name(());

            impl $name {
                pub(super) fn detect() -> Option<Self> {
                    is_x86_feature_detected!($feature).then_some(Self(()))
                }

                #[target_feature(enable = $feature)]
                pub(super) fn run<J: Job>(self, job: J) -> J::Output {
                    job.run(self)
                }
            }
        };
    }
    instruction_set!(Avx2, "avx2");
    instruction_set!(Avx512, "avx512f");

    /// Operations on `Floats`, from one on each of the registers that hold them.
    macro_rules! by_register {
        ($registers:ty, $parts:tt; $($name:ident $arguments:tt = $value:expr;)*) => {
            $(by_register!(@one $registers, $parts, $name $arguments $value);)*
        };
        (@one $registers:ty, [$($part:literal),+], $name:ident $arguments:tt $value:expr) => {
            by_register!(@function $registers, $name $arguments [$(by_register!(@part $part $arguments $value)),+]);
        };
        (@part $part:literal ($($argument:ident),+) $value:expr) => {{
            $(let $argument = $argument[$part];)+
            $value
        }};
        (@function $registers:ty, $name:ident ($($argument:ident),+) $parts:expr) => {
            #[inline(always)]
            fn $name(self, $($argument: Floats),+) -> Floats {
                // SAFETY: `self` proves that the processor has these instructions, which touch no memory.
                // Any 64 bytes are a value of both types.
                unsafe {
                    $(let $argument = transmute::<Floats, $registers>($argument);)+
                    transmute::<$registers, Floats>($parts)
                }
            }
        };
    }

    impl Isa for Avx2 {
        by_register! { [__m256d; 2], [0, 1];
            add(a, b) = _mm256_add_pd(a, b);
            sub(a, b) = _mm256_sub_pd(a, b);
            mul(a, b) = _mm256_mul_pd(a, b);
            div(a, b) = _mm256_div_pd(a, b);
            sqrt(a) = _mm256_sqrt_pd(a);
            neg(a) = _mm256_xor_pd(a, _mm256_set1_pd(-0.0));
            abs(a) = _mm256_andnot_pd(_mm256_set1_pd(-0.0), a);
            min(a, b) = _mm256_min_pd(a, b);
            max(a, b) = _mm256_max_pd(a, b);
            if_less(a, b, then, otherwise) = _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd::<_CMP_LT_OQ>(a, b));
        }

        #[inline(always)]
        fn less(self, a: Floats, b: Floats) -> Mask {
            // SAFETY: as above.
            unsafe {
                let a = transmute::<Floats, [__m256d; 2]>(a);
                let b = transmute::<Floats, [__m256d; 2]>(b);
                let low = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(a[0], b[0]));
                let high = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(a[1], b[1]));
                (low | high << 4) as Mask
            }
        }
    }

    impl Isa for Avx512 {
        by_register! { [__m512d; 1], [0];
            add(a, b) = _mm512_add_pd(a, b);
            sub(a, b) = _mm512_sub_pd(a, b);
            mul(a, b) = _mm512_mul_pd(a, b);
            div(a, b) = _mm512_div_pd(a, b);
            sqrt(a) = _mm512_sqrt_pd(a);
            neg(a) = _mm512_castsi512_pd(_mm512_xor_si512(_mm512_castpd_si512(a), _mm512_set1_epi64(i64::MIN)));
            abs(a) = _mm512_abs_pd(a);
            min(a, b) = _mm512_min_pd(a, b);
            max(a, b) = _mm512_max_pd(a, b);
            if_less(a, b, then, otherwise) = _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), otherwise, then);
        }

        #[inline(always)]
        fn less(self, a: Floats, b: Floats) -> Mask {
            // SAFETY: as above.
            unsafe {
                _mm512_cmp_pd_mask::<_CMP_LT_OQ>(
                    transmute::<Floats, __m512d>(a),
                    transmute::<Floats, __m512d>(b),
                )
            }
        }
    }
}
