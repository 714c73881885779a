//! The names with a capital letter that a helper file declares, and those that its patterns hold.

use std::collections::HashSet;
use std::ops::Range;

use syn::visit::{self, Visit};

use super::name_of;

#[derive(Default)]
pub(crate) struct Capitals {
    /// Those of its enums, at any depth.
    pub variants: Vec<String>,
    /// Whatever else a pattern may name.
    pub others: HashSet<String>,
    /// Rust takes each for a new variable unless something has that name.
    pub in_patterns: Vec<(String, Range<usize>)>,
}

impl Capitals {
    pub fn of(file: &syn::File) -> Self {
        let mut found = Self::default();
        found.visit_file(file);
        found
    }
}

impl<'ast> Visit<'ast> for Capitals {
    fn visit_variant(&mut self, variant: &'ast syn::Variant) {
        self.variants.push(name_of(&variant.ident));
    }

    fn visit_item(&mut self, item: &'ast syn::Item) {
        match item {
            syn::Item::Const(constant) => _ = self.others.insert(name_of(&constant.ident)),
            syn::Item::Struct(data) => _ = self.others.insert(name_of(&data.ident)),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_use_name(&mut self, import: &'ast syn::UseName) {
        self.others.insert(name_of(&import.ident));
    }

    fn visit_use_rename(&mut self, import: &'ast syn::UseRename) {
        self.others.insert(name_of(&import.rename));
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        let name = name_of(&pattern.ident);
        if name.starts_with(char::is_uppercase) {
            self.in_patterns.push((name, pattern.ident.span().byte_range()));
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let pattern_of_matches = |input: syn::parse::ParseStream| {
            input.parse::<syn::Expr>()?;
            input.parse::<syn::Token![,]>()?;
            let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
            input.parse::<proc_macro2::TokenStream>().map(|_| pattern)
        };
        if let Some(Ok(pattern)) =
            call.path.is_ident("matches").then(|| call.parse_body_with(pattern_of_matches))
        {
            self.visit_pat(&pattern);
        }
    }
}
