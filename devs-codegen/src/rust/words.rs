//! The identifiers of some Rust, each with the tokens around it. This needs no parse, so it serves
//! types, snippets and whole files alike.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenTree};

use super::{is_keyword, tokenize, unraw};

/// Parts of a text, and what is to stand in their places.
pub type Edits = Vec<(Range<usize>, String)>;

/// `code` with the edits made; nothing if there are none.
pub fn edited(code: &str, mut edits: Edits) -> Option<String> {
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    edits.dedup_by_key(|(range, _)| range.start);
    let mut text = (!edits.is_empty()).then(|| code.to_owned())?;
    edits.into_iter().for_each(|(range, new)| text.replace_range(range, &new));
    Some(text)
}

/// One identifier among its neighbours.
pub struct Word<'a> {
    /// Without any `r#`.
    pub name: String,
    /// Where it stands in the code.
    pub range: Range<usize>,
    /// The tokens in front of it, within the same brackets.
    pub before: &'a [TokenTree],
    /// Those behind it.
    pub after: &'a [TokenTree],
    /// The type named in front of the braces that it stands in.
    pub braced_by: Option<&'a str>,
    /// The type whose `impl` it stands in.
    pub own_type: Option<&'a str>,
    /// It is a variant that an `enum` in this code declares.
    is_declared_variant: bool,
}

/// The character of a punctuation mark; a space for any other token.
pub fn mark(token: Option<&TokenTree>) -> char {
    match token {
        Some(TokenTree::Punct(mark)) => mark.as_char(),
        _ => ' ',
    }
}

/// The name of an identifier.
pub fn word(token: Option<&TokenTree>) -> Option<String> {
    match token? {
        TokenTree::Ident(word) => Some(unraw(&word.to_string()).to_owned()),
        _ => None,
    }
}

impl Word<'_> {
    /// The token this many steps in front of it.
    pub fn back(&self, steps: usize) -> Option<&TokenTree> {
        self.before.get(self.before.len().checked_sub(steps)?)
    }

    /// Whether it follows a dot, as a field or a method does.
    pub fn is_member(&self) -> bool {
        mark(self.back(1)) == '.' && mark(self.back(2)) != '.'
    }

    /// Whether one colon follows it, as in `id: 1`.
    pub fn is_label(&self) -> bool {
        mark(self.after.first()) == ':' && mark(self.after.get(1)) != ':'
    }

    /// Whether arguments or `::` follow it.
    pub fn is_called(&self) -> bool {
        matches!(self.after.first(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis)
            || self.is_qualifier()
    }

    /// What stands before its `::`, if it has one.
    pub fn qualifier(&self) -> Option<String> {
        let is_qualified = mark(self.back(1)) == ':' && mark(self.back(2)) == ':';
        let is_bracketed = mark(self.back(3)) == '>' && mark(self.back(5)) == '<';
        let qualifier =
            is_qualified.then(|| word(self.back(3 + usize::from(is_bracketed))).unwrap_or_default())?;
        Some(self.own_type.filter(|_| qualifier == "Self").map_or(qualifier, str::to_owned))
    }

    /// Whether it is the second half of a name such as `xs:int`.
    pub(crate) fn is_schema_name(&self) -> bool {
        mark(self.back(1)) == ':' && word(self.back(2)).is_some_and(|space| space == "xs" || space == "xsd")
    }

    /// Whether `::` follows it.
    pub(crate) fn is_qualifier(&self) -> bool {
        mark(self.after.first()) == ':' && mark(self.after.get(1)) == ':'
    }

    /// Whether Rust looks it up in the scope around it.
    pub fn starts_path(&self) -> bool {
        let is_ours = |module: String| ["crate", "super", "self"].contains(&module.as_str());
        !self.is_member()
            && !self.is_label()
            && !self.is_declared_variant
            && mark(self.back(1)) != '\''
            && self.qualifier().is_none_or(is_ours)
    }

    /// The variable or field that a member is reached from, past any indexes and method calls.
    pub fn receiver(&self) -> Option<String> {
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

/// Calls `visit` for each identifier that is no keyword. Text that is not Rust has none.
pub fn each_word(code: &str, mut visit: impl FnMut(&Word)) {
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
