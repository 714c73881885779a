use std::process::ExitCode;

use devs_cosim::ns2::{Energy, Ns2, Packet, Traffic};
use devs_cosim::{Agent, Error, Federate, Ns2Network, Part, Simulator};
use devs_runtime::prelude::*;

#[derive(Default)]
struct Echo(Option<(f64, u8)>);

impl Simulator for Echo {
    type Input = u8;
    type Output = u8;

    fn send(&mut self, time: f64, word: u8) -> Result<(), Error> {
        self.0 = Some((time + 1.0, word));
        Ok(())
    }

    fn advance(&mut self, _: f64, limit: f64, said: &mut Vec<u8>) -> Result<Option<f64>, Error> {
        let due = self.0.take_if(|(time, _)| *time <= limit);
        said.extend(due.map(|(_, word)| word));
        Ok(Some(due.map_or(limit, |(time, _)| time)))
    }
}

kinds! {
    enum Model {
        atomic: Agent<Echo>, Ns2<u8>;
        controls: Federate, Ns2Network, Part;
        messages: u8, usize, String, Packet<u8>, Traffic<u8>, Energy;
    }
}

/// The controls stay off, since they need other software.
fn setup() -> Setup<Model> {
    let text = String::new;
    let federate =
        Federate::default().with_name(text()).with_inputs(vec![]).with_outputs([(text(), text())].into());
    let federate =
        federate.with_relay(text()).with_from(text()).with_to(text()).with_type(text()).with_optional(true);
    let federate =
        federate.with_replaces(text()).with_run(text()).with_federates(2).with_broker(text()).with_port(0);
    let federate = federate.with_interface(text()).with_transport(text()).with_patience(1.0);
    let network =
        Ns2Network::default().with_from(text()).with_to(text()).with_type(text()).with_optional(true);
    let network =
        network.with_replaces(text()).with_nodes([(text(), (0.0, 0.0))].into()).with_size(1).with_seed(1);
    let network = network.with_script(text()).with_trace(text()).with_linger(1.0).with_patience(1.0);
    let part = Part::default().with_models(text()).with_patience(1.0);
    let setup = Setup::new(Agent::new(Echo::default())).control(federate).control(network).control(part);
    setup.disable("Federate").disable("Ns2Network").disable("Part").until(9.0)
}

const _: fn() -> ExitCode = || devs_cosim::main(setup);

const _: fn() -> Result<(), devs_runtime::Error> = || {
    let ns = Ns2::<u8>::default()
        .with_nodes(vec![(0.0, 0.0)])
        .with_script(String::new())
        .with_trace(String::new());
    let mut run = Setup::<Model>::new(ns.with_seed(1).with_linger(1.0).with_patience(1.0)).build()?;
    run.inject(0.0, Ns2::<u8>::SEND, Packet::default())?;
    run.inject(0.0, Ns2::<u8>::START, Traffic::default())?;
    run.inject(0.0, Ns2::<u8>::STOP, 0)?;
    run.inject(0.0, Ns2::<u8>::TCL, String::new())?;
    run.inject(0.0, Ns2::<u8>::MEASURE, 0)?;
    let _: Vec<(f64, Packet<u8>)> = run.take(Ns2::<u8>::RECEIVED);
    let _: Vec<(f64, Energy)> = run.take(Ns2::<u8>::ENERGY);
    Ok(())
};

#[test]
fn an_outside_simulator() -> Result<(), devs_runtime::Error> {
    devs_cosim::serve_if_part::<Model>();
    let mut echo = setup().build()?;
    echo.inject(2.0, Agent::<Echo>::IN, 7)?;
    echo.run()?;
    assert_eq!(echo.take(Agent::<Echo>::OUT), [(3.0, 7)]);
    assert_eq!(echo.model::<Agent<Echo>>("")?.simulator().0, None);
    Ok(())
}

#[test]
fn the_messages_of_ns2() {
    let Traffic { packet, interval, jitter, .. } = Packet::new(0, 1, 512, 'a').every(0.5).jittered();
    let (Packet { from, to, size, payload, .. }, Energy { node, joules, .. }) = (packet, Energy::default());
    assert_eq!(
        (from, to, size, payload, interval, jitter, node, joules),
        (0, 1, 512, 'a', 0.5, true, 0, 0.0)
    );
}
