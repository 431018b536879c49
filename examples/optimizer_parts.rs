//! A textbook optimiser from three new parts: the centred form as the lower bound, the midpoint test as the upper bound,
//! and the bisection of the widest side.

use boxset::contract::Context;
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::split::Split;
use boxset::tape::Evaluator;
use boxset::tasks::optimize::{Branching, Epigraph, LocalMinimum, LowerBounding, PointProver};
use boxset::tasks::optimize::{RelaxedSolution, UpperBounding};
use boxset::{F64, Model, Solver};

/// The six-hump camel.
const MODEL: &str =
    "variables x in [-3,3]; y in [-2,2]; minimize 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;";

/// `f(x)` lies in `f(m) + f'(X) (X - m)`.
struct CentredForm(Epigraph<F64>, Evaluator<F64>);

impl LowerBounding<F64> for CentredForm {
    fn bound(&mut self, cell: &mut Cell<F64>, cx: &mut Context<F64>) -> Result<(), Empty> {
        let Self(problem, evaluator) = self;
        // The first constraint is `f(x) - t <= 0`, so with `t = 0` its expression is `f`.
        let (f, t) = (problem.system().constraints().next().expect("it is an epigraph"), problem.objective());
        let x = [&cell.variables()[..t], &[F64::point(0.0)]].concat();
        let m: Vec<_> = x.iter().map(|x| F64::point(x.mid())).collect();
        cx.spend(4 * f.cost());
        let centre = evaluator.value(f, &m);
        let Some(gradient) = evaluator.gradient(f, &x) else { return Ok(()) };
        let terms = f.variables().iter().zip(gradient).map(|(&v, slope)| slope.mul(&x[v].sub(&m[v])));
        cell.narrow(t, &F64::new(terms.fold(centre, |sum, term| sum.add(&term)).lo(), f64::INFINITY))
    }
}

struct Midpoint;

impl UpperBounding<F64> for Midpoint {
    fn search(
        &mut self,
        x: &[F64],
        _: &[f64],
        prover: &mut PointProver<F64>,
        cx: &mut Context<F64>,
    ) -> Option<LocalMinimum> {
        prover.prove_near(&x.iter().map(F64::mid).collect::<Vec<_>>(), cx);
        None
    }
}

struct Widest;

impl Branching<F64> for Widest {
    fn branch(
        &mut self,
        cell: &mut Cell<F64>,
        _: Option<&RelaxedSolution>,
        cx: &mut Context<F64>,
    ) -> Option<Split<F64>> {
        let splittable = (0..cell.variables().len() - 1).filter(|&v| cx.is_splittable(cell, v));
        Split::bisect(cell, splittable.max_by(|&a, &b| cell[a].width().total_cmp(&cell[b].width()))?)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = MODEL.parse()?;
    // As written, the system has no auxiliary variables.
    let built_in = Solver::<F64>::new(&model).reformulate(false).threads(1);
    let textbook = built_in.clone().lower_bounding(|problem| CentredForm(problem.clone(), Evaluator::new()));
    let textbook = textbook.upper_bounding(|_| Midpoint).branching(|_| Widest);
    for (name, optimum) in [("built in", built_in.optimize()?), ("textbook", textbook.optimize()?)] {
        let [lower, upper] = optimum.decimals();
        println!("{name}: minimum in [{lower}, {upper}], {} nodes", optimum.outcome().statistics().nodes);
    }
    Ok(())
}
