//! The parts for a least-squares fit. `docs/fitting.md` describes the method.

mod bound;
mod branching;
mod rationed;
mod search;

pub use bound::GaussNewtonBound;
pub use branching::MostBlame;
pub use rationed::Rationed;
pub use search::VariableProjection;

use std::sync::Arc;

use crate::domain::{F64, IntervalDomain, outward};
use crate::tape::System;
use crate::tape::rows::SumOfSquares;

/// With more variables than this to search, bisection is hopeless, and the general bounds do better.
const MAX_NONLINEAR: usize = 8;

/// An objective that is recognised as a fit: a sum of squared residuals with positive weights, or the root of one, with
/// more residuals than parameters. The optimiser's default parts for it are these:
///
/// ```
/// use boxset::contract::Propagation;
/// use boxset::tasks::optimize::{GaussNewtonBound, LeastSquares, MostBlame, Rationed, VariableProjection};
/// use boxset::{F64, Model, Solver, System};
///
/// let text = "constants y[4] = (2; 4; 8; 17); variables a; k in [0, 3]; minimize sum(i=1:4, (a*exp(k*i) - y(i))^2);";
/// let model: Model = text.parse()?;
/// let fit = |epigraph: &System<F64>| LeastSquares::of(epigraph).expect("it is a fit");
/// let solver = Solver::<F64>::new(&model)
///     .contractor(|epigraph| Rationed::new(Propagation::hc4(epigraph), &fit(epigraph)))
///     .lower_bounding(|problem| GaussNewtonBound::new(&fit(problem.system())))
///     .upper_bounding(|problem| VariableProjection::new(&fit(problem.system())))
///     .branching(|_| MostBlame);
/// let [lower, upper] = solver.optimize()?.objective();
/// assert!(upper - lower < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeastSquares {
    squares: Arc<SumOfSquares>,
    /// Those of the model's variables.
    domains: Vec<F64>,
    /// Whether anything but the bounds restricts the variables.
    is_constrained: bool,
    has_discrete: bool,
    /// The work of evaluating the objective on its tape.
    cost: u64,
}

impl LeastSquares {
    /// Recognises the objective of an [epigraph](super::Epigraph::system). At most eight variables may be nonlinear.
    pub fn of<I: IntervalDomain>(epigraph: &System<I>) -> Option<Self> {
        let squares = SumOfSquares::of(epigraph)?;
        let domains: Vec<_> = epigraph.domains().iter().map(|domain| outward(&domain.hull.outer)).collect();
        let domains = domains[..domains.len() - 1].to_vec();
        let suits = squares.weights.len() > domains.len()
            && squares.rows.variables.len() <= MAX_NONLINEAR
            && squares.rows.variables.len() + squares.rows.linear.len() == domains.len()
            && !domains.iter().any(F64::is_empty);
        let is_constrained = epigraph.rows()[0].len() > 1;
        let cost = epigraph.plain().rows[0].program.cost;
        let has_discrete = epigraph.domains().iter().any(|domain| domain.is_discrete);
        suits.then(|| Self { squares: Arc::new(squares), domains, is_constrained, has_discrete, cost })
    }

    /// The number of residuals.
    pub fn rows(&self) -> usize {
        self.squares.weights.len()
    }

    /// The variables that all residuals are linear in, and that no other constraint has. They need no search.
    pub fn linear(&self) -> &[usize] {
        &self.squares.rows.linear
    }

    /// The other variables.
    pub fn nonlinear(&self) -> &[usize] {
        &self.squares.rows.variables
    }
}
