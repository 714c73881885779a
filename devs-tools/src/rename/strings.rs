//! The string literals of some code, which may hold the names of components.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenTree};

use super::{mark, word};
use devs_codegen::__private::rust::tokenize;

/// One string literal.
pub struct Literal {
    /// What stands between its quotes.
    pub content: Range<usize>,
    /// It stands in the arguments of `network.count`, or of another method that takes a component's name.
    pub names_component: bool,
}

/// In the order of the text.
pub fn strings(code: &str) -> Vec<Literal> {
    let (mut found, mut pending) =
        (Vec::new(), Vec::from_iter(tokenize(code).ok().map(|tokens| (tokens, false))));
    while let Some((tokens, names_component)) = pending.pop() {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let range = token.span().byte_range();
            match token {
                // A comment that documents an item arrives as an attribute.
                TokenTree::Group(_) if code[range.start..].starts_with('/') => {}
                TokenTree::Group(group) => {
                    let is_call =
                        group.delimiter() == Delimiter::Parenthesis && asks_network(&tokens[..index]);
                    pending.push((group.stream(), names_component || is_call));
                }
                TokenTree::Literal(_) if code[range.clone()].starts_with(['"', 'r']) => {
                    let text = &code[range.clone()];
                    let quotes = text.find('"').zip(text.rfind('"'));
                    let content = quotes.map(|(open, close)| range.start + open + 1..range.start + close);
                    found.extend(content.map(|content| Literal { content, names_component }));
                }
                _ => {}
            }
        }
    }
    found.sort_by_key(|literal| literal.content.start);
    found
}

fn asks_network(before: &[TokenTree]) -> bool {
    let [earlier @ .., network, dot, method] = before else { return false };
    word(Some(network)).is_some_and(|name| name == "network")
        && mark(Some(dot)) == '.'
        && (mark(earlier.last()) != '.' || mark(earlier.iter().rev().nth(1)) == '.')
        && word(Some(method)).is_some_and(|name| ["count", "contains", "component"].contains(&name.as_str()))
}
