//! Runs all partitions side by side, window after window.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use devs_core::values::random::{note_excess, take_excess};
use devs_core::values::time::Tick;
use devs_runtime::Kinds;

use crate::barrier::Barrier;
use crate::letter::Letter;
use crate::partition::Partition;
use crate::plan::Plan;

/// How far the windows of one call have got.
#[derive(Clone, Copy)]
pub struct Progress {
    pub windows: u64,
    /// All up to this time has happened.
    pub reached: Option<Tick>,
    /// Nothing more is due within the limit.
    pub is_complete: bool,
}

/// What a partition tells the others after a window.
#[derive(Clone, Copy, Default)]
struct Report {
    next_window: u64,
    has_failed: bool,
    wants_pause: bool,
}

struct Desk<M> {
    report: Report,
    /// For each partition.
    mail: Vec<Vec<Letter<M>>>,
}

struct Meeting<'a, M> {
    plan: &'a Plan,
    limit: Tick,
    deadline: Instant,
    barrier: Barrier,
    /// Two for each partition, used in turn, so that one barrier for each window is enough.
    desks: Vec<[Mutex<Desk<M>>; 2]>,
}

impl<M> Meeting<'_, M> {
    fn desk(&self, partition: usize, turn: u64) -> MutexGuard<'_, Desk<M>> {
        self.desks[partition][turn as usize % 2].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs windows up to `limit`, for about `patience` of real time. `None` if a partition has failed.
pub fn run<K: Kinds>(
    partitions: &mut [Partition<K>],
    plan: &Plan,
    limit: Tick,
    patience: Duration,
) -> Option<Progress> {
    let count = partitions.len();
    let desk =
        || Mutex::new(Desk { report: Report::default(), mail: (0..count).map(|_| Vec::new()).collect() });
    let (barrier, desks) = (Barrier::new(count), (0..count).map(|_| [desk(), desk()]).collect());
    let meeting = &Meeting { plan, limit, deadline: Instant::now() + patience, barrier, desks };
    let ([first, others @ ..], have_all_started) = (partitions, &OnceLock::new()) else { return None };
    std::thread::scope(|scope| {
        let threads = (1..).zip(others).map(|(own, partition)| {
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                if *have_all_started.wait() {
                    work(partition, own, meeting);
                }
                take_excess()
            })
        });
        let threads = threads.collect::<Result<Vec<_>, _>>();
        have_all_started.get_or_init(|| threads.is_ok());
        let (threads, progress) = (threads.ok()?, work(first, 0, meeting));
        threads.into_iter().filter_map(|thread| thread.join().ok()?).for_each(note_excess);
        progress
    })
}

/// As large as that of a main thread.
pub const STACK: usize = 8 << 20;

/// All threads read the same reports, and so come to the same decisions.
fn work<K: Kinds>(
    partition: &mut Partition<K>,
    own: usize,
    meeting: &Meeting<K::Message>,
) -> Option<Progress> {
    let (Meeting { plan, limit, .. }, count) = (meeting, meeting.desks.len());
    let (mut progress, mut incoming) =
        (Progress { windows: 0, reached: None, is_complete: false }, Vec::new());
    meeting.desk(own, 0).report.next_window = partition.next_window(plan);
    loop {
        meeting.barrier.wait();
        let mut all = Report { next_window: u64::MAX, ..Report::default() };
        for other in 0..count {
            let mut desk = meeting.desk(other, progress.windows);
            all.next_window = all.next_window.min(desk.report.next_window);
            all.has_failed |= desk.report.has_failed;
            all.wants_pause |= desk.report.wants_pause;
            std::mem::swap(&mut incoming, &mut desk.mail[own]);
            drop(desk);
            incoming.drain(..).for_each(|letter| partition.receive(letter, plan));
        }
        progress.is_complete = all.next_window > limit / plan.window || progress.reached == Some(*limit);
        if all.has_failed || all.wants_pause || progress.is_complete {
            return (!all.has_failed).then_some(progress);
        }
        let last = (all.next_window * plan.window).saturating_add(plan.window - 1).min(*limit);
        (progress.windows, progress.reached) = (progress.windows + 1, Some(last));
        let mut desk = meeting.desk(own, progress.windows);
        // A thread that left by a panic would keep the others waiting.
        let sent = catch_unwind(AssertUnwindSafe(|| {
            let sent = partition.run_window((own, plan), (all.next_window, last), &mut desk.mail).ok()?;
            Some(sent.min(partition.next_window(plan)))
        }));
        let next_window = sent.ok().flatten();
        desk.report = Report {
            next_window: next_window.unwrap_or(u64::MAX),
            has_failed: next_window.is_none(),
            wants_pause: own == 0 && Instant::now() >= meeting.deadline,
        };
    }
}
