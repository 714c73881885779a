//! Delayed and injected messages, and which of them have lost their receivers.

use devs_core::structure::{Address, PortId, Sender, Structure};
use rustc_hash::FxHashMap;

pub struct DelayedMessage<M> {
    pub to: Address,
    /// Input to the top model has yet to travel its routes, and so to meet their rules.
    pub is_input: bool,
    /// Of a message on a coupling with a delay, if rules may be waiting for it.
    pub sender: Option<Box<Sender>>,
    pub message: M,
}

/// What has been removed from the structure while messages were queued.
#[derive(Default)]
pub struct Removals {
    has_any: bool,
    /// How many messages had been queued when a port was removed, since its id can come back.
    ports: FxHashMap<PortId, u64>,
    /// By number, the models that were replaced with `carry`, with the labels of their successors.
    replaced: FxHashMap<u64, String>,
    /// The first of those that has lost a message.
    replaced_receiver: Option<String>,
}

impl Removals {
    #[inline]
    pub fn has_any(&self) -> bool {
        self.has_any
    }

    #[inline]
    pub fn set_any(&mut self, has_any: bool) {
        self.has_any = has_any;
    }

    pub fn note_port(&mut self, port: PortId, queued: u64) {
        self.has_any = true;
        self.ports.insert(port, queued);
    }

    /// `successor` is `None` if no message is queued, and then no earlier replacement matters either.
    pub fn note_replacement(&mut self, number: u64, successor: Option<String>) {
        match successor {
            Some(label) => drop(self.replaced.insert(number, label)),
            None => self.replaced.clear(),
        }
    }

    /// Whether the message with this number has lost its receiver. If so, the caller drops it.
    pub fn loses(&mut self, structure: &Structure, to: Address, number: u64) -> bool {
        let is_lost = !to.exists(structure) || self.ports.get(&to.port).is_some_and(|&last| number <= last);
        if is_lost {
            let replaced_receiver = self.replaced.remove(&to.owner.number);
            self.replaced_receiver = self.replaced_receiver.take().or(replaced_receiver);
        }
        is_lost
    }

    pub fn take_warning(&mut self) -> Option<String> {
        let model = self.replaced_receiver.take()?;
        Some(format!(
            "a delayed message to {model} was lost when that was replaced, since `carry` keeps state but no \
             messages on their way"
        ))
    }
}
