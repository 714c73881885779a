//! Passes orders to one simulation, files what it says, and notices when it falls silent or dies.

use std::collections::HashMap;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use devs_runner::__private::{REMOTE_MARK, RESULTS_MARK};
use serde_json::{Value as Json, json};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{Instant, sleep_until, timeout_at};

use super::history::History;
use super::lock;
use crate::child::Child;
use crate::draft::Draft;

const MOST_PRINTED_LINES: usize = 400;
const LONGEST_PRINTED_LINE: usize = 1000;

/// A simulation that is at work and says nothing for this long counts as stuck.
const LONGEST_SILENCE: Duration = Duration::from_secs(2);

pub type Reply = oneshot::Sender<Result<Json, String>>;

pub struct Relay {
    child: Child,
    draft: Draft,
    status: watch::Sender<Json>,
    history: Arc<Mutex<History>>,
    /// What the simulation is told as soon as it listens.
    setup: Option<Json>,
    /// By the order's number, with whether it is a look.
    replies: HashMap<u64, (bool, Reply)>,
    orders: u64,
    /// When it last spoke, or was given something to do.
    heard: Instant,
    is_stuck: bool,
}

impl Relay {
    pub fn new(
        child: Child,
        draft: Draft,
        status: watch::Sender<Json>,
        history: Arc<Mutex<History>>,
        setup: Json,
    ) -> Self {
        let (setup, replies, heard) = (Some(setup), HashMap::new(), Instant::now());
        Self { child, draft, status, history, setup, replies, orders: 0, heard, is_stuck: false }
    }

    fn is_at_work(&self) -> bool {
        let state = &self.status.borrow()["state"];
        self.setup.is_none() && (!self.replies.is_empty() || state == "building" || state == "running")
    }

    pub async fn work(
        mut self,
        mut orders: mpsc::UnboundedReceiver<(Json, Reply)>,
        mut stop: oneshot::Receiver<()>,
    ) {
        let stopped = loop {
            let may_stick = self.is_at_work() && !self.is_stuck;
            tokio::select! {
                stopped = &mut stop => break Some(stopped),
                line = self.child.hear() => match line {
                    Some(line) => self.take(&line).await,
                    None => break None,
                },
                Some((order, reply)) = orders.recv(), if self.setup.is_none() => self.pass_on(order, reply).await,
                () = sleep_until(self.heard + LONGEST_SILENCE), if may_stick => self.notice_silence(),
            }
        };
        let is_whole = stopped == Some(Ok(())) && self.ask_to_stop().await;
        let Self { child, draft, status, history, setup, .. } = self;
        let exit = child.end().await.ok();
        let history = lock(&history);
        let news = match stopped {
            Some(_) => json!({ "state": "stopped", "isStuck": false, "isCutOff": !is_whole }),
            None => {
                let (output, faults) = draft.explain(&Vec::from(history.printed.clone()).join("\n"));
                let (reason, is_cut_off) = cause_of_death(exit, setup.is_some(), &output);
                let output =
                    if output.trim().strip_prefix("error: ") == Some(&reason) { "" } else { &output };
                json!({
                    "state": "crashed",
                    "isStuck": false,
                    "isCutOff": is_cut_off,
                    "reason": reason,
                    "output": output,
                    "faults": faults,
                })
            }
        };
        update(&status, [history.last_status(), news]);
    }

    async fn pass_on(&mut self, mut order: Json, reply: Reply) {
        let is_look = order["do"] == "look";
        if !self.is_at_work() {
            self.heard = Instant::now();
        }
        if !(is_look && self.is_stuck) {
            self.orders += 1;
            order["id"] = self.orders.into();
            self.replies.insert(self.orders, (is_look, reply));
            self.child.say(order.to_string()).await;
        }
    }

    /// Looks that wait are then answered from the last snapshot.
    fn notice_silence(&mut self) {
        self.is_stuck = true;
        self.replies.retain(|_, (is_look, _)| !*is_look);
        update(&self.status, [lock(&self.history).last_status(), json!({ "isStuck": true })]);
    }

    /// Returns whether the simulation has closed its record and sent its last snapshot.
    async fn ask_to_stop(&mut self) -> bool {
        if self.is_stuck || self.setup.is_some() {
            return false;
        }
        let (reply, mut answer) = oneshot::channel();
        self.pass_on(json!({ "do": "stop" }), reply).await;
        let asked = Instant::now();
        loop {
            // Once it has spoken, it is not stuck, and a large snapshot may take a while.
            let patience = if self.heard > asked { 2 * LONGEST_SILENCE } else { LONGEST_SILENCE };
            let deadline = self.heard + patience;
            match timeout_at(deadline, self.child.hear()).await {
                Ok(Some(line)) if Instant::now() < deadline => self.take(&line).await,
                _ => return false,
            }
            if answer.try_recv().is_ok() {
                return true;
            }
        }
    }

    async fn take(&mut self, line: &str) {
        // A model's unfinished line may stand before the mark.
        let (printed, message) = line.split_once(REMOTE_MARK).unwrap_or((line, ""));
        if !printed.is_empty() || message.is_empty() {
            self.keep_printed(printed);
        }
        if message.is_empty() {
            return;
        }
        self.heard = Instant::now();
        if std::mem::take(&mut self.is_stuck) {
            update(&self.status, [json!({ "isStuck": false })]);
        }
        if let Some(batch) = message.strip_prefix(RESULTS_MARK) {
            return lock(&self.history).results.take(batch);
        }
        let Ok(Json::Object(mut message)) = serde_json::from_str(message) else { return };
        if let Some(setup) = self.setup.take_if(|_| message.contains_key("ready")) {
            lock(&self.history).printed.clear();
            self.child.say(setup.to_string()).await;
        } else if let Some((_, reply)) = message.get("id").and_then(|id| self.replies.remove(&id.as_u64()?)) {
            let result = message.remove("ok").unwrap_or_default();
            let error = message.get("error").and_then(Json::as_str);
            let _ = reply.send(error.map_or(Ok(result), |cause| Err(cause.to_owned())));
        } else if let Some((subject, news)) = message.into_iter().next() {
            if subject == "status" {
                update(&self.status, [news.clone()]);
            }
            lock(&self.history).take(&subject, news);
        }
    }

    fn keep_printed(&self, line: &str) {
        let printed = &mut lock(&self.history).printed;
        // A compiler's first errors matter most, and a model's last words.
        if printed.len() == MOST_PRINTED_LINES && self.setup.is_none() {
            printed.pop_front();
        }
        let kept = line[..line.floor_char_boundary(LONGEST_PRINTED_LINE)].to_owned();
        printed.extend((printed.len() < MOST_PRINTED_LINES).then_some(kept));
    }
}

fn update(status: &watch::Sender<Json>, news: impl IntoIterator<Item = Json>) {
    status.send_modify(|status| {
        for news in news {
            if let (Json::Object(status), Json::Object(news)) = (&mut *status, news) {
                status.extend(news);
            }
        }
    });
}

/// The reason, and whether the process has ended without giving one itself.
fn cause_of_death(exit: Option<ExitStatus>, was_building: bool, output: &str) -> (String, bool) {
    let last_error = output.lines().rev().find_map(|line| line.strip_prefix("error: "));
    match (exit, last_error) {
        _ if was_building => ("The model could not be built.".to_owned(), false),
        (Some(exit), Some(error)) if exit.code().is_some() => (error.to_owned(), false),
        _ if output.contains("has overflowed its stack") => {
            ("The simulation has overflowed its stack.".to_owned(), true)
        }
        (Some(exit), _) => (format!("The simulation has ended unexpectedly ({exit})."), true),
        (None, _) => ("The simulation has ended unexpectedly.".to_owned(), true),
    }
}
