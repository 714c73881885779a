//! `--threads` for a model whose couplings have delays: a run in partitions, where that gives the same results.

use std::io::{self, Write};
use std::time::Duration;

use clap::ArgMatches;
use devs_parallel::__private::{Options, ParallelRun, Plan, Refusal};
use devs_runtime::__private::{Clock, Moment};
use devs_runtime::{ControlView, Error, Kinds, ModelView, Outcome, Setup, Simulation, Statistics};
use devs_saving::SavedRun;

use crate::process::failure::{Failure, note};
use crate::remote::Results;
use crate::run::model::{Model, Run, Settings, TextFile};
use crate::run::output::Printer;
use crate::run::steer::{Mishap, Steer};

/// Outputs, progress and Ctrl-C wait for about this long.
const PATIENCE: Duration = Duration::from_millis(50);

/// The flags that need the simulation whole after every step.
const OBSTACLES: [(&str, &str); 4] = [
    ("trace", "a trace is written"),
    ("max-steps", "--max-steps counts the steps of all models"),
    ("pace", "--pace follows the wall clock"),
    ("replay", "--replay acts between steps"),
];

/// Reads `PATTERN=N`.
pub fn place(text: &str) -> Result<(String, usize), &'static str> {
    let parts = text
        .rsplit_once('=')
        .and_then(|(pattern, number)| Some((pattern.to_owned(), number.trim().parse().ok()?)));
    parts.ok_or("it must be a pattern of models, `=`, and the number of a partition, such as `north/**=0`")
}

/// What a single run asks of its partitions.
pub struct Partitioning {
    threads: usize,
    places: Vec<(String, usize)>,
    counts_steps: bool,
    obstacle: Option<&'static str>,
    /// The partitions are printed, and not made.
    pub is_described: bool,
}

impl Partitioning {
    /// What the flags of a single run ask for, if they ask for several threads.
    pub fn of(matches: &ArgMatches) -> Result<Option<Self>, Failure> {
        let is_described = matches.get_one::<String>("describe").is_some_and(|form| form == "partitions");
        let threads =
            matches.get_one::<u16>("threads").map_or(if is_described { 2 } else { 1 }, |&it| it.into());
        let places: Vec<_> = crate::run::flags::all(matches, "place");
        if threads < 2 && !is_described {
            let needs_threads = || Failure::Usage("--place needs --threads, with 2 or more".to_owned());
            return if places.is_empty() { Ok(None) } else { Err(needs_threads()) };
        }
        let obstacle =
            OBSTACLES.into_iter().find(|(flag, _)| matches.contains_id(flag)).map(|(_, cause)| cause);
        #[cfg(feature = "python")]
        let obstacle = obstacle.or(crate::python::sweeps_in_turn().then_some("a model is written in Python"));
        let counts_steps = matches.contains_id("stats") || matches.contains_id("save");
        #[cfg(feature = "python")]
        let counts_steps = counts_steps || crate::python::takes_output();
        Ok(Some(Self { threads, places, counts_steps, obstacle, is_described }))
    }

    /// Gives nothing, and says why, if it is clear before the model is built that it gets one partition.
    pub fn build(
        &self,
        model: &dyn Model,
        settings: &Settings,
        changes: &[TextFile],
    ) -> Result<Option<Box<dyn Run>>, Failure> {
        match self.obstacle {
            _ if !model.has_delays() && !self.is_described && self.places.is_empty() => {}
            _ if !model.has_delays() => self.decline("the model declares no coupling with a delay")?,
            Some(obstacle) => self.decline(obstacle)?,
            None => return model.build_in_partitions(settings, changes, self).map(Some),
        }
        Ok(None)
    }

    fn decline(&self, cause: &str) -> Result<(), Failure> {
        if self.is_described {
            return print(&format!("1 partition, since {cause}\n"));
        }
        note(format_args!(
            "note: the run has one partition, since {cause}; the threads only share heavy transitions"
        ));
        Ok(())
    }

    /// `setup` gives the simulation again.
    pub fn apply<K: Kinds>(
        &self,
        mut simulation: Simulation<K>,
        setup: &dyn Fn() -> Result<Setup<K>, Failure>,
    ) -> Result<Box<dyn Run>, Failure> {
        match Plan::new(&mut simulation, self.threads, &self.places) {
            Err(Refusal::Placement(cause)) => return Err(Failure::Usage(format!("--place: {cause}"))),
            Err(Refusal::Unfit(cause)) => self.decline(&cause)?,
            Ok(plan) if self.is_described => print(&plan.describe(&simulation.kernel().core().structure))?,
            Ok(plan) => {
                let options =
                    Options { counts_steps: self.counts_steps, is_thrifty: true, patience: PATIENCE };
                return Ok(Box::new(ParallelRun::new(simulation, plan, options, setup)?));
            }
        }
        Ok(Box::new(simulation))
    }
}

fn print(text: &str) -> Result<(), Failure> {
    io::stdout().write_all(text.as_bytes()).map_err(Failure::of_stdout)
}

/// Passes calls on to the simulation that `$reach` gives.
macro_rules! pass_on {
    (&self: $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $name(&self, $($argument: $type),*) -> $result {
            Run::$name(self.simulation(), $($argument),*)
        }
    )*};
    ($reach:ident: $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) -> $result {
            Run::$name(self.$reach(), $($argument),*)
        }
    )*};
}

impl<K: Kinds> Run for ParallelRun<K> {
    fn advance_to(&mut self, end: Moment, steps: u64) -> Result<Outcome, Error> {
        self.advance(end, true, steps)
    }

    fn advance_within(&mut self, last: Moment, steps: u64) -> Result<Outcome, Error> {
        self.advance(last, false, steps)
    }

    fn inject_at(&mut self, moment: Moment, model: &str, port: &str, value: &str) -> Result<(), Error> {
        let [model, port, value] = [model, port, value].map(Box::<str>::from);
        self.act(move |simulation| simulation.inject_at(moment, &model, &port, &value))
    }

    fn restart_statistics(&mut self) -> Result<(), Error> {
        self.act(Simulation::restart_statistics)
    }

    pass_on! { simulation_mut:
        print_outputs(printer: &mut Printer) -> io::Result<usize>;
        drop_outputs() -> ();
        take_log() -> Vec<String>;
        take_warnings() -> Vec<String>;
    }

    pass_on! { whole:
        observe_only(patterns: &[&str]) -> Result<(), Error>;
        final_reports() -> Vec<String>;
        next_time() -> Option<f64>;
        check_saving() -> Result<(), Error>;
        save() -> Result<SavedRun, Error>;
    }

    pass_on! { &self:
        next_change() -> Option<f64>;
        now() -> f64;
        moment() -> Moment;
        end() -> Moment;
        clock() -> Clock;
        end_time() -> Option<f64>;
        statistics() -> Statistics;
        view(path: &str) -> Result<ModelView<'_>, Error>;
        views(pattern: &str) -> Result<Vec<ModelView<'_>>, Error>;
        control(name: &str) -> Result<ControlView<'_>, Error>;
        unused_settings() -> Vec<String>;
        why_unused(setting: &str) -> Option<String>;
        why_absent(path: &str) -> Option<String>;
    }
}

/// A run that is steered gets no partitions.
impl<K: Kinds> Steer for ParallelRun<K> {
    fn ticks(&self) -> u64 {
        self.simulation().ticks()
    }

    fn switch(&mut self, control: &str, enabled: bool) -> Result<(), Error> {
        self.whole().switch(control, enabled)
    }

    fn change(&mut self, _: &TextFile) -> Result<(), Mishap> {
        Err(Mishap::Refused("the structure of a run in partitions cannot change".to_owned()))
    }

    fn take_results(&mut self, results: &mut Results) {
        self.simulation_mut().take_results(results);
    }
}
