//! A lawful backend that is hostile wherever the traits are silent. The generic code must work on it.

use super::{cases, pass};
use boxset::conformance::{backend, formulas, search};
use boxset::domain::{F64, IntervalDomain, Rational, Scalar};
use boxset::search::{Consistency, Contraction, Goal};
use boxset::{Model, Solver};

/// It panics when an end of an empty interval is read, since backends differ there. Its zeros have either sign, and it
/// overrides no arithmetic.
#[derive(Clone, Debug)]
struct Hostile(Option<[f64; 2]>);

impl Hostile {
    #[track_caller]
    fn end(&self, side: usize) -> f64 {
        let ends = self.0.expect("an end of an empty interval was read");
        // The sign of a zero follows the other end.
        if ends[side] == 0.0 && ends[1 - side].to_bits().count_ones().is_multiple_of(2) {
            -ends[side]
        } else {
            ends[side]
        }
    }

    fn inner(&self) -> F64 {
        let [lo, hi] = self.0.unwrap_or([1.0, 0.0]);
        F64::new(lo, hi)
    }
}

impl IntervalDomain for Hostile {
    type Bound = f64;
    type Precision = ();

    fn new(lo: f64, hi: f64) -> Self {
        Self((!F64::new(lo, hi).is_empty()).then_some([lo, hi]))
    }

    #[track_caller]
    fn lo(&self) -> f64 {
        self.end(0)
    }

    #[track_caller]
    fn hi(&self) -> f64 {
        self.end(1)
    }

    fn precision(&self) {}

    fn bits((): ()) -> u32 {
        53
    }

    /// It also panics at what [`Scalar`] promises never to ask for.
    fn enclose(value: Scalar<'_, &f64>, (): ()) -> [f64; 2] {
        let is_defined = match value.map(|bound| *bound) {
            Scalar::Add(a, b) => !(a + b).is_nan(),
            Scalar::Mul(a, b) => !(a * b).is_nan(),
            Scalar::Div(a, b) => b != 0.0 && !(a / b).is_nan(),
            Scalar::Pow(a, _) | Scalar::Root(a, _) => a >= 0.0,
            Scalar::Atan2(y, x) => y > 0.0 || (y == 0.0 && x != 0.0),
            Scalar::Hypot(a, b) => a >= 0.0 && b >= 0.0,
            Scalar::Unary(_, a) => !a.is_nan(),
            _ => true,
        };
        assert!(is_defined, "{value:?} was asked for");
        F64::enclose(value, ())
    }

    fn exact(bound: &f64) -> Option<Rational> {
        F64::exact(bound)
    }

    fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    // The provided forms of these three read the ends, and are right for any that are out of order.

    fn contains(&self, value: &f64) -> bool {
        self.inner().contains(value)
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.inner().is_subset(&other.inner())
    }

    fn neg(&self) -> Self {
        Self(self.0.map(|[lo, hi]| [-hi, -lo]))
    }
}

#[test]
fn the_rules_and_the_contractors_work_on_it() {
    pass(backend::<Hostile>((), cases(300)));
    pass(formulas::<Hostile, _>((), cases(100), |system| Contraction::Auto.build(system)));
}

#[test]
fn the_search_works_on_it() {
    pass(search::<Hostile>((), cases(200), |solver| solver));
}

/// Infinite ends, poles and undefined parts are where empty intervals arise.
#[test]
fn each_task_works_on_it() {
    for constraints in [
        "x <= y",
        "x^3 + x >= 10; y = 1/x",
        "sin(x)*cos(x) >= 0.75 or ln(y) < x",
        "sqrt(x) + ln(-y) = tan(x); max(asin(x), 1/y) = floor(y)",
        "gamma(x) = y; besselj(1, x) = x^y",
        "x*exp(y) = 1; atan2(y, x) in [pi/4, pi/4]",
    ] {
        for objective in ["", "minimize x + sqrt(y);", "maximize y/x;"] {
            let text = format!("variables x; y; {objective} constraints {constraints}; end");
            let model: Model = text.parse().unwrap();
            let solver = Solver::<Hostile>::new(&model).threads(1).tolerance(1e-3).max_nodes(60);
            if objective.is_empty() {
                solver.solve().unwrap().paving();
                solver.filter(Consistency::BoxSet).unwrap();
                solver.filter(Consistency::Union).unwrap();
            } else {
                let [lower, upper] = solver.goal(Goal::new()).optimize().unwrap().objective();
                assert!(lower <= upper, "{text}");
            }
        }
    }
}
