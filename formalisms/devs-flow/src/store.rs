//! Items that wait for an entity to take them.

use serde::{Deserialize, Serialize, Serializer};

use crate::pool::Pool;
use crate::statistics::{is_restarting, time_of_figures};
use crate::stock::{Stock, stock_methods};

/// Items, such as parts or orders, which entities put and get.
///
/// It is a field of a model in [`flows!`](crate::flows). Only steps change it.
#[derive(Clone, Debug, Deserialize)]
pub struct Store<T> {
    stock: Stock,
    /// By their tickets: the items inside, and those that are on their way in or out.
    items: Pool<Option<T>>,
}

impl<T> Default for Store<T> {
    fn default() -> Self {
        let mut stock = Stock::default();
        stock.0.is_store = true;
        Self { stock, items: Pool::default() }
    }
}

impl<T: Serialize> Serialize for Store<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Store<'a, T> {
            stock: &'a Stock,
            items: &'a Pool<Option<T>>,
        }
        match time_of_figures(&serializer) {
            None if !is_restarting() => {
                Store { stock: &self.stock, items: &self.items }.serialize(serializer)
            }
            _ => self.stock.serialize(serializer),
        }
    }
}

impl<T> Store<T> {
    /// How many items it holds.
    pub fn len(&self) -> usize {
        self.stock.0.items.len()
    }

    /// Whether it holds no item.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items, in the order in which they leave.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.stock.0.items.iter().filter_map(|(_, ticket)| self.items[ticket].as_ref())
    }

    stock_methods!();

    /// Keeps an item that is to be put, and returns its ticket.
    #[doc(hidden)]
    pub fn __deposit(&mut self, item: T) -> u32 {
        while let Some(ticket) = self.stock.0.discarded.pop() {
            self.__collect(ticket);
        }
        let ticket = self.items.take();
        self.items[ticket] = Some(item);
        ticket
    }

    #[doc(hidden)]
    pub fn __item(&self, ticket: u32) -> &T {
        self.items[ticket].as_ref().expect("a ticket names an item")
    }

    #[doc(hidden)]
    pub fn __collect(&mut self, ticket: u32) -> T {
        self.items.free(ticket);
        self.items[ticket].take().expect("a ticket names an item")
    }
}
