//! Where the threads meet after each window.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

/// A window may take less time than waking a thread does, so a thread waits this long before it sleeps.
const SPINNING: Duration = Duration::from_micros(50);

pub struct Barrier {
    threads: usize,
    arrivals: AtomicUsize,
    sleepers: Mutex<usize>,
    alarm: Condvar,
}

impl Barrier {
    pub fn new(threads: usize) -> Self {
        Self { threads, arrivals: AtomicUsize::new(0), sleepers: Mutex::new(0), alarm: Condvar::new() }
    }

    pub fn wait(&self) {
        let arrival = self.arrivals.fetch_add(1, Ordering::AcqRel) + 1;
        let all = arrival.next_multiple_of(self.threads);
        if arrival == all {
            if self.sleepers.lock().is_ok_and(|sleepers| *sleepers > 0) {
                self.alarm.notify_all();
            }
            return;
        }
        let (is_early, start) = (|| self.arrivals.load(Ordering::Acquire) < all, Instant::now());
        while is_early() {
            if start.elapsed() > SPINNING
                && let Ok(mut sleepers) = self.sleepers.lock()
            {
                *sleepers += 1;
                self.alarm
                    .wait_while(sleepers, |_| is_early())
                    .into_iter()
                    .for_each(|mut sleepers| *sleepers -= 1);
            }
            std::hint::spin_loop();
        }
    }
}
