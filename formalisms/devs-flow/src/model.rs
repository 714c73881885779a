//! What the macro tells about a model with flows.

use std::fmt::Display;

use devs_runtime::{Atomic, Context, Data, fail};
use serde::{Deserialize, Serialize};

use crate::Resource;
use crate::flows::Flows;
use crate::run::Run;
use crate::stock::Stock;

/// An atomic model with flows. Only the macro implements it.
pub trait Model: Atomic {
    /// The points at which an entity can wait, each with the variables that it still needs.
    type Point: Data;
    /// A message on any of the outputs.
    type Sent: Data;

    const LAYOUT: &'static Layout;

    fn flows(&mut self) -> &mut Flows<Self>;

    /// Runs the steps of the present entity until it waits or ends.
    fn resume(&mut self, cx: &Context, run: &mut Run<Self>, flow: u16, point: Self::Point);

    /// Evaluates the counts, capacities and schedules.
    fn configure(&mut self, cx: &Context, run: &mut Run<Self>);

    /// Starts an entity for each message.
    fn take_input(&mut self, run: &mut Run<Self>);

    /// The first point of the entity with this index among the arrivals of a flow.
    fn arrival(flow: u16, index: usize) -> Self::Point;

    /// The time to the next arrival of a flow that has `every`.
    fn interval(&mut self, cx: &Context, flow: u16) -> f64;

    /// Tests a condition of the wait at `point`, or a filter on the stored item with this ticket.
    fn test(&self, cx: &Context, point: &Self::Point, test: u16, index: usize, ticket: u32) -> bool;

    fn resource(&self, station: Station) -> &Resource;
    fn resource_mut(&mut self, station: Station) -> &mut Resource;
    fn stock(&self, station: Station) -> &Stock;
    fn stock_mut(&mut self, station: Station) -> &mut Stock;
}

#[derive(Debug)]
pub struct Layout {
    /// Equal for two models only if the entities of one can go on in the other.
    pub fingerprint: u64,
    pub flows: &'static [FlowInfo],
    pub stations: &'static [StationInfo],
    pub tests: &'static [TestInfo],
    pub sites: &'static [Site],
    pub batches: usize,
    pub has_resources: bool,
    pub has_stocks: bool,
    pub has_conditions: bool,
    /// Whether a step changes a variable on which any count, capacity or rate depends.
    pub is_reconfigured: bool,
}

#[derive(Debug)]
pub struct FlowInfo {
    pub name: &'static str,
    pub site: u16,
    /// Its entities exist from the start, as workers do.
    pub is_resident: bool,
}

#[derive(Debug)]
pub struct StationInfo {
    pub name: &'static str,
    pub site: u16,
    pub is_array: bool,
    /// Whether a step changes a variable on which its capacity depends.
    pub is_reconfigured: bool,
}

/// A condition or a filter.
#[derive(Debug)]
pub struct TestInfo {
    /// It reads none of the entity's own variables, so one answer holds for all who wait.
    pub is_shared: bool,
    /// It reads something whose changes the macro cannot see.
    pub is_volatile: bool,
}

/// The bit by which a step says that it may have changed a capacity or a schedule.
pub const CONFIGURATION: u64 = 1;

/// The bit by which a step says that it may have changed the answer to a condition.
pub const fn condition_bit(test: usize) -> u64 {
    2 << (test % 63)
}

/// The place of a step or a declaration in the source.
#[derive(Debug)]
pub struct Site(pub &'static str, pub u32);

impl Site {
    /// The line of the XML, if that is what the source was generated from.
    pub(crate) fn place(&self) -> String {
        devs_runtime::__private::cite(self.0, self.1)
    }

    /// Stops the run with an error that names this place.
    #[cold]
    pub fn fail(&self, cause: impl Display) -> ! {
        fail(format_args!("{cause}\n  (at {})", self.place()))
    }

    /// A whole number from `least` up.
    #[inline]
    pub fn whole(&self, what: &str, number: f64, least: u32) -> u32 {
        let whole = number as u32;
        if f64::from(whole) != number || whole < least {
            self.refuse_as_whole(what, number, least);
        }
        whole
    }

    #[cold]
    fn refuse_as_whole(&self, what: &str, number: f64, least: u32) -> ! {
        self.fail(format_args!("{what} must be a whole number from {least} to {}, not {number}", u32::MAX))
    }

    #[cold]
    pub(crate) fn refuse_negative(&self, what: &str, number: f64) -> ! {
        self.fail(format_args!("{what} must be 0 or more, not {number}"))
    }

    /// An index among the `count` things of this name.
    #[inline]
    pub fn index(&self, name: &str, index: f64, count: usize) -> u32 {
        let index = self.whole("an index", index, 0);
        if index as usize >= count {
            self.fail(format_args!("there is no `{name}[{index}]`; its count is {count}"));
        }
        index
    }

    /// A number that is 0 or more.
    #[inline]
    pub fn amount(&self, what: &str, number: f64) -> f64 {
        if number.is_nan() || number < 0.0 {
            self.refuse_negative(what, number);
        }
        number
    }
}

/// A resource, a store or a container: its declaration, and its index if that has a count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Station {
    pub declaration: u16,
    pub index: u32,
}

impl Layout {
    #[inline]
    pub fn site(&self, site: u16) -> &Site {
        &self.sites[usize::from(site)]
    }

    /// The instance of a declaration that has `count` of them.
    #[inline]
    pub fn instance(&self, site: u16, declaration: u16, index: f64, count: usize) -> Station {
        Station {
            declaration,
            index: self.site(site).index(self.stations[usize::from(declaration)].name, index, count),
        }
    }

    pub(crate) fn name(&self, station: Station) -> String {
        match self.station(station) {
            StationInfo { name, is_array: true, .. } => format!("`{name}[{}]`", station.index),
            StationInfo { name, .. } => format!("`{name}`"),
        }
    }

    pub(crate) fn station(&self, station: Station) -> &StationInfo {
        &self.stations[usize::from(station.declaration)]
    }

    pub(crate) fn declaration(&self, station: Station) -> &Site {
        self.site(self.station(station).site)
    }
}

/// What a `<let>` without a `type` holds.
#[diagnostic::on_unimplemented(
    message = "a `<let>` without a `type` holds an `f64`, but this is `{Self}`",
    label = "give the `<let>` the attribute `type`, such as `type=\"usize\"`"
)]
pub trait Untyped {
    fn float(self) -> f64;
}

#[diagnostic::do_not_recommend]
impl Untyped for f64 {
    #[inline(always)]
    fn float(self) -> f64 {
        self
    }
}

#[inline(always)]
pub fn untyped(value: impl Untyped) -> f64 {
    value.float()
}

/// Any of Rust's number types.
#[diagnostic::on_unimplemented(message = "this must be a number, not `{Self}`", label = "not a number")]
pub trait Number: Copy {
    fn float(self) -> f64;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Number for $number {
            #[inline(always)]
            fn float(self) -> f64 {
                self as f64
            }
        }
    )*};
}
numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);

impl<T: Number> Number for &T {
    #[inline(always)]
    fn float(self) -> f64 {
        (*self).float()
    }
}

#[inline(always)]
pub fn number(value: impl Number) -> f64 {
    value.float()
}
