//! The limits on XML that its parser does not keep. Those that bound the parser's own time and
//! memory are checked on the raw text, erring towards a refusal: even a comment counts.

use std::collections::{HashMap, HashSet};

use roxmltree::Document;

use crate::xml::XmlFault;

/// How deep elements may nest. Whoever walks the tree may recurse this far.
pub const DEEPEST_ELEMENT: usize = 256;

/// Elements, comments and the runs of text between them.
pub(crate) const MOST_NODES: u32 = 4_000_000;

/// The parser compares each attribute with all before it, and each reference with all entities.
const MOST_ATTRIBUTES: usize = 256;
const MOST_ENTITIES: usize = 256;

/// The parser copies the prefixes in scope to each element that declares one.
const MOST_PREFIXES: usize = 64;

const MOST_EXPANDED_BYTES: usize = 4 << 20;

/// The parser follows references this deep, and then reports a loop.
const DEEPEST_ENTITY: usize = 10;

const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];

/// What follows each `mark` up to the next, with the mark's offset.
fn after(text: &str, mark: char) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices(mark).map(|(offset, _)| offset).zip(text.split(mark).skip(1))
}

/// A quoted value at the start of `text`, and what follows it.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches(SPACES);
    let quote = text.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// The names of the attributes in a start tag, for as long as it is well formed.
fn attribute_names(tag: &str) -> impl Iterator<Item = &str> {
    let mut rest = tag.trim_start_matches(|letter| !SPACES.contains(&letter) && letter != '>');
    std::iter::from_fn(move || {
        let (name, value) = rest.split_once('=')?;
        let name = Some(name.trim_matches(SPACES)).filter(|name| !name.contains([' ', '\n', '>']))?;
        (_, rest) = quoted(value)?;
        Some(name)
    })
}

pub(crate) fn check_tags(text: &str) -> Result<(), XmlFault> {
    let mut prefixes = HashSet::new();
    for (offset, tag) in after(text, '<') {
        for (earlier, name) in attribute_names(tag).enumerate() {
            prefixes.extend(name.strip_prefix("xmlns:"));
            let cause = if earlier >= MOST_ATTRIBUTES {
                format!("this element has more than the limit of {MOST_ATTRIBUTES} attributes")
            } else if prefixes.len() > MOST_PREFIXES {
                format!("the file declares more than the limit of {MOST_PREFIXES} name space prefixes")
            } else {
                continue;
            };
            return Err(XmlFault::new(offset, cause));
        }
    }
    Ok(())
}

/// Each declaration of an entity: its offset, its name, and its text unless it is external.
pub(crate) fn entities(text: &str) -> impl Iterator<Item = (usize, &str, Option<&str>)> {
    text.match_indices("<!ENTITY").map(|(offset, mark)| {
        let rest = text[offset + mark.len()..].trim_start_matches(SPACES);
        let (name, definition) = rest.split_once(SPACES).unwrap_or((rest, ""));
        (offset, name, quoted(definition).map(|(value, _)| value))
    })
}

/// The offset and the size of each reference in `text` to one of the entities.
fn references<'a>(text: &'a str, sizes: &'a HashMap<&str, usize>) -> impl Iterator<Item = (usize, usize)> {
    after(text, '&').filter_map(|(offset, rest)| Some((offset, *sizes.get(rest.split_once(';')?.0)?)))
}

pub(crate) fn check_entities(text: &str) -> Result<(), XmlFault> {
    let too_much = |offset| {
        let cause =
            format!("the entities expand to more than the limit of {} MiB", MOST_EXPANDED_BYTES >> 20);
        XmlFault::new(offset, cause).help("write the text out, or share declarations with `<include>`")
    };
    let (mut declared, mut total) = (Vec::new(), 0);
    for (earlier, (offset, name, value)) in entities(text).enumerate() {
        total += value.map_or(0, str::len);
        if earlier >= MOST_ENTITIES {
            let cause = format!("the file declares more than the limit of {MOST_ENTITIES} entities");
            return Err(XmlFault::new(offset, cause));
        } else if total > MOST_EXPANDED_BYTES {
            return Err(too_much(offset));
        }
        declared.extend(value.map(|value| (name, value)));
    }
    if declared.is_empty() {
        return Ok(());
    }
    // Each round follows references one level deeper. Even an empty entity costs its look-up.
    let mut sizes = HashMap::new();
    for _ in 0..=DEEPEST_ENTITY {
        let mut deeper = HashMap::new();
        for &(name, value) in &declared {
            let inner = references(value, &sizes).map(|(_, size)| size);
            let size = inner.fold(name.len() + value.len() + 2, usize::saturating_add);
            deeper.entry(name).and_modify(|known: &mut usize| *known = size.max(*known)).or_insert(size);
        }
        sizes = deeper;
    }
    let mut expanded = 0_usize;
    let excess = references(text, &sizes).find(|(_, size)| {
        expanded = expanded.saturating_add(*size);
        expanded > MOST_EXPANDED_BYTES
    });
    excess.map_or(Ok(()), |(offset, _)| Err(too_much(offset)))
}

pub(crate) fn check_depth(document: &Document) -> Result<(), XmlFault> {
    let mut open = vec![document.root()];
    for element in document.descendants().filter(|node| node.is_element()) {
        while open.pop_if(|last| Some(*last) != element.parent()).is_some() {}
        if open.len() > DEEPEST_ELEMENT {
            let cause = format!("elements are nested deeper than the limit of {DEEPEST_ELEMENT} levels");
            return Err(XmlFault::new(element.range().start, cause));
        }
        open.push(element);
    }
    Ok(())
}
