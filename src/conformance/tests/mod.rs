//! Laws that need the kit's planted problems. `tests/laws/kit/` runs the public suite.

#[cfg(feature = "mpfr")]
mod narrowing;

use super::dice::ensure;
use super::oracle::Real;
use super::planted::for_systems;
use super::*;
use crate::contract::Propagation;
use crate::domain::F64;
use crate::project::{Hc4Revise, Tac};
use crate::split::{BestGap, LargestFirst, Natural, RoundRobin, Smear, SplitStrategy};
use crate::tape::{Evaluator, Expression, Node};

fn cases(count: u32) -> u32 {
    count * std::env::var("BOXSET_EFFORT").map_or(1, |text| text.parse().unwrap())
}

#[track_caller]
fn pass(result: Result<(), Counterexample>) {
    if let Err(counterexample) = result {
        panic!("{counterexample}");
    }
}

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

#[test]
fn the_oracle_tells_neighbouring_floats_apart() {
    assert!(!Real::new(1.0).meets(&F64::new(1.0_f64.next_up(), 2.0)));
}
