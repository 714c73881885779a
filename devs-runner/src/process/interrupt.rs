//! Ctrl-C asks the work to end; a second one ends a model that is stuck in its own code.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// `timeout` and schedulers send one signal twice, which must not count as insisting.
const GRACE: Duration = Duration::from_millis(500);

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Where the system refuses, the signals just keep their usual effect.
pub fn listen() {
    // One process may make many runs.
    static LISTENING: Once = Once::new();
    LISTENING.call_once(register);
}

fn register() {
    let is_armed = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, Arc::clone(&is_armed));
        let _ = flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize);
    }
    let _ = thread::Builder::new().spawn(move || {
        while !is_requested() {
            thread::sleep(GRACE / 2);
        }
        thread::sleep(GRACE);
        is_armed.store(true, Ordering::Relaxed);
    });
}

pub fn is_requested() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// The exit status that a shell gives a command which the signal has ended.
pub fn status() -> u8 {
    128 + SIGNAL.load(Ordering::Relaxed).max(SIGINT as usize) as u8
}
