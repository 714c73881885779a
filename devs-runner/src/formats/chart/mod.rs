//! Draws charts as SVG, for the reports of sweeps and for `devs plot`.

mod legend;
mod overlap;
mod scale;

use plotters::coord::{CoordTranslate, Shift};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub use self::legend::Legend;
pub use self::overlap::{Layer, overlaps};
pub use self::scale::{Scale, axis_number};
use crate::formats::text;

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x33, 0x38, 0x40);

/// The width of an average letter.
pub const LETTER: i32 = 7;

/// The height of the numbers below a chart.
pub const AXIS: i32 = 28;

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

/// Pixels from the left and from the top.
pub type Pixel = (i32, i32);

/// Text for a picture. The backend escapes markup, but XML has no way to spell a control character.
pub fn label(text: &str, most: usize) -> String {
    text::abridged(&text.replace(['\u{fffe}', '\u{ffff}'], " "), most)
}

/// How a line or an area is drawn.
#[derive(Clone, Copy)]
pub struct Pen(ShapeStyle);

impl Pen {
    /// The colour with this number. Beyond the palette its colours return, ever paler.
    pub fn of(number: usize) -> Self {
        Self(COLOURS[number % COLOURS.len()].mix(1.0 / (1 + number / COLOURS.len() % 4) as f64).into())
    }

    /// For lines of this many pixels.
    pub fn wide(self, pixels: u32) -> Self {
        Self(self.0.stroke_width(pixels))
    }

    /// With this share of its opacity.
    pub fn faint(self, share: f64) -> Self {
        Self(ShapeStyle { color: self.0.color.mix(share), ..self.0 })
    }
}

/// How a text looks, and which of its points is placed.
#[derive(Clone, Copy)]
pub enum Lettering {
    /// Large, by its top left corner.
    Title,
    /// Bold, by its top left corner.
    Heading,
    /// By its top left corner.
    Plain,
    /// By the middle of its top.
    Centred,
    /// By the middle of its right end.
    Right,
    /// Read from below, by the middle of its upper end.
    Upright,
}

/// Where the numbers of a chart lie on its page.
pub struct Axes(Cartesian2d<Scale, Scale>);

impl Axes {
    /// The place of a pair of numbers.
    pub fn at(&self, x: f64, y: f64) -> Pixel {
        self.0.translate(&(x, y))
    }
}

/// A picture that is being drawn. The first error waits for its end.
pub struct Page<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    outcome: Result<(), DrawingAreaErrorKind<std::io::Error>>,
    /// Dashed lines as SVG, which lie above all else. The library would write an element for each dash.
    dashed: String,
}

impl Page<'_> {
    /// The SVG of a page of this size with a title, and with what `draw` adds.
    pub fn svg(title: &str, (width, height): Pixel, draw: &dyn Fn(&mut Page)) -> Result<String, String> {
        let mut svg = String::new();
        let (outcome, dashed) = {
            let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
            let mut page = Page { outcome: area.fill(&WHITE), area, dashed: String::new() };
            page.text(&label(title, (width * 2 / 19) as usize), Lettering::Title, (16, 14));
            draw(&mut page);
            (page.outcome.and(page.area.present()), page.dashed)
        };
        svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &dashed);
        outcome.map(|()| svg).map_err(|error| format!("cannot draw `{title}`: {error}"))
    }

    fn note(&mut self, outcome: Result<(), DrawingAreaErrorKind<std::io::Error>>) {
        if self.outcome.is_ok() {
            self.outcome = outcome;
        }
    }

    /// Writes a [`label`].
    pub fn text(&mut self, text: &str, lettering: Lettering, at: Pixel) {
        let bold = |size| (FONT, size).into_font().style(FontStyle::Bold).color(&INK);
        let plain = (FONT, 15).into_font().color(&INK);
        let style = match lettering {
            Lettering::Title => bold(19),
            Lettering::Heading => bold(15),
            Lettering::Plain => plain,
            Lettering::Centred => plain.pos(Pos::new(HPos::Center, VPos::Top)),
            Lettering::Right => plain.pos(Pos::new(HPos::Right, VPos::Center)),
            Lettering::Upright => {
                plain.pos(Pos::new(HPos::Right, VPos::Center)).transform(FontTransform::Rotate270)
            }
        };
        self.note(self.area.draw_text(text, &style, at));
    }

    /// Joins the points.
    pub fn line(&mut self, points: &[Pixel], pen: Pen) {
        self.note(self.area.draw(&PathElement::new(points, pen.0)));
    }

    /// As [`line`](Self::line), with gaps through which the lines below it show.
    pub fn layered_line(&mut self, points: &[Pixel], pen: Pen, layer: Layer) {
        let Some((dash, gap)) = layer.dashes() else { return self.line(points, pen) };
        let (RGBAColor(red, green, blue, opacity), width) = (pen.0.color, pen.0.stroke_width);
        let points = points.iter().map(|(x, y)| format!("{x},{y} ")).collect::<String>();
        self.dashed += &format!(
            "<polyline fill=\"none\" opacity=\"{opacity}\" stroke=\"#{red:02X}{green:02X}{blue:02X}\" \
             stroke-width=\"{width}\" stroke-dasharray=\"{dash} {gap}\" points=\"{points}\"/>\n"
        );
    }

    /// Fills a circle.
    pub fn dot(&mut self, centre: Pixel, radius: i32, pen: Pen) {
        self.note(self.area.draw(&Circle::new(centre, radius, pen.0.filled())));
    }

    /// Fills a rectangle.
    pub fn rectangle(&mut self, corners: [Pixel; 2], pen: Pen) {
        self.note(self.area.draw(&Rectangle::new(corners, pen.0.filled())));
    }

    /// Draws a grid between two corners. Each scale has at most so many numbers or names, which stand left
    /// of the grid and below it.
    pub fn axes(
        &mut self,
        [(left, top), (right, bottom)]: [Pixel; 2],
        x: (Scale, usize),
        y: (Scale, usize),
    ) -> Axes {
        let axes = Axes(Cartesian2d::new(x.0.clone(), y.0.clone(), (left..right - 1, bottom - 1..top)));
        let area = self.area.clone().shrink((0, top), (right, bottom - top + AXIS));
        let mut builder = ChartBuilder::on(&area);
        let chart = builder.x_label_area_size(AXIS).y_label_area_size(left).build_cartesian_2d(x.0, y.0);
        self.note(chart.and_then(|mut chart| {
            chart
                .configure_mesh()
                .x_labels(x.1)
                .y_labels(y.1)
                .max_light_lines(0)
                .bold_line_style(RGBColor(0xE6, 0xE8, 0xEB))
                .axis_style(RGBColor(0x9A, 0xA0, 0xA8))
                .label_style((FONT, 15).into_font().color(&INK))
                .draw()
        }));
        axes
    }
}
