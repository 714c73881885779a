//! Keeps the kernel's observer to what the recorder needs, since an unwatched run is much faster.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use devs_runtime::__private::announce_models;

use super::recorder::{EVERYTHING, Recorder};
use crate::run::model::{Observer, Run};

/// Switching the observer costs a pass over all models, so the log rests this many times as long.
const REST_FACTOR: u32 = 50;

pub struct Watcher {
    recorder: Arc<Mutex<Recorder>>,
    patterns: Vec<String>,
    rest: Duration,
}

fn lock(recorder: &Mutex<Recorder>) -> MutexGuard<'_, Recorder> {
    recorder.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watcher {
    pub fn new() -> Self {
        let recorder = Arc::new(Mutex::new(Recorder::new()));
        let shared = Arc::clone(&recorder);
        announce_models(Box::new(move |time, models| lock(&shared).log.announce(time, models)));
        Self { recorder, patterns: vec![EVERYTHING.to_owned()], rest: Duration::ZERO }
    }

    pub fn recorder(&self) -> MutexGuard<'_, Recorder> {
        lock(&self.recorder)
    }

    /// For a new run.
    pub fn observer(&self) -> Observer<'static> {
        let shared = Arc::clone(&self.recorder);
        Observer { patterns: vec![EVERYTHING], show: Box::new(move |event| lock(&shared).see(event)) }
    }

    /// Call it before the run does anything. Returns whether the log lists events.
    pub fn adjust(&mut self, run: &mut dyn Run) -> bool {
        let mut recorder = lock(&self.recorder);
        recorder.log.top_up(self.rest);
        let wanted = recorder.wanted();
        if wanted != self.patterns {
            let started = Instant::now();
            if run.observe_only(&wanted).is_err() {
                let _ = run.observe_only(&[EVERYTHING]);
            }
            self.patterns = wanted.into_iter().map(str::to_owned).collect();
            self.rest = started.elapsed() * REST_FACTOR;
        }
        recorder.log.is_listing()
    }
}
