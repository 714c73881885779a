//! The last stage: a checked document becomes the annotated Rust that a person would write.

mod atomic;
mod behavior;
mod changes;
mod code;
mod controls;
mod coupled;
mod data;
pub(crate) mod description;
mod flow_steps;
mod flows;
mod kinds;
mod names;
pub(crate) mod native;
pub(crate) mod origins;
pub(crate) mod output;
mod python;
mod skeleton;
mod snippets;

use self::code::Code;
pub(crate) use self::code::SourceMap;
use self::names::{Namer, Names};
pub use self::skeleton::Skeleton;
use crate::check::Words;
use crate::document::Body;
use crate::resolve::ready::{MODULE, NS2_MODULE};
use crate::resolve::symbols::Symbols;
use crate::rust::helper::Helper;

/// For the whole module: names, descriptions, defaults and maps are as the document has them.
const DOCUMENT_LINTS: &str = "#![allow(
    // A document need not use all that it declares, nor keep Rust's conventions for names and prose.
    dead_code, unused_imports, unused_parens, unused_variables, missing_docs, nonstandard_style,
    ambiguous_glob_reexports, private_interfaces, rustdoc::all,
    clippy::disallowed_names, clippy::doc_lazy_continuation, clippy::doc_overindented_list_items,
    clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception,
    clippy::box_collection, clippy::excessive_precision, clippy::vec_box,
    clippy::manual_non_exhaustive, clippy::type_complexity, clippy::upper_case_acronyms,
    // A snippet that is sure to panic does so in the run, where the error names model and time.
    arithmetic_overflow, unconditional_panic, clippy::approx_constant,
)]";

/// For the blocks that hold snippets, whose style is their author's affair.
const SNIPPET_LINTS: &str =
    "#[allow(unused, clippy::style, clippy::complexity, clippy::perf, clippy::suspicious)]";

pub(crate) struct Emitted {
    pub text: String,
    pub map: SourceMap,
    /// The name of the function that returns the simulation's `Setup`.
    pub setup: String,
    pub skeletons: Vec<Skeleton>,
}

struct Emitter<'a> {
    symbols: &'a Symbols<'a>,
    names: Names,
    code: Code,
    /// Type aliases that fields have asked for, to be written after their struct.
    aliases: Vec<String>,
    skeletons: Vec<Skeleton>,
    skeleton_stems: Namer,
    /// The methods of the model at hand are worth inlining everywhere.
    is_brief: bool,
    /// There are so many atomic models that each is compiled apart from the code that calls it.
    is_grouped: bool,
}

/// `embedded` output suits `include!` and sees the
/// names around it; the other kind is a module's file.
pub(crate) fn emit<'a>(symbols: &'a Symbols<'a>, words: &Words, embedded: bool) -> Emitted {
    let names = Names::new(symbols, words);
    let (code, aliases, skeletons, skeleton_stems) = Default::default();
    let mut emitter = Emitter {
        symbols,
        names,
        code,
        aliases,
        skeletons,
        skeleton_stems,
        is_brief: false,
        is_grouped: false,
    };
    if embedded {
        let module = emitter.names.items.fresh("generated", "_");
        emitter.code.line(format!("pub use self::{module}::*;\n\nmod {module} {{"));
    }
    emitter.code.line(DOCUMENT_LINTS);
    emitter.code.gap();
    if embedded {
        emitter.code.line("use super::*;");
    }
    emitter.imports();
    emitter.declarations();
    if embedded {
        emitter.code.line("}");
    }
    Emitted {
        text: emitter.code.text,
        map: emitter.code.map,
        setup: emitter.names.setup,
        skeletons: emitter.skeletons,
    }
}

impl<'a> Emitter<'a> {
    fn imports(&mut self) {
        let free = |names: &[&'static str]| {
            names.iter().copied().filter(|name| !self.names.is_defined(name)).collect::<Vec<_>>().join(", ")
        };
        let (collections, crates) =
            (free(&["BTreeMap", "BTreeSet", "VecDeque"]), free(&["rand", "rand_distr", "serde"]));
        self.code.line(format!(
            "use ::std::collections::{{{collections}}};\n\n\
             use ::devs_runtime::rand::{{Rng as _, RngExt as _, distr::Distribution as _}};\n\
             use ::devs_runtime::rand::seq::{{IndexedMutRandom as _, IndexedRandom as _, SliceRandom as _}};\n\
             use ::devs_runtime::{{self as {}, {crates}}};",
            self.names.devs
        ));
        let mut bound = (0..self.symbols.document.models.len()).filter_map(|id| self.symbols.bound_type(id));
        if bound.any(|path| path.starts_with(NS2_MODULE)) {
            self.code.line(format!("use ::{NS2_MODULE};"));
        }
        if !self.names.ready_types.is_empty() {
            self.code.line(format!("use ::{MODULE}::{{{}}};", self.names.ready_types.join(", ")));
        }
    }

    fn declarations(&mut self) {
        let document = self.symbols.document;
        for (index, helper) in document.helpers.iter().enumerate() {
            self.helper(index, helper);
        }
        self.data_types();
        self.converters();
        let mut declared = self.declare_in_groups();
        for (id, model) in document.models.iter().enumerate() {
            match &model.body {
                Body::Atomic(atomic) => self.atomic(id, atomic, declared.remove(&id)),
                Body::Bound(path) => self.binding(id, path),
                Body::Native(native) => self.native(id, native),
                Body::Coupled(coupled) => self.coupled(id, coupled),
                Body::Family(_) => self.family(id),
            }
        }
        for control in document.controls.iter().filter(|control| control.uses.is_none()) {
            self.control(control);
        }
        for alias in std::mem::take(&mut self.aliases) {
            self.code.gap();
            self.code.line(alias);
        }
        self.kinds();
        self.setup();
    }

    /// The file's text is not indented, which would change literals that span lines.
    fn helper(&mut self, index: usize, helper: &Helper) {
        let (module, text) = (&self.names.helpers[index], &helper.text);
        self.code.gap();
        self.code.origin(text.span_of(0..0));
        self.code.line(format!("pub use self::{module}::*;\n\n{SNIPPET_LINTS}\npub mod {module} {{"));
        let mut done = 0;
        for &(offset, word) in helper.insertions.iter().chain(&[(text.len(), "\n")]) {
            self.code.verbatim(&text[done..offset], text.span_of(done..offset));
            self.code.text += word;
            done = offset;
        }
        self.code.line("use super::*;\n}");
    }
}
