//! A new backend: intervals of `f32`. It stores two bounds and encloses scalar operations,
//! and gets HC4, TAC, Newton, the search and the proofs with no further code.

use boxset::domain::{IntervalDomain, Rational, Scalar};
use boxset::{F64, Model, Solver};

#[derive(Clone, Copy, Debug)]
struct F32(f32, f32);

impl IntervalDomain for F32 {
    type Bound = f32;
    type Precision = ();

    fn new(lo: f32, hi: f32) -> Self {
        if lo <= hi && lo < f32::INFINITY && hi > f32::NEG_INFINITY { Self(lo, hi) } else { Self(1.0, 0.0) }
    }

    fn lo(&self) -> f32 {
        self.0
    }

    fn hi(&self) -> f32 {
        self.1
    }

    fn precision(&self) {}

    fn bits((): ()) -> u32 {
        f32::MANTISSA_DIGITS
    }

    /// Asks the `f64` backend, and rounds its answer outward.
    fn enclose(value: Scalar<'_, &f32>, (): ()) -> [f32; 2] {
        let [lo, hi] = F64::enclose(value.map(|&bound| f64::from(bound)).as_ref(), ());
        let down = |x: f64| if f64::from(x as f32) > x { (x as f32).next_down() } else { x as f32 };
        [down(lo), -down(-hi)]
    }

    fn exact(bound: &f32) -> Option<Rational> {
        f64::from(*bound).try_into().ok()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model =
        "variables x in [-9,9]; y in [-9,9]; constraints x^2 + y^2 = 4; y = exp(x); end".parse()?;
    for found in Solver::<F32>::new(&model).tolerance(1e-4).solve()? {
        println!("{found}");
    }
    Ok(())
}
