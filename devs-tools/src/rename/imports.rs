//! What `use` and `type` make a name mean, so that a variant is found without its enum's name.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::UseTree;

use super::{mark, word};
use devs_codegen::__private::rust::{name_of, tokenize};

const EVERYWHERE: Range<usize> = 0..usize::MAX;

#[derive(Clone)]
struct Import {
    /// None for a glob.
    name: Option<String>,
    /// Empty for an item that is defined here.
    path: Vec<String>,
    /// Where the last name of the path stands.
    leaf: Range<usize>,
    scope: Range<usize>,
}

/// The imports, aliases and items of some code.
#[derive(Clone, Default)]
pub struct Imports {
    /// Those that hide others come first.
    imports: Vec<Import>,
    /// Where the `use` statements stand.
    statements: Vec<Range<usize>>,
    /// Pairs of an enum and its variant.
    variants: Vec<(String, String)>,
}

impl Imports {
    pub(super) fn of(code: &str, outer: &Self) -> Self {
        let mut found = Self::default();
        let mut pending = Vec::from_iter(tokenize(code).ok().map(|tokens| (tokens, EVERYWHERE)));
        while let Some((tokens, scope)) = pending.pop() {
            let tokens: Vec<_> = tokens.into_iter().collect();
            for (index, token) in tokens.iter().enumerate() {
                match token {
                    TokenTree::Group(group) => pending.push((group.stream(), group.span().byte_range())),
                    _ => found.item(&tokens[index..], &scope),
                }
            }
        }
        found.imports.sort_by_key(|import| (import.scope.len(), import.name.is_none()));
        found.imports.extend(outer.imports.iter().cloned());
        found.variants.extend(outer.variants.iter().cloned());
        found
    }

    /// Adds what a helper file, or another snippet of the same rule, makes visible outside itself.
    pub fn see(&mut self, code: &str) {
        let Self { imports, variants, .. } = Self::of(code, &Self::default());
        let visible = imports.into_iter().filter(|import| import.scope == EVERYWHERE);
        self.imports.extend(visible.map(|import| Import { leaf: 0..0, ..import }));
        self.imports.sort_by_key(|import| import.name.is_none());
        self.variants.extend(variants);
    }

    /// Notes that another enum has this variant.
    pub fn know_variant(&mut self, owner: &str, variant: &str) {
        self.variants.push((owner.to_owned(), variant.to_owned()));
    }

    fn item(&mut self, tokens: &[TokenTree], scope: &Range<usize>) {
        let statement =
            || tokens.split_inclusive(|token| mark(Some(token)) == ';').next().unwrap_or_default();
        let stream = || statement().iter().cloned().collect::<TokenStream>();
        let mut define =
            |name, path| self.imports.push(Import { name, path, leaf: 0..0, scope: scope.clone() });
        match (tokens[0].to_string().as_str(), word(tokens.get(1)), tokens.get(2)) {
            ("use", ..) => {
                let Ok(import) = syn::parse2::<syn::ItemUse>(stream()) else { return };
                self.statements
                    .push(import.use_token.span.byte_range().end..import.semi_token.span.byte_range().end);
                self.tree(&import.tree, Vec::new(), scope);
            }
            ("type", name @ Some(_), _) => {
                if let Ok(syn::Type::Path(target)) =
                    syn::parse2(stream()).map(|alias: syn::ItemType| *alias.ty)
                {
                    define(
                        name,
                        target.path.segments.iter().map(|segment| name_of(&segment.ident)).collect(),
                    );
                }
            }
            ("enum", Some(name), Some(TokenTree::Group(body))) if body.delimiter() == Delimiter::Brace => {
                let variants = body.stream().into_iter().filter_map(|token| word(Some(&token)));
                self.variants.extend(variants.map(|variant| (name.clone(), variant)));
            }
            ("const" | "static", name @ Some(_), colon) if mark(colon) == ':' => define(name, Vec::new()),
            ("struct", name @ Some(_), _) => define(name, Vec::new()),
            _ => {}
        }
    }

    fn tree(&mut self, tree: &UseTree, mut path: Vec<String>, scope: &Range<usize>) {
        let (last, alias) = match tree {
            UseTree::Path(step) => {
                path.push(name_of(&step.ident));
                return self.tree(&step.tree, path, scope);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.tree(tree, path.clone(), scope));
            }
            UseTree::Glob(_) => {
                return self.imports.push(Import { name: None, path, leaf: 0..0, scope: scope.clone() });
            }
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(name_of(&leaf.rename))),
        };
        path.extend((last != "self").then(|| name_of(last)));
        let name = Some(alias.or(path.last().cloned()).unwrap_or_default());
        self.imports.push(Import { name, path, leaf: last.span().byte_range(), scope: scope.clone() });
    }

    fn visible_at(&self, offset: usize) -> impl Iterator<Item = &Import> {
        self.imports.iter().filter(move |import| import.scope.contains(&offset))
    }

    /// The type that `name` stands for, through any aliases.
    pub(super) fn type_at<'a>(&'a self, offset: usize, name: &'a str) -> &'a str {
        let target = |name: &&'a str| {
            let alias = self.visible_at(offset).find(|import| import.name.as_deref() == Some(name))?;
            alias.path.last().map(String::as_str).filter(|target| target != name)
        };
        // Faulty aliases may form a cycle.
        std::iter::successors(Some(name), target).take(self.imports.len() + 1).last().unwrap_or(name)
    }

    fn is_path_to(&self, offset: usize, path: &[String], owner: &str, variant: &str) -> bool {
        matches!(path, [.., holder, last] if last == variant && self.type_at(offset, holder) == owner)
    }

    /// Where a `use` names this variant.
    pub(super) fn leaves(&self, owner: &str, variant: &str) -> Vec<Range<usize>> {
        let own = self.imports.iter().filter(|import| !import.leaf.is_empty());
        let named = own.filter(|import| self.is_path_to(import.leaf.start, &import.path, owner, variant));
        named.map(|import| import.leaf.clone()).collect()
    }

    pub(super) fn is_in_statement(&self, offset: usize) -> bool {
        self.statements.iter().any(|statement| statement.contains(&offset))
    }

    /// Whether the name of this variant, standing alone at `offset`, means it.
    pub(super) fn means_variant(&self, offset: usize, owner: &str, variant: &str) -> bool {
        let verdict = |import: &Import| match &import.name {
            Some(name) => (name == variant).then(|| self.is_path_to(offset, &import.path, owner, variant)),
            None => {
                let source = self.type_at(offset, import.path.last()?);
                let is_rival = self.variants.iter().any(|(known, name)| known == source && name == variant);
                (source == owner || is_rival).then_some(source == owner)
            }
        };
        self.visible_at(offset).find_map(verdict).unwrap_or(false)
    }
}
