//! Look-up tables for one declaration, so that a search costs its results and not the declaration's size.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use devs_tools::markup::Element;

use super::world::World;
use crate::address::Addresses;
use crate::names::paths::words;
use crate::names::roles::each_site;

pub(super) struct Index {
    pub declaration: Rc<Element>,
    /// The trails of the elements that have a word in a value, in document order. The words are in
    /// lower case, since the header of a table may spell a name in any.
    sites: HashMap<String, Vec<Vec<usize>>>,
    /// The positions of the children that have a name.
    children: HashMap<String, Vec<usize>>,
    pub addresses: RefCell<Addresses>,
    pub world: OnceCell<Option<World>>,
}

impl Index {
    pub fn new(declaration: Rc<Element>) -> Self {
        let (mut sites, mut children) = (HashMap::<_, Vec<Vec<_>>>::new(), HashMap::<_, Vec<_>>::new());
        each_site(&declaration, &mut |site| {
            for word in site.values().flat_map(|(.., value)| index_words(value)) {
                let trails = sites.entry(word.to_lowercase()).or_default();
                if trails.last().is_none_or(|last| last != site.trail) {
                    trails.push(site.trail.to_vec());
                }
            }
        });
        for (position, child) in declaration.children.iter().enumerate() {
            children.entry(child.name().to_owned()).or_default().push(position);
        }
        Self { declaration, sites, children, addresses: RefCell::default(), world: OnceCell::new() }
    }

    /// The trails of the elements in which `name` may stand.
    pub fn sites_with(&self, name: &str) -> &[Vec<usize>] {
        index_words(name)
            .next()
            .and_then(|word| self.sites.get(&word.to_lowercase()))
            .map_or(&[], Vec::as_slice)
    }

    /// The position of the child with this name and one of these tags.
    pub fn position(&self, tags: &[&str], name: &str) -> Option<usize> {
        let has_tag = |&position: &usize| tags.contains(&self.declaration.children[position].tag.as_str());
        self.children.get(name)?.iter().copied().find(has_tag)
    }

    pub fn child(&self, tags: &[&str], name: &str) -> Option<&Element> {
        self.position(tags, name).map(|position| &self.declaration.children[position])
    }
}

/// A format string may put a digit before a name, as in `{:0width$}`. A file's name may have no word.
fn index_words(text: &str) -> impl Iterator<Item = &str> {
    let all = words(text).map(|word| text[word].trim_start_matches(|first: char| first.is_ascii_digit()));
    all.chain(words(text).next().is_none().then_some(text.trim())).filter(|_| !text.is_empty())
}
