//! Models whose optimum is known or planted.

mod answers;
mod fits;
mod larger;
mod open_ended;
mod planted;
#[allow(dead_code, reason = "the library's own tests use the rest")]
#[path = "../../../src/tape/factorable/samples.rs"]
mod samples;

use samples::{Site, config, expression, names, parse, site, substitute};
