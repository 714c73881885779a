//! Names in snippets that the document does not give them. rustc has the last word on those, so
//! these are warnings; but it cannot advise in the document's terms.

use devs_runtime::__private::closest;

use super::snippets::Scope;
use super::{Checker, SNIPPET_NAMES};
use crate::source::Span;

/// Each guess looks at all the variables or variants, so very many would take quadratic time.
const MOST_GUESSES: usize = 200;

/// The warnings wait until all snippets are read, since any of them may make a name right.
#[derive(Default)]
pub(super) struct Doubts {
    /// Something could not be read that may declare names.
    pub has_lost_names: bool,
    /// Some snippet may import variants.
    pub has_imports: bool,
    guesses: usize,
    found: Vec<Doubt>,
}

impl Doubts {
    fn may_guess(&mut self) -> bool {
        self.guesses += 1;
        self.guesses <= MOST_GUESSES
    }
}

struct Doubt {
    span: Span,
    title: String,
    help: String,
    is_variant: bool,
}

impl Checker<'_> {
    pub(super) fn undeclared(&mut self, name: &str, span: Span, scope: &Scope) {
        if let Some((_, reason)) = scope.hidden.iter().find(|(hidden, _)| hidden == name) {
            let (title, help) = (format!("`{name}` is not visible here"), (*reason).to_owned());
            return self.doubts.found.push(Doubt { span, title, help, is_variant: false });
        }
        if self.bare_variant(name, span) || !name.starts_with(char::is_lowercase) || name == "self" {
            return;
        }
        if self.doubts.may_guess() {
            let visible = scope.variables.keys().copied().chain(scope.locals.iter().map(String::as_str));
            let mut visible: Vec<_> = visible.chain(SNIPPET_NAMES).collect();
            visible.sort_unstable();
            let guess = closest(name, visible).map(|near| format!("did you mean `{near}`?"));
            let title = format!("`{name}` is not declared");
            self.doubts.found.extend(guess.map(|help| Doubt { span, title, help, is_variant: false }));
        }
    }

    /// Returns whether `name` is taken for a variant that lacks the name of its enum.
    pub(super) fn bare_variant(&mut self, name: &str, span: Span) -> bool {
        let symbols = self.symbols;
        let is_taken = name == "None" || symbols.helpers.contains_key(name);
        let Some(owners) = symbols.variants.get(name).filter(|_| !is_taken) else { return false };
        if self.doubts.may_guess() {
            let paths: Vec<_> = owners.iter().map(|owner| format!("`{owner}::{name}`")).collect();
            self.doubts.found.push(Doubt {
                span,
                title: format!("the variant `{name}` needs the name of its enum"),
                help: format!("write {}", paths.join(" or ")),
                is_variant: true,
            });
        }
        true
    }

    /// rustc has no error for a name in a pattern that is nearly a variant's.
    pub(super) fn misspelt_variant(&mut self, name: &str, span: Span) {
        let symbols = self.symbols;
        if ["None", "Less", "Equal", "Greater"].contains(&name) || symbols.variants.contains_key(name) {
            return;
        }
        let helpers = || symbols.document.helpers.iter().map(|helper| &helper.capitals);
        let of_helpers = || helpers().flat_map(|names| &names.variants).map(String::as_str);
        let is_declared =
            helpers().any(|names| names.others.contains(name)) || of_helpers().any(|known| known == name);
        if is_declared || !self.doubts.may_guess() {
            return;
        }
        let mut variants: Vec<_> = symbols.variants.keys().copied().chain(of_helpers()).collect();
        variants.sort_unstable();
        if let Some(near) = closest(name, variants) {
            self.diagnostics
                .warning(span, format!("`{name}` is no variant, but a new variable that matches everything"))
                .help(format!(
                    "did you mean `{near}`? With the name of its enum, a misspelt variant is an error"
                ));
        }
    }

    pub(super) fn report_doubts(&mut self) {
        for helper in &self.symbols.document.helpers {
            for (name, range) in &helper.capitals.in_patterns {
                self.misspelt_variant(name, helper.text.span_of(range.clone()));
            }
        }
        let Doubts { has_lost_names, has_imports, found, .. } = std::mem::take(&mut self.doubts);
        if has_lost_names || self.symbols.is_open {
            return;
        }
        let mut globs = self.symbols.document.helpers.iter().flat_map(|helper| &helper.globs);
        let has_imports = has_imports || globs.any(|name| self.symbols.data.contains_key(name.as_str()));
        for doubt in found.into_iter().filter(|doubt| !(doubt.is_variant && has_imports)) {
            self.diagnostics.warning(doubt.span, doubt.title).help(doubt.help);
        }
    }
}
