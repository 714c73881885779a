//! From the text of a `type` attribute to its normal form.

use std::collections::HashMap;

use devs_runtime::__private::SCHEMA_TYPES;
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, Type};

use super::Checker;
use crate::document::TypeRef;
use crate::document::flows::ENTITY;
use crate::resolve::ready;
use crate::resolve::types::{self, IN_SCOPE, Ty};
use crate::rust::helper::Definition;
use crate::rust::{identifier, name_of, tokenize};
use crate::source::Text;
use crate::source::diagnostic::Diagnostic;

const STANDARD_CRATES: [&str; 3] = ["std", "core", "alloc"];

/// Bounds the work on aliases that refer to themselves.
const MOST_PARTS: usize = 2_000;

type Resolved<T = Ty> = Result<T, Box<Diagnostic>>;

impl Checker<'_> {
    pub(super) fn resolve<'t>(&mut self, reference: &'t TypeRef) -> &'t Ty {
        let ty = reference.text.as_ref().map_or(Ty::UNIT, |text| self.type_named(text));
        reference.ty.fill(ty)
    }

    pub(super) fn type_named(&mut self, text: &Text) -> Ty {
        if self.symbols.data.contains_key(text.as_str()) && !self.is_type_parameter(text, text) {
            return Ty::Declared(text.value.clone());
        }
        let mut resolver = Resolver { checker: self, text, parts: 0 };
        let resolved = resolver.without_schema_names().and_then(|rust| {
            let parsed = tokenize(&rust).and_then(syn::parse2);
            let parsed = parsed.map_err(|error| resolver.fault(format!("invalid type: {error}")))?;
            resolver.resolve(&parsed, &HashMap::new())
        });
        resolved.unwrap_or_else(|fault| {
            self.diagnostics.push(*fault);
            Ty::Unknown
        })
    }

    /// Whether `name` is a parameter of the generic model that `place` stands in.
    fn is_type_parameter(&self, name: &str, place: &Text) -> bool {
        let mut around = self.symbols.document.generics.iter().filter(|it| it.extent.contains(place.span));
        !place.is_replaced
            && around.any(|it| it.parameters.iter().any(|parameter| parameter.as_str() == name))
    }
}

struct Resolver<'c, 'a> {
    checker: &'c Checker<'a>,
    text: &'c Text,
    parts: usize,
}

impl Resolver<'_, '_> {
    fn fault(&self, title: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(Some(self.text.span), title))
    }

    fn without_schema_names(&self) -> Resolved<String> {
        let is_separator = |c: char| c != ':' && !unicode_ident::is_xid_continue(c);
        let mut rust = String::new();
        for piece in self.text.split_inclusive(is_separator) {
            let word = piece.trim_end_matches(is_separator);
            let name = word.strip_prefix("xs:").or_else(|| word.strip_prefix("xsd:"));
            let Some(name) = name.filter(|name| !name.starts_with(':')) else {
                rust += piece;
                continue;
            };
            let Some((_, scalar)) = SCHEMA_TYPES.iter().find(|(known, _)| *known == name) else {
                let mut fault = self.fault(format!("unknown XML Schema type `{word}`"));
                fault.suggest(word, SCHEMA_TYPES.map(|(known, _)| format!("xs:{known}")));
                return Err(fault);
            };
            rust += &types::absolute(scalar);
            rust += &piece[word.len()..];
        }
        Ok(rust)
    }

    /// `given` holds the arguments of the alias that is being expanded.
    fn resolve(&mut self, ty: &Type, given: &HashMap<&str, Ty>) -> Resolved {
        self.spend(1)?;
        let verbatim = || Ty::Foreign(ty.to_token_stream().to_string(), Vec::new());
        match ty {
            Type::Paren(inner) => self.resolve(&inner.elem, given),
            Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.resolve(part, given));
                Ok(Ty::Tuple(parts.collect::<Resolved<_>>()?))
            }
            Type::Array(array) => {
                let length = array.len.to_token_stream().to_string();
                Ok(Ty::Array(Box::new(self.resolve(&array.elem, given)?), length))
            }
            Type::Path(path) if path.qself.is_none() => {
                let Some(written) = type_arguments(&path.path) else { return Ok(verbatim()) };
                let names: Vec<_> = path.path.segments.iter().map(|each| name_of(&each.ident)).collect();
                if let [name] = &names[..]
                    && let Some(argument) = given.get(name.as_str())
                {
                    self.spend(size(argument))?;
                    return Ok(argument.clone());
                }
                let arguments = written.into_iter().map(|argument| self.resolve(argument, given));
                let arguments = arguments.collect::<Resolved<_>>()?;
                self.path(&names, arguments)
            }
            Type::Infer(_) | Type::ImplTrait(_) | Type::Never(_) => {
                Err(self.fault(format!("`{}` does not name a type that can be stored", self.text)))
            }
            _ => Ok(verbatim()),
        }
    }

    fn spend(&mut self, parts: usize) -> Resolved<()> {
        self.parts += parts;
        if self.parts > MOST_PARTS {
            return Err(self.fault("this type is too large, or an alias of itself".to_owned()));
        }
        Ok(())
    }

    fn path(&mut self, names: &[String], arguments: Vec<Ty>) -> Resolved {
        let symbols = self.checker.symbols;
        let is_ours = |name: &String| symbols.is_our_module(name);
        let is_visible = |name: &str| symbols.data.contains_key(name) || symbols.helpers.contains_key(name);
        match names {
            [name] => self.name(name, arguments),
            [root, .., name] if STANDARD_CRATES.contains(&root.as_str()) => {
                Ok(standard(name, &arguments).unwrap_or_else(|| foreign(names, arguments)))
            }
            [modules @ .., name] if modules.iter().all(is_ours) && is_visible(name) => {
                self.name(name, arguments)
            }
            _ => Ok(match ready::type_at(&names.join("::")) {
                Some(name) if symbols.is_ready_type(name) => Ty::Foreign(name.to_owned(), arguments),
                _ => foreign(names, arguments),
            }),
        }
    }

    fn name(&mut self, name: &str, arguments: Vec<Ty>) -> Resolved {
        let symbols = self.checker.symbols;
        let itself = |arguments| Ty::Foreign(identifier(name), arguments);
        if self.checker.is_type_parameter(name, self.text) {
            return match arguments.is_empty() {
                true => Ok(itself(arguments)),
                false => Err(self.fault(format!("the type parameter `{name}` takes no arguments"))),
            };
        } else if symbols.data.contains_key(name) {
            return match arguments.is_empty() {
                true => Ok(Ty::Declared(name.to_owned())),
                false => Err(self.fault(format!("the declared type `{name}` takes no arguments"))),
            };
        }
        match symbols.helpers.get(name).map(|(_, definition)| definition) {
            Some(Definition::Alias { parameters, target }) if parameters.len() == arguments.len() => {
                self.resolve(target, &parameters.iter().map(String::as_str).zip(arguments).collect())
            }
            Some(Definition::Import(path)) if STANDARD_CRATES.contains(&path[0].as_str()) => {
                self.path(path, arguments)
            }
            Some(_) => Ok(itself(arguments)),
            None => match (standard(name, &arguments), types::container(name)) {
                (Some(ty), _) => Ok(ty),
                (None, Some((_, wanted))) if IN_SCOPE.contains(&name) => {
                    let what = if wanted == 1 { "one type in `<..>`" } else { "two types in `<..>`" };
                    let mut fault = self.fault(format!("`{name}` needs {what}"));
                    fault.help("in XML, `Vec<Job>` is written `Vec&lt;Job>`");
                    Err(fault)
                }
                _ if name == "Entity" && symbols.has_entities() => {
                    Ok(Ty::Foreign(ENTITY.to_owned(), arguments))
                }
                _ if symbols.is_open || symbols.is_ready_type(name) => Ok(itself(arguments)),
                _ => {
                    let mut known: Vec<&str> = types::scalars().chain(IN_SCOPE).chain(ready::TYPES).collect();
                    known.extend(symbols.data.keys().chain(symbols.helpers.keys()));
                    let mut fault = self.fault(format!("unknown type `{name}`"));
                    match SCHEMA_TYPES.iter().find(|(schema, _)| *schema == name) {
                        Some((_, rust)) => fault.help(format!("did you mean `{rust}` or `xs:{name}`?")),
                        None => fault.suggest(name, known),
                    };
                    Err(fault)
                }
            },
        }
    }
}

fn size(ty: &Ty) -> usize {
    1 + ty.arguments().iter().map(size).sum::<usize>()
}

fn standard(name: &str, arguments: &[Ty]) -> Option<Ty> {
    match types::container(name) {
        Some((name, wanted)) => (wanted == arguments.len()).then(|| Ty::Container(name, arguments.to_vec())),
        None => types::scalars().find(|scalar| *scalar == name && arguments.is_empty()).map(Ty::Scalar),
    }
}

fn foreign(names: &[String], arguments: Vec<Ty>) -> Ty {
    let names: Vec<_> = names.iter().map(|name| identifier(name)).collect();
    Ty::Foreign(names.join("::"), arguments)
}

/// The arguments of a path that has them only at its end, and only types.
fn type_arguments(path: &syn::Path) -> Option<Vec<&Type>> {
    let mut segments = path.segments.iter().rev();
    let last = segments.next()?;
    if !segments.all(|segment| segment.arguments.is_none()) {
        return None;
    }
    match &last.arguments {
        PathArguments::None => Some(Vec::new()),
        PathArguments::AngleBracketed(list) => {
            let types = list.args.iter().map(|argument| match argument {
                GenericArgument::Type(ty) => Some(ty),
                _ => None,
            });
            types.collect()
        }
        PathArguments::Parenthesized(_) => None,
    }
}
