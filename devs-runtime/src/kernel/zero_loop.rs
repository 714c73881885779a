//! Loops that never let time pass.

use std::collections::BTreeSet;

use super::Kernel;
use crate::{Error, ErrorKind, Kinds};
use devs_core::structure::{Identity, NodeId};

/// Notices a loop that never lets time pass, and who takes part in it.
pub(super) struct ZeroLoop {
    pub steps: u64,
    pub limit: u64,
    /// Half of the limit.
    pub harmless: u64,
    /// The imminent models of the later half of the steps, by number.
    suspects: BTreeSet<(u64, NodeId)>,
}

impl ZeroLoop {
    pub fn new(limit: u64) -> Self {
        Self { steps: 0, limit, harmless: limit / 2, suspects: BTreeSet::new() }
    }
}

const NAMES_SHOWN: usize = 20;

impl<K: Kinds> Kernel<K> {
    #[cold]
    pub(super) fn suspect_a_loop(&mut self) -> Result<(), Error> {
        let (tree, ZeroLoop { steps, limit, harmless, suspects }) =
            (&self.structure.tree, &mut self.zero_loop);
        if *steps == *harmless + 1 {
            suspects.clear();
        }
        suspects.extend(
            self.active.iter().map(|&slot| NodeId::leaf(slot)).map(|node| (tree.node(node).number, node)),
        );
        if steps <= limit {
            return Ok(());
        }
        Err(Error::new(ErrorKind::ZeroTimeLoop, self.describe_the_loop()).at(self.time()))
    }

    fn describe_the_loop(&self) -> String {
        let (tree, ZeroLoop { limit, suspects, .. }) = (&self.structure.tree, &self.zero_loop);
        let living = suspects.iter().filter(|&&(number, node)| tree.holds(Identity { node, number }));
        let living: Vec<_> = living.map(|(_, node)| *node).collect();
        let with_phase = |node: &NodeId| match self.view(*node).phase().and_then(|phase| phase.to_json()) {
            Some(phase) => format!("{} in phase `{}`", tree.label(*node), phase.trim_matches('"')),
            None => tree.label(*node),
        };
        let mut names: Vec<String> = living.iter().take(NAMES_SHOWN).map(with_phase).collect();
        if living.len() > NAMES_SHOWN {
            names.push(format!("and {} more", living.len() - NAMES_SHOWN));
        }
        let among = if names.is_empty() { "the controls".to_owned() } else { names.join(", ") };
        let rounded = self.schedule.rounded_away.filter(|(tick, _)| *tick == self.now);
        let rounded = rounded.map(|(_, slot)| NodeId::leaf(slot)).filter(|node| living.contains(node));
        let advice = rounded.map_or_else(String::new, |node| {
            format!(
                "\n  A time advance of {} was rounded to 0, since a tick is {:e}. If it waits for a time such as \
                `due`, `now` may stay just short of that: test `due - now < {:e}`, not `now >= due`.",
                tree.label(node),
                self.clock.time(1),
                self.clock.time(1),
            )
        });
        format!("more than {limit} steps at one instant; the loop runs through {among}{advice}")
    }
}
