//! Owns the messages that are being routed, those that ports retain, and the top model's output.
//!
//! It promises that routes are followed depth first, in the order in which their couplings were made,
//! without recursion. When a call returns, its message has reached every end or has been queued.

mod limits;
mod outbox;

use devs_core::structure::{Address, CouplingId, Hop, ListId, PortId, RuleSet, Sender, Side, Structure};
use devs_core::values::time::BEYOND;
use limits::{Bursts, feed_through_cycle};
pub use outbox::{Departure, Occasion, Outbox, Passage};
use rustc_hash::FxHashMap;

use super::controls::{Controls, RuleRunner};
use super::core::{Flags, TypedCore};
use super::events::{DelayedMessage, Events};
use super::external::External;
use super::observe::Observers;
use crate::modelling::object::{Heading, Origin};
use crate::modelling::sending::{FEW_MESSAGES, Overflow, Sent};
use crate::{Emitted, Error, Kinds};

pub struct Routing<K: Kinds> {
    frames: Vec<Frame<K::Message>>,
    /// What a model that answers a feed-through port sent after its first message.
    answers: Overflow<K::Message>,
    retained: Vec<Option<K::Message>>,
    outputs: Vec<Emitted<K>>,
    last_patches: LastPatches,
    bursts: Bursts,
    pub(super) outbox: Outbox<K::Message>,
}

/// Routing that is still to do. A stack of these replaces recursion.
enum Frame<M> {
    /// A message at an atomic model's output.
    Send {
        port: PortId,
        message: M,
    },
    /// A message that has passed its rules, at any port that receives.
    Arrive {
        port: PortId,
        message: M,
    },
    Hops {
        span: Span,
        message: M,
    },
    /// The answers of this feed-through port have all been routed.
    Answered(PortId),
}

/// Part of a list of hops, on the way from `source`.
#[derive(Clone, Copy)]
struct Span {
    list: ListId,
    next: u32,
    end: u32,
    source: PortId,
}

/// The number of the last patch from each origin that left on each output of the top model.
#[derive(Default)]
struct LastPatches(FxHashMap<(PortId, Origin), u64>);

impl LastPatches {
    /// Whoever reads the output merges patches, so one that follows a gap must show every field.
    fn fill_gap(&mut self, port: PortId, (origin, number, unchanged): Heading) {
        let last = self.0.insert((port, origin), number);
        if !last.is_some_and(|last| (last..=last + 1).contains(&number)) {
            unchanged.fill(false);
        }
    }
}

impl<K: Kinds> Routing<K> {
    pub fn new(max_messages: u64) -> Self {
        Self {
            frames: Vec::new(),
            answers: Overflow::new(max_messages),
            retained: Vec::new(),
            outputs: Vec::new(),
            last_patches: LastPatches::default(),
            bursts: Bursts::default(),
            outbox: Outbox::new(),
        }
    }

    /// What has left the top model, and has not been taken yet.
    pub fn outputs(&mut self) -> &mut Vec<Emitted<K>> {
        &mut self.outputs
    }

    /// Lets a message leave the top model.
    #[inline]
    pub fn emit(&mut self, structure: &Structure, time: f64, port: PortId, mut message: K::Message) {
        if let Some(heading) = K::patch_heading(&mut message) {
            self.last_patches.fill_gap(port, heading);
        }
        self.outputs.push(Emitted { time, port: structure.spec(port).name.clone(), message });
    }

    /// The last message of a retaining port.
    pub fn retained(&mut self, structure: &mut Structure, port: PortId) -> &mut Option<K::Message> {
        self.retained_at(structure.routes.retainer(port))
    }

    pub fn take_last_patches(&mut self) -> Vec<(PortId, Origin, u64)> {
        self.last_patches.0.drain().map(|((port, origin), number)| (port, origin, number)).collect()
    }

    pub fn put_last_patches(&mut self, patches: Vec<(PortId, Origin, u64)>) {
        self.last_patches
            .0
            .extend(patches.into_iter().map(|(port, origin, number)| ((port, origin), number)));
    }

    fn retained_at(&mut self, place: u32) -> &mut Option<K::Message> {
        while self.retained.len() <= place as usize {
            self.retained.push(None);
        }
        &mut self.retained[place as usize]
    }
}

/// Routing, with the parts that a message can meet on its way.
pub struct Router<'a, K: Kinds> {
    pub routing: &'a mut Routing<K>,
    pub core: &'a mut TypedCore<K>,
    pub controls: &'a mut Controls<K>,
    pub events: &'a mut Events<K>,
    pub observers: &'a mut Observers,
    pub external: &'a mut External<K>,
}

impl<K: Kinds> Router<'_, K> {
    /// Routes a model's first message, if that is still to do, and then those in the overflow.
    #[inline(never)]
    pub fn route_sent(&mut self, slot: u32, first: Option<(PortId, K::Message)>) -> Result<(), Error> {
        if self.is_partition() {
            self.routing.outbox.occasion = Occasion::Model(slot);
        }
        if let Some((source, message)) = first {
            self.route(source, message)?;
        }
        if self.core.overflow().is_empty() {
            return Ok(());
        }
        let mut rest = std::mem::take(self.core.overflow());
        let (is_burst, most) = (rest.len() >= FEW_MESSAGES, rest.most);
        for (port, message) in rest.drain(..) {
            let before = self.core.delivered_messages();
            self.route(self.core.port(slot, port), message)?;
            if is_burst {
                self.routing.bursts.count(self.core, slot, self.core.delivered_messages() - before, most)?;
            }
        }
        *self.core.overflow() = rest;
        Ok(())
    }

    #[inline(always)]
    fn route(&mut self, source: PortId, message: K::Message) -> Result<(), Error> {
        match self.core.structure.routes.entry(source) {
            Hop::Deliver { slot, port } => self.core.deliver(slot, port, message),
            Hop::Nowhere => {}
            _ => {
                let hop = self.core.structure.routes_of_output(source);
                self.take_hop(hop, source, message)?;
                self.finish()?;
            }
        }
        Ok(())
    }

    /// Delivers the delayed and injected messages that are due.
    #[inline]
    pub fn deliver_delayed(&mut self) -> Result<(), Error> {
        loop {
            // A partition loses no message, so the first is the one that is taken.
            if self.is_partition() {
                self.routing.outbox.occasion = Occasion::Queue(self.events.first_number());
            }
            let Some(delayed) = self.events.take_message(&self.core.structure, self.core.now()) else {
                break;
            };
            let port = delayed.to.port;
            if let Some(sender) = delayed.sender {
                self.resume(port, *sender, delayed.message)?;
                continue;
            }
            let rules = if delayed.is_input { self.core.structure.rules_at(port) } else { RuleSet::EMPTY };
            self.arrive(port, rules, delayed.message)?;
            self.finish()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn is_partition(&self) -> bool {
        K::HAS_DELAYS && self.routing.outbox.is_in_use
    }

    #[inline]
    fn depart(&mut self, passage: Passage<K::Message>) {
        let (tick, step, outbox) = (self.core.now(), self.core.steps_at_instant(), &mut self.routing.outbox);
        outbox.departures.push(Departure { tick, step, occasion: outbox.occasion, passage });
    }

    /// Queues a message at the far end of a coupling with a delay.
    #[inline(never)]
    fn send_later(&mut self, coupling: CouplingId, rules: RuleSet, source: PortId, message: K::Message) {
        let structure = &self.core.structure;
        let tick = self.core.now().saturating_add(structure.wiring.delay(coupling)).min(BEYOND);
        let to = structure.wiring.end(coupling, Side::To);
        if self.is_partition() {
            if tick > self.routing.outbox.last {
                return self.depart(Passage::Later(tick, to, message));
            }
            self.depart(Passage::Queued);
        }
        let (to, sender) = (Address::of(&self.core.structure, to), self.core.structure.sender(rules, source));
        self.events.queue(tick, DelayedMessage { to, is_input: false, sender, message });
    }

    /// Takes a message from the end of a delayed coupling through the rest of its routes, and their rules.
    #[inline(never)]
    fn resume(&mut self, port: PortId, sender: Sender, message: K::Message) -> Result<(), Error> {
        let structure = &mut self.core.structure;
        structure.filters.resumed = Some((port, sender.path));
        let at_end = structure.routes.ends_at(port).then(|| structure.control_hop(sender.rules, port));
        match at_end {
            Some(Some(Hop::Control(rules))) => self.pass_rules(rules, port, port, message)?,
            _ => self.arrive(port, sender.rules, message)?,
        }
        self.finish()?;
        self.core.structure.filters.resumed = None;
        Ok(())
    }

    /// Delivers a synchronised value at the end of a route, through the route's rules.
    pub fn deliver_value(
        &mut self,
        rules: RuleSet,
        (source, end): (PortId, PortId),
        value: K::Message,
    ) -> Result<(), Error> {
        match rules {
            RuleSet::EMPTY => self.arrive(end, rules, value)?,
            _ => self.pass_rules(rules, source, end, value)?,
        }
        self.finish()
    }

    #[inline]
    fn finish(&mut self) -> Result<(), Error> {
        if self.routing.frames.is_empty() { Ok(()) } else { self.run_frames() }
    }

    fn run_frames(&mut self) -> Result<(), Error> {
        while let Some(frame) = self.routing.frames.pop() {
            match frame {
                Frame::Send { port, message } => {
                    let hop = self.core.structure.routes_of_output(port);
                    self.take_hop(hop, port, message)?;
                }
                Frame::Arrive { port, message } => self.arrive(port, RuleSet::EMPTY, message)?,
                Frame::Hops { span, message } => self.follow(span, message)?,
                Frame::Answered(port) => _ = self.core.structure.routes.set_answering(port, false),
            }
        }
        Ok(())
    }

    /// Hands a message to a port that receives. `rules` apply if its routes go on from there.
    fn arrive(&mut self, port: PortId, rules: RuleSet, message: K::Message) -> Result<(), Error> {
        if !self.observers.is_empty() && self.core.structure.wiring.port(port).is_watched() {
            self.observers.show_message(self.core, port, K::message_value(&message));
        }
        let hop = match self.core.structure.routes.entry(port) {
            Hop::Deliver { slot, port } => {
                self.core.deliver(slot, port, message);
                return Ok(());
            }
            end @ (Hop::Feed(_) | Hop::Output(_)) => end,
            _ => Hop::Shared(self.core.structure.routes_from_junction(port, rules)),
        };
        self.take_hop(hop, port, message)
    }

    fn take_hop(&mut self, hop: Hop, source: PortId, message: K::Message) -> Result<(), Error> {
        match hop {
            Hop::Deliver { slot, port } => self.core.deliver(slot, port, message),
            Hop::Feed(port) => return self.feed_through(port, message),
            Hop::Output(port) if self.is_partition() => self.depart(Passage::Output(port, message)),
            Hop::Output(port) => self.routing.emit(&self.core.structure, self.core.time(), port, message),
            Hop::Own(list) | Hop::Shared(list) => {
                self.core.structure.refresh(list);
                let hops = &self.core.structure.routes.list(list).hops;
                if let [Hop::Control(rules), Hop::End(end)] = hops[..] {
                    return self.pass_rules(rules, source, end, message);
                }
                let span = Span { list, next: 0, end: hops.len() as u32, source };
                if let Some(message) = self.core.deliver_along(hop, message) {
                    self.routing.frames.push(Frame::Hops { span, message });
                }
            }
            Hop::Later(coupling) => self.send_later(coupling, RuleSet::EMPTY, source, message),
            Hop::Retain(place) => *self.routing.retained_at(place) = Some(message),
            Hop::Tap(port) => self.observers.show_message(self.core, port, K::message_value(&message)),
            Hop::Map(_) | Hop::Span(_) | Hop::Control(_) | Hop::End(_) | Hop::Nowhere | Hop::Stale => {}
        }
        Ok(())
    }

    fn follow(&mut self, mut span: Span, message: K::Message) -> Result<(), Error> {
        while span.next < span.end {
            let start = span.next;
            let hops = &self.core.structure.routes.list(span.list).hops[start as usize..];
            let (hop, operand) = (hops[0], hops.get(1).copied().unwrap_or(Hop::Nowhere));
            span.next += match (hop, operand) {
                (Hop::Map(_), Hop::Span(length)) => 2 + length,
                (Hop::Control(_), _) => 2,
                _ => 1,
            };
            if span.next < span.end {
                if matches!(
                    hop,
                    Hop::Deliver { .. } | Hop::Output(_) | Hop::Later(_) | Hop::Retain(_) | Hop::Tap(_)
                ) {
                    self.take_hop(hop, span.source, message.clone())?;
                    continue;
                }
                self.routing.frames.push(Frame::Hops { span, message: message.clone() });
            }
            return match (hop, operand) {
                (Hop::Map(map), _) => {
                    if let Some(message) = self.core.translate(map, message) {
                        let span = Span { next: start + 2, end: span.next, ..span };
                        self.routing.frames.push(Frame::Hops { span, message });
                    }
                    Ok(())
                }
                (Hop::Control(rules), Hop::End(end)) => self.pass_rules(rules, span.source, end, message),
                (Hop::Control(rules), Hop::Later(coupling)) => {
                    self.send_later(coupling, rules, span.source, message);
                    Ok(())
                }
                _ => self.take_hop(hop, span.source, message),
            };
        }
        Ok(())
    }

    fn pass_rules(
        &mut self,
        rules: RuleSet,
        source: PortId,
        end: PortId,
        message: K::Message,
    ) -> Result<(), Error> {
        if !K::HAS_CONTROLS {
            return Ok(());
        }
        let Self { routing, core, controls, events, observers, external } = self;
        let mut runner = RuleRunner { controls, core, events, observers, external };
        if let Some(message) = runner.apply_message_rules(rules, (source, end), message)? {
            return self.arrive(end, RuleSet::EMPTY, message);
        }
        if runner.has_outgoing() {
            let below = routing.frames.len();
            runner.send_outgoing(Some(&mut |port, message| {
                routing.frames.push(Frame::Arrive { port, message })
            }));
            routing.frames[below..].reverse();
        }
        Ok(())
    }

    fn feed_through(&mut self, port: PortId, message: K::Message) -> Result<(), Error> {
        if self.core.structure.routes.set_answering(port, true) {
            return Err(self.cycle_at(port));
        }
        self.routing.frames.push(Frame::Answered(port));
        let (owner, index) =
            (self.core.structure.wiring.port(port).owner, self.core.structure.spec(port).index);
        let slot = owner.index() as u32;
        self.core.set_running_model(owner);
        // The sender's own later messages may still wait in the core's overflow, so this has its own.
        let mut sent = Sent::<K>::new(&mut self.routing.answers);
        if self.core.flags(slot).contains(Flags::REMOTE) {
            sent.rest.append(&mut self.external.pass_on(self.core, slot, port, message)?);
        } else {
            let (model, cx) = self.core.read_model(slot);
            model.feed_through(index, message, &cx, &mut sent);
        }
        while let Some((port, message)) = sent.rest.pop().or_else(|| sent.first.take()) {
            self.routing.frames.push(Frame::Send { port: self.core.port(slot, port), message });
        }
        Ok(())
    }

    #[cold]
    fn cycle_at(&self, port: PortId) -> Error {
        let mut answering = Vec::new();
        for frame in &self.routing.frames {
            if let Frame::Answered(port) = frame {
                answering.push(*port);
            }
        }
        feed_through_cycle(self.core, &answering, port)
    }
}
