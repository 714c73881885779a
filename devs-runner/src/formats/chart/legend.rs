//! Says what the colours of a chart stand for.

use super::{LETTER, Lettering, Page, Pen, Pixel};

const ROW: i32 = 20;
const MOST_NAMES: usize = 40;

/// Names in the order of their colours, each with its place.
pub struct Legend(Vec<(String, Pixel)>);

impl Legend {
    /// Sets the names in rows of this width.
    pub fn new(names: &mut dyn Iterator<Item = String>, width: i32) -> Self {
        let (mut x, mut y) = (0, 0);
        let places = names.take(MOST_NAMES).map(|name| {
            let own = 34 + LETTER * name.chars().count() as i32;
            if x > 0 && x + own > width {
                (x, y) = (0, y + ROW);
            }
            x += own;
            (name, (x - own, y))
        });
        Self(places.collect())
    }

    /// In pixels.
    pub fn height(&self) -> i32 {
        self.0.last().map_or(0, |(_, (_, y))| y + ROW)
    }

    /// With its top left corner at this pixel.
    pub fn draw(&self, page: &mut Page, (left, top): Pixel) {
        for (number, (name, (x, y))) in self.0.iter().enumerate() {
            let (x, y) = (left + x, top + y);
            page.rectangle([(x, y + 4), (x + 12, y + 16)], Pen::of(number));
            page.text(name, Lettering::Plain, (x + 17, y + 5));
        }
    }
}
