//! What any `--format` writes, `--input` reads as equal values.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::numbers::everything;

const PIECES: [&str; 36] = [
    " ", "\"", "'", "\r", "\n", "\t", "\0", "\u{1a}", "\u{feff}", "\u{a0}", "\u{85}", "\\", ",", ";", "|",
    "=", "-", "+", "@", "#", "%", "null", "true", "TRUE", "inf", "1", "1,5", "1.234", "[", "{}", "a", "ü",
    "Ã¼", "日本", "total", "t",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

fn float(rng: &mut Rng) -> Value {
    match f64::from_bits(rng.u64(..)) {
        _ if rng.bool() => {
            rng.choice([json!("inf"), json!("-inf"), json!("NaN"), json!(-0.0), json!(1.234)]).unwrap()
        }
        float if float.is_finite() => float.into(),
        _ => 0.0.into(),
    }
}

fn message(rng: &mut Rng) -> (&'static str, String) {
    let optional = |rng: &mut Rng, value: Value| if rng.u8(..4) == 0 { Value::Null } else { value };
    let (some_text, some_float) = (text(rng), float(rng));
    let (port, value) = match rng.u8(..10) {
        0 => ("float", some_float),
        1 => ("option", optional(rng, some_float)),
        2 | 3 => ("text", some_text.into()),
        4 | 5 => ("note", optional(rng, some_text.into())),
        6 => ("letter", some_text.chars().next().unwrap_or('x').to_string().into()),
        7 => return ("big", (rng.i128(..) >> rng.u8(..128)).to_string()),
        8 => ("word", rng.choice(["TRUE", "null", "Plain"]).into()),
        _ => {
            let (key, weight) = (json!([rng.i8(..), text(rng)]).to_string(), optional(rng, some_float));
            let maybe = rng.choice(["null", r#"{"Some":null}"#, r#"{"Some":{"Some":null}}"#]).unwrap();
            let (label, places) = (json!(some_text), json!({key: "-inf"}));
            return (
                "parcel",
                format!(r#"{{"weights":[{weight}],"label":{label},"places":{places},"maybe":{maybe}}}"#),
            );
        }
    };
    (port, value.to_string())
}

#[test]
fn every_format_reads_back() {
    let (project, mut rng) = (everything(), Rng::with_seed(1));
    let line = |number: u32| {
        let (port, value) = message(&mut rng);
        format!("{{\"t\":{},\"port\":\"{port}\",\"value\":{value}}}\n", f64::from(number / 2) / 100.0)
    };
    let events: String = (0..3000).map(line).collect();
    project.write("events", &events);
    let run = |input, format| {
        project.devs(["run", "model.xml", "--input", input, "--format", format]).fails(0, &[])
    };
    for format in ["jsonl", "csv", "text"] {
        project.write("printed", &run("events", format).stdout);
        let read_back = run("printed", "jsonl");
        assert_eq!((read_back.stderr.as_str(), read_back.stdout.lines().count()), ("", 3000), "{format}");
        read_back
            .stdout
            .lines()
            .zip(events.lines())
            .for_each(|(found, sent)| assert_eq!(found, sent, "{format}"));
    }
}

#[test]
fn text_that_a_spreadsheet_would_split_is_quoted() {
    let project = everything();
    project.write("in", "1\ttext\t\"x;=1+1\"\n");
    let printed =
        project.devs(["run", "model.xml", "--input=in", "--format=csv", "--trace=t.csv"]).succeeds();
    assert_eq!(printed, "t,port,value\n1,text,\"x;=1+1\"\n");
    assert!(project.read("t.csv").contains(",text,\"x;=1+1\"\n"));
}

#[test]
fn a_name_in_a_waveform_is_written_as_it_is() {
    let project = everything();
    project.devs(["run", "model.xml", "--trace=t.vcd", "--watch=clerk"]).succeeds();
    assert!(project.read("t.vcd").contains(" größe $end"));
}
