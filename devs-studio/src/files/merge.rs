//! Carries the edits of a flattened model back into the files that it came from, as they are now.

use std::collections::HashMap;
use std::path::Path;

use devs_codegen::__private::markup::Element;

/// The declarations whose order has a meaning.
const ORDERED: [&str; 3] = ["control", "set", "choose"];

const MODELS: [&str; 3] = ["atomic", "coupled", "family"];

/// A declaration's name space and name, and how many earlier ones have the same.
type Key = (String, String, usize);

fn keys<'a>(declarations: impl Iterator<Item = &'a Element>) -> Vec<Key> {
    let mut counts = HashMap::new();
    let key = |declaration: &Element| {
        // A flattened model names its helper files without their folders.
        let file = || Path::new(declaration.get("src")?).file_name()?.to_str();
        let name = declaration.get("name").or_else(file).unwrap_or_default().to_owned();
        let space = if MODELS.contains(&declaration.tag.as_str()) { "model" } else { &declaration.tag };
        let count = counts.entry((space.to_owned(), name.clone())).or_insert(0);
        *count += 1;
        (space.to_owned(), name, if space == "rust" { 0 } else { *count - 1 })
    };
    declarations.map(key).collect()
}

/// For each declaration of `new`, the one of `old` whose place in the files it takes.
fn origins(old: &Element, new: &Element) -> Vec<Option<usize>> {
    let places: HashMap<_, _> = keys(old.children.iter()).into_iter().zip(0..).collect();
    let mut origins: Vec<_> = keys(new.children.iter()).iter().map(|key| places.get(key).copied()).collect();
    // One that was renamed still follows the same neighbour.
    for place in 0..origins.len() {
        let next = origins[..place].iter().flatten().next_back().map_or(0, |before| before + 1);
        let is_like = old.children.get(next).is_some_and(|it| it.tag == new.children[place].tag);
        if origins[place].is_none() && is_like && !origins.contains(&Some(next)) {
            origins[place] = Some(next);
        }
    }
    for tag in ORDERED {
        let with_tag = |root: &Element| -> Vec<usize> {
            (0..root.children.len()).filter(|&place| root.children[place].tag == tag).collect()
        };
        let (mut slots, places) = (with_tag(old).into_iter(), with_tag(new));
        if !places.iter().map(|&place| origins[place].unwrap_or(usize::MAX)).is_sorted() {
            places.into_iter().for_each(|place| origins[place] = slots.next());
        }
    }
    origins
}

/// Changes `written` as `old` was changed into `new`, but for the children. So it keeps what
/// flattening has altered: the folders of its files, and the comments of their includes.
fn carry_over(written: &mut Element, old: &Element, new: &Element) {
    for (name, _) in old.attributes.iter().chain(&new.attributes) {
        match new.untrimmed(name) {
            value if value == old.untrimmed(name) => {}
            Some(value) => written.set(name, value),
            None => written.unset(name),
        }
    }
    let texts = [(&mut written.doc, &old.doc, &new.doc), (&mut written.comment, &old.comment, &new.comment)];
    texts
        .into_iter()
        .filter(|(_, old, new)| old != new)
        .for_each(|(written, _, new)| written.clone_from(new));
}

fn by_key(root: &Element) -> HashMap<Key, &Element> {
    keys(root.children.iter()).into_iter().zip(&root.children).collect()
}

/// `roots` are the files, the main one first. They flattened to `loaded` once, and to `theirs` now.
/// Makes the edits from `old` to `new` in them, and returns what thereby overrides an outside edit.
pub fn merge(
    roots: &mut [Element],
    [loaded, theirs]: [&Element; 2],
    [old, new]: [&Element; 2],
) -> Vec<String> {
    let (old_keys, origins) = (keys(old.children.iter()), origins(old, new));
    let (as_loaded, outside) = (by_key(loaded), by_key(theirs));
    let mut fates: HashMap<&Key, (&Element, Option<&Element>)> =
        old_keys.iter().zip(&old.children).map(|(key, before)| (key, (before, None))).collect();
    let mut additions = Vec::new();
    for ((declaration, origin), key) in new.children.iter().zip(origins).zip(keys(new.children.iter())) {
        let before = origin.map(|place| (&old_keys[place], &old.children[place]));
        match before {
            Some((key, before)) if before == declaration => _ = fates.remove(key),
            Some((key, before)) if outside.contains_key(key) => {
                _ = fates.insert(key, (before, Some(declaration)));
            }
            _ if outside.contains_key(&key) && !old_keys.contains(&key) => {
                fates.extend(
                    outside.get_key_value(&key).map(|(key, theirs)| (key, (*theirs, Some(declaration)))),
                );
            }
            _ => additions.push(declaration),
        }
    }
    let overridden = fates.keys().filter(|key| outside.get(key) != as_loaded.get(key));
    let mut conflicts: Vec<_> = overridden.map(|key| key.1.clone()).collect();
    let settings = old.attributes.iter().chain(&new.attributes).map(|(name, _)| name);
    let clashes = |name: &&String| loaded.get(name) != theirs.get(name) && old.get(name) != new.get(name);
    conflicts.extend(settings.filter(clashes).cloned());
    conflicts.extend((loaded.doc != theirs.doc && old.doc != new.doc).then(|| "doc".to_owned()));

    let mut written_keys = keys(roots.iter().flat_map(|root| &root.children)).into_iter();
    for root in roots.iter_mut() {
        root.children.retain_mut(|written| match written_keys.next().and_then(|key| fates.get(&key)) {
            Some((before, Some(after))) => {
                carry_over(written, before, after);
                // A model may have become one of another kind.
                (written.tag, written.children) = (after.tag.clone(), after.children.clone());
                true
            }
            Some((_, None)) => false,
            None => true,
        });
    }
    let main = &mut roots[0];
    carry_over(main, old, new);
    for declaration in additions {
        let is_peer =
            |other: &Element| other.tag == declaration.tag && !ORDERED.contains(&other.tag.as_str());
        let place = main.children.iter().rposition(is_peer).map_or(main.children.len(), |peer| peer + 1);
        main.children.insert(place, declaration.clone());
    }
    conflicts.sort();
    conflicts.dedup();
    conflicts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `tag:name` or `tag:name=note`, separated by spaces.
    fn root(declarations: &str) -> Element {
        let declaration = |word: &str| {
            let (word, doc) = word.split_once('=').unwrap_or((word, ""));
            let (tag, name) = word.split_once(':').unwrap();
            Element { doc: doc.to_owned(), ..Element::new(tag).with("name", name) }
        };
        Element {
            children: declarations.split_whitespace().map(declaration).collect(),
            ..Element::new("devs")
        }
    }

    /// The second file is included at the start of the first.
    fn merged([main, part]: [&str; 2], old: &str, new: &str) -> ([Element; 2], Vec<String>) {
        let mut roots = [root(main), root(part)];
        let conflicts =
            merge(&mut roots, [&root(old), &root(&format!("{part} {main}"))], [&root(old), &root(new)]);
        (roots, conflicts)
    }

    #[test]
    fn each_edit_goes_to_its_own_file() {
        let old = "atomic:A atomic:B enum:E coupled:Top";
        let new = "atomic:A=edited atomic:Renamed atomic:New coupled:Top";
        let result = merged(["coupled:Top", "atomic:A atomic:B enum:E"], old, new);
        assert_eq!(result, (["coupled:Top atomic:New", "atomic:A=edited atomic:Renamed"].map(root), vec![]));
    }

    #[test]
    fn outside_edits_stay_unless_they_clash() {
        let files = ["atomic:A=theirs atomic:B=theirs atomic:N=theirs atomic:T", ""];
        let (old, new) =
            ("atomic:A atomic:B atomic:Gone", "atomic:A atomic:B=ours atomic:Gone=ours atomic:N=ours");
        let ([main, _], conflicts) = merged(files, old, new);
        assert_eq!(main, root("atomic:A=theirs atomic:B=ours atomic:N=ours atomic:T atomic:Gone=ours"));
        assert_eq!(conflicts, ["B", "Gone", "N"]);
    }

    #[test]
    fn controls_keep_the_order_that_they_were_given() {
        let result =
            merged(["control:B", "control:A"], "control:A control:B", "control:B control:N control:A");
        assert_eq!(result.0, ["control:N control:A", "control:B"].map(root));
    }
}
