//! Owns the making and dropping of models: requests and their undo log, the settings and the seed that
//! new models get, and the values that new routes synchronise.
//!
//! It promises that a request is applied whole or not at all, that requests apply by requester number,
//! and that a change costs the routes that it touches. Rules and observers see only what has succeeded.

mod build;
mod nodes;
mod operations;
mod parameters;
mod reconfiguring;
mod requests;
mod resolve;
mod round;
mod saving;
mod settings;
mod statistics;
mod sync;
mod unused_settings;
mod warnings;

use std::collections::VecDeque;

pub use reconfiguring::take_instances;
use round::{Editor, Round};
pub use saving::Pending;
pub use settings::Settings;
use sync::Synchronised;
pub use sync::SynchronisedValue;
pub use unused_settings::SettingsReview;

use super::controls::Controls;
use super::core::TypedCore;
use super::events::Events;
use super::exec::{Exec, Executor};
use super::external::External;
use super::observe::Observers;
use super::routing::{Router, Routing};
use crate::{Error, Kinds, Request};

pub struct Changes<K: Kinds> {
    round: Round,
    held: HeldRequests<K>,
    refusals: Refusals,
    synchronised: Synchronised<K::Message>,
    settings: Settings,
    seed: u64,
    /// Empty lists of requesters and of requests, kept for their memory.
    spare_lists: (Vec<u32>, Vec<Request<K>>),
}

/// The requests that wait for their models' timeouts, by slot.
struct HeldRequests<K: Kinds> {
    by_slot: Vec<Vec<Request<K>>>,
    count: usize,
}

impl<K: Kinds> HeldRequests<K> {
    fn add(&mut self, slot: u32, requests: &mut Vec<Request<K>>) {
        while self.by_slot.len() <= slot as usize {
            self.by_slot.push(Vec::new());
        }
        self.count += requests.len();
        self.by_slot[slot as usize].append(requests);
    }

    fn take(&mut self, slot: u32) -> Vec<Request<K>> {
        let requests = std::mem::take(&mut self.by_slot[slot as usize]);
        self.count -= requests.len();
        requests
    }
}

/// Refused requests that the host has not been told of yet.
#[derive(Default)]
struct Refusals(VecDeque<Error>);

impl Refusals {
    fn push(&mut self, refusal: Error) {
        self.0.push_back(refusal);
    }
}

impl<K: Kinds> Changes<K> {
    pub fn new(settings: Settings, seed: u64) -> Self {
        let mut round = Round::default();
        round.synchronises = K::HAS_SYNCHRONISING_PORTS;
        Self {
            round,
            held: HeldRequests { by_slot: Vec::new(), count: 0 },
            refusals: Refusals::default(),
            synchronised: Synchronised::new(),
            settings,
            seed,
            spare_lists: Default::default(),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// Fails with the oldest refusal that has not been reported.
    #[inline]
    pub fn report_refusal(&mut self) -> Result<(), Error> {
        self.refusals.0.pop_front().map_or(Ok(()), Err)
    }

    #[inline]
    pub fn has_held_requests(&self) -> bool {
        self.held.count > 0
    }

    #[inline]
    pub fn has_synchronised_values(&self) -> bool {
        !self.synchronised.is_empty()
    }
}

/// Changes, with the other parts. A new or removed model concerns each of them.
pub struct Changer<'a, K: Kinds> {
    pub changes: &'a mut Changes<K>,
    pub core: &'a mut TypedCore<K>,
    pub routing: &'a mut Routing<K>,
    pub exec: &'a mut Exec<K>,
    pub controls: &'a mut Controls<K>,
    pub events: &'a mut Events<K>,
    pub observers: &'a mut Observers,
    pub external: &'a mut External<K>,
}

impl<K: Kinds> Changer<'_, K> {
    #[inline(always)]
    fn editor(&mut self) -> Editor<'_> {
        let (selection, controls) = (self.exec.selection(), self.controls.registry_mut());
        Editor {
            round: &mut self.changes.round,
            core: self.core,
            selection,
            controls,
            observers: self.observers,
        }
    }

    fn executor(&mut self) -> Executor<'_, K> {
        let Self { exec, core, controls, events, observers, external, .. } = self;
        Executor { exec, core, controls, events, observers, external }
    }

    fn router(&mut self) -> Router<'_, K> {
        let Self { routing, core, controls, events, observers, external, .. } = self;
        Router { routing, core, controls, events, observers, external }
    }
}
