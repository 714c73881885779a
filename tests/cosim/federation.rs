//! Simulations that join others over HELICS.

use std::process::Stdio;

use super::{assert_ends, assert_listens_on_loopback_only, at_port, check_readme, command, process_in, run};
use crate::support::{Outcome, Project};

const ALONE: &str = "examples/federation/model.xml";
const CLIENT: &str = "examples/federation/client.xml";
const TELLER: &str = "examples/federation/teller.xml";

/// The client with a partner in Python, which does `work` once the federation has begun.
fn with_partner(project: &Project, work: &str, flags: &[&str]) -> std::process::Command {
    let start = format!(
        "import helics, os, time\n\
         federate = helics.helicsCreateMessageFederate('branch', helics.helicsCreateFederateInfo())\n\
         counter = federate.register_global_endpoint('branch/request')\n\
         federate.enter_executing_mode()\n\
         print(os.getpid(), file=open({:?}, 'w'), flush=True)\n",
        project.path("process")
    );
    project.write("partner.py", &(start + work));
    let partner = format!("--set=home.run=python3 '{}'", project.path("partner.py").display());
    command(CLIENT, &[&[&*partner], flags].concat())
}

#[test]
#[ignore = "needs HELICS"]
fn the_readme_shows_real_output() {
    check_readme("examples/federation");
}

#[test]
#[ignore = "needs HELICS"]
fn two_federates_give_the_results_of_one_process() {
    // Built now, so that the client need not wait for it.
    run(TELLER, &["--describe"]).succeeds();
    for delay in ["0", "0.07", "0.3"] {
        let (period, delay) = ("--set=client.period=0.1", format!("--set=teller.delay={delay}"));
        let teller = format!("--set=home.run='{}' run teller.xml {delay}", env!("CARGO_BIN_EXE_devs"));
        let (alone, federated) =
            (run(ALONE, &[period, &delay]).succeeds(), run(CLIENT, &[period, &teller]).succeeds());
        assert!(at_port(&alone, "receipt").len() > 30);
        for port in ["request", "receipt"] {
            assert_eq!(at_port(&federated, port), at_port(&alone, port), "{delay}");
        }
    }
}

#[test]
#[ignore = "needs HELICS"]
fn a_python_federate_answers_at_the_same_instant() {
    let period = ["--set=client.period=0.05"];
    assert_eq!(run(CLIENT, &period).succeeds(), run(ALONE, &period).succeeds());
}

/// Its waits are long enough to be prodded.
#[test]
#[ignore = "needs HELICS"]
fn a_slow_federate_changes_no_time() {
    let work = "for now in [1, 2.5, 7]:\n    federate.request_time(now)\n    \
        while federate.current_time < now: federate.request_time(now)\n    time.sleep(0.4)\n    \
        counter.send_data('{\"id\": 0, \"balance\": 0}', 'home/receipt')\nfederate.disconnect()\n";
    let output = Outcome::of(&mut with_partner(&Project::empty(), work, &[])).succeeds();
    assert_eq!(
        at_port(&output, "receipt").iter().map(|(time, _)| *time).collect::<Vec<_>>(),
        [1.0, 2.5, 7.0]
    );
}

#[test]
#[ignore = "needs HELICS"]
fn another_federate_can_ask_for_a_change() {
    let output = run(CLIENT, &["--set=home.run=python3 teller.py --hurry"]).succeeds();
    let receipts = at_port(&output, "receipt");
    assert_eq!(
        receipts.iter().map(|(time, _)| *time).collect::<Vec<_>>(),
        [2.0, 4.0, 6.0, 7.0, 8.0, 9.0, 10.0]
    );
    assert_eq!(receipts[6].1["id"], 6);
}

#[test]
#[ignore = "needs HELICS"]
fn an_outside_network_replaces_the_formula_of_the_war_game() {
    let battle = |flags: &[&str]| {
        let flags = [flags, &["--set=list_kills=true", "--until=400"]].concat();
        run("examples/wargame/networked.xml", &flags).succeeds()
    };
    let formula = battle(&[]);
    assert!(at_port(&formula, "kill").len() > 10);
    assert_eq!(battle(&["--enable=Network", "--set=Network.run=python3 radio.py --ideal"]), formula);
    assert_ne!(battle(&["--enable=Network"]), formula);
}

#[test]
#[ignore = "needs HELICS"]
fn a_partner_that_fails_ends_the_run_and_leaves_nothing() {
    let then_wait = "\nwhile federate.request_time(99) < 99: pass";
    for (work, error) in [
        ("os._exit(4)".to_owned(), "has died (exit status: 4)"),
        ("time.sleep(900)".to_owned(), "the federation has not answered for 8 s"),
        (format!("counter.send_data('x', 'home/receipt'){then_wait}"), "`x` is not a valid `Receipt`"),
        (format!("counter.send_data('<changes>', 'home:changes'){then_wait}"), "to `home:changes`"),
        (format!("counter.send_data('{{\"id\": 3}}', 'home:relay'){then_wait}"), "no message 3 is under way"),
    ] {
        let project = Project::empty();
        let outcome = Outcome::of(&mut with_partner(&project, &work, &["--set=home.patience=8"]));
        let outcome = outcome.fails(1, &["in control `home`", error]);
        assert!(outcome.stdout.lines().all(|line| line.contains("\trequest\t")), "{}", outcome.stdout);
        assert_ends(process_in(&project.path("process")));
    }
}

#[test]
#[ignore = "needs HELICS"]
fn a_wrong_endpoint_is_no_silent_loss() {
    let outcome = run(CLIENT, &[r#"--set=home.outputs={"request": "branch/requests"}"#]);
    outcome.fails(1, &["no federate has the endpoint `branch/requests`; did you mean `branch/request`?"]);
}

#[test]
#[ignore = "needs HELICS"]
fn all_listen_on_loopback_and_end_with_the_run() {
    let project = Project::empty();
    let mut client = with_partner(&project, "time.sleep(900)", &[]).stdout(Stdio::null()).spawn().unwrap();
    let partner = process_in(&project.path("process"));
    assert_listens_on_loopback_only(client.id());
    client.kill().unwrap();
    client.wait().unwrap();
    assert_ends(partner);
}

#[test]
fn a_missing_library_says_how_to_install_it() {
    let outcome = Outcome::of(command(CLIENT, &[]).env("DEVS_HELICS", "/no/libhelics.so"));
    outcome.fails(1, &["in control `home`", "/no/libhelics.so", "pip install helics"]);
}

#[test]
fn wrong_settings_are_refused_before_anything_starts() {
    for (setting, error) in [
        ("patience=0", "`patience` must be above 0"),
        ("broker=here --external", "`broker` is a host's name"),
        ("from=client.request", "`relay`, which names no endpoint"),
        (r#"inputs=["client.nothing"]"#, "`client.nothing` matches no port that receives"),
    ] {
        run(CLIENT, &[&format!("--set=home.{setting}")]).fails(1, &[error]);
    }
}
