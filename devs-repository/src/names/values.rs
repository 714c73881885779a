//! Cuts values, types and tables into their parts.

use std::ops::Range;

/// A part of JSON, or of a bare value. A string is given without its quotes.
pub(crate) enum Token {
    Open,
    Close,
    Comma,
    Key(Range<usize>),
    Scalar(Range<usize>),
}

pub(crate) fn tokens(text: &str) -> Vec<Token> {
    let is_mark = |letter: char| "[]{},:\"".contains(letter) || letter.is_whitespace();
    let (mut found, mut letters) = (Vec::new(), text.char_indices().peekable());
    while let Some((at, letter)) = letters.next() {
        match letter {
            '[' | '{' => found.push(Token::Open),
            ']' | '}' => found.push(Token::Close),
            ',' => found.push(Token::Comma),
            ':' => {
                if let Some(Token::Scalar(key)) = found.pop_if(|last| matches!(last, Token::Scalar(_))) {
                    found.push(Token::Key(key));
                }
            }
            '"' => {
                let mut is_escaped = false;
                let close = letters.find(|&(_, letter)| {
                    let was_escaped = is_escaped;
                    is_escaped = letter == '\\' && !was_escaped;
                    letter == '"' && !was_escaped
                });
                found.push(Token::Scalar(at + 1..close.map_or(text.len(), |(end, _)| end)));
            }
            _ if letter.is_whitespace() => {}
            _ => {
                while letters.next_if(|&(_, next)| !is_mark(next)).is_some() {}
                found.push(Token::Scalar(at..letters.peek().map_or(text.len(), |&(end, _)| end)));
            }
        }
    }
    found
}

/// A type's name and its arguments. A tuple has no name, and an `Option` or a `Box` is what it holds.
pub(crate) fn parts_of_type(mut ty: &str) -> (&str, Vec<&str>) {
    loop {
        let Some(open) = ty.find(['<', '(', '[']) else { return (last_name(ty), Vec::new()) };
        let (mut depth, inside) = (0, ty[open + 1..].trim_end());
        let is_separator = |letter: char| {
            depth += i32::from("<([".contains(letter)) - i32::from(">)]".contains(letter));
            depth == 0 && ",;".contains(letter)
        };
        let arguments: Vec<_> =
            inside.strip_suffix(['>', ')', ']']).unwrap_or(inside).split(is_separator).collect();
        match last_name(&ty[..open]) {
            "Option" | "Box" => ty = arguments[0],
            "" if ty[open..].starts_with('[') => return ("Vec", arguments),
            head => return (head, arguments),
        }
    }
}

fn last_name(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path).trim().trim_start_matches("r#")
}

/// The cells of each row of a table, with their quotes and without the spaces around them.
pub(crate) fn rows(text: &str, separator: char) -> Vec<Vec<Range<usize>>> {
    let (mut rows, mut row, mut start, mut is_quoted) = (Vec::new(), Vec::new(), 0, false);
    for (at, letter) in text.char_indices().chain([(text.len(), '\n')]) {
        // A quote within a bare cell is text.
        is_quoted ^= letter == '"' && text[start..].trim_start_matches(' ').starts_with('"');
        if (letter == separator || letter == '\n') && (!is_quoted || at == text.len()) {
            row.push(super::paths::trimmed(text, start..at));
            start = at + 1;
            rows.extend((letter == '\n').then(|| std::mem::take(&mut row)));
        }
    }
    rows
}
