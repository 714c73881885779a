//! Work that takes time.

use std::collections::VecDeque;

use super::calendar::Calendar;
use super::{Job, TimeWeighted, span};
use crate::Distribution;
use crate::prelude::*;
use devs_core::values::stored::{Recall, Store, Stored};

/// Serves up to `servers` items at once, each for the time `service`, from `in` to `out`.
///
/// It sends on `ready` once for each place that is free at the start or becomes free, which is
/// what a [`Queue`](super::Queue) waits for. An item that finds no place leaves on `dropped`.
///
/// Its state variables are `busy`, `served`, `lost`, and the share of busy places, `utilisation`.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::Server;
/// let mut server = Harness::new(Server::<char>::default().with_service(3.0));
/// server.inject(1.0, Server::IN, 'a').inject(2.0, Server::IN, 'b').run_until(9.0);
/// assert_eq!(server.take(Server::OUT), [(4.0, 'a')]);
/// assert_eq!(server.take(Server::DROPPED), [(2.0, 'b')]);
/// assert_eq!(server.take(Server::READY), [(0.0, ()), (4.0, ())]);
/// ```
#[derive(Atomic, Debug)]
pub struct Server<T: Clone + Send + 'static = Job> {
    r#in: Input<T>,
    out: Output<T>,
    ready: Output,
    dropped: Output<T>,
    #[devs(param, default = 1.0)]
    service: f64,
    #[devs(param)]
    variation: f64,
    #[devs(param, default = 1)]
    servers: u32,
    #[devs(param)]
    distribution: Distribution,
    #[devs(phase)]
    phase: Phase,
    busy: u64,
    served: u64,
    lost: u64,
    utilisation: TimeWeighted,
    #[devs(opaque, carry)]
    items: Calendar<T>,
    #[devs(opaque, carry)]
    turned_away: Vec<T>,
    #[devs(opaque, carry)]
    unannounced: u32,
    /// The items that it holds, and those that it has asked for on `ready`. This is more than
    /// `servers` only after taking over from a larger server, whose offers cannot be taken back.
    #[devs(opaque, carry)]
    places: u32,
    /// The items that have taken up such an offer, and wait for a server.
    #[devs(opaque, carry)]
    waiting: VecDeque<T>,
}

#[data]
#[derive(Default)]
#[serde(rename_all = "lowercase")]
enum Phase {
    #[default]
    Idle,
    Busy,
}

impl<T: Clone + Send + 'static> Server<T> {
    /// How many items it has finished.
    pub fn served(&self) -> u64 {
        self.served
    }

    /// How many items it has dropped.
    pub fn lost(&self) -> u64 {
        self.lost
    }

    /// The share of its places that are busy.
    pub fn utilisation(&self) -> &TimeWeighted {
        &self.utilisation
    }

    /// Whether its next timeout is for news that cannot wait, rather than the end of a service.
    #[inline(always)]
    fn has_news(&self) -> bool {
        self.unannounced > 0 || !self.turned_away.is_empty()
    }

    #[inline(always)]
    fn has_a_free_server(&self) -> bool {
        self.items.len() < self.servers.into()
    }

    #[inline(always)]
    fn serve(&mut self, item: T, cx: &Context) {
        self.items.add(span::draw(self.service, self.variation, &self.distribution, cx), item, cx);
    }

    #[cold]
    fn serve_those_waiting(&mut self, cx: &Context) {
        while self.has_a_free_server()
            && let Some(item) = self.waiting.pop_front()
        {
            self.serve(item, cx);
        }
    }

    #[inline(never)]
    fn keep_or_turn_away(&mut self, item: T, cx: &Context) {
        let held = self.items.len() + self.waiting.len() as u64;
        if held < self.places.into() && cx.is_coupled(Self::READY.index) {
            self.waiting.push_back(item);
        } else {
            self.lost += 1;
            self.turned_away.push(item);
        }
    }

    #[inline(always)]
    fn settle(&mut self, cx: &Context) -> Next {
        self.busy = self.items.len();
        self.phase = if self.busy == 0 { Phase::Idle } else { Phase::Busy };
        let share = match self.busy {
            0 => 0.0,
            busy if busy >= self.servers.into() => 1.0,
            busy => f64::from(busy as u32) / f64::from(self.servers),
        };
        self.utilisation.set(cx.now(), share);
        if self.has_news() { Next::after(0.0) } else { self.items.next(cx) }
    }
}

impl<T: Clone + Send + 'static> Behavior for Server<T> {
    fn init(&mut self, cx: &Context) {
        self.utilisation = TimeWeighted::starting(cx.now(), 0.0);
    }

    fn check_parameters(&self) {
        span::check("service", self.service, self.variation, &self.distribution);
        if self.servers == 0 {
            fail("`servers` must be 1 or more");
        }
    }

    fn restart_counts(&mut self, _: &Context) {
        (self.served, self.lost) = (0, 0);
    }

    fn start(&mut self, cx: &Context) -> Next {
        self.check_parameters();
        let announced = self.places - self.unannounced;
        self.unannounced = self.servers.saturating_sub(announced);
        self.places = announced.max(self.servers);
        self.serve_those_waiting(cx);
        self.settle(cx)
    }

    fn after_new_parameters(&mut self, cx: &Context, _: bool) -> Next {
        self.start(cx)
    }

    #[inline(always)]
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        if self.has_news() {
            (0..self.unannounced).for_each(|_| out.send(Self::READY, ()));
            self.turned_away.iter().for_each(|item| out.send(Self::DROPPED, item.clone()));
            return;
        }
        let mut earlier = 0;
        while let Some(item) = self.items.due(earlier as usize) {
            out.send(Self::OUT, item.clone());
            if earlier >= self.places - self.servers {
                out.send(Self::READY, ());
            }
            earlier += 1;
        }
    }

    #[inline(always)]
    fn internal(&mut self, cx: &Context) -> Next {
        if self.has_news() {
            self.unannounced = 0;
            self.turned_away.clear();
        } else {
            let finished = self.items.remove_due();
            self.served += finished;
            self.places -= finished.min((self.places - self.servers).into()) as u32;
            if !self.waiting.is_empty() {
                self.serve_those_waiting(cx);
            }
        }
        self.settle(cx)
    }

    #[inline(always)]
    fn external(&mut self, cx: &Context) -> Next {
        while let Some(item) = self.r#in.pop() {
            if self.has_a_free_server() {
                self.serve(item, cx);
            } else {
                self.keep_or_turn_away(item, cx);
            }
        }
        self.settle(cx)
    }
}

impl<T: Clone + Send + 'static> Stored for Server<T> {
    fn store(&self, store: &mut dyn Store) {
        self.items.store(store);
        store.messages(&self.turned_away);
        store.number(self.unannounced.into());
        store.number(self.places.into());
        store.list(self.waiting.iter(), |store, item| store.message(item));
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.items.recall(recall);
        self.turned_away = recall.messages();
        (self.unannounced, self.places) = (recall.number() as u32, recall.number() as u32);
        self.waiting = recall.messages().into();
    }
}
