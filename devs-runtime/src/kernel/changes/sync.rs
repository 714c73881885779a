//! State synchronisation: each new route from a retaining or answering port delivers one value.
//! On a route with delays, it arrives after their sum.

use devs_core::info::PortRole;
use devs_core::structure::{Address, Hop, PortId, RuleSet, Structure};
use devs_core::values::time::BEYOND;

use super::Changer;
use crate::kernel::core::Flags;
use crate::kernel::events::DelayedMessage;
use crate::{Error, Kinds};

/// The values that wait for the next step.
pub struct Synchronised<M> {
    routes: Routes,
    values: Vec<Option<M>>,
}

#[derive(Default)]
struct Routes(Vec<Route>);

#[derive(Clone, Copy)]
struct Route {
    from: Address,
    to: Address,
    /// Settled at once, since a later round may move or remove the source.
    rules: RuleSet,
    /// Its place among the values.
    value: usize,
}

/// One of them, as a saved run holds it.
pub struct SynchronisedValue<M> {
    /// Its source may be gone. Then the number still orders it.
    pub from: (u64, Option<PortId>),
    pub to: PortId,
    pub rules: Vec<u16>,
    pub value: M,
}

impl Routes {
    fn add(&mut self, structure: &mut Structure, source: PortId, end: PortId, value: usize) {
        let at_start = structure.rules_at(source);
        let rules = match structure.control_hop(at_start, end) {
            Some(Hop::Control(rules)) => rules,
            _ => RuleSet::EMPTY,
        };
        self.0.push(Route {
            from: Address::of(structure, source),
            to: Address::of(structure, end),
            rules,
            value,
        });
    }

    fn drop_lost(&mut self, structure: &Structure) {
        self.0.retain(|route| route.to.exists(structure));
    }

    /// Several rounds may have run since the last step.
    fn take_by_source(&mut self) -> Vec<Route> {
        self.0.sort_unstable_by_key(|route| (route.from.owner.number, route.value));
        std::mem::take(&mut self.0)
    }
}

impl<M> Synchronised<M> {
    pub fn new() -> Self {
        Self { routes: Routes::default(), values: Vec::new() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.routes.0.is_empty()
    }

    pub fn take_all(&mut self, structure: &Structure) -> Vec<SynchronisedValue<M>> {
        let mut values = std::mem::take(&mut self.values);
        let routes = std::mem::take(&mut self.routes.0).into_iter();
        let taken = routes.filter_map(|Route { from, to, rules, value }| {
            let from = (from.owner.number, from.exists(structure).then_some(from.port));
            let rules = structure.filters.rules(rules).to_vec();
            Some(SynchronisedValue { from, to: to.port, rules, value: values[value].take()? })
        });
        taken.collect()
    }

    pub fn put_all(&mut self, structure: &mut Structure, all: Vec<SynchronisedValue<M>>) {
        for SynchronisedValue { from: (number, port), to, rules, value } in all {
            let (mut from, to) = (Address::of(structure, port.unwrap_or(to)), Address::of(structure, to));
            from.owner.number = number;
            self.routes.0.push(Route {
                from,
                to,
                rules: structure.filters.intern(rules),
                value: self.values.len(),
            });
            self.values.push(Some(value));
        }
    }

    /// Forgets the values whose receivers have been removed.
    #[inline]
    pub fn drop_lost(&mut self, structure: &Structure) {
        if !self.is_empty() {
            self.routes.drop_lost(structure);
            self.values.truncate(self.routes.0.last().map_or(0, |last| last.value + 1));
        }
    }
}

impl<K: Kinds> Changer<'_, K> {
    /// Works out the values for the round's new routes.
    #[inline(never)]
    pub(super) fn synchronise(&mut self) {
        let round = &mut self.changes.round;
        let Some(routes) =
            self.core.structure.new_routes(&mut round.new_couplings, !round.removed.is_empty())
        else {
            return;
        };
        // The value and the time after each coupling of the route so far.
        let (mut on_the_way, mut segments) = (Vec::new(), Vec::new());
        for &source in &routes.sources {
            let Some(value) = self.value_of(source) else { continue };
            on_the_way.clear();
            on_the_way.push((Some(value), self.core.now()));
            routes.segments(&self.core.structure, source, &mut segments);
            for segment in segments.drain(..) {
                on_the_way.truncate(segment.depth + 1);
                let (value, tick) = on_the_way[segment.depth].clone();
                let tick = tick.saturating_add(segment.delay).min(BEYOND);
                let value = match (value, segment.map) {
                    (Some(value), Some(map)) => self.core.translate(map, value),
                    (value, _) => value,
                };
                let Some(end) = segment.end.filter(|_| value.is_some()) else {
                    on_the_way.push((value, tick));
                    continue;
                };
                if tick > self.core.now()
                    && let Some(message) = value
                {
                    let rules = self.core.structure.rules_at(source);
                    let (to, sender) =
                        (Address::of(&self.core.structure, end), self.core.structure.sender(rules, source));
                    self.events.queue(tick, DelayedMessage { to, is_input: false, sender, message });
                    continue;
                }
                let Synchronised { routes, values } = &mut self.changes.synchronised;
                routes.add(&mut self.core.structure, source, end, values.len());
                values.push(value);
                self.events.invalidate();
            }
        }
    }

    fn value_of(&mut self, source: PortId) -> Option<K::Message> {
        let structure = &mut self.core.structure;
        if structure.spec(source).role == PortRole::Retained {
            return self.routing.retained(structure, source).clone();
        }
        let (owner, index) = (structure.wiring.port(source).owner, structure.spec(source).index);
        self.core.set_running_model(owner);
        let slot = owner.slot()?;
        if self.core.flags(slot).contains(Flags::REMOTE) {
            return self.external.answer(self.core, slot, index);
        }
        let (model, cx) = self.core.read_model(slot);
        model.synchronised(index, &cx)
    }

    pub fn deliver_synchronised(&mut self) -> Result<(), Error> {
        for &Route { from, to, rules, value } in &self.changes.synchronised.routes.take_by_source() {
            // The source only serves the log, and may be gone.
            let source = if from.exists(&self.core.structure) { from.port } else { to.port };
            if let Some(value) = self.changes.synchronised.values[value].take() {
                self.router().deliver_value(rules, (source, to.port), value)?;
            }
        }
        self.changes.synchronised.values.clear();
        Ok(())
    }
}
