//! The picture of a trace: panels above each other, on one time axis.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Error, Result};
use devs_runner::__private::{
    AXIS, Axes, LETTER, Layer, Legend, Lettering, Page, Pen, Scale, label, overlaps,
};

use super::selection::Panel;
use super::tracks::{COLUMNS, Curve, Lane, Picture};

const WIDTH: i32 = COLUMNS as i32;
const TITLE: i32 = 44;
const HEADING: i32 = 26;
const LANE: i32 = 22;
const BAND_GAP: i32 = 8;
const CURVE: i32 = 84;
const CURVES: i32 = 140;
const RIGHT: i32 = 30;
const FOOT: i32 = 30;
const LONGEST_NAME: usize = 36;

struct Layout<'a> {
    picture: &'a Picture,
    /// The room for labels, left of the time axis.
    left: i32,
}

/// Lanes under one legend. Each band starts the palette anew, so that its phases get the clearest colours.
struct Band<'a> {
    lanes: Vec<&'a Lane>,
    phases: Vec<usize>,
    legend: Legend,
}

impl<'a> Band<'a> {
    /// Instances share a band, and so do neighbours with the same phases.
    fn all(picture: &Picture, lanes: &'a [Lane]) -> Vec<Self> {
        let mut bands: Vec<(Vec<&Lane>, BTreeSet<usize>)> = Vec::new();
        for kind in lanes.chunk_by(|a, b| a.kind == b.kind) {
            let phases = kind.iter().flat_map(Lane::phases).collect();
            match bands.last_mut() {
                Some((lanes, known)) if *known == phases => lanes.extend(kind),
                _ => bands.push((kind.iter().collect(), phases)),
            }
        }
        let band = |(lanes, phases): (_, BTreeSet<usize>)| {
            let legend =
                Legend::new(&mut phases.iter().map(|&phase| label(&picture.phases[phase], 30)), WIDTH);
            Self { lanes, phases: phases.into_iter().collect(), legend }
        };
        bands.into_iter().map(band).collect()
    }

    fn height(&self) -> i32 {
        self.legend.height() + LANE * self.lanes.len() as i32 + BAND_GAP
    }
}

fn legend_of(panel: &Panel<Curve>) -> Legend {
    let names = panel.lines.iter().map(|(name, _)| name).filter(|name| **name != panel.heading);
    Legend::new(&mut names.map(|name| lane_name(name)), WIDTH)
}

fn panel_height(panel: &Panel<Curve>) -> i32 {
    HEADING + legend_of(panel).height() + if panel.lines.len() > 1 { CURVES } else { CURVE } + AXIS
}

/// The end of a path tells more than its start.
fn lane_name(model: &str) -> String {
    let excess = model.chars().count().saturating_sub(LONGEST_NAME);
    let kept = label(&model.chars().skip(excess).collect::<String>(), LONGEST_NAME);
    match (model, excess) {
        ("", _) => "(top)".to_owned(),
        (_, 0) => kept,
        _ => format!("…{kept}"),
    }
}

pub fn svg(title: &str, picture: &Picture) -> Result<String> {
    let longest = picture
        .lanes
        .iter()
        .chain(&picture.controls)
        .map(|lane| lane_name(&lane.model).chars().count() as i32)
        .max();
    let layout = Layout { picture, left: (longest.unwrap_or_default() * LETTER + 24).max(90) };
    let timelines = [("phase", &picture.lanes), ("actions of controls", &picture.controls)];
    let timelines = timelines.map(|(heading, lanes)| (heading, Band::all(picture, lanes)));
    let timelines = || timelines.iter().filter(|(_, bands)| !bands.is_empty());
    let height_of = |bands: &[Band]| HEADING + bands.iter().map(Band::height).sum::<i32>() + AXIS;
    let height = TITLE
        + timelines().map(|(_, bands)| height_of(bands)).sum::<i32>()
        + picture.panels.iter().map(panel_height).sum::<i32>()
        + FOOT;
    let draw = |page: &mut Page| {
        page.text("time", Lettering::Centred, (layout.left + WIDTH / 2, height - FOOT));
        let mut top = TITLE;
        for (heading, bands) in timelines() {
            layout.timeline(page, heading, top..top + height_of(bands) - AXIS, bands);
            top += height_of(bands);
        }
        for panel in &picture.panels {
            layout.trajectories(page, top, panel);
            top += panel_height(panel);
        }
    };
    Page::svg(title, (layout.left + WIDTH + RIGHT, height), &draw).map_err(Error::msg)
}

impl Layout<'_> {
    fn time_at(&self, column: usize) -> f64 {
        let window = &self.picture.window;
        window.start + (window.end - window.start) * column as f64 / COLUMNS as f64
    }

    fn axes(&self, page: &mut Page, top: i32, bottom: i32, up: (Scale, usize)) -> Axes {
        let time = Scale::around(&mut [self.time_at(0), self.time_at(COLUMNS)].into_iter(), 0.0);
        page.axes([(self.left, top), (self.left + WIDTH, bottom)], (time, 12), up)
    }

    fn timeline(&self, page: &mut Page, heading: &str, rows: Range<i32>, bands: &[Band]) {
        page.text(heading, Lettering::Heading, (self.left, rows.start + 8));
        let mut top = rows.start + HEADING;
        self.axes(page, top, rows.end, (Scale::of_names(Vec::new()), 0));
        for band in bands {
            band.legend.draw(page, (self.left + 6, top));
            for (row, lane) in (0..).zip(&band.lanes) {
                self.lane(page, top + band.legend.height() + LANE * row, lane, &band.phases);
            }
            top += band.height();
        }
    }

    fn lane(&self, page: &mut Page, top: i32, lane: &Lane, phases: &[usize]) {
        page.text(&lane_name(&lane.model), Lettering::Right, (self.left - 10, top + LANE / 2));
        let (floor, height) = (f64::from(top + LANE - 3), f64::from(LANE - 6));
        for (columns, shares) in lane.stretches() {
            let [from, to] = [columns.start, columns.end].map(|column| self.left + column as i32);
            let mut filled = 0.0;
            for (phase, share) in shares {
                let [low, high] = [filled, filled + share].map(|part| (floor - part * height).round() as i32);
                filled += share;
                if high < low {
                    page.rectangle(
                        [(from, high), (to, low)],
                        Pen::of(phases.partition_point(|&other| other < phase)),
                    );
                }
            }
        }
    }

    fn trajectories(&self, page: &mut Page, top: i32, panel: &Panel<Curve>) {
        let heading = label(&panel.heading, 110) + if panel.is_port { " (messages)" } else { "" };
        page.text(&heading, Lettering::Heading, (self.left, top + 8));
        let legend = legend_of(panel);
        legend.draw(page, (self.left, top + HEADING - 2));
        let curves = panel.lines.iter().map(|(_, curve)| curve);
        let up = Scale::around(&mut curves.clone().flat_map(Curve::extremes), 0.08);
        let is_whole = curves.clone().flat_map(Curve::extremes).all(|number| number.fract() == 0.0);
        let up = if is_whole { up.whole() } else { up };
        let (grid_top, bottom) = (top + HEADING + legend.height(), top + panel_height(panel) - AXIS);
        let axes = self.axes(page, grid_top, bottom, (up, if curves.len() > 1 { 7 } else { 5 }));
        let is_dense = curves.clone().any(|curve| curve.columns.iter().flatten().count() > COLUMNS / 4);
        let width = if is_dense || panel.is_port { 1 } else { 2 };
        let pieces: Vec<_> = curves.map(|curve| self.pieces(&axes, curve, panel.is_port)).collect();
        let layers = overlaps(&Vec::from_iter(pieces.iter().map(|own| own.concat())));
        for (line, (pieces, layer)) in pieces.iter().zip(layers).enumerate() {
            let pen = Pen::of(line).wide(width);
            for piece in pieces {
                page.layered_line(piece, pen, if panel.is_port { Layer::default() } else { layer });
                piece.iter().filter(|_| panel.is_port).for_each(|&end| page.dot(end, layer.radius(2), pen));
            }
        }
    }

    /// The unbroken stretches of a curve. For a port, they are the range of the messages in each column.
    fn pieces(&self, axes: &Axes, curve: &Curve, is_port: bool) -> Vec<Vec<(i32, i32)>> {
        let spreads = curve.columns.iter().enumerate();
        let spreads = spreads.filter_map(|(column, spread)| Some((self.time_at(column), (*spread)?)));
        if is_port {
            return spreads
                .map(|(time, spread)| [spread.low, spread.high].map(|value| axes.at(time, value)).into())
                .collect();
        }
        let mut pieces = Vec::new();
        let mut path: Vec<_> = curve.first.map(|value| (self.time_at(0), value)).into_iter().collect();
        for (time, spread) in spreads {
            let held = path.last().map(|(_, value)| *value);
            path.extend(
                held.into_iter()
                    .chain([spread.low, spread.high])
                    .chain(spread.last)
                    .map(|value| (time, value)),
            );
            if spread.last.is_none() {
                pieces.push(std::mem::take(&mut path));
            }
        }
        path.extend(path.last().map(|(_, value)| (self.time_at(COLUMNS), *value)));
        path.dedup();
        pieces.push(path);
        pieces.into_iter().map(|piece| piece.into_iter().map(|(x, y)| axes.at(x, y)).collect()).collect()
    }
}
