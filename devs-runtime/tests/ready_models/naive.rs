//! The ready models written again in the plainest way: whole nanoseconds, lists, and scans.

use std::collections::VecDeque;

#[derive(Clone, Debug, PartialEq)]
pub enum Plan {
    Source { period: u64, is_random: bool, limit: u64 },
    Queue { capacity: usize, lifo: bool },
    Server { service: u64, is_random: bool, servers: usize },
    Delay { by: u64, is_random: bool },
    Router { weights: Vec<u64> },
}

pub type End = (usize, &'static str);

/// The time, the model, the port and the job.
pub type Row = (u64, usize, String, u64);

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub models: Vec<Plan>,
    pub couplings: Vec<(End, End)>,
    /// Replacements with `carry`, in the order of their times.
    pub changes: Vec<(u64, usize, Plan)>,
}

struct Model {
    plan: Plan,
    is_asking: bool,
    /// Exponential numbers of mean 1, as its random stream gives them.
    draws: VecDeque<f64>,
    /// Jobs, each with the time at which it leaves.
    timers: Vec<(u64, u64)>,
    waiting: VecDeque<u64>,
    /// What it sends in the next step.
    news: Vec<(&'static str, u64)>,
    /// A source's jobs so far; a queue's unanswered requests; a server's places, taken or on offer.
    count: u64,
    turns: Vec<u64>,
}

const WAYS: [&str; 3] = ["out0", "out1", "out2"];

impl Model {
    fn start_timer(&mut self, now: u64, job: u64, mean: u64, is_random: bool) {
        let span = if is_random {
            (mean as f64 / 1e9 * self.draws.pop_front().unwrap() * 1e9).round() as u64
        } else {
            mean
        };
        self.timers.push((now + span, job));
    }

    /// Does all that it can without input or a timeout.
    fn settle(&mut self, now: u64) {
        match self.plan {
            Plan::Source { period, is_random, limit } if self.timers.is_empty() && self.count < limit => {
                self.start_timer(now, self.count, period, is_random);
                self.count += 1;
            }
            Plan::Queue { lifo, .. } => {
                while self.count > 0 && !self.waiting.is_empty() {
                    let job = if lifo { self.waiting.pop_back() } else { self.waiting.pop_front() };
                    self.news.push(("out", job.unwrap()));
                    self.count -= 1;
                }
            }
            Plan::Server { service, is_random, servers } => {
                while self.timers.len() < servers && !self.waiting.is_empty() {
                    let job = self.waiting.pop_front().unwrap();
                    self.start_timer(now, job, service, is_random);
                }
            }
            _ => {}
        }
    }

    fn take_over(&mut self, plan: Plan, draws: VecDeque<f64>, now: u64) {
        match &plan {
            Plan::Router { weights } if plan != self.plan || self.turns.is_empty() => {
                self.turns = vec![0; weights.len()]
            }
            Plan::Server { servers, .. } => {
                self.count -= self.news.extract_if(.., |(port, _)| *port == "ready").count() as u64;
                while self.count < *servers as u64 {
                    self.news.push(("ready", 0));
                    self.count += 1;
                }
            }
            _ => {}
        }
        (self.plan, self.draws) = (plan, draws);
        self.settle(now);
    }

    fn next_time(&self, now: u64) -> Option<u64> {
        if self.news.is_empty() { self.timers.iter().map(|(due, _)| *due).min() } else { Some(now) }
    }

    fn time_out(&mut self, now: u64) -> Vec<(&'static str, u64)> {
        let mut sent = std::mem::take(&mut self.news);
        sent.sort_by_key(|(port, _)| *port == "dropped");
        if sent.is_empty() {
            for (_, job) in self.timers.extract_if(.., |(due, _)| *due == now) {
                sent.push(("out", job));
                match self.plan {
                    Plan::Server { servers, .. } if self.count > servers as u64 => self.count -= 1,
                    Plan::Server { .. } => sent.push(("ready", 0)),
                    _ => {}
                }
            }
        }
        self.settle(now);
        sent
    }

    fn receive(&mut self, port: &str, job: u64, now: u64) {
        let held = self.timers.len() + self.waiting.len();
        match self.plan.clone() {
            Plan::Queue { .. } if port == "ready" => self.count += 1,
            Plan::Queue { capacity, .. } if self.count > 0 || held < capacity => self.waiting.push_back(job),
            Plan::Server { servers, .. }
                if held < servers || self.is_asking && (held as u64) < self.count =>
            {
                self.waiting.push_back(job)
            }
            Plan::Delay { by, is_random } => self.start_timer(now, job, by, is_random),
            Plan::Router { weights } => {
                // The least (turns + 1/2) / weight, in whole numbers.
                let product: u64 = weights.iter().filter(|weight| **weight > 0).product();
                let open = (0..weights.len()).filter(|&way| weights[way] > 0);
                let way = open.min_by_key(|&way| (2 * self.turns[way] + 1) * product / weights[way]).unwrap();
                self.turns[way] += 1;
                self.news.push((WAYS[way], job));
            }
            _ => self.news.push(("dropped", job)),
        }
        self.settle(now);
    }
}

/// All jobs that any model sends. `draws` gives the stream of a model that is created at a time.
pub fn run(network: &Network, draws: impl Fn(usize, u64) -> VecDeque<f64>) -> Vec<Row> {
    let create = |(number, plan): (usize, &Plan)| {
        let is_asking = network.couplings.iter().any(|(from, _)| *from == (number, "ready"));
        let (timers, waiting, news, turns) = Default::default();
        let mut model = Model {
            plan: plan.clone(),
            is_asking,
            draws: VecDeque::new(),
            timers,
            waiting,
            news,
            count: 0,
            turns,
        };
        model.take_over(plan.clone(), draws(number, 0), 0);
        model
    };
    let mut models: Vec<_> = network.models.iter().enumerate().map(create).collect();
    // A replacement gets a new number, and so sends last.
    let mut order: Vec<_> = (0..models.len()).collect();
    let (mut changes, mut now, mut rows) = (network.changes.iter().peekable(), 0, Vec::new());
    loop {
        let next = models.iter().filter_map(|model| model.next_time(now)).min();
        if let Some((time, number, plan)) = changes.next_if(|change| next.is_none_or(|next| change.0 <= next))
        {
            now = *time;
            models[*number].take_over(plan.clone(), draws(*number, now), now);
            order.retain(|other| other != number);
            order.push(*number);
            continue;
        }
        let Some(next) = next else { return rows };
        now = next;
        let mut deliveries = Vec::new();
        for &number in &order {
            let is_due = models[number].next_time(now) == Some(now);
            for (port, job) in if is_due { models[number].time_out(now) } else { Vec::new() } {
                rows.extend((port != "ready").then(|| (now, number, port.to_owned(), job)));
                let routes = network.couplings.iter().filter(|(from, _)| *from == (number, port));
                deliveries.extend(routes.map(|(_, to)| (*to, job)));
            }
        }
        deliveries.sort_by_key(|((_, port), _)| *port != "ready");
        deliveries.into_iter().for_each(|((number, port), job)| models[number].receive(port, job, now));
    }
}
