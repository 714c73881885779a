//! The models on xdevs. Usage: `peer devstone KIND SIZE` or `peer gpt JOBS`.

use benchmarks::{Figures, argument, devstone_counts};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

/// One of the three models of `gpt.xml`. The crate's own versions print as they go.
struct Station<const ROLE: u8> {
    component: Component,
    first: InPort<u64>,
    second: Option<InPort<u64>>,
    out: OutPort<u64>,
    sigma: f64,
    value: u64,
}

const GENERATOR: u8 = 0;
const PROCESSOR: u8 = 1;
const TRANSDUCER: u8 = 2;

impl<const ROLE: u8> Station<ROLE> {
    fn boxed(name: &str, sigma: f64) -> Box<Self> {
        let mut component = Component::new(name);
        let (first, out) = (component.add_in_port("first"), component.add_out_port("out"));
        let second = (ROLE == TRANSDUCER).then(|| component.add_in_port("second"));
        Box::new(Self { component, first, second, out, sigma, value: 0 })
    }
}

impl<const ROLE: u8> Atomic for Station<ROLE> {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        // SAFETY: xdevs allows a model to write its own outputs in `lambda`.
        unsafe { self.out.add_value(self.value) };
    }

    fn delta_int(&mut self) {
        (self.value, self.sigma) =
            if ROLE == GENERATOR { (self.value + 1, 1.0) } else { (self.value, f64::INFINITY) };
    }

    fn delta_ext(&mut self, elapsed: f64) {
        // SAFETY: xdevs allows a model to read its own inputs in `delta_ext`.
        let received: u64 = std::iter::once(&self.first)
            .chain(&self.second)
            .flat_map(|port| unsafe { port.get_values() })
            .sum();
        (self.value, self.sigma) = match ROLE {
            GENERATOR => (self.value, f64::INFINITY),
            PROCESSOR => (received, 0.5),
            _ => (self.value + received, self.sigma - elapsed),
        };
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}

fn gpt(jobs: u64) -> Coupled {
    let mut top = Coupled::new("gpt");
    top.add_component(Station::<GENERATOR>::boxed("generator", 0.0));
    top.add_component(Station::<PROCESSOR>::boxed("processor", f64::INFINITY));
    top.add_component(Station::<TRANSDUCER>::boxed("transducer", jobs as f64 - 0.25));
    top.add_ic("generator", "out", "processor", "first");
    top.add_ic("generator", "out", "transducer", "first");
    top.add_ic("processor", "out", "transducer", "second");
    top.add_ic("transducer", "out", "generator", "first");
    top
}

/// xdevs counts nothing, so the figures are those that the model is known to give.
fn measure(build: impl FnOnce() -> Coupled, known: Figures) {
    Figures::print(
        || RootCoordinator::new(build()),
        |root| {
            root.simulate(f64::INFINITY);
            known
        },
    );
}

fn main() {
    if argument::<String>(1) == "gpt" {
        let jobs = argument(2);
        return measure(
            || gpt(jobs),
            Figures { internal: 2 * jobs + 1, external: 3 * jobs + 1, ..Figures::default() },
        );
    }
    let (kind, size): (String, usize) = (argument(2), argument(3));
    let create = match kind.as_str() {
        "LI" => LI::create,
        "HI" => HI::create,
        "HO" => HO::create,
        _ => HOmod::create,
    };
    measure(|| create(size, size, 0, 0), devstone_counts(&kind, size as u64));
}
