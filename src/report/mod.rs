//! An answer as JSON, CSV, a table or a picture: what the command line prints. It needs the feature `report`.
//!
//! ```
//! use boxset::report::Report;
//! use boxset::{F64, Model, Solver};
//!
//! let model: Model = "variables x in [0,9]; constraints x^2 = 4; end".parse()?;
//! let report = Report::new(&model, Solver::<F64>::new(&model).solve()?);
//! assert_eq!(report.headline(), "1 solution, proven.");
//!
//! let mut csv = vec![];
//! report.write_csv(&mut csv)?;
//! assert_eq!(String::from_utf8(csv)?, "kind,x_lo,x_hi,parameters\nsolution,2,2,\n");
//!
//! report.write_json(std::io::stdout())?;
//! report.table().write(std::io::stdout())?;
//! report.plot().title("Two").write(std::io::sink())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A variable's name is text in each of them: no formula in a CSV cell, no markup in a picture or in HTML, and no control
//! character in a table.

mod assumptions;
mod content;
mod csv;
mod digits;
mod facts;
mod headline;
mod json;
mod markup;
mod notes;
mod optimum;
mod plot;
mod proof;
mod sets;
mod table;
mod words;

pub use content::Report;
pub use notes::Notes;
pub use plot::Plot;
pub use table::{Table, certain_digits};
