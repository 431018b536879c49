//! What the benchmarks share: ratios from interleaved runs, and plots.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::error::Error;
use std::fmt;
use std::path::Path;
use std::time::Instant;

use plotters::prelude::*;

/// The words after `--` on the command line, without the flag that cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|word| word != "--bench").collect()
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
}

/// The median, then the least and the greatest.
impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} ({:.2}-{:.2})", self.median(), self.0[0], self.0[self.0.len() - 1])
    }
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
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
