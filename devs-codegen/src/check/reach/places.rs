//! Where a model's structure changes may act, and what they may find there. Every answer errs
//! towards too much.

use std::collections::BTreeSet;

use super::{Child, Structure, accepts};
use crate::document::{Direction, Path, Place, Port, Segment};
use crate::rust::is_identifier;

/// Indexes of the document's models.
pub(in crate::check) type Models = BTreeSet<usize>;

/// A request that goes up more levels may land anywhere.
const MOST_LEVELS_FOLLOWED: u32 = 8;

impl<'a> Structure<'a> {
    /// The coupled models that an action of `requester` may act on.
    pub fn acted_on(&self, requester: usize, place: &Place) -> Models {
        let above = |levels| (0..levels).fold(Models::from([requester]), |below, _| self.parents(&below));
        let models = match place {
            Place::Parent => above(1),
            Place::RelativeLevel(levels) if *levels <= MOST_LEVELS_FOLLOWED => above(*levels),
            Place::AbsoluteLevel(0) => self.top.iter().flat_map(|&top| self.symbols.members(top)).collect(),
            Place::AbsolutePath(path) if only_descends(path) => {
                self.matches(Some(path)).sites.iter().map(|site| site.model).collect()
            }
            _ => self.used.clone(),
        };
        models.into_iter().filter(|&id| self.symbols.model(id).coupled().is_some()).collect()
    }

    /// The first name of an absolute path that leads nowhere, and the models in which it is sought.
    pub fn dead_end<'p>(&self, path: &'p Path) -> Option<(&'p Segment, Models)> {
        let (position, parents) = only_descends(path).then(|| self.matches(Some(path)).dead_end)??;
        Some((&path.segments[position], parents.into_iter().collect()))
    }

    fn parents(&self, models: &Models) -> Models {
        let is_one = |child: Child| {
            child.model.is_none_or(|id| self.symbols.members(id).iter().any(|id| models.contains(id)))
        };
        let is_added = self.additions.iter().copied().any(is_one);
        self.used.iter().copied().filter(|&id| is_added || self.declared_children(id).any(is_one)).collect()
    }

    /// The components that `holders` may have under the names that they are first given.
    fn named_children<'s>(&'s self, holders: &'s Models) -> impl Iterator<Item = Child<'a>> + 's {
        let homes = if self.moves.is_empty() { holders } else { &self.used };
        homes.iter().flat_map(|&id| self.declared_children(id)).chain(self.christened.iter().copied())
    }

    pub fn may_hold(&self, holders: &Models, name: &Segment) -> bool {
        self.named_children(holders).any(|child| accepts(name, child))
    }

    pub fn names_in<'s>(&'s self, holders: &'s Models) -> impl Iterator<Item = &'a str> + 's {
        self.named_children(holders).filter_map(|child| child.name)
    }

    /// The models that the component `name` of `holders` may be; without a name, any component.
    pub fn occupants(&self, holders: &Models, name: Option<&Segment>) -> Models {
        let declared = holders.iter().flat_map(|&id| self.declared_children(id));
        let children = declared.chain(self.additions.iter().copied());
        let named = children.filter(|child| name.is_none_or(|name| accepts(name, *child)));
        let models = named.map(|child| child.model).collect::<Option<Models>>();
        models.as_ref().unwrap_or(&self.used).iter().flat_map(|&id| self.symbols.members(id)).collect()
    }

    /// The ports that these models have, or may gain.
    pub fn ports_of(&self, models: &Models, direction: Direction) -> Vec<&'a Port> {
        let models = || models.iter().map(|&id| self.symbols.model(id));
        let may_gain = models().any(|model| !model.is_atomic());
        let added = self.added_ports.iter().copied().filter(|_| may_gain);
        let ports = models().flat_map(|model| &model.ports).chain(added);
        ports.filter(|port| port.direction == direction).collect()
    }
}

fn only_descends(path: &Path) -> bool {
    path.segments.iter().all(|segment| is_identifier(&segment.name))
}
