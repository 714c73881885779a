//! The distributions whose numbers are promised. They use only the operations that IEEE 754 fixes
//! to the last bit and the `libm` crate, so neither the platform nor a Cargo feature changes them.

use super::ziggurat_edges::{EXPONENTIAL, NORMAL};
use crate::Random;

/// The upper 52 bits of a word as a number in `[1, 2)`.
#[inline]
fn from_one_to_two(word: u64) -> f64 {
    f64::from_bits(word >> 12 | 1.0_f64.to_bits())
}

/// The same as a number in `(0, 1)`.
#[inline]
pub(super) fn open_unit(word: u64) -> f64 {
    from_one_to_two(word) - (1.0 - f64::EPSILON / 2.0)
}

impl Random<'_> {
    /// Whether a point at `x`, at a random height in the layer between two edges, lies under the density.
    #[cold]
    fn is_under(&self, x: f64, (outer, inner): (f64, f64), density: fn(f64) -> f64) -> bool {
        let (bottom, top) = (density(outer), density(inner));
        top + (bottom - top) * self.unit() < density(x)
    }

    /// With mean 1, by the ziggurat method.
    #[inline(always)]
    pub(super) fn standard_exponential(&self) -> f64 {
        let (x, layer) = self.exponential_point();
        if x < EXPONENTIAL[layer + 1] { x } else { self.exponential_beyond_edge(x, layer) }
    }

    #[inline(always)]
    fn exponential_point(&self) -> (f64, usize) {
        let word = self.word();
        let layer = usize::from(word as u8);
        (open_unit(word) * EXPONENTIAL[layer], layer)
    }

    #[cold]
    #[inline(never)]
    fn exponential_beyond_edge(self, mut x: f64, mut layer: usize) -> f64 {
        loop {
            let edges = (EXPONENTIAL[layer], EXPONENTIAL[layer + 1]);
            if x < edges.1 || layer > 0 && self.is_under(x, edges, |x| libm::exp(-x)) {
                return x;
            } else if layer == 0 {
                return edges.1 - libm::log(self.unit());
            }
            (x, layer) = self.exponential_point();
        }
    }

    /// With mean 0 and deviation 1, by the ziggurat method.
    #[inline]
    pub(super) fn standard_normal(&self) -> f64 {
        loop {
            let word = self.word();
            let layer = usize::from(word as u8);
            let edges = (NORMAL[layer], NORMAL[layer + 1]);
            let x = (2.0 * from_one_to_two(word) - 3.0) * edges.0;
            if x.abs() < edges.1 || layer > 0 && self.is_under(x, edges, |x| libm::exp(-x * x / 2.0)) {
                return x;
            } else if layer == 0 {
                return self.normal_tail(edges.1).copysign(x);
            }
        }
    }

    /// A normal number beyond `start` (Marsaglia, 1964).
    #[cold]
    fn normal_tail(&self, start: f64) -> f64 {
        loop {
            let excess = -libm::log(open_unit(self.word())) / start;
            if -2.0 * libm::log(open_unit(self.word())) >= excess * excess {
                return start + excess;
            }
        }
    }

    /// A gamma distributed number, by the method of Marsaglia and Tsang (2000). Both parameters are
    /// finite and above 0.
    #[doc(hidden)]
    pub fn gamma_of(&self, shape: f64, scale: f64) -> f64 {
        if shape >= 1.0 {
            let offset = shape - 1.0 / 3.0;
            return self.cubed_normal(offset) * (offset * scale);
        }
        let (shrinkage, offset) = (libm::pow(open_unit(self.word()), 1.0 / shape), shape + 1.0 - 1.0 / 3.0);
        self.cubed_normal(offset) * shrinkage * offset * scale
    }

    fn cubed_normal(&self, offset: f64) -> f64 {
        let slope = 1.0 / (9.0 * offset).sqrt();
        loop {
            let normal = self.standard_normal();
            let (root, square) = (1.0 + slope * normal, normal * normal);
            if root > 0.0 {
                let (cube, chance) = (root * root * root, open_unit(self.word()));
                if chance < 1.0 - 0.0331 * square * square
                    || libm::log(chance) < 0.5 * square + offset * (1.0 - cube + libm::log(cube))
                {
                    return cube;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};

    use super::*;
    use crate::values::random::combine;

    type Sampler = fn(Random) -> f64;

    /// Each of ours, and the same from `rand_distr`.
    const SAMPLERS: [(Sampler, Sampler); 4] = [
        (|rng| rng.exponential(1.0), |mut rng| Exp1.sample(&mut rng)),
        (|rng| rng.normal(0.0, 1.0), |mut rng| StandardNormal.sample(&mut rng)),
        (|rng| rng.gamma_of(4.0, 0.25), |mut rng| Gamma::new(4.0, 0.25).unwrap().sample(&mut rng)),
        (|rng| rng.gamma_of(0.25, 4.0), |mut rng| Gamma::new(0.25, 4.0).unwrap().sample(&mut rng)),
    ];

    fn a_million(sampler: Sampler) -> impl Iterator<Item = f64> {
        let stream = Cell::new(1);
        (0..1_000_000).map(move |_| sampler(Random(&stream)))
    }

    /// If this fails, the stored results of every user change: mend the code, not the numbers.
    #[test]
    fn a_million_draws_are_the_same_everywhere() {
        let plain: [Sampler; 2] = [|rng| rng.uniform(-1.0, 3.0), |rng| rng.chance(0.3).into()];
        let samplers = SAMPLERS.map(|(ours, _)| ours).into_iter().chain(plain);
        let checksums: Vec<_> =
            samplers.map(|each| a_million(each).map(f64::to_bits).fold(0, combine)).collect();
        assert_eq!(
            checksums,
            [
                5542310417195447360,
                7648208354446109114,
                6461048537866124669,
                505983347243958729,
                8974777432265787785,
                9789199223778839486
            ]
        );
    }

    #[test]
    fn they_are_those_of_rand_distr_but_for_the_last_bits() {
        for (ours, theirs) in SAMPLERS {
            for (ours, theirs) in a_million(ours).zip(a_million(theirs)) {
                assert!(ours.to_bits().abs_diff(theirs.to_bits()) <= 16, "{ours} is not {theirs}");
            }
        }
    }
}
