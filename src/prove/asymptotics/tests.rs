//! The law of germs and charts: no value is lost, and so no solution.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Asymptotics, Germ, Tail};
use crate::contract::Context;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};
use crate::model::Model;
use crate::tape::System;

#[derive(Clone, Debug)]
enum Tree {
    Variable,
    Number(f64),
    Unary(Unary, Box<Tree>),
    Binary(Binary, Box<Tree>, Box<Tree>),
}

fn trees() -> impl Strategy<Value = Tree> {
    use Binary::{Add, Div, Hypot, Max, Min, Mul, Pow, Sub};
    use Unary::{Abs, Atan, Cbrt, Ceil, Cosh, Exp, Floor, Ln, Log10, Powi, Sign, Sin, Sinh, Sqrt, Tan};
    let unary = [
        Powi(2),
        Powi(3),
        Powi(-1),
        Sqrt,
        Exp,
        Ln,
        Sin,
        Tan,
        Atan,
        Sinh,
        Cosh,
        Abs,
        Sign,
        Floor,
        Ceil,
        Cbrt,
        Log10,
    ];
    let numbers = (-6..=6).prop_map(|halves| Tree::Number(f64::from(halves) / 2.0));
    prop_oneof![2 => Just(Tree::Variable), 1 => numbers].prop_recursive(4, 12, 2, move |inner| {
        let binary = prop::sample::select(vec![Add, Sub, Mul, Div, Pow, Min, Max, Hypot]);
        prop_oneof![
            (prop::sample::select(unary.to_vec()), inner.clone())
                .prop_map(|(op, a)| Tree::Unary(op, a.into())),
            (binary, inner.clone(), inner).prop_map(|(op, a, b)| Tree::Binary(op, a.into(), b.into())),
        ]
    })
}

impl Tree {
    /// An enclosure of its value, where it is proven to have one.
    fn at(&self, x: &F64) -> Option<F64> {
        let is_defined = |regularity| regularity >= crate::domain::Regularity::Defined;
        match self {
            Self::Variable => Some(*x),
            Self::Number(value) => Some(F64::point(*value)),
            Self::Unary(op, a) => {
                a.at(x).filter(|a| is_defined(op.regularity(a, &a.apply(*op)))).map(|a| a.apply(*op))
            }
            Self::Binary(op, a, b) => a
                .at(x)
                .zip(b.at(x))
                .filter(|(a, b)| is_defined(op.regularity(a, b)))
                .map(|(a, b)| a.combine(*op, &b)),
        }
    }

    fn germ(&self, x: &Germ<F64>, tail: &Tail<F64>) -> Germ<F64> {
        match self {
            Self::Variable => x.clone(),
            Self::Number(value) => Germ::constant(F64::point(*value)),
            Self::Unary(op, a) => tail.apply(*op, &a.germ(x, tail)),
            Self::Binary(Binary::Add, a, b) => tail.sum([a.germ(x, tail), b.germ(x, tail)].into_iter()),
            Self::Binary(op, a, b) => tail.combine(*op, &a.germ(x, tail), &b.germ(x, tail)),
        }
    }
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1910),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(20_000))]

    #[test]
    fn a_germ_holds_the_value_at_each_point(
        tree in trees(),
        base in -2..=2_i32,
        sign in prop::sample::select(vec![-1.0, 1.0]),
        is_at_infinity: bool,
        start in 2..8,
        further in 0..12,
        keeps_signs: bool,
    ) {
        let mut tail = Tail::from(2_f64.powi(start)).unwrap();
        tail.keeps_signs = keeps_signs;
        let t = 2_f64.powi(start + further);
        let power = if is_at_infinity { 1.0 } else { -1.0 };
        let germ = tree.germ(&Germ::line(F64::point(base.into()), F64::point(sign), power), &tail);
        if let Some(value) = tree.at(&F64::point(f64::from(base) + sign * t.powf(power))) {
            prop_assert!(value.meets(&tail.values(&germ)), "{value:?} is not in {germ:?}");
            // value = c exp(b t) t^a (ln t)^l
            let super::germ::Term { coefficient, order } = tail.leading(&germ);
            let t = F64::point(t);
            let ln_t = t.apply(Unary::Ln);
            let logarithm = order.b.mul(&t).add(&order.a.mul(&ln_t)).add(&order.l.mul(&ln_t.apply(Unary::Ln)));
            prop_assert!(value.meets(&coefficient.mul(&logarithm.apply(Unary::Exp))), "{value:?} is not in {germ:?}");
        }
    }
}

/// Sides of two variables, which each chart must keep at the planted point.
fn sides() -> impl Strategy<Value = String> {
    let atoms = [
        "X",
        "Y",
        "X^2",
        "X*Y",
        "Y^3",
        "exp(X/64)",
        "ln(1 + Y^2)",
        "abs(X)^1.5",
        "floor(X)",
        "sign(Y - 1)",
        "X/(1 + Y^2)",
    ];
    let term = (-3..=3, prop::sample::select(atoms.to_vec())).prop_map(|(c, atom)| format!("({c})*{atom}"));
    prop::collection::vec(term, 1..4).prop_map(|terms| terms.join(" + "))
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_chart_keeps_a_planted_root(
        sides in prop::collection::vec(sides(), 2),
        root in prop::array::uniform2((-3..=3, -30..14).prop_map(|(m, e)| 1.0 + f64::from(m) * 2_f64.powi(e))),
    ) {
        let at = |side: &str, x: &str, y: &str| side.replace('X', x).replace('Y', y);
        let [x, y] = root.map(|value| format!("({value:.40})"));
        let equations: String = sides.iter().map(|f| format!("{} = {};", at(f, "x", "y"), at(f, &x, &y))).collect();
        let model: Model = format!("variables x; y; constraints {equations} end").parse().unwrap();
        let system = System::<F64>::new(&model).unwrap();
        let mut charts = Asymptotics::new(&system);
        let mut cx = Context::new(&system);
        let keeps_root = |x: &[F64]| x.iter().zip(&root).all(|(x, value)| x.contains(value));

        let mut cell = system.cell();
        prop_assert!(charts.cut_tails(&mut cell, &mut cx).is_ok() && keeps_root(cell.variables()));
        let bound = charts.enclose(system.cell().variables(), 100_000, &mut cx);
        prop_assert!(bound.is_none_or(|bound| keeps_root(&[bound, bound])));

        for (variable, value) in root.iter().enumerate() {
            cell.narrow(variable, &F64::new(value - 1e-6, value + 1e-6)).unwrap();
        }
        prop_assert!(charts.take_branches(&mut cell, &mut cx).is_ok() && keeps_root(cell.variables()));
    }
}
