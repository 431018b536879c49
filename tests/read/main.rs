//! The readers and the printer of model files.

mod claims;
mod complex;
mod constants;
mod corpus;
mod diff;
mod errors;
mod limits;
mod meaning;
mod nl;
mod powers;
mod printed;
mod quantifiers;
mod ranges;
mod read_back;
mod saved;
mod smt;
mod tables;
