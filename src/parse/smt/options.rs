//! The options of a script.

use std::time::Duration;

use super::syntax::Sexpr;
use crate::parse::error::Result;

/// Options that are kept, and change nothing: models and assignments are always there, and the search has no random
/// choices. dReal's guide its search, whereas no answer here rests on a precision.
const WITHOUT_EFFECT: [(&str, &str); 11] = [
    (":produce-models", "true"),
    (":produce-assignments", "true"),
    (":incremental", "true"),
    (":random-seed", "0"),
    (":verbosity", "0"),
    (":diagnostic-output-channel", "\"stderr\""),
    (":precision", "0"),
    (":polytope", "false"),
    (":forall-polytope", "false"),
    (":local-optimization", "false"),
    (":worklist-fixpoint", "false"),
];

/// Options that can only have their default.
const FIXED: [(&str, &str); 5] = [
    (":produce-proofs", "false"),
    (":produce-unsat-cores", "false"),
    (":produce-unsat-assumptions", "false"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
];

#[derive(Debug, Default)]
pub(crate) struct Options {
    pub prints_success: bool,
    /// That of each check: z3's `:timeout`, in milliseconds.
    pub timeout: Option<Duration>,
    pub(super) keeps_assertions: bool,
    pub(super) has_global_names: bool,
    /// The values that were set, of those without effect.
    written: [Option<String>; WITHOUT_EFFECT.len()],
}

impl Options {
    pub(super) fn set(&mut self, option: Sexpr<'_>, value: Sexpr<'_>) -> Result<()> {
        let name = option.keyword()?;
        match name {
            ":print-success" => self.prints_success = value.truth()?,
            ":produce-assertions" | ":interactive-mode" => self.keeps_assertions = value.truth()?,
            ":global-declarations" => self.has_global_names = value.truth()?,
            ":timeout" => {
                self.timeout = Some(Duration::from_millis(value.numeral()?)).filter(|time| !time.is_zero())
            }
            ":diagnostic-output-channel" if !matches!(value.text(), "\"stdout\"" | "\"stderr\"") => {
                return Err(value.unsupported("the channel"));
            }
            _ if FIXED.contains(&(name, value.text())) => {}
            _ => {
                let position = WITHOUT_EFFECT.iter().position(|entry| entry.0 == name);
                self.written[position.ok_or_else(|| option.unsupported("the option"))?] =
                    Some(value.text().into());
            }
        }
        Ok(())
    }

    pub(super) fn get(&self, option: Sexpr<'_>) -> Result<String> {
        let name = option.keyword()?;
        Ok(match name {
            ":print-success" => self.prints_success.to_string(),
            ":produce-assertions" | ":interactive-mode" => self.keeps_assertions.to_string(),
            ":global-declarations" => self.has_global_names.to_string(),
            ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            _ => {
                let defaults = WITHOUT_EFFECT.iter().chain(&FIXED).enumerate();
                let mut found = defaults.filter(|(_, entry)| entry.0 == name);
                let (position, (_, default)) =
                    found.next().ok_or_else(|| option.unsupported("the option"))?;
                self.written.get(position).cloned().flatten().unwrap_or_else(|| (*default).into())
            }
        })
    }
}
