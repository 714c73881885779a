//! Shares the room of one picture among the candidates.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::subject::{Sort, Step, Subject, any_instance, spelt};
use super::survey::Candidate;

const MOST_LANES: usize = 40;
const MOST_PANELS: usize = 12;
const MOST_LINES: usize = 8;

/// One variable of all instances, or the elements of one list.
pub struct Panel<Line> {
    pub heading: String,
    pub is_port: bool,
    /// Each with its label.
    pub lines: Vec<(String, Line)>,
}

#[derive(Default)]
pub struct Selection {
    /// The instances of a component stand together.
    pub lanes: Vec<String>,
    pub panels: Vec<Panel<Subject>>,
    /// What there was no room for, in words.
    pub left_out: Vec<String>,
}

/// The items that share a key, in the order in which the keys appear.
fn groups<T, Key: Hash + Eq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> Key) -> Vec<Vec<T>> {
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// How often `key` has come before.
fn turn(turns: &mut HashMap<String, usize>, key: String) -> usize {
    *turns.entry(key).and_modify(|turn| *turn += 1).or_default()
}

impl Selection {
    pub fn new(candidates: Vec<Candidate>, has_patterns: bool) -> Self {
        let (lanes, mut curves): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|each| each.subject.sort == Sort::Phase);
        // State that changes in some instance is the most telling; without any, all that there is gets drawn.
        let changing = curves.iter().filter(|each| each.subject.sort == Sort::State && each.varies);
        let changing: HashSet<_> = changing.map(|each| each.subject.kind()).collect();
        if !has_patterns && !changing.is_empty() {
            curves.retain(|Candidate { subject, .. }| match subject.sort {
                Sort::Port => subject.model.is_empty(),
                _ => changing.contains(&subject.kind()),
            });
        }
        let mut selection = Self::default();
        selection.share_lanes(lanes);
        selection.share_panels(curves);
        selection
    }

    fn leave_out(&mut self, name: &str, kept: usize, all: usize) {
        match kept {
            _ if kept == all => {}
            0 => self.left_out.push(format!("`{name}`")),
            _ => self.left_out.push(format!("{} of the {all} in `{name}`", all - kept)),
        }
    }

    /// Each component gets a lane before any gets a second.
    fn share_lanes(&mut self, lanes: Vec<Candidate>) {
        let kinds = groups(lanes, |lane| lane.subject.kind());
        let mut shares = vec![0; kinds.len()];
        let round = |round| (0..kinds.len()).filter(|&kind| kinds[kind].len() > round).collect::<Vec<_>>();
        (0..MOST_LANES).flat_map(round).take(MOST_LANES).for_each(|kind| shares[kind] += 1);
        for (mut kind, share) in kinds.into_iter().zip(shares) {
            self.leave_out(&heading(&kind), share, kind.len());
            kind.sort_by_key(|lane| !lane.is_named);
            self.lanes.extend(kind.into_iter().take(share).map(|lane| lane.subject.model));
        }
    }

    /// Different variables come before namesakes, and the models take turns.
    fn share_panels(&mut self, curves: Vec<Candidate>) {
        let mut models = groups(curves, |curve| any_instance(&curve.subject.model));
        models.iter_mut().for_each(|curves| curves.sort_by_key(|curve| curve.subject.member.clone()));
        let kinds = groups(models.into_iter().flatten(), |curve| (curve.subject.sort, curve.subject.kind()));
        let panels =
            groups(kinds, |kind| (kind[0].subject.sort, list(kind).unwrap_or_else(|| heading(kind))));
        let panels = panels.into_iter().map(|kinds| kinds.into_iter().flatten().collect::<Vec<_>>());
        let (mut namesakes, mut siblings) = (HashMap::new(), HashMap::new());
        let rank = |(place, lines): (usize, Vec<Candidate>)| {
            let Subject { sort, model, member, steps } = &lines[0].subject;
            let namesake = turn(&mut namesakes, spelt("", member, steps));
            let is_named = lines.iter().any(|line| line.is_named);
            ((!is_named, *sort, namesake, turn(&mut siblings, any_instance(model))), place, lines)
        };
        let mut ranked: Vec<_> = panels.enumerate().map(rank).collect();
        ranked.sort_by_key(|(rank, ..)| *rank);
        let excess = ranked.split_off(MOST_PANELS.min(ranked.len()));
        ranked.sort_by_key(|((_, sort, ..), place, _)| (*sort, *place));
        for (.., mut lines) in ranked {
            let (heading, is_port) = (heading(&lines), lines[0].subject.sort == Sort::Port);
            self.leave_out(&heading, lines.len().min(MOST_LINES), lines.len());
            lines.sort_by_key(|line| (!line.is_named, !line.varies));
            let are_instances = has_instances(&lines);
            let labelled = |Candidate { subject, .. }| {
                (if are_instances { subject.model.clone() } else { subject.name() }, subject)
            };
            let lines = lines.into_iter().take(MOST_LINES).map(labelled).collect();
            self.panels.push(Panel { heading, is_port, lines });
        }
        excess.iter().for_each(|(.., lines)| self.leave_out(&heading(lines), 0, lines.len()));
    }
}

fn has_instances(lines: &[Candidate]) -> bool {
    lines.iter().any(|line| line.subject.model != lines[0].subject.model)
}

/// The list of one model whose elements these are.
fn list(lines: &[Candidate]) -> Option<String> {
    let subject = &lines[0].subject;
    let is_element = matches!(subject.steps.last(), Some(Step::Element(_))) && !has_instances(lines);
    is_element.then(|| subject.name_up_to(subject.steps.len() - 1))
}

fn heading(lines: &[Candidate]) -> String {
    match lines {
        [only] => only.subject.name(),
        _ => list(lines).unwrap_or_else(|| lines[0].subject.kind()),
    }
}
