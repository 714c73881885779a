//! The XML that SESM exports.

use std::collections::HashSet;

use super::foreign::{End, Foreign, Link, Model, Network, Notes};
use super::xml::Element;

fn is_model(tag: &str) -> bool {
    matches!(tag, "coupledModel" | "atomicModel")
}

pub fn read(root: Element, notes: &mut Notes) -> Result<Foreign, String> {
    let tops: Vec<_> = if is_model(root.tag()) { vec![root] } else { root.picked(is_model).collect() };
    let first = tops
        .first()
        .ok_or_else(|| root.fault("an SESM file holds a `<coupledModel>` or an `<atomicModel>`"))?;
    let mut foreign = Foreign {
        name: first.required("name")?.to_owned(),
        doc: "Imported from SESM.".to_owned(),
        ..Foreign::default()
    };
    for top in tops {
        let id = model(top, &mut foreign.models, notes)?;
        foreign.roots.push(id);
    }
    Ok(foreign)
}

/// An instance is named by its template and its number, as in `Computer:29`.
fn template(name: &str) -> &str {
    let numbered = name.rsplit_once(':').filter(|(_, number)| number.trim().parse::<u64>().is_ok());
    numbered.map_or(name, |(template, _)| template)
}

fn model(element: Element, models: &mut Vec<Model>, notes: &mut Notes) -> Result<usize, String> {
    let name = element.required("name")?;
    let ports =
        |tag| element.all(tag).map(|port| port.required("name").map(str::to_owned)).collect::<Result<_, _>>();
    let model = Model {
        place: element.place(),
        class: template(name).to_owned(),
        inputs: ports("inport")?,
        outputs: ports("outport")?,
        network: (element.tag() == "coupledModel")
            .then(|| network(element, name, models, notes))
            .transpose()?,
        ..Model::default()
    };
    models.push(model);
    Ok(models.len() - 1)
}

fn network(
    coupled: Element,
    own_name: &str,
    models: &mut Vec<Model>,
    notes: &mut Notes,
) -> Result<Network, String> {
    let mut network = Network::default();
    for part in coupled.picked(is_model) {
        network.components.push((part.required("name")?.to_owned(), model(part, models, notes)?));
    }
    let parts: HashSet<_> = network.components.iter().map(|(name, _)| name.as_str()).collect();
    for coupling in coupled.all("coupling").chain(coupled.listed("couplings", "coupling")) {
        let end = |names: [&'static str; 4], port| {
            let model = names.into_iter().find_map(|name| coupling.get(name))?;
            let is_own = !parts.contains(model) && (model == own_name || model == template(own_name));
            Some(End { component: (!is_own).then(|| model.to_owned()), port: coupling.get(port)?.to_owned() })
        };
        let from = end(["m1", "m1name", "m1Name", "model1"], "m1port");
        match from.zip(end(["m2", "m2name", "m2Name", "model2"], "m2port")) {
            Some((from, to)) => network.links.push(Link { place: coupling.place(), from, to }),
            None => coupling.leave_out(notes, "a `<coupling>` without `m1`, `m1port`, `m2` and `m2port`"),
        }
    }
    Ok(network)
}
