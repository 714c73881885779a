//! Routes the links between two columns at right angles. Links share a vertical track only if they
//! share a pin, so a wire never runs along one that it has nothing to do with.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::columns::{GRID, Side};

/// Where a link meets a column: the side of the item there, and the height.
pub(super) type End = (Side, i64);

/// A place where a link turns: the number of the track from the left, and the height.
pub(super) type Turn = (usize, i64);

/// Links that share a track.
#[derive(Default)]
struct Net {
    /// The heights at which it meets the column on its left, and that on its right.
    heights: [Vec<i64>; 2],
    /// Those nets that reach the right column where this one leaves the left, and so must turn later.
    followers: Vec<usize>,
    waits_for: usize,
    track: Option<usize>,
    /// To break a cycle of such nets, it changes at this height to a second track.
    detour: Option<(i64, usize)>,
}

impl Net {
    fn span(&self) -> (i64, i64) {
        span(self.heights.iter().flatten().copied())
    }

    /// Parallel links do not cross in this order, and links that turn back stay near their column.
    fn rank(&self) -> (u8, i64) {
        let (top, bottom) = self.span();
        match [0, 1].map(|side| self.heights[side].iter().min()) {
            [_, None] => (0, bottom - top),
            [None, _] => (3, top - bottom),
            [Some(left), Some(right)] if left < right => (1, -left),
            [Some(left), _] => (2, *left),
        }
    }
}

fn span(heights: impl Iterator<Item = i64>) -> (i64, i64) {
    heights.fold((i64::MAX, i64::MIN), |(top, bottom), height| (top.min(height), bottom.max(height)))
}

/// An item's right side borders a channel's left.
fn border(side: Side) -> usize {
    usize::from(side == Side::Left)
}

/// From each height on, the first free track.
struct Skyline(BTreeMap<i64, usize>);

impl Skyline {
    /// Takes the first track that is right of all that were taken between these heights.
    fn take(&mut self, (top, bottom): (i64, i64)) -> usize {
        let at = |height| self.0.range(..=height).next_back().map_or(0, |(_, free)| *free);
        let (first, after) = (at(top), at(bottom + 1));
        let track =
            self.0.extract_if(top..=bottom, |_, _| true).fold(first, |track, (_, free)| track.max(free));
        self.0.extend([(top, track + 1), (bottom + 1, after)]);
        track
    }
}

/// The number of tracks, and the turns of each link from its first end to its second.
pub(super) fn route(links: &[[End; 2]]) -> (usize, Vec<Vec<Turn>>) {
    let (mut nets, owners) = nets(links);
    let mut pending: BTreeSet<_> =
        nets.iter().enumerate().map(|(number, net)| (net.waits_for > 0, net.rank(), number)).collect();
    let ranks: Vec<_> = nets.iter().map(Net::rank).collect();
    let (mut skyline, mut detours, mut taken) = (Skyline(BTreeMap::new()), Vec::new(), HashSet::new());
    while let Some((is_waiting, _, number)) = pending.pop_first() {
        let net = &mut nets[number];
        let (top, bottom) = net.span();
        if is_waiting {
            // No pin lies between the lines of the grid.
            let between = (0..).map(|row| top + GRID / 2 + row * GRID).find(|height| taken.insert(*height));
            let between = between.unwrap_or(top);
            net.track = Some(skyline.take(span(net.heights[0].iter().copied().chain([between]))));
            detours.push((number, between));
        } else if top < bottom {
            net.track = Some(skyline.take((top, bottom)));
        }
        for follower in std::mem::take(&mut net.followers) {
            nets[follower].waits_for -= 1;
            if nets[follower].waits_for == 0 && pending.remove(&(true, ranks[follower], follower)) {
                pending.insert((false, ranks[follower], follower));
            }
        }
    }
    for (number, between) in detours {
        let track = skyline.take(span(nets[number].heights[1].iter().copied().chain([between])));
        nets[number].detour = Some((between, track));
    }
    let turns = |(&[from, to], net): (&[End; 2], usize)| {
        let Some(first) = nets[net].track else { return Vec::new() };
        let (between, second) = nets[net].detour.unwrap_or((from.1, first));
        let [out, back] = [from, to].map(|(side, _)| [first, second][border(side)]);
        match out == back {
            true => vec![(out, from.1), (out, to.1)],
            false => vec![(out, from.1), (out, between), (back, between), (back, to.1)],
        }
    };
    (skyline.0.into_values().max().unwrap_or(0), links.iter().zip(owners).map(turns).collect())
}

/// The nets, and that of each link: its source's if that has several links, and else its target's.
fn nets(links: &[[End; 2]]) -> (Vec<Net>, Vec<usize>) {
    let mut fan_out: HashMap<End, usize> = HashMap::new();
    links.iter().for_each(|[from, _]| *fan_out.entry(*from).or_default() += 1);
    let (mut nets, mut numbers, mut owners) = (Vec::<Net>::new(), HashMap::new(), Vec::new());
    for &[from, to] in links {
        let number = *numbers.entry(if fan_out[&from] > 1 { from } else { to }).or_insert(nets.len());
        nets.resize_with(nets.len().max(number + 1), Net::default);
        [from, to].into_iter().for_each(|(side, height)| nets[number].heights[border(side)].push(height));
        owners.push(number);
    }
    let mut leaving: HashMap<i64, Vec<usize>> = HashMap::new();
    for (number, net) in nets.iter_mut().enumerate() {
        net.heights.iter_mut().for_each(|heights| (heights.sort_unstable(), heights.dedup()).1);
        net.heights[0].iter().for_each(|height| leaving.entry(*height).or_default().push(number));
    }
    for number in 0..nets.len() {
        let earlier = nets[number].heights[1].iter().filter_map(|height| leaving.get(height)).flatten();
        for other in earlier.copied().filter(|other| *other != number).collect::<Vec<_>>() {
            nets[other].followers.push(number);
            nets[number].waits_for += 1;
        }
    }
    (nets, owners)
}
