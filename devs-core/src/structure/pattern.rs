//! Paths with wildcards, as flags and controls spell them.

use std::collections::BTreeSet;

use crate::errors::suggest::closest;
use crate::info::{VariableInfo, parameters};
use crate::structure::{NodeId, Place, Tree};
use crate::values::name::{Index, is_plain_name, split_index};
use crate::{Name, path};

/// Picks models, and perhaps one of their ports or variables.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub text: String,
    segments: Vec<Segment>,
    /// The name after the dot, with its index if it has one; `None` for any.
    pub member: Option<String>,
    /// What follows a parameter's name to pick a part of it, such as `.2.size`.
    pub fields: String,
}

#[derive(Clone, Debug, PartialEq)]
enum Segment {
    AnyLevels,
    AnyName,
    Name(String, Index),
    /// `name[?]`: a control fills the index in before each use.
    OpenIndex(String),
}

impl Pattern {
    /// A pattern of models, such as `net/node[*]`.
    pub fn of_models(text: &str) -> Result<Self, String> {
        Self::new(text, text, None)
    }

    /// A pattern of ports or variables, such as `net/*.out`. A bare name is the top model's own.
    pub fn of_members(text: &str) -> Result<Self, String> {
        match path::split_member(text) {
            (Some(models), member) => Self::new(text, &text[models], Some(&text[member])),
            _ if text.contains(['/', '[']) || text == "**" => Self::new(text, text, None),
            _ => Self::new(text, "", Some(text)),
        }
    }

    /// A pattern of parameters, or of a part of them. `top` are the top model's variables.
    pub fn of_parameters(text: &str, top: &'static [VariableInfo]) -> Result<Self, String> {
        let (whole, fields) =
            path::split_fields(text, |word| parameters(top).any(|(_, own)| own == split_index(word).0));
        let (owner, name) = whole.split_at(whole.rfind('.').map_or(0, |dot| dot + 1));
        let is_own = owner.is_empty() && parameters(top).any(|(_, own)| own == split_index(name).0);
        if name.contains('[') && !owner.is_empty() && !fields.is_empty() {
            return Self::of_members(text);
        } else if name.contains('[') && (is_own || !owner.is_empty()) {
            let dotted = name.replace('[', ".").replace(']', "");
            return Err(format!("`{text}`: an index follows a dot; did you mean `{owner}{dotted}{fields}`?"));
        }
        Ok(Self { text: text.to_owned(), fields: fields.to_owned(), ..Self::of_members(whole)? })
    }

    fn new(text: &str, models: &str, member: Option<&str>) -> Result<Self, String> {
        let malformed = |piece: &str| {
            let help =
                if piece.contains('.') { "; `/` joins levels, and one `.` comes before a name" } else { "" };
            format!("`{text}` is not a path: `{piece}` is neither a name nor a wildcard{help}")
        };
        let segments = path::models(models, 0..models.len()).into_iter().map(|piece| {
            let (name, refusal) = (&models[piece.name.clone()], || malformed(&models[piece.whole()]));
            let named = |index| Segment::Name(name.to_owned(), index);
            match (name, piece.index.clone().map(|index| &models[index])) {
                ("**", None) => Ok(Segment::AnyLevels),
                ("*", None) => Ok(Segment::AnyName),
                _ if !is_plain_name(name) => Err(refusal()),
                (_, None) => Ok(named(Index::None)),
                (_, Some("?")) => Ok(Segment::OpenIndex(name.to_owned())),
                (_, Some(index)) => Index::parse(index).map(named).ok_or_else(refusal),
            }
        });
        let member = match member.map(str::trim) {
            None | Some("*") => None,
            Some(name) if is_plain_name(name.strip_suffix("[?]").unwrap_or(split_index(name).0)) => {
                Some(name.replace(' ', ""))
            }
            Some(name) => return Err(malformed(name)),
        };
        Ok(Self {
            text: text.to_owned(),
            segments: segments.collect::<Result<_, _>>()?,
            member,
            fields: String::new(),
        })
    }

    pub fn is_top(&self) -> bool {
        self.segments.is_empty()
    }

    pub fn has_open_indexes(&self) -> bool {
        self.open_levels() > 0 || self.open_array().is_some()
    }

    fn open_levels(&self) -> usize {
        self.segments.iter().filter(|segment| matches!(segment, Segment::OpenIndex(_))).count()
    }

    fn open_array(&self) -> Option<&str> {
        self.member.as_deref()?.strip_suffix("[?]")
    }

    /// The one port of an array that `name[?]` means, if the path leaves one of `indexes` for it.
    pub fn filled_member(&self, indexes: &[usize]) -> Option<String> {
        Some(format!("{}[{}]", self.open_array()?, indexes.get(self.open_levels())?))
    }

    /// Whether the path is just this name.
    pub fn is_named(&self, name: &str) -> bool {
        matches!(&self.segments[..], [Segment::Name(base, Index::None)] if base == name)
    }

    /// The name of an array accepts all its ports, also with `[*]` or `[?]`.
    pub fn accepts_member(&self, name: &str) -> bool {
        let Some(member) = self.member.as_deref() else { return true };
        let rest_after_array = || member.strip_prefix(name.split_once('[')?.0);
        member == name || matches!(rest_after_array(), Some("" | "[*]" | "[?]"))
    }

    pub fn matches(&self, tree: &Tree, node: NodeId) -> bool {
        self.matches_place(tree, tree.place(node))
    }

    /// Matches from the model upwards, so most misses cost one comparison.
    pub fn matches_place(&self, tree: &Tree, mut cursor: Place) -> bool {
        let mut left = self.segments.len();
        let mut retry: Option<(usize, Place)> = None;
        loop {
            match left.checked_sub(1).map(|last| &self.segments[last]) {
                None if cursor.is_top() => return true,
                Some(Segment::AnyLevels) if left == 1 => return true,
                Some(Segment::AnyLevels) => {
                    left -= 1;
                    retry = Some((left, cursor));
                }
                Some(segment) if !cursor.is_top() && segment.accepts(tree.key_parts(cursor.key)) => {
                    left -= 1;
                    cursor = tree.place(cursor.parent);
                }
                _ => match retry {
                    Some((resume, skipped)) if !skipped.is_top() => {
                        (left, cursor) = (resume, tree.place(skipped.parent));
                        retry = Some((left, cursor));
                    }
                    _ => return false,
                },
            }
        }
    }

    /// The models that match, by number. `indexes` fills each `[?]`; one left over matches any index.
    pub fn find(&self, tree: &Tree, indexes: &[usize]) -> Result<Vec<NodeId>, Miss> {
        let mut indexes = indexes.iter();
        let mut found = vec![NodeId::ROOT];
        for segment in &self.segments {
            let (base, index) = match segment {
                Segment::AnyLevels | Segment::AnyName => ("*", Index::None),
                Segment::Name(base, index) => (base.as_str(), *index),
                Segment::OpenIndex(base) => {
                    (base.as_str(), indexes.next().map_or(Index::All, |at| Index::At(*at as u64)))
                }
            };
            let below = |&node: &NodeId| match segment {
                Segment::AnyLevels => tree.subtree(node),
                Segment::AnyName => tree.members(node).to_vec(),
                Segment::Name(..) | Segment::OpenIndex(_) => tree.find_all(node, base, index),
            };
            let mut next: Vec<NodeId> = found.iter().flat_map(below).collect();
            if next.is_empty() {
                return Err(Miss { parents: found, name: Name::new(base.to_owned().into(), index) });
            }
            next.sort_unstable_by_key(|&node| tree.node(node).number);
            next.dedup();
            found = next;
        }
        if self.is_top() && tree.top() != NodeId::ROOT {
            found.push(tree.top());
        }
        Ok(found)
    }
}

/// Where a search failed: none of `parents` has a component `name`.
pub struct Miss {
    pub parents: Vec<NodeId>,
    pub name: Name,
}

impl Miss {
    pub fn explain(&self, tree: &Tree) -> String {
        let help = self.meant(tree).map_or_else(String::new, |near| format!("; did you mean `{near}`?"));
        match self.parents[..] {
            [parent] => format!("{} has no component `{}`{help}", tree.label(parent), self.name),
            _ => format!("no model there has a component `{}`{help}", self.name),
        }
    }

    /// Only bases are compared, since another index is another model and not another spelling.
    fn meant(&self, tree: &Tree) -> Option<Name> {
        let members = self.parents.iter().flat_map(|&parent| tree.members(parent));
        let parts = members.map(|&member| tree.key_parts(tree.node(member).key));
        let known: BTreeSet<_> = parts.map(|(base, index)| (base, index != Index::None)).collect();
        let (bases, own) = (|| known.iter().map(|(base, _)| *base), self.name.base());
        let base = if bases().any(|base| base == own) { own.to_owned() } else { closest(own, bases())? };
        let index = match self.name.index {
            index if known.contains(&(&base, index != Index::None)) => index,
            Index::None => Index::All,
            _ => Index::None,
        };
        Some(Name::new(base.into(), index)).filter(|near| *near != self.name)
    }
}

impl Segment {
    fn accepts(&self, (base, index): (&str, Index)) -> bool {
        match self {
            Self::AnyLevels | Self::AnyName => true,
            Self::Name(wanted, Index::All) | Self::OpenIndex(wanted) => {
                index != Index::None && wanted == base
            }
            Self::Name(wanted, at) => index == *at && wanted == base,
        }
    }
}
