//! A value on one of a model's ports, as a tree of types.
//!
//! It lets a model be written, even in another crate, before the message enum exists. After
//! inlining nothing is left of it.

use std::marker::PhantomData;

use super::kinds::{Carries, Kinds};

pub struct Leaf<T>(pub T);

pub enum Fork<A, B> {
    Left(A),
    Right(B),
}

/// The payload of a model without ports.
pub enum NoPorts {}

pub trait Payload<K: Kinds>: Sized {
    const PORTS: u16;

    fn into_message(self) -> K::Message;
    fn from_message(port: u16, message: K::Message) -> Option<Self>;
}

impl<K: Kinds> Payload<K> for NoPorts {
    const PORTS: u16 = 0;

    fn into_message(self) -> K::Message {
        match self {}
    }

    fn from_message(_: u16, _: K::Message) -> Option<Self> {
        None
    }
}

impl<K: Carries<T>, T> Payload<K> for Leaf<T> {
    const PORTS: u16 = 1;

    #[inline(always)]
    fn into_message(self) -> K::Message {
        K::wrap(self.0)
    }

    #[inline(always)]
    fn from_message(_: u16, message: K::Message) -> Option<Self> {
        K::unwrap(message).map(Leaf)
    }
}

impl<K: Kinds, A: Payload<K>, B: Payload<K>> Payload<K> for Fork<A, B> {
    const PORTS: u16 = A::PORTS + B::PORTS;

    #[inline(always)]
    fn into_message(self) -> K::Message {
        match self {
            Self::Left(left) => left.into_message(),
            Self::Right(right) => right.into_message(),
        }
    }

    #[inline(always)]
    fn from_message(port: u16, message: K::Message) -> Option<Self> {
        if port < A::PORTS {
            A::from_message(port, message).map(Self::Left)
        } else {
            B::from_message(port - A::PORTS, message).map(Self::Right)
        }
    }
}

/// The way to a port through the forks, as a type. It ends with `()`.
pub struct Left<Rest>(PhantomData<Rest>);
pub struct Right<Rest>(PhantomData<Rest>);

/// A payload holds a `T` at the end of `Way`. Models with equal ports share these functions.
pub trait Holds<T, Way> {
    fn wrap(value: T) -> Self;
    fn unwrap(self) -> Option<T>;
}

impl<T> Holds<T, ()> for Leaf<T> {
    #[inline(always)]
    fn wrap(value: T) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn unwrap(self) -> Option<T> {
        Some(self.0)
    }
}

macro_rules! branch {
    ($side:ident, $inner:ident) => {
        impl<T, Rest, A, B> Holds<T, $side<Rest>> for Fork<A, B>
        where
            $inner: Holds<T, Rest>,
        {
            #[inline(always)]
            fn wrap(value: T) -> Self {
                Self::$side($inner::wrap(value))
            }

            #[inline(always)]
            fn unwrap(self) -> Option<T> {
                if let Self::$side(inner) = self { inner.unwrap() } else { None }
            }
        }
    };
}

branch!(Left, A);
branch!(Right, B);
