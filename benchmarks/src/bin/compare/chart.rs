//! The times per transition, as dots on a logarithmic scale.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::report::{ENGINES, Timing};

/// Colours that the colour-blind can tell apart, in the order of the engines.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 84, 166),
    RGBColor(86, 180, 233),
    RGBColor(130, 130, 130),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];

pub fn draw(timings: &[Timing], path: &Path) -> Result<()> {
    let area = SVGBackend::new(path, (820, 130 + 34 * timings.len() as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let row_of = |place: usize| (timings.len() - 1 - place) as f64;
    let mut chart = ChartBuilder::on(&area)
        .caption("Time per transition (less is better)", ("sans-serif", 22))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(140)
        .build_cartesian_2d((0.3..20_000.0).log_scale(), -0.6..timings.len() as f64 - 0.4)?;
    let work = |row: &f64| {
        (0..timings.len())
            .find(|&place| row_of(place) == *row)
            .map_or_else(String::new, |place| timings[place].work.clone())
    };
    chart
        .configure_mesh()
        .label_style(("sans-serif", 15))
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.12))
        .x_desc("nanoseconds")
        .x_label_formatter(&|nanoseconds| format!("{nanoseconds}"))
        .y_labels(timings.len() + 1)
        .y_label_formatter(&work)
        .draw()?;
    for (engine, (name, colour)) in ENGINES.into_iter().zip(COLOURS).enumerate() {
        // Our two forms are about equal, so they are set apart a little.
        let offset = [0.14, -0.14].get(engine).unwrap_or(&0.0);
        let dots = timings.iter().enumerate().filter_map(|(place, timing)| {
            Some(((*timing.nanoseconds.get(engine)?)?, row_of(place) + offset))
        });
        let series = chart.draw_series(dots.map(|dot| Circle::new(dot, 5, colour.filled())))?;
        series.label(name).legend(move |(x, y)| Circle::new((x + 10, y), 5, colour.filled()));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(area.present()?)
}
