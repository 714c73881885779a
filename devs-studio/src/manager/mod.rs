//! The simulation manager: one run at a time, which all browsers share.

mod history;
mod relay;
mod results;
mod setups;

use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Deserialize;
use serde_json::{Value as Json, json};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinHandle;

pub use self::history::Download;
use self::history::History;
use self::relay::{Relay, Reply};
pub use self::setups::Entry;
use self::setups::Setups;
use crate::child::Child;
use crate::draft::Draft;

const NO_RUN: &str = "no simulation is running";

/// Makes the command that builds a model file and then becomes its simulation, under remote control.
pub type Launcher = Box<dyn Fn(&Path) -> Command + Send + Sync>;

#[derive(Deserialize)]
pub struct Start {
    pub instance: Option<String>,
    /// What the simulation is started with.
    setup: serde_json::Map<String, Json>,
    /// Its first order.
    first: Option<Json>,
    /// How the actions of the last run are taken again, if they are.
    repeat: Option<Repeat>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Repeat {
    Plainly,
    /// With every event listed from where the last run was last heard of.
    Slowly,
}

pub struct Manager {
    launcher: Launcher,
    status: watch::Sender<Json>,
    /// Held while a run is replaced, so that two never live at once.
    current: tokio::sync::Mutex<Option<Handle>>,
    /// Of the latest run, alive or not.
    history: Arc<Mutex<History>>,
    setups: Mutex<Setups>,
}

struct Handle {
    orders: mpsc::UnboundedSender<(Json, Reply)>,
    /// A message asks for a last snapshot; dropping it just ends the run.
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Manager {
    pub fn new(launcher: Launcher) -> Self {
        let status = watch::Sender::new(json!({ "run": 0, "state": "none", "setups": 0 }));
        let (current, history, setups) = Default::default();
        Self { launcher, status, current, history, setups }
    }

    pub fn watch(&self) -> watch::Receiver<Json> {
        self.status.subscribe()
    }

    /// Replaces any run.
    pub async fn start(&self, draft: Draft, start: Start) -> Result<(), String> {
        let Start { instance, mut setup, first, repeat } = start;
        let mut current = self.current.lock().await;
        if let Some(Handle { stop, task, .. }) = current.take() {
            // The run is closed properly, in case the next one fails. A repeat must not inherit its end.
            match repeat {
                None => stop.send(()).unwrap_or_default(),
                Some(_) => drop(stop),
            }
            let _ = task.await;
        }
        let child = Child::spawn((self.launcher)(draft.model()).into());
        let child = child.map_err(|error| format!("cannot start the build: {error}"))?;
        let mut history = lock(&self.history);
        let mut next = History::new(history.run + 1, draft.model(), setup.get("changes"));
        let mut status = json!({
            "run": next.run,
            "state": "building",
            "edition": draft.edition(),
            "instance": instance,
            "setup": { "flags": setup.get("flags"), "mark": setup.get("mark"), "tracks": setup.get("tracks") },
            "files": next.file_names(),
            "setups": self.status.borrow()["setups"],
        });
        if let Some(record) = repeat.and_then(|_| next.inherit_record(&history)) {
            setup.insert("record".to_owned(), json!({ "name": "the last run's record", "text": record }));
        }
        if repeat == Some(Repeat::Slowly) {
            setup.insert(
                "slow_from".to_owned(),
                history.progress["statistics"]["steps"].as_u64().or(Some(0)).into(),
            );
        }
        let mut last = self.status.borrow().clone();
        let before_last = last["earlier"].take();
        status["earlier"] = if history.hand_over(next) { last } else { before_last };
        self.status.send_replace(status);
        let ((orders, pending), (stop, stopped)) = (mpsc::unbounded_channel(), oneshot::channel());
        if let Some(order) = first.filter(Json::is_object) {
            let _ = orders.send((order, oneshot::channel().0));
        }
        let relay = Relay::new(child, draft, self.status.clone(), Arc::clone(&self.history), setup.into());
        *current = Some(Handle { orders, stop, task: tokio::spawn(relay.work(pending, stopped)) });
        Ok(())
    }

    pub async fn stop(&self) {
        let mut current = self.current.lock().await;
        if let Some(Handle { stop, task, .. }) = current.take() {
            let _ = stop.send(());
            let _ = task.await;
        }
    }

    pub async fn order(&self, order: Json) -> Result<Json, String> {
        if !order.is_object() {
            return Err("an order is a JSON object".to_owned());
        } else if order["do"] != "look" {
            return self.forward(order).await.ok_or(NO_RUN)?;
        }
        let (run, is_stuck) = (lock(&self.history).run, self.status.borrow()["isStuck"] == true);
        let live = if is_stuck { None } else { self.forward(order.clone()).await.transpose()? };
        let history = lock(&self.history);
        (run > 0 && run == history.run)
            .then(|| history.picture(&order, live))
            .ok_or_else(|| NO_RUN.to_owned())
    }

    /// Nothing if the simulation does not answer.
    async fn forward(&self, order: Json) -> Option<Result<Json, String>> {
        let (reply, answer) = oneshot::channel();
        self.current.lock().await.as_ref()?.orders.send((order, reply)).ok()?;
        answer.await.ok()
    }

    pub fn download(&self, download: &Download) -> Result<String, String> {
        lock(&self.history).download(download)
    }

    pub fn setups(&self) -> Json {
        json!(*lock(&self.setups))
    }

    pub fn change_setup(&self, entry: Entry) -> Result<Json, String> {
        let mut setups = lock(&self.setups);
        setups.change(entry)?;
        self.status.send_modify(|status| status["setups"] = setups.revision().into());
        Ok(json!(*setups))
    }
}
