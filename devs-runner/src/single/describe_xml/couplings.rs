//! A built model's couplings as `<couple>` elements, with regular runs folded into `each`.

use std::collections::HashMap;

use devs_runtime::{ComponentView, Direction, End};

use super::{Line, Spellings};

/// The indexes of the components at the two ends.
type Indexes = [Option<u64>; 2];

/// The couplings between one port of one row of components and another.
struct Bundle {
    /// A component, if any, and a port.
    ends: [(Option<String>, String); 2],
    is_translated: bool,
    delay: f64,
    indexes: Vec<Indexes>,
}

pub(super) fn lines(
    model: ComponentView,
    parts: &[(ComponentView, &String)],
    spellings: &Spellings,
) -> Vec<Line> {
    let Some(network) = model.network().filter(|_| !parts.is_empty()) else { return Vec::new() };
    let type_of = |end: &End, direction: Direction| {
        let (component, port) = end.parts();
        let owner = component.map_or(Some(model), |name| network.component(name.clone()))?;
        let is_meant = |own: Direction| (own == direction) == component.is_some();
        owner.ports().into_iter().find(|&(own, name, _)| is_meant(own) && name == port).map(|(_, _, ty)| ty)
    };
    let (mut bundles, mut places) = (Vec::new(), HashMap::new());
    for (from, to, delay) in network.couplings_with_delays() {
        let spelt = [&from, &to].map(|end| {
            let (component, port) = end.parts();
            (
                component.and_then(|name| spellings.get(&(name.base().to_owned(), name.index()))),
                port.to_owned(),
            )
        });
        let indexes = [0, 1].map(|side| spelt[side].0.and_then(|(_, index)| *index));
        let ends = spelt.map(|(component, port)| (component.map(|(name, _)| name.clone()), port));
        let place = *places.entry((ends.clone(), delay.to_bits())).or_insert_with(|| {
            let is_translated = type_of(&from, Direction::Output) != type_of(&to, Direction::Input);
            bundles.push(Bundle { ends, is_translated, delay, indexes: Vec::new() });
            bundles.len() - 1
        });
        bundles[place].indexes.push(indexes);
    }
    bundles.iter().flat_map(Bundle::lines).collect()
}

/// How far each index moves from one coupling to the next, if both move by 0 or 1.
fn stride(earlier: Indexes, later: Indexes) -> Option<[u64; 2]> {
    let [from, to] = [0, 1].map(|side| later[side].unwrap_or(0).checked_sub(earlier[side].unwrap_or(0)));
    Some([from?, to?]).filter(|steps| matches!(steps, [0, 1] | [1, 0] | [1, 1]))
}

impl Bundle {
    fn lines(&self) -> Vec<Line> {
        let (mut lines, mut rest) = (Vec::new(), &self.indexes[..]);
        while let Some(&first) = rest.first() {
            let steps = rest.get(1).and_then(|&second| stride(first, second));
            let length = 1 + rest
                .windows(2)
                .take_while(|pair| steps.is_some() && stride(pair[0], pair[1]) == steps)
                .count();
            let end = |side: usize| {
                let (component, port) = &self.ends[side];
                let index = first[side].map(|start| match steps {
                    Some(steps) if steps[side] == 1 && start == 0 => "[i]".to_owned(),
                    Some(steps) if steps[side] == 1 => format!("[i + {start}]"),
                    _ => format!("[{start}]"),
                });
                component.as_ref().map_or_else(
                    || port.clone(),
                    |name| format!("{name}{}.{port}", index.unwrap_or_default()),
                )
            };
            let mut attributes = vec![("from", end(0)), ("to", end(1))];
            attributes.extend(self.is_translated.then(|| ("map", "Default::default()".to_owned())));
            attributes.extend((self.delay > 0.0).then(|| ("delay", format!("{:?}", self.delay))));
            attributes.extend(steps.map(|_| ("each", format!("i in 0..{length}"))));
            lines.push(("couple", attributes));
            rest = &rest[length..];
        }
        lines
    }
}
