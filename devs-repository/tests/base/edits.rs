//! Adding, changing and deleting, and the axioms that they must keep.

use devs_repository::__private::{Edit, ErrorKind, Hierarchy};

use crate::{Base, add, delete, has, rename, set};

#[test]
fn the_axioms_are_kept() {
    let mut base = Base::shop();
    let refusals = [
        (add("", r#"<atomic name="Quick"/>"#), "there is a template `Quick` already"),
        (add("Quick", r#"<state name="speed" type="u8"/>"#), "the variable `speed` is declared twice"),
        (add("Counter", r#"<component name="all" model="Shop"/>"#), "`Counter` contains itself without end"),
        (add("Clerk", r#"<member model="Clerk"/>"#), "a member of itself"),
        (add("Clerk", r#"<member model="Customer"/>"#), "have different ports"),
        (add("Shop", r#"<component name="x" model="Nobody"/>"#), "Shop/component:x: unknown model `Nobody`"),
        (add("Shop", r#"<couple from="customer.order" to="paid"/>"#), "different types"),
        (add("Shop", r#"<couple from="customer.order" to="counter.order"/>"#), "twice"),
        (add("Shop", r#"<state name="x" type="u8"/>"#), "unknown element `<state>` in `<coupled>`"),
        (add("Shop", r#"<input name="x" typ="u8"/>"#), "did you mean `type`?"),
        (add("Quick", r#"<state name="x" type="Ordre"/>"#), "did you mean `Order`?"),
        (set("Quick/idle/on", "to", "bussy", true), "has no phase `bussy`"),
        (set("Shop/couple:1", "to", "counter.nothing", true), "has no input `nothing`"),
        (set("Quick", "doc", "bell \u{7}", false), "XML cannot hold"),
        (set("instance:shop", "top", "Nobody", false), "no template `Nobody`"),
        (set("instance:shop", "until", "soon", false), "`until` cannot be `soon`"),
        (delete("Quick/bussy", false), "did you mean `busy`?"),
    ];
    for (edit, cause) in refusals {
        has(&base.refusal(edit), &[cause]);
    }
    base.after(add("Counter", r#"<component name="all" model="Shop" if="false"/>"#));
}

#[test]
fn unfinished_work_is_kept_and_reported() {
    let mut base = Base::shop();
    let outcome = base.apply(set("Quick/busy", "lasts", "1 +", false));
    assert_eq!(
        (&*outcome.unfinished[0].address, outcome.unfinished[0].attribute.as_deref()),
        ("Quick/phase:busy", Some("lasts"))
    );
    for edit in [add("", r#"<family name="Empty"/>"#), add("", r#"<enum name="Later"/>"#)] {
        assert_eq!(base.apply(edit).unfinished.len(), 1);
    }
    base.apply(add("Customer/waiting/timeout", r#"<send port="order"/>"#));
    assert_eq!(base.errors("shop").len(), 2);
}

#[test]
fn a_batch_is_all_or_nothing() {
    let mut base = Base::shop();
    let before = base.text("shop");
    assert!(base.0.apply(vec![rename("Quick", "Fast"), delete("Nobody", false)], None).is_err());
    assert_eq!(base.text("shop"), before);
    let both_ends = vec![set("Shop/paid", "type", "Bill", false), set("Shop/couple:2", "map", "msg", false)];
    assert_eq!(base.0.apply(both_ends, None).unwrap().change.unwrap().number, 2);
}

#[test]
fn what_is_in_use_goes_only_with_its_users() {
    let mut base = Base::shop();
    let users = [
        "InUse",
        "Counter/couple:order->clerk[0].order",
        "Quick/phase:idle/on:order",
        "instance:shop/control:Rush/message:1",
    ];
    has(&base.refusal(delete("Slow/input:order", false)), &users);
    let text = base.after(delete("Slow/input:order", true));
    assert_eq!(text.matches(r#"<input name="order""#).count(), 1);
    assert!(!text.contains("clerk[0].order") && !text.contains("<on ") && !text.contains("<message"));

    let text = base.after(delete("Manager", true));
    has(&text, &[r#"<select order="clerk[0]"/>"#]);
    assert!(!text.contains("anager"));
    assert!(!base.after(delete("Quick/speed", true)).contains("lasts=\"price"));
    has(&base.after(delete("Slow/speed", false)), &[r#"<set name="speed" value="4"/>"#]);
    assert!(!base.after(delete("Customer", true)).contains("customer"));
    assert!(!base.after(delete("Bill", true)).contains("bill"));

    base.apply(delete("Shop", true));
    assert!(base.0.export("shop").is_err());
    base.0.undo(None).unwrap();
    assert_eq!(base.text("shop"), Base::shop().text("shop"));
}

#[test]
fn a_change_to_a_port_reaches_its_family_and_its_couplings() {
    let mut base = Base::shop();
    assert_eq!(
        base.after(add("Clerk", r#"<input name="rest"/>"#)).matches(r#"<input name="rest"/>"#).count(),
        2
    );
    has(
        &base.refusal(set("Slow/input:order", "type", "u8", false)),
        &["InUse", "Counter/couple:order->clerk[0].order"],
    );
    base.apply(set("Slow/input:order", "type", "u8", true));
    let text = base.text("shop");
    assert!(
        text.matches(r#"<input name="order" type="u8"/>"#).count() == 2 && !text.contains("clerk[0].order")
    );
}

#[test]
fn a_port_has_variables() {
    let mut base = Base::shop();
    base.apply(add("Manager", r#"<input name="day_off"/>"#));
    base.apply(add("Manager/day_off", r#"<field name="hours" type="u8"/>"#));
    base.apply(set("Manager/day_off/hours", "type", "f64", false));
    has(&base.text("shop"), &[r#"<struct name="ManagerDayOff"><field name="hours" type="f64"/></struct>"#]);
    base.apply(delete("Manager/day_off/hours", false));
    has(&base.text("shop"), &[r#"<struct name="ManagerDayOff"/>"#]);
}

#[test]
fn templates_are_copied_converted_and_specialised() {
    let mut base = Base::shop();
    let convert =
        |target: &str, to: &str, cascade| Edit::Convert { target: target.into(), to: to.into(), cascade };
    has(&base.refusal(convert("Customer", "coupled", false)), &["InUse", "Customer/phase:waiting"]);
    has(&base.after(convert("Manager", "coupled", true)), &[r#"<coupled name="Manager"/>"#]);
    has(
        &base.after(add("Slow", r#"<component name="aide" model="Manager"/>"#)),
        &[r#"<coupled name="Slow">"#],
    );

    let text = base.after(Edit::Specialise { target: "Customer".into(), name: "Tourist".into() });
    has(
        &text,
        &[r#"<family name="Customer"><member model="BasicCustomer"/><member model="Tourist"/></family>"#],
    );
    let copy = Edit::Copy { target: "Quick/busy".into(), name: Some("tired".into()), into: None };
    has(&base.after(copy), &[r#"<phase name="tired" lasts="price"#]);
    let text = base.after(Edit::Move { target: "Clerk/member:Slow".into(), position: 0 });
    has(&text, &[r#"<member model="Slow"/><member model="Quick"/>"#]);
}

#[test]
fn an_instance_chooses_among_the_alternatives() {
    let mut base = Base::shop();
    base.apply(Edit::Specialise { target: "Counter".into(), name: "Kiosk".into() });
    let survey = base.0.export("shop").unwrap().survey();
    let hierarchy = Hierarchy::new(&survey, survey.top.unwrap());
    assert_eq!((hierarchy.alternatives(), hierarchy.choices().len()), (4, 3));
    assert_eq!(hierarchy.choices()[2].under, [("counter".to_owned(), "Kiosk".to_owned())]);
    base.0.undo(None).unwrap();

    let instance = |choice: &str, counted: &str, parameter: &str| Edit::Instantiate {
        name: "busy day".into(),
        of: "Shop".into(),
        choose: vec![("counter/clerk[1]".into(), choice.into())],
        count: vec![(counted.into(), "5".into())],
        set: vec![(parameter.into(), "9".into())],
    };
    has(&base.refusal(instance("Manager", "counter/clerk", "Rush.lag")), &["expected `Quick`, `Slow`"]);
    has(&base.refusal(instance("Slow", "customer", "Rush.lag")), &["has no `count`"]);
    has(&base.refusal(instance("Slow", "counter/clerk", "**.sped")), &["did you mean `speed`?"]);
    base.apply(instance("Slow", "counter/clerk", "**.speed"));
    let chosen = [
        r#"<choose name="counter/clerk[1]" member="Slow"/>"#,
        r#"<set name="counter.clerk_count" value="5"/>"#,
    ];
    has(&base.text("busy day"), &[&chosen[..], &[r#"default="2""#, "<control name=\"Rush\">"]].concat());
    assert!(base.errors("busy day").is_empty() && !base.text("Shop").contains("<choose"));
    has(&base.refusal(delete("Slow", false)), &["instance:busy day/choose:1"]);
}

#[test]
fn changes_are_numbered_followed_and_undone_in_any_order_that_is_safe() {
    let mut base = Base::shop();
    base.apply(rename("Manager", "Boss"));
    base.apply(set("Slow/speed", "default", "7", false));
    base.apply(set("Boss/hiring", "lasts", "3", false));
    assert!(base.apply(set("Boss/hiring", "lasts", "3", false)).change.is_none());
    let changes = base.0.changes_since(1).unwrap();
    let part = &changes[0].parts[0];
    assert_eq!(Vec::from_iter(changes.iter().map(|change| change.number)), [2, 3, 4]);
    assert_eq!([&part.before, &part.after].map(|key| key.as_ref().unwrap().to_string()), ["Manager", "Boss"]);

    has(&base.0.undo(Some(2)).unwrap_err().to_string(), &["Boss: last touched by change 4"]);
    base.0.undo(Some(3)).unwrap();
    has(&base.0.undo(Some(3)).unwrap_err().to_string(), &["undone already"]);
    base.0.undo(None).unwrap();
    base.0.undo(None).unwrap();
    assert_eq!(base.text("shop"), Base::shop().text("shop"));
    assert_eq!(base.0.redo().unwrap().change.unwrap().summary, "redo: rename Manager to Boss");
    base.apply(add("", r#"<atomic name="Guard"/>"#));
    assert!(base.0.redo().is_err());

    let added = base.0.latest().unwrap();
    base.apply(add("Shop", r#"<component name="guard" model="Guard"/>"#));
    has(&base.0.undo(Some(added)).unwrap_err().to_string(), &["Shop/component:guard"]);
}

#[test]
fn an_edit_of_what_has_changed_meanwhile_is_stale() {
    let mut base = Base::shop();
    base.apply(rename("Manager", "Boss"));
    for target in ["Manager/hiring", "Counter/manager"] {
        let error = base.0.apply(vec![set(target, "doc", "Late.", false)], Some(1)).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Stale);
        has(&error.to_string(), &["change 2: rename Manager to Boss"]);
    }
    assert!(base.0.apply(vec![set("Quick", "doc", "In time.", false)], Some(1)).is_ok());
}

#[test]
fn a_controls_bare_name_leads_to_its_address() {
    has(&Base::shop().refusal(rename("Rush", "Hurry")), &["did you mean `instance:shop/Rush`?"]);
}
