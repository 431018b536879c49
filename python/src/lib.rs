//! The native half of the Python package: it hands a model to the solver, and the answer back.
//!
//! Nothing here is public. `boxset/` checks the arguments and dresses the results, and `boxset/_native.pyi` has the
//! types of this module.

mod answer;
#[cfg(feature = "bench")]
mod bench;
mod error;
mod expression;
mod hook;
mod interval;
mod model;
mod options;
mod search;
mod sets;
mod value;
mod verify;
mod watch;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("HAS_MPFR", cfg!(feature = "mpfr"))?;
    module.add("ASSUMES_AVX", cfg!(target_feature = "avx"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<hook::System>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(expression::variables, module)?)?;
    module.add_function(wrap_pyfunction!(hook::check_contractor, module)?)?;
    module.add_function(wrap_pyfunction!(hook::check_splitter, module)?)?;
    module.add_function(wrap_pyfunction!(interval::enclose, module)?)?;
    module.add_function(wrap_pyfunction!(interval::image, module)?)?;
    module.add_function(wrap_pyfunction!(interval::middle, module)?)?;
    module.add_function(wrap_pyfunction!(interval::preimage, module)?)?;
    module.add_function(wrap_pyfunction!(search::run, module)?)?;
    module.add_function(wrap_pyfunction!(verify::confirm, module)?)?;
    module.add_function(wrap_pyfunction!(verify::near, module)?)?;
    #[cfg(feature = "bench")]
    module.add_function(wrap_pyfunction!(bench::small_solves, module)?)?;
    Ok(())
}
