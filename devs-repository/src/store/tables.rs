//! Which table holds which element, and which column which attribute. This describes version 1 of
//! the schema and does not grow with the language: `others` stores all that is not listed here.

use crate::address::Space;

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

    fn holds(&self, tag: &str) -> bool {
        self.tags.split(' ').any(|known| known == tag)
    }

    /// The tables of its children, each with the column that refers to it.
    pub fn parts(&self) -> impl Iterator<Item = (&'static Self, &'static str)> {
        PARTS.iter().filter_map(|part| Some((part, part.owners.iter().find(|owner| owner.0 == self.name)?.1)))
    }

    pub fn part(&self, tag: &str) -> Option<(&'static Self, &'static str)> {
        self.parts().find(|(part, _)| part.holds(tag))
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.columns().any(|(known, _)| known == attribute)
    }

    /// Pairs of attribute and column.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.attributes.split(' ').map(|pair| pair.split_once(':').unwrap_or((pair, pair)))
    }
}

/// The attributes of a declaration that are the repository's own, and no part of the language.
pub(crate) const BOOKKEEPING: [&str; 4] = ["instance", "listing", "implicit", "outside"];
