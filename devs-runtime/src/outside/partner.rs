//! Outside simulators that controls attach to a run.

use std::any::Any;

use devs_core::structure::Address;

use super::remote::PartPlan;
use crate::control::steering::Effect;
use crate::control::transit::Verdict;
use crate::modelling::leader::Lead;
use crate::{Kinds, Request, Steering};

/// An outside simulator that a control has attached.
pub trait Partner<K: Kinds>: Send {
    fn take(&mut self, parcel: Parcel<K>) -> Result<(), String>;

    /// As `Leader::advance_until`. Its messages and requests go through `inlet`.
    fn advance_until(&mut self, now: f64, limit: f64, inlet: &mut dyn Inlet<K>) -> Result<Lead, String>;
}

/// A message that a rule has handed to its partner.
pub struct Parcel<K: Kinds> {
    pub rule: u16,
    pub time: f64,
    /// The ports at the ends of its route.
    pub from: String,
    pub to: String,
    pub message: K::Message,
    pub(crate) address: Address,
    /// What earlier rules have delayed it by.
    pub(crate) delay: f64,
}

/// The ways into a run. A time that has passed means now.
pub trait Inlet<K: Kinds> {
    fn top_inputs(&self) -> Vec<String>;
    /// These refuse a pattern that matches nothing.
    fn check_target(&self, pattern: &str) -> Result<(), String>;
    fn check_model(&self, path: &str) -> Result<(), String>;
    fn inject(&mut self, time: f64, pattern: &str, data: &str) -> Result<(), String>;
    fn release(&mut self, time: f64, parcel: Parcel<K>);
    fn request(&mut self, time: f64, request: Request<K>);
}

/// From a message rule: gives the partner the message itself, or else a copy.
pub fn hand_over(rule: u16, is_copy: bool, verdict: &mut Verdict, cx: &mut Steering) {
    verdict.is_dropped |= !is_copy;
    cx.effects.push(Effect::HandOver { rule, delay: verdict.delay });
}

/// What a control or a host program joins to a run.
pub enum Attachment<K: Kinds> {
    Partner(Box<dyn Partner<K>>),
    /// Made by [`part`](Self::part), which puts the kernel's code for parts into the box.
    Part(PartPlan, Box<dyn Any + Send>),
}
