//! Seeded choices that do not depend on the kernel's generator.

/// SplitMix64's finaliser over two words.
pub fn mix(first: u64, second: u64) -> u64 {
    let mut bits = first.rotate_left(23).wrapping_add(second).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[derive(Clone, Debug, Default)]
pub struct Dice(pub u64);

impl Dice {
    pub fn word(&mut self) -> u64 {
        self.0 = mix(self.0, 1);
        self.0
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn try_pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    /// A message: short enough to read in a report, and to fit a narrow port.
    /// That of a coupling, if it has one.
    pub fn delay(&mut self) -> Option<f64> {
        self.one_in(6).then(|| self.pick(&[0.0, 0.1, 0.5, 1.0, 1.0, 2.0]))
    }

    pub fn value(&mut self) -> u64 {
        self.word() % 100_000
    }
}
