//! Which table holds which element, and which column which attribute. A test in
//! `tests/files/schema.rs` holds this against the schema.

use devs_files::is_writable;
use devs_runtime::__private::hint;
use devs_tools::markup::Element;

use crate::address::{Key, Space};
use crate::error::{Error, ErrorKind, Fault, Result};

/// Stands among the attributes for the text between the tags.
pub(crate) const TEXT: &str = "text";

pub(crate) struct Table {
    pub name: &'static str,
    /// Separated by spaces.
    tags: &'static str,
    /// The tables of its possible parents, each with the column that refers to it.
    owners: &'static [(&'static str, &'static str)],
    /// `attribute` or `attribute:column`, separated by spaces, in the order in which XML has them.
    attributes: &'static str,
}

const fn table(
    name: &'static str,
    tags: &'static str,
    owners: &'static [(&'static str, &'static str)],
    attributes: &'static str,
) -> Table {
    Table { name, tags, owners, attributes }
}

const IN_TEMPLATE: (&str, &str) = ("template", "template_id");
const IN_INSTANCE: (&str, &str) = ("instance", "instance_id");
const IN_CONTROL: (&str, &str) = ("control", "control_id");

static FILE: Table = table("source_file", "file", &[], "name text");
static TYPE: Table = table("data_type", "struct enum", &[], "name outside");
static TEMPLATE: Table = table(
    "template",
    "atomic coupled family",
    &[],
    "name use:ready type:item_type rust src:file confluent implicit outside",
);
static INSTANCE: Table = table(
    "instance",
    "devs",
    &[],
    "instance:name version name:title top until semantics resolution listing:listing_id outside",
);

static PARTS: [Table; 21] = [
    table("field", "field variant", &[("data_type", "owner_id")], "name type"),
    table("specialisation", "member", &[IN_TEMPLATE], "model"),
    table("port", "input output", &[IN_TEMPLATE], "name type opaque object retain answer"),
    table(
        "variable",
        "param state",
        &[IN_TEMPLATE, IN_CONTROL],
        "name type default:default_value init opaque",
    ),
    table("phase", "phase", &[IN_TEMPLATE], "name lasts"),
    table(
        "rule",
        "timeout on feedthrough",
        &[IN_TEMPLATE, ("phase", "phase_id")],
        "port if:guard to:next_phase",
    ),
    table("step", "send do change", &[("rule", "rule_id")], "port value each:loops if:guard at text"),
    table(
        "operation",
        "action addModel removeModel replaceModel moveModel addCoupling removeCoupling addPort removePort \
         clear select",
        &[("step", "step_id"), ("operation", "action_id")],
        "name model direction type level path from:source to:target as:new_name carry object order:ordering \
         each:loops if:guard",
    ),
    table("component", "component", &[IN_TEMPLATE], "name model count:multiplicity if:guard"),
    table(
        "setting",
        "set",
        &[("component", "component_id"), ("operation", "operation_id"), IN_CONTROL],
        "name value",
    ),
    table("coupling", "couple", &[IN_TEMPLATE], "from:source to:target map each:loops if:guard"),
    table("selection", "select", &[IN_TEMPLATE], "order:ordering"),
    table("preset", "set choose", &[IN_INSTANCE], "name:path value member"),
    table("helper", "rust", &[IN_INSTANCE], "src:file"),
    table("control", "control", &[IN_INSTANCE], "name use:uses enabled"),
    table(
        "control_rule",
        "message schedule every",
        &[IN_CONTROL],
        "type from:source to:target of:models model period first times if:guard optional",
    ),
    table(
        "control_action",
        "modify delay drop redirect copy advance inject wake do assert log enable disable stop",
        &[("control_rule", "control_rule_id")],
        "to:target of:models control type value by:delay after:after_time that:assertion each:loops \
         if:guard text",
    ),
    table("experiment", "experiment", &[IN_INSTANCE], "name replications seed until"),
    table(
        "experiment_part",
        "vary cases measure plot set choose enable disable",
        &[("experiment", "experiment_id")],
        "name:path value values:value_list member control measure over:over_name by:by_name where:conditions \
         title text",
    ),
    table("map_view", "view", &[IN_INSTANCE], "name"),
    table(
        "map_layer",
        "markers dots",
        &[("map_view", "map_view_id")],
        "of:models port x y radius by:by_name trail label colour optional",
    ),
];

impl Table {
    pub fn root(space: Space) -> &'static Self {
        match space {
            Space::Template => &TEMPLATE,
            Space::Type => &TYPE,
            Space::File => &FILE,
            Space::Instance => &INSTANCE,
        }
    }

    pub fn holds(&self, tag: &str) -> bool {
        self.tags.split(' ').any(|known| known == tag)
    }

    /// The tables of its children, each with the column that refers to it.
    pub fn parts(&self) -> impl Iterator<Item = (&'static Self, &'static str)> {
        PARTS.iter().filter_map(|part| Some((part, part.owners.iter().find(|owner| owner.0 == self.name)?.1)))
    }

    pub fn part(&self, tag: &str) -> Option<(&'static Self, &'static str)> {
        self.parts().find(|(part, _)| part.holds(tag))
    }

    /// Pairs of attribute and column.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.attributes.split(' ').map(|pair| pair.split_once(':').unwrap_or((pair, pair)))
    }
}

/// The attributes of a declaration that are the repository's own, and no part of the language.
pub(crate) const BOOKKEEPING: [&str; 4] = ["instance", "listing", "implicit", "outside"];

/// Spaces around these attributes' values are part of the value.
fn is_data(attribute: &str) -> bool {
    matches!(attribute, "default" | "value" | "values")
}

/// Makes a declaration what it will be when it is read back, or says why no table can hold it.
pub(crate) fn normalise(key: &Key, declaration: &mut Element) -> Result {
    let mut trail = Vec::new();
    normalise_element(declaration, Table::root(key.space), &mut trail).map_err(|(attribute, title)| {
        let fault = Fault::error(key.address(declaration, &trail), attribute.as_deref(), title);
        Error::new(ErrorKind::Refused, "this is not the model language", vec![fault])
    })
}

/// After a failure, `trail` leads to the element at fault.
fn normalise_element(
    element: &mut Element,
    table: &Table,
    trail: &mut Vec<usize>,
) -> std::result::Result<(), (Option<String>, String)> {
    let tag = element.tag.clone();
    let place = |name: &str| table.columns().position(|(attribute, _)| attribute == name && name != TEXT);
    if let Some((name, _)) = element.attributes.iter().find(|(name, _)| place(name).is_none()) {
        let known = table.columns().map(|(attribute, _)| attribute);
        return Err((
            Some(name.clone()),
            format!("unknown attribute `{name}` on `<{tag}>`{}", hint(name, known)),
        ));
    }
    element.attributes.sort_by_key(|(name, _)| place(name));
    element.attributes.dedup_by(|a, b| a.0 == b.0);
    for (_, value) in element.attributes.iter_mut().filter(|(name, _)| !is_data(name)) {
        *value = value.trim().to_owned();
    }
    if tag != "file" && element.text.trim().is_empty() {
        element.text.clear();
    }
    if !element.text.is_empty() && !matches!(tag.as_str(), "do" | "cases" | "file") {
        return Err((None, format!("stray text in `<{tag}>`")));
    }
    let values = element.attributes.iter().map(|(_, value)| value);
    let mut texts =
        values.chain([&element.doc, &element.comment]).chain((tag != "file").then_some(&element.text));
    if let Some(foreign) = texts.find_map(|text| text.chars().find(|character| !is_writable(*character))) {
        return Err((None, format!("XML cannot hold the character {foreign:?}")));
    }
    for (index, child) in element.children.iter_mut().enumerate() {
        // Only an action holds operations, so no tree is deeper than the language allows.
        let part = table
            .part(&child.tag)
            .filter(|(part, _)| part.name != table.name || tag == "action" && child.tag != tag);
        let Some((part, _)) = part else {
            let known = table.parts().flat_map(|(part, _)| part.tags.split(' '));
            return Err((
                None,
                format!("unknown element `<{}>` in `<{tag}>`{}", child.tag, hint(&child.tag, known)),
            ));
        };
        trail.push(index);
        normalise_element(child, part, trail)?;
        trail.pop();
    }
    Ok(())
}
