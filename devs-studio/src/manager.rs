//! The simulation manager: one run at a time, which all browsers share. The compiled simulation
//! keeps its own history, so this only passes orders on and tells everyone how the run stands.

use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::process::{Command, ExitStatus};

use devs_runner::__private::REMOTE_MARK;
use serde_json::{Value as Json, json};
use tokio::sync::{Mutex, mpsc, oneshot, watch};
use tokio::task::JoinHandle;

use crate::child::Child;
use crate::draft::Draft;

const MOST_PRINTED_LINES: usize = 400;
const LONGEST_PRINTED_LINE: usize = 1000;
const NO_RUN: &str = "no simulation is running";

/// Makes the command that builds a model file and then becomes its simulation, under remote control.
pub type Launcher = Box<dyn Fn(&Path) -> Command + Send + Sync>;

type Reply = oneshot::Sender<Result<Json, String>>;

pub struct Manager {
    launcher: Launcher,
    status: watch::Sender<Json>,
    /// Held while a run is replaced, so that two never live at once.
    current: Mutex<Option<Handle>>,
}

struct Handle {
    orders: mpsc::UnboundedSender<(Json, Reply)>,
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Manager {
    pub fn new(launcher: Launcher) -> Self {
        let status = watch::Sender::new(json!({ "run": 0, "state": "none" }));
        Self { launcher, status, current: Mutex::new(None) }
    }

    pub fn watch(&self) -> watch::Receiver<Json> {
        self.status.subscribe()
    }

    /// Replaces any run. Once `setup` has made the new one, it gets the order `first`, if there is one.
    pub async fn start(&self, draft: Draft, setup: Json, first: Option<Json>) -> Result<(), String> {
        let mut current = self.current.lock().await;
        end(current.take()).await;
        let child = Child::spawn((self.launcher)(draft.model()).into());
        let child = child.map_err(|error| format!("cannot start the build: {error}"))?;
        let run = self.status.borrow()["run"].as_u64().unwrap_or_default() + 1;
        let status = json!({ "run": run, "state": "building", "edition": draft.edition(), "setup": setup });
        self.status.send_replace(status);
        let ((orders, pending), (stop, stopped)) = (mpsc::unbounded_channel(), oneshot::channel());
        let relay = Relay {
            child,
            draft,
            status: self.status.clone(),
            opening: [setup].into_iter().chain(first).collect(),
            replies: HashMap::new(),
            printed: VecDeque::new(),
        };
        *current = Some(Handle { orders, stop, task: tokio::spawn(relay.work(pending, stopped)) });
        Ok(())
    }

    pub async fn stop(&self) {
        end(self.current.lock().await.take()).await;
    }

    pub async fn order(&self, order: Json) -> Result<Json, String> {
        if !order.is_object() {
            return Err("an order is a JSON object".to_owned());
        }
        let (reply, answer) = oneshot::channel();
        self.current
            .lock()
            .await
            .as_ref()
            .and_then(|run| run.orders.send((order, reply)).ok())
            .ok_or(NO_RUN)?;
        answer.await.map_err(|_| NO_RUN)?
    }
}

async fn end(handle: Option<Handle>) {
    if let Some(Handle { stop, task, .. }) = handle {
        drop(stop);
        let _ = task.await;
    }
}

struct Relay {
    child: Child,
    draft: Draft,
    status: watch::Sender<Json>,
    /// What the simulation is told as soon as it listens; empty from then on.
    opening: Vec<Json>,
    replies: HashMap<u64, Reply>,
    /// The last lines that the compiler or the models have printed.
    printed: VecDeque<String>,
}

impl Relay {
    async fn work(
        mut self,
        mut orders: mpsc::UnboundedReceiver<(Json, Reply)>,
        mut stop: oneshot::Receiver<()>,
    ) {
        let mut count = 0;
        let is_stopped = loop {
            tokio::select! {
                _ = &mut stop => break true,
                line = self.child.hear() => match line {
                    Some(line) => self.take(&line).await,
                    None => break false,
                },
                Some((mut order, reply)) = orders.recv(), if self.opening.is_empty() => {
                    count += 1;
                    order["id"] = count.into();
                    self.replies.insert(count, reply);
                    self.child.say(order.to_string()).await;
                }
            }
        };
        let Self { child, draft, status, opening, printed, .. } = self;
        let exit = child.end().await.ok();
        let news = match is_stopped {
            true => json!({ "state": "stopped", "reason": "" }),
            false => {
                let (output, faults) = draft.explain(&Vec::from(printed).join("\n"));
                let reason = cause_of_death(exit, !opening.is_empty(), &output);
                json!({ "state": "crashed", "reason": reason, "output": output, "faults": faults })
            }
        };
        update(&status, news);
    }

    async fn take(&mut self, line: &str) {
        // A model's unfinished line may stand before the mark.
        let (printed, message) = line.split_once(REMOTE_MARK).unwrap_or((line, ""));
        if !printed.is_empty() || message.is_empty() {
            // A compiler's first errors matter most, and a model's last words.
            if self.printed.len() == MOST_PRINTED_LINES && self.opening.is_empty() {
                self.printed.pop_front();
            }
            let kept = printed[..printed.floor_char_boundary(LONGEST_PRINTED_LINE)].to_owned();
            self.printed.extend((self.printed.len() < MOST_PRINTED_LINES).then_some(kept));
        }
        let Ok(Json::Object(mut message)) = serde_json::from_str(message) else { return };
        if message.contains_key("ready") {
            self.printed.clear();
            for line in std::mem::take(&mut self.opening) {
                self.child.say(line.to_string()).await;
            }
        } else if let Some(status) = message.remove("status") {
            update(&self.status, status);
        } else if let Some(reply) = message.get("id").and_then(|id| self.replies.remove(&id.as_u64()?)) {
            let mut result = message.remove("ok").unwrap_or_default();
            if let Json::Object(picture) = &mut result {
                picture.insert("printed".to_owned(), json!(self.printed));
                picture.insert("run".to_owned(), self.status.borrow()["run"].clone());
            }
            let error = message.get("error").and_then(Json::as_str);
            let _ = reply.send(error.map_or(Ok(result), |cause| Err(cause.to_owned())));
        }
    }
}

fn update(status: &watch::Sender<Json>, news: Json) {
    status.send_modify(|status| {
        if let (Json::Object(status), Json::Object(news)) = (status, news) {
            status.extend(news);
        }
    });
}

fn cause_of_death(exit: Option<ExitStatus>, was_building: bool, output: &str) -> String {
    let last_error = output.lines().rev().find_map(|line| line.strip_prefix("error: "));
    match (exit, last_error) {
        _ if was_building => "The model could not be built.".to_owned(),
        (Some(exit), Some(error)) if exit.code().is_some() => error.to_owned(),
        (Some(exit), _) => format!("The simulation has ended unexpectedly ({exit})."),
        (None, _) => "The simulation has ended unexpectedly.".to_owned(),
    }
}
