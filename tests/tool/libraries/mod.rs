//! Includes with a prefix, generic models, and published crates.

use devs_codegen::__private::Job;

use crate::support::{Project, repository};

fn path(file: &str) -> String {
    repository("tests/tool/libraries").join(file).display().to_string()
}

/// All errors of the first file, which must have some.
fn errors(files: &[(&str, &str)]) -> String {
    let job = Job { model: files[0].0.as_ref(), changes: &[], embedded: false };
    job.compile_texts(files).map(|_| ()).unwrap_err().to_string()
}

fn document(declarations: &str) -> String {
    format!(r#"<devs version="1" top="Top"><atomic name="Top"/>{declarations}</devs>"#)
}

#[track_caller]
fn is_only_error(report: &str, words: &str) {
    assert!(
        report.contains(words) && report.matches("error: ").count() == 1,
        "no lone `{words}` in:\n{report}"
    );
}

#[test]
fn libraries_give_what_the_same_model_gives_written_out_by_hand() {
    let project = Project::empty();
    let run = |file: &str| project.devs(["run", file, "--format", "jsonl"]).succeeds();
    let (town, expected) = (path("town.xml"), run(&path("by-hand.xml")));
    assert!(["post", "bank", "mail", "pair"].iter().all(|port| expected.contains(port)), "{expected}");
    assert_eq!(run(&town), expected);

    let repo = |arguments: &[&str]| project.devs([&["repo", "--db", "a.db"], arguments].concat());
    repo(&["import", &town]).succeeds();
    repo(&["export", "town", "-o", "town.xml"]).succeeds();
    let rust = |file: &str| {
        let compiled = Job { model: project.path(file).as_ref(), changes: &[], embedded: false }.compile();
        compiled.unwrap().rust
    };
    assert!(rust("town.xml") == rust(&town));

    for [old, new] in [
        ["PostLast", "Latest"],
        ["Latest/input:in", "item"],
        ["Latest/output:out", "list"],
        ["Latest/after", "wait"],
        ["Latest/kept", "held"],
        ["type:PostStats", "T"],
    ] {
        repo(&["rename", old, new]).succeeds();
    }
    repo(&["delete", "Latest"]).fails(1, &["LastPair", "PostLastStats"]);
    repo(&["rename", "Latest", "Queue"]).fails(1, &["means the ready model"]);
    assert_eq!(repo(&["run", "town", "--format", "jsonl"]).succeeds(), expected);

    assert!(project.devs(["metrics", &town, "--model", "PostLast"]).succeeds().contains("phases"));
    project.devs(["draw", &town, "--all", "-o", "town.svg"]).succeeds();
    assert!(project.read("town.svg").contains("BankMailLastStats"));
}

#[test]
fn each_mistake_with_a_prefix_has_one_error() {
    let include = |prefix: &str| document(&format!(r#"<include href="l.xml" prefix="{prefix}"/>"#));
    for (prefix, library, words) in [
        ("", "<devs/>", "`` cannot be a prefix"),
        ("a::", "<devs/>", "`a::` cannot be a prefix"),
        ("T", r#"<devs><atomic name="op"/></devs>"#, "`Top` is declared twice"),
        ("A", r#"<devs><include href="l.xml" prefix="B"/></devs>"#, "includes itself with a prefix"),
        ("A", r#"<devs><include href="m.xml" prefix="B"/></devs>"#, "includes itself with a prefix"),
        ("A", r#"<devs><atomic name="C" src="c.c"/></devs>"#, "C or C++ cannot have a prefix"),
        ("A", "<devs>\n<coupled name='C'><component name='c' model='D'/></coupled></devs>", "l.xml:2:"),
        (
            "A",
            r#"<!DOCTYPE devs [<!ENTITY s "(u8, S)">]><devs><struct name="S"><field name="f" type="&s;"/></struct></devs>"#,
            "without entities",
        ),
    ] {
        is_only_error(&errors(&[("m.xml", &include(prefix)), ("l.xml", library)]), words);
    }
    let unprefixed =
        document(r#"<include href="l.xml" prefix="A"/><family name="F"><member model="Pump"/></family>"#);
    let library = r#"<devs><atomic name="Pump"/></devs>"#;
    is_only_error(&errors(&[("m.xml", &unprefixed), ("l.xml", library)]), "did you mean `APump`?");
}

#[test]
fn each_mistake_with_a_type_parameter_has_one_error() {
    let generic =
        r#"<atomic name="G" generic="T"><input name="a" type="T"/><output name="b" type="T"/></atomic>"#;
    let twice = r#"<atomic name="A" use="H" type="u8"/><atomic name="B" use="H" type="u16"/>"#;
    for (declarations, words) in [
        (r#"<atomic name="A" use="G"/>"#, "`G` needs one type"),
        (r#"<atomic name="A" use="G" type="u8, (u8, u8)"/>"#, "`G` needs one type"),
        (r#"<atomic name="A" use="G" type="Strng"/>"#, "did you mean `String`?"),
        (r#"<atomic name="A" use="G" type="T"/>"#, "unknown type `T`"),
        (r#"<atomic name="A" use="g" type="u8"/>"#, "did you mean `G`?"),
        (r#"<atomic name="A" use="Top" type="u8"/>"#, "`Top` has no type parameter"),
        (r#"<atomic name="A" use="G" type="u8"><input name="c"/></atomic>"#, "unknown element `<input>`"),
        (r#"<atomic name="A" use="G" type="u8" generic="U"/>"#, "remove `generic`"),
        (r#"<atomic name="A" use="G" type="u8" src="x"/>"#, "has no `src`"),
        (r#"<coupled name="C"><component name="c" model="G"/></coupled>"#, r#"use="G" type="..""#),
        (r#"<atomic name="H" generic="t"/>"#, "start with a capital letter"),
        (r#"<atomic name="H" generic="T: Clone"/>"#, "none needs a bound"),
        (r#"<atomic name="H" generic="T, T"/>"#, "in the list twice"),
        (r#"<atomic name="H" generic="Vec"/>"#, "Rust has a type of this name"),
        (r#"<atomic name="H" generic="U"><input name="a" type="U&lt;u8>"/></atomic>"#, "takes no arguments"),
        (r#"<atomic name="H" generic="U"><input name="a" type="T"/></atomic>"#, "unknown type `T`"),
        (r#"<atomic name="H" generic="U"><on port="a"/></atomic>"#, "has no input `a`"),
        (&format!(r#"<atomic name="H" generic="U"><on port="a"/></atomic>{twice}"#), "has no input `a`"),
        (
            r#"<atomic name="H" generic="U"><param name="p" type="U" default="300"/></atomic>
               <atomic name="A" use="H" type="u8"/>"#,
            "300",
        ),
    ] {
        is_only_error(&errors(&[("m.xml", &document(&format!("{generic}{declarations}")))]), words);
    }
}

#[test]
fn each_mistake_with_a_crate_has_one_error() {
    for (declarations, words) in [
        (r#"<crate name="itoa"/>"#, "needs the attribute `version`"),
        (r#"<crate name="itoa" version="latest"/>"#, "`latest` is not a version"),
        (r#"<crate name="itoa" version='1" }, x = { path = "/'/>"#, "is not a version"),
        (r#"<crate name="a = 1" version="1"/>"#, "an ASCII letter"),
        (r#"<crate name="itoa" version="1" features='a"]'/>"#, "cannot be the name of a feature"),
        (r#"<crate name="rand" version="0.8"/>"#, "can use it already"),
        (r#"<crate name="devs-core" version="1"/>"#, "come with the command"),
        (r#"<crate name="a-b" version="1"/><crate name="a_b" version="1"/>"#, "declared as `a-b` too"),
        (r#"<crate name="util" version="1"/><rust src="util.rs"/>"#, "would hide it"),
    ] {
        is_only_error(&errors(&[("m.xml", &document(declarations)), ("util.rs", "")]), words);
    }
}

#[test]
fn what_several_files_ask_of_one_crate_is_joined() {
    let model = document(
        r#"<crate name="b" version="1.2" features="x, y" default-features="false"/>
           <crate name="a" version="*" default-features="false"/><crate name="b" version="&lt;1.5" features="z x"/>"#,
    );
    let job = Job { model: "m.xml".as_ref(), changes: &[], embedded: false };
    let crates = job.compile_texts(&[("m.xml", &model)]).unwrap().crates;
    let expected = [
        r#"a = { version = "*", default-features = false }"#,
        r#"b = { version = "<1.5, ^1.2", features = ["x", "y", "z"] }"#,
    ];
    assert_eq!(Vec::from_iter(crates.iter().map(ToString::to_string)), expected);
    assert!(
        crates[1].is_in("[dependencies.b]") && !crates[1].is_in("# b = \"1\"\nab = { features = [\"b\"] }")
    );
}

#[test]
#[ignore = "needs the network; `.ci/files` runs it"]
fn a_published_crate_is_used_in_the_version_that_the_lock_file_has() {
    let project = Project::sending("u64::from(hex::decode(&quot;2a&quot;).unwrap()[0])");
    let (plain, run) = (project.read("model.xml"), ["run", "model.xml"]);
    let declare =
        |element: &str| project.write("model.xml", &plain.replace("</devs>", &format!("{element}</devs>")));
    let has_version =
        |file: &str, version: &str| project.read(file).contains(&format!("\"hex\"\nversion = \"{version}"));
    project.devs(run).fails(1, &["model.xml:6", "<crate name version>"]);

    declare(r#"<crate name="hex" version="=0.4.2"/>"#);
    project.write("model.lock", "mine");
    project.devs(run).fails(1, &["not a lock file of devs"]);
    std::fs::remove_file(project.path("model.lock")).unwrap();
    assert_eq!(project.devs(run).succeeds(), "1\tout\t42\n");

    // There is a newer version that fits, but the one that is pinned stays.
    declare(r#"<crate name="hex" version="0.4"/>"#);
    project.devs(["generate", "model.xml", "-o", "made"]).succeeds();
    let lock = project.read("model.lock");
    assert!(has_version("model.lock", "0.4.2") && has_version("made/Cargo.lock", "0.4.2"), "{lock}");

    let repo = |arguments: &[&str]| project.devs([&["repo", "--db", "a.db"], arguments].concat()).succeeds();
    repo(&["import", "model.xml"]);
    for name in ["Top", "template:Sender"] {
        repo(&["export", name, "-o", "copy.xml", "--overwrite"]);
        assert_eq!(project.read("Top.lock"), lock);
        assert!(
            project.read("copy.xml").contains(r#"lock="Top.lock""#)
                && project.read("copy.xml").contains("<crate")
        );
    }
    assert_eq!(repo(&["run", "Top"]), "1\tout\t42\n");

    for (element, words) in [
        (r#"<crate name="hex" version="99"/>"#, "hex = \"^99\""),
        (r#"<crate name="hex" version="0.4" features="magic"/>"#, "magic"),
    ] {
        declare(element);
        project.devs(run).fails(1, &["cannot find versions", words]);
        assert_eq!(project.read("model.lock"), lock);
    }
    declare(r#"<crate name="hex" version="0.4"/><crate name="itoa" version="1"/>"#);
    std::fs::remove_file(project.path("model.lock")).unwrap();
    project.devs(["generate", "model.xml", "-o", "made"]).fails(1, &[r#"`itoa = { version = "^1" }` under"#]);
    assert!(has_version("model.lock", "0.4.") && !has_version("model.lock", "0.4.2"));
}
