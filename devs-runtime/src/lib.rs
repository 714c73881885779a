#![doc = include_str!("../README.md")]

// The ready controls use the macros, which speak of this crate by its name.
extern crate self as devs_runtime;

mod change;
mod control;
mod host;
#[allow(missing_docs, reason = "it is for `devs-saving` alone")]
mod kernel;
mod modelling;
pub mod models;
#[allow(missing_docs, reason = "it is for `devs-cosim` alone")]
mod outside;
mod views;

pub use change::end::{End, TypedEnd};
pub use change::executive::Executive;
pub use change::handle::{Handle, Named};
pub use change::network::{ComponentView, Network};
pub use change::request::Request;
pub use change::scope::Scope;
pub use control::library as controls;
pub use control::rules::Control;
pub use control::steering::Steering;
pub use control::target::Target;
pub use control::transit::Transit;
pub use devs_core::errors::error::{Error, ErrorKind};
pub use devs_core::errors::failure::fail;
pub use devs_core::info::Direction;
pub use devs_core::values::data::{Data, Late, Value, from_data};
pub use devs_core::values::distribution::Distribution;
pub use devs_core::values::integer::{Integer, between, index, indexes};
pub use devs_core::values::name::Name;
pub use devs_core::values::random::Random;
pub use devs_core::values::stream::Stream;
pub use devs_macros::{Atomic, Control, Object, coupled, data, family, kinds, rules};
pub use host::harness::Harness;
pub use host::setup::{Semantics, Setup};
pub use host::simulation::Simulation;
pub use modelling::array::{InputArray, OutputArray, PortArray};
pub use modelling::atomic::{Atomic, Behavior, Cause, Outbox, Textbook};
pub use modelling::component::Component;
pub use modelling::context::Context;
pub use modelling::coupled::Configure;
pub use modelling::kinds::{Carries, Has, HasControl, Kinds};
pub use modelling::next::Next;
pub use modelling::object::{Object, ObjectInput, ObjectOutput, Patch};
pub use modelling::port::{FeedThrough, In, Input, Out, Output, Port};
pub use views::{ControlView, Emitted, Event, ModelView, Outcome, Statistics};
pub use {rand, rand_distr, serde};

/// All that models, controls and host programs commonly need.
pub mod prelude {
    pub use crate::{
        Atomic, Behavior, Configure, Context, Control, Data, Direction, End, Executive, FeedThrough, Handle,
        Harness, In, Input, Late, Name, Named, Next, Object, ObjectInput, ObjectOutput, Out, Outbox, Outcome,
        Output, Patch, Port, Request, Scope, Semantics, Setup, Simulation, Steering, Target, Textbook,
        Transit, between, coupled, data, fail, family, from_data, index, indexes, kinds, rules,
    };
}

/// What only generated code and the other `devs` crates use. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::change::request::Operation;
    pub use crate::change::scope::Addressing;
    pub use crate::control::rules::{
        Binding, Call, ControlInfo, Governs, Injects, Rules, TargetInfo, typed_transit, untyped_transit,
    };
    pub use crate::host::picker::Picker;
    pub use crate::kernel::{
        Changer as Parts, Constants, ControlState, Core, DelayedMessage, Departure, Kernel, Occasion,
        Passage, Pending, Progress, Start, SynchronisedValue, Timing, announce_models, take_instances,
    };
    pub use crate::modelling::coupled::*;
    pub use crate::modelling::dispatch::*;
    pub use crate::modelling::feed::*;
    pub use crate::modelling::held::{Boxed, Holder, room_in_slot};
    pub use crate::modelling::kinds::{Blueprint, Body, fill_any};
    pub use crate::modelling::leader::{Lead, Leader};
    pub use crate::modelling::object::{Heading, MaybePatch, NoPatch, changed, present};
    pub use crate::modelling::payload::{Fork, Leaf, Left, NoPorts, Payload, Right};
    pub use crate::modelling::process::crossing;
    pub use crate::modelling::sending::{OnPort, Outlets, Overflow, Sent};
    pub use crate::modelling::shared_call::SharedCall;
    pub use crate::outside::partner::{Attachment, Inlet, Parcel, Partner, hand_over};
    pub use crate::outside::remote::{Birth, PartPlan, Placement, Plan, RemoteModel, Report, Task};
    pub use devs_core::errors::failure::{cite, cite_with, guard, is_guarded, note_panic_place};
    pub use devs_core::errors::suggest::{closest, hint};
    pub use devs_core::info::*;
    pub use devs_core::structure::{Pick, WireEnd, Wires};
    pub use devs_core::values::data::{Variable, data_value, parse_data, to_data};
    pub use devs_core::values::decimal::Decimal;
    pub use devs_core::values::integer::through;
    pub use devs_core::values::random::combine;
    pub use devs_core::values::schema::SCHEMA_TYPES;
    pub use devs_core::values::stored::{MaybeStored, NotStored, Recall, Store, Stored};
    pub use devs_core::values::stream::seed_stream;
    pub use devs_core::values::table::{FieldInfo, TableInfo};
    pub use devs_core::values::time::{Clock, Moment};
    pub use devs_core::values::variants::Variants;
}
