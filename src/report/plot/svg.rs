//! Draws the frame, the boxes and the legend.

use std::collections::BTreeSet;
use std::io::{self, Write};

use crate::domain::IntervalDomain;
use crate::search::{Branch, Kind};

use super::Plot;
use super::axis::Axis;
use crate::report::content::AnyBox;
use crate::report::headline::ending;
use crate::report::markup::escaped;
use crate::report::words::grouped;

// The page and the frame, in pixels.
const PAGE: [i32; 2] = [780, 630];
const LEFT: i32 = 90;
const TOP: i32 = 70;
const WIDTH: i32 = 500;
const HEIGHT: i32 = 500;

/// Boxes are snapped outward to this many steps a pixel, and those that then coincide are drawn once.
const GRID: i32 = 2;
/// A box of fewer pixels than this, both ways, looks like a point.
const POINT: i32 = 4;
/// More points of one kind than this are the rim of a region, which markers would hide; roots always get one.
const MAX_MARKERS: usize = 200;
/// A renderer's time grows faster than the length of one path.
const BOXES_A_PATH: usize = 500;

/// In the order of drawing, with a fill and an outline after Okabe and Ito's palette for colour-blind readers.
const STYLES: [(Kind, &str, &str); 6] = [
    (Kind::Pending, "#dddddd", "#888888"),
    (Kind::Consistent, "#a6d4f2", "#0072b2"),
    (Kind::Inner, "#a6d4f2", "#0072b2"),
    (Kind::Unknown, "#f5cd73", "#c98500"),
    (Kind::Boundary, "#e6b8d2", "#b5548a"),
    (Kind::Solution, "#4cc9a4", "#00664a"),
];
const BRANCH: &str = r##"fill="none" stroke="#00664a" stroke-linejoin="round""##;
const FOLD: &str = r##"fill="#d55e00" stroke="#ffffff""##;
const HULL: &str = r##"fill="#fdf1e8" stroke="#d55e00" stroke-dasharray="9 5""##;

/// Left, top, width and height, in steps of the grid.
type Rectangle = [i32; 4];

struct Canvas<'a> {
    plot: &'a Plot<'a>,
    x: Axis,
    y: Axis,
}

impl Plot<'_> {
    /// Writes the SVG document.
    ///
    /// # Errors
    /// Those of `out`, and `InvalidInput` if an axis is no variable of the report, or of the hull.
    pub fn write(self, mut out: impl Write) -> io::Result<()> {
        let last = self.vertical.map_or(self.horizontal, |vertical| vertical.max(self.horizontal));
        if self.hull.into_iter().chain([self.report]).any(|report| last >= report.variables.len()) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "an axis is no variable of the model"));
        }
        write(&mut out, &self)
    }
}

fn write(out: &mut dyn Write, plot: &Plot<'_>) -> io::Result<()> {
    let report = plot.report;
    let hull = plot.hull.and_then(|hull| hull.boxes.first());
    let axis = |variable| Axis::around(report.boxes.iter().chain(hull).map(|found| found.floats(variable)));
    let canvas = Canvas { plot, x: axis(plot.horizontal), y: axis(plot.vertical.unwrap_or(plot.horizontal)) };

    let [width, height] = PAGE;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<text x="{LEFT}" y="30" font-size="16" font-weight="bold">{}</text>"#,
        escaped(&plot.title)
    )?;
    // A long headline has several counts, which the legend repeats.
    let subtitle = Some(report.headline()).filter(|line| line.len() <= 95);
    let subtitle = subtitle.unwrap_or_else(|| ending(report.status).into());
    writeln!(out, r#"<text x="{LEFT}" y="52">{}</text>"#, escaped(&subtitle))?;
    canvas.write_axes(out, &report.variables)?;

    let mut legend = vec![];
    writeln!(out, r#"<g transform="translate({LEFT} {TOP}) scale({})">"#, 1.0 / f64::from(GRID))?;
    if let Some(hull) = hull {
        let outline = path(&canvas.rectangle(hull.as_ref()));
        writeln!(out, r#"<path class="hull" {HULL} stroke-width="{}" d="{outline}"/>"#, 2 * GRID)?;
        legend.push((HULL.into(), "hull (HC4)".into()));
    }
    for (kind, fill, stroke) in STYLES {
        let boxes: Vec<_> =
            report.boxes.iter().map(AsRef::as_ref).filter(|found| found.kind() == kind).collect();
        if !boxes.is_empty() {
            let paint = format!(r#"fill="{fill}" stroke="{stroke}""#);
            writeln!(out, r#"<g class="{kind}" {paint}>"#)?;
            canvas.write_boxes(out, &boxes)?;
            writeln!(out, "</g>")?;
            let name =
                if hull.is_some() && kind == Kind::Consistent { "box-set".into() } else { kind.to_string() };
            legend.push((paint, format!("{name} ({})", grouped(boxes.len() as u64))));
        }
    }
    if let Some(vertical) = plot.vertical.filter(|_| !report.shape.branches.is_empty())
        && canvas.write_branches(out, vertical)?
    {
        legend.push((FOLD.into(), "fold".into()));
    }
    writeln!(out, "</g>")?;
    write_legend(out, &legend)?;
    writeln!(out, "</svg>")
}

impl Canvas<'_> {
    fn rectangle(&self, found: &dyn AnyBox) -> Rectangle {
        let [left, right] = found.floats(self.plot.horizontal).map(|x| self.x.share(x));
        let [bottom, top] = match self.plot.vertical {
            Some(variable) => found.floats(variable).map(|y| 1.0 - self.y.share(y)),
            None if (right - left) * f64::from(WIDTH) < f64::from(POINT - 1) => [0.5, 0.5],
            None => [0.53, 0.47],
        };
        let snap = |from: f64, to: f64, pixels: i32| {
            let steps = f64::from(pixels * GRID);
            let start = (from * steps).floor() as i32;
            (start, ((to * steps).ceil() as i32 - start).max(1))
        };
        let (x, width) = snap(left, right, WIDTH);
        let (y, height) = snap(top, bottom, HEIGHT);
        [x, y, width, height]
    }

    fn write_boxes(&self, out: &mut dyn Write, boxes: &[&dyn AnyBox]) -> io::Result<()> {
        let mut markers = BTreeSet::new();
        let mut rectangles = BTreeSet::new();
        for &found in boxes {
            let rectangle @ [x, y, width, height] = self.rectangle(found);
            if width.max(height) < POINT * GRID && (found.is_root() || boxes.len() <= MAX_MARKERS) {
                markers.insert([x + width / 2, y + height / 2]);
            } else {
                rectangles.insert(rectangle);
            }
        }
        let outline = if rectangles.len() <= MAX_MARKERS { GRID } else { 1 };
        for some in Vec::from_iter(rectangles).chunks(BOXES_A_PATH) {
            writeln!(
                out,
                r#"<path stroke-width="{outline}" d="{}"/>"#,
                some.iter().map(path).collect::<String>()
            )?;
        }
        let radius = POINT * GRID;
        markers.iter().try_for_each(|[x, y]| {
            writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}" stroke-width="{GRID}"/>"#)
        })
    }

    /// Each as a line, with a marker where the horizontal variable turns back. Returns whether there is such a fold.
    fn write_branches(&self, out: &mut dyn Write, vertical: usize) -> io::Result<bool> {
        let place = |x: f64, y: f64| {
            let step = |share: f64, pixels: i32| (share * f64::from(pixels * GRID)).round() as i32;
            [step(self.x.share(x), WIDTH), step(1.0 - self.y.share(y), HEIGHT)]
        };
        let (branches, horizontal) = (&self.plot.report.shape.branches, self.plot.horizontal);
        for branch in branches {
            let mut points: Vec<_> =
                branch.points().iter().map(|x| place(x[horizontal], x[vertical])).collect();
            points.dedup();
            let points: String = points.iter().map(|[x, y]| format!("{x},{y} ")).collect();
            writeln!(
                out,
                r#"<polyline class="branch" {BRANCH} stroke-width="{}" points="{points}"/>"#,
                2 * GRID
            )?;
        }
        let folds: Vec<_> =
            branches.iter().flat_map(Branch::folds).filter(|fold| fold.variable() == horizontal).collect();
        for fold in &folds {
            let [x, y] = place(fold.bounds()[horizontal].mid(), fold.bounds()[vertical].mid());
            writeln!(out, r#"<circle class="fold" {FOLD} cx="{x}" cy="{y}" r="{}"/>"#, POINT * GRID)?;
        }
        Ok(!folds.is_empty())
    }

    fn write_axes(&self, out: &mut dyn Write, variables: &[String]) -> io::Result<()> {
        let bottom = TOP + HEIGHT;
        let grid = r##"stroke="#e8e8e8""##;
        for (value, label) in self.x.ticks() {
            let x = f64::from(LEFT) + self.x.share(value) * f64::from(WIDTH);
            writeln!(
                out,
                r#"<path {grid} d="M{x:.1} {TOP}v{HEIGHT}"/><text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                bottom + 18
            )?;
        }
        let name = |variable: usize| {
            format!(
                r#"text-anchor="middle" font-size="15" font-style="italic">{}</text>"#,
                escaped(&variables[variable])
            )
        };
        writeln!(
            out,
            r#"<text x="{}" y="{}" {}"#,
            LEFT + WIDTH / 2,
            bottom + 42,
            name(self.plot.horizontal)
        )?;
        if let Some(variable) = self.plot.vertical {
            for (value, label) in self.y.ticks() {
                let y = f64::from(bottom) - self.y.share(value) * f64::from(HEIGHT);
                writeln!(
                    out,
                    r#"<path {grid} d="M{LEFT} {y:.1}h{WIDTH}"/><text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                    LEFT - 8,
                    y + 4.0
                )?;
            }
            writeln!(
                out,
                r#"<text transform="translate(22 {}) rotate(-90)" {}"#,
                TOP + HEIGHT / 2,
                name(variable)
            )?;
        }
        writeln!(
            out,
            r##"<rect x="{LEFT}" y="{TOP}" width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#444444"/>"##
        )
    }
}

/// Each entry is the attributes of a swatch, and its label.
fn write_legend(out: &mut dyn Write, entries: &[(String, String)]) -> io::Result<()> {
    let x = LEFT + WIDTH + 16;
    for ((paint, label), y) in entries.iter().zip((TOP..).step_by(26)) {
        writeln!(
            out,
            r#"<rect x="{x}" y="{y}" width="16" height="16" {paint}/><text x="{}" y="{}">{label}</text>"#,
            x + 23,
            y + 13
        )?;
    }
    Ok(())
}

fn path([x, y, width, height]: &Rectangle) -> String {
    format!("M{x} {y}h{width}v{height}h-{width}z")
}
