//! A built model in words, for `--describe` and `--help`.

use devs_runtime::{ComponentView, ModelView, Network, Value};

use crate::formats::text;
use crate::run::model::{Outline, Run};

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// The start of each list, without state and couplings.
    Brief,
    Full,
}

const BRIEF_LINES: usize = 30;
const MOST_COUPLINGS: usize = 40;
const DEEPEST_INDENT: usize = 30;

#[derive(Default)]
struct Lists {
    parameters: Vec<String>,
    state: Vec<String>,
    structure: Vec<String>,
}

pub fn text(outline: &Outline, run: &dyn Run, detail: Detail) -> String {
    let Ok(top) = run.view("") else { return String::new() };
    let mut lists = Lists::default();
    let mut pending = vec![(0, top.component(), 1)];
    while let Some((depth, member, alike)) = pending.pop() {
        if let Ok(view) = run.view(&member.path()) {
            lists.variables(outline, view);
        }
        lists.place(member, depth, alike, detail);
        let groups = member.network().map(groups).unwrap_or_default();
        pending.extend(groups.into_iter().rev().map(|(first, alike)| (depth + 1, first, alike)));
    }
    let (mut controls, mut control_state) = (Vec::new(), Vec::new());
    for (name, control) in outline.controls.iter().filter_map(|name| Some((name, run.control(name).ok()?))) {
        controls.push(format!("{name} ({})", if control.is_enabled() { "enabled" } else { "disabled" }));
        lists.parameters.extend(control.parameters().map(|(own, value)| variable(name, own, None, value)));
        control_state.extend(control.state().map(|(own, value)| variable(name, own, None, value)));
    }
    let families = outline.families().into_iter().map(|(name, all)| format!("{name}: {}", all.join(", ")));
    let sections = [
        ("Parameters (--set)", lists.parameters),
        ("Ports (--input, --format)", ports(top.component())),
        ("State (--watch, --measure)", if detail == Detail::Full { lists.state } else { Vec::new() }),
        ("State of controls (--measure)", if detail == Detail::Full { control_state } else { Vec::new() }),
        ("Structure", lists.structure),
        ("Families (--choose)", families.collect()),
        ("Controls (--enable, --disable)", controls),
        (
            "Experiments (sweep --experiment)",
            outline.experiments.iter().map(|each| each.0.to_owned()).collect(),
        ),
    ];
    let sections = sections.into_iter().filter(|(_, lines)| !lines.is_empty()).map(|(title, mut lines)| {
        if detail == Detail::Brief && lines.len() > BRIEF_LINES {
            let rest = lines.split_off(BRIEF_LINES).len();
            lines.push(format!("… and {rest} more, which --describe lists"));
        }
        format!("{title}:\n  {}\n", lines.join("\n  "))
    });
    sections.collect::<Vec<_>>().join("\n")
}

/// The first of each row of like components, such as `node[0]`, with the length of the row.
fn groups(network: Network<'_>) -> Vec<(ComponentView<'_>, usize)> {
    let mut groups: Vec<(ComponentView, usize)> = Vec::new();
    for member in network.components() {
        match groups.last_mut() {
            Some((first, alike))
                if first.model() == member.model() && first.name().base() == member.name().base() =>
            {
                *alike += 1;
            }
            _ => groups.push((member, 1)),
        }
    }
    groups
}

fn ports(member: ComponentView) -> Vec<String> {
    member.ports().into_iter().map(|(direction, name, ty)| format!("{direction} {name}: {ty}")).collect()
}

fn variable(owner: &str, name: &str, ty: Option<&str>, value: Value) -> String {
    let (dot, ty) = (if owner.is_empty() { "" } else { "." }, ty.map(|ty| format!(": {ty}")));
    let value = text::abridged(&text::state_data(value, 0.0), 100);
    format!("{owner}{dot}{name}{} = {value}", ty.unwrap_or_default())
}

impl Lists {
    fn variables(&mut self, outline: &Outline, view: ModelView) {
        let (path, entry) =
            (view.path(), outline.catalog.iter().find(|entry| entry.name() == view.component().model()));
        let line = |(name, value): (&str, Value)| {
            let declared =
                entry.and_then(|entry| entry.info.variables.iter().find(|known| known.name == name));
            let ty = declared.map(|known| known.type_name.replace("::devs_runtime::models::", ""));
            (!value.is_opaque()).then(|| variable(&path, name, ty.as_deref(), value))
        };
        self.parameters.extend(view.parameters().filter_map(line));
        self.state.extend(view.state().filter_map(line));
    }

    fn place(&mut self, member: ComponentView, depth: usize, alike: usize, detail: Detail) {
        let (indent, model) = ("  ".repeat(depth.min(DEEPEST_INDENT)), member.model());
        self.structure.push(match (depth, alike) {
            (0, _) => model.to_owned(),
            (_, 1) => format!("{indent}{}: {model}", member.name()),
            _ => format!("{indent}{}: {model}, the first of {alike}", member.name()),
        });
        if detail == Detail::Brief {
            return;
        }
        let mut lines = if depth == 0 { Vec::new() } else { ports(member) };
        let couplings = member.network().map(|network| network.couplings()).unwrap_or_default();
        lines.extend(couplings.iter().take(MOST_COUPLINGS).map(|(from, to)| format!("{from} -> {to}")));
        if couplings.len() > MOST_COUPLINGS {
            lines.push(format!("… and {} more couplings", couplings.len() - MOST_COUPLINGS));
        }
        self.structure.extend(lines.into_iter().map(|line| format!("{indent}  · {line}")));
    }
}
