//! `devs repo`: whole models in and out, and what happens when processes meet or die.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Outcome, Project, repository};

impl Project {
    fn repo(&self, arguments: &str) -> Outcome {
        self.devs(["repo", "--db", "models.db"].into_iter().chain(arguments.split(' ')))
    }

    fn import(&self, model: &Path) -> Outcome {
        Outcome::of(
            self.command()
                .args(["repo", "--db", "models.db", "import", "--unfinished", "--as", "it"])
                .arg(model),
        )
    }

    /// The file that a new repository makes of this model.
    pub fn exported(&self, model: &Path) -> PathBuf {
        self.import(model).succeeds();
        self.repo("export it -o exported/model.xml").succeeds();
        self.path("exported/model.xml")
    }

    /// Equal code is equal behaviour, and has every description in it.
    pub fn code(&self, model: &Path) -> String {
        Outcome::of(self.command().arg("generate").arg(model).args(["-o", "crate"])).succeeds();
        self.read("crate/src/model.rs")
    }

    fn gpt() -> Self {
        let project = Self::empty();
        project.import(&repository("examples/gpt/model.xml")).succeeds();
        project
    }
}

#[test]
fn every_example_generates_the_same_code_after_export() {
    let folders = std::fs::read_dir(repository("examples")).unwrap().map(|entry| entry.unwrap().path());
    // An example with a crate of its own is checked only together with that.
    let folders = folders.filter(|folder| !folder.join("build.rs").exists());
    let models: Vec<_> =
        folders.map(|folder| folder.join("model.xml")).filter(|model| model.exists()).collect();
    assert!(models.len() >= 5);
    for model in models {
        let project = Project::empty();
        assert!(
            project.code(&model) == project.code(&project.exported(&model)),
            "{} differs",
            model.display()
        );
        assert!(project.import(&project.path("exported/model.xml")).stderr.contains("Unchanged"));
    }
}

#[test]
fn a_faulty_model_makes_no_repository_and_other_files_are_left_alone() {
    let project = Project::sending("1 +");
    project.repo("import model.xml").fails(1, &["model.xml:6"]);
    project.repo("list").fails(1, &["there is no repository models.db"]);
    assert!(!project.path("models.db").exists());

    project.send("1");
    project.write("models.db", "name,age\nnot a database, and longer than a header is\n");
    project.repo("import model.xml").fails(1, &["models.db", "not a model repository"]);
    assert!(project.read("models.db").starts_with("name,age"));

    let project = Project::gpt();
    project.repo("export it -o models.db").fails(1, &["would overwrite models.db"]);
    project.repo("draw it -o models.db --format svg").fails(1, &["would overwrite models.db"]);
    project.repo("check it").succeeds();
}

#[test]
fn a_clash_offers_another_name_only_where_that_helps() {
    let project = Project::sending("1");
    project.repo("import model.xml").succeeds();
    project.write("later.xml", &project.read("model.xml").replace(r#"until="1""#, r#"until="2""#));
    project.repo("import later.xml").fails(1, &["instance:Top", "Nothing was imported; --as NAME"]);
    project.repo("import later.xml --as later").succeeds();

    project.send("2");
    let said = project.repo("import model.xml --as other").fails(1, &["Sender", "--replace"]).stderr;
    assert!(!said.contains("--as"), "{said}");
}

#[test]
fn a_stored_model_is_checked_with_its_change_files_and_faulted_by_address() {
    let project = Project::empty();
    let model = r#"<devs version="1" top="Top" until="2">
      <atomic name="Late"><output name="out" type="u8"/>
        <phase name="run" lasts="1"><timeout><send port="out" value="7"/></timeout></phase>
      </atomic>
      <coupled name="Top"><output name="out" type="u8"/></coupled>
      <control name="Add"><message from="late.out"><modify value="msg + 1"/></message></control>
    </devs>"#;
    let changes = r#"<changes><change at="1">
      <addModel name="late" model="Late"/><addCoupling from="late.out" to="out"/>
    </change></changes>"#;
    project.write("model.xml", model);
    project.write("changes.xml", changes);
    project.import(&project.path("model.xml")).succeeds();
    for command in ["check it", "run it", "build it -o it --parts"] {
        let said = project.repo(command).fails(1, &["it/control:Add/message", "`it` has 1 error"]).stderr;
        assert!(!said.contains("it.xml"), "{said}");
    }
    project.repo("check it --changes lost.xml").fails(1, &["cannot read lost.xml"]);
    project.repo("check it --changes changes.xml").succeeds();
    let output = project.repo("run it --changes changes.xml --format jsonl").succeeds();
    assert_eq!(output, "{\"t\":2,\"port\":\"out\",\"value\":8}\n");
}

#[test]
fn export_keeps_an_edited_file_of_code() {
    let project = Project::empty();
    project.exported(&repository("examples/wargame/model.xml"));
    project.write("exported/decision.rs", "// mine");
    project.repo("export it -o exported/model.xml").fails(1, &["decision.rs", "--overwrite"]);
    assert_eq!(project.read("exported/decision.rs"), "// mine");
    project.repo("export it -o exported/model.xml --overwrite").succeeds();
    assert!(project.read("exported/decision.rs").contains("fn random_decision_time"));
}

#[test]
fn writers_at_once_lose_nothing() {
    let project = Project::gpt();
    std::thread::scope(|scope| {
        for writer in 0..3 {
            let project = &project;
            scope.spawn(move || {
                for edit in 0..8 {
                    project
                        .repo(&format!("add state name=s{writer}_{edit} type=u8 --to Processor"))
                        .succeeds();
                }
            });
        }
    });
    let metrics: Value =
        serde_json::from_str(&project.repo("metrics Processor --format json").succeeds()).unwrap();
    assert_eq!(metrics["state_variables"], 1 + 24);
    let log = project.repo("log --format jsonl").succeeds();
    let numbers =
        log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["number"].as_u64().unwrap());
    assert_eq!(Vec::from_iter(numbers), Vec::from_iter(1..=25));
}

#[test]
fn a_writer_that_is_killed_leaves_the_old_state() {
    let project = Project::gpt();
    // More than SQLite's cache holds, so the database itself is written to long before the commit.
    let doc = "words ".repeat(1000);
    let atomics: String =
        (0..1500).map(|n| format!(r#"<atomic name="M{n}"><doc>{doc}</doc></atomic>"#)).collect();
    project.write("large.xml", &format!(r#"<devs version="1" top="M0">{atomics}</devs>"#));
    let size = || project.path("models.db").metadata().unwrap().len();
    let (before, old_size) = (project.repo("export it").succeeds(), size());

    let mut import = project.command();
    let mut writer = import
        .args(["repo", "--db", "models.db", "import", "large.xml"])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while size() == old_size {
        assert!(writer.try_wait().unwrap().is_none(), "the import ended without writing");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    writer.kill().unwrap();
    writer.wait().unwrap();
    assert!(project.path("models.db-journal").exists(), "the kill must fall within the write");

    assert_eq!(project.repo("log").succeeds().lines().count(), 1);
    assert_eq!((project.repo("export it").succeeds(), size()), (before, old_size));
    project.repo("import large.xml").succeeds();
    project.repo("show M1499").succeeds();
}

#[test]
fn a_skeleton_compiles_and_stays_the_users() {
    let project = Project::empty();
    let model = r#"<devs version="1" top="Type" until="5">
      <atomic name="Type">
        <param name="step" type="u64" default="7"/><state name="sum" type="u64" init="step + 1"/>
        <input name="in" type="u64"/><output name="out" type="u64"/>
      </atomic>
    </devs>"#;
    project.write("model.xml", model);
    project.devs(["generate", "model.xml", "--skeleton", "-o", "crate"]).succeeds();
    let skeleton = project.read("crate/src/behavior/type.rs");
    let filled = skeleton
        .replace("Next = devs::Next::NEVER", "Next = devs::Next::after(2.0)")
        .replace("// out.send(Self::OUT, value)", "out.send(Self::OUT, self.sum + self.step)");
    project.write("crate/src/behavior/type.rs", &filled);
    project.write("model.xml", &model.replace("default=\"7\"", "default=\"20\""));
    project.devs(["generate", "model.xml", "-o", "crate"]).succeeds();
    assert_eq!(
        project.run_crate("crate", &["--format", "jsonl"]),
        "{\"t\":2,\"port\":\"out\",\"value\":41}\n"
    );
}
