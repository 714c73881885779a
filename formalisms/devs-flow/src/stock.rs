//! What stores and containers have in common: a level, and those who wait to raise or lower it.

use devs_runtime::models::TimeWeighted;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize};

use crate::line::Line;
use crate::statistics::{Ledger, LedgerFigures, shows_figures};

/// Amounts that differ by less than this share are equal, so that three tenths can be taken from 0.3.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct Stock(pub(crate) Box<Level>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(crate) struct Level {
    pub is_configured: bool,
    /// It has its first contents, or those of the model that this one replaced.
    pub is_filled: bool,
    pub is_store: bool,
    pub capacity: f64,
    pub level: TimeWeighted,
    /// The tickets of a store's items, in the order in which they leave.
    pub items: Line,
    /// How many items have entered.
    pub entered: u64,
    /// The tickets of items that never entered, and that the store has yet to drop.
    pub discarded: Vec<u32>,
    pub givers: Line,
    pub takers: Line,
    /// The takers that have a filter.
    pub choosers: Line,
    pub puts: Ledger,
    pub gets: Ledger,
}

shows_figures!(Level);

impl Serialize for Stock {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Serialize::serialize(&self.0, serializer)
    }
}

impl<'de> Deserialize<'de> for Stock {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::deserialize(deserializer).map(Self)
    }
}

impl Level {
    /// Begins with nobody waiting, and with the contents that it has.
    pub fn reset(&mut self, now: f64) {
        self.discarded.clear();
        (self.givers, self.takers, self.choosers) = Default::default();
        (self.puts, self.gets) = (Ledger::starting(now), Ledger::starting(now));
        self.level.restart(now);
        self.is_configured = true;
    }

    #[inline]
    pub fn has(&self, amount: f64) -> bool {
        if self.is_store {
            amount <= self.level.value()
        } else {
            amount * (1.0 - TOLERANCE) <= self.level.value()
        }
    }

    #[inline]
    pub fn has_room_for(&self, amount: f64) -> bool {
        amount * (1.0 - TOLERANCE) <= self.capacity - self.level.value()
    }

    /// Adds an amount for which there is room, or takes away one that is there.
    pub fn change(&mut self, now: f64, amount: f64) {
        let (level, slack) = (self.level.value() + amount, amount.abs() * TOLERANCE);
        let level = match level {
            _ if self.is_store => level,
            _ if level <= slack => 0.0,
            _ if (level - self.capacity).abs() <= slack => self.capacity,
            _ => level,
        };
        self.level.set(now, level);
    }

    pub fn restart(&mut self, now: f64) {
        self.level.restart(now);
        self.puts.restart(now);
        self.gets.restart(now);
    }

    fn figures<M: SerializeMap>(&self, now: f64, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("level", &self.level)?;
        map.serialize_entry("put", &LedgerFigures(&self.puts, now))?;
        map.serialize_entry("get", &LedgerFigures(&self.gets, now))
    }
}

/// The methods that a store and a container share.
macro_rules! stock_methods {
    () => {
        /// The most that it can hold, which may be infinite.
        pub fn capacity(&self) -> f64 {
            self.stock.0.capacity
        }

        /// How many entities wait to put.
        pub fn waiting_to_put(&self) -> usize {
            self.stock.0.givers.len()
        }

        /// How many entities wait to get.
        pub fn waiting_to_get(&self) -> usize {
            self.stock.0.takers.len() + self.stock.0.choosers.len()
        }

        /// Forgets the statistics before `now`, such as those of a warm-up.
        pub fn restart(&mut self, now: f64) {
            self.stock.0.restart(now);
        }

        #[doc(hidden)]
        pub fn __stock(&self) -> &Stock {
            &self.stock
        }

        #[doc(hidden)]
        pub fn __stock_mut(&mut self) -> &mut Stock {
            &mut self.stock
        }
    };
}
pub(crate) use stock_methods;

/// An amount of something, such as fuel, which entities put and get.
///
/// It is a field of a model in [`flows!`](crate::flows). Only steps change it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Container {
    stock: Stock,
}

impl Container {
    /// The amount that it holds.
    pub fn level(&self) -> f64 {
        self.stock.0.level.value()
    }

    stock_methods!();
}
