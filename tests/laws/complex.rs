//! A planted complex root is never lost, and a planted value is the principal one. The oracle is `f64` arithmetic in
//! polar and radical forms, which the lowering does not use alike.

use boxset::domain::Unary;
use boxset::model::ComplexExpr;
use boxset::{Model, Set};
use proptest::prelude::*;

use crate::answers::{Answer, Domain};

type Number = [f64; 2];

#[derive(Clone, Debug)]
enum Term {
    Unknown,
    Constant(Number),
    Conjugate(Box<Term>),
    Function(Unary, Box<Term>),
    Sum(Box<[Term; 2]>),
    Product(Box<[Term; 2]>),
    Quotient(Box<[Term; 2]>),
    Power(Box<Term>, Number),
}

fn times([a, b]: Number, [c, d]: Number) -> Number {
    [a * c - b * d, a * d + b * c]
}

fn exp([x, y]: Number) -> Number {
    [x.exp() * y.cos(), x.exp() * y.sin()]
}

/// `None` at zero, and so near the cut that rounding decides the side.
fn ln([x, y]: Number) -> Option<Number> {
    (x > 1e-6 || y.abs() > 1e-6).then(|| [x.hypot(y).ln(), y.atan2(x)])
}

fn reciprocal([x, y]: Number) -> Option<Number> {
    let norm = x * x + y * y;
    (norm > 1e-6).then(|| [x / norm, -y / norm])
}

fn function(op: Unary, z: Number) -> Option<Number> {
    let [up, down] = [[0.0, 1.0], [0.0, -1.0]].map(|unit| exp(times(unit, z)));
    let sine = times([0.0, -0.5], [up[0] - down[0], up[1] - down[1]]);
    let cosine = [(up[0] + down[0]) / 2.0, (up[1] + down[1]) / 2.0];
    Some(match op {
        Unary::Exp => exp(z),
        Unary::Ln => ln(z)?,
        Unary::Sqrt => ln(z)
            .map(|_| [1.0, -1.0].map(|sign| ((z[0].hypot(z[1]) + sign * z[0]) / 2.0).sqrt()))
            .map(|[x, y]| [x, y.copysign(z[1])])?,
        Unary::Sin => sine,
        Unary::Cos => cosine,
        Unary::Tan => times(sine, reciprocal(cosine)?),
        Unary::Cosh => function(Unary::Cos, times([0.0, 1.0], z))?,
        Unary::Sinh => times([0.0, -1.0], function(Unary::Sin, times([0.0, 1.0], z))?),
        Unary::Powi(n) => {
            let base = if n < 0 { reciprocal(z)? } else { z };
            (0..n.abs()).fold([1.0, 0.0], |power, _| times(power, base))
        }
        _ => unreachable!("it is not generated"),
    })
}

impl Term {
    fn build(&self, z: &ComplexExpr) -> ComplexExpr {
        match self {
            Self::Unknown => z.clone(),
            Self::Constant([x, y]) => ComplexExpr::new(*x, *y),
            Self::Conjugate(a) => a.build(z).conj(),
            Self::Function(op, a) => a.build(z).apply(*op).unwrap(),
            Self::Sum(ab) => ab[0].build(z) + ab[1].build(z),
            Self::Product(ab) => ab[0].build(z) * ab[1].build(z),
            Self::Quotient(ab) => ab[0].build(z) / ab[1].build(z),
            Self::Power(a, [x, y]) => a.build(z).pow(ComplexExpr::new(*x, *y)),
        }
    }

    /// `None` near a pole or a cut, or if a value is large.
    fn value(&self, z: Number) -> Option<Number> {
        let value = match self {
            Self::Unknown => z,
            Self::Constant(c) => *c,
            Self::Conjugate(a) => a.value(z).map(|[x, y]| [x, -y])?,
            Self::Function(op, a) => function(*op, a.value(z)?)?,
            Self::Sum(ab) => ab[0].value(z).zip(ab[1].value(z)).map(|(a, b)| [a[0] + b[0], a[1] + b[1]])?,
            Self::Product(ab) => times(ab[0].value(z)?, ab[1].value(z)?),
            Self::Quotient(ab) => times(ab[0].value(z)?, reciprocal(ab[1].value(z)?)?),
            Self::Power(a, w) => exp(times(*w, ln(a.value(z)?)?)),
        };
        (value[0].hypot(value[1]) < 30.0).then_some(value)
    }
}

fn number() -> impl Strategy<Value = Number> {
    prop::array::uniform2((-4..=4).prop_map(|k| f64::from(k) / 2.0))
}

fn term() -> impl Strategy<Value = Term> {
    use Unary::*;
    let leaf = prop_oneof![3 => Just(Term::Unknown), 1 => number().prop_map(Term::Constant)];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let two = || [inner.clone(), inner.clone()].prop_map(Box::new);
        let op =
            prop::sample::select(vec![Exp, Ln, Sqrt, Sin, Cos, Tan, Sinh, Cosh, Powi(3), Powi(0), Powi(-2)]);
        prop_oneof![
            4 => (op, inner.clone()).prop_map(|(op, a)| Term::Function(op, a.into())),
            3 => two().prop_map(Term::Sum),
            2 => two().prop_map(Term::Product),
            2 => two().prop_map(Term::Quotient),
            1 => inner.clone().prop_map(|a| Term::Conjugate(a.into())),
            1 => (inner.clone(), number()).prop_map(|(a, w)| Term::Power(a.into(), w)),
        ]
    })
}

/// Solves `f(z) = f(root)` for a root that is a pair of floats, exactly.
fn keeps_root(root: Number, f: impl Fn(&ComplexExpr) -> ComplexExpr) -> Result<(), TestCaseError> {
    let mut model = Model::new();
    let z = model.complex("z", -3..=3, -3..=3);
    let [x, y] = root.map(|part| boxset::domain::Rational::try_from(part).unwrap());
    model.require(f(&z.into()).eq(f(&ComplexExpr::new(x, y))));
    // As for an unbounded domain, the nodes are few: an identity has the whole square as its solutions.
    Answer::on_each_backend(&model, 1e-6, [Domain::Line])
        .iter()
        .try_for_each(|answer| answer.fits(&root, true))
}

proptest! {
    #![proptest_config(crate::config(96))]

    #[test]
    fn the_parts_have_the_principal_values(term in term(), at in number()) {
        let at = [at[0] + 0.125, at[1] + 0.25];
        let Some(value) = term.value(at) else { return Ok(()) };
        let mut model = Model::new();
        let z = model.complex("z", Set::point(at[0]), Set::point(at[1]));
        let [w, cleared] = ["w", "cleared"].map(|name| model.complex(name, .., ..));
        let f = term.build(&z.into());
        model.require(w.re().eq(f.re()) & w.im().eq(f.im()) & f.eq(cleared));
        let modulus = model.var("modulus", ..);
        model.require(modulus.eq(f.abs()));
        let outcome = boxset::Solver::<boxset::F64>::new(&model).threads(1).max_nodes(200).solve().unwrap();
        prop_assert!(!outcome.boxes().is_empty());
        let expected = [value[0], value[1], value[0], value[1], value[0].hypot(value[1])];
        for found in outcome.boxes() {
            use boxset::domain::IntervalDomain;
            let is_near = |(x, value): (&boxset::F64, f64)| x.lo() - 1e-6 <= value && value <= x.hi() + 1e-6;
            prop_assert!(found.bounds()[2..].iter().zip(expected).all(is_near), "{found} for {value:?}");
        }
    }
}

proptest! {
    #![proptest_config(crate::config(24))]

    #[test]
    fn a_planted_root_is_never_lost(term in term(), root in number()) {
        if term.value(root).is_some() {
            keeps_root(root, |z| term.build(z))?;
        }
    }

    #[test]
    fn nor_on_a_branch_cut_or_beside_it(
        x in -4..=0,
        y in prop::sample::select(vec![0.0, 1e-300, -1e-300, 1e-17, -1e-17, 1e-9, -1e-9]),
        branched in 0..6,
        slope in number(),
    ) {
        let has_value = x < 0 || y != 0.0 || branched < 3;
        let f = |z: &ComplexExpr| match branched {
            0 => z.sqrt(),
            1 => z.pow(1.25),
            2 => z.pow(ComplexExpr::new(0.5, -1)),
            3 => z.ln(),
            4 => z.pow(-0.5),
            _ => (z - 1).atanh(),
        } + ComplexExpr::new(slope[0], slope[1]) * z;
        if has_value {
            keeps_root([f64::from(x) / 2.0, y], f)?;
        }
    }
}
