//! A generated crate has co-simulation only if its model does.

use crate::support::{Project, repository};

fn generate(project: &Project, model: &str) -> crate::support::Outcome {
    project.devs(["generate".as_ref(), repository(model).as_os_str(), "-o".as_ref(), "out".as_ref()])
}

#[test]
fn only_what_is_used_is_carried_and_linked() {
    for (model, has_cosim, has_c) in [
        ("examples/wargame/model.xml", false, false),
        ("examples/wargame/networked.xml", true, false),
        ("examples/ns2-tank/model.xml", true, false),
        ("examples/native/model.xml", true, true),
    ] {
        let project = Project::empty();
        generate(&project, model).succeeds();
        let manifest = project.read("out/Cargo.toml");
        assert_eq!(
            [manifest.contains("devs-cosim"), project.path("out/devs/devs-cosim").exists()],
            [has_cosim; 2]
        );
        assert_eq!(
            [manifest.contains("cc ="), project.path("out/native/devs.h").exists()],
            [has_c; 2],
            "{model}"
        );
    }
}

#[test]
fn an_older_manifest_is_told_what_it_needs() {
    let project = Project::empty();
    generate(&project, "examples/gpt/model.xml").succeeds();
    let before = project.read("out/src/model.rs");
    generate(&project, "examples/native/model.xml").fails(1, &["devs-cosim = {", "native/build.rs", "cc = "]);
    assert_eq!(project.read("out/src/model.rs"), before);
}

#[test]
fn the_repository_keeps_the_files_that_c_includes() {
    let (project, model) = (Project::empty(), repository("tests/cosim/types/model.xml"));
    project.devs(["repo", "--db=models.db", "import", model.to_str().unwrap()]).succeeds();
    project.devs(["repo", "--db=models.db", "export", "Top", "-o", "model.xml"]).succeeds();
    assert!(project.read("mirror.c").contains("#include \"words.h\""));
    assert!(project.read("words.h").contains("#include \"devs.h\""));
}
