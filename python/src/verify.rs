//! Proves claims again, without a search.

use boxset::F64;
use boxset::domain::{FloatMode, IntervalDomain, Rational};
use boxset::search::{Doubt, Nearness, Verifier};
use pyo3::prelude::*;

use crate::answer::{Sides, sides};
use crate::error;
use crate::model::Model;
use crate::options::Exact;
use crate::watch::Watch;

/// Calls `$work::<I>($arguments, precision)` on the backend for a precision of `$bits`.
macro_rules! on_backend {
    ($bits:expr, $work:ident($($argument:expr),*)) => {
        match $bits {
            #[cfg(feature = "mpfr")]
            bits @ 54.. => {
                use boxset::domain::{Bits, Mpfr};
                $work::<Mpfr>($($argument,)* Bits::new(bits).unwrap_or(Bits::MAX))
            }
            _ => $work::<F64>($($argument,)* ()),
        }
    };
}

/// The bounds of a `solution` box, where `None` is infinite, and its parameters.
type Claim = (Vec<[Option<Exact>; 2]>, Vec<usize>);

/// For each claim, why it is not proven.
#[pyfunction]
pub fn confirm(
    py: Python<'_>,
    model: &Model,
    claims: Vec<Claim>,
    bits: u32,
) -> PyResult<Vec<Option<String>>> {
    let watch = Watch::default();
    let doubts =
        py.detach(|| watch.wait_for(None, |_| on_backend!(bits, confirm_each(model, claims, &watch))))?;
    watch.take_error().map_or(Ok(doubts), Err)
}

fn confirm_each<I: IntervalDomain>(
    model: &Model,
    claims: Vec<Claim>,
    watch: &Watch,
    precision: I::Precision,
) -> PyResult<Vec<Option<String>>> {
    let mut verifier = Verifier::<I>::new(&model.inner, precision).map_err(error::in_model)?;
    let doubt = |(bounds, parameters): Claim| {
        let bounds: Vec<_> = bounds.into_iter().map(|ends| ends.map(|end| end.map(|end| end.0))).collect();
        verifier.confirm_unbounded(&bounds, &parameters).err().as_ref().map(Doubt::to_string)
    };
    Ok(claims.into_iter().take_while(|_| !watch.cancel.is_cancelled()).map(doubt).collect())
}

#[derive(IntoPyObject)]
pub enum Approach {
    /// The box, a bound on its distance from the point, and whether that is near.
    Root(Sides, f64, bool),
    Doubt(String),
}

/// The solution to which Newton's method leads from a point.
#[pyfunction]
pub fn near(
    py: Python<'_>,
    model: &Model,
    point: Vec<Exact>,
    within: Option<Exact>,
    bits: u32,
) -> PyResult<Approach> {
    let point: Vec<_> = point.into_iter().map(|value| value.0).collect();
    let within = within.map(|radius| radius.0);
    py.detach(|| on_backend!(bits, approach(model, &point, within.as_ref())))
}

fn approach<I: IntervalDomain>(
    model: &Model,
    point: &[Rational],
    within: Option<&Rational>,
    precision: I::Precision,
) -> PyResult<Approach> {
    let _mode = FloatMode::standard();
    let mut verifier = Verifier::<I>::new(&model.inner, precision).map_err(error::in_model)?;
    Ok(match verifier.near(point) {
        Ok(found) => {
            let Nearness { distance, is_near, .. } = found.nearness(point, within);
            let distance = distance.map_or(f64::INFINITY, |distance| F64::from_rational(&distance, ()).hi());
            Approach::Root(sides(&found), distance, is_near)
        }
        Err(doubt) => Approach::Doubt(doubt.to_string()),
    })
}
