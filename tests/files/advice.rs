//! Warnings are for doubtful models only, and rustc's errors are put in the document's terms.

use devs_codegen::__private::Job;

use crate::support::Project;

/// With the rule that is given, and a helper file.
fn project(rule: &str, helper: &str) -> Project {
    let project = Project::empty();
    let model = format!(
        r#"<devs version="1" top="A" until="1">
  <rust src="help.rs"/>
  <enum name="Dir"><variant name="Up"/><variant name="Down"/></enum>
  <atomic name="A">
    <output name="out" type="u64"/>
    <state name="dir" type="Dir"/>
    <state name="count" type="u64"/>
    <state name="list" type="Vec&lt;u64>"/>
    <phase name="run" lasts="1">{rule}</phase>
  </atomic>
</devs>"#
    );
    project.write("model.xml", &model);
    project.write("help.rs", helper);
    project
}

#[test]
fn no_model_that_is_shown_or_run_gets_a_warning() {
    let compiled = crate::documents().into_iter().filter_map(|model| {
        let warnings = Job { model: &model, changes: &[], embedded: false }.compile().ok()?.warnings(false);
        Some((model, warnings))
    });
    let (clean, warned): (Vec<_>, Vec<_>) = compiled.partition(|(_, warnings)| warnings.is_empty());
    assert!(clean.len() > 50);
    assert_eq!(warned, []);
}

#[test]
fn an_imported_variant_may_stand_bare() {
    for (code, helper) in [("use Dir::*; dir = Up;", ""), ("dir = Up;", "use super::Dir::*;")] {
        let project = project(&format!("<timeout><do>{code}</do></timeout>"), helper);
        let said = project.devs(["check", "model.xml"]).fails(0, &[]).stderr;
        assert!(!said.contains("warning"), "{said}");
    }
}

#[test]
fn what_a_warning_has_said_is_not_said_again() {
    let project = project("<timeout><do>cuont += 1; dir = Up;</do></timeout>", "");
    let words = ["did you mean `count`?", "write `Dir::Up`", "does not compile: see the warnings"];
    let said = project.devs(["run", "model.xml"]).fails(1, &words).stderr;
    assert!(!said.contains("cannot find"), "{said}");
    project.write(
        "model.xml",
        &project.read("model.xml").replace("cuont += 1; dir = Up;", "if let Up = dir {}"),
    );
    project.devs(["run", "model.xml"]).fails(1, &words[1..]);
}

#[test]
fn advice_names_nothing_that_only_generated_code_has() {
    let rule = r#"<timeout>
      <do>let _ = Red;</do>
      <do>count = rng.gen_range(0..5);</do>
      <do>let _ = rng.gen_bool(0.5);</do>
      <do>let _ = list.iter().choose_stable(rng);</do>
    </timeout>"#;
    let words = [
        "write `Light::Red`",
        "`rng.random_range(a..b)`",
        "`chance(p)`",
        "begin the `<do>`",
        "IteratorRandom;`",
    ];
    let said = project(rule, "enum Light { Red }").devs(["run", "model.xml"]).fails(1, &words).stderr;
    assert!(!said.contains("model::"), "{said}");
}

#[test]
fn a_send_or_a_guard_cannot_change_the_state() {
    let rule =
        r#"<timeout if="{ count += 1; true }"><send port="out" value="list.pop().unwrap()"/></timeout>"#;
    let helper = "struct Own(u8);\nimpl Own { fn bump(&self) { self.0 += 1; } }";
    let words = ["`count` cannot be changed here", "`list` cannot be changed here", "a `<send>` or a guard"];
    let said = project(rule, helper).devs(["run", "model.xml"]).fails(1, &words).stderr;
    assert!(
        said.contains("`self.0`") && !said.contains("self.list") && !said.contains("self.count"),
        "{said}"
    );
}
