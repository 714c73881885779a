//! One step, and the transitions in it.

use devs_runtime::ErrorKind;

use super::tree::{Node, base_of};
use super::{Fatal, Naive};
use crate::plan::{Change, Kind};
use crate::script::{Bag, Decision};

impl Naive {
    /// Starts the atomic models from this number on, even those that their own request has removed again.
    pub(super) fn start_models(&mut self, first: u64) -> Result<(), Fatal> {
        for number in first..self.structure.next_number {
            if self.node(number).atom.is_none() {
                continue;
            }
            let now = self.time();
            self.atom(number).last = self.now;
            let advance = self.atom(number).actor.start(now);
            self.schedule(number, advance)?;
        }
        Ok(())
    }

    pub(super) fn checked(&self, advance: f64) -> Result<f64, Fatal> {
        let is_bad = advance.is_nan() || (advance * self.ticks_per_unit).round() < 0.0;
        if is_bad { Err(ErrorKind::BadAdvance) } else { Ok(advance) }
    }

    fn schedule(&mut self, number: u64, own: f64) -> Result<(), Fatal> {
        let advance = self.controlled_advance(number, self.checked(own)?)?;
        self.atom(number).next = advance.is_finite().then(|| self.now + self.ticks(advance));
        self.atom(number).is_suspended = own.is_finite() && !advance.is_finite();
        Ok(())
    }

    fn select(&self, node: &Node) -> Option<u64> {
        if let Some(atom) = &node.atom {
            return (atom.next == Some(self.now)).then_some(node.number);
        }
        let rank = |child: &&Node| {
            let is_child = |name: &str| name == child.name || name == base_of(&child.name);
            (node.order.split_whitespace().position(is_child).unwrap_or(usize::MAX), child.number)
        };
        let mut children: Vec<_> = node.children.iter().collect();
        children.sort_by_key(rank);
        children.into_iter().find_map(|child| self.select(child))
    }

    /// The models that time out in the coming step.
    pub(super) fn senders(&mut self) -> Vec<u64> {
        let imminent = self.atoms_where(|atom| atom.next == Some(self.now));
        if !self.structure.is_classic {
            return imminent;
        }
        if self.has_mail() {
            return Vec::new();
        }
        let selected = self.select(&self.structure.top);
        if selected != imminent.first().copied() {
            self.note("selected out of turn");
        }
        selected.into_iter().collect()
    }

    fn react(
        &mut self,
        number: u64,
        bag: &Bag,
        since: u64,
        prompt: &mut Vec<(Option<u64>, Change)>,
    ) -> Decision {
        let (now, elapsed) = (self.time(), (self.now - since) as f64 / self.ticks_per_unit);
        let actor = &mut self.atom(number).actor;
        let (decision, line) = actor.react(now, elapsed, bag);
        let (id, turn) = (actor.id, actor.turn);
        self.history.push((id, line));
        self.note(match decision {
            Decision::After(0.0) => "zero advance",
            Decision::After(_) => "advance",
            Decision::Keep => "keep",
            Decision::Ignore => "ignore",
        });
        if let Some(change) = self.author.request(&self.structure, number) {
            self.requests.insert((id, turn), change.clone());
            if change.waits_for_timeout {
                self.atom(number).held.push(change);
            } else {
                prompt.push((Some(number), change));
            }
        }
        decision
    }

    fn transition(
        &mut self,
        number: u64,
        times_out: bool,
        prompt: &mut Vec<(Option<u64>, Change)>,
    ) -> Result<(), Fatal> {
        let mut bag = std::mem::take(&mut self.atom(number).bag);
        // Inputs are declared in alphabetical order.
        bag.sort_by_key(|(port, _)| *port);
        let (last, no_input) = (self.atom(number).last, Bag::new());
        let decision = if bag.is_empty() {
            self.counts.internal += 1;
            self.react(number, &no_input, last, prompt)
        } else if !times_out {
            self.counts.external += 1;
            if Some(self.now) == self.atom(number).next {
                self.note("imminent receiver");
            }
            self.react(number, &bag, last, prompt)
        } else if self.atom(number).kind == Kind::Relay {
            self.counts.confluent += 1;
            self.note("external first");
            match self.react(number, &bag, last, prompt) {
                scheduled @ Decision::After(_) => scheduled,
                _ => self.react(number, &no_input, last, prompt),
            }
        } else {
            self.counts.confluent += 1;
            self.note("internal first");
            let timeout = self.react(number, &no_input, last, prompt);
            match self.react(number, &bag, self.now, prompt) {
                scheduled @ Decision::After(_) => scheduled,
                _ => timeout,
            }
        };
        if decision != Decision::Ignore {
            self.atom(number).last = self.now;
        }
        match decision {
            Decision::After(advance) => self.schedule(number, advance),
            Decision::Keep | Decision::Ignore => Ok(()),
        }
    }

    /// Returns the requests for the end of the step.
    pub(super) fn step(&mut self, senders: &[u64]) -> Result<Vec<(Option<u64>, Change)>, Fatal> {
        if self.steps_now == self.max_zero_steps {
            return Err(ErrorKind::ZeroTimeLoop);
        }
        self.steps_now += 1;
        self.counts.steps += 1;
        self.counts.time = self.time();
        self.deliver_mail()?;
        for &sender in senders {
            let atom = self.atom(sender);
            for (port, value) in atom.actor.sends(atom.kind) {
                self.emit(sender, port, value)?;
            }
        }
        let mut prompt = Vec::new();
        for number in self.atoms_where(|_| true) {
            if senders.contains(&number) || !self.atom(number).bag.is_empty() {
                self.transition(number, senders.contains(&number), &mut prompt)?;
            }
        }
        Ok(prompt)
    }
}
