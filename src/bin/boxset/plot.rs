//! `--plot`: the boxes, projected on two variables.

use std::path::{Path, PathBuf};

use boxset::report::Report;
use boxset::{Model, Var};

use crate::failure::Failure;
use crate::{input, output};

/// A picture to draw. It is checked before the search, so that a mistake costs no result.
#[derive(Debug)]
pub struct Plot {
    path: PathBuf,
    title: String,
    axes: Option<(Var, Var)>,
}

impl Plot {
    pub fn new(path: &Path, axes: Option<&str>, model: &Model, source: &Path) -> Result<Self, Failure> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            let message = format!("--plot writes SVG, and {} does not end in .svg", path.display());
            return Err(Failure::usage(message));
        }
        let axes = axes.map(|axes| pair(axes, model)).transpose()?;
        let title = input::name(source.file_name().map_or(source, Path::new));
        Ok(Self { path: path.into(), title, axes })
    }

    /// `hull` is drawn as an outline, to show what a box-set gains.
    pub fn draw(&self, report: &Report, hull: Option<&Report>) -> Result<(), Failure> {
        let plot = report.plot().title(&self.title);
        let plot = self.axes.into_iter().fold(plot, |plot, (x, y)| plot.axes(x, y));
        let plot = hull.into_iter().fold(plot, |plot, hull| plot.within_hull(hull));
        output::save(&self.path, |out| plot.write(out))
    }
}

/// Reads `x,y`, where a name such as `m(1,2)` may hold a comma too.
fn pair(axes: &str, model: &Model) -> Result<(Var, Var), Failure> {
    let mut readings = axes.match_indices(',').map(|(comma, _)| (&axes[..comma], &axes[comma + 1..]));
    let find = |name| input::shown_variable(model, name);
    readings.find_map(|(x, y)| find(x).zip(find(y))).ok_or_else(|| {
        Failure::usage(format!("--axes takes two of the model's variables, and `{axes}` are not"))
            .help(input::list_variables(model))
    })
}
