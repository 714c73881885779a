//! Couplings with a delay, and partitions, from model XML.

use crate::support::{Outcome, Project};

const ROAD: &str = r#"<devs version="1" top="Road" until="60">
  <coupled name="Road">
    <param name="latency" type="f64" default="2.5"/>
    <input name="extra" type="Job"/>
    <output name="arrived" type="u64"/>
    <output name="copy" type="Job"/>
    <component name="source" model="Source" count="4"><set name="variation" value="index as f64"/></component>
    <component name="booth" model="Server" count="4"><set name="service" value="0.5"/></component>
    <component name="exit" model="Sink"/>
    <couple each="i in 0..4" from="source[i].out" to="booth[i].in" delay="latency * i as f64"/>
    <couple from="booth[*].out" to="exit.in" delay="1"/>
    <couple from="extra" to="booth[*].in"/>
    <couple from="source[0].out" to="arrived" map="msg.id" delay="latency"/>
  </coupled>
</devs>"#;

fn road() -> Project {
    let project = Project::empty();
    project.write("model.xml", ROAD);
    project
}

fn run(project: &Project, flags: &str) -> Outcome {
    project.devs(["run", "model.xml"].into_iter().chain(flags.split_whitespace()))
}

fn times(output: &str, port: &str) -> Vec<f64> {
    let rows = output.lines().map(|line| Vec::from_iter(line.split('\t')));
    rows.filter(|row| row[1] == port).map(|row| row[0].parse().unwrap()).collect()
}

#[test]
fn a_message_arrives_after_the_delay_even_if_its_coupling_is_gone() {
    let project = road();
    let sent = times(&run(&project, "--until 4 --set latency=0").succeeds(), "arrived");
    project.write(
        "changes.xml",
        r#"<changes>
             <change at="0"><addCoupling from="source[0].out" to="copy" delay="7"/></change>
             <change at="4.5"><removeCoupling from="source[0].out"/></change>
           </changes>"#,
    );
    let output = run(&project, "--changes changes.xml").succeeds();
    assert!(sent.len() >= 4);
    for (port, delay) in [("arrived", 2.5), ("copy", 7.0)] {
        assert_eq!(times(&output, port), Vec::from_iter(sent.iter().map(|time| time + delay)));
    }

    run(&project, "--set latency=-1")
        .fails(1, &["to `booth[1].in`, the delay of a coupling must be a finite time, 0 or more"]);
    let change = |delay| {
        format!(
            r#"<changes><change at="1"><addCoupling from="booth[0].out" to="exit.in" delay="{delay}"/></change></changes>"#
        )
    };
    project.write("changes.xml", &change("3"));
    run(&project, "--changes changes.xml").fails(1, &["already, with a delay of 1"]);
    project.write("changes.xml", &change("soon"));
    run(&project, "--changes changes.xml").fails(1, &["changes.xml:1", "`delay` must be a finite time"]);
}

#[test]
fn a_delay_shows_in_descriptions_and_diagrams() {
    let project = road();
    assert!(run(&project, "--describe=xml").succeeds().contains(r#"delay="7.5""#));
    project.devs(["draw", "model.xml", "-o", "road.svg"]).succeeds();
    assert!(project.read("road.svg").contains("after 1"));
}

#[test]
fn threads_give_the_same_results_with_input_a_warm_up_and_saving() {
    let project = road();
    let arrival = |time| format!(r#"{{"t":{time},"port":"extra","value":{{"id":0,"born":{time}}}}}"#) + "\n";
    project.write("input.jsonl", &[7.0, 7.0, 31.5].map(arrival).concat());
    let flags = "--until 3000 --input input.jsonl --warm-up 20 --measure exit.time --measure booth[*].lost";
    let expected = run(&project, &format!("{flags} --save one.saved")).succeeds();
    for threads in 2..=4 {
        let outcome = run(&project, &format!("{flags} --save many.saved --threads {threads}"));
        assert!(!outcome.stderr.contains("one partition"), "{}", outcome.stderr);
        assert_eq!(outcome.succeeds(), expected);
        let [one, many] = ["one.saved", "many.saved"].map(|name| std::fs::read(project.path(name)).unwrap());
        assert!(one == many, "the saved runs differ with {threads} threads");
    }
}

#[test]
fn partitions_can_be_seen_and_placed() {
    let project = road();
    let listing =
        run(&project, "--threads 2 --place exit=0 --place booth[0]=1 --describe=partitions").succeeds();
    assert!(listing.starts_with("2 partitions, with windows of 1\n"), "{listing}");
    assert!(listing.lines().last().unwrap().contains("source[0]"), "{listing}");
    run(&project, "--threads 2 --place source[0]=0 --place booth[0]=1")
        .fails(2, &["`source[0]` and model `booth[0]` cannot be parted"]);
    run(&project, "--place exit=1").fails(2, &["--place needs --threads"]);
    let traced = run(&project, "--threads 2 --trace t.csv");
    assert!(traced.stderr.contains("one partition, since a trace is written"), "{}", traced.stderr);
}
