//! Models in C and C++. Rust needs a C compiler to link, so only C++ is outside software.

use serde_json::json;

use super::{at_port, check_readme, run};
use crate::support::{Outcome, Project};

fn mirror(flag: &str) -> Outcome {
    run("tests/cosim/types/model.xml", &["--input=input.jsonl", flag])
}

#[test]
fn every_kind_of_type_crosses_both_ways() {
    let output = mirror("--set=mirror.greeting=good day").succeeds();
    let seen = "good day -7 2.5 1 223 héllo 1 513 1.5 -6 2 two 200 9007199254740993";
    assert_eq!(at_port(&output, "words"), [(2.0, json!(seen))]);
    let sent = json!({
        "small": -1, "double": 2.0, "flag": true, "letter": "€", "text": "é", "mode": "int", "maybe": [9, 0.5],
        "grid": [[1, 2, 3], [4, 5, 6]], "type": ["a", null], "large": u64::MAX,
        "tree": {"tag": 1, "below": [{"tag": 2, "below": []}, {"tag": 3, "below": []}]},
    });
    assert_eq!(at_port(&output, "out"), [(2.0, sent)]);
    assert_eq!(at_port(&output, "knocked").len(), 2);
}

#[test]
fn input_that_comes_first_can_put_off_a_timeout() {
    let timeouts = at_port(&mirror("--seed=0").succeeds(), "timeouts");
    assert_eq!(timeouts, [(1.5, json!(0)), (2.0, json!(0)), (3.0, json!(1))]);
}

#[test]
fn its_random_stream_follows_the_seed() {
    let dice = |seed| at_port(&mirror(seed).succeeds(), "dice")[0].1.as_f64().unwrap();
    assert!((2.0..3.0).contains(&dice("--seed=1")));
    assert_eq!(dice("--seed=1"), dice("--seed=1"));
    assert_ne!(dice("--seed=1"), dice("--seed=2"));
}

#[test]
fn what_c_gets_wrong_is_an_error_of_its_model() {
    let errors = [
        "`create` has made no state",
        "the time advance -1 is negative",
        "only its output function may send",
        "`Mode` has no variant 2",
        "a text is not UTF-8",
        "of length 2 has no valid address",
    ];
    for (fault, error) in (1..).zip(errors) {
        mirror(&format!("--set=mirror.fault={fault}")).fails(1, &["in model `mirror`", error]);
    }
}

#[test]
#[ignore = "needs a C++ compiler"]
fn the_readme_shows_real_output() {
    check_readme("examples/native");
}

#[test]
#[ignore = "needs a C++ compiler"]
fn an_exception_ends_at_the_boundary() {
    let outcome = run("examples/native/model.xml", &["--set=gauge.slope=-1"]);
    let outcome = outcome.fails(1, &["at time 2, in model `watchman`: a level cannot be negative"]);
    assert_eq!(outcome.stdout, "2\tlevel\t-0.5\n");
}

fn project_with(declarations: &str, c: &str) -> Project {
    let project = Project::empty();
    project.write("model.xml", &format!(r#"<devs version="1" top="M">{declarations}</devs>"#));
    project.write("m.c", c);
    project
}

#[test]
fn the_compiler_names_the_users_file_and_line() {
    let project = project_with(r#"<atomic name="M" src="m.c"/>"#, "#include \"devs.h\"\n\nint x = y;\n");
    let warning = "it needs `double M_start(M *self, devs_context *cx)`";
    project
        .devs(["run", "model.xml"])
        .fails(1, &[warning, "m.c:3:9: error", "the C of a model does not compile"]);
}

#[test]
fn a_missing_compiler_says_how_to_install_it() {
    let project = project_with(r#"<atomic name="M" src="m.cpp"/>"#, "");
    project.write("m.cpp", "");
    let outcome = Outcome::of(project.command().args(["run", "model.xml"]).env("CXX", "no-such-compiler"));
    outcome.fails(1, &["`no-such-compiler`", "apt-get install g++"]);
}

#[test]
fn check_refuses_what_cannot_cross() {
    for (declarations, error) in [
        (r#"<atomic name="M" src="m.f90"/>"#, "`m.f90` is neither C nor C++"),
        (r#"<atomic name="M" src="lost.c"/>"#, "cannot read lost.c"),
        (r#"<atomic name="M" src="m.c"><state name="s" type="u8"/></atomic>"#, "unknown element `<state>`"),
        (r#"<atomic name="M" use="Queue" src="m.c"/>"#, "a `Queue` has no `src`"),
        (
            r#"<atomic name="M" src="m.c"/><enum name="M"><variant name="A"/></enum>"#,
            "cannot both be called `M`",
        ),
        (
            r#"<atomic name="M" src="m.c"><input name="in" type="S"/></atomic>
               <struct name="S"><field name="f" type="Vec&lt;BTreeSet&lt;u8>>"/></struct>"#,
            "`BTreeSet<u8>` has no counterpart in C",
        ),
    ] {
        project_with(declarations, "").devs(["check", "model.xml"]).fails(1, &[error]);
    }
}
