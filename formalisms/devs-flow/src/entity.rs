//! An entity, and its claims on what it waits for or holds.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::line::Key;
use crate::model::Station;
use crate::schedule::Tick;
use crate::statistics::Class;
use crate::timers::Timer;

/// Names an entity, so that another can wait for its end or interrupt it.
///
/// The default names nobody, as does the name of an entity that has ended. A name means something only in
/// the model that runs the entity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "(u64, u32)", into = "(u64, u32)")]
pub struct Entity {
    pub(crate) number: u64,
    pub(crate) slot: u32,
}

impl From<(u64, u32)> for Entity {
    fn from((number, slot): (u64, u32)) -> Self {
        Self { number, slot }
    }
}

impl From<Entity> for (u64, u32) {
    fn from(entity: Entity) -> Self {
        (entity.number, entity.slot)
    }
}

impl Entity {
    /// Entities are numbered from 1, in the order in which their model starts them.
    pub fn number(self) -> u64 {
        self.number
    }
}

/// What a handler learns about an interrupt.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interrupt {
    /// The cause that the interrupting step gave. After a displacement it is the name of the resource.
    pub cause: String,
    /// What was left of the time for which the entity waited; 0 if it waited for something else.
    pub remaining: f64,
}

/// What becomes of a holder whose units are taken away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Displaced {
    #[default]
    Resume,
    Restart,
    Interrupt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Status {
    #[default]
    Absent,
    /// It runs, or will run at this instant.
    Ready,
    Waiting,
    /// Its wait is over, but it lacks the units from which it was displaced.
    Suspended,
}

/// The time for which an entity waits.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Delay {
    /// None while it is paused.
    pub timer: Timer,
    /// The ticks that were left when it began or was paused.
    pub left: Tick,
    pub length: Tick,
    pub branch: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PendingInterrupt {
    pub cause: String,
    /// The step that sent it, unless the entity had a handler then.
    pub unhandled_from: Option<u16>,
}

/// All that is known of an entity but its point in its flow.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub number: u64,
    pub status: Status,
    pub flow: u16,
    pub born: Tick,
    /// The step at which it waits, or last waited.
    pub site: u16,
    pub has_handler: bool,
    /// How its wait has ended.
    pub branch: u8,
    pub delay: Option<Delay>,
    /// When it gives up.
    pub deadline: Timer,
    /// The claims of its present wait.
    pub wanted: Vec<u32>,
    /// The claims that were granted, the oldest first.
    pub held: Vec<u32>,
    /// How many of those wait to be granted again.
    pub displacements: u32,
    /// Whether any of those may be lost.
    pub has_lost: bool,
    /// The index of the store from which it has got items.
    pub source: u32,
    /// The tickets of those items, the first one last.
    pub received: Vec<u32>,
    pub interrupts: VecDeque<PendingInterrupt>,
    /// What was left of its delay when it was interrupted.
    pub remaining: Tick,
    pub parent: Entity,
    pub children: u32,
    /// Its neighbours among the entities of its flow, in the order of their starts.
    pub previous: Option<u32>,
    pub next: Option<u32>,
}

impl Record {
    /// It is mostly the latest, which needs no call to move the others.
    #[inline(always)]
    pub fn forget_held(&mut self, index: usize) {
        if index + 1 == self.held.len() { _ = self.held.pop() } else { _ = self.held.remove(index) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(u8)]
pub(crate) enum Kind {
    #[default]
    Unused,
    /// It waits for units of one resource.
    Asking,
    /// It waits for units of one resource among several. The first of these stands in this joint queue.
    AskingJointly {
        queue: u32,
        is_first: bool,
    },
    Holding,
    /// It was displaced, and waits for its units again.
    Regaining,
    /// It was displaced, and does not ask again. Releasing it does nothing.
    Lost,
    /// It keeps units off duty.
    Breakdown,
    Giving {
        ticket: u32,
    },
    Taking {
        most: u32,
        filter: Option<u16>,
    },
    Condition {
        test: u16,
    },
    Joining {
        entity: Entity,
    },
    JoiningChildren,
    Gathering {
        batch: u16,
    },
    /// It leads a batch, whose other members wait under the order of this claim.
    Leading,
    Following {
        leader: u32,
    },
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub kind: Kind,
    pub slot: u32,
    pub key: Key,
    pub station: Station,
    /// Units, items or an amount.
    pub amount: f64,
    pub since: Tick,
    pub class: Class,
    /// The branch of the wait that it belongs to.
    pub branch: u8,
    /// How many blocks that free it at their end lie around it, its own included; 0 if none does.
    pub depth: u8,
    pub displaced: Displaced,
    /// The joint queue in which it waits to be regained with the rest of its request.
    pub regains_in: Option<u32>,
}

impl Claim {
    #[inline]
    pub fn units(&self) -> u32 {
        self.amount as u32
    }
}
