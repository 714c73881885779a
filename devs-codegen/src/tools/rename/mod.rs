//! Finds and replaces names in snippets and helper files, for the tools that rename. Text that is
//! not Rust is left alone. Call these under `with_deep_stack`.

mod imports;
mod strings;

use std::collections::BTreeSet;
use std::ops::Range;

use proc_macro2::{Delimiter, Punct, Spacing, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Block, Expr, Token};

pub use self::imports::Imports;
pub use self::strings::{Literal, strings};
use crate::rust::helper::{Definition, Helper};
use crate::rust::mentions::{Mentions, Position};
use crate::rust::{identifier, is_keyword, name_of, tokenize, unraw};
use crate::source::Sources;

type Edits = Vec<(Range<usize>, String)>;

/// `code` with the edits made; nothing if there are none.
fn edited(code: &str, mut edits: Edits) -> Option<String> {
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    edits.dedup_by_key(|(range, _)| range.start);
    let mut text = (!edits.is_empty()).then(|| code.to_owned())?;
    edits.into_iter().for_each(|(range, new)| text.replace_range(range, &new));
    Some(text)
}

/// Reads an expression, statements, or the loops of an `each`.
fn mentions(code: &str) -> Option<Mentions> {
    let (tokens, mut found) = (tokenize(code).ok()?, Mentions::default());
    let in_as_comma = |token: TokenTree| match &token {
        TokenTree::Ident(word) if word == "in" => Punct::new(',', Spacing::Alone).into(),
        _ => token,
    };
    if let Ok(expression) = syn::parse2::<Expr>(tokens.clone()) {
        found.visit_expr(&expression);
    } else if let Ok(statements) = Block::parse_within.parse2(tokens.clone()) {
        statements.iter().for_each(|statement| found.visit_stmt(statement));
    } else {
        let listed: TokenStream = tokens.into_iter().map(in_as_comma).collect();
        let parts = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(listed).ok()?;
        parts.iter().for_each(|part| found.visit_expr(part));
    }
    Some(found)
}

/// Whether a variable of this name would capture, or be hidden by, a name in `code`.
pub fn is_taken(code: &str, name: &str) -> bool {
    mentions(code).is_some_and(|found| {
        found.free.iter().any(|used| used.name == name && used.position != Position::Callee)
            || found.bindings.iter().any(|(bound, _)| bound == name)
    })
}

/// Renames a parameter or a state variable.
pub fn variable(code: &str, old: &str, new: &str) -> Option<String> {
    let uses = mentions(code)?.free.into_iter().filter(|used| used.name == old);
    let edits = uses.filter(|used| used.position != Position::Callee).map(|used| {
        let written = &code[used.range.clone()];
        let replacement = match used.position {
            Position::Captured { .. } => in_format_string(written, old, new),
            _ if used.shorthand => format!("{written}: {}", identifier(new)),
            _ => identifier(new),
        };
        (used.range, replacement)
    });
    edited(code, edits.collect())
}

fn in_format_string(literal: &str, old: &str, new: &str) -> String {
    let hole = |hole: &str| {
        let Some((inside, rest)) = hole.split_once('}') else { return hole.to_owned() };
        let (name, style) = inside.split_at(inside.find(':').unwrap_or(inside.len()));
        let sizes = style.split_inclusive('$').map(|part| match part.strip_suffix(&format!("{old}$")) {
            Some(before) if !before.ends_with(|c: char| c.is_alphabetic() || c == '_') => {
                format!("{before}{new}$")
            }
            _ => part.to_owned(),
        });
        format!("{}{}}}{rest}", if name.trim() == old { new } else { name }, sizes.collect::<String>())
    };
    let between_escapes = literal.split("{{").map(|part| {
        let pieces = part
            .split('{')
            .enumerate()
            .map(|(at, piece)| if at == 0 { piece.to_owned() } else { hole(piece) });
        pieces.collect::<Vec<_>>().join("{")
    });
    between_escapes.collect::<Vec<_>>().join("{{")
}

/// One identifier among its neighbours.
struct Word<'a> {
    name: String,
    range: Range<usize>,
    before: &'a [TokenTree],
    after: &'a [TokenTree],
    /// The type named in front of the braces that it stands in.
    braced_by: Option<&'a str>,
    /// The type whose `impl` it stands in.
    own_type: Option<&'a str>,
    /// It is a variant that an `enum` in this code declares.
    is_declared_variant: bool,
}

fn mark(token: Option<&TokenTree>) -> char {
    match token {
        Some(TokenTree::Punct(mark)) => mark.as_char(),
        _ => ' ',
    }
}

fn word(token: Option<&TokenTree>) -> Option<String> {
    match token? {
        TokenTree::Ident(word) => Some(unraw(&word.to_string()).to_owned()),
        _ => None,
    }
}

impl Word<'_> {
    fn back(&self, steps: usize) -> Option<&TokenTree> {
        self.before.get(self.before.len().checked_sub(steps)?)
    }

    fn is_member(&self) -> bool {
        mark(self.back(1)) == '.' && mark(self.back(2)) != '.'
    }

    fn is_label(&self) -> bool {
        mark(self.after.first()) == ':' && mark(self.after.get(1)) != ':'
    }

    fn is_called(&self) -> bool {
        matches!(self.after.first(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis)
            || mark(self.after.first()) == ':' && mark(self.after.get(1)) == ':'
    }

    /// What stands before its `::`, if it has one.
    fn qualifier(&self) -> Option<String> {
        let is_qualified = mark(self.back(1)) == ':' && mark(self.back(2)) == ':';
        let is_bracketed = mark(self.back(3)) == '>' && mark(self.back(5)) == '<';
        let qualifier =
            is_qualified.then(|| word(self.back(3 + usize::from(is_bracketed))).unwrap_or_default())?;
        Some(self.own_type.filter(|_| qualifier == "Self").map_or(qualifier, str::to_owned))
    }

    fn starts_path(&self) -> bool {
        let is_ours = |module: String| ["crate", "super", "self"].contains(&module.as_str());
        !self.is_member()
            && !self.is_label()
            && !self.is_declared_variant
            && mark(self.back(1)) != '\''
            && self.qualifier().is_none_or(is_ours)
    }

    /// The variable or field that a member is reached from, past any indexes and method calls.
    fn receiver(&self) -> Option<String> {
        let mut rest = &self.before[..self.before.len() - 1];
        loop {
            rest = match rest {
                [before @ .., TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => before,
                [before @ .., dot, TokenTree::Ident(_), TokenTree::Group(_)] if mark(Some(dot)) == '.' => {
                    before
                }
                _ => return word(rest.last()),
            };
        }
    }
}

fn each_word(code: &str, mut visit: impl FnMut(&Word)) {
    let mut pending =
        Vec::from_iter(tokenize(code).ok().map(|tokens| (tokens, None::<String>, None::<String>, false)));
    while let Some((tokens, braced_by, own_type, is_declared_variant)) = pending.pop() {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut is_impl = false;
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..index], &tokens[index + 1..]);
            if let TokenTree::Group(group) = token {
                let is_braced = group.delimiter() == Delimiter::Brace;
                let is_body = mark(index.checked_sub(3).map(|arrow| &tokens[arrow])) == '-';
                let named = word(before.last()).filter(|_| is_braced && !is_body);
                let named = if named.as_deref() == Some("Self") { own_type.clone() } else { named };
                let is_enum =
                    is_braced && word(before.iter().rev().nth(1)).is_some_and(|word| word == "enum");
                pending.push(match is_braced && std::mem::take(&mut is_impl) {
                    true => (group.stream(), None, named, false),
                    false => (group.stream(), named, own_type.clone(), is_enum),
                });
            } else if let Some(name) = word(Some(token)) {
                let starts_item =
                    matches!(before.last(), None | Some(TokenTree::Group(_))) || mark(before.last()) == ';';
                is_impl |= name == "impl" && starts_item;
                if is_keyword(&token.to_string()) {
                    continue;
                }
                let (braced_by, own_type) = (braced_by.as_deref(), own_type.as_deref());
                visit(&Word {
                    name,
                    range: token.span().byte_range(),
                    before,
                    after,
                    braced_by,
                    own_type,
                    is_declared_variant,
                });
            }
        }
    }
}

fn replaced(code: &str, old: &str, mut replacement: impl FnMut(&Word) -> Option<String>) -> Option<String> {
    let mut edits = Vec::new();
    each_word(code, |word| {
        edits.extend(
            (word.name == old).then(|| replacement(word)).flatten().map(|new| (word.range.clone(), new)),
        );
    });
    edited(code, edits)
}

/// The names in `code` that may be those of types.
pub fn path_starts(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    each_word(code, |word| names.extend(word.starts_path().then(|| word.name.clone())));
    names
}

/// The names in `code` that follow a dot and may be those of fields.
pub fn members(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    each_word(code, |word| names.extend((word.is_member() && !word.is_called()).then(|| word.name.clone())));
    names
}

/// Renames a struct or an enum.
pub fn data_type(code: &str, old: &str, new: &str) -> Option<String> {
    replaced(code, old, |word| word.starts_path().then(|| identifier(new)))
}

/// Renames a variant of the enum `owner`, also where an import or an alias leads to it. `outer` has
/// those that the code sees without holding them.
pub fn variant(code: &str, (owner, old, new): (&str, &str, &str), outer: &Imports) -> Option<String> {
    let imports = Imports::of(code, outer);
    let mut places = imports.leaves(owner, old);
    each_word(code, |word| {
        let at = word.range.start;
        let is_meant = word.name == old
            && !imports.is_in_statement(at)
            && match word.qualifier() {
                _ if word.starts_path() => !word.is_called() && imports.means_variant(at, owner, old),
                qualifier => qualifier.is_some_and(|qualifier| imports.type_at(at, &qualifier) == owner),
            };
        places.extend(is_meant.then(|| word.range.clone()));
    });
    edited(code, places.into_iter().map(|place| (place, identifier(new))).collect())
}

/// Renames a field of the struct `owner`. For each `x.old`, `is_owner` is asked about `x`: the
/// name of a variable or a field, or of a type where it is `self`.
pub fn field(
    code: &str,
    (owner, old, new): (&str, &str, &str),
    outer: &Imports,
    mut is_owner: impl FnMut(Option<&str>) -> bool,
) -> Option<String> {
    let (mut edits, imports) = (Vec::new(), Imports::of(code, outer));
    each_word(code, |found| {
        let is_in_literal =
            || found.braced_by.is_some_and(|name| imports.type_at(found.range.start, name) == owner);
        let is_modifier =
            |token: &&TokenTree| word(Some(token)).is_some_and(|word| word == "ref" || word == "mut");
        let modifiers = found.before.iter().rev().take_while(is_modifier).count();
        let starts_item = found.back(modifiers + 1).is_none_or(|token| mark(Some(token)) == ',');
        if found.name != old {
        } else if found.is_member() && !found.is_called() {
            let receiver = found.receiver();
            let receiver =
                receiver.as_deref().map(|name| found.own_type.filter(|_| name == "self").unwrap_or(name));
            edits.extend(is_owner(receiver).then(|| (found.range.clone(), identifier(new))));
        } else if is_in_literal() && starts_item && found.is_label() {
            edits.push((found.range.clone(), identifier(new)));
        } else if is_in_literal()
            && starts_item
            && found.after.first().is_none_or(|next| mark(Some(next)) == ',')
        {
            let start =
                found.back(modifiers).map_or(found.range.start, |first| first.span().byte_range().start);
            edits.push((start..start, format!("{}: ", identifier(new))));
        }
    });
    edited(code, edits)
}

/// Whether a helper file declares a field of this name in a struct of its own.
pub fn declares_field(code: &str, name: &str) -> bool {
    let has_it = |item: &syn::Item| {
        let syn::Item::Struct(data) = item else { return false };
        data.fields.iter().any(|field| field.ident.as_ref().is_some_and(|field| name_of(field) == name))
    };
    tokenize(code).and_then(syn::parse2::<syn::File>).is_ok_and(|file| file.items.iter().any(has_it))
}

/// The names that a helper file brings into scope, and whether it defines each itself.
pub fn definitions(code: &str) -> Vec<(String, bool)> {
    let mut sources = Sources::default();
    let file = sources.add("helper.rs".into(), code.to_owned());
    let helper = Helper::parse(&sources.files[file], file, &mut Default::default()).unwrap_or_default();
    let own = |(name, _, definition)| (name, !matches!(definition, Definition::Import(_)));
    helper.definitions.into_iter().map(own).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_told_from_fields_methods_functions_and_text() {
        let renamed = |code| variable(code, "n", "type").unwrap_or_else(|| "same".to_owned());
        assert_eq!(renamed("n + job.n + n.n() + n(1)"), "r#type + job.n + r#type.n() + n(1)");
        assert_eq!(renamed("Job { n, m: n }"), "Job { n: r#type, m: r#type }");
        assert_eq!(renamed("let k = n; // n\n log(\"n\");"), "let k = r#type; // n\n log(\"n\");");
        assert_eq!(renamed("format!(\"{{n}} {n:>n$} {nn}\")"), "format!(\"{{n}} {type:>type$} {nn}\")");
        assert_eq!(renamed("i in 0..n, _ in n..=i"), "i in 0..r#type, _ in r#type..=i");
        assert_eq!(renamed("let Some(k) = n"), "let Some(k) = r#type");
        assert_eq!(renamed("Job { n: 1 }.n"), "same");
    }

    #[test]
    fn types_and_variants_are_renamed_where_they_are_meant() {
        let code = "Vec::<Job>::new(); Kind::Job; x.Job; crate::Job { Job: 1 }";
        assert_eq!(
            data_type(code, "Job", "T").unwrap(),
            "Vec::<T>::new(); Kind::Job; x.Job; crate::T { Job: 1 }"
        );
        let code = "match x { _ => r#match::new() }";
        assert_eq!(data_type(code, "match", "T").unwrap(), "match x { _ => T::new() }");
        assert!(path_starts(code).contains("match") && !path_starts("match x {}").contains("match"));
        let code = "impl Kind { fn f() -> Self { Other::A; Self::A } } fn g() { Kind::A; Self::A }";
        let expected = "impl Kind { fn f() -> Self { Other::A; Self::B } } fn g() { Kind::B; Self::A }";
        assert_eq!(variant(code, ("Kind", "A", "B"), &Imports::default()).unwrap(), expected);
    }

    /// `@` marks the variant, and `A` is something else.
    #[test]
    fn a_variant_is_found_through_imports_and_aliases() {
        for marked in [
            "fn f() { use Kind::*; match k { @ => 1, _ => 2 } } fn g() { A }",
            "use Kind::{self as K, @, C}; fn f() { @; K::@; <Kind>::@; Other::A; x.A }",
            "use super::Kind::@ as First; fn f() { First; A }",
            "type K = L; type L = crate::Kind; fn f() { use K::*; @ == K::@ }",
            "use Kind::*; enum Own { A } fn f() { use Own::*; A } fn g() { use std::cmp::*; @ }",
            "use Kind::*; fn f() { use Other::A; A } fn g() { const A: u8 = 1; A } fn h() { matches!(k, @) }",
        ] {
            let renamed = variant(&marked.replace('@', "A"), ("Kind", "A", "B"), &Imports::default());
            assert_eq!(renamed.unwrap(), marked.replace('@', "B"));
        }
        let mut outer = Imports::default();
        outer.see("fn f() { use Kind::*; }");
        assert_eq!(variant("k == A", ("Kind", "A", "B"), &outer), None);
        outer.see("use Kind::A;");
        assert_eq!(variant("k == A", ("Kind", "A", "B"), &outer).unwrap(), "k == B");
    }

    #[test]
    fn strings_are_told_from_comments_and_by_who_takes_them() {
        let code = r##"/// "a"
            let n = 0..network.count("b") + x.network.count(r#"c"#); network.contains(format!("d[{i}]")); '"'"##;
        let found: Vec<_> =
            strings(code).into_iter().map(|it| (&code[it.content], it.names_component)).collect();
        assert_eq!(found, [("b", true), ("c", false), ("d[{i}]", true)]);
    }

    #[test]
    fn a_field_is_renamed_in_literals_patterns_and_on_its_owner() {
        let renamed = |code| {
            field(code, ("Job", "id", "key"), &Imports::default(), |receiver| receiver == Some("jobs"))
                .unwrap()
        };
        assert_eq!(renamed("Job { id: id, a: id }; Car { id }"), "Job { key: id, a: id }; Car { id }");
        assert_eq!(
            renamed("let Job { mut id, .. } = Job { id };"),
            "let Job { key: mut id, .. } = Job { key: id };"
        );
        assert_eq!(
            renamed("jobs[0].id + jobs.pop().unwrap().id + car.id + jobs.id()"),
            "jobs[0].key + jobs.pop().unwrap().key + car.id + jobs.id()"
        );
    }
}
