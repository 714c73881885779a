//! Where the threads meet after each window.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A window may take microseconds, which is less than the standard barrier needs to wake a thread.
const SPINS: u32 = 2000;

pub struct Barrier {
    threads: usize,
    arrivals: AtomicUsize,
}

impl Barrier {
    pub fn new(threads: usize) -> Self {
        Self { threads, arrivals: AtomicUsize::new(0) }
    }

    pub fn wait(&self) {
        let all = (self.arrivals.fetch_add(1, Ordering::AcqRel) / self.threads + 1) * self.threads;
        let mut spins = 0;
        while self.arrivals.load(Ordering::Acquire) < all {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
    }
}
