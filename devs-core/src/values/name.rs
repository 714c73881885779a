//! The names of components.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::structure::Identity;
use crate::{Integer, index};

/// The name of a component within its coupled model: `server`, `node[2]`, `node[*]` or `self`.
///
/// Text converts to it, and so does a `Handle`. Names that read alike are equal, and
/// they sort by base, then by index.
///
/// ```
/// # use devs_runtime::prelude::*;
/// let name = Name::from("node[2]");
/// assert_eq!((name.base(), name.index()), ("node", Some(2)));
/// assert_eq!(name, Name::indexed("node", 2));
/// assert!(name < Name::from("node[10]"));
/// ```
#[derive(Clone, Debug)]
pub struct Name {
    pub(crate) base: Cow<'static, str>,
    pub(crate) index: Index,
    /// Set if the name comes from a handle, and so means that model and no later one.
    pub(crate) identity: Option<Identity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// What follows the base of a name: nothing, `[2]` or `[*]`.
#[allow(missing_docs, reason = "the line above names them")]
pub enum Index {
    None,
    At(u64),
    All,
}

impl Name {
    /// The component that is, or holds, the requester.
    pub const SELF: Self = Self::new(Cow::Borrowed("self"), Index::None);

    #[inline]
    #[doc(hidden)]
    pub const fn new(base: Cow<'static, str>, index: Index) -> Self {
        Self { base, index, identity: None }
    }

    /// `base[position]`. A negative position stops the run.
    #[inline]
    pub fn indexed(base: impl Into<Cow<'static, str>>, position: impl Integer) -> Self {
        Self::new(base.into(), Index::At(index(position) as u64))
    }

    /// The name without its index.
    pub fn base(&self) -> &str {
        &self.base
    }

    /// The number in brackets.
    pub fn index(&self) -> Option<u64> {
        match self.index {
            Index::At(position) => Some(position),
            Index::None | Index::All => None,
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn spelling(&self) -> (&str, Index) {
        (&self.base, self.index)
    }

    #[doc(hidden)]
    #[inline]
    pub fn identity(&self) -> Option<Identity> {
        self.identity
    }

    #[doc(hidden)]
    pub fn with_identity(self, identity: Option<Identity>) -> Self {
        Self { identity, ..self }
    }

    /// Whether it is `base[*]`.
    #[inline]
    #[doc(hidden)]
    pub fn is_wide(&self) -> bool {
        self.index == Index::All
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_self(&self) -> bool {
        self.base == "self" && self.index == Index::None
    }
}

/// Splits `node[2]`. Malformed text stays whole, and then matches no component.
#[inline]
pub fn split_index(text: &str) -> (&str, Index) {
    let bracketed = text.strip_suffix(']').and_then(|rest| rest.split_once('['));
    bracketed.and_then(|(base, inside)| Some((base, Index::parse(inside)?))).unwrap_or((text, Index::None))
}

impl Index {
    /// From what stands between the brackets.
    #[inline]
    pub(crate) fn parse(inside: &str) -> Option<Self> {
        match inside.trim() {
            "*" => Some(Self::All),
            number => number.parse().ok().map(Self::At),
        }
    }
}

/// Names are short, so comparing them in place beats a call to `memcmp`.
#[inline(always)]
pub fn is_same_text(a: &str, b: &str) -> bool {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    // Equal literals mostly lie in one place.
    a.len() == b.len()
        && (a.as_ptr() == b.as_ptr()
            || match a.len() {
                4..=8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
                _ => a == b,
            })
}

/// Whether `text` can name a component or a port without making paths ambiguous.
pub fn is_plain_name(text: &str) -> bool {
    let is_letter = |c: char| {
        c == '_' || c.is_ascii_alphanumeric() || !(c.is_ascii() || c.is_whitespace() || c.is_control())
    };
    !matches!(text, "" | "self") && text.chars().all(is_letter)
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.spelling() == other.spelling()
    }
}

impl Eq for Name {}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.spelling().cmp(&other.spelling())
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.spelling().hash(state);
    }
}

impl From<&'static str> for Name {
    #[inline]
    fn from(text: &'static str) -> Self {
        let (base, index) = split_index(text);
        Self::new(Cow::Borrowed(base), index)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        let (base, index) = split_index(&text);
        Self::new(Cow::Owned(base.to_owned()), index)
    }
}

impl From<&Name> for Name {
    fn from(name: &Name) -> Self {
        name.clone()
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::At(position) => write!(f, "[{position}]"),
            Self::All => f.write_str("[*]"),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.base, self.index)
    }
}
