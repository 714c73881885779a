//! What `devs run` answers without a compile is what the binary would say.

use std::path::Path;

use crate::support::{Outcome, Project, devs, repository};

impl Project {
    /// With no binary, and no way to build one.
    fn without_compiling(&self, folder: &Path, command: &str, flags: &str) -> Outcome {
        let mut devs = devs(folder);
        devs.env("DEVS_CACHE_DIR", self.path("empty")).env("CARGO", self.path("absent"));
        Outcome::of(devs.args([command, "model.xml"]).args(flags.split(' ')))
    }

    /// Tells for how many of `--describe` and `--help` the XML was enough.
    pub fn describes_as_its_binary(&self, folder: &Path) -> usize {
        let told = ["--describe", "--help"].map(|flag| (flag, self.without_compiling(folder, "run", flag)));
        let told: Vec<_> = told
            .into_iter()
            .filter(|(_, outcome)| !outcome.stderr.contains("`cargo` was not found"))
            .collect();
        for (flag, early) in &told {
            // This leaves the full binary in the cache, which then answers itself.
            Outcome::of(devs(folder).args(["run", "model.xml", "sweep", "--help"]));
            let late = Outcome::of(devs(folder).args(["run", "model.xml", flag]));
            assert_eq!(early.stdout, late.stdout, "{}: {}", folder.display(), late.stderr);
            assert_eq!(early.status, late.status);
        }
        told.len()
    }
}

#[test]
fn the_xml_tells_values_rows_and_couplings() {
    assert_eq!(Project::empty().describes_as_its_binary(&repository("tests/tool/described")), 2);
}

#[test]
fn the_examples_are_described_as_their_binaries_would() {
    let folders = std::fs::read_dir(repository("examples")).unwrap().map(|entry| entry.unwrap().path());
    // The model of a crate needs that crate.
    let plain =
        folders.filter(|folder| folder.join("model.xml").exists() && !folder.join("Cargo.toml").exists());
    assert!(plain.map(|folder| Project::empty().describes_as_its_binary(&folder)).sum::<usize>() > 0);
}

#[test]
fn what_needs_rust_is_left_to_the_binary() {
    let (project, model) =
        (Project::empty(), std::fs::read_to_string(repository("tests/tool/described/model.xml")).unwrap());
    for (known, unknown) in [
        (r#"value="2.5""#, r#"value="rng.uniform(1.0, 2.0)""#),
        (r#"value="2.5""#, r#"value="-2.5""#),
        (r#"init="size * 2""#, r#"init="size - 9""#),
        (r#"init="size * 2""#, r#"init="size.pow(2)""#),
        ("(i + 1) % n", "(i + 1) % (n + 1)"),
        (r#"lasts="period""#, r#"lasts="weights.pop().unwrap_or(1.0)""#),
        (r#"default="12""#, r#"default="30000000""#),
    ] {
        assert!(model.contains(known), "{known}");
        project.write("model.xml", &model.replace(known, unknown));
        project
            .without_compiling(&project.path(""), "run", "--describe")
            .fails(1, &["`cargo` was not found"]);
    }
    project.write("model.xml", &model);
    for flags in ["--describe --set n=2", "--describe=xml"] {
        project.without_compiling(&project.path(""), "run", flags).fails(1, &["`cargo` was not found"]);
    }
}

#[test]
fn a_wrong_flag_and_the_help_of_a_sweep_need_no_binary() {
    let (project, folder) = (Project::empty(), repository("tests/tool/described"));
    for flags in ["--untill 3", "--seed x", "--watch a", "--part a --format yaml"] {
        project.without_compiling(&folder, "run", flags).fails(2, &["error: ", "try '--help'"]);
    }
    for flags in ["--help", "--vary n", "--trace t.csv", "--measure a"] {
        let early = project.without_compiling(&folder, "sweep", flags);
        let late = Outcome::of(devs(&folder).args(["run", "model.xml", "sweep"]).args(flags.split(' ')));
        let [stdout, stderr] =
            [late.stdout, late.stderr].map(|text| text.replace("devs run FILE sweep", "devs sweep FILE"));
        assert_eq!((early.status, early.stdout, early.stderr), (late.status, stdout, stderr), "{flags}");
    }
}
