//! Lets the scripted models be saved. Their scripts are not data, so a saved run only numbers copies of them.

use std::any::Any;
use std::cell::RefCell;

use devs_runtime::__private::{Recall, Store, Stored};

use crate::controls::Scripted;
use crate::models::{Cell, Misfit, Net, Relay};

thread_local! {
    static COPIES: RefCell<Vec<Option<Box<dyn Any>>>> = const { RefCell::new(Vec::new()) };
}

macro_rules! by_copy {
    ($($model:ty: $($field:ident)+;)*) => {$(
        impl Stored for $model {
            fn store(&self, store: &mut dyn Store) {
                COPIES.with_borrow_mut(|copies| {
                    $(
                        store.number(copies.len() as u64);
                        copies.push(Some(Box::new(self.$field.clone())));
                    )+
                });
            }

            fn recall(&mut self, recall: &mut dyn Recall) {
                COPIES.with_borrow_mut(|copies| {
                    $(self.$field = *copies[recall.number() as usize].take().unwrap().downcast().unwrap();)+
                });
            }
        }
    )*};
}

by_copy! { Cell: role; Relay: role; Misfit: role; Net: plan journal; Scripted: director; }
