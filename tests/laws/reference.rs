//! Values, derivatives and proofs against MPFR, called directly.

use boxset::domain::{Binary, Bits, F64, IntervalDomain, Mpfr, Regularity, Unary};
use boxset::search::Kind;
use boxset::tape::Evaluator;
use boxset::{Model, Solver, System};
use proptest::prelude::*;
use proptest::sample::select;
use rug::Float;
use rug::ops::Pow;

use crate::floats::float;

const BINARY: [Binary; 10] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Pow, Min, Max, Atan2, Hypot, GeneralPow]
};

pub fn big(x: f64) -> Float {
    Float::with_val(256, x)
}

/// `None` where the operator is undefined, or overflows MPFR.
pub fn unary(op: Unary, x: Float) -> Option<Float> {
    let value = match op {
        Unary::Powi(n) => x.pow(n),
        Unary::Sqrt => x.sqrt(),
        Unary::Exp => x.exp(),
        Unary::Ln => x.ln(),
        Unary::Sin => x.sin(),
        Unary::Cos => x.cos(),
        Unary::Tan => x.tan(),
        Unary::Asin => x.asin(),
        Unary::Acos => x.acos(),
        Unary::Atan => x.atan(),
        Unary::Sinh => x.sinh(),
        Unary::Cosh => x.cosh(),
        Unary::Tanh => x.tanh(),
        Unary::Asinh => x.asinh(),
        Unary::Acosh => x.acosh(),
        Unary::Atanh => x.atanh(),
        Unary::Abs => x.abs(),
        Unary::Sign if x.is_zero() => x,
        Unary::Sign => x.signum(),
        Unary::Floor => x.floor(),
        Unary::Ceil => x.ceil(),
        Unary::Log2 => x.log2(),
        Unary::Log10 => x.log10(),
        Unary::Cbrt => x.cbrt(),
        Unary::Erf => x.erf(),
        Unary::Erfc => x.erfc(),
        Unary::Gamma => x.gamma(),
        Unary::Lgamma => x.ln_abs_gamma().0,
        Unary::Polygamma(0) => x.digamma(),
        // MPFR runs out of memory on a negative order at a large argument. C_-n = (-1)^n C_n.
        Unary::BesselJ(n) => x.jn(n.abs()) * n.signum().pow(n.unsigned_abs()),
        Unary::BesselY(n) => x.yn(n.abs()) * n.signum().pow(n.unsigned_abs()),
        _ => unimplemented!("{op:?}"),
    };
    Some(value).filter(Float::is_finite)
}

fn binary(op: Binary, x: Float, y: Float) -> Option<Float> {
    let value = match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        Binary::Min => x.min(&y),
        Binary::Max => x.max(&y),
        Binary::Hypot => x.hypot(&y),
        Binary::Pow if x < 0 || (x == 0 && y <= 0) => return None,
        Binary::Pow | Binary::GeneralPow => x.pow(y),
        Binary::Atan2 if x == 0 && y == 0 => return None,
        // The reals have no negative zero.
        Binary::Atan2 => if x == 0 { x.abs() } else { x }.atan2(&y),
        _ => unimplemented!("{op:?}"),
    };
    Some(value).filter(Float::is_finite)
}

pub fn encloses(x: F64, value: &Float) -> bool {
    x.lo() <= *value && *value <= x.hi()
}

fn argument() -> impl Strategy<Value = f64> {
    prop_oneof![float(), -1.0..1.0, -760.0..760.0].prop_filter("finite", |x: &f64| x.is_finite())
}

/// Short intervals that often end at, or hold, a pole, a kink or the edge of a domain.
fn ends() -> impl Strategy<Value = [f64; 2]> {
    (-16..16, 1..9).prop_map(|(lo, width)| [lo, lo + width].map(|end| f64::from(end) / 4.0))
}

proptest! {
    #![proptest_config(crate::config(1500))]

    #[test]
    fn elementary_functions_enclose_mpfr(x in argument(), y in argument()) {
        for op in crate::UNARY {
            prop_assert!(unary(op, big(x)).is_none_or(|value| encloses(F64::point(x).apply(op), &value)), "{op:?}");
        }
        for op in BINARY {
            let z = F64::point(x).combine(op, &F64::point(y));
            prop_assert!(binary(op, big(x), big(y)).is_none_or(|value| encloses(z, &value)), "{op:?}");
        }
    }

    /// `f(g(x, y))` is defined where that is claimed, and its gradient holds the difference quotients.
    #[test]
    fn regularity_and_gradients_hold(f in select(crate::UNARY.to_vec()), g in select(BINARY.to_vec()), a in ends(), b in ends()) {
        let mut model = Model::new();
        let (x, y) = (model.var("x", a[0]..=a[1]), model.var("y", b[0]..=b[1]));
        model.require(x.combine(g, y).apply(f).eq(0));
        let system = System::<F64>::new(&model).unwrap();
        let (constraint, cell, mut evaluator) = (system.constraints().next().unwrap(), system.cell(), Evaluator::new());
        let is_defined = evaluator.regularity(constraint, cell.domains()) > Regularity::Partial;
        let range = evaluator.value(constraint, cell.domains());
        let gradient = evaluator.gradient(constraint, cell.domains()).map(<[F64]>::to_vec);
        let value = |u: f64, v: f64| unary(f, binary(g, big(u), big(v))?);
        let grid = |[lo, hi]: [f64; 2]| (0..(8.0 * (hi - lo)) as u8 + 1).map(move |i| lo + f64::from(i) / 8.0);
        for (u, v) in grid(a).flat_map(|u| grid(b).step_by(2).map(move |v| (u, v))) {
            let Some(here) = value(u, v) else {
                prop_assert!(!is_defined, "undefined at {u}, {v}");
                continue;
            };
            prop_assert!(encloses(range, &here));
            let Some(gradient) = &gradient else { continue };
            for (partial, step, there) in [(gradient[0], u - a[0], value(a[0], v)), (gradient[1], v - b[0], value(u, b[0]))] {
                if step > 0.0 {
                    let quotient = (here.clone() - there.unwrap()) / step;
                    prop_assert!(encloses(partial.add(&F64::new(-1e-60, 1e-60)), &quotient), "{quotient} at {u}, {v}");
                }
            }
        }
    }
}

/// `f(x) + a y` and `g(y) + b x`, the left sides of a random system.
fn sides(ops: [Unary; 2], factors: [i32; 2], point: [Float; 2]) -> Option<[Float; 2]> {
    let side = |i: usize| Some(unary(ops[i], point[i].clone())? + point[1 - i].clone() * factors[i]);
    Some([side(0)?, side(1)?])
}

fn model(ops: [Unary; 2], factors: [i32; 2], levels: [i32; 2], is_equation: bool) -> Model {
    let mut model = Model::new();
    let x = model.vars("x", 2, -4..=4);
    for i in 0..2 {
        let side = x[i].apply(ops[i]) + x[1 - i] * factors[i];
        model.require(if is_equation { side.eq(levels[i]) } else { side.le(levels[i]) });
    }
    model
}

proptest! {
    #![proptest_config(crate::config(200))]

    #[test]
    fn inner_boxes_hold_only_solutions(ops in prop::array::uniform2(select(crate::UNARY.to_vec())), factors in [-2..3, -2..3], levels in [-2..3, -2..3]) {
        let model = model(ops, factors, levels, false);
        let outcome = Solver::<F64>::new(&model).tolerance(0.1).threads(1).max_nodes(60).solve().unwrap();
        for found in outcome.boxes().iter().filter(|found| found.kind() == Kind::Inner) {
            let samples = |i: usize| [found[i].lo(), found[i].mid(), found[i].hi(), 0f64.clamp(found[i].lo(), found[i].hi())];
            for point in samples(0).into_iter().flat_map(|u| samples(1).map(|v| [u, v])) {
                let values = sides(ops, factors, point.map(big));
                prop_assert!(values.is_some_and(|[a, b]| a <= levels[0] && b <= levels[1]), "{point:?} in {found}");
            }
        }
    }

    /// Newton's method at 256 bits, from the middle of each proven box, finds a root inside it.
    #[test]
    fn solution_boxes_hold_a_root(ops in prop::array::uniform2(select(crate::UNARY.to_vec())), factors in [-2..3, -2..3], levels in [-2..3, -2..3]) {
        let model = model(ops, factors, levels, true);
        let outcome = Solver::<F64>::new(&model).threads(1).max_nodes(200).solve().unwrap();
        for found in outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution) {
            let residual = |x: &[Float; 2]| {
                let [a, b] = sides(ops, factors, x.clone()).unwrap();
                [a - levels[0], b - levels[1]]
            };
            let is_root = |x: &[Float; 2]| residual(x).iter().all(|r| r.to_f64().abs() < 1e-64);
            let mut x = [0, 1].map(|i| big(found[i].mid()));
            // At a double root it gains only one bit a step.
            for _ in 0..100 {
                if is_root(&x) {
                    break;
                }
                let slope = |i: usize| (unary(ops[i], x[i].clone() + 1e-35).unwrap() - unary(ops[i], x[i].clone()).unwrap()) / 1e-35;
                let r = residual(&x);
                let determinant: Float = slope(0) * slope(1) - factors[0] * factors[1];
                x = [0, 1].map(|i| x[i].clone() - (slope(1 - i) * &r[i] - r[1 - i].clone() * factors[i]) / &determinant);
            }
            let is_inside = (0..2).all(|i| encloses(found[i].add(&F64::new(-1e-60, 1e-60)), &x[i]));
            prop_assert!(is_root(&x) && is_inside, "{x:?} for {found}");
        }
    }
}

#[test]
fn threads_at_different_precisions_agree_with_each_alone() {
    let solve = |bits: u32| {
        let model = model([Unary::Powi(2), Unary::Sin], [1, 1], [2, 1], true);
        let outcome =
            Solver::<Mpfr>::with_precision(&model, Bits::new(bits).unwrap()).threads(1).solve().unwrap();
        assert!(outcome.count(Kind::Solution) > 0);
        outcome.boxes().iter().map(|found| found.bounds().to_vec()).collect::<Vec<_>>()
    };
    let precisions = [64, 200, 1000];
    let together = std::thread::scope(|scope| {
        precisions.map(|bits| scope.spawn(move || solve(bits))).map(|thread| thread.join().unwrap())
    });
    assert_eq!(together, precisions.map(solve));
}
