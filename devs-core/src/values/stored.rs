//! State that is no variable of data, and yet belongs in a saved run.
//!
//! What an impl of [`Stored`] writes is part of the file format. A change needs a new version of that.

use std::any::{Any, TypeId};
use std::cell::Cell;

use super::data::Variable;
use crate::fail;

/// Takes state in a fixed order. A value that it cannot take stops the saving through [`fail`].
pub trait Store {
    fn number(&mut self, number: u64);
    fn data(&mut self, value: &dyn Variable);
    /// A value of one of the simulation's message types.
    fn message(&mut self, value: &dyn Any);
}

/// Gives back what a [`Store`] took, in the same order.
pub trait Recall {
    fn number(&mut self) -> u64;
    fn data(&mut self, value: &mut dyn Variable);
    /// `place` is an `Option` of the type.
    fn message_into(&mut self, message_type: TypeId, place: &mut dyn Any);
}

impl dyn Store + '_ {
    pub fn list<I: ExactSizeIterator>(&mut self, items: I, write: impl Fn(&mut Self, I::Item)) {
        self.number(items.len() as u64);
        items.for_each(|item| write(self, item));
    }

    pub fn messages<T: 'static>(&mut self, items: &[T]) {
        self.list(items.iter(), |store, item| store.message(item));
    }
}

impl dyn Recall + '_ {
    pub fn message<T: 'static>(&mut self) -> T {
        let mut place = None;
        self.message_into(TypeId::of::<T>(), &mut place);
        place.unwrap_or_else(|| fail("a message has another type"))
    }

    pub fn messages<T: 'static>(&mut self) -> Vec<T> {
        self.list(Self::message)
    }

    pub fn list<T>(&mut self, read: impl Fn(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        for _ in 0..self.number() {
            items.push(read(self));
        }
        items
    }
}

/// For a port, its own state. For a model or a control, all its opaque variables.
pub trait Stored {
    fn store(&self, store: &mut dyn Store);
    fn recall(&mut self, recall: &mut dyn Recall);
}

/// Finds out whether a type is [`Stored`]. If so the compiler takes the inherent method, and else
/// that of [`NotStored`].
pub struct MaybeStored<'a, T>(pub &'a mut T);

impl<T: Stored> MaybeStored<'_, T> {
    pub fn visit(self, visit: &mut dyn FnMut(&mut dyn Stored)) -> bool {
        visit(self.0);
        true
    }
}

pub trait NotStored: Sized {
    fn visit(self, _: &mut dyn FnMut(&mut dyn Stored)) -> bool {
        false
    }
}

impl<T> NotStored for MaybeStored<'_, T> {}

thread_local! {
    static IS_EXACT: Cell<bool> = const { Cell::new(false) };
    static HAS_BARE_LITERALS: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn has_bare_literals() -> bool {
    HAS_BARE_LITERALS.get()
}

/// Within `work`, floats that are not finite and keys that are not text get no quotes. That is no JSON, but
/// tells them from text.
#[inline]
pub fn with_bare_literals<T>(work: impl FnOnce() -> T) -> T {
    HAS_BARE_LITERALS.set(true);
    let outcome = work();
    HAS_BARE_LITERALS.set(false);
    outcome
}

pub(super) fn is_exact() -> bool {
    IS_EXACT.get()
}

/// Within `work`, which must not unwind, JSON keeps the bits of a NaN.
#[inline]
pub fn exactly<T>(work: impl FnOnce() -> T) -> T {
    let outer = IS_EXACT.replace(true);
    let outcome = work();
    IS_EXACT.set(outer);
    outcome
}
