//! The attributes that name models and ports: ends, paths, patterns and orders.

use devs_core::path::{self, Piece};

use super::element::Element;
use crate::document::{End, Index, Path, Segment};
use crate::rust::is_identifier;
use crate::rust::snippet::Snippet;
use crate::source::Text;

/// `name`, `name[*]` or `name[expression]`, where the name may also be one of `special`.
fn segment_of(text: &Text, piece: Piece, special: &[&str]) -> Option<Segment> {
    let index = match piece.index.map(|index| text.slice(index)) {
        None => Index::None,
        Some(inside) if inside.as_str() == "*" => Index::All,
        Some(inside) => Index::At(Snippet::new(inside)),
    };
    let name = text.slice(piece.name);
    let is_special = matches!(index, Index::None) && special.contains(&name.as_str());
    (is_special || is_identifier(&name)).then_some(Segment { name, index })
}

fn parse_segment(text: &Text) -> Option<Segment> {
    segment_of(text, Piece::at(text, 0..text.len()), &[])
}

fn split_port(text: &Text) -> (Option<Text>, Text) {
    let (owner, port) = path::split_member(text);
    (owner.map(|owner| text.slice(owner)), text.slice(port))
}

/// A path to models, or with `has_port` to their ports. `special` lists what may stand for a name.
fn parse_path(text: &Text, has_port: bool, special: &[&str]) -> Option<Path> {
    let (models, port) = match split_port(text) {
        _ if has_port && text.as_str() == "**" => (Some(text.clone()), Some(text.slice(1..2))),
        (owner, port) if has_port => (owner, Some(port)),
        _ => (Some(text.clone()), None),
    };
    let (port, element) = match port {
        Some(port) => {
            segment_of(&port, Piece::at(&port, 0..port.len()), &["*"]).map(|it| (Some(it.name), it.index))?
        }
        None => (None, Index::None),
    };
    let models = models.unwrap_or_default();
    let pieces = path::models(&models, 0..models.len()).into_iter();
    let segments = pieces.map(|piece| segment_of(&models, piece, special)).collect::<Option<_>>()?;
    Some(Path { text: text.clone(), segments, port, element })
}

/// A path with wildcards; failing that, advice.
pub(crate) fn parse_pattern(text: &Text, has_port: bool) -> Result<Path, String> {
    const WILDCARDS: [&str; 2] = ["*", "**"];
    parse_path(text, has_port, &WILDCARDS).ok_or_else(|| {
        let mut parts: Vec<_> = text.split(['.', '/']).collect();
        let port = has_port.then(|| parts.pop()).flatten().map(|port| format!(".{port}"));
        let mended = Text::verbatim(parts.join("/") + &port.unwrap_or_default(), text.span);
        match parse_path(&mended, has_port, &WILDCARDS) {
            Some(_) => format!("`/` joins levels, and `.` comes before a port; did you mean `{mended}`?"),
            None if has_port => {
                "expected ports, such as `net/node[2].out`, `net/*.out` or `**/node.in`".into()
            }
            None => "expected models, such as `net/node[2]`, `net/node[*]` or `**`".into(),
        }
    })
}

impl Element<'_> {
    pub(super) fn segment(&self, text: Text) -> Segment {
        parse_segment(&text).unwrap_or_else(|| {
            let title = format!("`{text}` is not the name of a component");
            self.refuse(text.span, title, "expected `name` or `name[index]`");
            Segment { name: text, index: Index::None }
        })
    }

    /// The `name` of `<setParameter>`: what stands before its first dot, and the words after that.
    pub(super) fn parameter(&self) -> (Vec<Segment>, Vec<Text>) {
        let text = self.required("name");
        let parts = path::split(&text, 0..text.len(), |mark| mark == '.');
        let mut members: Vec<_> = parts.into_iter().map(|part| text.slice(part)).collect();
        let models = match members.len() {
            0 | 1 => Some(Vec::new()),
            _ => parse_path(&members.remove(0), false, &["*", "**"]).map(|path| path.segments),
        };
        let is_word = |member: &Text| member.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if models.is_none() || !members.iter().all(is_word) {
            let help =
                "expected `NAME` or `PATH.NAME`, such as `node[*].range`, and perhaps `.FIELD` or `.INDEX`";
            self.refuse(text.span, format!("`{text}` does not name a parameter"), help);
        }
        (models.unwrap_or_default(), members)
    }

    pub(super) fn order(&self) -> Vec<Segment> {
        let order = self.leaf().required("order");
        let names = path::split(&order, 0..order.len(), char::is_whitespace).into_iter();
        names.map(|part| self.segment(order.slice(part))).collect()
    }

    pub(super) fn end(&self, text: Text) -> End {
        let (owner, port) = split_port(&text);
        let component = owner.map(|owner| parse_segment(&owner));
        let Some(Segment { name: port, index: element }) =
            parse_segment(&port).filter(|_| !matches!(component, Some(None)))
        else {
            self.refuse(
                text.span,
                format!("`{text}` is not an end of a coupling"),
                "expected `port`, `name.port`, `name[index].port` or `name[*].port`",
            );
            return End { port: text.clone(), element: Index::None, component: None, text };
        };
        End { text, component: component.flatten(), port, element }
    }

    /// The `port` that a message is sent on. What is no port at all is left for `check` to miss.
    pub(super) fn output(&self) -> Segment {
        let text = self.required("port");
        parse_segment(&text).unwrap_or(Segment { name: text, index: Index::None })
    }

    /// The path of a coupled model in a structure change.
    pub(super) fn path(&self, attribute: &str) -> Path {
        let text = self.required(attribute);
        parse_path(&text, false, &["..", "."]).unwrap_or_else(|| {
            let help = "expected names between slashes, such as `net/node[2]` or `../net`";
            self.refuse(text.span, format!("`{text}` is not a path"), help);
            Path { text, segments: Vec::new(), port: None, element: Index::None }
        })
    }

    /// A path with wildcards, in a control.
    pub(super) fn pattern(&self, text: Text, has_port: bool) -> Path {
        parse_pattern(&text, has_port).unwrap_or_else(|help| {
            self.refuse(text.span, format!("`{text}` is not a pattern"), help);
            Path { port: has_port.then(|| text.clone()), text, segments: Vec::new(), element: Index::None }
        })
    }
}
