//! The first process's side: it starts the parts, and gives them their tasks.

use std::collections::{HashMap, VecDeque};
use std::process::{Command, Stdio};

use devs_runner::read_changes;
use devs_runtime::__private::Operation;
use devs_runtime::__private::{Birth, PartPlan, Placement, Report, Task, VariableRole};
use devs_runtime::{Cause, Executive, Kinds};

use super::wire::{self, Assignment, Encoded, Job, Order, Outcome, PortMessage, Start};
use crate::helics::library::{self, Federate};
use crate::helics::session::{Session, free_ports};
use crate::program::{Program, patience};

/// More orders than this are not kept waiting.
const BATCH: usize = 4096;

pub fn open<K: Kinds>(plans: &[PartPlan], resolution: f64, max_messages: u64) -> Box<dyn Placement<K>> {
    let part = |plan: &PartPlan| Remote { label: format!("the part `{}`", plan.name), ..Remote::default() };
    Box::new(Parts {
        parts: plans.iter().map(part).collect(),
        patience: plans.iter().map(|plan| plan.patience).fold(f64::NAN, f64::max),
        resolution,
        max_messages,
        session: None,
        homes: HashMap::new(),
    })
}

#[derive(Default)]
struct Remote {
    label: String,
    orders: Vec<Order>,
    /// The pieces so far of its next list of outcomes.
    heard: String,
    outcomes: VecDeque<Result<Outcome, String>>,
}

struct Parts {
    parts: Vec<Remote>,
    patience: f64,
    resolution: f64,
    max_messages: u64,
    /// Opened for the first model that a part claims.
    session: Option<Session>,
    /// The part of each slot.
    homes: HashMap<u32, usize>,
}

impl Parts {
    fn launch(&self) -> Result<Session, String> {
        if std::env::var_os(wire::ASSIGNMENT).is_some() {
            return Err("a program with parts must begin with `devs_cosim::serve_if_part`".to_owned());
        }
        let (mut session, port) = (Session::new(patience(self.patience)?)?, free_ports()?);
        let (broker_address, library) = (wire::broker_address(port), library::location()?);
        session.host(&broker_address, self.parts.len() + 1)?;
        for (part, Remote { label, .. }) in self.parts.iter().enumerate() {
            let assignment = serde_json::json!(Assignment {
                part,
                port,
                resolution: self.resolution,
                max_messages: self.max_messages
            })
            .to_string();
            let started = std::env::current_exe().and_then(|program| {
                let mut command = Command::new(program);
                command.env(wire::ASSIGNMENT, assignment).env("DEVS_HELICS", library).stdin(Stdio::null());
                Program::start(label.clone(), &mut command)
            });
            session.programs.push(started.map_err(|error| format!("cannot start {label}: {error}"))?);
        }
        session.join(&broker_address, wire::MAIN)?;
        session.call("a part that is to start", Federate::begin)?;
        Ok(session)
    }

    fn session(&mut self) -> Result<&mut Session, String> {
        let session = self.session.take().map_or_else(|| self.launch(), Ok)?;
        Ok(self.session.insert(session))
    }

    fn home(&self, slot: u32) -> Result<usize, String> {
        self.homes.get(&slot).copied().ok_or_else(|| "it lives in no part".to_owned())
    }

    fn send_orders(&mut self) -> Result<(), String> {
        for part in 0..self.parts.len() {
            let orders = std::mem::take(&mut self.parts[part].orders);
            if !orders.is_empty() {
                wire::send(self.session()?.federate()?, &wire::name_of(part), part, &orders)?;
            }
        }
        Ok(())
    }

    fn outcome(&mut self, part: usize) -> Result<Outcome, String> {
        self.send_orders()?;
        loop {
            if let Some(outcome) = self.parts[part].outcomes.pop_front() {
                return outcome;
            }
            let label = self.parts[part].label.clone();
            let (speaker, piece, is_last) = wire::piece(&self.session()?.command(&label)?)?;
            let speaker = self.parts.get_mut(speaker).ok_or("an unknown part has answered")?;
            speaker.heard += &piece;
            if is_last {
                let outcomes = serde_json::from_str::<Vec<_>>(&std::mem::take(&mut speaker.heard));
                speaker.outcomes.extend(outcomes.map_err(|error| error.to_string())?);
            }
        }
    }

    fn start<K: Kinds>(&mut self, slot: u32, birth: Birth<K>) -> Result<Start, String> {
        let Birth { part, kind, model, stream, number, predecessor, is_watched } = birth;
        if predecessor.is_some_and(|old| self.homes.get(&old) != Some(&part)) {
            return Err("state cannot be carried from one process to another".to_owned());
        }
        let (default, mut variables) = (K::create(kind.into()), Vec::new());
        for (place, variable) in K::MODELS[usize::from(kind)].info.variables.iter().enumerate() {
            let Some(value) = model.inspect().and_then(|model| model.variable(place)) else { continue };
            let usual = default.as_ref().and_then(|default| default.inspect()?.variable(place));
            if value.is_opaque() && variable.role == VariableRole::Parameter {
                return Err(format!(
                    "its parameter `{}` is opaque, so it cannot be in a part",
                    variable.name
                ));
            }
            if usual.is_none_or(|usual| format!("{usual:?}") != format!("{value:?}")) {
                variables.push((place, Encoded::of(value)));
            }
        }
        self.homes.insert(slot, part);
        Ok(Start { kind, variables, stream, number, predecessor, is_watched })
    }
}

impl<K: Kinds> Placement<K> for Parts {
    fn queue(&mut self, slot: u32, clock: (u64, u64), task: Task<K>) -> Result<(), String> {
        let job = match task {
            Task::Start(birth) => Job::Start(self.start(slot, birth)?),
            Task::Send => Job::Send,
            Task::Receive(port, message) => Job::Receive(PortMessage::of::<K>(port, &message)?),
            Task::Transition { cause, is_watched } => Job::Transition {
                is_due: cause != Cause::External,
                has_input: cause != Cause::Internal,
                is_watched,
            },
            Task::Feed(port, message) => Job::Feed(PortMessage::of::<K>(port, &message)?),
            Task::Answer(port) => Job::Answer(port),
            Task::Leave => Job::Leave,
        };
        let part = self.home(slot)?;
        if matches!(job, Job::Leave) {
            self.homes.remove(&slot);
        }
        self.parts[part].orders.push(Order(slot, clock, job));
        if self.parts[part].orders.len() >= BATCH { self.send_orders() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), String> {
        self.send_orders()
    }

    fn report(&mut self, slot: u32, stand_in: &mut K) -> Result<Report<K>, String> {
        let Outcome { sent, plan, requests, state } = self.outcome(self.home(slot)?)?;
        for (xml, ask) in requests.into_iter().zip([Executive::request, Executive::request_at_timeout]) {
            let Some((xml, executive)) = xml.zip(stand_in.executive()) else { continue };
            for (_, mut request) in read_changes(&xml, "its request").map_err(|error| error.to_string())? {
                request.origin = None;
                // The text has a `<set>` for every parameter, whether the model chose it or not.
                for operation in &mut request.operations {
                    if let Operation::AddModel { given, .. } | Operation::ReplaceModel { given, .. } =
                        operation
                    {
                        *given = "".into();
                    }
                }
                ask(executive, request);
            }
        }
        for (place, text) in state {
            // What JSON cannot hold must not stop a run that is only being looked at.
            stand_in.inspect_mut().and_then(|model| model.variable_mut(place)?.set_text(&text).ok());
        }
        Ok(Report { sent: sent.iter().map(PortMessage::open::<K>).collect::<Result<_, _>>()?, plan })
    }
}

impl Drop for Parts {
    /// An empty list of orders dismisses a part.
    fn drop(&mut self) {
        if let Some(federate) = self.session.as_ref().and_then(|session| session.federate().ok()) {
            for part in 0..self.parts.len() {
                let _ = wire::send(federate, &wire::name_of(part), part, &Vec::<Order>::new());
            }
        }
    }
}
