//! All that is settled before a run, as the kernel takes it.

use devs_core::info::{MessageEntry, ModelEntry};
use devs_core::structure::{Catalog, Limits, Structure};
use devs_core::values::given_time::GivenTime;
use devs_core::values::time::Clock;

use super::controls::Declaration;
use super::observe::{Callback, Observer};
use crate::modelling::kinds::Blueprint;
use crate::outside::partner::Attachment;
use crate::{Error, ErrorKind, Kinds, Request};

pub struct Start<K: Kinds> {
    pub top: Blueprint<K>,
    pub controls: Vec<(Declaration, K::Control)>,
    pub changes: Vec<(GivenTime, Request<K>)>,
    pub attachments: Vec<Attachment<K>>,
    pub options: Options,
}

impl<K: Kinds> Start<K> {
    /// Whether models may be added after the start.
    pub fn may_grow(&self) -> bool {
        K::HAS_EXECUTIVES || !self.changes.is_empty() || self.options.is_open_ended
    }

    pub fn constants(&self) -> Constants {
        let Options { seed, resolution, is_classic, max_zero_steps, max_models, max_messages, .. } =
            self.options;
        let (top, may_grow) = (self.top.entry().name(), self.may_grow());
        Constants { top, seed, resolution, is_classic, max_zero_steps, max_models, max_messages, may_grow }
    }
}

/// What a run remembers of its start, so that it can be saved.
#[derive(Clone, Copy)]
pub struct Constants {
    pub top: &'static str,
    pub seed: u64,
    pub resolution: f64,
    pub is_classic: bool,
    pub max_zero_steps: u64,
    pub max_models: u64,
    pub max_messages: u64,
    pub may_grow: bool,
}

/// The part that needs no model type.
pub struct Options {
    pub seed: u64,
    pub resolution: f64,
    pub is_classic: bool,
    pub max_zero_steps: u64,
    pub max_models: u64,
    pub max_messages: u64,
    pub threads: usize,
    pub values: Vec<(String, String)>,
    pub choices: Vec<(String, String)>,
    pub switches: Vec<(String, bool)>,
    pub is_open_ended: bool,
    pub observers: Vec<Result<Observer, Error>>,
    pub callbacks: Vec<Callback>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            resolution: 1e-9,
            is_classic: false,
            max_zero_steps: 1_000_000,
            max_models: 20_000_000,
            max_messages: 10_000_000,
            threads: 1,
            values: Vec::new(),
            choices: Vec::new(),
            switches: Vec::new(),
            is_open_ended: false,
            observers: Vec::new(),
            callbacks: Vec::new(),
        }
    }
}

impl Options {
    pub(super) fn clock(&self) -> Result<Clock, Error> {
        let cause = || format!("the resolution {} is not a power of ten from 1e-22 to 1e22", self.resolution);
        Clock::new(self.resolution).ok_or_else(|| Error::argument(cause()))
    }

    pub(super) fn structure(
        &self,
        models: &'static [ModelEntry],
        messages: &'static [MessageEntry],
    ) -> Result<Structure, Error> {
        let catalog =
            Catalog::new(models, messages).map_err(|cause| Error::new(ErrorKind::Structure, cause))?;
        Ok(Structure::new(catalog, self.is_classic, Limits::for_models(self.max_models), self.clock()?))
    }
}
