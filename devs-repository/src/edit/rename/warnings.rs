//! What a rename may affect, but cannot follow.

use std::collections::BTreeSet;

use devs_tools::markup::Element;
use devs_tools::rename::strings;

use crate::address::{Addresses, Found, Key, Space};
use crate::error::{Fault, Result};
use crate::names::mentions::As;
use crate::names::paths::has_word;
use crate::names::roles::{Role, each_site, generic_model};
use crate::store::Store;
use crate::uses::world::try_closure;
use crate::uses::{Symbol, What, home_helpers};

fn warning(address: String, attribute: Option<&str>, title: String) -> Fault {
    Fault { is_error: false, ..Fault::error(address, attribute, title) }
}

/// The uses that can be followed must have been, or they would be listed too.
pub(super) fn warnings(store: &Store, symbol: &Symbol, found: &Found) -> Result<Vec<Fault>> {
    let mut faults = Vec::from_iter(random_streams(store, found)?);
    let (element, old) = (found.element(), &symbol.name);
    if element.get("use") == Some("Federate") && element.all("set").all(|set| set.name() != "name") {
        let title = format!("other federates know this one as `{old}`; its parameter `name` keeps that");
        faults.push(warning(found.address(), None, title));
    }
    if matches!(symbol.what, What::File | What::Phase | What::Part | What::ControlVariable(_)) {
        return Ok(faults);
    }
    let is_data = matches!(symbol.what, What::Type | What::Field | What::Variant);
    let (candidates, mut helpers) = (symbol.candidates(store)?, BTreeSet::new());
    for key in &candidates {
        let declaration = store.shared(key)?.unwrap_or_default();
        let is_owner = key.space == found.key.space && symbol.owners.contains(&key.name);
        if is_owner {
            helpers.extend(home_helpers(store, key)?);
        }
        if matches!(symbol.what, What::Field | What::Variant) {
            faults.extend(in_generic_model(store, &declaration, old)?);
        }
        if is_owner || is_data {
            faults.extend(in_bound_code(store, symbol, key, &declaration)?);
        }
        // Only through `network` can a snippet come upon the names of the structure.
        if is_data || store.mentioned(key, As::Type)?.iter().any(|name| name == "network") {
            faults.extend(in_strings(key, &declaration, old));
        }
    }
    for key in helpers.iter().filter(|key| !(is_data && candidates.contains(key))) {
        faults.extend(in_strings(key, &store.shared(key)?.unwrap_or_default(), old));
    }
    Ok(faults)
}

/// A generic model's snippets serve all its instances, so what they mean by a name cannot be told.
fn in_generic_model(store: &Store, instance: &Element, name: &str) -> Result<Vec<Fault>> {
    let Some(key) = generic_model(instance).map(Key::template) else { return Ok(Vec::new()) };
    let (generic, mut faults, mut addresses) =
        (store.shared(&key)?.unwrap_or_default(), Vec::new(), Addresses::default());
    each_site(&generic, &mut |site| {
        let has_name = |(_, role, value): &(_, Role, &str)| {
            matches!(role, Role::Code | Role::Data) && has_word(value, name)
        };
        for (attribute, ..) in site.values().filter(has_name) {
            let title =
                format!("`{name}` may belong to a type of `{}` here, and is left as it is", instance.name());
            faults.push(warning(addresses.of(&key, &generic, site.trail), Some(attribute), title));
        }
    });
    Ok(faults)
}

/// Text with spaces or commas is taken for a message, and not for a name or a path.
fn in_strings(key: &Key, declaration: &Element, name: &str) -> Vec<Fault> {
    let (mut faults, mut addresses) = (Vec::new(), Addresses::default());
    each_site(declaration, &mut |site| {
        for (attribute, _, code) in
            site.values().filter(|(_, role, code)| *role == Role::Code && code.contains(name))
        {
            let others = strings(code).into_iter().filter(|literal| !literal.names_component);
            let texts = others.map(|literal| &code[literal.content]);
            for text in texts
                .filter(|text| has_word(text, name) && !text.contains([' ', ',']))
                .collect::<BTreeSet<_>>()
            {
                let title = format!("the string \"{text}\" may mean `{name}`, and is left as it is");
                faults.push(warning(addresses.of(key, declaration, site.trail), Some(attribute), title));
            }
        }
    });
    faults
}

/// A model in Rust or C spells its own ports and parameters. One in C also spells its name and its types.
fn in_bound_code(store: &Store, symbol: &Symbol, key: &Key, template: &Element) -> Result<Vec<Fault>> {
    let name = &symbol.name;
    if let Some(ty) =
        template.get("rust").filter(|_| matches!(symbol.what, What::Input | What::Output | What::Variable))
    {
        let title = format!("the field `{name}` of the Rust type `{ty}` needs the new name too");
        return Ok(vec![warning(key.to_string(), Some("rust"), title)]);
    }
    let source = template.get("src").filter(|_| template.get("use").is_none()).map(str::to_owned);
    let files = try_closure(BTreeSet::from_iter(source), |file| {
        Ok(store.mentioned(&Key::new(Space::File, file), As::File)?.into_iter().collect())
    })?;
    let mut faults = Vec::new();
    for key in files.into_iter().map(|file| Key::new(Space::File, file)) {
        let file = store.shared(&key)?.unwrap_or_default();
        // C joins names with `_`, as in `Smoother_send_level`.
        let is_in = |line: &str| {
            let is_joined = |letter: Option<char>| letter.is_some_and(char::is_alphanumeric);
            let mut found = line.match_indices(name.as_str());
            found.any(|(at, _)| {
                !is_joined(line[..at].chars().next_back())
                    && !is_joined(line[at + name.len()..].chars().next())
            })
        };
        if let Some(index) = file.text.lines().position(is_in) {
            let title = format!("`{name}` stands here from line {} on, and C is left as it is", index + 1);
            faults.push(warning(key.to_string(), None, title));
        }
    }
    Ok(faults)
}

/// A random stream is seeded from a component's path, or from a control's name.
fn random_streams(store: &Store, found: &Found) -> Result<Option<Fault>> {
    let element = found.element();
    let has_rng = |element: &Element| {
        let texts = element
            .descendants()
            .flat_map(|each| each.attributes.iter().map(|(_, value)| value).chain([&each.text]));
        texts.into_iter().any(|text| has_word(text, "rng"))
    };
    let may_draw = match (element.tag.as_str(), element.get("use")) {
        ("control", Some("RandomDelay" | "Loss" | "Jitter")) => true,
        ("control", used) => {
            has_rng(found.declaration.all("control").find(|own| Some(own.name()) == used).unwrap_or(element))
        }
        ("component", _) => {
            let models =
                try_closure(BTreeSet::from_iter(element.get("model").map(str::to_owned)), |model| {
                    Ok(store.mentioned(&Key::template(model), As::Model)?.into_iter().collect())
                })?;
            let templates =
                models.into_iter().map(|model| Ok(store.shared(&Key::template(model))?.unwrap_or_default()));
            templates.collect::<Result<Vec<_>>>()?.iter().any(|template| {
                let is_random_ready = template.get("use").is_some_and(|used| {
                    matches!(used, "Source" | "Server" | "Delay" | "Router" | "Dispatcher")
                });
                is_random_ready || template.get("rust").or(template.get("src")).is_some() || has_rng(template)
            })
        }
        _ => false,
    };
    let title = "random numbers follow the name, so any that are drawn here change, as with another seed";
    Ok(may_draw.then(|| warning(found.address(), None, title.to_owned())))
}
