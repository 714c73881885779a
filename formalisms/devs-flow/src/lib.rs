#![doc = include_str!("../README.md")]

mod deadlock;
mod engine;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod entity;
mod flows;
mod line;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod model;
mod pool;
mod resource;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod run;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod schedule;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod statistics;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
mod stock;
mod store;
mod timers;

pub use devs_flow_macros::flows;
pub use entity::{Entity, Interrupt};
pub use flows::Flows;
pub use resource::Resource;
pub use stock::Container;
pub use store::Store;

/// What only generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::entity::Displaced;
    pub use crate::flows::transition;
    pub use crate::model::{
        CONFIGURATION, FlowInfo, Layout, Model, Site, Station, StationInfo, TestInfo, condition_bit, number,
        untyped,
    };
    pub use crate::run::{Ask, Batch, Branch, GAVE_UP, INTERRUPTED, Need, Occasion, Run, Step};
    pub use crate::schedule::{Quantity, Schedule};
    pub use crate::statistics::Class;
    pub use crate::stock::Stock;
}
