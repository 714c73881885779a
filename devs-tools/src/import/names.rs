//! Foreign names as identifiers.

use std::collections::{HashMap, HashSet};

use unicode_ident::{is_xid_continue, is_xid_start};

use devs_codegen::__private::UNUSABLE;

/// `name` itself if it is an identifier, and else one that looks like it.
pub fn identifier(name: &str) -> String {
    let words: Vec<_> =
        name.split(|letter| !is_xid_continue(letter)).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    match joined.chars().next() {
        None => "unnamed".to_owned(),
        _ if UNUSABLE.contains(&joined.as_str()) => joined + "_",
        Some(first) if first == '_' || is_xid_start(first) => joined,
        Some(_) => format!("_{joined}"),
    }
}

/// `Top model` and `top_model` as `TopModel`.
pub fn type_name(name: &str) -> String {
    let words = name.split(|letter| letter == '_' || !is_xid_continue(letter));
    let capitalised = words.flat_map(|word| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters)
    });
    let joined: String = capitalised.collect();
    identifier(&if joined.starts_with(is_xid_start) { joined } else { format!("Model{joined}") })
}

/// One name space.
#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// The last number that each stem was given.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}

/// Our name for each of `names`, which all differ. Those that need no change keep theirs.
pub fn translation<'a>(names: impl Iterator<Item = &'a str>, reserved: &[&str]) -> HashMap<String, String> {
    let (mut space, mut ours) = (Names::default(), HashMap::new());
    let stem = |name| match identifier(name) {
        taken if reserved.contains(&taken.as_str()) => taken + "_",
        free => free,
    };
    let (kept, changed): (Vec<_>, Vec<_>) = names.partition(|name| stem(name) == *name);
    for name in kept.into_iter().chain(changed) {
        ours.entry(name.to_owned()).or_insert_with(|| space.fresh(&stem(name)));
    }
    ours
}
