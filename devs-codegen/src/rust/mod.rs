//! What the stages know about Rust: its names, and the snippets and helper files written in it.

pub(crate) mod capitals;
pub(crate) mod defaults;
pub(crate) mod helper;
pub(crate) mod mentions;
pub(crate) mod snippet;
pub(crate) mod stack;
pub(crate) mod syntax;
pub(crate) mod variables;
pub(crate) mod words;
pub(crate) mod writes;

use proc_macro2::{Span, TokenStream, TokenTree};

const KEYWORDS: [&str; 48] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro",
    "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait",
    "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// The keywords that `r#` does not turn into names.
pub const UNUSABLE: [&str; 5] = ["self", "Self", "super", "crate", "_"];

/// Tokens take up to 140 times the memory of their text.
const LONGEST_CODE: usize = 4 << 20;

/// Whether it is one word of Rust, which may be a keyword.
pub fn is_identifier(text: &str) -> bool {
    let mut characters = text.chars();
    characters.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && characters.all(unicode_ident::is_xid_continue)
}

pub(crate) fn is_keyword(name: &str) -> bool {
    KEYWORDS.contains(&name)
}

/// `name` as Rust code spells it.
pub fn identifier(name: &str) -> String {
    if is_keyword(name) { format!("r#{name}") } else { name.to_owned() }
}

pub(crate) fn unraw(identifier: &str) -> &str {
    identifier.strip_prefix("r#").unwrap_or(identifier)
}

/// The name that an identifier spells, without any `r#`.
pub fn name_of(identifier: &syn::Ident) -> String {
    unraw(&identifier.to_string()).to_owned()
}

/// Tokens that are safe to hand to syn.
pub fn tokenize(text: &str) -> syn::Result<TokenStream> {
    if text.len() > LONGEST_CODE {
        let cause = format!("this is longer than the limit of {} MiB; split it", LONGEST_CODE >> 20);
        return Err(syn::Error::new(Span::call_site(), cause));
    }
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        syn::Error::new(error.span(), "unbalanced brackets or quotes, or a character foreign to Rust")
    })?;
    let (mut pending, deepest) = (vec![(tokens.clone(), 0)], crate::rust::stack::deepest_syntax());
    while let Some((tokens, outer)) = pending.pop() {
        // Each token may nest the next, until a separator; `<` and `|` also nest across commas.
        let (mut run, mut open) = (0, 0);
        for token in tokens {
            run += 1;
            match &token {
                TokenTree::Group(group) => pending.push((group.stream(), outer + run + open + 8)),
                TokenTree::Punct(mark) if mark.as_char() == ';' => (run, open) = (0, 0),
                TokenTree::Punct(mark) if mark.as_char() == ',' => run = 0,
                TokenTree::Punct(mark) if matches!(mark.as_char(), '<' | '|') => open += 1,
                _ => {}
            }
            if outer + run + open > deepest {
                let cause = "this is too long or too deeply nested; split it into statements";
                return Err(syn::Error::new(Span::call_site(), cause));
            }
        }
    }
    Ok(tokens)
}
