//! Before a merge, carries each side's renames into the other, whose edits still use the old names.

use std::collections::HashMap;

use devs_repository::__private::{Edit, Key, Scratch};
use devs_tools::markup::Element;

use crate::files::layout::ROOT;
use crate::tree::{Id, trail_to};

/// The base and both sides. A rename that cannot be followed is left to the merge.
pub fn spelt_alike(scratch: &mut Scratch, base: &[Element], sides: [&[Element]; 2]) -> [Vec<Element>; 3] {
    let mut versions = [base, sides[0], sides[1]].map(<[Element]>::to_vec);
    if sides.contains(&base) {
        return versions;
    }
    let named = |version| names(version).collect::<HashMap<_, _>>();
    let (ours, theirs) = (named(sides[0]), named(sides[1]));
    for (id, old) in names(base).filter(|(id, _)| *id != ROOT) {
        let (other, new) = match (ours.get(&id), theirs.get(&id)) {
            (Some(&ours), Some(&theirs)) if ours != old && theirs == old => (2, ours),
            (Some(&ours), Some(&theirs)) if ours == old && theirs != old => (1, theirs),
            _ => continue,
        };
        if let [Some(base), Some(side)] = [0, other].map(|at| renamed(scratch, &versions[at], id, new)) {
            (versions[0], versions[other]) = (base, side);
        }
    }
    versions
}

fn names(model: &[Element]) -> impl Iterator<Item = (Id, &str)> {
    model.iter().flat_map(Element::descendants).filter_map(|it| Some((it.id, it.get("name")?)))
}

fn renamed(scratch: &mut Scratch, model: &[Element], id: Id, to: &str) -> Option<Vec<Element>> {
    let (declaration, trail) = model.iter().find_map(|it| Some((it, trail_to(it, id)?)))?;
    let start = match declaration.id {
        ROOT if Key::of(declaration.at(&trail[..1])?).is_some() => return None,
        ROOT => format!("instance:{}", Scratch::INSTANCE),
        _ => Key::of(declaration)?.to_string(),
    };
    let target = trail.iter().fold(start, |above, index| format!("{above}/#{index}"));
    let edited = scratch.apply(model, Edit::Rename { target, to: to.to_owned() }).ok()?;
    let mut changed: HashMap<_, _> =
        edited.parts.into_iter().filter_map(|[old, new]| Some((old?.id, new?))).collect();
    Some(model.iter().map(|it| changed.remove(&it.id).unwrap_or_else(|| it.clone())).collect())
}
