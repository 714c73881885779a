//! Patching a wide list: the hops of couplings that have not changed are copied in bulk.

use super::{CouplingId, ListId, Structure};

/// What has happened to one of a port's couplings.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    Appended(CouplingId),
    Removed(CouplingId),
    /// Something beyond it has changed.
    Changed(CouplingId),
}

/// Each edit scans the couplings, so beyond this many it is cheaper to start again.
const MOST_EDITS: usize = 64;

/// The length of a stretch of hops that must be compiled.
const UNKNOWN: u32 = u32::MAX;

pub(super) struct Patch {
    couplings: Vec<CouplingId>,
    /// How many hops of the list belong to each coupling.
    lengths: Vec<u32>,
    edits: Vec<Edit>,
}

impl Patch {
    pub fn of_all(couplings: impl Iterator<Item = CouplingId>) -> Self {
        Self { couplings: Vec::new(), lengths: Vec::new(), edits: couplings.map(Edit::Appended).collect() }
    }

    /// Returns whether patching is still worthwhile.
    pub fn note(&mut self, edit: Edit) -> bool {
        self.edits.push(edit);
        self.edits.len() <= MOST_EDITS
    }
}

fn total(lengths: &[u32]) -> usize {
    lengths.iter().map(|&length| if length == UNKNOWN { 0 } else { length }).sum::<u32>() as usize
}

impl Structure {
    /// Appends the list's hops, as they are now, to the scratch list.
    pub(super) fn apply_patch(&mut self, id: ListId, Patch { couplings, lengths, edits }: &mut Patch) {
        let (rules, mut hops) =
            (self.routes.list(id).rules, std::mem::take(&mut self.routes.list_mut(id).hops));
        // The caller has already remade the hops that come before those of the couplings.
        let mut copied = hops.len() - total(lengths);
        for edit in edits.drain(..) {
            let coupling = match edit {
                Edit::Removed(coupling) | Edit::Changed(coupling) => coupling,
                Edit::Appended(coupling) => {
                    couplings.push(coupling);
                    lengths.push(UNKNOWN);
                    continue;
                }
            };
            let Some(place) = couplings.iter().position(|&other| other == coupling) else { continue };
            let start = copied + total(&lengths[..place]);
            hops.drain(start..start + total(&lengths[place..=place]));
            lengths[place] = UNKNOWN;
            if matches!(edit, Edit::Removed(_)) {
                couplings.remove(place);
                lengths.remove(place);
            }
        }
        let mut place = 0;
        while place < lengths.len() {
            let unchanged = lengths[place..].iter().take_while(|&&length| length != UNKNOWN).count();
            let count = total(&lengths[place..place + unchanged]);
            self.routes.scratch.extend_from_slice(&hops[copied..copied + count]);
            (copied, place) = (copied + count, place + unchanged);
            if let Some(&coupling) = couplings.get(place) {
                let before = self.routes.scratch.len();
                self.compile_coupling(coupling, rules);
                lengths[place] = (self.routes.scratch.len() - before) as u32;
                place += 1;
            }
        }
        edits.shrink_to(MOST_EDITS);
        self.routes.list_mut(id).hops = hops;
    }
}
