//! Shares the groups out, so that the partitions have about as many models each, and few couplings between them.

use std::collections::VecDeque;

use devs_core::structure::{NodeId, Structure};

use super::groups::Groups;

/// The partition of each group. Those that stay empty are left out of the numbering.
pub fn assign(
    structure: &Structure,
    groups: &Groups,
    wanted: usize,
    pins: &[(u32, u16)],
) -> Result<Vec<u16>, String> {
    let mut pinned: Vec<Option<(u32, u16)>> = vec![None; groups.sizes.len()];
    for &(slot, partition) in pins {
        let (first, other) = *pinned[groups.of_slot[slot as usize] as usize].get_or_insert((slot, partition));
        if other != partition {
            let [first, second] = [first, slot].map(|slot| structure.tree.label(NodeId::leaf(slot)));
            return Err(format!(
                "{first} and {second} cannot be parted, since couplings without a delay join them"
            ));
        }
    }
    let cut = |of_group: &Vec<u16>| {
        let crossing = groups.links.iter().filter_map(|link| Some((link.from?, link.to)));
        crossing.filter(|&(from, to)| of_group[from as usize] != of_group[to as usize]).count()
    };
    let declared = fill(groups, wanted, &pinned, &mut (0..groups.sizes.len()));
    // Where few couplings are cut, a better order would gain less than the search for it costs.
    let mut best = match cut(&declared) {
        few if few * 50 <= groups.links.len() => declared,
        many => Some(fill(groups, wanted, &pinned, &mut breadth_first(groups).into_iter()))
            .filter(|searched| cut(searched) < many)
            .unwrap_or(declared),
    };
    let mut used = best.clone();
    used.sort_unstable();
    used.dedup();
    best.iter_mut().for_each(|partition| *partition = used.partition_point(|other| other < partition) as u16);
    Ok(best)
}

/// Fills one partition after the other.
fn fill(
    groups: &Groups,
    wanted: usize,
    pinned: &[Option<(u32, u16)>],
    order: &mut dyn Iterator<Item = usize>,
) -> Vec<u16> {
    let (mut loads, mut of_group) = (vec![0; wanted], vec![0; pinned.len()]);
    for (group, (_, partition)) in pinned.iter().enumerate().filter_map(|(group, pin)| Some((group, (*pin)?)))
    {
        of_group[group] = partition;
        loads[usize::from(partition)] += groups.sizes[group];
    }
    let (mut current, mut left) = (0, groups.of_slot.len());
    for group in order.filter(|group| pinned[*group].is_none()) {
        let size = groups.sizes[group];
        while current + 1 < wanted
            && loads[current] > 0
            && (2 * loads[current] + size) * (wanted - current) > 2 * left
        {
            left -= loads[current];
            current += 1;
        }
        of_group[group] = current as u16;
        loads[current] += size;
    }
    of_group
}

fn breadth_first(groups: &Groups) -> Vec<usize> {
    let pairs = groups.links.iter().filter_map(|link| Some((link.from? as usize, link.to as usize)));
    let mut pairs = Vec::from_iter(pairs.flat_map(|(from, to)| [(from, to), (to, from)]));
    pairs.sort_unstable();
    let (mut order, mut is_seen, mut pending) =
        (Vec::new(), vec![false; groups.sizes.len()], VecDeque::new());
    for start in 0..is_seen.len() {
        pending.push_back(start);
        while let Some(group) = pending.pop_front() {
            if !std::mem::replace(&mut is_seen[group], true) {
                order.push(group);
                let neighbours = &pairs[pairs.partition_point(|pair| pair.0 < group)..];
                pending.extend(neighbours.iter().take_while(|pair| pair.0 == group).map(|pair| pair.1));
            }
        }
    }
    order
}
