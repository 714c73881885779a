//! Keeps what the kernel's observer is shown, for those who look later.

use devs_runtime::__private::Picker;
use devs_runtime::{Cause, Direction, Event};

use super::log::Log;
use super::map::{Layer, Plotter};
use super::series::{Series, Track};
use crate::run::model::Run;

const MOST_SERIES: usize = 24;

pub struct Recorder {
    pub log: Log,
    /// What leaves the top model and what controls log, without gaps.
    pub results: Log,
    top: Picker,
    pub series: Vec<Series>,
    pub layers: Vec<Plotter>,
    /// The creation of the first models is no event worth listing.
    has_begun: bool,
}

impl Recorder {
    pub fn new(layers: Vec<Layer>) -> Result<Self, String> {
        let layers = layers.into_iter().map(Plotter::new).collect::<Result<_, _>>()?;
        let (log, results, top) = (Log::new(), Log::new(), Picker::of_ports("*")?);
        Ok(Self { log, results, top, series: Vec::new(), layers, has_begun: false })
    }

    pub fn begin(&mut self, run: &dyn Run, tracks: Vec<Track>) {
        self.has_begun = true;
        for track in tracks {
            if let Err(cause) = self.track(run, track, true) {
                self.log.note(run.now(), "error", &cause);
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

    /// This is on the path of every event, and a quick build does not optimise it: so it is plain.
    pub fn see(&mut self, event: Event) {
        if !self.series.is_empty()
            && let Event::Transition { time, model, .. } = &event
        {
            for series in &mut self.series {
                series.see(*time, model);
            }
        }
        if !self.layers.is_empty() {
            for layer in &mut self.layers {
                layer.see(&event);
            }
        }
        if let Event::Message { model, direction: Direction::Output, .. } = &event
            && self.top.picks(model, "")
        {
            self.results.refill();
            self.results.see(&event);
        }
        if self.has_begun || !matches!(event, Event::Transition { cause: Cause::Start, .. }) {
            self.log.see(&event);
        }
    }
}
