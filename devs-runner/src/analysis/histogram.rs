//! Histograms with round bins, from counts in bins of any other kind.

use std::collections::BTreeMap;

use devs_runtime::models::Quantiles;

/// A count that is spread evenly from a low end to a high one, which may be the same.
pub type Mass = (f64, f64, u64);

/// A journal holds this many for each run.
const MOST_MASSES: usize = 256;

/// The bins of a [`Quantiles`], with neighbours joined until they are few.
pub fn masses(quantiles: &Quantiles) -> Vec<Mass> {
    let bins = quantiles.__bins();
    let negligible = quantiles.quantile(0.995).abs().max(quantiles.quantile(0.005).abs()) / 4096.0;
    let joined = |forgotten: u32| {
        let mut counts = BTreeMap::<i64, u64>::new();
        for &(middle, count) in &bins {
            let size =
                if middle.abs() < negligible { 0 } else { (middle.abs().to_bits() >> forgotten) as i64 };
            *counts.entry(if middle < 0.0 { -size } else { size }).or_default() += count;
        }
        let mass = |(key, count): (i64, u64)| {
            let [near, far] =
                [0, u64::from(key != 0)].map(|step| f64::from_bits((key.unsigned_abs() + step) << forgotten));
            let (low, high) = if key < 0 { (-far, -near) } else { (near, far) };
            // The extremes are known exactly, which matters for a constant.
            let within = |end: f64| end.clamp(quantiles.quantile(0.0), quantiles.quantile(1.0));
            (within(low), within(high), count)
        };
        Vec::from_iter(counts.into_iter().map(mass))
    };
    (45..60).map(joined).find(|masses| masses.len() <= MOST_MASSES).unwrap_or_default()
}

pub struct Bins {
    pub first: f64,
    pub width: f64,
    pub count: usize,
}

impl Bins {
    /// Round bins for all these groups. A long tail of 0.5% may lie beyond them.
    pub fn fitting(groups: &[&[Mass]]) -> Option<Self> {
        let ranges = groups.iter().filter(|masses| !masses.is_empty()).map(|masses| {
            let (mut sorted, total) = (masses.to_vec(), total(masses));
            sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut seen = 0.0;
            let last = sorted.iter().find(|mass| {
                seen += mass.2 as f64;
                seen >= 0.995 * total
            });
            (
                masses.iter().map(|mass| mass.0).fold(f64::MAX, f64::min),
                last.map_or(0.0, |mass| mass.1),
                total,
            )
        });
        let (low, high, total) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1), a.2.min(b.2)))?;
        let span = if high - low > high.abs() * 1e-9 { high - low } else { high.abs().max(1.0) };
        let least = span / (2.0 * total.sqrt()).clamp(6.0, 50.0);
        let power = 10f64.powf(least.log10().floor());
        let width = [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= least).unwrap_or(10.0) * power;
        let first = (low / width + 1e-9).floor() * width;
        let count = ((high - first) / width + 1e-9) as usize + 1;
        (width.is_normal() && span.is_finite()).then_some(Self { first, width, count })
    }

    /// The share of all the counts that lies in each bin.
    pub fn shares(&self, masses: &[Mass]) -> Vec<f64> {
        let (mut shares, total) = (vec![0.0; self.count], total(masses));
        for &(low, high, count) in masses {
            // A number on an edge belongs to the bin that starts there.
            let [low, high] = [low, high].map(|end| (end - self.first) / self.width + 1e-9);
            for (bin, share) in
                shares.iter_mut().enumerate().take((high as usize).saturating_add(1)).skip(low as usize)
            {
                let overlap = high.min(bin as f64 + 1.0) - low.max(bin as f64);
                *share += count as f64 / total * if high > low { overlap / (high - low) } else { 1.0 };
            }
        }
        shares
    }
}

fn total(masses: &[Mass]) -> f64 {
    masses.iter().map(|mass| mass.2 as f64).sum()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use devs_runtime::Random;

    use super::*;

    #[test]
    fn the_shares_are_those_of_the_numbers_themselves() {
        let stream = Cell::new(1);
        let random = Random::new(&stream);
        let laws: [&dyn Fn() -> f64; 4] = [
            &|| random.exponential(3.0),
            &|| random.normal(-1.0, 2.0),
            &|| random.normal(100.0, 5.0),
            &|| 2.5,
        ];
        for law in laws {
            let (numbers, mut quantiles) = (Vec::from_iter((0..50_000).map(|_| law())), Quantiles::default());
            numbers.iter().for_each(|&number| quantiles.add(number));
            let masses = masses(&quantiles);
            let bins = Bins::fitting(&[&masses]).unwrap();
            let shares = bins.shares(&masses);
            assert!(masses.len() <= MOST_MASSES && bins.count <= 52 && shares.iter().sum::<f64>() > 0.994);
            for (bin, share) in shares.into_iter().enumerate() {
                let is_inside = |number: &&f64| ((*number - bins.first) / bins.width + 1e-9) as usize == bin;
                let exact = numbers.iter().filter(is_inside).count() as f64 / 50_000.0;
                assert!((share - exact).abs() < 0.003, "{bin}: {share} and {exact}");
            }
        }
    }
}
