//! The four ways of addressing a coupled model.

use std::borrow::Cow;
use std::fmt;

/// The coupled model that operations act on.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink};
/// #[coupled]
/// struct Limits {}
///
/// #[coupled]
/// struct House {
///     attic: Limits,
/// }
/// # kinds! { enum Model { atomic: Sink; coupled: Limits, House; messages: Job; } }
///
/// let mut house = Setup::<Model>::new(House::default()).build()?;
/// let mut request = Request::new();
/// request.within(Scope::absolute_path("/attic"));
/// request.add_model("sink", Sink::default());
/// house.apply(request)?;
/// assert!(house.network("attic")?.contains("sink"));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope(#[doc(hidden)] pub Addressing);

#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Addressing {
    /// The requester's parent, or from the outside the top.
    Parent,
    RelativeLevel(usize),
    AbsoluteLevel(usize),
    RelativePath(Cow<'static, str>),
    AbsolutePath(Cow<'static, str>),
}

impl fmt::Display for Addressing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parent => f.write_str("on the parent"),
            Self::RelativeLevel(level) => write!(f, "relativeLevel {level}"),
            Self::AbsoluteLevel(level) => write!(f, "absoluteLevel {level}"),
            Self::RelativePath(path) => write!(f, "relativePath {path}"),
            Self::AbsolutePath(path) => write!(f, "absolutePath {path}"),
        }
    }
}

impl Scope {
    /// The requester's parent; for a request from the outside, the top model.
    pub const PARENT: Self = Self(Addressing::Parent);

    /// `level` steps above the requester: 1 is its parent.
    pub fn relative_level(level: usize) -> Self {
        Self(Addressing::RelativeLevel(level))
    }

    /// The requester's ancestor at this depth: 0 is the top.
    pub fn absolute_level(level: usize) -> Self {
        Self(Addressing::AbsoluteLevel(level))
    }

    /// A path from the requester's parent, where `..` goes up.
    pub fn relative_path(path: impl Into<Cow<'static, str>>) -> Self {
        Self(Addressing::RelativePath(path.into()))
    }

    /// A path from the top, which is `/`.
    pub fn absolute_path(path: impl Into<Cow<'static, str>>) -> Self {
        Self(Addressing::AbsolutePath(path.into()))
    }
}
