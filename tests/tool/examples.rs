//! The examples agree with theory. `tests/manual` follows their READMEs.

use serde_json::Value;

use crate::support::{Outcome, devs, repository};

fn run(arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>) -> String {
    Outcome::of(devs(&repository("")).args(arguments)).succeeds()
}

#[test]
fn the_mean_time_in_an_mm1_queue_is_as_theory_says() {
    for (arrival_rate, service_rate) in [(0.5, 1.0), (1.0, 5.0), (1.4, 2.0)] {
        let rates =
            [format!("--set=arrival_rate={arrival_rate}"), format!("--set=service_rate={service_rate}")];
        let line = run(["run", "examples/mm1/model.xml", "--format=jsonl", &rates[0], &rates[1]]);
        let summary = &serde_json::from_str::<Value>(&line).unwrap()["value"];
        let (measured, theory) =
            (summary["mean_time"].as_f64().unwrap(), 1.0 / (service_rate - arrival_rate));
        // At the highest load, 200,000 customers leave a standard error of about 1.4%.
        assert!((measured / theory - 1.0).abs() < 0.05, "{measured} against {theory}");
    }
}
