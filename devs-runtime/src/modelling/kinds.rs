//! The closed sets of a simulation, as `kinds!` generates them.

use std::any::Any;

use super::coupled::Compose;
use super::dispatch::{Notice, Timeout};
use super::object::Heading;
use super::sending::{OnPort, Outlets, Overflow, Sent};
use super::shared_call::SharedCall;
use crate::control::rules::{Call, Governs};
use crate::modelling::leader::Leader;
use crate::{Cause, Context, Executive, Next, Steering, Value};
use devs_core::info::{
    Inspect, MessageEntry, ModelEntry, has_delays, has_executives, has_synchronising_ports, member_kinds,
};

/// The enum that [`kinds!`](crate::kinds) declares: every model, control and message type that a
/// simulation can hold.
///
/// Only that macro implements it. Its values are the atomic models.
pub trait Kinds: Sized + Send + 'static {
    #[doc(hidden)]
    type Message: Clone + Send;
    #[doc(hidden)]
    type Coupled: Send;
    #[doc(hidden)]
    type Control: Send;

    /// What stands in the slot of a removed model.
    #[doc(hidden)]
    const VACANT: Self;
    #[doc(hidden)]
    const MODELS: &'static [ModelEntry];
    #[doc(hidden)]
    const MESSAGES: &'static [MessageEntry];
    /// A simulation without controls, or without such ports, does not compile the code for them.
    #[doc(hidden)]
    const HAS_CONTROLS: bool;
    #[doc(hidden)]
    const HAS_SYNCHRONISING_PORTS: bool = has_synchronising_ports(Self::MODELS);
    #[doc(hidden)]
    const HAS_EXECUTIVES: bool = has_executives(Self::MODELS);
    #[doc(hidden)]
    const HAS_DELAYS: bool = has_delays(Self::MODELS);

    /// A model with default values, by its place in `MODELS`.
    #[doc(hidden)]
    fn create(entry: usize) -> Option<Blueprint<Self>>;

    #[doc(hidden)]
    fn init(&mut self, cx: &Context);
    /// Returns the first message.
    #[doc(hidden)]
    fn output(&mut self, cx: &Context, rest: &mut Overflow<Self::Message>) -> Option<OnPort<Self>>;
    #[doc(hidden)]
    fn receive(&mut self, port: u16, message: Self::Message);
    #[doc(hidden)]
    fn transition(&mut self, cause: Cause, cx: &Context) -> Next;
    /// Sends, and makes the internal transition if the outlets are direct, with one `match`.
    #[doc(hidden)]
    fn time_out<'r>(
        &mut self,
        cx: &Context,
        rest: &mut Overflow<Self::Message>,
        outlets: Outlets<'_, 'r>,
    ) -> Timeout<'r, Self>;
    /// Receives one message and makes the external transition, with one `match`.
    #[doc(hidden)]
    fn take_input(&mut self, port: u16, message: Self::Message, cx: &Context) -> Next;
    /// Any of these, out of line.
    #[doc(hidden)]
    fn call(&mut self, call: &mut SharedCall<Self>, cx: &Context) -> Next;
    #[doc(hidden)]
    fn receive_by_call(&mut self, port: u16, message: Self::Message);
    #[doc(hidden)]
    fn feed_through(&self, port: u16, message: Self::Message, cx: &Context, sent: &mut Sent<Self>);
    #[doc(hidden)]
    fn synchronised(&self, port: u16, cx: &Context) -> Option<Self::Message>;
    #[doc(hidden)]
    fn executive(&mut self) -> Option<&mut Executive<Self>>;
    #[doc(hidden)]
    fn leader(&mut self) -> Option<&mut dyn Leader>;
    #[doc(hidden)]
    fn final_report(&self, is_exhausted: bool) -> Option<String>;
    #[doc(hidden)]
    fn notify(&mut self, cx: &Context, notice: Notice) -> Next;
    #[doc(hidden)]
    fn inspect(&self) -> Option<&dyn Inspect>;
    #[doc(hidden)]
    fn inspect_mut(&mut self) -> Option<&mut dyn Inspect>;

    #[doc(hidden)]
    fn composition(coupled: &Self::Coupled) -> &dyn Compose<Self>;
    #[doc(hidden)]
    fn composition_mut(coupled: &mut Self::Coupled) -> &mut dyn Compose<Self>;
    #[doc(hidden)]
    fn put_components(coupled: &mut Self::Coupled, field: usize, instances: Vec<Blueprint<Self>>);
    #[doc(hidden)]
    fn translate(
        coupled: &Self::Coupled,
        site: u16,
        indexes: &[usize],
        now: f64,
        message: Self::Message,
    ) -> Option<Self::Message>;

    #[doc(hidden)]
    fn governor(control: &Self::Control) -> &dyn Governs<Self>;
    #[doc(hidden)]
    fn governor_mut(control: &mut Self::Control) -> &mut dyn Governs<Self>;
    #[doc(hidden)]
    fn steer(control: &mut Self::Control, call: Call<Self>, cx: &mut Steering);
    #[doc(hidden)]
    fn take_injected(control: &mut Self::Control, target: u16) -> Option<Self::Message>;

    /// The message's place in `MESSAGES`.
    #[doc(hidden)]
    fn message_type(message: &Self::Message) -> u16;
    #[doc(hidden)]
    fn message_value(message: &Self::Message) -> Value<'_>;
    #[doc(hidden)]
    fn patch_heading(message: &mut Self::Message) -> Option<Heading<'_>>;
    #[doc(hidden)]
    fn parse_message(message_type: u16, text: &str) -> Result<Self::Message, String>;
    /// A copy of `value` as a message, if it has one of their types.
    #[doc(hidden)]
    fn message_of_any(value: &dyn Any) -> Option<Self::Message>;
    /// `place` is an `Option` of the message's type.
    #[doc(hidden)]
    fn message_into_any(message: Self::Message, place: &mut dyn Any);
}

/// The kinds `Self` include the model `M`.
#[diagnostic::on_unimplemented(
    message = "the model `{M}` is missing from `kinds!`",
    label = "this needs `{M}`",
    note = "add `{M}` to the `atomic`, `coupled` or `families` list of `{Self}`"
)]
pub trait Has<M>: Kinds {
    #[doc(hidden)]
    fn blueprint(model: M) -> Blueprint<Self>;
    #[doc(hidden)]
    fn model(body: Body<Self>) -> Option<M>;
}

/// The kinds `Self` include the control `C`.
#[diagnostic::on_unimplemented(
    message = "the control `{C}` is missing from `kinds!`",
    note = "add `{C}` to the `controls` list of `{Self}`"
)]
pub trait HasControl<C>: Kinds {
    #[doc(hidden)]
    fn control(control: C) -> Self::Control;
}

/// With several candidates, the compiler waits to learn a control's type, and so can name it.
macro_rules! decoys {
    ($($name:ident),*) => {$(
        pub enum $name {}

        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<K: Kinds> HasControl<$name> for K {
            fn control(control: $name) -> Self::Control {
                match control {}
            }
        }
    )*};
}

decoys!(Decoy, OtherDecoy);

/// The kinds `Self` include the message type `T`.
#[diagnostic::on_unimplemented(
    message = "the message type `{T}` is missing from `kinds!`",
    label = "this carries `{T}`",
    note = "add `{T}` to the `messages` list of `{Self}`"
)]
pub trait Carries<T>: Kinds {
    #[doc(hidden)]
    fn wrap(value: T) -> Self::Message;
    #[doc(hidden)]
    fn unwrap(message: Self::Message) -> Option<T>;
    #[doc(hidden)]
    fn peek(message: &mut Self::Message) -> Option<&mut T>;
}

/// A model that the kernel has not built yet.
pub struct Blueprint<K: Kinds> {
    /// Its place in `K::MODELS`.
    pub kind: u16,
    pub body: Body<K>,
}

pub enum Body<K: Kinds> {
    Atomic(K),
    Coupled(K::Coupled),
    /// The members that were given values, in case they are chosen.
    Family(Vec<Blueprint<K>>),
}

impl<K: Kinds> Blueprint<K> {
    pub fn entry(&self) -> &'static ModelEntry {
        &K::MODELS[usize::from(self.kind)]
    }

    /// A model with default values, by its name.
    pub fn named(name: &str) -> Result<Self, String> {
        K::create(devs_core::info::model_named(K::MODELS, name)?.into()).ok_or_else(String::new)
    }

    /// The members of a family, each with its preset or default values.
    pub fn members(kind: u16, mut presets: Vec<Self>) -> impl Iterator<Item = Self> {
        member_kinds(K::MODELS, kind).filter_map(move |member| {
            let preset =
                presets.iter().position(|preset| preset.entry().type_id == K::MODELS[member].type_id);
            preset.map(|index| presets.swap_remove(index)).or_else(|| K::create(member))
        })
    }

    /// Sets a parameter from data. In a family it is set in every member that has it.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let variables = self.entry().info.variables;
        let Body::Family(presets) = &mut self.body else {
            let model = self.inspect_mut();
            return model
                .map_or(Ok(()), |model| devs_core::info::set_parameter(model, variables, name, text));
        };
        let mut outcome: Option<Result<(), String>> = None;
        for mut member in Self::members(self.kind, std::mem::take(presets)) {
            let own = member.set(name, text);
            outcome = Some(if matches!(outcome, Some(Ok(()))) { Ok(()) } else { own });
            presets.push(member);
        }
        outcome.unwrap_or(Ok(()))
    }

    pub fn inspect_mut(&mut self) -> Option<&mut dyn Inspect> {
        match &mut self.body {
            Body::Atomic(model) => model.inspect_mut(),
            Body::Coupled(model) => Some(K::composition_mut(model)),
            Body::Family(_) => None,
        }
    }

    pub fn inspect(&self) -> Option<&dyn Inspect> {
        match &self.body {
            Body::Atomic(model) => model.inspect(),
            Body::Coupled(model) => Some(K::composition(model)),
            Body::Family(_) => None,
        }
    }
}

/// Moves `value` into `place`, if that is an `Option` of its type.
pub fn fill_any<T: 'static>(value: T, place: &mut dyn Any) {
    if let Some(place) = place.downcast_mut() {
        *place = Some(value);
    }
}
