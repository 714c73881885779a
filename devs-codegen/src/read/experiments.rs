//! `<experiment>`, which becomes the flags of a sweep. The simulation checks their names, since
//! only a built model knows its paths.

use super::element::Element;
use crate::document::Experiment;

pub(super) fn experiment(element: Element) -> Experiment {
    let mut flags = Vec::new();
    let mut number = |name, is_valid: fn(&str) -> bool, expected: &str| match element.optional(name) {
        Some(text) if is_valid(&text) => flags.push(format!("--{name}={text}")),
        Some(text) => element.refuse(text.span, format!("`{name}` cannot be `{text}`"), expected),
        None => {}
    };
    number(
        "replications",
        |text| text.parse().is_ok_and(|count: u32| count > 0),
        "expected a count from 1 on",
    );
    number("seed", |text| text.parse::<u64>().is_ok(), "expected a whole number from 0 on");
    number("until", |text| text.parse().is_ok_and(|time: f64| time >= 0.0), "expected a time from 0 on");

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
    for name in with_tag("plot").filter_map(|plot| plot.optional("measure")) {
        if !measures.contains(&name.value) {
            element.error(name.span, format!("`{name}` is not measured"), |error| {
                error.suggest(&name, &measures)
            });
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
        "set" => pair("value"),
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
    text + &element.optional("title").map(|title| format!(" titled {title}")).unwrap_or_default()
}
