//! Which partition gets which models, and how long a window is.

mod balance;
mod groups;
mod obstacles;

use std::fmt::Write;

use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, PortId, Structure};
use devs_core::values::time::Tick;
use devs_runtime::{Kinds, Simulation};

use self::groups::{Graph, Groups, Home};

/// How many lengths of window are tried.
const MOST_THRESHOLDS: usize = 6;

/// For a longer window, a partition may get this much more than its share.
const IMBALANCE: f64 = 1.1;

/// Why there is no plan.
#[derive(Debug)]
pub enum Refusal {
    /// The model cannot run in partitions.
    Unfit(String),
    /// A placement is wrong.
    Placement(String),
}

/// A simulation's partitions.
pub struct Plan {
    pub(crate) count: usize,
    pub(crate) window: Tick,
    of_slot: Vec<u16>,
    of_port: Vec<Home<u16>>,
    /// The couplings with a delay, and those of them that may join two partitions.
    couplings: (usize, usize),
}

impl Plan {
    /// At most `wanted` partitions. `places` are patterns of models, each with its partition, from 0 on.
    pub fn new<K: Kinds>(
        simulation: &mut Simulation<K>,
        wanted: usize,
        places: &[(String, usize)],
    ) -> Result<Self, Refusal> {
        let kernel = simulation.kernel();
        obstacles::check(kernel).map_err(Refusal::Unfit)?;
        Self::of_structure(&kernel.core().structure, wanted, places)
    }

    fn of_structure(
        structure: &Structure,
        wanted: usize,
        places: &[(String, usize)],
    ) -> Result<Self, Refusal> {
        let (graph, pins) =
            (Graph::of(structure), pins(structure, wanted, places).map_err(Refusal::Placement)?);
        let mut delays = Vec::from_iter(graph.couplings.iter().map(|it| it.delay).filter(|delay| *delay > 0));
        delays.sort_unstable();
        let (Some(&shortest), Some(&longest)) = (delays.first(), delays.last()) else {
            return Err(Refusal::Unfit("no coupling has a delay".to_owned()));
        };
        let mut thresholds = Vec::from_iter(
            (1..=MOST_THRESHOLDS).map(|share| delays[(delays.len() - 1) * share / MOST_THRESHOLDS]),
        );
        thresholds.dedup();
        let cut = |threshold| {
            let groups = Groups::new(structure, &graph, threshold);
            let of_group = balance::assign(structure, &groups, wanted, &pins)?;
            Ok(Self::of_groups(&groups, &of_group, (delays.len(), longest)))
        };
        let finest = cut(shortest).map_err(Refusal::Placement)?;
        if finest.count < 2 {
            return Err(Refusal::Unfit(match (pins.is_empty(), finest.of_slot.len()) {
                (_, 0 | 1) => "there are fewer than two atomic models".to_owned(),
                (true, _) if wanted > 1 => {
                    format!(
                        "couplings without a delay join {} to all other models",
                        structure.tree.label(NodeId::leaf(0))
                    )
                }
                _ if wanted == 1 => "there is one thread".to_owned(),
                _ => "the placement puts all models together".to_owned(),
            }));
        }
        // Short delays within a partition leave the window long.
        let most = (finest.largest() as f64 * IMBALANCE) as usize;
        let longer = thresholds.into_iter().rev().take_while(|threshold| *threshold > finest.window);
        let better = longer
            .filter_map(|threshold| cut(threshold).ok())
            .find(|plan: &Self| plan.count > 1 && plan.largest() <= most);
        Ok(better.unwrap_or(finest))
    }

    fn of_groups(groups: &Groups, of_group: &[u16], (delayed, longest): (usize, Tick)) -> Self {
        let partition = |group: u32| of_group[group as usize];
        let cut = || {
            groups
                .links
                .iter()
                .filter(|link| link.from.is_none_or(|from| partition(from) != partition(link.to)))
        };
        Self {
            count: of_group.iter().max().map_or(0, |last| usize::from(*last) + 1),
            window: cut().map(|link| link.delay).min().unwrap_or(longest),
            of_slot: groups.of_slot.iter().copied().map(partition).collect(),
            of_port: groups.of_port.iter().map(|home| home.map(partition)).collect(),
            couplings: (delayed, cut().count()),
        }
    }

    fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.count];
        self.of_slot.iter().for_each(|&partition| sizes[usize::from(partition)] += 1);
        sizes
    }

    fn largest(&self) -> usize {
        self.sizes().into_iter().max().unwrap_or(0)
    }

    /// `None` if any partition can take a message on from there.
    #[inline]
    pub(crate) fn partition_of_port(&self, port: PortId) -> Option<usize> {
        if let Home::In(partition) = self.of_port[port.index()] { Some(partition.into()) } else { None }
    }

    pub(crate) fn is_shared(&self, port: PortId) -> bool {
        matches!(self.of_port[port.index()], Home::Shared)
    }

    pub(crate) fn slots_beyond_the_first(&self) -> impl Iterator<Item = (u32, usize)> {
        (0..)
            .zip(self.of_slot.iter().map(|&partition| usize::from(partition)))
            .filter(|(_, partition)| *partition > 0)
    }

    /// For a person: the window, and the models of each partition.
    pub fn describe(&self, structure: &Structure) -> String {
        const MOST_RANGES: usize = 8;
        let ((delayed, cut), window) = (self.couplings, structure.clock.time(self.window));
        let mut text = format!(
            "{} partitions, with windows of {window}\n{cut} of the {delayed} couplings with a delay join two partitions\n",
            self.count
        );
        let (mut ranges, mut first) = (vec![Vec::new(); self.count], 0);
        for run in self.of_slot.chunk_by(|a, b| a == b) {
            ranges[usize::from(run[0])].push((first, first + run.len() as u32 - 1));
            first += run.len() as u32;
        }
        let path = |slot| structure.tree.path(NodeId::leaf(slot));
        let spelt = |&(first, last): &(u32, u32)| {
            if first == last { path(first) } else { format!("{} to {}", path(first), path(last)) }
        };
        for ((number, size), ranges) in self.sizes().into_iter().enumerate().zip(ranges) {
            let shown = Vec::from_iter(ranges.iter().take(MOST_RANGES).map(spelt)).join(", ");
            let (plural, more) =
                (if size == 1 { "" } else { "s" }, if ranges.len() > MOST_RANGES { ", ..." } else { "" });
            let _ = writeln!(text, "partition {number}: {size} model{plural}: {shown}{more}");
        }
        text
    }
}

/// The slots that `places` pick, each with its partition. A later pattern beats an earlier one.
fn pins(structure: &Structure, wanted: usize, places: &[(String, usize)]) -> Result<Vec<(u32, u16)>, String> {
    let mut pins = std::collections::BTreeMap::new();
    for (text, partition) in places {
        let refuse = |cause: String| format!("`{text}={partition}`: {cause}");
        if *partition >= wanted {
            return Err(refuse(format!("with {wanted} threads, the partitions are 0 to {}", wanted - 1)));
        }
        let nodes = Pattern::of_models(text)
            .and_then(|pattern| structure.declared_models(&pattern))
            .map_err(refuse)?;
        if nodes.is_empty() {
            return Err(refuse("no model matches that".to_owned()));
        }
        let slots = nodes.into_iter().flat_map(|node| structure.tree.subtree(node)).filter_map(NodeId::slot);
        pins.extend(slots.map(|slot| (slot, *partition as u16)));
    }
    Ok(pins.into_iter().collect())
}
