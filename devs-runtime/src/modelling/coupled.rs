//! What the kernel asks of a coupled model.

use super::kinds::{Blueprint, Has, Kinds};
use super::payload::Payload;
use crate::{Component, Context, In, Name, Out, Port};
use devs_core::info::Inspect;
use devs_core::structure::Wires;

/// Sets up a coupled model's components from its parameters. Ask for it with `#[devs(configure)]`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Source};
/// #[coupled]
/// #[devs(configure)]
/// struct Choir {
///     #[devs(param)]
///     size: usize,
///     voices: Vec<Source>,
/// }
///
/// impl Configure for Choir {
///     fn configure(&mut self, cx: &Context) {
///         self.voices = cx.instances(self.size, |index| Source::default().with_period(1.0 + index as f64));
///     }
/// }
/// # kinds! { enum Model { atomic: Source; coupled: Choir; messages: Job; } }
///
/// let choir = Setup::<Model>::new(Choir::default()).set("size", "3").build()?;
/// assert_eq!(choir.network("")?.count("voices"), 3);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub trait Configure {
    /// Runs when the kernel reaches this instance, after settings from outside have been applied.
    fn configure(&mut self, cx: &Context);
}

/// A coupled model hands its components over one by one, so nothing recurses.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a coupled model",
    note = "declare it with `#[coupled]`, or move it to its own list of `kinds!`"
)]
pub trait Compose<K: Kinds>: Inspect {
    fn prepare(&mut self, cx: &Context);

    /// How many instances the component field holds. Called once, before they are taken.
    fn open(&mut self, field: usize) -> usize;
    fn take(&mut self, field: usize) -> Option<Blueprint<K>>;
    /// The reverse of taking all of a field's instances. Only saving needs it, so it is not in the vtable.
    fn put(&mut self, field: usize, instances: Vec<Blueprint<K>>)
    where
        Self: Sized;
    fn wire(&self, wires: &mut Wires);

    /// Runs the map of the coupling that was written at `site`, inside loops at `indexes`.
    fn translate(&self, site: u16, indexes: &[usize], now: f64, message: K::Message) -> Option<K::Message>;
    fn choose(&self, imminent: &[Name]) -> usize;
}

pub fn models_of<K: Has<M>, M>(instances: Vec<Blueprint<K>>) -> impl Iterator<Item = M> {
    instances.into_iter().filter_map(|instance| K::model(instance.body))
}

/// Takes the last instance, and gives memory back so that a huge field is never held twice.
pub fn take_last<M>(instances: &mut Vec<M>) -> Option<M> {
    let last = instances.pop();
    if instances.is_empty() || instances.capacity() - instances.len() >= 1 << 14 {
        instances.shrink_to_fit();
    }
    last
}

/// A port in the role of a coupling's source or target. `T` is what the compiler checks.
pub struct Terminal<M: Component, T> {
    index: u16,
    wrap: fn(T) -> M::Payload,
    unwrap: fn(M::Payload) -> Option<T>,
}

impl<M: Component, T> Terminal<M, T> {
    const fn of<D>(port: Port<M, T, D>) -> Self {
        Self { index: port.index, wrap: port.wrap, unwrap: port.unwrap }
    }

    pub fn index(&self) -> u16 {
        self.index
    }
}

macro_rules! role {
    ($function:ident, $bound:ident, $direction:ty, $message:literal, $label:literal) => {
        #[diagnostic::on_unimplemented(message = $message, label = $label)]
        pub trait $bound {}

        #[diagnostic::do_not_recommend]
        impl $bound for $direction {}

        pub const fn $function<M: Component, T, D: $bound>(port: Port<M, T, D>) -> Terminal<M, T> {
            Terminal::of(port)
        }
    };
}

role!(
    from_component,
    ComponentSource,
    Out,
    "a coupling cannot start at a component's input",
    "this is an input"
);
role!(from_own, OwnSource, In, "a coupling cannot start at the model's own output", "this is an output");
role!(
    to_component,
    ComponentTarget,
    In,
    "a coupling cannot end at a component's output",
    "this is an output"
);
role!(to_own, OwnTarget, Out, "a coupling cannot end at the model's own input", "this is an input");

#[diagnostic::on_unimplemented(
    message = "this coupling joins a port of `{Self}` to a port of `{T}`",
    label = "the types differ",
    note = "translate the message: `a.out -> b.job => |msg| ...`"
)]
pub trait SameMessage<T> {}

#[diagnostic::do_not_recommend]
impl<T> SameMessage<T> for T {}

pub const fn same_type<M: Component, N: Component, A: SameMessage<B>, B>(
    (from, to): (Terminal<M, A>, Terminal<N, B>),
) -> (u16, u16) {
    (from.index, to.index)
}

#[inline]
pub fn translate<K: Kinds, M: Component<Payload: Payload<K>>, N: Component<Payload: Payload<K>>, A, B>(
    from: Terminal<M, A>,
    to: Terminal<N, B>,
    message: K::Message,
    map: impl FnOnce(A) -> B,
) -> Option<K::Message> {
    let value = (from.unwrap)(Payload::from_message(from.index, message)?)?;
    Some((to.wrap)(map(value)).into_message())
}

/// Lets `with` find a family member's place by its type.
#[diagnostic::on_unimplemented(message = "`{M}` is not a member of the family `{Self}`")]
pub trait Member<M> {
    fn preset(&mut self, member: M);
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not a family", note = "declare it with `#[family]`")]
pub trait Family<K: Kinds> {
    fn into_presets(self) -> Vec<Blueprint<K>>;
    fn from_presets(presets: Vec<Blueprint<K>>) -> Self;
}

#[diagnostic::on_unimplemented(
    message = "the members of a family must have ports of equal types",
    label = "its ports differ from the first member's"
)]
pub trait SamePorts<T> {}

#[diagnostic::do_not_recommend]
impl<T> SamePorts<T> for T {}

pub const fn same_port_types<First: Component, Other: Component<Payload: SamePorts<First::Payload>>>() {}
