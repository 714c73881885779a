//! The structure changes that match the names of one model with those of another while a model runs.

use std::collections::BTreeSet;
use std::rc::Rc;

use devs_tools::survey::Model;

use super::world::{Models, World, closure};
use crate::address::{Addresses, Key, Space};
use crate::error::Result;
use crate::names::mentions::As;
use crate::names::paths;
use crate::names::roles::{Site, each_site};
use crate::store::Store;

/// Which names two models must spell alike.
#[derive(Clone, PartialEq)]
pub(crate) enum Shared {
    /// One replaces the other, and takes over its couplings.
    Ports,
    /// `carry` copies the state and the phase, and in coupled models goes by the components' names.
    Contents,
    /// A component of this name moves from one into the other.
    Component(String),
}

/// Two models, and the operation that ties them together.
pub(crate) struct Tie {
    pub address: String,
    pub shared: Shared,
    world: Rc<World>,
    models: [usize; 2],
}

impl Tie {
    /// Each model, with the other.
    pub fn sides(&self) -> [(&Model, &Model); 2] {
        let [first, second] = self.models.map(|id| self.world.model(id));
        [(first, second), (second, first)]
    }
}

/// These templates, and all that may hold them.
fn with_holders(store: &Store, templates: BTreeSet<String>) -> Result<BTreeSet<String>> {
    super::world::try_closure(templates, |name| {
        let users = store.mentioning(As::Model, &name)?.into_iter();
        Ok(users.filter(|user| user.space == Space::Template).map(|user| user.name).collect())
    })
}

/// The ties in all simulations that these templates take part in.
pub(crate) fn ties(store: &Store, templates: &BTreeSet<String>) -> Result<Vec<Tie>> {
    const REQUESTERS: &str = "
        SELECT DISTINCT template.name FROM operation
        LEFT JOIN operation AS outer_action ON outer_action.id = operation.action_id
        CROSS JOIN step ON step.id = coalesce(operation.step_id, outer_action.step_id)
        CROSS JOIN rule ON rule.id = rule_id LEFT JOIN phase ON phase.id = phase_id
        CROSS JOIN template ON template.id = coalesce(rule.template_id, phase.template_id)
        WHERE operation.kind IN ('replaceModel', 'moveModel')
        UNION SELECT template.name FROM other_element CROSS JOIN template ON template.id = declaration_id
        WHERE other_element.kind IN ('replaceModel', 'moveModel') ORDER BY 1";
    let (requesters, mut ties) = (store.names(REQUESTERS, [])?, Vec::new());
    let above = if requesters.is_empty() { BTreeSet::new() } else { with_holders(store, templates.clone())? };
    for key in requesters.into_iter().map(Key::template) {
        if with_holders(store, BTreeSet::from([key.name.clone()]))?.is_disjoint(&above) {
            continue;
        }
        let (world, mut addresses) = (Rc::new(World::around(store, &key)?), Addresses::default());
        each_site(&store.need(&key)?, &mut |site| {
            for (shared, models) in tied_at(&world, &site).into_iter().filter(|(_, [a, b])| a != b) {
                let address = addresses.of(&key, site.line[0], site.trail);
                ties.push(Tie { address, shared, world: Rc::clone(&world), models });
            }
        });
    }
    Ok(ties)
}

fn pairs(first: &Models, second: &Models) -> BTreeSet<[usize; 2]> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b])).collect()
}

fn tied_at(world: &World, site: &Site) -> Vec<(Shared, [usize; 2])> {
    let operation = site.element();
    let name = || &operation.name()[paths::Piece::at(operation.name(), 0..operation.name().len()).name];
    let target = |holders: &Models| world.step_from(site, holders, name());
    match operation.tag.as_str() {
        "replaceModel" => {
            let replaced = pairs(
                &target(&world.acted_on(site)),
                &world.named(operation.get("model").unwrap_or_default()),
            );
            let carrying =
                replaced.iter().copied().filter(|_| matches!(operation.get("carry"), Some("true" | "1")));
            let carried = closure(carrying.collect(), |pair| {
                let inside = |name: &str| pair.map(|id| world.inside(&Models::from([id]), name));
                let parts = world.model(pair[1]).components.iter().map(|component| inside(&component.name));
                parts.flat_map(|[old, new]| pairs(&old, &new)).collect()
            });
            let ports = replaced.into_iter().map(|pair| (Shared::Ports, pair));
            ports.chain(carried.into_iter().map(|pair| (Shared::Contents, pair))).collect()
        }
        "moveModel" if operation.get("as").is_none() => {
            let (destinations, mut found) = (world.destinations(operation), Vec::new());
            for source in world.acted_on(site).into_iter().map(|id| Models::from([id])) {
                let holds_requester = |own: &&str| !world.inside(&source, own).is_disjoint(&target(&source));
                let declared =
                    world.each(&source).flat_map(|model| &model.components).map(|each| each.name.as_str());
                let names =
                    if name() == "self" { declared.filter(holds_requester).collect() } else { vec![name()] };
                for (name, pair) in names
                    .iter()
                    .flat_map(|name| pairs(&source, &destinations).into_iter().map(move |pair| (name, pair)))
                {
                    found.push((Shared::Component((*name).to_owned()), pair));
                }
            }
            found
        }
        _ => Vec::new(),
    }
}
