//! Tells which elements of a new version continue which of an old one, so that they keep their ids.

use std::collections::{HashMap, HashSet};

use devs_tools::markup::Element;

use super::{Id, are_namesakes, kind};

/// Beyond this many pairs of changed siblings, likeness would take too long to measure.
const MOST_MEASURED: usize = 250_000;

/// Gives out ids, each once.
pub struct Ids {
    pub last: Id,
}

impl Ids {
    pub fn next(&mut self) -> Id {
        self.last += 1;
        self.last
    }

    /// Gives each of `new`, and all below it, the id of the one that it continues, or else a new id.
    pub fn identify(&mut self, old: &[Element], new: &mut [Element]) {
        for (pair, element) in pairs(old, new).into_iter().zip(new) {
            let before = pair.map(|place| &old[place]);
            element.id = before.map_or_else(|| self.next(), |before| before.id);
            self.identify(before.map_or(&[], |before| &before.children), &mut element.children);
        }
    }
}

struct Pairing<'a> {
    old: &'a [Element],
    new: &'a [Element],
    /// For each new element, the place of its old one, and the reverse.
    olds: Vec<Option<usize>>,
    news: Vec<Option<usize>>,
}

/// For each new element, the place of the old one that it continues.
pub fn pairs(old: &[Element], new: &[Element]) -> Vec<Option<usize>> {
    let mut pairing = Pairing { old, new, olds: vec![None; new.len()], news: vec![None; old.len()] };
    let places: HashMap<_, _> = old.iter().map(|it| it.id).zip(0..).filter(|(id, _)| *id != 0).collect();
    for (to, element) in new.iter().enumerate() {
        places.get(&element.id).into_iter().for_each(|&from| pairing.join(from, to));
    }
    // Of equal siblings, those at the two ends are the most surely the same.
    let is_equal = |&(from, to): &(usize, usize)| old[from] == new[to];
    let from_the_end = (0..old.len()).rev().zip((0..new.len()).rev()).take_while(is_equal);
    let ends = (0..old.len()).zip(0..new.len()).take_while(is_equal).chain(from_the_end);
    ends.for_each(|(from, to)| pairing.join(from, to));
    pairing.join_first(Element::eq);
    pairing.join_first(are_namesakes);
    pairing.join_first(|a, b| a.tag == b.tag && !a.attributes.is_empty() && a.attributes == b.attributes);
    pairing.join_most_alike();
    pairing.olds
}

fn unpaired(partners: &[Option<usize>]) -> Vec<usize> {
    (0..partners.len()).filter(|&place| partners[place].is_none()).collect()
}

impl Pairing<'_> {
    fn join(&mut self, from: usize, to: usize) {
        if self.news[from].is_none() && self.olds[to].is_none() {
            (self.news[from], self.olds[to]) = (Some(to), Some(from));
        }
    }

    fn join_first(&mut self, fits: impl Fn(&Element, &Element) -> bool) {
        let mut left = unpaired(&self.news);
        for to in unpaired(&self.olds) {
            if let Some(found) = left.iter().position(|&from| fits(&self.old[from], &self.new[to])) {
                self.join(left.remove(found), to);
            }
        }
    }

    /// Whether the two follow the same paired sibling, or stand in front of the same.
    fn is_in_place(&self, from: usize, to: usize) -> bool {
        let is_paired = |place: &usize| self.news[*place].is_some();
        (0..from).rfind(is_paired) == self.olds[..to].iter().rev().find_map(|it| *it)
            || (from..self.old.len()).find(is_paired) == self.olds[to..].iter().find_map(|it| *it)
    }

    /// Finds what was renamed, or edited without having a name.
    fn join_most_alike(&mut self) {
        let (olds, news) = (unpaired(&self.news), unpaired(&self.olds));
        if olds.len() * news.len() > MOST_MEASURED {
            return;
        }
        let measured: Vec<_> = news.iter().map(|&to| (to, features(&self.new[to]))).collect();
        let mut candidates = Vec::new();
        for from in olds {
            let (old, before) = (&self.old[from], features(&self.old[from]));
            for (to, after) in measured.iter().filter(|(to, _)| kind(&self.new[*to]) == kind(old)) {
                let likeness = match before.len() + after.len() {
                    0 => 1.0,
                    all => 2.0 * before.intersection(after).count() as f64 / all as f64,
                };
                let is_in_place = self.is_in_place(from, *to);
                let has_contents = !old.children.is_empty() || !old.text.is_empty();
                let is_edited = old.get("name").is_none() && (likeness > 0.0 || old.attributes.len() < 2);
                if likeness >= 0.5 && (is_in_place || has_contents) || is_in_place && is_edited {
                    candidates.push((likeness + if is_in_place { 0.25 } else { 0.0 }, from, *to));
                }
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        candidates.into_iter().for_each(|(_, from, to)| self.join(from, to));
    }
}

/// The attributes and lines of an element and of all below it, but for its own name.
fn features(element: &Element) -> HashSet<[&str; 3]> {
    let mut found = HashSet::new();
    for (place, part) in element.descendants().enumerate() {
        let tag = if place == 0 { "" } else { part.tag.as_str() };
        let attributes = part.attributes.iter().filter(|(name, _)| place > 0 || name != "name");
        found.extend(attributes.map(|(name, value)| [tag, name, value]));
        found.extend(part.text.lines().chain(part.doc.lines()).map(|line| [tag, "", line.trim()]));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paired(old: &str, new: &str) -> Vec<Option<usize>> {
        let [old, new] = [old, new].map(|xml| Element::parse(&format!("<a>{xml}</a>")).unwrap());
        pairs(&old.children, &new.children)
    }

    #[test]
    fn moved_renamed_and_edited_elements_are_found_again() {
        let old = "<state name='a' type='u8'/><state name='b' type='f64'/><do>x</do><phase name='p'/>";
        let new = "<state name='b' type='f32'/><state name='a' type='u8'/><do>y</do><phase name='q'/>";
        assert_eq!(paired(old, new), [Some(1), Some(0), Some(2), Some(3)]);
    }

    #[test]
    fn what_only_takes_the_place_of_another_is_new() {
        assert_eq!(paired("<state name='a' type='u8'/>", "<state name='b' type='f64'/>"), [None]);
        assert_eq!(paired("<couple from='a' to='b'/>", "<couple from='c' to='d'/>"), [None]);
        assert_eq!(paired("<do>x</do>", "<do>x</do><do>x</do>"), [Some(0), None]);
    }
}
