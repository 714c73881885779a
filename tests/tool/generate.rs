//! `generate`: the crate that it writes, and the files that it leaves alone.

use std::process::Command;

use crate::support::{Outcome, Project, lasting, repository};

const GENERATE: [&str; 4] = ["generate", "model.xml", "-o", "crate"];

#[test]
fn generating_again_replaces_only_what_is_unedited() {
    let project = Project::sending("1001");
    project.devs(GENERATE).succeeds();
    let modified = || project.path("crate/src/model.rs").metadata().unwrap().modified().unwrap();
    let before = modified();
    project.devs(GENERATE).succeeds();
    assert_eq!(modified(), before);

    project.write("crate/Cargo.toml", "# mine");
    project.write("crate/src/main.rs", "// mine");
    project.write("crate/src/model.rs", &project.read("crate/src/model.rs").replace('\n', "\r\n"));
    project.send("1002");
    project.devs(GENERATE).succeeds();
    assert!(project.read("crate/src/model.rs").contains("1002"));
    assert_eq!([project.read("crate/Cargo.toml"), project.read("crate/src/main.rs")], ["# mine", "// mine"]);

    let edited = project.read("crate/src/model.rs").replace("1002", "1003");
    project.write("crate/src/model.rs", &edited);
    project.devs(GENERATE).fails(1, &["model.rs", "edited by hand"]);
    assert_eq!(project.read("crate/src/model.rs"), edited);
}

#[test]
fn a_file_that_was_never_generated_stops_everything() {
    let project = Project::sending("1");
    std::fs::create_dir_all(project.path("crate/src")).unwrap();
    project.write("crate/src/model.rs", "struct Mine;\n");
    project.devs(GENERATE).fails(1, &["model.rs"]);
    assert_eq!(project.read("crate/src/model.rs"), "struct Mine;\n");
    assert!(!project.path("crate/Cargo.toml").exists());
}

#[test]
fn generated_crates_stand_alone_and_pass_clippy() {
    let (project, directory) = (Project::empty(), lasting("linted"));
    // These are written only once, and may stem from older templates.
    for owned in ["Cargo.toml", "Cargo.lock", "src/main.rs"] {
        std::fs::remove_file(directory.join(owned)).ok();
    }
    let models = ["names", "snippets", "structure", "helpers"].map(|name| format!("tests/models/{name}"));
    let cases = ["control-redirect-copy", "control-schedule", "core-arrays", "dynamic-sync-answer"];
    for folder in models.into_iter().chain(cases.map(|name| format!("tests/conformance/{name}"))) {
        let model = repository(folder).join("model.xml");
        project
            .devs(["generate".as_ref(), model.as_os_str(), "-o".as_ref(), directory.as_os_str()])
            .succeeds();
        let mut clippy = Command::new(env!("CARGO"));
        clippy.current_dir(&directory).args([
            "clippy",
            "--offline",
            "--target-dir",
            "target",
            "--",
            "-D",
            "warnings",
        ]);
        Outcome::of(&mut clippy).succeeds();
    }
    for name in ["devs-core", "devs-macros", "devs-runner", "devs-runtime", "devs-spelling"] {
        let manifest = std::fs::read_to_string(directory.join("devs").join(name).join("Cargo.toml")).unwrap();
        assert!(
            !manifest.contains("workspace") && !manifest.contains(env!("CARGO_MANIFEST_DIR")),
            "{manifest}"
        );
    }
}
