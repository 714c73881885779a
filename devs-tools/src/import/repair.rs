//! Makes a foreign structure obey our rules, and says what that took.

use std::collections::{HashMap, HashSet};

use devs_codegen::__private::Direction;

use super::foreign::{Foreign, Link, Network, Notes};

const DIRECTIONS: [Direction; 2] = [Direction::Input, Direction::Output];

pub fn repaired(mut foreign: Foreign, notes: &mut Notes) -> Foreign {
    let mut coupled_ports = vec![Vec::new(); foreign.models.len()];
    for (id, model) in foreign.models.iter_mut().enumerate() {
        let Some(network) = &mut model.network else { continue };
        let parts = sound_network(network, &model.place, notes);
        for Link { place, from, to } in &network.links {
            for (end, direction) in [(from, Direction::Output), (to, Direction::Input)] {
                let (owner, direction) = end
                    .component
                    .as_ref()
                    .map_or((id, direction.opposite()), |name| (parts[name], direction));
                coupled_ports[owner].push((direction, end.port.clone(), place.clone()));
            }
        }
    }
    for (model, coupled) in foreign.models.iter_mut().zip(coupled_ports) {
        let (class, is_expected) = (model.class.clone(), model.has_hidden_ports);
        let needed: HashSet<_> =
            coupled.iter().map(|(direction, port, _)| (*direction, port.clone())).collect();
        let mut declared = HashSet::new();
        for direction in DIRECTIONS {
            model.ports(direction).retain(|port| declared.insert((direction, port.clone())));
        }
        for (direction, port, place) in coupled {
            if !declared.insert((direction, port.clone())) {
                continue;
            }
            let (other, word) = ((direction.opposite(), port.clone()), direction.word());
            if !needed.contains(&other) && declared.remove(&other) {
                notes.add(&place, format_args!("`{port}` of `{class}` is declared as an {}, but coupled as an {word}; it is now an {word}", other.0.word()));
            } else if !is_expected {
                notes.add(
                    &place,
                    format_args!("`{class}` does not declare the {word} `{port}`, which is added"),
                );
            }
            model.ports(direction).push(port);
        }
        for direction in DIRECTIONS {
            model.ports(direction).retain(|port| declared.contains(&(direction, port.clone())));
        }
        // Of two values for one parameter, the later counts.
        let mut later = HashMap::new();
        model.parameters.reverse();
        model.parameters.retain(|(name, value)| match later.get(name) {
            Some(kept) if kept != value => {
                notes
                    .add(&model.place, format_args!("`{name}` has two values; {} is left out", value.data()));
                false
            }
            Some(_) => false,
            None => later.insert(name.clone(), value.clone()).is_none(),
        });
        model.parameters.reverse();
    }
    foreign
}

/// Drops what names nothing, or is there twice. Returns each component's model.
fn sound_network(network: &mut Network, place: &str, notes: &mut Notes) -> HashMap<String, usize> {
    let mut parts = HashMap::new();
    network.components.retain(|(name, id)| {
        let is_new = !parts.contains_key(name);
        match is_new {
            true => drop(parts.insert(name.clone(), *id)),
            false => notes.add(place, format_args!("a second component `{name}` is left out")),
        }
        is_new
    });
    let mut made = HashSet::new();
    network.links.retain(|Link { place, from, to }| {
        let stranger =
            [from, to].into_iter().flat_map(|end| &end.component).find(|name| !parts.contains_key(*name));
        let reason = match stranger {
            Some(name) => format!("there is no component `{name}`"),
            None if from.component.is_none() && to.component.is_none() => {
                "it passes through no component; a `<feedthrough>` model can take its place".to_owned()
            }
            None if made.insert((from.clone(), to.clone())) => return true,
            None => "it is there already".to_owned(),
        };
        notes.add(place, format_args!("the coupling from `{from}` to `{to}` is left out: {reason}"));
        false
    });
    let mut listed = HashSet::new();
    network.select.retain(|name| {
        if !parts.contains_key(name) {
            notes.add(
                place,
                format_args!("`{name}` is no component, and is left out of the order of selection"),
            );
        }
        parts.contains_key(name) && listed.insert(name.clone())
    });
    parts
}
