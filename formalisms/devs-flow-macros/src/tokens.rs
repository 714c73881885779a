//! What a piece of code reads and changes, as far as its tokens tell. Each answer errs on the safe side.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use syn::ext::IdentExt;

/// Methods that are known not to change what they are called on.
const READING: [&str; 12] =
    ["len", "is_empty", "iter", "clone", "get", "contains", "min", "max", "abs", "first", "last", "to_owned"];

pub fn mark(token: Option<&TokenTree>) -> char {
    match token {
        Some(TokenTree::Punct(mark)) => mark.as_char(),
        _ => ' ',
    }
}

pub fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(name)) if name == word)
}

pub fn is_group(token: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
}

/// Calls `visit` with each token, as the tokens before it and those from it on.
fn walk(tokens: TokenStream, visit: &mut impl FnMut(&[TokenTree], &[TokenTree])) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    for (place, token) in tokens.iter().enumerate() {
        visit(&tokens[..place], &tokens[place..]);
        if let TokenTree::Group(group) = token {
            walk(group.stream(), visit);
        }
    }
}

/// Whether a name is a field, a part of a path, a label or a macro, and so no variable.
fn is_qualified(before: &[TokenTree], rest: &[TokenTree]) -> bool {
    let last_two = (mark(before.iter().nth_back(1)), mark(before.last()));
    matches!(last_two, (':', ':') | (_, '\''))
        || last_two.1 == '.' && last_two.0 != '.'
        || mark(rest.get(1)) == ':'
        || mark(rest.get(1)) == '!' && mark(rest.get(2)) != '='
}

/// The names that may be variables, those in format strings too.
pub fn names(tokens: TokenStream) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    walk(tokens, &mut |before, rest| match &rest[0] {
        TokenTree::Ident(name) if !is_qualified(before, rest) => _ = names.insert(name.unraw().to_string()),
        TokenTree::Literal(literal) => {
            let text = literal.to_string();
            let holes = text.split('{').skip(1).filter_map(|hole| hole.split_once('}'));
            names.extend(
                holes.flat_map(|(hole, _)| hole.split([':', '.', '$', '<', '>', '^'])).map(str::to_owned),
            );
        }
        _ => {}
    });
    names
}

/// The variables that a pattern binds.
pub fn bindings(pattern: TokenStream) -> Vec<Ident> {
    let mut found = Vec::new();
    walk(pattern, &mut |before, rest| {
        if let TokenTree::Ident(name) = &rest[0]
            && !is_qualified(before, rest)
            && !name.to_string().starts_with(char::is_uppercase)
            && !["mut", "ref", "_", "true", "false"].iter().any(|word| name == word)
        {
            found.push(name.clone());
        }
    });
    found
}

/// Some of a model's fields, or all of them.
#[derive(Clone, Default)]
pub struct Fields {
    pub named: BTreeSet<String>,
    pub are_all: bool,
}

impl Fields {
    pub fn add(&mut self, other: &Self) {
        self.named.extend(other.named.iter().cloned());
        self.are_all |= other.are_all;
    }

    pub fn meet(&self, other: &Self) -> bool {
        let has_any = |fields: &Self| fields.are_all || !fields.named.is_empty();
        self.are_all && has_any(other)
            || other.are_all && has_any(self)
            || !self.named.is_disjoint(&other.named)
    }

    fn of(tokens: TokenStream, counts: impl Fn(&[TokenTree], &[TokenTree]) -> bool) -> Self {
        let mut fields = Self::default();
        walk(tokens, &mut |before, rest| match rest {
            _ if !is_word(rest.first(), "self") => {}
            [_, dot, TokenTree::Ident(name), after @ ..] if mark(Some(dot)) == '.' && !is_call(after) => {
                fields.named.extend(counts(before, after).then(|| name.to_string()));
            }
            _ => fields.are_all = true,
        });
        fields
    }

    pub fn read_by(tokens: TokenStream) -> Self {
        Self::of(tokens, |_, _| true)
    }

    pub fn written_by(tokens: TokenStream) -> Self {
        // A pattern may borrow a field, or a tuple of them may be assigned.
        let mut is_unclear = false;
        walk(tokens.clone(), &mut |before, rest| {
            let is_target = matches!(rest[0], TokenTree::Group(_)) && is_assignment(&rest[1..]);
            let is_index_or_call = matches!(before.last(), Some(TokenTree::Ident(_) | TokenTree::Group(_)));
            is_unclear |= is_word(rest.first(), "ref") || is_target && !is_index_or_call;
        });
        Self::of(tokens, |before, after| is_unclear || is_word(before.last(), "mut") || is_changed(after))
    }
}

fn is_call(after_name: &[TokenTree]) -> bool {
    is_group(after_name.first(), Delimiter::Parenthesis) || mark(after_name.first()) == ':'
}

fn is_assignment(tokens: &[TokenTree]) -> bool {
    let mut operator = String::new();
    for token in tokens {
        let TokenTree::Punct(mark) = token else { break };
        operator.push(mark.as_char());
        if mark.spacing() == Spacing::Alone {
            break;
        }
    }
    let Some((before, after)) = operator.split_once('=') else { return false };
    !["<", ">", "!", ".."].contains(&before) && !after.starts_with(['=', '>'])
}

/// Whether what follows a field assigns to it or to a part of it, or calls a method that may.
fn is_changed(after: &[TokenTree]) -> bool {
    match after {
        [index, rest @ ..] if is_group(Some(index), Delimiter::Bracket) => is_changed(rest),
        [dot, TokenTree::Ident(name), rest @ ..] if mark(Some(dot)) == '.' && is_call(rest) => {
            !READING.iter().any(|method| name == method)
        }
        [dot, TokenTree::Ident(_) | TokenTree::Literal(_), rest @ ..] if mark(Some(dot)) == '.' => {
            is_changed(rest)
        }
        _ => is_assignment(after),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(code: &str) -> String {
        let fields = Fields::written_by(code.parse().unwrap());
        if fields.are_all { "all".to_owned() } else { Vec::from_iter(fields.named).join(" ") }
    }

    #[test]
    fn a_change_is_told_from_a_reading() {
        assert_eq!(written("self.a += self.b; self.c[self.d].e =-1; self.f <<= 1"), "a c f");
        assert_eq!(written("self.a <= 1 && self.b == 2 && self.c != 3 && self.d.len() > 0"), "");
        assert_eq!(written("self.a.push(1); swap(&mut self.b, &mut x)"), "a b");
        assert_eq!(written("(self.a, self.b) = (1, 2)"), "a b");
        assert_eq!(written("self.hire()"), "all");
        assert_eq!(written("hire(self)"), "all");
    }

    #[test]
    fn fields_and_paths_are_not_variables() {
        let found = names(r#"Job { id: a.b, c, ..d }; e::f(g!("{h:>i$}"), 0..j)"#.parse().unwrap());
        let letters: String = found.into_iter().filter(|name| name.len() == 1).collect();
        assert_eq!(letters, "acdhij");
    }
}
