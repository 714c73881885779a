//! The picture of a trace: panels above each other, on one time axis.

use std::collections::BTreeSet;

use anyhow::Result;
use devs_runner::__private::{FONT, INK, Scale, label, mesh};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::selection::Panel;
use super::subject::any_instance;
use super::tracks::{COLUMNS, Curve, Lane, Picture};

const TITLE: u32 = 44;
const HEADING: u32 = 26;
const LANE: u32 = 22;
const BAND_GAP: u32 = 8;
const CURVE: u32 = 84;
const CURVES: u32 = 140;
const AXIS: u32 = 28;
const LEGEND_ROW: u32 = 20;
const RIGHT: u32 = 30;
const FOOT: u32 = 30;

/// The width of an average letter.
const LETTER: u32 = 7;
const LONGEST_NAME: usize = 36;
const MOST_NAMED: usize = 40;

/// No two have a like hue and brightness, and the first differ most.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0xC0, 0x1C, 0x28),
    RGBColor(0x4C, 0xC0, 0x70),
    RGBColor(0xA0, 0x50, 0xC8),
    RGBColor(0x22, 0x22, 0x22),
    RGBColor(0xAA, 0xAA, 0xAA),
    RGBColor(0xFF, 0x8F, 0xC0),
    RGBColor(0x80, 0x4A, 0x10),
    RGBColor(0x66, 0xE0, 0xEE),
    RGBColor(0x1E, 0x55, 0x28),
    RGBColor(0xFF, 0xF0, 0xA0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

struct Page<'a> {
    picture: &'a Picture,
    /// The room for labels, left of the time axis.
    left: u32,
}

fn ink() -> TextStyle<'static> {
    (FONT, 15).into_font().color(&INK)
}

fn bold(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().style(FontStyle::Bold).color(&INK)
}

/// Beyond the palette its colours return, ever paler.
fn colour(number: usize) -> RGBAColor {
    COLOURS[number % COLOURS.len()].mix(1.0 / (1 + number / COLOURS.len() % 4) as f64)
}

/// Names in the order of their colours, each with its place.
struct Legend(Vec<(String, (u32, u32))>);

impl Legend {
    fn new(names: impl Iterator<Item = String>) -> Self {
        let (mut x, mut y) = (0, 0);
        let places = names.take(MOST_NAMED).map(|name| {
            let width = 34 + LETTER * name.chars().count() as u32;
            if x + width > COLUMNS as u32 {
                (x, y) = (0, y + LEGEND_ROW);
            }
            x += width;
            (name, (x - width, y))
        });
        Self(places.collect())
    }

    fn of_lines(panel: &Panel<Curve>) -> Self {
        let needs_label = |name: &&String| **name != panel.heading;
        Self::new(panel.lines.iter().map(|(name, _)| name).filter(needs_label).map(|name| lane_name(name)))
    }

    fn height(&self) -> u32 {
        self.0.last().map_or(0, |(_, (_, y))| y + LEGEND_ROW)
    }

    fn draw(&self, area: &Area, (left, top): (u32, u32)) -> Result<()> {
        for (number, (name, (x, y))) in self.0.iter().enumerate() {
            let (x, y) = ((left + x) as i32, (top + y) as i32);
            area.draw(&Rectangle::new([(x, y + 4), (x + 12, y + 16)], colour(number).filled()))?;
            area.draw_text(name, &ink(), (x + 17, y + 5))?;
        }
        Ok(())
    }
}

/// Lanes under one legend. Each band starts the palette anew, so that its phases get the clearest colours.
struct Band<'a> {
    lanes: Vec<&'a Lane>,
    phases: Vec<usize>,
    legend: Legend,
}

impl<'a> Band<'a> {
    /// Instances share a band, and so do neighbours with the same phases.
    fn all(picture: &'a Picture) -> Vec<Self> {
        let mut bands: Vec<(Vec<&Lane>, BTreeSet<usize>)> = Vec::new();
        for kind in picture.lanes.chunk_by(|a, b| any_instance(&a.model) == any_instance(&b.model)) {
            let phases = kind.iter().flat_map(Lane::phases).collect();
            match bands.last_mut() {
                Some((lanes, known)) if *known == phases => lanes.extend(kind),
                _ => bands.push((kind.iter().collect(), phases)),
            }
        }
        let band = |(lanes, phases): (_, BTreeSet<usize>)| {
            let legend = Legend::new(phases.iter().map(|&phase| label(&picture.phases[phase], 30)));
            Self { lanes, phases: phases.into_iter().collect(), legend }
        };
        bands.into_iter().map(band).collect()
    }

    fn height(&self) -> u32 {
        self.legend.height() + LANE * self.lanes.len() as u32 + BAND_GAP
    }
}

fn panel_height(panel: &Panel<Curve>) -> u32 {
    HEADING + Legend::of_lines(panel).height() + if panel.lines.len() > 1 { CURVES } else { CURVE } + AXIS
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
    let longest = picture.lanes.iter().map(|lane| lane_name(&lane.model).chars().count() as u32).max();
    let page = Page { picture, left: (longest.unwrap_or_default() * LETTER + 24).max(90) };
    let bands = Band::all(picture);
    let timeline =
        if bands.is_empty() { 0 } else { HEADING + bands.iter().map(Band::height).sum::<u32>() + AXIS };
    let height = TITLE + timeline + picture.panels.iter().map(panel_height).sum::<u32>() + FOOT;
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (page.left + COLUMNS as u32 + RIGHT, height))
            .into_drawing_area();
        area.fill(&WHITE)?;
        area.draw_text(&label(title, 100), &bold(20), (16, 14))?;
        let centre = ink().pos(Pos::new(HPos::Center, VPos::Top));
        area.draw_text("time", &centre, ((page.left + COLUMNS as u32 / 2) as i32, (height - FOOT) as i32))?;
        let (top, mut rest) = area.margin(TITLE, 0, 0, RIGHT).split_vertically(timeline);
        if !bands.is_empty() {
            page.timeline(&top, &bands)?;
        }
        for panel in &picture.panels {
            let (own, below) = rest.split_vertically(panel_height(panel));
            page.trajectories(&own, panel)?;
            rest = below;
        }
        area.present()?;
    }
    Ok(svg)
}

impl Page<'_> {
    fn time_at(&self, column: usize) -> f64 {
        let window = &self.picture.window;
        window.start + (window.end - window.start) * column as f64 / COLUMNS as f64
    }

    fn chart<'a, 'b>(&self, area: &'a Area<'b>, top: u32, up: Scale, labels: usize) -> Result<Chart<'a, 'b>> {
        let time = Scale::around(&mut [self.time_at(0), self.time_at(COLUMNS)].into_iter(), 0.0);
        let mut builder = ChartBuilder::on(area);
        builder.margin_top(top).x_label_area_size(AXIS).y_label_area_size(self.left);
        let mut chart = builder.build_cartesian_2d(time, up)?;
        mesh(&mut chart, (12, labels), "")?;
        Ok(chart)
    }

    fn timeline(&self, area: &Area, bands: &[Band]) -> Result<()> {
        area.draw_text("phase", &bold(15), (self.left as i32, 8))?;
        self.chart(area, HEADING, Scale::of_names(Vec::new()), 0)?;
        let mut top = HEADING;
        for band in bands {
            band.legend.draw(area, (self.left + 6, top))?;
            for (row, lane) in (0..).zip(&band.lanes) {
                self.lane(area, top + band.legend.height() + LANE * row, lane, &band.phases)?;
            }
            top += band.height();
        }
        Ok(())
    }

    fn lane(&self, area: &Area, top: u32, lane: &Lane, phases: &[usize]) -> Result<()> {
        let right = ink().pos(Pos::new(HPos::Right, VPos::Center));
        area.draw_text(&lane_name(&lane.model), &right, (self.left as i32 - 10, (top + LANE / 2) as i32))?;
        let (floor, height) = (f64::from(top + LANE - 3), f64::from(LANE - 6));
        for (columns, shares) in lane.stretches() {
            let [from, to] = [columns.start, columns.end].map(|column| (self.left as usize + column) as i32);
            let mut filled = 0.0;
            for (phase, share) in shares {
                let [low, high] = [filled, filled + share].map(|part| (floor - part * height).round() as i32);
                filled += share;
                if high < low {
                    let colour = colour(phases.partition_point(|&other| other < phase));
                    area.draw(&Rectangle::new([(from, high), (to, low)], colour.filled()))?;
                }
            }
        }
        Ok(())
    }

    fn trajectories(&self, area: &Area, panel: &Panel<Curve>) -> Result<()> {
        let heading = label(&panel.heading, 110) + if panel.is_port { " (messages)" } else { "" };
        area.draw_text(&heading, &bold(15), (self.left as i32, 8))?;
        let legend = Legend::of_lines(panel);
        legend.draw(area, (self.left, HEADING - 2))?;
        let curves = panel.lines.iter().map(|(_, curve)| curve);
        let up = Scale::around(&mut curves.clone().flat_map(Curve::extremes), 0.08);
        let is_whole = curves.clone().flat_map(Curve::extremes).all(|number| number.fract() == 0.0);
        let up = if is_whole { up.whole() } else { up };
        let chart = self.chart(area, HEADING + legend.height(), up, if curves.len() > 1 { 7 } else { 5 })?;
        let is_dense = curves.clone().any(|curve| curve.columns.iter().flatten().count() > COLUMNS / 4);
        let width = if is_dense || panel.is_port { 1 } else { 2 };
        for (line, curve) in curves.enumerate() {
            self.curve(&chart, curve, panel.is_port, colour(line).stroke_width(width))?;
        }
        Ok(())
    }

    fn curve(&self, chart: &Chart, curve: &Curve, is_port: bool, style: ShapeStyle) -> Result<()> {
        let plot = chart.plotting_area();
        let spreads = curve.columns.iter().enumerate();
        let spreads: Vec<_> =
            spreads.filter_map(|(column, spread)| Some((self.time_at(column), (*spread)?))).collect();
        if is_port {
            for (time, spread) in spreads {
                plot.draw(&PathElement::new([(time, spread.low), (time, spread.high)], style))?;
                plot.draw(&Circle::new((time, spread.low), 2, style.filled()))?;
                plot.draw(&Circle::new((time, spread.high), 2, style.filled()))?;
            }
            return Ok(());
        }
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
                plot.draw(&PathElement::new(std::mem::take(&mut path), style))?;
            }
        }
        path.extend(path.last().map(|(_, value)| (self.time_at(COLUMNS), *value)));
        path.dedup();
        Ok(plot.draw(&PathElement::new(path, style))?)
    }
}
