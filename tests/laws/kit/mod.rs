//! Our own parts pass the conformance kit, and unsound ones fail it. `BOXSET_EFFORT` multiplies the number of cases.

mod hostile;
mod search_parts;

use boxset::System;
use boxset::conformance::{Counterexample, backend, contractor, formulas, projector, search, union};
use boxset::contract::{
    CentredRelaxation, Context, Contractor, Forms, LinearRelaxation, Newton, Propagation, QIntersection,
    Shaving, UnionFilter,
};
use boxset::domain::{
    Cell, Empty, F64, Hull, IntervalDomain, LongUnion, Rational, Scalar, Union, UnionDomain,
};
use boxset::project::{Convexity, Hc4Revise, Projector, Tac};
use boxset::tape::{Constraint, Evaluator};
use boxset::typenum::U2;

fn cases(count: u32) -> u32 {
    count * std::env::var("BOXSET_EFFORT").map_or(1, |text| text.parse().unwrap())
}

#[track_caller]
fn pass(result: Result<(), Counterexample>) {
    if let Err(counterexample) = result {
        panic!("{counterexample}");
    }
}

macro_rules! suite {
    ($name:ident, $I:ty, $precision:expr, $cases:expr) => {
        mod $name {
            use super::*;

            #[test]
            fn domains() {
                pass(backend::<$I>($precision, cases($cases)));
                pass(union::<$I, Union<$I>>($precision, cases($cases / 4)));
                pass(union::<$I, Union<$I, U2>>($precision, cases($cases / 4)));
                pass(union::<$I, LongUnion<$I>>($precision, cases($cases / 4)));
                pass(union::<$I, Hull<$I>>($precision, cases($cases / 4)));
            }

            #[test]
            fn the_labels_of_the_solver() {
                pass(search::<$I>($precision, cases($cases * 4 / 3), |solver| solver));
            }

            #[test]
            fn projectors() {
                pass(projector::<$I, _>($precision, cases($cases), |_| Hc4Revise::new()));
                pass(projector::<$I, _>($precision, cases($cases), |_| Tac::new()));
            }

            #[test]
            fn contractors_of_formulas_and_unions() {
                let all: [fn(&System<$I>) -> boxset::contract::BoxedContractor<'static, $I>; 4] = [
                    |system| Propagation::hc4(system).boxed(),
                    |system| Propagation::unions(system, 3).boxed(),
                    |system| Propagation::hc4(system).then(UnionFilter::new(system)).boxed(),
                    |system| boxset::search::Contraction::Auto.build(system),
                ];
                all.into_iter().for_each(|make| pass(formulas($precision, cases($cases / 2), make)));
            }

            #[test]
            fn contractors() {
                let all: [fn(&System<$I>) -> boxset::contract::BoxedContractor<'static, $I>; 10] = [
                    |system| Propagation::hc4(system).boxed(),
                    |system| Propagation::new(system, Tac::new()).boxed(),
                    |system| Shaving::new(system, Propagation::hc4(system)).exhaustive().boxed(),
                    |system| Shaving::new(system, Propagation::hc4(system)).vectorised().exhaustive().boxed(),
                    |system| Newton::new(system).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Affine).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Corner).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Taylor).boxed(),
                    |system| CentredRelaxation::new(system).boxed(),
                    |system| {
                        let both = Propagation::hc4(system).then(Newton::new(system)).fixpoint(0.1);
                        QIntersection::union([both.boxed(), Propagation::hc4(system).boxed()]).boxed()
                    },
                ];
                all.into_iter().for_each(|make| pass(contractor($precision, cases($cases), make)));
            }
        }
    };
}
suite!(vector, F64, (), 300);
#[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
suite!(inari, boxset::domain::Inari, (), 100);
#[cfg(feature = "mpfr")]
suite!(mpfr, boxset::domain::Mpfr, boxset::domain::Bits::new(100).unwrap(), 40);

/// Rounds to nearest, where it must round outward.
#[derive(Clone, Debug)]
struct Nearest(F64);

impl IntervalDomain for Nearest {
    type Bound = f64;
    type Precision = ();

    fn new(lo: f64, hi: f64) -> Self {
        Self(F64::new(lo, hi))
    }

    fn lo(&self) -> f64 {
        self.0.lo()
    }

    fn hi(&self) -> f64 {
        self.0.hi()
    }

    fn precision(&self) {}

    fn bits((): ()) -> u32 {
        53
    }

    fn enclose(value: Scalar<'_, &f64>, (): ()) -> [f64; 2] {
        if let Scalar::Mul(a, b) = value { [a * b; 2] } else { F64::enclose(value, ()) }
    }

    fn exact(bound: &f64) -> Option<Rational> {
        F64::exact(bound)
    }
}

/// Drops a piece when it is full.
#[derive(Clone, Default)]
struct Forgetful(Union<F64>);

impl UnionDomain<F64> for Forgetful {
    const CAPACITY: usize = 10;

    fn pieces(&self) -> &[F64] {
        self.0.pieces()
    }

    fn insert(&mut self, piece: F64) {
        if self.pieces().len() < Self::CAPACITY {
            self.0.insert(piece);
        }
    }
}

/// Takes the first domain's lower end for a strict bound.
struct Strict;

impl Projector<F64> for Strict {
    fn project(&mut self, _: Constraint<'_, F64>, cell: &mut Cell<F64>) -> Result<Convexity, Empty> {
        cell.narrow(0, &F64::new(cell[0].lo().next_up(), f64::INFINITY)).map(|()| Convexity::Unknown)
    }
}

/// Records a gap around zero, and leaves the hull alone.
struct Punctures;

impl Contractor<F64> for Punctures {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        if F64::new(-0.2, 0.2).is_subset(&cell[0]) { cell.exclude(0, F64::new(-0.1, 0.1)) } else { Ok(()) }
    }
}

/// HC4, then rounds a domain of two neighbouring floats down to one, unless a planted float could be there.
struct Snaps(Propagation<F64, Hc4Revise<F64>>);

impl Contractor<F64> for Snaps {
    fn contract(&mut self, cell: &mut Cell<F64>, cx: &mut Context<F64>) -> Result<(), Empty> {
        self.0.contract(cell, cx)?;
        let x = cell[0];
        let is_whole = |end: f64| (end * 1024.0).fract() == 0.0;
        let snaps = x.lo().next_up() == x.hi() && !is_whole(x.lo()) && !is_whole(x.hi());
        if snaps { cell.narrow(0, &F64::point(x.lo())) } else { Ok(()) }
    }
}

/// Narrows nothing, and claims everything.
struct Boasts;

impl Contractor<F64> for Boasts {
    fn contract(&mut self, _: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        Ok(())
    }

    fn holds(&mut self, _: &[F64]) -> bool {
        true
    }
}

/// Evaluates constraints on a cell that it has not adopted.
struct Assumes(System<F64>);

impl Contractor<F64> for Assumes {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        self.0.constraints().for_each(|c| _ = Evaluator::new().value(c, cell.domains()));
        Ok(())
    }
}

#[test]
fn unsound_parts_are_caught() {
    assert!(
        contractor((), 300, |system| Snaps(Propagation::hc4(system))).unwrap_err().to_string().contains("/3")
    );
    assert!(contractor((), 300, |_| Boasts).unwrap_err().to_string().contains("said to hold"));
    assert!(contractor((), 300, |system| Assumes(system.clone())).unwrap_err().to_string().contains("adopt"));
    assert!(backend::<Nearest>((), 2000).is_err());
    assert!(union::<F64, Forgetful>((), 300).unwrap_err().to_string().contains("loses a point"));
    assert!(projector((), 300, |_| Strict).unwrap_err().to_string().contains("solves"));
    assert!(contractor((), 300, |_| Punctures).unwrap_err().to_string().contains("Gap"));
}
