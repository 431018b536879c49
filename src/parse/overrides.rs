//! Other values for the constants of a model file.

use super::Override;
use super::error::{ErrorKind, ParseError, Result, quote};
use super::lexer::Token;
use super::parser::{Name, Parser};
use super::scope::{Meaning, nearest};
use super::syntax::Expr;
use super::value::Value;

/// An error lists at most this number of a model's constants.
const MOST_LISTED: usize = 12;

impl<'t> Parser<'t> {
    /// The value of a constant that is being declared as `written`, unless it is overridden.
    pub fn constant_value(&mut self, name: Name<'t>, written: &Expr) -> Result<Value> {
        self.constants.push(name.text);
        let Some(given) = self.overrides.iter().find(|given| given.name == name.text) else {
            return self.emitter.constant(written);
        };
        let value = self.aside(&given.value, |parser| {
            let expr = parser.expression()?;
            parser.expect(Token::End, "the end of the value")?;
            parser.emitter.constant(&expr)
        });
        value.map_err(|error| {
            let message = format!("cannot set {}: {}", quote(&given.to_string()), error.message());
            ParseError::new(error.kind(), message).maybe_advise(error.help().map(String::from)).at(name.span)
        })
    }

    /// At the end of the file: each override has met its constant, and no other override of it.
    pub fn check_overrides(&self) -> Result<()> {
        for (position, Override { name, .. }) in self.overrides.iter().enumerate() {
            if !self.constants.contains(&name.as_str()) {
                let message = format!("cannot set {}: the model declares no such constant", quote(name));
                return Err(
                    ParseError::new(ErrorKind::UnknownName, message).advise(self.settable_instead(name))
                );
            }
            if self.overrides[..position].iter().any(|earlier| earlier.name == *name) {
                let error = ParseError::new(ErrorKind::NameTaken, format!("{} is set twice", quote(name)));
                return Err(error.advise("give it one value"));
            }
        }
        Ok(())
    }

    fn settable_instead(&self, name: &str) -> String {
        let stem = name.split(['(', '[']).next().unwrap_or(name);
        if let Some(Meaning::Variable(_)) = self.scope.get(stem) {
            format!("{} is a variable, or depends on one: add an equation for it", quote(stem))
        } else if self.constants.contains(&stem) {
            format!("set all of {} at once, as in `{stem}=(1;2;3)`", quote(stem))
        } else if let Some(meant) = nearest(name, self.constants.iter().copied()) {
            format!("did you mean `{meant}`?")
        } else if self.constants.is_empty() {
            "declare it in a section of constants".into()
        } else {
            let listed: Vec<_> = self.constants.iter().take(MOST_LISTED).map(|name| quote(name)).collect();
            let more = if self.constants.len() > MOST_LISTED { ", ..." } else { "" };
            format!("its constants are {}{more}", listed.join(", "))
        }
    }
}
