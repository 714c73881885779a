//! A rename keeps what a model does, or else is refused or warns. The model is `yard.xml`.

use devs_repository::__private::{Import, Repository};
use devs_tools::markup::{Element, SideFile};

use crate::{Base, add, delete, has, rename, set, shop_file};

fn yard() -> Base {
    let mut repository = Repository::in_memory().unwrap();
    repository.import(&shop_file().with_file_name("yard.xml"), &Import::default()).unwrap();
    Base(repository)
}

/// The new name stands in these places, and nowhere else.
#[track_caller]
fn renamed(target: &str, places: &[&str]) {
    let text = yard().after(rename(target, "Zz"));
    has(&text, places);
    assert_eq!(text.matches("Zz").count(), places.concat().matches("Zz").count(), "{text}");
}

#[track_caller]
fn warnings(base: &mut Base, target: &str) -> String {
    let outcome = base.apply(rename(target, "Zz"));
    base.0.undo(None).unwrap();
    outcome.warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

#[test]
fn a_variant_is_followed_through_imports_and_by_the_types_of_values() {
    renamed(
        "Mode/Fast",
        &[
            r#"<variant name="Zz"/>"#,
            r#"{"label": "Fast", "modes": [["Fast", "Zz"]], "counts": {"Zz": 1}"#,
            "mode == Zz &amp;&amp; Pace::Zz",
            "{ Zz => 100",
            "Fast;Zz;Fast;Old;on;Old",
            r#"[["Old","Zz"]]"#,
            r#"<measure name="boss.plan.counts.Zz"/>"#,
            r#"measure="boss.plan.counts.Zz""#,
            "boss.mode=Slow, Zz boss.gear=Fast",
        ],
    );
    renamed(
        "Gear/Fast",
        &[r#"name="Zz""#, r#"[["Zz", "Fast"]]"#, "gear == Zz", "Fast;Fast;Zz;Old", "boss.gear=Zz"],
    );
    renamed("Mode/Slow", &[r#"name="Zz""#, r#"default="Zz""#, r#"Old;"Zz";Old"#, "mode=Zz, Fast"]);
    has(&yard().refusal(rename("Mode/Fast", "other")), &["file:pace.rs", "means something else"]);
}

#[test]
fn a_field_is_told_from_a_key_and_from_a_field_of_a_ready_type() {
    renamed("Plan/label", &[r#"name="Zz""#, r#"{"Zz": "Fast""#, r#"{"Zz":"Old"}"#]);
    renamed(
        "Spot/id",
        &[r#"name="Zz""#, "msg.id as usize + Spot::default().Zz", r#"port="made" x="msg.Zz""#],
    );
}

#[test]
fn what_a_replacement_matches_by_name_is_renamed_on_both_sides() {
    let state = r#"<state name="Zz" type="u64"/>"#;
    renamed("Old/stock", &[state; 2]);
    renamed("New/stock", &[state; 2]);
    renamed("Old/spare", &[state]);
    renamed("Bulb/hours", &[state; 2]);
    renamed("Old/lit", &[r#"<phase name="Zz"/>"#; 2]);
    renamed("Hall/lamp", &[r#""Zz" model="Bulb""#, r#""Zz" model="Diode""#, r#""hall/Zz": [1, 1]"#]);
    renamed("Loft/power", &[r#"<input name="Zz"/>"#, r#"<input name="Zz"/>"#, "hall.Zz"]);

    let mut base = yard();
    has(&base.apply(rename("Old/stock", "items")).change.unwrap().summary, &["also in New"]);
    has(
        &base.refusal(rename("Old/spare", "extra")),
        &["replaceModel:shop", "state variable `extra` of `New`"],
    );
    base.apply(set("Boss/waiting/timeout/change/shop", "carry", "false", false));
    assert_eq!(base.after(rename("Old/items", "Zz")).matches("Zz").count(), 1);
}

#[test]
fn a_component_is_followed_into_network_calls_moves_and_ready_controls() {
    renamed(
        "Yard/component:worker",
        &[
            r#"<component name="Zz" model="Idle" count="worker"/>"#,
            r#"network.count("Zz")"#,
            r#"format!("Zz[{staff}]")"#,
            r#"name="Zz[0]""#,
            r#"name="Zz[1]""#,
            "shed/Zz[0].stock",
        ],
    );
    renamed("Shed/guest", &[r#"name="Zz""#, r#"as="Zz[0]""#]);
    renamed(
        "Yard/shop",
        &[
            r#"<component name="Zz""#,
            r#"<replaceModel name="Zz""#,
            r#"from="Zz.made""#,
            r#"value="hall Zz""#,
            r#"{"Zz": [0, 0]"#,
            r#"value="Zz.made""#,
        ],
    );
}

#[test]
fn experiments_and_views_follow() {
    renamed("instance:shop/Jitter", &[r#"name="Zz" use="Jitter""#, r#"<vary name="Zz""#, r#"by="Zz""#]);
    renamed(
        "instance:shop/Post",
        &[r#"name="Zz" use"#, r#"value="Zz""#, "Zz.from", "maker;Zz;note", "Zz=on"],
    );
    renamed(
        "Boss/mode",
        &[r#"name="Zz""#, "speed_of(Zz)", "Zz == Fast", "Fast == Zz", "case;boss.Zz;", "boss.Zz=Slow"],
    );
    renamed("Yard/param:worker", &[r#"<param name="Zz""#, r#"count="Zz""#, r#"<vary name="Zz""#]);
    renamed("Yard/maker", &[r#"name="Zz""#, "gear;Zz;Post", "Zz=Old"]);
    renamed(
        "Old",
        &[
            r#"<atomic name="Zz""#,
            r#"<member model="Zz""#,
            r#""shop" model="Zz""#,
            "Fast;Zz;on;Old",
            "maker=Zz",
        ],
    );
    renamed("Yard/made", &[r#"<output name="Zz""#, r#"to="Zz""#, r#"<dots port="Zz""#]);
    renamed("Boss/job", &[r#"<input name="Zz""#, r#"<on port="Zz""#, r#"<dots port="boss.Zz""#]);
    has(&yard().refusal(delete("instance:shop/Jitter", false)), &["vary:Jitter"]);
}

#[test]
fn a_new_name_may_not_capture_a_path_or_lose_one() {
    let mut base = yard();
    has(&base.refusal(rename("Boss/gear", "rate")), &["*.rate", "means something else"]);
    has(&base.refusal(rename("Yard/param:worker", "Jitter")), &["name=\"Jitter\"", "means something else"]);
    has(&base.refusal(rename("instance:shop/Jitter", "worker")), &["would mean something else"]);
    has(&base.refusal(rename("instance:shop/Far", "boss")), &["boss.plan"]);
    base.apply(add("Boss/waiting/timeout", r#"<do>staff += network.count("crew");</do>"#));
    has(&base.refusal(rename("Yard/maker", "crew")), &["network.count(\"crew\")"]);
}

#[test]
fn what_cannot_be_followed_is_named() {
    let mut base = yard();
    has(&warnings(&mut base, "Idle"), &["Boss/phase:waiting/timeout:1/do:2: the string \"Idle\""]);
    has(&warnings(&mut base, "Yard/boss"), &["Yard/component:boss", "random numbers"]);
    has(&warnings(&mut base, "instance:shop/Jitter"), &["random numbers"]);
    for quiet in ["Yard/component:worker", "Mode/Fast", "Old/stock", "instance:shop/Post"] {
        assert_eq!(warnings(&mut base, quiet), "");
    }
    base.apply(set("Old/spare", "type", "Mode", false));
    base.apply(add("New", r#"<state name="spare" type="Gear"/>"#));
    has(&warnings(&mut base, "Mode/Fast"), &["replaceModel:shop", "`spare` between `Mode` and `Gear`"]);

    let xml = r#"<devs version="1" top="Pump"><rust src="valve.rs"/>
        <atomic name="Pump" src="pump.c"><output name="flow"/><output name="low"/></atomic>
        <atomic name="Tap" rust="Valve"><input name="open"/></atomic></devs>"#;
    let files = [("pump.c", "#include \"devs.h\"\nPump_send_flow(cx);"), ("valve.rs", "struct Valve;")];
    let files = files.map(|(name, text)| SideFile::new(name, text));
    base.0.import_tree(Element::parse(xml).unwrap(), files.into(), &Import::default()).unwrap();
    has(&warnings(&mut base, "Pump/flow"), &["file:pump.c: `flow` stands here from line 2"]);
    has(&warnings(&mut base, "template:Pump"), &["file:pump.c"]);
    assert_eq!(warnings(&mut base, "Pump/low"), "");
    has(&warnings(&mut base, "Tap/open"), &["the field `open` of the Rust type `Valve`"]);
}

#[test]
fn a_parameter_is_followed_into_the_changes_that_set_it() {
    let xml = r#"<devs version="1" name="shop" top="Top">
        <struct name="Costs"><field name="power" type="f64"/></struct>
        <atomic name="Pump"><param name="rate" type="f64"/></atomic>
        <atomic name="Fan"><param name="rate" type="f64"/></atomic>
        <atomic name="Boss"><state name="rate" type="f64"/><phase name="on" lasts="1"><timeout><change>
          <setParameter name="pump[0].rate" value="rate"/><setParameter name="fan.rate" value="1"/>
        </change></timeout></phase></atomic>
        <coupled name="Top"><param name="costs" type="Costs"/>
          <component name="boss" model="Boss"/><component name="pump" model="Pump" count="2"/><component name="fan" model="Fan"/>
        </coupled>
        <experiment name="study" warmUp="5" latin="4"><vary name="fan.rate" values="1..2"/><vary name="costs.power" values="1..2"/><baseline name="fan.rate" value="1"/>
          <measure name="sum(pump[*].rate)"/><plot measure="sum(pump[*].rate)" as="histogram"/></experiment></devs>"#;
    for (address, expected) in [
        (
            "Pump/rate",
            &[r#"name="pump[0].Zz" value="rate""#, r#"<measure name="sum(pump[*].Zz)""#, r#"warmUp="5""#][..],
        ),
        ("Top/pump", &[r#"name="Zz[0].rate""#, r#"measure="sum(Zz[*].rate)" as="histogram""#]),
        ("Fan/rate", &[r#"<setParameter name="fan.Zz""#, r#"<baseline name="fan.Zz""#, "pump[0].rate"]),
        ("Top/costs", &[r#"<vary name="Zz.power""#]),
        ("Costs/power", &[r#"<vary name="costs.Zz""#]),
        ("Boss/rate", &[r#"name="pump[0].rate" value="Zz""#]),
    ] {
        let mut base = Base(Repository::in_memory().unwrap());
        base.import(xml, false).unwrap();
        has(&base.after(rename(address, "Zz")), expected);
    }
}
