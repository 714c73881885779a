//! The network executive: it hands out jobs, and hires, dismisses and hands over servers.

use std::collections::{BTreeSet, VecDeque};

use devs_runtime::prelude::*;

use crate::Model;
use crate::work::{Job, Server, Task};

/// What a manager has done to its pool, and to which server.
#[data]
#[derive(Copy)]
pub enum Decision {
    Hired(u64),
    Dismissed(u64),
    HandedOver(u64),
    TookOn(u64),
}

/// A server is hired when more jobs than this wait.
const TOLERABLE_QUEUE: usize = 2;

#[derive(Atomic)]
pub struct Manager {
    pub job: Input<Job>,
    pub done: Input<Task>,
    pub task: Output<Task>,
    pub decision: Output<Decision>,
    changes: Executive<Model>,
    /// Servers are numbered from here, so that numbers differ between networks.
    #[devs(param)]
    next_number: u64,
    /// After this time the last server leaves too.
    #[devs(param, default = f64::INFINITY)]
    closes: f64,
    /// The path of the network that gets the last server.
    #[devs(param)]
    heir: Option<String>,
    queue: VecDeque<Job>,
    idle: BTreeSet<u64>,
    staff: BTreeSet<u64>,
    tasks: Vec<Task>,
    decisions: Vec<Decision>,
    pub finished: u64,
}

fn server(number: u64) -> Named<Server> {
    Named::new(Name::indexed("server", number))
}

impl Manager {
    fn enlist(&mut self, number: u64, request: &mut Request<Model>) {
        let manager = Named::<Self>::requester();
        request.couple(manager.port(Self::TASK), server(number).port(Server::TASK));
        request.couple(server(number).port(Server::DONE), manager.port(Self::DONE));
        self.staff.insert(number);
        self.idle.insert(number);
    }

    /// Couples the servers that another network has handed over.
    fn take_on_newcomers(&mut self, cx: &Context, request: &mut Request<Model>) {
        if cx.network().count("server") > self.staff.len() {
            for number in cx.network().all::<Server>().filter_map(|server| server.name().index()) {
                if !self.staff.contains(&number) {
                    self.enlist(number, request);
                    self.decisions.push(Decision::TookOn(number));
                }
            }
        }
    }

    fn hire(&mut self, request: &mut Request<Model>) {
        let number = self.next_number;
        self.next_number += 1;
        request.add_model(server(number), Server::default().with_number(number));
        self.enlist(number, request);
        self.decisions.push(Decision::Hired(number));
    }

    /// Keeps one idle server in reserve, until closing time.
    fn let_go(&mut self, cx: &Context, request: &mut Request<Model>) {
        let reserve = usize::from(cx.now() < self.closes);
        while let Some(number) = (self.idle.len() > reserve).then(|| self.idle.pop_last()).flatten() {
            self.staff.remove(&number);
            if let Some(heir) = self.heir.clone().filter(|_| self.staff.is_empty()) {
                request.move_model(server(number), heir, None);
                self.decisions.push(Decision::HandedOver(number));
            } else {
                request.remove_model(server(number));
                self.decisions.push(Decision::Dismissed(number));
            }
        }
    }

    fn manage(&mut self, cx: &Context) -> Next {
        let mut request = Request::new();
        self.take_on_newcomers(cx, &mut request);
        let tolerable = if self.staff.is_empty() { 0 } else { TOLERABLE_QUEUE };
        if self.queue.len() > self.idle.len() + tolerable {
            self.hire(&mut request);
        }
        while let Some((&server, &job)) = self.idle.first().zip(self.queue.front()) {
            self.tasks.push(Task { server, job });
            self.idle.remove(&server);
            self.queue.pop_front();
        }
        self.let_go(cx, &mut request);
        // The request is applied at the end of this step, so the tasks find their servers coupled.
        self.changes.request(request);
        let has_news = !(self.tasks.is_empty() && self.decisions.is_empty());
        let until_closing = Some(self.closes - cx.now()).filter(|wait| *wait > 0.0);
        if has_news { Next::after(0.0) } else { until_closing.map_or(Next::NEVER, Next::after) }
    }
}

impl Behavior for Manager {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.tasks.iter().for_each(|&task| out.send(Self::TASK, task));
        self.decisions.iter().for_each(|&decision| out.send(Self::DECISION, decision));
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.tasks.clear();
        self.decisions.clear();
        self.manage(cx)
    }

    fn external(&mut self, cx: &Context) -> Next {
        self.queue.extend(self.job.drain());
        self.finished += self.done.len() as u64;
        self.idle.extend(self.done.drain().map(|task| task.server));
        self.manage(cx)
    }

    /// Manages once, since the network shows a request's effects only in the next step.
    fn confluent(&mut self, cx: &Context) -> Next {
        self.tasks.clear();
        self.decisions.clear();
        self.external(cx)
    }
}
