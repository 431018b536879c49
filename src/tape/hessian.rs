//! Sparse interval Hessians.

use std::sync::Arc;

use super::factorable::{Derivatives, Factorable};
use super::{Jacobian, System};
use crate::domain::{F64, IntervalDomain, SharedSort, outward};
use crate::work::Meter;

/// The second derivatives of one row `f` of a [`Jacobian`], enclosed in `f64` on every backend.
///
/// For any two points `c` and `c + d` of the box, with the row's derivatives at `c`:
///
/// `f(c + d)` lies in `f(c) + f'(c) d + d^T H d / 2`.
///
/// An entry is unbounded across a kink, and for a function whose second derivative is not known.
///
/// ```
/// use boxset::domain::IntervalDomain;
/// use boxset::tape::{Hessian, Jacobian};
/// use boxset::work::Meter;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [1,2]; y in [3,4]; constraints x^2*y = 5; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut hessian = Hessian::new(&Jacobian::of_equations(&system), 0);
/// let entries = hessian.on(system.cell().variables(), &mut Meter::new()).unwrap();
/// assert_eq!(entries, [(0, 0, F64::new(6.0, 8.0)), (1, 0, F64::new(2.0, 4.0))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hessian {
    derivatives: Derivatives,
    entries: Vec<(usize, usize, F64)>,
}

impl Hessian {
    /// That of one row of `jacobian`.
    ///
    /// # Panics
    /// On a row that is not there.
    pub fn new<I: IntervalDomain>(jacobian: &Jacobian<I>, row: usize) -> Self {
        Self::of_row(jacobian.system(), jacobian.constraints()[row])
    }

    /// That of one row of the plain tape.
    pub(crate) fn of_row<I: IntervalDomain>(system: &System<I>, row: usize) -> Self {
        let form = Factorable::new(system, &[row]);
        Self { derivatives: Derivatives::new(Arc::new(form)), entries: vec![] }
    }

    /// The entries `(i, j, H_ij)` with `i >= j` on a box of the model's variables, in increasing order. Those left out
    /// are zero. `None` unless the row is proven [Lipschitz](crate::domain::Regularity::Lipschitz) on the box.
    ///
    /// # Panics
    /// If the box has another number of variables than the model.
    pub fn on<I: IntervalDomain>(&mut self, x: &[I], meter: &mut Meter) -> Option<&[(usize, usize, F64)]> {
        assert_eq!(
            x.len(),
            self.derivatives.form.variables,
            "the box and the system differ in their variables"
        );
        meter.spend(self.derivatives.evaluate_all(x.iter().map(outward)));
        self.collect(meter)
    }

    fn collect(&mut self, meter: &mut Meter) -> Option<&[(usize, usize, F64)]> {
        if !self.derivatives.is_smooth {
            return None;
        }
        self.entries.clear();
        meter.spend(self.derivatives.hessian(&[1.0], |i, j, part| self.entries.push((i, j, part))));
        self.entries.order_by_key(|&(i, j, _)| (i, j));
        self.entries.dedup_by(|(i, j, part), (row, column, sum)| {
            let is_same = (*i, *j) == (*row, *column);
            if is_same {
                *sum = *sum + *part;
            }
            is_same
        });
        Some(&self.entries)
    }
}
