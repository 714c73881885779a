//! The picture of a trace: panels above each other, on one time axis.

use anyhow::Result;
use devs_runner::__private::{COLOURS, FONT, INK, Scale, label, mesh};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::tracks::{COLUMNS, Curve, Picture};

const TITLE: u32 = 44;
const HEADING: u32 = 26;
const LANE: u32 = 22;
const CURVE: u32 = 84;
const AXIS: u32 = 28;
const LEGEND_ROW: u32 = 20;
const RIGHT: u32 = 30;
const FOOT: u32 = 30;

/// The width of an average letter.
const LETTER: u32 = 7;
const LONGEST_NAME: usize = 36;
const MOST_PHASES_NAMED: usize = 40;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Panel<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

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
fn colour(phase: usize) -> RGBAColor {
    COLOURS[phase % COLOURS.len()].mix(1.0 / (1 + phase / COLOURS.len() % 4) as f64)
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
    let legend = page.legend();
    let timeline = legend
        .last()
        .map_or(0, |(_, (_, top))| *top as u32 + HEADING + LANE * picture.lanes.len() as u32 + AXIS);
    let height = TITLE + timeline + (HEADING + CURVE + AXIS) * picture.curves.len() as u32 + FOOT;
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (page.left + COLUMNS as u32 + RIGHT, height))
            .into_drawing_area();
        area.fill(&WHITE)?;
        area.draw_text(&label(title, 100), &bold(20), (16, 14))?;
        let centre = ink().pos(Pos::new(HPos::Center, VPos::Top));
        area.draw_text("time", &centre, ((page.left + COLUMNS as u32 / 2) as i32, (height - FOOT) as i32))?;
        let (top, mut rest) = area.margin(TITLE, 0, 0, RIGHT).split_vertically(timeline);
        if !legend.is_empty() {
            page.timeline(&top, &legend)?;
        }
        for curve in &picture.curves {
            let (own, below) = rest.split_vertically(HEADING + CURVE + AXIS);
            page.trajectory(&own, curve)?;
            rest = below;
        }
        area.present()?;
    }
    Ok(svg)
}

impl Page<'_> {
    /// The name of each phase, with its place.
    fn legend(&self) -> Vec<(String, (i32, i32))> {
        let (start, phases) =
            (self.left + 70, if self.picture.lanes.is_empty() { &[][..] } else { &self.picture.phases });
        let (mut x, mut y) = (start, 0);
        let places = phases.iter().take(MOST_PHASES_NAMED).map(|phase| {
            let name = label(phase, 30);
            let width = 34 + LETTER * name.chars().count() as u32;
            if x + width > self.left + COLUMNS as u32 {
                (x, y) = (start, y + LEGEND_ROW);
            }
            x += width;
            (name, ((x - width) as i32, y as i32))
        });
        places.collect()
    }

    fn time_at(&self, column: usize) -> f64 {
        let window = &self.picture.window;
        window.start + (window.end - window.start) * column as f64 / COLUMNS as f64
    }

    fn panel<'a, 'b>(&self, area: &'a Area<'b>, top: u32, up: Scale, labels: usize) -> Result<Panel<'a, 'b>> {
        let time = Scale::around(&mut [self.time_at(0), self.time_at(COLUMNS)].into_iter(), 0.0);
        let mut builder = ChartBuilder::on(area);
        builder.margin_top(top).x_label_area_size(AXIS).y_label_area_size(self.left);
        let mut panel = builder.build_cartesian_2d(time, up)?;
        mesh(&mut panel, (12, labels), "")?;
        Ok(panel)
    }

    fn timeline(&self, area: &Area, legend: &[(String, (i32, i32))]) -> Result<()> {
        area.draw_text("phase", &bold(15), (self.left as i32, 6))?;
        for (phase, (name, (x, y))) in legend.iter().enumerate() {
            area.draw(&Rectangle::new([(*x, y + 5), (x + 12, y + 17)], colour(phase).filled()))?;
            area.draw_text(name, &ink(), (x + 17, y + 6))?;
        }
        let (lanes, top) = (&self.picture.lanes, legend.last().map_or(0, |(_, (_, y))| *y as u32) + HEADING);
        let names = lanes.iter().rev().map(|lane| lane_name(&lane.model)).collect();
        self.panel(area, top, Scale::of_names(names), lanes.len())?;
        for (row, lane) in (0..).zip(lanes) {
            let (floor, height) = (f64::from(top + LANE * row + LANE - 3), f64::from(LANE - 6));
            for (columns, shares) in lane.stretches() {
                let [from, to] =
                    [columns.start, columns.end].map(|column| (self.left as usize + column) as i32);
                let mut filled = 0.0;
                for (phase, share) in shares {
                    let [low, high] =
                        [filled, filled + share].map(|part| (floor - part * height).round() as i32);
                    filled += share;
                    if high < low {
                        area.draw(&Rectangle::new([(from, high), (to, low)], colour(phase).filled()))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn trajectory(&self, area: &Area, curve: &Curve) -> Result<()> {
        let heading = label(&curve.name, 110) + if curve.is_port { " (messages)" } else { "" };
        area.draw_text(&heading, &bold(15), (self.left as i32, 8))?;
        let panel = self.panel(area, HEADING, Scale::around(&mut curve.extremes(), 0.08), 5)?;
        let (plot, style) = (panel.plotting_area(), ShapeStyle::from(COLOURS[0]));
        let spreads = curve.columns.iter().enumerate();
        let spreads: Vec<_> =
            spreads.filter_map(|(column, spread)| Some((self.time_at(column), (*spread)?))).collect();
        if curve.is_port {
            for (time, spread) in spreads {
                plot.draw(&PathElement::new([(time, spread.low), (time, spread.high)], style))?;
                plot.draw(&Circle::new((time, spread.low), 2, style.filled()))?;
                plot.draw(&Circle::new((time, spread.high), 2, style.filled()))?;
            }
            return Ok(());
        }
        let style = style.stroke_width(if spreads.len() > COLUMNS / 5 { 1 } else { 2 });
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
