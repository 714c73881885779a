//! What the subcommands of `devs repo` print.

use devs_repository::__private::{Change, Entry, Fault, Hierarchy, Key, Node, plain};
use devs_tools::markup::Element;
use devs_tools::survey::Sort;
use serde_json::{Value, json};

use crate::inspect::Format;
use crate::terminal::counted;

/// Beyond this, a tree is indented no further.
const DEEPEST_INDENT: usize = 40;

/// The log may have no end, so it cannot be one JSON value.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    #[default]
    Text,
    Jsonl,
}

fn json_list(items: impl Iterator<Item = Value>) -> String {
    format!("{:#}\n", items.collect::<Value>())
}

pub fn list(entries: &[Entry], format: Format) -> String {
    let width = entries.iter().map(|entry| entry.key.name.chars().count()).max().unwrap_or(0).min(40);
    let line = |entry: &Entry| {
        let words = entry.doc.split_whitespace().collect::<Vec<_>>().join(" ");
        let sentence = words.split_inclusive(". ").next().unwrap_or_default();
        format!("{:8}  {:width$}  {sentence}", entry.kind, entry.key.name).trim_end().to_owned() + "\n"
    };
    let object = |entry: &Entry| json!({ "address": entry.key.to_string(), "name": entry.key.name, "kind": entry.kind, "doc": entry.doc });
    match format {
        Format::Text => entries.iter().map(line).collect(),
        Format::Json => json_list(entries.iter().map(object)),
    }
}

pub fn element(element: &Element) -> String {
    if element.tag == "file" { element.text.clone() } else { element.to_xml() }
}

pub fn uses(uses: &[Fault], format: Format) -> String {
    match format {
        Format::Text => uses.iter().map(|used| format!("{used}\n")).collect(),
        Format::Json => {
            json_list(uses.iter().map(|used| json!({ "address": used.address, "attribute": used.attribute })))
        }
    }
}

pub fn change(change: &Change, format: LogFormat) -> String {
    if format == LogFormat::Text {
        let undone = change.undone_by.map(|later| format!(" (undone by {later})")).unwrap_or_default();
        return format!("{:>4}  {}  {}{undone}\n", change.number, change.time, change.summary);
    }
    let address = |key: &Option<Key>| key.as_ref().map(Key::to_string);
    let parts = change.parts.iter().map(|part| {
        let text = part.element.as_ref().map(|new| element(&plain(new)));
        json!({ "before": address(&part.before), "after": address(&part.after), "text": text })
    });
    let parts: Value = parts.collect();
    format!(
        "{}\n",
        json!({ "number": change.number, "time": change.time, "summary": change.summary, "parts": parts })
    )
}

fn multiplicity(node: &Node) -> String {
    let count = node.count.iter().map(|count| format!(" × {count}"));
    count.chain(node.guard.iter().map(|guard| format!(" if {guard}"))).collect()
}

fn abridgement(hierarchy: &Hierarchy) -> &'static str {
    if hierarchy.is_abridged { "… and more; name a model further down\n" } else { "" }
}

pub fn tree(hierarchy: &Hierarchy) -> String {
    let line = |node: &Node| {
        let name = match &node.component {
            Some(name) => format!("{name}: "),
            None if node.depth > 0 => "| ".to_owned(),
            None => String::new(),
        };
        let note = match node.sort {
            _ if node.is_recursive => " (as above)",
            Sort::Family => ", one of",
            _ => "",
        };
        format!(
            "{}{name}{}{}{note}\n",
            "  ".repeat(node.depth.min(DEEPEST_INDENT)),
            node.model,
            multiplicity(node)
        )
    };
    hierarchy.nodes.iter().map(line).collect::<String>() + abridgement(hierarchy)
}

pub fn alternatives(hierarchy: &Hierarchy) -> String {
    let mut text = String::new();
    for choice in hierarchy.choices() {
        let under: Vec<_> = choice.under.iter().map(|(path, member)| format!("{path}={member}")).collect();
        let condition =
            if under.is_empty() { String::new() } else { format!("  (with {})", under.join(", ")) };
        text += &format!("--choose {}={}{condition}\n", choice.path, choice.members.join("|"));
    }
    let counts = hierarchy
        .nodes
        .iter()
        .filter_map(|node| Some((node.path.strip_suffix("[*]")?, node.count.as_ref()?)));
    text.extend(counts.map(|(path, count)| {
        match count.chars().all(|mark| mark.is_alphanumeric() || mark == '_') {
            true => format!("--count {path}=N  (now {count})\n"),
            false => format!("--set the parameters in `{count}`, which counts {path}\n"),
        }
    }));
    let bound = if hierarchy.is_abridged { "at least " } else { "" };
    text + abridgement(hierarchy)
        + &format!("{bound}{} to choose members\n", counted(hierarchy.alternatives(), "way"))
}
