//! The passes from a model to a system: read, rewrite, lower.

use std::ops::Range;
use std::sync::Arc;

use super::fold::Numbers;
use super::formula::Formulas;
use super::lower::lower;
use super::presolve::without_dependent;
use super::reader::{Problem, read};
use super::symbolic::{self, Dag, Id};
use super::system::{Compiled, Origin, Style, System, Tapes, fresh_serial};
use super::{Domain, Requirement, Tape};
use crate::domain::{FloatMode, IntervalDomain, Tools};
use crate::model::graph::Node;
use crate::model::{Model, ModelError};

/// The most nodes of a normal form that a system keeps, for exact Taylor coefficients.
const MAX_KEPT: usize = 1 << 15;

impl<I: IntervalDomain> System<I> {
    /// Compiles the constraints as they are written, apart from collecting like terms and factors.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn new(model: &Model) -> Result<Self, ModelError>
    where
        I::Precision: Default,
    {
        Self::with_precision(model, I::Precision::default())
    }

    /// As [`new`](Self::new), at a precision chosen at run time.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn with_precision(model: &Model, precision: I::Precision) -> Result<Self, ModelError> {
        Self::compile(model, precision, Style::AsWritten)
    }

    /// Compiles an equivalent system that contracts better: opposite inequalities become an equation, equations are
    /// combined where that shortens them, those that depend on others are left out of the proofs, squares
    /// are completed, sums are factored, and shared expressions get auxiliary variables. Those follow the model's in
    /// [`Cell::domains`](crate::domain::Cell::domains), once the cell is [adopted](Self::adopt).
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn reformulated(model: &Model, precision: I::Precision) -> Result<Self, ModelError> {
        Self::compile(model, precision, Style::Reformulated)
    }

    pub(super) fn compile(model: &Model, precision: I::Precision, style: Style) -> Result<Self, ModelError> {
        let mode = FloatMode::standard();
        if !mode.suits::<I>(precision) {
            return Err(ModelError::FaultyArithmetic);
        }
        let general_powers = model.general_powers();
        let model = &*model.with_general(&general_powers);
        let numbers = Numbers::of(model, precision);
        let Problem {
            mut dag,
            mut roots,
            mut requirements,
            constraints,
            complement,
            domains,
            has_settable_end,
        } = read(model, &numbers, style)?;
        let has_interval_constants = model.graph.nodes().any(|(_, node)| matches!(node, Node::Interval(_)));

        let passes =
            Passes { requirements: &requirements, constraints, domains: &domains, numbers: &numbers };
        let tapes = match style {
            Style::AsWritten => passes.as_written(&dag, &roots)?,
            Style::Reformulated => passes.reformulated(&mut dag, &mut roots)?,
        };
        let mut equations = equations(&tapes.plain, &requirements, &domains);
        let formulas = Formulas::new(&tapes.plain, &requirements, constraints, complement, &equations);
        equations.retain(|&row| row < constraints);
        let continuous = domains.iter().filter(|domain| !domain.is_discrete).count();
        // The further rows define the auxiliary variables.
        requirements.resize(tapes.lifted.rows.len(), Requirement::Zero);

        let dag = Arc::new(dag);
        let origin = Origin {
            style,
            revision: model.revision,
            general_powers,
            values: model.graph.named_values().cloned().collect(),
            normal_form: (dag.len() <= MAX_KEPT).then(|| (Arc::clone(&dag), roots.into())),
            dag: (!numbers.named.is_empty() && !has_settable_end).then_some(dag),
        };
        let zero = numbers.zero;
        Ok(Self(
            Arc::new(Compiled {
                origin,
                serial: fresh_serial(),
                window: None,
                ranges: requirements.iter().map(|requirement| requirement.range(&zero)).collect(),
                freedom: continuous.saturating_sub(equations.len() + formulas.fewest_equations),
                auxiliaries: vec![zero.entire(); tapes.lifted.variables - domains.len()],
                users: users(&tapes.lifted, constraints..tapes.plain.rows.len()),
                constraints,
                formulas,
                zero,
                domains,
                tapes,
                requirements,
                equations,
                has_interval_constants,
            }),
            None,
        ))
    }
}

/// What every tape of a system is made from, besides its expressions.
struct Passes<'a, I> {
    requirements: &'a [Requirement<I>],
    /// The rows that are no parts of formulas.
    constraints: usize,
    domains: &'a [Domain<I>],
    numbers: &'a Numbers<I>,
}

impl<I: IntervalDomain> Passes<'_, I> {
    fn as_written(&self, dag: &Dag, roots: &[Id]) -> Result<Tapes<I>, ModelError> {
        let plain = self.tape(dag, roots, &[])?;
        Ok(Tapes { grouped: Arc::clone(&plain), lifted: Arc::clone(&plain), plain })
    }

    /// Each form is rewritten from the one before. `roots` become those of the plain one.
    fn reformulated(&self, dag: &mut Dag, roots: &mut [Id]) -> Result<Tapes<I>, ModelError> {
        let mut equations: Vec<&mut Id> = std::iter::zip(&mut *roots, &self.requirements[..self.constraints])
            .filter_map(|(root, requirement)| matches!(requirement, Requirement::Zero).then_some(root))
            .collect();
        symbolic::sparsify(dag, &mut equations);
        // A dependent equation stands in the way of a proof, but still helps to contract.
        let all = roots.to_vec();
        roots.copy_from_slice(&without_dependent(
            dag,
            &all,
            &self.requirements[..self.constraints],
            self.domains,
        ));
        let plain = self.tape(dag, roots, &[])?;

        let grouped_roots = symbolic::group_univariate(dag, &all);
        let grouped =
            if grouped_roots == roots { Arc::clone(&plain) } else { self.tape(dag, &grouped_roots, &[])? };

        let factored_roots = symbolic::factor(dag, &grouped_roots);
        // A definition is required everywhere, so none is made of what a branch alone needs.
        let (constraints, parts) = factored_roots.split_at(self.constraints);
        let lifting = symbolic::lift(dag, self.domains.len(), constraints);
        let lifted = self.tape(dag, &[&lifting.roots, parts].concat(), &lifting.definitions)?;
        Ok(Tapes { plain, grouped, lifted })
    }

    /// A row for each constraint, and then a row and a variable for each definition.
    fn tape(&self, dag: &Dag, roots: &[Id], definitions: &[Id]) -> Result<Arc<Tape<I>>, ModelError> {
        let mut rows: Vec<_> = roots.iter().chain(definitions).map(|&root| vec![root]).collect();
        for (row, requirement) in self.requirements.iter().enumerate().rev() {
            match requirement {
                Requirement::Table { variables, .. } => rows[row].clone_from(variables),
                Requirement::AtLeast { parts, .. } => rows[row] = rows[parts.clone()].concat(),
                _ => {}
            }
        }
        lower(dag, self.domains.len() + definitions.len(), &rows, self.numbers).map(Arc::new)
    }
}

/// The equations with a continuous variable: one between discrete variables determines no continuous one.
fn equations<I>(tape: &Tape<I>, requirements: &[Requirement<I>], domains: &[Domain<I>]) -> Vec<usize> {
    let is_equation = |&row: &usize| matches!(requirements[row], Requirement::Zero);
    let has_unknown =
        |&row: &usize| tape.rows[row].program.variables.iter().any(|&v| !domains[v].is_discrete);
    (0..tape.rows.len()).filter(is_equation).filter(has_unknown).collect()
}

/// For each variable, the rows that it occurs in, but for the parts of formulas.
fn users<I>(tape: &Tape<I>, parts: Range<usize>) -> Vec<Vec<u32>> {
    let mut users = vec![vec![]; tape.variables];
    for (index, row) in tape.rows.iter().enumerate().filter(|(index, _)| !parts.contains(index)) {
        row.program.variables.iter().for_each(|&variable| users[variable].push(index as u32));
    }
    users
}
