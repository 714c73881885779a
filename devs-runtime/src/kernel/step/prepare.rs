//! All that may have to happen before a step, other than models timing out.

use devs_core::structure::NodeId;
use devs_core::values::time::{BEYOND, NEVER, Tick};

use crate::kernel::Kernel;
use crate::kernel::core::Core;
use crate::kernel::external::Progress;
use crate::{Error, ErrorKind, Kinds, Outcome};

pub enum Prepared {
    /// A step is open, and the messages that were queued for it are in their bags.
    Step {
        senders: usize,
    },
    /// Something happened that may have changed what is due.
    Again,
    End(Outcome),
}

impl<K: Kinds> Kernel<K> {
    /// When something is next due.
    pub fn next_tick(&mut self) -> Tick {
        let is_any_waiting = self.changes.has_synchronised_values() || !self.exec.selection().is_empty();
        if is_any_waiting || !self.core.due().is_empty() || self.events.has_waking() {
            return self.core.now();
        }
        let next_message = self.events.next_message(&self.core.structure);
        self.core.next_timeout().min(self.events.next_timed_event()).min(next_message)
    }

    #[inline(never)]
    pub(super) fn prepare(&mut self, until: Tick) -> Result<Prepared, Error> {
        self.events.invalidate();
        self.changes.report_refusal()?;
        if self.events.take_stop() {
            return Ok(Prepared::End(Outcome::Stopped));
        }
        self.events.make_waking_due(&mut self.core);
        if self.external.is_in_use()
            && let Some(prepared) = self.follow_outside(until)?
        {
            return Ok(prepared);
        }
        match self.next_tick() {
            NEVER => return Ok(Prepared::End(Outcome::Passive)),
            next if next > until => return Ok(Prepared::End(Outcome::Reached)),
            BEYOND => return Err(out_of_range(&self.core)),
            next => self.core.move_clock(next),
        }
        if self.events.next_timed_event() <= self.core.now() {
            return self.run_timed_events().map(|()| Prepared::Again);
        }
        self.core.collect_timeouts();
        if self.core.structure.classic && !self.select()?
            || self.changes.has_held_requests() && self.changer().serve_held_requests()?
        {
            return Ok(Prepared::Again);
        }
        self.core.activate_due();
        let senders = self.open_step()?;
        if !(self.core.structure.classic || self.changes.has_held_requests() || self.external.is_in_use()) {
            self.events.allow_quiet_steps(until);
        }
        if K::HAS_SYNCHRONISING_PORTS && self.changes.has_synchronised_values() {
            self.changer().deliver_synchronised()?;
        }
        self.router().deliver_delayed()?;
        match self.external.remote_step() {
            Some(finish_step) => finish_step(self, senders).map(|()| Prepared::Again),
            None => Ok(Prepared::Step { senders }),
        }
    }

    /// Requests from the outside go first. The instant's periodic rules follow on the next pass, unless
    /// a request is refused.
    fn run_timed_events(&mut self) -> Result<(), Error> {
        if self.events.has_request(self.core.now()) {
            self.changer().serve_outside()?;
        } else if K::HAS_CONTROLS {
            self.rule_runner().fire_periodic_rules()?;
        }
        self.events.make_waking_due(&mut self.core);
        Ok(())
    }

    /// Under classic semantics, leaves at most one model due. Returns whether there is a step to make.
    fn select(&mut self) -> Result<bool, Error> {
        self.exec.selection().enlist_due(&mut self.core);
        // Queued messages get a step of their own, before any model is selected.
        if self.changes.has_synchronised_values()
            || self.events.next_message(&self.core.structure) <= self.core.now()
        {
            return Ok(true);
        }
        self.exec.selection().select(&mut self.core)
    }

    /// Once an instant is over, moves the clock as far as the outside simulator gets. Returns nothing
    /// if the step is to be prepared as usual.
    #[cold]
    fn follow_outside(&mut self, until: Tick) -> Result<Option<Prepared>, Error> {
        let (start, next) = (self.core.now(), self.next_tick());
        if next <= start || until < start {
            return Ok(None);
        }
        let progress =
            self.external.let_outside_advance(&mut self.core, &mut self.events, next.min(until))?;
        let Some(Progress { reached, due }) = progress else { return Ok(None) };
        let next = self.next_tick();
        self.core.move_clock(reached.min(next));
        if let Some(slot) = due {
            self.core.make_due(slot);
        }
        Ok(match self.next_tick() <= self.core.now() {
            true => None,
            false if start == until => Some(Prepared::End(Outcome::Reached)),
            false => Some(Prepared::Again),
        })
    }
}

#[cold]
fn out_of_range(core: &Core) -> Error {
    let end = core.clock.time(BEYOND);
    let cause = format!(
        "the next event lies beyond the clock's range, which ends at {end}; choose a coarser resolution"
    );
    let late = core.slots().filter(|&slot| core.deadline(slot) == BEYOND).map(NodeId::leaf);
    match late.min_by_key(|&node| core.structure.tree.node(node).number) {
        Some(node) => core.fault(ErrorKind::ClockRange, node, &cause),
        None => Error::new(ErrorKind::ClockRange, cause).at(core.time()),
    }
}
