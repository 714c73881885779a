//! Keeps lines visible where they lie on each other.

use std::collections::BTreeMap;

use super::Pixel;

/// Lines that only cross, or touch for fewer columns of pixels than this, stay solid.
const LEAST_OVERLAP: usize = 24;

/// Of each period of the dashes, every line shows this many pixels.
const SHOWN: usize = 6;

/// How many of the lines that one coincides with are drawn before it, and after it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Layer {
    below: usize,
    above: usize,
}

impl Layer {
    /// The lengths of a dash and of a gap, unless the line is solid.
    pub(super) fn dashes(self) -> Option<(usize, usize)> {
        (self.below > 0).then_some((SHOWN * (self.above + 1), SHOWN * self.below))
    }

    /// Markers on each other show as rings.
    pub fn radius(self, least: i32) -> i32 {
        least + 2 * self.above.min(4) as i32
    }
}

/// The height of a line in each column of pixels. A single point counts as a short line.
fn heights(points: &[Pixel]) -> BTreeMap<i32, i32> {
    let pieces = points.windows(2).flat_map(|pair| {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        (x0..x1).map(move |x| (x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)))
    });
    match points {
        &[(x, y)] => (x..).take(LEAST_OVERLAP).map(|x| (x, y)).collect(),
        _ => pieces.collect(),
    }
}

/// The layer of each line, in the order in which they are drawn.
pub fn overlaps(lines: &[Vec<Pixel>]) -> Vec<Layer> {
    let heights: Vec<_> = lines.iter().map(|line| heights(line)).collect();
    let mut layers = vec![Layer::default(); lines.len()];
    for (upper, own) in heights.iter().enumerate() {
        for (lower, other) in heights[..upper].iter().enumerate() {
            let is_near = own.iter().map(|(x, y)| other.get(x).is_some_and(|other| (y - other).abs() <= 1));
            let mut runs = is_near.scan(0, |run, is_near| {
                *run = if is_near { *run + 1 } else { 0 };
                Some(*run)
            });
            if runs.any(|run| run >= LEAST_OVERLAP) {
                layers[upper].below += 1;
                layers[lower].above += 1;
            }
        }
    }
    layers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_lines_share_a_period_and_others_stay_solid() {
        let (flat, crossing) = (vec![(0, 50), (100, 50)], vec![(0, 0), (100, 100)]);
        let partly_flat = vec![(0, 50), (40, 50), (100, 0)];
        let dashes = Vec::from_iter(
            overlaps(&[flat.clone(), crossing, flat, partly_flat]).into_iter().map(Layer::dashes),
        );
        assert_eq!(dashes, [None, None, Some((12, 6)), Some((6, 12))]);
    }
}
