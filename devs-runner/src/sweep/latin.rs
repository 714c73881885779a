//! `--latin N`: N cases that meet each of N equal strata of every varied name once.

use devs_runtime::__private::combine;

use super::values;

/// Of this many random designs, the one whose columns are least correlated is taken.
const CANDIDATES: usize = 50;

/// Large designs are nearly uncorrelated anyway, so fewer are tried.
const MOST_PRODUCTS: usize = 20_000_000;

/// For each name, the place of each case between 0 and 1. It depends on nothing but the arguments.
pub fn design(cases: usize, names: usize, seed: u64) -> Vec<Vec<f64>> {
    let column = |key: u64| {
        let mut strata = Vec::from_iter(0..cases as u64);
        strata.sort_by_cached_key(|&stratum| combine(key, stratum));
        // A margin keeps a rounded value in its stratum.
        let offset = |stratum| 0.01 + 0.98 * (combine(!key, stratum) >> 11) as f64 / (1_u64 << 53) as f64;
        Vec::from_iter(strata.into_iter().map(|stratum| (stratum as f64 + offset(stratum)) / cases as f64))
    };
    let candidate =
        |number| Vec::from_iter((0..names as u64).map(|name| column(combine(combine(seed, number), name))));
    let tried = (MOST_PRODUCTS / (cases * names * names).max(1)).clamp(1, CANDIDATES);
    let rated = (0..tried as u64).map(candidate).map(|columns| (worst_covariance(&columns), columns));
    rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, columns)| columns).unwrap_or_default()
}

fn worst_covariance(columns: &[Vec<f64>]) -> f64 {
    let pairs = columns
        .iter()
        .enumerate()
        .flat_map(|(place, own)| columns[..place].iter().map(move |other| (own, other)));
    pairs
        .map(|(a, b)| a.iter().zip(b).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum::<f64>().abs())
        .fold(0.0, f64::max)
}

/// The values at these places, if `list` is one range without a step. They all have a fraction, so a
/// parameter for whole numbers refuses them.
pub fn reals(list: &str, places: &[f64]) -> Option<Vec<String>> {
    let (first, last) =
        values::ends(list).filter(|(first, last)| first < last && (last - first).is_finite())?;
    let decimals = (2.0 - ((last - first) / places.len() as f64).log10().floor()).max(1.0) as usize;
    Some(places.iter().map(|place| format!("{:.decimals$}", first + place * (last - first))).collect())
}

/// Each level gets an equal share of the places.
pub fn levels(levels: &[String], places: &[f64]) -> Vec<String> {
    places.iter().map(|place| levels[(place * levels.len() as f64) as usize].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stratum_is_met_once_and_the_names_are_nearly_uncorrelated() {
        for (cases, seed) in [(2, 0), (20, 1), (333, 2)] {
            let columns = design(cases, 4, seed);
            for places in &columns {
                let values =
                    reals("-1..=2.5", places).unwrap().into_iter().map(|value| value.parse::<f64>().unwrap());
                let mut strata =
                    Vec::from_iter(values.map(|value| ((value + 1.0) / 3.5 * cases as f64) as usize));
                strata.sort_unstable();
                assert!(strata.into_iter().eq(0..cases));
            }
            let correlation = worst_covariance(&columns) * 12.0 / cases as f64;
            assert!(cases == 2 || correlation < 1.3 / (cases as f64).sqrt(), "{correlation}");
        }
        assert_ne!(design(20, 2, 0), design(20, 2, 1));
    }

    #[test]
    fn levels_get_equal_shares() {
        let mut picked = levels(&["a", "b", "c"].map(str::to_owned), &design(6, 1, 0)[0]);
        picked.sort();
        assert_eq!(picked.concat(), "aabbcc");
        assert_eq!(
            [reals("1..5:1", &[0.5]), reals("1..2,3", &[0.5]), reals("a", &[0.5])],
            [None, None, None]
        );
    }
}
