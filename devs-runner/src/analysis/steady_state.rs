//! Whether a series has settled, from where, and whether its batches are independent.

/// Welch's moving average has this many values on each side.
pub const WINDOW: usize = 5;

/// Each value is the mean of those around it. The window shrinks at the start, and the last values have none.
pub fn welch(series: &[f64]) -> Vec<f64> {
    let mean_around = |place: usize| {
        let window = &series[place - place.min(WINDOW)..=place + place.min(WINDOW)];
        window.iter().sum::<f64>() / window.len() as f64
    };
    (0..series.len().saturating_sub(WINDOW)).map(mean_around).collect()
}

fn squares_about_mean(series: &[f64]) -> f64 {
    let mean = series.iter().sum::<f64>() / series.len() as f64;
    series.iter().map(|value| (value - mean).powi(2)).sum()
}

/// How many first values to drop so that the mean of the rest has the least standard error, by White's MSER rule.
/// Only the first half is searched. A best point near the end of that means that the series has not settled.
pub fn mser(series: &[f64]) -> Option<usize> {
    let half = series.len() / 2;
    // Rounding must not make a constant series seem to improve.
    let noise = series.iter().fold(0.0, |most: f64, value| most.max(value.abs())).powi(2) * 1e-24;
    let error = |&dropped: &usize| {
        (squares_about_mean(&series[dropped..]) / ((series.len() - dropped) as f64).powi(2)).max(noise)
    };
    (0..=half).min_by(|a, b| error(a).total_cmp(&error(b))).filter(|dropped| 10 * dropped < 9 * half)
}

/// Von Neumann's estimate of the correlation of neighbours, if it is clearly above 0. That happens to one
/// independent series in a hundred.
pub fn clear_correlation(series: &[f64]) -> Option<f64> {
    let count = series.len() as f64;
    let steps: f64 = series.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let (correlation, size) = (1.0 - steps / (2.0 * squares_about_mean(series)), series.first()?.abs());
    let varies = steps.sqrt() > size * 1e-9;
    (varies && count > 2.0 && correlation > 2.326 * ((count - 2.0) / (count * count - 1.0)).sqrt())
        .then_some(correlation)
}

pub fn correlation_warning(name: &str, correlation: f64) -> String {
    format!(
        "neighbouring batches of {name} are correlated ({correlation:.2}), so its interval is too narrow; \
         make the run or the warm-up longer, or the batches fewer"
    )
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use devs_runtime::Random;

    use super::*;

    /// Each value keeps this share of the last one's distance from 0, and gains standard noise.
    fn series(seed: u64, first: f64, share: f64, length: usize) -> Vec<f64> {
        let stream = Cell::new(seed);
        let next = |last: &f64| Some(share * last + Random::new(&stream).normal(0.0, 1.0));
        std::iter::successors(Some(first), next).skip(1).take(length).collect()
    }

    #[test]
    fn the_window_shrinks_at_the_start() {
        let squares = Vec::from_iter((0..13).map(|value| f64::from(value * value)));
        let smooth = welch(&squares);
        assert_eq!((smooth.len(), smooth[0], smooth[1], smooth[7]), (8, 0.0, 5.0 / 3.0, 59.0));
    }

    #[test]
    fn mser_drops_the_transient_and_no_more() {
        assert_eq!(mser(&[[9.0; 7].as_slice(), &[0.1; 93]].concat()), Some(7));
        assert_eq!(mser(&[0.1; 100]), Some(0));
        assert_eq!(mser(&Vec::from_iter((0..100).map(f64::from))), None);
        // From 100, the bias sinks to the noise after about 12 values.
        let mut dropped =
            Vec::from_iter((0..101).map(|seed| mser(&series(seed, 100.0, 0.7, 100)).unwrap_or(50)));
        dropped.sort_unstable();
        assert!(dropped[0] >= 7 && (10..=15).contains(&dropped[50]), "{dropped:?}");
    }

    #[test]
    fn the_test_of_correlation_has_its_level_and_some_power() {
        let found =
            |share| (0..2000).filter_map(|seed| clear_correlation(&series(seed, 0.0, share, 30))).count();
        assert!((8..=35).contains(&found(0.0)) && found(0.7) > 1600, "{} {}", found(0.0), found(0.7));
        assert_eq!(clear_correlation(&[0.3; 30]), None);
    }
}
