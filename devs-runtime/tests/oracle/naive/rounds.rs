//! Rounds of requests, and the synchronisation that follows them.

use super::editing::Obstacle;
use super::routing::{Fresh, Letter};
use super::{Fatal, Naive};
use crate::plan::{Change, Kind, Side};
use crate::report::Ending;

/// The name of an enum's variant.
pub fn variant(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

impl Naive {
    /// The features that the request used, if it is possible.
    fn attempt(&mut self, requester: Option<u64>, change: &Change) -> Result<Vec<String>, &'static str> {
        let (mut used, mut applied) = (Vec::new(), 0);
        for (address, operations) in &change.actions {
            let scope = self.structure.resolve(requester, address);
            for operation in operations {
                match scope.and_then(|scope| self.structure.apply(requester, scope, operation)) {
                    Ok(()) => {
                        applied += 1;
                        used.extend([variant(address), variant(operation)]);
                    }
                    Err(Obstacle::Skipped) if scope.is_ok() => used.push("skipped by name".to_owned()),
                    Err(Obstacle::Skipped) => used.push("skipped inside".to_owned()),
                    Err(Obstacle::Impossible(reason)) if applied == 0 => return Err(reason),
                    Err(Obstacle::Impossible(reason)) => {
                        self.note("rolled back");
                        return Err(reason);
                    }
                }
            }
        }
        self.counts.changes += applied;
        Ok(used)
    }

    /// Returns the endings that the refused requests lead to.
    pub(super) fn round(&mut self, requests: Vec<(Option<u64>, Change)>) -> Result<Vec<Ending>, Fatal> {
        let mut refusals = Vec::new();
        for (requester, change) in &requests {
            let before = self.structure.clone();
            let result = self.attempt(*requester, change);
            self.trace.push(format!(
                "at {} by {requester:?}: {change:?} -> {:?}",
                self.time(),
                result.as_ref().err()
            ));
            match result {
                Ok(used) => {
                    used.iter().for_each(|feature| self.note(feature));
                    self.structure.graves.iter_mut().for_each(|grave| grave.is_from_earlier_request = true);
                    self.start_models(before.next_number)?;
                }
                Err(reason) => {
                    self.note(reason);
                    self.structure = before;
                    refusals.push(Ending::Refused(
                        requester.map(|number| self.structure.path_to(number).join("/")),
                    ));
                }
            }
        }
        if !requests.is_empty() {
            self.drop_orphaned_mail();
            self.synchronise();
            self.structure.graves.clear();
            self.structure.top.age_couplings();
        }
        Ok(refusals)
    }

    fn drop_orphaned_mail(&mut self) {
        let (top, before) = (&self.structure.top, self.queue.len());
        self.queue.retain(|letter| top.has(letter.to));
        self.synchronised.retain(|(_, message)| top.has(message.to));
        if self.queue.len() < before {
            self.note("lost on its way");
        }
    }

    fn synchronise(&mut self) {
        let mut values = Vec::new();
        for (number, atom) in self.structure.top.atoms() {
            let port = |name| self.node(number).port(Side::Output, name).unwrap();
            if atom.kind == Kind::Relay {
                values.push((port("x"), atom.actor.answer(self.time()), "answer"));
            }
            values.extend(atom.retained.map(|value| (port(atom.kind.retaining_port()), value, "retain")));
        }
        for (from, value, feature) in values {
            for route in self.routes(from, value, true) {
                if route.is_new && route.to.side == Side::Input {
                    self.note(feature);
                    if self.feeds_through(route.to) {
                        self.note("synchronised feed-through");
                    }
                    let rules = self.rules_from(from);
                    if route.delay > 0 {
                        self.note("delayed synchronisation");
                        self.queue.push(Letter {
                            due: self.now + route.delay,
                            to: route.to,
                            value: route.value,
                            rules,
                        });
                        continue;
                    }
                    let rules = self.rules_to(route.to, &rules);
                    self.synchronised.push((from.owner, Fresh { to: route.to, value: route.value, rules }));
                }
            }
        }
    }
}
