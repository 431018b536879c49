//! The property suite that this crate's own parts pass, for yours. Needs the feature `conformance`.
//!
//! Each function tries `cases` seeded random cases, the same on every run, and shrinks the first that fails.
//! The expected values come from exact rationals and, for transcendental functions, from the standard library
//! with a margin of 1e-12: a smaller error in such a function may go unseen.
//!
//! ```
//! use boxset::contract::Propagation;
//! use boxset::{F64, conformance};
//!
//! conformance::contractor::<F64, _>((), 50, Propagation::hc4)?;
//! # Ok::<(), conformance::Counterexample>(())
//! ```

mod dice;
mod domains;
mod function;
mod linearizer;
mod low_bits;
mod oracle;
mod planted;
mod search_parts;
#[cfg(test)]
mod tests;

pub use dice::Counterexample;
pub use domains::{backend, union};
pub use function::function;
pub use linearizer::linearizer;
pub use search_parts::{existence_test, global_method, node_order, optimizer, separator};

use dice::ensure;
use planted::{Features, Problem};

use crate::contract::{Context, Contractor};
use crate::domain::{Cell, IntervalDomain};
use crate::project::Projector;
use crate::search::{Kind, Solver};
use crate::tape::{Checker, System, Truth};

/// Checks that a projector keeps a solution planted in random systems over all operators.
/// Its [`Convexity`](crate::project::Convexity) is not checked: a wrong one hides a gap, and loses no solution.
///
/// # Errors
/// With a system and a box on which it loses the solution.
pub fn projector<I: IntervalDomain, P: Projector<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> P,
) -> Result<(), Counterexample> {
    planted::for_systems(precision, cases, Features::Comparisons, |problem, system, dice| {
        let (mut projector, mut cell) = (make(system), system.cell());
        problem.descend(&mut cell, dice, |cell| {
            system.constraints().try_for_each(|constraint| projector.project(constraint, cell).map(drop))
        })
    })
}

/// Checks that a contractor keeps a solution planted in random systems over all operators, and records no gap
/// around it; and that where it says that it `holds`, no sample point is refuted. `make` gives a contractor for the constraints of the system.
///
/// # Errors
/// With a system and a box on which it loses the solution.
pub fn contractor<I: IntervalDomain, C: Contractor<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> C,
) -> Result<(), Counterexample> {
    contractor_on(Features::Comparisons, precision, cases, make)
}

/// As [`contractor`], on systems with formulas, and on boxes with gaps. For a projector, check its
/// [`Propagation`](crate::contract::Propagation).
///
/// # Errors
/// With a system and a box on which it loses the solution.
pub fn formulas<I: IntervalDomain, C: Contractor<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> C,
) -> Result<(), Counterexample> {
    contractor_on(Features::All, precision, cases, make)
}

/// Checks that a short search covers a planted solution and proves it once at most, and that no sample point of an inner
/// box is refuted, on systems with formulas and existential variables too. `compose` gives the solver its strategies.
///
/// # Errors
/// With a system, and the boxes that hold its solution.
pub fn search<I: IntervalDomain>(
    precision: I::Precision,
    cases: u32,
    compose: impl for<'a> Fn(Solver<'a, I>) -> Solver<'a, I>,
) -> Result<(), Counterexample> {
    /// Enough for most proofs in three variables.
    const NODES: u64 = 60;

    dice::check(cases, |dice| {
        let problem = Problem::random(dice.pick(&[Features::Comparisons, Features::All]), dice);
        let solver = Solver::with_precision(&problem.model, precision).tolerance(dice.pick(&[1e-8, 0.1]));
        let outcome =
            compose(solver).threads(1).max_nodes(NODES).solve().map_err(|error| error.to_string())?;
        let holders: Vec<_> =
            outcome.boxes().iter().filter(|found| problem.is_shown_in(found.bounds())).collect();
        let roots =
            holders.iter().filter(|found| found.kind() == Kind::Solution && found.parameters().is_empty());
        ensure!(
            !holders.is_empty() && roots.count() <= 1,
            "{}",
            problem.blame(&format!("it is in {holders:?}"))
        );
        let system = System::with_precision(&problem.model, precision).map_err(|error| error.to_string())?;
        let mut checker = Checker::of_all(&system);
        // With existential variables, no evaluation refutes a point.
        for found in outcome.boxes().iter().filter(|found| found.bounds().len() == system.dimension()) {
            let is_false = found.kind() == Kind::Inner && has_refuted_sample(found.bounds(), &mut checker);
            ensure!(!is_false, "{}", problem.blame(&format!("{found:?} holds a point that is no solution")));
        }
        Ok(())
    })
}

/// Whether the constraints fail at the least corner of `x`, at its middle or at its greatest corner.
fn has_refuted_sample<I: IntervalDomain>(x: &[I], checker: &mut Checker<I>) -> bool {
    [I::lo, I::mid, I::hi].into_iter().any(|sample| {
        let point: Vec<_> = x.iter().map(|x| I::point(sample(x))).collect();
        !point.iter().any(I::is_empty) && checker.check(&point) == Truth::Never
    })
}

fn contractor_on<I: IntervalDomain, C: Contractor<I>>(
    features: Features,
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> C,
) -> Result<(), Counterexample> {
    planted::for_systems(precision, cases, features, |problem, system, dice| {
        let (mut contractor, mut cx) = (make(system), Context::new(system));
        let (mut checker, mut false_claim) = (Checker::of_all(system), None);
        // As after a checkpoint, the cell has no auxiliary variables yet.
        problem.descend(&mut Cell::new(system.cell().variables().to_vec()), dice, |cell| {
            let x = cell.variables();
            if contractor.holds(x) && has_refuted_sample(x, &mut checker) {
                false_claim = Some(format!("it is said to hold on all of {x:?}"));
            }
            cx.apply(&mut contractor, cell)
        })?;
        false_claim.map_or(Ok(()), Err)
    })
}
