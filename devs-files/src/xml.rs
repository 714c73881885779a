//! The one function through which all XML is parsed, and what it says about malformed XML.

use std::ops::Range;

use roxmltree::{Document, Error, Node, ParsingOptions};

use crate::guards::{self, MOST_NODES};
use crate::nesting::open_element;
use crate::{MOST_BYTES, Remark, line_at, too_large};

const LESS_THAN: &str = "in XML, `<` is written `&lt;`";
const LESS_THAN_IN_DO: &str = "in XML, `<` is written `&lt;`; or put the code in `<![CDATA[ ... ]]>`";
const AMPERSAND: &str = "in XML, `&` is written `&amp;`, and `&&` is `&amp;&amp;`";
const AMPERSAND_IN_DO: &str =
    "in XML, `&` is written `&amp;`, and `&&` is `&amp;&amp;`; or put the code in `<![CDATA[ ... ]]>`";
const UNCLOSED: &str = "an element ends with its end tag, or with `/>` if it is empty";
const QUOTE: &str = "inside an attribute, `\"` is written `&quot;`; or put the value between single quotes";

/// Why a text is not XML that we read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XmlFault {
    /// The byte at which it shows.
    pub offset: usize,
    /// What is wrong.
    pub cause: String,
    /// How to mend it.
    pub help: Option<&'static str>,
    /// The name in the start tag of the element that is not closed.
    pub opened: Option<Range<usize>>,
}

impl XmlFault {
    pub(crate) fn new(offset: usize, cause: String) -> Self {
        Self { offset, cause, help: None, opened: None }
    }

    pub(crate) fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    /// The fault in one line. `text` is what was parsed.
    pub fn remark(&self, text: &str) -> Remark {
        let help = self.help.map(|help| format!("; {help}")).unwrap_or_default();
        let opened =
            self.opened.as_ref().map(|name| format!(" (opened on line {})", line_at(text, name.start)));
        Remark::new(line_at(text, self.offset), format!("{}{}{help}", self.cause, opened.unwrap_or_default()))
    }
}

/// Whether this is a `<doc>`, which describes the element that it stands in.
pub fn is_doc(node: &Node) -> bool {
    node.is_element() && node.tag_name().name() == "doc"
}

/// Parses XML in bounded time, memory and depth. It takes a DOCTYPE, and opens no file that one names.
pub fn parse_xml(text: &str) -> Result<Document<'_>, XmlFault> {
    if text.len() > MOST_BYTES {
        return Err(XmlFault::new(0, too_large("the text")));
    }
    guards::check_entities(text)?;
    guards::check_tags(text)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MOST_NODES, entity_resolver: None };
    let document = Document::parse_with_options(text, options).map_err(|error| explain(&error, text))?;
    guards::check_depth(&document)?;
    Ok(document)
}

fn explain(error: &Error, text: &str) -> XmlFault {
    let offset = offset_of(error, text);
    let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
    let (before, rest) = text.split_at(offset);
    let fault = XmlFault::new(offset, format!("malformed XML: {cause}"));
    let is_external = |name| guards::entities(text).any(|(_, known, value)| known == name && value.is_none());
    let opened = open_element(before);
    let open_name = opened.clone().and_then(|name| text.get(name));
    let unclosed = |cause| XmlFault { opened: opened.clone(), ..XmlFault::new(offset, cause).help(UNCLOSED) };
    match error {
        Error::NodesLimitReached => {
            XmlFault::new(0, format!("the file has more than the limit of {MOST_NODES} elements and texts"))
        }
        Error::UnknownEntityReference(name, _) if is_external(name) => {
            XmlFault::new(offset, format!("`&{name};` is an external entity, and those are never read"))
                .help("bring in another file with `<include href>`")
        }
        _ if text.trim().is_empty() => XmlFault::new(0, "the file is empty".to_owned()),
        _ if let Some(bare) = bare_less_than(text, offset) => {
            XmlFault::new(bare, "malformed XML: a bare `<` in a `<do>`".to_owned()).help(LESS_THAN_IN_DO)
        }
        Error::UnexpectedCloseTag(name, found, _) if open_name == Some(name) => {
            unclosed(format!("malformed XML: `</{found}>` does not close `<{name}>`"))
        }
        Error::UnclosedRootNode if let Some(name) = open_name => {
            unclosed(format!("malformed XML: the file ends inside `<{name}>`"))
        }
        Error::MalformedEntityReference(_) | Error::UnknownEntityReference(..) => {
            fault.help(if open_name.is_some_and(names_do) { AMPERSAND_IN_DO } else { AMPERSAND })
        }
        Error::InvalidCharacterData(_) => fault.help("in XML, `]]>` is written `]]&gt;`"),
        Error::InvalidComment(_) => fault.help("a comment cannot hold `--`"),
        _ if rest.starts_with('<') && cause.contains("'<'") || before.trim_end().ends_with('<') => {
            fault.help(LESS_THAN)
        }
        _ if rest.starts_with(['“', '”', '„', '‘', '’']) => {
            XmlFault::new(offset, "malformed XML: a typographic quote".to_owned()).help("write a plain `\"`")
        }
        _ if rest.starts_with('\u{a0}') => {
            XmlFault::new(offset, "malformed XML: a no-break space".to_owned()).help("write a plain space")
        }
        Error::InvalidChar2("a whitespace", ..) if before.ends_with('"') && !starts_attribute(rest) => {
            fault.help(QUOTE)
        }
        _ => fault,
    }
}

fn starts_attribute(text: &str) -> bool {
    text.split_once("=\"").is_some_and(|(name, _)| name.chars().all(char::is_alphabetic))
}

fn offset_of(error: &Error, text: &str) -> usize {
    if matches!(error, Error::UnclosedRootNode | Error::UnexpectedEndOfStream) {
        return text.trim_end().len();
    }
    let position = error.pos();
    let lines = text.split_inclusive('\n').take((position.row as usize).saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    let columns = text[start..].chars().take((position.col as usize).saturating_sub(1));
    start + columns.map(char::len_utf8).sum::<usize>()
}

fn names_do(tag: &str) -> bool {
    let name = tag.split([' ', '\t', '\n', '>', '<']).next().unwrap_or_default();
    name.rsplit(':').next() == Some("do")
}

/// The first `<` in the code of the `<do>` that is open at `offset`. The parser takes `Vec<u8>` or
/// `i <n` for a tag, and so stumbles only later.
fn bare_less_than(text: &str, offset: usize) -> Option<usize> {
    let is_do = |&at: &usize| names_do(text[at + 1..].trim_start_matches('/'));
    let opening = text[..offset].rmatch_indices('<').map(|(at, _)| at).find(is_do)?;
    let mut at = opening + 1;
    while !text[opening..].starts_with("</") {
        at += text[at..].find('<').filter(|found| at + found <= offset)?;
        let closers = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<doc>", "</doc>")];
        match closers.into_iter().find(|(opener, _)| text[at..].starts_with(opener)) {
            Some((_, closer)) => at += text[at..].find(closer)? + closer.len(),
            None => return Some(at).filter(|_| is_code_until_closed(&text[at..])),
        }
    }
    None
}

/// Whether the next end tag is that of the `<do>`; if not, it is that tag which is missing.
fn is_code_until_closed(rest: &str) -> bool {
    rest.split_once("</").is_some_and(|(code, end_tag)| !code.is_empty() && names_do(end_tag))
}
