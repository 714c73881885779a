//! A new seed, new parameter values and repeated choices for a restored run.

use std::cell::Cell;

use devs_core::structure::pattern::Pattern;
use devs_core::structure::{NodeId, Structure};
use devs_core::values::random::{combine, hash_text};
use devs_runtime::__private::Parts;
use devs_runtime::{Error, Kinds, Random};

use crate::image::Image;

pub struct Branch<'a> {
    image: &'a Image,
    seed: u64,
    has_new_values: bool,
    /// Those that the saved run did not have.
    choices: Vec<(Pattern, String)>,
}

impl<'a> Branch<'a> {
    /// The settings begin with those of the saved run.
    pub fn new(
        image: &'a Image,
        seed: u64,
        values: &[(String, String)],
        choices: &[(String, String)],
    ) -> Result<Self, Error> {
        let new = choices.iter().skip(image.choices.len());
        let choices = new.map(|(target, member)| Ok((Pattern::of_models(target)?, member.clone())));
        let choices = choices.collect::<Result<_, String>>().map_err(Error::argument)?;
        Ok(Self { image, seed, has_new_values: values.len() > image.values.len(), choices })
    }

    pub fn apply<K: Kinds>(&self, parts: &mut Parts<K>, nodes: &[NodeId]) -> Result<(), Error> {
        let repeated = self.check_choices(&parts.core.structure, nodes)?;
        let [_, mut choices] = parts.settings();
        repeated.into_iter().for_each(|place| *choices[self.image.choices.len() + place].2 = true);
        // A control that has never run has the new seed and values already.
        let has_run = |control: usize| self.image.controls[control].state.is_some();
        if self.seed != self.image.constants.seed {
            self.reseed(parts, nodes, has_run);
        }
        if self.has_new_values { parts.apply_new_settings(self.image.values.len(), has_run) } else { Ok(()) }
    }

    /// Each model gets the stream of one that is created at this time.
    fn reseed<K: Kinds>(&self, parts: &mut Parts<K>, nodes: &[NodeId], has_run: impl Fn(usize) -> bool) {
        let (now, time) = (parts.core.now(), parts.core.time());
        for place in (0..self.image.controls.len()).filter(|&place| has_run(place)) {
            let Some(control) = parts.controls.state(place) else { continue };
            *control.stream = combine(combine(self.seed, hash_text(control.name)), now);
            control.instance.seed_streams(Random::new(Cell::from_mut(control.stream)));
        }
        for (node, slot) in nodes.iter().filter_map(|&node| Some((node, node.slot()?))) {
            let stream =
                combine(combine(self.seed, parts.core.structure.tree.path_hash(node)), time.to_bits());
            parts.core.reseed(slot, stream);
        }
    }

    /// Returns the places of the choices that only repeat what is there.
    fn check_choices(&self, structure: &Structure, nodes: &[NodeId]) -> Result<Vec<usize>, Error> {
        let mut used = Vec::new();
        for (place, (pattern, member)) in self.choices.iter().enumerate() {
            for &node in nodes.iter().filter(|&&node| pattern.matches(&structure.tree, node)) {
                let name = structure.catalog.entry(structure.tree.node(node).kind).name();
                if name != member {
                    let label = structure.tree.label(node);
                    let cause = format!(
                        "{label} is a `{name}` in the saved run; a change can replace it with `carry`"
                    );
                    return Err(Error::argument(format!("`{}={member}`: {cause}", pattern.text)));
                }
                used.push(place);
            }
        }
        Ok(used)
    }
}
