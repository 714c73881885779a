//! Intervals and tests by Student's t.

use std::collections::HashMap;

use devs_runtime::models::Tally;
use special::Beta;

/// The numbers of one measure in one case.
#[derive(Clone, Copy)]
pub struct Summary {
    pub tally: Tally,
    /// Half the width of the 95% interval of the mean; NaN for fewer than two numbers.
    pub margin: f64,
}

/// Makes summaries, and keeps the factor for each count, which is dear.
#[derive(Default)]
pub struct Summariser(HashMap<u64, f64>);

impl Summariser {
    pub fn of(&mut self, numbers: impl IntoIterator<Item = f64>) -> Summary {
        let mut tally = Tally::default();
        numbers.into_iter().for_each(|number| tally.add(number));
        let count = tally.count().max(2);
        let factor = self.0.entry(count).or_insert_with(|| factor(count - 1) / (count as f64).sqrt());
        Summary { tally, margin: *factor * tally.deviation() }
    }
}

/// The value that 2.5% of the distribution lie above.
fn factor(freedom: u64) -> f64 {
    // The inverse of the beta function loses digits as the freedom grows, and Fisher's series gains them.
    if freedom > 200 {
        let terms = [1.959_963_984_540, 2.372_271_230, 2.822_498_6, 2.555_85];
        return terms.into_iter().rev().fold(0.0, |sum, term| sum / freedom as f64 + term);
    }
    let half = freedom as f64 / 2.0;
    let x = 0.95.inv_inc_beta(0.5, half, 0.5.ln_beta(half));
    (freedom as f64 * x / (1.0 - x)).sqrt()
}

/// How likely a mean at least this far from 0 is, if the true mean is 0. NaN for fewer than two numbers.
pub fn p_value(tally: &Tally) -> f64 {
    let freedom = tally.count() as f64 - 1.0;
    let t = tally.mean() * (tally.count() as f64).sqrt() / tally.deviation();
    match tally.count() {
        0 | 1 => f64::NAN,
        _ if tally.mean() == 0.0 => 1.0,
        _ if !t.is_finite() => 0.0,
        _ => (freedom / (freedom + t * t)).inc_beta(freedom / 2.0, 0.5, (freedom / 2.0).ln_beta(0.5)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_is_that_of_the_tables() {
        let table =
            [(1, 12.70620), (2, 4.30265), (9, 2.26216), (29, 2.04523), (1000, 1.96234), (9_999_999, 1.95996)];
        for (freedom, expected) in table {
            assert!((factor(freedom) - expected).abs() < 1e-5, "{freedom}: {}", factor(freedom));
        }
        let falls: Vec<_> = (1..400).map(|freedom| factor(freedom) - factor(freedom + 1)).collect();
        assert!(falls.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 0.0), "the curve has a kink");
    }

    /// The figures are those of `ttest_rel` in SciPy 1.17.
    #[test]
    fn paired_differences_agree_with_scipy() {
        let many = (0..300).map(|i| f64::from(i * 7 % 11 - i * 5 % 12)).collect();
        for (differences, high, p) in [
            (vec![0.3, 0.2, 0.6, -0.1, 0.5, 0.3], 0.557_058_183_563_631_7, 0.030_099_247_897_462_704),
            (vec![-2.0, -5.0], 15.559_307_104_262_04, 0.257_762_116_818_313_2),
            (many, 0.013_852_484_984_094_97, 0.056_248_910_787_039_16),
        ] {
            let mut tally = Tally::default();
            differences.into_iter().for_each(|difference| tally.add(difference));
            let margin = factor(tally.count() - 1) * tally.deviation() / (tally.count() as f64).sqrt();
            assert!(
                (tally.mean() + margin - high).abs() < 1e-7 && (p_value(&tally) - p).abs() < 1e-9,
                "{tally:?}"
            );
        }
    }
}
