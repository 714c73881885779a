//! `--input` and `--pace`.

use std::io::{BufRead, BufReader, Write};

use super::finish;
use crate::support::Project;

const QUIET: &str = "run --set source.limit=0";
const CSV: &str = "t,port,value\n0,say,a\n2.5,say,\"b,c\"\n2.5,poke,\n2.5,say,'=d\n10,say,\n11,say,late\n";
const JSON_LINES: &str = r#"{"t":0,"port":"say","value":"a"}
{"t":2.5,"port":"say","value":"b,c"}
{"t":2.5,"port":"poke"}

{"t":2.5,"port":"say","value":"=d"}
{"t":10,"port":"say","value":""}
"#;
const ECHOES: &str = "0\techo\t[\"a\"]\n2.5\techo\t[\"b,c\",\"=d\"]\n10\techo\t[\"\"]\n";

#[test]
fn events_of_one_time_share_a_bag_however_they_come() {
    let project = Project::empty();
    for text in [CSV, JSON_LINES] {
        project.write("events", text);
        for more in ["", "--pace 500", "--trace t.csv --sample 2.5"] {
            assert_eq!(project.shop(&format!("{QUIET} --input events {more}")).succeeds(), ECHOES);
        }
        let mut child = project.start_shop(&format!("{QUIET} --input -"));
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        assert_eq!(finish(child).succeeds(), ECHOES);
    }
}

#[test]
fn a_spreadsheets_unicode_text_is_read() {
    let project = Project::empty();
    let units = "\u{feff}Port\tTime\tValue\r\nsay\t1\tü𝄞\r\n\t\t\r\n".encode_utf16();
    std::fs::write(project.path("events.txt"), units.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    assert_eq!(project.shop(&format!("{QUIET} --input events.txt")).succeeds(), "1\techo\t[\"ü𝄞\"]\n");
}

#[test]
fn a_german_spreadsheet_is_read_with_its_title_and_its_total() {
    let project = Project::empty();
    let text =
        b"Gr\xFC\xDFe, Woche 3;;\r\n;;\r\nT;PORT;Value\r\n0,5;say;2,5\r\n1,250;say;\x80\r\nSumme;;\r\n";
    std::fs::write(project.path("e.csv"), text).unwrap();
    let outcome = project
        .shop(&format!("{QUIET} --input e.csv"))
        .fails(0, &["e.csv:1: the text is not UTF-8", "e.csv:6: the row `Summe`"]);
    assert_eq!(outcome.stdout, "0.5\techo\t[\"2,5\"]\n1.25\techo\t[\"€\"]\n");
}

#[test]
fn a_cdpp_event_file_is_read_as_it_is() {
    let project = Project::empty();
    project.write("E.EV", "% two events\r\n00:00:02:500 SAY 7\r\n00:00:00:15 say 1\r\n");
    let echoes = "0.015\techo\t[\"1\"]\n2.5\techo\t[\"7\"]\n";
    assert_eq!(project.shop(&format!("{QUIET} --input E.EV")).succeeds(), echoes);
}

#[test]
fn an_input_without_events_is_warned_of() {
    let project = Project::empty();
    for text in ["", "t,port,value\n"] {
        project.write("e", text);
        project.shop("run --input e").fails(0, &["warning: e holds no events"]);
    }
}

#[test]
fn a_bad_event_is_named_by_its_line() {
    let project = Project::empty();
    for (text, words) in [
        ("t,port,value\n1,sey,a\n", ["e:2:", "did you mean `say`"]),
        ("t,port,value\n2,say,a\n1,say,b\n", ["e:3:", "sort the events"]),
        ("t;port;value\n1:30;say;a\n", ["e:2:", "`1:30` is not a time"]),
        ("t\tport\tvalue\n1,500\tsay\ta\n", ["e:2:", "`1,500` is ambiguous"]),
        ("t,port,value\n1,say,\"a\n2,say,b\n", ["e:2:", "never closed"]),
        ("t,port,value,Value\n1,say,a,b\n", ["e:1:", "two columns"]),
        ("t,port,value\nNaN,say,a\n", ["e:2:", "finite"]),
        ("t,port,value\n1,order,7\n", ["e:2:", "`Order`"]),
        ("t,port,text\n1,say,a\n", ["e:1:", "header"]),
        ("\n{\"t\":1,\"port\":\"say\",\"valeu\":1}\n", ["e:2:", "valeu"]),
        ("{\"port\":\"poke\"}\n", ["e:1:", "needs a time"]),
    ] {
        project.write("e", text);
        project.shop("run --input e").fails(1, &words);
    }
}

#[test]
fn a_paced_run_answers_live_events_and_ends_with_its_input() {
    let project = Project::empty();
    let mut child = project.start_shop(&format!("{QUIET} --input - --pace 1 --until inf"));
    let (mut stdin, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for word in ["one", "two"] {
        writeln!(stdin, r#"{{"port":"say","value":"{word}"}}"#).unwrap();
        assert!(lines.next().unwrap().unwrap().ends_with(&format!("\techo\t[\"{word}\"]")));
    }
    drop(stdin);
    finish(child).succeeds();
}

#[test]
fn a_slow_pace_holds_the_clock_back() {
    let project = Project::empty();
    assert_eq!(project.shop("run --pace 1e-6 --max-wall 0.05").succeeds(), "");
}

#[test]
fn ready_models_carry_the_documents_own_types() {
    let project = Project::empty();
    project.write("e.csv", "t,port,value\n1,order,\"{\"\"size\"\":4}\"\n6,order,\"{\"\"size\"\":9}\"\n");
    project
        .shop("sweep --input e.csv --measure meter.tally.mean --measure meter.level.mean -o out")
        .succeeds();
    // The sizes arrive two units later, so the level is 4 from 3 to 8, and 9 up to the end at 10.
    assert_eq!(project.read("out/results.csv"), "seed,meter.tally.mean,meter.level.mean,error\n0,6.5,3.8,\n");
}
