//! What a picture shows.

use crate::model::Var;
use crate::report::Report;

/// An SVG picture of the boxes, with a colour for each kind. Made by [`Report::plot`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot<'a> {
    pub(super) report: &'a Report,
    pub(super) hull: Option<&'a Report>,
    pub(super) title: String,
    pub(super) horizontal: usize,
    /// `None` for a model of one variable.
    pub(super) vertical: Option<usize>,
}

impl Report {
    /// A picture of the first two variables, or of the only one.
    pub fn plot(&self) -> Plot<'_> {
        let vertical = (self.variables.len() > 1).then_some(1);
        Plot { report: self, hull: None, title: String::new(), horizontal: 0, vertical }
    }
}

impl<'a> Plot<'a> {
    /// Draws these two variables.
    pub fn axes(self, horizontal: Var, vertical: Var) -> Self {
        let column = |variable: Var| variable.column().unwrap_or(usize::MAX);
        Self { horizontal: column(horizontal), vertical: Some(column(vertical)), ..self }
    }

    /// The line above the [headline](Report::headline).
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Outlines the result of [`Consistency::Hull`](crate::search::Consistency::Hull), to show what a box-set gains.
    pub fn within_hull(self, hull: &'a Report) -> Self {
        Self { hull: Some(hull), ..self }
    }
}
