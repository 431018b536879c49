//! What the benchmarks share: ratios from interleaved runs, tables, and plots.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod page;

use std::error::Error;
use std::fmt;
use std::path::Path;
use std::time::Instant;

use plotters::prelude::*;

/// The words after `--` on the command line, without the flag that cargo adds.
fn words() -> Vec<String> {
    std::env::args().skip(1).filter(|word| word != "--bench").collect()
}

/// The benchmark's own arguments: all but `--write FILE`, which is for [`page::publish`].
pub fn arguments() -> Vec<String> {
    let mut words = words();
    take_option(&mut words, "--write");
    words
}

/// Takes a flag and its value out of the words.
pub fn take_option(words: &mut Vec<String>, flag: &str) -> Option<String> {
    let at = words.iter().position(|word| word == flag)?;
    assert!(at + 1 < words.len(), "{flag} needs a value");
    words.drain(at..at + 2).nth(1)
}

/// A model's name in a table.
pub fn name_of(path: impl AsRef<Path>) -> String {
    format!("`{}`", path.as_ref().file_stem().unwrap_or_default().display())
}

/// The seconds of one run: the mean of as many as fill 20 ms.
pub fn seconds<T>(mut run: impl FnMut() -> T) -> f64 {
    let (start, mut runs) = (Instant::now(), 0);
    while runs == 0 || start.elapsed().as_millis() < 20 {
        std::hint::black_box(run());
        runs += 1;
    }
    start.elapsed().as_secs_f64() / f64::from(runs)
}

/// The time of one thing over that of another, from runs in turn.
pub struct Ratio(Vec<f64>);

impl Ratio {
    pub fn measure<A, B>(repeats: usize, mut above: impl FnMut() -> A, mut below: impl FnMut() -> B) -> Self {
        let mut ratios: Vec<f64> = (0..repeats).map(|_| seconds(&mut above) / seconds(&mut below)).collect();
        ratios.sort_by(f64::total_cmp);
        Self(ratios)
    }

    pub fn median(&self) -> f64 {
        self.0[self.0.len() / 2]
    }

    /// The least and the greatest.
    pub fn range(&self) -> [f64; 2] {
        [self.0[0], self.0[self.0.len() - 1]]
    }
}

/// The median, then the least and the greatest.
impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, greatest] = self.range();
        write!(f, "{:.2} ({least:.2}-{greatest:.2})", self.median())
    }
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The upper median. It is NaN if there are no values, as the mean is.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The least and the greatest.
pub fn range(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick))
}

/// A name, and points `(x, y)` with `y > 0`.
pub type Series = (String, Vec<(f64, f64)>);

/// Draws lines over a logarithmic `y` axis.
pub fn plot(path: &Path, [x_title, y_title]: [&str; 2], series: &[Series]) -> Result<(), Box<dyn Error>> {
    const COLOURS: [RGBColor; 5] = [
        RGBColor(0, 114, 178),
        RGBColor(213, 94, 0),
        RGBColor(0, 158, 115),
        RGBColor(204, 121, 167),
        RGBColor(60, 60, 60),
    ];
    let points = || series.iter().flat_map(|(_, points)| points);
    let right = points().map(|point| point.0).fold(1.0, f64::max);
    let (low, high) =
        points().fold((1.0_f64, 1.0_f64), |(low, high), point| (low.min(point.1), high.max(point.1)));
    // The legend takes a fifteenth of the height for each line, above the data.
    let legend = (series.len() + 1).min(8) as f64 / 15.0;
    let bottom = low / 1.15;
    let range = bottom..bottom * (high / bottom).powf(1.0 / (1.0 - legend));
    // Powers of ten alone would leave a narrow range with one label.
    let steps: &[f64] = match range.end / range.start {
        ..5.0 => &[1.0, 1.2, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0],
        ..1000.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let ticks = (-6..9).flat_map(|decade| steps.iter().map(move |step| step * 10_f64.powi(decade)));
    let ticks = ticks.filter(|tick| range.contains(tick)).collect();
    let area = SVGBackend::new(path, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = (ChartBuilder::on(&area).margin(14).x_label_area_size(42).y_label_area_size(60))
        .build_cartesian_2d(0.0..right * 1.03, range.log_scale().with_key_points(ticks))?;
    let label = |value: &f64| format!("{}", (value * 1e4).round() / 1e4);
    (chart.configure_mesh().max_light_lines(0).x_desc(x_title).y_desc(y_title))
        .x_label_formatter(&label)
        .y_label_formatter(&label)
        .label_style(("sans-serif", 15))
        .draw()?;
    for ((name, points), colour) in series.iter().zip(COLOURS.into_iter().cycle()) {
        let line = LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2)).point_size(2);
        chart
            .draw_series(line)?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .label_font(("sans-serif", 15))
        .draw()?;
    Ok(area.present()?)
}
