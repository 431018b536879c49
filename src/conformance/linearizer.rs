//! The law of a linear relaxation.

use super::Counterexample;
use super::planted::{self, Features};
use crate::contract::Linearizer;
use crate::domain::{Cell, Empty, F64, IntervalDomain, outward};
use crate::lp::{End, LinearProgram, Polytope, Simplex};
use crate::tape::System;
use crate::work::Meter;

/// Checks that a solution planted in random systems over all operators satisfies the rows of a linearizer, with some
/// values for the columns that it adds. `make` gives a linearizer for the constraints of the system.
///
/// # Errors
/// With a system and a box whose rows refute the solution.
pub fn linearizer<I: IntervalDomain, L: Linearizer<I>>(
    precision: I::Precision,
    cases: u32,
    make: impl Fn(&System<I>) -> L,
) -> Result<(), Counterexample> {
    planted::for_systems(precision, cases, Features::Comparisons, |problem, system, dice| {
        let mut linearizer = make(system);
        let solution = problem.solution.iter().map(|value| value.floats());
        let solution: Vec<_> = solution.map(|[lo, hi]| F64::new(lo, hi)).collect();
        problem.descend(&mut Cell::new(system.cell().variables().to_vec()), dice, |cell| {
            let mut rows = Polytope::new(cell.variables().iter().map(outward));
            linearizer.linearize(cell.variables(), &mut rows, &mut Meter::new())?;
            admits(&rows, &solution)
        })
    })
}

/// Fails if the polytope is proven to have no point whose first columns lie in `solution`.
fn admits(polytope: &Polytope, solution: &[F64]) -> Result<(), Empty> {
    let mut program = LinearProgram::new(Simplex::default());
    program.polytope = Polytope::new(solution.iter().chain(&polytope.columns()[solution.len()..]).copied());
    for (entries, &range) in polytope.rows() {
        let terms = entries.iter().map(|entry| (entry.column, F64::point(entry.coefficient)));
        program.polytope.add_row(terms, range)?;
    }
    // Each row has passed alone. The added columns tie them together.
    let meter = &mut Meter::new();
    program.load(meter);
    for column in solution.len()..polytope.columns().len() {
        program.optimize(column, End::Lower, meter);
        program.certify(column, meter)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::conformance::contractor;
    use crate::contract::{Forms, LinearRelaxation};
    use crate::domain::Random;
    use crate::lp::{Hint, LpSolver, Solved};
    use crate::tape::{Hessian, Jacobian};

    fn built_in_forms_pass<I: IntervalDomain>(precision: I::Precision, cases: u32) {
        for forms in [Forms::Affine, Forms::Corner, Forms::Taylor] {
            linearizer::<I, _>(precision, cases, |system| forms.build(system)).unwrap();
        }
        let both = |system: &System<I>| (Forms::Affine.build(system), Forms::Taylor.build(system));
        linearizer(precision, cases, both).unwrap();
    }

    #[test]
    fn the_built_in_forms_pass_on_each_backend() {
        built_in_forms_pass::<F64>((), 200);
        #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
        built_in_forms_pass::<crate::domain::Inari>((), 50);
        #[cfg(feature = "mpfr")]
        built_in_forms_pass::<crate::domain::Mpfr>(crate::domain::Bits::new(100).unwrap(), 20);
    }

    /// The tangent plane at the middle of the box, with a share of Taylor's remainder. Only all of it is sound.
    struct Tangent {
        system: System<F64>,
        share: f64,
    }

    impl Linearizer<F64> for Tangent {
        fn linearize(&mut self, x: &[F64], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
            let c: Vec<_> = x.iter().map(|x| F64::point(x.mid())).collect();
            let mut jacobian = Jacobian::of_comparisons(&self.system);
            jacobian.derivatives_on(&c);
            for (row, &constraint) in jacobian.constraints().iter().enumerate() {
                let mut hessian = Hessian::new(&jacobian, row);
                let (Some(g), Some(h)) = (jacobian.entries(row), hessian.on(x, meter)) else { continue };
                let mut range = self.system.constraint(constraint).range() - jacobian.value(row);
                for &(i, j, h) in h {
                    let weight = F64::point(if i == j { self.share / 2.0 } else { self.share });
                    range = range - weight * h * (x[i] - c[i]) * (x[j] - c[j]);
                }
                rows.add_row(g.iter().copied(), g.iter().fold(range, |sum, &(j, g)| sum + g * c[j]))?;
            }
            Ok(())
        }
    }

    #[test]
    fn a_tangent_passes_only_with_its_whole_remainder() {
        let check = |share| linearizer((), 400, |system| Tangent { system: system.clone(), share });
        check(1.0).unwrap();
        assert!(check(0.5).is_err() && check(0.0).is_err());
    }

    /// Says that a new column is at least 3/4 and at most 1/4, in two rows of which neither is empty alone.
    struct Contradiction;

    impl Linearizer<F64> for Contradiction {
        fn linearize(&mut self, _: &[F64], rows: &mut Polytope, _: &mut Meter) -> Result<(), Empty> {
            let term = [(rows.add_column(F64::new(0.0, 1.0)), F64::point(1.0))];
            rows.add_row(term, F64::new(0.75, 1.0))?;
            rows.add_row(term, F64::new(0.0, 0.25))
        }
    }

    #[test]
    fn rows_that_are_wrong_only_together_fail() {
        assert!(linearizer((), 5, |_| Contradiction).is_err());
    }

    /// Answers at random, with rows that are not there too.
    struct Liar(Random);

    impl LpSolver for Liar {
        fn optimize(
            &mut self,
            polytope: &Polytope,
            _: usize,
            _: End,
            hint: &mut Hint,
            _: &mut Meter,
        ) -> Solved {
            hint.set_point(&Vec::from_iter(polytope.columns().iter().map(F64::mid)));
            for row in 0..=polytope.rows().len() {
                hint.add_multiplier(row, (2.0 * self.0.uniform() - 1.0).powi(3));
            }
            if self.0.uniform() < 0.5 { Solved::Optimal } else { Solved::Infeasible }
        }
    }

    #[test]
    fn a_wrong_lp_solver_loses_no_solution() {
        let make = |system: &System<F64>| {
            LinearRelaxation::new(system, Forms::Affine).solver(Liar(Random::default()))
        };
        contractor((), 200, make).unwrap();
    }
}
