use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Generator {
    stop: Input<(usize, usize)>,
    job: Output<f64>,
}
impl Behavior for Generator {
    const FIRST: Next = Next::after(0.0);
    fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::JOB, cx.now());
    }
    fn internal(&mut self, _: &Context) -> Next {
        Next::after(1.0)
    }
    fn external(&mut self, _: &Context) -> Next {
        Next::NEVER
    }
}

#[derive(Atomic)]
struct Processor {
    job: Input<f64>,
    done: Output<f64>,
    current: f64,
}
impl Behavior for Processor {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::DONE, self.current);
    }
    fn external(&mut self, _: &Context) -> Next {
        self.current = self.job.pop().unwrap_or(self.current);
        Next::after(0.5)
    }
}

#[derive(Atomic)]
struct Transducer {
    born: Input<f64>,
    done: Input<f64>,
    report: Output<(usize, usize)>,
    jobs: (usize, usize),
}
impl Behavior for Transducer {
    const FIRST: Next = Next::after(10.25);
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::REPORT, self.jobs);
    }
    fn external(&mut self, _: &Context) -> Next {
        self.jobs = (self.jobs.0 + self.born.len(), self.jobs.1 + self.done.len());
        Next::KEEP
    }
}
#[coupled(source.job -> server.job, source.job -> judge.born, server.done -> judge.done,
          judge.report -> source.stop, judge.report -> self.report)]
struct Gpt {
    source: Generator,
    server: Processor,
    judge: Transducer,
    report: Output<(usize, usize)>,
}
kinds! { enum Model { atomic: Generator, Processor, Transducer; coupled: Gpt; messages: f64, (usize, usize); } }
fn main() -> std::process::ExitCode {
    devs_runner::main(|| Setup::<Model>::new(Gpt::default()))
}
