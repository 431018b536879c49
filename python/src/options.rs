//! The settings of a search, as `boxset/_options.py` has checked them.

use std::path::PathBuf;
use std::time::Duration;

use boxset::Solver;
use boxset::domain::{IntervalDomain, Rational};
use boxset::methods::Method;
use boxset::search::{Bisector, Consistency, Contraction, Goal, Splitting};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::expression::rational;

/// The gap, the relative gap, whether all optimisers are wanted, and the slack of the equations.
type GoalOptions = (Option<Exact>, Option<Exact>, bool, Option<Exact>);

#[derive(FromPyObject)]
pub struct Options {
    /// The consistency, if it is a filter.
    pub consistency: Option<Named<Consistency>>,
    /// The model's claim is to be proven.
    pub proves: bool,
    /// `None` unless it is an optimisation.
    goal: Option<GoalOptions>,
    tolerance: Option<Exact>,
    /// Those of single variables, by name.
    pub tolerances: Vec<(String, Exact)>,
    max_width: Option<f64>,
    pub precision: u32,
    pub digits: Option<u32>,
    timeout: Option<f64>,
    threads: Option<usize>,
    max_nodes: Option<u64>,
    max_solutions: Option<usize>,
    max_boxes: Option<usize>,
    /// In bytes.
    max_memory: Option<usize>,
    methods: Option<Vec<Named<Method>>>,
    pub on_solution: Option<Py<PyAny>>,
    pub contractors: Vec<Part<Contraction>>,
    pub splitter: Part<Splitting>,
    pub bisector: Named<Bisector>,
    pub required: Vec<Py<PyAny>>,
    pub progress: Option<Py<PyAny>>,
    pub certificate: Option<PathBuf>,
}

/// One of the solver's own, or a Python function.
pub enum Part<T> {
    Own(T),
    Python(Py<PyAny>),
}

impl<T: Choice> FromPyObject<'_, '_> for Part<T> {
    type Error = PyErr;

    fn extract(part: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match part.is_callable() {
            true => Ok(Self::Python(part.to_owned().unbind())),
            false => part.extract().map(|Named(own)| Self::Own(own)),
        }
    }
}

/// A number, from its text.
pub struct Exact(pub Rational);

impl FromPyObject<'_, '_> for Exact {
    type Error = PyErr;

    fn extract(text: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        rational(text.extract()?).map(Self)
    }
}

/// A variant, from its name.
pub struct Named<T>(pub T);

pub trait Choice: Copy + 'static {
    const NAMES: &[(&str, Self)];
}

impl<T: Choice> FromPyObject<'_, '_> for Named<T> {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let name: &str = name.extract()?;
        let choice = T::NAMES.iter().find(|(own, _)| *own == name);
        choice.map(|&(_, choice)| Self(choice)).ok_or_else(|| PyValueError::new_err(name.to_owned()))
    }
}

impl Choice for Consistency {
    const NAMES: &[(&str, Self)] = &[("box-set", Self::BoxSet), ("hull", Self::Hull), ("union", Self::Union)];
}

impl Choice for Contraction {
    const NAMES: &[(&str, Self)] = &[("auto", Self::Auto), ("hull", Self::Hull), ("shave", Self::Shave)];
}

impl Choice for Splitting {
    const NAMES: &[(&str, Self)] = &[("natural", Self::Natural), ("bisect", Self::Bisect)];
}

impl Choice for Bisector {
    const NAMES: &[(&str, Self)] =
        &[("smear", Self::Smear), ("largest", Self::Largest), ("round-robin", Self::RoundRobin)];
}

impl Choice for Method {
    const NAMES: &[(&str, Self)] = &[
        ("algebra", Self::Algebra),
        ("homotopy", Self::Homotopy),
        ("charts", Self::Charts),
        ("bound", Self::Bound),
        ("multistart", Self::Multistart),
        ("witness", Self::Witness),
        ("signs", Self::Signs),
        ("covering", Self::Covering),
        ("squares", Self::Squares),
    ];
}

impl Options {
    pub fn goal(&self) -> Option<Goal> {
        let (gap, relative_gap, wants_all, slack) = self.goal.as_ref()?;
        let given = |number: &Option<Exact>| number.as_ref().map(|number| number.0.clone()).into_iter();
        let mut goal = Goal::new().all_optimizers(*wants_all);
        goal = given(gap).fold(goal, Goal::exact_gap);
        goal = given(relative_gap).fold(goal, Goal::exact_relative_gap);
        Some(given(slack).fold(goal, Goal::relax_equations))
    }

    /// A limit that is too long for a `Duration` counts as no limit.
    pub fn timeout(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.timeout?).ok()
    }

    pub fn has_tolerance(&self) -> bool {
        self.tolerance.is_some() || !self.tolerances.is_empty()
    }

    pub fn has_python_parts(&self) -> bool {
        let is_python = |part: &Part<_>| matches!(part, Part::Python(_));
        self.contractors.iter().any(is_python)
            || matches!(self.splitter, Part::Python(_))
            || !self.required.is_empty()
            || self.on_solution.is_some()
    }

    /// Applies the settings that need neither Python nor the model.
    pub fn configure<'a, I: IntervalDomain>(&self, mut solver: Solver<'a, I>) -> Solver<'a, I> {
        solver = self.goal().into_iter().fold(solver, Solver::goal);
        solver = self.tolerance.iter().map(|width| width.0.clone()).fold(solver, Solver::exact_tolerance);
        solver = self.max_width.into_iter().fold(solver, Solver::max_width);
        // A refinement would leave no time for the certificate.
        solver = solver.refine(self.certificate.is_none());
        solver = self.timeout().into_iter().fold(solver, Solver::timeout);
        solver = self.threads.into_iter().fold(solver, Solver::threads);
        solver = self.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        solver = self.max_solutions.into_iter().fold(solver, Solver::max_solutions);
        solver = self.max_boxes.into_iter().fold(solver, Solver::max_boxes);
        solver = self.max_memory.into_iter().fold(solver, Solver::max_memory);
        if let Some(methods) = &self.methods {
            solver = solver.methods(&Vec::from_iter(methods.iter().map(|method| method.0)));
        }
        if let [Part::Own(contraction)] = self.contractors[..] {
            solver = solver.contraction(contraction);
        }
        if let Part::Own(splitting) = self.splitter {
            solver = solver.splitting(splitting);
        }
        solver.bisector(self.bisector.0)
    }
}
