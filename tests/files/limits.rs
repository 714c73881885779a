//! What is too large is refused, by every command that reads a model.

use crate::support::Project;

fn document(body: &str) -> String {
    format!("<devs version='1' top='A'>\n{body}</devs>")
}

#[test]
fn every_command_keeps_the_limits_on_xml() {
    let project = Project::empty();
    let (text, uses) = ("x".repeat(10_000), "&a;".repeat(2_000));
    project.write(
        "bomb.xml",
        &format!("<!DOCTYPE devs [<!ENTITY a '{text}'>]>{}", document(&format!("<doc>{uses}</doc>"))),
    );
    project.write("deep.xml", &document(&("<a>".repeat(100_000) + &"</a>".repeat(100_000))));
    std::fs::File::create(project.path("huge.xml")).unwrap().set_len(1 << 27).unwrap();
    for (file, words) in
        [("bomb.xml", "entities expand"), ("deep.xml", "nested deeper"), ("huge.xml", "limit of 64 MiB")]
    {
        for command in ["check", "run", "import", "metrics", "draw", "repo --db r.db import"] {
            project.devs(command.split(' ').chain([file])).fails(1, &[file, words]);
        }
    }
}

#[test]
fn counts_that_no_run_can_hold_are_refused_where_they_stand() {
    let project = Project::empty();
    let nest = |outer: &str, inner: &str| {
        let level = |name, count, part| {
            format!("<coupled name='{name}'><component name='c' model='{part}' count='{count}'/></coupled>\n")
        };
        project.write(
            "m.xml",
            &document(&(level("A", outer, "B") + &level("B", inner, "C") + "<atomic name='C'/>")),
        );
        project.devs(["check", "m.xml"])
    };
    nest("1", "4000000000").fails(1, &["`B` would hold 4000000000 models", "m.xml:3", "1 error"]);
    nest("100000", "100000").fails(1, &["`A` would hold 10000100000 models", "m.xml:2"]);
    nest("1000", "1000").succeeds();
}

#[test]
fn files_that_include_each_other_count_once_and_a_device_is_not_read() {
    let project = Project::empty();
    project.write("a.xml", &document("<include href='b.xml'/><include href='./a.xml'/>"));
    project.write("b.xml", &document("<include href='a.xml'/><atomic name='A'/>"));
    project.devs(["check", "a.xml"]).succeeds();
    if cfg!(unix) {
        project.write("b.xml", &document("<include href='/dev/zero'/>"));
        project.devs(["check", "a.xml"]).fails(1, &["not a regular file"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_deep_snippet_does_not_overflow_the_stack_where_memory_is_capped() {
    let project = Project::empty();
    for (depth, status) in [(100, 0), (7_900, 1)] {
        let code = "return ".repeat(depth);
        project.write(
            "m.xml",
            &document(&format!(
                "<atomic name='A'><input name='i'/><on port='i'><do>{code}</do></on></atomic>"
            )),
        );
        let mut capped = std::process::Command::new("sh");
        capped.args(["-c", r#"ulimit -v 500000 && exec "$0" check "$1""#, env!("CARGO_BIN_EXE_devs")]);
        crate::support::Outcome::of(capped.arg(project.path("m.xml"))).fails(status, &[]);
    }
}

#[test]
fn very_many_faults_on_one_line_make_a_report_of_bounded_size() {
    let project = Project::empty();
    project.write("m.xml", &document(&format!("<atomic name='A'/>{}", "<atom/>".repeat(20_000))));
    let said =
        project.devs(["check", "m.xml"]).fails(1, &["m.xml:2:20", "more errors and warnings are not shown"]);
    assert!(said.stderr.len() < 200_000);
}
