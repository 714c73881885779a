//! Messages, followed coupling by coupling.

use devs_runtime::ErrorKind;

use super::tree::{Port, TOP};
use super::{Fatal, Naive};
use crate::plan::{Kind, Side, translate};

pub struct Route {
    pub to: Port,
    /// After the maps.
    pub value: u64,
    pub is_new: bool,
    pub delay: u64,
}

/// A message at the end of its route, before the rules that match the route have seen it.
pub struct Fresh {
    pub to: Port,
    pub value: u64,
    /// The control, and whether it is its typed rule.
    pub rules: Vec<(usize, bool)>,
}

/// A delayed or injected message.
pub struct Letter {
    pub due: u64,
    pub to: Port,
    pub value: u64,
    /// The rules that accept its sender, if no rule has seen it yet.
    pub rules: Vec<(usize, bool)>,
}

impl Naive {
    /// Depth first. An atomic input or an output of the top model is its own only route. Unless it `is_whole`,
    /// a route ends after the first coupling that has a delay.
    pub(super) fn routes(&mut self, from: Port, value: u64, is_whole: bool) -> Vec<Route> {
        let network = match from.side {
            Side::Input => Some(self.node(from.owner)).filter(|node| node.atom.is_none()),
            Side::Output => self.structure.top.parent_of(from.owner),
        };
        let Some(network) = network else { return vec![Route { to: from, value, is_new: false, delay: 0 }] };
        let onward: Vec<_> =
            network.couplings.iter().filter(|coupling| coupling.from == from).cloned().collect();
        let fan_in =
            network.couplings.iter().filter(|other| onward.first().is_some_and(|own| own.to == other.to));
        if fan_in.count() > 8 {
            self.note(if onward.len() > 8 { "wide at both ends" } else { "wide fan-in" });
        }
        if onward.len() > 8 {
            self.note(if self.node(from.owner).atom.is_some() {
                "wide atomic port"
            } else {
                "wide coupled port"
            });
        }
        let mut routes = Vec::new();
        for coupling in onward {
            if coupling.map.is_some() {
                self.note("map");
            }
            let value = coupling.map.map_or(value, |position| translate(value, position, self.time()));
            let delay = self.ticks(coupling.delay);
            let further = match delay > 0 && !is_whole {
                true => vec![Route { to: coupling.to, value, is_new: false, delay: 0 }],
                false => self.routes(coupling.to, value, is_whole),
            };
            routes.extend(further.into_iter().map(|route| Route {
                is_new: route.is_new || coupling.is_new,
                delay: route.delay + delay,
                ..route
            }));
        }
        routes
    }

    pub(super) fn send(&mut self, from: Port, value: u64) -> Result<(), Fatal> {
        self.pass_on(from, value, self.rules_from(from))
    }

    /// `rules` are those that accept the sender.
    fn pass_on(&mut self, from: Port, value: u64, rules: Vec<(usize, bool)>) -> Result<(), Fatal> {
        let routes = self.routes(from, value, false);
        if routes.iter().skip(1).any(|route| route.to == routes[0].to) {
            self.note("two routes");
        }
        for route in routes {
            if route.delay > 0 {
                self.note(if rules.is_empty() { "delayed coupling" } else { "controlled delayed coupling" });
                self.queue.push(Letter {
                    due: self.now + route.delay,
                    to: route.to,
                    value: route.value,
                    rules: rules.clone(),
                });
                continue;
            }
            let rules = self.rules_to(route.to, &rules);
            if from.name == "m" && !rules.is_empty() {
                self.note(if route.to.owner == TOP {
                    "controlled object output"
                } else {
                    "controlled object"
                });
            }
            self.control(Fresh { to: route.to, value: route.value, rules })?;
        }
        Ok(())
    }

    pub(super) fn emit(&mut self, sender: u64, port: &str, value: u64) -> Result<(), Fatal> {
        // An object port is a retaining port that does not repeat itself.
        if port == "m" && self.atom(sender).retained == Some(value) {
            self.note("unchanged object");
            return Ok(());
        }
        if self.atom(sender).kind.retaining_port() == port {
            self.atom(sender).retained = Some(value);
        }
        self.send(self.node(sender).port(Side::Output, port).unwrap(), value)
    }

    pub(super) fn feeds_through(&self, port: Port) -> bool {
        port.name == "a" && self.node(port.owner).atom.as_ref().is_some_and(|atom| atom.kind == Kind::Relay)
    }

    /// Hands a message over without showing it to any rule.
    pub(super) fn deliver(&mut self, to: Port, value: u64) -> Result<(), Fatal> {
        for Route { to, value, delay, .. } in self.routes(to, value, false) {
            if delay > 0 {
                self.queue.push(Letter { due: self.now + delay, to, value, rules: Vec::new() });
            } else if to.owner == TOP {
                self.note("top output");
                self.outputs.push((self.time(), to.name.to_owned(), value));
            } else if self.feeds_through(to) {
                self.answer(to.owner, value)?;
            } else {
                self.counts.messages += 1;
                self.atom(to.owner).bag.push((to.name, value));
            }
        }
        Ok(())
    }

    fn answer(&mut self, relay: u64, value: u64) -> Result<(), Fatal> {
        if self.answering.contains(&relay) {
            return Err(ErrorKind::FeedThroughCycle);
        }
        self.note(if self.answering.is_empty() { "feed-through" } else { "chained feed-through" });
        self.answering.push(relay);
        let now = self.time();
        for (port, value) in self.atom(relay).actor.feed_through(value, now) {
            self.emit(relay, port, value)?;
        }
        self.answering.pop();
        Ok(())
    }

    pub(super) fn has_mail(&self) -> bool {
        !self.synchronised.is_empty() || self.queue.iter().any(|letter| letter.due == self.now)
    }

    pub(super) fn deliver_mail(&mut self) -> Result<(), Fatal> {
        self.synchronised.sort_by_key(|(source, _)| *source);
        for (_, message) in std::mem::take(&mut self.synchronised) {
            if !message.rules.is_empty() {
                self.note("controlled synchronisation");
            }
            self.control(message)?;
        }
        while let Some(position) = self.queue.iter().position(|letter| letter.due == self.now) {
            let letter = self.queue.remove(position);
            if letter.to.owner == TOP && letter.to.side == Side::Input {
                self.note("host input");
            }
            self.pass_on(letter.to, letter.value, letter.rules)?;
        }
        Ok(())
    }
}
