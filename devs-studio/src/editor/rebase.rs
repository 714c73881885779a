//! Merges what a user has typed with what has changed in the same element meanwhile.

use std::slice::from_ref;

use devs_tools::markup::Element;

use super::Refusal;
use crate::tree::{Ids, Side, lines, merge, value};

/// Code as a form shows it, without the indentation of its file. Code with a string that spans lines
/// stays as it is, since the white space there is part of the string.
pub fn shown(element: &Element, name: &str) -> String {
    let text = value(element, name);
    let has_long_string =
        text.lines().any(|line| line.replace("\\\\", "").replace("\\\"", "").matches('"').count() % 2 == 1);
    if name != "text" || element.tag == "file" || has_long_string {
        return text.to_owned();
    }
    let lines: Vec<_> = text.trim_end().lines().skip_while(|line| line.trim().is_empty()).collect();
    let indents = lines
        .iter()
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.len() - line.trim_ascii_start().len());
    let margin = indents.min().unwrap_or(0);
    lines.iter().map(|line| line.get(margin..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
}

/// Of `text`, `doc` or `comment`, line by line.
pub fn text(name: &str, typed: &str, seen: &Element, now: &Element) -> Result<String, Refusal> {
    let (theirs, mut clashes) = (shown(now, name), false);
    let merged = lines::merge(&shown(seen, name), [typed, &theirs], |[ours, _]| {
        clashes = true;
        ours
    });
    match clashes {
        true if theirs.is_empty() => Err(Refusal::stale("this has been emptied meanwhile".to_owned())),
        true => Err(Refusal::stale(format!("this has changed meanwhile, to:\n{theirs}"))),
        false => Ok(merged),
    }
}

/// Of a whole element, attribute by attribute. Where both have changed one thing, only who `insists` goes on.
pub fn element(mut typed: Element, seen: &Element, now: &Element, insists: bool) -> Result<Element, Refusal> {
    // New elements get ids that the model never has.
    typed.id = seen.id;
    Ids { last: i64::MIN }.identify(&seen.children, &mut typed.children);
    let mut clashes = Vec::new();
    let merged = merge(from_ref(seen), [from_ref(&typed), from_ref(now)], &mut |clash| {
        let theirs = if clash.theirs.is_empty() {
            "is deleted".to_owned()
        } else {
            format!("is now: {}", clash.theirs)
        };
        clashes.push(format!("{} {theirs}", clash.place));
        Side::Ours
    });
    match merged.into_iter().next() {
        Some(merged) if insists || clashes.is_empty() => Ok(without_new_ids(merged)),
        _ => Err(Refusal::stale(format!("this has changed meanwhile:\n{}", clashes.join("\n")))),
    }
}

fn without_new_ids(element: Element) -> Element {
    let children = element.children.into_iter().map(without_new_ids).collect();
    Element { id: element.id.max(0), children, ..element }
}
