//! A new name reaches every use of the old one, and nothing else.

use devs_repository::__private::{Import, Key, Repository};
use devs_tools::markup::{Bundle, Element};

use crate::{Base, add, has, rename};

/// How often the new name stands in the shop, and some of the places.
#[track_caller]
fn renamed(target: &str, count: usize, places: &[&str]) {
    let text = Base::shop().after(rename(target, "zz"));
    has(&text, places);
    assert_eq!(text.matches("zz").count(), count, "{text}");
}

#[test]
fn models_and_types() {
    renamed("Quick", 3, &[r#"<member model="zz"/>"#, r#"<schedule model="zz">"#]);
    renamed("Clerk", 3, &[r#"<addModel name="clerk[hired]" model="zz">"#]);
    renamed("Shop", 2, &[r#"top="zz""#]);
    renamed("Source", 2, &[r#"<atomic name="zz" use="Source"/>"#]);
    renamed("Order", 10, &["VecDeque&lt;zz>", "value=\"zz { id,", "(order: &zz)", "<message type=\"zz\""]);
    renamed("Size/Large", 3, &[r#""size": "zz""#, "== Size::zz"]);
}

#[test]
fn a_field_is_told_from_a_namesake_by_declared_types() {
    let places = [
        "Order { zz: id,",
        r#"{"zz": 1"#,
        "first.zz",
        "Bill { id: queue[0].zz }",
        "order.zz as",
        "msg.zz > 3",
    ];
    renamed("Order/id", 7, &places);
    renamed("Counter/output:bill/id", 3, &["Bill { zz: queue[0].id }", "map=\"msg.zz\""]);
}

#[test]
fn ports_are_followed_through_families_changes_and_patterns() {
    renamed(
        "Slow/output:bill",
        6,
        &["\"clerk[*].zz\" to=\"bill\"", "\"clerk[hired].zz\" to=\"bill\"", "**/clerk[*].zz"],
    );
    renamed(
        "Clerk/input:order",
        5,
        &["<on port=\"zz\"", "from=\"customer.order\" to=\"counter/clerk[*].zz\""],
    );
    renamed("Counter/output:bill", 4, &["\"clerk[hired].bill\" to=\"zz\"", "counter.zz"]);
}

#[test]
fn variables_components_phases_and_controls() {
    renamed(
        "Customer/id",
        5,
        &["Order { id: zz,", "zz += 1", "init=\"first.id\"", "<measure name=\"customer.zz\"/>"],
    );
    renamed("Manager/hired", 4, &["name=\"clerk[zz]\"", "clerk[zz].bill"]);
    renamed("Quick/speed", 7, &["/ zz", "<set name=\"zz\" value=\"3\"/>", "over=\"counter/clerk[*].zz\""]);
    renamed("Counter/clerk", 10, &["order=\"manager zz[0]\"", "name=\"zz[hired]\"", "**/zz[*].bill"]);
    renamed("Quick/busy", 2, &["to=\"zz\""]);
    renamed("instance:shop/Rush", 3, &["use=\"zz\"", "<disable control=\"zz\"/>"]);
    renamed("instance:shop/Rush/lag", 4, &["by=\"zz\"", "Storm.zz"]);
    has(&Base::shop().after(rename("file:prices.rs", "costs.rs")), &["src=\"costs.rs\"", "fn price"]);
}

#[test]
fn a_name_that_would_change_a_meaning_is_refused() {
    let mut base = Base::shop();
    has(&base.refusal(rename("Quick", "Slow")), &["there is a template `Slow` already"]);
    has(&base.refusal(rename("Quick/queue", "speed")), &["Quick/phase:busy", "means something else"]);
    has(&base.refusal(rename("Quick/idle", "busy")), &["the phase `busy` is declared twice"]);
    has(&base.refusal(rename("Manager/hired", "now")), &["a variable cannot be called `now`"]);
    has(&base.refusal(rename("Quick", "a b")), &["cannot be a name"]);

    base.apply(add("Quick/idle/on", "<do>let last = queue.back().cloned().unwrap(); drop(last.id);</do>"));
    has(
        &base.refusal(rename("Order/id", "key")),
        &["Quick/phase:idle/on:order/do:2", "may also mean another `id`"],
    );
    has(&base.refusal(rename("Quick/speed", "last")), &["means something else"]);

    base.apply(add("instance:shop/Rush", r#"<message to="**.order"><drop/></message>"#));
    has(&base.refusal(rename("Quick/input:order", "job")), &["**.order", "a name for a wildcard"]);
}

/// Each name in some of the language's cases, there and back again.
#[test]
fn any_name_can_be_changed_and_the_model_still_checks() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let cases = ["core-arrays", "core-family", "core-recursion", "control-schedule", "control-redirect-copy"];
    let cases = cases.into_iter().chain(["dynamic-move", "dynamic-replace", "dynamic-ports-from-outside"]);
    let folders = cases.map(|case| format!("tests/conformance/{case}"));
    let mut done = 0;
    for model in folders.map(|folder| root.join(folder).join("model.xml")) {
        let (mut base, how) =
            (Base(Repository::in_memory().unwrap()), Import { name: Some("shop".into()), replace: false });
        base.0.import(&model, &how).unwrap();
        let is_named = |element: &Element| {
            element.get("name").is_some() && !matches!(&*element.tag, "set" | "measure" | "vary")
        };
        for declaration in Bundle::read(&model).unwrap().flatten().unwrap().0.children {
            let Some(key) = Key::of(&declaration) else { continue };
            let parts =
                (0..declaration.children.len()).filter(|&index| is_named(&declaration.children[index]));
            for target in parts.map(|index| key.address(&declaration, &[index])).chain([key.to_string()]) {
                if let Err(error) = base.0.apply(vec![rename(&target, "zz")], None) {
                    has(&error.to_string(), &["may also mean another"]);
                    continue;
                }
                assert_eq!(base.errors("shop"), [""; 0], "{target} in {}", model.display());
                base.0.undo(None).unwrap();
                done += 1;
            }
        }
    }
    assert!(done > 100, "{done}");
}
