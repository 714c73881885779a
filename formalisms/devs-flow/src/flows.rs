//! The state of a model's flows.

use std::collections::BTreeMap;
use std::fmt;

use devs_runtime::models::{Tally, TimeWeighted};
use devs_runtime::rand::Rng as _;
use devs_runtime::{Context, Next};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::deadlock;
use crate::engine::Engine;
use crate::model::Model;
use crate::run::{Occasion, Run};
use crate::statistics::{Times, is_restarting, time_of_figures};

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct State<M: Model> {
    fingerprint: u64,
    pub engine: Engine,
    /// By the entities' slots. That of the running entity is empty.
    pub points: Vec<Option<M::Point>>,
    /// What leaves in the model's next step.
    pub sent: Vec<M::Sent>,
}

/// The entities of a model. [`flows!`](crate::flows) adds it to the struct, as the field `flows`.
///
/// A step cannot read it, since the entities are running then.
pub struct Flows<M: Model>(Option<Box<State<M>>>);

impl<M: Model> Flows<M> {
    fn census(&self, flow: &str) -> Option<&crate::statistics::Census> {
        let place = M::LAYOUT.flows.iter().position(|info| info.name == flow)?;
        Some(&self.0.as_ref()?.engine.flows[place].census)
    }

    /// The number of entities in the flow of this name, over time.
    pub fn active(&self, flow: &str) -> Option<&TimeWeighted> {
        self.census(flow).map(|census| &census.active)
    }

    /// The times from start to end of the entities that have ended the flow of this name.
    pub fn time(&self, flow: &str) -> Option<Tally> {
        self.census(flow).map(|census| census.time.tally())
    }

    /// Forgets the statistics of the flows before `now`, such as those of a warm-up.
    pub fn restart(&mut self, now: f64) {
        self.0.iter_mut().flat_map(|state| &mut state.engine.flows).for_each(|flow| flow.census.restart(now));
    }

    #[doc(hidden)]
    #[inline]
    pub fn __sent(&self) -> &[M::Sent] {
        self.0.as_ref().map_or(&[], |state| &state.sent)
    }

    /// Gives the arrivals at a rate new random streams.
    #[doc(hidden)]
    pub fn __reseed(&mut self, cx: &Context) {
        let flows = self.0.iter_mut().flat_map(|state| &mut state.engine.flows);
        flows.for_each(|flow| flow.arrivals.stream = cx.rng().next_u64());
    }

    #[doc(hidden)]
    pub fn __deadlock(&self, model: &M, is_exhausted: bool) -> Option<String> {
        deadlock::report(model, &self.0.as_ref()?.engine, is_exhausted)
    }
}

/// A transition of a model with flows. It may start more than once, and then goes on from its state.
#[inline(never)]
pub fn transition<M: Model>(model: &mut M, cx: &Context, occasion: Occasion) -> Next {
    // The steps borrow the model, so the entities leave it for this while.
    let (mut state, is_new) = match model.flows().0.take() {
        Some(state) => (state, false),
        None => (new_state(cx), true),
    };
    let next = Run::new(&mut state, cx).transition(model, occasion, is_new);
    model.flows().0 = Some(state);
    next
}

#[cold]
fn new_state<M: Model>(cx: &Context) -> Box<State<M>> {
    let engine = Engine::new(M::LAYOUT, cx.now());
    Box::new(State { fingerprint: M::LAYOUT.fingerprint, engine, points: Vec::new(), sent: Vec::new() })
}

impl<M: Model> Default for Flows<M> {
    fn default() -> Self {
        Self(None)
    }
}

impl<M: Model> Clone for Flows<M> {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|state| {
            let State { fingerprint, engine, points, sent } = &**state;
            Box::new(State {
                fingerprint: *fingerprint,
                engine: engine.clone(),
                points: points.clone(),
                sent: sent.clone(),
            })
        }))
    }
}

impl<M: Model> fmt::Debug for Flows<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().flat_map(|state| state.points.iter().flatten())).finish()
    }
}

#[derive(Serialize)]
struct Figures<'a> {
    started: u64,
    ended: u64,
    active: &'a TimeWeighted,
    time: &'a Times,
}

impl<M: Model> Serialize for Flows<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if is_restarting() {
            return serializer.serialize_unit();
        } else if time_of_figures(&serializer).is_none() {
            return self.0.serialize(serializer);
        }
        let flows = M::LAYOUT.flows.iter().zip(self.0.iter().flat_map(|state| &state.engine.flows));
        let figures = flows.map(|(info, flow)| {
            let (started, active, time) = (flow.census.started, &flow.census.active, &flow.census.time);
            (info.name, Figures { started, ended: time.tally().count(), active, time })
        });
        figures.collect::<BTreeMap<_, _>>().serialize(serializer)
    }
}

impl<'de, M: Model> Deserialize<'de> for Flows<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Option::<Box<State<M>>>::deserialize(deserializer)? {
            Some(state) if state.fingerprint != M::LAYOUT.fingerprint => {
                Err(D::Error::custom("these entities belong to other flows"))
            }
            state => Ok(Self(state)),
        }
    }
}
