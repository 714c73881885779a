//! A record of what happens in a run, streamed to a file.

mod destination;
#[cfg(feature = "python")]
mod frame;
mod rows;
mod waves;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use devs_runtime::__private::{Decimal, Shape};
use devs_runtime::{Cause, Direction, Event, ModelView, Value};

use self::destination::Destination;
use self::rows::{Csv, JsonLines};
use self::waves::Waves;
use crate::process::failure::{Failure, note};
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
}

impl Recorder {
    fn record(&mut self, time: f64, entry: &Entry) {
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

/// The patterns of `--watch`, and whether the state is sampled.
pub struct Watch {
    patterns: Vec<String>,
    is_sampled: bool,
}

impl Watch {
    pub fn new(patterns: Vec<String>, grid: Option<Decimal>, outline: &Outline) -> Result<Self, Failure> {
        if let Some(grid) = grid.map(Decimal::to_f64).filter(|grid| *grid < outline.resolution) {
            let tick = outline.resolution;
            return Err(Failure::Usage(format!("--sample {grid:?} is finer than the resolution, {tick:?}")));
        }
        let is_of_control = |pattern: &&String| {
            let (owner, variable) = pattern.split_once('.').unwrap_or((pattern, "*"));
            let is_component = matches!(&outline.top.info.shape, Shape::Coupled(top) if top.components.iter().any(|each| each.name == owner));
            let mut controls = outline.controls.iter().zip(&outline.control_variables);
            !is_component
                && controls.any(|(name, variables)| {
                    name == owner && (variable == "*" || variables.iter().any(|each| each.name == variable))
                })
        };
        if let Some(pattern) = patterns.iter().find(is_of_control) {
            return Err(Failure::Usage(format!(
                "--watch `{pattern}`: a trace holds all actions of controls, but not their state; --measure reads that"
            )));
        }
        let patterns = if patterns.is_empty() { vec!["**".to_owned()] } else { patterns };
        Ok(Self { patterns, is_sampled: grid.is_some() })
    }

    /// For a trial build, in which the kernel checks the patterns.
    pub fn checker(&self) -> Observer<'_> {
        Observer { patterns: self.patterns.iter().map(String::as_str).collect(), show: Box::new(|_| {}) }
    }
}

pub struct Trace {
    path: PathBuf,
    destination: Destination,
    watch: Watch,
    recorder: Arc<Mutex<Recorder>>,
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

    fn new(path: &Path, destination: Destination, watch: Watch, format: Box<dyn Format>) -> Self {
        let recorder = Recorder { format, error: None, has_failed: false, has_models: false };
        Self { path: path.to_owned(), destination, watch, recorder: Arc::new(Mutex::new(recorder)) }
    }

    /// On a grid the kernel only watches what may be a port that is named, and the rest runs at
    /// full speed.
    pub fn observer(&self) -> Observer<'_> {
        let (recorder, is_sampled) = (Arc::clone(&self.recorder), self.watch.is_sampled);
        let names_member = |pattern: &&str| match pattern.rsplit_once('.') {
            Some((_, member)) => member != "*",
            None => !pattern.contains(['/', '[', '*']),
        };
        let patterns = self.watch.patterns.iter().map(String::as_str);
        let patterns: Vec<_> = patterns.filter(|pattern| !is_sampled || names_member(pattern)).collect();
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
            recorder.record_state(run.now(), "sample", view, &variables, None);
        }
    }

    pub fn flush(&self) -> Result<(), Failure> {
        let mut recorder = lock(&self.recorder);
        let flushed = recorder.error.take().map_or_else(|| recorder.format.flush(), Err);
        recorder.has_failed |= flushed.is_err();
        flushed.map_err(|error| Failure::of_stream(&self.path, error))
    }

    pub fn finish(self, time: f64) -> Result<(), Failure> {
        lock(&self.recorder).record(time, &Entry::End);
        if !lock(&self.recorder).has_models {
            note(format_args!(
                "warning: nothing happened at `{}` in this run",
                self.watch.patterns.join("`, `")
            ));
        }
        self.flush()?;
        match lock(&self.recorder).has_failed {
            true => Ok(()),
            false => self.destination.keep().map_err(|error| Failure::of_file("write", &self.path, error)),
        }
    }
}
