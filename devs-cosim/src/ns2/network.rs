//! The control that sends a finished model's messages through ns-2.

use std::collections::{BTreeMap, HashMap};

use devs_runtime::__private::{
    Attachment, Binding, Call, Inlet, Lead, Leader, Parcel, Partner, Rules, hand_over, hint,
};
use devs_runtime::{Control, Kinds, Steering, fail};

use super::Packet;
use super::simulator::{Command, Event, LINGER, Ns, Settings};
use crate::Simulator;
use crate::agent::Followed;
use crate::program::PATIENCE;

/// A control that lets ns-2 decide when, and whether, messages arrive.
///
/// Each message that `from`, `to` and `type` pick travels as a packet of `size` bytes. `nodes` gives
/// the place of each model by its path; a model that is not listed shares the node of the nearest
/// listed model that holds it. The control that `replaces` names is switched off. The other
/// parameters are those of [`Ns2`](super::Ns2).
///
/// ```no_run
/// # use devs_cosim::Ns2Network;
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Ns2Network; messages: Job; } }
/// let places = [("source".to_owned(), (0.0, 0.0)), ("sink".to_owned(), (50.0, 0.0))];
/// let radio = Ns2Network::default().with_to("sink.in".into()).with_nodes(places.into());
/// let mut line = Setup::<Model>::new(Line::default()).control(radio).until(10.0).build()?;
/// line.run()?;
/// assert!(line.model::<Sink>("sink")?.time().mean() > 0.0);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Control, Debug)]
pub struct Ns2Network {
    #[devs(param)]
    from: String,
    #[devs(param)]
    to: String,
    #[devs(param)]
    r#type: String,
    #[devs(param)]
    optional: bool,
    #[devs(param)]
    replaces: String,
    #[devs(param)]
    nodes: BTreeMap<String, (f64, f64)>,
    #[devs(param, default = 512)]
    size: u32,
    #[devs(param)]
    script: String,
    #[devs(param)]
    trace: String,
    #[devs(param)]
    seed: u32,
    #[devs(param, default = LINGER)]
    linger: f64,
    #[devs(param, default = PATIENCE)]
    patience: f64,
}

impl<K: Kinds> Rules<K> for Ns2Network {
    fn bindings(&self) -> Vec<Binding> {
        let (from, to, type_name) = (self.from.clone(), self.to.clone(), self.r#type.clone());
        vec![Binding::Message { from, to, message: None, type_name, optional: self.optional }]
    }

    fn steer(&mut self, call: Call<K>, cx: &mut Steering) {
        match call {
            Call::Message(rule, _, verdict) => hand_over(rule, false, verdict, cx),
            Call::Attach(_, attachment) => {
                if !self.replaces.is_empty() {
                    cx.disable(self.replaces.clone());
                }
                *attachment = Some(Attachment::Partner(Box::new(self.carrier(cx))));
            }
            _ => {}
        }
    }
}

impl Ns2Network {
    fn carrier<K: Kinds>(&self, cx: &Steering) -> Carrier<K> {
        cx.assert(!self.nodes.is_empty(), r#"`nodes` gives models their places, as in {"a": [0, 0]}"#);
        let Self { seed, linger, patience, size, .. } = *self;
        let (script, trace) = (self.script.clone(), self.trace.clone());
        let settings =
            Settings { nodes: self.nodes.values().copied().collect(), script, trace, seed, linger, patience };
        let simulator = Ns::new(settings, cx.rng()).unwrap_or_else(|error| fail(error));
        let (ns, nodes) = (Followed { simulator, news: Vec::new() }, self.nodes.keys().cloned().zip(0..));
        Carrier {
            ns,
            nodes: nodes.collect(),
            is_checked: self.optional,
            size,
            sent: 0,
            under_way: HashMap::new(),
        }
    }
}

struct Carrier<K: Kinds> {
    ns: Followed<Ns>,
    nodes: BTreeMap<String, usize>,
    is_checked: bool,
    size: u32,
    sent: u64,
    under_way: HashMap<u64, Parcel<K>>,
}

impl<K: Kinds> Carrier<K> {
    fn node_of(&self, port: &str) -> Result<usize, String> {
        let model = port.rsplit_once('.').map_or("", |(model, _)| model);
        let holders = std::iter::successors(Some(model), |path| Some(path.rsplit_once('/')?.0));
        holders.chain([""]).find_map(|path| self.nodes.get(path).copied()).ok_or_else(|| {
            format!("`nodes` has no place for the model of `{port}`{}", hint(model, self.nodes.keys()))
        })
    }
}

impl<K: Kinds> Partner<K> for Carrier<K> {
    fn take(&mut self, parcel: Parcel<K>) -> Result<(), String> {
        let packet =
            Packet::new(self.node_of(&parcel.from)?, self.node_of(&parcel.to)?, self.size, self.sent);
        self.ns.simulator.send(parcel.time, Command::Send(packet)).map_err(|error| error.to_string())?;
        self.under_way.insert(self.sent, parcel);
        self.sent += 1;
        Ok(())
    }

    fn advance_until(&mut self, now: f64, limit: f64, inlet: &mut dyn Inlet<K>) -> Result<Lead, String> {
        // A misspelt model would quietly share the node of its parent.
        if !std::mem::replace(&mut self.is_checked, true) {
            let checked = self.nodes.keys().try_for_each(|path| inlet.check_model(path));
            checked.map_err(|cause| format!("in `nodes`: {cause}"))?;
        }
        let lead = self.ns.advance_until(now, limit)?;
        for event in self.ns.news.drain(..) {
            if let (Event::Packet(id), Lead::Due(time)) = (event, lead)
                && let Some(parcel) = self.under_way.remove(&id)
            {
                inlet.release(time, parcel);
            }
        }
        Ok(lead)
    }
}
