//! A function of your own: Lambert's W, the inverse of `w exp(w)` on `w >= -1`. The roots that use it are proven.

use boxset::domain::{Function, IntervalDomain, Math, Tools, UnionDomain};
use boxset::model::{Callable, ModelError};
use boxset::{F64, Model, Solver};

struct LambertW;

fn w_exp_w<I: IntervalDomain>(w: &I) -> I {
    let w = Math(w.clone());
    (&w * w.exp()).0
}

/// Narrows `w` to the point at which `is_below` ceases to hold of `w exp(w)`.
fn bisect<I: IntervalDomain>(mut w: I, is_below: impl Fn(I) -> bool) -> I {
    for _ in 0..I::bits(w.precision()) + 16 {
        let Some(cut) = w.cut() else { break };
        w = if is_below(w_exp_w(&I::point(cut.clone()))) { I::new(cut, w.hi()) } else { I::new(w.lo(), cut) };
    }
    w
}

impl Function<1> for LambertW {
    fn name(&self) -> &str {
        "W"
    }

    /// W increases, and lies between -1 and `ln(1 + |x|)`.
    fn image<I: IntervalDomain>(&self, [x]: &[I; 1]) -> I {
        let Math(range) = (1 + Math(x.abs())).ln().hull(-1);
        I::new(bisect(range.clone(), |y| y.hi() <= x.lo()).lo(), bisect(range, |y| y.lo() < x.hi()).hi())
    }

    /// From `-1/e` on.
    fn is_defined<I: IntervalDomain>(&self, [x]: &[I; 1]) -> bool {
        x.lo() >= w_exp_w(&x.constant(-1.0)).hi()
    }

    /// `W' = exp(-W) / (1 + W)`.
    fn gradient<I: IntervalDomain>(&self, x: &[I; 1]) -> Option<[I; 1]> {
        let w = Math(self.image(x));
        Some([((-&w).exp() / (1 + w)).0])
    }

    fn preimage<I: IntervalDomain>(&self, w: &I, _: &[I; 1], _: usize, out: &mut impl UnionDomain<I>) {
        out.insert(w_exp_w(w));
    }
}

fn main() -> Result<(), ModelError> {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    model.require(Callable::new(LambertW).call([x]).eq(x - 1));
    for found in Solver::<F64>::new(&model).solve()? {
        println!("{found}");
    }
    Ok(())
}
