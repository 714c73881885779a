//! Arrays of ports.

use crate::support::{Project, repository};

const INPUT: &str = "t,port,value
1,entry[0],1\n3,entry[1],0\n5,entry[1],2\n7,entry[2],3\n10,shout,4\n15,branch,2\n32,entry[1],5\n35,entry[2],6\n";

const CHANGES: &str = r#"<changes><change at="30">
  <removeCoupling from="shift.exit[2]" to="exit[2]"/>
  <addCoupling from="shift.exit[2]" to="left[1]"/>
</change></changes>"#;

fn path(file: &str) -> String {
    repository("tests/tool/arrays").join(file).display().to_string()
}

/// `exit[2]` becomes `exit2`.
fn plainly(text: &str) -> String {
    text.replace(['[', ']'], "")
}

fn project(spell: fn(&str) -> String) -> Project {
    let project = Project::empty();
    project.write("in.csv", &spell(INPUT));
    project.write("changes.xml", &spell(CHANGES));
    project
}

#[test]
fn arrays_do_what_plain_ports_do() {
    let flags = ["--input", "in.csv", "--changes", "changes.xml", "--format", "csv"];
    let (plain, arrays) = (path("plain.xml"), path("arrays.xml"));
    let expected = project(plainly).devs([&["run", &plain], &flags[..]].concat()).succeeds();
    for port in ["exit0", "exit1", "exit2", "left0", "left1", "late"] {
        assert!(expected.contains(port), "{expected}");
    }
    let project = project(str::to_owned);
    let rows = project.devs([&["run", &arrays], &flags[..]].concat()).succeeds();
    assert_eq!(plainly(&rows), expected);

    let described = project.devs(["run", &arrays, "--describe", "--set", "lanes=4"]).succeeds();
    assert!(described.contains("exit[3]") && !described.contains("exit[4]"), "{described}");
    project.write("far.csv", "t,port,value\n1,entry[3],1\n");
    project.devs(["run", &arrays, "--input", "far.csv"]).fails(1, &["entry[3]"]);
}

#[test]
fn the_repository_and_the_diagrams_follow_indexes() {
    let (project, arrays) = (Project::empty(), path("arrays.xml"));
    let repo = |arguments: &[&str]| project.devs([&["repo", "--db", "a.db"], arguments].concat());
    repo(&["import", &arrays]).succeeds();
    for [old, new] in [
        ["Shift/output:exit", "way"],
        ["Shift/input:entry", "gate"],
        ["Shift/lanes", "width"],
        ["Shift/held", "kept"],
        ["Desk/output:out", "gone"],
        ["Top/input:entry", "start"],
    ] {
        repo(&["rename", old, new]).succeeds();
    }
    repo(&["delete", "Desk/output:gone"]).fails(1, &["gone[1 - index]", "desk.gone[*]"]);
    repo(&["export", "Top", "-o", "new.xml"]).succeeds();
    project.devs(["check", "new.xml"]).succeeds();
    let exported = project.read("new.xml");
    for words in
        ["way[(kept.0 + 1) % width]", "count=\"width\"", "shift.gate[turn]", "self.way[msg]", ".start[0]"]
    {
        assert!(exported.contains(words), "no `{words}` in:\n{exported}");
    }

    project.devs(["metrics", &arrays]).succeeds();
    project.devs(["draw", &arrays, "-o", "top.svg"]).succeeds();
    assert!(project.read("top.svg").contains("from out[*] to left[0]"));
}
