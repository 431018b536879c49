//! "For all" against brute force over the integers, and against closed forms over the reals.

use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, IntervalDomain};
use boxset::model::{Constraint, Quantifier};
use boxset::prove::{ForAll, Separator};
use boxset::search::{Conclusion, Verdict};
use boxset::{F64, Model, Solver, Var};
use proptest::prelude::*;

use crate::answers::{Answer, Domain, domains};
use crate::formulas::{Formula, formula, grid};

/// The values of a quantified integer.
const WHOLE: [f64; 4] = [-1.0, 0.0, 1.0, 2.0];

fn quantifier() -> impl Strategy<Value = Quantifier> {
    prop_oneof![2 => Just(Quantifier::ForAll), 1 => Just(Quantifier::Exists)]
}

fn whole(model: &mut Model, quantifier: Quantifier, name: &str) -> Var {
    let variable = match quantifier {
        Quantifier::ForAll => model.forall(name, -1..=2),
        Quantifier::Exists => model.exists(name, -1..=2),
    };
    model.require(variable.is_integer());
    variable
}

fn holds_for(quantifier: Quantifier, values: impl Iterator<Item = f64>, holds: impl Fn(f64) -> bool) -> bool {
    let mut truths = values.map(holds);
    if quantifier == Quantifier::ForAll { truths.all(|truth| truth) } else { truths.any(|truth| truth) }
}

/// `Q y Q z: f(x, y) and g(z, y)`, or the same with `or` and with `g(x, z)`.
#[derive(Clone, Debug)]
struct Sentence {
    prefix: [Quantifier; 2],
    parts: [Formula; 2],
    is_conjunction: bool,
}

impl Sentence {
    fn model(&self) -> Model {
        let mut model = Model::new();
        let x = model.var("x", -3..=3);
        let (y, z) = (whole(&mut model, self.prefix[0], "y"), whole(&mut model, self.prefix[1], "z"));
        let [f, g] = &self.parts;
        model.require(if self.is_conjunction {
            f.build(x, y) & g.build(z, y)
        } else {
            f.build(x, y) | g.build(x, z)
        });
        model
    }

    fn holds(&self, x: f64) -> bool {
        let [f, g] = &self.parts;
        let matrix = |y, z| match self.is_conjunction {
            true => f.holds(x, y) && g.holds(z, y),
            false => f.holds(x, y) || g.holds(x, z),
        };
        let inner = |y| holds_for(self.prefix[1], WHOLE.into_iter(), |z| matrix(y, z));
        x.abs() <= 3.0 && holds_for(self.prefix[0], WHOLE.into_iter(), inner)
    }
}

fn sentence() -> impl Strategy<Value = Sentence> {
    ([quantifier(), quantifier()], [formula(), formula()], any::<bool>())
        .prop_map(|(prefix, parts, is_conjunction)| Sentence { prefix, parts, is_conjunction })
}

/// The supremum of `a y^2 + b y` on a domain. It is exact for small dyadic numbers, with `a` a power of two or zero.
fn supremum(a: f64, b: f64, domain: Domain) -> f64 {
    let grows = |sign: f64| domain.holds(sign * 1e9) && (a > 0.0 || (a == 0.0 && sign * b > 0.0));
    if grows(1.0) || grows(-1.0) {
        return f64::INFINITY;
    }
    let places = [-3.0, 3.0, if a < 0.0 { -b / (2.0 * a) } else { 0.0 }];
    places.into_iter().filter(|&y| domain.holds(y)).map(|y| a * y * y + b * y).fold(f64::MIN, f64::max)
}

proptest! {
    #![proptest_config(crate::config(16))]

    #[test]
    fn a_paving_fits_brute_force_over_quantified_integers(sentence in sentence()) {
        for answer in Answer::on_each_backend(&sentence.model(), 0.5, [Domain::Bounded]) {
            grid(8).try_for_each(|x| answer.fits(&[x], sentence.holds(x)))?;
        }
    }

    #[test]
    fn so_does_one_of_a_parabola_on_any_domain(c in prop::array::uniform5(-2..=2_i32), is_strict: bool, [_, domain] in domains()) {
        let mut model = Model::new();
        let (x, y) = (model.var("x", -3..=3), model.forall("y", domain.set()));
        let excess = c[0] * y.sqr() + (c[1] * x + c[2]) * y + c[3] * x + 4 * c[4];
        model.require(if is_strict { excess.lt(0) } else { excess.le(0) });
        let c = c.map(f64::from);
        for answer in Answer::on_each_backend(&model, 0.2, [Domain::Bounded]) {
            for x in grid(8) {
                let worst = supremum(c[0], c[1] * x + c[2], domain) + c[3] * x + 4.0 * c[4];
                answer.fits(&[x], x.abs() <= 3.0 && (worst < 0.0 || (worst == 0.0 && !is_strict)))?;
            }
        }
    }

    #[test]
    fn so_does_one_with_a_root_for_each_value(power in 1..=3, [a, lo, length] in prop::array::uniform3(-1..=2_i32)) {
        let mut model = Model::new();
        let hi = lo + length + 2;
        let (x, y, z) = (model.var("x", -3..=3), model.forall("y", 0.0..=0.5), model.exists("z", lo..=hi));
        model.require((a * y + z.powi(power)).eq(x));
        let values: Vec<_> = (lo..=hi).map(|z| f64::from(z.pow(power as u32))).collect();
        let is_value = |v: f64| values.iter().any(|&other| other <= v) && values.iter().any(|&other| other >= v);
        for answer in Answer::on_each_backend(&model, 0.2, [Domain::Bounded]) {
            for x in grid(8) {
                answer.fits(&[x], x.abs() <= 3.0 && is_value(x) && is_value(x - f64::from(a) / 2.0))?;
            }
        }
    }

    #[test]
    fn the_contractor_and_the_separator_keep_their_laws_on_any_box(
        formula in formula(),
        ends in prop::collection::vec(prop::array::uniform2(-12..=12_i32), 4),
    ) {
        let mut model = Model::new();
        let (x, y) = (model.var("x", -3..=3), whole(&mut model, Quantifier::ForAll, "y"));
        model.require(formula.build(x, y) | y.ge(9));
        let mut forall = ForAll::<F64>::new(&model).unwrap();
        let mut cx = Context::new(forall.system());
        for [a, b] in ends {
            let side = F64::new(f64::from(a.min(b)) / 4.0, f64::from(a.max(b)) / 4.0);
            let [mut contracted, mut rest] = [(); 2].map(|()| Cell::new(vec![side, F64::point(0.0)]));
            let holds = forall.holds(contracted.variables());
            let is_left = forall.contract(&mut contracted, &mut cx).is_ok();
            let mut inner = vec![];
            let has_rest = forall.separate(&mut rest, &mut inner, &mut cx).is_ok();
            for x in grid(8).filter(|x| side.contains(x)) {
                let is_inner = inner.iter().any(|sides| sides[0].contains(&x));
                if WHOLE.iter().all(|&y| formula.holds(x, y)) {
                    prop_assert!(is_left && contracted[0].contains(&x), "{x} is lost");
                    prop_assert!(is_inner || (has_rest && rest[0].contains(&x)), "{x} is lost");
                } else {
                    prop_assert!(!holds && !is_inner, "{x} is no solution");
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(crate::config(6))]

    #[test]
    fn an_objective_means_its_worst_case(c in prop::array::uniform3(-2..=2_i32), is_maximum: bool) {
        let mut model = Model::new();
        let (x, y) = (model.integer("x", -3..=3), model.forall("y", -3..=3));
        let cost = -y.sqr() + (c[0] * x + c[1]) * y + c[2] * x;
        if is_maximum { model.maximize(-cost) } else { model.minimize(cost) }
        let c = c.map(f64::from);
        let worst = |x: i32| supremum(-1.0, c[0] * f64::from(x) + c[1], Domain::Bounded) + c[2] * f64::from(x);
        let least = (-3..=3).map(worst).fold(f64::MAX, f64::min);
        let best = if is_maximum { -least } else { least };
        let optimum = Solver::<F64>::new(&model).threads(1).optimize().unwrap();
        let [lower, upper] = optimum.objective();
        prop_assert!(optimum.conclusion() == Conclusion::Optimal && lower <= best && best <= upper, "{optimum:?}");
    }

    #[test]
    fn a_hypothesis_restricts_the_range_of_a_claim(prefix in [quantifier(), quantifier()], claim in formula(), least in -1..=3) {
        let mut model = Model::new();
        let (y, z) = (whole(&mut model, prefix[0], "y"), whole(&mut model, prefix[1], "z"));
        model.require((y + z).ge(least));
        model.claim(Constraint::any([claim.build(y, z), (y + z).ge(9)]));
        let range = |y: f64| WHOLE.into_iter().filter(move |z| y + z >= f64::from(least));
        let is_true = holds_for(prefix[0], WHOLE.into_iter(), |y| holds_for(prefix[1], range(y), |z| claim.holds(y, z)));
        let proof = Solver::<F64>::new(&model).threads(1).prove().unwrap();
        prop_assert_eq!(proof.verdict(), if is_true { Verdict::Proven } else { Verdict::Refuted });
    }
}
