//! No output replaces a person's work, and none is left half written.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Outcome, Project, shell};

fn files(project: &Project) -> BTreeMap<String, Vec<u8>> {
    let entries =
        walkdir::WalkDir::new(project.path("")).into_iter().flatten().filter(|entry| entry.path().is_file());
    entries.map(|entry| (entry.path().display().to_string(), fs::read(entry.path()).unwrap())).collect()
}

fn sh(project: &Project, line: &str) -> Outcome {
    Outcome::of(&mut shell(&project.path(""), line))
}

#[cfg(unix)]
#[test]
fn no_command_replaces_a_source_a_model_or_a_repository() {
    let project = Project::sending("7");
    project.write("helper.rs", "fn mine() {}");
    project.write("half.txt", "<!-- mine -->\n<devs version=\"1\"><atomic");
    project.write("events.ev", "00:00:01:000 in 1\n");
    let preparations = "devs repo --db team.db import model.xml && cp team.db other.db && cp model.xml other.xml \
        && devs run model.xml --trace t.csv && iconv -t UTF-16 model.xml > wide";
    sh(&project, preparations).succeeds();
    let commands = [
        ("run model.xml --stats", "json"),
        ("run model.xml --trace", "csv"),
        ("build model.xml -o", "exe"),
        ("draw model.xml -o", "svg"),
        ("plot t.csv -o", "svg"),
        ("schema -o", "xsd"),
        ("import events.ev -o", "csv"),
        ("repo --db team.db export Top -o", "xml"),
        ("repo --db team.db draw Top -o", "svg"),
        ("repo --db team.db run Top --stats", "json"),
    ];
    for (number, victim) in
        ["model.xml", "other.xml", "half.txt", "wide", "helper.rs", "team.db", "other.db"].iter().enumerate()
    {
        for (command, extension) in commands {
            // A link has the ending that the command insists on.
            let link = format!("link{number}.{extension}");
            let _ = std::os::unix::fs::symlink(victim, project.path(&link));
            let before = files(&project);
            let outcome = project.devs(command.split(' ').chain([link.as_str()]));
            assert!(
                matches!(outcome.status, Some(1 | 2)) && outcome.stderr.contains(&link),
                "{command} {victim}: {}",
                outcome.stderr
            );
            assert!(files(&project) == before, "{command} has changed {victim}");
        }
    }
}

#[cfg(unix)]
#[test]
fn no_output_replaces_an_input_or_another_output() {
    let project = Project::sending("7");
    project.write("in.csv", "t,port,value\n");
    sh(&project, "mkdir -p out/runs && touch out/runs/lock && printf 'sender.small\\n1\\n' > out/results.csv && ln in.csv twin.csv").succeeds();
    let before = files(&project);
    for flags in [
        "run model.xml --input in.csv --trace twin.csv",
        "run model.xml --input - --trace in.csv < in.csv",
        "run model.xml --trace new.csv --stats ./new.csv",
        "sweep model.xml --cases out/results.csv --measure sender.phase -o out",
    ] {
        sh(&project, &format!("devs {flags}")).fails(2, &["would overwrite"]);
    }
    assert!(files(&project) == before);
}

#[cfg(unix)]
#[test]
fn an_output_that_cannot_be_finished_leaves_the_old_one_and_nothing_else() {
    let project = Project::sending("7");
    let commands = [
        "run model.xml --stats s.json",
        "run model.xml --trace t.csv",
        "draw model.xml -o d.svg",
        "schema -o s.xsd",
    ];
    sh(&project, &commands.map(|command| format!("devs {command}")).join(" && ")).succeeds();
    let before = files(&project);
    for command in commands.into_iter().chain([
        "run model.xml --trace new.vcd",
        "build model.xml -o binary",
        "generate model.xml -o crate",
    ]) {
        // The binary is in the cache before files are limited.
        sh(&project, "devs build model.xml -o /dev/null").succeeds();
        sh(&project, &format!("trap '' XFSZ; ulimit -f 0; devs {command}")).fails(1, &["cannot write"]);
        assert!(files(&project) == before, "{command}");
    }
    project.devs(["run", "model.xml", "--stats=s.json", "--trace=t.csv", "--set=no=1"]).fails(2, &["`no=1`"]);
    assert!(files(&project) == before);
    assert!(project.devs(["run", "model.xml", "--stats", "/dev/stdout"]).succeeds().contains("\"steps\""));
}

#[test]
fn an_export_replaces_only_an_export_that_nobody_has_edited() {
    let project = Project::sending("7");
    let repo = |words: &str| project.devs(["repo", "--db", "team.db"].into_iter().chain(words.split(' ')));
    repo("import model.xml").succeeds();
    repo("export Top -o out.xml").succeeds();
    repo("rename Sender Caller").succeeds();
    repo("export Top -o out.xml").succeeds();
    let edited = project.read("out.xml").replace("Caller", "Mine");
    project.write("out.xml", &edited);
    repo("export Top -o out.xml").fails(1, &["out.xml", "edited", "--overwrite"]);
    assert_eq!(project.read("out.xml"), edited);
    repo("export Top -o team.db --overwrite").fails(1, &["would overwrite"]);
    repo("export Top -o out.xml --overwrite").succeeds();

    repo("import out.xml --as again").succeeds();
    assert!(!repo("export again").succeeds().contains("checksum"));
}
