//! The models that are due later, in an indexed 4-ary heap.

use crate::time::{NEVER, Tick};

const ARITY: usize = 4;

/// Times and slots lie apart, so that the four children's times share a cache line.
pub(crate) struct Schedule {
    /// Padded with `NEVER`, so that every entry that has a child has four.
    times: Vec<Tick>,
    slots: Vec<u32>,
    /// Each slot's place in the heap, while it has one.
    places: Vec<u32>,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { times: vec![NEVER; ARITY], slots: Vec::new(), places: Vec::new() }
    }
}

impl Schedule {
    #[inline]
    pub fn earliest(&self) -> Tick {
        self.times[0]
    }

    pub fn time_of(&self, slot: u32) -> Tick {
        self.times[self.places[slot as usize] as usize]
    }

    /// Appends the slots that are due at `now`, the earliest time. They stay in the heap, since
    /// moving an entry is cheaper than taking it out and putting it back.
    #[inline]
    pub fn collect(&self, now: Tick, due: &mut Vec<u32>) {
        let mut next = due.len();
        due.push(self.slots[0]);
        if !self.times[1..=ARITY].contains(&now) {
            return;
        }
        while let Some(&slot) = due.get(next) {
            let first = self.places[slot as usize] as usize * ARITY + 1;
            for child in first..(first + ARITY).min(self.slots.len()) {
                if self.times[child] == now {
                    due.push(self.slots[child]);
                }
            }
            next += 1;
        }
    }

    #[inline]
    pub fn insert(&mut self, slot: u32, time: Tick) {
        if self.places.len() <= slot as usize {
            self.places.resize(slot as usize + 1, 0);
        }
        self.times.push(NEVER);
        self.slots.push(slot);
        self.rise(self.slots.len() - 1, slot, time);
    }

    #[inline]
    pub fn update(&mut self, slot: u32, time: Tick) {
        self.settle(self.places[slot as usize] as usize, slot, time);
    }

    #[inline]
    pub fn remove(&mut self, slot: u32) {
        let place = self.places[slot as usize] as usize;
        let Some(last) = self.slots.pop() else { return };
        let time = std::mem::replace(&mut self.times[self.slots.len()], NEVER);
        self.times.pop();
        if place < self.slots.len() {
            self.settle(place, last, time);
        }
    }

    #[inline]
    fn settle(&mut self, place: usize, slot: u32, time: Tick) {
        if time < self.times[place] { self.rise(place, slot, time) } else { self.sink(place, slot, time) }
    }

    #[inline]
    fn put(&mut self, place: usize, slot: u32, time: Tick) {
        (self.times[place], self.slots[place]) = (time, slot);
        self.places[slot as usize] = place as u32;
    }

    #[inline]
    fn rise(&mut self, mut place: usize, slot: u32, time: Tick) {
        while place > 0 {
            let parent = (place - 1) / ARITY;
            if self.times[parent] <= time {
                break;
            }
            self.put(place, self.slots[parent], self.times[parent]);
            place = parent;
        }
        self.put(place, slot, time);
    }

    #[inline]
    fn sink(&mut self, mut place: usize, slot: u32, time: Tick) {
        loop {
            let first = place * ARITY + 1;
            let Some(&[a, b, c, d]) = self.times.get(first..first + ARITY) else { break };
            // Arithmetic on the comparisons: which child is least cannot be predicted.
            let (left, right) = (usize::from(b < a), 2 + usize::from(d < c));
            let (left_time, right_time) = (a.min(b), c.min(d));
            let least = left_time.min(right_time);
            if time <= least {
                break;
            }
            let child = first + std::hint::select_unpredictable(right_time < left_time, right, left);
            self.put(place, self.slots[child], least);
            place = child;
        }
        self.put(place, slot, time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::combine;

    #[test]
    fn agrees_with_a_scan_under_random_changes() {
        let mut schedule = Schedule::default();
        let mut times = [NEVER; 60];
        for round in 0..20_000 {
            let (slot, time) = ((combine(1, round) % 60) as u32, combine(2, round) % 40);
            let known = &mut times[slot as usize];
            match (*known, time) {
                (NEVER, _) => schedule.insert(slot, time),
                (_, 0..10) => schedule.remove(slot),
                _ => schedule.update(slot, time),
            }
            *known = if *known != NEVER && time < 10 { NEVER } else { time };
            let earliest = *times.iter().min().unwrap();
            assert_eq!(schedule.earliest(), earliest);
            if earliest != NEVER {
                let mut due = Vec::new();
                schedule.collect(earliest, &mut due);
                due.sort_unstable();
                assert!(due.into_iter().eq((0..60).filter(|&slot| times[slot as usize] == earliest)));
            }
        }
    }
}
