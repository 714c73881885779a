//! The examples and the tutorial give what their pages say.

use serde_json::Value;

use crate::support::{Outcome, Project, devs, repository};

fn run(arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>) -> String {
    Outcome::of(devs(&repository("")).args(arguments)).succeeds()
}

#[test]
fn the_readmes_show_real_output() {
    for example in ["gpt", "mm1"] {
        let readme = std::fs::read_to_string(repository(format!("examples/{example}/README.md"))).unwrap();
        let commands: Vec<_> = readme.split("$ devs ").skip(1).collect();
        assert!(!commands.is_empty());
        for shown in commands {
            let (arguments, rest) = shown.split_once('\n').unwrap();
            assert_eq!(run(arguments.split(' ')), rest.split("```").next().unwrap());
        }
    }
}

#[test]
fn the_tutorial_shows_real_output() {
    follow("docs/tutorial.md", &Project::empty());
}

#[test]
fn the_repository_page_shows_real_output() {
    let project = Project::empty();
    project.write("gpt.xml", &std::fs::read_to_string(repository("examples/gpt/model.xml")).unwrap());
    follow("docs/repository.md", &project);
}

/// Runs the commands of a page. Each of its listings begins with the name of its file.
fn follow(page: &str, project: &Project) {
    let page = std::fs::read_to_string(repository(page)).unwrap();
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(listing) = block.strip_prefix("xml\n<!-- ") {
            let (name, xml) = listing.split_once(" -->\n").unwrap();
            project.write(name, xml);
        }
        for shown in block.split("$ devs ").skip(1) {
            let (arguments, expected) = shown.split_once('\n').unwrap();
            let outcome = project.devs(arguments.split(' '));
            assert_eq!(outcome.stdout + &outcome.stderr, expected);
            commands += 1;
        }
    }
    assert!(commands > 0);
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
