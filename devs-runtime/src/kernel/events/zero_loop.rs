//! Notices a loop that never lets time pass, and which models take part in it.

use std::collections::BTreeSet;

use devs_core::structure::{Identity, NodeId};

use crate::kernel::core::Core;
use crate::{Error, ErrorKind};

const NAMES_SHOWN: usize = 20;

pub struct ZeroLoop {
    limit: u64,
    /// Half of the limit. Up to this many steps at one instant, nothing is recorded.
    unrecorded: u64,
    /// The imminent models of the later steps, by number.
    suspects: BTreeSet<(u64, NodeId)>,
}

impl ZeroLoop {
    pub fn new(limit: u64) -> Self {
        Self { limit, unrecorded: limit / 2, suspects: BTreeSet::new() }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    #[inline(always)]
    pub fn unrecorded_steps(&self) -> u64 {
        self.unrecorded
    }

    /// Records the active models of a step that is about to start, and fails at the limit.
    #[cold]
    pub fn record(&mut self, core: &Core) -> Result<(), Error> {
        if core.steps_at_instant() == self.unrecorded {
            self.suspects.clear();
        }
        let nodes = core.active().iter().map(|&slot| NodeId::leaf(slot));
        self.suspects.extend(nodes.map(|node| (core.structure.tree.node(node).number, node)));
        if core.steps_at_instant() < self.limit {
            return Ok(());
        }
        Err(Error::new(ErrorKind::ZeroTimeLoop, self.describe(core)).at(core.time()))
    }

    fn describe(&self, core: &Core) -> String {
        let tree = &core.structure.tree;
        let living = self.suspects.iter().filter(|&&(number, node)| tree.holds(Identity { node, number }));
        let living: Vec<_> = living.map(|(_, node)| *node).collect();
        let with_phase = |node: &NodeId| match core.view(*node).phase().and_then(|phase| phase.to_json()) {
            Some(phase) => format!("{} in phase `{}`", tree.label(*node), phase.trim_matches('"')),
            None => tree.label(*node),
        };
        let mut names: Vec<String> = living.iter().take(NAMES_SHOWN).map(with_phase).collect();
        if living.len() > NAMES_SHOWN {
            names.push(format!("and {} more", living.len() - NAMES_SHOWN));
        }
        let among = if names.is_empty() { "the controls".to_owned() } else { names.join(", ") };
        let rounded = core.rounded_to_zero().filter(|node| living.contains(node));
        let advice = rounded.map_or_else(String::new, |node| {
            format!(
                "\n  A time advance of {} was rounded to 0, since a tick is {tick:e}. If it waits for a time such as \
                `due`, `now` may stay just short of that: test `due - now < {tick:e}`, not `now >= due`.",
                tree.label(node),
                tick = core.clock.time(1),
            )
        });
        format!("more than {} steps at one instant; the loop runs through {among}{advice}", self.limit)
    }
}
