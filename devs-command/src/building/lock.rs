//! Lets builds in one folder take turns.
//!
//! The system's lock is released however a process ends, but some network file systems have none,
//! or keep it to one machine. So the holder also makes a claim file, and keeps changing it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

const BEAT: Duration = Duration::from_millis(500);

/// A claim that has not changed for this long has lost its holder. No two clocks are compared.
const SILENCE: Duration = Duration::from_secs(15);

pub struct Lock {
    claim: PathBuf,
    _stop_beating: Sender<()>,
    _file: File,
}

/// Tries for the lock of a folder, again and again.
pub struct Attempts {
    folder: PathBuf,
    /// The text of another's claim, and when it last changed.
    seen: (Option<String>, Instant),
}

impl Attempts {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), seen: (None, Instant::now()) }
    }

    /// Gives nothing while another holds the lock.
    pub fn try_lock(&mut self) -> io::Result<Option<Lock>> {
        let file = File::options().create(true).append(true).open(self.folder.join("lock"))?;
        let is_locked = match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            attempt => attempt.is_ok(),
        };
        // Processes with the same mark exclude each other through the system's lock alone.
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let mark = is_locked.then(|| format!("locked on {}\n", boot.trim()));
        let Some(mut claimed) = self.try_claim(mark.as_deref(), SILENCE)? else { return Ok(None) };
        let (stop_beating, stopped) = mpsc::channel();
        std::thread::spawn(move || {
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = claimed.write_all(b".").and_then(|()| claimed.sync_data());
            }
        });
        Ok(Some(Lock { claim: self.folder.join("claim"), _stop_beating: stop_beating, _file: file }))
    }

    fn try_claim(&mut self, mark: Option<&str>, silence: Duration) -> io::Result<Option<File>> {
        let path = self.folder.join("claim");
        loop {
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                created => {
                    let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
                    let mut file = created?;
                    return writeln!(file, "{}{unique:x}", mark.unwrap_or_default()).map(|()| Some(file));
                }
            }
            let text = fs::read_to_string(&path).ok();
            let is_left_over = text.as_ref().zip(mark).is_some_and(|(text, mark)| text.starts_with(mark));
            if text != self.seen.0 {
                self.seen = (text, Instant::now());
            }
            if !is_left_over && self.seen.1.elapsed() < silence {
                return Ok(None);
            }
            match fs::remove_file(&path) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.claim);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_the_systems_lock_a_claim_waits_for_its_holder() {
        let folder = tempfile::tempdir().unwrap();
        let holder = Attempts::new(folder.path()).try_lock().unwrap().unwrap();
        let mut other = Attempts::new(folder.path());
        assert!(other.try_claim(None, Duration::MAX).unwrap().is_none());
        drop(holder);
        assert!(other.try_claim(None, Duration::MAX).unwrap().is_some());
    }

    #[test]
    fn a_claim_whose_holder_was_killed_is_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let claim = |mark, silence| Attempts::new(folder.path()).try_claim(mark, silence).unwrap().is_some();
        assert!(claim(Some("here\n"), Duration::MAX));
        assert!(claim(Some("here\n"), Duration::MAX));
        assert!(!claim(Some("elsewhere\n"), Duration::MAX));
        assert!(claim(None, Duration::ZERO));
        assert!(!fs::read_to_string(folder.path().join("claim")).unwrap().starts_with("here"));
    }
}
