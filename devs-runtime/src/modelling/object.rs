//! Object ports: only the changed fields of a struct travel.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use devs_core::values::stored::{Recall, Store, Stored};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::modelling::process::is_crossing;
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

    /// A flag for each field.
    #[doc(hidden)]
    type Flags: AsRef<[bool]> + AsMut<[bool]> + Copy + Debug + Send;

    #[doc(hidden)]
    const NO_FLAGS: Self::Flags;

    #[doc(hidden)]
    fn all_fields(&self) -> Self::Changes;

    /// Flags the fields that are as they were `before`.
    #[doc(hidden)]
    fn unchanged_since(&self, before: &Self) -> Self::Flags;

    #[doc(hidden)]
    fn without(fields: Self::Changes, left_out: &Self::Flags) -> Self::Changes;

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
#[derive(Clone, Debug)]
pub struct Patch<T: Object> {
    origin: Origin,
    /// Counts the patches from its origin.
    number: u64,
    /// A published patch keeps every field, since a control may drop or delay the ones before it.
    fields: T::Changes,
    unchanged: T::Flags,
}

impl<T: Object> PartialEq for Patch<T> {
    fn eq(&self, other: &Self) -> bool {
        self.origin == other.origin && self.changes() == other.changes()
    }
}

/// Only a saved run, or another process of the same run, needs more than the changes.
impl<T: Object> Serialize for Patch<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match is_crossing() {
            true => (self.origin, self.number, &self.fields, self.unchanged.as_ref()).serialize(serializer),
            false => self.changes().serialize(serializer),
        }
    }
}

impl<'de, T: Object> Deserialize<'de> for Patch<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (origin, number, fields, flags): (_, _, _, Vec<bool>) = match is_crossing() {
            true => Deserialize::deserialize(deserializer)?,
            false => (Origin::default(), 0, Deserialize::deserialize(deserializer)?, Vec::new()),
        };
        let mut unchanged = T::NO_FLAGS;
        unchanged.as_mut().iter_mut().zip(flags).for_each(|(flag, read)| *flag = read);
        Ok(Self { origin, number, fields, unchanged })
    }
}

/// The number of the sending model, and its port.
pub(crate) type Origin = (u64, u16);

impl<T: Object> Patch<T> {
    fn changes(&self) -> T::Changes {
        T::without(self.fields.clone(), &self.unchanged)
    }

    /// How many fields travel.
    pub fn field_count(&self) -> usize {
        T::count(&self.fields) - self.unchanged.as_ref().iter().filter(|flag| **flag).count()
    }

    /// Writes the changed fields into `object`.
    pub fn apply_to(self, object: &mut T) {
        object.apply(T::without(self.fields, &self.unchanged));
    }
}

/// A patch of any type: its origin, its number, and the flags of the fields that it does not show.
pub type Heading<'a> = (Origin, u64, &'a mut [bool]);

/// Finds the [`Heading`] of a message whose type is known. For a patch the compiler takes the
/// inherent method, and for all else that of [`NoPatch`].
pub struct MaybePatch<'a, T>(pub &'a mut T);

impl<'a, T: Object> MaybePatch<'a, Patch<T>> {
    /// Always `Some`.
    #[inline]
    pub fn heading(self) -> Option<Heading<'a>> {
        Some((self.0.origin, self.0.number, self.0.unchanged.as_mut()))
    }
}

/// See [`MaybePatch`].
pub trait NoPatch<'a>: Sized {
    /// Always `None`.
    #[inline]
    fn heading(self) -> Option<Heading<'a>> {
        None
    }
}

impl<'a, T> NoPatch<'a> for MaybePatch<'a, T> {}

/// An output that sends only what changed since it last
/// [published](crate::Outbox::publish). A late listener is sent the whole value.
///
/// [`Object`](trait@Object) has an example.
#[derive(Clone, Debug, Default)]
pub struct ObjectOutput<T>(RefCell<Option<(Origin, u64, T)>>);

impl<T: Object> ObjectOutput<T> {
    /// What to send so that listeners hold `value`; nothing if they already do.
    pub(crate) fn update(&self, origin: Origin, value: T) -> Option<Patch<T>> {
        let mut published = self.0.borrow_mut();
        let (number, unchanged) = match &*published {
            Some((_, number, before)) => (number + 1, value.unchanged_since(before)),
            None => (0, T::NO_FLAGS),
        };
        if number > 0 && !unchanged.as_ref().contains(&false) {
            return None;
        }
        let patch = Patch { origin, number, fields: value.all_fields(), unchanged };
        *published = Some((origin, number, value));
        Some(patch)
    }

    #[doc(hidden)]
    pub fn whole(&self) -> Option<Patch<T>> {
        let published = self.0.borrow();
        let (origin, number, value) = published.as_ref()?;
        Some(Patch { origin: *origin, number: *number, fields: value.all_fields(), unchanged: T::NO_FLAGS })
    }
}

impl<T: Object> Stored for ObjectOutput<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.0.borrow().iter(), |store, (origin, number, value)| {
            store.number(*number);
            store_object(store, origin, value);
        });
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        let published = recall.list(|recall| (recall.number(), recall_object(recall))).pop();
        self.0 = published.map(|(number, (origin, value))| (origin, number, value)).into();
    }
}

fn store_object<T: Object>(store: &mut dyn Store, (model, port): &Origin, value: &T) {
    store.number(*model);
    store.number((*port).into());
    store.data(value);
}

fn recall_object<T: Object>(recall: &mut dyn Recall) -> (Origin, T) {
    let (origin, mut value) = ((recall.number(), recall.number() as u16), T::default());
    recall.data(&mut value);
    (origin, value)
}

impl<T: Object> Stored for ObjectInput<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.known.iter(), |store, (origin, value)| store_object(store, origin, value));
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.known.clear();
        self.known.extend(recall.list(|recall| recall_object(recall)));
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
        object.apply(patch.fields);
        self.bag.receive(object.clone());
    }

    #[doc(hidden)]
    pub fn discard(&mut self) {
        self.bag.discard();
    }
}

/// Writes a changed field as its value alone.
pub fn changed<T: Serialize, S: Serializer>(field: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
    match field {
        Some(value) => value.serialize(serializer),
        None => serializer.serialize_none(),
    }
}

/// Reads a field that is present as changed, even where its value is `null`.
pub fn present<'de, T: Deserialize<'de>, D: serde::Deserializer<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}
