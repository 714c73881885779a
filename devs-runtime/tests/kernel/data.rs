//! What a value prints as, `from_data` reads back.

use std::collections::BTreeMap;

use devs_runtime::__private::{data_value, parse_data};
use devs_runtime::models::{Quantiles, Shown, Tally, TimeWeighted, showing};
use devs_runtime::prelude::*;

#[data]
enum Shape {
    Dot,
    Ring(f32),
    Line(i128, u128),
    Named { text: Option<String>, more: Vec<Shape> },
}

#[data]
struct Wrapped(Option<char>);

#[track_caller]
fn reads_back<T: Data>(value: T, json: &str) {
    assert_eq!(data_value(&value).to_json().unwrap(), json);
    assert!(serde_json::from_str::<serde::de::IgnoredAny>(json).is_ok());
    assert_eq!(format!("{:?}", from_data::<T>(json)), format!("{value:?}"));
}

#[test]
fn what_json_has_no_form_for_reads_back() {
    reads_back(vec![Some(f64::INFINITY), None, Some(f64::NAN), Some(-0.0)], r#"["inf",null,"NaN",-0.0]"#);
    reads_back(("inf".to_owned(), Shape::Ring(f32::NEG_INFINITY)), r#"["inf",{"Ring":"-inf"}]"#);
    reads_back([None, Some(None), Some(Some(()))], r#"[null,{"Some":null},{"Some":{"Some":null}}]"#);
    reads_back(Some(BTreeMap::from([("Some".to_owned(), ())])), r#"{"Some":{"Some":null}}"#);
    reads_back(BTreeMap::from([((1, "a".to_owned()), true)]), r#"{"[1,\"a\"]":true}"#);
}

#[test]
fn all_else_is_spelt_as_serde_json_spells_it() {
    let more = vec![Shape::Dot, Shape::Ring(0.1), Shape::Line(i128::MIN, u128::MAX)];
    let maps = (
        BTreeMap::from([(-1, 1e300)]),
        BTreeMap::from([(true, 'ü')]),
        BTreeMap::from([("1".to_owned(), ())]),
    );
    let value =
        (Shape::Named { text: Some("\"null\"\r\n".into()), more }, maps, Wrapped(None), Ok::<u8, ()>(7));
    reads_back(value.clone(), &serde_json::to_string(&value).unwrap());
}

#[test]
fn data_that_is_nested_without_end_is_refused() {
    let deep = r#"{"Named":{"more":["#.repeat(100) + &"]}}".repeat(100);
    assert!(parse_data::<Shape>(&deep).unwrap_err().ends_with("nested more than 128 levels deep"));
}

#[test]
fn a_statistic_shows_its_figures_wherever_it_lies_and_reads_back() {
    let (mut tally, mut quantiles) = (Tally::default(), Quantiles::default());
    tally.add(2.5);
    quantiles.add(4.0);
    let all = (
        vec![Tally::default(), tally],
        Some(TimeWeighted::starting(1.0, 3.0)),
        BTreeMap::from([(1, quantiles)]),
    );
    let json = |shown| showing(shown, 5.0, || data_value(&all).to_json().unwrap());
    let state: serde_json::Value = serde_json::from_str(&json(Shown::State)).unwrap();
    let empty = serde_json::json!({"count": 0, "mean": null, "deviation": null, "min": null, "max": null});
    assert_eq!((&state[0][0], &state[0][1]["mean"]), (&empty, &2.5.into()));
    assert_eq!((&state[1]["mean"], &state[2]["1"]["p50"]), (&3.into(), &4.into()));
    assert_eq!(parse_data(&json(Shown::Message)), Ok(all));
}
