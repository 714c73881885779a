//! A file of helper code: what it defines, and where it must say `pub` for snippets to reach it.

use std::collections::{HashMap, HashSet};
use std::fmt;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Generics, Ident, ImplItem, Item, Token, Type, UseTree, Visibility};

use super::capitals::Capitals;
use super::{name_of, syntax, tokenize};
use crate::source::diagnostic::Diagnostics;
use crate::source::{SourceFile, Sources, Span, Text};

/// The crates whose glob imports bring in no types that a document would name.
const TYPELESS_GLOBS: [&str; 3] = ["super", "crate", "devs_runtime"];

pub(crate) enum Definition {
    /// A struct, enum or union.
    Type,
    Alias {
        parameters: Vec<String>,
        target: Box<Type>,
    },
    Import(Vec<String>),
    /// A function, constant or static, which may share its name with a module.
    Value,
    Other,
}

#[derive(Default)]
pub(crate) struct Helper {
    /// The file's name, as near to a module's as may be.
    pub stem: String,
    pub text: Text,
    pub definitions: Vec<(String, Span, Definition)>,
    /// The traits that each type without parameters derives or implements.
    pub traits: HashMap<String, HashSet<String>>,
    /// A glob import or a macro call may define names that are not listed.
    pub is_open: bool,
    /// The modules and enums from which it imports everything.
    pub globs: Vec<String>,
    pub capitals: Capitals,
    /// What to write at which offset, in order.
    pub insertions: Vec<(usize, &'static str)>,
}

impl fmt::Debug for Helper {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Helper").field("stem", &self.stem).finish_non_exhaustive()
    }
}

impl Helper {
    pub fn parse(source: &SourceFile, file: usize, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut helper = Self {
            stem: stem(&source.path),
            text: Text::verbatim(&source.text, Span::new(file, 0..source.text.len())),
            ..Self::default()
        };
        match tokenize(&source.text).and_then(syn::parse2::<syn::File>) {
            Ok(parsed) => {
                helper.capitals = Capitals::of(&parsed);
                parsed.items.iter().for_each(|item| helper.item(item, diagnostics));
            }
            Err(error) => {
                syntax::report(&helper.text, &error, error.span().byte_range(), diagnostics);
                return None;
            }
        }
        helper.insertions.sort_unstable();
        Some(helper)
    }

    /// Text that is not Rust defines nothing.
    pub fn of_text(code: &str) -> Self {
        let mut sources = Sources::default();
        let file = sources.add("helper.rs".into(), code.to_owned());
        Self::parse(&sources.files[file], file, &mut Diagnostics::default()).unwrap_or_default()
    }

    fn item(&mut self, item: &Item, diagnostics: &mut Diagnostics) {
        let (visibility, name, definition) = match item {
            Item::Struct(data) => {
                data.fields.iter().for_each(|field| self.publish(&field.vis, field, "pub "));
                self.derives(&data.ident, &data.generics, &data.attrs);
                (&data.vis, &data.ident, Definition::Type)
            }
            Item::Enum(data) => {
                self.derives(&data.ident, &data.generics, &data.attrs);
                (&data.vis, &data.ident, Definition::Type)
            }
            Item::Union(data) => (&data.vis, &data.ident, Definition::Type),
            Item::Type(alias) => {
                let parameters = alias.generics.type_params().map(|each| name_of(&each.ident));
                let (parameters, target) = (parameters.collect(), alias.ty.clone());
                (&alias.vis, &alias.ident, Definition::Alias { parameters, target })
            }
            Item::Fn(function) => (&function.vis, &function.sig.ident, Definition::Value),
            Item::Const(constant) => (&constant.vis, &constant.ident, Definition::Value),
            Item::Static(value) => (&value.vis, &value.ident, Definition::Value),
            Item::Trait(interface) => (&interface.vis, &interface.ident, Definition::Other),
            Item::Mod(module) => {
                if module.content.is_none() {
                    let span = self.text.span_of(module.ident.span().byte_range());
                    diagnostics
                        .error(span, "a helper file cannot load a module from another file")
                        .help("add that file with a `<rust src>` of its own");
                }
                (&module.vis, &module.ident, Definition::Other)
            }
            Item::Use(import) => {
                // An import cannot be more visible than what it imports.
                self.publish(&import.vis, item, "pub(super) ");
                return self.import(&import.tree, Vec::new());
            }
            Item::Impl(block) => return self.implementation(block),
            Item::Macro(call) => return self.is_open |= call.ident.is_none(),
            _ => return,
        };
        self.publish(visibility, item, "pub ");
        self.define(name, definition);
    }

    fn define(&mut self, name: &Ident, definition: Definition) {
        let span = self.text.span_of(name.span().byte_range());
        self.definitions.push((name_of(name), span, definition));
    }

    fn publish(&mut self, visibility: &Visibility, node: &impl ToTokens, word: &'static str) {
        if matches!(visibility, Visibility::Inherited) {
            self.insertions.extend(after_attributes(node.to_token_stream()).map(|at| (at, word)));
        }
    }

    fn import(&mut self, tree: &UseTree, mut path: Vec<String>) {
        let (original, name) = match tree {
            UseTree::Path(step) => {
                path.push(name_of(&step.ident));
                return self.import(&step.tree, path);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(tree, path.clone()));
            }
            UseTree::Glob(_) => {
                self.globs.extend(path.last().cloned());
                let root = path.first().map_or("", String::as_str);
                return self.is_open |= !TYPELESS_GLOBS.contains(&root);
            }
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        path.push(name_of(original));
        self.define(name, Definition::Import(path));
    }

    fn derives(&mut self, name: &Ident, generics: &Generics, attributes: &[Attribute]) {
        let mut traits = HashSet::new();
        for attribute in attributes {
            match last_name(attribute.path()).as_str() {
                "derive" => {
                    let parser = Punctuated::<syn::Path, Token![,]>::parse_terminated;
                    traits.extend(attribute.parse_args_with(parser).iter().flatten().map(last_name));
                }
                "data" => traits.extend(["PartialEq", "Serialize"].map(str::to_owned)),
                _ => {}
            }
        }
        if generics.params.is_empty() {
            self.traits.entry(name_of(name)).or_default().extend(traits);
        }
    }

    fn implementation(&mut self, block: &syn::ItemImpl) {
        match (&block.trait_, &*block.self_ty) {
            (Some((implemented, _)), Type::Path(ty)) => {
                if let Some(name) = ty.path.get_ident() {
                    self.traits.entry(name_of(name)).or_default().insert(last_name(implemented));
                }
            }
            (Some(_), _) => {}
            (None, _) => block.items.iter().for_each(|item| match item {
                ImplItem::Fn(function) => self.publish(&function.vis, item, "pub "),
                ImplItem::Const(constant) => self.publish(&constant.vis, item, "pub "),
                _ => {}
            }),
        }
    }
}

/// The name of a helper file's module, as near to the file's as may be.
pub(crate) fn stem(path: &std::path::Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().replace(['-', '.', ' '], "_")
}

/// The names that a helper file brings into scope, and whether it defines each itself.
pub fn definitions(code: &str) -> Vec<(String, bool)> {
    let own = |(name, _, definition)| (name, !matches!(definition, Definition::Import(_)));
    Helper::of_text(code).definitions.into_iter().map(own).collect()
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|last| name_of(&last.ident)).unwrap_or_default()
}

/// The offset of the first token behind any `#[..]`.
fn after_attributes(tokens: TokenStream) -> Option<usize> {
    let mut tokens = tokens.into_iter();
    loop {
        match tokens.next()? {
            TokenTree::Punct(mark) if mark.as_char() == '#' => drop(tokens.next()),
            first => return Some(first.span().byte_range().start),
        }
    }
}
