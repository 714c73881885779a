//! The axes of a chart.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

/// A number for an axis or a table, to `digits` significant digits.
pub fn axis_number(number: f64, digits: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-4..1e8).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

/// An axis with round numbers, or with names at 0, 1, 2 and so on.
#[derive(Clone)]
pub struct Scale {
    pub(crate) range: Range<f64>,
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
