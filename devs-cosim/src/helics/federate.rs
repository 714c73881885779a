//! The control that makes a simulation a federate.

use std::collections::{BTreeMap, HashMap};

use devs_runner::__private::data_text;
use devs_runner::read_changes;
use devs_runtime::__private::{Attachment, Binding, Call, Inlet, Lead, Parcel, Partner, Rules, hand_over};
use devs_runtime::{Control, Kinds, Steering, fail};
use serde::Deserialize;
use serde_json::json;

use super::federation::{EndpointMessage, Federation, Settings};
use super::library::Message;
use super::session::{BrokerAddress, LOOPBACK};
use crate::Simulator;
use crate::program::{PATIENCE, patience};

/// The endpoints that every federate has, after its name and a colon.
const OWN_ENDPOINTS: [&str; 3] = ["out", "relay", "changes"];
const OUT: usize = 0;
const RELAY: usize = 1;

/// A control that makes its simulation a federate of a HELICS federation.
///
/// Each input of the top model becomes the endpoint `NAME/PORT`. The manual's page on
/// co-simulation has the parameters, and the form of the messages.
///
/// ```no_run
/// # use devs_runtime::prelude::*;
/// # use devs_cosim::Federate;
/// # use devs_runtime::models::Delay;
/// kinds! { enum Model { atomic: Delay<u64>; controls: Federate; messages: u64; } }
///
/// let outputs = [("out".to_owned(), "peer/in".to_owned())];
/// let federate = Federate::default().with_run("python3 peer.py".into()).with_outputs(outputs.into());
/// Setup::<Model>::new(Delay::<u64>::default()).control_as("line", federate).build()?.run()?;
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Control, Debug)]
pub struct Federate {
    #[devs(param)]
    name: String,
    #[devs(param)]
    inputs: Vec<String>,
    #[devs(param)]
    outputs: BTreeMap<String, String>,
    #[devs(param)]
    relay: String,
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
    run: String,
    #[devs(param, default = 2)]
    federates: usize,
    #[devs(param)]
    broker: String,
    #[devs(param)]
    port: u16,
    #[devs(param, default = LOOPBACK.to_owned())]
    interface: String,
    #[devs(param)]
    transport: String,
    #[devs(param, default = PATIENCE)]
    patience: f64,
}

impl<K: Kinds> Rules<K> for Federate {
    /// One for each of the outputs, and then that of the relay.
    fn bindings(&self) -> Vec<Binding> {
        let binding = |from: &str, to: &str, type_name: &str| Binding::Message {
            from: from.to_owned(),
            to: to.to_owned(),
            message: None,
            type_name: type_name.to_owned(),
            optional: self.optional,
        };
        let relay = (!self.relay.is_empty()).then(|| binding(&self.from, &self.to, &self.r#type));
        self.outputs.keys().map(|port| binding("", port, "")).chain(relay).collect()
    }

    fn steer(&mut self, call: Call<K>, cx: &mut Steering) {
        match call {
            Call::Message(rule, _, verdict) => {
                hand_over(rule, usize::from(rule) < self.outputs.len(), verdict, cx);
            }
            Call::Attach(control, attachment) => {
                if !self.replaces.is_empty() {
                    cx.disable(self.replaces.clone());
                }
                let embassy = self.embassy(control).unwrap_or_else(|cause| fail(cause));
                *attachment = Some(Attachment::Partner(Box::new(embassy)));
            }
            _ => {}
        }
    }
}

impl Federate {
    fn broker_address(&self) -> Result<BrokerAddress, String> {
        let host = if self.broker.is_empty() { &self.interface } else { &self.broker };
        for (name, address) in [("interface", &self.interface), ("broker", host)] {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || ".-_".contains(c);
            if address.is_empty() || !address.chars().all(is_plain) {
                return Err(format!("`{name}` is a host's name or its IPv4 address, not `{address}`"));
            }
        }
        // A federate that another has started is told of the broker as any federate of HELICS is.
        let given = |name| std::env::var(name).ok().filter(|_| !self.broker.is_empty());
        let port =
            Some(self.port).filter(|port| *port != 0).or_else(|| given("HELICS_BROKER_PORT")?.parse().ok());
        let transport = Some(self.transport.clone()).filter(|transport| !transport.is_empty());
        let transport = transport.or_else(|| given("HELICS_CORE_TYPE")).unwrap_or_else(|| "zmq".to_owned());
        Ok(BrokerAddress { transport, interface: self.interface.clone(), host: host.clone(), port })
    }

    fn embassy<K: Kinds>(&self, control: &str) -> Result<Embassy<K>, String> {
        if self.relay.is_empty() && [&self.from, &self.to, &self.r#type].iter().any(|text| !text.is_empty()) {
            return Err("`from`, `to` and `type` pick messages for `relay`, which names no endpoint".into());
        }
        if self.federates == 0 {
            return Err("`federates` counts this one too, so it cannot be 0".into());
        }
        let settings = Settings {
            name: if self.name.is_empty() { control } else { &self.name }.to_owned(),
            broker_address: self.broker_address()?,
            federates: self.broker.is_empty().then_some(self.federates),
            run: self.run.clone(),
            patience: patience(self.patience)?,
        };
        Ok(Embassy {
            settings,
            inputs: self.inputs.clone(),
            is_optional: self.optional,
            outputs: self.outputs.values().cloned().collect(),
            relay: self.relay.clone(),
            federation: None,
            early: Vec::new(),
            relayed: 0,
            under_way: HashMap::new(),
        })
    }
}

/// What comes back to the endpoint `relay`.
#[derive(Deserialize)]
struct Verdict {
    id: u64,
    #[serde(default)]
    lost: bool,
}

struct Embassy<K: Kinds> {
    settings: Settings,
    inputs: Vec<String>,
    is_optional: bool,
    /// The endpoint of each rule but the relay's.
    outputs: Vec<String>,
    relay: String,
    /// Joined once the first instant is over, so that a model which is only described stays alone.
    federation: Option<Federation>,
    /// What the first instant has sent.
    early: Vec<EndpointMessage>,
    relayed: u64,
    under_way: HashMap<u64, Parcel<K>>,
}

impl<K: Kinds> Embassy<K> {
    fn join(&mut self, inlet: &dyn Inlet<K>) -> Result<Federation, String> {
        self.inputs
            .iter()
            .filter(|_| !self.is_optional)
            .try_for_each(|pattern| inlet.check_target(pattern))?;
        self.inputs.extend(inlet.top_inputs());
        self.inputs.sort();
        self.inputs.dedup();
        let name = &self.settings.name;
        let own = OWN_ENDPOINTS.iter().map(|endpoint| format!("{name}:{endpoint}"));
        let ours = own.chain(self.inputs.iter().map(|port| format!("{name}/{port}"))).collect();
        let wanted: Vec<_> =
            self.outputs.iter().chain(Some(&self.relay).filter(|to| !to.is_empty())).collect();
        let mut federation = Federation::join(&self.settings, ours, &wanted)?;
        for outgoing in self.early.drain(..) {
            federation.send(0.0, outgoing).map_err(|error| error.to_string())?;
        }
        Ok(federation)
    }

    fn deliver(&mut self, time: f64, message: &Message, inlet: &mut dyn Inlet<K>) -> Result<(), String> {
        let text = str::from_utf8(&message.bytes).map_err(|_| "it is not UTF-8")?;
        match message.destination.strip_prefix(&self.settings.name).unwrap_or_default().split_at_checked(1) {
            Some(("/", port)) => inlet.inject(time, port, text)?,
            Some((":", "relay")) => {
                let Verdict { id, lost } = serde_json::from_str(text).map_err(|error| error.to_string())?;
                let parcel =
                    self.under_way.remove(&id).ok_or_else(|| format!("no message {id} is under way"))?;
                if !lost {
                    inlet.release(time, parcel);
                }
            }
            Some((":", "changes")) => {
                // An output of type `String` sends its text in quotes.
                let xml = serde_json::from_str(text).unwrap_or_else(|_| text.to_owned());
                for (at, request) in read_changes(&xml, &message.source).map_err(|error| error.to_string())? {
                    inlet.request(at.max(time), request);
                }
            }
            _ => return Err("that endpoint only sends".to_owned()),
        }
        Ok(())
    }
}

impl<K: Kinds> Partner<K> for Embassy<K> {
    fn take(&mut self, parcel: Parcel<K>) -> Result<(), String> {
        let (time, value) = (parcel.time, K::message_value(&parcel.message));
        let outgoing = match self.outputs.get(usize::from(parcel.rule)) {
            Some(_) if value.is_opaque() => {
                return Err(format!("the messages at `{}` are opaque, so they cannot be sent", parcel.to));
            }
            Some(endpoint) => EndpointMessage { from: OUT, to: endpoint.clone(), text: data_text(value) },
            None => {
                let (from, to, value) = (json!(parcel.from), json!(parcel.to), value.to_json());
                let (id, value) = (self.relayed, value.as_deref().unwrap_or("null"));
                let text = format!(r#"{{"id":{id},"from":{from},"to":{to},"value":{value}}}"#);
                self.under_way.insert(id, parcel);
                self.relayed += 1;
                EndpointMessage { from: RELAY, to: self.relay.clone(), text }
            }
        };
        match &mut self.federation {
            Some(federation) => federation.send(time, outgoing).map_err(|error| error.to_string())?,
            None => self.early.push(outgoing),
        }
        Ok(())
    }

    fn advance_until(&mut self, now: f64, limit: f64, inlet: &mut dyn Inlet<K>) -> Result<Lead, String> {
        let mut federation = self.federation.take().map_or_else(|| self.join(inlet), Ok)?;
        let mut messages = Vec::new();
        let reached = federation.advance(now, limit, &mut messages).map_err(|error| error.to_string());
        let lead = reached.and_then(|reached| {
            for message in &messages {
                self.deliver(reached.unwrap_or(now), message, inlet).map_err(|cause| {
                    format!("the message from `{}` to `{}`: {cause}", message.source, message.destination)
                })?;
            }
            Ok(reached.map_or(Lead::Idle, Lead::Silent))
        });
        let federation = self.federation.insert(federation);
        lead.map_err(|cause| federation.fail(cause))
    }
}
