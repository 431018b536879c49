//! The default solver and the default optimiser, rebuilt from public parts: a starting point for changing one of them.
//! Each takes the same nodes and the same work as the built-in one, on the models below or on those that you name.
//!
//! `cargo run --release --example default_solver -- [MODEL...]`

use boxset::contract::{
    BuiltInForms, ByCase, Forms, LinearRelaxation, Newton, Propagation, Schedule, Shaving, UnionFilter,
};
use boxset::engine::{BestFirst, BoxedNodeOrder, DepthFirst, Outward};
use boxset::methods::{
    Algebra, ChartsAtInfinity, CylindricalCovering, IncrementalLinearization, Multistart, PolyhedralHomotopy,
    Positivstellensatz, RootBound, WitnessSearch,
};
use boxset::prove::InnerContraction;
use boxset::split::{BestGap, ByMagnitude, Cases, Smear, SplitStrategy};
use boxset::tasks::optimize::{
    BoundsAtInfinity, CuttingPlanes, Epigraph, FixAndPropagate, HomogeneityTest, LagrangianBound,
    LocalSearch, LowerBounding, MonotonicityTest, ReliabilityBranching, SingularityBound, TaylorBound,
    UpperBounding,
};
use boxset::tasks::optimize::{GaussNewtonBound, LeastSquares, MostBlame, Rationed, VariableProjection};
use boxset::{F64, Model, Solver, System};

const MODELS: [&str; 5] = [
    "variables x; y; z; w; constraints x^3 + y*z = 2*w + 1; y^3 - z*w = x; z^3 + w*x = 3*y; w^3 - x*y = z - 2; end",
    "variables x in [-9,9]; y in [-9,9]; constraints sin(3*x*y) = x/9; cos(x + 2*y) = y/9; end",
    "variables x in [-2,2]; y in [-2,2]; constraints x^2 + x*y + y^2 <= 1; end",
    "variables x in [-5,5]; y in [-5,5]; z in [-5,5]; minimize x*y*z + sin(3*x + y) * z; constraints x^2 + y^2 + z^2 <= 9; end",
    "constants y = (7; 4; 3; 1; 1); variables a; k; c; minimize sum(i=1:5, (a*exp(-k*i) + c - y(i))^2);",
];

fn solver(model: &Model) -> Solver<'_, F64> {
    Solver::new(model)
        .contractor(|system| {
            let hc4 = Propagation::hc4(system);
            let later = system.clone();
            let taylor = move || Some(Forms::Taylor.build(&later)).filter(BuiltInForms::applies);
            Schedule::new(hc4.clone())
                .with(UnionFilter::new(system))
                .with(ByCase::new(system, Newton::new))
                .with(ByCase::new(system, |case| LinearRelaxation::new(case, Forms::Affine)))
                .with(Shaving::new(system, hc4).vectorised())
                .with_deferred(10_000, move || taylor().map(LinearRelaxation::of))
                .with_analysis(system)
        })
        .splitter(|system| {
            BestGap::new(system).or_else(Cases::new(system)).or_else(ByMagnitude(Smear::new(system)))
        })
        .separator(InnerContraction::new)
        .order(|system| -> BoxedNodeOrder<F64> {
            if Outward::suits(system) || system.has_wide_integer() {
                Box::new(Outward::new())
            } else {
                Box::new(DepthFirst)
            }
        })
        .methods(&[])
        .global_method(|_| WitnessSearch::new())
        .global_method(|_| Algebra)
        .global_method(|_| IncrementalLinearization::new())
        .global_method(|_| CylindricalCovering::new())
        .global_method(|_| Positivstellensatz::new())
        .global_method(|_| PolyhedralHomotopy::new())
        .global_method(|_| ChartsAtInfinity)
        .global_method(|_| RootBound::new())
        .global_method(|_| Multistart::new())
}

fn general_bounds(problem: &Epigraph<F64>) -> impl LowerBounding<F64> + use<> {
    HomogeneityTest::new(problem)
        .and(BoundsAtInfinity::new(problem))
        .and(SingularityBound::new(problem))
        .and(MonotonicityTest::new(problem))
        .and(LagrangianBound::new(problem))
        .and(CuttingPlanes::new(problem))
        .and(TaylorBound::new(problem))
}

fn optimizer(model: &Model) -> Solver<'_, F64> {
    Solver::new(model)
        .contractor(Propagation::hc4)
        .lower_bounding(general_bounds)
        .upper_bounding(|problem| FixAndPropagate::new(problem).then(LocalSearch::new()))
        .branching(ReliabilityBranching::new)
        .order(|epigraph| BestFirst::by(epigraph.dimension() - 1))
}

/// The optimiser of a least-squares fit.
fn fitter(model: &Model) -> Solver<'_, F64> {
    let fit = |epigraph: &System<F64>| LeastSquares::of(epigraph).expect("it is a fit");
    optimizer(model)
        .contractor(move |epigraph| Rationed::new(Propagation::hc4(epigraph), &fit(epigraph)))
        .lower_bounding(move |problem| {
            let fit = fit(problem.system());
            GaussNewtonBound::new(&fit).and(Rationed::new(general_bounds(problem), &fit))
        })
        .upper_bounding(move |problem| VariableProjection::new(&fit(problem.system())))
        .branching(|_| MostBlame)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let files: Vec<_> = std::env::args().skip(1).map(std::fs::read_to_string).collect::<Result<_, _>>()?;
    let texts = if files.is_empty() { MODELS.map(String::from).to_vec() } else { files };
    for text in texts {
        let model: Model = text.parse()?;
        let built_in = Solver::<F64>::new(&model).threads(1);
        let [built_in, rebuilt] = match model.sense() {
            None => [built_in.solve()?, solver(&model).threads(1).solve()?],
            Some(_) => {
                let built_in = built_in.optimize()?.into_outcome();
                let is_fit =
                    built_in.statistics().contractors.iter().any(|part| part.name == "GaussNewtonBound");
                let rebuilt = if is_fit { fitter(&model) } else { optimizer(&model) };
                [built_in, rebuilt.threads(1).optimize()?.into_outcome()]
            }
        };
        let [a, b] = [built_in.statistics(), rebuilt.statistics()];
        println!("built in: {} nodes, {} work; rebuilt: {} nodes, {} work", a.nodes, a.work, b.nodes, b.work);
    }
    Ok(())
}
