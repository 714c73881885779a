//! `gpt.xml`, written with the macros.

use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Generator {
    stop: Input<u64>,
    out: Output<u64>,
    count: u64,
}

impl Behavior for Generator {
    const FIRST: Next = Next::after(0.0);

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.count);
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.count += 1;
        Next::after(1.0)
    }

    fn external(&mut self, _: &Context) -> Next {
        Next::NEVER
    }
}

#[derive(Atomic)]
struct Processor {
    input: Input<u64>,
    out: Output<u64>,
    job: Option<u64>,
}

impl Behavior for Processor {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.job.unwrap_or_default());
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.job = None;
        Next::NEVER
    }

    fn external(&mut self, _: &Context) -> Next {
        if self.job.is_some() {
            return Next::IGNORE;
        }
        self.job = self.input.pop();
        Next::after(0.5)
    }
}

#[derive(Atomic)]
struct Transducer {
    #[devs(param)]
    span: f64,
    arrived: Input<u64>,
    solved: Input<u64>,
    out: Output<u64>,
    arrivals: u64,
    total: u64,
}

impl Behavior for Transducer {
    fn start(&mut self, _: &Context) -> Next {
        Next::after(self.span)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.arrivals + self.total);
    }

    fn external(&mut self, _: &Context) -> Next {
        self.arrivals += self.arrived.drain().sum::<u64>();
        self.total += self.solved.drain().sum::<u64>();
        Next::KEEP
    }
}

#[coupled(
    generator.out -> processor.input,
    generator.out -> transducer.arrived,
    processor.out -> transducer.solved,
    transducer.out -> generator.stop,
    transducer.out -> self.checksum,
)]
#[devs(configure)]
struct Gpt {
    #[devs(param, default = 10_000_000)]
    jobs: u64,
    checksum: Output<u64>,
    generator: Generator,
    processor: Processor,
    transducer: Transducer,
}

impl Configure for Gpt {
    fn configure(&mut self, _: &Context) {
        self.transducer.span = self.jobs as f64 - 0.25;
    }
}

kinds! { enum Model { atomic: Generator, Processor, Transducer; coupled: Gpt; messages: u64; } }

fn main() -> std::process::ExitCode {
    devs_runner::main(|| Setup::<Model>::new(Gpt::default()))
}
