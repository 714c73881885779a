//! Declared structs and enums: their members, their size and the traits that they can derive.

use std::collections::{HashMap, HashSet};

use super::Checker;
use super::cycles::{chain, find_cycles};
use crate::document::DataType;
use crate::resolve::symbols::Trait;
use crate::resolve::types::Ty;

impl Checker<'_> {
    pub(super) fn data_types(&mut self) {
        let all = &self.symbols.document.data;
        for data in all {
            let what = if data.is_enum { "variant" } else { "field" };
            self.declare(what, data.members.iter().map(|member| &member.name));
            if data.is_enum && data.members.is_empty() {
                self.diagnostics
                    .error(data.name.span, format!("the enum `{}` has no variant", data.name))
                    .help("add a `<variant name=\"..\"/>`; the first is the default value");
            }
            for member in &data.members {
                self.resolve(&member.ty);
            }
        }
        self.infinite_sizes(all);
        self.symbols.underivable.fill(self.underivable(all));
    }

    fn infinite_sizes(&mut self, all: &[DataType]) {
        let mut edges = Vec::new();
        for data in all {
            for field in &data.members {
                let mut held = Vec::new();
                always_held(field.ty.ty.get(), false, false, &mut held);
                edges.extend(held.into_iter().map(|name| (data.name.as_str(), name, field)));
            }
        }
        for cycle in find_cycles(&edges) {
            let (name, _, field) = cycle[0];
            let steps = cycle.iter().map(|(owner, _, field)| format!("{owner}.{}", field.name));
            self.diagnostics
                .error(field.name.span, format!("the struct `{name}` contains itself"))
                .label(format!("{} -> {name}", chain(steps)))
                .help("hold it in a `Vec` or an `Option<Box<..>>`");
        }
    }

    /// Starts from every struct having every trait, since `Vec<Self>` takes none away.
    fn underivable(&self, all: &[DataType]) -> HashSet<(String, Trait)> {
        let mut users: HashMap<&str, Vec<&DataType>> = HashMap::new();
        for data in all {
            let mut pending: Vec<_> = data.members.iter().map(|field| field.ty.ty.get()).collect();
            while let Some(ty) = pending.pop() {
                pending.extend(ty.arguments());
                if let Ty::Declared(name) = ty {
                    users.entry(name).or_default().push(data);
                }
            }
        }
        let mut lacking = HashSet::new();
        for wanted in Trait::DERIVED {
            let blocks = |ty: &Ty| !self.symbols.implements_given(ty, wanted, &|_| true);
            let is_blocked = |data: &&DataType| data.members.iter().any(|each| blocks(each.ty.ty.get()));
            let mut pending: Vec<_> = all.iter().filter(is_blocked).collect();
            while let Some(data) = pending.pop() {
                if lacking.insert((data.name.value.clone(), wanted)) {
                    pending.extend(users.get(data.name.as_str()).into_iter().flatten());
                }
            }
        }
        lacking
    }
}

/// The structs in `ty` that are not both optional and on the heap.
fn always_held<'t>(ty: &'t Ty, optional: bool, boxed: bool, held: &mut Vec<&'t str>) {
    let (optional, boxed) = match ty {
        _ if optional && boxed => return,
        Ty::Declared(name) => return held.push(name),
        Ty::Container("Option" | "Result", _) => (true, boxed),
        Ty::Container("Box", _) => (optional, true),
        Ty::Tuple(_) | Ty::Array(..) => (optional, boxed),
        _ => return,
    };
    ty.arguments().iter().for_each(|part| always_held(part, optional, boxed, held));
}
