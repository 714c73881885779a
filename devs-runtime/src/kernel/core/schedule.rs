//! When models time out: a plain list for now, a short sorted list for the near future, and radix buckets beyond.
//!
//! An entry moves a few times in its life, always to the end of a list, so an event costs much the
//! same among a thousand models and a million. A handful of models never leaves the sorted list.
//! A cancelled entry stays where it is, and is known by its model's deadline no longer matching.

use devs_core::values::time::{NEVER, Tick};

/// Whatever holds a model's one valid deadline; [`NEVER`] while it has none here.
pub trait Scheduled {
    fn deadline(&mut self) -> &mut Tick;
}

#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Entry {
    tick: Tick,
    slot: u32,
}

impl Entry {
    #[inline(always)]
    fn is_valid(self, models: &mut [impl Scheduled]) -> bool {
        *models[self.slot as usize].deadline() == self.tick
    }
}

const DIGIT_BITS: u32 = 6;
const RADIX: usize = 1 << DIGIT_BITS;
const LEVELS: usize = Tick::BITS.div_ceil(DIGIT_BITS) as usize;

/// Up to this many entries, sorting is cheaper than another round of buckets.
const SORTABLE: usize = 32;

/// A bucket gives its memory back if it has room for more entries than this.
const ROOMY: usize = 1 << 10;

pub struct Schedule {
    /// The models that time out in the coming step.
    pub(super) due: Vec<u32>,
    /// The entries up to `horizon`, latest first.
    near: Vec<Entry>,
    horizon: Tick,
    /// Any other lies at the highest digit in which it differs from `base`, under that digit.
    buckets: Box<[Vec<Entry>; LEVELS * RADIX]>,
    occupied: [u64; LEVELS],
    base: Tick,
    /// Entries in `buckets`, cancelled or not.
    far: usize,
    /// How many more entries may be cancelled before a sweep.
    tolerance: isize,
    /// The work spent on long insertions into `near`. Once it is large, a rebuild of the buckets is cheaper.
    shifts: usize,
    /// When an advance was last rounded to 0, and the lowest slot of those that asked for one then.
    pub(super) rounded_to_zero: Option<(Tick, u32)>,
}

impl Default for Schedule {
    fn default() -> Self {
        let buckets = Box::new([const { Vec::new() }; LEVELS * RADIX]);
        Self {
            due: Vec::new(),
            near: Vec::new(),
            horizon: NEVER,
            buckets,
            occupied: [0; LEVELS],
            base: 0,
            far: 0,
            tolerance: 0,
            shifts: 0,
            rounded_to_zero: None,
        }
    }
}

impl Schedule {
    #[inline(always)]
    pub fn earliest(&mut self, models: &mut [impl Scheduled]) -> Tick {
        match self.near.last() {
            Some(entry) if entry.is_valid(models) => entry.tick,
            _ => self.search(models),
        }
    }

    /// Takes out the models that are due at `now`, which [`earliest`](Self::earliest) has just returned.
    #[inline(always)]
    pub fn take_due<M: Scheduled>(&mut self, now: Tick, models: &mut [M], mut take: impl FnMut(u32, &mut M)) {
        while let Some(Entry { slot, .. }) = self.near.pop_if(|entry| entry.tick == now) {
            let model = &mut models[slot as usize];
            if *model.deadline() == now {
                *model.deadline() = NEVER;
                take(slot, model);
            }
        }
    }

    /// Takes out the earliest model, if it is due before `limit` and no other may be due with it.
    /// `prefetch` is called when more models have come near.
    #[inline(always)]
    pub fn take_single<M: Scheduled>(
        &mut self,
        limit: Tick,
        models: &mut [M],
        prefetch: impl Fn(&Self, &[M]),
    ) -> Option<(Tick, u32)> {
        loop {
            if let Some((&Entry { tick, slot }, others)) = self.near.split_last() {
                let deadline = models[slot as usize].deadline();
                if *deadline == tick {
                    if tick >= limit || others.last().is_some_and(|other| other.tick == tick) {
                        return None;
                    }
                    *deadline = NEVER;
                    self.near.pop();
                    return Some((tick, slot));
                }
            }
            if self.search(models) == NEVER {
                return None;
            }
            prefetch(self, models);
        }
    }

    /// Whether the next two entries have one tick. They may be cancelled ones.
    #[inline(always)]
    pub fn has_tie(&self) -> bool {
        matches!(self.near[..], [.., second, first] if second.tick == first.tick)
    }

    /// The order of the transitions must not decide which model an error names.
    #[cold]
    pub fn note_rounded_to_zero(&mut self, slot: u32, now: Tick) {
        let earlier = self.rounded_to_zero.filter(|(tick, _)| *tick == now);
        self.rounded_to_zero = Some((now, earlier.map_or(slot, |(_, other)| other.min(slot))));
    }

    /// The slots of the next few models.
    #[inline]
    pub fn upcoming(&self) -> impl Iterator<Item = u32> {
        self.near.iter().rev().take(2 * SORTABLE).map(|entry| entry.slot)
    }

    /// Gives a model a deadline after `now`, in place of any that it has.
    #[inline(always)]
    pub fn set(&mut self, slot: u32, deadline: &mut Tick, tick: Tick, now: Tick) {
        if *deadline != NEVER {
            if *deadline == tick {
                return;
            }
            self.tolerance -= 1;
        }
        *deadline = tick;
        if tick > self.horizon {
            self.put_far(Entry { tick, slot });
        } else {
            self.put_near(Entry { tick, slot }, now);
        }
    }

    #[inline(always)]
    pub fn cancel(&mut self, deadline: &mut Tick) {
        if *deadline != NEVER {
            *deadline = NEVER;
            self.tolerance -= 1;
        }
    }

    /// As [`cancel`](Self::cancel), for a model that leaves. Those that come and go mostly have the
    /// newest entry of a bucket, and taking that out spares a sweep over all that stay.
    #[inline]
    pub fn forget(&mut self, slot: u32, deadline: &mut Tick) {
        let tick = *deadline;
        let (level, digit) = self.place_of(tick);
        let bucket = &mut self.buckets[level * RADIX + digit];
        if bucket.pop_if(|entry| entry.tick == tick && entry.slot == slot).is_none() {
            return self.cancel(deadline);
        }
        self.occupied[level] &= !(u64::from(bucket.is_empty()) << digit);
        (self.far, *deadline) = (self.far - 1, NEVER);
    }

    /// Drops the cancelled entries once they are many, so that memory follows the models and not the run.
    #[inline(always)]
    pub fn tidy(&mut self, models: &mut [impl Scheduled]) {
        if self.tolerance < 0 {
            std::hint::cold_path();
            self.sweep(models);
        }
    }

    #[inline(always)]
    fn put_near(&mut self, entry: Entry, now: Tick) {
        let Some(last) = self.near.last_mut().filter(|last| last.tick < entry.tick) else {
            return self.near.push(entry);
        };
        let earliest = std::mem::replace(last, entry);
        self.near.push(earliest);
        if self.near.len() > 2 {
            self.move_back(entry, now);
        }
    }

    /// Sorts in the entry that is last but one.
    #[inline(always)]
    fn move_back(&mut self, entry: Entry, now: Tick) {
        let near = &mut self.near[..];
        let mut place = near.len() - 2;
        while let Some(&earlier) = near.get(place.wrapping_sub(1)).filter(|other| other.tick < entry.tick) {
            (near[place], near[place - 1]) = (earlier, entry);
            place -= 1;
        }
        let shifts = near.len() - place;
        if shifts > SORTABLE {
            self.relieve(shifts, now);
        }
    }

    /// The level and the digit of the bucket for a tick beyond the horizon.
    #[inline(always)]
    fn place_of(&self, tick: Tick) -> (usize, usize) {
        let level = ((tick ^ self.base) | 1).ilog2() / DIGIT_BITS;
        (level as usize, (tick >> (level * DIGIT_BITS)) as usize % RADIX)
    }

    #[inline(always)]
    fn put_far(&mut self, entry: Entry) {
        let (level, digit) = self.place_of(entry.tick);
        self.occupied[level] |= 1 << digit;
        self.buckets[level * RADIX + digit].push(entry);
        self.far += 1;
    }

    /// Moves an overgrown `near` into the buckets.
    #[cold]
    fn relieve(&mut self, shifts: usize, now: Tick) {
        self.shifts += shifts;
        // Looking ahead can take the base past the clock, and then every bucket must be redone.
        if now < self.base && self.shifts < self.near.len() + self.far {
            return;
        }
        let mut entries = std::mem::take(&mut self.near);
        if now < self.base {
            entries.extend(self.buckets.iter_mut().flat_map(std::mem::take));
            (self.occupied, self.far, self.base) = ([0; LEVELS], 0, now);
        } else if self.far == 0 {
            self.base = now;
        }
        (self.horizon, self.shifts) = (now, 0);
        for entry in entries {
            if entry.tick > now { self.put_far(entry) } else { self.near.push(entry) }
        }
    }

    #[inline(never)]
    fn search(&mut self, models: &mut [impl Scheduled]) -> Tick {
        loop {
            while let Some(entry) = self.near.last() {
                if entry.is_valid(models) {
                    return entry.tick;
                }
                self.near.pop();
            }
            let Some(level) = self.occupied.iter().position(|digits| *digits != 0) else {
                self.horizon = NEVER;
                return NEVER;
            };
            self.draw_near(level);
            // This also fetches the models from memory, all at once.
            self.near.retain(|entry| entry.is_valid(models));
            self.sort_near();
        }
    }

    fn sort_near(&mut self) {
        self.near.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.tick));
    }

    /// Moves the first buckets of the lowest level into `near`, or spreads the first if it is large.
    fn draw_near(&mut self, level: usize) {
        let shift = level as u32 * DIGIT_BITS;
        while self.occupied[level] != 0 && self.near.len() < SORTABLE / 2 {
            let digit = self.occupied[level].trailing_zeros() as usize;
            let bucket = &mut self.buckets[level * RADIX + digit];
            let first = bucket[0].tick;
            let is_sortable = bucket.len() <= SORTABLE || bucket.iter().all(|entry| entry.tick == first);
            if !is_sortable && !self.near.is_empty() {
                return;
            }
            self.occupied[level] &= !(1 << digit);
            self.far -= bucket.len();
            self.base = first >> shift << shift;
            let mut entries = std::mem::take(bucket);
            if is_sortable {
                self.horizon = first | ((1 << shift) - 1);
                self.take_near(&mut entries);
            } else {
                // The base is the start of a bucket that lay beyond the horizon, so it is above zero.
                self.horizon = self.horizon.max(self.base.saturating_sub(1));
                self.spread(&mut entries);
            }
            if entries.capacity() <= ROOMY {
                self.buckets[level * RADIX + digit] = entries;
            }
            if !is_sortable {
                return;
            }
        }
    }

    fn take_near(&mut self, entries: &mut Vec<Entry>) {
        if self.near.is_empty() && entries.len() > ROOMY {
            self.near = std::mem::take(entries);
        } else {
            self.near.append(entries);
        }
    }

    /// Puts entries into lower levels, without ever holding a large bucket twice.
    fn spread(&mut self, entries: &mut Vec<Entry>) {
        while !entries.is_empty() {
            for entry in entries.drain(entries.len().saturating_sub(16 * ROOMY)..) {
                self.put_far(entry);
            }
            if entries.capacity() > ROOMY {
                entries.shrink_to_fit();
            }
        }
    }

    #[inline(never)]
    fn sweep(&mut self, models: &mut [impl Scheduled]) {
        // A deadline that was cancelled and set again has two entries; clearing it keeps the first.
        self.for_each_list(&mut |entries| {
            entries.retain(|entry| {
                entry.is_valid(models)
                    && std::mem::replace(models[entry.slot as usize].deadline(), NEVER) != NEVER
            });
        });
        self.for_each_list(&mut |entries| {
            for entry in entries {
                *models[entry.slot as usize].deadline() = entry.tick;
            }
        });
        self.tolerance = ((self.near.len() + self.far) / 4 + SORTABLE) as isize;
    }

    /// Lets `edit` see each list that holds entries, and take some out.
    fn for_each_list(&mut self, edit: &mut dyn FnMut(&mut Vec<Entry>)) {
        edit(&mut self.near);
        self.far = 0;
        for (level, occupied) in self.occupied.iter_mut().enumerate() {
            let mut digits = *occupied;
            while digits != 0 {
                let digit = digits.trailing_zeros() as usize;
                let bucket = &mut self.buckets[level * RADIX + digit];
                edit(bucket);
                self.far += bucket.len();
                if bucket.is_empty() {
                    *occupied &= !(1 << digit);
                    bucket.shrink_to(ROOMY);
                }
                digits &= digits - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use devs_core::values::random::combine;

    impl Scheduled for Tick {
        fn deadline(&mut self) -> &mut Tick {
            self
        }
    }

    /// Sets, cancels, looks ahead and moves the clock at random, and compares with a scan.
    fn agrees_with_a_scan(seed: u64) {
        let draw = |round: u64, what: u64| combine(combine(seed, round), what);
        let (count, widest) = (1 + draw(0, 0) % 400, 1 + draw(0, 1) % 56);
        let (mut schedule, mut models) = (Schedule::default(), vec![NEVER; count as usize]);
        let (mut expected, mut now) = (models.clone(), 0);
        for round in 1..3000 {
            let slot = (draw(round, 0) % count) as u32;
            // Now and then nearly all is cancelled, so that looking ahead goes far.
            let action = if round / 500 == 2 { draw(round, 1) % 4 + 5 } else { draw(round, 1) % 9 };
            if action < 6 {
                let bits = if action < 4 { widest } else { draw(round, 2) % widest };
                expected[slot as usize] = now + 1 + draw(round, 3) % (1 << bits);
                schedule.set(slot, &mut models[slot as usize], expected[slot as usize], now);
            } else if action < 8 {
                expected[slot as usize] = NEVER;
                match draw(round, 2) % 2 {
                    0 => schedule.cancel(&mut models[slot as usize]),
                    _ => schedule.forget(slot, &mut models[slot as usize]),
                }
            } else {
                let earliest = schedule.earliest(&mut models);
                assert_eq!(Some(&earliest), expected.iter().min(), "seed {seed}");
                if earliest == NEVER || draw(round, 2) % 3 == 0 {
                    now += draw(round, 3) % (earliest - now).min(1 << widest);
                    continue;
                }
                now = earliest;
                schedule.take_due(now, &mut models, |slot, _| {
                    assert_eq!(std::mem::replace(&mut expected[slot as usize], NEVER), now, "seed {seed}");
                });
                assert!(!expected.contains(&now), "seed {seed}");
            }
            schedule.tidy(&mut models);
            assert_eq!(models, expected, "seed {seed}");
            assert!(schedule.near.len() + schedule.far <= 2 * (count as usize + SORTABLE), "seed {seed}");
        }
    }

    #[test]
    fn agrees_with_a_scan_under_random_changes() {
        (0..200).for_each(agrees_with_a_scan);
    }
}
