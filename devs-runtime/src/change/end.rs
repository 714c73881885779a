//! The ends of a coupling that a request makes or removes.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use crate::{Component, In, Name, Out, Port};
use devs_core::values::name::Index;

/// A port by its name. It is checked when the request is applied.
///
/// Text converts to it: `out`, `server.job`, `node[*].out`, `self.out`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// assert_eq!(End::from("server.job"), End::of("server", "job"));
/// assert_eq!(End::from("node[*].out"), End::all("node", "out"));
/// assert_eq!(End::from("done"), End::own("done"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    pub(crate) component: Option<Name>,
    pub(crate) port: Cow<'static, str>,
}

impl End {
    /// A port of the coupled model that is acted on.
    #[inline]
    pub fn own(port: impl Into<Cow<'static, str>>) -> Self {
        Self { component: None, port: port.into() }
    }

    /// A port of one of its components.
    #[inline]
    pub fn of(component: impl Into<Name>, port: impl Into<Cow<'static, str>>) -> Self {
        Self { component: Some(component.into()), port: port.into() }
    }

    /// That port of every `base[*]` that is present when the request is applied.
    pub fn all(base: impl Into<Cow<'static, str>>, port: impl Into<Cow<'static, str>>) -> Self {
        Self::of(Name::new(base.into(), Index::All), port)
    }

    /// Whether it has a `[*]`, and so may mean several ports.
    #[inline]
    pub(crate) fn is_wide(&self) -> bool {
        self.component.as_ref().is_some_and(Name::is_wide) || self.port.ends_with("[*]")
    }

    /// The component, if any, and the port.
    #[doc(hidden)]
    pub fn parts(&self) -> (Option<&Name>, &str) {
        (self.component.as_ref(), &self.port)
    }
}

impl From<&'static str> for End {
    fn from(text: &'static str) -> Self {
        text.rsplit_once('.').map_or(Self::own(text), |(component, port)| Self::of(component, port))
    }
}

impl From<String> for End {
    fn from(text: String) -> Self {
        match text.rsplit_once('.') {
            Some((component, port)) => Self::of(component.to_owned(), port.to_owned()),
            None => Self::own(text),
        }
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.component {
            Some(component) => write!(f, "{component}.{}", self.port),
            None => f.write_str(&self.port),
        }
    }
}

/// An end whose type the compiler knows. Messages of `T` leave it if `D` is [`Out`], and enter it
/// if `D` is [`In`].
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let mut line = Setup::<Model>::new(Line::default()).build()?;
/// let (source, sink) = (line.handle::<Source>("source")?, Named::<Sink>::new("sink"));
/// let mut request = Request::new();
/// request.uncouple(source.port(Source::OUT), sink.port(Sink::IN));
/// line.apply(request)?;
/// assert!(line.network("")?.couplings().is_empty());
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Debug)]
pub struct TypedEnd<T, D>(End, PhantomData<fn(T, D) -> T>);

impl<T, D> TypedEnd<T, D> {
    #[inline]
    pub(crate) fn new(end: End) -> Self {
        Self(end, PhantomData)
    }
}

impl<T, D> Clone for TypedEnd<T, D> {
    fn clone(&self) -> Self {
        Self::new(self.0.clone())
    }
}

impl<T, D> From<TypedEnd<T, D>> for End {
    #[inline]
    fn from(typed: TypedEnd<T, D>) -> Self {
        typed.0
    }
}

impl<M: Component, T> Port<M, T, In> {
    /// This input of the coupled model that is acted on, from the inside, where couplings start at it.
    pub fn inside(self) -> TypedEnd<T, Out> {
        TypedEnd::new(End::own(self.full_name()))
    }
}

impl<M: Component, T> Port<M, T, Out> {
    /// This output of the coupled model that is acted on, from the inside, where couplings end at it.
    pub fn inside(self) -> TypedEnd<T, In> {
        TypedEnd::new(End::own(self.full_name()))
    }
}
