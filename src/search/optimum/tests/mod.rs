//! Models whose optimum is known or planted.

mod answers;
mod planted;

use crate::tape::factorable::samples::{Site, config, expression, names, parse, site, substitute};
