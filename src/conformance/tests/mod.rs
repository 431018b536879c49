//! Our own parts pass the suite, and unsound ones fail it. `BOXSET_EFFORT` multiplies the number of cases.

mod hostile;
#[cfg(feature = "mpfr")]
mod narrowing;

use typenum::U2;

use super::dice::ensure;
use super::oracle::Real;
use super::planted::for_systems;
use super::*;
use crate::contract::{Forms, LinearRelaxation, Newton, Propagation, QIntersection, Shaving, UnionFilter};
use crate::domain::{Cell, Empty, F64, Hull, LongUnion, Rational, Scalar, Union, UnionDomain};
use crate::project::{Convexity, Hc4Revise, Tac};
use crate::split::{BestGap, LargestFirst, Natural, RoundRobin, Smear, SplitStrategy};
use crate::tape::{Constraint, Evaluator, Expression, Node};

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
                let all: [fn(&System<$I>) -> crate::contract::BoxedContractor<'static, $I>; 4] = [
                    |system| Propagation::hc4(system).boxed(),
                    |system| Propagation::unions(system, 3).boxed(),
                    |system| Propagation::hc4(system).then(UnionFilter::new(system)).boxed(),
                    |system| crate::search::Contraction::Auto.build(system),
                ];
                all.into_iter().for_each(|make| pass(formulas($precision, cases($cases / 2), make)));
            }

            #[test]
            fn contractors() {
                let all: [fn(&System<$I>) -> crate::contract::BoxedContractor<'static, $I>; 9] = [
                    |system| Propagation::hc4(system).boxed(),
                    |system| Propagation::new(system, Tac::new()).boxed(),
                    |system| Shaving::new(system, Propagation::hc4(system)).exhaustive().boxed(),
                    |system| Shaving::new(system, Propagation::hc4(system)).vectorised().exhaustive().boxed(),
                    |system| Newton::new(system).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Affine).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Corner).boxed(),
                    |system| LinearRelaxation::new(system, Forms::Taylor).boxed(),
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
suite!(inari, crate::domain::Inari, (), 100);
#[cfg(feature = "mpfr")]
suite!(mpfr, crate::domain::Mpfr, crate::domain::Bits::new(100).unwrap(), 40);

#[test]
fn tac_lies_inside_hc4_revise() {
    pass(for_systems::<F64>((), cases(300), Features::Comparisons, |_, system, _| {
        for constraint in system.constraints() {
            let (mut wide, mut narrow) = (system.cell(), system.cell());
            let results = [
                Hc4Revise::new().project(constraint, &mut wide),
                Tac::new().project(constraint, &mut narrow),
            ];
            let is_inside = narrow.domains().iter().zip(wide.domains()).all(|(a, b)| a.is_subset(b));
            ensure!(
                results.iter().all(Result::is_ok) && is_inside,
                "TAC gives {narrow:?}, HC4Revise {wide:?}"
            );
        }
        Ok(())
    }));
}

/// The value of a constraint, from nothing but the view of its expression.
fn value_of_view(expression: &Expression<'_, F64>, x: &[F64]) -> F64 {
    let mut values: Vec<F64> = vec![];
    for node in expression.nodes() {
        values.push(match *node {
            Node::Variable(variable) => x[variable],
            Node::Constant(value) => *value,
            Node::Sum { offset, ref terms } => {
                terms.iter().fold(*offset, |sum, &(c, a)| sum.add(&values[a].mul(c)))
            }
            Node::Unary(op, a) => values[a].apply(op),
            Node::Binary(op, a, b) => values[a].combine(op, &values[b]),
            Node::Call { .. } => unreachable!("the random models call no function"),
        });
    }
    values[values.len() - 1]
}

#[test]
fn the_view_and_the_occurrences_agree_with_the_evaluator() {
    pass(for_systems::<F64>((), cases(200), Features::Comparisons, |_, system, _| {
        let cell = system.cell();
        let x = cell.domains();
        let mut evaluator = Evaluator::new();
        for constraint in system.constraints() {
            let Some(expression) = constraint.expression() else { continue };
            let occurrences = expression.occurrences();
            let apart: Vec<_> = occurrences.iter().map(|occurrence| x[occurrence.variable]).collect();
            let value = evaluator.value(constraint, x);
            for other in [value_of_view(&expression, x), evaluator.value_by_occurrence(constraint, &apart)] {
                ensure!(
                    other.is_subset(&value) && value.is_subset(&other),
                    "{expression:?} is {other:?}, not {value:?}"
                );
            }
            let Some(gradient) = evaluator.gradient(constraint, x).map(<[_]>::to_vec) else { continue };
            let parts = evaluator.gradient_by_occurrence(constraint, x).unwrap();
            ensure!(parts.len() == occurrences.len(), "{parts:?} for {occurrences:?}");
            for (&variable, whole) in constraint.variables().iter().zip(gradient) {
                // The evaluator adds them from the root down, and each sum may round.
                let own =
                    parts.iter().zip(&occurrences).filter(|(_, occurrence)| occurrence.variable == variable);
                let sum = own.rev().fold(F64::point(0.0), |sum, (part, _)| sum.add(part));
                let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 1e-9 * whole.mag();
                let agrees = is_near(sum.lo(), whole.lo()) && is_near(sum.hi(), whole.hi());
                ensure!(agrees || whole.is_empty(), "{parts:?} do not add up to {whole:?}");
            }
        }
        Ok(())
    }));
}

#[test]
fn a_split_covers_the_solution() {
    pass(for_systems::<F64>((), cases(200), Features::Comparisons, |problem, system, _| {
        for mut strategy in [
            Natural::new(system).or_else(RoundRobin).boxed(),
            BestGap::new(system).or_else(LargestFirst).boxed(),
            Smear::new(system).boxed(),
        ] {
            let (mut cell, mut cx, mut hc4) = (system.cell(), Context::new(system), Propagation::hc4(system));
            for _ in 0..8 {
                ensure!(cx.apply(&mut hc4, &mut cell).is_ok(), "{cell:?} is refuted");
                let Some(split) = strategy.split(&mut cell, &mut cx) else { break };
                let value = &problem.solution[split.variable()];
                let piece = split.pieces().iter().find(|piece| value.meets(*piece));
                let is_kept = piece.is_some_and(|piece| cell.narrow(split.variable(), piece).is_ok());
                ensure!(is_kept && problem.is_in(cell.variables()), "{cell:?} gets {split:?}");
            }
        }
        Ok(())
    }));
}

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
    assert!(!Real::new(1.0).meets(&F64::new(1.0_f64.next_up(), 2.0)));
}
