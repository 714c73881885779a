//! The other templates that must take a new name too, because a structure change matches them by it.

use std::collections::BTreeSet;

use devs_tools::survey::{Model, Typed};

use crate::address::{Key, Space};
use crate::error::{Fault, Result};
use crate::names::mentions::As;
use crate::names::paths::words;
use crate::names::roles::generic_model;
use crate::store::Store;
use crate::uses::replacements::{Shared, Tie, ties};
use crate::uses::{Symbol, What, holding_types};

/// What the ties of a symbol's owners come to.
#[derive(Default)]
pub(super) struct Partners {
    /// The templates that have joined the owners.
    pub joined: BTreeSet<String>,
    pub obstacles: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

fn has(model: &Model, tag: &str, name: &str) -> bool {
    let among = |all: &[Typed]| all.iter().any(|each| each.name == name);
    match tag {
        "input" => among(&model.inputs),
        "output" => among(&model.outputs),
        "state" => among(&model.state),
        "phase" => model.phases.iter().any(|phase| phase.name == name),
        _ => model.components.iter().any(|component| component.name == name),
    }
}

fn concerns(tie: &Tie, tag: &str, name: &str) -> bool {
    match &tie.shared {
        Shared::Ports => matches!(tag, "input" | "output"),
        Shared::Contents => matches!(tag, "state" | "phase" | "component"),
        Shared::Component(moved) => tag == "component" && moved == name,
    }
}

/// Adds them to the owners of `symbol`, which an element with this tag declares.
pub(super) fn join(store: &Store, symbol: &mut Symbol, tag: &str, new: &str) -> Result<Partners> {
    let mut partners = Partners::default();
    if matches!(symbol.what, What::Field | What::Variant) {
        partners.warnings = conversions(store, symbol)?;
    }
    let is_tied = matches!(tag, "input" | "output" | "phase" | "component")
        || tag == "state" && symbol.what == What::Variable;
    let mut searched = 0;
    // Each template that joins may take part in further simulations.
    while is_tied && std::mem::replace(&mut searched, symbol.owners.len()) < symbol.owners.len() {
        for tie in ties(store, &symbol.owners)?.iter().filter(|tie| concerns(tie, tag, &symbol.name)) {
            for (own, other) in tie.sides() {
                if symbol.owners.contains(&own.name) && !symbol.owners.contains(&other.name) {
                    let joining = partners.judge(store, (tie, other), tag, [&symbol.name, new])?;
                    partners.joined.extend(joining.iter().filter(|_| has(other, tag, &symbol.name)).cloned());
                    symbol.owners.extend(joining);
                }
            }
        }
    }
    for faults in [&mut partners.obstacles, &mut partners.warnings] {
        faults.sort_by(|a, b| (&a.address, &a.title).cmp(&(&b.address, &b.title)));
        faults.dedup();
    }
    Ok(partners)
}

impl Partners {
    /// Returns the templates that join because of `other`.
    fn judge(
        &mut self,
        store: &Store,
        (tie, other): (&Tie, &Model),
        tag: &str,
        [old, new]: [&str; 2],
    ) -> Result<Vec<String>> {
        let (name, is_port) = (&other.name, tie.shared == Shared::Ports);
        let template = store.shared(&Key::template(name))?.unwrap_or_default();
        let generic = generic_model(&template);
        let is_compiled =
            generic.is_none() && ["use", "rust", "src"].iter().any(|it| template.get(it).is_some());
        let fault = |title: String| Fault::error(tie.address.clone(), None, title);
        if is_compiled && is_port && has(other, tag, old) {
            self.obstacles
                .push(fault(format!("`{name}` must have the same ports, and those are fixed by its code")));
        } else if is_compiled && tag != "component" && !is_port {
            let title = format!(
                "`carry` goes by the name of a {}, and the code of `{name}` may have `{old}` or `{new}`",
                noun(tag)
            );
            self.warnings.push(Fault { is_error: false, ..fault(title) });
        } else if !is_port && has(other, tag, new) {
            self.obstacles
                .push(fault(format!("this would match it with the {} `{new}` of `{name}`", noun(tag))));
        } else if is_port && has(other, tag, old) {
            return store.kin(name);
        } else if has(other, tag, old) || matches!(tie.shared, Shared::Component(_)) {
            let Some(generic) = generic else { return Ok(vec![name.clone()]) };
            return Ok([store.generic_instances(generic)?, vec![generic.to_owned()]].concat());
        }
        Ok(Vec::new())
    }
}

fn noun(tag: &str) -> &str {
    if tag == "state" { "state variable" } else { tag }
}

/// `carry` copies between two types if their fields and variants have the same names.
fn conversions(store: &Store, symbol: &Symbol) -> Result<Vec<Fault>> {
    let (holders, mut users) = (holding_types(store, symbol.data_type())?, BTreeSet::new());
    for holder in &holders {
        let all = store.mentioning(As::Type, holder)?.into_iter();
        users.extend(all.filter(|user| user.space == Space::Template).map(|user| user.name));
    }
    let mut warnings = Vec::new();
    for tie in ties(store, &users)?.iter().filter(|tie| tie.shared == Shared::Contents) {
        for (own, other) in tie.sides() {
            for Typed { name, r#type: ty, .. } in &own.state {
                let heir = other.state.iter().find(|heir| heir.name == *name && heir.r#type != *ty);
                let Some(heir) = heir.filter(|_| words(ty).any(|word| holders.contains(&ty[word]))) else {
                    continue;
                };
                let title = format!(
                    "`carry` copies `{name}` between `{ty}` and `{}` only while their names agree; rename it there too",
                    heir.r#type
                );
                warnings.push(Fault { is_error: false, ..Fault::error(tie.address.clone(), None, title) });
            }
        }
    }
    Ok(warnings)
}
