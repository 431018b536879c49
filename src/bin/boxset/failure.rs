//! How a command ends.

use boxset::model::ModelError;
use boxset::search::Status;

use crate::diagnostic::{self, Excerpt};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exit {
    Finished = 0,
    BadInput = 1,
    BadUsage = 2,
    Stopped = 3,
    Unproven = 4,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        if status == Status::Complete { Self::Finished } else { Self::Stopped }
    }
}

/// Why a command gave no answer, and what to do about it.
#[derive(Debug)]
pub struct Failure {
    exit: Exit,
    message: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Into<String>) -> Self {
        Self { exit, message: message.into(), help: None, excerpt: None }
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Exit::BadUsage, message)
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn at(self, excerpt: Excerpt) -> Self {
        Self { excerpt: Some(Box::new(excerpt)), ..self }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// Writes it to standard error.
    pub fn show(self) -> Exit {
        diagnostic::error(&self.message, self.excerpt.as_deref(), self.help.as_deref());
        self.exit
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        Self::input(error.to_string())
    }
}
