use devs_runtime::controls::{Delay, Jitter, Link, Loss, Outage, RandomDelay};
use devs_runtime::models::{Job, Sink, Source};
use devs_runtime::prelude::*;
use devs_runtime::{ControlView, Error, HasControl};

#[coupled(source.out -> self.out)]
struct Line {
    out: Output<Job>,
    side: Output<Job>,
    source: Source,
    #[devs(default = vec![Sink::default(), Sink::default()])]
    sink: Vec<Sink>,
}

#[derive(Control)]
#[devs(name = "Post", enabled = false)]
struct Postman {
    #[devs(param, default = 0.25)]
    lag: f64,
    #[devs(name = "seen")]
    count: u32,
    #[devs(opaque)]
    luck: f64,
    #[devs(to = "side")]
    side: Target<Job>,
    #[devs(to = "sink[?].in")]
    sink: Target<Job>,
    #[devs(to = "source")]
    source: Target,
}

#[rules]
impl Postman {
    #[init]
    fn begin(&mut self, cx: &mut Steering) {
        self.luck = cx.rng().uniform(0.0, 1.0);
        cx.assert(self.luck < 1.0 && cx.elapsed() == 0.0, "all is new");
    }

    #[message(from = "source.out", to = "out")]
    fn sort(&mut self, job: &mut Transit<Job>, cx: &mut Steering) {
        match job.value().id {
            0 => job.drop(),
            1 => job.redirect(&self.side),
            2 => job.modify(Job { id: 20, born: 0.0 }),
            _ => job.value_mut().id += 100,
        }
        if !job.is_dropped() {
            self.sink.aim(&[1]);
            cx.copy(&self.sink, 0.5);
        }
    }

    #[message(type = "Job", optional)]
    fn hold(&mut self, any: &mut Transit, _: &mut Steering) {
        self.count += 1;
        any.delay(self.lag);
    }

    #[schedule(of = "source", model = "Source", optional = false)]
    fn suspend(&mut self, advance: &mut f64, cx: &mut Steering) {
        if cx.now() == 3.0 {
            *advance = f64::INFINITY;
        }
    }

    #[every(period = 1.0, first = 5.0 + self.lag, times = 1)]
    fn visit(&mut self, cx: &mut Steering) {
        cx.wake(&self.source);
        cx.inject(&mut self.side, Job { id: 7, born: 0.0 });
        cx.inject_after(&mut self.side, Job { id: 8, born: 0.0 }, 0.5);
        cx.enable("Loss");
        cx.disable("Loss");
        cx.log("visited");
    }

    #[every(period = 6.0)]
    fn close(&mut self, cx: &mut Steering) {
        cx.stop();
    }
}

kinds! {
    enum Model {
        atomic: Source, Sink;
        coupled: Line;
        controls: Postman, Delay, RandomDelay, Loss, Link, Outage, Jitter;
        messages: Job;
    }
}

fn ids(jobs: Vec<(f64, Job)>) -> Vec<(f64, u64)> {
    jobs.into_iter().map(|(time, job)| (time, job.id)).collect()
}

#[test]
fn rules_of_every_kind() -> Result<(), Error> {
    let setup = Setup::<Model>::new(Line::default()).control(Postman::default().with_lag(0.25));
    let mut line = setup.control(Loss::default()).enable("Post").disable("Loss").build()?;
    assert_eq!(line.run()?, Outcome::Stopped);
    assert_eq!(ids(line.take(Line::OUT)), [(3.25, 20), (5.5, 103)]);
    assert_eq!(ids(line.take(Line::SIDE)), [(2.25, 1), (5.25, 7), (5.75, 8)]);
    assert_eq!((line.model::<Sink>("sink[1]")?.time().count(), line.take_log().len()), (3, 1));

    line.disable("Post")?;
    line.enable("Loss")?;
    let post: ControlView = line.control("Post")?;
    assert!(!post.is_enabled() && line.control("Loss")?.is_enabled());
    assert_eq!(
        (post.get::<Postman>().unwrap().count, post.variable("seen").unwrap().get()),
        (3, Some(&3u32))
    );
    assert_eq!((post.parameters().count(), post.state().count()), (1, 2));
    Ok(())
}

fn under<C: Control>(control: C) -> Vec<(f64, u64)>
where
    Model: HasControl<C>,
{
    let setup = Setup::<Model>::new(Line::default()).set("source.limit", "3");
    let mut line = setup.control_as("Ready", control).build().unwrap();
    line.run().unwrap();
    ids(line.take(Line::OUT))
}

macro_rules! on_jobs {
    ($control:ty) => {
        <$control>::default()
            .with_from("source.out".into())
            .with_to("out".into())
            .with_type("Job".into())
            .with_optional(true)
    };
}

#[test]
fn ready_controls() {
    assert_eq!(under(on_jobs!(Delay).with_by(0.5)), [(1.5, 0), (2.5, 1), (3.5, 2)]);
    assert_eq!(under(on_jobs!(RandomDelay).with_min(1.0).with_max(1.0).with_mean(0.0))[0], (2.0, 0));
    assert_eq!(under(on_jobs!(Loss).with_chance(1.0)), []);
    assert_eq!(under(on_jobs!(Outage).with_start(2.0).with_end(3.0)), [(1.0, 0), (3.0, 2)]);
    let link = on_jobs!(Link).with_bandwidth(2.0).with_size(3.0).with_latency(0.25).with_capacity(0);
    assert_eq!(under(link), [(2.75, 0), (4.75, 2)]);
    let jitter = Jitter::default().with_of("source".into()).with_model("Source".into()).with_optional(true);
    let (time, _) = under(jitter.with_spread(0.5))[0];
    assert!(time != 1.0 && (0.5..=1.5).contains(&time));
}
