//! The step of a run with parts, whose processes work while this one does.

use std::any::Any;

use crate::kernel::Kernel;
use crate::kernel::core::Flags;
use crate::kernel::external::Launcher;
use crate::outside::partner::Attachment;
use crate::outside::remote::{Open, PartPlan, Task};
use crate::{Error, Kinds};

impl<K: Kinds> Attachment<K> {
    /// A part, and the code that only a run with parts needs.
    pub fn part(plan: PartPlan, open: Open<K>) -> Self {
        let step = |kernel: &mut dyn Any, senders| {
            kernel.downcast_mut::<Kernel<K>>().map_or(Ok(()), |kernel| kernel.finish_step_with_parts(senders))
        };
        Self::Part(plan, Box::new(Launcher { open, step }))
    }
}

impl<K: Kinds> Kernel<K> {
    #[cold]
    fn finish_step_with_parts(&mut self, senders: usize) -> Result<(), Error> {
        self.send_with_parts(senders)?;
        self.exec.order().sort_by_number(&mut self.core);
        let count = self.core.active().len();
        self.dispatch_remotely(count, |flags| Task::Transition {
            cause: flags.cause(),
            is_watched: flags.contains(Flags::WATCHED),
        })?;
        for place in 0..count {
            let slot = self.core.active()[place];
            let cause = self.core.flags(slot).cause();
            let outcome = match self.core.flags(slot).contains(Flags::REMOTE) {
                true => self.external.reported_next(&mut self.core, slot, cause),
                false => self.guarded(|kernel| Ok(kernel.core.transition(slot, cause))),
            };
            self.executor().end_concurrent_transition(slot, cause, outcome);
        }
        self.exec.order().outcome(count)?;
        self.core.clear_active();
        self.exec.order().end_step();
        self.close_step()
    }

    fn send_with_parts(&mut self, senders: usize) -> Result<(), Error> {
        self.core.sort_active(senders);
        let remote = self.dispatch_remotely(senders, |_| Task::Send)?;
        // A feed-through port that is asked during routing must not find these reports in its way.
        let reports: Result<Vec<_>, _> =
            remote.into_iter().map(|slot| self.external.report(&mut self.core, slot)).collect();
        let mut reports = reports?.into_iter();
        for place in 0..senders {
            let slot = self.core.active()[place];
            let first = if self.core.flags(slot).contains(Flags::REMOTE) {
                let mut sent = reports.next().into_iter().flat_map(|report| report.sent);
                let first = sent.next().map(|(port, message)| (self.core.port(slot, port), message));
                self.core.overflow().extend(sent);
                first
            } else {
                self.core.step_state().0.output(slot)
            };
            self.router().route_sent(slot, first)?;
        }
        Ok(())
    }

    /// Gives a task to the remote ones among the first `count` active models, and returns them.
    fn dispatch_remotely(
        &mut self,
        count: usize,
        task: fn(Flags) -> Task<'static, K>,
    ) -> Result<Vec<u32>, Error> {
        let is_remote = |slot: &u32| self.core.flags(*slot).contains(Flags::REMOTE);
        let remote: Vec<_> = self.core.active()[..count].iter().copied().filter(is_remote).collect();
        for &slot in &remote {
            self.external.queue_task(&self.core, slot, task(self.core.flags(slot)))?;
        }
        if let Some(&slot) = remote.first() {
            self.external.flush(&self.core, slot)?;
        }
        Ok(remote)
    }
}
