//! What the macros record about a control.

use std::any::TypeId;

use super::target::Untyped;
use super::transit::Verdict;
use crate::outside::partner::Attachment;
use crate::{Carries, Kinds, Steering, Transit};
use devs_core::info::{Inspect, VariableInfo};

/// A struct with `#[derive(Control)]`. Its rules stand in an `impl` block marked `#[rules]`.
pub trait Control: Default + Inspect {
    #[doc(hidden)]
    const INFO: &'static ControlInfo;
}

#[derive(Debug)]
pub struct ControlInfo {
    pub name: &'static str,
    pub enabled: bool,
    pub variables: &'static [VariableInfo],
    pub targets: &'static [TargetInfo],
}

#[derive(Debug)]
pub struct TargetInfo {
    pub pattern: &'static str,
    pub message: Option<TypeId>,
}

/// What a rule binds to. Empty text matches anything.
pub enum Binding {
    Message { from: String, to: String, message: Option<TypeId>, type_name: String, optional: bool },
    Schedule { of: String, model: String, optional: bool },
    Every,
}

/// What the kernel asks of a control. Rules are numbered in the order of their declaration.
pub enum Call<'a, K: Kinds> {
    Init,
    /// Asks a control that is enabled at the start, by its name, for what it attaches to the run.
    Attach(&'a str, &'a mut Option<Attachment<K>>),
    Message(u16, &'a mut K::Message, &'a mut Verdict),
    Schedule(u16, &'a mut f64),
    Every(u16),
    Period(u16, &'a mut f64),
    First(u16, &'a mut Option<f64>),
    Times(u16, &'a mut Option<usize>),
}

#[diagnostic::on_unimplemented(
    message = "the control `{Self}` has no rules",
    note = "put `#[rules]` on the `impl` block that holds them"
)]
pub trait Rules<K: Kinds> {
    fn bindings(&self) -> Vec<Binding>;
    fn steer(&mut self, call: Call<K>, cx: &mut Steering);
}

pub trait Injects<K: Kinds> {
    /// The oldest value that a rule has injected through this target.
    fn take_injected(&mut self, target: u16) -> Option<K::Message>;
}

/// A control as setting it up needs it.
pub trait Governs<K: Kinds>: Rules<K> + Inspect {}

impl<K: Kinds, C: Rules<K> + Inspect> Governs<K> for C {}

#[inline]
pub fn typed_transit<K: Carries<T>, T>(
    message: &mut K::Message,
    verdict: &mut Verdict,
    rule: impl FnOnce(&mut Transit<T>),
) {
    if let Some(value) = K::peek(message) {
        rule(&mut Transit { value, verdict });
    }
}

#[inline]
pub fn untyped_transit(verdict: &mut Verdict, rule: impl FnOnce(&mut Transit)) {
    rule(&mut Transit { value: &mut Untyped(()), verdict });
}
