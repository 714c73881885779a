//! The model of `gpt.xml` on xdevs-no-std. Usage: `static-peer JOBS`.

use std::time::Instant;

use xdevs::simulator::{Config, Simulator};

#[derive(Default)]
pub struct Tally {
    sigma: f64,
    value: u64,
    transitions: u64,
}

static TRANSITIONS: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);

impl Tally {
    fn due_in(sigma: f64) -> Self {
        Self { sigma, ..Self::default() }
    }

    fn step(&mut self, sigma: f64) {
        (self.sigma, self.transitions) = (sigma, self.transitions + 1);
    }

    fn report(&self) {
        std::hint::black_box(self.value);
        TRANSITIONS.fetch_add(self.transitions, std::sync::atomic::Ordering::Relaxed);
    }
}

xdevs::component!(ident = Generator, input = { stop<u64> }, output = { out<u64> }, state = Tally);
xdevs::component!(ident = Processor, input = { job<u64> }, output = { out<u64> }, state = Tally);
xdevs::component!(ident = Transducer, input = { arrived<u64>, solved<u64> }, output = { out<u64> }, state = Tally);
xdevs::component!(
    ident = Gpt,
    components = { generator: Generator, processor: Processor, transducer: Transducer },
    couplings = {
        generator.out -> processor.job,
        generator.out -> transducer.arrived,
        processor.out -> transducer.solved,
        transducer.out -> generator.stop,
    }
);

macro_rules! atomic {
    ($model:ty, |$state:ident, $elapsed:pat_param, $input:pat_param| $external:block, $internal:expr) => {
        impl xdevs::Atomic for $model {
            fn stop(state: &mut Tally) {
                state.report();
            }

            fn ta(state: &Tally) -> f64 {
                state.sigma
            }

            fn lambda(state: &Tally, output: &mut Self::Output) {
                output.out.add_value(state.value).expect("one message fits");
            }

            fn delta_int($state: &mut Tally) {
                $internal;
            }

            fn delta_ext($state: &mut Tally, $elapsed: f64, $input: &Self::Input) $external
        }
    };
}

atomic!(Generator, |state, _, _| { state.step(f64::INFINITY) }, {
    state.value += 1;
    state.step(1.0)
});
atomic!(
    Processor,
    |state, _, input| {
        state.value = input.job.get_values()[0];
        state.step(0.5);
    },
    state.step(f64::INFINITY)
);
atomic!(
    Transducer,
    |state, elapsed, input| {
        state.value += input.arrived.get_values().iter().chain(input.solved.get_values()).sum::<u64>();
        state.step(state.sigma - elapsed);
    },
    state.step(f64::INFINITY)
);

fn main() {
    let jobs: f64 =
        std::env::args().nth(1).and_then(|jobs| jobs.parse().ok()).expect("usage: static-peer JOBS");
    let model = Gpt::new(
        Generator::new(Tally::due_in(0.0)),
        Processor::new(Tally::due_in(f64::INFINITY)),
        Transducer::new(Tally::due_in(jobs - 0.25)),
    );
    let started = Instant::now();
    Simulator::new(model).simulate_vt(&Config::new(0.0, jobs + 1.0, 1.0, None));
    let (seconds, transitions) =
        (started.elapsed().as_secs_f64(), TRANSITIONS.load(std::sync::atomic::Ordering::Relaxed));
    println!(r#"{{"internal":{transitions},"run_seconds":{seconds}}}"#);
}
