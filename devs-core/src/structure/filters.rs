//! Which message rules match which routes. It is settled when routes are compiled.

use rustc_hash::FxHashMap;

use super::{Hop, PortId, Structure};
use crate::structure::pattern::Pattern;

/// The routes that one message rule asks for.
pub struct Filter {
    pub from: Option<Pattern>,
    pub to: Option<Pattern>,
    pub message: Option<u16>,
}

/// An interned set of message rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RuleSet(u32);

impl RuleSet {
    pub const EMPTY: Self = Self(0);
}

/// Where a message that waits behind a delay came from. That model may be gone when the rules see the message.
#[derive(Clone)]
pub struct Sender {
    /// The rules that accept the start of the route.
    pub rules: RuleSet,
    pub path: String,
}

#[derive(Default)]
pub struct Filters {
    pub all: Vec<Filter>,
    /// While a message goes on from the end of a delayed coupling: that port, and the path of its sender.
    pub resumed: Option<(PortId, String)>,
    sets: Vec<Vec<u16>>,
    interned: FxHashMap<Vec<u16>, RuleSet>,
    intersections: FxHashMap<(RuleSet, RuleSet), RuleSet>,
    /// For each port at which routes start or end, the rules that accept it there.
    by_port: Vec<Option<RuleSet>>,
}

impl Filters {
    #[inline]
    pub fn rules(&self, set: RuleSet) -> &[u16] {
        set.0.checked_sub(1).map_or(&[], |place| &self.sets[place as usize])
    }

    #[inline]
    pub fn forget(&mut self, port: PortId) {
        if let Some(known) = self.by_port.get_mut(port.index()) {
            *known = None;
        }
    }

    pub fn intern(&mut self, rules: Vec<u16>) -> RuleSet {
        if rules.is_empty() {
            return RuleSet::EMPTY;
        }
        *self.interned.entry(rules).or_insert_with_key(|rules| {
            self.sets.push(rules.clone());
            RuleSet(self.sets.len() as u32)
        })
    }

    fn intersect(&mut self, a: RuleSet, b: RuleSet) -> RuleSet {
        if let Some(&known) = self.intersections.get(&(a, b)) {
            return known;
        }
        let both = self.rules(a).iter().copied().filter(|rule| self.rules(b).contains(rule)).collect();
        let set = self.intern(both);
        self.intersections.insert((a, b), set);
        set
    }
}

impl Structure {
    pub fn port_matches(&self, pattern: &Pattern, port: PortId) -> bool {
        pattern.accepts_member(&self.spec(port).name)
            && pattern.matches(&self.tree, self.wiring.port(port).owner)
    }

    /// The path of the port at which the route of the message that is being routed began.
    pub fn source_path(&self, source: PortId) -> String {
        match &self.filters.resumed {
            Some((port, path)) if *port == source => path.clone(),
            _ => self.port_path(source),
        }
    }

    /// What a message from `source` must take along for `rules` to see it later.
    #[inline]
    pub fn sender(&self, rules: RuleSet, source: PortId) -> Option<Box<Sender>> {
        (rules != RuleSet::EMPTY).then(|| Box::new(Sender { rules, path: self.source_path(source) }))
    }

    /// The rules that accept `port` as the start of a route, or as the end if routes end there.
    pub fn rules_at(&mut self, port: PortId) -> RuleSet {
        if self.filters.all.is_empty() {
            return RuleSet::EMPTY;
        }
        if let Some(Some(known)) = self.filters.by_port.get(port.index()) {
            return *known;
        }
        let is_end = self.routes.ends_at(port);
        let accepts = |filter: &Filter| {
            let pattern = if is_end { &filter.to } else { &filter.from };
            (!is_end || filter.message.is_none_or(|message| message == self.spec(port).message))
                && pattern.as_ref().is_none_or(|pattern| self.port_matches(pattern, port))
        };
        let rules = (0..)
            .zip(&self.filters.all)
            .filter(|(_, filter)| accepts(filter))
            .map(|(rule, _)| rule)
            .collect();
        let set = self.filters.intern(rules);
        if self.filters.by_port.len() <= port.index() {
            self.filters.by_port.resize(port.index() + 1, None);
        }
        self.filters.by_port[port.index()] = Some(set);
        set
    }

    /// The hop that takes a route to `end` through its rules, if it has any.
    #[inline]
    pub fn control_hop(&mut self, at_start: RuleSet, end: PortId) -> Option<Hop> {
        if at_start == RuleSet::EMPTY {
            return None;
        }
        let at_end = self.rules_at(end);
        let rules = self.filters.intersect(at_start, at_end);
        (rules != RuleSet::EMPTY).then_some(Hop::Control(rules))
    }
}
