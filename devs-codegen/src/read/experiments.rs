//! `<experiment>`, which becomes the flags of a sweep. The simulation checks their names, since
//! only a built model knows its paths.

use devs_core::path;

use super::element::Element;
use crate::document::Experiment;

pub(super) fn experiment(element: Element) -> Experiment {
    let mut flags = Vec::new();
    let mut number = |name, flag, is_valid: fn(&str) -> bool, expected: &str| match element.optional(name) {
        Some(text) if is_valid(&text) => flags.push(format!("--{flag}={text}")),
        Some(text) => element.refuse(text.span, format!("`{name}` cannot be `{text}`"), expected),
        None => {}
    };
    for (name, flag) in [("replications", "replications"), ("maxReplications", "max-replications")] {
        number(
            name,
            flag,
            |text| text.parse().is_ok_and(|count: u32| count > 0),
            "expected a count from 1 on",
        );
    }
    for name in ["batches", "latin"] {
        number(
            name,
            name,
            |text| text.parse().is_ok_and(|count: u32| count > 1),
            "expected a count from 2 on",
        );
    }
    number("seed", "seed", |text| text.parse::<u64>().is_ok(), "expected a whole number from 0 on");
    for (name, flag) in [("until", "until"), ("warmUp", "warm-up")] {
        number(
            name,
            flag,
            |text| text.parse().is_ok_and(|time: f64| time >= 0.0),
            "expected a time from 0 on",
        );
    }
    let is_width = |text: &str| text.trim_end_matches('%').trim().parse().is_ok_and(|width: f64| width > 0.0);
    number("precision", "precision", is_width, "expected a percentage such as `5%`, or a number above 0");

    let children = element.children();
    let with_tag = |tag| children.iter().filter(move |child| child.tag() == tag);
    if let Some(second) = with_tag("cases").nth(1) {
        second.refuse(second.span(), "an experiment has one table of cases", "join the two tables");
    }
    let measures: Vec<_> = with_tag("measure").map(|measure| measure.required("name").value).collect();
    if measures.is_empty() {
        let help = r#"name a state variable, as in `<measure name="sink.count"/>`"#;
        element.refuse(element.span(), "this experiment measures nothing", help);
    }
    // Only a run tells what a wildcard matches.
    let plots = with_tag("plot").filter(|_| !measures.iter().any(|measure| measure.contains('*')));
    for list in plots.filter_map(|plot| plot.optional("measure")) {
        for name in
            path::split(&list, 0..list.len(), |mark| mark == ',').into_iter().map(|part| list.slice(part))
        {
            if !measures.contains(&name.value) {
                element.error(name.span, format!("`{name}` is not measured"), |error| {
                    error.suggest(&name, &measures)
                });
            }
        }
    }
    flags.extend(children.into_iter().map(flag));
    Experiment { name: element.required("name"), flags }
}

fn flag(element: Element) -> String {
    let tag = element.tag();
    if tag == "cases" {
        let table = element.content();
        return format!(
            "--stored-cases={}",
            table.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
        );
    }
    let element = element.leaf();
    let pair = |value| {
        let value = element.untrimmed(value).unwrap_or_else(|| element.required(value));
        format!("{}={value}", element.required("name"))
    };
    let argument = match tag {
        "vary" => pair("values"),
        "set" | "baseline" => pair("value"),
        "choose" => pair("member"),
        "measure" => element.required("name").value,
        "plot" => plot(element),
        _ => element.required("control").value,
    };
    format!("--{tag}={argument}")
}

fn plot(element: Element) -> String {
    let mut text = element.required("measure").value;
    for word in ["over", "by", "where"] {
        let given = element.optional(word).map(|given| given.value.replace(", ", ",")).unwrap_or_default();
        text.extend(given.split_whitespace().map(|part| format!(" {word} {part}")));
    }
    text.extend(element.choice("as").map(|form| format!(" as {form}")));
    text + &element.optional("title").map(|title| format!(" titled {title}")).unwrap_or_default()
}
