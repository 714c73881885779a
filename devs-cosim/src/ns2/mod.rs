//! The network simulator ns-2, as a model.
//!
//! The unmodified program `ns` runs as a child process; `DEVS_NS` names it if it is not on the
//! `PATH`. Its nodes are numbered from 0, in the order of the parameter `nodes`.

mod model;
pub(crate) mod network;
mod pipe;
mod simulator;

use devs_runtime::data;
pub use model::Ns2;

/// One UDP packet between two nodes.
///
/// ```
/// use devs_cosim::ns2::Packet;
///
/// let traffic = Packet::new(0, 1, 512, "beacon").every(0.5).jittered();
/// assert_eq!((traffic.packet.to, traffic.interval, traffic.jitter), (1, 0.5, true));
/// ```
#[data]
#[derive(Default)]
#[non_exhaustive]
pub struct Packet<T> {
    /// The node that sends it.
    pub from: usize,
    /// The node that is to get it.
    pub to: usize,
    /// Its length in bytes, without headers.
    pub size: u32,
    /// What it carries. This never enters ns, and takes no room in it.
    pub payload: T,
}

impl<T> Packet<T> {
    /// A packet of `size` bytes.
    pub fn new(from: usize, to: usize, size: u32, payload: T) -> Self {
        Self { from, to, size, payload }
    }

    /// Traffic at a constant bit rate: this packet now, and again after each `interval`.
    pub fn every(self, interval: f64) -> Traffic<T> {
        Traffic { packet: self, interval, jitter: false }
    }
}

/// A stream of equal packets, from [`Packet::every`].
#[data]
#[derive(Default)]
#[non_exhaustive]
pub struct Traffic<T> {
    /// What is sent each time.
    pub packet: Packet<T>,
    /// The time between packets.
    pub interval: f64,
    /// Whether each interval varies at random by up to half its length.
    pub jitter: bool,
}

impl<T> Traffic<T> {
    /// The same, with intervals that vary at random by up to half their length.
    pub fn jittered(self) -> Self {
        Self { jitter: true, ..self }
    }
}

/// What is left in a node's battery.
#[data]
#[derive(Copy, Default)]
#[non_exhaustive]
pub struct Energy {
    /// The node's number.
    pub node: usize,
    /// The energy in joules.
    pub joules: f64,
}
