//! A new contractor, on any backend: the mean value form, solved for each variable in turn.
//!
//! `f(x)` lies in `f(m) + sum f'(X) (x - m)`. The error of that is quadratic in the width, where HC4's is linear.

use boxset::contract::{Context, Contractor, Propagation};
use boxset::domain::{Binary, Cell, Empty, IntervalDomain, Math, Union, UnionDomain};
use boxset::search::{Contraction, Kind};
use boxset::tape::Evaluator;
use boxset::{F64, Model, Solver, System};

struct MeanValue<I>(System<I>, Evaluator<I>);

impl<I: IntervalDomain> Contractor<I> for MeanValue<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Self(system, evaluator) = self;
        system.adopt(cell);
        for c in system.constraints() {
            // The theorem holds only where there is a gradient on the whole box.
            let Some(gradient) = evaluator.gradient(c, cell.domains()) else { continue };
            let gradient: Vec<_> = gradient.iter().cloned().map(Math).collect();
            let middle: Vec<I> = cell.domains().iter().map(|x| I::point(x.mid())).collect();
            let target = Math(c.range().clone()) - Math(evaluator.value(c, &middle));
            let m: Vec<_> = middle.into_iter().map(Math).collect();
            let terms = || c.variables().iter().copied().zip(&gradient);
            for (v, slope) in terms() {
                let step = |w: usize| Math(cell[w].clone()) - &m[w];
                let others = terms().filter(|&(w, _)| w != v).map(|(w, slope)| slope * step(w));
                let rest = others.fold(target.clone(), |rest, term| rest - term);
                // Not `rest / slope`: where both may be zero, any step will do.
                let mut steps = Union::<I>::default();
                Binary::Mul.left_preimage(&rest.0, &step(v).0, &slope.0, &mut steps);
                let pieces: Vec<I> =
                    steps.pieces().iter().map(|step| (&m[v] + Math(step.clone())).0).collect();
                cell.narrow_to_union(v, &pieces)?;
                cx.spend(20 + gradient.len() as u64);
            }
        }
        Ok(())
    }
}

fn mean_value<I: IntervalDomain>(system: &System<I>) -> MeanValue<I> {
    MeanValue(system.clone(), Evaluator::new())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(feature = "conformance")]
    boxset::conformance::contractor::<F64, _>((), 300, mean_value)?;

    // The nine stationary points of Himmelblau's function.
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -5..=5));
    model.require((2 * x.powi(3) + 2 * x * y - 21 * x + y.sqr()).eq(7));
    model.require((2 * y.powi(3) + 2 * x * y - 13 * y + x.sqr()).eq(11));

    let hc4 = Solver::<F64>::new(&model).contraction(Contraction::Hull).reformulate(false).threads(1);
    let both =
        hc4.clone().contractor(|system| Propagation::hc4(system).then(mean_value(system)).fixpoint(0.1));
    for (name, outcome) in [("HC4", hc4.solve()?), ("HC4 and mean value", both.solve()?)] {
        println!("{name}: {} solutions, {} nodes", outcome.count(Kind::Solution), outcome.statistics().nodes);
    }
    Ok(())
}
