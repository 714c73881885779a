//! A part's side: it holds its models, and does what the first process orders.

use std::collections::HashMap;

use devs_runner::__private::{data_text, keep_quiet};
use devs_runner::write_changes;
use devs_runtime::__private::{Body, RemoteModel, guard};
use devs_runtime::{Cause, Kinds};

use super::wire::{self, Assignment, Job, Order, Outcome, PortMessage, Start, fingerprint};
use crate::helics::library::collect_garbage;

/// Its waits need no limit: the process is ended with the one that started it.
pub fn serve<K: Kinds>(assignment: &str) -> Result<(), String> {
    let Assignment { part, port, resolution, max_messages } = serde_json::from_str(assignment)
        .map_err(|_| format!("only a simulation may set {}", wire::ASSIGNMENT))?;
    keep_quiet();
    let federate = wire::broker_address(port).join(&wire::name_of(part))?;
    federate.begin()?;
    let mut hosted =
        HostedModels::<K> { models: HashMap::new(), undelivered: HashMap::new(), resolution, max_messages };
    let mut heard = String::new();
    loop {
        let (_, piece, is_last) = wire::piece(&federate.wait_for_command()?)?;
        heard += &piece;
        if !is_last {
            continue;
        }
        let orders: Vec<Order> =
            serde_json::from_str(&std::mem::take(&mut heard)).map_err(|error| error.to_string())?;
        if orders.is_empty() {
            drop(hosted);
            federate.leave()?;
            drop(federate);
            collect_garbage();
            return Ok(());
        }
        let outcomes: Vec<_> = orders.into_iter().filter_map(|order| hosted.carry_out(order)).collect();
        if !outcomes.is_empty() {
            wire::send(&federate, wire::MAIN, part, &outcomes)?;
        }
    }
}

struct HostedModels<K> {
    models: HashMap<u32, RemoteModel<K>>,
    /// Why a model could not be given a message. Its transition reports it.
    undelivered: HashMap<u32, String>,
    resolution: f64,
    max_messages: u64,
}

impl<K: Kinds> HostedModels<K> {
    fn carry_out(&mut self, Order(slot, clock, job): Order) -> Option<Result<Outcome, String>> {
        let has_report = !matches!(job, Job::Receive(_) | Job::Leave);
        let outcome = guard(|| self.work(slot, clock, job)).flatten();
        match outcome {
            _ if has_report => Some(outcome),
            Ok(_) => None,
            Err(cause) => self.undelivered.insert(slot, cause).and(None),
        }
    }

    fn work(&mut self, slot: u32, clock: (u64, u64), job: Job) -> Result<Outcome, String> {
        if let Job::Start(start) = &job {
            self.undelivered.remove(&slot);
            let remote = self.create(start, clock)?;
            self.models.insert(slot, remote);
        }
        let remote = self.models.get_mut(&slot).ok_or("the part does not hold this model")?;
        let sent = match job {
            Job::Start(start) => return transition(remote, clock, Cause::Start, start.is_watched),
            Job::Transition { is_due, has_input, is_watched } => {
                self.undelivered.remove(&slot).map_or(Ok(()), Err)?;
                let cause = match (is_due, has_input) {
                    (true, true) => Cause::Confluent,
                    (true, false) => Cause::Internal,
                    (false, _) => Cause::External,
                };
                return transition(remote, clock, cause, is_watched);
            }
            Job::Send => remote.send(clock, None, self.max_messages),
            Job::Feed(encoded_message) => {
                remote.send(clock, Some(encoded_message.open::<K>()?), self.max_messages)
            }
            Job::Answer(port) => Vec::from_iter(remote.answer(clock, port).map(|message| (port, message))),
            Job::Receive(encoded_message) => {
                let (port, message) = encoded_message.open::<K>()?;
                remote.model.receive(port, message);
                Vec::new()
            }
            Job::Leave => {
                self.models.remove(&slot);
                Vec::new()
            }
        };
        let sent = sent.iter().map(|(port, message)| PortMessage::of::<K>(*port, message));
        Ok(Outcome { sent: sent.collect::<Result<_, _>>()?, ..Outcome::default() })
    }

    fn create(&self, start: &Start, clock: (u64, u64)) -> Result<RemoteModel<K>, String> {
        let Some(Body::Atomic(mut model)) = K::create(start.kind.into()).map(|blueprint| blueprint.body)
        else {
            return Err("the part is another program than the run".to_owned());
        };
        for (place, value) in &start.variables {
            value.read(|text| {
                let model = model.inspect_mut().ok_or_else(String::new)?;
                model.variable_mut(*place).ok_or_else(String::new)?.set_text(text)?;
                Ok(((), model.variable(*place).map_or(0, fingerprint)))
            })?;
        }
        let mut remote = RemoteModel::new(model, start.kind, self.resolution, start.stream, start.number);
        remote.init(clock, start.predecessor.and_then(|old| self.models.get(&old)));
        Ok(remote)
    }
}

fn transition<K: Kinds>(
    remote: &mut RemoteModel<K>,
    clock: (u64, u64),
    cause: Cause,
    is_watched: bool,
) -> Result<Outcome, String> {
    let mut outcome = Outcome { plan: remote.transition(clock, cause), ..Outcome::default() };
    for (xml, requests) in outcome.requests.iter_mut().zip(remote.take_requests()) {
        if !requests.is_empty() {
            let written = write_changes(requests.iter().map(|request| (0.0, request)));
            *xml = Some(written.map_err(|error| format!("its request cannot leave its part: {error}"))?);
        }
    }
    if let Some(model) = remote.model.inspect().filter(|_| is_watched) {
        let encoded =
            |place| Some((place, data_text(model.variable(place).filter(|value| !value.is_opaque())?)));
        outcome.state = (0..remote.variables.len()).filter_map(encoded).collect();
    }
    Ok(outcome)
}
