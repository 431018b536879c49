//! A new linear relaxation: each constraint's tangent plane at the middle `c` of the box, widened by Taylor's remainder.
//!
//! With `d = x - c`, `f(x)` lies in `f(c) + f'(c) d + d^T H d / 2`, where `H` encloses the Hessian on the box.

use boxset::contract::{Contractor, LinearRelaxation, Linearizer, Propagation};
use boxset::domain::{Empty, IntervalDomain};
use boxset::lp::Polytope;
use boxset::search::{Contraction, Kind};
use boxset::tape::{Hessian, Jacobian};
use boxset::work::Meter;
use boxset::{F64, Model, Solver, System};

/// The Jacobian of the equations, and the Hessian of each.
struct Tangents(Jacobian<F64>, Vec<Hessian>);

impl Linearizer<F64> for Tangents {
    fn linearize(&mut self, x: &[F64], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        let Self(jacobian, hessians) = self;
        let c: Vec<_> = x.iter().map(|x| F64::point(x.mid())).collect();
        let d = |j: usize| x[j] - c[j];
        jacobian.derivatives_on(&c);
        meter.spend(jacobian.cost());
        for (row, hessian) in hessians.iter_mut().enumerate() {
            // The theorem holds only where there are derivatives on the whole box.
            let (Some(gradient), Some(h)) = (jacobian.entries(row), hessian.on(x, meter)) else { continue };
            let term = |&(i, j, h): &(usize, usize, F64)| {
                h * if i == j { d(i).sqr() / F64::point(2.0) } else { d(i) * d(j) }
            };
            let rest = h.iter().map(term).fold(*jacobian.value(row), |sum, term| sum + term);
            // f(x) = 0 becomes f'(c) x = f'(c) c - rest.
            let range = gradient.iter().fold(-rest, |sum, &(j, slope)| sum + slope * c[j]);
            rows.add_row(gradient.iter().copied(), range)?;
        }
        Ok(())
    }
}

fn tangents(system: &System<F64>) -> Tangents {
    let jacobian = Jacobian::of_equations(system);
    let hessians = (0..jacobian.constraints().len()).map(|row| Hessian::new(&jacobian, row)).collect();
    Tangents(jacobian, hessians)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(feature = "conformance")]
    boxset::conformance::linearizer((), 300, tangents)?;

    // The nine stationary points of Himmelblau's function.
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -5..=5));
    model.require((2 * x.powi(3) + 2 * x * y - 21 * x + y.sqr()).eq(7));
    model.require((2 * y.powi(3) + 2 * x * y - 13 * y + x.sqr()).eq(11));

    let hc4 = Solver::<F64>::new(&model).contraction(Contraction::Hull).reformulate(false).threads(1);
    let both = hc4
        .clone()
        .contractor(|system| Propagation::hc4(system).then(LinearRelaxation::of(tangents(system))));
    for (name, outcome) in [("HC4", hc4.solve()?), ("HC4 and tangents", both.solve()?)] {
        println!("{name}: {} solutions, {} nodes", outcome.count(Kind::Solution), outcome.statistics().nodes);
    }
    Ok(())
}
