//! Jobs, and the models that make and serve them.

use devs_runtime::prelude::*;

#[data]
#[derive(Copy)]
pub struct Job {
    pub born: f64,
}

/// Makes jobs at random from `opens` until `closes`.
#[derive(Atomic)]
pub struct Customers {
    pub job: Output<Job>,
    #[devs(param)]
    opens: f64,
    #[devs(param, default = 20.0)]
    closes: f64,
    #[devs(param, default = 0.3)]
    mean_gap: f64,
    pub made: u64,
}

impl Behavior for Customers {
    fn start(&mut self, cx: &Context) -> Next {
        let next = cx.now().max(self.opens) + cx.rng().exponential(self.mean_gap);
        if next < self.closes { Next::after(next - cx.now()) } else { Next::NEVER }
    }

    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::JOB, Job { born: cx.now() });
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.made += 1;
        self.start(cx)
    }
}

/// A job for the server with this number, or from it.
#[data]
#[derive(Copy)]
pub struct Task {
    pub server: u64,
    pub job: Job,
}

#[derive(Atomic)]
pub struct Server {
    pub task: Input<Task>,
    pub done: Output<Task>,
    #[devs(param)]
    number: u64,
    #[devs(param, default = 1.0)]
    service: f64,
    current: Option<Task>,
    /// It keeps counting when it is handed to another network.
    pub served: u64,
}

impl Behavior for Server {
    fn external(&mut self, _: &Context) -> Next {
        let Some(task) = self.task.drain().find(|task| task.server == self.number) else {
            return Next::IGNORE;
        };
        self.current = Some(task);
        Next::after(self.service)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.current.into_iter().for_each(|task| out.send(Self::DONE, task));
    }

    fn internal(&mut self, _: &Context) -> Next {
        (self.current, self.served) = (None, self.served + 1);
        Next::NEVER
    }
}
