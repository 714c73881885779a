//! The picture of a figure: lines of points with their intervals.

use crate::formats::chart::{AXIS, Axes, LETTER, Legend, Lettering, Page, Pen, Scale, label};

const WIDTH: i32 = 760;
const LEFT: i32 = 80;
const RIGHT: i32 = WIDTH - 32;
const HEADINGS: i32 = 64;
const GRID_HEIGHT: i32 = 282;
const FOOT: i32 = 26;
const MOST_MARKERS: usize = 60;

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
        let legend_title = label(&self.legend_title, 40);
        let indent = LEFT + 24 + LETTER * legend_title.chars().count() as i32;
        let named = self.lines.iter().filter(|_| !legend_title.is_empty());
        let legend = Legend::new(&mut named.map(|line| label(&line.name, 24)), RIGHT - indent);
        let top = HEADINGS + legend.height() + 4;
        let bottom = top + GRID_HEIGHT;
        Page::svg(&self.title, (WIDTH, bottom + AXIS + FOOT), &|page| {
            page.text(&label(&self.y_title, 100), Lettering::Plain, (16, 42));
            if !legend_title.is_empty() {
                page.text(&legend_title, Lettering::Heading, (LEFT, HEADINGS + 1));
                legend.draw(page, (indent, HEADINGS - 4));
            }
            let axes = page.axes([(LEFT, top), (RIGHT, bottom)], self.across(), (self.up(), 8));
            page.text(&label(&self.x_title, 70), Lettering::Centred, ((LEFT + RIGHT) / 2, bottom + AXIS));
            (0..self.lines.len()).for_each(|number| self.draw_line(page, &axes, number));
        })
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
    }

    /// The x axis, and how many labels fit along it.
    fn across(&self) -> (Scale, usize) {
        let names: Vec<_> = self.x_names.iter().map(|name| label(name, 18)).collect();
        let widest = names.iter().map(|name| name.chars().count()).max().unwrap_or(6);
        let scale = match names.is_empty() {
            true => Scale::around(&mut self.points().map(|point| point.x), 0.04),
            false => Scale::of_names(names),
        };
        (scale, ((RIGHT - LEFT) / LETTER) as usize / (widest + 2))
    }

    fn up(&self) -> Scale {
        let heights =
            || self.points().flat_map(|point| [point.y, point.y - point.margin, point.y + point.margin]);
        // Zero is worth its room unless the values lie far from it.
        let range = Scale::around(&mut heights(), 0.0).range;
        let zero = (range.start > 0.0 && range.start < range.end / 2.0).then_some(0.0);
        Scale::around(&mut heights().chain(zero), 0.04)
    }

    fn draw_line(&self, page: &mut Page, axes: &Axes, number: usize) {
        let (points, pen) = (&self.lines[number].points, Pen::of(number));
        // Among names the lines stand side by side, so that equal ones do not hide each other.
        let offset = number as f64 - (self.lines.len() - 1) as f64 / 2.0;
        let shift = if self.x_names.is_empty() { 0.0 } else { offset * 0.05 };
        if self.joins_points {
            page.line(
                &Vec::from_iter(points.iter().map(|point| axes.at(point.x + shift, point.y))),
                pen.wide(2),
            );
        }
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
            if is_sparse || !self.joins_points {
                page.dot(axes.at(x + shift, y), if is_sparse { 3 } else { 2 }, pen);
            }
        }
    }
}
