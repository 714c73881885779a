//! Lets builds in one cache take turns.
//!
//! The system's lock is released however a process ends, but some network file systems have none,
//! or keep it to one machine. So the holder also makes a claim file, and keeps changing it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::terminal;

const BEAT: Duration = Duration::from_millis(500);

/// A claim that has not changed for this long has lost its holder. No two clocks are compared.
const SILENCE: Duration = Duration::from_secs(15);

pub struct Lock {
    claim: PathBuf,
    _stop_beating: Sender<()>,
    _file: File,
}

impl Lock {
    pub fn take(folder: &Path) -> io::Result<Self> {
        let file = File::options().create(true).append(true).open(folder.join("lock"))?;
        let mut waiting = None;
        let mut say_so = || _ = waiting.get_or_insert_with(|| announce(folder));
        let is_locked = match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                say_so();
                file.lock().is_ok()
            }
            attempt => attempt.is_ok(),
        };
        // Processes with the same mark exclude each other through the system's lock alone.
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let mark = is_locked.then(|| format!("locked on {}\n", boot.trim()));
        let claim = folder.join("claim");
        let mut claimed = claim_file(&claim, mark.as_deref(), SILENCE, &mut say_so)?;
        let (stop_beating, stopped) = mpsc::channel();
        std::thread::spawn(move || {
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = claimed.write_all(b".").and_then(|()| claimed.sync_data());
            }
        });
        Ok(Self { claim, _stop_beating: stop_beating, _file: file })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.claim);
    }
}

fn announce(folder: &Path) -> ProgressBar {
    if !io::stderr().is_terminal() {
        terminal::status("Waiting", format_args!("for another build in {}", folder.display()));
    }
    terminal::spinner("Waiting for another build".to_owned())
}

fn claim_file(
    path: &Path,
    mark: Option<&str>,
    silence: Duration,
    on_waiting: &mut dyn FnMut(),
) -> io::Result<File> {
    let (mut seen, mut since) = (None, Instant::now());
    loop {
        match File::create_new(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => {
                let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
                let mut file = created?;
                return writeln!(file, "{}{unique:x}", mark.unwrap_or_default()).map(|()| file);
            }
        }
        let text = fs::read_to_string(path).ok();
        let is_left_over = text.as_ref().zip(mark).is_some_and(|(text, mark)| text.starts_with(mark));
        if is_left_over || text == seen && since.elapsed() >= silence {
            match fs::remove_file(path) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => continue,
            }
        } else if text != seen {
            (seen, since) = (text, Instant::now());
        }
        on_waiting();
        std::thread::sleep(BEAT / 5);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_the_systems_lock_a_claim_waits_for_its_holder() {
        let folder = tempfile::tempdir().unwrap();
        let mut holder = Some(Lock::take(folder.path()).unwrap());
        let mut waits = 0;
        let mut release_later = || {
            waits += 1;
            holder.take_if(|_| waits == 3);
        };
        claim_file(&folder.path().join("claim"), None, Duration::MAX, &mut release_later).unwrap();
        assert_eq!(waits, 3);
    }

    #[test]
    fn a_claim_whose_holder_was_killed_is_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("claim");
        claim_file(&path, Some("here\n"), Duration::MAX, &mut || {}).unwrap();
        claim_file(&path, Some("here\n"), Duration::MAX, &mut || panic!("it waits")).unwrap();
        claim_file(&path, None, Duration::ZERO, &mut || {}).unwrap();
        assert!(!fs::read_to_string(path).unwrap().starts_with("here"));
    }
}
