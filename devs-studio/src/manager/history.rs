//! All that is known of the latest run. It is kept here, and not in a page or in the simulation's
//! process, so that it outlives a reload, Stop and a crash.

use std::collections::VecDeque;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::results::Results;

const MOST_EVENTS: usize = 2000;
const MOST_WARNINGS: usize = 20;

#[derive(Deserialize)]
pub struct Download {
    run: u64,
    #[serde(flatten)]
    file: File,
}

#[derive(Deserialize)]
#[serde(tag = "file", rename_all = "lowercase")]
enum File {
    /// One of the model's files, as it was built.
    Model {
        place: usize,
    },
    /// One of the setup's change files.
    Setup {
        place: usize,
    },
    Record,
    /// The changes made by hand, as a change file.
    Changes,
    Results,
    Controls,
}

#[derive(Clone, Deserialize)]
struct NamedText {
    name: String,
    text: String,
}

/// A line of the record, and its part of a change file.
#[derive(Clone, Deserialize)]
struct Recorded {
    line: String,
    changes: String,
}

#[derive(Default)]
pub struct History {
    pub run: u64,
    /// The main file first.
    model: Vec<NamedText>,
    setup: Vec<NamedText>,
    record: Vec<Recorded>,
    events: VecDeque<Json>,
    event_count: u64,
    warnings: Vec<Json>,
    pub results: Results,
    /// The last lines that the compiler or the models have printed.
    pub printed: VecDeque<String>,
    /// The status that the simulation has last reported.
    pub progress: Json,
    /// The time of the step that it has begun since, and the model whose code runs, if it has told.
    pub running: Json,
    snapshot: Json,
    /// The run before, until this one has begun: it may fail to build.
    earlier: Option<Box<Self>>,
}

/// The folder holds nothing but the model and its side files.
fn model_files(main: &Path) -> Vec<NamedText> {
    let entries = main.parent().into_iter().flat_map(Path::read_dir).flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort_by_key(|path| (path != main, path.clone()));
    let read = |path: &Path| {
        let name = path.file_name()?.to_string_lossy().into_owned();
        Some(NamedText { name, text: std::fs::read_to_string(path).ok()? })
    };
    paths.iter().filter_map(|path| read(path)).collect()
}

impl History {
    pub fn new(run: u64, model: &Path, changes: Option<&Json>) -> Self {
        let setup = changes.and_then(|files| Vec::deserialize(files).ok()).unwrap_or_default();
        Self { run, model: model_files(model), setup, ..Self::default() }
    }

    /// Gives way to `next`, and returns whether this run had begun.
    pub fn hand_over(&mut self, next: Self) -> bool {
        let last = std::mem::replace(self, next);
        let had_begun = last.progress.get("record").is_some();
        self.earlier = if had_begun { Some(Box::new(last)) } else { last.earlier };
        had_begun
    }

    pub fn file_names(&self) -> Json {
        let names = |files: &[NamedText]| files.iter().map(|file| file.name.clone()).collect::<Json>();
        json!({ "model": names(&self.model), "setup": names(&self.setup) })
    }

    /// Returns its text, if it holds any action.
    pub fn inherit_record(&mut self, earlier: &Self) -> Option<String> {
        self.record = Some(&earlier.record).filter(|record| record.len() > 1)?.clone();
        Some(self.record_text())
    }

    fn record_text(&self) -> String {
        self.record.iter().flat_map(|entry| [&entry.line, "\n"]).collect()
    }

    /// Takes what the simulation tells unasked.
    pub fn take(&mut self, subject: &str, news: Json) {
        match subject {
            "progress" | "status" => {
                self.earlier.take_if(|_| news.get("record").is_some());
                (self.progress, self.running) = (news, Json::Null);
            }
            "running" => self.running = news,
            "snapshot" => self.snapshot = news,
            "warning" if self.warnings.len() < MOST_WARNINGS => self.warnings.push(news),
            "record" => self.record.extend(Recorded::deserialize(news).ok()),
            "retract" => drop(self.record.pop()),
            "event" => {
                self.events.drain(..(self.events.len() + 1).saturating_sub(MOST_EVENTS));
                self.events.push_back(news);
                self.event_count += 1;
            }
            _ => {}
        }
    }

    /// The status of a simulation that has fallen silent. A fast run does not tell of each step, so
    /// its `place` is unknown, and it is somewhere after `now`.
    pub fn last_status(&self) -> Json {
        let mut status = if self.progress.is_object() { self.progress.clone() } else { json!({}) };
        status["place"] = self.running.clone();
        if let Some(time) = self.running.get("time") {
            status["now"] = time.clone();
        }
        status
    }

    /// Completes the simulation's answer to a look, or else answers from its last snapshot.
    pub fn picture(&self, look: &Json, live: Option<Json>) -> Json {
        let mut picture = live.filter(Json::is_object).unwrap_or_else(|| self.remembered(look));
        let [events, results] = [0, 1].map(|place| look["since"][place].as_u64().unwrap_or_default());
        let wanted = self.event_count.saturating_sub(events).min(self.events.len() as u64) as usize;
        let rows: Json = self.events.range(self.events.len() - wanted..).cloned().collect();
        picture["run"] = self.run.into();
        picture["log"] = json!({ "count": self.event_count, "rows": rows });
        picture["results"] = self.results.since(results);
        picture["printed"] = json!(self.printed);
        picture["warnings"] = json!(self.warnings);
        picture["hasChanges"] = self.record.iter().any(|entry| !entry.changes.is_empty()).into();
        picture
    }

    fn remembered(&self, look: &Json) -> Json {
        let (snapshot, path) = (&self.snapshot, look["focus"]["path"].as_str().unwrap_or_default());
        let ancestors = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
        let mut paths = [path].into_iter().chain(ancestors).chain([""]);
        let list = |name: &str| snapshot[name].as_array().into_iter().flatten();
        json!({
            "time": snapshot["time"],
            "steps": snapshot["steps"],
            "isPartial": snapshot["isWhole"] != true,
            "network": paths.find_map(|path| snapshot["networks"].get(path)),
            "selected": snapshot["models"][look["selected"].as_str().unwrap_or_default()],
            "controls": list("controls").collect::<Vec<_>>(),
            "series": list("series").collect::<Vec<_>>(),
            "layers": list("layers").filter(|it| it["declared"]["view"] == look["view"]).collect::<Vec<_>>(),
        })
    }

    pub fn download(&self, wanted @ Download { run, file }: &Download) -> Result<String, String> {
        if *run != self.run {
            return self.earlier.as_ref().ok_or("another run has been started meanwhile")?.download(wanted);
        }
        let text = |file: Option<&NamedText>| Ok(file.ok_or("the run has no such file")?.text.clone());
        match *file {
            File::Model { place } => text(self.model.get(place)),
            File::Setup { place } => text(self.setup.get(place)),
            File::Record => Ok(self.record_text()),
            File::Changes => {
                let changes: String = self.record.iter().map(|entry| entry.changes.as_str()).collect();
                Ok(format!("<changes version=\"1\">\n{changes}</changes>\n"))
            }
            File::Results => Ok(self.results.printed()?.0),
            File::Controls => Ok(self.results.printed()?.1),
        }
    }
}
