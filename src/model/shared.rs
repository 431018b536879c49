//! A model that is the user's own, or one that was derived from it.

use std::ops::Deref;
use std::sync::Arc;

use super::Model;

/// Cloning it copies no model.
#[derive(Clone, Debug)]
pub(crate) enum ModelRef<'a> {
    Borrowed(&'a Model),
    Owned(Arc<Model>),
}

impl Deref for ModelRef<'_> {
    type Target = Model;

    fn deref(&self) -> &Model {
        match self {
            Self::Borrowed(model) => model,
            Self::Owned(model) => model,
        }
    }
}
