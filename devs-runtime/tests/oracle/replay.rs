//! Runs a case on the kernel.

use std::collections::BTreeMap;
use std::sync::Arc;

use devs_runtime::prelude::*;
use devs_runtime::{ComponentView, Error, ErrorKind};
use devs_saving::SavedRun;

use crate::controls::Scripted;
use crate::models::{Cell, Digits, Journal, Misfit, Model, Net, Relay, Role};
use crate::plan::{Address, Call, Case, Change, HORIZON, Kind, ModelPlan, Operation, Side, control_name};
use crate::report::{Counts, Ending, Outline, Report};
use crate::script::Director;

fn scope(address: Address) -> Scope {
    match address {
        Address::Parent => Scope::PARENT,
        Address::RelativeLevel(level) => Scope::relative_level(level),
        Address::AbsoluteLevel(level) => Scope::absolute_level(level),
        Address::RelativePath(path) => Scope::relative_path(path),
        Address::AbsolutePath(path) => Scope::absolute_path(path),
    }
}

fn direction(side: Side) -> Direction {
    match side {
        Side::Input => Direction::Input,
        Side::Output => Direction::Output,
    }
}

fn append(request: &mut Request<Model>, operation: Operation, journal: &Arc<Journal>) {
    macro_rules! with_model {
        ($method:ident, $name:expr, $plan:expr) => {{
            let role = |id| Role::new(id, journal);
            match $plan {
                ModelPlan::Atomic(Kind::Cell, id) => {
                    request.$method($name, Cell::default().with_role(role(id)));
                }
                ModelPlan::Atomic(Kind::Relay, id) => {
                    request.$method($name, Relay::default().with_role(role(id)));
                }
                ModelPlan::Atomic(Kind::Misfit, id) => {
                    request.$method($name, Misfit::default().with_role(role(id)));
                }
                ModelPlan::Net(plan) => {
                    request.$method($name, Net::new(&plan, journal));
                }
            }
        }};
    }
    match operation {
        Operation::AddModel(name, plan) => with_model!(add_model, name, plan),
        Operation::ReplaceModel(name, plan) => with_model!(replace_model, name, plan),
        Operation::RemoveModel(name) => request.remove_model(name),
        Operation::MoveModel { name, to, new_name } => request.move_model(name, to, new_name.map(Name::from)),
        Operation::AddCoupling(from, to, None) => request.add_coupling(from, to),
        Operation::AddCoupling(from, to, Some(delay)) => request.add_delayed_coupling(from, to, delay),
        Operation::RemoveCoupling(from, to) => request.remove_coupling(from, to),
        Operation::RemoveCouplingsFrom(from) => request.remove_couplings_from(from),
        Operation::RemoveCouplingsTo(to) => request.remove_couplings_to(to),
        Operation::AddPort { name, side, is_narrow: true } => {
            request.add_port::<Patch<Digits>>(name, direction(side))
        }
        Operation::AddPort { name, side, is_narrow: false } => request.add_port::<u64>(name, direction(side)),
        Operation::RemovePort(name, side) => request.remove_port(name, direction(side)),
        Operation::Clear => request.clear(),
        Operation::Select(order) => request.select(order),
        Operation::SetParameter(name, value) => request.set_parameter(format!("{name}.bias"), value),
    }
}

pub fn request(change: &Change, journal: &Arc<Journal>) -> Request<Model> {
    let mut request = Request::new();
    for (position, (address, operations)) in change.actions.iter().cloned().enumerate() {
        if position > 0 || !matches!(address, Address::Parent) {
            request.within(scope(address));
        }
        for operation in operations {
            append(&mut request, operation, journal);
        }
    }
    request
}

fn outline(member: ComponentView, outlines: &mut Vec<Outline>) {
    let ports = member.ports().into_iter().map(|(side, name, carries)| format!("{side:?} {name} {carries}"));
    let couplings = member.network().into_iter().flat_map(|network| network.couplings());
    let own = Outline {
        path: member.path(),
        model: member.model().to_owned(),
        ports: ports.collect(),
        couplings: couplings.map(|(from, to)| (from.to_string(), to.to_string())).collect(),
    };
    outlines.push(own.normalised());
    for component in member.network().into_iter().flat_map(|network| network.components()) {
        outline(component, outlines);
    }
}

/// Without the time, the control and the route that the kernel puts first.
fn logged_text(line: &str) -> String {
    line.split_once(": ").unwrap().1.to_owned()
}

pub struct Replay {
    simulation: Simulation<Model>,
    journal: Arc<Journal>,
    /// What a reader of the output has made of the patches, by port and sender.
    objects: BTreeMap<(String, String), Digits>,
    earlier_log: Vec<String>,
    pub last_error: Option<Error>,
}

impl Replay {
    pub fn new(case: &Case, is_traced: bool) -> Result<Self, Error> {
        let journal = Arc::new(Journal { requests: case.requests.clone(), ..Journal::default() });
        Ok(Self {
            simulation: Self::setup(case, is_traced, &journal).build()?,
            journal,
            objects: BTreeMap::new(),
            earlier_log: Vec::new(),
            last_error: None,
        })
    }

    /// Saves the run, and perhaps goes on with the one that the file gives.
    pub fn save(&mut self, case: &Case, is_traced: bool, is_restored: bool) -> Result<(), Error> {
        let bytes = SavedRun::of(&mut self.simulation)?.to_bytes();
        if is_restored {
            self.earlier_log.extend(self.simulation.take_log());
            let setup = Self::setup(case, is_traced, &self.journal);
            self.simulation = SavedRun::from_bytes(&bytes)?.resume(setup).build()?;
        }
        Ok(())
    }

    fn setup(case: &Case, is_traced: bool, journal: &Arc<Journal>) -> Setup<Model> {
        let mut setup = Setup::new(Net::new(&case.top, journal))
            .semantics(if case.is_classic { Semantics::Classic } else { Semantics::Parallel })
            .resolution(1.0 / case.ticks_per_unit)
            .max_zero_steps(case.max_zero_steps)
            .threads(case.threads)
            .until(HORIZON)
            .open_ended();
        if is_traced {
            setup = setup.observe(&[case.watched], |_| {});
        }
        for (position, plan) in case.controls.iter().enumerate() {
            let control = Scripted::default().with_director(Director::new(plan));
            setup = setup.control_as(control_name(position), control);
            if !plan.is_enabled {
                setup = setup.disable(control_name(position));
            }
        }
        setup
    }

    fn perform(&mut self, call: &Call) -> Result<Ending, Error> {
        let simulation = &mut self.simulation;
        match call {
            Call::Step if simulation.step()? == Outcome::Stopped => return Ok(Ending::Stopped),
            Call::Step => {}
            Call::RunUntil(time) => {
                return Ok(match simulation.run_until(*time)? {
                    Outcome::Passive => Ending::Passive,
                    Outcome::Reached => Ending::Reached,
                    Outcome::Stopped => Ending::Stopped,
                    other => panic!("a run without a budget ended as {other:?}"),
                });
            }
            Call::Inject(time, port, value) => simulation.inject_data(*time, port, &value.to_string())?,
            Call::Apply(change) => simulation.apply(request(change, &self.journal))?,
            Call::ApplyAt(time, change) => simulation.apply_at(*time, request(change, &self.journal))?,
            Call::Switch(control, true) => simulation.enable(&control_name(*control))?,
            Call::Switch(control, false) => simulation.disable(&control_name(*control))?,
        }
        Ok(Ending::Done)
    }

    pub fn call(&mut self, call: &Call) -> Report {
        let result = self.perform(call);
        self.last_error = result.clone().err();
        let ending = result.unwrap_or_else(|error| match error.kind() {
            ErrorKind::Refused => Ending::Refused(error.path().map(str::to_owned)),
            kind => Ending::Fatal(kind),
        });
        let simulation = &mut self.simulation;
        let outputs = simulation.take_outputs().map(|output| {
            let narrow = output.value().get::<Patch<Digits>>().map(|patch| {
                let sender = format!("{patch:?}").split("number").next().unwrap().to_owned();
                let object = self.objects.entry((output.port().to_owned(), sender)).or_default();
                patch.clone().apply_to(object);
                object.value()
            });
            let value = output.value().get::<u64>().copied().or(narrow);
            (output.time(), output.port().to_owned(), value.unwrap())
        });
        let outputs = outputs.collect();
        let mut history = std::mem::take(&mut *self.journal.history.lock().unwrap());
        history.sort_by_key(|entry| entry.0);
        let mut structure = Vec::new();
        outline(simulation.view("").unwrap().component(), &mut structure);
        let devs_runtime::Statistics {
            time,
            steps,
            internal,
            external,
            confluent,
            messages,
            changes,
            models,
            ..
        } = simulation.statistics();
        Report {
            ending,
            now: simulation.now(),
            outputs,
            history,
            log: self
                .earlier_log
                .drain(..)
                .chain(simulation.take_log())
                .map(|line| logged_text(&line))
                .collect(),
            counts: Counts { time, steps, internal, external, confluent, messages, changes, models },
            next_time: simulation.next_time(),
            structure,
        }
    }
}
