//! Merges two versions of a tree that go back to one base. Their elements are matched by id.

use std::collections::{HashMap, HashSet};

use devs_tools::markup::Element;
use serde::{Deserialize, Serialize};

use super::{Id, are_namesakes, label, lines};

/// One thing that both sides have changed, each in its own way. A side that has deleted it is empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clash {
    pub place: String,
    pub ours: String,
    pub theirs: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Ours,
    Theirs,
}

/// Names the side that is kept.
pub type Decide<'a> = &'a mut dyn FnMut(Clash) -> Side;

pub fn merge(base: &[Element], sides: [&[Element]; 2], decide: Decide) -> Vec<Element> {
    Merger { decide, path: Vec::new() }.siblings(base, sides)
}

struct Merger<'a> {
    decide: Decide<'a>,
    path: Vec<String>,
}

fn by_id(elements: &[Element]) -> HashMap<Id, &Element> {
    elements.iter().map(|element| (element.id, element)).collect()
}

impl Merger<'_> {
    fn pick<T>(&mut self, what: &str, sides: [T; 2], show: impl Fn(&T) -> String) -> T {
        let steps = self.path.iter().map(String::as_str).chain([what]);
        let [ours, theirs] = sides.each_ref().map(|side| show(side).trim_end().to_owned());
        let clash = Clash { place: steps.collect::<Vec<_>>().join(" › "), ours, theirs };
        let [ours, theirs] = sides;
        if (self.decide)(clash) == Side::Ours { ours } else { theirs }
    }

    fn value<'v>(&mut self, name: &str, base: Option<&str>, sides: [Option<&'v str>; 2]) -> Option<&'v str> {
        match sides {
            [ours, theirs] if ours == base => theirs,
            [ours, theirs] if theirs == base || ours == theirs => ours,
            _ => self.pick(name, sides, |value| value.unwrap_or_default().to_owned()),
        }
    }

    fn text(&mut self, name: &str, base: &str, sides: [&str; 2]) -> String {
        lines::merge(base, sides, |sides| self.pick(name, sides, String::clone))
    }

    fn element(&mut self, base: &Element, sides @ [ours, theirs]: [&Element; 2]) -> Element {
        // Equal elements may differ in the ids of their children, and those of theirs are in the files.
        if ours == base {
            return theirs.clone();
        }
        self.path.push(label(ours));
        let tag = self.value("kind", Some(&base.tag), sides.map(|side| Some(side.tag.as_str())));
        let mut merged = Element { id: base.id, ..Element::new(tag.unwrap_or_default()) };
        let only_ours = ours.attributes.iter().filter(|(name, _)| theirs.get(name).is_none());
        for (name, _) in theirs.attributes.iter().chain(only_ours) {
            let value = self.value(name, base.untrimmed(name), sides.map(|side| side.untrimmed(name)));
            value.into_iter().for_each(|value| merged.set(name, value));
        }
        merged.doc = self.text("notes", &base.doc, sides.map(|side| side.doc.as_str()));
        merged.comment = self.text("comment", &base.comment, sides.map(|side| side.comment.as_str()));
        merged.text = self.text("code", &base.text, sides.map(|side| side.text.as_str()));
        merged.children = self.siblings(&base.children, sides.map(|side| side.children.as_slice()));
        self.path.pop();
        merged
    }

    fn whole<'e>(&mut self, subject: &Element, sides: [Option<&'e Element>; 2]) -> Option<&'e Element> {
        self.pick(&label(subject), sides, |side| side.map(Element::to_xml).unwrap_or_default())
    }

    fn siblings(&mut self, base: &[Element], sides: [&[Element]; 2]) -> Vec<Element> {
        let (known, present, mut kept) = (by_id(base), sides.map(by_id), HashMap::new());
        for old in base {
            let merged = match present.each_ref().map(|side| side.get(&old.id).copied()) {
                [Some(ours), Some(theirs)] => Some(self.element(old, [ours, theirs])),
                left if left.iter().flatten().all(|side| *side == old) => None,
                left => self.whole(old, left).cloned(),
            };
            kept.extend(merged.map(|merged| (old.id, merged)));
        }
        let [ours, mut theirs] =
            sides.map(|side| side.iter().filter(|it| !known.contains_key(&it.id)).collect::<Vec<_>>());
        for added in ours {
            let twin = theirs.iter().position(|other| *other == added || are_namesakes(other, added));
            let winner = match twin.map(|place| theirs.remove(place)) {
                Some(twin) if twin != added => self.whole(added, [Some(added), Some(twin)]),
                twin => twin.or(Some(added)),
            };
            kept.extend(winner.map(|winner| (winner.id, winner.clone())));
        }
        kept.extend(theirs.into_iter().map(|added| (added.id, added.clone())));
        let is_common = |id: &Id| known.contains_key(id) && present.iter().all(|side| side.contains_key(id));
        let order = self.order(base, sides, is_common);
        order.into_iter().filter_map(|id| kept.remove(&id)).collect()
    }

    /// That of the side which has changed it. What only the other has follows its neighbour there.
    fn order(
        &mut self,
        base: &[Element],
        sides: [&[Element]; 2],
        is_common: impl Fn(&Id) -> bool,
    ) -> Vec<Id> {
        let common = |side: &[Element]| side.iter().map(|it| it.id).filter(&is_common).collect::<Vec<_>>();
        let (before, [ours, theirs]) = (common(base), sides.map(common));
        let leader = match ours == before || ours == theirs {
            true => 1,
            false if theirs == before => 0,
            false => self.pick("order", [0, 1], |&at| sides[at].iter().map(|it| label(it) + "\n").collect()),
        };
        let mut order: Vec<_> = sides[leader].iter().map(|it| it.id).collect();
        let (placed, other): (HashSet<_>, _) = (order.iter().copied().collect(), sides[1 - leader]);
        for (place, element) in other.iter().enumerate().filter(|(_, it)| !placed.contains(&it.id)) {
            let neighbour =
                place.checked_sub(1).and_then(|at| order.iter().position(|id| *id == other[at].id));
            order.insert(neighbour.map_or(0, |at| at + 1), element.id);
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::Ids;

    fn parsed(xml: &str) -> Vec<Element> {
        Element::parse(&format!("<a>{xml}</a>")).unwrap().children
    }

    /// Each clash goes to theirs.
    fn merged(base: &str, sides: [&str; 2]) -> (Vec<Element>, Vec<[String; 3]>) {
        let (mut ids, mut base, mut sides) = (Ids { last: 0 }, parsed(base), sides.map(parsed));
        ids.identify(&[], &mut base);
        sides.iter_mut().for_each(|side| ids.identify(&base, side));
        let mut clashes = Vec::new();
        let result = merge(&base, [&sides[0], &sides[1]], &mut |Clash { place, ours, theirs }| {
            clashes.push([place, ours, theirs]);
            Side::Theirs
        });
        (result, clashes)
    }

    #[test]
    fn a_move_an_edit_an_addition_and_a_deletion_all_stay() {
        let base = "<p name='a' x='1' y='1'/><p name='b'/><q name='c'/>";
        let ours = "<p name='b'/><p name='a' x='2' y='1'/><q name='c'/><r/>";
        let theirs = "<p name='a' x='1' y='3'/><s/><p name='b'/>";
        let expected = "<p name='b'/><p name='a' x='2' y='3'/><s/><r/>";
        assert_eq!(merged(base, [ours, theirs]), (parsed(expected), Vec::new()));
    }

    #[test]
    fn a_clash_shows_both_sides() {
        let ours = "<p name='a' x='2'/><q name='b' x='2'/><r name='c' x='2'/>";
        let theirs = "<p name='a' x='3'/><r name='c'/>";
        let (result, clashes) = merged("<p name='a' x='1'/><q name='b'/>", [ours, theirs]);
        let expected = [
            ["p a › x", "2", "3"],
            ["q b", r#"<q name="b" x="2"/>"#, ""],
            ["r c", r#"<r name="c" x="2"/>"#, r#"<r name="c"/>"#],
        ];
        assert_eq!((result, clashes), (parsed(theirs), expected.map(|it| it.map(String::from)).to_vec()));
    }
}
