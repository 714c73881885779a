//! `new`, `check`, `build` and `run`: their results, their errors and their cache.

use std::process::Command;

use crate::support::{Outcome, Project};

const RUN: [&str; 2] = ["run", "model.xml"];

#[test]
fn a_new_model_runs_and_is_never_replaced() {
    let project = Project::empty();
    project.devs(["new", "a & b"]).succeeds();
    let results = project.devs(["run", "a & b/model.xml"]).succeeds();
    assert_eq!(results, "4.5\tdone\t0\n7\tdone\t1\n9.5\tdone\t2\n");

    project.write("a & b/model.xml", "mine");
    project.devs(["new", "a & b"]).fails(1, &["model.xml", "exists"]);
    assert_eq!(project.read("a & b/model.xml"), "mine");
}

#[test]
fn a_faulty_model_is_status_1_and_a_wrong_command_line_2() {
    let project = Project::sending("7");
    project.devs(["check", "model.xml"]).succeeds();
    project.devs(["check", "absent.xml"]).fails(1, &["cannot read absent.xml"]);
    project.devs(["chekc", "model.xml"]).fails(2, &["check"]);
    project.devs(["run"]).fails(2, &["FILE"]);
    project.devs(["run", "model.xml", "--untill", "3"]).fails(2, &["--until"]);
    assert!(project.devs(["run", "model.xml", "--help"]).succeeds().contains("--seed"));

    project.send("msg +");
    for command in [&["check", "model.xml"][..], &RUN, &["generate", "model.xml", "-o", "crate"]] {
        project.devs(command).fails(1, &["model.xml:6:", "1 error"]);
    }
    assert!(!project.path("crate").exists());
}

#[test]
fn a_type_error_is_shown_at_its_place_in_the_xml() {
    let project = Project::sending("if small &lt; 9 { 1 } else { small.no_such_method() }");
    project.devs(["check", "model.xml"]).succeeds();
    let outcome = project.devs(RUN).fails(1, &["no method named `no_such_method`", "model.xml:6:75"]);
    assert!(!outcome.stderr.contains("model.rs"), "{}", outcome.stderr);
}

#[test]
fn advice_is_in_the_terms_of_the_xml() {
    let project = Project::sending("fastrand::u64(..)");
    let outcome = project.devs(RUN).fails(1, &["`fastrand`", "a model can use `std`"]);
    assert!(!outcome.stderr.contains("cargo add"), "{}", outcome.stderr);

    project.send("7");
    let outcome = project.devs(["sweep", "model.xml", "--trace", "t.csv"]).fails(2, &["for a single run"]);
    assert!(!outcome.stderr.contains("--stored-cases"), "{}", outcome.stderr);
    let outcome = project.devs(["sweep", "model.xml", "--tabel", "t.csv"]).fails(2, &["--tabel"]);
    assert!(!outcome.stderr.contains("--stored-cases"), "{}", outcome.stderr);

    project.write("model.xml", &project.read("model.xml").replace(r#"to="out""#, r#"to="out" if="msg > 1""#));
    project.devs(["check", "model.xml"]).fails(1, &["no `msg` here", "to route by content"]);
}

#[test]
fn a_type_error_in_a_helper_file_is_shown_there() {
    let project = Project::sending("seven()");
    let model = project.read("model.xml").replace("</devs>", r#"<rust src="help.rs"/></devs>"#);
    project.write("model.xml", &model);
    project.write("help.rs", "fn one() {}\nfn seven() -> u64 { \"7\" }\n");
    project.devs(RUN).fails(1, &["mismatched types", "help.rs:2:21"]);
}

#[test]
fn an_overflow_in_a_snippet_names_the_model_and_the_time() {
    let project = Project::sending("u64::from(small + 100)");
    project.devs(RUN).fails(1, &["overflow", "sender", "time 1", "(panicked at model.xml:6)"]);
    project.write("model.xml", &format!("\n{}", project.read("model.xml")));
    let traced = Outcome::of(project.command().args(RUN).env("RUST_BACKTRACE", "1"));
    let traced = traced.fails(1, &["stack backtrace", "(panicked at model.xml:7)"]);
    assert!(!traced.stderr.contains("panicked at src/"), "{}", traced.stderr);
    assert_eq!(project.devs(["run", "model.xml", "--set", "sender.small=1"]).succeeds(), "1\tout\t101\n");
}

#[test]
fn a_panic_is_cited_at_its_line_of_a_long_snippet_or_a_helper_file() {
    let project = Project::sending("half(small)");
    let model = project.read("model.xml").replace("</devs>", r#"<rust src="help.rs"/></devs>"#);
    let code = "<do>\nlet mut row = [1, 2];\nrow[usize::from(small) / 100] = 3;\n</do></timeout>";
    project.write("model.xml", &model.replace("</timeout>", code));
    project.write("help.rs", "fn half(n: u8) -> u64 {\n    assert!(n > 1);\n    u64::from(n) / 2\n}\n");
    project.devs(RUN).fails(1, &["out of bounds", "(panicked at model.xml:8)"]);
    project
        .devs(["run", "model.xml", "--set=sender.small=1"])
        .fails(1, &["n > 1", "(panicked at help.rs:2)"]);
}

#[test]
fn only_a_changed_model_needs_cargo() {
    let project = Project::sending("7");
    let without_cargo = || Outcome::of(project.command().args(RUN).env("CARGO", project.path("absent")));
    assert_eq!(project.devs(RUN).succeeds(), "1\tout\t7\n");
    assert_eq!(without_cargo().succeeds(), "1\tout\t7\n");

    project.write("model.xml", &format!("<!-- A line more. -->\n\n{}", project.read("model.xml")));
    assert_eq!(without_cargo().succeeds(), "1\tout\t7\n");

    project.send("404");
    without_cargo().fails(1, &["`cargo` was not found", "Install Rust 1.95", "rustup.rs"]);
}

#[cfg(unix)]
#[test]
fn an_old_cargo_or_a_missing_linker_is_named_with_its_remedy() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::sending("405");
    project.write("cargo", "#!/bin/sh\n[ \"$1\" = --version ] && echo 'cargo 1.9.0 (abc 2016-05-26)'\n");
    std::fs::set_permissions(project.path("cargo"), PermissionsExt::from_mode(0o755)).unwrap();
    Outcome::of(project.command().args(RUN).env("CARGO", project.path("cargo")))
        .fails(1, &["version 1.9.0", "rustup update"]);

    let mut unlinked = project.command();
    unlinked.env("DEVS_CACHE_DIR", project.path("cache")).env("RUSTFLAGS", "-Clinker=absent-linker");
    Outcome::of(unlinked.args(RUN)).fails(1, &["linker `absent-linker` not found", "C compiler"]);
}

#[test]
fn the_version_is_that_of_the_package() {
    assert_eq!(
        Project::empty().devs(["--version"]).succeeds(),
        format!("devs {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn completions_know_the_simulations_flags_and_nothing_hidden() {
    let project = Project::empty();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = project.devs(["completions", shell]).succeeds();
        assert!(script.contains("max-zero-steps") && script.contains("replications"), "{shell}");
        assert!(!script.contains("studio-child") && !script.contains("--sources"), "{shell}");
    }
    project.write("script", &project.devs(["completions", "bash"]).succeeds());
    let completed = |line: &str| {
        let call = r#"source ./script; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _devs devs "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
        let mut bash = Command::new("bash");
        Outcome::of(bash.current_dir(project.path("")).args(["-c", call, "bash"]).args(line.split(' ')))
            .succeeds()
    };
    assert_eq!(completed("devs sw"), "sweep\n");
    assert_eq!(completed("devs run model.xml --unt"), "--until\n");
    assert_eq!(completed("devs run model.xml --format j"), "jsonl\n");
}

#[test]
fn builds_at_the_same_time_each_get_their_own_model() {
    // Values that no earlier run has left in the cache.
    let first = std::time::UNIX_EPOCH.elapsed().unwrap().as_millis();
    std::thread::scope(|scope| {
        for value in [first, first + 1, first] {
            scope.spawn(move || {
                let results = Project::sending(&value.to_string()).devs(RUN).succeeds();
                assert_eq!(results, format!("1\tout\t{value}\n"));
            });
        }
    });
}

#[test]
fn a_model_with_so_many_types_that_they_are_grouped_runs_like_any_other() {
    let link = |number: usize| {
        format!(
            r#"<atomic name="M{number}">
              <input name="in" type="u64"/><input name="ask"/><output name="out" type="u64" answer="sum"/><state name="sum" type="u64"/>
              <feedthrough port="ask"><send port="out" value="sum"/></feedthrough>
              <phase name="idle"><on port="in" to="busy"><do>sum = next(msg);</do></on></phase>
              <phase name="busy" lasts="0"><timeout to="idle"><send port="out" value="sum"/>{}</timeout></phase>
            </atomic>"#,
            if number == 50 { r#"<change><removeModel name="self"/></change>"# } else { "" }
        )
    };
    let wiring = |number: usize| {
        let from = if number == 0 { "sender".to_owned() } else { format!("m{}", number - 1) };
        format!(
            r#"<component name="m{number}" model="M{number}"/><couple from="{from}.out" to="m{number}.in"/>"#
        )
    };
    let (links, wires): (String, String) = (0..100).map(|number| (link(number), wiring(number))).unzip();
    let project = Project::sending("7");
    let model =
        project.read("model.xml").replace("</devs>", &format!(r#"{links}<rust src="help.rs"/></devs>"#));
    project.write(
        "model.xml",
        &model.replace(
            r#"<couple from="sender.out" to="out"/>"#,
            &format!(r#"{wires}<couple from="m99.out" to="out"/>"#),
        ),
    );
    project.write("help.rs", "fn next(number: u64) -> u64 { number + 1 }");
    assert!(project.code(&project.path("model.xml")).contains("mod group"));
    assert_eq!(project.devs(RUN).succeeds(), "1\tout\t107\n");
}

#[test]
fn a_built_binary_stands_alone() {
    let project = Project::sending("small.into()");
    project.devs(["build", "model.xml", "-o", "model.xml"]).fails(1, &["part of the model"]);
    project.devs(["build", "model.xml", "-o", "."]).fails(1, &["folder"]);
    project.devs(["build", "model.xml", "-o", "bin/sender"]).succeeds();
    std::fs::remove_file(project.path("model.xml")).unwrap();
    let mut binary = Command::new(project.path("bin/sender"));
    assert_eq!(Outcome::of(binary.args(["--set", "sender.small=3"])).succeeds(), "1\tout\t3\n");
}
