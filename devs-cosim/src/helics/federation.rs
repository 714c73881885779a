//! The rest of a federation as a [`Simulator`]: time requests, grants and messages.

use std::io;
use std::process::{Command, Stdio};
use std::time::Duration;

use devs_runtime::__private::hint;

use super::library::{END_OF_TIME, Endpoint, Federate, Message};
use super::session::{BrokerAddress, Session, free_ports};
use crate::program::Program;
use crate::{Error, Simulator};

const OTHERS: &str = "the federation";
const NANOSECOND: f64 = 1e-9;

pub struct Settings {
    pub name: String,
    pub broker_address: BrokerAddress,
    /// How many federates the broker waits for, if this process holds it.
    pub federates: Option<usize>,
    /// A shell command, or nothing.
    pub run: String,
    pub patience: Duration,
}

pub struct EndpointMessage {
    /// The place of an endpoint among ours.
    pub from: usize,
    pub to: String,
    pub text: String,
}

pub struct Federation {
    session: Session,
    endpoints: Vec<Endpoint>,
    /// The endpoint that only talks to itself, and its name.
    own: (Endpoint, String),
    granted: f64,
}

impl Federation {
    /// Returns once all federates are there. `wanted` are the endpoints that the others must have.
    pub fn join(settings: &Settings, ours: Vec<String>, wanted: &[&String]) -> Result<Self, String> {
        let (mut session, mut broker_address) =
            (Session::new(settings.patience)?, settings.broker_address.clone());
        if let Some(federates) = settings.federates {
            if broker_address.port.is_none() && !settings.run.is_empty() {
                broker_address.port = Some(free_ports()?);
            }
            session.host(&broker_address, federates)?;
        }
        if !settings.run.is_empty() {
            let started = start(&settings.run, &broker_address);
            session
                .programs
                .push(started.map_err(|error| format!("cannot run `{}`: {error}", settings.run))?);
        }
        session.join(&broker_address, &settings.name)?;
        let name = format!("{}:clock", settings.name);
        let (endpoints, own, known) = session.call("a federate that is to join", move |federate| {
            let endpoints = ours.iter().map(|name| federate.endpoint(name)).collect::<Result<_, _>>()?;
            let own = (federate.endpoint(&name)?, name);
            federate.begin()?;
            Ok((endpoints, own, federate.endpoints()?))
        })?;
        // HELICS would drop the messages without a word.
        if let Ok(known) = serde_json::from_str::<Vec<String>>(&known)
            && let Some(lost) = wanted.iter().find(|name| !known.contains(name))
        {
            return Err(session.fail(format!("no federate has the endpoint `{lost}`{}", hint(lost, &known))));
        }
        Ok(Self { session, endpoints, own, granted: 0.0 })
    }

    /// Waits for a grant, and returns the messages that it brings.
    ///
    /// On a busy machine the broker of HELICS 3.6 now and then keeps a federate's stale promise, and
    /// grants nothing ever again. An iteration makes all of them speak afresh, so a long wait is
    /// prodded with a message to ourselves.
    fn request(&mut self, time: f64) -> Result<Vec<Message>, String> {
        let ((endpoint, name), before) = (&self.own, self.granted);
        let own = name.clone();
        let request = move |federate: &Federate| loop {
            let granted = federate.request(time)?;
            let arrived = std::iter::from_fn(|| federate.receive()).filter(|message| message.source != own);
            let arrived: Vec<_> = arrived.collect();
            if granted > before || !arrived.is_empty() {
                return Ok((granted, arrived));
            }
        };
        let prod = |federate: &Federate| drop(federate.send(*endpoint, name, "prod"));
        let (granted, arrived) = self.session.call_and_prod(OTHERS, request, prod)?;
        self.granted = granted;
        Ok(arrived)
    }

    pub fn fail(&mut self, cause: String) -> String {
        self.session.fail(cause)
    }
}

/// HELICS itself reads these variables, so a federate needs no flags to find the broker.
fn start(line: &str, broker_address: &BrokerAddress) -> io::Result<Program> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", line]).stdin(Stdio::null()).stdout(io::stderr());
    shell
        .env("HELICS_CORE_TYPE", &broker_address.transport)
        .env("HELICS_BROKER_ADDRESS", &broker_address.host);
    shell.envs(broker_address.port.map(|port| ("HELICS_BROKER_PORT", port.to_string())));
    Program::start(format!("`{line}`"), &mut shell)
}

impl Simulator for Federation {
    type Input = EndpointMessage;
    type Output = Message;

    fn send(&mut self, _: f64, EndpointMessage { from, to, text }: EndpointMessage) -> Result<(), Error> {
        if self.granted >= END_OF_TIME {
            return Err(format!("the federation has ended, so nothing can be sent to `{to}`").into());
        }
        Ok(self.session.federate()?.send(self.endpoints[from], &to, &text)?)
    }

    fn advance(&mut self, now: f64, limit: f64, messages: &mut Vec<Message>) -> Result<Option<f64>, Error> {
        if limit.is_finite() && limit >= END_OF_TIME {
            return Err(format!("HELICS cannot count beyond the time {END_OF_TIME}").into());
        }
        if self.granted < limit.min(END_OF_TIME) || self.granted == now {
            // Only a request for a later time waits for what is still to come at this instant.
            messages.extend(
                self.request(limit.min(END_OF_TIME + 1.0).max((self.granted + NANOSECOND).next_up()))?,
            );
        }
        // A federate that fails may still say goodbye, and then the others are granted any time.
        if let Some(death) = self.session.death() {
            return Err(self.fail(death).into());
        }
        Ok(Some(self.granted.min(limit)).filter(|time| *time < END_OF_TIME))
    }
}
