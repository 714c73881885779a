//! Line charts as SVG, and the look that all pictures share.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::formats::text;

/// The font of all text.
pub const FONT: &str = "sans-serif";

/// The colour of all text.
pub const INK: RGBColor = RGBColor(0x33, 0x38, 0x40);

/// Colours that most eyes tell apart, after Okabe and Ito, and Tol.
pub const COLOURS: [RGBColor; 10] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x55, 0x55, 0x55),
];

const WIDTH: u32 = 760;
const HEIGHT: u32 = 400;
const MOST_MARKERS: usize = 60;

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Text for a picture. The backend escapes markup, but XML has no way to spell a control character.
pub fn label(text: &str, most: usize) -> String {
    text::abridged(&text.replace(['\u{fffe}', '\u{ffff}'], " "), most)
}

/// A number for an axis or a table, to `digits` significant digits.
pub fn axis_number(number: f64, digits: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-4..1e8).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

/// An axis with round numbers, or with names at 0, 1, 2 and so on.
#[derive(Clone)]
pub struct Scale {
    range: Range<f64>,
    names: Vec<String>,
    finest_step: f64,
}

impl Scale {
    /// An axis over the finite `numbers`, with this share of their span to spare at each end.
    pub fn around(numbers: &mut dyn Iterator<Item = f64>, spare: f64) -> Self {
        // Beyond this, the arithmetic of ticks overflows.
        let numbers = numbers.filter(|number| number.is_finite()).map(|number| number.clamp(-1e300, 1e300));
        let bounds = numbers.map(|number| (number, number)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = bounds.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            span if span > size * 1e-9 && span > 1e-300 => span * spare,
            _ if size > 1e-290 => size / 10.0,
            _ => 1.0,
        };
        Self { range: low - margin..high + margin, names: Vec::new(), finest_step: 0.0 }
    }

    /// With ticks only at whole numbers.
    pub fn whole(self) -> Self {
        Self { finest_step: 1.0, ..self }
    }

    /// An axis with a place for each name.
    pub fn of_names(names: Vec<String>) -> Self {
        Self { range: -0.5..names.len().max(1) as f64 - 0.5, names, finest_step: 1.0 }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(&value.clamp(self.range.start, self.range.end), limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        if most == 0 {
            return Vec::new();
        }
        if !self.names.is_empty() {
            let places = (0..self.names.len()).step_by(self.names.len().div_ceil(most));
            return places.map(|place| place as f64).collect();
        }
        let least = ((self.range.end - self.range.start) / most as f64).max(self.finest_step);
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= least).unwrap_or(10.0) * power;
        let (first, last) = ((self.range.start / step).ceil(), (self.range.end / step + 1e-9).floor());
        (first as i64..=last as i64).map(|multiple| multiple as f64 * step).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.names.get(*value as usize).cloned().unwrap_or_else(|| axis_number(*value, 12))
    }
}

/// Draws the grid and the axes, with at most this many numbers or names across and up.
pub fn mesh(
    chart: &mut ChartContext<'_, SVGBackend<'_>, Cartesian2d<Scale, Scale>>,
    (across, up): (usize, usize),
    x_title: &str,
) -> Drawn {
    chart
        .configure_mesh()
        .x_labels(across)
        .y_labels(up)
        .max_light_lines(0)
        .bold_line_style(RGBColor(0xE6, 0xE8, 0xEB))
        .axis_style(RGBColor(0x9A, 0xA0, 0xA8))
        .label_style((FONT, 15).into_font().color(&INK))
        .x_desc(x_title)
        .draw()
}

pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the width of its interval; NaN for none.
    pub margin: f64,
}

pub struct Line {
    pub name: String,
    pub points: Vec<Point>,
}

pub struct Chart {
    pub title: String,
    pub x_title: String,
    pub y_title: String,
    /// The places on the x axis, if it has no numbers.
    pub x_names: Vec<String>,
    /// Empty for no legend.
    pub legend_title: String,
    pub lines: Vec<Line>,
    pub joins_points: bool,
}

impl Chart {
    pub fn svg(&self) -> Result<String, String> {
        let mut svg = String::new();
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, HEIGHT)).into_drawing_area());
        drawn.map(|()| svg).map_err(|error| format!("cannot draw `{}`: {error}", self.title))
    }

    fn draw(&self, page: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        page.fill(&WHITE)?;
        let heading = (FONT, 19).into_font().style(FontStyle::Bold).color(&INK);
        page.draw_text(&label(&self.title, 78), &heading, (16, 14))?;
        page.draw_text(&label(&self.y_title, 100), &(FONT, 15).into_font().color(&INK), (16, 42))?;
        let names = self.lines.iter().map(|line| &line.name).chain([&self.legend_title]);
        let longest = names.map(|name| label(name, 24).chars().count() as u32).max().unwrap_or_default();
        let legend_width = if self.legend_title.is_empty() { 12 } else { 44 + 7 * longest };
        let (plot, legend) = page.margin(64, 8, 8, 8).split_horizontally(WIDTH - 16 - legend_width);

        let points = || self.lines.iter().flat_map(|line| &line.points);
        let x_names: Vec<_> = self.x_names.iter().map(|name| label(name, 18)).collect();
        let widest = x_names.iter().map(|name| name.chars().count()).max().unwrap_or(6);
        let across = (WIDTH - 100 - legend_width) as usize / (7 * widest + 14);
        let x = match x_names.is_empty() {
            true => Scale::around(&mut points().map(|point| point.x), 0.04),
            false => Scale::of_names(x_names),
        };
        let heights = points().flat_map(|point| [point.y, point.y - point.margin, point.y + point.margin]);
        // Zero is worth its room unless the values lie far from it.
        let Scale { range, .. } = Scale::around(&mut heights.clone(), 0.0);
        let zero = (range.start > 0.0 && range.start < range.end / 2.0).then_some(0.0);
        let y = Scale::around(&mut heights.chain(zero), 0.04);
        let mut builder = ChartBuilder::on(&plot);
        builder.x_label_area_size(46).y_label_area_size(72).margin_right(12);
        let mut chart = builder.build_cartesian_2d(x, y)?;
        mesh(&mut chart, (across.max(1), 8), &label(&self.x_title, 70))?;
        for (place, (line, colour)) in self.lines.iter().zip(COLOURS.iter().cycle()).enumerate() {
            // Among names the lines stand side by side, so that equal ones do not hide each other.
            let offset = place as f64 - (self.lines.len() - 1) as f64 / 2.0;
            let shift = if self.x_names.is_empty() { 0.0 } else { offset * 0.05 };
            self.draw_line(chart.plotting_area(), line, shift, colour)?;
        }
        if !self.legend_title.is_empty() {
            self.draw_legend(&legend)?;
        }
        page.present()
    }

    fn draw_line(
        &self,
        area: &DrawingArea<SVGBackend, Cartesian2d<Scale, Scale>>,
        line: &Line,
        shift: f64,
        colour: &RGBColor,
    ) -> Drawn {
        if self.joins_points {
            let path: Vec<_> = line.points.iter().map(|point| (point.x + shift, point.y)).collect();
            area.draw(&PathElement::new(path, colour.stroke_width(2)))?;
        }
        let is_sparse = line.points.len() <= MOST_MARKERS;
        for &Point { x, y, margin } in &line.points {
            let x = x + shift;
            if margin > 0.0 {
                let style = colour.mix(if is_sparse { 0.8 } else { 0.25 });
                area.draw(&PathElement::new(vec![(x, y - margin), (x, y + margin)], style))?;
                for end in [y - margin, y + margin].into_iter().filter(|_| is_sparse) {
                    area.draw(
                        &(EmptyElement::at((x, end)) + PathElement::new(vec![(-4, 0), (4, 0)], style)),
                    )?;
                }
            }
            if is_sparse || !self.joins_points {
                area.draw(&Circle::new((x, y), if is_sparse { 3 } else { 2 }, colour.filled()))?;
            }
        }
        Ok(())
    }

    fn draw_legend(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        let font = (FONT, 15).into_font();
        area.draw_text(&label(&self.legend_title, 24), &font.style(FontStyle::Bold).color(&INK), (6, 2))?;
        for ((line, colour), top) in self.lines.iter().zip(COLOURS.iter().cycle()).zip((24..).step_by(20)) {
            area.draw(&PathElement::new(vec![(6, top + 5), (26, top + 5)], colour.stroke_width(3)))?;
            area.draw_text(&label(&line.name, 24), &font.color(&INK), (34, top))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_numbers_get_a_few_round_ticks() {
        let ticks = |numbers: &[f64]| Scale::around(&mut numbers.iter().copied(), 0.0).key_points(5);
        assert_eq!(ticks(&[0.0, 10.0, f64::NAN]), [0.0, 2.0, 4.0, 6.0, 8.0, 10.0]);
        for numbers in [&[][..], &[0.0], &[1e18, 1e18 + 200.0], &[f64::MIN, f64::MAX], &[0.0, 5e-324]] {
            assert!((1..=6).contains(&ticks(numbers).len()), "{numbers:?}");
        }
    }
}
