//! Typed references to components.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::{Component, End, Name, Port, TypedEnd};

macro_rules! typed_name {
    ($(#[$doc:meta])* $type:ident) => {
        $(#[$doc])*
        pub struct $type<M>(pub(crate) Name, pub(crate) PhantomData<fn() -> M>);

        impl<M: Component> $type<M> {
            /// One of its ports, as the end of a coupling.
            #[inline]
            pub fn port<T, D>(&self, port: Port<M::Interface, T, D>) -> TypedEnd<T, D> {
                TypedEnd::new(End::of(self, port.full_name()))
            }

            /// Its name within its coupled model, when this value was made.
            pub fn name(&self) -> &Name {
                &self.0
            }
        }

        impl<M> Clone for $type<M> {
            fn clone(&self) -> Self {
                Self(self.0.clone(), PhantomData)
            }
        }

        impl<M> PartialEq for $type<M> {
            fn eq(&self, other: &Self) -> bool {
                self.key() == other.key()
            }
        }

        impl<M> Eq for $type<M> {}

        impl<M> PartialOrd for $type<M> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<M> Ord for $type<M> {
            fn cmp(&self, other: &Self) -> Ordering {
                self.key().cmp(&other.key())
            }
        }

        impl<M> Hash for $type<M> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.key().hash(state);
            }
        }

        impl<M> fmt::Debug for $type<M> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({})", stringify!($type), self.0)
            }
        }

        impl<M> From<$type<M>> for Name {
            #[inline]
            fn from(typed: $type<M>) -> Self {
                typed.0
            }
        }

        impl<M> From<&$type<M>> for Name {
            #[inline]
            fn from(typed: &$type<M>) -> Self {
                typed.0.clone()
            }
        }
    };
}

typed_name! {
    /// Whichever component has this name when a request is applied, taken to be an `M`.
    Named
}

typed_name! {
    /// One living model of type `M`. It follows the model through moves. Once the model is removed
    /// or replaced, using the handle is an error: it never means another model. Handles of one model
    /// are equal, and older models sort first.
    ///
    /// ```
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line {
    /// #     source: Source,
    /// #     sink: Sink,
    /// # }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
    /// let mut line = Setup::<Model>::new(Line::default()).build()?;
    /// let source = line.handle::<Source>("source")?;
    /// assert_eq!(line.get(&source)?.count(), 0);
    ///
    /// let mut request = Request::new();
    /// request.replace_model(&source, Source::default());
    /// line.apply(request)?;
    /// assert!(line.get(&source).is_err());
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    Handle
}

impl<M> Handle<M> {
    fn key(&self) -> Option<u64> {
        self.0.identity().map(|identity| identity.number)
    }
}

impl<M> Named<M> {
    fn key(&self) -> &Name {
        &self.0
    }

    /// The component of this name. Its ports are checked again when a request is applied.
    #[inline]
    pub fn new(name: impl Into<Name>) -> Self {
        Self(name.into(), PhantomData)
    }

    /// The component that is, or holds, the requester.
    pub fn requester() -> Self {
        Self::new(Name::SELF)
    }
}
