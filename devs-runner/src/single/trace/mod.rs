//! A record of what happens in a run, streamed to a file.

mod condition;
mod destination;
#[cfg(feature = "python")]
mod frame;
mod rows;
mod watch;
mod waves;

use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use devs_runtime::__private::Moment;
use devs_runtime::{Cause, Direction, Event, ModelView, Value};

pub use self::condition::Condition;
use self::destination::Destination;
use self::rows::{Csv, JsonLines};
pub use self::watch::{Scope, Watch};
use self::waves::Waves;
use crate::formats::text;
use crate::process::failure::Failure;
use crate::run::model::{Observer, Outline, Run};

enum Entry<'a> {
    Message {
        model: String,
        port: &'a str,
        direction: Direction,
        value: Value<'a>,
    },
    /// A transition, or a sample.
    State {
        event: &'static str,
        model: String,
        phase: Option<Value<'a>>,
        variables: &'a [(&'static str, Value<'a>)],
        next: Option<f64>,
    },
    Change {
        network: &'a str,
        operation: &'a str,
    },
    Control {
        control: &'a str,
        action: &'a str,
    },
    End,
}

trait Format: Send {
    fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
}

/// The kernel's observer cannot fail, so the first error waits here for the runner.
struct Recorder {
    format: Box<dyn Format>,
    error: Option<io::Error>,
    has_failed: bool,
    has_models: bool,
    window: RangeInclusive<f64>,
    condition: Option<Condition>,
}

/// What a condition sees of an entry, as a JSON object.
fn values(time: f64, entry: &Entry) -> Option<String> {
    let fields: Vec<_> = match entry {
        Entry::Message { value, .. } => vec![(condition::MESSAGE, text::message(*value, time, text::json))],
        Entry::State { phase, variables, .. } => {
            let variables = variables.iter().map(|(name, value)| (*name, text::state_json(*value, time)));
            phase.map(|phase| ("phase", text::json(phase))).into_iter().chain(variables).collect()
        }
        _ => return None,
    };
    let fields: Vec<_> = fields.into_iter().map(|(name, json)| format!("\"{name}\":{json}")).collect();
    Some(format!("{{{}}}", fields.join(",")))
}

impl Recorder {
    fn record(&mut self, time: f64, entry: &Entry) {
        let mut is_picked =
            || self.condition.as_mut().is_none_or(|it| values(time, entry).is_some_and(|row| it.holds(&row)));
        if matches!(entry, Entry::End) || self.window.contains(&time) && is_picked() {
            self.write(time, entry);
        }
    }

    fn write(&mut self, time: f64, entry: &Entry) {
        self.has_models |= matches!(entry, Entry::Message { .. } | Entry::State { .. });
        if !self.has_failed {
            self.error = self.format.write(time, entry).err();
            self.has_failed = self.error.is_some();
        }
    }

    fn observe(&mut self, event: Event) {
        match event {
            Event::Message { time, model, port, direction, value, .. } => {
                self.record(time, &Entry::Message { model: model.path(), port, direction, value });
            }
            Event::Transition { time, model, cause, watched, next, .. } => {
                let event = match cause {
                    Cause::Start => "start",
                    Cause::Internal => "internal",
                    Cause::External => "external",
                    _ => "confluent",
                };
                self.record_state(time, event, model, watched, next);
            }
            Event::Change { time, network, operation, .. } => {
                self.record(time, &Entry::Change { network, operation });
            }
            Event::Control { time, control, action, .. } => {
                self.record(time, &Entry::Control { control, action })
            }
            _ => {}
        }
    }

    fn record_state(
        &mut self,
        time: f64,
        event: &'static str,
        model: ModelView,
        variables: &[(&'static str, Value)],
        next: Option<f64>,
    ) {
        let variables: Vec<_> = variables.iter().copied().filter(|(_, value)| !value.is_opaque()).collect();
        let (model, phase) = (model.path(), model.phase());
        self.record(time, &Entry::State { event, model, phase, variables: &variables, next });
    }
}

fn lock(recorder: &Mutex<Recorder>) -> MutexGuard<'_, Recorder> {
    recorder.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Trace {
    path: PathBuf,
    destination: Destination,
    watch: Watch,
    recorder: Arc<Mutex<Recorder>>,
    /// The last moment before the window, and the last within it, while they are still to come.
    opening: Option<Moment>,
    closing: Option<Moment>,
}

impl Trace {
    pub fn create(path: &Path, watch: Watch, outline: &Outline, is_live: bool) -> Result<Self, Failure> {
        #[cfg(feature = "python")]
        if path == Path::new(frame::FRAME) && crate::python::is_hosted() {
            return Ok(Self::new(path, Destination::Stream, watch, Box::new(frame::Frame)));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format: &dyn Fn(File) -> io::Result<Box<dyn Format>> = match &*extension {
            "csv" => &|file| Ok(Box::new(Csv::new(file)?)),
            "jsonl" | "ndjson" => &|file| Ok(Box::new(JsonLines::new(file))),
            "vcd" => &|file| Ok(Box::new(Waves::new(file, path, &outline.title, outline.resolution)?)),
            _ => {
                let path = path.display();
                return Err(Failure::Usage(format!("the trace {path} must end in .csv, .jsonl or .vcd")));
            }
        };
        let opened =
            Destination::open(path, is_live).and_then(|(destination, file)| Ok((destination, format(file)?)));
        let (destination, format) = opened.map_err(|error| Failure::of_file("write", path, error))?;
        Ok(Self::new(path, destination, watch, format))
    }

    fn new(path: &Path, destination: Destination, mut watch: Watch, format: Box<dyn Format>) -> Self {
        let window = watch.window.start().time()..=watch.window.end().time();
        let recorder = Recorder {
            format,
            error: None,
            has_failed: false,
            has_models: false,
            window,
            condition: watch.condition.take(),
        };
        Self {
            path: path.to_owned(),
            destination,
            watch,
            recorder: Arc::new(Mutex::new(recorder)),
            opening: None,
            closing: None,
        }
    }

    /// Outside its window nothing is observed, so the run has its full speed.
    pub fn begin(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        let (from, to) = self.watch.window.clone().into_inner();
        self.opening = (run.moment() < from).then(|| run.clock().moment(from.tick() - 1));
        self.closing = Some(to).filter(|to| *to < run.end());
        Ok(self.opening.map_or(Ok(()), |_| run.observe_only(&[]))?)
    }

    pub fn next_visit(&self) -> Moment {
        self.opening.or(self.closing).unwrap_or(Moment::NEVER)
    }

    pub fn visit(&mut self, run: &mut dyn Run) -> Result<(), Failure> {
        if self.opening.take_if(|opening| *opening <= run.moment()).is_some() {
            run.observe_only(&self.watch.observed())?;
            // Without this, a model would have no state until its next transition.
            if !self.watch.is_sampled {
                self.sample_as_of(run, self.watch.window.start().time());
            }
        } else if self.closing.take_if(|closing| *closing <= run.moment()).is_some() {
            run.observe_only(&[])?;
        }
        Ok(())
    }

    pub fn observer(&self) -> Observer<'_> {
        let (recorder, is_sampled) = (Arc::clone(&self.recorder), self.watch.is_sampled);
        let patterns = self.watch.observed();
        let ports: Vec<_> =
            patterns.iter().filter_map(|pattern| pattern.rsplit('.').next()).map(str::to_owned).collect();
        let show = move |event: Event| match event {
            Event::Transition { .. } if is_sampled => {}
            Event::Message { port, .. } if is_sampled && !ports.iter().any(|named| named == port) => {}
            event => lock(&recorder).observe(event),
        };
        Observer { patterns, show: Box::new(show) }
    }

    pub fn sample(&self, run: &dyn Run) {
        if self.watch.window.contains(&run.moment()) {
            self.sample_as_of(run, run.now());
        }
    }

    fn sample_as_of(&self, run: &dyn Run, time: f64) {
        let mut picked: Vec<(ModelView, Vec<&str>)> = Vec::new();
        let mut places = std::collections::HashMap::new();
        for pattern in &self.watch.patterns {
            // A bare name is a component, or a variable of the top model.
            let readings = match pattern.rsplit_once('.') {
                Some(reading) => vec![reading],
                None => vec![(pattern.as_str(), "*"), ("", pattern.as_str())],
            };
            for (models, name) in readings {
                let views = run.views(models).unwrap_or_default().into_iter();
                let atomic = views.filter(|view| view.component().network().is_none());
                for view in atomic.filter(|view| name == "*" || view.variable(name).is_some()) {
                    let place = *places.entry(view.path()).or_insert_with(|| {
                        picked.push((view, Vec::new()));
                        picked.len() - 1
                    });
                    picked[place].1.push(name);
                }
            }
        }
        let mut recorder = lock(&self.recorder);
        for (view, names) in picked {
            let variables: Vec<_> =
                view.state().filter(|(name, _)| names.contains(&"*") || names.contains(name)).collect();
            recorder.record_state(time, "sample", view, &variables, None);
        }
    }

    pub fn flush(&self) -> Result<(), Failure> {
        let mut recorder = lock(&self.recorder);
        let flushed = recorder.error.take().map_or_else(|| recorder.format.flush(), Err);
        recorder.has_failed |= flushed.is_err();
        flushed.map_err(|error| Failure::of_stream(&self.path, error))
    }

    /// For a trace that is empty, or whose condition seems misspelt.
    pub fn warning(&self, end: f64) -> Option<String> {
        let recorder = lock(&self.recorder);
        let is_whole = self.watch.window.start().tick() == 0 && *self.watch.window.end() == Moment::NEVER;
        let (patterns, part) =
            (self.watch.patterns.join("`, `"), if is_whole { "this" } else { "that part of the" });
        let what = if recorder.condition.is_some() { "that meets the condition " } else { "" };
        let place = if patterns == "**" { String::new() } else { format!(" at `{patterns}`") };
        let emptiness = (!recorder.has_models).then(|| match self.watch.window.start().time() {
            start if start > end => {
                format!("the trace is empty, since the run ended at {end}, before --trace-from {start}")
            }
            _ => format!("nothing {what}happened{place} in {part} run"),
        });
        recorder.condition.as_ref().and_then(Condition::unknown_name).or(emptiness)
    }

    pub fn finish(self, time: f64) -> Result<(), Failure> {
        lock(&self.recorder).record(time.min(self.watch.window.end().time()), &Entry::End);
        self.flush()?;
        match lock(&self.recorder).has_failed {
            true => Ok(()),
            false => self.destination.keep().map_err(|error| Failure::of_file("write", &self.path, error)),
        }
    }
}
