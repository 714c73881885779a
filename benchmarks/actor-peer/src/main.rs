//! The models on NeXosim, on one thread. Usage: `actor-peer gpt JOBS`, `ring N UNTIL` or `line UNTIL`.
//!
//! NeXosim has no bags and no handshakes in zero time, so each model is written as its users would write it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};
use split_mix::Stream;

#[path = "../../src/split_mix.rs"]
mod split_mix;

/// The jobs or the firings so far. There is one thread, so counting needs no locked instruction.
static DONE: AtomicU64 = AtomicU64::new(0);

fn count() {
    DONE.store(DONE.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
}

/// NeXosim refuses a time of zero.
fn wait(state: &mut u64, mean: f64) -> Duration {
    let mut stream = Stream(*state);
    let nanoseconds = stream.nanoseconds(mean);
    *state = stream.0;
    Duration::from_nanos(nanoseconds.max(1))
}

fn seconds(time: MonotonicTime) -> f64 {
    time.duration_since(MonotonicTime::EPOCH).as_secs_f64()
}

#[derive(Default, Serialize, Deserialize)]
struct Generator {
    out: Output<u64>,
    count: u64,
}

#[Model]
impl Generator {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        let second = Duration::from_secs(1);
        cx.schedule_periodic_event(second, second, schedulable!(Self::generate), ()).unwrap();
        self.generate(()).await;
    }

    #[nexosim(schedulable)]
    async fn generate(&mut self, _: ()) {
        self.out.send(self.count).await;
        self.count += 1;
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Processor {
    out: Output<u64>,
}

#[Model]
impl Processor {
    fn start(&mut self, job: u64, cx: &Context<Self>) {
        cx.schedule_event(Duration::from_millis(500), schedulable!(Self::finish), job).unwrap();
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, job: u64) {
        self.out.send(job).await;
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Transducer {
    arrivals: u64,
    total: u64,
}

#[Model]
impl Transducer {
    fn arrived(&mut self, job: u64) {
        self.arrivals += job;
    }

    fn solved(&mut self, job: u64) {
        self.total += job;
        count();
    }
}

fn gpt(bench: SimInit) -> SimInit {
    let (mut generator, mut processor) = (Generator::default(), Processor::default());
    let (to_processor, to_transducer) = (Mailbox::new(), Mailbox::new());
    generator.out.connect(Processor::start, &to_processor);
    generator.out.connect(Transducer::arrived, &to_transducer);
    processor.out.connect(Transducer::solved, &to_transducer);
    bench
        .add_model(generator, Mailbox::new(), "generator")
        .add_model(processor, to_processor, "processor")
        .add_model(Transducer::default(), to_transducer, "transducer")
}

#[derive(Default, Serialize, Deserialize)]
struct Node {
    out: Output<u64>,
    stream: u64,
    sent: u64,
    sum: u64,
}

#[Model]
impl Node {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.plan(cx);
    }

    fn plan(&mut self, cx: &Context<Self>) {
        cx.schedule_event(wait(&mut self.stream, 1.0), schedulable!(Self::fire), ()).unwrap();
    }

    #[nexosim(schedulable)]
    async fn fire(&mut self, _: (), cx: &Context<Self>) {
        self.out.send(self.sent).await;
        self.sent += 1;
        self.plan(cx);
    }

    fn take(&mut self, value: u64) {
        self.sum += value;
        count();
    }
}

fn ring(bench: SimInit, size: usize) -> SimInit {
    let mailboxes: Vec<_> = (0..size).map(|_| Mailbox::new()).collect();
    let node = |place: usize| {
        let mut node = Node { stream: (place as u64) << 32, ..Node::default() };
        node.out.connect(Node::take, &mailboxes[(place + 1) % size]);
        node
    };
    let nodes: Vec<_> = (0..size).map(node).collect();
    let parts = nodes.into_iter().zip(mailboxes).enumerate();
    parts.fold(bench, |bench, (place, (node, mailbox))| {
        bench.add_model(node, mailbox, &format!("node{place}"))
    })
}

#[derive(Default, Serialize, Deserialize)]
struct Source {
    out: Output<f64>,
    stream: u64,
}

#[Model]
impl Source {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.plan(cx);
    }

    fn plan(&mut self, cx: &Context<Self>) {
        cx.schedule_event(wait(&mut self.stream, 1.0), schedulable!(Self::make), ()).unwrap();
    }

    #[nexosim(schedulable)]
    async fn make(&mut self, _: (), cx: &Context<Self>) {
        self.out.send(seconds(cx.time())).await;
        self.plan(cx);
    }
}

/// The queue, the server and the sink in one, with the sums of their means.
#[derive(Default, Serialize, Deserialize)]
struct Station {
    stream: u64,
    /// When each job came. The first is in service.
    jobs: VecDeque<f64>,
    since: f64,
    waiting_area: f64,
    busy_area: f64,
    waits: f64,
    times: f64,
}

#[Model]
impl Station {
    fn advance(&mut self, now: f64) {
        let span = now - std::mem::replace(&mut self.since, now);
        self.waiting_area += span * self.jobs.len().saturating_sub(1) as f64;
        self.busy_area += span * self.jobs.len().min(1) as f64;
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let Some(born) = self.jobs.front() else { return };
        self.waits += self.since - born;
        cx.schedule_event(wait(&mut self.stream, 0.8), schedulable!(Self::finish), ()).unwrap();
    }

    fn arrive(&mut self, born: f64, cx: &Context<Self>) {
        self.advance(born);
        self.jobs.push_back(born);
        if self.jobs.len() == 1 {
            self.serve(cx);
        }
    }

    #[nexosim(schedulable)]
    fn finish(&mut self, _: (), cx: &Context<Self>) {
        self.advance(seconds(cx.time()));
        self.times += self.since - self.jobs.pop_front().unwrap_or_default();
        self.serve(cx);
        count();
    }
}

fn line(bench: SimInit) -> SimInit {
    let (mut source, mailbox) = (Source::default(), Mailbox::new());
    source.out.connect(Station::arrive, &mailbox);
    let station = Station { stream: 1 << 32, ..Station::default() };
    bench.add_model(source, Mailbox::new(), "source").add_model(station, mailbox, "station")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let bench = SimInit::with_num_threads(1);
    // With the transitions that devs makes for each job or firing.
    let (bench, until, transitions): (_, f64, u64) = match &arguments[..] {
        [model, jobs] if model == "gpt" => (gpt(bench), jobs.parse::<f64>()? - 0.25, 5),
        [model, size, until] if model == "ring" => (ring(bench, size.parse()?), until.parse()?, 2),
        [model, until] if model == "line" => (line(bench), until.parse()?, 7),
        _ => return Err("usage: actor-peer gpt JOBS | ring N UNTIL | line UNTIL".into()),
    };
    let mut simulation = bench.init(MonotonicTime::EPOCH)?;
    let started = Instant::now();
    simulation.step_until(Duration::from_secs_f64(until))?;
    let (seconds, transitions) =
        (started.elapsed().as_secs_f64(), transitions * DONE.load(Ordering::Relaxed));
    println!(r#"{{"internal":{transitions},"run_seconds":{seconds}}}"#);
    Ok(())
}
