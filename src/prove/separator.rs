//! Separators (Jaulin and Desrochers 2014): what finds the inner boxes of a paving.

use crate::contract::{BoxedContractor, Context};
use crate::domain::{Cell, Empty, IntervalDomain};

/// Moves parts of a box that consist of solutions out of the search.
///
/// The law: each box that goes into `inner` holds solutions only, and all other solutions stay in the cell. Two such
/// boxes share a face at most, with each other and with the cell, since volumes are summed.
///
/// ```
/// use boxset::contract::{Context, Contractor, Propagation};
/// use boxset::domain::{Cell, Empty};
/// use boxset::prove::Separator;
/// use boxset::search::Kind;
/// use boxset::{F64, Model, Solver};
///
/// /// Takes a box whole or not at all, as SIVIA does.
/// struct WholeBox<C>(C);
///
/// impl<C: Contractor<F64>> Separator<F64> for WholeBox<C> {
///     fn separate(&mut self, cell: &mut Cell<F64>, inner: &mut Vec<Vec<F64>>, _: &mut Context<F64>) -> Result<(), Empty> {
///         if !self.0.holds(cell.variables()) {
///             return Ok(());
///         }
///         inner.push(cell.variables().to_vec());
///         Err(Empty)
///     }
/// }
///
/// let model: Model = "variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 <= 1; end".parse()?;
/// let solver = Solver::<F64>::new(&model).separator(|system| Some(WholeBox(Propagation::hc4(system))));
/// assert!(solver.tolerance(0.1).solve()?.count(Kind::Inner) > 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Separator<I: IntervalDomain> {
    /// Pushes inner boxes, each with one interval for each variable, and narrows `cell` to what is left.
    ///
    /// # Errors
    /// If no solution is left in the cell.
    fn separate(
        &mut self,
        cell: &mut Cell<I>,
        inner: &mut Vec<Vec<I>>,
        cx: &mut Context<I>,
    ) -> Result<(), Empty>;

    /// Whether it finds each inner box that one evaluation of the constraints would. The search then leaves that out.
    fn subsumes_evaluation(&self) -> bool {
        false
    }
}

/// A separator chosen at run time.
pub type BoxedSeparator<'a, I> = Box<dyn Separator<I> + Send + 'a>;

/// A separator of the model's constraints, whose result counts only where a further constraint holds too.
pub(crate) struct AlsoRequiring<'a, I> {
    pub separator: BoxedSeparator<'a, I>,
    pub required: BoxedContractor<'a, I>,
}

impl<I: IntervalDomain> Separator<I> for AlsoRequiring<'_, I> {
    fn separate(
        &mut self,
        cell: &mut Cell<I>,
        inner: &mut Vec<Vec<I>>,
        cx: &mut Context<I>,
    ) -> Result<(), Empty> {
        let mut rest = cell.clone();
        let mut found = vec![];
        let result = self.separator.separate(&mut rest, &mut found, cx);
        if !found.iter().all(|x| self.required.holds(x)) {
            return Ok(());
        }
        inner.append(&mut found);
        *cell = rest;
        result
    }
}
