//! Models in C or C++: their types must have counterparts there.

use std::collections::HashSet;

use super::Checker;
use crate::document::{Model, Native};
use crate::emit::native::prototypes;
use crate::resolve::types::Ty;

const CROSSING: &str = "numbers of up to 64 bits, `bool`, `char`, `String`, declared types, `Vec`, `VecDeque`, \
    `Option`, arrays, and tuples of 2 to 4 can cross";

impl Checker<'_> {
    pub(super) fn native(&mut self, model: &Model, native: &Native) {
        let ports = model.ports.iter().filter(|port| *port.ty.ty.get() != Ty::UNIT).map(|port| &port.ty);
        for reference in ports.chain(model.variables.iter().map(|param| &param.ty)) {
            if let Some((text, misfit)) = reference.text.as_ref().zip(self.foreign_to_c(reference.ty.get())) {
                self.diagnostics
                    .error(text.span, format!("`{misfit}` has no counterpart in C"))
                    .help(CROSSING);
            }
        }
        if let Some(data) = self.symbols.data.get(model.name.as_str()) {
            self.diagnostics
                .error(
                    model.name.span,
                    format!("in C, a model and a type cannot both be called `{}`", data.name),
                )
                .related(data.name.span, "the type is declared here");
        }
        let files = &self.symbols.document.c_files;
        let is_missing = |name: &str| files.iter().all(|file| !file.text.contains(name));
        let missing: Vec<_> = prototypes(model).into_iter().filter(|(name, _)| is_missing(name)).collect();
        // No error, since a macro might still make them.
        if !native.is_cpp && !missing.is_empty() {
            let title = format!("`{}` seems not to define all the functions of `{}`", native.src, model.name);
            let warning = self.diagnostics.warning(native.src.span, title);
            for (_, prototype) in missing {
                warning.help(format!("it needs `{prototype}`"));
            }
        }
    }

    /// A type within `ty` that cannot cross.
    fn foreign_to_c(&self, ty: &Ty) -> Option<Ty> {
        let (mut pending, mut seen) = (vec![ty], HashSet::new());
        while let Some(ty) = pending.pop() {
            let fits = match ty {
                Ty::Unknown => true,
                Ty::Scalar(name) => !name.ends_with("128"),
                Ty::Container(name, _) => ["Vec", "VecDeque", "Option"].contains(name),
                Ty::Tuple(parts) => (2..=4).contains(&parts.len()),
                Ty::Array(_, length) => length.parse().is_ok_and(|length: usize| length > 0),
                Ty::Declared(name) => {
                    let data = self.symbols.data[name.as_str()];
                    if !data.is_enum && seen.insert(name) {
                        pending.extend(data.members.iter().map(|field| field.ty.ty.get()));
                    }
                    !data.members.is_empty()
                }
                Ty::Patch(_) | Ty::Foreign(..) => false,
            };
            if !fits {
                return Some(ty.clone());
            }
            pending.extend(ty.arguments());
        }
        None
    }
}
