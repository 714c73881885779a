//! Putting into and getting from stores and containers.

use super::Run;
use crate::entity::{Claim, Kind};
use crate::line::{Key, Line, rank};
use crate::model::{Model, Station};
use crate::statistics::{Event, Ledger};
use crate::stock::Level;

impl Level {
    pub(super) fn discard(&mut self, ticket: u32) {
        if self.is_store {
            self.discarded.push(ticket);
        }
    }

    fn queue_of(&mut self, kind: Kind) -> (&mut Line, &mut Ledger) {
        match kind {
            Kind::Taking { filter: Some(_), .. } => (&mut self.choosers, &mut self.gets),
            Kind::Taking { .. } => (&mut self.takers, &mut self.gets),
            _ => (&mut self.givers, &mut self.puts),
        }
    }

    /// Takes a claim out of its queue. An item that it has not put is dropped.
    pub(super) fn dequeue(&mut self, now: f64, claim: &Claim, event: Event) {
        let (line, ledger) = self.queue_of(claim.kind);
        line.remove(claim.key);
        ledger.record(now, claim.class, event);
        if let (Kind::Giving { ticket }, Event::Reneged) = (claim.kind, event) {
            self.discard(ticket);
        }
    }

    /// Adds an item behind the others of its rank, and returns its key.
    fn add_item(&mut self, now: f64, rank: u64, ticket: u32) -> Key {
        self.entered += 1;
        let key = Key { rank, order: self.entered };
        self.items.insert(key, ticket);
        self.change(now, 1.0);
        key
    }
}

impl<M: Model> Run<'_, M> {
    /// Refuses an amount that can never be put or got.
    fn check_amount(&self, stock: &Level, site: u16, claim: &Claim) {
        let (site, amount) = (Self::site(site), claim.amount);
        match stock.is_store {
            true => _ = site.whole("the number of items", amount, 0),
            false if amount == f64::INFINITY => site.fail("the amount must be finite"),
            false => _ = site.amount("the amount", amount),
        }
        if amount > stock.capacity && !M::LAYOUT.station(claim.station).is_reconfigured {
            let (name, capacity) = (M::LAYOUT.name(claim.station), stock.capacity);
            site.fail(format_args!(
                "this step would wait for ever: it moves {amount}, and the capacity of {name} is {capacity}"
            ));
        }
    }

    pub(super) fn put_at_once(&mut self, model: &mut M, site: u16, claim: Claim) -> bool {
        let stock = &mut model.stock_mut(claim.station).0;
        self.check_amount(stock, site, &claim);
        stock.puts.admit(claim.class, &self.engine.classes);
        if claim.amount > 0.0 && !(stock.has_room_for(claim.amount) && stock.givers.lets_pass(claim.key)) {
            return false;
        }
        stock.puts.record(self.now, claim.class, Event::Passed);
        self.engine.make_ready(claim.slot, claim.branch);
        self.receive(model, &claim);
        self.serve_stock(model, claim.station);
        true
    }

    pub(super) fn get_at_once(&mut self, model: &mut M, site: u16, claim: Claim, most: f64) -> bool {
        let stock = &mut model.stock_mut(claim.station).0;
        self.check_amount(stock, site, &claim);
        if stock.is_store && most != f64::INFINITY {
            Self::site(site).whole("`most`", most, claim.units());
        }
        stock.gets.admit(claim.class, &self.engine.classes);
        let is_its_turn = claim.amount == 0.0
            || !matches!(claim.kind, Kind::Taking { filter: None, .. })
            || stock.takers.lets_pass(claim.key);
        if !is_its_turn || !self.hand_out(model, &claim) {
            return false;
        }
        model.stock_mut(claim.station).0.gets.record(self.now, claim.class, Event::Passed);
        self.engine.make_ready(claim.slot, claim.branch);
        self.serve_stock(model, claim.station);
        true
    }

    pub(super) fn enqueue_at_stock(&mut self, model: &mut M, claim: Claim) {
        let (place, stock) = (self.want(claim), &mut *model.stock_mut(claim.station).0);
        let (line, ledger) = stock.queue_of(claim.kind);
        line.insert(claim.key, place);
        ledger.record(self.now, claim.class, Event::Queued);
    }

    fn accepts(&self, model: &M, claim: &Claim, ticket: u32) -> bool {
        let Kind::Taking { filter: Some(filter), .. } = claim.kind else { return true };
        let point = self.points[claim.slot as usize].as_ref();
        point.is_some_and(|point| model.test(self.cx, point, filter, claim.station.index as usize, ticket))
    }

    /// Gives a taker what it asks for, if that is there.
    fn hand_out(&mut self, model: &mut M, claim: &Claim) -> bool {
        let (stock, Kind::Taking { most, .. }) = (&model.stock(claim.station).0, claim.kind) else {
            return false;
        };
        if !stock.has(claim.amount) {
            return false;
        }
        let mut amount = claim.amount;
        if stock.is_store {
            let mut chosen = std::mem::take(&mut self.engine.chosen);
            chosen.clear();
            chosen.extend(
                stock
                    .items
                    .iter()
                    .filter(|(_, ticket)| self.accepts(model, claim, *ticket))
                    .take(most as usize),
            );
            amount = chosen.len() as f64;
            if amount >= claim.amount {
                let (record, stock) =
                    (&mut self.engine.entities[claim.slot], &mut model.stock_mut(claim.station).0);
                record.source = claim.station.index;
                record.received.extend(chosen.iter().rev().map(|(_, ticket)| *ticket));
                chosen.iter().for_each(|(key, _)| stock.items.remove(*key));
            }
            self.engine.chosen = chosen;
        }
        if amount >= claim.amount {
            model.stock_mut(claim.station).0.change(self.now, -amount);
        }
        amount >= claim.amount
    }

    /// Takes in what a giver brings. A new item is offered to all who wait, in their order.
    fn receive(&mut self, model: &mut M, claim: &Claim) {
        let (station, Kind::Giving { ticket }) = (claim.station, claim.kind) else { return };
        let stock = &mut model.stock_mut(station).0;
        if !stock.is_store {
            return stock.change(self.now, claim.amount);
        }
        let (item, mut passed) = (stock.add_item(self.now, claim.key.rank, ticket), Key::default());
        while !model.stock(station).0.choosers.is_empty() && model.stock(station).0.items.contains(item) {
            let stock = &model.stock(station).0;
            let taker =
                stock.takers.first().filter(|(_, place)| stock.has(self.engine.claims[*place].amount));
            let mut ahead = stock
                .choosers
                .after(passed)
                .take_while(|(key, _)| *key < taker.map_or(Key::LAST, |(key, _)| key));
            let chooser = ahead.find(|(_, place)| self.accepts(model, &self.engine.claims[*place], ticket));
            drop(ahead);
            let Some((key, place)) = chooser.or(taker) else { break };
            passed = passed.max(key);
            self.serve_taker(model, place);
        }
    }

    fn serve_taker(&mut self, model: &mut M, place: u32) -> bool {
        let claim = self.engine.claims[place];
        let is_served = self.hand_out(model, &claim);
        if is_served {
            self.end_wait_at_stock(model, place);
        }
        is_served
    }

    fn end_wait_at_stock(&mut self, model: &mut M, place: u32) {
        let claim = self.engine.claims[place];
        model.stock_mut(claim.station).0.dequeue(
            self.now,
            &claim,
            Event::Served(self.time_since(claim.since)),
        );
        self.engine.entities[claim.slot].wanted.retain(|wanted| *wanted != place);
        self.engine.remove_claim(place);
        self.end_wait(model, claim.slot, claim.branch);
    }

    /// Serves the first takers and givers for as long as that is possible.
    pub(super) fn serve_stock(&mut self, model: &mut M, station: Station) {
        loop {
            if model.stock(station).0.takers.first().is_some_and(|(_, place)| self.serve_taker(model, place))
            {
                continue;
            }
            let stock = &model.stock(station).0;
            let Some((_, place)) = stock.givers.first() else { return };
            let claim = self.engine.claims[place];
            if !stock.has_room_for(claim.amount) {
                return;
            }
            self.end_wait_at_stock(model, place);
            self.receive(model, &claim);
        }
    }

    /// The index of the store from which the running entity has got items, and the ticket of the next one.
    #[inline]
    pub fn next_received(&mut self) -> Option<(usize, u32)> {
        let record = &mut self.engine.entities[self.slot];
        Some((record.source as usize, record.received.pop()?))
    }

    /// Whether a store or a container is to get its first contents. It is asked once.
    pub fn needs_filling(&mut self, model: &mut M, station: Station) -> bool {
        !std::mem::replace(&mut model.stock_mut(station).0.is_filled, true)
    }

    /// Gives a store these items to begin with, or a container this amount.
    pub fn fill(&mut self, model: &mut M, station: Station, amount: f64, tickets: &[u32]) {
        let (site, stock) = (M::LAYOUT.declaration(station), &mut model.stock_mut(station).0);
        let amount = site.amount("the first contents", amount);
        if amount == f64::INFINITY || !stock.has_room_for(amount) {
            let (name, capacity) = (M::LAYOUT.name(station), stock.capacity);
            site.fail(format_args!("{name} cannot start with {amount}, since its capacity is {capacity}"));
        }
        match stock.is_store {
            true => tickets.iter().for_each(|ticket| _ = stock.add_item(self.now, rank(0.0), *ticket)),
            false => stock.change(self.now, amount),
        }
        stock.level.restart(self.now);
    }
}
