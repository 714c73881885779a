//! The picture of a chart: lines of points with their intervals, or the outlines of histograms.

use crate::formats::chart::{
    AXIS, Axes, LETTER, Layer, Legend, Lettering, Page, Pen, Scale, label, overlaps,
};

/// Two fit side by side in the report, which never scales them, so that their text keeps its size.
const WIDTH: i32 = 600;
const LEFT: i32 = 72;
const RIGHT: i32 = WIDTH - 28;
const HEADINGS: i32 = 64;
const GRID_HEIGHT: i32 = 260;
const FOOT: i32 = 26;
const TEXT_LINE: i32 = 15;
const MOST_MARKERS: usize = 60;
const LONGEST_NAME: usize = 30;
const GREY: usize = 5;

/// So many names fit along the x axis.
pub const MOST_NAMES: usize = ((RIGHT - LEFT) / TEXT_LINE) as usize;

pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the width of its interval; NaN for none.
    pub margin: f64,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, margin: f64::NAN }
    }
}

pub struct Line {
    /// Empty if it is the only one.
    pub name: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Style {
    #[default]
    Points,
    Joined,
    /// Lines without markers.
    Curves,
    /// Each two points are the upper corners of a bar.
    Bars,
}

#[derive(Default)]
pub struct Chart {
    pub title: String,
    pub caption: String,
    pub x_title: String,
    pub y_title: String,
    /// The places on the x axis, if it has no numbers.
    pub x_names: Vec<String>,
    pub legend_title: String,
    pub lines: Vec<Line>,
    pub style: Style,
    /// Places on the x axis to point out, each with its text.
    pub marks: Vec<(f64, String)>,
}

/// The words of a name in up to three rows of so many letters, if they fit.
fn wrapped(name: &str, letters: usize) -> Option<Vec<String>> {
    let mut rows: Vec<String> = Vec::new();
    for word in name.split_inclusive([' ', '-', '_', ',']) {
        match rows.last_mut().filter(|row| row.chars().count() + word.trim_end().chars().count() <= letters) {
            Some(row) => row.push_str(word),
            None => rows.push(word.to_owned()),
        }
    }
    let rows: Vec<_> = rows.iter().map(|row| row.trim_end().to_owned()).collect();
    (rows.len() <= 3 && rows.iter().all(|row| row.chars().count() <= letters)).then_some(rows)
}

impl Chart {
    pub fn svg(&self) -> Result<String, String> {
        let legend_title = label(&self.legend_title, 70);
        // A long heading gets a row of its own.
        let title_width =
            if legend_title.is_empty() { 0 } else { 16 + (LETTER + 1) * legend_title.chars().count() as i32 };
        let (indent, drop) = if title_width > 200 { (LEFT, 20) } else { (LEFT + title_width, 0) };
        let named = self.lines.iter().filter(|line| !line.name.is_empty());
        let legend = Legend::new(&mut named.map(|line| label(&line.name, 40)), WIDTH - indent);
        let top = HEADINGS + drop + legend.height() + 4;
        let (bottom, (names, names_height)) = (top + GRID_HEIGHT, self.names());
        Page::svg(&self.title, (WIDTH, bottom + names_height + AXIS + FOOT), &|page| {
            page.text(&label(&self.y_title, 80), Lettering::Plain, (16, 42));
            if !legend_title.is_empty() {
                page.text(&legend_title, Lettering::Heading, (LEFT, HEADINGS + 1));
            }
            legend.draw(page, (indent, HEADINGS + drop - 4));
            let axes = page.axes([(LEFT, top), (RIGHT, bottom)], self.across(), (self.up(), 8));
            for (place, row, text, lettering) in &names {
                page.text(text, *lettering, (axes.at(*place as f64, 0.0).0, bottom + 9 + row * TEXT_LINE));
            }
            page.text(
                &label(&self.x_title, 70),
                Lettering::Centred,
                ((LEFT + RIGHT) / 2, bottom + names_height + AXIS),
            );
            self.draw_lines(page, &axes);
            for (row, (x, text)) in (0..).zip(&self.marks) {
                let (x, _) = axes.at(*x, 0.0);
                // It starts below the texts of the marks before it.
                page.line(&[(x, top + row * (TEXT_LINE + 2)), (x, bottom)], Pen::of(GREY).faint(0.6));
                let (lettering, shift) = if x > (LEFT + RIGHT) * 2 / 3 {
                    (Lettering::Right, (-4, 6))
                } else {
                    (Lettering::Plain, (4, 0))
                };
                page.text(text, lettering, (x + shift.0, top + 3 + shift.1 + row * TEXT_LINE));
            }
        })
    }

    /// The texts below the x axis, each with its place and its row, and the height that they add.
    fn names(&self) -> (Vec<(usize, i32, String, Lettering)>, i32) {
        let names = self.x_names.iter().map(|name| label(name, LONGEST_NAME));
        let letters = (((RIGHT - LEFT) / LETTER) as usize / self.x_names.len().max(1)).saturating_sub(1);
        if let Some(all) = names.clone().map(|name| wrapped(&name, letters)).collect::<Option<Vec<_>>>() {
            let height = (all.iter().map(Vec::len).max().unwrap_or(1) as i32 - 1).max(0) * TEXT_LINE;
            let rows = all.into_iter().enumerate().flat_map(|(place, rows)| {
                (0..).zip(rows).map(move |(row, text)| (place, row, text, Lettering::Centred))
            });
            return (rows.collect(), height);
        }
        let longest = names.clone().map(|name| name.chars().count()).max().unwrap_or(0) as i32;
        let kept = names.enumerate().step_by(self.x_names.len().div_ceil(MOST_NAMES));
        (
            kept.map(|(place, name)| (place, 0, name, Lettering::Upright)).collect(),
            (longest * LETTER - TEXT_LINE).max(0),
        )
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
    }

    /// The x axis, and how many labels fit along it.
    fn across(&self) -> (Scale, usize) {
        let mut places = self.points().map(|point| point.x).chain(self.marks.iter().map(|(x, _)| *x));
        match self.x_names.len() {
            0 if self.points().all(|point| point.x.fract() == 0.0) => {
                (Scale::around(&mut places, 0.04).whole(), 9)
            }
            0 => (Scale::around(&mut places, 0.04), 9),
            count => (Scale::of_names(vec![String::new(); count]), MOST_NAMES),
        }
    }

    fn up(&self) -> Scale {
        let heights =
            || self.points().flat_map(|point| [point.y, point.y - point.margin, point.y + point.margin]);
        // Zero is worth its room unless the values lie far from it.
        let range = Scale::around(&mut heights(), 0.0).range;
        let zero =
            (self.style == Style::Bars || range.start > 0.0 && range.start < range.end / 2.0).then_some(0.0);
        Scale::around(&mut heights().chain(zero), 0.04)
    }

    fn draw_lines(&self, page: &mut Page, axes: &Axes) {
        // Among names the lines stand side by side.
        let spacing = if self.x_names.is_empty() { 0.0 } else { (0.6 / self.lines.len() as f64).min(0.1) };
        let shift = |number: usize| (number as f64 - (self.lines.len() - 1) as f64 / 2.0) * spacing;
        let path = |(number, line): (usize, &Line)| {
            let floor = |end: Option<&Point>| {
                end.filter(|_| self.style == Style::Bars).map(|end| axes.at(end.x, 0.0))
            };
            let points = line.points.iter().map(|point| axes.at(point.x + shift(number), point.y));
            Vec::from_iter(
                floor(line.points.first()).into_iter().chain(points).chain(floor(line.points.last())),
            )
        };
        let paths: Vec<_> = self.lines.iter().enumerate().map(path).collect();
        // All histograms meet in their tails, which need not make them dashed.
        let floor = axes.at(0.0, 0.0).1;
        let is_telling = |&(_, y): &(i32, i32)| self.style != Style::Bars || y < floor - GRID_HEIGHT / 8;
        let telling = paths.iter().map(|path| path.iter().copied().filter(is_telling).collect());
        for (number, layer) in overlaps(&Vec::from_iter(telling)).into_iter().enumerate() {
            let (points, pen) = (&self.lines[number].points, Pen::of(number));
            match self.style {
                Style::Bars => points.chunks_exact(2).for_each(|bar| {
                    let corners = [axes.at(bar[0].x, bar[0].y), axes.at(bar[1].x, 0.0)];
                    page.rectangle(corners, pen.faint(0.3 / self.lines.len() as f64));
                }),
                Style::Curves => {}
                Style::Points | Style::Joined => {
                    self.draw_markers(page, axes, (number, shift(number)), layer)
                }
            }
            if self.style != Style::Points {
                page.layered_line(&paths[number], pen.wide(2), layer);
            }
        }
    }

    fn draw_markers(&self, page: &mut Page, axes: &Axes, (number, shift): (usize, f64), layer: Layer) {
        let (points, pen) = (&self.lines[number].points, Pen::of(number));
        let is_sparse = points.len() <= MOST_MARKERS;
        for &Point { x, y, margin } in points {
            if margin > 0.0 {
                let pen = pen.faint(if is_sparse { 0.8 } else { 0.25 });
                let ends = [y - margin, y + margin].map(|end| axes.at(x + shift, end));
                page.line(&ends, pen);
                for (x, y) in ends.into_iter().filter(|_| is_sparse) {
                    page.line(&[(x - 4, y), (x + 4, y)], pen);
                }
            }
            if is_sparse || self.style == Style::Points {
                let least = if is_sparse { 3 } else { 2 };
                page.dot(
                    axes.at(x + shift, y),
                    if self.x_names.is_empty() { layer.radius(least) } else { least },
                    pen,
                );
            }
        }
    }
}
