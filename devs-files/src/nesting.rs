//! Where the parser stood when it gave up, which its errors do not tell.

use std::ops::Range;

/// How the markup that holds no tags begins and ends.
const OPAQUE: [(&str, &str); 4] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", "")];

/// The name in the start tag of the innermost element whose content is being read at the end of
/// `text`. There is none inside a tag.
pub(crate) fn open_element(text: &str) -> Option<Range<usize>> {
    let (mut open, mut at) = (Vec::new(), 0);
    while let Some(found) = text[at..].find('<') {
        at += found;
        let rest = &text[at..];
        if let Some((opener, closer)) = OPAQUE.into_iter().find(|(opener, _)| rest.starts_with(opener)) {
            at += opener.len() + rest[opener.len()..].find(closer)?;
            continue;
        }
        let tag = &rest[..tag_end(rest)?];
        if tag.starts_with("</") {
            open.pop();
        } else if !tag.ends_with('/') {
            open.push(at + 1..at + tag.find(char::is_whitespace).unwrap_or(tag.len()));
        }
        at += tag.len();
    }
    open.pop()
}

/// The first `>` outside quotes.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(opener) if opener == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}
