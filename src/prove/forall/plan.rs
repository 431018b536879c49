//! The systems of a model's blocks, which are compiled once for all threads.

use std::sync::Arc;

use super::values::ValueSet;
use crate::domain::IntervalDomain;
use crate::model::{Block, Miniscoped, ModelError, Relation};
use crate::tape::System;

pub(super) struct Plan<I> {
    /// The constraints under no "for all".
    pub outer: System<I>,
    /// The domain of each variable, and the hull of that.
    pub sets: Arc<[ValueSet<I>]>,
    pub hulls: Vec<I>,
    /// Each holds where a counterexample exists.
    pub violations: Vec<Arc<BlockPlan<I>>>,
    /// It holds at the points that are no solutions of `outer`.
    pub outer_failure: Arc<BlockPlan<I>>,
}

/// The block `exists variables (M and none of negated)`.
pub(super) struct BlockPlan<I> {
    pub variables: Vec<usize>,
    /// Those that no block below has.
    pub unshared: Vec<usize>,
    /// Those and the variables of the blocks below.
    pub bound: Vec<usize>,
    pub parameters: Vec<usize>,
    /// `M`, with the domains of `variables`.
    pub matrix: System<I>,
    /// `not M`, with no domain.
    pub complement: System<I>,
    /// `M` and the formulas of the blocks below, to weigh the variables by.
    pub whole: System<I>,
    pub negated: Vec<Arc<Self>>,
}

impl<I: IntervalDomain> Plan<I> {
    pub fn new(model: &Miniscoped, precision: I::Precision) -> Result<Self, ModelError> {
        let outer = System::reformulated(&model.outer, precision)?;
        let space = System::with_precision(&model.space_with(vec![]), precision)?;
        let compile = |block| BlockPlan::new(block, model, precision);
        Ok(Self {
            outer,
            sets: ValueSet::of_each(&space).into(),
            hulls: space.cell().variables().to_vec(),
            violations: model.violations.iter().map(compile).collect::<Result<_, _>>()?,
            outer_failure: BlockPlan::new(&model.outer_failure(), model, precision)?,
        })
    }
}

impl<I: IntervalDomain> BlockPlan<I> {
    /// Whether one box lies in another, as far as the parameters go.
    pub fn lies_in(&self, inner: &[I], outer: &[I]) -> bool {
        self.parameters.iter().all(|&variable| inner[variable].is_subset(&outer[variable]))
    }

    /// The box `x`, with the parameters as in `other`.
    pub fn with_parameters(&self, x: &[I], other: &[I]) -> Vec<I> {
        let mut x = x.to_vec();
        self.parameters.iter().for_each(|&variable| x[variable] = other[variable].clone());
        x
    }

    fn new(block: &Block, model: &Miniscoped, precision: I::Precision) -> Result<Arc<Self>, ModelError> {
        let compile =
            |bound: &[usize], relations| System::reformulated(&model.matrix(bound, relations), precision);
        let matrix = compile(&block.variables, block.relations.clone())?;
        let mut unshared = block.variables.clone();
        let mut bound = block.variables.clone();
        let mut negated = vec![];
        for inner in &block.negated {
            let plan = Self::new(inner, model, precision)?;
            unshared.retain(|variable| !inner.parameters.contains(variable));
            bound.extend(&plan.bound);
            negated.push(plan);
        }
        Ok(Arc::new(Self {
            variables: block.variables.clone(),
            unshared,
            bound,
            parameters: block.parameters.iter().copied().collect(),
            complement: compile(&[], vec![Relation::all(block.relations.clone()).negated()])?,
            whole: if negated.is_empty() { matrix.clone() } else { compile(&[], block.all_relations())? },
            matrix,
            negated,
        }))
    }
}
