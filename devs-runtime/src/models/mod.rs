//! Ready models for queueing networks, and statistics to keep in any model's state.
//!
//! ```text
//! source ──► queue ──► server ──► sink
//!              ▲─────────┘ ready
//! ```
//!
//! ```
//! use devs_runtime::models::{Job, Queue, Server, Sink, Source};
//! use devs_runtime::prelude::*;
//!
//! #[coupled(
//!     source.out -> queue.in,
//!     queue.out -> server.in,
//!     server.ready -> queue.ready,
//!     server.out -> sink.in,
//! )]
//! struct Shop {
//!     source: Source,
//!     queue: Queue,
//!     server: Server,
//!     sink: Sink,
//! }
//!
//! kinds! { enum Model { atomic: Source, Queue, Server, Sink; coupled: Shop; messages: Job, (); } }
//!
//! let setup = Setup::<Model>::new(Shop::default()).set("source.limit", "3").set("server.service", "2");
//! let mut simulation = setup.build()?;
//! simulation.run()?;
//! // The jobs are born at 1, 2 and 3, and leave at 3, 5 and 7.
//! assert_eq!(simulation.model::<Sink>("sink")?.time().mean(), 3.0);
//! # Ok::<(), devs_runtime::Error>(())
//! ```
//!
//! [`Queue`], [`Server`], [`Delay`], [`Router`] and [`Dispatcher`] carry any type; [`Job`] is only the default.
//!
//! A random time has a mean and a `variation`, which is its standard deviation over its mean. It
//! is fixed at 0, exponential at 1, and gamma distributed otherwise. Or it has a `distribution`
//! instead of both.

mod bins;
mod calendar;
mod delay;
mod dispatcher;
mod figures;
mod meter;
mod quantiles;
mod queue;
mod router;
mod server;
mod sink;
mod source;
mod span;
mod tally;
mod time_weighted;

// Model XML finds all the types that it need not declare in this module.
#[doc(no_inline)]
pub use crate::{Distribution, Stream};
pub use delay::Delay;
pub use dispatcher::Dispatcher;
#[doc(hidden)]
pub use figures::{MARK, Shown, figures, restart_within, showing, shown};
pub use meter::Meter;
pub use quantiles::Quantiles;
pub use queue::Queue;
pub use router::Router;
pub use server::Server;
pub use sink::Sink;
pub use source::{Job, Source};
pub use tally::Tally;
pub use time_weighted::TimeWeighted;
