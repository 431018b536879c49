//! A new existence test: the theorem of Poincaré and Miranda.
//!
//! If each `f_i` is continuous on a box, and has opposite signs on the two faces across `x_i`, the box holds a root.
//! That needs no regular Jacobian, so it can prove a root on which interval Newton fails.

use boxset::contract::Context;
use boxset::domain::{IntervalDomain, Regularity};
use boxset::prove::{Existence, ExistenceTest};
use boxset::tape::Evaluator;
use boxset::{F64, Model, Solver, System};

/// Its one root is `(cbrt(2), cbrt(3))`, where the whole Jacobian is zero.
const MODEL: &str = "variables x in [1.2, 1.3]; y in [1.4, 1.5];
    constraints (x^3 - 2)^3 + sin(y^3 - 3)^4 = 0; (y^3 - 3)^3 - sin(x^3 - 2)^4 = 0; end";
/// The box is widened by this distance at least, which takes its faces out of the rounding noise.
const MARGIN: f64 = 1e-10;

struct Miranda(System<F64>, Evaluator<F64>);

impl ExistenceTest<F64> for Miranda {
    fn test(&mut self, x: &[F64], cx: &mut Context<F64>) -> Existence<F64> {
        let Self(system, evaluator) = self;
        let radius = x.iter().map(F64::width).fold(MARGIN, f64::max);
        let x: Vec<_> = x.iter().map(|x| x.add(&F64::new(-radius, radius))).collect();
        // The search asks only about square systems, so with no further constraint these are the equations.
        if system.constraints().len() != x.len() || !radius.is_finite() {
            return Existence::Undecided;
        }
        let has_root = system.constraints().enumerate().all(|(i, f)| {
            cx.spend(3 * f.cost());
            let [a, b] = [x[i].lo(), x[i].hi()].map(|end| {
                let mut face = x.clone();
                face[i] = F64::point(end);
                evaluator.value(f, &face).sub(f.range())
            });
            let changes_sign = (a.hi() < 0.0 && 0.0 < b.lo()) || (b.hi() < 0.0 && 0.0 < a.lo());
            changes_sign && evaluator.regularity(f, &x) >= Regularity::Lipschitz
        });
        if has_root { Existence::AtLeastOne(x) } else { Existence::Undecided }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = MODEL.parse()?;
    // As written, the system has no auxiliary variables.
    let built_in = Solver::<F64>::new(&model).reformulate(false).threads(1);
    let miranda = built_in.clone().existence_test(|system| Miranda(system.clone(), Evaluator::new()));
    for (name, solver) in [("built in", built_in), ("Miranda", miranda)] {
        for found in solver.solve()? {
            let claim = if found.holds_solution() { "holds" } else { "may hold" };
            println!("{name}: {claim} a root, {found}");
        }
    }
    Ok(())
}
