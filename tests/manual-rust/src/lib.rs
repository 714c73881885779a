//! The Rust of the manual, as doctests. A published crate cannot hold them, since the pages lie outside it.

#![cfg(doctest)]

#[doc = include_str!("../../../docs/cosimulation.md")]
mod cosimulation {}

#[doc = include_str!("../../../docs/event-control.md")]
mod event_control {}

#[doc = include_str!("../../../docs/flows.md")]
mod flows {}

#[doc = include_str!("../../../docs/other-simulators.md")]
mod other_simulators {}

#[doc = include_str!("../../../docs/rust.md")]
mod rust {}

#[doc = include_str!("../../../docs/structure-changes.md")]
mod structure_changes {}
