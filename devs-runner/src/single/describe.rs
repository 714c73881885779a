//! A model in words, for `--describe` and `--help`.

use devs_core::description::{Description, Detail, Instance, Variable};
use devs_runtime::{ComponentView, ModelView, Network, Value};

use crate::formats::text;
use crate::run::model::{Outline, Run};

const BRIEF_LINES: usize = 30;
const MOST_COUPLINGS: usize = 40;
const DEEPEST_INDENT: usize = 30;

/// That of a built model.
pub fn of_run(outline: &Outline, run: &dyn Run, detail: Detail) -> String {
    let Ok(top) = run.view("") else { return String::new() };
    let mut description = Description::default();
    let mut pending = vec![(0, top.component(), 1)];
    while let Some((depth, member, alike)) = pending.pop() {
        let couplings =
            member.network().filter(|_| detail == Detail::Full).map(|network| network.couplings());
        let port = |(direction, name, ty): (devs_runtime::Direction, &str, &str)| {
            [direction.to_string(), name.to_owned(), ty.to_owned()]
        };
        description.instances.push(Instance {
            path: member.path(),
            name: member.name().to_string(),
            depth,
            model: member.model().to_owned(),
            alike,
            ports: member.ports().into_iter().map(port).collect(),
            variables: run.view(&member.path()).map(|view| variables(outline, view)).unwrap_or_default(),
            couplings: couplings
                .unwrap_or_default()
                .into_iter()
                .map(|(from, to)| (from.to_string(), to.to_string()))
                .collect(),
        });
        for (first, alike) in member.network().map(groups).unwrap_or_default().into_iter().rev() {
            pending.push((depth + 1, first, alike));
        }
    }
    for name in &outline.controls {
        let Ok(control) = run.control(name) else { continue };
        let parameters = control.parameters().map(|(name, value)| variable(name, true, None, value));
        let state = control.state().map(|(name, value)| variable(name, false, None, value));
        description.controls.push((name.clone(), control.is_enabled(), parameters.chain(state).collect()));
    }
    for (name, members) in outline.families() {
        description.families.push((name.to_owned(), members.into_iter().map(str::to_owned).collect()));
    }
    description.experiments = outline.experiments.iter().map(|each| each.0.to_owned()).collect();
    listing(&description, detail)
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

fn variable(name: &str, is_parameter: bool, ty: Option<String>, value: Value) -> Variable {
    Variable { name: name.to_owned(), is_parameter, ty, value: text::state_data(value, 0.0) }
}

fn variables(outline: &Outline, view: ModelView) -> Vec<Variable> {
    let entry = outline.catalog.iter().find(|entry| entry.name() == view.component().model());
    let mut variables = Vec::new();
    let mut add = |is_parameter, (name, value): (&str, Value)| {
        let declared = entry.and_then(|entry| entry.info.variables.iter().find(|known| known.name == name));
        let ty = declared.map(|known| known.type_name.replace("::devs_runtime::models::", ""));
        variables.extend((!value.is_opaque()).then(|| variable(name, is_parameter, ty, value)));
    };
    view.parameters().for_each(|parameter| add(true, parameter));
    view.state().for_each(|state| add(false, state));
    variables
}

/// The text of a description. A brief one has only the start of each list.
pub fn listing(description: &Description, detail: Detail) -> String {
    let [mut parameters, mut state, mut control_state, mut structure, mut controls] =
        [const { Vec::new() }; 5];
    let mut list = |owner: &str, variables: &[Variable], state: &mut Vec<String>| {
        for Variable { name, is_parameter, ty, value } in variables {
            let (dot, ty) =
                (if owner.is_empty() { "" } else { "." }, ty.as_ref().map(|ty| format!(": {ty}")));
            let line =
                format!("{owner}{dot}{name}{} = {}", ty.unwrap_or_default(), text::abridged(value, 100));
            if *is_parameter {
                parameters.push(line);
            } else if detail == Detail::Full {
                state.push(line);
            }
        }
    };
    for instance in &description.instances {
        list(&instance.path, &instance.variables, &mut state);
        place(instance, detail, &mut structure);
    }
    for (name, is_enabled, variables) in &description.controls {
        controls.push(format!("{name} ({})", if *is_enabled { "enabled" } else { "disabled" }));
        list(name, variables, &mut control_state);
    }
    let families = description.families.iter().map(|(name, all)| format!("{name}: {}", all.join(", ")));
    let sections = [
        ("Parameters (--set)", parameters),
        ("Ports (--input, --format)", description.instances.first().map(ports).unwrap_or_default()),
        ("State (--watch, --measure)", state),
        ("State of controls (--measure)", control_state),
        ("Structure", structure),
        ("Families (--choose)", families.collect()),
        ("Controls (--enable, --disable)", controls),
        ("Experiments (sweep --experiment)", description.experiments.clone()),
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

fn ports(instance: &Instance) -> Vec<String> {
    instance.ports.iter().map(|[direction, name, ty]| format!("{direction} {name}: {ty}")).collect()
}

fn place(instance: &Instance, detail: Detail, structure: &mut Vec<String>) {
    let Instance { name, depth, model, alike, couplings, .. } = instance;
    let indent = "  ".repeat(DEEPEST_INDENT.min(*depth));
    structure.push(match (depth, alike) {
        (0, _) => model.to_owned(),
        (_, 1) => format!("{indent}{name}: {model}"),
        _ => format!("{indent}{name}: {model}, the first of {alike}"),
    });
    if detail == Detail::Brief {
        return;
    }
    let mut lines = if *depth == 0 { Vec::new() } else { ports(instance) };
    lines.extend(couplings.iter().take(MOST_COUPLINGS).map(|(from, to)| format!("{from} -> {to}")));
    if couplings.len() > MOST_COUPLINGS {
        lines.push(format!("… and {} more couplings", couplings.len() - MOST_COUPLINGS));
    }
    structure.extend(lines.into_iter().map(|line| format!("{indent}  · {line}")));
}
