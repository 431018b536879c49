//! `--plot`: the boxes, projected on two variables.

mod axis;
mod svg;

use std::path::{Path, PathBuf};

use boxset::Model;

use crate::failure::Failure;
use crate::report::Report;
use crate::{input, output};

/// A picture to draw. It is checked before the search, so that a mistake costs no result.
#[derive(Debug)]
pub struct Plot {
    path: PathBuf,
    title: String,
    horizontal: usize,
    /// `None` for a model of one variable.
    vertical: Option<usize>,
}

impl Plot {
    pub fn new(path: &Path, axes: Option<&str>, model: &Model, source: &Path) -> Result<Self, Failure> {
        output::check_target(path, source)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            let message = format!("--plot writes SVG, and {} does not end in .svg", path.display());
            return Err(Failure::usage(message));
        }
        let (horizontal, vertical) = match axes {
            Some(axes) => pair(axes, model).map(|(x, y)| (x, Some(y)))?,
            None => (0, (model.names().len() > 1).then_some(1)),
        };
        let title = input::name(source.file_name().map_or(source, Path::new));
        Ok(Self { path: path.into(), title, horizontal, vertical })
    }

    /// `hull` is drawn as an outline, to show what a box-set gains.
    pub fn draw(&self, report: &Report, hull: Option<&Report>) -> Result<(), Failure> {
        output::save(&self.path, |out| svg::write(out, self, report, hull))
    }
}

/// Reads `x,y`, where a name such as `m(1,2)` may hold a comma too.
fn pair(axes: &str, model: &Model) -> Result<(usize, usize), Failure> {
    let position = |name: &str| model.names().position(|variable| variable == name.trim());
    let mut readings = axes.match_indices(',').map(|(comma, _)| (&axes[..comma], &axes[comma + 1..]));
    readings.find_map(|(x, y)| position(x).zip(position(y))).ok_or_else(|| {
        let names: Vec<_> = model.names().take(10).collect();
        let more = if model.names().len() > names.len() { ", ..." } else { "" };
        Failure::usage(format!("--axes takes two of the model's variables, and `{axes}` are not"))
            .help(format!("the variables are {}{more}", names.join(", ")))
    })
}
