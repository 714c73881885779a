//! Saves a simulation between two steps, and goes on from there: in the same way, or as a branch.
//!
//! ```
//! use devs_runtime::models::{Job, Source};
//! use devs_runtime::prelude::*;
//! use devs_saving::SavedRun;
//!
//! kinds! { enum Model { atomic: Source; messages: Job; } }
//!
//! let setup = || Setup::<Model>::new(Source::default());
//! let mut first = setup().set("period", 2).build()?;
//! first.run_until(3.0)?;
//! let bytes = SavedRun::of(&mut first)?.to_bytes();
//!
//! let saved = SavedRun::from_bytes(&bytes)?;
//! let times = |setup: Setup<Model>| {
//!     let mut run = setup.build()?;
//!     run.run_until(9.0)?;
//!     Ok::<Vec<_>, devs_runtime::Error>(run.take(Source::OUT).into_iter().map(|(time, _)| time).collect())
//! };
//! assert_eq!(times(saved.resume(setup()))?, [4.0, 6.0, 8.0]);
//! assert_eq!(times(saved.resume(setup()).set("period", 5))?, [4.0, 9.0]);
//! # Ok::<(), devs_runtime::Error>(())
//! ```

mod branch;
mod check;
mod controls;
mod file;
mod image;
mod pending;
mod requests;
mod restore;
mod save;
mod structure;
mod values;

use std::sync::Arc;

use devs_runtime::{Error, ErrorKind, Kinds, Setup, Simulation};

use crate::image::Image;

/// The whole state of a run at one moment. A clone shares it.
#[derive(Clone)]
pub struct SavedRun {
    image: Arc<Image>,
    warnings: Vec<String>,
}

impl SavedRun {
    /// Saves a run, which can then go on as if nothing had happened. Output and log lines that have not been
    /// taken from it are not saved.
    pub fn of<K: Kinds>(simulation: &mut Simulation<K>) -> Result<Self, Error> {
        let (parts, constants) = simulation.parts()?;
        let (image, warnings) = save::save(parts, constants)?;
        Ok(Self { image: Arc::new(image), warnings })
    }

    /// Fails if the run has, or may get, state that cannot be saved. Call it before a long run.
    pub fn check<K: Kinds>(simulation: &mut Simulation<K>) -> Result<(), Error> {
        let (parts, constants) = simulation.parts()?;
        check::check(parts, constants.may_grow)
    }

    /// Makes `setup` build this run in place of a new one. It must be a setup of the same model.
    ///
    /// The saved run replaces the seed, the settings, the limits, the switches of controls and the changes
    /// that `setup` has so far. Its end time, threads and observers stay. Whatever is set on the result
    /// makes a branch.
    pub fn resume<K: Kinds>(&self, setup: Setup<K>) -> Setup<K> {
        restore::resume(self.image.clone(), setup)
    }

    /// The simulated time at which the run was saved.
    pub fn time(&self) -> f64 {
        self.image.clock.time
    }

    /// The run's seed.
    pub fn seed(&self) -> u64 {
        self.image.constants.seed
    }

    /// What saving has found to be in doubt, such as a variable that does not read back as it was.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The contents of a file. Later releases read it too.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(&self.image)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { image: Arc::new(file::read(bytes).map_err(error)?), warnings: Vec::new() })
    }

    /// What the program around the simulation has kept under this key.
    #[doc(hidden)]
    pub fn note(&self, key: &str) -> Option<&str> {
        self.image.notes.iter().find(|(known, _)| known == key).map(|(_, text)| text.as_str())
    }

    /// For a run that has just been saved.
    #[doc(hidden)]
    pub fn with_notes(mut self, notes: Vec<(String, String)>) -> Self {
        Arc::get_mut(&mut self.image).into_iter().for_each(|image| image.notes.clone_from(&notes));
        self
    }

    /// Whether models may be added to the run.
    #[doc(hidden)]
    pub fn may_grow(&self) -> bool {
        self.image.constants.may_grow
    }
}

impl std::fmt::Debug for SavedRun {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SavedRun")
            .field("model", &self.image.constants.top)
            .field("time", &self.time())
            .finish()
    }
}

fn error(cause: String) -> Error {
    Error::new(ErrorKind::Saving, cause)
}

/// Runs work that reads or writes values, and makes an error of a failure in it.
fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    use devs_runtime::__private::{crossing, guard};
    devs_core::values::stored::exactly(|| crossing(|| guard(work))).map_err(error)
}
