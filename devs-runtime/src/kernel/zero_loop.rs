//! Loops that never let time pass.

use std::collections::BTreeSet;

use super::Kernel;
use crate::structure::{Identity, NodeId};
use crate::{Error, ErrorKind, Kinds};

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
        let living: Vec<_> =
            suspects.iter().filter(|&&(number, node)| tree.holds(Identity { node, number })).collect();
        let mut names: Vec<String> =
            living.iter().take(NAMES_SHOWN).map(|(_, node)| tree.label(*node)).collect();
        if living.len() > NAMES_SHOWN {
            names.push(format!("and {} more", living.len() - NAMES_SHOWN));
        }
        let among = if names.is_empty() { "the controls".to_owned() } else { names.join(", ") };
        let cause = format!("more than {limit} steps at one instant; the loop runs through {among}");
        Err(Error::new(ErrorKind::ZeroTimeLoop, cause).at(self.time()))
    }
}
