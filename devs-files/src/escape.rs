//! Text as it is written in XML.

/// Whether XML 1.0 can hold this character at all.
pub fn is_writable(character: char) -> bool {
    !matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// The character, or a stand-in if XML cannot hold it.
pub fn writable(character: char) -> char {
    if is_writable(character) { character } else { char::REPLACEMENT_CHARACTER }
}

/// Appends text as XML has it. `quote` is the mark around an attribute's value, whose white
/// space a parser would flatten.
pub fn escape(text: &str, quote: Option<char>, out: &mut String) {
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' if out.ends_with("]]") => out.push_str("&gt;"),
            '"' if quote == Some('"') => out.push_str("&quot;"),
            '\r' => out.push_str("&#13;"),
            '\n' if quote.is_some() => out.push_str("&#10;"),
            '\t' if quote.is_some() => out.push_str("&#9;"),
            other => out.push(writable(other)),
        }
    }
}
