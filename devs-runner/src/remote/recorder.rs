//! Sorts what the kernel's observer is shown into the log, the plots and the maps.

use devs_runtime::{Cause, Event};

use super::log::Log;
use super::map::{Layer, Plotter};
use super::series::{Series, Track};
use crate::run::model::Run;

const MOST_SERIES: usize = 24;

pub const EVERYTHING: &str = "**";

pub struct Recorder {
    pub log: Log,
    pub series: Vec<Series>,
    pub layers: Vec<Plotter>,
    /// The creation of the first models is no event worth listing.
    has_begun: bool,
}

impl Recorder {
    pub fn new() -> Self {
        Self { log: Log::new(), series: Vec::new(), layers: Vec::new(), has_begun: false }
    }

    /// Forgets what an earlier attempt to build the run has shown.
    pub fn prepare(&mut self, layers: &[Layer]) -> Result<(), String> {
        let layers = layers.iter().cloned().map(Plotter::new).collect::<Result<_, _>>()?;
        *self = Self { layers, ..Self::new() };
        Ok(())
    }

    pub fn begin(&mut self, run: &dyn Run, tracks: Vec<Track>) {
        self.has_begun = true;
        self.log.refill();
        for track in tracks {
            if let Err(cause) = self.track(run, track, true) {
                self.log.note_error(run.now(), &cause);
            }
        }
    }

    pub fn track(&mut self, run: &dyn Run, track: Track, on: bool) -> Result<(), String> {
        if !on {
            self.series.retain(|series| series.track != track);
        } else if self.series.iter().all(|series| series.track != track) {
            if self.series.len() == MOST_SERIES {
                return Err(format!("at most {MOST_SERIES} variables are tracked at once"));
            }
            self.series.push(Series::new(track, run)?);
        }
        Ok(())
    }

    /// The patterns of what it must be shown now. All else runs at full speed.
    pub fn wanted(&self) -> Vec<&str> {
        if self.log.is_listing() {
            return vec![EVERYTHING];
        }
        let tracked = self.series.iter().map(|series| series.track.model.as_str());
        let patterns = tracked.chain(self.layers.iter().filter_map(Plotter::wanted));
        // An atomic top model has no name.
        patterns.map(|pattern| if pattern.is_empty() { EVERYTHING } else { pattern }).collect()
    }

    /// This is on the path of every watched event, and a quick build does not optimise it: so it is plain.
    pub fn see(&mut self, event: Event) {
        if !self.series.is_empty() {
            for series in &mut self.series {
                series.see(&event);
            }
        }
        if !self.layers.is_empty() {
            for layer in &mut self.layers {
                layer.see(&event);
            }
        }
        match event {
            Event::Transition { cause: Cause::Start, time, .. } if !self.has_begun => {
                self.log.pass_over(time)
            }
            _ => self.log.see(&event),
        }
    }
}
