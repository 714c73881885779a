//! The simulation behind two small traits, so that the rest of the runner is compiled once, and
//! not again for each model.

use std::io;

use devs_core::path::split_fields;
use devs_runtime::__private::{
    Clock, Decimal, MessageEntry, ModelEntry, Moment, Shape, VariableInfo, guard, has_executives, parameters,
};
use devs_runtime::{
    ControlView, Error, Event, Kinds, ModelView, Outcome, Request, Setup, Simulation, Statistics,
};
#[cfg(feature = "full")]
use devs_saving::SavedRun;
use serde::{Deserialize, Serialize};

#[cfg(feature = "full")]
use crate::formats::changes::read_typed_changes;
use crate::process::failure::Failure;
use crate::run::output::Printer;
#[cfg(feature = "full")]
use crate::run::parallel::Partitioning;
use crate::run::position::Position;
#[cfg(feature = "full")]
use crate::run::steer::Steer;

/// What the command line sets. It beats what the program itself has set up.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settings {
    pub until: Option<Decimal>,
    pub seed: Option<u64>,
    pub max_zero_steps: Option<u64>,
    pub max_messages: Option<u64>,
    pub max_models: Option<u64>,
    pub threads: Option<u16>,
    pub values: Vec<(String, String)>,
    pub choices: Vec<(String, String)>,
    /// In the order of the command line, so that the last one wins.
    pub switches: Vec<(String, bool)>,
    /// Models may be added from outside at any time.
    #[serde(skip)]
    pub is_open_ended: bool,
    /// The run to go on from. The other settings then make a branch of it.
    #[cfg(feature = "full")]
    #[serde(skip)]
    pub restored: Option<SavedRun>,
}

impl Settings {
    /// How far the restored run has got, and whether it may gain models.
    pub fn start(&self) -> (Position, bool) {
        #[cfg(feature = "full")]
        if let Some(saved) = &self.restored {
            return (crate::run::saving::position(saved), saved.may_grow());
        }
        (Position::default(), false)
    }
}

/// A file that was read once, for it may be a pipe.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TextFile {
    pub name: String,
    pub text: String,
}

/// What is known of a simulation before it is built.
pub struct Outline {
    pub title: String,
    pub seed: u64,
    pub resolution: f64,
    pub controls: Vec<String>,
    /// The controls that are off unless a flag enables them.
    pub disabled: Vec<String>,
    /// The variables of each control, in the same order.
    pub control_variables: Vec<&'static [VariableInfo]>,
    pub experiments: Vec<(&'static str, &'static [&'static str])>,
    pub top: &'static ModelEntry,
    pub catalog: &'static [ModelEntry],
    pub messages: &'static [MessageEntry],
}

impl Outline {
    /// Each family's name, with the names of its members.
    pub fn families(&self) -> Vec<(&'static str, Vec<&'static str>)> {
        let named = |id| self.catalog.iter().find(|entry| entry.type_id == id).map(ModelEntry::name);
        let family = |entry: &'static ModelEntry| match entry.info.shape {
            Shape::Family { members } => {
                Some((entry.name(), members.iter().copied().filter_map(named).collect()))
            }
            _ => None,
        };
        self.catalog.iter().filter_map(family).collect()
    }

    /// Cuts the name of a setting after its parameter, before any `.FIELD`.
    pub fn split_fields<'a>(&self, name: &'a str) -> (&'a str, &'a str) {
        split_fields(name, |word| parameters(self.top.info.variables).any(|(_, own)| own == word))
    }

    pub fn growth(&self, settings: &Settings, changes: &[TextFile]) -> Growth {
        (has_executives(self.catalog) || !changes.is_empty() || settings.start().1).then_some(self.catalog)
    }
}

/// The kinds of models that a run may get after its start; `None` if its structure cannot change.
pub type Growth = Option<&'static [ModelEntry]>;

pub struct Observer<'a> {
    pub patterns: Vec<&'a str>,
    pub show: Box<dyn FnMut(Event) + Send>,
}

pub trait Model {
    fn outline(&self) -> Result<Outline, Failure>;

    #[cfg(feature = "full")]
    fn check_changes(&self, changes: &[TextFile]) -> Result<(), Failure>;

    /// The first of `values` that fits no parameter called `name`, and why.
    #[cfg(feature = "full")]
    fn first_misfit(&self, name: &str, values: &[&str]) -> Option<(usize, String)>;

    fn build(
        &self,
        settings: &Settings,
        changes: &[TextFile],
        observer: Option<Observer>,
    ) -> Result<Box<dyn Run>, Failure>;

    /// The same without an observer, in partitions if it can be.
    #[cfg(feature = "full")]
    fn build_in_partitions(
        &self,
        settings: &Settings,
        changes: &[TextFile],
        partitioning: &Partitioning,
    ) -> Result<Box<dyn Run>, Failure>;

    #[cfg(feature = "full")]
    fn has_delays(&self) -> bool;
}

/// Without the studio and records, nothing steers a run.
#[cfg(not(feature = "full"))]
pub trait Steer {}

#[cfg(not(feature = "full"))]
impl<K: Kinds> Steer for Simulation<K> {}

/// The methods of [`Simulation`] that the runner needs.
pub trait Run: Steer {
    fn advance_to(&mut self, end: Moment, steps: u64) -> Result<Outcome, Error>;
    /// The same, but the clock stays at the last step.
    fn advance_within(&mut self, last: Moment, steps: u64) -> Result<Outcome, Error>;
    fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error>;
    fn inject_at(&mut self, moment: Moment, model: &str, port: &str, value: &str) -> Result<(), Error>;
    /// Returns how many there were.
    fn print_outputs(&mut self, printer: &mut Printer) -> io::Result<usize>;
    fn drop_outputs(&mut self);
    fn take_log(&mut self) -> Vec<String>;
    fn take_warnings(&mut self) -> Vec<String>;
    /// What models have to say when the run ends, such as a deadlock.
    fn final_reports(&mut self) -> Vec<String>;
    fn next_change(&self) -> Option<f64>;
    fn now(&self) -> f64;
    fn moment(&self) -> Moment;
    fn end(&self) -> Moment;
    fn clock(&self) -> Clock;
    fn end_time(&self) -> Option<f64>;
    fn next_time(&mut self) -> Option<f64>;
    fn statistics(&self) -> Statistics;
    fn view(&self, path: &str) -> Result<ModelView<'_>, Error>;
    fn views(&self, pattern: &str) -> Result<Vec<ModelView<'_>>, Error>;
    fn control(&self, name: &str) -> Result<ControlView<'_>, Error>;
    fn unused_settings(&self) -> Vec<String>;
    fn why_unused(&self, setting: &str) -> Option<String>;
    fn why_absent(&self, path: &str) -> Option<String>;
    #[cfg(feature = "full")]
    fn restart_statistics(&mut self) -> Result<(), Error>;
    #[cfg(feature = "full")]
    fn check_saving(&mut self) -> Result<(), Error>;
    #[cfg(feature = "full")]
    fn save(&mut self) -> Result<SavedRun, Error>;
}

pub struct Program<'a, K: Kinds>(pub &'a dyn Fn() -> Setup<K>);

#[cfg(feature = "full")]
fn requests<K: Kinds>(file: &TextFile) -> Result<Vec<(Decimal, Request<K>)>, Failure> {
    read_typed_changes(&file.text, &file.name).map_err(|error| Failure::Fault(error.to_string()))
}

/// The names of the controls, their variables, and the names of those that are disabled.
fn list_controls(
    controls: Vec<(String, &'static [VariableInfo])>,
    is_enabled: &dyn Fn(&str) -> bool,
) -> (Vec<String>, Vec<&'static [VariableInfo]>, Vec<String>) {
    let (names, variables): (Vec<_>, _) = controls.into_iter().unzip();
    let disabled = names.iter().filter(|name| !is_enabled(name)).cloned().collect();
    (names, variables, disabled)
}

fn failed_setup(cause: String) -> Failure {
    Failure::Fault(format!("in setting up the top model: {cause}"))
}

impl<K: Kinds> Model for Program<'_, K> {
    fn outline(&self) -> Result<Outline, Failure> {
        let setup = self.setup()?;
        let (seed, resolution, controls) = setup.outline();
        let (controls, control_variables, disabled) = list_controls(controls, &|name| setup.enables(name));
        Ok(Outline {
            disabled,
            title: setup.title().to_owned(),
            seed,
            resolution,
            controls,
            control_variables,
            experiments: setup.experiments().to_vec(),
            top: setup.top().entry(),
            catalog: K::MODELS,
            messages: K::MESSAGES,
        })
    }

    #[cfg(feature = "full")]
    fn check_changes(&self, changes: &[TextFile]) -> Result<(), Failure> {
        changes.iter().try_for_each(|file| requests::<K>(file).map(drop))
    }

    #[cfg(feature = "full")]
    fn first_misfit(&self, name: &str, values: &[&str]) -> Option<(usize, String)> {
        // A default that panics is reported by the run that needs it.
        guard(|| self.0().first_misfit(name, values)).ok().flatten()
    }

    fn build(
        &self,
        settings: &Settings,
        changes: &[TextFile],
        observer: Option<Observer>,
    ) -> Result<Box<dyn Run>, Failure> {
        let mut setup = self.setup_with(settings, changes)?;
        if let Some(Observer { patterns, show }) = observer {
            setup = setup.observe(&patterns, show);
        }
        Ok(Box::new(setup.build()?))
    }

    #[cfg(feature = "full")]
    fn build_in_partitions(
        &self,
        settings: &Settings,
        changes: &[TextFile],
        partitioning: &Partitioning,
    ) -> Result<Box<dyn Run>, Failure> {
        // Other models do not compile the code for partitions.
        if K::HAS_DELAYS {
            let setup = || self.setup_with(settings, changes);
            partitioning.apply(setup()?.build()?, &setup)
        } else {
            self.build(settings, changes, None)
        }
    }

    #[cfg(feature = "full")]
    fn has_delays(&self) -> bool {
        K::HAS_DELAYS
    }
}

impl<K: Kinds> Program<'_, K> {
    fn setup(&self) -> Result<Setup<K>, Failure> {
        guard(self.0).map_err(failed_setup)
    }

    fn setup_with(&self, settings: &Settings, changes: &[TextFile]) -> Result<Setup<K>, Failure> {
        let mut setup = self.setup()?;
        #[cfg(feature = "full")]
        if let Some(saved) = &settings.restored {
            setup = saved.resume(setup);
        }
        if let Some(until) = settings.until {
            setup = setup.until_typed(&until.to_string());
        }
        if let Some(seed) = settings.seed {
            setup = setup.seed(seed);
        }
        if let Some(most) = settings.max_zero_steps {
            setup = setup.max_zero_steps(most);
        }
        if let Some(most) = settings.max_messages {
            setup = setup.max_messages(most);
        }
        if let Some(most) = settings.max_models {
            setup = setup.max_models(most);
        }
        if let Some(threads) = settings.threads {
            setup = setup.threads(threads.into());
        }
        for (name, value) in &settings.values {
            setup = setup.set(name, value);
        }
        for (path, member) in &settings.choices {
            setup = setup.choose(path, member);
        }
        for (name, is_on) in &settings.switches {
            setup = if *is_on { setup.enable(name) } else { setup.disable(name) };
        }
        if settings.is_open_ended {
            setup = setup.open_ended();
        }
        #[cfg(feature = "full")]
        for file in changes {
            for (time, request) in requests(file)? {
                setup = setup.apply_at_typed(time, request);
            }
        }
        Ok(setup)
    }
}

impl<K: Kinds> Run for Simulation<K> {
    fn advance_to(&mut self, end: Moment, steps: u64) -> Result<Outcome, Error> {
        self.run_steps_to(end, steps)
    }

    fn advance_within(&mut self, last: Moment, steps: u64) -> Result<Outcome, Error> {
        self.run_steps_within(last, steps)
    }

    fn observe_only(&mut self, patterns: &[&str]) -> Result<(), Error> {
        self.observe_only(patterns)
    }

    fn inject_at(&mut self, moment: Moment, model: &str, port: &str, value: &str) -> Result<(), Error> {
        self.inject_at(moment, model, port, value)
    }

    fn print_outputs(&mut self, printer: &mut Printer) -> io::Result<usize> {
        let mut count = 0;
        for output in self.take_outputs() {
            printer.print(output.time(), output.port(), output.value())?;
            count += 1;
        }
        Ok(count)
    }

    fn drop_outputs(&mut self) {
        self.take_outputs().for_each(drop);
    }

    fn take_log(&mut self) -> Vec<String> {
        self.take_log()
    }

    fn final_reports(&mut self) -> Vec<String> {
        self.final_reports()
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.take_warnings()
    }

    fn next_change(&self) -> Option<f64> {
        self.next_change()
    }

    fn now(&self) -> f64 {
        self.now()
    }

    fn moment(&self) -> Moment {
        self.moment()
    }

    fn end(&self) -> Moment {
        self.end()
    }

    fn clock(&self) -> Clock {
        self.clock()
    }

    fn end_time(&self) -> Option<f64> {
        self.end_time()
    }

    fn next_time(&mut self) -> Option<f64> {
        self.next_time()
    }

    fn statistics(&self) -> Statistics {
        self.statistics()
    }

    fn view(&self, path: &str) -> Result<ModelView<'_>, Error> {
        self.view(path)
    }

    fn views(&self, pattern: &str) -> Result<Vec<ModelView<'_>>, Error> {
        self.views(pattern)
    }

    fn control(&self, name: &str) -> Result<ControlView<'_>, Error> {
        self.control(name)
    }

    fn unused_settings(&self) -> Vec<String> {
        self.unused_settings()
    }

    fn why_unused(&self, setting: &str) -> Option<String> {
        self.why_unused(setting)
    }

    fn why_absent(&self, path: &str) -> Option<String> {
        self.why_absent(path)
    }

    #[cfg(feature = "full")]
    fn restart_statistics(&mut self) -> Result<(), Error> {
        self.restart_statistics()
    }

    #[cfg(feature = "full")]
    fn check_saving(&mut self) -> Result<(), Error> {
        SavedRun::check(self)
    }

    #[cfg(feature = "full")]
    fn save(&mut self) -> Result<SavedRun, Error> {
        SavedRun::of(self)
    }
}
