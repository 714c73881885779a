//! Taking a message along its routes.

use super::bursts::FEW_MESSAGES;
use super::floor::floor;
use super::{Kernel, REMOTE};
use crate::model::dispatch::Sent;
use crate::{Emitted, Error, ErrorKind, Kinds};
use devs_core::structure::{Hop, ListId, MapId, NodeId, PortId, RuleSet};

/// Routing that is still to do. A stack of these stands in for recursion.
pub(super) enum Frame<M> {
    /// A message at an atomic model's output.
    Send {
        port: PortId,
        message: M,
    },
    /// A message that rules have had their say on, at any port that receives.
    Arrive {
        port: PortId,
        message: M,
    },
    Hops {
        stretch: Stretch,
        message: M,
    },
    /// The answers of this feed-through port have all been routed.
    Answered(PortId),
}

/// Part of a list of hops, on the way from `source`.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    list: ListId,
    next: u32,
    end: u32,
    source: PortId,
}

impl<K: Kinds> Kernel<K> {
    /// Routes what an atomic model sent. Routes that go straight into bags need no stack.
    #[inline(always)]
    pub(super) fn route(&mut self, source: PortId, message: K::Message) -> Result<(), Error> {
        match floor!(self).route(&mut self.active, source, message) {
            Some(message) => self.route_in_full(source, message),
            None => Ok(()),
        }
    }

    #[inline(never)]
    pub(super) fn route_overflow(&mut self, first_port: PortId) -> Result<(), Error> {
        if self.overflow.len() >= FEW_MESSAGES {
            return self.route_burst(first_port);
        }
        let mut sent = std::mem::take(&mut self.overflow);
        for (port, message) in sent.drain(..) {
            self.route(first_port.plus(port.into()), message)?;
        }
        self.overflow = sent;
        Ok(())
    }

    #[inline(always)]
    fn deliver(&mut self, slot: u32, port: u16, message: K::Message) {
        self.counts.messages += 1;
        floor!(self).deliver(&mut self.active, slot, port, message);
    }

    #[inline(never)]
    fn route_in_full(&mut self, source: PortId, message: K::Message) -> Result<(), Error> {
        let hop = self.structure.routes_of_output(source);
        self.take_hop(hop, source, message)?;
        self.finish_routing()
    }

    #[inline]
    pub(super) fn finish_routing(&mut self) -> Result<(), Error> {
        while let Some(frame) = self.frames.pop() {
            match frame {
                Frame::Send { port, message } => {
                    let hop = self.structure.routes_of_output(port);
                    self.take_hop(hop, port, message)?;
                }
                Frame::Arrive { port, message } => self.arrive(port, RuleSet::EMPTY, message)?,
                Frame::Hops { stretch, message } => self.follow(stretch, message)?,
                Frame::Answered(port) => drop(self.structure.routes.set_answering(port, false)),
            }
        }
        Ok(())
    }

    /// Hands a message to a port that receives. `rules` apply if its routes go on from there.
    #[inline]
    pub(super) fn arrive(&mut self, port: PortId, rules: RuleSet, message: K::Message) -> Result<(), Error> {
        if self.is_observed() && self.structure.wiring.port(port).is_watched() {
            self.show_message(port, &message);
        }
        let hop = match self.structure.routes.entry(port) {
            Hop::Deliver { slot, port } => {
                self.deliver(slot, port, message);
                return Ok(());
            }
            end @ (Hop::Feed(_) | Hop::Output(_)) => end,
            _ => Hop::Shared(self.structure.routes_from_junction(port, rules)),
        };
        self.take_hop(hop, port, message)
    }

    fn take_hop(&mut self, hop: Hop, source: PortId, message: K::Message) -> Result<(), Error> {
        match hop {
            Hop::Deliver { slot, port } => self.deliver(slot, port, message),
            Hop::Feed(port) => return self.feed(port, message),
            Hop::Output(port) => {
                let mut message = message;
                // Whoever reads the output merges patches, so one that follows a gap shows every field.
                if let Some((origin, number, unchanged)) = K::patch_heading(&mut message) {
                    let last = self.last_patches.insert((port, origin), number);
                    if !last.is_some_and(|last| (last..=last + 1).contains(&number)) {
                        unchanged.fill(false);
                    }
                }
                let (time, port) = (self.time(), self.structure.spec(port).name.clone());
                self.outputs.push(Emitted { time, port, message });
            }
            Hop::Own(list) | Hop::Shared(list) => {
                self.structure.refresh(list);
                if let Some(hops) = self.structure.routes.plain_hops(hop) {
                    floor!(self).deliver_to_all(&mut self.active, hops, message);
                    return Ok(());
                }
                let hops = &self.structure.routes.list(list).hops;
                if let [Hop::Control(rules), Hop::End(end)] = hops[..] {
                    return self.apply_message_rules(rules, source, end, message);
                }
                self.frames.push(Frame::Hops {
                    stretch: Stretch { list, next: 0, end: hops.len() as u32, source },
                    message,
                });
            }
            Hop::Retain(place) => {
                if self.retained.len() <= place as usize {
                    self.retained.resize_with(place as usize + 1, || None);
                }
                self.retained[place as usize] = Some(message);
            }
            Hop::Tap(port) => self.show_message(port, &message),
            Hop::Map(_) | Hop::Span(_) | Hop::Control(_) | Hop::End(_) | Hop::Nowhere | Hop::Stale => {}
        }
        Ok(())
    }

    fn follow(&mut self, mut stretch: Stretch, message: K::Message) -> Result<(), Error> {
        while stretch.next < stretch.end {
            let start = stretch.next;
            let hops = &self.structure.routes.list(stretch.list).hops[start as usize..];
            let (hop, operand) = (hops[0], hops.get(1).copied().unwrap_or(Hop::Nowhere));
            stretch.next += match (hop, operand) {
                (Hop::Map(_), Hop::Span(span)) => 2 + span,
                (Hop::Control(_), _) => 2,
                _ => 1,
            };
            if stretch.next < stretch.end {
                if matches!(hop, Hop::Deliver { .. } | Hop::Output(_) | Hop::Retain(_) | Hop::Tap(_)) {
                    self.take_hop(hop, stretch.source, message.clone())?;
                    continue;
                }
                self.frames.push(Frame::Hops { stretch, message: message.clone() });
            }
            return match (hop, operand) {
                (Hop::Map(map), _) => {
                    let stretch = Stretch { next: start + 2, end: stretch.next, ..stretch };
                    let translated = self.translate(map, message);
                    self.frames.extend(translated.map(|message| Frame::Hops { stretch, message }));
                    Ok(())
                }
                (Hop::Control(rules), Hop::End(end)) => {
                    self.apply_message_rules(rules, stretch.source, end, message)
                }
                _ => self.take_hop(hop, stretch.source, message),
            };
        }
        Ok(())
    }

    #[inline]
    pub(super) fn translate(&mut self, map: MapId, message: K::Message) -> Option<K::Message> {
        let site = self.structure.wiring.map(map);
        self.culprit = site.network;
        K::translate(
            self.husks[site.network.index()].as_ref()?,
            site.site,
            &site.indexes,
            self.clock.time(self.now),
            message,
        )
    }

    fn feed(&mut self, port: PortId, message: K::Message) -> Result<(), Error> {
        if self.structure.routes.set_answering(port, true) {
            return Err(self.feed_through_cycle(port));
        }
        self.frames.push(Frame::Answered(port));
        self.culprit = self.structure.wiring.port(port).owner;
        let slot = self.culprit.index() as u32;
        if *self.flags(slot) & REMOTE != 0 {
            return self.feed_remotely(slot, port, message);
        }
        // The sender's own later messages may still wait in the overflow.
        let mut answers = std::mem::take(&mut self.answers);
        let mut sent = Sent { first: None, rest: &mut answers };
        let answerer = &self.slots[slot as usize];
        answerer.model.feed_through(self.structure.spec(port).index, message, &self.context(slot), &mut sent);
        let (first, first_port) = (sent.first, answerer.first_port);
        let last_to_first = answers.drain(..).rev().chain(first);
        self.frames.extend(
            last_to_first.map(|(port, message)| Frame::Send { port: first_port.plus(port.into()), message }),
        );
        self.answers = answers;
        Ok(())
    }

    #[cold]
    fn feed_through_cycle(&self, port: PortId) -> Error {
        let answering = self.frames.iter().filter_map(|frame| match frame {
            Frame::Answered(port) => Some(*port),
            _ => None,
        });
        let cycle = answering.skip_while(|&earlier| earlier != port).chain([port]);
        let names: Vec<String> = cycle.map(|port| format!("`{}`", self.structure.port_path(port))).collect();
        let owner: NodeId = self.structure.wiring.port(port).owner;
        self.fault(
            ErrorKind::FeedThroughCycle,
            owner,
            format!("feed-through ports form a cycle: {}", names.join(" -> ")),
        )
    }
}
