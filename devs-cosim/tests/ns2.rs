//! ns-2 from a host program.

use devs_cosim::ns2::{Energy, Ns2, Packet, Traffic};
use devs_runtime::prelude::*;

type Net = Ns2<String>;

kinds! { enum Model { atomic: Net; messages: usize, String, Energy, Packet<String>, Traffic<String>; } }

/// Links of 8,000 bytes a second and a quarter of a second, in a row.
const WIRED: &str = "
    proc configure_nodes {count width height} {}
    proc make_node {number x y} { $::ns node }
    proc after_nodes {} {
        for {set i 1} {$i < [array size ::node]} {incr i} {
            $::ns duplex-link $::node([expr {$i - 1}]) $::node($i) 64kb 250ms DropTail
        }
    }";

fn net(nodes: u16, script: &str) -> Setup<Model> {
    let nodes = (0..nodes).map(|node| (f64::from(node % 20) * 5.0, f64::from(node / 20) * 5.0));
    Setup::new(Net::default().with_nodes(nodes.collect()).with_script(script.to_owned()))
}

fn packet(from: usize, to: usize, size: u32, payload: &str) -> Packet<String> {
    Packet::new(from, to, size, payload.to_owned())
}

fn arrivals(run: &mut Simulation<Model>) -> Vec<(f64, String)> {
    run.run().unwrap();
    run.take(Net::RECEIVED).into_iter().map(|(time, packet)| (time, packet.payload)).collect()
}

#[test]
#[ignore = "needs ns-2"]
fn a_packet_takes_the_time_of_its_links_and_its_payload_stays_text() {
    let mut run = net(3, WIRED).build().unwrap();
    run.inject(0.0, Net::SEND, packet(0, 2, 2000, "} [exit 1] $x")).unwrap();
    run.inject(500.0, Net::SEND, packet(1, 0, 4000, "late")).unwrap();
    assert_eq!(arrivals(&mut run), [(1.0, "} [exit 1] $x".to_owned()), (500.75, "late".to_owned())]);
}

#[test]
#[ignore = "needs ns-2"]
fn traffic_is_replaced_and_stopped_and_the_end_time_is_inclusive() {
    let mut run = net(2, WIRED).until(6.5).build().unwrap();
    run.inject(1.0, Net::START, packet(0, 1, 2000, "a").every(1.0)).unwrap();
    run.inject(3.0, Net::START, packet(0, 1, 2000, "b").every(0.5)).unwrap();
    run.inject(4.0, Net::STOP, 0).unwrap();
    run.inject(6.0, Net::START, packet(0, 1, 2000, "a").every(9.0)).unwrap();
    let expected = [(1.5, "a"), (2.5, "a"), (3.5, "b"), (4.0, "b"), (6.5, "a")];
    assert_eq!(arrivals(&mut run), expected.map(|(time, payload)| (time, payload.to_owned())));
}

/// Port 255 of a wireless node is that of its routing agent.
#[test]
#[ignore = "needs ns-2"]
fn a_node_can_get_more_flows_than_it_has_low_ports() {
    let mut run = net(2, "").until(400.0).build().unwrap();
    for flow in 0..300 {
        run.inject(f64::from(flow), Net::START, packet(0, 1, 100, &flow.to_string()).every(1000.0)).unwrap();
    }
    let payloads: Vec<_> = arrivals(&mut run).into_iter().map(|(_, payload)| payload).collect();
    assert_eq!(payloads, (0..300).map(|flow| flow.to_string()).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs ns-2"]
fn tcl_can_move_a_node_out_of_range() {
    let mut run = net(2, "").build().unwrap();
    run.inject(1.0, Net::SEND, packet(0, 1, 8000, "near")).unwrap();
    run.inject(2.0, Net::TCL, "$node(1) setdest 900 900 1000".to_owned()).unwrap();
    run.inject(5.0, Net::SEND, packet(0, 1, 100, "far")).unwrap();
    assert_eq!(arrivals(&mut run).into_iter().map(|(_, payload)| payload).collect::<Vec<_>>(), ["near"]);
}

#[test]
#[ignore = "needs ns-2"]
fn the_seed_of_the_run_decides() {
    let times = |seed| {
        let mut run = net(2, "").seed(seed).until(2.0).build().unwrap();
        run.inject(0.0, Net::START, packet(0, 1, 512, "").every(0.1).jittered()).unwrap();
        arrivals(&mut run)
    };
    assert_eq!(times(0), times(0));
    assert_ne!(times(0), times(1));
}

#[test]
#[ignore = "needs ns-2"]
fn mistakes_in_tcl_are_errors_of_the_run() {
    let error = net(2, "no_such_command").until(1.0).build().unwrap().run().unwrap_err();
    assert_eq!(error.cause(), "in the Tcl of ns: invalid command name \"no_such_command\"");

    let mut run = net(2, WIRED).build().unwrap();
    run.inject(3.0, Net::MEASURE, 1).unwrap();
    let error = run.run().unwrap_err();
    assert_eq!((error.time(), error.cause()), (Some(3.0), "in the Tcl of ns: node 1 has no energy model"));

    let mut run = net(2, "").build().unwrap();
    run.inject(0.0, Net::SEND, packet(0, 1, 9000, "")).unwrap();
    assert!(run.run().unwrap_err().cause().ends_with("at most 8000 bytes in a packet, not 9000"));

    let error = net(2, "while 1 {}").set("patience", "1").until(1.0).build().unwrap().run().unwrap_err();
    assert!(error.cause().starts_with("ns has not answered for 1 s"), "{error}");
}

#[test]
fn impossible_packets_and_settings_never_reach_ns() {
    for (traffic, error) in [
        (packet(0, 2, 1, "").every(1.0), "ns has no node 2; its 2 nodes are numbered from 0"),
        (packet(0, 1, 65_536, "").every(1.0), "a packet has 1 to 65535 bytes, not 65536"),
        (packet(0, 1, 1, "").every(f64::NAN), "the interval of traffic cannot be NaN"),
    ] {
        let mut run = net(2, "").build().unwrap();
        run.inject(0.0, Net::START, traffic).unwrap();
        assert_eq!(run.run().unwrap_err().cause(), error);
    }
    assert!(net(0, "").build().unwrap_err().cause().starts_with("ns needs `nodes`"));
}
