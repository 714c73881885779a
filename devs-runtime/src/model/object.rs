//! Object ports: only the changed fields of a struct travel.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::host::outside::is_crossing;
use crate::{Data, Input};

/// A struct that can travel field by field. Derive it with `#[derive(Object)]`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[data]
/// #[derive(Default, Object)]
/// struct Ship {
///     name: String,
///     x: f64,
/// }
///
/// #[derive(Atomic)]
/// struct Transponder {
///     ship: ObjectOutput<Ship>,
/// }
///
/// impl Behavior for Transponder {
///     const FIRST: Next = Next::after(1.0);
///
///     fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
///         out.publish(Self::SHIP, &self.ship, Ship { name: "Ada".into(), x: cx.now() });
///     }
///
///     fn internal(&mut self, _: &Context) -> Next {
///         Self::FIRST
///     }
/// }
///
/// let patches = Harness::new(Transponder::default()).run_until(2.0).take(Transponder::SHIP);
/// assert_eq!((patches[0].1.field_count(), patches[1].1.field_count()), (2, 1));
/// ```
pub trait Object: Data + Default {
    /// Each field, where it has changed.
    #[doc(hidden)]
    type Changes: Data + PartialEq;

    /// The fields that differ from `before`; all of them if there is nothing before.
    #[doc(hidden)]
    fn changes_since(&self, before: Option<&Self>) -> Self::Changes;

    #[doc(hidden)]
    fn apply(&mut self, changes: Self::Changes);

    #[doc(hidden)]
    fn count(changes: &Self::Changes) -> usize;
}

/// The changed fields of a `T`: what an object port carries.
///
/// A port of a coupled model that passes objects on has this type.
///
/// [`Object`](trait@Object) has an example.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch<T: Object> {
    origin: Origin,
    changes: T::Changes,
}

/// Only another process of the same run needs the origin.
impl<T: Object> Serialize for Patch<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match is_crossing() {
            true => (self.origin, &self.changes).serialize(serializer),
            false => self.changes.serialize(serializer),
        }
    }
}

impl<'de, T: Object> Deserialize<'de> for Patch<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (origin, changes) = match is_crossing() {
            true => Deserialize::deserialize(deserializer)?,
            false => (Origin::default(), Deserialize::deserialize(deserializer)?),
        };
        Ok(Self { origin, changes })
    }
}

/// The number of the sending model, and its port.
type Origin = (u64, u16);

impl<T: Object> Patch<T> {
    /// How many fields travel.
    pub fn field_count(&self) -> usize {
        T::count(&self.changes)
    }

    /// Writes the changed fields into `object`.
    pub fn apply_to(self, object: &mut T) {
        object.apply(self.changes);
    }
}

/// An output that sends only what changed since it last
/// [published](crate::Outbox::publish). A late listener is sent the whole value.
///
/// [`Object`](trait@Object) has an example.
#[derive(Clone, Debug, Default)]
pub struct ObjectOutput<T>(RefCell<Option<(Origin, T)>>);

impl<T: Object> ObjectOutput<T> {
    /// What to send so that listeners hold `value`; nothing if they already do.
    pub(crate) fn update(&self, origin: Origin, value: T) -> Option<Patch<T>> {
        let mut published = self.0.borrow_mut();
        let changes = value.changes_since(published.as_ref().map(|(_, before)| before));
        let is_news = published.is_none() || T::count(&changes) > 0;
        *published = Some((origin, value));
        is_news.then_some(Patch { origin, changes })
    }

    #[doc(hidden)]
    pub fn whole(&self) -> Option<Patch<T>> {
        let published = self.0.borrow();
        published
            .as_ref()
            .map(|(origin, value)| Patch { origin: *origin, changes: value.changes_since(None) })
    }
}

/// An input that receives changed fields, and shows each sender's whole current value.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # #[data]
/// # #[derive(Default, Object)]
/// # struct Ship { name: String, x: f64 }
/// # #[derive(Atomic)]
/// # struct Transponder { ship: ObjectOutput<Ship> }
/// # impl Behavior for Transponder {
/// #     const FIRST: Next = Next::after(1.0);
/// #     fn output(&self, cx: &Context, out: &mut impl Outbox<Self>) {
/// #         out.publish(Self::SHIP, &self.ship, Ship { name: "Ada".into(), x: cx.now() });
/// #     }
/// #     fn internal(&mut self, _: &Context) -> Next { Self::FIRST }
/// # }
/// #[derive(Atomic)]
/// struct Radar {
///     ship: ObjectInput<Ship>,
/// }
///
/// impl Behavior for Radar {}
///
/// #[coupled(transponder.ship -> radar.ship)]
/// struct Sea {
///     transponder: Transponder,
///     radar: Radar,
/// }
///
/// kinds! { enum Model { atomic: Transponder, Radar; coupled: Sea; messages: Patch<Ship>; } }
///
/// let mut sea = Setup::<Model>::new(Sea::default()).build()?;
/// sea.run_until(2.0)?;
/// // The name has travelled only once.
/// let ships: Vec<_> = sea.model::<Radar>("radar")?.ship.objects().collect();
/// assert_eq!(ships, [&Ship { name: "Ada".into(), x: 2.0 }]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ObjectInput<T> {
    known: BTreeMap<Origin, T>,
    bag: Input<T>,
}

impl<T: Object> ObjectInput<T> {
    /// Takes the whole value of the next object that changed in this step.
    pub fn pop(&mut self) -> Option<T> {
        self.bag.pop()
    }

    /// Takes the whole values of the objects that changed in this step, in order.
    pub fn drain(&mut self) -> impl Iterator<Item = T> {
        self.bag.drain()
    }

    /// Whether no changed object waits.
    pub fn is_empty(&self) -> bool {
        self.bag.is_empty()
    }

    /// The latest value from every sender so far, by sender number.
    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.known.values()
    }

    #[doc(hidden)]
    pub fn receive(&mut self, patch: Patch<T>) {
        let object = self.known.entry(patch.origin).or_default();
        patch.apply_to(object);
        self.bag.receive(object.clone());
    }

    #[doc(hidden)]
    pub fn discard(&mut self) {
        self.bag.discard();
    }
}

/// Reads a field that is present as changed, even where its value is `null`.
pub fn present<'de, T: Deserialize<'de>, D: serde::Deserializer<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}
